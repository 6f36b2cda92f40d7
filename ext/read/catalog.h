/* A workflow read from the tables, with the ids that turn its numbers back into rows. */
#ifndef WSP_CATALOG_H
#define WSP_CATALOG_H

#include "audit/audit.h"
#include "ids/ids.h"
#include "model/loads.h"
#include "rows/seek.h"

typedef struct {
  wsp_links *links;
  bool declared; /* the table has a row of that name */
  bool checked;  /* for users in two groups */
  wsp_ids groups;
} wsp_named_links;

/* The groupings, or the relations, that the constraints name. */
typedef struct {
  wsp_ids names;
  WSP_LIST(wsp_named_links) list;
} wsp_link_sets;

typedef struct {
  wsp_ids ids;
  uint64_t *steps; /* per role, with those of its juniors; NULL if no role leads to a step */
  bool *in_use;    /* per role: one is above it, or someone is known to hold it */
  int step_words;
} wsp_role_table;

/* Where the facts of cases, or of users, are read from. */
typedef struct {
  wsp_further_columns further;
  const wsp_value *blank; /* of one that has no row: NULLs, but for the columns that are missing */
  bool lacks_columns;
} wsp_fact_source;

typedef struct {
  wsp_call *call;
  bool is_definition; /* it has no users, for read/on_demand.h to add */
  wsp_role_table roles;
  wsp_id id;
  wsp_ids steps, users, constraints, nodes;
  int listed;    /* users in wsp_users; later ones occur only in groups and relations */
  int last_step; /* the one last looked up, since rows come grouped */
  wsp_link_sets groupings, relations;
  wsp_workflow *workflow;    /* with the rights as they are outside any case */
  const wsp_flow *flow;      /* NULL if it has none */
  wsp_workflow_terms *terms; /* NULL if it has no terms and no conditions */
  bool skips_times;          /* it makes no difference when imported acts were made */
  bool has_case_table;       /* a guarded table opens its cases */
  wsp_fact_source facts[WSP_FACT_OWNERS];
  const wsp_value *user_facts; /* a row for each listed user */
  const char **user_names;     /* the workflow's, with room for strangers */

  wsp_company company;
  wsp_timetable timetable; /* in a call that looks back, this has the company's periods */

  uint64_t *granted, *denied; /* per step; the second is NULL if it would be empty */
} wsp_catalog;

/* catalog.c. Reads the workflow that an argument names, under a new snapshot and the call's
 * options. With `strangers`, leaves room for users whom only a history or a plan knows. NULL on
 * failure. */
wsp_catalog *wsp_load_catalog(wsp_call *call, sqlite3_value *workflow, bool strangers);
/* The same, but for the company. */
wsp_catalog *wsp_load_definition(wsp_call *call, sqlite3_value *workflow);
/* Either of those. The id must last. */
wsp_catalog *wsp_load_by_id(wsp_call *call, wsp_id workflow, bool with_company);
/* Sets `workflow` and `user_names` from the ids, with `room` for that many more users. */
bool wsp_make_workflow(wsp_catalog *catalog, wsp_arena *arena, wsp_constraint *constraints,
                       int count, int room);

/* A row whose workflow is off by case or spaces is a fault. */
bool wsp_find_misspelt_rules(wsp_catalog *catalog, wsp_table table);

/* lookup.c */
void wsp_report_misspelt_workflow(const wsp_catalog *catalog, wsp_row *row, wsp_id spelling);

/* A cell's step, or -1 after a fault. The second has the usual case inline. */
int wsp_find_cell_step(wsp_catalog *catalog, wsp_row *row, wsp_id id);
WSP_INLINE int wsp_cell_step(wsp_catalog *catalog, wsp_row *row, int column) {
  wsp_id id;
  if (!wsp_cell_id(row, column, &id))
    return -1;
  if (wsp_same_id(catalog->steps.list.items[catalog->last_step], id))
    return catalog->last_step;
  return wsp_find_cell_step(catalog, row, id);
}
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
/* What to say of a user who is not listed, beside one who is. */
const char *wsp_near_user_advice(wsp_call *call, wsp_id id, const char *listed);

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
/* Sorts the pairs that have been read. */
bool wsp_finish_links(wsp_catalog *catalog, wsp_table table, wsp_named_links *entry,
                      const char *constraint);
