/* Choose, say yes, and on a conflict go back and say no. Choices follow dom/wdeg: what has failed
 * most per alternative is likely to fail again, and failing early keeps the tree small. */
#include "search/explore.h"
#include "search/budget.h"
#include "search/invariants.h"
#include "search/pigeonholes.h"

/* Users come last, when a matching usually settles them all at once, unless they have been the
 * trouble before. False if there is nothing to choose, because there is a plan. */
static bool choose(wsp_search *search, wsp_choice *choice) {
  float best = wsp_propose_pair(search, choice);
  for (int w = 0; w < search->rule_words; w++) {
    WSP_EACH_IN_WORD(index, search->active[w] & search->proposers[w], w * 64) {
      wsp_propagator *propagator = &search->propagators[index.at];
      wsp_choice candidate;
      float options = propagator->handler->propose(search, propagator, &candidate);
      float urgency = (propagator->weight + search->bump) / options;
      if (urgency > best) {
        best = urgency;
        *choice = candidate;
        choice->propagator = index.at;
      }
    }
  }
  if (best > 0 && search->users_blamed) {
    wsp_choice candidate;
    if (wsp_propose_user(search, &candidate) > best)
      *choice = candidate;
  }
  if (best == 0 && wsp_assign_users(search, choice))
    return false;
  if (choice->type == WSP_CHOOSE_USER)
    choice->b = wsp_pick_user(search, choice->a);
  WSP_ASSERT(choice->b >= 0 || !wsp_ok(search->context));
  return true;
}

static bool decide(wsp_search *search, const wsp_choice *choice, bool yes) {
  if (choice->type == WSP_CHOOSE_CUSTOM) {
    wsp_propagator *self = &search->propagators[choice->propagator];
    wsp_add(search->pending, choice->propagator);
    return self->handler->decide(search, self, choice, yes);
  }
  int block = wsp_root(search, choice->a);
  if (choice->type == WSP_CHOOSE_USER)
    return wsp_decide_user(search, block, choice->b, yes);
  return (yes ? wsp_merge : wsp_separate)(search, block, wsp_root(search, choice->b));
}

bool wsp_branch(wsp_search *search, const wsp_choice *choice, bool yes) {
  return decide(search, choice, yes) && wsp_propagate(search);
}

/* Old conflicts fade, by making new ones count for more. */
static void age_weights(wsp_search *search) {
  search->bump *= 1.001F;
  if (search->bump < 1e6F)
    return;
  for (int i = 0; i < search->propagator_count; i++)
    search->propagators[i].weight /= search->bump;
  for (int step = 0; step < search->step_count; step++)
    search->step_weights[step] /= search->bump;
  search->bump = 1;
}

/* Restarting throws work away, so it is only for a run that is getting nowhere: one stuck deep
 * below early decisions that the weights would no longer make. Reviews grow rarer, so the search
 * stays complete. */
static bool restart_is_due(wsp_tree_estimate *run) {
  if (++run->conflicts < run->next_review)
    return false;
  run->next_review += run->next_review / 2;
  return run->done < 0.001;
}

/* Leaves a conflict. Returns whether the state that it reaches is consistent. */
static bool leave_conflict(wsp_search *search, wsp_tree_estimate *run) {
  age_weights(search);
  WSP_ASSERT(search->frames.count > 0 && wsp_marks_nest(search));
  run->done += run->share;
  if (restart_is_due(run)) {
    wsp_backtrack(search, search->frames.items[0].mark);
    search->frames.count = 0;
    run->share = 1;
    run->done = 0;
    return wsp_propagate(search);
  }
  wsp_frame frame = search->frames.items[--search->frames.count];
  wsp_backtrack(search, frame.mark);
  WSP_ASSERT(frame.checksum == wsp_trailed_checksum(search) || !wsp_ok(search->context));
  run->share = frame.share;
  return wsp_branch(search, &frame.choice, false);
}

void wsp_restart(wsp_search *search) {
  search->frames.count = 0;
  search->estimate = (wsp_tree_estimate){.share = 1, .next_review = 200};
}

wsp_outcome wsp_explore_tree(wsp_search *search, int64_t nodes, int64_t work) {
  wsp_counters *counters = &search->context->counters;
  int64_t last_node = nodes ? counters->nodes + nodes : INT64_MAX,
          end = wsp_work(search->context) + work;
  wsp_tree_estimate *run = &search->estimate;
  bool consistent = true;
  while (wsp_tick(search->context, 10 * (int64_t)search->step_count)) {
    if (!consistent) {
      WSP_ASSERT(wsp_confirmed(search, WSP_PRUNED_BY_CONFLICT));
      counters->conflicts++;
      if (search->frames.count == 0)
        return WSP_UNSAT;
      consistent = leave_conflict(search, run) && !wsp_clique_lacks_users(search);
      continue;
    }
    if (counters->nodes >= last_node || wsp_work(search->context) >= end)
      break;
    if (++counters->nodes % 64 == 0)
      wsp_report_progress(search->context);
    wsp_choice choice;
    if (!choose(search, &choice)) {
      if (!search->budget)
        return wsp_ok(search->context) ? WSP_SAT : WSP_UNKNOWN;
      search->budget->limit = WSP_MIN(search->budget->limit, wsp_below(search->budget->found));
      consistent = wsp_propagate(search);
      continue;
    }
    run->share /= 2;
    wsp_frame frame = {choice, search->trail.count, wsp_trailed_checksum(search), run->share};
    WSP_ASSERT(wsp_marks_nest(search));
    if (WSP_PUSH(search->arena, &search->frames, frame))
      consistent = wsp_branch(search, &choice, true);
  }
  return WSP_UNKNOWN;
}
