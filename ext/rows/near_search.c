/* Finds the ids in a column that nearly match a given one.
 *
 * No index sorts such ids together. So the search goes through the index on the ids, and leaps from
 * one beginning that could lead to a match to the next. Where a leap turns out to be dear, there is
 * no index, and one pass over the rows takes over. */
#include "ids/outline.h"
#include "rows/seek.h"

enum { MOST_LEAPS = 200, MOST_STEPS_PER_LEAP = 500 };

enum { START_PARAMETER = WSP_KEY_COLUMNS + 1, AS_NUMBER_PARAMETER };

/* The orders in which an index may have a column. A layout goes on to the next when SQLite has had
 * to sort many rows. */
enum { IN_BINARY_ORDER, IN_NOCASE_ORDER, IN_NO_KNOWN_ORDER };

typedef struct {
  wsp_call *call;
  wsp_seek among;
  int column;
  wsp_id id;
  wsp_id_list *finds;
  wsp_loose_id wanted;
  const wsp_outline *outline;
  sqlite3_stmt *statement;
  bool nocase, dear, blob_reported;
} near_search;

/* What a value would be as an id, if it were stored as text. */
static wsp_id text_of(wsp_call *call, sqlite3_value *value, wsp_digits digits) {
  wsp_id id = {"", 0, false};
  int type = sqlite3_value_type(value);
  if (type == SQLITE_BLOB) {
    id.text = sqlite3_value_blob(value);
    id.length = sqlite3_value_bytes(value);
  } else if (wsp_value_id(call, value, digits, &id) == WSP_MALFORMED) {
    id = wsp_text_id(type == SQLITE_FLOAT ? (const char *)sqlite3_value_text(value) : "");
  }
  return id.text ? id : wsp_text_id("");
}

static bool is_binary_uuid_of(wsp_id id, wsp_id bytes) {
  unsigned char uuid[WSP_UUID_BYTES];
  return bytes.length == WSP_UUID_BYTES && wsp_read_uuid(id, uuid) &&
         memcmp(bytes.text, uuid, sizeof uuid) == 0;
}

static void report_blob(near_search *search) {
  const wsp_table_info *info = &wsp_table_infos[search->among.table];
  if (!search->blob_reported)
    wsp_data_fault(search->call, info->name,
                   "%s has '%s' as a blob; '%s' must be text or an integer", info->name,
                   search->id.text, info->columns[search->column]);
  search->blob_reported = true;
}

/* Returns whether it is the id or a near miss. */
static bool compare_stored(near_search *search, wsp_id stored, bool blob) {
  bool same = wsp_same_id(stored, search->id);
  if (!same && !wsp_loosely_same(&search->wanted, stored) &&
      !(blob && is_binary_uuid_of(search->id, stored)))
    return false;
  for (int i = 0; i < search->finds->count; i++)
    same |= wsp_same_id(search->finds->items[i], stored);
  if (blob)
    report_blob(search);
  else if (!same)
    (void)WSP_PUSH(&search->call->arena, search->finds, wsp_copy_id(&search->call->arena, stored));
  return true;
}

static void compare_row(wsp_row *row, void *state) {
  near_search *search = state;
  sqlite3_value *value = wsp_cell(row, search->column);
  bool blob = sqlite3_value_type(value) == SQLITE_BLOB;
  compare_stored(search, text_of(row->call, value, row->digits[search->column]), blob);
}

/* The second column is 1 where text sorts as UTF-8. Under NOCASE several ids share a place, so one
 * row is not enough. */
static sqlite3_stmt *prepare_leap(const near_search *search, const wsp_layout *layout) {
  const char *id = layout->columns[search->column], *order = search->nocase ? "NOCASE" : "BINARY";
  sqlite3_str *sql = sqlite3_str_new(search->call->db);
  sqlite3_str_appendf(sql, "SELECT %s, length(CAST('a' AS BLOB)) FROM %s", id, layout->source);
  wsp_append_seek_test(sql, layout, &search->among);
  sqlite3_str_appendf(
      sql, " AND %s COLLATE %s >= CASE WHEN ?5 THEN ?4 + 0 ELSE ?4 END ORDER BY %s COLLATE %s%s",
      id, order, id, order, search->nocase ? "" : " LIMIT 1");
  return wsp_prepare(search->call, sql);
}

/* Whether SQLite has done more since it was last asked than an index would take. */
static bool was_dear(near_search *search) {
  bool dear = sqlite3_stmt_status(search->statement, SQLITE_STMTSTATUS_VM_STEP, true) >=
              MOST_STEPS_PER_LEAP;
  search->dear |= dear;
  return dear;
}

typedef enum { LEAP_ON, END_OF_TYPE, ALL_SEEN, MUST_SCAN } leap_outcome;

