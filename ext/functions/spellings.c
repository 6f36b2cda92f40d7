/* Lets SQL see ids, states and times as the functions do. Stored triggers call the first four, so
 * they must stay as they are. */
#include "functions/functions.h"
#include "guard/words.h"

static wsp_id text_in(sqlite3_context *context, sqlite3_value *value) {
  wsp_id id = {(const char *)sqlite3_value_text(value), sqlite3_value_bytes(value), false};
  if (!id.text && sqlite3_value_type(value) != SQLITE_NULL &&
      sqlite3_value_type(value) != SQLITE_BLOB)
    sqlite3_result_error_nomem(context);
  return id;
}

/* An id as an integer if it spells one. What is no id stays as it is. */
static void run_id(wsp_connection *connection, const wsp_scalar *self, sqlite3_context *context,
                   sqlite3_value **arguments) {
  (void)connection, (void)self;
  int type = sqlite3_value_type(arguments[0]);
  int64_t integer = type == SQLITE_FLOAT ? sqlite3_value_int64(arguments[0]) : 0;
  wsp_id id = type == SQLITE_TEXT ? text_in(context, arguments[0]) : wsp_text_id("");
  if (!id.text)
    return;
  if (type == SQLITE_FLOAT ? (double)integer == sqlite3_value_double(arguments[0])
                           : wsp_id_as_integer(id, &integer))
    sqlite3_result_int64(context, integer);
  else
    sqlite3_result_value(context, arguments[0]);
}

/* The state's own name, or NULL for an unknown one. */
static void run_state(wsp_connection *connection, const wsp_scalar *self, sqlite3_context *context,
                      sqlite3_value **arguments) {
  (void)connection, (void)self;
  wsp_act_state state;
  wsp_id word = text_in(context, arguments[0]);
  if ((word.text || sqlite3_value_type(arguments[0]) == SQLITE_NULL) &&
      wsp_find_state(word, &state))
    sqlite3_result_text(context, wsp_state_name(state), -1, SQLITE_STATIC);
}

/* What an application's word means, as the guard's views show it. NULL for an unknown one. */
static void run_word(wsp_connection *connection, const wsp_scalar *self, sqlite3_context *context,
                     sqlite3_value **arguments) {
  (void)connection, (void)self;
  int type = sqlite3_value_type(arguments[0]);
  wsp_id word = type == SQLITE_TEXT ? text_in(context, arguments[0]) : wsp_text_id("");
  wsp_meaning meaning = word.text && (type == SQLITE_TEXT || type == SQLITE_NULL)
                            ? wsp_meaning_of(word)
                            : WSP_UNKNOWN_WORD;
  if (meaning != WSP_UNKNOWN_WORD)
    sqlite3_result_text(context, wsp_shown_word(meaning), -1, SQLITE_STATIC);
}

/* A time as SQLite's own functions read it. What is no time stays as it is. */
static void run_time(wsp_connection *connection, const wsp_scalar *self, sqlite3_context *context,
                     sqlite3_value **arguments) {
  (void)connection, (void)self;
  char iso[WSP_TIME_SIZE];
  wsp_id text = sqlite3_value_type(arguments[0]) == SQLITE_TEXT ? text_in(context, arguments[0])
                                                                : wsp_text_id("");
  if (text.text && wsp_respell_time(text.text, (size_t)text.length, iso))
    sqlite3_result_text(context, iso, -1, SQLITE_TRANSIENT);
  else if (text.text)
    sqlite3_result_value(context, arguments[0]);
}

/* A number that is the same for case ids that nearly match. */
static void run_likeness(wsp_connection *connection, const wsp_scalar *self,
                         sqlite3_context *context, sqlite3_value **arguments) {
  (void)connection, (void)self;
  wsp_id id = text_in(context, arguments[0]);
  wsp_loose_id loose;
  if (!id.text)
    return;
  wsp_loosen_id(id, &loose);
  sqlite3_result_int64(context, (sqlite3_int64)(wsp_hash_folded(loose.id) >> 1));
}

enum { PURE = SQLITE_INNOCUOUS | SQLITE_DETERMINISTIC };

const wsp_scalar wsp_id_function = {"wsp_internal_id", 1, 1, PURE, 0, NULL, run_id};
const wsp_scalar wsp_state_function = {"wsp_internal_state", 1, 1, PURE, 0, NULL, run_state};
const wsp_scalar wsp_word_function = {"wsp_internal_word", 1, 1, PURE, 0, NULL, run_word};
const wsp_scalar wsp_time_function = {"wsp_internal_time", 1, 1, PURE, 0, NULL, run_time};
const wsp_scalar wsp_likeness_function = {
    "wsp_internal_likeness", 1, 1, PURE, 0, NULL, run_likeness};
