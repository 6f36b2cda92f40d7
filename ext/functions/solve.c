/* wsp_solve and wsp_satisfiable. */
#include "functions/functions.h"

void wsp_add_plan(wsp_output *output, const wsp_stored_case *stored, const int *plan, wsp_id lead) {
  int steps = stored->the_case.workflow.step_count, running = 0;
  for (int step = 0; step < steps; step++)
    running += plan[step] != WSP_NOBODY;
  /* No rows would mean unsatisfiable, so a case that skips every step lists them with no user. */
  for (int step = 0; step < steps; step++) {
    int principal = wsp_principal(&stored->the_case.workflow, plan, step);
    wsp_id cells[] = {lead, wsp_step_cell(stored, step), wsp_user_cell(stored, plan[step]),
                      wsp_user_cell(stored, principal == plan[step] ? WSP_NOBODY : principal)};
    if (plan[step] != WSP_NOBODY || running == 0)
      wsp_add_row(output, lead.text ? cells : cells + 1);
  }
}

static void produce_solution(wsp_output *output, sqlite3_value **arguments) {
  wsp_call *call = output->call;
  wsp_stored_case *stored = wsp_load_routes(call, arguments[0], false, WSP_ANY_ROUTES);
  if (!stored)
    return;
  wsp_answer answer = wsp_solve_case(&call->arena, &stored->the_case);
  if (answer.outcome == WSP_SAT)
    wsp_add_plan(output, stored, answer.plan, (wsp_id){0});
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
