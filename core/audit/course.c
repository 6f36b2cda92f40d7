/* Follows a history through its flow, and past the places where it leaves it.
 *
 * After an act that does not fit, the case may be where it was, since the act was one too many; or
 * past that step, having left others out or gone back to it. The acts that follow tell which. A
 * step that was left out may be made up later, in its turn. So one deviation makes one finding. */
#include "audit/review.h"

/* Steps are left out along no more ways than this at once. */
enum { WAYS_TRIED = 32, READY_STEPS_TOLD = 4 };
enum { HEEDED = 0, FORGIVEN = -1 };

typedef struct {
  int step;
  wsp_row_set after;
} passage;

struct wsp_course {
  wsp_player player;
  wsp_row_set start, before; /* the second is where the last event found it */
  int moved_at;
  WSP_LIST(passage) passages;
  uint64_t *in_turn; /* the steps that were passed with no deviation */
  uint64_t *owed;
  wsp_row_set behind; /* where the owed steps were left out, and where making them up leads */
  int stray_step;     /* of the last play, if that did not fit `stray_from`; or else -1 */
  wsp_row_set stray_from;
  bool skip_is_blamed; /* so the act that passes the skipped step adds nothing */
  bool fits_in_some_order;
  int *against;  /* per point: the event from which on it was passed against its decision, plus 1 */
  bool *is_sure; /* per point: every way that fits the acts is against its decision */
  wsp_route_store *store;
  wsp_routes routes; /* from the position; none until they are needed */
};

typedef struct wsp_course flow_course;

static wsp_row_set nowhere(const flow_course *course, wsp_arena *arena) {
  return (wsp_row_set){.arena = arena, .words = course->player.semantics.words};
}

static void add_play_from(const flow_course *course, const wsp_row_set *from, int step,
                          unsigned manner, wsp_row_set *after) {
  int misfit;
  wsp_play_steps(&course->player.semantics, from, &step, 1, manner, after, &misfit);
}

static void add_markings(const flow_course *course, const wsp_row_set *markings,
                         wsp_row_set *position) {
  for (int i = 0; i < markings->count; i++)
    wsp_note_marking(&course->player.semantics, position, wsp_row_at(markings, i));
}

/* A decision is forgiven where the flow itself was left. */
static void note_decisions(wsp_review *review, int since) {
  flow_course *course = review->course;
  const wsp_flow *flow = review->the_case->flow;
  const wsp_row_set *position = &course->player.position;
  for (int point = 0; review->the_case->decisions.nodes && point < flow->point_count; point++) {
    int ways = 0, *against = &course->against[point];
    for (int i = 0; i < position->count; i++)
      ways += wsp_has(wsp_layer(flow, wsp_row_at(position, i), WSP_PASSED), point);
    bool is_sure = ways == position->count;
    if (ways == 0)
      *against = HEEDED;
    else if (*against == HEEDED ||
             (*against > 0 && since > 0 && is_sure && !course->is_sure[point]))
      *against = since;
    course->is_sure[point] = ways > 0 && (is_sure || course->is_sure[point]);
  }
}

/* The copy has no room to spare, since a long history keeps one for each act. */
static void move_course(wsp_review *review, const wsp_play *play, const wsp_row_set *after) {
  flow_course *course = review->course;
  wsp_row_set kept = nowhere(course, review->arena);
  kept.rows =
      WSP_COPY(review->arena, uint64_t, after->rows, (size_t)after->count * (size_t)after->words);
  kept.count = kept.rows ? after->count : 0;
  course->before = course->player.position;
  course->moved_at = review->event;
  course->player.position = kept;
  course->routes = WSP_NO_ROUTE;
  if (play->kind == WSP_PASSES)
    (void)WSP_PUSH(review->arena, &course->passages, (passage){play->act.step, kept});
}

/* What was done beside the step since then stays done. */
static void add_way_back(const flow_course *course, int passed, wsp_row_set *position) {
  const passage *passages = course->passages.items;
  wsp_row_set back = passages[passed].after;
  for (int i = passed + 1; i < course->passages.count; i++) {
    wsp_row_set after = nowhere(course, position->arena);
    if (!wsp_leads_to(course->player.semantics.flow, passages[passed].step, passages[i].step))
      add_play_from(course, &back, passages[i].step, 0, &after);
    back = after.count ? after : back;
  }
  add_markings(course, &back, position);
}

static int last_passage(const flow_course *course, int step) {
  int passed = course->passages.count - 1;
  while (passed >= 0 && course->passages.items[passed].step != step)
    passed--;
  return passed;
}

