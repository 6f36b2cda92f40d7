/* Folds a picture into rows, which read like lines of text.
 *
 * Graphviz gives each rank a column, however many there are. So we layer the shapes ourselves, and
 * cut the layers into rows that share their columns. Graphviz still orders each column, and routes
 * the lines. */
#include "formats/dot_graph.h"

#include <limits.h>
#include <stdlib.h>

/* In points, of which three are four pixels. Curves and other fonts can add a little. */
enum { WIDEST_PICTURE = 1320, COLUMN_GAP = 22, SHAPE_MARGIN = 18, NARROWEST_SHAPE = 30 };
enum { MOST_COLUMNS = 24, FEWEST_COLUMNS = 3 };

typedef struct {
  wsp_dot_graph *graph;
  int layer_count;
  int *crossings;      /* per layer, the arrows over the gap before it */
  int *rows, *columns; /* per layer */
} graph_folding;

/* An arrow to an earlier shape closes a loop. */
static bool leads_onward(const wsp_dot_line *line) {
  return line->kind == WSP_DOT_ARROW && line->from < line->to;
}

/* Each shape comes one layer after all that leads to it, and a start just before what it starts. */
static bool layer_by_arrows(wsp_arena *arena, wsp_dot_graph *graph) {
  wsp_dot_shape *shapes = graph->shapes.items;
  wsp_ints *next = WSP_NEW(arena, wsp_ints, graph->shapes.count);
  if (!next)
    return false;
  WSP_EACH(line, &graph->lines)
    if (leads_onward(line) && !WSP_PUSH(arena, &next[line->from], line->to))
      return false;
  for (int i = 0; i < graph->shapes.count; i++)
    WSP_EACH(later, &next[i])
      shapes[*later].layer = WSP_MAX(shapes[*later].layer, shapes[i].layer + 1);
  for (int i = 0; i < graph->shapes.count; i++)
    if (shapes[i].layer == 0 && next[i].count == 1)
      shapes[i].layer = shapes[next[i].items[0]].layer - 1;
  return true;
}

static void count_crossing_arrows(const graph_folding *folding) {
  const wsp_dot_shape *shapes = folding->graph->shapes.items;
  WSP_EACH(line, &folding->graph->lines) {
    if (line->kind != WSP_DOT_ARROW)
      continue;
    folding->crossings[WSP_MIN(shapes[line->from].layer, shapes[line->to].layer) + 1]++;
    folding->crossings[WSP_MAX(shapes[line->from].layer, shapes[line->to].layer) + 1]--;
  }
  for (int layer = 1; layer <= folding->layer_count; layer++)
    folding->crossings[layer] += folding->crossings[layer - 1];
}

/* The first layer of the next row: where few arrows cross, and the rows are about even. */
static int end_of_picture_row(const graph_folding *folding, int first, int column_count) {
  enum { COST_OF_AN_ARROW = 3, COST_OF_A_ROW = 5 };
  int left = folding->layer_count - first;
  if (left <= column_count)
    return folding->layer_count;
  int row_count = (left + column_count - 1) / column_count;
  int even = (left + row_count - 1) / row_count, best = even, least = INT_MAX;
  for (int length = column_count; length > column_count / 2; length--) {
    int cost = COST_OF_AN_ARROW * folding->crossings[first + length] + abs(length - even);
    if (left - length > (row_count - 1) * column_count)
      cost += COST_OF_A_ROW;
    if (cost < least) {
      least = cost;
      best = length;
    }
  }
  return first + best;
}

/* Near its steps but not among them, where few notes are. */
static int column_for_note(const wsp_dot_graph *graph, const wsp_dot_line *ties, int tie_count,
                           const int *notes, int column_count) {
  enum { COST_OF_SHARING = 6 };
  int best = 0, least = INT_MAX;
  for (int column = column_count - 1; column >= 0; column--) {
    int cost = notes[column];
    for (int i = 0; i < tie_count; i++) {
      int distance = abs(column - graph->shapes.items[ties[i].to].column);
      cost += distance == 0 ? COST_OF_SHARING : distance;
    }
    if (cost < least) {
      least = cost;
      best = column;
    }
  }
  return best;
}

