/* Chooses the views and triggers that must go aside, and moves them to wsp_suspended. */
#include "guard/suspend.h"

/* The chosen objects, by their places among all, in the order in which they were chosen. */
typedef struct {
  wsp_objects all;
  bool *chosen;
  WSP_LIST(int) order;
} object_choice;

static void choose_object(wsp_call *call, object_choice *choice, int object) {
  choice->chosen[object] = true;
  (void)WSP_PUSH(&call->arena, &choice->order, object);
}

/* Adds the views that the chosen views read, or else all that stands on those, at any depth. */
static void widen_choice(wsp_call *call, object_choice *choice, bool beneath) {
  for (int next = 0; next < choice->order.count; next++) {
    const wsp_object *view = &choice->all.items[choice->order.items[next]];
    for (int i = 0; view->is_view && i < choice->all.count && wsp_tick(&call->context, 100); i++) {
      const wsp_object *other = &choice->all.items[i];
      if (!choice->chosen[i] && (beneath ? other->is_view && wsp_stands_on(call, view, other)
                                         : wsp_stands_on(call, other, view)))
        choose_object(call, choice, i);
    }
  }
}

static wsp_objects objects_to_move(wsp_call *call, wsp_files files) {
  object_choice choice = {0};
  wsp_objects moving = {0};
  for (int i = 0; i < files.count; i++)
    wsp_list_objects(call, &choice.all, files.items[i].name);
  choice.chosen = WSP_NEW(&call->arena, bool, choice.all.count);
  if (!choice.chosen)
    return moving;
  for (int i = 0; i < choice.all.count; i++)
    if (wsp_is_our_object(call, &choice.all.items[i]))
      choose_object(call, &choice, i);
  widen_choice(call, &choice, true);
  widen_choice(call, &choice, false);
  for (int i = 0; i < choice.all.count; i++)
    if (choice.chosen[i])
      (void)WSP_PUSH(&call->arena, &moving, choice.all.items[i]);
  return moving;
}

/* Once the tables have changed, nothing else could tell a string in double quotes from a column
 * that has gone. */
static void note_strings(wsp_call *call, const wsp_object *object) {
  const char *first = NULL, *requoted = wsp_requote_strings(call, object, &first);
  if (!first)
    return;
  wsp_execute(call,
              "CREATE TABLE IF NOT EXISTS \"%w\".wsp_suspended_strings(sql PRIMARY KEY, requoted)",
              object->database);
  wsp_execute(call, "REPLACE INTO \"%w\".wsp_suspended_strings VALUES (%Q, %Q)", object->database,
              object->sql, requoted);
}

static void put_aside(wsp_call *call, const wsp_object *object) {
  wsp_execute(call,
              "CREATE TABLE IF NOT EXISTS \"%w\".wsp_suspended(type, name, table_name, sql, "
              "UNIQUE (type, name))",
              object->database);
  wsp_execute(call, "REPLACE INTO \"%w\".wsp_suspended VALUES (%Q, %Q, %Q, %Q)", object->database,
              object->type, object->name, object->table, object->sql);
  wsp_drop_object(call, object);
}

int wsp_suspend_guards(wsp_transaction *transaction, wsp_files files) {
  wsp_call *call = transaction->call;
  wsp_objects moving = objects_to_move(call, files);
  for (int i = 0; i < moving.count && wsp_call_ok(call); i++)
    if (!wsp_is_renewed(&moving.items[i]))
      note_strings(call, &moving.items[i]);
  for (int i = 0; i < moving.count && wsp_call_ok(call); i++)
    put_aside(call, &moving.items[i]);
  return moving.count;
}
