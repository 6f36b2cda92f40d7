/* Finds the ids in a column that nearly match a given one.
 *
 * No index sorts such ids together. But only few beginnings can lead to a match, so the search goes
 * through the index on the ids and leaps from one such beginning to the next. Where a leap turns
 * out to be dear, there is no index, and one pass over the rows takes over. */
#include "rows/seek.h"

#include <limits.h>

enum { LONGEST_BEGINNING = 120, MOST_LEAPS = 200, MOST_STEPS_PER_LEAP = 500 };

enum { START_PARAMETER = WSP_KEY_COLUMNS + 1, AS_NUMBER_PARAMETER };

/* Stands in the outline for a run of characters outside ASCII. */
enum { WIDE = 0x80 };

/* A beginning's state is how much of the outline it has matched, or one of these. */
enum { NO_MATCH = -1, IN_EXPONENT = INT_MAX };

typedef struct {
  wsp_call *call;
  wsp_seek among;
  int column;
  wsp_id id;
  wsp_id_list *finds;
  wsp_loose_id wanted;
  unsigned char outline[LONGEST_BEGINNING];
  int outline_length; /* -1 if the id is too long for one */
} near_search;

static void draw_outline(near_search *search) {
  const unsigned char *text = (const unsigned char *)search->wanted.id.text;
  int *length = &search->outline_length;
  *length = search->wanted.letters < LONGEST_BEGINNING ? 0 : -1;
  for (int i = 0; *length >= 0 && i < search->wanted.letters; i++)
    if (text[i] < WIDE || *length == 0 || search->outline[*length - 1] != WIDE)
      search->outline[(*length)++] =
          text[i] < WIDE ? (unsigned char)wsp_lower_case((char)text[i]) : WIDE;
}

/* The state after one more byte. It lets through too much, since every find is compared in full. */
static int after_byte(const near_search *search, int state, int byte) {
  if (state == IN_EXPONENT)
    return state;
  int letter = byte < WIDE ? wsp_lower_case((char)byte) : WIDE;
  bool at_end = state == search->outline_length, outside = state == 0 || at_end;
  if (!at_end && letter == search->outline[state])
    return state + 1;
  bool passes = outside && (letter == WIDE || wsp_is_space((char)letter));
  passes |= letter == WIDE && state > 0 && search->outline[state - 1] == WIDE;
  passes |= letter == '-' && search->wanted.shape == WSP_UUID_SHAPE;
  if (search->wanted.shape == WSP_NUMBER_SHAPE) {
    if (at_end && letter == 'e')
      return IN_EXPONENT;
    passes |= letter == '.' || (outside && (letter == '0' || letter == '+' || letter == '-'));
  }
  return passes ? state : NO_MATCH;
}

/* Writes the least beginning that sorts after `found`, and returns its length; 0 if there is none.
 */
static int next_beginning(const near_search *search, wsp_id found, char *beginning) {
  int states[LONGEST_BEGINNING + 1] = {0}, depth = 0;
  const unsigned char *text = (const unsigned char *)found.text;
  while (depth < found.length &&
         (states[depth + 1] = after_byte(search, states[depth], text[depth])) != NO_MATCH)
    depth++;
  for (; depth >= 0; depth--) {
    for (int byte = depth < found.length ? text[depth] + 1 : 1; byte <= UCHAR_MAX; byte++) {
      if (after_byte(search, states[depth], byte) != NO_MATCH) {
        memcpy(beginning, text, (size_t)depth);
        beginning[depth] = (char)byte;
        return depth + 1;
      }
    }
  }
  return 0;
}

static wsp_id text_of(wsp_call *call, sqlite3_value *value, wsp_digits digits) {
  wsp_id id = {"", 0, false};
  if (wsp_value_id(call, value, digits, &id) == WSP_MALFORMED)
    id = wsp_text_id(
        sqlite3_value_type(value) == SQLITE_FLOAT ? (const char *)sqlite3_value_text(value) : "");
  return id.text ? id : wsp_text_id("");
}

static void compare_stored(const near_search *search, wsp_id stored) {
  if (wsp_same_id(stored, search->id) || !wsp_loosely_same(&search->wanted, stored))
    return;
  for (int i = 0; i < search->finds->count; i++)
    if (wsp_same_id(search->finds->items[i], stored))
      return;
  (void)WSP_PUSH(&search->call->arena, search->finds, wsp_copy_id(&search->call->arena, stored));
}

static void compare_row(wsp_row *row, void *state) {
  const near_search *search = state;
  compare_stored(search,
                 text_of(row->call, wsp_cell(row, search->column), row->digits[search->column]));
}

