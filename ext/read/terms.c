/* Reads wsp_step_terms and wsp_flow_conditions. */
#include "read/catalog.h"

#include <stdlib.h>

enum {
  TERM_STEP = 1,
  TERM_ANYONE,
  TERM_OPENS,
  TERM_NEEDS,
  TERM_REJECTIONS,
  TERM_CONDITION,
  TERM_FINAL,
  TERM_REPEATS,
  TERM_SIZE
};

/* NULL on failure. */
static wsp_workflow_terms *own_terms(wsp_catalog *catalog) {
  wsp_arena *arena = &catalog->call->lasting;
  if (catalog->terms)
    return catalog->terms;
  wsp_workflow_terms *terms = WSP_NEW(arena, wsp_workflow_terms, 1);
  wsp_step_terms *steps = WSP_NEW(arena, wsp_step_terms, catalog->steps.list.count);
  if (!steps)
    return NULL;
  for (int step = 0; step < catalog->steps.list.count; step++)
    steps[step] = wsp_terms_of(NULL, step);
  terms->steps = steps;
  terms->opening = -1;
  return catalog->terms = terms;
}

const wsp_condition *wsp_read_condition(wsp_catalog *catalog, wsp_row *row, wsp_id text) {
  wsp_workflow_terms *terms = own_terms(catalog);
  wsp_text fault = wsp_text_in(&row->call->arena);
  const wsp_condition *condition = terms
                                       ? wsp_parse_condition(&row->call->lasting, &terms->facts,
                                                             text.text, (size_t)text.length, &fault)
                                       : NULL;
  if (!condition && wsp_call_ok(row->call))
    wsp_row_fault(row, "the condition cannot be read: %s", wsp_string(&fault));
  return condition;
}

/* It is parsed as the condition that is one fact alone. */
bool wsp_read_personal_bound(wsp_catalog *catalog, wsp_row *row, wsp_id text,
                             wsp_load_bound *load) {
  wsp_fact_names names = {0};
  wsp_text unused = wsp_text_in(&row->call->arena);
  const wsp_condition *condition =
      wsp_parse_condition(&row->call->arena, &names, text.text, (size_t)text.length, &unused);
  const wsp_test *test = condition ? condition->root : NULL;
  if (!test || test->type != WSP_DIFFERS || !test->right.is_truth || test->right.constant.whole ||
      test->left.owner != WSP_OF_USER || wsp_same_word(names.names[WSP_OF_USER][0], "user"))
    return wsp_call_ok(row->call) &&
           wsp_row_fault(row, "the argument of a load names a column of wsp_users, as in "
                              "user.most_reviews; a number goes in 'bound'");
  if (!(condition = wsp_read_condition(catalog, row, text)))
    return false;
  load->fact = condition->root->left.fact;
  load->fact_name = catalog->terms->facts.names[WSP_OF_USER][load->fact];
  return true;
}

static const wsp_condition *read_case_condition(wsp_catalog *catalog, wsp_row *row, wsp_id text) {
  const wsp_condition *condition = wsp_read_condition(catalog, row, text);
  if (!condition || !condition->facts[WSP_OF_USER])
    return condition;
  wsp_row_fault(row, "this condition is about the case, and cannot name a user; use a constraint "
                     "of kind qualified or limit");
  return NULL;
}

static bool same_condition(const wsp_condition *a, const wsp_condition *b) {
  return a && b ? strcmp(a->text, b->text) == 0 : a == b;
}

static bool cell_reads(wsp_row *row, int column, const char *word) {
  wsp_id id;
  return sqlite3_value_type(wsp_cell(row, column)) == SQLITE_TEXT &&
         wsp_optional_id(row, column, &id) && id.text &&
         wsp_is_word(id.text, (size_t)id.length, word);
}

static bool read_term_flag(wsp_row *row, int column) {
  int64_t flag = 0;
  if (wsp_value_whole(row->call, wsp_cell(row, column), 0, 1, &flag) != WSP_MALFORMED)
    return flag;
  if (cell_reads(row, column, "true"))
    return true;
  return !cell_reads(row, column, "false") &&
         wsp_row_fault(row, "'%s' must be 1 or 0, or empty",
                       wsp_table_infos[row->table].columns[column]);
}