static void place_notes(wsp_dot_graph *graph, int column_count) {
  int notes[MOST_COLUMNS] = {0};
  const wsp_dot_line *lines = graph->lines.items;
  for (int first = 0, end = 0; first < graph->lines.count; first = end) {
    wsp_dot_shape *note = &graph->shapes.items[lines[first].from];
    while (end < graph->lines.count && lines[end].from == lines[first].from)
      end++;
    if (note->is_note) {
      note->column = column_for_note(graph, &lines[first], end - first, notes, column_count);
      notes[note->column]++;
    }
  }
}

static void fold_into_columns(const graph_folding *folding, int column_count) {
  int used = 2; /* a lone step still has its notes beside it */
  for (int first = 0, row = 0; first < folding->layer_count; row++) {
    int end = end_of_picture_row(folding, first, column_count);
    for (int layer = first; layer < end; layer++) {
      folding->rows[layer] = row;
      folding->columns[layer] = layer - first;
    }
    used = WSP_MAX(used, end - first);
    first = end;
  }
  for (int i = 0; i < folding->graph->shapes.count; i++) {
    wsp_dot_shape *shape = &folding->graph->shapes.items[i];
    shape->row = folding->rows[shape->layer];
    shape->column = folding->columns[shape->layer];
  }
  place_notes(folding->graph, used);
}

/* Graphviz puts a line's label halfway along it: in a column, or in the gap between two. */
static int folded_width(const wsp_dot_graph *graph) {
  int slots[2 * MOST_COLUMNS] = {0}, total = 0;
  WSP_EACH(shape, &graph->shapes) {
    int width = WSP_MAX(shape->caption.width * shape->font / 100 + SHAPE_MARGIN, NARROWEST_SHAPE);
    int slot = 2 * shape->column;
    slots[slot] = WSP_MAX(slots[slot], width + COLUMN_GAP);
  }
  WSP_EACH(line, &graph->lines) {
    int slot = graph->shapes.items[line->from].column + graph->shapes.items[line->to].column;
    int width = line->caption.width * WSP_SMALL_FONT / 100;
    if (line->from == line->to) /* a loop on the spot has its label above it */
      width += SHAPE_MARGIN;
    slots[slot] = WSP_MAX(slots[slot], width);
  }
  for (int i = 0; i < 2 * MOST_COLUMNS; i++)
    total += slots[i];
  return total;
}

bool wsp_fold_graph(wsp_arena *arena, wsp_dot_graph *graph) {
  graph_folding folding = {.graph = graph};
  if (graph->has_flow && !layer_by_arrows(arena, graph))
    return false;
  for (int i = 0; i < graph->shapes.count && !graph->shapes.items[i].is_note; i++) {
    if (!graph->has_flow)
      graph->shapes.items[i].layer = i;
    folding.layer_count = WSP_MAX(folding.layer_count, graph->shapes.items[i].layer + 1);
  }
  folding.crossings = WSP_NEW(arena, int, folding.layer_count + 1);
  folding.rows = WSP_NEW(arena, int, folding.layer_count + 1);
  if (!(folding.columns = WSP_NEW(arena, int, folding.layer_count + 1)))
    return false;
  count_crossing_arrows(&folding);
  long work = (long)MOST_COLUMNS * (graph->shapes.count + graph->lines.count);
  for (int count = MOST_COLUMNS; count >= FEWEST_COLUMNS && wsp_tick(arena->context, work);
       count--) {
    fold_into_columns(&folding, count);
    if (folded_width(graph) <= WIDEST_PICTURE)
      break;
  }
  return wsp_ok(arena->context);
}
