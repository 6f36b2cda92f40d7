/* The rows that undo acts. No loop need be drawn for them. */
#include "cases/rounds.h"

static bool is_final(const wsp_rounds *rounds, const wsp_round *round) {
  return round->complete && !round->voided &&
         wsp_terms_of(rounds->the_case->policy.terms, round->step).final;
}

/* A step that repeats stays done while its next round is open. */
static int find_final_step_but(const wsp_rounds *rounds, int spared) {
  WSP_EACH(round, &rounds->all) {
    wsp_step_terms terms = wsp_terms_of(rounds->the_case->policy.terms, round->step);
    if (round->step != spared &&
        (is_final(rounds, round) || (round->complete && terms.final && terms.repeats)))
      return round->step;
  }
  return -1;
}

int wsp_find_final_step(const wsp_rounds *rounds) {
  return find_final_step_but(rounds, -1);
}

/* `step` may be -1. */
static bool leaves_final_step(wsp_rounds *rounds, const wsp_act *act, int step) {
  return step < 0 || act->settled ||
         wsp_note_misdeed(rounds, WSP_UNDOES_FINAL, wsp_userless_act(act->state, step));
}

/* `kept` is a round that stays, or WSP_NO_ROUND. */
static void start_again(wsp_rounds *rounds, int kept) {
  int count = 0;
  for (int i = 0; i < rounds->all.count; i++)
    if (i != kept)
      wsp_void_round(rounds, i);
  for (int i = 0; i < rounds->plays.count; i++)
    if (rounds->plays.items[i].round == kept && rounds->plays.items[i].kind == WSP_PASSES)
      rounds->plays.items[count++] = rounds->plays.items[i];
  rounds->plays.count = count;
  for (int step = 0; step < rounds->the_case->workflow.step_count; step++)
    rounds->steps[step] = (wsp_standing){.latest = rounds->steps[step].latest};
  wsp_tick(rounds->arena->context,
           (int64_t)rounds->all.count + rounds->the_case->workflow.step_count);
}

static bool play_return(wsp_rounds *rounds, const wsp_act *act) {
  if ((!act->settled && !wsp_may_have_a_say(rounds, act)) ||
      !leaves_final_step(rounds, act, wsp_find_final_step(rounds)))
    return false;
  start_again(rounds, WSP_NO_ROUND);
  return true;
}

static bool play_change(wsp_rounds *rounds, const wsp_act *act) {
  int opening = wsp_opening_step(rounds->the_case->policy.terms);
  if (!leaves_final_step(rounds, act, find_final_step_but(rounds, opening)))
    return false;
  int kept = opening < 0 ? WSP_NO_ROUND : rounds->steps[opening].latest;
  if (kept != WSP_NO_ROUND && !rounds->all.items[kept].complete)
    kept = rounds->all.items[kept].previous;
  start_again(rounds, kept);
  for (int i = 0; kept != WSP_NO_ROUND && i < rounds->all.items[kept].yeses.count; i++)
    rounds->all.items[kept].yeses.items[i].stale = !act->settled;
  return true;
}

static bool play_cancellation(wsp_rounds *rounds, const wsp_act *act) {
  const wsp_policy *policy = &rounds->the_case->policy;
  if (act->user != WSP_NOBODY && !act->settled &&
      !(policy->has_owner && act->principal == policy->owner))
    return wsp_note_misdeed(rounds, WSP_OTHER_CANCELLER, *act);
  if (!leaves_final_step(rounds, act, wsp_find_final_step(rounds)))
    return false;
  rounds->is_closed = true;
  rounds->closing = wsp_act_as(WSP_ENDS_CANCELLED, *act);
  return true;
}

static bool starts_lap_of(const wsp_flow *flow, int reopened, int step) {
  return flow->points[step].rank <= flow->points[reopened].rank &&
         wsp_leads_to(flow, step, reopened) && wsp_leads_to(flow, reopened, step);
}

bool wsp_goes_round(wsp_arena *arena, const wsp_flow *flow, int reopened, int step) {
  uint64_t *lap = WSP_NEW(arena, uint64_t, flow->point_words);
  uint64_t *reached = WSP_NEW(arena, uint64_t, flow->point_words);
  if (!reached || step == reopened)
    return false;
  for (int other = 0; other < flow->step_count; other++)
    if (starts_lap_of(flow, reopened, other))
      wsp_add(lap, other);
  return !wsp_walk_flow(arena, flow, step, lap, reached);
}

/* What it takes to put the case back at a round's step. */
typedef struct {
  wsp_player player;
  wsp_play_list plays; /* those that are left */
  bool *lost;          /* per round */
  bool has_come_round; /* a loop has brought the case back already */
} way_back;

static bool find_way_back(wsp_arena *scratch, const wsp_rounds *rounds, int round, way_back *way) {
  const wsp_flow *flow = rounds->the_case->flow;
  const wsp_play *play = rounds->plays.items, *end = play + rounds->plays.count;
  int step = rounds->all.items[round].step;
  if (!wsp_start_player(&way->player, scratch, flow, rounds->the_case->decisions))
    return false;
  for (; play < end && (play->round != round || play->kind == WSP_PROBES); play++)
    (void)WSP_PUSH(scratch, &way->plays, *play);
  if (play < end)
    (void)WSP_PUSH(scratch, &way->plays, (wsp_play){WSP_APPROACHES, play->act, round});
  wsp_make_plays(&way->player, way->plays.items, way->plays.count);
  for (; play < end && wsp_ok(scratch->context); play++) {
    if (play->round == round || way->lost[play->round])
      continue;
    if (wsp_make_play(&way->player, play) || !wsp_leads_to(flow, step, play->act.step)) {
      (void)WSP_PUSH(scratch, &way->plays, *play);
      continue;
    }
    way->lost[play->round] = true;
    way->has_come_round |= starts_lap_of(flow, step, play->act.step);
  }
  return wsp_ok(scratch->context);
}

