/* Writes a folded graph in DOT. Each line runs to the right and is as long as its columns are
 * apart, which leaves Graphviz no other ranks to choose. */
#include "formats/dot_graph.h"

#include <stdlib.h>

static void open_dot_line(wsp_text *out, const wsp_dot_shape *tail, const wsp_dot_shape *head) {
  wsp_print(out, "  %c%d -> %c%d [minlen=%d", tail->letter, tail->number, head->letter,
            head->number, abs(head->column - tail->column));
}

static void write_dot_line(wsp_text *out, const wsp_dot_graph *graph, const wsp_dot_line *line) {
  const wsp_dot_shape *from = &graph->shapes.items[line->from],
                      *to = &graph->shapes.items[line->to];
  bool is_upright = from->column == to->column && from != to;
  bool is_reversed = is_upright ? line->to < line->from : to->column < from->column;
  open_dot_line(out, is_reversed ? to : from, is_reversed ? from : to);
  if (line->kind == WSP_DOT_TIE)
    wsp_put(out, ", dir=none");
  else if (is_reversed)
    wsp_put(out, ", dir=back");
  if (line->kind == WSP_DOT_ARROW && from->row == to->row && from->column < to->column)
    wsp_put(out, ", weight=10");
  /* Graphviz 2.43 can crash on a plain label within a column. */
  if (line->caption.line_count > 0)
    wsp_print(out, ", %slabel=\"%s\"", is_upright ? "x" : "", wsp_string(&line->caption.text));
  wsp_print(out, "%s];\n", line->look);
}

/* Unseen lines keep the rows in order from the top, and steps with no flow in their rows. */
static void write_row_guides(wsp_text *out, const wsp_dot_graph *graph) {
  const wsp_dot_shape *above = NULL;
  WSP_EACH(shape, &graph->shapes) {
    if (shape->is_note)
      break;
    if (!graph->has_flow && shape->column > 0) {
      open_dot_line(out, shape - 1, shape);
      wsp_put(out, ", style=invis, weight=5];\n");
    }
    if (shape->column > 0 || (above && shape->row <= above->row))
      continue;
    if (above) {
      open_dot_line(out, above, shape);
      wsp_put(out, ", style=invis];\n");
    }
    above = shape;
  }
}

void wsp_write_graph(wsp_text *out, const wsp_dot_graph *graph, const wsp_caption *title) {
  wsp_print(out,
            "digraph workflow {\n"
            "  graph [fontname=Helvetica, rankdir=LR, ranksep=0.3, nodesep=0.25, labelloc=t, "
            "label=\"%s\"];\n"
            "  node [fontname=Helvetica, fontsize=%d, shape=box, style=\"rounded,filled\", "
            "fillcolor=white, width=0.4];\n"
            "  edge [fontname=Helvetica, fontsize=%d, color=gray40, arrowsize=0.8];\n",
            wsp_string(&title->text), WSP_STEP_FONT, WSP_SMALL_FONT);
  WSP_EACH(shape, &graph->shapes) {
    wsp_print(out, "  %c%d [label=\"%s\"%s", shape->letter, shape->number,
              wsp_string(&shape->caption.text), shape->look);
    if (shape->font != WSP_STEP_FONT)
      wsp_print(out, ", fontsize=%d", shape->font);
    wsp_put(out, "];\n");
  }
  for (int i = 0; i < graph->lines.count && wsp_tick(out->arena->context, 200); i++)
    write_dot_line(out, graph, &graph->lines.items[i]);
  write_row_guides(out, graph);
  wsp_put(out, "}\n");
}
