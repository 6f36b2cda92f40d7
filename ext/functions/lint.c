/* wsp_lint: reads the workflow with every fault collected, then looks for what seems unintended. */
#include "functions/functions.h"
#include "guard/guard.h"
#include "import/diagram.h"
#include "write/store.h"

/* Past this many findings of one severity in a table, one row says that there are more. */
enum { MOST_FINDINGS = 1000 };

typedef struct {
  wsp_output *output;
  wsp_ids seen;
  int counts[WSP_TABLES][2];
  wsp_catalog *catalog;
  bool *by_case;   /* per step: cases grant it */
  bool unreadable; /* the catalog has faults, so nothing can be solved */
} linter;

static void note_finding(void *state, bool error, const char *table, const char *message) {
  linter *lint = state;
  int index = 0, known = lint->seen.list.count;
  while (index < WSP_TABLES - 1 && sqlite3_stricmp(wsp_table_name((wsp_table)index), table) != 0)
    index++;
  int *count = &lint->counts[index][error];
  lint->unreadable |= error;
  if (*count > MOST_FINDINGS || wsp_add_id(&lint->seen, wsp_text_id(message)) < known)
    return;
  wsp_id text = ++*count > MOST_FINDINGS ? wsp_text_id("there are more; mend these and look again")
                                         : lint->seen.list.items[known];
  wsp_add_row(lint->output,
              (wsp_id[]){wsp_text_id(error ? "error" : "warning"), wsp_text_id(table), text});
}

typedef struct {
  wsp_catalog *catalog;
  wsp_ids workflows; /* those in wsp_steps */
} stray_search;

static void note_workflow(wsp_row *row, void *state) {
  stray_search *search = state;
  wsp_id id;
  if (wsp_value_id(row->call, wsp_cell(row, 0), row->digits[0], &id) == WSP_PRESENT &&
      !wsp_is_header(row))
    wsp_add_id(&search->workflows, id);
}

/* No function ever reads these rows, so nothing else can report them. */
static void check_stray_row(wsp_row *row, void *state) {
  stray_search *search = state;
  wsp_id id;
  if (wsp_is_header(row)) {
    wsp_row_warning(row, "it is harmless here");
  } else if (wsp_table_infos[row->table].ownership != WSP_ORGANIZATION &&
             wsp_cell_id(row, 0, &id) && wsp_find_id(&search->workflows, id) < 0) {
    if (wsp_nearly_same(id, search->catalog->id))
      wsp_report_misspelt_workflow(search->catalog, row, id);
    else
      wsp_row_warning(row, "wsp_steps has no workflow '%s', so the row has no effect", id.text);
  }
}

static void lint_strays(wsp_catalog *catalog) {
  wsp_call *call = catalog->call;
  stray_search search = {catalog, {.arena = &call->lasting}};
  wsp_scan_table(call, WSP_STEPS, (wsp_id){0}, note_workflow, &search);
  for (wsp_table table = 0; table < WSP_TABLES; table++)
    if (wsp_is_users_table(table) &&
        table != WSP_RELATIONS) /* which may be a view that is dear to read whole */
      wsp_run_scan(&(wsp_row){.call = call,
                              .table = table,
                              .required_only = true,
                              .read = check_stray_row,
                              .state = &search});
}

static void lint_columns(wsp_call *call) {
  for (wsp_table table = 0; table < WSP_TABLES; table++) {
    const wsp_layout *layout = wsp_examine_table(call, table);
    if (layout && layout->ignored)
      wsp_data_warning(
          call, wsp_table_name(table),
          "every row of %s counts, whatever it has in %s; to leave rows out, use a view",
          wsp_table_name(table), layout->ignored);
  }
}

/* A view may have no rows yet. Then the sign is a step that nothing else grants. */
static bool *guess_grants_by_case(wsp_catalog *catalog) {
  wsp_call *call = catalog->call;
  bool *by_case = WSP_NEW(&call->lasting, bool, catalog->steps.list.count);
  bool is_view = wsp_usable_table(call, WSP_CASE_USERS) && !wsp_is_stored(call, WSP_CASE_USERS);
  int words = catalog->company.user_words;
  for (int step = 0; by_case && is_view && step < catalog->steps.list.count; step++)
    by_case[step] = wsp_empty(WSP_ROW(catalog->granted, step, words), words);
  return by_case;
}

