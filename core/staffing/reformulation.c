#include "staffing/reformulation.h"

#include "base/row_set.h"

#include <string.h>

/* A variable that a constraint has twice gets two entries in a row. */
static bool list_entries_by_variable(wsp_reformulation *form) {
  const wsp_formula *formula = form->formula;
  int *starts = form->starts = WSP_NEW(form->arena, int, formula->variable_count + 2);
  form->bounds = WSP_NEW(form->arena, int64_t, formula->linears.count);
  if (!(form->job_of = WSP_NEW(form->arena, int, formula->linears.count)))
    return false;
  WSP_EACH(linear, &formula->linears)
    for (int i = 0; linear->type != WSP_IMPLIED && i < linear->count; i++)
      starts[(wsp_terms(formula, linear)[i].literal >> 1) + 2]++;
  for (int variable = 0; variable < formula->variable_count; variable++)
    starts[variable + 2] += starts[variable + 1];
  if (!(form->entries = WSP_NEW(form->arena, wsp_coefficient, starts[formula->variable_count + 1])))
    return false;
  for (int l = 0; l < formula->linears.count; l++) {
    const wsp_linear *linear = &formula->linears.items[l];
    form->job_of[l] = -1;
    form->bounds[l] = linear->type == WSP_IMPLIED ? 0 : linear->bound;
    for (int i = 0; linear->type != WSP_IMPLIED && i < linear->count; i++) {
      wsp_term term = wsp_terms(formula, linear)[i];
      form->bounds[l] -= term.literal & 1 ? term.weight : 0;
      form->entries[starts[(term.literal >> 1) + 1]++] =
          (wsp_coefficient){l, term.literal & 1 ? -term.weight : term.weight};
    }
  }
  return wsp_tick(form->arena->context, 6L * formula->terms.count);
}

/* For now a group is written as -1, and the constraints have the formula's numbers. */
bool wsp_add_program_column(wsp_reformulation *form, const int *crew, int width, double cost,
                            const wsp_coefficient *entries, int count) {
  wsp_arena *arena = form->arena;
  const wsp_step_group *group = width ? &form->groups.items[form->groups.count - 1] : NULL;
  if (group)
    (void)WSP_PUSH(arena, &form->by_column, (wsp_coefficient){-1, 1});
  for (int i = 0; i < count && wsp_ok(arena->context); i++) {
    if (i > 0 && entries[i].at == entries[i - 1].at && form->job_of[entries[i].at] < 0)
      form->by_column.items[form->by_column.count - 1].coefficient += entries[i].coefficient;
    else if (form->job_of[entries[i].at] < 0)
      (void)WSP_PUSH(arena, &form->by_column, entries[i]);
  }
  for (int i = 0; i < width; i++)
    (void)WSP_PUSH(arena, &form->crews, crew[i]);
  return WSP_PUSH(arena, &form->costs, cost) &&
         WSP_PUSH(arena, &form->most, group ? group->step_count / width : 1) &&
         WSP_PUSH(arena, &form->column_starts, form->by_column.count) &&
         WSP_PUSH(arena, &form->crew_starts, form->crews.count) &&
         wsp_tick(arena->context, 20 + 3L * count);
}

static bool add_variable_column(wsp_reformulation *form, int variable) {
  return wsp_add_program_column(form, &variable, variable < form->formula->assignment_count,
                                form->formula->costs.items[variable],
                                form->entries + form->starts[variable],
                                form->starts[variable + 1] - form->starts[variable]);
}

static uint64_t hash_of_step(const wsp_reformulation *form, int step) {
  const wsp_formula *formula = form->formula;
  uint64_t hash = 0;
  for (int x = formula->starts[step]; x < formula->starts[step + 1]; x++) {
    uint64_t cost;
    memcpy(&cost, &formula->costs.items[x], sizeof cost);
    hash = wsp_mix(hash + cost + (uint64_t)formula->user_of[x]);
    WSP_EACH_ENTRY(entry, form->entries, form->starts, x)
      hash = hash * 31 + (uint64_t)entry->at;
  }
  return hash;
}

