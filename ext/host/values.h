/* SQL values and JSON as ids, numbers, times and text. */
#ifndef WSP_VALUES_H
#define WSP_VALUES_H

#include <sqlite3ext.h>

#include "model/sequence.h"
#include "wsp.h"

#include <string.h>

struct wsp_call;

/* An id, compared by its text. Also a cell of a result, where NULL text is SQL's NULL. */
typedef struct {
  const char *text;
  int length;
  bool integer; /* it was stored as one, and is returned as one */
} wsp_id;

/* The last bytes of an id, up to 8, as a number. Most ids are that short, and reading them in a few
 * overlapping pieces is much faster than a loop or a call. */
WSP_INLINE uint64_t wsp_id_ending(wsp_id id) {
  const unsigned char *end = (const unsigned char *)id.text + id.length;
  int length = id.length < 8 ? id.length : 8;
  if (length < 4)
    return (uint64_t)end[-length] << 16 | (uint64_t)end[-(length + 1) / 2] << 8 | end[-1];
  uint32_t head, tail;
  memcpy(&head, end - length, 4);
  memcpy(&tail, end - 4, 4);
  return (uint64_t)head << 32 | tail;
}

WSP_INLINE bool wsp_same_id(wsp_id a, wsp_id b) {
  if (a.length != b.length || a.length == 0)
    return a.length == b.length;
  return a.length <= 8 ? wsp_id_ending(a) == wsp_id_ending(b)
                       : memcmp(a.text, b.text, (size_t)a.length) == 0;
}

typedef enum { WSP_PRESENT, WSP_ABSENT, WSP_MALFORMED } wsp_presence;

/* NULL and '' are absent. The id points into the value, or into `digits`, and ends in NUL. */
typedef char wsp_digits[WSP_NUMBER_SIZE + 1];
wsp_presence wsp_value_id(struct wsp_call *call, sqlite3_value *value, wsp_digits digits,
                          wsp_id *id);

/* A number as a cell. It lasts as long as `digits` does. */
WSP_INLINE wsp_id wsp_number_cell(wsp_digits digits, int64_t number) {
  const char *start = wsp_spell_number(digits, number);
  digits[WSP_NUMBER_SIZE] = '\0';
  return (wsp_id){start, (int)(digits + WSP_NUMBER_SIZE - start), true};
}

wsp_id wsp_text_id(const char *text);
/* A lasting copy; its text is NULL on failure. */
wsp_id wsp_copy_id(wsp_arena *arena, wsp_id id);
/* Whether the text is exactly how SQLite writes some integer. */
bool wsp_id_as_integer(wsp_id id, int64_t *integer);

/* An id given as an argument or option called `what`. With `optional`, an absent one has NULL text;
 * otherwise it is refused. */
bool wsp_argument_id(struct wsp_call *call, sqlite3_value *value, const char *what, bool optional,
                     wsp_id *id);

/* Text, a JSONB object, or a blob of UTF-8 or UTF-16 as readfile gives. NULL for SQL's NULL and on
 * failure. */
const char *wsp_argument_text(struct wsp_call *call, sqlite3_value *value);

/* A finite number, which may be written as text. Blank text is absent. */
wsp_presence wsp_value_number(struct wsp_call *call, sqlite3_value *value, double *number);
/* The same, for a whole number within limits. */
wsp_presence wsp_value_whole(struct wsp_call *call, sqlite3_value *value, int64_t least,
                             int64_t most, int64_t *whole);

/* As a condition sees it. Text is copied to the arena. */
wsp_value wsp_fact_value(struct wsp_call *call, wsp_arena *arena, sqlite3_value *value);

/* times.c. Unix seconds. With `ends`, a bare date means the end of that day. */
wsp_presence wsp_value_time(struct wsp_call *call, sqlite3_value *value, bool ends,
                            double *seconds);
/* The same for a date or a time in words or with separators. */
bool wsp_text_time(struct wsp_call *call, wsp_id text, bool ends, double *seconds);
/* The end of a period in words, in the call's lasting memory. `seconds` is the value as a time. */
const char *wsp_say_end(struct wsp_call *call, sqlite3_value *value, double seconds);

typedef enum { WSP_A_COUNT = 1, WSP_A_TIME = 2 } wsp_scale;
/* A place in a history. Adds to `scales` what the value must be. A number that could be a time may
 * be either. */
wsp_presence wsp_value_sequence(struct wsp_call *call, sqlite3_value *value, wsp_sequence *sequence,
                                unsigned *scales);

bool wsp_current_time(struct wsp_call *call, double *seconds);
extern const char wsp_time_advice[];

/* One member of a JSON object or array. */
typedef struct {
  const char *key;
  sqlite3_value *value; /* JSON text for an object or array */
  char type;            /* 'o', 'a', 'n' for null, 'b' for a boolean, or 'v' for another value */
} wsp_member;

typedef bool (*wsp_member_reader)(struct wsp_call *call, const wsp_member *member, void *state);

/* Whether `json` is well formed and of `type`, "object" or "array". */
bool wsp_json_is(struct wsp_call *call, const char *json, const char *type);

/* Goes through well-formed JSON until `reader` returns false. The reader may not use this itself.
 */
bool wsp_each_member(struct wsp_call *call, const char *json, wsp_member_reader reader,
                     void *state);

/* The text of a JSONB object ('o') or array ('a'); NULL for any other value. */
const char *wsp_binary_json(struct wsp_call *call, sqlite3_value *value, char type);

/* A lasting copy of a member's text. */
const char *wsp_member_text(struct wsp_call *call, const wsp_member *member);

/* In the call's arena. */
const char *wsp_json_string(struct wsp_call *call, const char *text);
/* Appends a JSON string, or for an integer id a number. */
void wsp_append_json(struct wsp_call *call, sqlite3_str *out, wsp_id id);

#endif
