#include "integer/optimizer.h"

#include "integer/granularity.h"

#include <float.h>
#include <string.h>

#ifdef WSP_TESTING
enum { WORK_PER_NEIGHBOURHOOD = 2000, SLICE_OF_WORK = 300, HEAD_START_OF_ROOT = 300 };
#else
enum { WORK_PER_NEIGHBOURHOOD = 2000000, SLICE_OF_WORK = 300000, HEAD_START_OF_ROOT = 50000000 };
#endif

enum { BYTES_PER_VARIABLE = 400, BYTES_PER_ENTRY = 100 };

bool wsp_program_fits(const wsp_context *context, int64_t variables, int64_t entries) {
  uint64_t bytes = (uint64_t)(variables * BYTES_PER_VARIABLE + entries * BYTES_PER_ENTRY) +
                   sizeof(wsp_optimizer);
  return bytes < (context->memory_limit - context->memory_used) / 3;
}

wsp_optimizer *wsp_optimizer_new(wsp_arena *arena, const wsp_program *program, double granularity,
                                 int helper) {
  wsp_optimizer *optimizer = WSP_NEW(arena, wsp_optimizer, 1);
  if (!optimizer)
    return NULL;
  optimizer->program = program;
  optimizer->context = arena->context;
  optimizer->root_costs = WSP_NEW(arena, double, program->column_count);
  optimizer->granularity = granularity;
  optimizer->reach = helper ? DBL_MAX : 0;
  optimizer->pace =
      wsp_pace_for(program->group_count, WORK_PER_NEIGHBOURHOOD, HEAD_START_OF_ROOT, helper);
  optimizer->probe.arena = optimizer->neighbourhood.arena = wsp_arena_on(arena->context);
  optimizer->solution = WSP_NEW(arena, int, program->column_count);
  optimizer->least = WSP_NEW(arena, int, program->column_count);
  optimizer->most = WSP_NEW(arena, int, program->column_count);
  optimizer->freed = WSP_NEW(arena, int, program->group_count);
  optimizer->is_freed = WSP_NEW(arena, bool, program->group_count);
  return wsp_tree_start(&optimizer->whole, arena, program, granularity, &optimizer->pseudocosts)
             ? optimizer
             : NULL;
}

static void close_part(wsp_optimizer *optimizer, wsp_part *part) {
  if (part->tree == &optimizer->whole)
    wsp_tree_reset(part->tree);
  wsp_arena_free(&part->arena);
  part->tree = NULL;
}

void wsp_optimizer_end(wsp_optimizer *optimizer) {
  if (!optimizer)
    return;
  close_part(optimizer, &optimizer->probe);
  close_part(optimizer, &optimizer->neighbourhood);
}

static double limit_of_better(const wsp_optimizer *optimizer) {
  return wsp_limit_below(optimizer->granularity, optimizer->best);
}

static void raise_lower(wsp_optimizer *optimizer, double lower) {
  optimizer->lower =
      lower >= limit_of_better(optimizer) ? optimizer->best : WSP_MAX(lower, optimizer->lower);
}

/* Sets `least` and `most` to what the root's reduced costs leave under the limit. Returns how many
 * columns have room. */
static int keep_affordable(wsp_optimizer *optimizer, double limit) {
  const wsp_program *program = optimizer->program;
  double gap = WSP_MAX(limit - optimizer->root_bound, 0);
  int count = 0;
  for (int column = 0; column < program->column_count; column++) {
    double cost = optimizer->root_costs[column];
    int most = program->most[column];
    int room = __builtin_fabs(cost) * most > gap ? (int)(gap / __builtin_fabs(cost)) : most;
    optimizer->least[column] = cost < 0 ? most - room : 0;
    optimizer->most[column] = cost < 0 ? most : room;
    count += room > 0;
  }
  wsp_tick(optimizer->context, 3L * program->column_count);
  return count;
}

static void open_part(wsp_optimizer *optimizer, wsp_part *part) {
  const wsp_program *program =
      wsp_restrict_program(&part->arena, optimizer->program, optimizer->least, optimizer->most);
  if (program && (part->tree = WSP_NEW(&part->arena, wsp_tree, 1)))
    wsp_tree_start(part->tree, &part->arena, program, optimizer->granularity,
                   &optimizer->pseudocosts);
}

