/* Reads wsp_constraint_steps, and the patterns that have to fit a scope. */
#include "read/catalog.h"

#include <float.h>
#include <stdlib.h>

#define NO_POSITION DBL_MAX

typedef struct {
  int constraint, step;
  double position;
} scope_entry;

typedef struct {
  wsp_catalog *catalog;
  wsp_constraint *constraints;
  wsp_arena *scratch;
  WSP_LIST(scope_entry) entries;
  int last; /* the constraint of the last row */
} scope_reading;

static int find_constraint(scope_reading *reading, wsp_row *row) {
  wsp_ids *names = &reading->catalog->constraints;
  wsp_id name;
  if (!wsp_cell_id(row, 1, &name))
    return -1;
  if (reading->last < 0 || !wsp_same_id(names->list.items[reading->last], name))
    reading->last = wsp_cell_constraint(reading->catalog, row, name);
  return reading->last;
}

static void read_scope_row(wsp_row *row, void *state) {
  scope_reading *reading = state;
  scope_entry entry = {find_constraint(reading, row), -1, NO_POSITION};
  entry.step = wsp_cell_step(reading->catalog, row, 2);
  bool sound = wsp_optional_number(row, 3, &entry.position) && entry.step >= 0;
  if (entry.constraint < 0)
    return;
  wsp_constraint *constraint = &reading->constraints[entry.constraint];
  if (!sound)
    constraint->kind = NULL;
  else if (WSP_PUSH(reading->scratch, &reading->entries, entry))
    constraint->size++;
}

static int compare_entries(const void *left, const void *right) {
  const scope_entry *a = left, *b = right;
  return a->position != b->position ? (a->position > b->position) - (a->position < b->position)
                                    : a->step - b->step;
}

WSP_PRINTF(4, 5)
static bool constraint_fault(wsp_catalog *catalog, const wsp_constraint *constraint,
                             wsp_table table, const char *format, ...) {
  wsp_text text = wsp_text_in(&catalog->call->arena);
  va_list arguments;
  va_start(arguments, format);
  wsp_print_with(&text, format, arguments);
  va_end(arguments);
  wsp_data_fault(catalog->call, wsp_table_name(table), "%s: constraint '%s' of workflow '%s' %s",
                 wsp_table_name(table), constraint->name, catalog->id.text, wsp_string(&text));
  return false;
}

/* Guessing which step of `related` comes first could turn a rule around, so positions are a must.
 */
static bool order_scope(wsp_catalog *catalog, wsp_constraint *constraint, scope_entry *entries,
                        int *steps) {
  qsort(entries, (size_t)constraint->size, sizeof *entries, compare_entries);
  int size = 0;
  for (int i = 0; i < constraint->size; i++) {
    if (i > 0 && compare_entries(&entries[i - 1], &entries[i]) == 0)
      continue;
    bool unclear = i > 0 && (entries[i].position == NO_POSITION ||
                             entries[i].position == entries[i - 1].position);
    if (unclear || (size <= WSP_MAX_PATTERN_STEPS && wsp_among(steps, size, entries[i].step)))
      return constraint_fault(catalog, constraint, WSP_CONSTRAINT_STEPS,
                              "depends on the order of its steps; list each once, with a position "
                              "of its own");
    steps[size++] = entries[i].step;
  }
  constraint->size = size;
  return true;
}

static int find_step_for_several(const wsp_catalog *catalog, const wsp_constraint *constraint) {
  for (int i = 0; catalog->terms && i < constraint->size; i++)
    if (wsp_needs_several(catalog->terms, constraint->steps[i]))
      return constraint->steps[i];
  return -1;
}

static bool settle_scope(wsp_catalog *catalog, wsp_constraint *constraint, scope_entry *entries,
                         int *steps) {
  const wsp_kind *kind = constraint->kind;
  constraint->steps = steps;
  if (constraint->size == 0)
    return constraint_fault(catalog, constraint, WSP_CONSTRAINT_STEPS,
                            "has no steps; add its scope here, or delete it from wsp_constraints");
  if (!kind->ordered) {
    int count = constraint->size;
    for (int i = 0; i < count; i++)
      steps[i] = entries[i].step;
    wsp_sort_ints(steps, count);
    constraint->size = 1;
    for (int i = 1; i < count; i++)
      if (steps[i] != steps[constraint->size - 1])
        steps[constraint->size++] = steps[i];
  } else if (!order_scope(catalog, constraint, entries, steps)) {
    return false;
  }
  int several = find_step_for_several(catalog, constraint);
  if (several >= 0 && !wsp_takes_several_people(kind))
    return constraint_fault(
        catalog, constraint, WSP_CONSTRAINT_STEPS,
        "has step '%s', which needs several people, but %s is for steps that need one",
        catalog->steps.list.items[several].text, kind->names[0]);
  bool too_few = constraint->size < kind->min_steps && (several < 0 || kind->ordered);
  return (!too_few && constraint->size <= kind->max_steps) ||
         constraint_fault(catalog, constraint, WSP_CONSTRAINT_STEPS,
                          "has %d step%s, but %s takes %s %d; correct its scope", constraint->size,
                          constraint->size == 1 ? "" : "s", kind->names[0],
                          kind->min_steps == kind->max_steps ? "exactly"
                          : too_few                          ? "at least"
                                                             : "at most",
                          too_few ? kind->min_steps : kind->max_steps);
}

