/* Looks for a plan on several threads. Each has a search of its own and takes cubes from a shared
 * queue, largest first, so that all finish close together. The calling thread also gives the
 * staffing search its turns. */
#include "search/engine.h"
#include "search/pool.h"

enum { CUBES_PER_THREAD = 24 };

typedef struct {
  const wsp_component *component;
  wsp_cubes cubes;
  atomic_int next_cube, refuted;
  atomic_bool solved, impossible;
  int *plan; /* written by whoever sets `solved` */
} cube_queue;

/* The staffing search's outcome is for the whole component, so a refutation by it is no cube's. */
static wsp_outcome search_cube(cube_queue *queue, wsp_turns *turns, const wsp_cube *cube,
                               int *plan) {
  wsp_outcome outcome = wsp_enter_cube(turns->search, cube) ? WSP_UNKNOWN : WSP_UNSAT;
  bool by_staffing = false;
  wsp_restart(turns->search);
  while (outcome == WSP_UNKNOWN && wsp_ok(turns->arena->context))
    outcome = wsp_take_turn(turns, plan, &by_staffing);
  if (outcome != WSP_UNSAT || !by_staffing)
    return outcome;
  atomic_store(&queue->impossible, true);
  return WSP_UNKNOWN;
}

static bool search_cubes(void *shared, wsp_context *context, int helper) {
  cube_queue *queue = shared;
  const wsp_component *component = queue->component;
  wsp_arena arena = wsp_arena_on(context);
  wsp_turns turns = wsp_turns_on(&arena, component, NULL);
  int *plan = WSP_NEW(&arena, int, component->problem->step_count);
  turns.search = wsp_search_new(&arena, component);
  if (helper)
    turns.lead = turns.share = 0;
  while (turns.search) {
    int next = atomic_fetch_add(&queue->next_cube, 1);
    if (next >= queue->cubes.count)
      break;
    wsp_outcome outcome = search_cube(queue, &turns, &queue->cubes.items[next], plan);
    if (outcome == WSP_SAT && !atomic_exchange(&queue->solved, true))
      for (int i = 0; i < component->step_count; i++)
        queue->plan[component->steps[i]] = plan[component->steps[i]];
    if (outcome != WSP_UNSAT)
      break;
    atomic_fetch_add(&queue->refuted, 1);
  }
  wsp_arena_free(&arena);
  return atomic_load(&queue->solved) || atomic_load(&queue->impossible);
}

wsp_outcome wsp_explore_in_parallel(wsp_turns *turns, int threads, int *plan) {
  wsp_search *search = turns->search;
  cube_queue queue = {.component = search->component, .plan = plan};
  if (!wsp_cut_cubes(search, CUBES_PER_THREAD * threads, &queue.cubes))
    return WSP_UNKNOWN;
  wsp_run_in_pool(search->context, threads, search_cubes, &queue);
  WSP_ASSERT(!atomic_load(&queue.solved) || !atomic_load(&queue.impossible));
  WSP_ASSERT(atomic_load(&queue.refuted) + atomic_load(&queue.solved) <= queue.cubes.count);
  if (atomic_load(&queue.solved))
    return WSP_SAT;
  bool refuted = atomic_load(&queue.impossible) || atomic_load(&queue.refuted) == queue.cubes.count;
  return refuted ? WSP_UNSAT : WSP_UNKNOWN;
}
