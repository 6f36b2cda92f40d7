/* Stores the further columns of users and cases that a document or a sheet brings. */
#include "write/document.h"
#include "write/rows.h"

static bool is_own_column(wsp_table table, const char *key) {
  return wsp_which_word(key, wsp_table_infos[table].columns, WSP_MAX_COLUMNS) >= 0;
}

static bool add_fact_column(wsp_call *call, wsp_table table, const char *key) {
  const char *name = wsp_table_name(table);
  if (!call->options.add_columns)
    return wsp_refuse(call, "%s has no column '%s'; add it, or pass {\"add_columns\":true}", name,
                      key);
  if (!wsp_is_stored(call, table))
    return wsp_refuse(call, "%s is a view, and has no column '%s'; add it to the view", name, key);
  wsp_execute(call, "ALTER TABLE \"%w\".%s ADD COLUMN \"%w\"", wsp_home_of(call, table), name, key);
  wsp_forget_schema(call->connection);
  return wsp_call_snapshot(call);
}

bool wsp_make_room_for_fact(wsp_call *call, wsp_table table, const char *key, bool needed) {
  if (is_own_column(table, key) || !*key || strpbrk(key, "\"\\"))
    return false;
  return wsp_find_column(wsp_usable_table(call, table), key) ||
         ((needed || call->options.add_columns) && add_fact_column(call, table, key));
}

wsp_strings wsp_make_room_for_facts(wsp_call *call, wsp_table table, const char *rows) {
  wsp_strings facts = {0}, keys = {0};
  if (wsp_table_is(table, WSP_HAS_FACTS))
    keys = wsp_query(call,
                     "SELECT c.key, max(c.type <> 'null') FROM json_each(%Q) AS r, "
                     "json_each(iif(r.type = 'object', r.value, '{}')) AS c GROUP BY 1",
                     rows);
  for (int i = 0; i < keys.count && wsp_call_ok(call); i += 2) {
    const char *key = keys.items[i];
    bool has_values = *keys.items[i + 1] == '1';
    if (wsp_make_room_for_fact(call, table, key, has_values))
      (void)WSP_PUSH(&call->arena, &facts, key);
  }
  return facts;
}

/* Numbers are the same however they are stored. */
static void store_fact(wsp_call *call, wsp_id workflow, wsp_table table, const char *rows,
                       const char *key, bool replaced) {
  const wsp_layout *layout = wsp_usable_table(call, table);
  const wsp_table_info *info = &wsp_table_infos[table];
  if (!layout)
    return;
  const char *id = wsp_sql(call, "t.%s", layout->columns[info->unit]),
             *cell = wsp_sql(call, "t.\"%w\"", key);
  const char *given = wsp_sql(call,
                              "(SELECT wsp_internal_id(json_extract(value, '$.%s')) AS wsp_id, "
                              "json_extract(value, '$.\"%q\"') AS wsp_fact "
                              "FROM json_each(%Q) WHERE wsp_fact <> '' LIMIT -1) AS given",
                              info->columns[info->unit], key, rows);
  const char *differs = wsp_sql(
      call,
      "%s IN (wsp_id, wsp_id || '') AND %s AND %s IS NOT wsp_fact AND %s || '' IS NOT wsp_fact || "
      "''",
      id,
      table == WSP_CASES ? wsp_id_test(call, wsp_sql(call, "t.%s", layout->columns[0]), workflow)
                         : "1",
      cell, cell);
  wsp_strings found =
      wsp_query(call, "SELECT wsp_id, %s <> '' FROM %s, %s AS t WHERE %s ORDER BY 2 DESC LIMIT 1",
                cell, given, layout->source, differs);
  if (found.count && ((*found.items[1] == '1' && !replaced) || !wsp_is_stored(call, table)))
    wsp_refuse(call,
               "%s has another %s for %s '%s', and an import does not overwrite it; change it "
               "there, or leave it out",
               info->name, key, info->columns[info->unit], found.items[0]);
  else if (found.count)
    wsp_execute(call, "UPDATE %s AS t SET \"%w\" = wsp_fact FROM %s WHERE %s", layout->source, key,
                given, differs);
}

bool wsp_store_facts(wsp_call *call, wsp_id workflow, wsp_table table, const char *rows,
                     const wsp_strings *facts, bool replaced) {
  wsp_arena mark = call->arena;
  WSP_EACH(key, facts) {
    store_fact(call, workflow, table, rows, *key, replaced);
    wsp_arena_rewind(&call->arena, &mark);
  }
  return wsp_call_ok(call);
}
