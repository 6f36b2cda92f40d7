/* From a case's records to its acts. */
#include "cases/history.h"
#include "cases/facts.h"
#include "cases/rounds.h"
#include "model/loads.h"

#include <stdlib.h>

static int compare_records(const void *left, const void *right) {
  return wsp_compare_acts(&((const wsp_record *)left)->act, &((const wsp_record *)right)->act);
}

/* Of two records of one act, a settled one comes first and so is the one that is kept. */
static int compare_standing(const void *left, const void *right) {
  const wsp_record *a = left, *b = right;
  int order = compare_records(a, b);
  return order ? order : b->act.settled - a->act.settled;
}

const wsp_record *wsp_only_record(const wsp_case *the_case) {
  for (int i = 1; i < the_case->records.count; i++)
    if (compare_records(&the_case->records.items[0], &the_case->records.items[i]) != 0)
      return NULL;
  return the_case->records.count ? the_case->records.items : NULL;
}

static void sort_records(wsp_case *the_case) {
  wsp_record *records = the_case->records.items;
  int sorted = 1;
  while (sorted < the_case->records.count &&
         compare_standing(&records[sorted - 1], &records[sorted]) <= 0)
    sorted++;
  if (sorted < the_case->records.count)
    qsort(records, (size_t)the_case->records.count, sizeof *records, compare_standing);
}

/* Such a step has a row for each person. Those that are done come first. */
static void merge_in_round(wsp_rounds *rounds, const wsp_act *act) {
  const wsp_round *round = wsp_latest_round(rounds, act->step);
  bool ends_claim = round && round->complete;
  for (int i = 0; round && i < round->yeses.count; i++)
    ends_claim |= wsp_share_a_person(&round->yeses.items[i], act);
  if (act->state != WSP_CLAIMED || !ends_claim)
    wsp_play_row(rounds, act);
}

static void merge_records(wsp_arena *arena, wsp_case *the_case, wsp_clashes *clashes) {
  const wsp_record *last = NULL;
  sort_records(the_case);
  for (int i = 0; i < the_case->records.count; i++) {
    const wsp_record *record = &the_case->records.items[i];
    if (i > 0 && compare_records(record - 1, record) == 0)
      continue;
    if (record->act.state != WSP_REOPENED &&
        wsp_needs_several(the_case->policy.terms, record->act.step)) {
      merge_in_round(the_case->rounds, &record->act);
    } else if (!last || last->act.step != record->act.step || record->act.state == WSP_REOPENED) {
      last = record;
      wsp_add_act(arena, &the_case->workflow, record->act);
    } else if (last->act.state != WSP_DONE || record->act.state != WSP_CLAIMED) {
      /* A claim is over once the step is done, whoever did it. Nothing else may differ. */
      (void)WSP_PUSH(arena, clashes, (wsp_clash){last, record});
    }
  }
}

const wsp_record *wsp_find_opening(const wsp_case *the_case) {
  int opening = wsp_opening_step(the_case->policy.terms);
  const wsp_record *first = NULL;
  for (int i = 0; opening >= 0 && i < the_case->records.count; i++) {
    const wsp_record *record = &the_case->records.items[i];
    wsp_act_state state = record->act.state;
    if (record->act.step != opening || record->act.anonymous ||
        !(state == WSP_DONE || (state == WSP_REOPENED && !the_case->ordered)) ||
        (the_case->before && wsp_compare_sequences(record->sequence, *the_case->before) >= 0))
      continue;
    int order = first ? wsp_compare_sequences(record->sequence, first->sequence) : -1;
    if (order < 0 || (order == 0 && compare_records(record, first) > 0))
      first = record;
  }
  return first;
}

void wsp_waive_constraints(wsp_arena *arena, wsp_case *the_case) {
  int count = the_case->workflow.constraints.count;
  wsp_constraint *own = wsp_copy_constraints(arena, &the_case->workflow);
  if (!own)
    return;
  for (int i = 0; i < the_case->waivers.count; i++)
    own[the_case->waivers.items[i]].size = 0;
  for (int i = 0; the_case->ended && !the_case->amended && i < count; i++)
    own[i].size = 0;
  wsp_apply_forgetting(arena, own, count);
}

/* With no flow to say so, a step that is not going to run is skipped, or stays with those who have
 * done their part of it. With `chosen` NULL, that is every step. */
