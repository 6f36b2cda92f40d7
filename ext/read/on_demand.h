/* The tables as a directory that is read by key, for one claim. core/directory decides whom to
 * read. */
#ifndef WSP_ON_DEMAND_H
#define WSP_ON_DEMAND_H

#include "read/people.h"
#include "rows/seek.h"

typedef struct wsp_on_demand {
  wsp_sampler sampler; /* comes first, so that it leads to the rest */
  wsp_people people;
  wsp_ids ids; /* by the directory's numbers */
  bool has_direct_grants;
  int gathered;      /* the column whose people are being gathered, or -1 */
  bool faulty;       /* in the rows at hand */
  const char *fault; /* the first that was passed over */
  int denials_checked;
  wsp_catalog catalog; /* of the sample at hand */
} wsp_on_demand;

static inline wsp_on_demand *wsp_owner_of(wsp_sampler *sampler) {
  return (wsp_on_demand *)sampler;
}

/* on_demand.c */
bool wsp_open_directory(wsp_on_demand *source, wsp_catalog *definition);
/* The person's number; negative on failure. */
int wsp_meet_id(wsp_on_demand *source, wsp_id id);
/* Why a person who is not listed looks misspelt, or NULL. */
const char *wsp_misspelt_user(wsp_on_demand *source, int person);
/* A fault if a misspelling keeps the claim's principal from a grant. */
void wsp_check_claimant(wsp_on_demand *source, wsp_act claim);
/* Before a refusal: a holder who is not listed may only be misspelt, and so may someone in a pair
 * that a constraint asks for. */
bool wsp_check_unlisted_holders(wsp_on_demand *source);

/* leads.c. See directory/directory.h. */
void wsp_find_leads(wsp_sampler *sampler, int step);
void wsp_note_lead(wsp_sampler *sampler, int step, int person);

/* sample_catalog.c. Sets `catalog` from the people admitted so far. */
bool wsp_build_sample(wsp_on_demand *source);

#endif