typedef struct {
  WSP_LIST(wsp_id) vectors;
  wsp_ints labels;
  int highest;
} pattern_reading;

static bool read_vector(wsp_call *call, const wsp_member *member, void *state) {
  pattern_reading *reading = state;
  return member->type == 'a' &&
         WSP_PUSH(&call->arena, &reading->vectors, wsp_text_id(wsp_member_text(call, member)));
}

static bool read_label(wsp_call *call, const wsp_member *member, void *state) {
  pattern_reading *reading = state;
  int64_t label = 0;
  if (member->type != 'v' ||
      wsp_value_whole(call, member->value, 1, reading->highest + 1, &label) != WSP_PRESENT)
    return false;
  reading->highest += label > reading->highest;
  return WSP_PUSH(&call->lasting, &reading->labels, (int)label);
}

static void read_patterns(wsp_catalog *catalog, wsp_constraint *constraint, const char *json) {
  wsp_call *call = catalog->call;
  pattern_reading reading = {0};
  if (!wsp_json_is(call, json, "array") || !wsp_each_member(call, json, read_vector, &reading)) {
    constraint_fault(
        catalog, constraint, WSP_CONSTRAINTS,
        "needs a JSON array of min-vectors as its argument, such as [[1,1,2],[1,2,1]]");
    return;
  }
  for (int i = 0; i < reading.vectors.count; i++) {
    const char *vector = reading.vectors.items[i].text;
    int before = reading.labels.count;
    reading.highest = 0;
    if (!wsp_each_member(call, vector, read_label, &reading) ||
        reading.labels.count - before != constraint->size) {
      constraint_fault(catalog, constraint, WSP_CONSTRAINTS,
                       "lists %.200s, which is not a min-vector of its %d steps; number the users "
                       "from 1 in order of first appearance",
                       vector, constraint->size);
      return;
    }
  }
  constraint->patterns = reading.labels.items;
  constraint->pattern_count = reading.vectors.count;
}

static void settle_scopes(scope_reading *reading, int count, const char **arguments) {
  wsp_call *call = reading->catalog->call;
  int total = reading->entries.count;
  int *ends = WSP_NEW(reading->scratch, int, count + 1),
      *steps = WSP_NEW(&call->lasting, int, total);
  scope_entry *grouped = WSP_NEW(reading->scratch, scope_entry, total);
  if (!grouped)
    return;
  for (int i = 0; i < count; i++)
    ends[i + 1] = ends[i] + reading->constraints[i].size;
  for (int i = 0; i < total; i++)
    grouped[ends[reading->entries.items[i].constraint]++] = reading->entries.items[i];
  for (int i = 0; i < count && wsp_tick(&call->context, 100); i++) {
    wsp_constraint *constraint = &reading->constraints[i];
    int start = ends[i] - constraint->size;
    if (constraint->kind &&
        settle_scope(reading->catalog, constraint, grouped + start, steps + start) &&
        constraint->kind->argument == WSP_SOME_PATTERNS)
      read_patterns(reading->catalog, constraint, arguments[i]);
  }
}

bool wsp_read_scopes(wsp_catalog *catalog, wsp_constraint_list *constraints,
                     const char **arguments) {
  wsp_call *call = catalog->call;
  wsp_arena scratch = wsp_arena_on(&call->context);
  scope_reading reading = {catalog, constraints->items, &scratch, {0}, -1};
  if (wsp_scan_table(call, WSP_CONSTRAINT_STEPS, catalog->id, read_scope_row, &reading))
    settle_scopes(&reading, constraints->count, arguments);
  wsp_arena_free(&scratch);
  return wsp_call_ok(call);
}
