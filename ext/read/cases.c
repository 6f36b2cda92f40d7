/* Every case of a workflow, from one query that sorts their tables together. */
#include "host/databases.h"
#include "host/statements.h"
#include "read/stored_case.h"

enum { SORT_KEY, SOURCE, FIRST_CELL };

/* A row of wsp_cases has its facts after its own cells. */
static int cells_in_row(const wsp_catalog *catalog, wsp_table table) {
  return wsp_table_infos[table].column_count +
         (table == WSP_CASES ? catalog->facts[WSP_OF_CASE].further.count : 0);
}

static void append_cells(sqlite3_str *sql, const wsp_catalog *catalog, wsp_table table,
                         const wsp_layout *layout) {
  int widest = 0;
  WSP_EACH_TABLE(other, WSP_STARTS_CASE | WSP_TELLS_OF_CASE)
    if (wsp_table_to_read(catalog->call, other))
      widest = WSP_MAX(widest, cells_in_row(catalog, other));
  sqlite3_str_appendf(sql, ", %d", (int)table);
  for (int i = 0; i < wsp_table_infos[table].column_count; i++)
    sqlite3_str_appendf(sql, ", %s", wsp_column_sql(layout, i));
  if (table == WSP_CASES)
    sqlite3_str_appendall(sql, catalog->facts[WSP_OF_CASE].further.sql);
  for (int i = cells_in_row(catalog, table); i < widest; i++)
    sqlite3_str_appendall(sql, ", NULL");
}

/* What of the cases' rows a query is to give. */
typedef struct {
  bool whole;            /* each row's table and cells, and not only its case id */
  const char *case_test; /* NULL, or what follows a case id in a test of it */
} case_query;

static void append_source(sqlite3_str *sql, const wsp_catalog *catalog, wsp_table table,
                          case_query query) {
  const wsp_layout *layout = wsp_usable_table(catalog->call, table);
  sqlite3_str_appendf(sql, "SELECT wsp_internal_id(%s) COLLATE BINARY AS id", layout->columns[1]);
  if (query.whole)
    append_cells(sql, catalog, table, layout);
  sqlite3_str_appendf(sql, " FROM %s WHERE ", layout->source);
  wsp_append_spellings(sql, layout);
  if (query.case_test)
    sqlite3_str_appendf(sql, " AND %s %s", layout->columns[1], query.case_test);
}

/* An import stores each id in one spelling, so its entries come by the ledger's index with no sort.
 * Only the first of a case need be a row of the result: the function takes in the others. */
static void append_ledger(sqlite3_str *sql, const wsp_catalog *catalog) {
  wsp_call *call = catalog->call;
  const wsp_layout *layout = wsp_usable_table(call, WSP_LEDGER);
  bool has_guards = wsp_is_real_table(
      call, wsp_database_name(call, call->connection->places.of[WSP_LEDGER]), "wsp_guards");
  if (has_guards) {
    append_source(sql, catalog, WSP_LEDGER, (case_query){.whole = true});
    sqlite3_str_appendall(sql, " AND source NOT NULL UNION ALL ");
  }
  sqlite3_str_appendall(sql, "SELECT case_id AS id");
  append_cells(sql, catalog, WSP_LEDGER, layout);
  sqlite3_str_appendf(
      sql,
      " FROM %s WHERE workflow = wsp_internal_id(?1) AND (source %s (state <> 'done' OR "
      "on_behalf_of NOT NULL OR wsp_internal_entry(case_id, sequence, step, user, %s)))",
      layout->source, has_guards ? "IS NULL AND" : "NOT NULL OR",
      catalog->skips_times ? "NULL" : "at");
}

/* Appends a compound SELECT of each row's case id, the same for 7 and '7'. False if there is no
 * table to read. */
