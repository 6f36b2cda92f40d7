/* People would rather act in their own names, and such plans are also quicker to find. */
#include "analysis/decide.h"

enum { NODES_IN_OWN_NAMES = 2000, TRIES_PER_STEP = 32, MOST_RELIEF_WORK = 100000000 };

bool wsp_plan_in_own_names(wsp_context *context, const wsp_workflow *workflow,
                           const wsp_settings *settings, int *plan) {
  if (!workflow->deputies || settings->engine == WSP_ENGINE_ITERATIVE || settings->parts > 1)
    return false;
  wsp_arena scratch = wsp_arena_on(context);
  wsp_workflow plain = *workflow;
  plain.deputies = WSP_NEW(&scratch, wsp_links, workflow->step_count);
  for (int i = 0; plain.deputies && i < workflow->acts.count; i++) {
    const wsp_act *act = &workflow->acts.items[i];
    if (wsp_act_pins(act))
      plain.deputies[act->step] = workflow->deputies[act->step];
  }
  bool found = plain.deputies &&
               wsp_decide_workflow(context, &plain, settings,
                                   (wsp_effort){.max_nodes = NODES_IN_OWN_NAMES}, plan) == WSP_SAT;
  wsp_arena_free(&scratch);
  return found;
}

void wsp_relieve_deputies(wsp_arena *arena, const wsp_workflow *workflow, int *plan) {
  wsp_checker checker;
  int64_t work = 10L * workflow->step_count, end = wsp_work(arena->context) + MOST_RELIEF_WORK;
  if (!workflow->deputies || !wsp_checker_init(&checker, arena, workflow))
    return;
  for (int i = 0; i < workflow->constraints.count; i++)
    work += 20L * workflow->constraints.items[i].size;
  for (int step = 0; step < workflow->step_count; step++) {
    int actor = plan[step], principal = wsp_principal(workflow, plan, step), tries = 0;
    for (int user = principal;
         plan[step] != wsp_principal(workflow, plan, step) && user >= 0 && tries < TRIES_PER_STEP &&
         wsp_work(arena->context) < end && wsp_tick(arena->context, work);
         user = wsp_next(wsp_rights_of(workflow, step), workflow->user_words,
                         tries++ ? user + 1 : 0)) {
      wsp_assign_step(workflow, plan, step, user, user);
      if (!wsp_plan_valid(&checker, plan))
        wsp_assign_step(workflow, plan, step, actor, principal);
    }
  }
}