/* Looks at the first id from `*start` on, which is text or a blob, and moves that past it. */
static leap_outcome leap(near_search *search, int type, wsp_id *start, char *beginning) {
  wsp_call *call = search->call;
  sqlite3_stmt *statement = search->statement;
  leap_outcome outcome = ALL_SEEN;
  wsp_sqlite_ok(call, type == SQLITE_BLOB
                          ? sqlite3_bind_blob(statement, START_PARAMETER, start->text,
                                              start->length, SQLITE_TRANSIENT)
                          : sqlite3_bind_text(statement, START_PARAMETER, start->text,
                                              start->length, SQLITE_TRANSIENT));
  while (outcome == ALL_SEEN && wsp_step(call, statement)) {
    wsp_digits digits;
    int found_type = sqlite3_column_type(statement, 0), length = -1;
    bool nocase = search->nocase && found_type == SQLITE_TEXT;
    bool dear = was_dear(search);
    wsp_id found = text_of(call, sqlite3_column_value(statement, 0), digits);
    if (compare_stored(search, found, found_type == SQLITE_BLOB) && nocase && !dear)
      continue;
    if (found_type == SQLITE_BLOB && type == SQLITE_TEXT)
      length = 0;
    else if (found_type == type && !dear &&
             (type == SQLITE_BLOB || sqlite3_column_int(statement, 1) == 1))
      length = wsp_next_beginning(search->outline, found, nocase, beginning);
    *start = (wsp_id){beginning, length, false};
    outcome = length > 0 ? LEAP_ON : length == 0 ? END_OF_TYPE : MUST_SCAN;
  }
  sqlite3_reset(statement);
  was_dear(search);
  return outcome;
}

static leap_outcome leap_through_type(near_search *search, int type, char *beginning) {
  wsp_id start = {"", 0, false};
  leap_outcome outcome = LEAP_ON;
  for (int leaps = 0; outcome == LEAP_ON && leaps < MOST_LEAPS; leaps++)
    outcome = leap(search, type, &start, beginning);
  return outcome;
}

/* Returns whether it has seen all that could match. Numbers sort first, then text, then blobs. */
static bool leap_through(near_search *search) {
  char beginning[WSP_BEGINNING_SIZE];
  unsigned char uuid[WSP_UUID_BYTES];
  int64_t integer;
  if (search->wanted.shape == WSP_NUMBER_SHAPE && !wsp_id_as_integer(search->id, &integer)) {
    wsp_id number = wsp_trim_id(search->id);
    sqlite3_bind_int(search->statement, AS_NUMBER_PARAMETER, true);
    leap(search, SQLITE_TEXT, &number, beginning);
    sqlite3_bind_int(search->statement, AS_NUMBER_PARAMETER, false);
  }
  leap_outcome outcome = leap_through_type(search, SQLITE_TEXT, beginning);
  if (outcome != END_OF_TYPE)
    return outcome == ALL_SEEN;
  if (wsp_read_uuid(search->id, uuid))
    leap(search, SQLITE_BLOB, &(wsp_id){(const char *)uuid, sizeof uuid, false}, beginning);
  outcome = leap_through_type(search, SQLITE_BLOB, beginning);
  return outcome == END_OF_TYPE || outcome == ALL_SEEN;
}

/* A view that mixes affinities may compare the text '007' as a number, and so hide it from the
 * leaps. SQLite must sort such a view. A fresh case is too common to pay for a pass. */
static bool may_hide_numbers(const near_search *search, const wsp_layout *layout) {
  return search->wanted.shape == WSP_NUMBER_SHAPE && wsp_may_mix_affinities(layout) &&
         wsp_table_infos[search->among.table].ownership != WSP_OF_CASES;
}

static bool search_by_leaps(near_search *search, wsp_layout *layout) {
  sqlite3_stmt **statement = &layout->scans[WSP_LEAPS + search->column];
  int *order = &layout->scan_forms[WSP_LEAPS + search->column];
  search->nocase = *order == IN_NOCASE_ORDER;
  if (!*statement && !(*statement = prepare_leap(search, layout)))
    return false;
  search->statement = *statement;
  bool seen = true;
  for (int i = 0; seen && wsp_bind_seek(search->call, *statement, layout, &search->among, i); i++)
    seen = leap_through(search);
  sqlite3_clear_bindings(*statement);
  if (sqlite3_stmt_status(*statement, SQLITE_STMTSTATUS_SORT, true) == 0)
    return seen;
  if (search->dear && *order != IN_NO_KNOWN_ORDER) {
    sqlite3_finalize(*statement);
    *statement = NULL;
    ++*order;
  }
  return seen && !may_hide_numbers(search, layout);
}

bool wsp_find_near_ids(wsp_call *call, wsp_seek among, int column, wsp_id id, wsp_id_list *found) {
  wsp_layout *layout = wsp_table_to_read(call, among.table);
  if (!layout)
    return wsp_call_ok(call);
  wsp_outline outline;
  near_search search = {.call = call,
                        .among = among,
                        .column = column,
                        .id = id,
                        .finds = found,
                        .outline = &outline};
  wsp_loosen_id(id, &search.wanted);
  if (!wsp_draw_outline(&search.wanted, &outline) || !search_by_leaps(&search, layout))
    wsp_run_seek(call, among, compare_row, &search);
  return wsp_call_ok(call);
}
