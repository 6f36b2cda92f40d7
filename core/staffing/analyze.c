/* First-UIP learning, with recursive clause minimization. Resolving the conflict with its reasons
 * until one literal of the last level is left gives a clause that implies it sooner. */
#include "staffing/invariants.h"
#include "staffing/trail.h"

enum { UNSEEN, IN_CLAUSE, REDUNDANT, NEEDED };

/* To see whether a literal is redundant, no longer constraint than this is read. */
enum { MOST_TERMS_READ = 64 };

typedef struct {
  const int *literals; /* all false, but perhaps for the one explained */
  int count;
} literal_run;

/* Enough true terms, from before `literal`, to leave it no slack. -1 stands for the conflict. */
static literal_run explain_linear(wsp_cdcl *cdcl, const wsp_cdcl_linear *linear, int literal) {
  int before = cdcl->trail_count, i = 0, *out = cdcl->explanation, count = 0;
  int64_t slack = linear->bound;
  if (literal >= 0) {
    before = cdcl->assigned[literal >> 1].position;
    while (linear->terms[i].literal != (literal ^ 1))
      i++;
    slack -= linear->terms[i].weight;
  }
  for (i = 0; i < linear->count && slack >= 0; i++) {
    wsp_term term = linear->terms[i];
    if (cdcl->values[term.literal] > 0 && cdcl->assigned[term.literal >> 1].position < before) {
      slack -= term.weight;
      out[count++] = term.literal ^ 1;
    }
  }
  WSP_ASSERT(slack < 0);
  cdcl->context->work_until_poll -= 2L * i;
  return (literal_run){out, count};
}

WSP_INLINE literal_run explain(wsp_cdcl *cdcl, const wsp_reason *reason, int literal) {
  WSP_ASSERT(reason->type != WSP_NO_REASON);
  if (reason->type == WSP_BY_LITERAL)
    return (literal_run){&reason->at, 1};
  if (reason->type == WSP_BY_LINEAR)
    return explain_linear(cdcl, &cdcl->linears.items[reason->at], literal);
  const int *clause = cdcl->clauses.items + reason->at;
  return (literal_run){clause + WSP_CLAUSE_HEADER, clause[WSP_CLAUSE_SIZE]};
}

WSP_INLINE void mark(wsp_cdcl *cdcl, int variable, char how) {
  cdcl->seen[variable] = how;
  cdcl->touched.items[cdcl->touched.count++] = variable;
}

WSP_INLINE void unmark_from(wsp_cdcl *cdcl, int first) {
  while (cdcl->touched.count > first)
    cdcl->seen[cdcl->touched.items[--cdcl->touched.count]] = UNSEEN;
}

/* Returns how many literals are new and of the last level. The other new ones join the clause. */
WSP_INLINE int resolve_with(wsp_cdcl *cdcl, literal_run run) {
  int open = 0;
  for (int i = 0; i < run.count; i++) {
    int variable = run.literals[i] >> 1, level = cdcl->assigned[variable].level;
    if (cdcl->seen[variable] || level == 0)
      continue;
    mark(cdcl, variable, IN_CLAUSE);
    wsp_vsids_bump(&cdcl->vsids, variable, cdcl->vsids.increment);
    if (level == cdcl->level)
      open++;
    else
      cdcl->learned.items[cdcl->learned.count++] = run.literals[i];
  }
  cdcl->context->work_until_poll -= 10 + 8L * run.count;
  return open;
}

static void find_first_uip(wsp_cdcl *cdcl) {
  wsp_reason reason = cdcl->conflict;
  int open = 0, literal = -1, at = cdcl->trail_count;
  cdcl->learned.count = 1;
  if (reason.type == WSP_BY_LITERAL)
    open = resolve_with(cdcl, (literal_run){&cdcl->conflict_literal, 1});
  do {
    if (reason.type == WSP_BY_CLAUSE)
      cdcl->clauses.items[reason.at + WSP_CLAUSE_USED] = true;
    open += resolve_with(cdcl, explain(cdcl, &reason, literal));
    WSP_ASSERT(open > 0);
    do
      literal = cdcl->trail[--at];
    while (!cdcl->seen[literal >> 1]);
    reason = cdcl->assigned[literal >> 1].reason;
  } while (--open > 0);
  cdcl->learned.items[0] = literal ^ 1;
}

static bool can_expand(const wsp_cdcl *cdcl, const wsp_assigned *assigned) {
  return assigned->reason.type != WSP_NO_REASON && cdcl->level_marks[assigned->level] &&
         (assigned->reason.type != WSP_BY_LINEAR ||
          cdcl->linears.items[assigned->reason.at].count <= MOST_TERMS_READ);
}

/* Whether the literal follows from the others in the clause. */
static bool is_redundant(wsp_cdcl *cdcl, int literal) {
  int first_marked = cdcl->touched.count, *stack = cdcl->pending, depth = 0;
  if (!can_expand(cdcl, &cdcl->assigned[literal >> 1]))
    return false;
  for (stack[depth++] = literal; depth > 0;) {
    int next = stack[--depth];
    literal_run run = explain(cdcl, &cdcl->assigned[next >> 1].reason, next ^ 1);
    cdcl->context->work_until_poll -= 3L * run.count;
    for (int i = 0; i < run.count; i++) {
      int variable = run.literals[i] >> 1;
      const wsp_assigned *assigned = &cdcl->assigned[variable];
      if (assigned->level == 0 || cdcl->seen[variable] == IN_CLAUSE ||
          cdcl->seen[variable] == REDUNDANT)
        continue;
      if (cdcl->seen[variable] == NEEDED || !can_expand(cdcl, assigned)) {
        unmark_from(cdcl, first_marked);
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
static int minimize_clause(wsp_cdcl *cdcl) {
  int *literals = cdcl->learned.items, count = cdcl->learned.count, kept = 1, glue = 1;
  for (int i = 1; i < count; i++)
    cdcl->level_marks[cdcl->assigned[literals[i] >> 1].level] = true;
  for (int i = 1; i < count; i++) {
    int literal = literals[i];
    if (!is_redundant(cdcl, literal)) {
      literals[i] = literals[kept];
      literals[kept++] = literal;
    }
  }
  for (int i = 1; i < count; i++) {
    int literal = literals[i], level = cdcl->assigned[literal >> 1].level;
    if (i < kept && cdcl->level_marks[level])
      glue++;
    cdcl->level_marks[level] = false;
    if (i < kept && level > cdcl->assigned[literals[1] >> 1].level) {
      literals[i] = literals[1];
      literals[1] = literal;
    }
  }
  cdcl->learned.count = kept;
  return glue;
}

void wsp_cdcl_analyze(wsp_cdcl *cdcl) {
  find_first_uip(cdcl);
  int glue = minimize_clause(cdcl), count = cdcl->learned.count;
  const int *literals = cdcl->learned.items;
  unmark_from(cdcl, 0);
  WSP_ASSERT(wsp_cdcl_learned_is_first_uip(cdcl));
  wsp_cdcl_backtrack(cdcl, count > 1 ? cdcl->assigned[literals[1] >> 1].level : 0);
  WSP_ASSERT(wsp_cdcl_learned_is_asserting(cdcl));
  WSP_STAFFING_HOOK(cdcl->formula, WSP_CLAUSE_LEARNED, cdcl);
  wsp_reason reason = {WSP_NO_REASON, 0};
  if (count > 1)
    reason = wsp_cdcl_store(cdcl, literals, count, glue);
  wsp_cdcl_assign(cdcl, literals[0], reason);
  wsp_vsids_decay(&cdcl->vsids);
}
