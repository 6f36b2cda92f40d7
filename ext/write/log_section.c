/* The section "log" of a document, which holds the imported cases. Each case's rows are in the
 * order of its acts. As with a history, a case is added if it is new, and must be the same if it is
 * not. */
#include "formats/calendar.h"
#include "read/stored_case.h"
#include "write/document.h"
#include "write/ledger_table.h"

static const char *const log_keys[WSP_IMPORTED_CELLS] = {"case_id", "step",  "user",
                                                         "at",      "state", "on_behalf_of"};

/* Its cells last until the query goes on. */
typedef struct {
  wsp_id cells[WSP_IMPORTED_CELLS];
  wsp_digits digits[WSP_IMPORTED_CELLS];
  char at[WSP_TIME_SIZE];
} log_row;

static bool respell_in_utc(log_row *row) {
  wsp_id *at = &row->cells[WSP_IMPORTED_AT];
  wsp_written_time time;
  wsp_moment moment;
  if (!(wsp_parse_time(at->text, (size_t)at->length, &time) && time.order != WSP_EITHER_FIRST &&
        wsp_moment_of(&time, &moment)) &&
      !wsp_read_unix_time(at->text, &moment))
    return false;
  wsp_spell_moment(moment, row->at);
  *at = wsp_text_id(row->at);
  return true;
}

/* Gives the cells as the ledger keeps them. Returns the key of one that is at fault, or NULL. */
static const char *read_log_row(wsp_call *call, sqlite3_stmt *query, log_row *row) {
  const char *fault = NULL;
  for (int i = 0; i < WSP_IMPORTED_CELLS; i++) {
    wsp_id *cell = &row->cells[i];
    int64_t unused;
    wsp_presence presence =
        wsp_value_id(call, sqlite3_column_value(query, i), row->digits[i], cell);
    if (presence != WSP_PRESENT)
      *cell = (wsp_id){0};
    cell->integer = cell->text && wsp_id_as_integer(*cell, &unused);
    if (presence == WSP_MALFORMED || (cell->text && strlen(cell->text) != (size_t)cell->length))
      fault = log_keys[i];
  }
  wsp_act_state state = WSP_DONE;
  if (!wsp_find_state(row->cells[WSP_IMPORTED_STATE], &state))
    return log_keys[WSP_IMPORTED_STATE];
  row->cells[WSP_IMPORTED_STATE] = wsp_text_id(state == WSP_DONE ? NULL : wsp_state_name(state));
  if (!row->cells[WSP_IMPORTED_CASE].text)
    return log_keys[WSP_IMPORTED_CASE];
  if (!row->cells[WSP_IMPORTED_STEP].text && wsp_state_has_step(state))
    return log_keys[WSP_IMPORTED_STEP];
  if (row->cells[WSP_IMPORTED_AT].text && !respell_in_utc(row))
    return log_keys[WSP_IMPORTED_AT];
  return fault;
}

static sqlite3_stmt *prepare_text(wsp_call *call, const char *text) {
  if (!text)
    return NULL;
  sqlite3_str *sql = sqlite3_str_new(call->db);
  sqlite3_str_appendall(sql, text);
  return wsp_prepare(call, sql);
}

bool wsp_append_log_section(const wsp_catalog *catalog, sqlite3_str *json) {
  wsp_call *call = catalog->call;
  if (!wsp_imported_cases(call, catalog->id))
    return false;
  sqlite3_stmt *query = prepare_text(call, wsp_select_log(call, catalog->id, catalog, "1"));
  sqlite3_str_appendall(json, ",\n\"" WSP_LOG_SECTION "\":[");
  for (const char *joint = ""; wsp_step(call, query); joint = ",") {
    log_row row;
    read_log_row(call, query, &row);
    sqlite3_str_appendf(json, "%s\n  {", joint);
    for (int i = 0; i < WSP_IMPORTED_CELLS; i++) {
      if (i > 0 && !row.cells[i].text)
        continue;
      sqlite3_str_appendf(json, "%s\"%s\":", i ? "," : "", log_keys[i]);
      wsp_append_json(call, json, row.cells[i]);
    }
    sqlite3_str_appendall(json, "}");
    if (wsp_tick(&call->context, 1000))
      wsp_memory_fits(&call->context, (size_t)sqlite3_str_length(json));
  }
  sqlite3_str_appendall(json, "]");
  sqlite3_finalize(query);
  return true;
}

typedef struct {
  wsp_call *call;
  wsp_entry_writer writer;
  sqlite3_stmt *given, *stored;
  bool has_row; /* `given` stands on one, which is in `row` */
  log_row row;
} log_section;

enum { GIVEN_TEXT = WSP_IMPORTED_CELLS, GIVEN_IS_ODD };

