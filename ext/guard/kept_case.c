/* Reads a case's rows and entries, and pairs them. */
#include "guard/ledger.h"
#include "read/stored_case.h"

#include <stdlib.h>

static wsp_id read_id_cell(wsp_call *call, sqlite3_stmt *query, int column, wsp_kept_act *act) {
  wsp_digits digits;
  wsp_id id;
  wsp_presence presence = wsp_value_id(call, sqlite3_column_value(query, column), digits, &id);
  const char *name =
      column > WSP_KEPT_PRINCIPAL ? "decided_by" : wsp_table_infos[WSP_HISTORY].columns[column];
  if (presence == WSP_MALFORMED)
    act->fault = wsp_format(call, "'%s' must be text or an integer", name);
  else if (presence == WSP_ABSENT && column <= WSP_KEPT_STEP)
    act->fault = wsp_format(call, "'%s' is empty; fill it in", name);
  return presence == WSP_PRESENT ? wsp_copy_id(&call->arena, id) : (wsp_id){0};
}

static void read_place(wsp_call *call, sqlite3_stmt *query, wsp_kept_act *act) {
  unsigned scales = 0;
  act->place_type = sqlite3_column_type(query, WSP_KEPT_PLACE);
  act->placed = wsp_value_sequence(call, sqlite3_column_value(query, WSP_KEPT_PLACE),
                                   &act->sequence, &scales) == WSP_PRESENT;
  act->is_timed = act->placed && scales == WSP_A_TIME && act->place_type == SQLITE_TEXT;
  if (act->place_type == SQLITE_FLOAT)
    act->real_place = sqlite3_column_double(query, WSP_KEPT_PLACE);
  else
    act->place =
        wsp_copy_id(&call->arena, wsp_text_id(wsp_column_text(call, query, WSP_KEPT_PLACE)));
}

static const char *fault_of_word(wsp_call *call, wsp_id word) {
  return wsp_format(
      call, "the word '%.80s' is unknown; in the guard's 'states', map it to null, or to %s",
      word.text ? word.text + (*word.text == WSP_UNKNOWN_MARK) : "", wsp_word_advice);
}

static wsp_id read_text_cell(wsp_call *call, sqlite3_stmt *query, int column) {
  return wsp_copy_id(&call->arena, wsp_text_id(wsp_column_text(call, query, column)));
}

static bool read_case_row(wsp_kept_case *kept, sqlite3_stmt *query, wsp_kept_act act, wsp_id word) {
  wsp_call *call = kept->call;
  wsp_case_row row = {.word = read_text_cell(call, query, WSP_KEPT_PLACE),
                      .meaning = wsp_shown_meaning(word)};
  row.decider = read_id_cell(call, query, WSP_KEPT_DECIDER_OR_FACTS, &act);
  if (word.text && (row.meaning == WSP_UNKNOWN_WORD || row.meaning == WSP_REOPENING))
    act.fault = fault_of_word(call, word);
  row.opening = act;
  return WSP_PUSH(&call->arena, &kept->case_rows, row);
}

static void read_state_and_step(wsp_call *call, sqlite3_stmt *query, wsp_id word, bool is_entry,
                                wsp_kept_act *act) {
  act->ends = is_entry && wsp_same_id(word, wsp_text_id("ended"));
  bool known = wsp_find_state(word, &act->state);
  if (!act->ends && wsp_state_has_step(act->state) && !(act->form & WSP_STEPLESS))
    act->step = read_id_cell(call, query, WSP_KEPT_STEP, act);
  if (!known && (act->form & WSP_BY_ARRIVAL))
    act->fault = fault_of_word(call, word);
  else if (!known && !act->ends)
    act->fault = wsp_format(call, "unknown state '%s'; %s", word.text, wsp_state_advice);
  else if (!is_entry && !act->ordered && wsp_state_says_no(act->state))
    act->fault = wsp_format(
        call, "only wsp_history can have the state '%s', since it takes an order", word.text);
  if (act->ends || act->fault)
    act->state = WSP_RELEASED; /* which counts for nothing */
}

