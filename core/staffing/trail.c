/* The learner's assignments, what follows from them, and its store of clauses. */
#include "staffing/cdcl.h"

#include <string.h>

WSP_INLINE void assign(wsp_cdcl *cdcl, int literal, wsp_reason reason) {
  cdcl->values[literal] = 1;
  cdcl->values[literal ^ 1] = -1;
  cdcl->the_case[literal >> 1] = (wsp_fact){reason, cdcl->level, cdcl->trail_count};
  cdcl->trail[cdcl->trail_count++] = literal;
}

void wsp_cdcl_assign(wsp_cdcl *cdcl, int literal, wsp_reason reason) {
  assign(cdcl, literal, reason);
}

/* `implied` must hold, since `cause` does not. */
WSP_INLINE bool imply(wsp_cdcl *cdcl, int implied, int cause) {
  if (cdcl->values[implied] == 0)
    assign(cdcl, implied, (wsp_reason){WSP_BY_LITERAL, cause});
  if (cdcl->values[implied] > 0)
    return true;
  cdcl->conflict = (wsp_reason){WSP_BY_LITERAL, cause};
  cdcl->conflict_literal = implied;
  return false;
}

bool wsp_cdcl_enforce(wsp_cdcl *cdcl, int index) {
  const wsp_tally *sum = &cdcl->sums.items[index];
  if (sum->slack < 0) {
    cdcl->conflict = (wsp_reason){WSP_BY_SUM, index};
    return false;
  }
  int i = 0;
  for (; i < sum->count && sum->terms[i].weight > sum->slack; i++)
    if (cdcl->values[sum->terms[i].literal] == 0)
      assign(cdcl, sum->terms[i].literal ^ 1, (wsp_reason){WSP_BY_SUM, index});
  cdcl->context->work_until_poll -= i;
  return true;
}

/* Every sum is counted before any is looked at, so that undoing need not know where a conflict was.
 */
WSP_INLINE bool propagate_sums(wsp_cdcl *cdcl, int literal) {
  const wsp_mention *first = cdcl->mentions + cdcl->mention_starts[literal];
  const wsp_mention *end = cdcl->mentions + cdcl->mention_starts[literal + 1];
  for (const wsp_mention *mention = first; mention < end; mention++)
    cdcl->sums.items[mention->sum].slack -= mention->weight;
  for (const wsp_mention *mention = first; mention < end; mention++) {
    const wsp_tally *sum = &cdcl->sums.items[mention->sum];
    if (!sum->at_most_one) {
      if (sum->slack < sum->terms[0].weight && !wsp_cdcl_enforce(cdcl, mention->sum))
        return false;
      continue;
    }
    for (int i = 0; i < sum->count; i++)
      if (sum->terms[i].literal != literal && !imply(cdcl, sum->terms[i].literal ^ 1, literal ^ 1))
        return false;
    cdcl->context->work_until_poll -= sum->count;
  }
  return true;
}

/* Returns false if the clause has found another literal to watch. Else that is the blocker's job.
 */
WSP_INLINE bool keeps_watching(wsp_cdcl *cdcl, wsp_watch *watch, int failed) {
  int *clause = cdcl->clauses.items + watch->clause, *literals = clause + WSP_CLAUSE_HEADER;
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
  bool sound = true;
  while (next < count && sound) {
    wsp_watch watch = list->items[next++];
    if (cdcl->values[watch.blocker] > 0) {
    } else if (watch.clause < 0) {
      sound = imply(cdcl, watch.blocker, failed);
    } else if (!keeps_watching(cdcl, &watch, failed)) {
      continue;
    } else if (cdcl->values[watch.blocker] == 0) {
      assign(cdcl, watch.blocker, (wsp_reason){WSP_BY_CLAUSE, watch.clause});
    } else if (cdcl->values[watch.blocker] < 0) {
      cdcl->conflict = (wsp_reason){WSP_BY_CLAUSE, watch.clause};
      sound = false;
    }
    list->items[kept++] = watch;
  }
  while (next < count)
    list->items[kept++] = list->items[next++];
  list->count = kept;
  cdcl->context->work_until_poll -= 15 + 5L * count;
  return sound;
}

