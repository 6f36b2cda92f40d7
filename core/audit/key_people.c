/* Only someone who is in every plan can be a key person. So this takes the people of one plan, and
 * looks for another without each in turn. Every plan that it finds clears all whom that can spare.
 */
#include "audit/audit.h"
#include "cases/progress.h"
#include "flow/cover.h"
#include "model/loads.h"

/* An act that has been made needs nobody any more. */
static void add_people_needed(const wsp_workflow *seated, const int *plan, wsp_arena *scratch,
                              uint64_t *people) {
  bool *is_made = WSP_NEW(scratch, bool, seated->step_count);
  WSP_EACH(act, &seated->acts)
    if (is_made && (act->state == WSP_DONE || act->state == WSP_SIGNED))
      is_made[act->step] = true;
  for (int seat = 0; is_made && seat < seated->step_count; seat++)
    if (!is_made[seat] && plan[seat] != WSP_NOBODY)
      wsp_add(people, plan[seat]);
}

/* If the copies have no plan, covering either refutes the routes or makes the next copies looser.
 */
static wsp_outcome staff_routes(wsp_arena *scratch, wsp_lookahead *lookahead, uint64_t *people) {
  for (int attempt = 0; attempt < 2; attempt++) {
    wsp_copies copies;
    if (!wsp_make_copies(scratch, lookahead, WSP_COVERED, lookahead->routes, &lookahead->whole,
                         &copies))
      return WSP_UNKNOWN;
    if (wsp_staff_copies(&copies, (wsp_effort){0}) == WSP_SAT) {
      add_people_needed(&copies.workflow, copies.plan, scratch, people);
      return WSP_SAT;
    }
    if (wsp_route_count(lookahead->store, lookahead->routes) == 1 ||
        wsp_cover(lookahead, WSP_COVERED, lookahead->routes, NULL) != WSP_SAT)
      return WSP_UNSAT;
  }
  /* It is covered, though not by these copies. So anyone who may act could be needed. */
  for (int user = 0; user < lookahead->workflow->listed_count; user++)
    wsp_add(people, user);
  return WSP_SAT;
}

static wsp_outcome staff_steps(wsp_arena *scratch, const wsp_workflow *workflow,
                               const wsp_settings *settings, uint64_t *people) {
  const wsp_workflow *seated = wsp_seated(scratch, workflow);
  int *plan = seated ? WSP_NEW(scratch, int, wsp_plan_size(seated)) : NULL;
  if (!plan)
    return WSP_UNKNOWN;
  wsp_outcome outcome =
      wsp_plan_in_own_names(scratch->context, seated, settings, plan)
          ? WSP_SAT
          : wsp_decide_workflow(scratch->context, seated, settings, (wsp_effort){0}, plan);
  if (outcome == WSP_SAT)
    add_people_needed(seated, plan, scratch, people);
  return outcome;
}

static bool send_away(wsp_arena *scratch, const wsp_case *the_case, int user,
                      wsp_workflow *workflow) {
  wsp_company company = *the_case->policy.company;
  wsp_policy policy = the_case->policy;
  policy.company = &company;
  company.absent = company.absent ? WSP_COPY(scratch, uint64_t, company.absent, company.user_words)
                                  : WSP_NEW(scratch, uint64_t, company.user_words);
  if (!company.absent)
    return false;
  wsp_add(company.absent, user);
  return wsp_settle_rights(scratch, &policy, workflow) && wsp_find_takers(scratch, workflow);
}

/* Whether the case can do without `absent`, who may be nobody. If so, `suspects` keeps only the
 * people of that plan. */
static bool can_spare(wsp_context *context, const wsp_case *the_case, wsp_lookahead *lookahead,
                      int absent, uint64_t *suspects) {
  wsp_arena scratch = wsp_arena_on(context);
  wsp_workflow workflow = the_case->workflow;
  uint64_t *people = WSP_NEW(&scratch, uint64_t, workflow.user_words);
  wsp_outcome outcome = WSP_UNKNOWN;
  if (lookahead)
    lookahead->workflow = &workflow;
  if (people && (absent == WSP_NOBODY || send_away(&scratch, the_case, absent, &workflow)))
    outcome = lookahead ? staff_routes(&scratch, lookahead, people)
                        : staff_steps(&scratch, &workflow, the_case->settings, people);
  /* A minimum would bind `absent` again, so then this plan clears nobody else. */
  if (outcome == WSP_SAT && (absent == WSP_NOBODY || !workflow.takers))
    wsp_intersect(suspects, people, workflow.user_words);
  if (lookahead)
    lookahead->workflow = &the_case->workflow;
  wsp_arena_free(&scratch);
  return outcome == WSP_SAT;
}

bool wsp_list_key_people(wsp_arena *arena, wsp_case *the_case, wsp_ints *users) {
  const wsp_workflow *workflow = &the_case->workflow;
  if (wsp_audit_case(arena, the_case, NULL) != WSP_CASE_OPEN)
    return wsp_ok(arena->context);
  wsp_lookahead *lookahead = wsp_look_ahead(arena, the_case);
  uint64_t *suspects = WSP_NEW(arena, uint64_t, workflow->user_words);
  for (int w = 0; suspects && 64 * w < workflow->listed_count; w++)
    suspects[w] = wsp_low_bits(workflow->listed_count - 64 * w);
  if (!suspects || !can_spare(arena->context, the_case, lookahead, WSP_NOBODY, suspects))
    return wsp_ok(arena->context);
  for (int user = wsp_next(suspects, workflow->user_words, 0); user >= 0 && wsp_ok(arena->context);
       user = wsp_next(suspects, workflow->user_words, user + 1))
    if (!can_spare(arena->context, the_case, lookahead, user, suspects))
      (void)WSP_PUSH(arena, users, user);
  return wsp_ok(arena->context);
}
