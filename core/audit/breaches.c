/* Holds each event against the constraints, beside the acts that counted at the time.
 *
 * On a loop, a claim is not refused over an act that the case may do again first. So here such a
 * breach is *excused*, and is a finding only if the case has left the loop without that rework. */
#include "audit/review.h"
#include "cases/facts.h"
#include "model/loads.h"

struct wsp_charges {
  WSP_LIST(wsp_deed) deeds;
  wsp_ints scratch;
  bool *troubled; /* per constraint: some event has been blamed for it, or excused */
};

/* The event in hand, and what is known of it. */
typedef struct {
  wsp_review *review;
  const wsp_act *act;
  bool took_a_seat;
  bool is_earlier_round; /* as in wsp_assignments, where nothing tells what was current beside it */
  wsp_ints *redone;      /* NULL, or receives the steps whose acts are left out for their rework */
} hearing;

static bool holds_yes(const wsp_round *round, int count, const wsp_doer *doer) {
  for (int i = 0; i < count; i++)
    if (round->yeses.items[i].user == doer->user &&
        round->yeses.items[i].principal == doer->principal)
      return true;
  return false;
}

/* The round whose yeses are current, and how many of them came before the event. */
static const wsp_round *current_round(const hearing *held, int step, int *yeses) {
  const wsp_round *round = wsp_latest_round(held->review->rounds, step);
  bool is_own = step == held->act->step && held->act->state != WSP_SKIPPED;
  bool is_past =
      !round || held->is_earlier_round || (is_own && !held->took_a_seat && round->complete) ||
      (held->redone && !is_own && round->complete && wsp_may_be_redone(held->review, step) &&
       WSP_PUSH(held->review->arena, held->redone, step));
  *yeses = is_past ? 0 : round->yeses.count - (is_own && held->took_a_seat);
  return round;
}

static void count_open_seats(const hearing *held, int step, int yeses, wsp_charge *charge) {
  const wsp_review *review = held->review;
  const wsp_round *round = wsp_latest_round(review->rounds, step);
  bool is_own = step == held->act->step, is_skipped = review->rounds->steps[step].skip;
  bool is_redone = held->redone && wsp_among(held->redone->items, held->redone->count, step);
  if (wsp_is_in(review->the_case->decisions.passed_over, step) && !is_own)
    return;
  int seats = WSP_MAX(wsp_count_needs(review->rounds, step) - yeses, 0);
  if (is_own && held->took_a_seat) {
    charge->was_open += seats;
    charge->open += WSP_MAX(seats - 1, 0);
  } else if (is_redone || !round || !round->complete) {
    bool is_skip = is_own && held->act->state == WSP_SKIPPED;
    charge->was_open += (!is_skipped || is_skip) && wsp_is_to_come(review, step, true) ? seats : 0;
    charge->open += !is_skipped && wsp_is_to_come(review, step, false) ? seats : 0;
  }
}

/* The same, with the sizes of the seats and the step's takers. */
static void weigh_open_seats(const hearing *held, int step, int yeses, wsp_charge *charge) {
  int was_open = charge->was_open, open = charge->open;
  count_open_seats(held, step, yeses, charge);
  int64_t size = wsp_size_of(charge->workflow, step);
  charge->was_open_size += size * (charge->was_open - was_open);
  charge->open_size += size * (charge->open - open);
  if (yeses > 0 || charge->was_open > was_open)
    wsp_add_takers(charge->workflow, step, charge->were_takers);
  if (yeses > 0 || charge->open > open || (charge->is_deed && step == held->act->step))
    wsp_add_takers(charge->workflow, step, charge->takers);
}

static void gather_deeds(const hearing *held, int position, wsp_charge *charge) {
  wsp_review *review = held->review;
  const wsp_constraint *constraint = charge->constraint;
  int step = constraint->steps[position], yeses = 0;
  const wsp_step_past *past = &review->steps[step];
  const wsp_round *round = past->doers.count ? current_round(held, step, &yeses) : NULL;
  bool counts_rounds = constraint->kind->counts_rounds &&
                       !wsp_among(constraint->forgotten.items, constraint->forgotten.count, step);
  WSP_EACH(doer, &past->doers) {
    bool current = holds_yes(round, yeses, doer);
    bool is_fellow = current && step == held->act->step; /* in the event's own round */
    if (current || counts_rounds)
      (void)WSP_PUSH(review->arena, &review->charges->deeds,
                     (wsp_deed){doer->user, doer->principal, position,
                                counts_rounds && !is_fellow ? doer->first : doer->latest, current});
  }
  if (charge->takers)
    weigh_open_seats(held, step, yeses, charge);
  else if (!wsp_holds_for_fewer(constraint))
    count_open_seats(held, step, yeses, charge);
}

/* While other steps can still run, a minimum spares the opening act, and falls to the next. */
static void spare_opening(const hearing *held, wsp_charge *charge) {
  const wsp_deed *deeds = held->review->charges->deeds.items;
  int opening = wsp_opening_step(held->review->the_case->policy.terms);
  if (held->act->step == opening && charge->open > 0)
    charge->was_open = charge->open = WSP_ANY_NUMBER_OPEN;
  else if (charge->earlier_count == 1 && charge->constraint->steps[deeds->position] == opening)
    charge->was_open = WSP_ANY_NUMBER_OPEN;
}

