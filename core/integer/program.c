/* Makes a smaller program of a larger one, and checks solutions. */
#include "integer/program.h"

#include <string.h>

enum { MOST_TIGHTENINGS = 6 };

typedef struct {
  int64_t bound;         /* less what the columns' least values take */
  int64_t lowest, reach; /* of the sum; in a group, `reach` is its columns' room */
  int64_t in_group;      /* the part of `reach` that the group at hand adds */
  int group, heaviest;   /* that group, and its largest coefficient here */
  int number, first_cut; /* in the new program; the first is -1 if it is dropped */
  int parts[WSP_MOST_CUTS_OF_A_ROW];
} source_row;

typedef struct {
  const wsp_program *source;
  wsp_program *program;
  source_row *rows;
  wsp_ints open; /* the columns with room */
  int *room;     /* per column: how far above its least it can go */
} restriction;

/* NOLINTBEGIN(bugprone-macro-parentheses): `entry` is declared, and cannot be bracketed */
#define EACH_STATED(entry, source, column)                                                         \
  WSP_EACH_IN_COLUMN(entry, source, column)                                                        \
    if (entry->at < (source)->stated_count)
/* NOLINTEND(bugprone-macro-parentheses) */

static void raise_least(restriction *narrow, int column, int by) {
  narrow->program->source_least[column] += by;
  narrow->program->fixed_cost += by * narrow->source->costs[column];
  narrow->room[column] -= by;
  EACH_STATED(entry, narrow->source, column)
    narrow->rows[entry->at].bound -= (int64_t)by * entry->coefficient;
}

/* False if some row cannot be met. */
static bool measure_rows(restriction *narrow) {
  const wsp_program *source = narrow->source;
  int kept = 0;
  for (int row = 0; row < source->stated_count; row++)
    narrow->rows[row].lowest = narrow->rows[row].reach = 0;
  WSP_EACH(column, &narrow->open) {
    int room = narrow->room[*column];
    if (room == 0)
      continue;
    EACH_STATED(entry, source, *column) {
      if (entry->coefficient < 0)
        narrow->rows[entry->at].lowest += (int64_t)room * entry->coefficient;
      else if (entry->at < source->group_count)
        narrow->rows[entry->at].reach += room;
    }
    narrow->open.items[kept++] = *column;
  }
  narrow->open.count = kept;
  for (int row = 0; row < source->stated_count; row++) {
    const source_row *own = &narrow->rows[row];
    if (own->lowest > own->bound || (row < source->group_count && own->reach < own->bound))
      return false;
  }
  return true;
}

/* Returns whether anything has changed. */
static bool tighten_columns(restriction *narrow) {
  const wsp_program *source = narrow->source;
  bool changed = false;
  WSP_EACH(column, &narrow->open) {
    int *room = &narrow->room[*column], group = wsp_group_of_column(source, *column);
    source_row *own = group < 0 ? NULL : &narrow->rows[group];
    int before = *room;
    EACH_STATED(entry, source, *column) {
      int64_t spare = narrow->rows[entry->at].bound - narrow->rows[entry->at].lowest;
      if (entry->coefficient > 0 && (int64_t)*room * entry->coefficient > spare)
        *room = (int)(WSP_MAX(spare, 0) / entry->coefficient);
    }
    if (own && own->reach == own->bound && *room > 0) {
      own->reach -= *room;
      raise_least(narrow, *column, *room);
    }
    changed |= *room != before;
  }
  return changed;
}

static void close_group(const restriction *narrow, source_row *row) {
  if (row->group >= 0)
    row->in_group = WSP_MIN(row->in_group, row->heaviest * narrow->rows[row->group].bound);
  row->reach += row->in_group;
  row->in_group = row->heaviest = 0;
}

