/* The learner's assignments, what follows from them, and its store of clauses. */
#include "staffing/learner.h"

#include <string.h>

WSP_INLINE void assign(wsp_learner *learner, int literal, wsp_reason reason) {
  learner->values[literal] = 1;
  learner->values[literal ^ 1] = -1;
  learner->the_case[literal >> 1] = (wsp_fact){reason, learner->level, learner->trail_count};
  learner->trail[learner->trail_count++] = literal;
}

void wsp_learner_assign(wsp_learner *learner, int literal, wsp_reason reason) {
  assign(learner, literal, reason);
}

/* `implied` must hold, since `cause` does not. */
WSP_INLINE bool imply(wsp_learner *learner, int implied, int cause) {
  if (learner->values[implied] == 0)
    assign(learner, implied, (wsp_reason){WSP_BY_LITERAL, cause});
  if (learner->values[implied] > 0)
    return true;
  learner->conflict = (wsp_reason){WSP_BY_LITERAL, cause};
  learner->conflict_literal = implied;
  return false;
}

bool wsp_learner_enforce(wsp_learner *learner, int index) {
  const wsp_tally *sum = &learner->sums.items[index];
  if (sum->slack < 0) {
    learner->conflict = (wsp_reason){WSP_BY_SUM, index};
    return false;
  }
  int i = 0;
  for (; i < sum->count && sum->terms[i].weight > sum->slack; i++)
    if (learner->values[sum->terms[i].literal] == 0)
      assign(learner, sum->terms[i].literal ^ 1, (wsp_reason){WSP_BY_SUM, index});
  learner->context->work_until_poll -= i;
  return true;
}

/* Every sum is counted before any is looked at, so that undoing need not know where a conflict was.
 */
WSP_INLINE bool propagate_sums(wsp_learner *learner, int literal) {
  const wsp_mention *first = learner->mentions + learner->mention_starts[literal];
  const wsp_mention *end = learner->mentions + learner->mention_starts[literal + 1];
  for (const wsp_mention *mention = first; mention < end; mention++)
    learner->sums.items[mention->sum].slack -= mention->weight;
  for (const wsp_mention *mention = first; mention < end; mention++) {
    const wsp_tally *sum = &learner->sums.items[mention->sum];
    if (!sum->at_most_one) {
      if (sum->slack < sum->terms[0].weight && !wsp_learner_enforce(learner, mention->sum))
        return false;
      continue;
    }
    for (int i = 0; i < sum->count; i++)
      if (sum->terms[i].literal != literal &&
          !imply(learner, sum->terms[i].literal ^ 1, literal ^ 1))
        return false;
    learner->context->work_until_poll -= sum->count;
  }
  return true;
}

/* Returns false if the clause has found another literal to watch. Else that is the blocker's job.
 */
WSP_INLINE bool keeps_watching(wsp_learner *learner, wsp_watch *watch, int failed) {
  int *clause = learner->clauses.items + watch->clause, *literals = clause + WSP_CLAUSE_HEADER;
  int other = watch->blocker = literals[0] ^ literals[1] ^ failed;
  if (learner->values[other] > 0)
    return true;
  literals[0] = other;
  literals[1] = failed;
  for (int i = 2; i < clause[WSP_CLAUSE_SIZE]; i++) {
    if (learner->values[literals[i]] < 0)
      continue;
    literals[1] = literals[i];
    literals[i] = failed;
    (void)WSP_PUSH(learner->arena, &learner->watches[literals[1]], *watch);
    return false;
  }
  return true;
}

WSP_INLINE bool propagate_clauses(wsp_learner *learner, int failed) {
  wsp_watches *list = &learner->watches[failed];
  int kept = 0, count = list->count, next = 0;
  bool sound = true;
  while (next < count && sound) {
    wsp_watch watch = list->items[next++];
    if (learner->values[watch.blocker] > 0) {
    } else if (watch.clause < 0) {
      sound = imply(learner, watch.blocker, failed);
    } else if (!keeps_watching(learner, &watch, failed)) {
      continue;
    } else if (learner->values[watch.blocker] == 0) {
      assign(learner, watch.blocker, (wsp_reason){WSP_BY_CLAUSE, watch.clause});
    } else if (learner->values[watch.blocker] < 0) {
      learner->conflict = (wsp_reason){WSP_BY_CLAUSE, watch.clause};
      sound = false;
    }
    list->items[kept++] = watch;
  }
  while (next < count)
    list->items[kept++] = list->items[next++];
  list->count = kept;
  learner->context->work_until_poll -= 15 + 5L * count;
  return sound;
}

