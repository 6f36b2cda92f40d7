/* Reads wsp_constraints. */
#include "read/catalog.h"

/* No scope is larger, so all counts from here on mean the same; sums of them stay small. */
enum { LARGEST_COUNT = 1000000 };

enum { NAME = 1, KIND, BOUND, GROUPING, ARGUMENT, WEIGHT };

/* A row, before its grouping or relation has been read. */
typedef struct {
  const wsp_kind *kind; /* NULL after a fault */
  int bound;
  double weight; /* negative for a hard constraint */
  wsp_id grouping, argument;
  const wsp_condition *condition;
  wsp_load_bound load;
} draft;

typedef struct {
  wsp_catalog *catalog;
  WSP_LIST(draft) drafts;
} constraint_reading;

static const wsp_kind *read_kind(wsp_row *row) {
  wsp_id spelling;
  if (!wsp_cell_id(row, KIND, &spelling))
    return NULL;
  const wsp_kind *kind = wsp_find_kind(spelling.text, (size_t)spelling.length);
  if (!kind)
    wsp_row_fault(row, "unknown kind '%s'; use one of %s", spelling.text,
                  wsp_kind_names(&row->call->arena));
  return kind;
}

static bool read_bound(wsp_row *row, draft *entry) {
  int64_t bound = 0;
  const char *kind = entry->kind->names[0];
  wsp_presence presence = wsp_value_whole(row->call, wsp_cell(row, BOUND), 0, INT64_MAX, &bound);
  entry->bound = (int)WSP_MIN(bound, LARGEST_COUNT);
  if (!entry->kind->takes_bound)
    return presence == WSP_ABSENT ||
           wsp_row_fault(row, "%s takes no bound; leave it empty, or use at_most or at_least",
                         kind);
  return presence == WSP_PRESENT ||
         wsp_row_fault(row, "%s needs a bound; set it to a whole number, 0 or more", kind);
}

/* The argument has been read. */
static bool read_load_bound(wsp_row *row, draft *entry) {
  double number = 0;
  wsp_presence presence = wsp_value_number(row->call, wsp_cell(row, BOUND), &number);
  int64_t *common = &entry->load.common;
  *common = presence == WSP_PRESENT
                ? wsp_amount_of(wsp_real_value(number), wsp_rounding_for(entry->kind))
                : -1;
  entry->bound = (int)WSP_MIN(WSP_MAX(*common, 0) / WSP_UNIT, LARGEST_COUNT);
  return *common >= 0 || (presence == WSP_ABSENT && entry->argument.text) ||
         wsp_row_fault(row,
                       "%s needs a bound; set it to a number, 0 or more, or leave it empty and set "
                       "the argument to a personal one such as user.most_reviews",
                       entry->kind->names[0]);
}

static bool read_details(wsp_row *row, draft *entry) {
  static const char *const examples[] = {
      [WSP_SOME_PATTERNS] = "min-vectors such as [[1,1,2],[1,2,1]]",
      [WSP_A_RELATION] = "a relation in wsp_relations",
      [WSP_A_TARGET] = "the name of another constraint",
      [WSP_A_CONDITION] = "a condition such as amount <= user.approval_limit"};
  wsp_argument argument = entry->kind->argument;
  const char *kind = entry->kind->names[0];
  bool is_load = argument == WSP_A_PERSONAL_BOUND, sound = is_load || read_bound(row, entry);
  sound &= wsp_optional_price(row, WEIGHT, &entry->weight);
  if (argument == WSP_SOME_PATTERNS)
    entry->argument = wsp_text_id(wsp_binary_json(row->call, wsp_cell(row, ARGUMENT), 'a'));
  if (!wsp_optional_id(row, GROUPING, &entry->grouping) ||
      (!entry->argument.text && !wsp_optional_id(row, ARGUMENT, &entry->argument)))
    return false;
  if (is_load)
    sound &= read_load_bound(row, entry);
  if (entry->weight >= 0 && entry->kind->parts == WSP_NO_PARTS)
    sound = wsp_row_fault(row, "%s takes no weight; leave it empty", kind);
  if (entry->grouping.text && entry->kind->grouping == WSP_NO_GROUPING)
    sound = wsp_row_fault(row, "%s takes no grouping; leave it empty", kind);
  if (entry->argument.text && argument == WSP_NO_ARGUMENT)
    sound = wsp_row_fault(row, "%s takes no argument; leave it empty", kind);
  if (!entry->argument.text && argument != WSP_NO_ARGUMENT && !is_load)
    sound = wsp_row_fault(row, "%s needs an argument; set it to %s", kind, examples[argument]);
  return sound;
}

