/* The ledger beside the rows of one case, as ids. Telling what has changed takes no workflow, so a
 * write that changes no act passes whatever state that is in.
 *
 * An entry is *held* while a row stands for it. The table wsp_ledger_rows lists those, each with
 * its row's own sequence, or *place*. */
#ifndef WSP_LEDGER_H
#define WSP_LEDGER_H

#include "host/statements.h"

/* A row of a guarded table, or an entry. Ids that are empty have NULL text. */
typedef struct wsp_kept_act {
  wsp_id workflow, case_id, step, user, principal;
  wsp_act_state state;
  const char *source;
  wsp_id place;          /* as text */
  int place_type;        /* SQLite's */
  double real_place;     /* text would round it */
  bool placed, is_timed; /* its place can be read, and is a time */
  wsp_sequence sequence;
  bool matched; /* with an entry, or with a row */

  bool ordered;      /* for a row: its table has a sequence */
  const char *fault; /* for a row: why it cannot be read, or NULL */
  int64_t entry;     /* its sequence in the ledger */
  bool held, ends;
  bool judged; /* for a row: it is the earlier round of an act that was */
} wsp_kept_act;

typedef WSP_LIST(wsp_kept_act) wsp_kept_acts;

typedef struct {
  wsp_call *call;
  const char *database;
  wsp_kept_acts rows, entries;
  const char *facts; /* JSON for new entries; if NULL, they repeat the last one's */
} wsp_kept_case;

/* What a query gives for an act. For a row, `flag` is whether it is an act at all; for an entry,
 * whether it is held. */
enum {
  WSP_KEPT_WORKFLOW,
  WSP_KEPT_CASE,
  WSP_KEPT_PLACE,
  WSP_KEPT_STEP,
  WSP_KEPT_USER,
  WSP_KEPT_STATE,
  WSP_KEPT_PRINCIPAL,
  WSP_KEPT_FLAG,
  WSP_KEPT_ORDERED_OR_JUDGED,
  WSP_KEPT_ARRIVAL,
  WSP_KEPT_SOURCE,
  WSP_KEPT_IS_ENTRY
};
#define WSP_ROW_COLUMNS                                                                            \
  "workflow, case_id, sequence, step, user, state, on_behalf_of, acting, ordered, arrival"
#define WSP_ENTRY_COLUMNS                                                                          \
  "workflow, case_id, place, step, user, state, on_behalf_of, entry NOT NULL, judged, sequence, "  \
  "source, 1"

/* kept_case.c. Adds the query's current row, unless it is no act. */
bool wsp_read_kept_act(wsp_kept_case *kept, sqlite3_stmt *query, const char *source);
/* Adds the case's entries, and its rows in one table. */
bool wsp_read_kept_case(wsp_kept_case *kept, const char *table, wsp_id workflow, wsp_id case_id);

static inline bool wsp_needs_right(wsp_act_state state) {
  return state == WSP_DONE || state == WSP_CLAIMED || wsp_is_a_no(state);
}

/* Whether they have the same step and people. */
bool wsp_same_doer(const wsp_kept_act *a, const wsp_kept_act *b);
/* Pairs the held entries with rows that are the same in their table, their act and their place. It
 * first sorts the rows by place, with those that have none last. */
void wsp_match_rows(wsp_kept_case *kept);

/* ledger.c, which writes. The first makes the tables if need be, and the second has triggers keep
 * users from writing to the ledger. */
bool wsp_make_ledger(wsp_call *call, const char *database);
bool wsp_seal_ledger(wsp_call *call, const char *database);
/* Adds an entry for the row, which holds it. */
bool wsp_enter_row(wsp_kept_case *kept, wsp_kept_act *row, bool judged);
bool wsp_enter_end(wsp_kept_case *kept, const wsp_kept_act *last);
/* For a change of facts that shows only when the `next` row comes. */
bool wsp_enter_change(wsp_kept_case *kept, const wsp_kept_act *next, bool judged);
/* Gives facts to the case's entries that were loaded with none. */
bool wsp_enter_loaded_facts(const wsp_kept_case *kept, sqlite3_value *workflow,
                            sqlite3_value *case_id);
bool wsp_hold_entry(wsp_kept_case *kept, wsp_kept_act *entry, const wsp_kept_act *row);
/* For an entry whose row has gone or changed. A claim or a skip that still stands is released. */
bool wsp_let_entry_go(wsp_kept_case *kept, int index, bool judged);
bool wsp_drop_entry(wsp_kept_case *kept, wsp_kept_act *entry);
bool wsp_move_entry(wsp_kept_case *kept, wsp_kept_act *entry, const char *source);

#endif
