#include "cases/plays.h"

static wsp_row_set no_position(const wsp_player *player) {
  return (wsp_row_set){.arena = player->position.arena, .words = player->semantics.words};
}

static bool place_player(wsp_player *player, bool at_start) {
  uint64_t *marking = WSP_NEW(player->position.arena, uint64_t, player->semantics.words);
  if (!marking)
    return false;
  if (at_start)
    wsp_place_starts(&player->semantics, marking);
  player->position = no_position(player);
  return wsp_intern_row(&player->position, marking) == 0;
}

bool wsp_start_player(wsp_player *player, wsp_arena *arena, const wsp_flow *flow,
                      wsp_decisions decisions) {
  *player = (wsp_player){.position.arena = arena};
  return wsp_init_semantics(&player->semantics, arena, flow, decisions) &&
         place_player(player, true);
}

bool wsp_end_play(wsp_player *player) {
  return place_player(player, false);
}

/* With `stands`, the flow may have changed since. Steps that are now before the act are then passed
 * over, and so are conditions. */
static bool try_play(wsp_player *player, const wsp_play *play, bool stands) {
  const wsp_semantics *semantics = &player->semantics;
  unsigned manner = play->kind == WSP_PASSES ? 0 : WSP_ONLY_APPROACH;
  wsp_row_set after = no_position(player);
  int misfit;
  wsp_play_steps(semantics, &player->position, &play->act.step, 1, manner, &after, &misfit);
  if (after.count == 0 && stands)
    wsp_play_step_passing_over(semantics, &player->position, play->act.step, manner, INT32_MAX,
                               &after);
  wsp_hold_to_conditions(semantics, &after, stands ? WSP_IF_POSSIBLE : WSP_OFF_LOOPS);
  if (after.count > 0 && play->kind != WSP_PROBES)
    player->position = after;
  return after.count > 0;
}

bool wsp_make_play(wsp_player *player, const wsp_play *play) {
  return try_play(player, play, false);
}

/* A settled act that has no place left at all stands, and moves nothing. */
const wsp_play *wsp_make_plays(wsp_player *player, const wsp_play *plays, int count) {
  int last_settled = count - 1;
  while (last_settled >= 0 && !plays[last_settled].act.settled)
    last_settled--;
  bool all_settled = true;
  for (int i = 0; i < count && wsp_ok(player->semantics.context); i++) {
    all_settled &= plays[i].act.settled;
    if (!try_play(player, &plays[i], i <= last_settled) && !all_settled)
      return &plays[i];
    if (i == last_settled)
      player->judged = player->position;
  }
  wsp_row_set held = player->position;
  if (count == 0 || !wsp_hold_to_conditions(&player->semantics, &held, WSP_EVERYWHERE))
    return NULL;
  if (held.count == 0)
    return &plays[count - 1];
  player->position = held;
  return NULL;
}

bool wsp_pass_in_any_order(wsp_player *player, const wsp_ints *steps, int *misfit) {
  wsp_row_set after = no_position(player);
  wsp_play_steps(&player->semantics, &player->position, steps->items, steps->count, 0, &after,
                 misfit);
  if (after.count > 0 && wsp_hold_to_conditions(&player->semantics, &after, WSP_EVERYWHERE))
    *misfit = -1; /* only a condition is in the way */
  if (after.count > 0)
    player->position = after;
  return after.count > 0;
}

wsp_routes wsp_routes_if_undecided(const wsp_player *player, wsp_route_store *store) {
  wsp_arena scratch = wsp_arena_on(player->semantics.context);
  const wsp_decisions none = {.passed_over = player->semantics.decisions.passed_over};
  const uint64_t *no_steps = WSP_NEW(&scratch, uint64_t, store->words);
  wsp_row_set position = player->position;
  wsp_semantics semantics;
  wsp_routes routes = WSP_NO_ROUTE;
  position.arena = &scratch;
  if (no_steps && wsp_init_semantics(&semantics, &scratch, store->flow, none) &&
      wsp_settle_position(&semantics, &position, no_steps))
    routes = wsp_routes_from(store, &semantics, &position);
  wsp_arena_free(&scratch);
  return routes;
}
