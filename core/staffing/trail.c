/* Unit propagation, and taking it back. A clause can imply nothing while two of its literals are
 * not false, so only two are watched. A linear constraint bars each term heavier than its slack. */
#include "staffing/trail.h"

/* `implied` must hold, since `cause` does not. */
WSP_INLINE bool imply(wsp_cdcl *cdcl, int implied, int cause) {
  if (cdcl->values[implied] == 0)
    wsp_cdcl_assign(cdcl, implied, (wsp_reason){WSP_BY_LITERAL, cause});
  if (cdcl->values[implied] > 0)
    return true;
  cdcl->conflict = (wsp_reason){WSP_BY_LITERAL, cause};
  cdcl->conflict_literal = implied;
  return false;
}

bool wsp_cdcl_enforce(wsp_cdcl *cdcl, int index) {
  const wsp_cdcl_linear *linear = &cdcl->linears.items[index];
  if (linear->slack < 0) {
    cdcl->conflict = (wsp_reason){WSP_BY_LINEAR, index};
    return false;
  }
  int i = 0;
  for (; i < linear->count && linear->terms[i].weight > linear->slack; i++)
    if (cdcl->values[linear->terms[i].literal] == 0)
      wsp_cdcl_assign(cdcl, linear->terms[i].literal ^ 1, (wsp_reason){WSP_BY_LINEAR, index});
  cdcl->context->work_until_poll -= i;
  return true;
}

/* Every slack is lowered first, so that backtracking need not know where a conflict was. */
WSP_INLINE bool propagate_linears(wsp_cdcl *cdcl, int literal) {
  const wsp_occurrence *first = cdcl->occurrences + cdcl->occurrence_starts[literal];
  const wsp_occurrence *end = cdcl->occurrences + cdcl->occurrence_starts[literal + 1];
  for (const wsp_occurrence *at = first; at < end; at++)
    cdcl->linears.items[at->linear].slack -= at->weight;
  for (const wsp_occurrence *at = first; at < end; at++) {
    const wsp_cdcl_linear *linear = &cdcl->linears.items[at->linear];
    if (!linear->at_most_one) {
      if (linear->slack < linear->terms[0].weight && !wsp_cdcl_enforce(cdcl, at->linear))
        return false;
      continue;
    }
    for (const wsp_term *term = linear->terms, *last = term + linear->count; term < last; term++)
      if (term->literal != literal && !imply(cdcl, term->literal ^ 1, literal ^ 1))
        return false;
    cdcl->context->work_until_poll -= linear->count;
  }
  return true;
}

/* False if the clause has found another literal to watch. Else all depends on the new blocker. */
WSP_INLINE bool keeps_watching(wsp_cdcl *cdcl, wsp_watch *watch, int failed) {
  int *clause = cdcl->clauses.items + watch->clause, *literals = clause + WSP_CLAUSE_HEADER;
  WSP_ASSERT(literals[0] == failed || literals[1] == failed);
  int other = watch->blocker = literals[0] ^ literals[1] ^ failed;
  if (cdcl->values[other] > 0)
    return true;
  literals[0] = other;
  literals[1] = failed;
  for (int i = 2; i < clause[WSP_CLAUSE_SIZE]; i++) {
    if (cdcl->values[literals[i]] < 0)
      continue;
    literals[1] = literals[i];
    literals[i] = failed;
    (void)WSP_PUSH(cdcl->arena, &cdcl->watches[literals[1]], *watch);
    return false;
  }
  return true;
}

WSP_INLINE bool propagate_clauses(wsp_cdcl *cdcl, int failed) {
  wsp_watches *list = &cdcl->watches[failed];
  int kept = 0, count = list->count, next = 0;
  bool consistent = true;
  while (next < count && consistent) {
    wsp_watch watch = list->items[next++];
    if (cdcl->values[watch.blocker] > 0) { /* the clause is satisfied */
    } else if (watch.clause < 0) {
      consistent = imply(cdcl, watch.blocker, failed);
    } else if (!keeps_watching(cdcl, &watch, failed)) {
      continue;
    } else if (cdcl->values[watch.blocker] == 0) {
      wsp_cdcl_assign(cdcl, watch.blocker, (wsp_reason){WSP_BY_CLAUSE, watch.clause});
    } else if (cdcl->values[watch.blocker] < 0) {
      cdcl->conflict = (wsp_reason){WSP_BY_CLAUSE, watch.clause};
      consistent = false;
    }
    list->items[kept++] = watch;
  }
  while (next < count)
    list->items[kept++] = list->items[next++];
  list->count = kept;
  cdcl->context->work_until_poll -= 15 + 5L * count;
  return consistent;
}

bool wsp_cdcl_propagate(wsp_cdcl *cdcl) {
  while (cdcl->propagated < cdcl->trail_count) {
    int literal = cdcl->trail[cdcl->propagated++];
    if (!propagate_linears(cdcl, literal) || !propagate_clauses(cdcl, literal ^ 1))
      return false;
  }
  return true;
}

void wsp_cdcl_backtrack(wsp_cdcl *cdcl, int level) {
  if (cdcl->level <= level)
    return;
  int keep = cdcl->level_starts[level];
  WSP_ASSERT(keep <= cdcl->propagated);
  for (int at = cdcl->trail_count - 1; at >= keep; at--) {
    int literal = cdcl->trail[at];
    if (at < cdcl->propagated)
      for (int i = cdcl->occurrence_starts[literal]; i < cdcl->occurrence_starts[literal + 1]; i++)
        cdcl->linears.items[cdcl->occurrences[i].linear].slack += cdcl->occurrences[i].weight;
    cdcl->values[literal] = cdcl->values[literal ^ 1] = 0;
    cdcl->phase[literal >> 1] = !(literal & 1);
    wsp_vsids_insert(&cdcl->vsids, literal >> 1);
  }
  cdcl->trail_count = cdcl->propagated = keep;
  cdcl->level = level;
}
