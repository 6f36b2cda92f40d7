/* wsp_explain, wsp_repair and wsp_blockers. */
#include "functions/functions.h"

static void add_cause(wsp_output *output, const wsp_stored_case *stored, const char *cause,
                      int constraint, int step, int user, const wsp_text *message) {
  wsp_add_row(output, (wsp_id[]){wsp_text_id(cause), wsp_constraint_cell(stored, constraint),
                                 wsp_step_cell(stored, step), wsp_user_cell(stored, user),
                                 wsp_text_id(wsp_string(message))});
}

static void produce_explanation(wsp_output *output, sqlite3_value **arguments) {
  wsp_call *call = output->call;
  call->uses_labels = true;
  wsp_stored_case *stored = wsp_load_routes(call, arguments[0], false, WSP_ANY_ROUTES);
  wsp_risk risk;
  wsp_text branches = wsp_text_in(&call->arena);
  if (!stored || wsp_explain_case(&call->arena, &stored->the_case, &risk, &branches) != WSP_UNSAT)
    return;
  if (branches.length)
    add_cause(output, stored, "route", -1, risk.through.count == 1 ? risk.through.items[0] : -1, -1,
              &branches);
  const wsp_workflow *workflow = &risk.workflow;
  wsp_conflict conflict = risk.conflict;
  for (int i = 0; i < conflict.constraints.count; i++) {
    wsp_text message = wsp_text_in(&call->arena);
    wsp_say_constraint(&message, workflow, conflict.constraints.items[i]);
    add_cause(output, stored, "constraint", conflict.constraints.items[i], -1, -1, &message);
  }
  for (int i = 0; i < conflict.acts.count; i++) {
    const wsp_act *act = &workflow->acts.items[conflict.acts.items[i]];
    wsp_text message = wsp_text_in(&call->arena);
    wsp_say_act(&message, workflow, act);
    add_cause(output, stored, "assignment", -1, act->step, act->user, &message);
  }
  if (conflict.short_steps.count > 0) {
    wsp_text message = wsp_text_in(&call->arena);
    wsp_say_shortage(&message, workflow, &conflict);
    add_cause(output, stored, "authorization", -1, -1, -1, &message);
  }
  for (int i = 0; i < conflict.steps.count; i++) {
    int step = conflict.steps.items[i], words = workflow->user_words;
    const uint64_t *rights =
        wsp_rights_of(wsp_with_takers_only(&call->arena, workflow, step), step);
    wsp_text message = wsp_text_in(&call->arena);
    wsp_say_rights(&message, workflow, step);
    bool has_deputies = workflow->deputies && workflow->deputies[step].pairs.count;
    int only_user =
        wsp_count(rights, words) == 1 && !has_deputies ? wsp_next(rights, words, 0) : -1;
    add_cause(output, stored, "authorization", -1, step, only_user, &message);
  }
}

const wsp_table_function wsp_explain_function = {
    .name = "wsp_explain",
    .columns = {"cause", "name", "step", "user", "message"},
    .arguments = {"workflow", "options"},
    .options = WSP_ANALYSING,
    .produce = produce_explanation};

/* Those who hold some right in the workflow, or have acted in the case. */
static const uint64_t *active_users(wsp_arena *arena, const wsp_workflow *workflow) {
  uint64_t *active = WSP_NEW(arena, uint64_t, workflow->user_words);
  for (int step = 0; active && step < workflow->step_count; step++)
    wsp_unite(active, wsp_rights_of(workflow, step), workflow->user_words);
  for (int i = 0; active && i < workflow->acts.count; i++)
    if (workflow->acts.items[i].user >= 0)
      wsp_add(active, workflow->acts.items[i].user);
  return active;
}

static void produce_repair(wsp_output *output, sqlite3_value **arguments) {
  wsp_call *call = output->call;
  call->options.asks_of_everyone = call->options.only != WSP_ONLY_DROPS;
  wsp_stored_case *stored = wsp_load_routes(call, arguments[0], false, WSP_ONE_ROUTE);
  if (!stored)
    return;
  int only = call->options.only;
  wsp_workflow *workflow = &stored->the_case.workflow;
  wsp_remedies remedies = {
      only == WSP_ONLY_DROPS ? NULL
                             : wsp_eligible_users(&call->arena, &stored->the_case.policy, workflow),
      active_users(&call->arena, workflow), only != WSP_ONLY_GRANTS,
      stored->catalog->company.deputies.pairs, .delegations = stored->catalog->company.delegations};
  if (remedies.deputies.count && !wsp_copy_deputies(&call->arena, workflow))
    return;
  wsp_faults changes = {0};
  wsp_answer answer =
      wsp_repair(&call->arena, workflow, &call->options.settings, &remedies, &changes);
  /* No rows would say that nothing needs changing. */
  if (answer.outcome == WSP_UNSAT)
    wsp_refuse(call, "no %s can make the workflow satisfiable; wsp_explain says what is in the way",
               only == WSP_ONLY_GRANTS  ? "grants alone"
               : only == WSP_ONLY_DROPS ? "drops alone"
                                        : "grants or drops");
  for (int i = 0; answer.plan && i < changes.count; i++) {
    wsp_fault change = changes.items[i];
    int user = change.step < 0 ? -1 : wsp_principal(workflow, answer.plan, change.step);
    wsp_add_row(output,
                (wsp_id[]){wsp_text_id(change.type == WSP_VIOLATED ? "drop" : "grant"),
                           wsp_constraint_cell(stored, change.constraint),
                           wsp_step_cell(stored, change.step), wsp_user_cell(stored, user)});
  }
}

const wsp_table_function wsp_repair_function = {.name = "wsp_repair",
                                                .columns = {"action", "name", "step", "user"},
                                                .arguments = {"workflow", "options"},
                                                .options = WSP_ANALYSING | WSP_REPAIRING,
                                                .produce = produce_repair};

static void produce_blockers(wsp_output *output, sqlite3_value **arguments) {
  wsp_call *call = output->call;
  int64_t most = 0;
  if (wsp_value_whole(call, arguments[1], 0, INT64_MAX, &most) != WSP_PRESENT)
    wsp_refuse(call, "t, the most users to count on losing, must be a whole number, 0 or more");
  wsp_stored_case *stored = wsp_load_routes(call, arguments[0], false, WSP_ANY_ROUTES);
  wsp_ints users = {0};
  if (stored)
    wsp_case_blockers(&call->arena, &stored->the_case, (int)WSP_MIN(most, WSP_MAX_USERS), &users);
  for (int i = 0; i < users.count; i++)
    wsp_add_row(output, (wsp_id[]){wsp_user_cell(stored, users.items[i])});
}

const wsp_table_function wsp_blockers_function = {.name = "wsp_blockers",
                                                  .columns = {"user"},
                                                  .arguments = {"workflow", "t", "options"},
                                                  .options = WSP_ANALYSING,
                                                  .produce = produce_blockers};
