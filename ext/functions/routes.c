/* wsp_routes, whose rows are made as they are asked for. */
#include "flow/route_analysis.h"
#include "functions/functions.h"

typedef struct {
  const wsp_stored_case *stored;
  wsp_route_plans *plans;
  uint64_t *route;
  int *plan;
  int64_t listed;
  wsp_digits number;
} route_listing;

/* `plan` is NULL for a route that has none. */
static void add_route(wsp_output *output, route_listing *listing, const int *plan) {
  const wsp_stored_case *stored = listing->stored;
  const wsp_workflow *workflow = &stored->the_case.workflow;
  int words = wsp_words_for(workflow->step_count);
  listing->listed += !wsp_empty(listing->route, words);
  wsp_id number = wsp_text_id(wsp_spell_number(listing->number, listing->listed));
  number.integer = true;
  WSP_EACH_BIT(step, listing->route, words) {
    int user = plan ? plan[step] : WSP_NOBODY;
    int principal = plan ? wsp_principal(workflow, plan, step) : WSP_NOBODY;
    wsp_add_row(output, (wsp_id[]){number, wsp_step_cell(stored, step), wsp_user_cell(stored, user),
                                   wsp_user_cell(stored, principal == user ? -1 : principal)});
  }
}

static bool more_routes(wsp_output *output) {
  route_listing *listing = output->state;
  const wsp_lookahead *lookahead = listing->stored->lookahead;
  if (output->progress == wsp_route_count(lookahead->store, lookahead->routes))
    return false;
  bool staffed = wsp_plan_route(listing->plans, output->progress++, listing->route, listing->plan);
  add_route(output, listing, staffed ? listing->plan : NULL);
  return true;
}

/* With no flow, the one route is all the steps that are not over. */
static void add_the_only_route(wsp_output *output, route_listing *listing) {
  wsp_call *call = output->call;
  const wsp_workflow *workflow = &listing->stored->the_case.workflow;
  for (int step = 0; step < workflow->step_count; step++)
    wsp_add(listing->route, step);
  for (int i = 0; i < workflow->acts.count; i++)
    if (workflow->acts.items[i].state == WSP_DONE || workflow->acts.items[i].state == WSP_SKIPPED)
      wsp_remove(listing->route, workflow->acts.items[i].step);
  add_route(output, listing, wsp_solve(&call->arena, workflow, &call->options.settings).plan);
}

static void produce_routes(wsp_output *output, sqlite3_value **arguments) {
  wsp_call *call = output->call;
  route_listing *listing = output->state = WSP_NEW(&call->arena, route_listing, 1);
  if (!listing || !(listing->stored = wsp_load_lookahead(call, arguments[0], false)))
    return;
  const wsp_case *the_case = &listing->stored->the_case;
  listing->route = WSP_NEW(&call->arena, uint64_t, wsp_words_for(the_case->workflow.step_count));
  listing->plan = WSP_NEW(&call->arena, int, wsp_plan_size(&the_case->workflow));
  if (listing->plan && !the_case->flow)
    add_the_only_route(output, listing);
  if (listing->stored->lookahead &&
      (listing->plans = wsp_route_plans_start(listing->stored->lookahead)))
    output->more = more_routes;
}

const wsp_table_function wsp_routes_function = {.name = "wsp_routes",
                                                .columns = {"route", "step", "user"},
                                                .arguments = {"workflow", "options"},
                                                .options = WSP_ANALYSING,
                                                .produce = produce_routes,
                                                .hidden_column = "on_behalf_of"};
