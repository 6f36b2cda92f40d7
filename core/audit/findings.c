/* Plays a history row by row, and has each judged. */
#include "audit/review.h"
#include "cases/facts.h"
#include "cases/history.h"

#include <stdlib.h>

bool wsp_prepare_auditor(wsp_arena *arena, wsp_auditor *auditor, const wsp_workflow *workflow) {
  auditor->memberships = WSP_NEW(arena, struct wsp_memberships, workflow->step_count);
  for (int i = 0; i < workflow->constraints.count && wsp_ok(arena->context); i++) {
    const wsp_constraint *constraint = &workflow->constraints.items[i];
    if (constraint->soft || wsp_parts_of(constraint) == WSP_NO_PARTS)
      continue;
    for (int at = 0; at < constraint->size; at++)
      (void)WSP_PUSH(arena, &auditor->memberships[constraint->steps[at]].list,
                     (wsp_membership){i, at});
    if (!wsp_holds_for_fewer(constraint))
      (void)WSP_PUSH(arena, &auditor->minimums, i);
  }
  return wsp_ok(arena->context);
}

/* The case as its rounds see it, with the facts that it has from the event in hand on. */
static bool start_stretch(wsp_review *review) {
  wsp_case *the_case = review->the_case;
  the_case->facts = review->stated->facts;
  the_case->decisions = review->stated->decisions;
  review->knows_facts =
      review->events.count == 0 || wsp_recall_facts(review, review->event, the_case);
  return !the_case->policy.terms || wsp_heed_facts(review->arena, the_case);
}

/* Plays the row, and if that is a misdeed, plays it again as one that stands. Returns the misdeed,
 * or NULL. A second say would undo the others of its round, and so is played only as a return. */
static const wsp_act *play_anyway(wsp_review *review, const wsp_act *act, bool went_on) {
  wsp_rounds *rounds = review->rounds;
  rounds->misdeeds.count = 0;
  wsp_play_event(rounds, act, went_on);
  const wsp_act *misdeed =
      rounds->misdeeds.count ? WSP_COPY(review->arena, wsp_act, rounds->misdeeds.items, 1) : NULL;
  if (!misdeed || (misdeed->state == WSP_AFTER_THE_END && act->state != WSP_DONE))
    return misdeed;
  if (rounds->is_closed) {
    rounds->is_closed = false;
    play_anyway(review, act, went_on);
    rounds->is_closed = true;
  } else if (misdeed->state == WSP_SECOND_SAY && act->state != WSP_RETURNED) {
    (void)WSP_PUSH(review->arena, &review->second_says, review->event);
  } else {
    wsp_act *standing = WSP_COPY(review->arena, wsp_act, act, 1);
    if (standing) {
      standing->settled = true;
      wsp_play_event(rounds, standing, went_on);
    }
  }
  return misdeed;
}

static bool is_second_say(const wsp_review *review) {
  const wsp_ints *events = &review->second_says;
  return events->count > 0 && events->items[events->count - 1] == review->event;
}

/* The earlier event that is this yes or no of a round. */
static int event_of_say(const wsp_review *review, const wsp_act *say) {
  int event = review->event - 1, second = review->second_says.count - 1;
  for (; event > 0; event--) {
    const wsp_act *act = &review->events.items[event]->act;
    while (second >= 0 && review->second_says.items[second] > event)
      second--;
    if (act->step == say->step && act->state == say->state && act->user == say->user &&
        act->principal == say->principal &&
        (second < 0 || review->second_says.items[second] != event))
      break;
  }
  wsp_tick(review->arena->context, review->event - event);
  return event;
}

/* The event of the first of the says that shares a person with `act`, or with NULL of any. */
static int first_say(const wsp_review *review, const wsp_acts *says, const wsp_act *act) {
  WSP_EACH(say, says)
    if (!act || wsp_share_a_person(say, act))
      return event_of_say(review, say);
  return review->event;
}

/* How the row's step stood before it. */
typedef struct {
  bool is_done, is_skipped, is_closed;
  wsp_acts yeses, noes; /* of its latest round */
} prior_standing;

static prior_standing note_standing(const wsp_rounds *rounds, int step) {
  const wsp_round *round = wsp_latest_round(rounds, step);
  prior_standing prior = {.is_skipped = rounds->steps[step].skip, .is_closed = rounds->is_closed};
  if (round) {
    prior.is_done = round->complete;
    prior.yeses = round->yeses;
    prior.noes = round->noes;
  }
  return prior;
}

static void add_repetition(wsp_review *review, const prior_standing *prior) {
  const wsp_record *done = review->events.items[first_say(review, &prior->yeses, NULL)];
  bool by_several =
      done->act.anonymous ||
      (prior->is_done && wsp_needs_several(review->the_case->policy.terms, done->act.step));
  wsp_finding *finding =
      wsp_add_finding(review, review->event, by_several ? WSP_DONE_BY_ENOUGH : WSP_DONE_BY,
                      by_several ? -1 : done->act.user);
  if (finding)
    finding->other = done;
}

