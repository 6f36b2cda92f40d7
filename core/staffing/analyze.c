/* Turns a conflict into a clause with just one literal of the last level, and shortens it. */
#include "staffing/cdcl.h"

enum { UNSEEN, IN_CLAUSE, REDUNDANT, NEEDED };

/* To see whether a literal is redundant, no longer sum than this is read. */
enum { LONGEST_SUM_READ = 64 };

typedef struct {
  const int *literals; /* all false, but perhaps for the one explained */
  int count;
} literal_run;

/* Enough of the sum's true terms, from before `literal`, to leave it no room; -1 is the conflict.
 */
static literal_run explain_sum(wsp_cdcl *cdcl, const wsp_tally *sum, int literal) {
  int before = literal < 0 ? cdcl->trail_count : cdcl->the_case[literal >> 1].position;
  int64_t room = sum->bound;
  int i = 0, *out = cdcl->explanation.items, count = 0;
  for (i = 0; literal >= 0 && sum->terms[i].literal != (literal ^ 1);)
    i++;
  room -= literal < 0 ? 0 : sum->terms[i].weight;
  for (i = 0; i < sum->count && room >= 0; i++) {
    wsp_term term = sum->terms[i];
    if (cdcl->values[term.literal] > 0 && cdcl->the_case[term.literal >> 1].position < before) {
      room -= term.weight;
      out[count++] = term.literal ^ 1;
    }
  }
  cdcl->context->work_until_poll -= 2L * i;
  return (literal_run){out, count};
}

WSP_INLINE literal_run explain(wsp_cdcl *cdcl, const wsp_reason *reason, int literal) {
  if (reason->type == WSP_BY_LITERAL)
    return (literal_run){&reason->at, 1};
  if (reason->type == WSP_BY_SUM)
    return explain_sum(cdcl, &cdcl->sums.items[reason->at], literal);
  const int *clause = cdcl->clauses.items + reason->at;
  return (literal_run){clause + WSP_CLAUSE_HEADER, clause[WSP_CLAUSE_SIZE]};
}

WSP_INLINE void mark(wsp_cdcl *cdcl, int variable, char how) {
  cdcl->seen[variable] = how;
  cdcl->touched.items[cdcl->touched.count++] = variable;
}

/* Returns how many of the literals are new and of the last level. The other new ones are learnt. */
WSP_INLINE int resolve_with(wsp_cdcl *cdcl, literal_run run) {
  int open = 0;
  for (int i = 0; i < run.count; i++) {
    int variable = run.literals[i] >> 1, level = cdcl->the_case[variable].level;
    if (cdcl->seen[variable] || level == 0)
      continue;
    mark(cdcl, variable, IN_CLAUSE);
    wsp_order_bump(cdcl, variable);
    if (level == cdcl->level)
      open++;
    else
      cdcl->learnt.items[cdcl->learnt.count++] = run.literals[i];
  }
  cdcl->context->work_until_poll -= 10 + 8L * run.count;
  return open;
}

static void find_first_cut(wsp_cdcl *cdcl) {
  wsp_reason reason = cdcl->conflict;
  int open = 0, literal = -1, at = cdcl->trail_count;
  cdcl->learnt.count = 1;
  if (reason.type == WSP_BY_LITERAL)
    open = resolve_with(cdcl, (literal_run){&cdcl->conflict_literal, 1});
  do {
    if (reason.type == WSP_BY_CLAUSE)
      cdcl->clauses.items[reason.at + WSP_CLAUSE_USED] = true;
    open += resolve_with(cdcl, explain(cdcl, &reason, literal));
    do
      literal = cdcl->trail[--at];
    while (!cdcl->seen[literal >> 1]);
    reason = cdcl->the_case[literal >> 1].reason;
  } while (--open > 0);
  cdcl->learnt.items[0] = literal ^ 1;
}

static bool can_expand(const wsp_cdcl *cdcl, const wsp_fact *fact) {
  return fact->reason.type != WSP_CHOSEN && cdcl->level_marks[fact->level] &&
         (fact->reason.type != WSP_BY_SUM ||
          cdcl->sums.items[fact->reason.at].count <= LONGEST_SUM_READ);
}

/* Whether the literal follows from the others in the clause. */
static bool is_redundant(wsp_cdcl *cdcl, int literal) {
  int first_marked = cdcl->touched.count, *stack = cdcl->pending.items, depth = 0;
  if (!can_expand(cdcl, &cdcl->the_case[literal >> 1]))
    return false;
  for (stack[depth++] = literal; depth > 0;) {
    int next = stack[--depth];
    literal_run run = explain(cdcl, &cdcl->the_case[next >> 1].reason, next ^ 1);
    cdcl->context->work_until_poll -= 3L * run.count;
    for (int i = 0; i < run.count; i++) {
      int variable = run.literals[i] >> 1;
      const wsp_fact *fact = &cdcl->the_case[variable];
      if (fact->level == 0 || cdcl->seen[variable] == IN_CLAUSE ||
          cdcl->seen[variable] == REDUNDANT)
        continue;
      if (cdcl->seen[variable] == NEEDED || !can_expand(cdcl, fact)) {
        while (cdcl->touched.count > first_marked)
          cdcl->seen[cdcl->touched.items[--cdcl->touched.count]] = UNSEEN;
        if (!cdcl->seen[next >> 1])
          mark(cdcl, next >> 1, NEEDED);
        return false;
      }
      mark(cdcl, variable, REDUNDANT);
      stack[depth++] = run.literals[i];
    }
  }
  return true;
}

/* Also puts the literal of the highest level second. Returns the glue. */
static int shorten_clause(wsp_cdcl *cdcl) {
  int *literals = cdcl->learnt.items, count = cdcl->learnt.count, kept = 1, glue = 1;
  for (int i = 1; i < count; i++)
    cdcl->level_marks[cdcl->the_case[literals[i] >> 1].level] = true;
  for (int i = 1; i < count; i++) {
    int literal = literals[i];
    if (!is_redundant(cdcl, literal)) {
      literals[i] = literals[kept];
      literals[kept++] = literal;
    }
  }
  for (int i = 1; i < count; i++) {
    int literal = literals[i], level = cdcl->the_case[literal >> 1].level;
    glue += i < kept && cdcl->level_marks[level];
    cdcl->level_marks[level] = false;
    if (i < kept && level > cdcl->the_case[literals[1] >> 1].level) {
      literals[i] = literals[1];
      literals[1] = literal;
    }
  }
  cdcl->learnt.count = kept;
  return glue;
}

int wsp_cdcl_analyze(wsp_cdcl *cdcl) {
  find_first_cut(cdcl);
  int glue = shorten_clause(cdcl), count = cdcl->learnt.count;
  const int *literals = cdcl->learnt.items;
  while (cdcl->touched.count > 0)
    cdcl->seen[cdcl->touched.items[--cdcl->touched.count]] = UNSEEN;
  wsp_cdcl_backtrack(cdcl, count > 1 ? cdcl->the_case[literals[1] >> 1].level : 0);
  wsp_cdcl_assign(cdcl, literals[0],
                  count > 1 ? wsp_cdcl_store(cdcl, literals, count, glue)
                            : (wsp_reason){WSP_CHOSEN, 0});
  wsp_order_age(cdcl);
  return glue;
}