void wsp_check_one_group_each(wsp_catalog *catalog, wsp_named_links *entry, const char *constraint);

/* roles.c. Sets `roles`. */
bool wsp_read_roles(wsp_catalog *catalog);
void wsp_report_unheld_role(wsp_call *call, const char *role, const char *near);

/* flows.c */
bool wsp_read_nodes_and_flows(wsp_catalog *catalog);
enum { WSP_NO_SUCH_POINT = WSP_OUTSIDE - 1 };
/* A cell's step or node; WSP_OUTSIDE for an empty one. */
int wsp_cell_point(wsp_catalog *catalog, wsp_row *row, int column);

/* terms.c. The first comes before the constraints, and the second after the flow. */
bool wsp_read_step_terms(wsp_catalog *catalog);
bool wsp_read_flow_terms(wsp_catalog *catalog);
/* NULL after a fault in the row. */
const wsp_condition *wsp_read_condition(wsp_catalog *catalog, wsp_row *row, wsp_id text);
/* Reads the argument of a load, such as user.most_reviews. False after a fault in the row. */
bool wsp_read_personal_bound(wsp_catalog *catalog, wsp_row *row, wsp_id text, wsp_load_bound *load);

/* facts.c. The first comes once all conditions have been read. */
static inline wsp_table wsp_table_of_facts(wsp_owner owner) {
  return owner == WSP_OF_CASE ? WSP_CASES : WSP_USERS;
}

bool wsp_find_fact_sources(wsp_catalog *catalog);
/* Takes the facts in a row's further cells. `known` is NULL, or those of another row of the same
 * case or user. NULL on failure. */
wsp_value *wsp_decode_facts(const wsp_catalog *catalog, wsp_row *row, wsp_arena *arena,
                            wsp_value *known);
bool wsp_read_user_facts(wsp_catalog *catalog);
/* NULL on failure. */
const wsp_value *wsp_read_case_facts(const wsp_catalog *catalog, wsp_id case_id);
/* The same for no case, from the option `facts`. */
const wsp_value *wsp_read_given_facts(const wsp_catalog *catalog);
/* As the ledger holds a case's. */
const char *wsp_facts_as_json(const wsp_catalog *catalog, const wsp_value *facts);
/* The facts, with those that the JSON has in their place. NULL if it is no object. */
const wsp_value *wsp_recall_kept_facts(const wsp_catalog *catalog, const wsp_value *facts,
                                       const char *json);
/* As wsp_facts_as_json, but those that the JSON has stay as they are there. */
const char *wsp_add_missing_facts(const wsp_catalog *catalog, const wsp_value *facts,
                                  const char *json);
/* Whether they differ from those in the JSON, in a fact that both have. */
bool wsp_facts_have_changed(const wsp_catalog *catalog, const wsp_value *facts, const char *json);

/* case_table.c. The first comes before wsp_find_fact_sources, and sets `has_case_table`. With that
 * set, the others give the cases that have been opened and may have work left; the first as SQL. */
bool wsp_read_watched_facts(wsp_catalog *catalog);
const char *wsp_select_running_cases(const wsp_catalog *catalog);
bool wsp_is_running(const wsp_catalog *catalog, wsp_id case_id);

/* company.c. The first does the others too. */
bool wsp_read_company(wsp_catalog *catalog);
void wsp_start_company(wsp_catalog *catalog);

bool wsp_finish_company(wsp_catalog *catalog, wsp_arena *arena);

/* labels.c. The id's own text if it has no label. */
const char *wsp_label_of(wsp_catalog *catalog, wsp_named kind, wsp_id id);
/* `kind` is a wsp_named. */
wsp_ids *wsp_ids_of_kind(wsp_catalog *catalog, int kind);
/* For wsp_lint. The state is the catalog. */
void wsp_check_label(wsp_row *row, void *state);
/* Has the workflow's sentences and pictures use labels. */
bool wsp_apply_labels(wsp_catalog *catalog);
/* A copy of its flow with labels, for this call alone. NULL on failure. */
const wsp_flow *wsp_labelled_flow(wsp_catalog *catalog);

#endif
