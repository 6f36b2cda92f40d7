/* Decides whom a claim must read. It starts from the people in the case and one holder for each
 * open step. If the verdict on that sample is that it needs more people (model/sample.h), those are
 * read, and the claim is judged again. Nothing is kept for the next claim. */
#ifndef WSP_SAMPLER_H
#define WSP_SAMPLER_H

#include "cases/case.h"
#include "directory/directory.h"

typedef struct {
  bool looked_up, listed;
  bool admitted;  /* is in the sample, with absences read */
  bool followed;  /* so are all deputies and delegates */
  bool vetted;    /* and all grants are read */
  bool vital;     /* the answer depends on this person's rows, so a fault in them is raised */
  bool faulty;    /* has a bad row, so is given no work */
  bool in_doubt;  /* is faulty or has a faulty stand-in, so no refusal may rest on them */
  bool barred;    /* the bad row is of a group or relation, so nobody acts for them either */
  bool stands_in; /* for someone, as a deputy or delegate */
  uint64_t *granted, *named; /* steps: held as far as is known, and where the case names them */
  uint64_t relatives_read;   /* a bit for each topic of model/sample.h */
  wsp_value *facts;          /* NULL until a listed person's have been read */
  int number;                /* in the sample; -1 for none */
} wsp_person;

typedef struct {
  int quota; /* how many more holders to read in the next pass */
  bool exhausted;
  bool owned; /* only the case's owner can have it */
} wsp_step_sample;

struct wsp_sampler {
  wsp_arena *arena;
  const wsp_directory *directory;
  const wsp_workflow *definition;    /* it has no users */
  const wsp_links *const *relations; /* those that it names, by number */
  int relation_count;
  const wsp_workflow_terms *terms;
  /* The rest starts as zero. */
  const wsp_case *the_case;
  WSP_LIST(wsp_person) people;
  wsp_absences absences;
  wsp_company stand_ins; /* only its delegations and deputies */
  wsp_step_sample *steps;
  int step_words, user_words, pass, admitted;
  bool grown;
  struct wsp_gathering *gathering;
  wsp_sample sample;
  wsp_needs needs;
};

/* people.c. Each does what the one before it does, and more. The first makes room for a number. */
bool wsp_meet_person(wsp_sampler *sampler, int person);
bool wsp_is_listed(wsp_sampler *sampler, int person);
void wsp_admit_person(wsp_sampler *sampler, int person);
void wsp_follow_person(wsp_sampler *sampler, int person);
void wsp_vet_person(wsp_sampler *sampler, int person);
/* Reads the person's own grants, and no more. */
bool wsp_holds_grant(wsp_sampler *sampler, int person, int step);
/* Admits those for whom the person may act as a deputy. */
void wsp_find_principals(wsp_sampler *sampler, int person);
/* Keeps someone whose groups or pairs are in doubt out of every plan. */
void wsp_bar_person(wsp_sampler *sampler, int person);

/* sampler.c. For the directory. False means stop. */
bool wsp_gather(wsp_sampler *sampler, int person);
bool wsp_gather_lead(wsp_sampler *sampler, int person);
/* The case, which must last, and the act have the directory's numbers. The act's user is WSP_NOBODY
 * if nobody claims.
 */
bool wsp_start_sample(wsp_sampler *sampler, const wsp_case *the_case, wsp_act act);
/* Reads the `needs`. False if there is nobody left to read. */
bool wsp_widen_sample(wsp_sampler *sampler);

/* show.c. These come once the admitted have been given their `number`, the listed ones first. The
 * first reads a constraint's groups or pairs. */
void wsp_show_links(wsp_sampler *sampler, const wsp_constraint *constraint);
/* Fills in the grants, as the workflow's rights, and the company's absences and stand-ins. */
bool wsp_show_people(wsp_sampler *sampler, wsp_workflow *workflow, wsp_company *company,
                     double now);
/* A row of facts for each of the listed. NULL if no condition names one. */
wsp_value *wsp_show_facts(const wsp_sampler *sampler, int listed);
/* Gives a copy of the case the sample's numbers. */
bool wsp_show_case(wsp_sampler *sampler, wsp_case *the_case);

#endif
