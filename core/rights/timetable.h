/* All the absences, delegations and deputies that there have been, for judging the past.
 *
 * Where `time` is NULL it is not known, and people have the benefit of the doubt: only an absence
 * with no start and no end holds, and every delegation and deputy does. */
#ifndef WSP_TIMETABLE_H
#define WSP_TIMETABLE_H

#include "rights/rights.h"

typedef struct {
  int actor, holder; /* who may act, and on whose right */
  double starts, ends;
  bool is_deputy; /* and no delegate */
} wsp_stand_in_period;

typedef struct {
  wsp_absences absences;
  WSP_LIST(wsp_stand_in_period) stand_ins;
} wsp_timetable;

/* Comes once all the periods are in. */
void wsp_finish_timetable(wsp_timetable *timetable);

/* NULL if the user was present. */
const wsp_absence *wsp_absence_at(const wsp_timetable *timetable, int user, const double *time);
/* Whether the time can make a difference to what the user may do. */
bool wsp_is_in_timetable(const wsp_timetable *timetable, int user);

/* Gives a company the delegations and deputies of that time: all, or with `actor` not WSP_NOBODY,
 * those that let that person act. */
bool wsp_add_stand_ins(wsp_arena *arena, const wsp_timetable *timetable, const double *time,
                       int actor, wsp_company *company);
/* Adds to a set of users those who were absent then. */
bool wsp_add_absent(wsp_context *context, const wsp_timetable *timetable, const double *time,
                    uint64_t *users);
/* Makes those absent who had gone for good by then. */
bool wsp_add_leavers(wsp_arena *arena, const wsp_timetable *timetable, const double *time,
                     wsp_company *company);

#endif
