/* wsp_plans and wsp_candidates, whose rows are too many to hold at once. */
#include "functions/functions.h"

typedef struct {
  const wsp_stored_case *stored;
  wsp_plans *plans;
  wsp_acts acts;
  wsp_digits number;
} plan_listing;

static bool more_plans(wsp_output *output) {
  plan_listing *listing = output->state;
  const int *plan = wsp_plans_next(listing->plans);
  if (plan)
    wsp_add_seated_plan(output, listing->stored, plan, &listing->acts,
                        wsp_number_cell(listing->number, ++output->progress));
  return plan != NULL;
}

static void produce_plans(wsp_output *output, sqlite3_value **arguments) {
  wsp_call *call = output->call;
  plan_listing *listing = output->state = WSP_NEW(&call->arena, plan_listing, 1);
  if (listing && (listing->stored = wsp_load_routes(call, arguments[0], false, WSP_ONE_ROUTE)))
    listing->plans =
        wsp_plans_start(&call->arena, &listing->stored->the_case.workflow, &call->options.settings);
  output->more = more_plans;
}

const wsp_table_function wsp_plans_function = {.name = "wsp_plans",
                                               .columns = {"plan", "step", "user"},
                                               .arguments = {"workflow", "options"},
                                               .options = WSP_ANALYSING | WSP_SLICES,
                                               .produce = produce_plans,
                                               .hidden_column = "on_behalf_of"};

typedef struct {
  wsp_stored_case *stored;
  const uint64_t *users; /* per step */
} candidate_listing;

/* A batch is a few words of the sets, so that memory does not grow with the rows. */
static bool more_candidates(wsp_output *output) {
  const candidate_listing *listing = output->state;
  const wsp_workflow *workflow = &listing->stored->the_case.workflow;
  int64_t end = (int64_t)wsp_stated_steps(workflow) * workflow->user_words;
  for (; output->progress < end && output->cells.count < 1024; output->progress++) {
    wsp_id step = wsp_step_cell(listing->stored, (int)(output->progress / workflow->user_words));
    WSP_EACH_IN_WORD(user, listing->users[output->progress],
                     (int)(output->progress % workflow->user_words) * 64) {
      wsp_add_row(output, (wsp_id[]){step, wsp_user_cell(listing->stored, user.at)});
    }
  }
  return output->cells.count > 0;
}

static void produce_candidates(wsp_output *output, sqlite3_value **arguments) {
  wsp_call *call = output->call;
  candidate_listing *listing = output->state = WSP_NEW(&call->arena, candidate_listing, 1);
  if (listing && (listing->stored = wsp_load_routes(call, arguments[0], false, WSP_ANY_ROUTES)))
    listing->users = wsp_case_candidates(&call->arena, &listing->stored->the_case);
  output->more = more_candidates;
  output->replayable = true;
}

const wsp_table_function wsp_candidates_function = {.name = "wsp_candidates",
                                                    .columns = {"step", "user"},
                                                    .arguments = {"workflow", "options"},
                                                    .options = WSP_ANALYSING | WSP_SLICES,
                                                    .produce = produce_candidates};
