/* wsp_routes, whose rows are made as they are asked for. */
#include "functions/functions.h"

typedef struct {
  wsp_stored_case *stored;
  uint64_t *route;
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
  const int *plan;
  if (!wsp_case_route(&output->call->arena, &listing->stored->the_case, output->progress++,
                      listing->route, &plan))
    return false;
  add_route(output, listing, plan);
  return true;
}

static void produce_routes(wsp_output *output, sqlite3_value **arguments) {
  wsp_call *call = output->call;
  route_listing *listing = output->state = WSP_NEW(&call->arena, route_listing, 1);
  if (!listing ||
      !(listing->stored = wsp_load_routes(call, arguments[0], false, WSP_KEEP_THE_FLOW)))
    return;
  listing->route =
      WSP_NEW(&call->arena, uint64_t, wsp_words_for(listing->stored->the_case.workflow.step_count));
  output->more = more_routes;
}

const wsp_table_function wsp_routes_function = {.name = "wsp_routes",
                                                .columns = {"route", "step", "user"},
                                                .arguments = {"workflow", "options"},
                                                .options = WSP_ANALYSING,
                                                .produce = produce_routes,
                                                .hidden_column = "on_behalf_of"};