static void add_second_say(wsp_review *review, const wsp_act *act, const prior_standing *prior) {
  int yes = first_say(review, &prior->yeses, act), no = first_say(review, &prior->noes, act);
  const wsp_record *say = review->events.items[WSP_MIN(yes, no)];
  bool is_own = say->act.user == act->user || say->act.principal == act->user;
  wsp_finding *finding =
      wsp_add_finding(review, review->event, WSP_HAS_ACTED, is_own ? act->user : act->principal);
  if (finding)
    finding->other = say;
}

static void add_with_step(wsp_review *review, wsp_cause cause, int step) {
  wsp_finding *finding = wsp_add_finding(review, review->event, cause, -1);
  if (finding)
    (void)WSP_PUSH(review->arena, &finding->refusal->risk.conflict.steps, step);
}

/* Acts that come before the opening are one deviation, however many they are. */
static bool follows_early_act(const wsp_review *review) {
  for (int i = review->event - 1; i >= 0; i--) {
    wsp_act_state state = review->events.items[i]->act.state;
    if (state == WSP_DONE || state == WSP_REOPENED || state >= WSP_RETURNED)
      return state == WSP_DONE;
  }
  return false;
}

/* Whoever opens another's case lacks the right, which is found apart from this. */
static void add_misdeed(wsp_review *review, const wsp_act *misdeed, prior_standing prior) {
  const wsp_case *the_case = review->the_case;
  if (misdeed->state == WSP_OUT_OF_TURN && !prior.is_skipped)
    add_repetition(review, &prior);
  else if (misdeed->state == WSP_OUT_OF_TURN)
    wsp_add_finding(review, review->event, WSP_IS_SKIPPED, -1);
  else if (misdeed->state == WSP_SECOND_SAY)
    add_second_say(review, misdeed, &prior);
  else if (misdeed->state == WSP_OFF_FLOW && !follows_early_act(review))
    add_with_step(review, WSP_TOO_EARLY, wsp_opening_step(the_case->policy.terms));
  else if (misdeed->state == WSP_UNDOES_FINAL)
    add_with_step(review, WSP_IS_FINAL, misdeed->step);
  else if (misdeed->state == WSP_NO_SAY || misdeed->state == WSP_OTHER_CANCELLER)
    wsp_add_finding(review, review->event,
                    misdeed->state == WSP_NO_SAY ? WSP_HAS_NOT_ACTED : WSP_NOT_THE_OWNER,
                    misdeed->principal);
  else if (misdeed->state == WSP_AFTER_THE_END)
    wsp_add_finding(review, review->event,
                    !prior.is_closed                                     ? WSP_IS_COMPLETE
                    : review->rounds->closing.state == WSP_ENDS_REJECTED ? WSP_IS_REJECTED
                                                                         : WSP_IS_CANCELLED,
                    -1);
}

static void review_readiness(wsp_review *review, int step, const prior_standing *prior) {
  wsp_ints ready = {0};
  wsp_review_decisions(review, false); /* before the way back to the flow forgives them */
  wsp_cause cause = wsp_cause_of_misfit(review, step, prior->is_done, &ready);
  if (cause == WSP_NO_CAUSE || !review->knows_facts)
    return;
  if (cause == WSP_DONE_BY && prior->is_done) {
    add_repetition(review, prior);
    return;
  }
  wsp_finding *finding = wsp_add_finding(review, review->event, cause, -1);
  if (finding)
    finding->refusal->risk.conflict.steps = ready;
}

static void review_need(wsp_review *review, int step) {
  wsp_finding *finding = wsp_add_finding(review, review->event, WSP_NOT_NEEDED, -1);
  if (finding)
    finding->refusal->condition = review->the_case->policy.terms->steps[step].condition;
}

/* For a yes or a no. On a flow, that says whether the step could come again, and not its rounds. */
static void review_turn(wsp_review *review, const wsp_act *act, const wsp_act *misdeed,
                        const wsp_play *play, prior_standing prior) {
  const wsp_case *the_case = review->the_case;
  bool is_repeat = misdeed && misdeed->state == WSP_OUT_OF_TURN && !prior.is_skipped;
  bool is_for_flow = wsp_is_on_flow(the_case, act->step) && (play || wsp_is_a_no(act->state)) &&
                     (!misdeed || misdeed->state == WSP_OTHER_OPENER || (is_repeat && play));
  if (misdeed && !is_for_flow)
    add_misdeed(review, misdeed, prior);
  else if (wsp_is_in(the_case->decisions.passed_over, act->step) && review->knows_facts)
    review_need(review, act->step);
  else if (is_for_flow && !act->settled && !wsp_fits_course(review, act->step))
    review_readiness(review, act->step, &prior);
  else if (is_for_flow && is_repeat && wsp_had_its_only_turn(review, act->step) &&
           review->knows_facts)
    add_repetition(review, &prior); /* though it fits where an earlier deviation led */
  if (play && play->kind != WSP_PROBES)
    wsp_follow_course(review, play);
}

