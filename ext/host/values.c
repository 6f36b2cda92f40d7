#include "host/values.h"

#include "host/call.h"

#include <float.h>
#include <string.h>

/* The largest magnitude up to which a double holds every whole number. */
#define EXACT_LIMIT 9007199254740992.0

wsp_presence wsp_value_id(wsp_call *call, sqlite3_value *value, wsp_digits digits, wsp_id *id) {
  int type = sqlite3_value_type(value);
  if (type == SQLITE_TEXT) {
    *id = (wsp_id){(const char *)sqlite3_value_text(value), 0, false};
    if (!id->text) {
      wsp_sqlite_ok(call, SQLITE_NOMEM);
      return WSP_MALFORMED;
    }
    id->length = sqlite3_value_bytes(value);
    return id->length ? WSP_PRESENT : WSP_ABSENT;
  }
  if (type == SQLITE_NULL || type == SQLITE_BLOB)
    return type == SQLITE_NULL ? WSP_ABSENT : WSP_MALFORMED;
  /* Some hosts, JavaScript for one, bind every number as a real. */
  int64_t integer = sqlite3_value_int64(value);
  if (type == SQLITE_FLOAT &&
      wsp_value_whole(call, value, INT64_MIN, INT64_MAX, &integer) != WSP_PRESENT)
    return WSP_MALFORMED;
  *id = wsp_number_cell(digits, integer);
  return WSP_PRESENT;
}

wsp_id wsp_text_id(const char *text) {
  return (wsp_id){text, text ? (int)strlen(text) : 0, false};
}

wsp_id wsp_copy_id(wsp_arena *arena, wsp_id id) {
  char *copy = id.text ? WSP_NEW(arena, char, (size_t)id.length + 1) : NULL;
  id.text = copy ? memcpy(copy, id.text, (size_t)id.length) : NULL;
  id.length = id.text ? id.length : 0;
  return id;
}

bool wsp_id_as_integer(wsp_id id, int64_t *integer) {
  int negative = id.length > 0 && id.text[0] == '-', count = id.length - negative;
  if (count < 1 || count > 19 || (id.text[negative] == '0' && id.length > 1))
    return false;
  uint64_t value = 0;
  for (int i = negative; i < id.length; i++) {
    if (!wsp_is_digit(id.text[i]))
      return false;
    value = value * 10 + (uint64_t)(id.text[i] - '0');
  }
  *integer = (int64_t)(negative ? -value : value);
  return value <= (uint64_t)INT64_MAX + (uint64_t)negative;
}

bool wsp_argument_id(wsp_call *call, sqlite3_value *value, const char *what, bool optional,
                     wsp_id *id) {
  wsp_digits digits;
  wsp_id found = {0};
  wsp_presence presence = value ? wsp_value_id(call, value, digits, &found) : WSP_ABSENT;
  *id = presence == WSP_PRESENT ? wsp_copy_id(&call->arena, found) : (wsp_id){0};
  if (presence == WSP_MALFORMED)
    return wsp_refuse(call, "the %s must be text or an integer, not a blob or a fraction", what);
  if (presence == WSP_ABSENT && !optional)
    return wsp_refuse(call, "the %s is NULL or empty; give its id", what);
  return wsp_call_ok(call);
}

const char *wsp_argument_text(wsp_call *call, sqlite3_value *value) {
  int type = value ? sqlite3_value_type(value) : SQLITE_NULL;
  if (type == SQLITE_NULL)
    return NULL;
  const char *json = wsp_binary_json(call, value, 'o');
  if (json)
    return json;
  const void *bytes = type == SQLITE_BLOB ? sqlite3_value_blob(value) : sqlite3_value_text(value);
  size_t size = (size_t)sqlite3_value_bytes(value);
  if (!bytes && (size || type != SQLITE_BLOB))
    wsp_sqlite_ok(call, SQLITE_NOMEM);
  return wsp_call_ok(call) ? wsp_decode_bytes(&call->arena, bytes, size) : NULL;
}

wsp_presence wsp_value_number(wsp_call *call, sqlite3_value *value, double *number) {
  int type = sqlite3_value_type(value);
  if (type == SQLITE_TEXT) {
    wsp_digits unused;
    wsp_id id = {0};
    if (wsp_value_id(call, value, unused, &id) == WSP_MALFORMED)
      return WSP_MALFORMED;
    size_t length = (size_t)id.length;
    wsp_trim(&id.text, &length);
    type = length ? sqlite3_value_numeric_type(value) : SQLITE_NULL;
  }
  if (type == SQLITE_NULL)
    return WSP_ABSENT;
  if (type != SQLITE_INTEGER && type != SQLITE_FLOAT)
    return WSP_MALFORMED;
  *number = sqlite3_value_double(value);
  return *number >= -DBL_MAX && *number <= DBL_MAX ? WSP_PRESENT : WSP_MALFORMED;
}

wsp_presence wsp_value_whole(wsp_call *call, sqlite3_value *value, int64_t least, int64_t most,
                             int64_t *whole) {
  double number = 0;
  wsp_presence presence = wsp_value_number(call, value, &number);
  if (presence != WSP_PRESENT)
    return presence;
  *whole = sqlite3_value_int64(value);
  bool exact = sqlite3_value_type(value) == SQLITE_INTEGER ||
               (number == (double)*whole && number >= -EXACT_LIMIT && number <= EXACT_LIMIT);
  return exact && *whole >= least && *whole <= most ? WSP_PRESENT : WSP_MALFORMED;
}

wsp_value wsp_fact_value(wsp_call *call, wsp_arena *arena, sqlite3_value *value) {
  wsp_digits unused;
  wsp_id text = {0};
  switch (sqlite3_value_type(value)) {
  case SQLITE_INTEGER:
    return (wsp_value){WSP_WHOLE_VALUE, .whole = sqlite3_value_int64(value)};
  case SQLITE_FLOAT:
    return wsp_real_value(sqlite3_value_double(value));
  case SQLITE_BLOB:
    return (wsp_value){.type = WSP_BLOB_VALUE};
  default:
    return wsp_value_id(call, value, unused, &text) == WSP_PRESENT
               ? wsp_text_value(arena, text.text, (size_t)text.length)
               : (wsp_value){0};
  }
}