static sqlite3_stmt *prepare_given_log(wsp_call *call, const char *rows) {
  sqlite3_str *sql = sqlite3_str_new(call->db);
  const char *keys = "''";
  sqlite3_str_appendall(sql, "SELECT ");
  for (int i = 0; i < WSP_IMPORTED_CELLS; i++) {
    sqlite3_str_appendf(sql, "wsp_internal_id(json_extract(cells, '$.%s')), ", log_keys[i]);
    keys = wsp_sql(call, "%s, %Q", keys, log_keys[i]);
  }
  sqlite3_str_appendf(
      sql,
      "substr(value, 1, 200), EXISTS (SELECT 1 FROM json_each(cells) AS c WHERE "
      "c.type <> 'null' AND (c.key NOT IN (%s) OR c.type NOT IN ('text', 'integer', 'real'))) FROM "
      "(SELECT key AS place, "
      "value, iif(type = 'object', value, '{}') AS cells FROM json_each(?1)) ORDER BY 1, place",
      keys);
  sqlite3_stmt *query = wsp_prepare(call, sql);
  wsp_bind_id(call, query, 1, wsp_text_id(rows));
  return query;
}

static void next_given_row(log_section *section) {
  wsp_call *call = section->call;
  if (!(section->has_row = wsp_step(call, section->given)))
    return;
  const char *fault = read_log_row(call, section->given, &section->row);
  if (!fault && !sqlite3_column_int(section->given, GIVEN_IS_ODD))
    return;
  const char *text = wsp_column_text(call, section->given, GIVEN_TEXT);
  section->has_row =
      wsp_refuse(call, "\"" WSP_LOG_SECTION "\" has the row %s, %s", text ? text : "null",
                 fault ? wsp_format(call, "whose %s is missing or cannot be read", fault)
                       : "but a row may have only case_id, step, user, at, state and on_behalf_of, "
                         "each with one value");
}

static bool is_at_case(const log_section *section, wsp_id id) {
  return section->has_row && wsp_same_id(section->row.cells[WSP_IMPORTED_CASE], id);
}

static bool has_same_stored_row(const log_section *section) {
  log_row stored;
  read_log_row(section->call, section->stored, &stored);
  for (int i = 0; i < WSP_IMPORTED_CELLS; i++)
    if (!wsp_same_id(stored.cells[i], section->row.cells[i]))
      return false;
  return true;
}

static bool refuse_other_case(wsp_call *call, const char *id) {
  return wsp_refuse(call,
                    "case '%s' has other acts here, and an import does not overwrite them; keep "
                    "them with json_remove(content, '$." WSP_LOG_SECTION "')",
                    id);
}

static void store_given_case(log_section *section, wsp_id id) {
  wsp_call *call = section->call;
  bool is_old = wsp_bind_id(call, section->stored, 1, id) && wsp_step(call, section->stored),
       more = is_old;
  for (; more && is_at_case(section, id) && has_same_stored_row(section); next_given_row(section))
    more = wsp_step(call, section->stored);
  sqlite3_reset(section->stored);
  if (is_old && (more || is_at_case(section, id)))
    refuse_other_case(call, id.text);
  while (is_at_case(section, id) && wsp_write_entry(&section->writer, section->row.cells))
    next_given_row(section);
}

/* Those that are there but did not begin as an import. */
static bool check_no_case_has_acts(wsp_call *call, wsp_id workflow, const char *rows) {
  const char *imported = wsp_imported_cases(call, workflow);
  const wsp_table tables[] = {WSP_HISTORY, WSP_ASSIGNMENTS, WSP_LEDGER};
  for (int i = 0; i < WSP_COUNT_OF(tables); i++) {
    const wsp_layout *layout = wsp_usable_table(call, tables[i]);
    if (!layout)
      continue;
    sqlite3_stmt *query = prepare_text(
        call,
        wsp_sql(call,
                "SELECT %s || '' AS wsp_case %s AND wsp_case NOT IN %s AND wsp_case IN (SELECT "
                "wsp_internal_id(json_extract(value, '$.case_id')) || '' FROM json_each(?1) WHERE "
                "type = 'object')",
                layout->columns[1], wsp_own_rows(call, tables[i], workflow),
                imported ? imported : "()"));
    const char *clash = wsp_bind_id(call, query, 1, wsp_text_id(rows)) && wsp_step(call, query)
                            ? wsp_column_text(call, query, 0)
                            : NULL;
    if (clash)
      refuse_other_case(call, clash);
    sqlite3_finalize(query);
  }
  return wsp_call_ok(call);
}

bool wsp_store_log_section(wsp_call *call, wsp_id workflow, const char *rows) {
  if (strcmp(rows, "[]") == 0 || !check_no_case_has_acts(call, workflow, rows))
    return wsp_call_ok(call);
  log_section section = {call, .writer = wsp_start_entries(call, workflow)};
  section.stored = prepare_text(call, wsp_select_log(call, workflow, NULL, "case_id = ?1"));
  section.given = prepare_given_log(call, rows);
  wsp_arena mark = call->arena;
  for (next_given_row(&section); section.has_row && wsp_tick(&call->context, 1000);
       wsp_arena_rewind(&call->arena, &mark))
    store_given_case(&section, wsp_copy_id(&call->arena, section.row.cells[WSP_IMPORTED_CASE]));
  sqlite3_finalize(section.given);
  sqlite3_finalize(section.stored);
  return wsp_finish_entries(&section.writer);
}
