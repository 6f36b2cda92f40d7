/* What the guard keeps beside a table of cases: the view wsp_cases, the further facts that it
 * watches (see read/case_table.c), and in wsp_ledger_cases a *mark* for each case that has been
 * opened. The last can be made anew from the rows and the ledger. */
#ifndef WSP_CASE_TABLE_H
#define WSP_CASE_TABLE_H

#include "guard/ledger.h"
#include "read/catalog.h"

/* A case's row as the guard last accepted it. */
typedef struct {
  const char *source; /* NULL if the case has not been opened */
  wsp_id key, word;
  wsp_meaning meaning; /* of the last word that was judged */
  bool is_running;
} wsp_case_mark;

static inline bool wsp_is_last_word(wsp_meaning meaning) {
  return meaning == WSP_APPROVAL || meaning == WSP_REJECTION || meaning == WSP_CANCELLATION;
}

/* The acts that a case's row stands for. The second is for a word that approves, rejects, returns
 * or cancels, and has no step. */
wsp_kept_act wsp_opening_act(const wsp_case_row *row, wsp_id step);
wsp_kept_act wsp_deciding_act(const wsp_case_row *row);
/* NULL text after refusing the call. `table` is the one that needs it. */
wsp_id wsp_opening_step_id(const wsp_catalog *catalog, const char *table);

/* The query of the view wsp_cases; "" if none of the tables holds cases. */
const char *wsp_select_cases(const wsp_act_tables *tables);
/* Leaves no marks. */
bool wsp_make_case_notes(wsp_call *call, const char *database, const wsp_act_tables *tables);

/* In these, `act` names the case. */
wsp_case_mark wsp_read_case_mark(const wsp_kept_case *kept, const wsp_kept_act *act);
bool wsp_write_case_mark(const wsp_kept_case *kept, const wsp_kept_act *act, wsp_case_mark mark);
bool wsp_drop_case_mark(const wsp_kept_case *kept, const wsp_kept_act *act);
/* For any case, with a mark or without. */
bool wsp_note_case_ended(const wsp_kept_case *kept, const wsp_kept_act *act);

bool wsp_has_end_entry(const wsp_kept_case *kept);

#endif