static void note_steps_left_out(flow_course *course, int step) {
  const wsp_flow *flow = course->player.semantics.flow;
  for (int other = 0; other < flow->step_count; other++)
    if (flow->points[other].rank < flow->points[step].rank && wsp_leads_to(flow, other, step) &&
        wsp_is_ahead(flow, &course->player.position, other) && last_passage(course, other) < 0)
      wsp_add(course->owed, other);
  add_markings(course, &course->player.position, &course->behind);
}

static void make_up_step(flow_course *course, int step, wsp_arena *scratch) {
  wsp_row_set after = nowhere(course, scratch);
  wsp_play_step_passing_over(&course->player.semantics, &course->behind, step, 0, WAYS_TRIED,
                             &after);
  add_markings(course, &after, &course->behind);
  wsp_remove(course->owed, step);
}

static void find_course_again(flow_course *course, int step, unsigned manner, wsp_row_set *after) {
  const wsp_semantics *semantics = &course->player.semantics;
  int passed = last_passage(course, step);
  if (wsp_is_ahead(semantics->flow, &course->player.position, step))
    wsp_play_step_passing_over(semantics, &course->player.position, step, manner, WAYS_TRIED,
                               after);
  if (after->count > 0)
    note_steps_left_out(course, step);
  else if (passed < 0)
    wsp_play_step_passing_over(semantics, &course->start, step, manner, WAYS_TRIED, after);
  if (passed >= 0)
    add_way_back(course, passed, after);
  add_markings(course, &course->player.position, after);
  wsp_tick(semantics->context, (int64_t)course->passages.count * semantics->flow->step_count);
}

/* The stray act may only have changed places with this one. */
static void add_swapped_way(const flow_course *course, int step, wsp_row_set *after) {
  wsp_row_set between = nowhere(course, after->arena), both = between;
  add_play_from(course, &course->stray_from, step, 0, &between);
  add_play_from(course, &between, course->stray_step, 0, &both);
  add_markings(course, &both, after);
}

static bool take_play(wsp_review *review, const wsp_play *play) {
  flow_course *course = review->course;
  wsp_arena scratch = wsp_arena_on(review->arena->context);
  wsp_row_set after = nowhere(course, &scratch);
  int step = play->act.step;
  unsigned manner = play->kind == WSP_PASSES ? 0 : WSP_ONLY_APPROACH;
  add_play_from(course, &course->player.position, step, manner, &after);
  if (course->stray_step >= 0 && play->kind == WSP_PASSES)
    add_swapped_way(course, step, &after);
  bool fits = after.count > 0;
  course->stray_step = !fits && play->kind == WSP_PASSES ? step : -1;
  course->stray_from = course->player.position;
  if (wsp_has(course->owed, step))
    add_markings(course, &course->player.position, &after);
  else if (!fits)
    find_course_again(course, step, manner, &after);
  move_course(review, play, &after);
  if (fits && play->kind == WSP_PASSES)
    wsp_add(course->in_turn, step);
  if (play->kind == WSP_PASSES && wsp_has(course->owed, step))
    make_up_step(course, step, &scratch);
  wsp_arena_free(&scratch);
  return fits;
}

bool wsp_follow_course(wsp_review *review, const wsp_play *play) {
  bool fits = take_play(review, play);
  note_decisions(review, fits && review->knows_facts && !review->course->fits_in_some_order
                             ? review->event + 1
                             : FORGIVEN);
  return fits;
}

static bool fits_from(const wsp_review *review, const wsp_row_set *from, int step,
                      unsigned manner) {
  wsp_arena scratch = wsp_arena_on(review->arena->context);
  wsp_row_set after = nowhere(review->course, &scratch);
  add_play_from(review->course, from, step, manner | WSP_ONLY_APPROACH, &after);
  bool fits = after.count > 0;
  wsp_arena_free(&scratch);
  return fits;
}

bool wsp_fits_course(const wsp_review *review, int step) {
  return fits_from(review, &review->course->player.position, step, 0);
}

bool wsp_had_its_only_turn(const wsp_review *review, int step) {
  return wsp_has(review->course->in_turn, step) && !wsp_is_on_loop(review->the_case, step);
}

/* Where the rows have no order, ours may not fit though another does. */
static bool only_other_order_fits(wsp_review *review) {
  wsp_player player = review->course->player, in_order = player;
  wsp_ints steps = {0};
  bool fits = true;
  int misfit;
  for (int i = 0; i < review->events.count; i++) {
    const wsp_act *act = &review->events.items[i]->act;
    if (act->state != WSP_DONE || !wsp_is_on_flow(review->the_case, act->step) ||
        wsp_among(steps.items, steps.count, act->step))
      continue;
    (void)WSP_PUSH(review->arena, &steps, act->step);
    fits = fits && wsp_make_play(&in_order, &(wsp_play){WSP_PASSES, .act = *act});
  }
  return !fits && wsp_pass_in_any_order(&player, &steps, &misfit);
}