static int read_term_count(wsp_row *row, int column) {
  int64_t count = 1;
  if (wsp_value_whole(row->call, wsp_cell(row, column), 1, WSP_MOST_NEEDED, &count) !=
      WSP_MALFORMED)
    return (int)count;
  wsp_row_fault(row, "'%s' must be a whole number from 1 to %d%s, or empty",
                wsp_table_infos[row->table].columns[column], WSP_MOST_NEEDED,
                column == TERM_NEEDS ? ", or 'all'" : "");
  return 1;
}

static wsp_step_terms decode_terms(wsp_catalog *catalog, wsp_row *row) {
  wsp_step_terms terms = {.needs_all = cell_reads(row, TERM_NEEDS, "all")};
  wsp_id condition;
  terms.anyone = read_term_flag(row, TERM_ANYONE);
  terms.final = read_term_flag(row, TERM_FINAL);
  terms.repeats = read_term_flag(row, TERM_REPEATS);
  terms.needs = terms.needs_all ? 1 : read_term_count(row, TERM_NEEDS);
  terms.rejections = read_term_count(row, TERM_REJECTIONS);
  if (wsp_optional_id(row, TERM_CONDITION, &condition) && condition.text)
    terms.condition = read_case_condition(catalog, row, condition);
  if (terms.anyone && terms.needs_all)
    wsp_row_fault(
        row, "a step that needs all is for those whom wsp_case_users names; leave 'anyone' empty");
  return terms;
}

static int64_t read_term_size(wsp_row *row, bool *is_stated) {
  double number = 1;
  wsp_presence presence = wsp_value_number(row->call, wsp_cell(row, TERM_SIZE), &number);
  int64_t size =
      presence == WSP_MALFORMED ? -1 : wsp_amount_of(wsp_real_value(number), WSP_EXACTLY);
  *is_stated = presence != WSP_ABSENT;
  if (size >= 0 && size <= (int64_t)WSP_LARGEST_SIZE * WSP_UNIT)
    return size;
  wsp_row_fault(row, "'size' must be a number from 0 to %d with at most three decimals, or empty",
                WSP_LARGEST_SIZE);
  return WSP_UNIT;
}

static void set_size(wsp_catalog *catalog, int step, int64_t size) {
  wsp_workflow_terms *terms = catalog->terms;
  int count = catalog->steps.list.count;
  if (!terms->sizes && size != WSP_UNIT) {
    terms->sizes = WSP_NEW(&catalog->call->lasting, int64_t, count);
    for (int other = 0; terms->sizes && other < count; other++)
      terms->sizes[other] = WSP_UNIT;
  }
  if (terms->sizes)
    terms->sizes[step] = size;
}

static bool same_terms(wsp_step_terms a, wsp_step_terms b) {
  return a.anyone == b.anyone && a.final == b.final && a.repeats == b.repeats &&
         a.needs_all == b.needs_all && a.needs == b.needs && a.rejections == b.rejections &&
         same_condition(a.condition, b.condition);
}

typedef struct {
  wsp_catalog *catalog;
  bool *seen; /* per step */
} term_reading;

static void read_terms_row(wsp_row *row, void *state) {
  term_reading *reading = state;
  wsp_catalog *catalog = reading->catalog;
  wsp_workflow_terms *all = own_terms(catalog);
  int step = wsp_cell_step(catalog, row, TERM_STEP);
  if (!all || step < 0 ||
      (!reading->seen &&
       !(reading->seen = WSP_NEW(&row->call->arena, bool, catalog->steps.list.count))))
    return;
  wsp_step_terms terms = decode_terms(catalog, row);
  bool opens = read_term_flag(row, TERM_OPENS);
  int64_t size = read_term_size(row, &terms.has_size);
  if (reading->seen[step] &&
      (!same_terms(all->steps[step], terms) || opens != (all->opening == step) ||
       size != (all->sizes ? all->sizes[step] : WSP_UNIT)))
    wsp_row_fault(row, "another row gives this step other terms; keep one");
  else if (opens && all->opening >= 0 && all->opening != step)
    wsp_row_fault(row, "step '%s' opens the case already, and only one step can",
                  catalog->steps.list.items[all->opening].text);
  else if (opens && (terms.needs > 1 || terms.needs_all || terms.condition))
    wsp_row_fault(row, "the step that opens a case is for one person, and always runs; leave "
                       "'needs' and 'condition' empty");
  else if (opens)
    all->opening = step;
  all->steps[step] = terms;
  set_size(catalog, step, size);
  reading->seen[step] = true;
}