static bool append_sources(sqlite3_str *sql, const wsp_catalog *catalog, bool whole,
                           const char *case_test) {
  const char *joint = "";
  WSP_EACH_TABLE(table, WSP_STARTS_CASE | WSP_TELLS_OF_CASE) {
    if ((!whole && (table == WSP_WAIVERS || table == WSP_LEDGER)) ||
        !wsp_table_to_read(catalog->call, table))
      continue;
    sqlite3_str_appendall(sql, joint);
    if (table == WSP_LEDGER && !case_test)
      append_ledger(sql, catalog);
    else
      append_source(sql, catalog, table, (case_query){whole, case_test});
    joint = " UNION ALL ";
  }
  return *joint;
}

/* Takes over `sql`. NULL if it has no `sources`. */
static sqlite3_stmt *start_query(const wsp_catalog *catalog, sqlite3_str *sql, bool sources) {
  if (!sources) {
    sqlite3_free(sqlite3_str_finish(sql));
    return NULL;
  }
  sqlite3_stmt *statement = wsp_prepare(catalog->call, sql);
  if (sqlite3_bind_parameter_count(statement) == 1) /* it reads imported entries alone */
    wsp_bind_id(catalog->call, statement, 1, catalog->id);
  else
    wsp_bind_spellings(catalog->call, statement, catalog->id);
  return statement;
}

static bool has_text_ids(const wsp_catalog *catalog, bool in_any_table) {
  sqlite3_str *sql = sqlite3_str_new(catalog->call->db);
  sqlite3_stmt *statement =
      start_query(catalog, sql, append_sources(sql, catalog, in_any_table, ">= ''"));
  bool found = wsp_step(catalog->call, statement);
  sqlite3_finalize(statement);
  return found;
}

bool wsp_find_lookalike_cases(const wsp_catalog *catalog, wsp_ids *ids) {
  wsp_call *call = catalog->call;
  if (!has_text_ids(catalog, false))
    return wsp_call_ok(call);
  sqlite3_str *sql = sqlite3_str_new(call->db);
  sqlite3_str_appendall(sql, "SELECT id FROM (");
  append_sources(sql, catalog, false, NULL);
  sqlite3_str_appendall(
      sql, ") WHERE wsp_internal_likeness(id) IN (SELECT wsp_internal_likeness(id) FROM (");
  append_sources(sql, catalog, false, NULL);
  sqlite3_str_appendall(sql, ") GROUP BY 1 HAVING min(id) <> max(id))");
  sqlite3_stmt *statement = start_query(catalog, sql, true);
  while (wsp_step(call, statement)) {
    wsp_digits digits;
    wsp_id id;
    if (wsp_value_id(call, sqlite3_column_value(statement, 0), digits, &id) == WSP_PRESENT)
      wsp_add_id(ids, id);
  }
  sqlite3_finalize(statement);
  return wsp_call_ok(call);
}

/* SQL for a test that follows a case id. An integer may be stored as text too. */
static const char *test_for_running(const wsp_catalog *catalog) {
  const char *running = wsp_select_running_cases(catalog);
  if (!has_text_ids(catalog, true))
    return wsp_sql(catalog->call, "IN (%s)", running);
  return wsp_sql(
      catalog->call,
      "IN (%s UNION ALL SELECT case_id || '' FROM (%s) WHERE typeof(case_id) = 'integer')", running,
      running);
}

bool wsp_open_cases(wsp_case_stream *stream, wsp_catalog *catalog, bool only_running) {
  wsp_call *call = catalog->call;
  *stream = (wsp_case_stream){catalog, NULL, false, wsp_has_rows(call, WSP_CASES, catalog->id)};
  const char *case_test = only_running ? test_for_running(catalog) : NULL;
  sqlite3_str *sql = sqlite3_str_new(call->db);
  bool sources = append_sources(sql, catalog, true, case_test);
  sqlite3_str_appendall(sql, " ORDER BY 1");
  stream->statement = start_query(catalog, sql, sources);
  stream->has_row = wsp_step(call, stream->statement);
  return wsp_call_ok(call);
}

/* Under the option `before`: whether it has an earlier row, or that cannot be told. */
static bool has_begun(const wsp_stored_case *stored) {
  const wsp_case *the_case = &stored->the_case;
  for (int i = 0; the_case->before && i < the_case->records.count; i++)
    if (wsp_compare_sequences(the_case->records.items[i].sequence, *the_case->before) < 0)
      return true;
  return stored->has_faulty_row || stored->scales == (WSP_A_COUNT | WSP_A_TIME);
}

