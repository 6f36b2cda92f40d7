/* The clause database, and its reduction. Learned clauses follow from the rest, so any may go. A
 * clause's glue (LBD) is how many levels it spanned. Low glue, or use since last time, saves it. */
#include "staffing/trail.h"

#include <string.h>

enum { LASTING_GLUE = 3, HIGHEST_GLUE = 63 };

static void watch_clause(wsp_cdcl *cdcl, const int *literals, int place) {
  for (int i = 0; i < 2; i++)
    (void)WSP_PUSH(cdcl->arena, &cdcl->watches[literals[i]], (wsp_watch){literals[1 - i], place});
}

wsp_reason wsp_cdcl_store(wsp_cdcl *cdcl, const int *literals, int count, int glue) {
  WSP_ASSERT(count >= 2);
  if (count == 2) {
    watch_clause(cdcl, literals, -1);
    return (wsp_reason){WSP_BY_LITERAL, literals[1]};
  }
  int place = cdcl->clauses.count, header[WSP_CLAUSE_HEADER] = {count, glue, true};
  for (int i = 0; i < WSP_CLAUSE_HEADER; i++)
    (void)WSP_PUSH(cdcl->arena, &cdcl->clauses, header[i]);
  for (int i = 0; i < count; i++)
    if (!WSP_PUSH(cdcl->arena, &cdcl->clauses, literals[i]))
      return (wsp_reason){WSP_NO_REASON, 0};
  watch_clause(cdcl, literals, place);
  return (wsp_reason){WSP_BY_CLAUSE, place};
}

static int rank_of(const int *clause) {
  int glue = WSP_MIN(clause[WSP_CLAUSE_GLUE], HIGHEST_GLUE);
  if (glue <= LASTING_GLUE)
    return 0;
  return clause[WSP_CLAUSE_USED] ? glue : glue + HIGHEST_GLUE;
}

void wsp_cdcl_reduce(wsp_cdcl *cdcl) {
  WSP_ASSERT(cdcl->level == 0);
  int counts[2 * HIGHEST_GLUE + 1] = {0}, total = 0, worst = 0, *store = cdcl->clauses.items;
  int end = cdcl->first_learned;
  for (int at = end; at < cdcl->clauses.count; at += WSP_CLAUSE_HEADER + store[at], total++)
    counts[rank_of(store + at)]++;
  int places = (total - counts[0]) / 2;
  while (worst < 2 * HIGHEST_GLUE && places >= 0)
    places -= counts[++worst];
  places += counts[worst];
  for (int literal = 0; literal < 2 * cdcl->variable_count; literal++) {
    wsp_watches *list = &cdcl->watches[literal];
    int kept = 0;
    for (int i = 0; i < list->count; i++)
      if (list->items[i].clause < cdcl->first_learned)
        list->items[kept++] = list->items[i];
    list->count = kept;
  }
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
