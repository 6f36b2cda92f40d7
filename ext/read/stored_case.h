/* A case as it is read from the tables. All of it lives in the call's `arena`, so that a loop over
 * cases can rewind that. */
#ifndef WSP_STORED_CASE_H
#define WSP_STORED_CASE_H

#include "read/catalog.h"

/* An entry of wsp_ledger. Its record's sequence is that of its row, if it is `placed`. */
typedef struct {
  wsp_record record;
  int64_t arrival;
  const char *facts; /* of one that is settled, if the call looks back and there are any */
  bool placed, ends;
  bool is_round; /* it is an earlier round in wsp_assignments, and no event */
  bool is_spare; /* it is a claim that is taken from its row, unless the case goes by arrival */
} wsp_entry;

typedef struct {
  wsp_catalog *catalog;
  wsp_id id; /* NULL text for no case */
  wsp_case the_case;
  bool has_assignments, has_case_users; /* `ordered` says that it has rows in wsp_history */
  bool has_decisions;
  bool by_arrival;     /* its history is its entries in the ledger's order, whatever their rows' */
  bool is_imported;    /* it has entries from a log */
  bool is_listed;      /* in wsp_cases, if that has been asked */
  bool has_faulty_row; /* in wsp_history */
  unsigned scales;     /* of its sequences */
  wsp_ids strangers;   /* users whom only this case knows, numbered after the catalog's */
  const char **user_names;         /* the workflow's */
  struct wsp_on_demand *directory; /* if not NULL, its records have these numbers for people */
  WSP_LIST(wsp_entry) entries;
  const char *kept_facts; /* of the last entry, if the workflow watches any; else NULL */
  int64_t last_arrival;
  wsp_act *judged; /* NULL, or an act whose people are to be renumbered with the records' */
  const wsp_act
      *offered; /* NULL, or the act that a guard is judging; other new rows do not count yet */
} wsp_stored_case;

/* case_ids.c. A case with no rows yet. */
wsp_stored_case wsp_start_case(wsp_catalog *catalog, wsp_id id);
/* Sets it in another catalog of its workflow. */
void wsp_move_case(wsp_stored_case *stored, wsp_catalog *catalog);

/* The number of someone whom the catalog does not know; new if `add`, else maybe WSP_UNLISTED. */
int wsp_stranger_number(wsp_stored_case *stored, wsp_id id, bool add);
/* Renumbers them, so that no result depends on the order of the rows. */
bool wsp_sort_strangers(wsp_stored_case *stored);

/* As stored; NULL text for -1. */
wsp_id wsp_user_cell(const wsp_stored_case *stored, int user);
wsp_id wsp_step_cell(const wsp_stored_case *stored, int step);
wsp_id wsp_constraint_cell(const wsp_stored_case *stored, int constraint);

static inline bool wsp_has_acts(const wsp_stored_case *stored) {
  return stored->has_assignments || stored->the_case.ordered;
}

/* case_rows.c. Reads a row of any table that is WSP_TELLS_OF_CASE. The state is the case. */
void wsp_read_case_row(wsp_row *row, void *state);

/* Someone who has acted may be in no other table. Negative after a fault. */
int wsp_cell_person(wsp_stored_case *stored, wsp_row *row, int column);

/* In a call that looks back: a copy of the cell, if that is text. Else NULL. */
const char *wsp_keep_time_cell(wsp_call *call, sqlite3_value *cell);

/* ledger.c. The second takes an imported act, done in its own name, as its sequence, step, user and
 * time, and is false if that takes the first. The third comes after all of the case's rows. */
void wsp_read_entry(wsp_stored_case *stored, wsp_row *row);
bool wsp_read_imported_entry(wsp_stored_case *stored, sqlite3_value **cells);
bool wsp_heed_ledger(wsp_stored_case *stored);

/* flows.c */
void wsp_read_decision(wsp_stored_case *stored, wsp_row *row);

/* An empty word is WSP_DONE. False for an unknown one. */
bool wsp_find_state(wsp_id word, wsp_act_state *state);
/* Whether it is one that only a history has, and that stays in force if its row is lost. */
bool wsp_state_says_no(wsp_act_state state);