/* Returns whether the users have all theirs. Those of cases can be given as an option. */
static bool lint_fact_columns(const wsp_catalog *catalog) {
  for (wsp_owner owner = 0; owner < WSP_FACT_OWNERS; owner++) {
    const char *table = wsp_table_name(wsp_table_of_facts(owner));
    for (int fact = 0; fact < wsp_fact_count(catalog->terms, owner); fact++)
      if (catalog->facts[owner].blank[fact].type == WSP_NO_COLUMN)
        wsp_data_fault(
            catalog->call, table,
            "%s has no column '%s', which a condition or a load names; add it, or correct the name",
            table, catalog->terms->facts.names[owner][fact]);
  }
  return !catalog->facts[WSP_OF_USER].lacks_columns;
}

static void lint_cases(wsp_catalog *catalog, bool *by_case) {
  wsp_call *call = catalog->call;
  wsp_case_stream stream;
  wsp_stored_case stored;
  bool audited;
  wsp_ids lookalikes = {.arena = &call->lasting};
  wsp_find_lookalike_cases(catalog, &lookalikes);
  wsp_arena mark = call->arena;
  for (int i = 0; i < lookalikes.list.count; i++, wsp_arena_rewind(&call->arena, &mark)) {
    stored = wsp_start_case(catalog, lookalikes.list.items[i]);
    wsp_near_case near;
    if (wsp_read_case(&stored) && (wsp_has_acts(&stored) || stored.has_case_users) &&
        wsp_find_near_case(&stored, &near))
      wsp_data_warning(call, wsp_table_name(near.table),
                       "the rows of case '%s' do not count for case '%s', %s", stored.id.text,
                       near.id.text, wsp_near_case_advice);
  }
  wsp_open_cases(&stream, catalog, false);
  for (; wsp_next_case(&stream, &stored, &audited); wsp_arena_rewind(&call->arena, &mark)) {
    if (!audited && wsp_has_acts(&stored))
      wsp_data_warning(call, "wsp_cases",
                       "case '%s' has %s but is not in wsp_cases, so wsp_audit passes it over",
                       stored.id.text, stored.the_case.ordered ? "a history" : "assignments");
    WSP_EACH(grant, &stored.the_case.policy.grants)
      by_case[grant->target] = true;
    wsp_finish_case(&stored);
  }
  sqlite3_finalize(stream.statement);
}

static void note_warning(void *lint, const char *table, const char *message) {
  note_finding(lint, false, table, message);
}

static const char *label_in_lint(void *data, wsp_named kind, int number) {
  wsp_catalog *catalog = ((const linter *)data)->catalog;
  return wsp_label_of(catalog, kind, wsp_ids_of_kind(catalog, kind)->list.items[number]);
}

static void lint_definition(linter *lint) {
  wsp_call *call = lint->catalog->call;
  wsp_stored_case fresh = wsp_start_case(lint->catalog, (wsp_id){0});
  /* A long search should not keep writers waiting, but what is said of terms has labels in it. */
  if (!lint->catalog->terms)
    wsp_release_snapshot(call->connection);
  if (wsp_give_facts(&fresh))
    wsp_lint_case(&call->arena, &fresh.the_case,
                  &(wsp_linter){note_warning, lint, {label_in_lint, lint, NULL}, lint->by_case});
  wsp_report_fact_fault(&fresh);
}

static void produce_findings(wsp_output *output, sqlite3_value **arguments) {
  wsp_call *call = output->call;
  linter lint = {.output = output, .seen.arena = &call->lasting};
  call->on_finding = note_finding;
  call->linter = &lint;
  bool readable = wsp_call_snapshot(call) && wsp_lint_guards(call);
  lint.unreadable = false;
  wsp_catalog *catalog = readable ? wsp_load_catalog(call, arguments[0], true) : NULL;
  bool solvable = catalog && !lint.unreadable;
  lint.catalog = catalog;
  if (catalog && (lint.by_case = guess_grants_by_case(catalog))) {
    solvable &= lint_fact_columns(catalog);
    lint_columns(call);
    wsp_lint_indexes(call);
    wsp_lint_notes(catalog);
    lint_strays(catalog);
    lint_cases(catalog, lint.by_case);
    wsp_scan_table(call, WSP_LABELS, (wsp_id){0}, wsp_check_label, catalog);
  }
  if (solvable && wsp_call_ok(call))
    lint_definition(&lint);
  wsp_release_snapshot(call->connection);
  call->on_finding = NULL;
  call->linter = NULL;
}

const wsp_table_function wsp_lint_function = {.name = "wsp_lint",
                                              .columns = {"severity", "table_name", "message"},
                                              .arguments = {"workflow", "options"},
                                              .options = 0,
                                              .produce = produce_findings};
