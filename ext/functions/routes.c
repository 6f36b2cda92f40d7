/* wsp_routes, whose rows are made as they are asked for. */
#include "functions/functions.h"

typedef struct {
  wsp_stored_case *stored;
  uint64_t *route;
  wsp_acts plan;
  int64_t listed;
  wsp_digits number;
} route_listing;

/* A route that has no plan has a row with no user for each step. */
static void add_route(wsp_output *output, route_listing *listing) {
  const wsp_stored_case *stored = listing->stored;
  int words = wsp_words_for(stored->the_case.workflow.step_count), kept = 0;
  wsp_acts *plan = &listing->plan;
  if (wsp_empty(listing->route, words))
    return;
  for (int i = 0; i < plan->count; i++)
    if (wsp_has(listing->route, plan->items[i].step))
      plan->items[kept++] = plan->items[i];
  plan->count = kept;
  if (kept == 0)
    WSP_EACH_BIT(step, listing->route, words)
      (void)WSP_PUSH(&output->call->arena, plan, wsp_userless_act(WSP_FIXED, step));
  wsp_add_plan(output, stored, plan, wsp_number_cell(listing->number, ++listing->listed));
}

static bool more_routes(wsp_output *output) {
  route_listing *listing = output->state;
  if (!wsp_case_route(&output->call->arena, &listing->stored->the_case, output->progress++,
                      listing->route, &listing->plan))
    return false;
  add_route(output, listing);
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
