/* The ledger beside the rows of one case, as ids. Telling what has changed takes no workflow, so a
 * write that changes no act passes whatever state that is in.
 *
 * An entry is *held* while a row stands for it. The table wsp_ledger_rows lists those, each with
 * its row's own sequence, or *place*. Where a table goes by arrival, it has the row's key too. It
 * also lists the entries that are *kept*: they count with no row, and have an empty key. */
#ifndef WSP_LEDGER_H
#define WSP_LEDGER_H

#include "guard/act_table.h"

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
  wsp_id key;   /* of its row, if that goes by arrival */
  bool matched; /* with an entry, or with a row */

  unsigned form;     /* for a row: its table's */
  bool ordered;      /* for a row: its table has a sequence, or goes by arrival */
  bool may_rest;     /* for a claim: it is a row that has been reset, and need not count */
  const char *fault; /* for a row: why it cannot be read, or NULL */
  int64_t entry;     /* its sequence in the ledger */
  bool held, is_kept, is_dropped, ends;
  bool judged; /* for a row: it is the earlier round of an act that was */
} wsp_kept_act;

typedef WSP_LIST(wsp_kept_act) wsp_kept_acts;

/* A row of a table of cases. */
typedef struct {
  wsp_kept_act opening; /* with no step */
  wsp_id decider, word;
  wsp_meaning meaning;
} wsp_case_row;

typedef struct {
  wsp_call *call;
  const char *database;
  wsp_kept_acts rows, entries;
  WSP_LIST(wsp_case_row) case_rows;
  const char *facts;      /* JSON for new entries; if NULL, they repeat the last one's */
  const char *last_facts; /* of the latest entry that has been read */
  int64_t last_entry;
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
  WSP_KEPT_FORM_OR_JUDGED,
  WSP_KEPT_ARRIVAL,
  WSP_KEPT_KEY,
  WSP_KEPT_DECIDER_OR_FACTS,
  WSP_KEPT_SOURCE,
  WSP_KEPT_IS_ENTRY
};
#define WSP_ROW_COLUMNS                                                                            \
  "workflow, case_id, sequence, step, user, state, on_behalf_of, acting, form, arrival, row_key, " \
  "decider"
#define WSP_ENTRY_COLUMNS                                                                          \
  "workflow, case_id, place, step, user, state, on_behalf_of, entry NOT NULL, judged, sequence, "  \
  "row_key, facts, source, 1"

/* kept_case.c. Adds the query's current row, unless it is no act. */
bool wsp_read_kept_act(wsp_kept_case *kept, sqlite3_stmt *query, const char *source);
/* Adds the case's entries, and its rows in one table. */
bool wsp_read_kept_case(wsp_kept_case *kept, const char *table, wsp_id workflow, wsp_id case_id);

static inline bool wsp_needs_right(wsp_act_state state) {
  return state == WSP_DONE || state == WSP_CLAIMED || wsp_is_a_no(state);
}

/* Whether they have the same step and people. */
bool wsp_same_doer(const wsp_kept_act *a, const wsp_kept_act *b);
/* Whether the row has the entry's act. A claim also stands for a release: it then *rests*. */
bool wsp_has_same_act(const wsp_kept_act *row, const wsp_kept_act *entry);
bool wsp_has_same_place(const wsp_kept_act *a, const wsp_kept_act *b);
/* The step of the last yes or no of the row's user; NULL text if there is none. */
wsp_id wsp_last_step_of(const wsp_kept_case *kept, const wsp_kept_act *row);
/* An act that no row is to hold, in the same case as `beside` and from the same table. */
wsp_kept_act wsp_rowless_act(const wsp_kept_act *beside, wsp_act_state state, wsp_id step,
                             wsp_id user, wsp_id principal);
/* Pairs the held entries with rows that are the same in their table, their act and their place. It
 * first sorts the rows by place, with those that have none last. */
void wsp_match_rows(wsp_kept_case *kept);

/* ledger.c, which writes. */
/* Adds an entry for the row, which holds it. */
bool wsp_enter_row(wsp_kept_case *kept, wsp_kept_act *row, bool judged);
/* The same, before all other entries. */
bool wsp_enter_first(wsp_kept_case *kept, wsp_kept_act *row);
bool wsp_enter_end(wsp_kept_case *kept, const wsp_kept_act *last);
/* For a change of facts that shows only when the `next` row comes. */
bool wsp_enter_change(wsp_kept_case *kept, const wsp_kept_act *next, bool judged);
/* Gives facts to the case's entries that were loaded with none. */
bool wsp_enter_loaded_facts(const wsp_kept_case *kept, sqlite3_value *workflow,
                            sqlite3_value *case_id);
bool wsp_hold_entry(wsp_kept_case *kept, wsp_kept_act *entry, const wsp_kept_act *row);
/* It goes on counting, with no row. */
bool wsp_keep_entry(wsp_kept_case *kept, wsp_kept_act *entry);
bool wsp_set_entry_facts(const wsp_kept_case *kept, int64_t entry);
/* For an entry whose row has gone or changed. A claim or a skip that still stands is released. */
bool wsp_let_entry_go(wsp_kept_case *kept, int index, bool judged);
bool wsp_drop_entry(wsp_kept_case *kept, wsp_kept_act *entry);
bool wsp_move_entry(wsp_kept_case *kept, wsp_kept_act *entry, const char *source);

#endif
