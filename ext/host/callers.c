/* Starts from the text of the running statements, and follows the names in it to the views that
 * they read and the triggers that they fire. Whatever is reached and names one of our functions may
 * be the caller. */
#include "host/databases.h"
#include "host/sql_names.h"
#include "host/statements.h"

/* Who answers for a call that some SQL makes. */
typedef struct {
  int database; /* WSP_NOWHERE for the host */
  unsigned char how;
} sql_owner;

typedef struct {
  const char *sql;
  int sees; /* the one database that its names refer to, or WSP_NOWHERE */
  sql_owner owner;
  bool resting; /* it is the host's, and waits while another statement writes */
} sql_text;

typedef struct {
  const char *type, *table, *sql;
} schema_row;

typedef struct {
  WSP_LIST(schema_row) rows;
  bool loaded;
} schema_rows;

typedef struct {
  wsp_call *call;
  wsp_arena *arena;
  bool distrust, roughly;
  wsp_callers *callers;
  WSP_LIST(sql_text) texts;
  schema_rows *schemas; /* per database */
} caller_search;

static const char *copy_column(caller_search *search, sqlite3_stmt *statement, int column) {
  const char *text = wsp_column_text(search->call, statement, column);
  text = wsp_copy_id(search->arena, wsp_text_id(text)).text;
  return text ? text : "";
}

static const schema_rows *schema_of(caller_search *search, int database) {
  wsp_call *call = search->call;
  schema_rows *schema = &search->schemas[database];
  const char *name = wsp_database_name(call, database);
  if (schema->loaded || sqlite3_db_readonly(call->db, name) < 0)
    return schema;
  schema->loaded = true;
  sqlite3_str *sql = sqlite3_str_new(call->db);
  sqlite3_str_appendf(sql, "SELECT type, tbl_name, sql FROM \"%w\".sqlite_master", name);
  sqlite3_stmt *statement = wsp_prepare(call, sql);
  while (wsp_step(call, statement)) {
    schema_row row = {copy_column(search, statement, 0), copy_column(search, statement, 1),
                      copy_column(search, statement, 2)};
    (void)WSP_PUSH(search->arena, &schema->rows, row);
  }
  sqlite3_finalize(statement);
  return schema;
}

/* Returns whether the text is new. */
static bool add_text(caller_search *search, sql_text text) {
  WSP_EACH(known, &search->texts) {
    if (known->sql == text.sql && known->owner.database == text.owner.database &&
        known->resting == text.resting)
      return false;
  }
  return wsp_tick(search->arena->context, search->texts.count) &&
         WSP_PUSH(search->arena, &search->texts, text);
}

static bool row_is(const schema_row *row, const char *type, const char *table) {
  return sqlite3_stricmp(row->type, type) == 0 && sqlite3_stricmp(row->table, table) == 0;
}

static bool refers_to(caller_search *search, const schema_row *row, const char *table) {
  wsp_name_reader reader = {.at = row->sql, .arena = search->arena};
  while (sqlite3_stricmp(row->type, "table") == 0 && wsp_next_name(&reader))
    if (reader.use == WSP_IS_REFERENCED && sqlite3_stricmp(reader.name, table) == 0)
      return true;
  return false;
}

static void reach_view(caller_search *search, int database, const char *name, sql_text from) {
  bool stored = database != WSP_TEMP;
  if (stored && search->roughly) {
    search->callers->of[database] |= search->distrust ? WSP_BY_ITS_SCHEMA : 0;
    return;
  }
  from.sees = stored ? database : WSP_NOWHERE;
  if (stored && search->distrust)
    from.owner = (sql_owner){database, WSP_BY_ITS_SCHEMA};
  const schema_rows *schema = schema_of(search, database);
  for (int i = 0; i < schema->rows.count; i++) {
    from.sql = schema->rows.items[i].sql;
    if (row_is(&schema->rows.items[i], "view", name))
      add_text(search, from);
  }
}

/* A write runs the table's triggers, checks and defaults. `children` receives the tables that it
 * may cascade to. */
typedef WSP_LIST(const char *) table_names;

