#include "flow/risks.h"
#include "flow/cover.h"

enum { BRANCHES_NAMED = 6 };

static void add_once(wsp_arena *arena, wsp_ints *list, int item) {
  if (!wsp_among(list->items, list->count, item))
    (void)WSP_PUSH(arena, list, item);
}

static void reopen_repeats(const wsp_copies *copies, const wsp_conflict *found,
                           wsp_workflow *workflow) {
  *workflow = *copies->lookahead->workflow;
  int count = workflow->acts.capacity = workflow->acts.count;
  wsp_act *acts = workflow->acts.items =
      WSP_COPY(copies->lookahead->arena, wsp_act, workflow->acts.items, count);
  if (!acts)
    return;
  for (int i = 0; i < copies->acts.count; i++) {
    const wsp_act *copy = &copies->workflow.acts.items[i];
    bool involved = wsp_among(found->steps.items, found->steps.count, copy->step) ||
                    wsp_among(found->acts.items, found->acts.count, i);
    if (involved && copy->state == WSP_REOPENED)
      acts[copies->acts.items[i]].state = WSP_REOPENED;
  }
}

void wsp_trace_conflict(const wsp_lookahead *lookahead, const wsp_copies *copies,
                        const wsp_conflict *found, wsp_risk *risk) {
  wsp_arena *arena = lookahead->arena;
  wsp_conflict *conflict = &risk->conflict;
  for (int i = 0; i < found->constraints.count; i++)
    add_once(arena, &conflict->constraints,
             lookahead->parts.items[copies->parts.items[found->constraints.items[i]]].constraint);
  for (int i = 0; i < found->acts.count; i++)
    add_once(arena, &conflict->acts, copies->acts.items[found->acts.items[i]]);
  for (int i = 0; i < found->steps.count; i++)
    add_once(arena, &conflict->steps, wsp_copied_step(copies, found->steps.items[i]));
  for (int i = 0; i < found->short_steps.count; i++)
    add_once(arena, &conflict->short_steps, wsp_copied_step(copies, found->short_steps.items[i]));
  if (conflict->short_steps.count < found->short_steps.count)
    conflict->short_steps.count = 0; /* it counted some step twice */
  conflict->short_users = found->short_users;
  reopen_repeats(copies, found, &risk->workflow);
}

/* `route` is NULL if the conflict spans several. */
static void find_branches(const wsp_lookahead *lookahead, wsp_routes routes,
                          const uint64_t *involved, const uint64_t *route, wsp_risk *risk) {
  int words = lookahead->store->words;
  uint64_t *optional = wsp_optional_steps(lookahead->arena, lookahead->store, routes);
  if (!optional)
    return;
  wsp_intersect(optional, involved, words);
  WSP_EACH_BIT(step, optional, words) {
    wsp_ints *list = !route || wsp_has(route, step) ? &risk->through : &risk->around;
    (void)WSP_PUSH(lookahead->arena, list, step);
  }
}

wsp_outcome wsp_explain_routes(wsp_lookahead *lookahead, wsp_routes routes, wsp_risk *risk) {
  wsp_arena *arena = lookahead->arena;
  wsp_routes dead =
      wsp_routes_except(lookahead->store, routes, wsp_staffable_routes(lookahead, routes));
  uint64_t *route = dead != WSP_NO_ROUTE ? lookahead->route : NULL;
  wsp_copies copies;
  wsp_flow_component core;
  wsp_conflict found;
  *risk = (wsp_risk){.workflow = *lookahead->workflow, .unstaffable = dead != WSP_NO_ROUTE};
  if (route) {
    wsp_get_route(lookahead->store, dead, 0, route);
    wsp_copy_route(arena, lookahead, route, &lookahead->whole, &copies);
  } else {
    wsp_outcome outcome = wsp_cover(lookahead, WSP_COVERED, routes, &core);
    if (outcome != WSP_UNSAT)
      return outcome;
    wsp_make_copies(arena, lookahead, WSP_COVERED, routes, &core, &copies);
  }
  if (!wsp_ok(arena->context) ||
      wsp_explain(arena, &copies.workflow, lookahead->settings, &found) != WSP_UNSAT ||
      !wsp_conflict_component(arena, lookahead, &copies, &found, &core))
    return WSP_UNKNOWN;
  wsp_trace_conflict(lookahead, &copies, &found, risk);
  find_branches(lookahead, routes, core.steps, route, risk);
  return wsp_ok(arena->context) ? WSP_UNSAT : WSP_UNKNOWN;
}

static void say_some_steps(wsp_text *text, const wsp_workflow *workflow, const wsp_ints *steps) {
  int named = steps->count <= BRANCHES_NAMED + 1 ? steps->count : BRANCHES_NAMED;
  for (int i = 0; i < named; i++) {
    wsp_put_joint(text, i, steps->count);
    wsp_print(text, "'%s'", workflow->step_names[steps->items[i]]);
  }
  if (named < steps->count)
    wsp_print(text, " and %d more", steps->count - named);
}

void wsp_say_branches(wsp_text *text, const wsp_risk *risk) {
  bool through = risk->through.count > 0;
  if (!through && risk->around.count == 0)
    return;
  if (risk->unstaffable)
    wsp_put(text, through ? "the branch through " : "the branch that leaves out ");
  else
    wsp_put(text, "the branches with and without ");
  say_some_steps(text, &risk->workflow, through ? &risk->through : &risk->around);
  wsp_put(text, risk->unstaffable
                    ? " cannot be staffed"
                    : " can each be staffed, but not with the same users before the choice");
}
