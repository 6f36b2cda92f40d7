/* A case with no rows is a fresh one, unless its id nearly matches a stored one.
 *
 * No index sorts such ids together. But only few beginnings can lead to a match, so the search goes
 * through the index on the ids and leaps from one such beginning to the next. Where a leap turns
 * out to be dear, there is no index, and one pass over the rows takes over. */
#include "read/history.h"

#include <limits.h>

enum { LONGEST_BEGINNING = 120, MOST_LEAPS = 200, MOST_STEPS_PER_LEAP = 500 };

/* Stands in the outline for a run of characters outside ASCII. */
enum { WIDE = 0x80 };

/* A beginning's state is how much of the outline it has matched, or one of these. */
enum { NO_MATCH = -1, IN_EXPONENT = INT_MAX };

typedef struct {
  wsp_stored_case *history;
  WSP_LIST(wsp_near_case) finds;
  wsp_loose_id wanted;
  unsigned char outline[LONGEST_BEGINNING];
  int outline_length; /* -1 if the id is too long for one */
} case_search;

static void draw_outline(case_search *search) {
  const unsigned char *text = (const unsigned char *)search->wanted.id.text;
  int *length = &search->outline_length;
  *length = search->wanted.letters < LONGEST_BEGINNING ? 0 : -1;
  for (int i = 0; *length >= 0 && i < search->wanted.letters; i++)
    if (text[i] < WIDE || *length == 0 || search->outline[*length - 1] != WIDE)
      search->outline[(*length)++] =
          text[i] < WIDE ? (unsigned char)wsp_lower_case((char)text[i]) : WIDE;
}

