/* The verdict on a claim. */
#include "cases/cases.h"

static bool refuse_claim(wsp_text *reason, const char *why) {
  if (reason)
    wsp_put(reason, why);
  return false;
}

static bool refuse_finished(const wsp_workflow *workflow, const wsp_act *act, wsp_text *reason) {
  if (act->state == WSP_SKIPPED)
    return refuse_claim(reason, "the step is skipped in this case");
  if (reason)
    wsp_print(reason, "it is already done by '%s'", workflow->user_names[act->user]);
  return false;
}

bool wsp_make_way_for(wsp_case *facts, wsp_act claim, wsp_text *reason) {
  int kept = 0;
  for (int i = 0; i < facts->records.count; i++) {
    const wsp_act *act = &facts->records.items[i].act;
    if (act->step != claim.step || act->state == WSP_REOPENED)
      facts->records.items[kept++] = facts->records.items[i];
    else if (act->state == WSP_SKIPPED || (act->state == WSP_DONE && act->user != claim.user))
      return refuse_finished(&facts->workflow, act, reason);
  }
  facts->records.count = kept;
  return true;
}

static bool has_the_right(const wsp_case *facts, wsp_act claim, wsp_text *reason) {
  static const char *const hindrances[] = {
      [WSP_UNHINDERED] = "is not authorized for it, directly, through a role or by a delegation",
      [WSP_NOT_LISTED] = "is not in wsp_users",
      [WSP_DENIED_ALWAYS] = "is denied that step in wsp_denials",
      [WSP_DENIED_IN_CASE] = "is denied that step for this case in wsp_case_users",
      [WSP_AWAY] = "is absent, by wsp_absences or the option 'without'"};
  const wsp_workflow *workflow = &facts->workflow;
  if (claim.user >= 0 && wsp_has(wsp_rights_of(workflow, claim.step), claim.user))
    return true;
  if (reason)
    wsp_print(reason, "this user %s",
              hindrances[wsp_hindrance_of(&facts->policy, workflow, claim.step, claim.user)]);
  return false;
}

bool wsp_judge_claim(wsp_arena *arena, wsp_case *facts, wsp_act claim, const wsp_settings *settings,
                     int *hint, wsp_text *reason) {
  wsp_standing standing = WSP_CASE_STUCK;
  return has_the_right(facts, claim, reason) && WSP_PUSH(arena, &facts->workflow.acts, claim) &&
         wsp_judge_case(arena, &facts->workflow, settings, hint, &standing, reason) &&
         standing <= WSP_CASE_OPEN;
}
