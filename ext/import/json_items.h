/* The members of JSON objects and arrays, kept so that those inside them can be read. */
#ifndef WSP_JSON_ITEMS_H
#define WSP_JSON_ITEMS_H

#include "host/call.h"

typedef struct {
  const char *key;
  wsp_id value; /* the text is NULL for a null */
  char type;    /* as in wsp_member */
} wsp_json_item;

typedef WSP_LIST(wsp_json_item) wsp_json_items;

/* `type` is 'a' or 'o'. One name may stand for an array of one, and a null is empty. All three
 * refuse anything else, which they call `what`. */
wsp_json_items wsp_items_of(wsp_call *call, wsp_json_item item, char type, const char *what);
/* An array of names, without their outer spaces. */
wsp_json_items wsp_ids_in(wsp_call *call, wsp_json_item item, const char *what, bool with_nulls);
/* One of them. Its text is NULL on failure. */
wsp_id wsp_name_in(wsp_call *call, wsp_json_item item, const char *what);

#endif