/* The state after one more byte. It lets through too much, since every find is compared in full. */
static int after_byte(const case_search *search, int state, int byte) {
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
static int next_beginning(const case_search *search, wsp_id found, char *beginning) {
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

static void note_row(wsp_row *row, void *found) {
  (void)row;
  *(bool *)found = true;
}

static bool is_listed(const wsp_stored_case *history, wsp_id id) {
  bool found = false;
  wsp_scan_case(history->catalog->call, WSP_CASES, history->catalog->id, id, note_row, &found);
  return found;
}

static void compare_stored(case_search *search, wsp_table table, wsp_id stored) {
  wsp_stored_case *history = search->history;
  wsp_call *call = history->catalog->call;
  if (wsp_same_id(stored, history->id) || !wsp_loosely_same(&search->wanted, stored))
    return;
  for (int i = 0; i < search->finds.count; i++)
    if (wsp_same_id(search->finds.items[i].id, stored))
      return;
  (void)WSP_PUSH(&call->arena, &search->finds,
                 (wsp_near_case){table, wsp_copy_id(&call->arena, stored)});
}

static wsp_id text_of(wsp_call *call, sqlite3_value *value, wsp_digits digits) {
  wsp_id id = {"", 0, false};
  if (wsp_value_id(call, value, digits, &id) == WSP_MALFORMED)
    id = wsp_text_id(
        sqlite3_value_type(value) == SQLITE_FLOAT ? (const char *)sqlite3_value_text(value) : "");
  return id.text ? id : wsp_text_id("");
}

static void compare_row(wsp_row *row, void *search) {
  compare_stored(search, row->table, text_of(row->call, wsp_cell(row, 1), row->digits[1]));
}

/* The second column is 1 where text sorts as UTF-8. */
static sqlite3_stmt *leap_statement(wsp_call *call, wsp_layout *layout) {
  sqlite3_stmt **statement = &layout->scans[WSP_NEXT_CASE];
  const char *id = layout->columns[1];
  if (!*statement) {
    sqlite3_str *sql = sqlite3_str_new(call->db);
    sqlite3_str_appendf(
        sql,
        "SELECT %s, length(CAST('a' AS BLOB)) FROM %s WHERE %s = ?1 AND %s COLLATE "
        "BINARY >= CASE WHEN ?3 THEN ?2 + 0 ELSE ?2 END ORDER BY %s COLLATE BINARY LIMIT 1",
        id, layout->source, layout->columns[0], id, id);
    *statement = wsp_prepare(call, sql);
  }
  return *statement;
}

typedef enum { LEAP_ON, ALL_SEEN, MUST_SCAN } leap_outcome;

/* Looks at the first id from `*start` on, and moves that past it. */
static leap_outcome leap(case_search *search, wsp_table table, sqlite3_stmt *statement,
                         wsp_id *start, char *beginning) {
  wsp_call *call = search->history->catalog->call;
  leap_outcome outcome = ALL_SEEN;
  sqlite3_stmt_status(statement, SQLITE_STMTSTATUS_VM_STEP, true);
  if (wsp_sqlite_ok(
          call, sqlite3_bind_text(statement, 2, start->text, start->length, SQLITE_TRANSIENT)) &&
      wsp_step(call, statement)) {
    wsp_digits digits;
    int type = sqlite3_column_type(statement, 0);
    wsp_id found = text_of(call, sqlite3_column_value(statement, 0), digits);
    compare_stored(search, table, found);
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

static void look_for_binary_uuid(case_search *search, wsp_table table, sqlite3_stmt *statement) {
  wsp_call *call = search->history->catalog->call;
  unsigned char uuid[WSP_UUID_BYTES];
  if (wsp_read_uuid(search->history->id, uuid) &&
      wsp_sqlite_ok(call, sqlite3_bind_blob(statement, 2, uuid, sizeof uuid, SQLITE_TRANSIENT)) &&
      wsp_step(call, statement) && sqlite3_column_type(statement, 0) == SQLITE_BLOB &&
      sqlite3_column_bytes(statement, 0) == WSP_UUID_BYTES &&
      memcmp(sqlite3_column_blob(statement, 0), uuid, sizeof uuid) == 0)
    wsp_data_fault(call, wsp_table_name(table),
                   "%s has case '%s' as a blob; 'case_id' must be text or an integer",
                   wsp_table_name(table), search->history->id.text);
  sqlite3_reset(statement);
}

/* Returns whether it has seen all that could match. */
static bool leap_through(case_search *search, wsp_table table, sqlite3_stmt *statement) {
  char beginning[LONGEST_BEGINNING + 1];
  wsp_id start = search->history->id;
  int64_t integer;
  if (search->wanted.shape == WSP_NUMBER_SHAPE && !wsp_id_as_integer(start, &integer)) {
    size_t length = (size_t)start.length;
    wsp_trim(&start.text, &length);
    start.length = (int)length;
    sqlite3_bind_int(statement, 3, true);
    leap(search, table, statement, &start, beginning);
  }
  sqlite3_bind_int(statement, 3, false);
  look_for_binary_uuid(search, table, statement);
  start = wsp_text_id("");
  leap_outcome outcome = LEAP_ON;
  for (int leaps = 0; outcome == LEAP_ON && leaps < MOST_LEAPS; leaps++)
    outcome = leap(search, table, statement, &start, beginning);
  return outcome == ALL_SEEN;
}

static void search_table(case_search *search, wsp_table table) {
  wsp_call *call = search->history->catalog->call;
  wsp_id workflow = search->history->catalog->id;
  wsp_layout *layout = wsp_table_to_read(call, table);
  sqlite3_stmt *statement = layout ? leap_statement(call, layout) : NULL;
  if (!statement)
    return;
  int64_t integer;
  bool seen = search->outline_length >= 0;
  for (int spelling = wsp_id_as_integer(workflow, &integer); seen && spelling >= 0; spelling--) {
    workflow.integer = spelling;
    seen = wsp_bind_id(call, statement, 1, workflow) && leap_through(search, table, statement);
  }
  sqlite3_clear_bindings(statement);
  if (!seen)
    wsp_scan_table(call, table, workflow, compare_row, search);
}

static bool find_near_case_in(wsp_stored_case *history, wsp_table first, wsp_table last,
                              wsp_near_case *found) {
  case_search search = {.history = history};
  wsp_loosen_id(history->id, &search.wanted);
  draw_outline(&search);
  for (wsp_table table = first; table <= last; table++)
    search_table(&search, table);
  for (int i = 0; i < search.finds.count; i++) {
    *found = search.finds.items[i];
    /* Listing both says that they are meant to be two. */
    if (!is_listed(history, history->id) || !is_listed(history, found->id))
      return wsp_call_ok(history->catalog->call);
  }
  return false;
}

bool wsp_find_near_case(wsp_stored_case *history, wsp_near_case *found) {
  return find_near_case_in(history, WSP_CASES, WSP_CASE_USERS, found);
}

const char wsp_near_case_advice[] = "which differs only in how it is written; spell them alike, or "
                                    "if they are two cases, list both in wsp_cases";

bool wsp_check_fresh_case(wsp_stored_case *history) {
  wsp_call *call = history->catalog->call;
  wsp_near_case near;
  if (!wsp_find_near_case(history, &near))
    return wsp_call_ok(call);
  return wsp_data_fault(call, wsp_table_name(near.table),
                        "case '%s' has no history, but %s has case '%s', %s", history->id.text,
                        wsp_table_name(near.table), near.id.text, wsp_near_case_advice);
}

bool wsp_check_undecided_case(wsp_stored_case *history) {
  wsp_call *call = history->catalog->call;
  wsp_near_case near;
  if (!wsp_find_misspelt_rules(history->catalog, WSP_DECISIONS) ||
      !find_near_case_in(history, WSP_DECISIONS, WSP_DECISIONS, &near))
    return wsp_call_ok(call);
  return wsp_data_fault(call, "wsp_decisions",
                        "case '%s' has no decisions, but wsp_decisions has case '%s', %s",
                        history->id.text, near.id.text, wsp_near_case_advice);
}