static bool can_trade_places(const wsp_reformulation *form, int a, int b) {
  const wsp_formula *formula = form->formula;
  int x = formula->starts[a], y = formula->starts[b];
  if (formula->starts[a + 1] - x != formula->starts[b + 1] - y)
    return false;
  for (; x < formula->starts[a + 1]; x++, y++) {
    int count = form->starts[x + 1] - form->starts[x];
    if (formula->user_of[x] != formula->user_of[y] ||
        formula->costs.items[x] != formula->costs.items[y] ||
        count != form->starts[y + 1] - form->starts[y] ||
        memcmp(form->entries + form->starts[x], form->entries + form->starts[y],
               (size_t)count * sizeof *form->entries) != 0)
      return false;
  }
  return true;
}

/* Chains each step to the next that it can trade places with, or to 0 for none, and marks that. */
static int *chain_twins(const wsp_reformulation *form, wsp_arena *scratch, bool *is_grouped) {
  int steps = form->formula->step_count;
  int *next = WSP_NEW(scratch, int, steps), *last = WSP_NEW(scratch, int, steps);
  wsp_row_set hashes = {.arena = scratch, .words = 1};
  for (int step = 0; step < steps && wsp_ok(scratch->context); step++) {
    uint64_t hash = is_grouped[step] ? 0 : hash_of_step(form, step);
    int known = hashes.count, number = is_grouped[step] ? -1 : wsp_intern_row(&hashes, &hash);
    if (number < 0)
      continue;
    if (number < known && can_trade_places(form, last[number], step))
      is_grouped[next[last[number]] = step] = true;
    last[number] = step;
    wsp_tick(scratch->context,
             20L * (form->formula->starts[step + 1] - form->formula->starts[step]));
  }
  return next;
}

static void add_step_groups(wsp_reformulation *form, wsp_arena *scratch, bool *is_grouped) {
  const wsp_formula *formula = form->formula;
  const int *next = chain_twins(form, scratch, is_grouped);
  for (int step = 0; step < formula->step_count && wsp_ok(scratch->context); step++) {
    wsp_step_group group = {form->steps.count, 0, 1, form->costs.count};
    if (is_grouped[step])
      continue;
    for (int twin = step; twin || !group.step_count; twin = next[twin], group.step_count++)
      (void)WSP_PUSH(form->arena, &form->steps, twin);
    for (int x = formula->starts[step], fits = WSP_PUSH(form->arena, &form->groups, group);
         fits && x < formula->starts[step + 1]; x++)
      fits = add_variable_column(form, x);
  }
}

static void add_auxiliary_columns(wsp_reformulation *form) {
  for (int variable = form->formula->assignment_count; variable < form->formula->variable_count;
       variable++) {
    bool matters = false;
    WSP_EACH_ENTRY(entry, form->entries, form->starts, variable)
      matters |= form->job_of[entry->at] < 0;
    if (matters)
      add_variable_column(form, variable);
  }
}

static int end_of_group(const wsp_reformulation *form, int group) {
  return group + 1 < form->groups.count ? form->groups.items[group + 1].first_column
                                        : form->program.column_count;
}

static bool number_program_rows(wsp_reformulation *form) {
  int groups = form->groups.count, linears = form->formula->linears.count;
  form->program = (wsp_program){form->costs.count,
                                groups + linears,
                                groups,
                                groups + linears,
                                form->costs.items,
                                0,
                                form->most.items,
                                WSP_NEW(form->arena, int64_t, groups + linears),
                                form->column_starts.items,
                                .by_column = form->by_column.items};
  if (!wsp_ok(form->arena->context))
    return false;
  for (int group = 0; group < groups; group++) {
    const wsp_step_group *own = &form->groups.items[group];
    form->program.bounds[group] = own->step_count / own->width;
    for (int column = own->first_column; column < end_of_group(form, group); column++)
      if (form->crew_starts.items[column] < form->crew_starts.items[column + 1])
        form->by_column.items[form->column_starts.items[column]].at = group - groups;
  }
  for (int l = 0; l < linears; l++)
    form->program.bounds[groups + l] = form->job_of[l] < 0 ? form->bounds[l] : 0;
  for (int i = 0; i < form->by_column.count; i++)
    form->by_column.items[i].at += groups;
  return true;
}

