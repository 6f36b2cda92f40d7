/* The ZDD operations, as a memoized recursion on the step of lowest rank. They keep a stack of
 * their own, since a host's may be small. */
#include "flow/routes.h"
#include "flow/invariants.h"

enum { MOST_ZDD_NODES = 1 << 20, FIRST_TABLE_SIZE = 128 };

typedef enum { UNION, DIFFERENCE, ADD_STEP, PROJECT, SELECT } operation;

struct wsp_memo {
  int stamp, a, b;
  wsp_routes result;
};

/* For ADD_STEP, `b` is the step. */
struct wsp_frame {
  operation task;
  int a, b;
  int calls; /* made so far: one for each side, and maybe one to join them */
  int step;  /* at which the sets are split */
  wsp_routes without;
};

static size_t hash_three(const wsp_route_store *store, int a, int b, int c) {
  uint64_t key = (uint64_t)a << 42 ^ (uint64_t)b << 21 ^ (uint64_t)c;
  return (size_t)(key * 0x9E3779B97F4A7C15U >> 40) & (size_t)(store->table_size - 1);
}

static bool enlarge_tables(wsp_route_store *store, int size) {
  int *buckets = WSP_NEW(store->arena, int, size);
  struct wsp_memo *memos = WSP_NEW(store->arena, struct wsp_memo, size);
  if (!memos || !WSP_RESERVE(store->arena, &store->nodes, size))
    return false;
  store->buckets = buckets;
  store->memos = memos;
  store->table_size = size;
  for (int i = WSP_EMPTY_ROUTE + 1; i < store->nodes.count; i++) {
    wsp_zdd_node *node = &store->nodes.items[i];
    int *bucket = &buckets[hash_three(store, node->step, node->without, node->with)];
    node->next = *bucket;
    *bucket = i;
  }
  WSP_ASSERT(wsp_zdd_is_canonical(store));
  return true;
}

wsp_route_store *wsp_new_route_store(wsp_arena *arena, const wsp_flow *flow) {
  wsp_route_store *store = WSP_NEW(arena, wsp_route_store, 1);
  if (!store)
    return NULL;
  *store = (wsp_route_store){
      .arena = arena, .flow = flow, .words = wsp_words_for(flow->step_count), .stamp = SELECT + 1};
  store->frames = WSP_NEW(arena, struct wsp_frame, flow->step_count + 3);
  store->spare = WSP_NEW(arena, uint64_t, store->words);
  if (!enlarge_tables(store, FIRST_TABLE_SIZE))
    return NULL;
  for (int count = 0; count < 2; count++)
    store->nodes.items[store->nodes.count++] =
        (wsp_zdd_node){.step = -1, .rank = flow->point_count, .count = count};
  return store;
}

static wsp_routes make_zdd_node(wsp_route_store *store, int step, wsp_routes without,
                                wsp_routes with) {
  if (with == WSP_NO_ROUTE)
    return without;
  const wsp_zdd_node *nodes = store->nodes.items;
  int rank = store->flow->points[step].rank;
  WSP_ASSERT(rank < nodes[without].rank && rank < nodes[with].rank);
  for (int i = store->buckets[hash_three(store, step, without, with)]; i; i = nodes[i].next)
    if (nodes[i].step == step && nodes[i].without == without && nodes[i].with == with)
      return i;
  int64_t count = WSP_MIN(nodes[without].count + nodes[with].count, WSP_MOST_ROUTES);
  if (store->nodes.count == MOST_ZDD_NODES)
    wsp_fail(store->arena->context, WSP_INVALID,
             "the flow's routes are too tangled to look ahead; simplify its loops and choices");
  if (store->nodes.count == store->table_size && !enlarge_tables(store, 2 * store->table_size))
    return WSP_NO_ROUTE;
  int *bucket = &store->buckets[hash_three(store, step, without, with)];
  store->nodes.items[store->nodes.count] =
      (wsp_zdd_node){step, rank, without, with, *bucket, 0, count};
  return *bucket = store->nodes.count++;
}

/* One operation in progress. */
typedef struct {
  wsp_route_store *store;
  const uint64_t *onto;
  int last_rank; /* the highest rank among those */
} calculation;

/* The answer if it needs no splitting, else -1. */
static wsp_routes plain_answer(const calculation *work, const struct wsp_frame *frame) {
  wsp_route_store *store = work->store;
  int a = frame->a, b = frame->b, rank = store->nodes.items[a].rank;
  if (a == WSP_NO_ROUTE)
    return frame->task == UNION ? b : a;
  if (frame->task == ADD_STEP)
    return rank > store->flow->points[b].rank ? make_zdd_node(store, b, WSP_NO_ROUTE, a) : -1;
  if (frame->task == PROJECT)
    return rank > work->last_rank ? WSP_EMPTY_ROUTE : -1;
  if (b == WSP_NO_ROUTE)
    return frame->task == SELECT ? b : a;
  if (frame->task == SELECT)
    return rank > work->last_rank && b == WSP_EMPTY_ROUTE ? a : -1;
  if (a == b)
    return frame->task == UNION ? a : WSP_NO_ROUTE;
  return -1;
}

