/* wsp_solve and wsp_satisfiable. */
#include "functions/functions.h"

static void add_act_row(wsp_output *output, const wsp_stored_case *stored, wsp_act act,
                        wsp_id lead) {
  wsp_id cells[] = {lead, wsp_step_cell(stored, act.step), wsp_user_cell(stored, act.user),
                    wsp_user_cell(stored, act.principal == act.user ? WSP_NOBODY : act.principal)};
  wsp_add_row(output, lead.text ? cells : cells + 1);
}

/* No rows would mean unsatisfiable, so a case that skips every step lists them with no user. */
void wsp_add_plan(wsp_output *output, const wsp_stored_case *stored, const wsp_acts *plan,
                  wsp_id lead) {
  WSP_EACH(act, plan)
    add_act_row(output, stored, *act, lead);
  for (int step = 0; plan->count == 0 && step < stored->catalog->steps.list.count; step++)
    add_act_row(output, stored, wsp_userless_act(WSP_SKIPPED, step), lead);
}

void wsp_add_seated_plan(wsp_output *output, const wsp_stored_case *stored, const int *plan,
                         wsp_acts *acts, wsp_id lead) {
  acts->count = 0;
  if (wsp_list_plan(&output->call->lasting, &stored->the_case.workflow, plan, acts))
    wsp_add_plan(output, stored, acts, lead);
}

static void produce_solution(wsp_output *output, sqlite3_value **arguments) {
  wsp_call *call = output->call;
  wsp_stored_case *stored = wsp_load_routes(call, arguments[0], false, WSP_ANY_ROUTES);
  wsp_acts plan = {0};
  if (stored && wsp_solve_case(&call->arena, &stored->the_case, &plan) == WSP_SAT)
    wsp_add_plan(output, stored, &plan, (wsp_id){0});
}

const wsp_table_function wsp_solve_function = {.name = "wsp_solve",
                                               .columns = {"step", "user"},
                                               .arguments = {"workflow", "options"},
                                               .options = WSP_PLANNING,
                                               .produce = produce_solution,
                                               .hidden_column = "on_behalf_of"};

static void run_satisfiable(wsp_call *call, sqlite3_context *context, sqlite3_value **arguments) {
  call->options.settings.goal = WSP_ANY_PLAN;
  wsp_stored_case *stored = wsp_load_routes(call, arguments[0], false, WSP_ANY_ROUTES);
  if (stored)
    sqlite3_result_int(context, wsp_cover_case(&call->arena, &stored->the_case) == WSP_SAT);
}

const wsp_scalar wsp_satisfiable_function = {
    "wsp_satisfiable", 1, 2, SQLITE_INNOCUOUS, WSP_PLANNING, run_satisfiable, NULL};
