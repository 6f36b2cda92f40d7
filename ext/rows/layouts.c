/* Finds how each table looks in this database. */
#include "host/databases.h"
#include "host/statements.h"
#include "rows/scan.h"

#include <string.h>

/* The usual reason why a table whose first column is `first` lacks one of ours. */
static const char *likely_cause(const char *first, int count) {
  if (count == 1 && strchr(first, ';'))
    return "it has one column with ';' in its name, so a semicolon file was read as one column; "
           "import it again after .separator ;";
  if (count == 1 && strchr(first, '\t'))
    return "it has one column with tabs in its name, so a tab-separated file was read as one "
           "column; import it again after .mode tabs";
  if (first[0] == '\xFF' || first[0] == '\xFE' || strncmp(first, "\xEF\xBF\xBD", 3) == 0)
    return "it seems to come from a UTF-16 file; convert that to UTF-8 and import it again";
  return "if it was imported, the file's first line must be its header, not a title, a comment "
         "or data";
}

/* People expect a column with one of these names to narrow what a row says. */
static bool looks_heeded(const char *name) {
  static const char *const names[] = {"allowed",  "denied",  "active",   "enabled",
                                      "disabled", "revoked", "deleted",  "starts",
                                      "ends",     "expires", "workflow", "case_id"};
  for (int i = 0; i < WSP_COUNT_OF(names); i++)
    if (wsp_is_word(name, strlen(name), names[i]))
      return true;
  return false;
}

/* Or to stand for an act's `state` or `on_behalf_of`. */
static bool looks_like_part_of_an_act(const wsp_table_info *info, const char *name) {
  return (info == &wsp_table_infos[WSP_ASSIGNMENTS] || info == &wsp_table_infos[WSP_HISTORY]) &&
         (sqlite3_strlike("%behalf%", name, 0) == 0 || sqlite3_stricmp(name, "principal") == 0 ||
          sqlite3_stricmp(name, "status") == 0);
}

/* False if out of memory. */
static bool note_column(wsp_layout *layout, const wsp_table_info *info, const char *name) {
  for (int i = 0; i < info->column_count; i++) {
    if (!wsp_is_word(name, strlen(name), info->columns[i]))
      continue;
    if (!layout->columns[i])
      return (layout->columns[i] = sqlite3_mprintf("\"%w\"", name));
    return layout->complaint ||
           (layout->complaint = sqlite3_mprintf("%s has two columns named '%s'; remove one",
                                                info->name, info->columns[i]));
  }
  return !(looks_heeded(name) || looks_like_part_of_an_act(info, name)) ||
         (layout->ignored =
              sqlite3_mprintf("%z%s'%s'", layout->ignored, layout->ignored ? ", " : "", name));
}

/* Under PRAGMA full_column_names, the table's name comes first. */
static const char *bare_name(const char *name, const wsp_table_info *info) {
  size_t length = strlen(info->name);
  return sqlite3_strnicmp(name, info->name, (int)length) == 0 && name[length] == '.'
             ? name + length + 1
             : name;
}

/* Whether SQLite vouches that the result is a table's column, as builds with column metadata can.
 */
static bool comes_from_table(sqlite3_stmt *statement, int column) {
#ifdef SQLITE_CORE
  (void)statement, (void)column;
  return false;
#else
  return sqlite3_api->column_table_name && sqlite3_column_table_name(statement, column);
#endif
}

static void keep_all_columns(wsp_call *call, sqlite3_stmt *statement, const wsp_table_info *info,
                             wsp_layout *layout) {
  sqlite3_str *names = sqlite3_str_new(call->db);
  for (int i = 0; i < sqlite3_column_count(statement); i++) {
    const char *name = sqlite3_column_name(statement, i);
    name = name ? bare_name(name, info) : "";
    sqlite3_str_append(names, name, *name ? (int)strlen(name) + 1 : 0);
  }
  sqlite3_str_append(names, "", 1);
  wsp_sqlite_ok(call, sqlite3_str_errcode(names));
  layout->all_columns = sqlite3_str_finish(names);
}

/* Returns whether all of them are known to be visible. */
static bool read_columns(wsp_call *call, const wsp_table_info *info, wsp_layout *layout) {
  sqlite3_str *sql = sqlite3_str_new(call->db);
  sqlite3_str_appendf(sql, "SELECT * FROM %s", layout->source);
  sqlite3_stmt *statement = wsp_prepare(call, sql);
  int count = sqlite3_column_count(statement);
  bool visible = true;
  for (int i = 0; i < count && wsp_call_ok(call); i++) {
    const char *name = sqlite3_column_name(statement, i);
    visible &= comes_from_table(statement, i);
    wsp_sqlite_ok(call, name && note_column(layout, info, bare_name(name, info)) ? SQLITE_OK
                                                                                 : SQLITE_NOMEM);
  }
  if (wsp_call_ok(call) && (info->flags & WSP_HAS_FACTS))
    keep_all_columns(call, statement, info, layout);
  for (int i = 0; wsp_call_ok(call) && !layout->complaint && i < info->required; i++) {
    if (layout->columns[i])
      continue;
    const char *first = count ? bare_name(sqlite3_column_name(statement, 0), info) : "";
    layout->complaint = sqlite3_mprintf("%s has no column '%s': %s", info->name, info->columns[i],
                                        likely_cause(first, count));
    wsp_sqlite_ok(call, layout->complaint ? SQLITE_OK : SQLITE_NOMEM);
  }
  sqlite3_finalize(statement);
  return visible;
}