bool wsp_start_course(wsp_review *review) {
  const wsp_case *the_case = review->the_case;
  const flow_course *last = review->course;
  flow_course *course = review->course = WSP_NEW(review->arena, flow_course, 1);
  if (!course ||
      !wsp_start_player(&course->player, review->arena, the_case->flow, the_case->decisions))
    return false;
  course->start = course->player.position;
  course->store = last ? last->store : NULL;
  course->against = last ? last->against : WSP_NEW(review->arena, int, the_case->flow->point_count);
  course->is_sure =
      last ? last->is_sure : WSP_NEW(review->arena, bool, the_case->flow->point_count);
  course->stray_step = -1;
  course->behind = nowhere(course, review->arena);
  course->in_turn = WSP_NEW(review->arena, uint64_t, the_case->flow->point_words);
  if (!(course->owed = WSP_NEW(review->arena, uint64_t, the_case->flow->point_words)))
    return false;
  course->fits_in_some_order = !the_case->ordered && only_other_order_fits(review);
  WSP_EACH(play, &review->rounds->plays)
    if (play->kind != WSP_PROBES)
      take_play(review, play);
  course->moved_at = -1;
  note_decisions(review, FORGIVEN);
  return wsp_ok(review->arena->context);
}

static wsp_routes routes_ahead(wsp_review *review) {
  flow_course *course = review->course;
  if (!course->store &&
      !(course->store = wsp_new_route_store(review->arena, review->the_case->flow)))
    return WSP_NO_ROUTE;
  if (course->routes == WSP_NO_ROUTE)
    course->routes = wsp_routes_if_undecided(&course->player, course->store);
  return course->routes;
}

static wsp_routes routes_with(const wsp_review *review, wsp_routes routes, int step, bool holding) {
  return routes ? wsp_routes_holding(review->course->store, routes, step, holding) : WSP_NO_ROUTE;
}

/* Where the rows have no order, an act may have followed an earlier round. */
static bool follows_reopened_step(const wsp_review *review, int step) {
  for (int i = 0; !review->the_case->ordered && i < review->events.count; i++) {
    const wsp_act *act = &review->events.items[i]->act;
    if (act->state == WSP_REOPENED && last_passage(review->course, act->step) < 0 &&
        wsp_leads_to(review->the_case->flow, act->step, step))
      return true;
  }
  return false;
}

static void list_steps_due(const wsp_review *review, const wsp_row_set *from, int step,
                           unsigned manner, wsp_ints *ready) {
  const wsp_case *the_case = review->the_case;
  for (int other = 0; other < the_case->flow->step_count && ready->count < READY_STEPS_TOLD;
       other++)
    if (wsp_leads_to(the_case->flow, other, step) &&
        !wsp_is_in(the_case->decisions.passed_over, other) &&
        fits_from(review, from, other, manner))
      (void)WSP_PUSH(review->arena, ready, other);
}

wsp_cause wsp_cause_of_misfit(wsp_review *review, int step, bool was_done, wsp_ints *ready) {
  flow_course *course = review->course;
  bool is_explained = course->skip_is_blamed && !was_done, is_owed = wsp_has(course->owed, step);
  const wsp_row_set *from = is_owed ? &course->behind : &course->player.position;
  course->skip_is_blamed &= !is_explained;
  if (is_explained || (is_owed && fits_from(review, from, step, 0)) || course->fits_in_some_order ||
      wsp_event_in_hand(review)->act.settled || follows_reopened_step(review, step))
    return WSP_NO_CAUSE;
  bool is_ahead = wsp_is_ahead(review->the_case->flow, from, step);
  if (was_done && (!is_ahead || routes_with(review, routes_ahead(review), step, false)))
    return WSP_DONE_BY;
  if (is_ahead && review->auditor->explains) {
    list_steps_due(review, from, step, WSP_STRICTLY, ready);
    if (ready->count == 0) /* a choice waits for a fact */
      list_steps_due(review, from, step, 0, ready);
  }
  return is_ahead ? WSP_TOO_EARLY : WSP_OTHER_WAY;
}

