/* SQLite will not remake a table that a view reads, and drops a table's triggers with it. So both
 * wait out a migration in the table wsp_suspended of their own database, where a crash cannot lose
 * them. */
#include "guard/guard.h"
#include "host/databases.h"
#include "host/sql_names.h"

enum { OBJECT_TYPE, OBJECT_NAME, OBJECT_TABLE, OBJECT_SQL, OBJECT_CELLS };

static bool is_among_names(const wsp_strings *names, const char *name) {
  for (int i = 0; i < names->count; i++)
    if (sqlite3_stricmp(names->items[i], name) == 0)
      return true;
  return false;
}

/* Ours by name, or calling wspext, or standing on a view that is put aside. */
static bool must_go_aside(wsp_call *call, const char *const *object, const wsp_strings *views) {
  if (sqlite3_strnicmp(object[OBJECT_NAME], "wsp_", 4) == 0 ||
      call->connection->names_function(object[OBJECT_SQL]) ||
      is_among_names(views, object[OBJECT_TABLE]))
    return true;
  wsp_name_reader reader = {.at = object[OBJECT_SQL], .arena = &call->arena};
  while (wsp_next_name(&reader))
    if (is_among_names(views, reader.name))
      return true;
  return false;
}

/* `views` gathers those of all the databases, since a TEMP view may read any. */
static int suspend_in(wsp_call *call, const char *database, wsp_strings *views) {
  wsp_strings all = wsp_query(call,
                              "SELECT type, name, tbl_name, sql FROM \"%w\".sqlite_master WHERE "
                              "type IN ('view', 'trigger') ORDER BY rowid",
                              database);
  bool *chosen = WSP_NEW(&call->arena, bool, all.count);
  int count = 0;
  for (int before = -1; chosen && before != count;) {
    before = count;
    for (int i = 0; i < all.count && wsp_tick(&call->context, 1000); i += OBJECT_CELLS) {
      if (chosen[i] || !(chosen[i] = must_go_aside(call, all.items + i, views)))
        continue;
      count++;
      if (strcmp(all.items[i + OBJECT_TYPE], "view") == 0)
        (void)WSP_PUSH(&call->arena, views, all.items[i + OBJECT_NAME]);
    }
  }
  if (count)
    wsp_execute(call,
                "CREATE TABLE IF NOT EXISTS \"%w\".wsp_suspended(type, name, table_name, sql, "
                "UNIQUE (type, name))",
                database);
  for (int i = 0; count && i < all.count; i += OBJECT_CELLS) {
    const char *const *object = all.items + i;
    if (chosen[i] && wsp_execute(call, "REPLACE INTO \"%w\".wsp_suspended VALUES (%Q, %Q, %Q, %Q)",
                                 database, object[OBJECT_TYPE], object[OBJECT_NAME],
                                 object[OBJECT_TABLE], object[OBJECT_SQL]))
      wsp_execute(call, "DROP %s IF EXISTS \"%w\".\"%w\"", object[OBJECT_TYPE], database,
                  object[OBJECT_NAME]);
  }
  return count;
}

/* Main, then the attached databases that have tables of ours, then temp. */
static const char *database_in_turn(wsp_call *call, int turn) {
  int count = call->connection->database_count;
  int database = turn == 0 ? WSP_MAIN : turn == count - 1 ? WSP_TEMP : turn + 1;
  const char *name = wsp_database_name(call, database);
  bool ours = database < WSP_FIRST_ATTACHED || wsp_is_real_table(call, name, "wsp_suspended");
  for (wsp_table table = 0; !ours && table < WSP_TABLES; table++)
    ours = wsp_database_has(call, database, table);
  return ours && (database < WSP_FIRST_ATTACHED || sqlite3_db_readonly(call->db, name) == 0) ? name
                                                                                             : NULL;
}

int wsp_suspend_guards(wsp_transaction *transaction) {
  wsp_call *call = transaction->call;
  wsp_strings views = {0};
  int count = 0;
  for (int turn = 0; wsp_list_databases(call) && turn < call->connection->database_count; turn++) {
    const char *database = database_in_turn(call, turn);
    count += database ? suspend_in(call, database, &views) : 0;
  }
  return count;
}

