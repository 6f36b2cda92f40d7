/* Checks that a log's cases are new, and stores their facts in wsp_cases. */
#include "import/log.h"
#include "write/document.h"
#include "write/ledger_table.h"

/* Facts are stored as a sheet's are, through JSON, so a batch at a time. */
enum { CASES_PER_BATCH = 1000 };

typedef struct {
  wsp_import *import;
  wsp_event_log *log;
  wsp_ids listed; /* in wsp_cases */
  wsp_ids others; /* with acts that no import has brought */
} case_storing;

static void note_listed_case(wsp_row *row, void *listed) {
  wsp_id id;
  if (wsp_cell_id(row, 1, &id))
    wsp_add_id(listed, id);
}

/* One case in two spellings would be audited as two halves. */
static void refuse_near_case(case_storing *work, wsp_id id) {
  wsp_log_names *cases = &work->log->cases;
  wsp_id near = wsp_text_id(wsp_near_id(&cases->ids, cases->ids.list.count, id));
  if (near.text && (wsp_find_id(&work->listed, id) < 0 || wsp_find_id(&work->listed, near) < 0))
    wsp_log_error(work->log, cases->lines.items[wsp_find_id(&cases->ids, near)], WSP_LOG_CASE,
                  "case '%s' differs from case '%s' only by letter case or spelling; spell them "
                  "alike, or if they really are two, list both in wsp_cases first",
                  near.text, id.text);
}

static void refuse_old_case(case_storing *work, wsp_id id, wsp_table table, bool imported) {
  wsp_log_names *cases = &work->log->cases;
  int number = wsp_find_id(&cases->ids, id);
  if (number >= 0)
    wsp_log_error(work->log, cases->lines.items[number], WSP_LOG_CASE,
                  "case '%s' is in %s already, and an import never overwrites a case; %s", id.text,
                  wsp_table_name(table),
                  imported ? "pass {\"replace\":true} to replace all that has been imported"
                           : "leave it out");
  refuse_near_case(work, id);
}

/* `rows` starts with FROM, and `imported` is SQL for a test of a case's rows. */
static void check_against(case_storing *work, wsp_table table, const char *rows,
                          const char *imported) {
  wsp_call *call = work->log->call;
  const wsp_layout *layout = wsp_usable_table(call, table);
  if (!layout || !rows)
    return;
  sqlite3_str *sql = sqlite3_str_new(call->db);
  sqlite3_str_appendf(sql, "SELECT %s, %s %s GROUP BY %s COLLATE BINARY", layout->columns[1],
                      imported, rows, layout->columns[1]);
  sqlite3_stmt *query = wsp_prepare(call, sql);
  while (wsp_step(call, query) && wsp_tick(&call->context, 500)) {
    wsp_digits digits;
    wsp_id id;
    if (wsp_value_id(call, sqlite3_column_value(query, 0), digits, &id) != WSP_PRESENT)
      continue;
    refuse_old_case(work, id, table, sqlite3_column_int(query, 1));
    if (!sqlite3_column_int(query, 1))
      wsp_add_id(&work->others, id);
  }
  sqlite3_finalize(query);
}

static bool check_cases_are_new(case_storing *work) {
  wsp_call *call = work->log->call;
  wsp_id workflow = work->import->writer.workflow;
  const wsp_ids *ids = &work->log->cases.ids;
  for (int i = 0; i < ids->list.count && wsp_tick(&call->context, 300); i++)
    refuse_near_case(work, ids->list.items[i]);
  check_against(work, WSP_LEDGER, wsp_own_entries(call, workflow), "count(source) = 0");
  check_against(work, WSP_HISTORY, wsp_own_rows(call, WSP_HISTORY, workflow), "0");
  check_against(work, WSP_ASSIGNMENTS, wsp_own_rows(call, WSP_ASSIGNMENTS, workflow), "0");
  return wsp_call_ok(call);
}

/* The keys that wsp_cases has a column for, once `add_columns` has had its way. */
static wsp_strings choose_fact_keys(const wsp_event_log *log) {
  wsp_call *call = log->call;
  bool is_stored = wsp_is_stored(call, WSP_CASES);
  wsp_strings keys = {0};
  for (int i = 0; i < log->fact_keys.list.count && wsp_tick(&call->context, 1000); i++) {
    const char *key = log->fact_keys.list.items[i].text;
    if (wsp_make_room_for_fact(call, WSP_CASES, key, false) && is_stored)
      (void)WSP_PUSH(&call->arena, &keys, key);
  }
  return keys;
}