static void take_solution(wsp_optimizer *optimizer, const wsp_tree *tree) {
  if (tree == &optimizer->whole)
    memcpy(optimizer->solution, tree->solution, (size_t)tree->program->column_count * sizeof(int));
  else
    wsp_widen_solution(tree->program, tree->solution, optimizer->solution);
  optimizer->best = wsp_solution_cost(tree->program, tree->solution);
}

/* Returns whether it has seen all the part's solutions. */
static bool search_part(wsp_optimizer *optimizer, wsp_part *part, int64_t work) {
  int64_t end = wsp_work(optimizer->context) + work;
  wsp_outcome outcome = part->tree ? WSP_SAT : WSP_UNSAT;
  while (outcome == WSP_SAT && wsp_ok(optimizer->context)) {
    part->limit = WSP_MIN(part->limit, limit_of_better(optimizer));
    outcome =
        part->limit <= optimizer->lower ? WSP_UNSAT : wsp_tree_run(part->tree, part->limit, end);
    if (outcome == WSP_SAT)
      take_solution(optimizer, part->tree);
  }
  return outcome == WSP_UNSAT && wsp_ok(optimizer->context);
}

/* A smaller program has to solve its relaxation anew, so it must be much smaller to pay. */
static void open_probe_part(wsp_optimizer *optimizer) {
  wsp_part *probe = &optimizer->probe;
  double aim = WSP_MAX(optimizer->root_bound + optimizer->reach, optimizer->lower);
  probe->limit = wsp_limit_above(optimizer->granularity, WSP_MIN(aim, optimizer->best));
  probe->limit = WSP_MIN(probe->limit, limit_of_better(optimizer));
  if (keep_affordable(optimizer, probe->limit) > optimizer->program->column_count / 6)
    probe->tree = &optimizer->whole;
  else
    open_part(optimizer, probe);
}

static void go_on_probing(wsp_optimizer *optimizer, int64_t work) {
  wsp_part *probe = &optimizer->probe;
  if (!probe->tree)
    open_probe_part(optimizer);
  if (!search_part(optimizer, probe, work))
    return;
  raise_lower(optimizer, probe->limit);
  double reached = optimizer->lower - optimizer->root_bound;
  optimizer->reach = WSP_MAX(reached * (probe->tree && probe->tree->nodes >= 30 ? 1.3 : 2),
                             (optimizer->best - optimizer->lower) / 1e4);
  close_part(optimizer, probe);
}

static void go_on_improving(wsp_optimizer *optimizer, int64_t work) {
  wsp_part *part = &optimizer->neighbourhood;
  double before = optimizer->best;
  int64_t start = wsp_work(part->arena.context);
  if (!part->tree) {
    keep_affordable(optimizer, part->limit = limit_of_better(optimizer));
    wsp_draw_neighbourhood(optimizer);
    open_part(optimizer, part);
  }
  bool is_exhausted = search_part(optimizer, part, work);
  if (wsp_note_improving(&optimizer->pace, wsp_work(part->arena.context) - start,
                         optimizer->best < before, is_exhausted))
    close_part(optimizer, part);
}

/* Even unfinished, it leaves reduced costs that hold. */
static void go_on_relaxing(wsp_optimizer *optimizer, int64_t end) {
  wsp_simplex *root = &optimizer->whole.simplex;
  wsp_lp_status status = wsp_simplex_run(root, limit_of_better(optimizer), end);
  if (!wsp_ok(optimizer->context))
    return;
  optimizer->root_status = status;
  optimizer->root_bound = root->bound;
  memcpy(optimizer->root_costs, root->reduced_costs,
         (size_t)optimizer->program->column_count * sizeof(double));
  raise_lower(optimizer, status == WSP_LP_TOO_DEAR ? optimizer->best : optimizer->root_bound);
}

bool wsp_optimizer_turn(wsp_optimizer *optimizer, int64_t work) {
  wsp_context *context = optimizer->context;
  int64_t end = wsp_work(context) + work;
  double before = optimizer->best;
  while (optimizer->lower < optimizer->best && wsp_tick(context, 50) && wsp_work(context) < end) {
    int64_t start = wsp_work(context), slice = WSP_MIN(end - start, SLICE_OF_WORK);
    if (optimizer->pace.lead > 0) {
      go_on_improving(optimizer, slice);
      continue;
    }
    if (optimizer->root_status == WSP_LP_UNFINISHED)
      go_on_relaxing(optimizer, end);
    else
      go_on_probing(optimizer, slice);
    optimizer->pace.lead += wsp_work(context) - start;
  }
  return optimizer->best < before;
}