static void go_back_in_review(wsp_review *review) {
  if (review->course)
    wsp_review_decisions(review, false);
  review->excuses.count = 0;
  if (wsp_event_in_hand(review)->act.state == WSP_CHANGED && start_stretch(review))
    wsp_review_opening(review);
  if (review->course)
    wsp_start_course(review);
}

static void review_event(wsp_review *review, bool went_on) {
  wsp_rounds *rounds = review->rounds;
  const wsp_act *act = &wsp_event_in_hand(review)->act;
  bool is_say = act->state == WSP_DONE || wsp_is_a_no(act->state);
  if (act->state == WSP_REOPENED && !review->the_case->ordered) {
    wsp_review_rights(review);
    wsp_review_constraints(review, false);
    return;
  }
  if (is_say)
    wsp_review_rights(review);
  if (wsp_is_a_no(act->state)) /* before it undoes the acts that it is held against */
    wsp_review_constraints(review, false);
  const prior_standing prior = note_standing(rounds, act->step);
  int plays = rounds->plays.count;
  const wsp_act *misdeed = play_anyway(review, act, went_on);
  wsp_play *play =
      act->state == WSP_DONE && rounds->plays.count > plays ? &rounds->plays.items[plays] : NULL;
  for (int i = plays; i < rounds->plays.count; i++) /* so that the case can go back past them */
    rounds->plays.items[i].act.settled = true;
  if (is_say)
    review_turn(review, act, misdeed, play, prior);
  else if (misdeed)
    add_misdeed(review, misdeed, prior);
  bool has_skipped =
      act->state == WSP_SKIPPED && !prior.is_skipped && rounds->steps[act->step].skip;
  if (has_skipped && wsp_is_on_flow(review->the_case, act->step))
    wsp_review_skip(review);
  if (act->state == WSP_DONE || has_skipped)
    wsp_review_constraints(review, !has_skipped && !act->anonymous && !is_second_say(review));
  if (act->state == WSP_DONE)
    review->steps[act->step].latest = review->event + 1;
  if (misdeed && misdeed->state == WSP_AFTER_THE_END) {
    if (act->state == WSP_CHANGED)
      start_stretch(review);
  } else if (act->state == WSP_REOPENED || act->state == WSP_RETURNED ||
             act->state == WSP_CHANGED) {
    go_back_in_review(review);
  }
}

static int compare_findings(const void *left, const void *right) {
  const wsp_finding *a = left, *b = right;
  if (a->event != b->event)
    return a->event - b->event;
  return a->constraint != b->constraint ? a->constraint - b->constraint
                                        : (int)a->refusal->cause - (int)b->refusal->cause;
}

/* A claim is no act yet, and bears on no other. */
static bool is_reviewed(const wsp_act *act) {
  return act->state != WSP_CLAIMED && act->state != WSP_RELEASED;
}

static bool start_review(wsp_review *review, wsp_clashes *clashes) {
  wsp_arena *arena = review->arena;
  wsp_case *the_case = review->the_case;
  the_case->ended = false;
  if (the_case->policy.terms)
    wsp_start_terms(the_case);
  if (the_case->waivers.count)
    wsp_waive_constraints(arena, the_case);
  review->steps = WSP_NEW(arena, wsp_step_past, the_case->workflow.step_count);
  /* Which rows are mere notes depends on the facts, and the facts of each stretch on the rows. */
  bool needs_facts = the_case->flow && the_case->policy.terms;
  return (!needs_facts || start_stretch(review)) && wsp_order_events(review, clashes) &&
         start_stretch(review) &&
         wsp_adjust_rights(arena, &the_case->policy, &the_case->workflow) &&
         (review->rounds = wsp_start_rounds(arena, the_case)) &&
         (!the_case->flow || wsp_start_course(review));
}

bool wsp_list_findings(wsp_arena *arena, const wsp_auditor *auditor, wsp_case *the_case,
                       wsp_findings *findings, wsp_clashes *clashes) {
  const wsp_case stated = *the_case;
  wsp_review review = {arena, auditor, &stated, the_case, .findings = findings};
  int last_settled = -1, last_judged = -1;
  if (!start_review(&review, clashes))
    return false;
  for (int i = 0; i < review.events.count; i++)
    if (is_reviewed(&review.events.items[i]->act))
      *(review.events.items[i]->act.settled ? &last_settled : &last_judged) = i;
  if (last_judged < 0)
    return true;
  for (; review.event < review.events.count && wsp_tick(arena->context, 100); review.event++)
    if (is_reviewed(&wsp_event_in_hand(&review)->act))
      review_event(&review, review.event < last_settled);
  if (review.course && wsp_ok(arena->context)) {
    wsp_review_decisions(&review, true);
    wsp_review_excuses(&review);
  }
  if (auditor->strands && wsp_ok(arena->context))
    wsp_review_stranding(&review);
  if (findings->count > 1)
    qsort(findings->items, (size_t)findings->count, sizeof *findings->items, compare_findings);
  return wsp_ok(arena->context);
}
