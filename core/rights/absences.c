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

void wsp_join_absences(wsp_absences *periods) {
  int count = 0;
  if (periods->count > 1)
    qsort(periods->items, (size_t)periods->count, sizeof *periods->items, compare_absences);
  for (int i = 0; i < periods->count; i++) {
    wsp_absence period = periods->items[i], *last = count ? &periods->items[count - 1] : NULL;
    if (!last || last->user != period.user || last->ends < period.starts)
      periods->items[count++] = period;
    else if (period.ends > last->ends)
      *last = (wsp_absence){last->user, last->starts, period.ends, period.until};
  }
  periods->count = count;
}

bool wsp_settle_absences(wsp_arena *arena, wsp_company *company, wsp_absences *periods,
                         double now) {
  wsp_join_absences(periods);
  WSP_EACH(period, periods) {
    if (period->starts > now || period->ends <= now)
      continue;
    if (!company->absent && !(company->absent = WSP_NEW(arena, uint64_t, company->user_words)))
      return false;
    wsp_add(company->absent, period->user);
    if (period->ends < DBL_MAX && !WSP_PUSH(arena, &company->returns, *period))
      return false;
  }
  return true;
}