/* JSON has no NaN, no sign + and no leading zero. */
static bool is_json_number(const char *text) {
  static const char digits[] = "0123456789";
  text += *text == '-';
  size_t length = strspn(text, digits);
  if (!length || (length > 1 && *text == '0'))
    return false;
  text += length;
  if (*text == '.' && wsp_is_digit(text[1]))
    text += 1 + strspn(text + 1, digits);
  if (wsp_lower_case(*text) != 'e')
    return !*text;
  text += 1 + (text[1] == '+' || text[1] == '-');
  return *text && !text[strspn(text, digits)];
}

static void append_case_facts(const wsp_event_log *log, int number, const wsp_strings *keys,
                              const int *key_numbers, sqlite3_str *json) {
  wsp_call *call = log->call;
  const wsp_log_facts *facts = &log->facts.items[number];
  wsp_id id = log->cases.ids.list.items[number];
  sqlite3_str_appendall(json, sqlite3_str_length(json) > 1 ? ",{\"case_id\":" : "{\"case_id\":");
  wsp_append_json(call, json, id);
  for (int i = 0; i < keys->count && wsp_tick(&call->context, 200); i++) {
    const wsp_log_fact *fact = key_numbers[i] < facts->count ? facts->items[key_numbers[i]] : NULL;
    if (!fact)
      continue;
    if (fact->other_line)
      wsp_refuse(
          call,
          "line %d: case '%s' has had another %s, '%s', and a case has only one; make them agree",
          fact->other_line, id.text, keys->items[i], fact->text);
    sqlite3_str_appendf(json, ",%s:", wsp_json_string(call, keys->items[i]));
    if (fact->is_real && is_json_number(fact->text))
      sqlite3_str_appendall(json, fact->text);
    else
      wsp_append_json(call, json, wsp_typed_id(fact->text));
  }
  sqlite3_str_appendall(json, "}");
}

static void store_log_facts(const case_storing *work, const wsp_strings *keys) {
  wsp_event_log *log = work->log;
  wsp_call *call = log->call;
  int *key_numbers = WSP_NEW(&call->arena, int, keys->count);
  for (int i = 0; key_numbers && i < keys->count; i++)
    key_numbers[i] = wsp_find_id(&log->fact_keys, wsp_text_id(keys->items[i]));
  wsp_arena mark = call->arena;
  for (int first = 0; first < log->facts.count && wsp_call_ok(call); first += CASES_PER_BATCH) {
    sqlite3_str *json = sqlite3_str_new(call->db);
    sqlite3_str_appendall(json, "[");
    for (int i = first; i < WSP_MIN(first + CASES_PER_BATCH, log->facts.count); i++)
      append_case_facts(log, i, keys, key_numbers, json);
    sqlite3_str_appendall(json, "]");
    if (wsp_sqlite_ok(call, sqlite3_str_errcode(json)))
      wsp_store_facts(call, work->import->writer.workflow, WSP_CASES, sqlite3_str_value(json), keys,
                      call->options.replace);
    sqlite3_free(sqlite3_str_finish(json));
    wsp_arena_rewind(&call->arena, &mark);
  }
}

static void list_cases(case_storing *work, const wsp_ids *cases) {
  for (int i = 0; i < cases->list.count && wsp_call_ok(work->log->call); i++)
    if (wsp_find_id(&work->listed, cases->list.items[i]) < 0)
      wsp_insert_pair(&work->import->writer, WSP_CASES, cases->list.items[i], (wsp_id){0});
}

bool wsp_store_log_cases(wsp_import *import, wsp_event_log *log) {
  wsp_call *call = log->call;
  case_storing work = {import, log, {.arena = &call->lasting}, {.arena = &call->lasting}};
  wsp_scan_table(call, WSP_CASES, import->writer.workflow, note_listed_case, &work.listed);
  if (!check_cases_are_new(&work))
    return false;
  wsp_strings keys = choose_fact_keys(log);
  if (keys.count == 0)
    return wsp_call_ok(call);
  /* The first row for a workflow would take its other cases out of the audit. */
  if (work.listed.list.count == 0)
    list_cases(&work, &work.others);
  list_cases(&work, &log->cases.ids);
  store_log_facts(&work, &keys);
  return wsp_call_ok(call);
}
