/* Stores the JSON format.
 *
 * The organization's tables and the histories are not this import's to overwrite: other workflows
 * depend on the first, and the second is evidence. Their rows come in units, such as one grouping,
 * one role's members or one case. A unit is added if it is new, and must be the same if it is not.
 */
#include "write/document.h"
#include "write/store.h"

#include <string.h>

/* Statements here have the workflow as parameters 1 and 2 to find it by, and 3 to store. */
enum { WORKFLOW_PARAMETER = 3, ROWS_PARAMETER = 4 };
enum { SEQUENCE_COLUMN = 2, STEP_COLUMN, STATE_COLUMN = 5 };

typedef struct {
  const char *sections[WSP_TABLES], *log;
  bool ours, versioned;
} document_outline;

typedef struct {
  wsp_call *call;
  wsp_id workflow;
  wsp_table table;
  const wsp_table_info *info;
  const wsp_layout *layout;
  const char *rows;
  bool from_sheet;
  bool renumbered; /* of a history: only the order of its sequences is kept */
} section;

static bool read_section(wsp_call *call, const wsp_member *member, void *state) {
  document_outline *outline = state;
  int64_t version = 0;
  if (strcmp(member->key, "format") == 0) {
    outline->ours = sqlite3_stricmp(wsp_member_text(call, member), "wspext") == 0;
    return true;
  }
  if (strcmp(member->key, "version") == 0)
    return (outline->versioned = wsp_value_whole(call, member->value, 1, WSP_DOCUMENT_VERSION,
                                                 &version) == WSP_PRESENT) ||
           wsp_refuse(call, "this release reads JSON documents up to version %d; upgrade wspext",
                      WSP_DOCUMENT_VERSION);
  const char **rows = strcmp(member->key, WSP_LOG_SECTION) == 0 ? &outline->log : NULL;
  for (wsp_table table = 0; table < WSP_TABLES; table++)
    if (wsp_is_users_table(table) && strcmp(member->key, wsp_section_name(table)) == 0)
      rows = &outline->sections[table];
  if (!rows)
    return wsp_refuse(call,
                      "unknown key \"%s\" in the document; wsp_export(workflow, 'json') shows "
                      "the form",
                      member->key);
  if (member->type != 'a' || *rows)
    return wsp_refuse(call, "\"%s\" must be one array of rows", member->key);
  return (*rows = wsp_member_text(call, member)) != NULL;
}

/* Runs the statement. Returns its first row's first cell, or NULL. */
static const char *run_on_section(const section *part, sqlite3_str *sql) {
  wsp_call *call = part->call;
  sqlite3_stmt *statement = wsp_prepare(call, sql);
  const char *found = NULL;
  if (wsp_bind_key(call, statement, part->workflow) &&
      wsp_bind_id(call, statement, WORKFLOW_PARAMETER, part->workflow) &&
      wsp_bind_id(call, statement, ROWS_PARAMETER, wsp_text_id(part->rows)) &&
      wsp_step(call, statement))
    found = wsp_keep_text(call, wsp_column_text(call, statement, 0));
  sqlite3_finalize(statement);
  return found;
}

/* A misspelt key would otherwise drop a bound or a grouping without a word. */
static bool check_rows(const section *part, const wsp_strings *facts) {
  sqlite3_str *sql = sqlite3_str_new(part->call->db);
  sqlite3_str_appendall(sql, "SELECT substr(quote(r.value), 1, 200) FROM json_each(?4) AS r WHERE "
                             "CASE WHEN r.type <> 'object' THEN 1 ELSE EXISTS (SELECT 1 FROM "
                             "json_each(r.value) AS c WHERE c.type <> 'null' AND c.key NOT IN (''");
  wsp_text names = wsp_text_in(&part->call->arena);
  for (int i = wsp_first_column_kept(part->table); i < part->info->column_count; i++) {
    if (!part->layout->columns[i])
      continue;
    sqlite3_str_appendf(sql, ", '%s'", part->info->columns[i]);
    wsp_print(&names, "%s%s", names.length ? ", " : "", part->info->columns[i]);
  }
  WSP_EACH(fact, facts)
    sqlite3_str_appendf(sql, ", %Q", *fact);
  sqlite3_str_appendall(sql, ")) END");
  const char *row = run_on_section(part, sql);
  return row ? wsp_refuse(part->call,
                          "\"%s\" has the row %s, but a row must be an object with only "
                          "the columns of %s: %s",
                          wsp_section_name(part->table), row, part->info->name, wsp_string(&names))
             : wsp_call_ok(part->call);
}

