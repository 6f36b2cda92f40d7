/* Reads only as much of a company as one claim needs. It starts from the people in the case and one
 * holder for each open step. If the core cannot be sure of its answer from those (model/sample.h),
 * it reads what the core asks for, and the claim is judged again. Nothing is kept for the next
 * claim. */
#ifndef WSP_SAMPLER_H
#define WSP_SAMPLER_H

#include "model/sample.h"
#include "read/stored_case.h"
#include "rows/seek.h"

typedef struct {
  bool looked_up, listed;
  bool admitted; /* has a number in the workflow, with absences read */
  bool vital;    /* the answer depends on this person's rows, so a fault in them is raised */
  bool faulty;   /* has a bad row, so is given no work, and proves nothing by that */
  bool vetted, followed;     /* all grants are read; all deputies and delegates are admitted */
  bool stands_in;            /* for someone, as a deputy or delegate */
  uint64_t *granted, *named; /* steps: held as far as is known, and where the case names them */
  uint64_t tied;             /* a bit for each side of a relation whose pairs are all followed */
  int number;                /* in the round's catalog, plus 1; 0 for none */
} wsp_person;

typedef struct {
  int quota; /* how many more holders to read in the next round */
  bool exhausted;
  bool has_row, reopens; /* in the case: one that settles it, and one that may undo that */
} wsp_step_sample;

typedef struct {
  wsp_call *call;
  wsp_catalog *definition;
  wsp_ids ids;
  WSP_LIST(wsp_person) people; /* by the number of their id */
  int step_words, round, admitted;
  wsp_step_sample *steps;
  bool has_direct_grants;
  wsp_absences absences; /* these three hold numbers of ids */
  wsp_link_list delegations, deputies;
  wsp_ints to_vet;
  const char *fault; /* the first that was passed over */
  bool grown;
  wsp_catalog catalog; /* of the round at hand */
  wsp_sample sample;
} wsp_sampler;

/* sampler.c. `definition` has been loaded for sampling. `user` has NULL text if nobody claims. */
bool wsp_start_sampler(wsp_sampler *sampler, wsp_catalog *definition, wsp_id case_id, int step,
                       wsp_id user);
/* Reads what the last round wanted. Raises a fault that was passed over if there is nothing else.
 */
bool wsp_widen_sample(wsp_sampler *sampler);
/* Before a refusal: a holder who is not listed may only be misspelt. */
bool wsp_check_unlisted_holders(wsp_sampler *sampler);

/* people.c. Each does what the one before it does, and more. Numbers are those of ids. */
int wsp_note_person(wsp_sampler *sampler, wsp_id id);
bool wsp_is_listed(wsp_sampler *sampler, int person);
void wsp_admit_person(wsp_sampler *sampler, int person);
void wsp_follow_person(wsp_sampler *sampler, int person);
void wsp_vet_person(wsp_sampler *sampler, int person);
/* Admits those for whom the person may act as a deputy. */
void wsp_find_principals(wsp_sampler *sampler, int person);

/* Why an id that is not listed looks misspelt, or NULL. */
const char *wsp_misspelt_user(wsp_sampler *sampler, int person);
/* A fault if those rows hold a misspelling of the person in `column`. */
void wsp_check_near_rows(wsp_sampler *sampler, wsp_seek among, int column, int person);

/* sample_catalog.c. Sets `catalog` from the people admitted so far. */
bool wsp_build_sample(wsp_sampler *sampler);

static inline wsp_id wsp_person_id(const wsp_sampler *sampler, int person) {
  return sampler->ids.list.items[person];
}

#endif