bool wsp_read_step_terms(wsp_catalog *catalog) {
  return wsp_scan_table(catalog->call, WSP_STEP_TERMS, catalog->id, read_terms_row,
                        &(term_reading){catalog, NULL});
}

/* -1 after a fault. */
static int read_conditional_arc(wsp_catalog *catalog, wsp_row *row) {
  const wsp_flow *flow = catalog->flow;
  wsp_id name;
  int source = wsp_cell_id(row, 1, &name) ? wsp_cell_point(catalog, row, 1) : WSP_NO_SUCH_POINT;
  int target = wsp_cell_point(catalog, row, 2);
  if (source == WSP_NO_SUCH_POINT || target == WSP_NO_SUCH_POINT ||
      (!flow && source >= catalog->steps.list.count)) /* wsp_lint has said what is wrong with it */
    return -1;
  if (!flow ||
      (flow->points[source].kind != WSP_EXCLUSIVE && flow->points[source].kind != WSP_INCLUSIVE)) {
    wsp_row_fault(row,
                  "'%s' is not an exclusive or inclusive node; to pass over a step, give it a "
                  "condition in wsp_step_terms",
                  name.text);
    return -1;
  }
  int arc = wsp_find_arc(flow, source, target);
  if (arc < 0)
    wsp_row_fault(row, "wsp_flows has no such flow; add it, or delete this row");
  return arc;
}

static void read_flow_condition_row(wsp_row *row, void *state) {
  enum { FLOW_CONDITION = 3 };
  wsp_catalog *catalog = state;
  wsp_flow_condition own = {read_conditional_arc(catalog, row), NULL};
  wsp_id text;
  if (own.arc < 0 || !wsp_cell_id(row, FLOW_CONDITION, &text) || !own_terms(catalog) ||
      (!cell_reads(row, FLOW_CONDITION, "otherwise") &&
       !(own.condition = read_case_condition(catalog, row, text))))
    return;
  WSP_EACH(other, &catalog->terms->flow_conditions) {
    if (other->arc == own.arc && !same_condition(other->condition, own.condition))
      wsp_row_fault(row, "another row gives this flow another condition; join them with OR");
    if (other->arc == own.arc)
      return;
  }
  (void)WSP_PUSH(&row->call->lasting, &catalog->terms->flow_conditions, own);
}

static int compare_flow_conditions(const void *left, const void *right) {
  return ((const wsp_flow_condition *)left)->arc - ((const wsp_flow_condition *)right)->arc;
}

static void check_opening(wsp_catalog *catalog) {
  wsp_call *call = catalog->call;
  const wsp_flow *flow = catalog->flow;
  int opening = wsp_opening_step(catalog->terms);
  int early = flow && opening >= 0 && flow->points[opening].named
                  ? wsp_find_step_before(&call->arena, flow, opening)
                  : -1;
  if (early >= 0)
    wsp_data_fault(call, "wsp_step_terms",
                   "wsp_step_terms: step '%s' opens the case, but the flow can come to '%s' "
                   "without it; make it the only start",
                   flow->points[opening].name, flow->points[early].name);
}

bool wsp_read_flow_terms(wsp_catalog *catalog) {
  if (!wsp_scan_table(catalog->call, WSP_FLOW_CONDITIONS, catalog->id, read_flow_condition_row,
                      catalog) ||
      !catalog->terms)
    return wsp_call_ok(catalog->call);
  if (catalog->terms->flow_conditions.count > 1)
    qsort(catalog->terms->flow_conditions.items, (size_t)catalog->terms->flow_conditions.count,
          sizeof(wsp_flow_condition), compare_flow_conditions);
  check_opening(catalog);
  return wsp_call_ok(catalog->call);
}
