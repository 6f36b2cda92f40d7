/* Finds the cheapest plan, piece by piece. The two searches share the best plan and the bound. */
#include "search/engine.h"

#include "model/check.h"

/* Enough to get near the best plan, so that a time limit leaves something good. */
enum { NODES_FROM_ABOVE = 300 };

/* What the plan costs within one piece. */
static double piece_cost(const wsp_piece *piece, const wsp_checker *checker, const int *plan) {
  const wsp_workflow *workflow = piece->problem->workflow;
  double cost = 0;
  for (int i = 0; piece->problem->costs && i < piece->step_count; i++)
    cost += wsp_cost_of(piece->problem->costs, piece->steps[i], plan[piece->steps[i]]);
  for (int i = 0; i < piece->rules.count; i++) {
    const wsp_rule *rule = &piece->rules.items[i];
    bool first = i == 0 || rule[-1].origin != rule->origin;
    if (rule->soft && first && wsp_violates(checker, plan, rule->origin))
      cost += workflow->constraints.items[rule->origin].weight;
  }
  return cost;
}

/* The search over patterns goes in rounds, each for the plans within a limit. A tight limit prunes
 * so much that it pays to start too low and raise it: the rounds that find nothing are short, and
 * each proves a bound. */
typedef struct {
  double unit, floor, reach;
  double limit;  /* of the round under way; negative if there is none */
  int64_t nodes; /* left for the first round, which works from above */
} ascent;

static double next_limit(ascent *climb, const wsp_bidding *bidding) {
  if (climb->reach == 0) {
    climb->floor = bidding->bound;
    climb->reach = (bidding->best - bidding->bound) / 64;
  }
  while (climb->unit == 0 && climb->floor + climb->reach <= bidding->bound)
    climb->reach *= 1.3;
  return climb->unit > 0
             ? (double)(int64_t)((bidding->bound + 1) / climb->unit + 1) * climb->unit - 1
             : climb->floor + climb->reach;
}

/* Returns whether the round has seen all its plans. */
static bool search_within(wsp_search *search, ascent *climb, int64_t work,
                          const wsp_bidding *bidding) {
  double most = wsp_below(bidding->best);
  if (climb->limit < 0) {
    climb->limit = climb->nodes > 0 ? most : next_limit(climb, bidding);
    search->budget->limit = climb->limit < most ? climb->limit : most;
    wsp_backtrack(search, 0);
    wsp_restart(search);
    if (!wsp_propagate(search))
      return true;
  }
  search->budget->limit = search->budget->limit < most ? search->budget->limit : most;
  int64_t before = search->context->counters.nodes;
  wsp_verdict verdict = wsp_explore_on(search, climb->nodes, work);
  if (climb->nodes > 0 && verdict != WSP_UNSAT &&
      (climb->nodes -= search->context->counters.nodes - before) == 0)
    climb->limit = -1;
  return verdict == WSP_UNSAT;
}

static bool cheapen_patterns(wsp_turns *turns, ascent *climb, int64_t work,
                             const wsp_checker *checker, wsp_bidding *bidding) {
  const wsp_piece *piece = turns->piece;
  if (!turns->search) {
    if (!(turns->search = wsp_search_new(turns->arena, piece)))
      return true;
    double least = wsp_least_cost(turns->search);
    bidding->bound = least > bidding->bound ? least : bidding->bound;
  }
  wsp_search *search = turns->search;
  if (bidding->best <= bidding->bound)
    return true;
  search->has_plan = false;
  bool finished = search_within(search, climb, work, bidding) && wsp_ok(search->context);
  for (int i = 0; search->has_plan && i < piece->step_count; i++)
    bidding->plan[piece->steps[i]] = search->plan[i];
  if (search->has_plan)
    bidding->best = piece_cost(piece, checker, bidding->plan);
  if (!finished)
    return false;
  bool proven = climb->limit >= wsp_below(bidding->best);
  bidding->bound = climb->limit > bidding->bound && !proven ? climb->limit : bidding->bound;
  climb->limit = -1;
  return proven;
}

/* No plan that beats `best` can pay for a constraint that weighs as much, so that one is as good as
 * hard, and then it counts in flows and in counting arguments. Returns the least weight that is
 * left, or 0 for none. */
static double harden_rules(wsp_piece *piece, double best) {
  double lightest = 0;
  for (wsp_rule *rule = piece->rules.items; rule < piece->rules.items + piece->rules.count;
       rule++) {
    double weight =
        rule->soft ? piece->problem->workflow->constraints.items[rule->origin].weight : 0;
    rule->soft &= weight < best;
    lightest = rule->soft && (lightest == 0 || weight < lightest) ? weight : lightest;
  }
  return lightest;
}

/* Returns whether the best is proven; if not, it has come down to `enough`. */
static bool cheapen_by_turns(const wsp_piece *piece, const wsp_checker *checker, double unit,
                             double enough, wsp_bidding *bidding, wsp_context *context) {
  wsp_arena arena = wsp_arena_on(context);
  wsp_turns turns = wsp_turns_on(&arena, piece, NULL);
  ascent climb = {.unit = unit, .limit = -1, .nodes = NODES_FROM_ABOVE};
  bool proven = false;
  while (!proven && bidding->best > enough && wsp_ok(context)) {
    int64_t work, start = wsp_work(context);
    bool by_staffing = wsp_staffing_is_next(&turns, &work);
    if (!by_staffing)
      proven = cheapen_patterns(&turns, &climb, work, checker, bidding);
    else if (turns.staffing || (turns.staffing = wsp_staffing_new(&arena, piece, NULL)))
      proven = wsp_staffing_cheapen(turns.staffing, work, bidding);
    wsp_end_turn(&turns, by_staffing, start);
  }
  wsp_staffing_end(turns.staffing);
  wsp_arena_free(&arena);
  return proven && wsp_ok(context);
}

/* Returns a lower bound for the piece, which is its least cost unless the context has failed. */
static double cheapen_piece(wsp_context *context, wsp_piece *piece, const wsp_checker *checker,
                            double unit, int *plan) {
  wsp_bidding bidding = {0, piece_cost(piece, checker, plan), plan};
  piece->priced = true;
  while (bidding.best > 0 && wsp_ok(context))
    if (cheapen_by_turns(piece, checker, unit, harden_rules(piece, bidding.best), &bidding,
                         context))
      return bidding.best;
  return bidding.bound < bidding.best ? bidding.bound : bidding.best;
}

double wsp_search_cheapest(wsp_context *context, const wsp_problem *problem,
                           const wsp_settings *settings, double unit, int *plan) {
  wsp_arena arena = wsp_arena_on(context);
  wsp_pieces pieces = {0};
  wsp_checker checker;
  double bound = 0;
  if (wsp_checker_init(&checker, &arena, problem->workflow))
    wsp_pieces_for(&arena, problem, settings, false, &pieces);
  for (int i = 0; i < pieces.count && wsp_ok(context); i++)
    bound += cheapen_piece(context, &pieces.items[i], &checker, unit, plan);
  wsp_arena_free(&arena);
  return bound;
}
