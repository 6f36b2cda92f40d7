#include "rights/timetable.h"

#include <stdlib.h>

static int compare_stand_ins(const void *left, const void *right) {
  return ((const wsp_stand_in_period *)left)->actor - ((const wsp_stand_in_period *)right)->actor;
}

void wsp_finish_timetable(wsp_timetable *timetable) {
  wsp_join_absences(&timetable->absences);
  if (timetable->stand_ins.count > 1)
    qsort(timetable->stand_ins.items, (size_t)timetable->stand_ins.count,
          sizeof(wsp_stand_in_period), compare_stand_ins);
}

/* The place of the user's first period, or of the next user's. Each period starts with its user. */
static int first_period_of(const void *periods, int count, size_t size, int user) {
  int low = 0;
  while (low < count) {
    int middle = low + (count - low) / 2;
    if (*(const int *)((const char *)periods + (size_t)middle * size) < user)
      low = middle + 1;
    else
      count = middle;
  }
  return low;
}

#define FIRST_PERIOD_OF(list, user)                                                                \
  first_period_of((list).items, (list).count, sizeof *(list).items, user)

static bool covers_time(const wsp_absence *absence, const double *time) {
  return time ? absence->starts <= *time && *time < absence->ends
              : absence->starts == -DBL_MAX && absence->ends == DBL_MAX;
}

const wsp_absence *wsp_absence_at(const wsp_timetable *timetable, int user, const double *time) {
  const wsp_absences *all = &timetable->absences;
  for (int i = FIRST_PERIOD_OF(*all, user); i < all->count && all->items[i].user == user; i++)
    if (covers_time(&all->items[i], time))
      return &all->items[i];
  return NULL;
}

bool wsp_is_in_timetable(const wsp_timetable *timetable, int user) {
  int absence = FIRST_PERIOD_OF(timetable->absences, user),
      stand_in = FIRST_PERIOD_OF(timetable->stand_ins, user);
  return (absence < timetable->absences.count && timetable->absences.items[absence].user == user) ||
         (stand_in < timetable->stand_ins.count &&
          timetable->stand_ins.items[stand_in].actor == user);
}

bool wsp_add_stand_ins(wsp_arena *arena, const wsp_timetable *timetable, const double *time,
                       int actor, wsp_company *company) {
  for (int i = FIRST_PERIOD_OF(timetable->stand_ins, actor);
       i < timetable->stand_ins.count && wsp_tick(arena->context, 5); i++) {
    const wsp_stand_in_period *period = &timetable->stand_ins.items[i];
    if (actor != WSP_NOBODY && period->actor != actor)
      break;
    if (time && (*time < period->starts || *time >= period->ends))
      continue;
    if (period->is_deputy)
      (void)WSP_PUSH(arena, &company->deputies.pairs, (wsp_link){period->actor, period->holder});
    else
      (void)WSP_PUSH(arena, &company->delegations, (wsp_link){period->holder, period->actor});
  }
  wsp_links_finish(&company->deputies);
  return wsp_ok(arena->context);
}

bool wsp_add_absent(wsp_context *context, const wsp_timetable *timetable, const double *time,
                    uint64_t *users) {
  WSP_EACH(absence, &timetable->absences)
    if (covers_time(absence, time))
      wsp_add(users, absence->user);
  return wsp_tick(context, timetable->absences.count);
}

bool wsp_add_leavers(wsp_arena *arena, const wsp_timetable *timetable, const double *time,
                     wsp_company *company) {
  WSP_EACH(absence, &timetable->absences)
    if (absence->ends == DBL_MAX && covers_time(absence, time) &&
        (company->absent || (company->absent = WSP_NEW(arena, uint64_t, company->user_words))))
      wsp_add(company->absent, absence->user);
  return wsp_tick(arena->context, timetable->absences.count);
}