wsp_reformulation *wsp_reformulate(wsp_arena *arena, const wsp_formula *formula) {
  wsp_arena scratch = wsp_arena_on(arena->context);
  wsp_reformulation start = {arena, .formula = formula},
                    *form = WSP_COPY(arena, wsp_reformulation, &start, 1);
  bool *is_grouped = WSP_NEW(&scratch, bool, formula->step_count);
  if (is_grouped && WSP_PUSH(arena, &form->column_starts, 0) &&
      WSP_PUSH(arena, &form->crew_starts, 0) && list_entries_by_variable(form) &&
      wsp_add_jobs(form, &scratch, is_grouped)) {
    add_step_groups(form, &scratch, is_grouped);
    add_auxiliary_columns(form);
    number_program_rows(form);
  }
  wsp_arena_free(&scratch);
  return wsp_ok(arena->context) ? form : NULL;
}

void wsp_plan_of_solution(const wsp_reformulation *form, const int *values, int *plan) {
  const wsp_formula *formula = form->formula;
  const int *step = form->steps.items, *starts = form->crew_starts.items;
  for (int column = 0; column < form->program.column_count; column++)
    for (int unit = 0; unit < values[column]; unit++)
      for (int at = starts[column]; at < starts[column + 1]; at++)
        plan[formula->component->steps[*step++]] = formula->user_of[form->crews.items[at]];
  WSP_ASSERT(step == form->steps.items + formula->step_count);
}

/* Equal for crews that weigh the same on the constraints that are rows. */
static uint64_t footprint_of(const wsp_reformulation *form, int x) {
  uint64_t sum = 0;
  WSP_EACH_ENTRY(entry, form->entries, form->starts, x)
    if (form->job_of[entry->at] < 0)
      sum += wsp_mix((uint64_t)entry->at + 1) * (uint64_t)entry->coefficient;
  return sum;
}

/* The cheapest that weighs as the plan's users of those steps do; or -1. */
static int column_like(const wsp_reformulation *form, int group, const int *steps,
                       const int *plan) {
  const wsp_formula *formula = form->formula;
  const wsp_step_group *own = &form->groups.items[group];
  uint64_t wanted = 0;
  for (int i = 0; i < own->width; i++) {
    int x = wsp_find_assignment(formula, steps[i], plan[formula->component->steps[steps[i]]]);
    if (x < 0 || own->width == 1)
      return x < 0 ? -1 : own->first_column + x - formula->starts[steps[i]];
    wanted += footprint_of(form, x);
  }
  for (int column = own->first_column; column < end_of_group(form, group); column++) {
    uint64_t weight = 0;
    WSP_EACH_IN_COLUMN(entry, &form->program, column)
      if (entry->at >= form->groups.count)
        weight +=
            wsp_mix((uint64_t)(entry->at - form->groups.count) + 1) * (uint64_t)entry->coefficient;
    if (weight == wanted && wsp_group_of_column(&form->program, column) == group)
      return column;
  }
  return -1;
}

void wsp_solution_of_plan(const wsp_reformulation *form, const int *plan, int *values) {
  memset(values, 0, (size_t)form->program.column_count * sizeof *values);
  for (int group = 0; group < form->groups.count; group++) {
    const wsp_step_group *own = &form->groups.items[group];
    for (int at = 0; at < own->step_count; at += own->width) {
      int column = column_like(form, group, form->steps.items + own->first_step + at, plan);
      if (column >= 0)
        values[column]++;
    }
  }
  wsp_tick(form->arena->context, 2L * form->by_column.count);
}