static bool same_draft(const draft *a, const draft *b) {
  return a->kind == b->kind && a->bound == b->bound && a->load.common == b->load.common &&
         a->weight == b->weight && wsp_same_id(a->grouping, b->grouping) &&
         wsp_same_id(a->argument, b->argument);
}

static void read_constraint_row(wsp_row *row, void *state) {
  constraint_reading *reading = state;
  wsp_arena *arena = &row->call->lasting;
  wsp_id name;
  if (!wsp_cell_id(row, NAME, &name))
    return;
  draft entry = {.kind = read_kind(row), .weight = -1};
  if (entry.kind && !read_details(row, &entry))
    entry.kind = NULL;
  if (entry.kind && entry.kind->argument == WSP_A_CONDITION &&
      !(entry.condition = wsp_read_condition(reading->catalog, row, entry.argument)))
    entry.kind = NULL;
  if (entry.kind && entry.kind->argument == WSP_A_PERSONAL_BOUND && entry.argument.text &&
      !wsp_read_personal_bound(reading->catalog, row, entry.argument, &entry.load))
    entry.kind = NULL;
  entry.grouping = wsp_copy_id(arena, entry.grouping);
  entry.argument = wsp_copy_id(arena, entry.argument);
  int number = wsp_add_id(&reading->catalog->constraints, name);
  if (number == WSP_MAX_CONSTRAINTS)
    wsp_refuse(row->call,
               "wsp_constraints has too many constraints for this workflow: the limit "
               "is %d",
               WSP_MAX_CONSTRAINTS);
  if (number == reading->drafts.count)
    (void)WSP_PUSH(arena, &reading->drafts, entry);
  else if (number >= 0 && entry.kind && !same_draft(&reading->drafts.items[number], &entry))
    wsp_row_fault(row, "another row defines '%s' differently; give each constraint its own name",
                  name.text);
}

static wsp_constraint finish_draft(wsp_catalog *catalog, const char *name, const draft *entry) {
  wsp_constraint constraint = {.name = name,
                               .kind = entry->kind,
                               .bound = entry->bound,
                               .condition = entry->condition,
                               .soft = entry->weight >= 0,
                               .weight = entry->weight};
  if (!entry->kind)
    return constraint;
  if (wsp_is_load(&constraint) &&
      (entry->load.fact_name || entry->load.common != (int64_t)entry->bound * WSP_UNIT))
    constraint.load = WSP_COPY(&catalog->call->lasting, wsp_load_bound, &entry->load, 1);
  if (entry->grouping.text)
    constraint.grouping = wsp_read_grouping(catalog, name, entry->grouping,
                                            entry->kind->grouping == WSP_OVERLAPPING_GROUPS);
  if (entry->kind->argument == WSP_A_RELATION)
    constraint.relation = wsp_read_relation(catalog, name, entry->argument);
  if (entry->kind->argument == WSP_A_TARGET &&
      (constraint.target = wsp_find_id(&catalog->constraints, entry->argument)) < 0) {
    constraint.kind = NULL;
    wsp_data_fault(catalog->call, "wsp_constraints",
                   "wsp_constraints has no constraint '%s', which constraint '%s' of workflow '%s' "
                   "names; correct its argument",
                   entry->argument.text, name, catalog->id.text);
  }
  return constraint;
}

/* wsp_lint goes on to the cases after a fault. The constraint then keeps its number, and binds
 * nothing. */
static void disarm_faulty(wsp_constraint_list *constraints) {
  for (int i = 0; i < constraints->count; i++)
    if (!constraints->items[i].kind)
      constraints->items[i] =
          (wsp_constraint){.name = constraints->items[i].name, .kind = wsp_kinds[0]};
}

bool wsp_read_constraints(wsp_catalog *catalog, wsp_constraint_list *constraints) {
  wsp_call *call = catalog->call;
  constraint_reading reading = {catalog, {0}};
  if (!wsp_scan_table(call, WSP_CONSTRAINTS, catalog->id, read_constraint_row, &reading))
    return false;
  int count = reading.drafts.count;
  const int *order = wsp_sort_ids(&catalog->constraints, NULL, &call->lasting);
  const char **arguments = WSP_NEW(&call->lasting, const char *, count);
  *constraints =
      (wsp_constraint_list){WSP_NEW(&call->lasting, wsp_constraint, count), count, count};
  if (!order || !arguments || !constraints->items)
    return false;
  for (int i = 0; i < count && wsp_call_ok(call); i++) {
    const draft *entry = &reading.drafts.items[order[i]];
    constraints->items[i] = finish_draft(catalog, catalog->constraints.list.items[i].text, entry);
    arguments[i] = entry->argument.text;
  }
  if (!wsp_call_ok(call) || !wsp_read_scopes(catalog, constraints, arguments))
    return false;
  disarm_faulty(constraints);
  return wsp_apply_forgetting(&call->lasting, constraints->items, count);
}