typedef struct wsp_case_in_hand {
  wsp_stored_case *stored;
  bool is_number; /* its id spells this one */
  int64_t number;
} case_in_hand;

static bool is_in_hand(const case_in_hand *hand, sqlite3_value *case_id) {
  wsp_digits digits;
  wsp_id id;
  if (sqlite3_value_type(case_id) == SQLITE_INTEGER)
    return hand->is_number && sqlite3_value_int64(case_id) == hand->number;
  return wsp_value_id(hand->stored->catalog->call, case_id, digits, &id) == WSP_PRESENT &&
         wsp_same_id(hand->stored->id, id);
}

/* True for an entry that it leaves to be read as a row. */
void wsp_take_imported_entry(sqlite3_context *context, int count, sqlite3_value **values) {
  const case_in_hand *hand = ((wsp_connection *)sqlite3_user_data(context))->case_in_hand;
  (void)count;
  bool is_taken = hand && is_in_hand(hand, values[0]) &&
                  wsp_tick(&hand->stored->catalog->call->context, 100) &&
                  wsp_read_imported_entry(hand->stored, values + 1);
  sqlite3_result_int(context, !is_taken);
}

static bool step_within_case(wsp_case_stream *stream, wsp_stored_case *stored) {
  wsp_call *call = stream->catalog->call;
  case_in_hand hand = {.stored = stored};
  hand.is_number = stored->is_imported && wsp_id_as_integer(stored->id, &hand.number);
  call->connection->case_in_hand = &hand;
  bool has_row = wsp_step(call, stream->statement);
  call->connection->case_in_hand = NULL;
  return has_row;
}

bool wsp_next_case(wsp_case_stream *stream, wsp_stored_case *stored, bool *audited) {
  wsp_call *call = stream->catalog->call;
  sqlite3_value *values[WSP_MAX_COLUMNS + WSP_MOST_FACTS] = {0};
  wsp_value *facts = NULL;
  wsp_row row = {.call = call, .keys = {stream->catalog->id}, .values = values};
  bool any = stream->has_row, alone = false;
  *stored = wsp_start_case(stream->catalog, (wsp_id){0});
  *audited = false;
  for (; stream->has_row && !alone; stream->has_row = step_within_case(stream, stored)) {
    wsp_id id;
    bool named = wsp_value_id(call, sqlite3_column_value(stream->statement, FIRST_CELL + 1),
                              row.digits[1], &id) == WSP_PRESENT;
    if (stored->id.text && !(named && wsp_same_id(stored->id, id)))
      break;
    row.table = (wsp_table)sqlite3_column_int(stream->statement, SOURCE);
    row.end = wsp_table_infos[row.table].column_count;
    for (int i = cells_in_row(stream->catalog, row.table) - 1; i >= 0; i--)
      values[i] = sqlite3_column_value(stream->statement, FIRST_CELL + i);
    *audited |= !named || row.table == (stream->has_list ? WSP_CASES : WSP_ASSIGNMENTS) ||
                (!stream->has_list && row.table == WSP_HISTORY && !call->options.has_before);
    if ((alone = !named)) {
      wsp_required_id(&row, 1, &id);
      continue;
    }
    /* The id is returned as wsp_cases stores it, if that has it. */
    if (!stored->id.text || row.table == WSP_CASES)
      stored->id = wsp_copy_id(&call->arena, id);
    if (!wsp_row_has_key(&row, 0))
      continue;
    if (row.table != WSP_CASES)
      wsp_read_case_row(&row, stored);
    else if (stream->catalog->terms &&
             (facts = wsp_decode_facts(stream->catalog, &row, &call->arena, facts)))
      stored->the_case.facts.of_case = facts;
  }
  wsp_heed_ledger(stored);
  *audited |= (!stream->has_list || stored->is_imported) &&
              (has_begun(stored) || (wsp_has_acts(stored) && !call->options.has_before));
  return any && wsp_call_ok(call);
}