bool wsp_read_kept_act(wsp_kept_case *kept, sqlite3_stmt *query, const char *source) {
  wsp_call *call = kept->call;
  bool is_entry = sqlite3_column_int(query, WSP_KEPT_IS_ENTRY),
       flag = sqlite3_column_int(query, WSP_KEPT_FLAG);
  if (!is_entry && !flag)
    return wsp_call_ok(call);
  int form_or_judged = sqlite3_column_int(query, WSP_KEPT_FORM_OR_JUDGED);
  wsp_kept_act act = {.source = source,
                      .key = read_text_cell(call, query, WSP_KEPT_KEY),
                      .form = is_entry ? 0 : (unsigned)form_or_judged,
                      .entry = sqlite3_column_int64(query, WSP_KEPT_ARRIVAL),
                      .judged = is_entry && form_or_judged};
  act.ordered = act.form & (WSP_HAS_SEQUENCE | WSP_BY_ARRIVAL);
  act.is_kept = is_entry && act.key.text && act.key.length == 0;
  act.held = is_entry && flag && !act.is_kept;
  act.workflow = read_id_cell(call, query, WSP_KEPT_WORKFLOW, &act);
  act.case_id = read_id_cell(call, query, WSP_KEPT_CASE, &act);
  wsp_id word = read_id_cell(call, query, WSP_KEPT_STATE, &act);
  act.user = read_id_cell(call, query, WSP_KEPT_USER, &act);
  act.principal = read_id_cell(call, query, WSP_KEPT_PRINCIPAL, &act);
  if (act.form & WSP_HOLDS_CASES)
    return read_case_row(kept, query, act, word);
  if (is_entry && (!kept->last_facts || act.entry > kept->last_entry)) {
    kept->last_facts = read_text_cell(call, query, WSP_KEPT_DECIDER_OR_FACTS).text;
    kept->last_entry = act.entry;
  }
  read_state_and_step(call, query, word, is_entry, &act);
  read_place(call, query, &act);
  return WSP_PUSH(&call->arena, is_entry ? &kept->entries : &kept->rows, act);
}

/* A column's affinity can make both spellings of an integer find one row, and its collation can let
 * other ids through. */
static bool has_spelling(wsp_call *call, sqlite3_stmt *query, int column, wsp_id id) {
  wsp_digits digits;
  wsp_id found;
  return wsp_value_id(call, sqlite3_column_value(query, column), digits, &found) == WSP_PRESENT &&
         found.integer == id.integer && wsp_same_id(found, id);
}

/* With `table` NULL, the query gives entries. */
static void read_each_spelling(wsp_kept_case *kept, sqlite3_stmt *query, const char *table,
                               wsp_id workflow, wsp_id case_id) {
  wsp_call *call = kept->call;
  int64_t number;
  int workflows = 1 + wsp_id_as_integer(workflow, &number),
      cases = 1 + wsp_id_as_integer(case_id, &number);
  for (int i = 0; i < workflows * cases; i++) {
    workflow.integer = i >= cases;
    case_id.integer = i % cases;
    wsp_bind_id(call, query, 1, workflow);
    wsp_bind_id(call, query, 2, case_id);
    while (wsp_step(call, query))
      if (has_spelling(call, query, WSP_KEPT_WORKFLOW, workflow) &&
          has_spelling(call, query, WSP_KEPT_CASE, case_id))
        wsp_read_kept_act(kept, query,
                          table ? table
                                : wsp_copy_id(&call->arena, wsp_text_id(wsp_column_text(
                                                                call, query, WSP_KEPT_SOURCE)))
                                      .text);
    sqlite3_reset(query);
  }
  wsp_reset_helper(query);
}

static int compare_entry_numbers(const void *left, const void *right) {
  const wsp_kept_act *a = left, *b = right;
  return (a->entry > b->entry) - (a->entry < b->entry);
}

