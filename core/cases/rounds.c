/* What one row does to its step. A settled row stands, even if the policy has changed so that it
 * would now be a misdeed. */
#include "cases/rounds.h"

wsp_rounds *wsp_start_rounds(wsp_arena *arena, const wsp_case *the_case) {
  wsp_rounds *rounds = WSP_NEW(arena, wsp_rounds, 1);
  wsp_standing *steps = WSP_NEW(arena, wsp_standing, the_case->workflow.step_count);
  if (!steps)
    return NULL;
  for (int step = 0; step < the_case->workflow.step_count; step++)
    steps[step].latest = WSP_NO_ROUND;
  *rounds = (wsp_rounds){arena, the_case, .steps = steps};
  return rounds;
}

bool wsp_note_misdeed(wsp_rounds *rounds, wsp_act_state state, wsp_act act) {
  (void)WSP_PUSH(rounds->arena, &rounds->misdeeds, wsp_act_as(state, act));
  return false;
}

void wsp_void_round(wsp_rounds *rounds, int round) {
  wsp_round *all = rounds->all.items;
  int *latest = &rounds->steps[all[round].step].latest;
  all[round].voided = true;
  while (*latest != WSP_NO_ROUND && all[*latest].voided)
    *latest = all[*latest].previous;
}

static wsp_round *round_in_hand(const wsp_rounds *rounds, int step) {
  wsp_round *round = wsp_latest_round(rounds, step);
  return round && !round->complete ? round : NULL;
}

static bool has_person_of(const wsp_acts *acts, const wsp_act *act) {
  WSP_EACH(other, acts)
    if (wsp_share_a_person(other, act))
      return true;
  return false;
}

static bool has_had_a_say(const wsp_round *round, const wsp_act *act) {
  return round && !act->anonymous &&
         (has_person_of(&round->yeses, act) || has_person_of(&round->noes, act));
}

static bool has_principal(const wsp_acts *acts, int principal) {
  WSP_EACH(act, acts)
    if (act->principal == principal)
      return true;
  return false;
}

int wsp_count_needs(const wsp_rounds *rounds, int step) {
  wsp_step_terms terms = wsp_terms_of(rounds->the_case->policy.terms, step);
  if (!terms.needs_all)
    return terms.needs;
  const wsp_round *round = round_in_hand(rounds, step);
  int required = 0, needs = round ? round->yeses.count : 0;
  WSP_EACH(link, &rounds->the_case->required) {
    required += link->target == step;
    needs += link->target == step && !(round && has_principal(&round->yeses, link->user));
  }
  wsp_tick(rounds->arena->context, (int64_t)required * needs);
  return WSP_MAX(needs, 1);
}

static bool is_over(const wsp_rounds *rounds, int step) {
  const wsp_round *round = wsp_latest_round(rounds, step);
  return rounds->steps[step].skip ||
         (round && round->complete && !wsp_is_on_loop(rounds->the_case, step) &&
          !wsp_step_repeats(rounds->the_case, step));
}

bool wsp_may_have_a_say(wsp_rounds *rounds, const wsp_act *act) {
  if (is_over(rounds, act->step))
    return !act->settled && wsp_note_misdeed(rounds, WSP_OUT_OF_TURN, *act);
  if (has_had_a_say(round_in_hand(rounds, act->step), act))
    return !act->settled && wsp_note_misdeed(rounds, WSP_SECOND_SAY, *act);
  return true;
}

/* A flow sees to this for the steps that it names. */
static bool comes_before_opening(const wsp_rounds *rounds, int step) {
  int opening = wsp_opening_step(rounds->the_case->policy.terms);
  if (opening < 0 || step == opening ||
      (wsp_is_on_flow(rounds->the_case, step) && wsp_is_on_flow(rounds->the_case, opening)))
    return false;
  const wsp_round *round = wsp_latest_round(rounds, opening);
  return !rounds->steps[opening].skip &&
         !(round && (round->complete || round->previous != WSP_NO_ROUND));
}

