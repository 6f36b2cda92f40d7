/* Branch and bound, depth first, on the linear relaxation. */
#ifndef WSP_TREE_H
#define WSP_TREE_H

#include "integer/simplex.h"
#include "wsp.h"

/* A two-way branch. With no row it asks whether the column reaches the threshold. With one, it asks
 * whether the column that its group takes has a coefficient there that does. */
typedef struct {
  int column, row, threshold;
  double share; /* how far the relaxation says yes */
} wsp_tree_split;

/* What each answer to a split has added to the bound so far, for each unit that it moved the
 * relaxation. Splits are hashed by their origins, so the trees of one source share what they learn.
 */
enum { WSP_PSEUDOCOSTS = 4096 };
typedef struct {
  float total[2], count[2];
} wsp_pseudocost;

typedef struct {
  wsp_pseudocost all, each[WSP_PSEUDOCOSTS];
} wsp_pseudocosts;

typedef struct {
  int column;
  int least, most;
} wsp_old_limits;

typedef struct {
  wsp_tree_split split;
  int mark; /* on the trail */
  double bound;
  bool answer, is_last;
} wsp_fork;

typedef struct {
  wsp_arena *arena;
  const wsp_program *program;
  wsp_simplex simplex;
  wsp_pseudocosts *pseudocosts;
  WSP_LIST(wsp_old_limits) trail;
  WSP_LIST(wsp_fork) forks;
  WSP_LIST(wsp_tree_split) splits; /* scratch */
  bool *has_crews; /* per group: it takes one column, and its columns differ in weight */
  bool is_fresh;   /* the present node has not been bounded yet */
  int *solution;
  int64_t *sums, nodes;
} wsp_tree;

bool wsp_tree_start(wsp_tree *tree, wsp_arena *arena, const wsp_program *program,
                    double granularity, wsp_pseudocosts *pseudocosts);
/* Goes back to the root, but keeps the basis. After that the limit may be any. */
void wsp_tree_reset(wsp_tree *tree);

/* Goes on to the next solution within the limit, which may only fall from one run to the next. It
 * must fall below each solution that is found. WSP_UNKNOWN means that wsp_work has reached `end`.
 */
wsp_outcome wsp_tree_run(wsp_tree *tree, double limit, int64_t end);

/* splits.c. False if every column is fixed. */
bool wsp_choose_split(wsp_tree *tree, wsp_fork *fork);
void wsp_note_gain(wsp_tree *tree, const wsp_tree_split *split, bool answer, double gain);
/* 0 if it has none there. */
int wsp_coefficient_in(const wsp_program *program, int column, int row);

#endif