static wsp_routes side_of(const wsp_route_store *store, wsp_routes routes, int step, bool with) {
  const wsp_zdd_node *node = &store->nodes.items[routes];
  if (node->step != step)
    return with ? WSP_NO_ROUTE : routes;
  return with ? node->with : node->without;
}

static struct wsp_frame split_frame(const calculation *work, const struct wsp_frame *frame,
                                    bool with) {
  bool whole = frame->task == ADD_STEP || frame->task == PROJECT ||
               (frame->task == SELECT && !wsp_has(work->onto, frame->step));
  int a = side_of(work->store, frame->a, frame->step, with);
  int b = whole ? frame->b : side_of(work->store, frame->b, frame->step, with);
  return (struct wsp_frame){.task = frame->task, .a = a, .b = b};
}

static int splitting_step(const wsp_route_store *store, const struct wsp_frame *frame) {
  const wsp_zdd_node *a = &store->nodes.items[frame->a];
  const wsp_zdd_node *b = frame->task == ADD_STEP ? a : &store->nodes.items[frame->b];
  return a->rank < b->rank ? a->step : b->step;
}

/* Only PROJECT and SELECT read `onto`. */
static wsp_routes calculate(wsp_route_store *store, operation task, int a, int b,
                            const uint64_t *onto) {
  calculation work = {store, onto, -1};
  if (task >= PROJECT) {
    store->stamp++; /* what was memoized for other steps no longer holds */
    WSP_EACH_BIT(step, onto, store->words) {
      work.last_rank = WSP_MAX(work.last_rank, store->flow->points[step].rank);
    }
  }
  struct wsp_frame *frame = store->frames;
  wsp_routes result = WSP_NO_ROUTE;
  for (*frame = (struct wsp_frame){.task = task, .a = a, .b = b};
       wsp_tick(store->arena->context, 20); frame++) {
    for (result = plain_answer(&work, frame);; frame--) {
      int stamp = frame->task < PROJECT ? (int)frame->task + 1 : store->stamp;
      struct wsp_memo *memo = &store->memos[hash_three(store, stamp, frame->a, frame->b)];
      if (frame->calls == 0 && result < 0 && memo->stamp == stamp && memo->a == frame->a &&
          memo->b == frame->b)
        result = memo->result;
      if (result < 0 || frame->calls == 1)
        break;
      /* The sides are joined again if their step is dropped from all, or added to all. */
      if (frame->calls == 2 &&
          (frame->task == PROJECT ? !wsp_has(onto, frame->step)
                                  : frame->task == ADD_STEP && frame->step == frame->b))
        break;
      if (frame->calls == 2)
        result = make_zdd_node(store, frame->step, frame->without, result);
      WSP_ASSERT(!wsp_ok(store->arena->context) ||
                 (frame->task == UNION
                      ? wsp_route_count(store, result) >= wsp_route_count(store, frame->a)
                      : wsp_route_count(store, result) <= wsp_route_count(store, frame->a)));
      if (frame->calls > 0)
        *memo = (struct wsp_memo){stamp, frame->a, frame->b, result};
      if (frame == store->frames)
        return wsp_ok(store->arena->context) ? result : WSP_NO_ROUTE;
    }
    if (frame->calls == 0)
      frame->step = splitting_step(store, frame);
    if (frame->calls == 1)
      frame->without = result;
    WSP_ASSERT(frame->step >= 0 && frame - store->frames <= store->flow->step_count);
    if (frame->calls < 2)
      frame[1] = split_frame(&work, frame, frame->calls == 1);
    else
      frame[1] = (struct wsp_frame){.task = UNION, .a = frame->without, .b = result};
    frame->calls++;
  }
  return WSP_NO_ROUTE;
}

wsp_routes wsp_routes_in_either(wsp_route_store *store, wsp_routes a, wsp_routes b) {
  return a == WSP_NO_ROUTE || a == b ? b : calculate(store, UNION, a, b, store->spare);
}

wsp_routes wsp_routes_except(wsp_route_store *store, wsp_routes a, wsp_routes b) {
  return calculate(store, DIFFERENCE, a, b, store->spare);
}

wsp_routes wsp_add_step_to_routes(wsp_route_store *store, wsp_routes routes, int step) {
  if (store->nodes.items[routes].rank > store->flow->points[step].rank)
    return make_zdd_node(store, step, WSP_NO_ROUTE, routes);
  return calculate(store, ADD_STEP, routes, step, store->spare);
}