/* Only on a loop does the last round stand beside the next. NULL on failure. */
static wsp_round *open_round(wsp_rounds *rounds, const wsp_act *act) {
  wsp_standing *own = &rounds->steps[act->step];
  wsp_round *round = round_in_hand(rounds, act->step);
  if (round && !has_had_a_say(round, act))
    return round;
  if (own->latest != WSP_NO_ROUND && (round || !wsp_is_on_loop(rounds->the_case, act->step)))
    wsp_void_round(rounds, own->latest);
  if (!WSP_PUSH(rounds->arena, &rounds->all,
                (wsp_round){.step = act->step, .previous = own->latest}))
    return NULL;
  own->latest = rounds->all.count - 1;
  return &rounds->all.items[own->latest];
}

/* On a step for one, any row ends the claim. On a step for several, only its holder's does. */
static void end_claims(wsp_rounds *rounds, const wsp_act *act) {
  wsp_acts *claims = &rounds->steps[act->step].claims;
  int kept = 0;
  for (int i = 0; wsp_needs_several(rounds->the_case->policy.terms, act->step) && i < claims->count;
       i++)
    if (!wsp_share_a_person(&claims->items[i], act))
      claims->items[kept++] = claims->items[i];
  claims->count = kept;
}

/* The claims that came first keep their seats. */
static void trim_claims(wsp_rounds *rounds, int step) {
  const wsp_round *round = round_in_hand(rounds, step);
  wsp_acts *claims = &rounds->steps[step].claims;
  if (claims->count > 0)
    claims->count =
        WSP_MIN(claims->count, wsp_count_needs(rounds, step) - (round ? round->yeses.count : 0));
}

static void add_play(wsp_rounds *rounds, wsp_play_kind kind, const wsp_act *act) {
  if (wsp_is_on_flow(rounds->the_case, act->step))
    (void)WSP_PUSH(rounds->arena, &rounds->plays,
                   (wsp_play){kind, *act, rounds->steps[act->step].latest});
}

static bool is_in_order(wsp_rounds *rounds, const wsp_act *act) {
  const wsp_policy *policy = &rounds->the_case->policy;
  if (act->settled)
    return true;
  if (!wsp_may_have_a_say(rounds, act))
    return false;
  if (act->state == WSP_DONE && act->step == wsp_opening_step(policy->terms) && policy->has_owner &&
      !act->anonymous && act->principal != policy->owner)
    return wsp_note_misdeed(rounds, WSP_OTHER_OPENER, *act);
  return !rounds->the_case->ordered || !comes_before_opening(rounds, act->step) ||
         wsp_note_misdeed(rounds, WSP_OFF_FLOW, *act);
}

/* The step needed more people then than it does now. */
static bool joins_complete_round(wsp_rounds *rounds, const wsp_act *act) {
  wsp_round *round = wsp_latest_round(rounds, act->step);
  return round && round->complete && wsp_needs_several(rounds->the_case->policy.terms, act->step) &&
         is_over(rounds, act->step) && !has_had_a_say(round, act) &&
         WSP_PUSH(rounds->arena, &round->yeses, *act);
}

static void play_yes(wsp_rounds *rounds, const wsp_act *act) {
  if (!is_in_order(rounds, act) || joins_complete_round(rounds, act))
    return;
  const wsp_round *last = wsp_latest_round(rounds, act->step);
  if (act->anonymous && last && last->complete) { /* it must not hide those who are known */
    add_play(rounds, WSP_PASSES, act);
    return;
  }
  wsp_round *round = open_round(rounds, act);
  if (!round || !WSP_RESERVE(rounds->arena, &round->yeses, 1) ||
      !WSP_PUSH(rounds->arena, &round->yeses, *act))
    return;
  rounds->steps[act->step].skip = NULL;
  end_claims(rounds, act);
  trim_claims(rounds, act->step);
  round->complete = round->yeses.count >= wsp_count_needs(rounds, act->step);
  if (round->complete || round->yeses.count == 1)
    add_play(rounds, round->complete ? WSP_PASSES : WSP_APPROACHES, act);
}

static void play_claim(wsp_rounds *rounds, const wsp_act *act) {
  if (!wsp_may_have_a_say(rounds, act))
    return;
  end_claims(rounds, act);
  (void)WSP_PUSH(rounds->arena, &rounds->steps[act->step].claims, *act);
  trim_claims(rounds, act->step);
}