static inline bool wsp_state_has_step(wsp_act_state state) {
  return state < WSP_CANCELLED;
}

/* For a row or an entry that has its state and step: whether its user counts, if it has one. */
bool wsp_heeds_user(const wsp_stored_case *stored, const wsp_act *act);
extern const char wsp_state_advice[];
const char *wsp_state_name(wsp_act_state state);

/* near_cases.c. Another stored case whose id nearly matches, unless wsp_cases lists both. */
typedef struct {
  wsp_table table;
  wsp_id id;
} wsp_near_case;

bool wsp_find_near_case(wsp_stored_case *stored, wsp_near_case *found);
extern const char wsp_near_case_advice[];
/* For a case with no history, finding one is a fault. */
bool wsp_check_fresh_case(wsp_stored_case *stored);

/* So it is for one with no decisions, since a lost decision lets a case go any way. */
bool wsp_check_undecided_case(wsp_stored_case *stored);
/* And where a step needs all, since a lost grant is an approval that nobody waits for. */
bool wsp_check_case_users(wsp_stored_case *stored);

/* plan.c. Reads {"step": "user"} or {"step": ["user", "principal"]}, called `what` in messages,
 * with an array of those for a step that needs several. Users who are not listed are refused unless
 * `strangers`. */
bool wsp_read_plan(wsp_stored_case *stored, const char *json, const char *what, bool strangers,
                   wsp_acts *plan);
/* The same for a workflow that is seated, by seat. NULL on failure. */
int *wsp_read_seated_plan(wsp_stored_case *stored, const char *json);

/* The option `route`. */
bool wsp_read_route(wsp_stored_case *stored);

/* stored_case.c. Reads the case's rows. If it has none, it must not look like another case. */
bool wsp_read_case(wsp_stored_case *stored);
/* The same for one case of a listing. Spells its id, and sets `audited`, as wsp_next_case would. */
bool wsp_read_listed_case(wsp_stored_case *stored, bool *audited);
/* The case's row, if it has just one. In an AFTER trigger, such a case is still fresh. */
const wsp_record *wsp_only_row(const wsp_stored_case *stored);

/* Turns the records and the options into the workflow's acts and rights. */
bool wsp_finish_case(wsp_stored_case *stored);
/* In place of that. */
bool wsp_review_case(wsp_stored_case *stored, const wsp_auditor *auditor, wsp_findings *findings);

/* For no case, but with the option `facts`. */
bool wsp_give_facts(wsp_stored_case *stored);
/* As a fault in the data. */
void wsp_report_fact_fault(const wsp_stored_case *stored);

/* What most functions start with: the case under all the call's options. NULL on failure. */
wsp_stored_case *wsp_load(wsp_call *call, sqlite3_value *workflow, bool strangers);

/* The same, with its routes chosen. */
wsp_stored_case *wsp_load_routes(wsp_call *call, sqlite3_value *workflow, bool strangers,
                                 wsp_route_choice choice);

/* cases.c: all the cases of a workflow in one pass, in flat memory, whatever indexes there are. */
typedef struct {
  wsp_catalog *catalog;
  sqlite3_stmt *statement; /* for the owner to finalize */
  bool has_row;
  bool has_list; /* wsp_cases lists this workflow's cases */
} wsp_case_stream;

/* Adds the cases whose ids nearly match another's. */
bool wsp_find_lookalike_cases(const wsp_catalog *catalog, wsp_ids *ids);

/* `only_running` needs a table of cases. */
bool wsp_open_cases(wsp_case_stream *stream, wsp_catalog *catalog, bool only_running);
/* Reads the next case's rows, or one row that names no case. False at the end and on failure. Sets
 * `audited` to whether wsp_cases lists it, or with no list, whether it has acts. */
bool wsp_next_case(wsp_case_stream *stream, wsp_stored_case *stored, bool *audited);

/* The function through which the imported entries of the case in hand arrive. */
void wsp_take_imported_entry(sqlite3_context *context, int count, sqlite3_value **values);

#endif
