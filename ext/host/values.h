/* SQL values and JSON as ids, numbers, times and text. */
#ifndef WSP_VALUES_H
#define WSP_VALUES_H

#include <sqlite3ext.h>

#include "wsp.h"

struct wsp_call;

/* An id, compared by its text. Also a cell of a result, where NULL text is SQL's NULL. */
typedef struct {
  const char *text;
  int length;
  bool integer; /* it was stored as one, and is returned as one */
} wsp_id;

typedef enum { WSP_PRESENT, WSP_ABSENT, WSP_MALFORMED } wsp_presence;

/* NULL and '' are absent. The id points into the value, or into `digits`, and ends in NUL. */
typedef char wsp_digits[WSP_NUMBER_SIZE + 1];
wsp_presence wsp_value_id(struct wsp_call *call, sqlite3_value *value, wsp_digits digits,
                          wsp_id *id);

wsp_id wsp_text_id(const char *text);
bool wsp_same_id(wsp_id a, wsp_id b);
/* A lasting copy; its text is NULL on failure. */
wsp_id wsp_copy_id(wsp_arena *arena, wsp_id id);
/* Whether the text is exactly how SQLite writes some integer. */
bool wsp_id_as_integer(wsp_id id, int64_t *integer);

/* An id given as an argument or option called `what`. With `optional`, an absent one has NULL text;
 * otherwise it is refused. */
bool wsp_argument_id(struct wsp_call *call, sqlite3_value *value, const char *what, bool optional,
                     wsp_id *id);

/* Text, or a blob of UTF-8 or UTF-16 as readfile gives. NULL for SQL's NULL and on failure. */
const char *wsp_argument_text(struct wsp_call *call, sqlite3_value *value);

/* A finite number, which may be written as text. Blank text is absent. */
wsp_presence wsp_value_number(struct wsp_call *call, sqlite3_value *value, double *number);
/* The same, for a whole number within limits. */
wsp_presence wsp_value_whole(struct wsp_call *call, sqlite3_value *value, int64_t least,
                             int64_t most, int64_t *whole);

/* times.c. Unix seconds. With `ends`, a bare date means the end of that day. */
wsp_presence wsp_value_time(struct wsp_call *call, sqlite3_value *value, bool ends,
                            double *seconds);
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

/* Goes through well-formed JSON until `reader` returns false. The reader may not use this itself. */
bool wsp_each_member(struct wsp_call *call, const char *json, wsp_member_reader reader,
                     void *state);

/* A lasting copy of a member's text. */
const char *wsp_member_text(struct wsp_call *call, const wsp_member *member);

/* Appends a JSON string, or for an integer id a number. */
void wsp_append_json(struct wsp_call *call, sqlite3_str *out, wsp_id id);

#endif