static void play_skip(wsp_rounds *rounds, const wsp_act *act) {
  wsp_standing *own = &rounds->steps[act->step];
  const wsp_round *round = wsp_latest_round(rounds, act->step);
  if (own->skip)
    return;
  if (round && round->yeses.count > 0 &&
      !(round->complete && wsp_is_on_loop(rounds->the_case, act->step))) {
    if (!act->settled)
      wsp_note_misdeed(rounds, WSP_OUT_OF_TURN, *act);
    return;
  }
  own->skip = act;
  own->claims.count = 0;
}

void wsp_play_row(wsp_rounds *rounds, const wsp_act *act) {
  if (act->state == WSP_DONE)
    play_yes(rounds, act);
  else if (act->state == WSP_CLAIMED)
    play_claim(rounds, act);
  else if (act->state == WSP_SKIPPED)
    play_skip(rounds, act);
  else
    end_claims(rounds, act);
}

bool wsp_play_rejection(wsp_rounds *rounds, const wsp_act *act) {
  if (!is_in_order(rounds, act) || is_over(rounds, act->step))
    return false;
  wsp_round *round = open_round(rounds, act);
  if (!round || !WSP_PUSH(rounds->arena, &round->noes, *act))
    return false;
  end_claims(rounds, act);
  if (!act->settled)
    add_play(rounds, WSP_PROBES, act);
  return round->noes.count >= wsp_terms_of(rounds->the_case->policy.terms, act->step).rejections;
}

static void state_acts(const wsp_rounds *rounds, const wsp_acts *acts, wsp_act_state state,
                       wsp_workflow *workflow) {
  WSP_EACH(act, acts)
    if (!act->anonymous)
      wsp_add_act(rounds->arena, workflow, wsp_act_as(state, *act));
}

/* A step with an anonymous act is in no constraint, as if it had not run. */
static void state_standing_round(const wsp_rounds *rounds, const wsp_round *round,
                                 wsp_workflow *workflow) {
  bool is_known = true;
  WSP_EACH(act, &round->yeses)
    is_known &= !act->anonymous;
  state_acts(rounds, &round->yeses, is_known ? WSP_DONE : WSP_REOPENED, workflow);
  wsp_act skip = wsp_userless_act(WSP_SKIPPED, round->step);
  skip.anonymous = skip.settled = true;
  if (!is_known && !wsp_is_on_flow(rounds->the_case, round->step))
    wsp_add_act(rounds->arena, workflow, skip);
}

/* The complete round whose acts are the step's current ones, or NULL. */
static const wsp_round *standing_round(const wsp_rounds *rounds, int step) {
  const wsp_round *round = wsp_latest_round(rounds, step);
  if (round && !round->complete)
    round = round->previous == WSP_NO_ROUND ? NULL : &rounds->all.items[round->previous];
  bool begun_again =
      rounds->steps[step].claims.count > 0 && !wsp_is_on_loop(rounds->the_case, step);
  return round && round->complete && !round->voided && !begun_again ? round : NULL;
}

bool wsp_state_rounds(const wsp_rounds *rounds, wsp_workflow *workflow) {
  WSP_EACH(act, &rounds->misdeeds)
    wsp_add_act(rounds->arena, workflow, *act);
  WSP_EACH(round, &rounds->all)
    if (round != standing_round(rounds, round->step) && round != round_in_hand(rounds, round->step))
      state_acts(rounds, &round->yeses, WSP_REOPENED, workflow);
  for (int step = 0; step < workflow->step_count; step++) {
    const wsp_round *standing = standing_round(rounds, step),
                    *in_hand = round_in_hand(rounds, step);
    if (standing)
      state_standing_round(rounds, standing, workflow);
    if (in_hand) {
      state_acts(rounds, &in_hand->yeses, WSP_SIGNED, workflow);
      state_acts(rounds, &in_hand->noes, WSP_REJECTED, workflow);
    }
    state_acts(rounds, &rounds->steps[step].claims, WSP_CLAIMED, workflow);
    if (rounds->steps[step].skip)
      wsp_add_act(rounds->arena, workflow, *rounds->steps[step].skip);
  }
  return wsp_ok(rounds->arena->context);
}
