/* Plays an ordered history from its start.
 *
 * A `reopened` row puts the case back at its step. On a drawn loop it may also be a mere note,
 * before the case goes round. That shows only later, and the history is then played again with the
 * row left out. */
#include "cases/rounds.h"

#include <stdlib.h>

typedef struct {
  wsp_rounds *rounds;
  wsp_events events; /* in order, each once */
  int last_settled;
  bool *is_note;     /* per event */
  wsp_ints in_doubt; /* the reopenings on loops whose steps have not been done again */
} history_replay;

/* Of two records of one act, a settled one comes first and so is the one that is kept. */
static int compare_by_sequence(const void *left, const void *right) {
  const wsp_record *a = left, *b = right;
  int order = wsp_compare_sequences(a->sequence, b->sequence);
  return order ? order : b->act.settled - a->act.settled;
}

static void sort_by_sequence(wsp_case *the_case) {
  wsp_record *records = the_case->records.items;
  int sorted = 1, count = the_case->records.count;
  while (sorted < count && compare_by_sequence(&records[sorted - 1], &records[sorted]) <= 0)
    sorted++;
  if (sorted < count)
    qsort(records, (size_t)count, sizeof *records, compare_by_sequence);
}

static bool gather_events(wsp_arena *arena, wsp_case *the_case, history_replay *replay,
                          wsp_clashes *clashes) {
  const wsp_record *records = the_case->records.items;
  sort_by_sequence(the_case);
  if (!WSP_RESERVE(arena, &replay->events, the_case->records.count))
    return false;
  for (int i = 0; i < the_case->records.count; i++) {
    const wsp_act *event = &records[i].act;
    bool tied = i > 0 && wsp_compare_sequences(records[i - 1].sequence, records[i].sequence) == 0;
    if (tied && wsp_compare_acts(&records[i - 1].act, event) != 0)
      (void)WSP_PUSH(arena, clashes, (wsp_clash){&records[i - 1], &records[i]});
    if (tied ||
        (the_case->before && wsp_compare_sequences(records[i].sequence, *the_case->before) >= 0))
      continue;
    if (event->settled && event->state != WSP_RELEASED)
      replay->last_settled = replay->events.count;
    (void)WSP_PUSH(arena, &replay->events, &records[i]);
  }
  return (replay->is_note = WSP_NEW(arena, bool, replay->events.count));
}

static const wsp_act *event_at(const history_replay *replay, int index) {
  return &replay->events.items[index]->act;
}

static bool fits_next(const wsp_rounds *rounds, const wsp_act *act) {
  wsp_arena scratch = wsp_arena_on(rounds->arena->context);
  wsp_player player;
  bool fits =
      wsp_start_player(&player, &scratch, rounds->the_case->flow, rounds->the_case->decisions) &&
      !wsp_make_plays(&player, rounds->plays.items, rounds->plays.count) &&
      wsp_make_play(&player, &(wsp_play){WSP_PROBES, .act = *act});
  wsp_arena_free(&scratch);
  return fits;
}

static bool goes_round_from_doubt(const history_replay *replay, const wsp_act *act) {
  wsp_arena scratch = wsp_arena_on(replay->rounds->arena->context);
  bool goes = false;
  WSP_EACH(doubted, &replay->in_doubt)
    goes = goes || wsp_goes_round(&scratch, replay->rounds->the_case->flow,
                                  event_at(replay, *doubted)->step, act->step);
  wsp_arena_free(&scratch);
  return goes;
}

/* `act` is the event at `index`, or with none left, the claim being judged. */
static bool shows_notes(const history_replay *replay, const wsp_act *act, int index) {
  if (replay->in_doubt.count == 0 || !wsp_is_on_flow(replay->rounds->the_case, act->step) ||
      fits_next(replay->rounds, act))
    return false;
  bool goes_round = goes_round_from_doubt(replay, act);
  for (int i = index + 1; !goes_round && i < replay->events.count; i++) {
    const wsp_act *later = event_at(replay, i);
    if (later->state >= WSP_RETURNED || later->state == WSP_REOPENED)
      break;
    goes_round = later->state == WSP_DONE &&
                 wsp_is_on_flow(replay->rounds->the_case, later->step) &&
                 goes_round_from_doubt(replay, later);
  }
  for (int i = 0; goes_round && i < replay->in_doubt.count; i++)
    replay->is_note[replay->in_doubt.items[i]] = true;
  return goes_round;
}