static void reach_write(caller_search *search, int database, const char *name,
                        table_names *children) {
  bool stored = database != WSP_TEMP;
  sql_text text = {
      NULL, WSP_NOWHERE, {stored ? database : WSP_NOWHERE, WSP_BY_TEMP_TRIGGER}, false};
  const schema_rows *schema = schema_of(search, WSP_TEMP);
  for (int i = 0; stored && i < schema->rows.count; i++) {
    text.sql = schema->rows.items[i].sql;
    if (row_is(&schema->rows.items[i], "trigger", name))
      add_text(search, text);
  }
  if (stored && search->roughly) {
    search->callers->of[database] |= WSP_BY_ITS_SCHEMA;
    return;
  }
  text.sees = stored ? database : WSP_NOWHERE;
  text.owner.how = WSP_BY_ITS_SCHEMA;
  schema = schema_of(search, database);
  bool first_write = false;
  WSP_EACH(row, &schema->rows) {
    text.sql = row->sql;
    if (row_is(row, "table", name))
      first_write = add_text(search, text);
    else if (row_is(row, "trigger", name))
      add_text(search, text);
  }
  for (int i = 0; first_write && i < schema->rows.count; i++)
    if (refers_to(search, &schema->rows.items[i], name))
      (void)WSP_PUSH(search->arena, children, schema->rows.items[i].table);
}

static int resolve_name(caller_search *search, const wsp_name_reader *reader, int sees) {
  wsp_call *call = search->call;
  if (sees != WSP_NOWHERE)
    return sees;
  if (reader->database)
    return wsp_find_database(call->connection, reader->database);
  for (int turn = 0; turn < call->connection->database_count; turn++)
    if (wsp_database_holds(call, wsp_searched(turn), reader->name))
      return wsp_searched(turn);
  return WSP_NOWHERE;
}

static void follow_text(caller_search *search, sql_text text) {
  wsp_call *call = search->call;
  if (call->connection->names_function(text.sql)) {
    if (text.owner.database != WSP_NOWHERE)
      search->callers->of[text.owner.database] |= text.owner.how;
    else
      search->callers->plain |= !text.resting;
  }
  wsp_name_reader reader = {.at = text.sql, .arena = search->arena};
  while (wsp_tick(&call->context, 200) && wsp_next_name(&reader)) {
    bool written = reader.use == WSP_IS_WRITTEN;
    bool matters = written || (reader.use == WSP_IS_READ && (search->distrust || !search->roughly));
    int database = matters ? resolve_name(search, &reader, text.sees) : WSP_NOWHERE;
    if (database == WSP_NOWHERE)
      continue;
    if (!wsp_is_real_table(call, wsp_database_name(call, database), reader.name))
      reach_view(search, database, reader.name, text);
    table_names tables = {0};
    if (written && WSP_PUSH(search->arena, &tables, reader.name))
      for (int i = 0; i < tables.count; i++)
        reach_write(search, database, tables.items[i], &tables);
  }
}

bool wsp_find_callers(wsp_call *call, bool distrust, bool roughly, wsp_callers *callers) {
  wsp_arena scratch = wsp_arena_on(&call->context);
  caller_search search = {call, &scratch, distrust, roughly, callers, {0}, NULL};
  search.schemas = WSP_NEW(&scratch, schema_rows, call->connection->database_count);
  *callers = (wsp_callers){0};
  bool in_write = wsp_inside_a_write(call->db);
  for (sqlite3_stmt *running = NULL; (running = sqlite3_next_stmt(call->db, running));) {
    const char *sql = sqlite3_stmt_busy(running) ? sqlite3_sql(running) : NULL;
    bool resting = in_write && !wsp_is_writing(running);
    if (sql && running != call->connection->helpers[WSP_ENDLESS_POLL] && (distrust || !resting))
      add_text(&search, (sql_text){sql, WSP_NOWHERE, {WSP_NOWHERE, 0}, resting});
  }
  for (int i = 0; i < search.texts.count && wsp_call_ok(call); i++)
    follow_text(&search, search.texts.items[i]);
  wsp_arena_free(&scratch);
  return wsp_call_ok(call);
}