/* A bound that cannot be used is a fault. */
static bool has_sound_bounds(const hearing *held, const wsp_charge *charge) {
  wsp_review *review = held->review;
  const wsp_constraint *constraint = charge->constraint;
  if (!wsp_is_personal(constraint))
    return true;
  if (!charge->takers)
    return wsp_check_own_bound(review->arena, review->the_case, constraint, held->act->user) &&
           wsp_check_own_bound(review->arena, review->the_case, constraint, held->act->principal);
  WSP_EACH_BIT(user, charge->takers, charge->workflow->user_words)
    if (!wsp_check_own_bound(review->arena, review->the_case, constraint, user))
      return false;
  return true;
}

static int press_charge(const hearing *held, wsp_charge charge, int position) {
  const wsp_constraint *constraint = charge.constraint;
  wsp_review *review = held->review;
  struct wsp_charges *room = review->charges;
  room->deeds.count = 0;
  if (wsp_parts_of(constraint) == WSP_SINGLE_STEPS)
    gather_deeds(held, position, &charge);
  else
    for (int at = 0; at < constraint->size; at++)
      gather_deeds(held, at, &charge);
  charge.earlier_count = room->deeds.count;
  if (wsp_is_a_no(held->act->state)) /* it fills no seat, and takes none away */
    charge.was_open = charge.open = WSP_ANY_NUMBER_OPEN;
  else if (charge.is_deed)
    spare_opening(held, &charge);
  if (!WSP_PUSH(review->arena, &room->deeds,
                (wsp_deed){held->act->user, held->act->principal, position, review->event, true}) ||
      !WSP_RESERVE(review->arena, &room->scratch, 2L * room->deeds.capacity) ||
      !wsp_tick(review->arena->context, 10L * (constraint->size + room->deeds.count)) ||
      (!charge.is_deed && charge.earlier_count == 0) || !has_sound_bounds(held, &charge))
    return WSP_BLAMELESS;
  charge.deeds = room->deeds.items;
  charge.scratch = room->scratch.items;
  return constraint->kind->blame(&charge);
}

/* `position` is -1 if the event is no act in the scope. */
static int hear_charge(const hearing *held, const wsp_constraint *constraint, int position) {
  wsp_charge charge = {&held->review->the_case->workflow, constraint, .is_deed = position >= 0};
  if (!wsp_is_least_load(constraint))
    return press_charge(held, charge, position);
  wsp_arena scratch = wsp_arena_on(held->review->arena->context);
  wsp_workflow then;
  int blame = WSP_BLAMELESS;
  charge.were_takers = WSP_NEW(&scratch, uint64_t, charge.workflow->user_words);
  charge.takers = WSP_NEW(&scratch, uint64_t, charge.workflow->user_words);
  charge.loads = WSP_NEW(&scratch, int64_t, charge.workflow->user_count);
  charge.workflow = &then;
  if (charge.loads && wsp_recall_takers(&scratch, held->review, &then) &&
      wsp_tick(scratch.context, then.user_count + (int64_t)wsp_rights_size(&then)))
    blame = press_charge(held, charge, position);
  wsp_arena_free(&scratch);
  return blame;
}

static void add_breach(wsp_review *review, int event, int constraint, int blame) {
  wsp_finding *finding = wsp_add_finding(review, event, WSP_BREAKS_RULE, -1);
  if (!finding)
    return;
  finding->constraint = constraint;
  finding->other = blame >= 0 ? review->events.items[blame] : NULL;
  if (!review->auditor->explains)
    return;
  wsp_risk *risk = &finding->refusal->risk;
  wsp_act acts[] = {finding->refusal->act,
                    finding->other ? finding->other->act : finding->refusal->act};
  if (finding->other && acts[1].step == acts[0].step &&
      wsp_terms_of(review->the_case->policy.terms, acts[0].step).needs == 1)
    acts[1].state = WSP_REOPENED;
  risk->workflow.acts = (wsp_acts){WSP_COPY(review->arena, wsp_act, acts, 2), 2, 2};
  risk->conflict.constraints = (wsp_ints){WSP_COPY(review->arena, int, &constraint, 1), 1, 1};
  risk->conflict.acts =
      (wsp_ints){WSP_COPY(review->arena, int, ((int[]){0, 1}), 2), finding->other ? 2 : 1, 2};
}

/* A condition is not held against facts that are lost, and one that cannot be judged is a fault. */
static bool is_condition_heeded(wsp_review *review, const wsp_constraint *constraint,
                                int principal) {
  return (review->knows_facts || !constraint->condition->facts[WSP_OF_CASE]) &&
         wsp_truth_in_case(review->arena, review->the_case, constraint->condition, principal) !=
             WSP_IS_FAULTY;
}

