/* What the guard on a table of cases has noted for those who read: the further facts that it
 * watches, in wsp_ledger_facts. A row there with no workflow holds for all, and one with no name
 * only says that there is such a table. */
#include "host/databases.h"
#include "host/statements.h"
#include "read/catalog.h"

static void watch_fact(wsp_catalog *catalog, const char *name) {
  wsp_call *call = catalog->call;
  wsp_fact_names *names = &catalog->terms->facts;
  if (wsp_find_fact(names, WSP_OF_CASE, name) >= 0)
    return;
  if (!wsp_find_column(wsp_usable_table(call, WSP_CASES), name))
    wsp_data_fault(call, "wsp_cases",
                   "wsp_cases has no column '%s', which the guard's 'facts' names; call wsp_guard "
                   "with the right one",
                   name);
  else if (names->counts[WSP_OF_CASE] == WSP_MOST_FACTS)
    wsp_data_fault(call, "wsp_guards",
                   "the guard and the conditions of workflow '%s' name more than %d facts of a "
                   "case; join some in one column",
                   catalog->id.text, WSP_MOST_FACTS);
  else if ((name = wsp_copy_id(&call->lasting, wsp_text_id(name)).text))
    names->names[WSP_OF_CASE][names->counts[WSP_OF_CASE]++] = name;
}

bool wsp_read_watched_facts(wsp_catalog *catalog) {
  static const char select[] =
      "SELECT name FROM \"@d\".wsp_ledger_facts WHERE ifnull(workflow, ?1) = ?1";
  wsp_call *call = catalog->call;
  int place = call->connection->places.of[WSP_LEDGER];
  const char *database = place == WSP_NOWHERE ? NULL : wsp_database_name(call, place);
  if (wsp_opening_step(catalog->terms) < 0 || !database ||
      !wsp_is_real_table(call, database, "wsp_ledger_facts"))
    return wsp_call_ok(call);
  sqlite3_stmt *query = wsp_keep_statement(call, select, database, "");
  wsp_bind_id(call, query, 1, (wsp_id){catalog->id.text, catalog->id.length, false});
  while (wsp_step(call, query)) {
    const char *name = wsp_column_text(call, query, 0);
    catalog->has_case_table = true;
    if (name)
      watch_fact(catalog, name);
  }
  wsp_reset_helper(query);
  return wsp_call_ok(call);
}

const char *wsp_select_running_cases(const wsp_catalog *catalog) {
  wsp_call *call = catalog->call;
  int64_t number;
  return wsp_sql(
      call, "SELECT case_id FROM \"%w\".wsp_ledger_cases WHERE running AND workflow = %s",
      wsp_database_name(call, call->connection->places.of[WSP_LEDGER]),
      wsp_sql(call, wsp_id_as_integer(catalog->id, &number) ? "%s" : "%Q", catalog->id.text));
}

bool wsp_is_running(const wsp_catalog *catalog, wsp_id case_id) {
  static const char select[] = "SELECT 1 FROM \"@d\".wsp_ledger_cases WHERE running AND workflow = "
                               "wsp_internal_id(?1) AND case_id = wsp_internal_id(?2)";
  wsp_call *call = catalog->call;
  sqlite3_stmt *query = wsp_keep_statement(
      call, select, wsp_database_name(call, call->connection->places.of[WSP_LEDGER]), "");
  bool found = wsp_bind_id(call, query, 1, catalog->id) && wsp_bind_id(call, query, 2, case_id) &&
               wsp_step(call, query);
  wsp_reset_helper(query);
  return found;
}
