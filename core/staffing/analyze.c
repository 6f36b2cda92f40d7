/* Turns a conflict into a clause with just one literal of the last level, and shortens it. */
#include "staffing/learner.h"

enum { UNSEEN, IN_CLAUSE, REDUNDANT, NEEDED };

/* To see whether a literal is redundant, no longer sum than this is read. */
enum { LONGEST_SUM_READ = 64 };

typedef struct {
  const int *literals; /* all false, but perhaps for the one explained */
  int count;
} literal_run;

/* Enough of the sum's true terms, from before `literal`, to leave it no room; -1 is the conflict.
 */
static literal_run explain_sum(wsp_learner *learner, const wsp_tally *sum, int literal) {
  int before = literal < 0 ? learner->trail_count : learner->the_case[literal >> 1].position;
  int64_t room = sum->bound;
  int i = 0, *out = learner->explanation.items, count = 0;
  for (i = 0; literal >= 0 && sum->terms[i].literal != (literal ^ 1);)
    i++;
  room -= literal < 0 ? 0 : sum->terms[i].weight;
  for (i = 0; i < sum->count && room >= 0; i++) {
    wsp_term term = sum->terms[i];
    if (learner->values[term.literal] > 0 &&
        learner->the_case[term.literal >> 1].position < before) {
      room -= term.weight;
      out[count++] = term.literal ^ 1;
    }
  }
  learner->context->work_until_poll -= 2L * i;
  return (literal_run){out, count};
}

WSP_INLINE literal_run explain(wsp_learner *learner, const wsp_reason *reason, int literal) {
  if (reason->type == WSP_BY_LITERAL)
    return (literal_run){&reason->at, 1};
  if (reason->type == WSP_BY_SUM)
    return explain_sum(learner, &learner->sums.items[reason->at], literal);
  const int *clause = learner->clauses.items + reason->at;
  return (literal_run){clause + WSP_CLAUSE_HEADER, clause[WSP_CLAUSE_SIZE]};
}

WSP_INLINE void mark(wsp_learner *learner, int variable, char how) {
  learner->seen[variable] = how;
  learner->touched.items[learner->touched.count++] = variable;
}

/* Returns how many of the literals are new and of the last level. The other new ones are learnt. */
WSP_INLINE int resolve_with(wsp_learner *learner, literal_run run) {
  int open = 0;
  for (int i = 0; i < run.count; i++) {
    int variable = run.literals[i] >> 1, level = learner->the_case[variable].level;
    if (learner->seen[variable] || level == 0)
      continue;
    mark(learner, variable, IN_CLAUSE);
    wsp_order_bump(learner, variable);
    if (level == learner->level)
      open++;
    else
      learner->learnt.items[learner->learnt.count++] = run.literals[i];
  }
  learner->context->work_until_poll -= 10 + 8L * run.count;
  return open;
}

static void find_first_cut(wsp_learner *learner) {
  wsp_reason reason = learner->conflict;
  int open = 0, literal = -1, at = learner->trail_count;
  learner->learnt.count = 1;
  if (reason.type == WSP_BY_LITERAL)
    open = resolve_with(learner, (literal_run){&learner->conflict_literal, 1});
  do {
    if (reason.type == WSP_BY_CLAUSE)
      learner->clauses.items[reason.at + WSP_CLAUSE_USED] = true;
    open += resolve_with(learner, explain(learner, &reason, literal));
    do
      literal = learner->trail[--at];
    while (!learner->seen[literal >> 1]);
    reason = learner->the_case[literal >> 1].reason;
  } while (--open > 0);
  learner->learnt.items[0] = literal ^ 1;
}

static bool can_expand(const wsp_learner *learner, const wsp_fact *fact) {
  return fact->reason.type != WSP_CHOSEN && learner->level_marks[fact->level] &&
         (fact->reason.type != WSP_BY_SUM ||
          learner->sums.items[fact->reason.at].count <= LONGEST_SUM_READ);
}

/* Whether the literal follows from the others in the clause. */
static bool is_redundant(wsp_learner *learner, int literal) {
  int first_marked = learner->touched.count, *stack = learner->pending.items, depth = 0;
  if (!can_expand(learner, &learner->the_case[literal >> 1]))
    return false;
  for (stack[depth++] = literal; depth > 0;) {
    int next = stack[--depth];
    literal_run run = explain(learner, &learner->the_case[next >> 1].reason, next ^ 1);
    learner->context->work_until_poll -= 3L * run.count;
    for (int i = 0; i < run.count; i++) {
      int variable = run.literals[i] >> 1;
      const wsp_fact *fact = &learner->the_case[variable];
      if (fact->level == 0 || learner->seen[variable] == IN_CLAUSE ||
          learner->seen[variable] == REDUNDANT)
        continue;
      if (learner->seen[variable] == NEEDED || !can_expand(learner, fact)) {
        while (learner->touched.count > first_marked)
          learner->seen[learner->touched.items[--learner->touched.count]] = UNSEEN;
        if (!learner->seen[next >> 1])
          mark(learner, next >> 1, NEEDED);
        return false;
      }
      mark(learner, variable, REDUNDANT);
      stack[depth++] = run.literals[i];
    }
  }
  return true;
}

/* Also puts the literal of the highest level second. Returns the glue. */
static int shorten_clause(wsp_learner *learner) {
  int *literals = learner->learnt.items, count = learner->learnt.count, kept = 1, glue = 1;
  for (int i = 1; i < count; i++)
    learner->level_marks[learner->the_case[literals[i] >> 1].level] = true;
  for (int i = 1; i < count; i++) {
    int literal = literals[i];
    if (!is_redundant(learner, literal)) {
      literals[i] = literals[kept];
      literals[kept++] = literal;
    }
  }
  for (int i = 1; i < count; i++) {
    int literal = literals[i], level = learner->the_case[literal >> 1].level;
    glue += i < kept && learner->level_marks[level];
    learner->level_marks[level] = false;
    if (i < kept && level > learner->the_case[literals[1] >> 1].level) {
      literals[i] = literals[1];
      literals[1] = literal;
    }
  }
  learner->learnt.count = kept;
  return glue;
}

int wsp_learner_analyze(wsp_learner *learner) {
  find_first_cut(learner);
  int glue = shorten_clause(learner), count = learner->learnt.count;
  const int *literals = learner->learnt.items;
  while (learner->touched.count > 0)
    learner->seen[learner->touched.items[--learner->touched.count]] = UNSEEN;
  wsp_learner_undo(learner, count > 1 ? learner->the_case[literals[1] >> 1].level : 0);
  wsp_learner_assign(learner, literals[0],
                     count > 1 ? wsp_learner_store(learner, literals, count, glue)
                               : (wsp_reason){WSP_CHOSEN, 0});
  wsp_order_age(learner);
  return glue;
}
