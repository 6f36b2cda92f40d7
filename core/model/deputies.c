/* Acts on someone's behalf, as a workflow states them. */
#include "model/workflow.h"

bool wsp_copy_deputies(wsp_arena *arena, wsp_workflow *workflow) {
  wsp_links *table = WSP_NEW(arena, wsp_links, workflow->step_count);
  for (int step = 0; table && workflow->deputies && step < workflow->step_count; step++) {
    table[step] = workflow->deputies[step];
    table[step].pairs.capacity = table[step].pairs.count; /* so that it grows into a copy */
  }
  workflow->deputies = table ? table : workflow->deputies;
  return table != NULL;
}

bool wsp_has_right(const wsp_workflow *workflow, int step, int user, int principal) {
  if (user == principal)
    return wsp_has(wsp_rights_of(workflow, step), user);
  return workflow->deputies && wsp_linked(&workflow->deputies[step], user, principal);
}

bool wsp_may_have(const wsp_workflow *workflow, int step, int user, int principal) {
  if (wsp_has_right(workflow, step, user, principal))
    return true;
  WSP_EACH(act, &workflow->acts) {
    if (act->state == WSP_DONE && act->step == step && act->user == user &&
        act->principal == principal)
      return true;
  }
  return false;
}

bool wsp_add_past_rights(wsp_arena *arena, wsp_workflow *workflow) {
  uint64_t *rights = WSP_COPY(arena, uint64_t, workflow->rights, wsp_rights_size(workflow));
  if (!rights || (workflow->deputies && !wsp_copy_deputies(arena, workflow)))
    return false;
  workflow->rights = rights;
  WSP_EACH(act, &workflow->acts) {
    if (act->state == WSP_DONE && act->user == act->principal)
      wsp_add(wsp_rights_of(workflow, act->step), act->user);
    else if (act->state == WSP_DONE && workflow->deputies &&
             WSP_PUSH(arena, &workflow->deputies[act->step].pairs,
                      (wsp_link){act->user, act->principal}))
      wsp_links_finish(&workflow->deputies[act->step]);
  }
  return wsp_ok(arena->context);
}

bool wsp_add_act(wsp_arena *arena, wsp_workflow *workflow, wsp_act act) {
  return (act.user == act.principal || workflow->deputies || wsp_copy_deputies(arena, workflow)) &&
         WSP_PUSH(arena, &workflow->acts, act);
}