bool wsp_read_kept_case(wsp_kept_case *kept, const char *table, wsp_id workflow, wsp_id case_id) {
  static const char entries[] =
      "SELECT " WSP_ENTRY_COLUMNS " FROM \"@d\".wsp_ledger LEFT JOIN \"@d\".wsp_ledger_rows ON "
      "entry = sequence WHERE workflow = ?1 AND case_id = ?2";
  static const char rows[] =
      "SELECT " WSP_ROW_COLUMNS
      ", NULL, 0 FROM \"@d\".\"wsp_guard:@t:rows\" WHERE workflow = ?1 AND case_id = ?2";
  read_each_spelling(kept, wsp_keep_statement(kept->call, entries, kept->database, ""), NULL,
                     workflow, case_id);
  read_each_spelling(kept, wsp_keep_statement(kept->call, rows, kept->database, table), table,
                     workflow, case_id);
  if (kept->entries.count > 1)
    qsort(kept->entries.items, (size_t)kept->entries.count, sizeof(wsp_kept_act),
          compare_entry_numbers);
  return wsp_call_ok(kept->call);
}

static int compare_places(const void *left, const void *right) {
  const wsp_kept_act *a = left, *b = right;
  int order = a->placed && b->placed ? wsp_compare_sequences(a->sequence, b->sequence)
                                     : b->placed - a->placed;
  return order ? order : compare_entry_numbers(a, b);
}

bool wsp_same_doer(const wsp_kept_act *a, const wsp_kept_act *b) {
  return (((a->form | b->form) & WSP_STEPLESS) || wsp_same_id(a->step, b->step)) &&
         wsp_same_id(a->user, b->user) &&
         wsp_same_id(a->principal.text ? a->principal : a->user,
                     b->principal.text ? b->principal : b->user);
}

bool wsp_has_same_act(const wsp_kept_act *row, const wsp_kept_act *entry) {
  bool rests = row->state == WSP_CLAIMED && entry->state == WSP_RELEASED && !entry->ends &&
               !wsp_is_own_table(row->source);
  return !row->fault && (row->state == entry->state || rests) && wsp_same_doer(row, entry);
}

bool wsp_has_same_place(const wsp_kept_act *a, const wsp_kept_act *b) {
  return a->placed == b->placed &&
         (!a->placed || wsp_compare_sequences(a->sequence, b->sequence) == 0);
}

wsp_id wsp_last_step_of(const wsp_kept_case *kept, const wsp_kept_act *row) {
  wsp_id step = {0};
  WSP_EACH(entry, &kept->entries)
    if ((entry->state == WSP_DONE || entry->state == WSP_REJECTED) &&
        wsp_same_id(entry->user, row->user))
      step = entry->step;
  return step;
}

wsp_kept_act wsp_rowless_act(const wsp_kept_act *beside, wsp_act_state state, wsp_id step,
                             wsp_id user, wsp_id principal) {
  return (wsp_kept_act){beside->workflow,
                        beside->case_id,
                        step,
                        user,
                        principal,
                        state,
                        beside->source,
                        .key = wsp_text_id(""),
                        .form = WSP_BY_ARRIVAL | (step.text ? 0 : WSP_STEPLESS),
                        .ordered = true};
}

static bool stands_for(const wsp_kept_act *row, const wsp_kept_act *entry, bool by_key) {
  return !row->matched && wsp_has_same_act(row, entry) && wsp_has_same_place(row, entry) &&
         entry->source && strcmp(row->source, entry->source) == 0 &&
         (!by_key || wsp_same_id(row->key, entry->key));
}

/* Both are mostly in the same order, so each search goes on from the last. */
static void pair_entries(wsp_kept_case *kept, bool by_key) {
  int count = kept->rows.count, at = 0;
  for (int i = 0; i < kept->entries.count; i++) {
    wsp_kept_act *entry = &kept->entries.items[i];
    if (!entry->held || (!by_key && !(entry->key.text && *entry->key.text == WSP_PASSING_KEY)))
      continue;
    for (int tried = 0; !entry->matched && tried < count && wsp_tick(&kept->call->context, 20);
         tried++, at = (at + 1) % count)
      if (stands_for(&kept->rows.items[at], entry, by_key))
        entry->matched = kept->rows.items[at].matched = true;
  }
}

void wsp_match_rows(wsp_kept_case *kept) {
  if (kept->rows.count > 1)
    qsort(kept->rows.items, (size_t)kept->rows.count, sizeof(wsp_kept_act), compare_places);
  pair_entries(kept, true);
  pair_entries(kept, false);
}
