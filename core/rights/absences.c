/* Who is absent at one moment, and when they will be back. */
#include "rights/rights.h"

#include <stdlib.h>
#include <string.h>

static int compare_absences(const void *left, const void *right) {
  const wsp_absence *a = left, *b = right;
  if (a->user != b->user)
    return a->user - b->user;
  if (a->starts != b->starts)
    return a->starts < b->starts ? -1 : 1;
  return strcmp(a->until, b->until);
}

bool wsp_settle_absences(wsp_arena *arena, wsp_company *company, wsp_absences *periods,
                         double now) {
  if (periods->count == 0)
    return true;
  const wsp_absence *period = periods->items, *end = period + periods->count;
  qsort(periods->items, (size_t)periods->count, sizeof *period, compare_absences);
  while (period < end) {
    const wsp_absence *last = NULL;
    for (int user = period->user; period < end && period->user == user; period++) {
      double back = last ? last->ends : now;
      last = period->starts <= back && period->ends > back ? period : last;
    }
    if (!last)
      continue;
    if (!company->absent && !(company->absent = WSP_NEW(arena, uint64_t, company->user_words)))
      return false;
    wsp_add(company->absent, last->user);
    if (last->ends < DBL_MAX && !WSP_PUSH(arena, &company->returns, *last))
      return false;
  }
  return true;
}
