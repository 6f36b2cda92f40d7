/* A case that cannot go on with those who are present may only have to wait. */
#include "analysis/decide.h"
#include "cases/status.h"
#include "flow/cover.h"

#include <stdlib.h>

bool wsp_count_on_returns(wsp_arena *arena, const wsp_case *the_case, const wsp_absence *returns,
                          int count, wsp_workflow *later) {
  wsp_company company = *the_case->policy.company;
  wsp_policy policy = the_case->policy;
  policy.company = &company;
  if (!(company.absent = WSP_COPY(arena, uint64_t, company.absent, company.user_words)))
    return false;
  for (int i = 0; i < count; i++)
    wsp_remove(company.absent, returns[i].user);
  *later = the_case->workflow;
  return wsp_settle_rights(arena, &policy, later);
}

static int compare_returns(const void *left, const void *right) {
  const wsp_absence *a = left, *b = right;
  return a->ends != b->ends ? (a->ends > b->ends) - (a->ends < b->ends) : a->user - b->user;
}

/* What the case is short of: a plan, or with `at_risk`, plans that cover its routes. */
typedef struct {
  wsp_context *context;
  const wsp_case *the_case;
  wsp_lookahead *lookahead;
  bool at_risk;
} shortfall;

static bool enough_return(const shortfall *lack, const wsp_absence *returns, int count) {
  wsp_arena scratch = wsp_arena_on(lack->context);
  wsp_lookahead *lookahead = lack->lookahead;
  wsp_workflow later;
  bool enough = wsp_count_on_returns(&scratch, lack->the_case, returns, count, &later);
  if (enough && lookahead) {
    lookahead->workflow = &later;
    enough = lack->at_risk ? wsp_cover(lookahead, WSP_COVERED, lookahead->routes, NULL) == WSP_SAT
                           : wsp_find_staffable(lookahead, lookahead->routes, NULL, NULL);
    lookahead->workflow = &lack->the_case->workflow;
  } else if (enough) {
    const wsp_workflow *seated = wsp_seated(&scratch, &later);
    int *plan = seated ? WSP_NEW(&scratch, int, wsp_plan_size(seated)) : NULL;
    enough = plan && wsp_decide_workflow(lack->context, seated, lack->the_case->settings,
                                         (wsp_effort){0}, plan) == WSP_SAT;
  }
  wsp_arena_free(&scratch);
  return enough;
}

/* The list starts with those who are known to be needed, and goes on in order of return. Bisection
 * finds the last one that is needed beside them, who then joins them. So the first found says when
 * the case can be completed at the earliest, and nobody is named in vain. */
static void say_awaited_leaver(wsp_text *text, const wsp_case *the_case) {
  const wsp_workflow *workflow = &the_case->workflow;
  WSP_EACH(link, &the_case->required) {
    bool has_signed = false;
    if (link->user < workflow->listed_count)
      continue;
    WSP_EACH(act, &workflow->acts)
      has_signed |=
          act->step == link->target && (act->state == WSP_DONE || act->state == WSP_SKIPPED ||
                                        (act->state == WSP_SIGNED && act->principal == link->user));
    if (has_signed)
      continue;
    wsp_print(text, "; step '%s' needs '%s', who is not in wsp_users",
              workflow->step_names[link->target], workflow->user_names[link->user]);
    return;
  }
}

void wsp_say_awaited(wsp_arena *arena, wsp_text *text, const wsp_case *the_case,
                     wsp_lookahead *lookahead, wsp_case_status status) {
  const shortfall lack = {arena->context, the_case, lookahead, status == WSP_CASE_AT_RISK};
  const wsp_absences *all = &the_case->policy.company->returns;
  wsp_absence *returns = all->count ? WSP_COPY(arena, wsp_absence, all->items, all->count) : NULL;
  int needed = 0, enough = all->count;
  say_awaited_leaver(text, the_case);
  if (!returns || !enough_return(&lack, returns, enough))
    return;
  qsort(returns, (size_t)enough, sizeof *returns, compare_returns);
  for (; wsp_ok(arena->context); needed++) {
    for (int least = needed; least < enough;) {
      int middle = least + (enough - least) / 2;
      if (enough_return(&lack, returns, middle))
        enough = middle;
      else
        least = middle + 1;
    }
    if (enough == needed || text->length > WSP_LONGEST_REASON / 3)
      break;
    wsp_absence awaited = returns[enough - 1];
    for (int i = enough - 1; i > needed; i--)
      returns[i] = returns[i - 1];
    returns[needed] = awaited;
    wsp_print(text, "%s'%s', who is absent until %s", needed ? ", and " : "; the case awaits ",
              the_case->workflow.user_names[awaited.user], awaited.until);
  }
  wsp_put(text, enough > needed ? ", and others" : "");
}