/* The second column is 1 where text sorts as UTF-8. */
static sqlite3_stmt *leap_statement(const near_search *search, wsp_layout *layout) {
  sqlite3_stmt **statement = &layout->scans[WSP_LEAPS + search->column];
  const char *id = layout->columns[search->column];
  if (!*statement) {
    sqlite3_str *sql = sqlite3_str_new(search->call->db);
    sqlite3_str_appendf(sql, "SELECT %s, length(CAST('a' AS BLOB)) FROM %s", id, layout->source);
    wsp_append_seek_test(sql, layout, &search->among);
    sqlite3_str_appendf(sql,
                        " AND %s COLLATE BINARY >= CASE WHEN ?5 THEN ?4 + 0 ELSE ?4 END ORDER BY "
                        "%s COLLATE BINARY LIMIT 1",
                        id, id);
    *statement = wsp_prepare(search->call, sql);
  }
  return *statement;
}

typedef enum { LEAP_ON, ALL_SEEN, MUST_SCAN } leap_outcome;

/* Looks at the first id from `*start` on, and moves that past it. */
static leap_outcome leap(near_search *search, sqlite3_stmt *statement, wsp_id *start,
                         char *beginning) {
  wsp_call *call = search->call;
  leap_outcome outcome = ALL_SEEN;
  sqlite3_stmt_status(statement, SQLITE_STMTSTATUS_VM_STEP, true);
  if (wsp_sqlite_ok(call, sqlite3_bind_text(statement, START_PARAMETER, start->text, start->length,
                                            SQLITE_TRANSIENT)) &&
      wsp_step(call, statement)) {
    wsp_digits digits;
    int type = sqlite3_column_type(statement, 0);
    wsp_id found = text_of(call, sqlite3_column_value(statement, 0), digits);
    compare_stored(search, found);
    if (type == SQLITE_TEXT && found.length < LONGEST_BEGINNING &&
        sqlite3_column_int(statement, 1) == 1 &&
        sqlite3_stmt_status(statement, SQLITE_STMTSTATUS_VM_STEP, false) < MOST_STEPS_PER_LEAP) {
      *start = (wsp_id){beginning, next_beginning(search, found, beginning), false};
      outcome = start->length ? LEAP_ON : ALL_SEEN;
    } else if (type != SQLITE_BLOB) {
      outcome = MUST_SCAN;
    }
  }
  sqlite3_reset(statement);
  return outcome;
}

static void look_for_binary_uuid(near_search *search, sqlite3_stmt *statement) {
  wsp_call *call = search->call;
  const wsp_table_info *info = &wsp_table_infos[search->among.table];
  unsigned char uuid[WSP_UUID_BYTES];
  if (wsp_read_uuid(search->id, uuid) &&
      wsp_sqlite_ok(call, sqlite3_bind_blob(statement, START_PARAMETER, uuid, sizeof uuid,
                                            SQLITE_TRANSIENT)) &&
      wsp_step(call, statement) && sqlite3_column_type(statement, 0) == SQLITE_BLOB &&
      sqlite3_column_bytes(statement, 0) == WSP_UUID_BYTES &&
      memcmp(sqlite3_column_blob(statement, 0), uuid, sizeof uuid) == 0)
    wsp_data_fault(call, info->name, "%s has '%s' as a blob; '%s' must be text or an integer",
                   info->name, search->id.text, info->columns[search->column]);
  sqlite3_reset(statement);
}

/* Returns whether it has seen all that could match. */
static bool leap_through(near_search *search, sqlite3_stmt *statement) {
  char beginning[LONGEST_BEGINNING + 1];
  wsp_id start = search->id;
  int64_t integer;
  if (search->wanted.shape == WSP_NUMBER_SHAPE && !wsp_id_as_integer(start, &integer)) {
    start = wsp_trim_id(start);
    sqlite3_bind_int(statement, AS_NUMBER_PARAMETER, true);
    leap(search, statement, &start, beginning);
  }
  sqlite3_bind_int(statement, AS_NUMBER_PARAMETER, false);
  look_for_binary_uuid(search, statement);
  start = wsp_text_id("");
  leap_outcome outcome = LEAP_ON;
  for (int leaps = 0; outcome == LEAP_ON && leaps < MOST_LEAPS; leaps++)
    outcome = leap(search, statement, &start, beginning);
  return outcome == ALL_SEEN;
}

bool wsp_find_near_ids(wsp_call *call, wsp_seek among, int column, wsp_id id, wsp_id_list *found) {
  wsp_layout *layout = wsp_table_to_read(call, among.table);
  if (!layout)
    return wsp_call_ok(call);
  near_search search = {.call = call, .among = among, .column = column, .id = id, .finds = found};
  sqlite3_stmt *statement = leap_statement(&search, layout);
  wsp_loosen_id(id, &search.wanted);
  draw_outline(&search);
  bool seen = search.outline_length >= 0;
  for (int spelling = 0; statement && seen && spelling < 1 << WSP_KEY_COLUMNS; spelling++)
    seen = !wsp_bind_seek(call, statement, &among, spelling) || leap_through(&search, statement);
  if (statement)
    sqlite3_clear_bindings(statement);
  if (!seen)
    wsp_run_seek(call, among, compare_row, &search);
  return wsp_call_ok(call);
}
