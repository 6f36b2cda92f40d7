#include "integer/tree.h"

bool wsp_tree_start(wsp_tree *tree, wsp_arena *arena, const wsp_program *program,
                    double granularity, wsp_pseudocosts *pseudocosts) {
  *tree = (wsp_tree){arena,
                     program,
                     .pseudocosts = pseudocosts,
                     .has_crews = WSP_NEW(arena, bool, program->group_count),
                     .solution = WSP_NEW(arena, int, program->column_count),
                     .sums = WSP_NEW(arena, int64_t, program->row_count)};
  if (!wsp_simplex_start(&tree->simplex, arena, program, granularity))
    return false;
  for (int column = 0; column < program->column_count; column++) {
    int group = wsp_group_of_column(program, column);
    WSP_EACH_IN_COLUMN(entry, program, column)
      if (group >= 0 && entry->coefficient > 1 && program->bounds[group] == 1)
        tree->has_crews[group] = true;
  }
  return true;
}

static void limit_column(wsp_tree *tree, int column, int least, int most) {
  wsp_simplex *simplex = &tree->simplex;
  WSP_ASSERT(simplex->least[column] <= least && least <= most && most <= simplex->most[column]);
  (void)WSP_PUSH(tree->arena, &tree->trail,
                 (wsp_old_limits){column, (int)simplex->least[column], (int)simplex->most[column]});
  simplex->least[column] = least;
  simplex->most[column] = most;
}

static void restore_limits(wsp_tree *tree, int mark) {
  wsp_tick(tree->arena->context, 2L * (tree->trail.count - mark));
  while (tree->trail.count > mark) {
    wsp_old_limits old = tree->trail.items[--tree->trail.count];
    tree->simplex.least[old.column] = old.least;
    tree->simplex.most[old.column] = old.most;
  }
}

void wsp_tree_reset(wsp_tree *tree) {
  restore_limits(tree, 0);
  tree->forks.count = 0;
  tree->nodes = 0;
  tree->is_fresh = false;
}

/* False if the answer is at odds with a column's limits. */
static bool answer_split(wsp_tree *tree, const wsp_tree_split *split, bool answer) {
  const wsp_program *program = tree->program;
  const double *least = tree->simplex.least, *most = tree->simplex.most;
  if (split->row < 0) {
    limit_column(tree, split->column, answer ? split->threshold : (int)least[split->column],
                 answer ? (int)most[split->column] : split->threshold - 1);
    return true;
  }
  WSP_EACH_IN_ROW(entry, program, wsp_group_of_column(program, split->column)) {
    if (most[entry->at] == 0 ||
        (wsp_coefficient_in(program, entry->at, split->row) >= split->threshold) == answer)
      continue;
    if (least[entry->at] > 0)
      return false;
    limit_column(tree, entry->at, 0, 0);
  }
  return true;
}

/* No column can move further from its best value than its reduced cost leaves room for. */
static void fix_dear_columns(wsp_tree *tree, double limit) {
  const wsp_simplex *simplex = &tree->simplex;
  double gap = limit - simplex->bound;
  for (int column = 0; column < tree->program->column_count; column++) {
    double cost = __builtin_fabs(simplex->reduced_costs[column]), least = simplex->least[column],
           most = simplex->most[column];
    if (!(cost * (most - least) > gap))
      continue;
    int room = (int)(gap / cost);
    if (simplex->reduced_costs[column] > 0)
      limit_column(tree, column, (int)least, (int)least + room);
    else
      limit_column(tree, column, (int)most - room, (int)most);
  }
  wsp_tick(tree->arena->context, tree->program->column_count);
}

static bool rounds_to_solution(wsp_tree *tree, double limit) {
  const wsp_simplex *simplex = &tree->simplex;
  for (int column = 0; column < tree->program->column_count; column++) {
    double value =
        WSP_MAX(WSP_MIN(simplex->values[column], simplex->most[column]), simplex->least[column]);
    tree->solution[column] = (int)(value + 0.5);
    if (__builtin_fabs(value - tree->solution[column]) > 1e-4)
      return false;
  }
  return wsp_solves_program(tree->program, tree->solution, tree->sums) &&
         wsp_solution_cost(tree->program, tree->solution) <= limit;
}

/* False if there is none left. */
static bool enter_next_branch(wsp_tree *tree, double limit) {
  tree->arena->context->counters.conflicts++;
  for (; tree->forks.count > 0; tree->forks.count--) {
    wsp_fork *fork = &tree->forks.items[tree->forks.count - 1];
    if (fork->is_last || fork->bound > limit)
      continue;
    restore_limits(tree, fork->mark);
    fork->is_last = true;
    fork->answer = !fork->answer;
    if (answer_split(tree, &fork->split, fork->answer))
      return tree->is_fresh = true;
  }
  return false;
}

/* False if the node has no branch to enter. */
static bool enter_first_branch(wsp_tree *tree) {
  wsp_fork fork = {.bound = tree->simplex.bound};
  if (!wsp_choose_split(tree, &fork))
    return false;
  fork.mark = tree->trail.count;
  tree->nodes++;
  tree->arena->context->counters.nodes++;
  return tree->is_fresh = WSP_PUSH(tree->arena, &tree->forks, fork) &&
                          answer_split(tree, &fork.split, fork.answer);
}

wsp_outcome wsp_tree_run(wsp_tree *tree, double limit, int64_t end) {
  wsp_context *context = tree->arena->context;
  do {
    wsp_lp_status status = wsp_simplex_run(&tree->simplex, limit, end);
    if (status == WSP_LP_UNFINISHED)
      break;
    if (tree->is_fresh) {
      const wsp_fork *fork = &tree->forks.items[tree->forks.count - 1];
      double bound =
          status == WSP_LP_TOO_DEAR ? limit + (limit - fork->bound) / 2 : tree->simplex.bound;
      wsp_note_gain(tree, &fork->split, fork->answer, bound - fork->bound);
      tree->is_fresh = false;
    }
    if (status != WSP_LP_TOO_DEAR) {
      fix_dear_columns(tree, limit);
      if (rounds_to_solution(tree, limit))
        return wsp_ok(context) ? WSP_SAT : WSP_UNKNOWN;
    }
    if ((status == WSP_LP_TOO_DEAR || !enter_first_branch(tree)) && !enter_next_branch(tree, limit))
      return wsp_ok(context) ? WSP_UNSAT : WSP_UNKNOWN;
  } while (wsp_tick(context, 300) && wsp_work(context) < end);
  return WSP_UNKNOWN;
}
