/* The people of a company, for a caller that reads only a few of them. Each has a number, in the
 * order in which the directory meets them. */
#ifndef WSP_DIRECTORY_H
#define WSP_DIRECTORY_H

#include "model/workflow.h"

typedef enum {
  WSP_ABSENCES_OF,
  WSP_GRANTS_OF,
  WSP_DELEGATES_OF,
  WSP_DEPUTIES_OF,
  WSP_LENDERS_TO,
  WSP_PRINCIPALS_OF
} wsp_inquiry;

typedef struct wsp_sampler wsp_sampler;

/* False if one of the rows has a fault. For someone whom the case names, that fails the call. */
typedef bool wsp_link_reader(wsp_sampler *sampler, const wsp_constraint *constraint, int side,
                             int person);

/* What it finds goes into the sampler: grants into its `people`, and absences, delegations and
 * deputies into its lists. */
typedef struct {
  /* It reads the person's facts too. */
  bool (*is_listed)(wsp_sampler *sampler, int person);
  /* False if one of the person's rows has a fault. For a `vital` person that fails the call. */
  bool (*inquire)(wsp_sampler *sampler, wsp_inquiry inquiry, int person);
  /* These two hand each person to wsp_gather until that says to stop. They return whether they came
   * to the end. The person is on that `side` of the relation. */
  bool (*find_holders)(wsp_sampler *sampler, int step);
  bool (*find_relatives)(wsp_sampler *sampler, const wsp_links *relation, int side, int person);
  /* Adds the person's groups to the constraint's grouping, or to its relation the pairs that have
   * them on that side. Both use the sample's own numbers, and leave out those who have none. */
  wsp_link_reader *add_links;
  /* Looks for such rows in which the person is misspelt. */
  wsp_link_reader *check_links;
  /* Where few holders meet a step's conditions, it may remember *leads* to those who have, for
   * later claims. They bear only on speed. The first gives each to wsp_gather_lead, as above. */
  void (*find_leads)(wsp_sampler *sampler, int step);
  void (*note_lead)(wsp_sampler *sampler, int step, int person);
} wsp_directory;

#endif