bool wsp_cdcl_propagate(wsp_cdcl *cdcl) {
  while (cdcl->propagated < cdcl->trail_count) {
    int literal = cdcl->trail[cdcl->propagated++];
    if (!propagate_sums(cdcl, literal) || !propagate_clauses(cdcl, literal ^ 1))
      return false;
  }
  return true;
}

void wsp_cdcl_backtrack(wsp_cdcl *cdcl, int level) {
  if (cdcl->level <= level)
    return;
  int keep = cdcl->level_starts[level];
  for (int at = cdcl->trail_count - 1; at >= keep; at--) {
    int literal = cdcl->trail[at];
    for (int i = cdcl->mention_starts[literal];
         at < cdcl->propagated && i < cdcl->mention_starts[literal + 1]; i++)
      cdcl->sums.items[cdcl->mentions[i].sum].slack += cdcl->mentions[i].weight;
    cdcl->values[literal] = cdcl->values[literal ^ 1] = 0;
    cdcl->phase[literal >> 1] = !(literal & 1);
    wsp_order_add(cdcl, literal >> 1);
  }
  cdcl->trail_count = cdcl->propagated = keep;
  cdcl->level = level;
}

static void watch_clause(wsp_cdcl *cdcl, const int *literals, int place) {
  for (int i = 0; i < 2; i++)
    (void)WSP_PUSH(cdcl->arena, &cdcl->watches[literals[i]], (wsp_watch){literals[1 - i], place});
}

wsp_reason wsp_cdcl_store(wsp_cdcl *cdcl, const int *literals, int count, int glue) {
  int place = cdcl->clauses.count, header[WSP_CLAUSE_HEADER] = {count, glue, true};
  for (int i = -WSP_CLAUSE_HEADER; count > 2 && i < count; i++)
    if (!WSP_PUSH(cdcl->arena, &cdcl->clauses, i < 0 ? header[i + WSP_CLAUSE_HEADER] : literals[i]))
      return (wsp_reason){WSP_CHOSEN, 0};
  watch_clause(cdcl, literals, count > 2 ? place : -1);
  return count > 2 ? (wsp_reason){WSP_BY_CLAUSE, place} : (wsp_reason){WSP_BY_LITERAL, literals[1]};
}

/* A clause's glue is how many levels it spanned. Low glue, or use since last time, saves it. */
enum { LASTING_GLUE = 3, HIGHEST_GLUE = 63 };

static int rank_of(const int *clause) {
  int glue = clause[WSP_CLAUSE_GLUE] < HIGHEST_GLUE ? clause[WSP_CLAUSE_GLUE] : HIGHEST_GLUE;
  return glue <= LASTING_GLUE ? 0 : clause[WSP_CLAUSE_USED] ? glue : glue + HIGHEST_GLUE;
}

void wsp_cdcl_reduce(wsp_cdcl *cdcl) {
  int counts[2 * HIGHEST_GLUE + 1] = {0}, total = 0, worst = 0, *store = cdcl->clauses.items;
  for (int at = cdcl->first_learnt; at < cdcl->clauses.count;
       at += WSP_CLAUSE_HEADER + store[at], total++)
    counts[rank_of(store + at)]++;
  int places = (total - counts[0]) / 2;
  while (worst < 2 * HIGHEST_GLUE && places >= 0)
    places -= counts[++worst];
  places += counts[worst];
  for (int literal = 0; literal < 2 * cdcl->variable_count; literal++) {
    wsp_watches *list = &cdcl->watches[literal];
    int kept = 0;
    for (int i = 0; i < list->count; i++)
      if (list->items[i].clause < cdcl->first_learnt)
        list->items[kept++] = list->items[i];
    list->count = kept;
  }
  int end = cdcl->first_learnt;
  for (int at = end, size; at < cdcl->clauses.count; at += size) {
    int rank = rank_of(store + at);
    size = WSP_CLAUSE_HEADER + store[at];
    if (rank > worst || (rank == worst && counts[worst]-- > places))
      continue;
    store[at + WSP_CLAUSE_USED] = false;
    memmove(store + end, store + at, (size_t)size * sizeof *store);
    watch_clause(cdcl, store + end + WSP_CLAUSE_HEADER, end);
    end += size;
  }
  wsp_tick(cdcl->context, cdcl->clauses.count + 10L * cdcl->variable_count);
  cdcl->clauses.count = end;
}