static bool applies_to_event(const hearing *held, const wsp_constraint *constraint) {
  const wsp_act *act = held->act;
  if (constraint->size == 0 || (constraint->kind->binds_only_yes && wsp_is_a_no(act->state)))
    return false;
  if (held->is_earlier_round)
    return wsp_round_counts(constraint, act);
  return !constraint->condition || is_condition_heeded(held->review, constraint, act->principal);
}

static void review_constraint(hearing held, int index, int position) {
  wsp_review *review = held.review;
  const wsp_constraint *constraint = &review->the_case->workflow.constraints.items[index];
  if (!applies_to_event(&held, constraint))
    return;
  int blame = hear_charge(&held, constraint, position);
  bool *troubled = &review->charges->troubled[index];
  *troubled |= blame != WSP_BLAMELESS;
  if (*troubled && review->course && review->the_case->ordered &&
      (!constraint->kind->counts_rounds || constraint->forgotten.count > 0)) {
    wsp_excuse excuse = {review->event, index, blame, {0}};
    held.redone = &excuse.steps;
    blame = hear_charge(&held, constraint, position);
    if (blame == WSP_BLAMELESS && excuse.blame != WSP_BLAMELESS && !wsp_is_a_no(held.act->state))
      (void)WSP_PUSH(review->arena, &review->excuses, excuse);
  }
  if (blame != WSP_BLAMELESS)
    add_breach(review, review->event, index, blame);
}

static void note_doer(wsp_review *review, const wsp_act *act, bool took_a_seat) {
  wsp_step_past *past = &review->steps[act->step];
  for (int i = 0; i < past->doers.count; i++) {
    if (past->doers.items[i].user == act->user &&
        past->doers.items[i].principal == act->principal) {
      if (took_a_seat)
        past->doers.items[i].latest = review->event;
      return;
    }
  }
  if (WSP_RESERVE(review->arena, &past->doers, 1))
    (void)WSP_PUSH(review->arena, &past->doers,
                   (wsp_doer){act->user, act->principal, review->event, review->event});
}

static bool make_room_for_charges(wsp_review *review) {
  if (!review->charges && (review->charges = WSP_NEW(review->arena, struct wsp_charges, 1)))
    review->charges->troubled =
        WSP_NEW(review->arena, bool, review->the_case->workflow.constraints.count);
  return wsp_ok(review->arena->context);
}

void wsp_review_constraints(wsp_review *review, bool took_a_seat) {
  const wsp_auditor *auditor = review->auditor;
  const wsp_act *act = &wsp_event_in_hand(review)->act;
  const hearing held = {review, act, took_a_seat, act->state == WSP_REOPENED, NULL};
  const struct wsp_memberships *own = &auditor->memberships[act->step];
  bool is_deed = act->user != WSP_NOBODY;
  if (own->list.count + auditor->minimums.count == 0 || !make_room_for_charges(review))
    return;
  for (int i = 0; is_deed && i < own->list.count; i++)
    review_constraint(held, own->list.items[i].constraint, own->list.items[i].position);
  for (int i = 0; (act->state == WSP_SKIPPED || (act->state == WSP_DONE && review->course)) &&
                  i < auditor->minimums.count;
       i++) {
    int index = auditor->minimums.items[i];
    if (act->state == WSP_SKIPPED ||
        !wsp_in_scope(&review->stated->workflow.constraints.items[index], act->step))
      review_constraint(held, index, -1);
  }
  if (is_deed && !wsp_is_a_no(act->state))
    note_doer(review, act, took_a_seat);
}

static bool has_been_redone(const wsp_review *review, int step, int event) {
  return review->steps[step].latest - 1 > event;
}

void wsp_review_excuses(wsp_review *review) {
  WSP_EACH(excuse, &review->excuses) {
    bool is_mended =
        has_been_redone(review, review->events.items[excuse->event]->act.step, excuse->event);
    WSP_EACH(step, &excuse->steps)
      is_mended |=
          has_been_redone(review, *step, excuse->event) || wsp_is_to_come(review, *step, false);
    if (!is_mended)
      add_breach(review, excuse->event, excuse->constraint, excuse->blame);
  }
}

void wsp_review_opening(wsp_review *review) {
  int opening = wsp_opening_step(review->the_case->policy.terms);
  const wsp_round *round = opening < 0 ? NULL : wsp_latest_round(review->rounds, opening);
  const wsp_act *act = round && round->complete ? round->yeses.items : NULL;
  for (int i = 0; act && !act->anonymous && i < review->auditor->memberships[opening].list.count;
       i++) {
    int index = review->auditor->memberships[opening].list.items[i].constraint;
    const wsp_constraint *constraint = &review->the_case->workflow.constraints.items[index];
    if (constraint->size == 0 || !constraint->condition ||
        !constraint->condition->facts[WSP_OF_CASE] ||
        !is_condition_heeded(review, constraint, act->principal) ||
        wsp_qualifies(&review->the_case->workflow, constraint, act->principal))
      continue;
    wsp_finding *finding =
        wsp_add_finding(review, review->event, WSP_OPENER_UNQUALIFIED, act->principal);
    if (!finding)
      continue;
    finding->constraint = index;
    finding->other = review->events.items[review->steps[opening].latest - 1];
    finding->refusal->condition = constraint->condition;
  }
}