/* An authorizer can make a column read as NULL, and rows would then go unseen. The one sign is that
 * the result is named after the expression, as no true column is. The first result shows that. */
static void check_visible(wsp_call *call, const wsp_table_info *info, wsp_layout *layout) {
  sqlite3_str *sql = sqlite3_str_new(call->db);
  sqlite3_str_appendall(sql, "SELECT (s.one)");
  for (int i = 0; i < info->column_count; i++)
    sqlite3_str_appendf(sql, layout->columns[i] ? ", (t.%s)" : ", 0", layout->columns[i]);
  sqlite3_str_appendf(sql, " FROM (SELECT 1 AS one) AS s, %s AS t", layout->source);
  sqlite3_stmt *statement = wsp_prepare(call, sql);
  for (int i = 0; i < sqlite3_column_count(statement) && wsp_call_ok(call); i++) {
    const char *name = sqlite3_column_name(statement, i);
    wsp_sqlite_ok(call, name ? SQLITE_OK : SQLITE_NOMEM);
    if (!name || (i == 0 && name[0] == '('))
      break;
    if (name[0] == '(')
      wsp_refuse(call, "the authorizer hides column '%s' of %s, so its rows cannot be judged",
                 info->columns[i - 1], info->name);
  }
  sqlite3_finalize(statement);
}

static bool has_binary_key(wsp_call *call, const char *database, const wsp_table_info *info) {
  const char *collation = NULL;
  sqlite3_table_column_metadata(call->db, database, info->name, info->columns[0], NULL, &collation,
                                NULL, NULL, NULL);
  return collation && sqlite3_stricmp(collation, "BINARY") == 0;
}

bool wsp_is_suspended(wsp_call *call, wsp_table table) {
  for (int i = 0; i < call->connection->database_count; i++) {
    const char *database = wsp_database_name(call, i);
    if (wsp_is_real_table(call, database, "wsp_suspended") &&
        wsp_query(
            call,
            "SELECT 1 FROM \"%w\".wsp_suspended WHERE type = 'view' AND name = %Q COLLATE NOCASE",
            database, wsp_table_name(table))
            .count)
      return true;
  }
  return false;
}

static bool examine(wsp_call *call, wsp_table table, wsp_layout *layout) {
  const wsp_table_info *info = &wsp_table_infos[table];
  int database = call->connection->places.of[table];
  layout->exists = database != WSP_NOWHERE;
  /* To take it for empty would let anything through. */
  if (!layout->exists && wsp_is_suspended(call, table))
    wsp_refuse(call, "the view %s is suspended; run SELECT wsp_resume()", info->name);
  if (!layout->exists)
    return wsp_call_ok(call);
  const char *home = wsp_database_name(call, database);
  layout->source = info->source ? sqlite3_mprintf(info->source, home, home)
                                : sqlite3_mprintf("\"%w\".%s", home, info->name);
  if (!wsp_sqlite_ok(call, layout->source ? SQLITE_OK : SQLITE_NOMEM))
    return false;
  layout->binary_key = has_binary_key(call, home, info);
  /* For a view, the metadata speak of the table beneath. */
  if (!read_columns(call, info, layout) || !layout->binary_key)
    check_visible(call, info, layout);
  return wsp_call_ok(call);
}

wsp_layout *wsp_examine_table(wsp_call *call, wsp_table table) {
  wsp_layout *layout = &call->connection->layouts[table];
  if (wsp_call_ok(call) && !layout->examined) {
    wsp_forget_layout(layout); /* a failed attempt may have left part of one */
    layout->examined = examine(call, table, layout);
  }
  return wsp_call_ok(call) ? layout : NULL;
}

wsp_layout *wsp_table_to_read(wsp_call *call, wsp_table table) {
  /* An empty table is examined all the same: its one row may have been taken for its header. */
  wsp_layout *layout = wsp_usable_table(call, table);
  return call->empty_tables >> table & 1 ? NULL : layout;
}

wsp_layout *wsp_usable_table(wsp_call *call, wsp_table table) {
  wsp_layout *layout = wsp_examine_table(call, table);
  const char *name = wsp_table_name(table);
  if (layout && layout->complaint)
    wsp_data_fault(call, name, "%s", layout->complaint);
  else if (layout && !layout->exists && wsp_table_is(table, WSP_REQUIRED))
    wsp_data_fault(
        call, name, "there is no table %s%s; run SELECT wsp_init(), or define it as a view", name,
        call->options.database ? wsp_format(call, " in database '%s'", call->options.database)
                               : "");
  return layout && layout->exists && !layout->complaint ? layout : NULL;
}

const char *wsp_column_sql(const wsp_layout *layout, int column) {
  return layout->columns[column] ? layout->columns[column] : "NULL";
}

const char *wsp_find_column(const wsp_layout *layout, const char *name) {
  for (const char *own = layout ? layout->all_columns : NULL; own && *own; own += strlen(own) + 1)
    if (wsp_same_word(own, name))
      return own;
  return NULL;
}