static void find_reach_and_cuts(restriction *narrow) {
  const wsp_program *source = narrow->source;
  WSP_EACH(column, &narrow->open) {
    int group = wsp_group_of_column(source, *column);
    EACH_STATED(entry, source, *column) {
      source_row *row = &narrow->rows[entry->at];
      if (entry->at == group || entry->coefficient < 0)
        continue;
      if (row->group != group)
        close_group(narrow, row);
      row->group = group;
      row->in_group += (int64_t)narrow->room[*column] * entry->coefficient;
      row->heaviest = WSP_MAX(row->heaviest, entry->coefficient);
      if (row->lowest == 0 && entry->coefficient <= row->bound)
        wsp_propose_cut(entry->coefficient, row->bound, row->parts);
    }
  }
}

static int count_cuts(const source_row *row) {
  int count = 0;
  while (row->number >= 0 && count < WSP_MOST_CUTS_OF_A_ROW && row->parts[count])
    count++;
  return count;
}

static bool number_rows(wsp_arena *arena, restriction *narrow) {
  const wsp_program *source = narrow->source;
  wsp_program *program = narrow->program;
  for (int r = 0; r < source->stated_count; r++) {
    source_row *row = &narrow->rows[r];
    bool is_group = r < source->group_count;
    if (!is_group)
      close_group(narrow, row);
    row->number = (is_group ? row->reach > 0 : row->reach > row->bound) ? program->row_count++ : -1;
    program->group_count += is_group && row->number >= 0;
  }
  program->stated_count = program->row_count;
  for (int r = 0; r < source->stated_count; r++) {
    narrow->rows[r].first_cut = program->row_count;
    program->row_count += count_cuts(&narrow->rows[r]);
  }
  program->bounds = WSP_NEW(arena, int64_t, program->row_count);
  program->row_origins = WSP_NEW(arena, int, program->row_count);
  for (int r = 0; r < source->stated_count && wsp_ok(arena->context); r++) {
    const source_row *row = &narrow->rows[r];
    if (row->number < 0)
      continue;
    program->bounds[row->number] = row->bound;
    program->row_origins[row->number] = r;
    for (int cut = 0; cut < count_cuts(row); cut++) {
      program->bounds[row->first_cut + cut] = wsp_cut_bound(row->parts[cut]);
      program->row_origins[row->first_cut + cut] = r;
    }
  }
  return wsp_ok(arena->context);
}

/* With `entries` NULL it only counts them, and may count too many. */
static int copy_entries(const restriction *narrow, int column, wsp_coefficient *entries) {
  int count = 0;
  EACH_STATED(entry, narrow->source, column) {
    const source_row *row = &narrow->rows[entry->at];
    if (!entries)
      count += 1 + count_cuts(row);
    else if (row->number >= 0)
      entries[count++] = (wsp_coefficient){row->number, entry->coefficient};
  }
  EACH_STATED(entry, narrow->source, column) {
    const source_row *row = &narrow->rows[entry->at];
    for (int cut = 0; entries && entry->coefficient <= row->bound && cut < count_cuts(row); cut++) {
      int coefficient = wsp_cut_coefficient(entry->coefficient, row->bound, row->parts[cut]);
      if (coefficient)
        entries[count++] = (wsp_coefficient){row->first_cut + cut, coefficient};
    }
  }
  return count;
}

static bool copy_columns(wsp_arena *arena, const restriction *narrow) {
  wsp_program *program = narrow->program;
  int count = program->column_count = narrow->open.count;
  int64_t entries = 0;
  WSP_EACH(column, &narrow->open)
    entries += copy_entries(narrow, *column, NULL);
  if (entries > INT32_MAX)
    return wsp_fail(arena->context, WSP_MEMORY_LIMIT,
                    "memory limit reached: there are too many rights");
  program->by_column = WSP_NEW(arena, wsp_coefficient, entries);
  program->column_starts = WSP_NEW(arena, int, count + 1);
  program->column_origins = WSP_COPY(arena, int, narrow->open.items, count);
  program->costs = WSP_NEW(arena, double, count);
  if (!(program->most = WSP_NEW(arena, int, count)))
    return false;
  for (int column = 0; column < count; column++) {
    int origin = program->column_origins[column], start = program->column_starts[column];
    program->costs[column] = narrow->source->costs[origin];
    program->most[column] = narrow->room[origin];
    program->column_starts[column + 1] =
        start + copy_entries(narrow, origin, program->by_column + start);
  }
  return wsp_tick(arena->context, 20 * entries);
}

