/* One decoder for each table about people. A scan of the whole company and a seek for one person
 * use the same, and differ in how ids become numbers and in where the results go. */
#ifndef WSP_PEOPLE_H
#define WSP_PEOPLE_H

#include "directory/sampler.h"
#include "read/catalog.h"

typedef struct wsp_people {
  wsp_catalog *catalog;
  /* The number of the cell's person. Negative if the row does not count for them. */
  int (*person)(struct wsp_people *people, wsp_row *row, int column);
  wsp_sampler *sampler; /* if not NULL, grants go to its people and not to the catalog */
  wsp_arena *arena;
  wsp_company *company;
  wsp_absences *absences;
  wsp_named_links *links; /* if NULL, pairs are passed over */
  wsp_costs costs;
  wsp_ids *unknown_roles; /* if not NULL, receives the roles that lead to no step */
} wsp_people;

/* These are row readers, whose state is a wsp_people. */
void wsp_decode_authorization(wsp_row *row, void *state);
void wsp_decode_user_role(wsp_row *row, void *state);
void wsp_decode_denial(wsp_row *row, void *state);
void wsp_decode_absence(wsp_row *row, void *state);
void wsp_decode_stand_in(wsp_row *row, void *state); /* a delegation or a deputy */
void wsp_decode_link(wsp_row *row, void *state); /* a member of a group, or a pair of a relation */

#endif
