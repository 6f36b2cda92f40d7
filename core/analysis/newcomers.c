/* A grant, or the drop of a condition, can bring a *newcomer* under a minimum of load. The cheapest
 * repair is first found as if it could not. If that leaves a newcomer short, we branch: either the
 * minimum binds them too, or one of the changes that brought them in is not made. No branch is
 * cheaper than the repair that it came from, so this is branch and bound. */
#include "analysis/repair.h"
#include "model/loads.h"

typedef struct {
  wsp_workflow workflow;
  wsp_remedies remedies;
  double least; /* no repair under it is cheaper */
} repair_branch;

typedef struct {
  int constraint, user, step;
  int grantee; /* whose grant gives them the step: they, or a lender. WSP_NOBODY if they had it. */
} newcomer;

typedef struct {
  wsp_arena *arena, *scratch; /* the second lasts for one branch */
  const wsp_remedies *stated;
  WSP_LIST(repair_branch) open;
  repair_branch at;
  const int *plan;
  wsp_faults changes;
  bool *dropped; /* per constraint */
  wsp_checker checker;
  uint64_t *users; /* scratch */
} repair_tree;

static bool fails_condition(const repair_tree *tree, int index, int step, int user) {
  const wsp_constraint *constraint = &tree->at.workflow.constraints.items[index];
  return constraint->condition && !constraint->soft && wsp_in_scope(constraint, step) &&
         !wsp_qualifies(&tree->at.workflow, constraint, user);
}

/* Writes who is bound once the user is too, beside the takers. */
static void list_with_newcomer(const wsp_workflow *workflow, newcomer one, uint64_t *users) {
  const uint64_t *known = workflow->constraints.items[one.constraint].newcomers;
  wsp_clear(users, workflow->user_words);
  if (known)
    wsp_assign(users, known, workflow->user_words);
  wsp_add(users, one.user);
}

static bool is_left_short(repair_tree *tree, newcomer one) {
  const wsp_workflow *workflow = &tree->at.workflow;
  wsp_constraint *minimum = &workflow->constraints.items[one.constraint];
  const uint64_t *known = minimum->newcomers;
  if (!wsp_tick(tree->arena->context, 20L * minimum->size + workflow->constraints.count))
    return false;
  for (int i = 0; i < workflow->constraints.count; i++)
    if (!tree->dropped[i] && fails_condition(tree, i, one.step, one.user))
      return false;
  list_with_newcomer(workflow, one, tree->users);
  minimum->newcomers = tree->users;
  bool is_short = wsp_violates(&tree->checker, tree->plan, one.constraint);
  minimum->newcomers = known;
  return is_short;
}

static bool grant_leaves_short(repair_tree *tree, newcomer *one) {
  const wsp_workflow *workflow = &tree->at.workflow;
  const uint64_t *eligible = WSP_ROW(tree->stated->grantable, one->step, workflow->user_words);
  one->user = one->grantee = wsp_principal(workflow, tree->plan, one->step);
  if (is_left_short(tree, *one))
    return true;
  WSP_EACH(loan, &tree->stated->delegations) {
    one->user = loan->target;
    if (loan->user == one->grantee && wsp_has(eligible, one->user) && is_left_short(tree, *one))
      return true;
  }
  return false;
}

static bool drop_leaves_short(repair_tree *tree, int condition, newcomer *one) {
  const wsp_workflow *workflow = &tree->at.workflow;
  const wsp_constraint *minimum = &workflow->constraints.items[one->constraint];
  one->grantee = WSP_NOBODY;
  for (int i = 0; i < minimum->size && wsp_ok(tree->arena->context); i++) {
    one->step = minimum->steps[i];
    if (tree->checker.skipped[one->step])
      continue;
    WSP_EACH_BIT(user, wsp_rights_of(workflow, one->step), workflow->user_words) {
      one->user = user;
      if (fails_condition(tree, condition, one->step, user) && is_left_short(tree, *one))
        return true;
    }
  }
  return false;
}

static bool find_short_newcomer(repair_tree *tree, newcomer *one) {
  const wsp_workflow *workflow = &tree->at.workflow;
  const wsp_constraint *all = workflow->constraints.items;
  tree->dropped = WSP_NEW(tree->scratch, bool, workflow->constraints.count);
  tree->users = WSP_NEW(tree->scratch, uint64_t, workflow->user_words);
  if (!wsp_checker_init(&tree->checker, tree->scratch, workflow))
    return false;
  WSP_EACH(change, &tree->changes)
    if (change->constraint >= 0)
      tree->dropped[change->constraint] = true;
  for (int i = 0; i < workflow->constraints.count; i++) {
    if (!wsp_is_least_load(&all[i]) || all[i].soft || tree->dropped[i])
      continue;
    WSP_EACH(change, &tree->changes) {
      *one = (newcomer){.constraint = i, .step = change->step};
      if (change->type == WSP_UNAUTHORIZED && wsp_in_scope(&all[i], change->step) &&
          grant_leaves_short(tree, one))
        return true;
      if (change->constraint >= 0 && all[change->constraint].condition &&
          drop_leaves_short(tree, change->constraint, one))
        return true;
    }
  }
  return false;
}

static bool have_same_minimums(const wsp_workflow *workflow, int user, int other) {
  WSP_EACH(constraint, &workflow->constraints)
    if (wsp_is_least_load(constraint) &&
        wsp_bound_for(workflow, constraint, user) != wsp_bound_for(workflow, constraint, other))
      return false;
  return true;
}