/* A cell as SQL, in the table or in a row of the document. */
static const char *cell_sql(const section *part, int column, bool stored) {
  if (stored)
    return wsp_column_sql(part->layout, column);
  if (wsp_is_own_workflow_column(part->table, column))
    return "CASE json_type(value, '$.workflow') WHEN 'true' THEN ?3 ELSE json_extract(value, "
           "'$.workflow') END";
  return wsp_format(part->call, "json_extract(value, '$.%s')", part->info->columns[column]);
}

/* A number that sorts as the sequence does, or NULL. A claim that has none comes last. Julian days
 * and milliseconds become seconds, within the bounds of wsp_value_sequence, unless other rows show
 * that the numbers are a counter's that passes through them. */
static const char *order_sql(const section *part, bool stored) {
  const char *cell = cell_sql(part, SEQUENCE_COLUMN, stored);
  const char *no_count = wsp_format(part->call, "NOT EXISTS (SELECT 1 FROM %s WHERE %s + 0",
                                    stored ? part->layout->source : "json_each(?4)", cell);
  const char *number = wsp_format(
      part->call,
      "CASE WHEN %s + 0 >= 2441744.9074 AND %s + 0 < 2524593.5 AND %s BETWEEN 2524593.5 AND "
      "99999999) THEN (%s - 2440587.5) * 86400 WHEN %s + 0 >= 253402300800 AND %s + 0 < "
      "7258118400000 AND %s BETWEEN 1e11 AND 253402300799) THEN %s / 1000.0 ELSE %s + 0 END",
      cell, cell, no_count, cell, cell, cell, no_count, cell, cell);
  return wsp_format(
      part->call,
      "CASE WHEN CAST(%s AS NUMERIC) = %s THEN %s WHEN instr(wsp_internal_time(%s), "
      "'-') = 5 THEN (julianday(wsp_internal_time(%s)) - 2440587.5) * 86400 WHEN %s IS "
      "NULL AND wsp_internal_state(%s) = 'claimed' THEN 1e300 END",
      cell, cell, number, cell, cell, cell, cell_sql(part, STATE_COLUMN, stored));
}

/* Rows with one sequence get one rank. Times within a millisecond are in the order of their text.
 */
static const char *rank_sql(const section *part, bool stored, bool in_its_case) {
  const char *id = cell_sql(part, 1, stored);
  return wsp_format(part->call,
                    "dense_rank() OVER (%s ORDER BY %s, ifnull(%s, %s) || '', %s || '')",
                    in_its_case ? wsp_format(part->call, "PARTITION BY %s || ''", id) : "",
                    order_sql(part, stored), cell_sql(part, SEQUENCE_COLUMN, stored),
                    cell_sql(part, STEP_COLUMN, stored), id);
}

/* A cell in the form in which it is compared: 7 equals '7', a history may have been renumbered, and
 * deputies and labels for each workflow are units of their own. */
static const char *compared_sql(const section *part, int column, bool stored) {
  if (part->table == WSP_HISTORY && column == SEQUENCE_COLUMN)
    return wsp_format(part->call, "iif(%s, 0, %s)",
                      wsp_is_from_ledger(part->call, part->workflow, cell_sql(part, 1, stored)),
                      rank_sql(part, stored, true));
  const char *cell = wsp_format(part->call, "nullif(%s || '', '')", cell_sql(part, column, stored));
  if (!wsp_table_is(part->table, WSP_MAY_NAME_WORKFLOW) || column != part->info->unit)
    return cell;
  if (part->table == WSP_LABELS)
    cell = wsp_format(part->call, "%s || ''' of kind ''' || ifnull(%s, '')", cell,
                      cell_sql(part, 0, stored));
  return wsp_format(part->call, "%s || ifnull(''' in workflow ''' || nullif(%s, ''), '')", cell,
                    cell_sql(part, part->info->column_count - 1, stored));
}

/* Defines `given` and `stored`, with columns c0, c1 and so on. A guarded case is compared as an
 * export would write it. */
