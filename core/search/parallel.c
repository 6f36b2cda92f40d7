/* Threads. Each has a search of its own and takes cubes from a shared queue, largest first, so that
 * all finish close together. The calling thread works too. It alone asks the host about interrupts,
 * and gives the staffing search its turns. */
#include "search/engine.h"

#include "base/system.h"

#include <stdatomic.h>

enum { CUBES_PER_THREAD = 24 };

typedef struct {
  wsp_host host;
  atomic_flag host_busy; /* the host's allocator need not be safe for threads */
  const wsp_component *component;
  wsp_cubes cubes;
  atomic_int next_cube, refuted, running;
  atomic_bool stop, solved, impossible;
  int *plan; /* written by whoever sets `solved` */
} thread_pool;

typedef struct {
  thread_pool *pool;
  bool leads;     /* runs on the calling thread */
  bool dismissed; /* its context failed only because the pool had stopped */
  wsp_context context;
  wsp_thread thread;
  char padding[64]; /* keeps the next worker's counters off this one's cache lines */
} worker;

static void lock_host(thread_pool *pool) {
  while (atomic_flag_test_and_set(&pool->host_busy))
    wsp_nap();
}

static void *allocate_in_turn(void *data, size_t size) {
  thread_pool *pool = ((worker *)data)->pool;
  lock_host(pool);
  void *memory = pool->host.allocate(pool->host.data, size);
  atomic_flag_clear(&pool->host_busy);
  return memory;
}

static void release_in_turn(void *data, void *memory) {
  thread_pool *pool = ((worker *)data)->pool;
  lock_host(pool);
  pool->host.release(pool->host.data, memory);
  atomic_flag_clear(&pool->host_busy);
}

static void log_in_turn(void *data, const char *line) {
  thread_pool *pool = ((worker *)data)->pool;
  lock_host(pool);
  pool->host.log(pool->host.data, line);
  atomic_flag_clear(&pool->host_busy);
}

static bool worker_interrupted(void *data) {
  worker *self = data;
  thread_pool *pool = self->pool;
  self->dismissed = atomic_load(&pool->stop);
  if (self->dismissed || !self->leads || !pool->host.interrupted)
    return self->dismissed;
  lock_host(pool);
  bool interrupted = pool->host.interrupted(pool->host.data);
  atomic_flag_clear(&pool->host_busy);
  return interrupted;
}

/* The staffing search's outcome is for the whole component, so a refutation by it is no cube's. */
static wsp_outcome search_cube(worker *self, wsp_turns *turns, const wsp_cube *cube, int *plan) {
  wsp_outcome outcome = wsp_enter_cube(turns->search, cube) ? WSP_UNKNOWN : WSP_UNSAT;
  bool by_staffing = false;
  wsp_restart(turns->search);
  while (outcome == WSP_UNKNOWN && wsp_ok(&self->context))
    outcome = wsp_take_turn(turns, plan, &by_staffing);
  if (outcome != WSP_UNSAT || !by_staffing)
    return outcome;
  atomic_store(&self->pool->impossible, true);
  return WSP_UNKNOWN;
}

static void work(void *argument) {
  worker *self = argument;
  thread_pool *pool = self->pool;
  const wsp_component *component = pool->component;
  wsp_arena arena = wsp_arena_on(&self->context);
  wsp_turns turns = wsp_turns_on(&arena, component, NULL);
  int *plan = WSP_NEW(&arena, int, component->problem->step_count);
  turns.search = wsp_search_new(&arena, component);
  if (!self->leads)
    turns.lead = turns.share = 0;
  while (turns.search) {
    int next = atomic_fetch_add(&pool->next_cube, 1);
    if (next >= pool->cubes.count)
      break;
    wsp_outcome outcome = search_cube(self, &turns, &pool->cubes.items[next], plan);
    if (outcome == WSP_SAT && !atomic_exchange(&pool->solved, true))
      for (int i = 0; i < component->step_count; i++)
        pool->plan[component->steps[i]] = plan[component->steps[i]];
    if (outcome != WSP_UNSAT)
      break;
    atomic_fetch_add(&pool->refuted, 1);
  }
  if (atomic_load(&pool->solved) || atomic_load(&pool->impossible) || !wsp_ok(&self->context))
    atomic_store(&pool->stop, true);
  wsp_arena_free(&arena);
  atomic_fetch_sub(&pool->running, 1);
}

static void prepare_worker(worker *self, thread_pool *pool, const wsp_context *parent,
                           int threads) {
  wsp_host host = {allocate_in_turn, release_in_turn, worker_interrupted,
                   self->leads && pool->host.log ? log_in_turn : NULL, self};
  self->pool = pool;
  wsp_context_init(&self->context, &host);
  self->context.memory_limit = (parent->memory_limit - parent->memory_used) / (size_t)threads;
  self->context.started = parent->started;
  self->context.deadline = parent->deadline;
  self->context.next_log = parent->next_log;
}

static void gather_workers(wsp_context *context, const worker *workers, int count) {
  size_t peak = context->memory_used;
  for (const worker *self = workers; self < workers + count; self++) {
    context->counters.nodes += self->context.counters.nodes;
    context->counters.conflicts += self->context.counters.conflicts;
    peak += self->context.memory_peak;
    if (!wsp_ok(&self->context) && !self->dismissed)
      wsp_fail(context, self->context.status, "%s", self->context.message);
  }
  context->counters.threads_started += count - 1;
  context->memory_peak = WSP_MAX(peak, context->memory_peak);
}

wsp_outcome wsp_explore_in_parallel(wsp_turns *turns, int threads, int *plan) {
  wsp_search *search = turns->search;
  wsp_context *context = search->context;
  thread_pool pool = {.host = context->host,
                      .host_busy = ATOMIC_FLAG_INIT,
                      .component = search->component,
                      .plan = plan};
  worker *workers = WSP_NEW(search->arena, worker, threads);
  if (!workers || !wsp_cut_cubes(search, CUBES_PER_THREAD * threads, &pool.cubes))
    return WSP_UNKNOWN;
  workers[0].leads = true;
  for (int i = 0; i < threads; i++)
    prepare_worker(&workers[i], &pool, context, threads);
  atomic_store(&pool.running, threads);
  /* If the system has no more threads to give, those that there are do all the work. */
  int started = 1;
  while (started < threads && wsp_thread_start(&workers[started].thread, work, &workers[started]))
    started++;
  atomic_fetch_sub(&pool.running, threads - started);
  work(&workers[0]);
  while (atomic_load(&pool.running) > 0 && wsp_poll(&workers[0].context))
    wsp_nap();
  atomic_store(&pool.stop, true);
  for (int i = 1; i < started; i++)
    wsp_thread_join(&workers[i].thread);
  gather_workers(context, workers, started);
  WSP_ASSERT(!atomic_load(&pool.solved) || !atomic_load(&pool.impossible));
  WSP_ASSERT(atomic_load(&pool.refuted) + atomic_load(&pool.solved) <= pool.cubes.count);
  if (atomic_load(&pool.solved))
    return WSP_SAT;
  bool refuted = atomic_load(&pool.impossible) || atomic_load(&pool.refuted) == pool.cubes.count;
  return refuted ? WSP_UNSAT : WSP_UNKNOWN;
}
