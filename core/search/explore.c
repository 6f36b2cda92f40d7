/* The depth-first search: choose, say yes, and on a conflict go back and say no. */
#include "search/search.h"

static wsp_node choose(wsp_search *search, wsp_choice *choice) {
  float best = wsp_propose_pair(search, choice);
  for (int w = 0; w < search->rule_words; w++) {
    WSP_EACH_IN_WORD(index, search->active[w] & search->proposers[w], w * 64) {
      wsp_propagator *propagator = &search->propagators[index.at];
      wsp_choice offer;
      int options = propagator->handler->propose(search, propagator, &offer);
      float urgency = (propagator->weight + search->bump * P(12, 1)) * P(13, 1) / (float)options;
      if (urgency > best) {
        best = urgency;
        *choice = offer;
        choice->owner = index.at;
      }
    }
  }
  if (best > 0 && P(14, 0) > 0) {
    wsp_choice offer;
    if (wsp_propose_user(search, &offer) * P(14, 0) > best)
      *choice = offer;
  }
  wsp_node node = best > 0 ? WSP_NODE_OPEN : wsp_assign_users(search, choice);
  if (node == WSP_NODE_OPEN && choice->type == WSP_CHOOSE_USER)
    choice->b = wsp_pick_user(search, choice->a);
  return node;
}

static bool decide(wsp_search *search, const wsp_choice *choice, bool yes) {
  if (choice->type == WSP_CHOOSE_OWN) {
    wsp_propagator *owner = &search->propagators[choice->owner];
    wsp_add(search->pending, choice->owner);
    return owner->handler->decide(search, owner, choice, yes);
  }
  int block = wsp_root(search, choice->a);
  if (choice->type == WSP_CHOOSE_USER)
    return wsp_decide_user(search, block, choice->b, yes);
  return (yes ? wsp_merge : wsp_separate)(search, block, wsp_root(search, choice->b));
}

bool wsp_take(wsp_search *search, const wsp_choice *choice, bool yes) {
  return decide(search, choice, yes) && wsp_propagate(search);
}

/* Old conflicts fade, by making new ones count for more. */
static void age_weights(wsp_search *search) {
  search->bump *= 1 + P(4, 0.001);
  if (search->bump < 1e6F)
    return;
  for (int i = 0; i < search->rule_count; i++)
    search->propagators[i].weight /= search->bump;
  for (int step = 0; step < search->step_count; step++)
    search->step_weights[step] /= search->bump;
  search->bump = 1;
}

static void report_progress(wsp_search *search) {
  wsp_context *context = search->context;
  if (wsp_log_due(context))
    wsp_log(context, "searching for %.0f s: %lld nodes, %lld conflicts, depth %d",
            wsp_now() - context->started, (long long)context->counters.nodes,
            (long long)context->counters.conflicts, search->frames.count);
}

static bool demand_better(wsp_search *search) {
  search->budget->limit = wsp_below(search->budget->found);
  return wsp_propagate(search);
}

wsp_verdict wsp_explore(wsp_search *search, int64_t nodes) {
  wsp_counters *counters = &search->context->counters;
  int64_t last_node = nodes ? counters->nodes + nodes : INT64_MAX;
  int64_t conflicts = 0, next_review = P(15, 200);
  double share = 1, done = 0;
  bool consistent = true;
  search->frames.count = 0;
  while (wsp_tick(search->context, 10 * (int64_t)search->step_count)) {
    if (!consistent) {
      counters->conflicts++;
      if (search->frames.count == 0)
        return WSP_UNSAT;
      age_weights(search);
      done += share;
      wsp_frame frame = search->frames.items[--search->frames.count];
      if (++conflicts >= next_review) {
        next_review += next_review / 2;
        if (done < P(16, 0.001) && search->frames.count > 0) {
          wsp_backtrack(search, search->frames.items[0].mark);
          share = 1;
          done = search->frames.count = 0;
          consistent = wsp_propagate(search);
          continue;
        }
      }
      wsp_backtrack(search, frame.mark);
      share = frame.share;
      consistent = wsp_take(search, &frame.choice, false);
      continue;
    }
    if (counters->nodes >= last_node)
      break;
    if (++counters->nodes % 256 == 0)
      report_progress(search);
    wsp_choice choice;
    wsp_node node = choose(search, &choice);
    if (node == WSP_NODE_SOLVED && !search->budget)
      return wsp_ok(search->context) ? WSP_SAT : WSP_UNKNOWN;
    if (node != WSP_NODE_OPEN) {
      consistent = node == WSP_NODE_SOLVED && demand_better(search);
      continue;
    }
    share /= 2;
    if (WSP_PUSH(search->arena, &search->frames, (wsp_frame){choice, search->trail.count, share}))
      consistent = wsp_take(search, &choice, true);
  }
  return WSP_UNKNOWN;
}