/* The claims and the rejections of later steps go too, unless those are still ready. */
static void take_way_back(wsp_rounds *rounds, int step, way_back *way) {
  const wsp_flow *flow = rounds->the_case->flow;
  rounds->plays.count = 0;
  WSP_EACH(play, &way->plays)
    (void)WSP_PUSH(rounds->arena, &rounds->plays, *play);
  for (int round = 0; round < rounds->all.count; round++)
    if (way->lost[round])
      wsp_void_round(rounds, round);
  for (int later = 0; later < flow->step_count; later++) {
    const wsp_round *round = wsp_latest_round(rounds, later);
    bool has_only_noes = round && round->yeses.count == 0;
    if (later == step || !wsp_leads_to(flow, step, later) ||
        (!has_only_noes && rounds->steps[later].claims.count == 0) ||
        wsp_make_play(&way->player, &(wsp_play){WSP_PROBES, .act.step = later}))
      continue;
    rounds->steps[later].claims.count = 0;
    if (has_only_noes)
      wsp_void_round(rounds, rounds->steps[later].latest);
  }
}

/* The person's own say if they have one, and else one that was made on their behalf. */
static wsp_act *find_say(const wsp_acts *says, const wsp_act *act) {
  wsp_act *found = NULL;
  for (int i = 0; i < says->count; i++)
    if (says->items[i].user == act->user || (!found && says->items[i].principal == act->principal))
      found = &says->items[i];
  return found;
}

static void remove_say(wsp_acts *says, const wsp_act *say) {
  says->count--;
  for (int i = (int)(say - says->items); i < says->count; i++)
    says->items[i] = says->items[i + 1];
}

/* The yes that is taken back becomes an earlier round by itself. */
static void take_back_yes(wsp_rounds *rounds, wsp_round *round, const wsp_act *yes) {
  wsp_round earlier = {.step = round->step, .previous = WSP_NO_ROUND, .voided = true};
  (void)WSP_PUSH(rounds->arena, &earlier.yeses, *yes);
  remove_say(&round->yeses, yes);
  round->complete = false;
  (void)WSP_PUSH(rounds->arena, &rounds->all, earlier);
}

/* With `yes` NULL, the whole of the step's latest round. */
static bool undo_round(wsp_arena *scratch, wsp_rounds *rounds, const wsp_act *act,
                       const wsp_act *yes) {
  int number = rounds->steps[act->step].latest;
  wsp_round *round = &rounds->all.items[number];
  way_back way = {.lost = WSP_NEW(scratch, bool, rounds->all.count)};
  bool moves = round->complete && wsp_is_on_flow(rounds->the_case, act->step);
  if (!way.lost || (moves && !find_way_back(scratch, rounds, number, &way)))
    return false;
  if (way.has_come_round)
    return !yes || act->settled || wsp_note_misdeed(rounds, WSP_NO_SAY, *act);
  for (int i = 0; i < rounds->all.count && wsp_tick(scratch->context, 1); i++)
    if ((i == number || way.lost[i]) && is_final(rounds, &rounds->all.items[i]) &&
        !leaves_final_step(rounds, act, rounds->all.items[i].step))
      return false;
  if (moves)
    take_way_back(rounds, act->step, &way);
  if (yes)
    take_back_yes(rounds, round, yes);
  else
    wsp_void_round(rounds, number);
  return true;
}

static bool play_reopening(wsp_arena *scratch, wsp_rounds *rounds, const wsp_act *act) {
  wsp_standing *own = &rounds->steps[act->step];
  wsp_round *round = wsp_latest_round(rounds, act->step);
  if (act->user == WSP_NOBODY) {
    /* On a loop, the lap that is done is not the round that a claim or a skip is in. */
    bool is_next_lap =
        wsp_is_on_loop(rounds->the_case, act->step) && (own->skip || own->claims.count > 0);
    if (round && !(round->complete && is_next_lap) && !undo_round(scratch, rounds, act, NULL))
      return false;
    *own = (wsp_standing){.latest = own->latest};
    return true;
  }
  const wsp_act *yes = round ? find_say(&round->yeses, act) : NULL;
  const wsp_act *no = round ? find_say(&round->noes, act) : NULL;
  if (yes && (!no || no->user != act->user))
    return undo_round(scratch, rounds, act, yes);
  if (no)
    remove_say(&round->noes, no);
  return no || act->settled || wsp_note_misdeed(rounds, WSP_NO_SAY, *act);
}

bool wsp_go_back(wsp_rounds *rounds, const wsp_act *act) {
  if (act->state == WSP_RETURNED)
    return play_return(rounds, act);
  if (act->state == WSP_CHANGED)
    return play_change(rounds, act);
  if (act->state == WSP_CANCELLED)
    return play_cancellation(rounds, act);
  wsp_arena scratch = wsp_arena_on(rounds->arena->context);
  bool in_order = play_reopening(&scratch, rounds, act);
  wsp_arena_free(&scratch);
  return in_order;
}