bool wsp_learner_propagate(wsp_learner *learner) {
  while (learner->propagated < learner->trail_count) {
    int literal = learner->trail[learner->propagated++];
    if (!propagate_sums(learner, literal) || !propagate_clauses(learner, literal ^ 1))
      return false;
  }
  return true;
}

void wsp_learner_undo(wsp_learner *learner, int level) {
  if (learner->level <= level)
    return;
  int keep = learner->level_starts[level];
  for (int at = learner->trail_count - 1; at >= keep; at--) {
    int literal = learner->trail[at];
    for (int i = learner->mention_starts[literal];
         at < learner->propagated && i < learner->mention_starts[literal + 1]; i++)
      learner->sums.items[learner->mentions[i].sum].slack += learner->mentions[i].weight;
    learner->values[literal] = learner->values[literal ^ 1] = 0;
    learner->phase[literal >> 1] = !(literal & 1);
    wsp_order_add(learner, literal >> 1);
  }
  learner->trail_count = learner->propagated = keep;
  learner->level = level;
}

static void watch_clause(wsp_learner *learner, const int *literals, int place) {
  for (int i = 0; i < 2; i++)
    (void)WSP_PUSH(learner->arena, &learner->watches[literals[i]],
                   (wsp_watch){literals[1 - i], place});
}

wsp_reason wsp_learner_store(wsp_learner *learner, const int *literals, int count, int glue) {
  int place = learner->clauses.count, header[WSP_CLAUSE_HEADER] = {count, glue, true};
  for (int i = -WSP_CLAUSE_HEADER; count > 2 && i < count; i++)
    if (!WSP_PUSH(learner->arena, &learner->clauses,
                  i < 0 ? header[i + WSP_CLAUSE_HEADER] : literals[i]))
      return (wsp_reason){WSP_CHOSEN, 0};
  watch_clause(learner, literals, count > 2 ? place : -1);
  return count > 2 ? (wsp_reason){WSP_BY_CLAUSE, place} : (wsp_reason){WSP_BY_LITERAL, literals[1]};
}

/* A clause's glue is how many levels it spanned. Low glue, or use since last time, saves it. */
enum { LASTING_GLUE = 3, HIGHEST_GLUE = 63 };

static int rank_of(const int *clause) {
  int glue = clause[WSP_CLAUSE_GLUE] < HIGHEST_GLUE ? clause[WSP_CLAUSE_GLUE] : HIGHEST_GLUE;
  return glue <= LASTING_GLUE ? 0 : clause[WSP_CLAUSE_USED] ? glue : glue + HIGHEST_GLUE;
}

void wsp_learner_reduce(wsp_learner *learner) {
  int counts[2 * HIGHEST_GLUE + 1] = {0}, total = 0, worst = 0, *store = learner->clauses.items;
  for (int at = learner->first_learnt; at < learner->clauses.count;
       at += WSP_CLAUSE_HEADER + store[at], total++)
    counts[rank_of(store + at)]++;
  int places = (total - counts[0]) / 2;
  while (worst < 2 * HIGHEST_GLUE && places >= 0)
    places -= counts[++worst];
  places += counts[worst];
  for (int literal = 0; literal < 2 * learner->variable_count; literal++) {
    wsp_watches *list = &learner->watches[literal];
    int kept = 0;
    for (int i = 0; i < list->count; i++)
      if (list->items[i].clause < learner->first_learnt)
        list->items[kept++] = list->items[i];
    list->count = kept;
  }
  int end = learner->first_learnt;
  for (int at = end, size; at < learner->clauses.count; at += size) {
    int rank = rank_of(store + at);
    size = WSP_CLAUSE_HEADER + store[at];
    if (rank > worst || (rank == worst && counts[worst]-- > places))
      continue;
    store[at + WSP_CLAUSE_USED] = false;
    memmove(store + end, store + at, (size_t)size * sizeof *store);
    watch_clause(learner, store + end + WSP_CLAUSE_HEADER, end);
    end += size;
  }
  wsp_tick(learner->context, learner->clauses.count + 10L * learner->variable_count);
  learner->clauses.count = end;
}
