/* A catalog as one case sees it: with the case's history and its own grants and denials. All of it
 * lives in the call's `arena`, so that a loop over cases can rewind that. */
#ifndef WSP_HISTORY_H
#define WSP_HISTORY_H

#include "read/catalog.h"

/* A row of wsp_assignments. */
typedef struct {
  wsp_act_state state;
  int step;
  wsp_id user;
  int number; /* the user's, or WSP_UNLISTED */
} wsp_record;

typedef struct {
  wsp_catalog *catalog;
  wsp_id id; /* NULL text for no case */
  wsp_workflow workflow;
  bool has_case_users;
  WSP_LIST(wsp_record) records;
  wsp_link_list grants, denials; /* user, step */
  wsp_ids strangers;             /* numbered after the catalog's users */
  const char **user_names;       /* the workflow's */
} wsp_case;

/* A case with no rows yet. */
wsp_case wsp_start_case(wsp_catalog *catalog, wsp_id id);

/* Row readers, whose state is the case. */
void wsp_read_assignment(wsp_row *row, void *state);
void wsp_read_case_user(wsp_row *row, void *state);

/* Reads the case's rows from both tables. If it has none, it must not look like another case. */
bool wsp_read_case(wsp_case *history);
/* The case's row, if it has just one. In an AFTER trigger, such a case is still fresh. */
const wsp_record *wsp_only_record(const wsp_case *history);

/* near_cases.c. Another stored case whose id nearly matches, unless wsp_cases lists both. */
typedef struct {
  wsp_table table;
  wsp_id id;
} wsp_near_case;

bool wsp_find_near_case(wsp_case *history, wsp_near_case *found);
extern const char wsp_near_case_advice[];
/* For a case with no history, finding one is a fault. */
bool wsp_check_fresh_case(wsp_case *history);

/* An empty word is WSP_DONE. False for an unknown one. */
bool wsp_find_state(wsp_id word, wsp_act_state *state);
const char *wsp_state_name(wsp_act_state state);

/* Turns the records and the option `fix` into the workflow's acts and rights. */
bool wsp_finish_case(wsp_case *history);

/* What most functions start with: the catalog under all the call's options. NULL on failure. */
wsp_case *wsp_load(wsp_call *call, sqlite3_value *workflow, bool strangers);

/* The number of someone whom the catalog does not know; new if `add`, else maybe WSP_UNLISTED. */
int wsp_stranger_number(wsp_case *history, wsp_id id, bool add);

/* plan.c. Reads {"step": "user"}, called `what` in messages. Users who are not listed are refused
 * unless `strangers`. NULL on failure. */
int *wsp_read_plan(wsp_case *history, const char *json, const char *what, bool strangers);

bool wsp_case_denies(const wsp_case *history, int step, int user);

/* As stored; NULL text for -1. */
wsp_id wsp_user_cell(const wsp_case *history, int user);
wsp_id wsp_step_cell(const wsp_case *history, int step);
wsp_id wsp_constraint_cell(const wsp_case *history, int constraint);

/* cases.c: all the cases of a workflow in one pass, in flat memory, whatever indexes there are. */
typedef struct {
  wsp_catalog *catalog;
  sqlite3_stmt *statement; /* for the owner to finalize */
  bool has_row;
  bool has_list; /* wsp_cases lists this workflow's cases */
} wsp_case_stream;

/* Adds the cases whose ids nearly match another's. */
bool wsp_find_lookalike_cases(const wsp_catalog *catalog, wsp_ids *ids);

bool wsp_open_cases(wsp_case_stream *stream, wsp_catalog *catalog);
/* Reads the next case's rows, or one row that names no case. False at the end and on failure. Sets
 * `audited` to whether wsp_cases lists it, or with no list, whether it has assignments. */
bool wsp_next_case(wsp_case_stream *stream, wsp_case *history, bool *audited);

#endif
