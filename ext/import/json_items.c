#include "import/json_items.h"

static bool keep_item(wsp_call *call, const wsp_member *member, void *state) {
  wsp_json_item item = {wsp_keep_text(call, member->key), {0}, member->type};
  item.value.integer = sqlite3_value_type(member->value) == SQLITE_INTEGER;
  item.value.text = wsp_member_text(call, member);
  item.value.length = wsp_text_id(item.value.text).length;
  return WSP_PUSH(&call->arena, (wsp_json_items *)state, item);
}

wsp_json_items wsp_items_of(wsp_call *call, wsp_json_item item, char type, const char *what) {
  wsp_json_items items = {0};
  if (item.type == type)
    wsp_each_member(call, item.value.text, keep_item, &items);
  else if (item.type == 'v' && type == 'a')
    (void)WSP_PUSH(&call->arena, &items, item);
  else if (item.type != 'n')
    wsp_refuse(call, "%s must be %s", what, type == 'a' ? "an array" : "an object");
  items.count = wsp_call_ok(call) ? items.count : 0;
  return items;
}

wsp_id wsp_name_in(wsp_call *call, wsp_json_item item, const char *what) {
  size_t length = (size_t)item.value.length;
  const char *start = item.value.text;
  if (start)
    wsp_trim(&start, &length);
  if (item.type == 'v' && length > 0)
    return wsp_copy_id(&call->arena, (wsp_id){start, (int)length, item.value.integer});
  wsp_refuse(call, "%s must hold only names, but has %s", what,
             !start   ? "null"
             : length ? item.value.text
                      : "an empty one");
  return (wsp_id){0};
}

wsp_json_items wsp_ids_in(wsp_call *call, wsp_json_item item, const char *what, bool with_nulls) {
  wsp_json_items items = wsp_items_of(call, item, 'a', what);
  for (int i = 0; i < items.count; i++)
    if (!with_nulls || items.items[i].type != 'n')
      items.items[i].value = wsp_name_in(call, items.items[i], what);
  items.count = wsp_call_ok(call) ? items.count : 0;
  return items;
}