static bool index_program_rows(wsp_arena *arena, wsp_program *program) {
  int count = program->column_starts[program->column_count];
  int *starts = program->row_starts = WSP_NEW(arena, int, program->row_count + 2);
  if (!(program->by_row = WSP_NEW(arena, wsp_coefficient, count)))
    return false;
  for (int i = 0; i < count; i++)
    starts[program->by_column[i].at + 2]++;
  for (int row = 0; row < program->row_count; row++)
    starts[row + 2] += starts[row + 1];
  for (int column = 0; column < program->column_count; column++)
    WSP_EACH_IN_COLUMN(entry, program, column)
      program->by_row[starts[entry->at + 1]++] = (wsp_coefficient){column, entry->coefficient};
  return true;
}

static bool narrow_program(wsp_arena *arena, restriction *narrow, const int *least,
                           const int *most) {
  const wsp_program *source = narrow->source;
  for (int row = 0; row < source->stated_count; row++)
    narrow->rows[row] = (source_row){.bound = source->bounds[row], .group = -1};
  for (int column = 0; column < source->column_count; column++) {
    narrow->room[column] = most[column];
    if (least && least[column])
      raise_least(narrow, column, least[column]);
    if (narrow->room[column] < 0)
      return false;
    if (narrow->room[column] > 0)
      narrow->open.items[narrow->open.count++] = column;
  }
  for (int round = 0;; round++) {
    if (!wsp_tick(arena->context, 20L * narrow->open.count + 2L * source->stated_count) ||
        !measure_rows(narrow))
      return false;
    if (round == MOST_TIGHTENINGS || !tighten_columns(narrow))
      break;
  }
  find_reach_and_cuts(narrow);
  return number_rows(arena, narrow) && copy_columns(arena, narrow) &&
         index_program_rows(arena, narrow->program);
}

wsp_program *wsp_restrict_program(wsp_arena *arena, const wsp_program *source, const int *least,
                                  const int *most) {
  wsp_arena scratch = wsp_arena_on(arena->context);
  wsp_program start = {.fixed_cost = source->fixed_cost,
                       .source_count = source->column_count,
                       .source_least = WSP_NEW(arena, int, source->column_count)};
  restriction narrow = {source, WSP_COPY(arena, wsp_program, &start, 1),
                        WSP_NEW(&scratch, source_row, source->stated_count),
                        .open.items = WSP_NEW(&scratch, int, source->column_count),
                        .room = WSP_NEW(&scratch, int, source->column_count)};
  bool made = wsp_tick(arena->context, 2L * source->column_count) &&
              narrow_program(arena, &narrow, least, most);
  wsp_arena_free(&scratch);
  return made ? narrow.program : NULL;
}

void wsp_widen_solution(const wsp_program *program, const int *values, int *source_values) {
  memcpy(source_values, program->source_least, (size_t)program->source_count * sizeof(int));
  for (int column = 0; column < program->column_count; column++)
    source_values[program->column_origins[column]] += values[column];
}

bool wsp_solves_program(const wsp_program *program, const int *values, int64_t *sums) {
  memset(sums, 0, (size_t)program->row_count * sizeof *sums);
  for (int column = 0; column < program->column_count; column++) {
    if (values[column] < 0 || values[column] > program->most[column])
      return false;
    if (values[column])
      WSP_EACH_IN_COLUMN(entry, program, column)
        sums[entry->at] += (int64_t)values[column] * entry->coefficient;
  }
  for (int row = 0; row < program->stated_count; row++)
    if (row < program->group_count ? sums[row] != program->bounds[row]
                                   : sums[row] > program->bounds[row])
      return false;
  for (int row = program->stated_count; row < program->row_count; row++)
    WSP_ASSERT(sums[row] <= program->bounds[row]);
  return true;
}

double wsp_solution_cost(const wsp_program *program, const int *values) {
  double cost = program->fixed_cost;
  for (int column = 0; column < program->column_count; column++)
    cost += values[column] * program->costs[column];
  return cost;
}