void wsp_review_skip(wsp_review *review) {
  int step = wsp_event_in_hand(review)->act.step;
  wsp_routes routes = routes_ahead(review);
  for (int other = 0; other < review->the_case->workflow.step_count; other++)
    if (other != step && review->rounds->steps[other].skip)
      routes = routes_with(review, routes, other, false);
  if (routes == WSP_NO_ROUTE || routes_with(review, routes, step, false))
    return;
  review->course->skip_is_blamed = true;
  if (review->knows_facts)
    wsp_add_finding(review, review->event, WSP_IS_NEEDED, -1);
}

/* A stated decision may have been another before the case went back, or on an earlier lap. */
static bool binds_the_past(const wsp_review *review, int point, bool at_end) {
  const wsp_flow *flow = review->the_case->flow;
  int node = flow->points[point].node;
  return review->course->against[point] > 0 &&
         (wsp_is_in(review->the_case->decisions.by_facts, node) ||
          (at_end && !(flow->points[node].loops &&
                       wsp_is_ahead(flow, &review->course->player.position, node))));
}

/* Of the ways that fit the acts, the one that went against fewest decisions. */
static const uint64_t *least_against(const wsp_review *review, bool at_end) {
  const wsp_flow *flow = review->the_case->flow;
  const wsp_row_set *position = &review->course->player.position;
  const uint64_t *best = NULL;
  for (int i = 0, fewest = INT32_MAX; i < position->count; i++) {
    const uint64_t *against = wsp_layer(flow, wsp_row_at(position, i), WSP_PASSED);
    int count = 0;
    WSP_EACH_BIT(point, against, flow->point_words) {
      count += binds_the_past(review, point, at_end);
    }
    best = count < fewest ? against : best;
    fewest = WSP_MIN(fewest, count);
  }
  return best;
}

void wsp_review_decisions(wsp_review *review, bool at_end) {
  const wsp_case *the_case = review->the_case;
  const wsp_flow *flow = the_case->flow;
  const uint64_t *against = the_case->decisions.nodes ? least_against(review, at_end) : NULL;
  wsp_ints blamed = {0};
  WSP_EACH_BIT(point, against, against ? flow->point_words : 0) {
    int event = review->course->against[point] - 1, node = flow->points[point].node;
    if (!binds_the_past(review, point, at_end))
      continue;
    review->course->against[point] = FORGIVEN;
    if (wsp_among(blamed.items, blamed.count, event) || !WSP_PUSH(review->arena, &blamed, event))
      continue;
    wsp_finding *finding = wsp_add_finding(
        review, event,
        wsp_is_in(the_case->decisions.waiting, node) ? WSP_CHOICE_WAITS : WSP_AGAINST_DECISION, -1);
    if (finding)
      finding->refusal->choice = node;
  }
}

bool wsp_is_to_come(const wsp_review *review, int step, bool before) {
  const flow_course *course = review->course;
  if (!wsp_is_on_flow(review->the_case, step))
    return true;
  bool has_moved = before && course->moved_at == review->event;
  return wsp_has(course->owed, step) || course->fits_in_some_order ||
         wsp_is_ahead(review->the_case->flow,
                      has_moved ? &course->before : &course->player.position, step);
}

/* For a no that would have finished its step, had it been a yes. */
static wsp_routes routes_after_a_yes(wsp_review *review, const wsp_act *act) {
  wsp_player player = review->course->player;
  return routes_ahead(review) && wsp_make_play(&player, &(wsp_play){WSP_PASSES, .act = *act})
             ? wsp_routes_if_undecided(&player, review->course->store)
             : WSP_NO_ROUTE;
}

bool wsp_may_be_redone(wsp_review *review, int step) {
  const wsp_act *act = &wsp_event_in_hand(review)->act;
  if (!wsp_is_on_loop(review->the_case, step) || !wsp_is_to_come(review, step, false))
    return false;
  const wsp_round *own = wsp_latest_round(review->rounds, act->step);
  int yeses = own && !own->complete ? own->yeses.count : 0;
  bool would_finish =
      wsp_is_a_no(act->state) && yeses + 1 >= wsp_count_needs(review->rounds, act->step);
  bool is_finished = would_finish || (act->state == WSP_DONE && own && own->complete);
  wsp_routes routes = would_finish && wsp_is_on_flow(review->the_case, act->step)
                          ? routes_after_a_yes(review, act)
                          : routes_ahead(review);
  wsp_routes direct = routes_with(review, routes, act->step, false);
  if (!is_finished) /* then every route holds the event's step, and none tells of a second round */
    return !routes_with(review, routes, step, false);
  return routes_with(review, direct ? direct : routes, step, true) != WSP_NO_ROUTE;
}
