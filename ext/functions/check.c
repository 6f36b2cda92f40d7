/* wsp_check and wsp_pattern. */
#include "functions/functions.h"

static void add_problem(wsp_output *output, const wsp_stored_case *stored, const int *plan,
                        wsp_fault fault, const wsp_text *message) {
  static const char *const problems[] = {"unauthorized", "violated", "unassigned"};
  wsp_add_row(output, (wsp_id[]){wsp_text_id(problems[fault.type]),
                                 wsp_constraint_cell(stored, fault.constraint),
                                 wsp_step_cell(stored, fault.step),
                                 wsp_user_cell(stored, fault.step < 0 ? -1 : plan[fault.step]),
                                 wsp_text_id(wsp_string(message))});
}

/* The acts fill the plan's gaps. Where the plan contradicts one, its user cannot have that step. */
static void merge_acts(wsp_output *output, const wsp_stored_case *stored, int *plan) {
  wsp_arena *arena = &output->call->arena;
  const wsp_workflow *workflow = &stored->the_case.workflow;
  const int *given = WSP_COPY(arena, int, plan, wsp_plan_size(workflow));
  const int *pinned = wsp_pinned_plan(arena, workflow);
  wsp_ints against = {0};
  if (!given || !pinned || !wsp_fill_plan(arena, workflow, plan, &against))
    return;
  for (int i = 0; i < against.count; i++) {
    const wsp_act *act = &workflow->acts.items[against.items[i]];
    bool out_of_turn = wsp_act_spoils(act);
    wsp_fault fault = {out_of_turn ? WSP_VIOLATED : WSP_UNAUTHORIZED, -1, act->step};
    wsp_text message = wsp_text_in(arena);
    /* The acts may also contradict each other. */
    bool by_plan = given[act->step] != WSP_NOBODY && !wsp_plan_keeps(workflow, given, act);
    if (!out_of_turn) {
      wsp_say_fault(&message, workflow, by_plan ? given : pinned, &fault);
      wsp_put(&message, ": ");
    }
    wsp_say_act(&message, workflow, act);
    add_problem(output, stored, by_plan ? given : pinned, fault, &message);
  }
}

static void produce_problems(wsp_output *output, sqlite3_value **arguments) {
  wsp_call *call = output->call;
  call->uses_labels = true;
  wsp_stored_case *stored = wsp_load_routes(call, arguments[0], true, WSP_ONE_ROUTE);
  int *plan = stored ? wsp_read_seated_plan(stored, wsp_argument_text(call, arguments[1])) : NULL;
  if (!plan)
    return;
  wsp_workflow *workflow = &stored->the_case.workflow;
  for (int i = 0; i < workflow->constraints.count; i++)
    workflow->constraints.items[i].soft &= call->options.settings.goal != WSP_LEAST_COST;
  merge_acts(output, stored, plan);
  wsp_faults faults = {0};
  wsp_check(&call->arena, workflow, plan, &faults);
  for (int i = 0; i < faults.count; i++) {
    wsp_text message = wsp_text_in(&call->arena);
    wsp_say_fault(&message, workflow, plan, &faults.items[i]);
    add_problem(output, stored, plan, faults.items[i], &message);
  }
}

const wsp_table_function wsp_check_function = {
    .name = "wsp_check",
    .columns = {"problem", "name", "step", "user", "message"},
    .arguments = {"workflow", "plan", "options"},
    .options = WSP_ANALYSING | WSP_GOALS,
    .produce = produce_problems};

/* The principals of all the seats, step by step. */
static wsp_ints list_principals(wsp_arena *arena, const wsp_workflow *workflow,
                                const wsp_acts *plan) {
  wsp_ints principals = {0};
  for (int step = 0, next = 0; step < workflow->step_count; step++) {
    int first = principals.count;
    for (; next < plan->count && plan->items[next].step == step; next++)
      (void)WSP_PUSH(arena, &principals, plan->items[next].principal);
    while (principals.count < first + wsp_people_needed(workflow, step) &&
           WSP_PUSH(arena, &principals, WSP_NOBODY)) {
    }
  }
  return principals;
}

static void run_pattern(wsp_call *call, sqlite3_context *context, sqlite3_value **arguments) {
  wsp_stored_case *stored = wsp_load(call, arguments[0], true);
  wsp_acts plan = {0};
  if (!stored ||
      !wsp_read_plan(stored, wsp_argument_text(call, arguments[1]), "the plan", true, &plan))
    return;
  wsp_ints principals = list_principals(&call->arena, &stored->the_case.workflow, &plan);
  int *vector = WSP_NEW(&call->arena, int, principals.count);
  if (!vector)
    return;
  wsp_min_vector(principals.items, principals.count, vector);
  sqlite3_str *json = sqlite3_str_new(call->db);
  for (int i = 0; i < principals.count; i++)
    sqlite3_str_appendf(json, "%s%d", i ? "," : "[", vector[i]);
  sqlite3_str_appendall(json, "]");
  wsp_result_string(call, context, json);
}

const wsp_scalar wsp_pattern_function = {"wsp_pattern", 2,   2, SQLITE_INNOCUOUS, 0,
                                         run_pattern,   NULL};