static void append_both_sides(sqlite3_str *sql, const section *whole) {
  section shown = *whole, *part = &shown;
  if (part->table == WSP_HISTORY &&
      !(shown.layout = wsp_layout_with_ledger(part->call, WSP_HISTORY, part->workflow, NULL)))
    return;
  for (int stored = 0; stored < 2; stored++) {
    sqlite3_str_appendall(sql, stored ? "), stored AS (SELECT 0" : "WITH given AS (SELECT 0");
    for (int i = wsp_first_column_kept(part->table); i < part->info->column_count; i++)
      sqlite3_str_appendf(sql, ", %s AS c%d", compared_sql(part, i, stored), i);
    sqlite3_str_appendf(sql, " FROM %s", stored ? part->layout->source : "json_each(?4)");
  }
  if (part->info->ownership == WSP_OF_CASES) {
    sqlite3_str_appendall(sql, " WHERE ");
    wsp_append_key_test(sql, part->layout, part->workflow);
  }
  sqlite3_str_appendall(sql, ") ");
}

/* Returns whether the section has a unit that is new. */
static bool check_units(const section *part) {
  int unit = part->info->unit;
  sqlite3_str *sql = sqlite3_str_new(part->call->db);
  append_both_sides(sql, part);
  sqlite3_str_appendf(
      sql,
      "SELECT c%d FROM (SELECT * FROM (SELECT * FROM given EXCEPT SELECT * FROM "
      "stored) UNION ALL SELECT * FROM (SELECT * FROM stored EXCEPT SELECT * FROM "
      "given)) WHERE c%d IN (SELECT c%d FROM given INTERSECT SELECT c%d FROM stored)",
      unit, unit, unit, unit);
  const char *clash = run_on_section(part, sql);
  if (clash && part->from_sheet)
    return wsp_refuse(part->call, "%s already has other rows for %s '%s'; %s", part->info->name,
                      part->info->columns[unit], clash,
                      part->info->ownership == WSP_OF_CASES
                          ? "an import never overwrites a case"
                          : "pass {\"replace\":true} to replace them");
  if (clash)
    return wsp_refuse(part->call,
                      "%s already has other rows for %s '%s', and an import does not overwrite "
                      "them; delete them, or keep them with json_remove(content, '$.%s')",
                      part->info->name, part->info->columns[unit], clash,
                      wsp_section_name(part->table));
  sql = sqlite3_str_new(part->call->db);
  append_both_sides(sql, part);
  sqlite3_str_appendf(sql, "SELECT ifnull(c%d, '') FROM given EXCEPT SELECT c%d FROM stored", unit,
                      unit);
  return run_on_section(part, sql) != NULL;
}

/* wsp_init's table has one run of integers for all cases. Where the given sequences do not fit into
 * that, they go after the last. */
static bool must_renumber(const section *part) {
  wsp_call *call = part->call;
  const char *type = NULL, *cell = cell_sql(part, SEQUENCE_COLUMN, false);
  int is_key = 0;
  int code =
      sqlite3_table_column_metadata(call->db, wsp_home_of(call, WSP_HISTORY), part->info->name,
                                    "sequence", &type, NULL, NULL, &is_key, NULL);
  bool integer_key = code != SQLITE_ERROR && wsp_sqlite_ok(call, code) && is_key && type &&
                     sqlite3_stricmp(type, "INTEGER") == 0;
  sqlite3_str *sql = sqlite3_str_new(call->db);
  sqlite3_str_appendf(
      sql, "SELECT substr(value, 1, 200) FROM json_each(?4) WHERE coalesce(%s, %s) IS NULL",
      order_sql(part, false), integer_key ? "NULL" : cell);
  const char *row = run_on_section(part, sql);
  if (row)
    wsp_refuse(call,
               "\"history\" has the row %s, whose sequence must be a number or a time such as "
               "2027-03-04T09:30:00+01:00",
               row);
  sql = sqlite3_str_new(call->db);
  sqlite3_str_appendf(
      sql,
      "SELECT 1 FROM json_each(?4) GROUP BY %s HAVING count(*) > 1 OR typeof(%s) <> "
      "'integer' OR %s IN (SELECT %s FROM %s)",
      cell, cell, cell, cell_sql(part, SEQUENCE_COLUMN, true), part->layout->source);
  return run_on_section(part, sql) && integer_key;
}