wsp_routes wsp_project_routes(wsp_route_store *store, wsp_routes routes, const uint64_t *onto) {
  return calculate(store, PROJECT, routes, WSP_NO_ROUTE, onto);
}

wsp_routes wsp_routes_projecting_to(wsp_route_store *store, wsp_routes routes, const uint64_t *onto,
                                    wsp_routes projections) {
  return calculate(store, SELECT, routes, projections, onto);
}

wsp_routes wsp_routes_holding(wsp_route_store *store, wsp_routes routes, int step, bool holding) {
  if (store->nodes.items[routes].rank > store->flow->points[step].rank)
    return holding ? WSP_NO_ROUTE : routes;
  wsp_clear(store->spare, store->words);
  wsp_add(store->spare, step);
  wsp_routes projection =
      holding ? make_zdd_node(store, step, WSP_NO_ROUTE, WSP_EMPTY_ROUTE) : WSP_EMPTY_ROUTE;
  return calculate(store, SELECT, routes, projection, store->spare);
}

wsp_routes wsp_one_route(wsp_route_store *store, const uint64_t *steps) {
  wsp_routes route = WSP_EMPTY_ROUTE;
  for (int rank = store->flow->point_count - 1; rank >= 0; rank--) {
    int point = store->flow->by_rank[rank];
    if (point < store->flow->step_count && wsp_has(steps, point))
      route = make_zdd_node(store, point, WSP_NO_ROUTE, route);
  }
  return route;
}

void wsp_get_route(const wsp_route_store *store, wsp_routes routes, int64_t index,
                   uint64_t *steps) {
  WSP_ASSERT(routes == WSP_NO_ROUTE || (index >= 0 && index < wsp_route_count(store, routes)));
  wsp_clear(steps, store->words);
  while (routes > WSP_EMPTY_ROUTE) {
    const wsp_zdd_node *node = &store->nodes.items[routes];
    int64_t earlier = wsp_route_count(store, node->without);
    routes = node->without;
    if (index >= earlier) {
      routes = node->with;
      wsp_add(steps, node->step);
      index -= earlier;
    }
  }
}

bool wsp_has_route(const wsp_route_store *store, wsp_routes routes, const uint64_t *steps) {
  int left = wsp_count(steps, store->words);
  while (routes > WSP_EMPTY_ROUTE) {
    const wsp_zdd_node *node = &store->nodes.items[routes];
    left -= wsp_has(steps, node->step);
    routes = wsp_has(steps, node->step) ? node->with : node->without;
  }
  return routes == WSP_EMPTY_ROUTE && left == 0;
}

/* A step is off some route if a path through the diagram leaves it out or leaps over it. */
bool wsp_survey_routes(wsp_route_store *store, wsp_routes routes, uint64_t *some, uint64_t *all) {
  const wsp_flow *flow = store->flow;
  wsp_zdd_node *nodes = store->nodes.items;
  wsp_arena scratch = wsp_arena_on(store->arena->context);
  int *stack = WSP_NEW(&scratch, int, flow->step_count + 2), depth = 0;
  int *leaps = WSP_NEW(&scratch, int, flow->point_count + 1); /* each minus the one before */
  wsp_clear(some, store->words);
  wsp_clear(all, store->words);
  store->stamp++;
  if (leaps)
    stack[depth++] = routes;
  while (depth > 0 && wsp_tick(scratch.context, 10)) {
    wsp_zdd_node *node = &nodes[stack[--depth]];
    if (node->step < 0 || node->visit == store->stamp)
      continue;
    node->visit = store->stamp;
    wsp_add(some, node->step);
    for (int with = node->without == WSP_NO_ROUTE; with < 2; with++) {
      WSP_ASSERT(depth < flow->step_count + 2);
      stack[depth++] = with ? node->with : node->without;
      leaps[node->rank + with]++;
      leaps[nodes[stack[depth - 1]].rank]--;
    }
  }
  for (int rank = 0, over = 0; rank < flow->point_count && wsp_ok(scratch.context); rank++) {
    int point = flow->by_rank[rank];
    over += leaps[rank];
    WSP_ASSERT(over >= 0);
    if (over == 0 && point < flow->step_count && wsp_has(some, point))
      wsp_add(all, point);
  }
  wsp_arena_free(&scratch);
  return wsp_ok(scratch.context);
}

uint64_t *wsp_optional_steps(wsp_arena *arena, wsp_route_store *store, wsp_routes routes) {
  uint64_t *optional = WSP_NEW(arena, uint64_t, store->words);
  if (!optional || !wsp_survey_routes(store, routes, optional, store->spare))
    return NULL;
  wsp_subtract(optional, store->spare, store->words);
  return optional;
}
