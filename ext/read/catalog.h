/* A workflow read from the tables, with the ids that turn its numbers back into rows. */
#ifndef WSP_CATALOG_H
#define WSP_CATALOG_H

#include "cases/cases.h"
#include "read/ids.h"
#include "read/scan.h"

typedef struct {
  wsp_links *links;
  bool checked; /* for users in two groups */
  wsp_ids groups;
} wsp_named_links;

/* The groupings, or the relations, that the constraints name. */
typedef struct {
  wsp_ids names;
  WSP_LIST(wsp_named_links) list;
} wsp_link_sets;

typedef struct {
  wsp_call *call;
  wsp_id id;
  wsp_ids steps, users, constraints, nodes;
  int listed;    /* users in wsp_users; later ones occur only in groups and relations */
  int last_step; /* the one last looked up, since rows come grouped */
  wsp_link_sets groupings, relations;
  wsp_workflow *workflow;  /* with the rights as they are outside any case */
  const wsp_flow *flow;    /* NULL if it has none */
  const char **user_names; /* the workflow's, with room for strangers */

  wsp_company company;
  wsp_link_list coming_delegations;
  uint64_t *granted, *denied; /* per step; the second is NULL if it would be empty */
} wsp_catalog;

/* catalog.c. Reads the workflow that an argument names, under a new snapshot and the call's
 * options. With `strangers`, leaves room for users whom only a history or a plan knows. NULL on
 * failure. */
wsp_catalog *wsp_load_catalog(wsp_call *call, sqlite3_value *workflow, bool strangers);

/* A row whose workflow is off by case or spaces is a fault. */
bool wsp_find_misspelt_rules(wsp_catalog *catalog, wsp_table table);

/* lookup.c */
void wsp_report_misspelt_workflow(const wsp_catalog *catalog, wsp_row *row, wsp_id spelling);

/* A cell's step, or -1 after a fault. */
int wsp_cell_step(wsp_catalog *catalog, wsp_row *row, int column);
/* The step that an argument or option called `what` names; -1 after refusing the call. */
int wsp_named_step(wsp_catalog *catalog, wsp_id step, const char *what);

/* The constraint of that name, or -1 after a fault. */
int wsp_cell_constraint(wsp_catalog *catalog, wsp_row *row, wsp_id name);

enum { WSP_UNLISTED = -1, WSP_FAULTY = -2 };

/* The number of a cell's user, who may have left; WSP_UNLISTED if unknown. Sets `id`. */
int wsp_cell_user(wsp_catalog *catalog, wsp_row *row, int column, wsp_id *id);
/* The same, but someone who has left is WSP_UNLISTED too. */
int wsp_cell_listed_user(wsp_catalog *catalog, wsp_row *row, int column);
/* The same for an argument or option. */
int wsp_named_user(wsp_catalog *catalog, wsp_id user, const char *what);

/* constraints.c */
typedef WSP_LIST(wsp_constraint) wsp_constraint_list;
bool wsp_read_constraints(wsp_catalog *catalog, wsp_constraint_list *constraints);

/* scopes.c. Gives each constraint its steps. One with no kind was at fault and is passed over. */
bool wsp_read_scopes(wsp_catalog *catalog, wsp_constraint_list *constraints,
                     const char **arguments);

/* links.c. NULL after a fault. */
const wsp_links *wsp_read_grouping(wsp_catalog *catalog, const char *constraint, wsp_id name,
                                   bool may_overlap);
const wsp_links *wsp_read_relation(wsp_catalog *catalog, const char *constraint, wsp_id name);

/* roles.c. Adds the rights that come through roles to `granted`. */
bool wsp_read_roles(wsp_catalog *catalog);

/* flows.c */
bool wsp_read_nodes_and_flows(wsp_catalog *catalog);

/* periods.c */
bool wsp_read_periods(wsp_catalog *catalog);

/* rights.c */
bool wsp_read_rights(wsp_catalog *catalog);

#endif