/* Comes before the event is played. */
static void update_doubts(history_replay *replay, int index) {
  const wsp_act *event = event_at(replay, index);
  const wsp_round *round = wsp_latest_round(replay->rounds, event->step);
  wsp_ints *in_doubt = &replay->in_doubt;
  if (event->state == WSP_REOPENED && event->user == WSP_NOBODY && round && round->complete &&
      wsp_is_on_loop(replay->rounds->the_case, event->step))
    (void)WSP_PUSH(replay->rounds->arena, in_doubt, index);
  /* Once the case has gone on from where it was put, the rows were meant. */
  for (int i = 0; i < in_doubt->count; i++)
    if (event->state >= WSP_RETURNED ||
        (event->state == WSP_DONE && event_at(replay, in_doubt->items[i])->step == event->step))
      in_doubt->count = 0;
}

/* If a guard ended the case with it, that stands. */
static void play_rejection(wsp_rounds *rounds, const wsp_act *event, bool went_on) {
  bool enough = wsp_play_rejection(rounds, event);
  if (!went_on && (enough || (event->settled && rounds->the_case->ended))) {
    rounds->is_closed = true;
    rounds->closing = wsp_act_as(WSP_ENDS_REJECTED, *event);
  }
}

/* Whatever its facts were at the time. */
static bool has_come_to_its_end(const wsp_rounds *rounds) {
  const wsp_case *the_case = rounds->the_case;
  wsp_arena scratch = wsp_arena_on(rounds->arena->context);
  wsp_player player;
  bool has_ended = the_case->flow &&
                   wsp_start_player(&player, &scratch, the_case->flow, the_case->decisions) &&
                   !wsp_make_plays(&player, rounds->plays.items, rounds->plays.count);
  for (int step = 0; has_ended && step < the_case->workflow.step_count; step++) {
    const wsp_round *round = wsp_latest_round(rounds, step);
    has_ended = wsp_is_on_flow(the_case, step)
                    ? !wsp_is_ahead(the_case->flow, &player.position, step)
                    : rounds->steps[step].skip || (round && round->complete);
  }
  wsp_arena_free(&scratch);
  return has_ended;
}

void wsp_play_event(wsp_rounds *rounds, const wsp_act *event, bool went_on) {
  if ((rounds->is_closed && event->state != WSP_RELEASED) ||
      (event->state >= WSP_CANCELLED && !event->settled && has_come_to_its_end(rounds))) {
    wsp_note_misdeed(rounds, WSP_AFTER_THE_END, *event);
    return;
  }
  if (event->state == WSP_REJECTED)
    play_rejection(rounds, event, went_on);
  else if (event->state == WSP_REOPENED || event->state >= WSP_RETURNED)
    wsp_go_back(rounds, event);
  else
    wsp_play_row(rounds, event);
}

/* False if it has found notes, and must start again. */
static bool play_events(history_replay *replay) {
  const wsp_case *the_case = replay->rounds->the_case;
  replay->in_doubt.count = 0;
  for (int i = 0; i < replay->events.count && wsp_tick(replay->rounds->arena->context, 50); i++) {
    const wsp_act *event = event_at(replay, i);
    if (event->state == WSP_DONE && shows_notes(replay, event, i))
      return false;
    if (replay->is_note[i])
      continue;
    if (!replay->rounds->is_closed)
      update_doubts(replay, i);
    wsp_play_event(replay->rounds, event, i < replay->last_settled);
  }
  bool would_move = the_case->next && !the_case->ahead && !wsp_is_a_no(the_case->intent);
  return !would_move || !shows_notes(replay, the_case->next, replay->events.count);
}

static bool play_until_sure(wsp_arena *arena, wsp_case *the_case, history_replay *replay) {
  do
    replay->rounds = the_case->rounds = wsp_start_rounds(arena, the_case);
  while (replay->rounds && !play_events(replay));
  return wsp_ok(arena->context);
}

bool wsp_replay_history(wsp_arena *arena, wsp_case *the_case, wsp_clashes *clashes) {
  history_replay replay = {.last_settled = -1};
  return gather_events(arena, the_case, &replay, clashes) &&
         play_until_sure(arena, the_case, &replay);
}

bool wsp_list_events(wsp_arena *arena, wsp_case *the_case, wsp_events *events,
                     wsp_clashes *clashes) {
  history_replay replay = {.last_settled = -1};
  bool may_have_notes = false;
  if (!gather_events(arena, the_case, &replay, clashes))
    return false;
  for (int i = 0; the_case->flow && i < replay.events.count; i++)
    may_have_notes |= event_at(&replay, i)->state == WSP_REOPENED;
  *events = replay.events;
  if (!may_have_notes || !play_until_sure(arena, the_case, &replay))
    return wsp_ok(arena->context);
  events->count = 0;
  for (int i = 0; i < replay.events.count; i++)
    if (!replay.is_note[i])
      events->items[events->count++] = replay.events.items[i];
  return true;
}
