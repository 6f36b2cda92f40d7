/* An arena for each test, and short ways to build workflows in it. */
#ifndef WSP_FIXTURE_H
#define WSP_FIXTURE_H

#include "../testing.h"
#include "wsp.h"

int open_arena(void **state);
/* Fails if the arena's context still has memory once the arena is freed. */
int close_arena(void **state);

#define ARENA_TEST(test) cmocka_unit_test_setup_teardown(test, open_arena, close_arena)

/* The next seeded number below `limit`. */
int draw(uint64_t *seed, int limit);

/* Each user holds each right with a chance of `percent`. */
wsp_workflow *random_rights(wsp_arena *arena, uint64_t *seed, int steps, int users, int percent);

/* Over the steps from `first` on. */
void constrain_range(wsp_arena *arena, wsp_workflow *workflow, const wsp_kind *kind, int bound,
                     int first, int size);
void constrain_pair(wsp_arena *arena, wsp_workflow *workflow, const wsp_kind *kind, int a, int b);
/* Adds `count` constraints, each over random steps among the first `among`. */
void constrain_randomly(wsp_arena *arena, wsp_workflow *workflow, uint64_t *seed, int count,
                        const wsp_kind *kind, int bound, int size, int among);

/* Solves with the context's counters reset, and asserts that there is a verdict. */
wsp_outcome outcome_of(wsp_arena *arena, const wsp_workflow *workflow, wsp_settings settings);

#endif
