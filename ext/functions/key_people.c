/* wsp_key_people: first for a new case, and then a case at a time. */
#include "functions/case_walk.h"

enum { KEY_CASE_COLUMN = 1, KEY_CASE_FILTER = 2 };

static void add_key_people(wsp_output *output, wsp_stored_case *stored) {
  wsp_ints users = {0};
  wsp_list_key_people(&output->call->arena, &stored->the_case, &users);
  WSP_EACH(user, &users)
    wsp_add_row(output, (wsp_id[]){wsp_user_cell(stored, *user), stored->id});
}

static bool more_key_people(wsp_output *output) {
  wsp_case_walk *walk = output->state;
  wsp_stored_case stored;
  if (!wsp_walk_to_next_case(walk, &stored))
    return false;
  if (!walk->fault)
    add_key_people(output, &stored);
  return true;
}

static void produce_key_people(wsp_output *output, sqlite3_value **arguments) {
  wsp_call *call = output->call;
  wsp_catalog *catalog = wsp_load_catalog(call, arguments[0], true);
  wsp_case_walk *walk = output->state = WSP_NEW(&call->arena, wsp_case_walk, 1);
  if (!catalog || !walk || !wsp_narrow_walk(walk, call, arguments[KEY_CASE_FILTER]))
    return;
  wsp_stored_case fresh = wsp_start_case(catalog, (wsp_id){0});
  if (!walk->only.text && wsp_give_facts(&fresh) && wsp_finish_case(&fresh))
    add_key_people(output, &fresh);
  walk->only_running = !call->options.has_before;
  if (!call->options.facts && wsp_call_ok(call) && wsp_start_walk(walk, output, catalog))
    output->more = more_key_people;
}

const wsp_table_function wsp_key_people_function = {.name = "wsp_key_people",
                                                    .columns = {"user", "case_id"},
                                                    .arguments = {"workflow", "options"},
                                                    .options = WSP_ANALYSING,
                                                    .produce = produce_key_people,
                                                    .filters = {{KEY_CASE_COLUMN, 1000}}};
