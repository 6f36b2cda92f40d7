/* Flows and sets of routes, with no database. */
#include "fixture.h"

#include "flow/cover.h"
#include "flow/invariants.h"

#include <string.h>

enum { STEPS = 6, X = STEPS, Y, END = WSP_OUTSIDE };

static wsp_flow *flow_of(wsp_arena *arena, wsp_point_kind x, wsp_point_kind y, const wsp_arc *arcs,
                         int count) {
  static const char *const names[] = {"a", "b", "c", "d", "e", "f"};
  const wsp_point nodes[] = {{.kind = x, .name = "x"}, {.kind = y, .name = "y"}};
  wsp_workflow workflow = {.step_count = STEPS, .step_names = names};
  wsp_arcs list = {WSP_COPY(arena, wsp_arc, arcs, count), count, count};
  return wsp_build_flow(arena, &workflow, nodes, 2, &list);
}

static const char *flaw_of(wsp_arena *arena, wsp_point_kind split, wsp_point_kind join) {
  static const wsp_arc arcs[] = {{X, 0}, {X, 1}, {0, Y}, {1, Y}, {Y, 2}};
  wsp_text fault = wsp_text_in(arena);
  bool sound = wsp_flow_is_sound(arena->context, flow_of(arena, split, join, arcs, 5), &fault);
  assert_int_equal(sound, fault.length == 0);
  return wsp_string(&fault);
}

static void only_a_join_that_suits_its_split_is_sound(void **state) {
  for (wsp_point_kind split = WSP_AUTOMATIC; split <= WSP_EXCLUSIVE; split++) {
    assert_string_equal(flaw_of(*state, split, WSP_INCLUSIVE), "");
    assert_int_equal(!strstr(flaw_of(*state, split, WSP_EXCLUSIVE), "two tokens"),
                     split == WSP_EXCLUSIVE);
    assert_int_equal(!strstr(flaw_of(*state, split, WSP_PARALLEL), "deadlock at parallel node 'y'"),
                     split == WSP_PARALLEL || split == WSP_AUTOMATIC);
  }
}

/* A set of routes over six steps is also a word, with a bit for each route. */
static wsp_routes routes_of(wsp_route_store *store, uint64_t word) {
  wsp_routes routes = WSP_NO_ROUTE;
  WSP_EACH_IN_WORD(route, word, 0) {
    routes = wsp_routes_in_either(store, routes, wsp_one_route(store, &(uint64_t){route.at}));
  }
  return routes;
}

static void check_listing(wsp_route_store *store, uint64_t word) {
  wsp_routes routes = routes_of(store, word);
  uint64_t listed = 0, expected_some = 0, expected_all = word ? 63 : 0, some, all, route;
  for (int i = 0; i < wsp_route_count(store, routes); i++) {
    wsp_get_route(store, routes, i, &route);
    listed |= wsp_bit((int)route);
    expected_some |= route;
    expected_all &= route;
  }
  assert_int_equal(listed, word);
  assert_true(wsp_survey_routes(store, routes, &some, &all));
  assert_int_equal(some, expected_some);
  assert_int_equal(all, expected_all);
  assert_int_equal(*wsp_optional_steps(store->arena, store, routes), expected_some & ~expected_all);
  for (route = 0; route < 64; route++)
    assert_int_equal(wsp_has_route(store, routes, &route), word >> route & 1);
}

static void diagrams_agree_with_lists(void **state) {
  static const wsp_arc arcs[] = {{3, 1}, {1, X}, {X, 5}, {5, 0}, {0, 4}, {4, Y}, {Y, 2}};
  wsp_route_store *store =
      wsp_new_route_store(*state, flow_of(*state, WSP_AUTOMATIC, WSP_AUTOMATIC, arcs, 7));
  for (uint64_t seed = 1; seed < 300; seed++) {
    uint64_t a = wsp_mix(seed), b = wsp_mix(a), onto = wsp_mix(b) & 63;
    for (uint64_t thinning = 0; thinning < seed % 6; thinning++)
      a &= wsp_mix(a + thinning);
    uint64_t added = 0, projected = 0, selected = 0, holding = 0;
    int step = (int)(seed % STEPS);
    WSP_EACH_IN_WORD(route, a, 0) {
      holding |= (uint64_t)(route.at >> step & 1) << route.at;
      added |= wsp_bit(route.at | 1 << step);
      projected |= wsp_bit(route.at & (int)onto);
      selected |= (b >> (route.at & (int)onto) & 1) << route.at;
    }
    wsp_routes left = routes_of(store, a), right = routes_of(store, b);
    wsp_routes projections = routes_of(store, b & projected);
    assert_int_equal(wsp_routes_in_either(store, left, right), routes_of(store, a | b));
    assert_int_equal(wsp_routes_except(store, left, right), routes_of(store, a & ~b));
    assert_int_equal(wsp_add_step_to_routes(store, left, step), routes_of(store, added));
    assert_int_equal(wsp_project_routes(store, left, &onto), routes_of(store, projected));
    assert_int_equal(wsp_routes_projecting_to(store, left, &onto, projections),
                     routes_of(store, selected));
    assert_int_equal(wsp_routes_holding(store, left, step, true), routes_of(store, holding));
    assert_int_equal(wsp_routes_holding(store, left, step, false), routes_of(store, a & ~holding));
    check_listing(store, a);
  }
  WSP_ASSERT(wsp_zdd_is_canonical(store));
}

/* Step a, then b or c, then d. Only user 0 may do b, and only user 1 may do c. */
static wsp_outcome covering(wsp_arena *arena, wsp_strategy_class strategy, int bound_step) {
  static const wsp_arc arcs[] = {{0, X}, {X, 1}, {X, 2}, {1, 3}, {2, 3}, {3, END}};
  wsp_route_store *store =
      wsp_new_route_store(arena, flow_of(arena, WSP_EXCLUSIVE, WSP_AUTOMATIC, arcs, 6));
  wsp_workflow *workflow = wsp_workflow_new(arena, STEPS, 2);
  workflow->step_names = WSP_NEW(arena, const char *, STEPS);
  for (int step = 0; step < STEPS; step++)
    *wsp_rights_of(workflow, step) = step == 1 || step == 2 ? (uint64_t)step : 3;
  constrain_pair(arena, workflow, &wsp_binding, bound_step, 1);
  constrain_pair(arena, workflow, &wsp_binding, bound_step, 2);
  wsp_routes routes = routes_of(store, wsp_bit(1 + 2 + 8) | wsp_bit(1 + 4 + 8));
  const wsp_settings settings = {0};
  return wsp_cover(wsp_new_lookahead(store, routes, workflow, &settings), strategy, routes, NULL);
}

static void a_user_may_follow_only_a_choice_that_is_made(void **state) {
  assert_int_equal(covering(*state, WSP_ONE_PLAN, 3), WSP_UNSAT);
  assert_int_equal(covering(*state, WSP_COVERED, 3), WSP_SAT);
  assert_int_equal(covering(*state, WSP_COVERED, 0), WSP_UNSAT);
  assert_int_equal(covering(*state, WSP_EACH_ALONE, 0), WSP_SAT);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      ARENA_TEST(only_a_join_that_suits_its_split_is_sound),
      ARENA_TEST(diagrams_agree_with_lists),
      ARENA_TEST(a_user_may_follow_only_a_choice_that_is_made),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
