#include "search/pool.h"

#include "base/system.h"

typedef struct {
  wsp_host host;
  atomic_flag host_busy; /* the host's allocator need not be safe for threads */
  wsp_pool_task *task;
  void *shared;
  atomic_int running;
  atomic_bool stop;
} thread_pool;

typedef struct {
  thread_pool *pool;
  int helper;
  bool dismissed; /* its context failed only because the pool had stopped */
  wsp_context context;
  wsp_thread thread;
  char padding[64]; /* keeps the next worker's counters off this one's cache lines */
} worker;

void wsp_lock(atomic_flag *busy) {
  while (atomic_flag_test_and_set(busy))
    wsp_nap();
}

static void *allocate_in_turn(void *data, size_t size) {
  thread_pool *pool = ((worker *)data)->pool;
  wsp_lock(&pool->host_busy);
  void *memory = pool->host.allocate(pool->host.data, size);
  atomic_flag_clear(&pool->host_busy);
  return memory;
}

static void release_in_turn(void *data, void *memory) {
  thread_pool *pool = ((worker *)data)->pool;
  wsp_lock(&pool->host_busy);
  pool->host.release(pool->host.data, memory);
  atomic_flag_clear(&pool->host_busy);
}

static void log_in_turn(void *data, const char *line) {
  thread_pool *pool = ((worker *)data)->pool;
  wsp_lock(&pool->host_busy);
  pool->host.log(pool->host.data, line);
  atomic_flag_clear(&pool->host_busy);
}

static bool worker_interrupted(void *data) {
  worker *self = data;
  thread_pool *pool = self->pool;
  self->dismissed = atomic_load(&pool->stop);
  if (self->dismissed || self->helper || !pool->host.interrupted)
    return self->dismissed;
  wsp_lock(&pool->host_busy);
  bool interrupted = pool->host.interrupted(pool->host.data);
  atomic_flag_clear(&pool->host_busy);
  return interrupted;
}

static void run_worker(void *argument) {
  worker *self = argument;
  thread_pool *pool = self->pool;
  if (pool->task(pool->shared, &self->context, self->helper) || !wsp_ok(&self->context))
    atomic_store(&pool->stop, true);
  atomic_fetch_sub(&pool->running, 1);
}

static void prepare_worker(worker *self, const wsp_context *parent, int threads) {
  wsp_host host = {allocate_in_turn, release_in_turn, worker_interrupted,
                   !self->helper && parent->host.log ? log_in_turn : NULL, self};
  wsp_context_init(&self->context, &host);
  self->context.memory_limit = (parent->memory_limit - parent->memory_used) / (size_t)threads;
  self->context.started = parent->started;
  self->context.deadline = parent->deadline;
  self->context.next_log = parent->next_log;
  self->context.progress = parent->progress;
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

void wsp_run_in_pool(wsp_context *context, int threads, wsp_pool_task *task, void *shared) {
  wsp_arena arena = wsp_arena_on(context);
  thread_pool pool = {context->host, ATOMIC_FLAG_INIT, task, .shared = shared};
  worker *workers = WSP_NEW(&arena, worker, threads);
  if (!workers)
    return;
  for (int i = 0; i < threads; i++) {
    workers[i].pool = &pool;
    workers[i].helper = i;
    prepare_worker(&workers[i], context, threads);
  }
  atomic_store(&pool.running, threads);
  int started = 1;
  while (started < threads &&
         wsp_thread_start(&workers[started].thread, run_worker, &workers[started]))
    started++;
  atomic_fetch_sub(&pool.running, threads - started);
  run_worker(&workers[0]);
  while (atomic_load(&pool.running) > 0 && wsp_poll(&workers[0].context))
    wsp_nap();
  atomic_store(&pool.stop, true);
  for (int i = 1; i < started; i++)
    wsp_thread_join(&workers[i].thread);
  gather_workers(context, workers, started);
  wsp_arena_free(&arena);
}
