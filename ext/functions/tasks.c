/* wsp_tasks: every allowed claim, produced a case at a time. */
#include "functions/case_walk.h"

enum { CASE_COLUMN = 0, USER_COLUMN = 2 };
enum { CASE_FILTER = 2, USER_FILTER };

typedef struct {
  wsp_case_walk walk;
  int only_user; /* or -1 */
} task_listing;

static bool more_tasks(wsp_output *output) {
  task_listing *listing = output->state;
  wsp_call *call = output->call;
  wsp_stored_case stored;
  wsp_acts claims = {0};
  if (!wsp_walk_to_next_case(&listing->walk, &stored))
    return false;
  for (int step = 0; !listing->walk.fault && step < stored.the_case.workflow.step_count; step++)
    if (!wsp_list_claims(&call->arena, &stored.the_case, step, listing->only_user, &claims))
      return false;
  for (const wsp_act *act = claims.items; act && act < claims.items + claims.count; act++)
    wsp_add_row(
        output,
        (wsp_id[]){stored.id, wsp_step_cell(&stored, act->step), wsp_user_cell(&stored, act->user),
                   wsp_user_cell(&stored, act->principal == act->user ? -1 : act->principal)});
  return true;
}

static void produce_tasks(wsp_output *output, sqlite3_value **arguments) {
  wsp_call *call = output->call;
  if (call->options.facts)
    wsp_refuse(call,
               "option 'facts' is for when there is no case; cases have their own, in wsp_cases");
  wsp_catalog *catalog = wsp_load_catalog(call, arguments[0], true);
  task_listing *listing = output->state = WSP_NEW(&call->arena, task_listing, 1);
  wsp_id user = {0};
  if (!catalog || !listing || !wsp_narrow_walk(&listing->walk, call, arguments[CASE_FILTER]) ||
      !wsp_read_filter(call, arguments[USER_FILTER], &user))
    return;
  listing->only_user = user.text ? wsp_find_id(&catalog->users, user) : -1;
  if (user.text && listing->only_user < 0 && !wsp_near_id(&catalog->users, catalog->listed, user))
    return;
  listing->walk.only_running = !call->options.has_before;
  if (wsp_start_walk(&listing->walk, output, catalog))
    output->more = more_tasks;
}

const wsp_table_function wsp_tasks_function = {
    .name = "wsp_tasks",
    .columns = {"case_id", "step", "user", "on_behalf_of"},
    .arguments = {"workflow", "options"},
    .options = WSP_ANALYSING | WSP_LOOKING_AHEAD,
    .produce = produce_tasks,
    .filters = {{CASE_COLUMN, 1000}, {USER_COLUMN, 5}}};