/* A repair that brings in someone just like the user has its like in the branch that binds the
 * user. Without this, every outsider would be tried in turn. */
static void add_like_users(const repair_tree *tree, int user, uint64_t *users) {
  wsp_workflow priced;
  wsp_classes classes;
  const wsp_problem *problem =
      wsp_price_changes(tree->scratch, &tree->at.workflow, &tree->at.remedies, &priced)
          ? wsp_lower(tree->scratch, &priced, true)
          : NULL;
  if (!problem || !wsp_classify(tree->scratch, problem, NULL, 0, &problem->rules, &classes))
    return;
  int class = -1;
  for (int i = 0; i < classes.count; i++)
    if (classes.users[i] == user)
      class = classes.class_of[i];
  for (int i = 0; i < classes.count && wsp_tick(tree->arena->context, priced.constraints.count);
       i++)
    if (classes.class_of[i] == class && have_same_minimums(&priced, user, classes.users[i]))
      wsp_add(users, classes.users[i]);
}

static void branch_without_grant(repair_tree *tree, newcomer one) {
  repair_branch branch = tree->at;
  const wsp_workflow *workflow = &branch.workflow;
  const wsp_constraint *minimum = &workflow->constraints.items[one.constraint];
  int words = workflow->user_words;
  uint64_t *grantable =
      WSP_COPY(tree->arena, uint64_t, branch.remedies.grantable, wsp_rights_size(workflow));
  if (!grantable)
    return;
  wsp_clear(tree->users, words);
  wsp_add(tree->users, one.grantee);
  if (tree->stated->delegations.count == 0)
    add_like_users(tree, one.grantee, tree->users);
  for (const int *seat = minimum->steps; seat < minimum->steps + minimum->size; seat++)
    if (one.grantee == one.user || wsp_step_of(workflow, *seat) == wsp_step_of(workflow, one.step))
      wsp_subtract(WSP_ROW(grantable, *seat, words), tree->users, words);
  branch.remedies.grantable = grantable;
  (void)WSP_PUSH(tree->arena, &tree->open, branch);
}

static void branch_without_drop(repair_tree *tree, int condition) {
  repair_branch branch = tree->at;
  int count = branch.workflow.constraints.count;
  bool *kept = branch.remedies.kept ? WSP_COPY(tree->arena, bool, branch.remedies.kept, count)
                                    : WSP_NEW(tree->arena, bool, count);
  if (!kept)
    return;
  kept[condition] = true;
  branch.remedies.kept = kept;
  (void)WSP_PUSH(tree->arena, &tree->open, branch);
}

static void branch_on_newcomer(repair_tree *tree, newcomer one) {
  if (one.grantee != WSP_NOBODY)
    branch_without_grant(tree, one);
  for (int i = 0; i < tree->at.workflow.constraints.count; i++)
    if (fails_condition(tree, i, one.step, one.user))
      branch_without_drop(tree, i);
  repair_branch branch = tree->at;
  uint64_t *bound = WSP_NEW(tree->arena, uint64_t, branch.workflow.user_words);
  wsp_constraint *own = wsp_copy_constraints(tree->arena, &branch.workflow);
  if (!own)
    return;
  list_with_newcomer(&branch.workflow, one, bound);
  own[one.constraint].newcomers = bound;
  (void)WSP_PUSH(tree->arena, &tree->open, branch);
}

static void explore_branch(repair_tree *tree, const wsp_settings *settings, wsp_answer *best,
                           wsp_faults *changes) {
  const wsp_workflow *workflow = &tree->at.workflow;
  tree->changes = (wsp_faults){0};
  wsp_answer answer =
      wsp_cheapest_repair(tree->scratch, workflow, settings, &tree->at.remedies, &tree->changes);
  if (answer.outcome != WSP_SAT || (best->plan && answer.objective >= best->objective))
    return;
  newcomer one;
  tree->plan = answer.plan;
  tree->at.least = answer.objective;
  if (find_short_newcomer(tree, &one)) {
    branch_on_newcomer(tree, one);
    return;
  }
  int count = tree->changes.count;
  *best = answer;
  best->plan = WSP_COPY(tree->arena, int, answer.plan, wsp_plan_size(workflow));
  *changes =
      (wsp_faults){WSP_COPY(tree->arena, wsp_fault, tree->changes.items, count), count, count};
}

wsp_answer wsp_repair(wsp_arena *arena, const wsp_workflow *workflow, const wsp_settings *settings,
                      const wsp_remedies *remedies, wsp_faults *changes) {
  if (!workflow->takers)
    return wsp_cheapest_repair(arena, workflow, settings, remedies, changes);
  wsp_arena scratch = wsp_arena_on(arena->context);
  repair_tree tree = {arena, &scratch, remedies, .at = {*workflow, *remedies, 0}};
  wsp_answer best = {.outcome = WSP_UNSAT};
  if (wsp_copy_constraints(arena, &tree.at.workflow))
    (void)WSP_PUSH(arena, &tree.open, tree.at);
  while (tree.open.count > 0 && wsp_ok(arena->context)) {
    tree.at = tree.open.items[--tree.open.count];
    if (!best.plan || tree.at.least < best.objective)
      explore_branch(&tree, settings, &best, changes);
    wsp_arena_free(&scratch);
  }
  return wsp_ok(arena->context) ? best : (wsp_answer){0};
}
