/* Chooses where to branch: where both answers are likely to raise the bound most. */
#include "integer/tree.h"

#define WHOLE_WITHIN 1e-5

int wsp_coefficient_in(const wsp_program *program, int column, int row) {
  WSP_EACH_IN_COLUMN(entry, program, column)
    if (entry->at == row)
      return entry->coefficient;
  return 0;
}

static wsp_pseudocost *pseudocost_of(const wsp_tree *tree, const wsp_tree_split *split) {
  const wsp_program *program = tree->program;
  uint64_t key = (uint64_t)program->column_origins[split->column];
  if (split->row >= 0) {
    int group = wsp_group_of_column(program, split->column);
    key = wsp_mix((uint64_t)program->row_origins[group] << 32 |
                  (uint64_t)program->row_origins[split->row]) +
          (uint64_t)split->threshold;
  }
  return &tree->pseudocosts->each[key % WSP_PSEUDOCOSTS];
}

static double distance_to(const wsp_tree_split *split, bool answer) {
  return answer ? 1 - split->share : split->share;
}

void wsp_note_gain(wsp_tree *tree, const wsp_tree_split *split, bool answer, double gain) {
  wsp_pseudocost *own = pseudocost_of(tree, split), *all = &tree->pseudocosts->all;
  float rate = (float)WSP_MIN(WSP_MAX(gain, 0) / WSP_MAX(distance_to(split, answer), 0.05), 1e30);
  own->total[answer] += rate;
  own->count[answer]++;
  all->total[answer] += rate;
  all->count[answer]++;
}

static double likely_gain(const wsp_tree *tree, const wsp_tree_split *split, bool answer) {
  const wsp_pseudocost *own = pseudocost_of(tree, split), *all = &tree->pseudocosts->all;
  double usual = (all->total[answer] + 1e-9) / (all->count[answer] + 1);
  return (own->total[answer] + usual) / (own->count[answer] + 1) * distance_to(split, answer);
}

static bool is_fraction(double share) {
  return share > WHOLE_WITHIN && share < 1 - WHOLE_WITHIN;
}

/* `columns` are the splits on one group's fractional columns. Ruling out a single crew gains next
 * to nothing, so this asks of each row how much the group puts there. */
static void add_crew_splits(wsp_tree *tree, int first, int end) {
  const wsp_program *program = tree->program;
  for (int i = first; i < end; i++) {
    int column = tree->splits.items[i].column, group = wsp_group_of_column(program, column);
    WSP_EACH_IN_COLUMN(entry, program, column) {
      if (entry->at == group || entry->at >= program->stated_count || entry->coefficient < 0)
        continue;
      wsp_tree_split split = {column, entry->at, entry->coefficient, 0};
      bool is_least = true, is_new = true;
      for (int other = first; other < end; other++) {
        int coefficient = wsp_coefficient_in(program, tree->splits.items[other].column, split.row);
        split.share += coefficient >= split.threshold ? tree->splits.items[other].share : 0;
        is_least &= coefficient <= 0 || coefficient >= split.threshold;
        is_new &= other >= i || coefficient != split.threshold;
      }
      if (is_least && is_fraction(split.share))
        split.threshold = 1;
      if (is_new && is_fraction(split.share))
        (void)WSP_PUSH(tree->arena, &tree->splits, split);
    }
  }
  wsp_tick(tree->arena->context, 20L * (end - first) * (end - first));
}

/* A crew's own split stays in the list, but with no share, where its group has better ones. */
static void list_splits(wsp_tree *tree) {
  const wsp_program *program = tree->program;
  const wsp_simplex *simplex = &tree->simplex;
  tree->splits.count = 0;
  for (int column = 0; column < program->column_count; column++) {
    double value = simplex->values[column];
    if (value > simplex->least[column] && value < simplex->most[column] &&
        is_fraction(value - (int)value))
      (void)WSP_PUSH(tree->arena, &tree->splits,
                     (wsp_tree_split){column, -1, (int)value + 1, value - (int)value});
  }
  wsp_tick(tree->arena->context, program->column_count);
  for (int first = 0, end = 0, count = tree->splits.count; first < count; first = end) {
    int group = wsp_group_of_column(program, tree->splits.items[first].column),
        before = tree->splits.count;
    while (end < count && wsp_group_of_column(program, tree->splits.items[end].column) == group)
      end++;
    if (group >= 0 && tree->has_crews[group])
      add_crew_splits(tree, first, end);
    for (int i = first; i < end && tree->splits.count > before; i++)
      tree->splits.items[i].share = 0;
  }
}

/* For a relaxation that went wrong, or that is whole but no better than the limit. */
static bool split_any_column(const wsp_tree *tree, wsp_fork *fork) {
  const wsp_simplex *simplex = &tree->simplex;
  int best = -1;
  for (int column = 0; column < tree->program->column_count; column++)
    if (simplex->least[column] < simplex->most[column] &&
        (best < 0 || simplex->values[column] - simplex->least[column] >
                         simplex->values[best] - simplex->least[best]))
      best = column;
  if (best >= 0)
    fork->split = (wsp_tree_split){best, -1, (int)simplex->least[best] + 1, 0.5};
  return best >= 0;
}

bool wsp_choose_split(wsp_tree *tree, wsp_fork *fork) {
  double best = 0;
  list_splits(tree);
  fork->answer = true;
  WSP_EACH(split, &tree->splits) {
    double no = likely_gain(tree, split, false), yes = likely_gain(tree, split, true);
    if (no * yes * split->share > best) {
      best = no * yes * split->share;
      fork->split = *split;
      fork->answer = split->share > 0.4;
    }
  }
  wsp_tick(tree->arena->context, 20L * tree->splits.count);
  return best > 0 || split_any_column(tree, fork);
}