/* Says which object SQLite's complaint is about. */
static bool explain_failure(wsp_call *call, const char *const *object) {
  if (call->code != SQLITE_ERROR)
    return wsp_call_ok(call);
  char complaint[WSP_MESSAGE_SIZE];
  memcpy(complaint, call->context.message, sizeof complaint);
  call->context.status = WSP_OK;
  return wsp_refuse(call,
                    "%s '%s' no longer fits: %s; make it anew or delete its row of "
                    "wsp_suspended, and then resume",
                    object[OBJECT_TYPE], object[OBJECT_NAME], complaint);
}

/* One that has been made anew meanwhile stays as it is. SQLite checks neither kind until it is
 * used. */
static void restore_object(wsp_call *call, const char *database, const char *const *object) {
  const char *type = strcmp(object[OBJECT_TYPE], "view") == 0 ? "VIEW" : "TRIGGER";
  const char *start = wsp_sql(call, "CREATE %s ", type);
  if (strncmp(object[OBJECT_SQL], start, strlen(start)) != 0)
    wsp_refuse(call, "wsp_suspended has a row for '%s' that wsp_suspend did not write; delete it",
               object[OBJECT_NAME]);
  else if (!wsp_query(
                call,
                "SELECT 1 FROM \"%w\".sqlite_master WHERE type = %Q AND name = %Q COLLATE NOCASE",
                database, object[OBJECT_TYPE], object[OBJECT_NAME])
                .count)
    wsp_execute(call, "%s\"%w\".%s", start, database, object[OBJECT_SQL] + strlen(start));
}

static void try_object(wsp_call *call, const char *database, const char *const *object) {
  const char *table = object[OBJECT_TABLE];
  if (strcmp(object[OBJECT_TYPE], "view") == 0) {
    wsp_execute(call, "SELECT * FROM \"%w\".\"%w\" LIMIT 0", database, table);
    return;
  }
  wsp_strings sets = wsp_is_real_table(call, database, table)
                         ? wsp_query(call,
                                     "SELECT group_concat(printf('\"%%w\" = NULL', name)) FROM "
                                     "pragma_table_info(%Q, %Q)",
                                     table, database)
                         : (wsp_strings){0};
  const char *const writes[] = {"INSERT INTO \"%w\".\"%w\" DEFAULT VALUES",
                                "DELETE FROM \"%w\".\"%w\"", "UPDATE \"%w\".\"%w\" SET %s"};
  for (int i = 0; sets.count && i < WSP_COUNT_OF(writes); i++) {
    sqlite3_str *sql = sqlite3_str_new(call->db);
    sqlite3_str_appendf(sql, writes[i], database, table, sets.items[0]);
    sqlite3_finalize(wsp_prepare(call, sql));
  }
}

static int resume_in(wsp_transaction *transaction, const char *database) {
  wsp_call *call = transaction->call;
  int count = wsp_query(call, "SELECT 1 FROM \"%w\".wsp_suspended", database).count;
  if (count && wsp_is_real_table(call, database, "wsp_guards"))
    wsp_renew_guards(transaction, database);
  wsp_strings all = wsp_query(
      call,
      "SELECT type, name, table_name, sql FROM \"%w\".wsp_suspended ORDER BY type DESC, rowid",
      database);

  for (int pass = 0; pass < 2 && wsp_call_ok(call); pass++) {
    for (int i = 0; i < all.count; i += OBJECT_CELLS) {

      (pass ? try_object : restore_object)(call, database, all.items + i);
      if (!explain_failure(call, all.items + i))
        return 0;
    }
  }
  wsp_execute(call, "DELETE FROM \"%w\".wsp_suspended", database);
  return count;
}

int wsp_resume_guards(wsp_transaction *transaction) {
  wsp_call *call = transaction->call;
  int count = 0;
  for (int turn = 0; wsp_list_databases(call) && turn < call->connection->database_count; turn++) {
    const char *database = database_in_turn(call, turn);
    if (database && wsp_execute(call, "SELECT 1 FROM \"%w\".sqlite_master LIMIT 1", database) &&
        wsp_is_real_table(call, database, "wsp_suspended"))
      count += resume_in(transaction, database);
  }
  return count;
}