static void leave_steps_behind(wsp_arena *arena, wsp_case *the_case, const uint64_t *chosen) {
  wsp_workflow *workflow = &the_case->workflow;
  bool *finished = WSP_NEW(arena, bool, workflow->step_count);
  int kept = 0;
  if (!finished)
    return;
  for (int i = 0; i < workflow->acts.count; i++) {
    wsp_act act = workflow->acts.items[i];
    bool is_left = !chosen || wsp_has(chosen, act.step);
    if (is_left && act.state == WSP_SIGNED && !the_case->flow)
      act.state = WSP_DONE;
    finished[act.step] |= act.state == WSP_DONE || act.state == WSP_SKIPPED;
    if (!is_left || (act.state != WSP_CLAIMED && act.state != WSP_REJECTED))
      workflow->acts.items[kept++] = act;
  }
  workflow->acts.count = kept;
  for (int step = 0; !the_case->flow && step < workflow->step_count; step++) {
    wsp_act skip = wsp_userless_act(WSP_SKIPPED, step);
    skip.settled = chosen != NULL;
    if (!finished[step] && (!chosen || wsp_has(chosen, step)))
      wsp_add_act(arena, workflow, skip);
  }
}

/* A case that has ended cannot go back, and nor can one whose rows have no order. */
static void heed_differing_facts(wsp_arena *arena, wsp_case *the_case) {
  wsp_workflow *workflow = &the_case->workflow;
  bool spoils = the_case->ended;
  for (int i = 0; !the_case->ordered && i < workflow->acts.count; i++) {
    wsp_act *act = &workflow->acts.items[i];
    act->stale = act->step == wsp_opening_step(the_case->policy.terms);
    spoils |= !act->stale && (act->state == WSP_DONE || act->state == WSP_SIGNED);
  }
  if (spoils)
    wsp_add_act(arena, workflow, wsp_userless_act(WSP_FACTS_DIFFER, 0));
}

static bool count_all_needs(wsp_arena *arena, wsp_case *the_case) {
  int *needs = WSP_NEW(arena, int, the_case->workflow.step_count);
  for (int step = 0; needs && step < the_case->workflow.step_count; step++)
    needs[step] = wsp_count_needs(the_case->rounds, step);
  the_case->workflow.needs = needs;
  return needs != NULL;
}

static bool find_acts(wsp_arena *arena, wsp_case *the_case, wsp_clashes *clashes) {
  if (the_case->ordered)
    wsp_replay_history(arena, the_case, clashes);
  else if (!the_case->policy.terms || (the_case->rounds = wsp_start_rounds(arena, the_case)))
    merge_records(arena, the_case, clashes);
  if (!the_case->rounds || !wsp_ok(arena->context))
    return wsp_ok(arena->context);
  if (the_case->ended && !the_case->amended)
    the_case->rounds->misdeeds.count = 0;
  return wsp_state_rounds(the_case->rounds, &the_case->workflow) &&
         (!the_case->policy.terms || count_all_needs(arena, the_case));
}

void wsp_start_terms(wsp_case *the_case) {
  const wsp_record *opening = wsp_find_opening(the_case);
  wsp_links required = {.pairs = the_case->required};
  wsp_links_finish(&required);
  the_case->required = required.pairs;
  the_case->policy.has_owner = opening != NULL;
  the_case->policy.owner = opening ? opening->act.principal : WSP_NOBODY;
}

bool wsp_apply_case(wsp_arena *arena, wsp_case *the_case, wsp_clashes *clashes) {
  const wsp_workflow_terms *terms = the_case->policy.terms;
  if (terms)
    wsp_start_terms(the_case);
  if ((terms && !wsp_heed_facts(arena, the_case)) || !find_acts(arena, the_case, clashes))
    return false;
  if (the_case->facts_differ)
    heed_differing_facts(arena, the_case);
  bool is_over = the_case->ended || wsp_is_closed(the_case);
  if (is_over || the_case->decisions.passed_over)
    leave_steps_behind(arena, the_case, is_over ? NULL : the_case->decisions.passed_over);
  if (the_case->waivers.count || the_case->ended)
    wsp_waive_constraints(arena, the_case);
  if (wsp_is_closed(the_case))
    wsp_drop_minimums(arena, &the_case->workflow);
  /* With a flow or terms, that waits until the workflow is seated. */
  if (!the_case->flow && !terms)
    wsp_heed_settled_acts(arena, &the_case->workflow);
  return wsp_adjust_rights(arena, &the_case->policy, &the_case->workflow) &&
         wsp_find_takers(arena, &the_case->workflow) &&
         (!terms || wsp_check_facts_of_people(arena, the_case)) && wsp_ok(arena->context);
}

bool wsp_fill_plan(wsp_arena *arena, const wsp_workflow *workflow, int *plan, wsp_ints *against) {
  for (int i = 0; i < workflow->acts.count; i++) {
    const wsp_act *act = &workflow->acts.items[i];
    bool settles = wsp_act_pins(act) || act->state == WSP_SKIPPED;
    if (wsp_act_spoils(act) ||
        (settles && plan[act->step] != WSP_NOBODY && !wsp_plan_keeps(workflow, plan, act)))
      (void)WSP_PUSH(arena, against, i);
    if (settles)
      wsp_assign_step(workflow, plan, act->step, act->user, act->principal);
  }
  return wsp_ok(arena->context);
}