static void insert_rows(const section *part) {
  const wsp_table_info *info = part->info;
  sqlite3_str *sql = wsp_start_insert(part->call, part->table);
  if (!sql)
    return;
  if (info->ownership != WSP_DEFINITION)
    append_both_sides(sql, part);
  sqlite3_str_appendall(sql, "SELECT DISTINCT ");
  for (int i = 0; i < info->column_count; i++) {
    if (i < wsp_first_column_kept(part->table))
      sqlite3_str_appendall(sql, "?3");
    else if (part->renumbered && i == SEQUENCE_COLUMN)
      sqlite3_str_appendf(sql, ", (SELECT ifnull(max(%s), 0) FROM %s) + %s",
                          cell_sql(part, i, true), part->layout->source,
                          rank_sql(part, false, false));
    else if (part->layout->columns[i])
      sqlite3_str_appendf(sql, "%s%s", i ? ", " : "", cell_sql(part, i, false));
  }
  sqlite3_str_appendall(sql, " FROM json_each(?4)");
  if (info->ownership != WSP_DEFINITION)
    sqlite3_str_appendf(
        sql, " WHERE ifnull(%s, '') NOT IN (SELECT c%d FROM stored WHERE c%d IS NOT NULL)",
        compared_sql(part, info->unit, false), info->unit, info->unit);
  run_on_section(part, sql);
}

static void delete_units(const section *part) {
  sqlite3_str *sql = sqlite3_str_new(part->call->db);
  sqlite3_str_appendf(sql, "DELETE FROM %s WHERE %s IN (SELECT %s FROM json_each(?4))",
                      part->layout->source, compared_sql(part, part->info->unit, true),
                      compared_sql(part, part->info->unit, false));
  run_on_section(part, sql);
}

static bool check_none_is_from_log(const section *part) {
  bool has_acts = part->table == WSP_HISTORY || part->table == WSP_ASSIGNMENTS;
  const char *imported = has_acts ? wsp_imported_cases(part->call, part->workflow) : NULL;
  if (!imported)
    return true;
  sqlite3_str *sql = sqlite3_str_new(part->call->db);
  sqlite3_str_appendf(sql, "SELECT %s || '' AS given FROM json_each(?4) WHERE given IN %s",
                      cell_sql(part, 1, false), imported);
  const char *clash = run_on_section(part, sql);
  return !clash || wsp_refuse(part->call,
                              "case '%s' is in wsp_ledger already, from a log, and an import never "
                              "overwrites a case; leave it out",
                              clash);
}

bool wsp_store_section(wsp_call *call, wsp_id id, wsp_table table, const char *rows,
                       bool from_sheet) {
  const wsp_strings facts = wsp_make_room_for_facts(call, table, rows);
  const wsp_layout *layout = wsp_usable_table(call, table);
  section part = {call, id, table, &wsp_table_infos[table], layout, rows, from_sheet, false};
  if (!part.layout || !check_rows(&part, &facts) || !check_none_is_from_log(&part))
    return wsp_call_ok(call);
  bool replaces = from_sheet && call->options.replace && part.info->ownership == WSP_ORGANIZATION;
  if (replaces && table != WSP_USERS)
    delete_units(&part);
  if (part.info->ownership == WSP_DEFINITION || check_units(&part)) {
    part.renumbered = table == WSP_HISTORY && must_renumber(&part);
    insert_rows(&part);
  }
  return wsp_store_facts(call, id, table, rows, &facts, replaces);
}

bool wsp_store_document(wsp_call *call, wsp_id id, const char *json) {
  document_outline outline = {0};
  if (!wsp_each_member(call, json, read_section, &outline))
    return false;
  if (!outline.ours || !outline.versioned)
    return wsp_refuse(call, "a JSON document needs \"format\":\"wspext\" and a \"version\"");
  for (wsp_table table = 0; table < WSP_TABLES; table++)
    if (outline.sections[table])
      wsp_store_section(call, id, table, outline.sections[table], false);
  if (outline.log && wsp_call_ok(call))
    wsp_store_log_section(call, id, outline.log);
  return wsp_call_ok(call);
}
