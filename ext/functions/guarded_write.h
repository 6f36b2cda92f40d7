/* One case that a write to a guarded table has touched, on its way to being accepted or refused. */
#ifndef WSP_GUARDED_WRITE_H
#define WSP_GUARDED_WRITE_H

#include "functions/claim.h"
#include "guard/changes.h"

typedef struct {
  wsp_call *call;
  sqlite3_context *context;
  const char *table, *database;
  unsigned form;
  wsp_write_event event;
  bool updating;
  const char *refusal;
  int code;

  /* Of the case at hand. */
  wsp_id workflow, case_id;
  wsp_kept_case kept;
  wsp_cached loaded; /* its catalog is NULL until it is needed */
} wsp_guarded_write;

/* Keeps the first refusal. Returns whether this is one. */
static inline bool wsp_refuse_write(wsp_guarded_write *write, const char *refusal, int code) {
  if (refusal && !write->refusal) {
    write->refusal = refusal;
    write->code = code;
  }
  return refusal != NULL;
}

/* guarded_acts.c. All return false on failure, and the last two on a refusal too. */
bool wsp_load_for_write(wsp_guarded_write *write);
/* Reads the case as the ledger has it, into the claim's `stored`. Unless `about` is NULL, the
 * claim's act has its step and user. */
bool wsp_read_standing(wsp_guarded_write *write, const wsp_kept_act *about, wsp_claim *claim);
/* Enters a change of facts that such a reading has found. */
void wsp_enter_found_change(wsp_guarded_write *write, const wsp_kept_act *beside,
                            const wsp_claim *claim);
bool wsp_check_row(wsp_guarded_write *write, const wsp_kept_act *row);
/* Enters the act in the ledger if it is allowed. */
bool wsp_judge_row(wsp_guarded_write *write, wsp_kept_act *row);

/* guarded_rows.c and guarded_cases.c: for a table of acts, and for a table of cases. */
void wsp_look_at_acts(wsp_guarded_write *write);
void wsp_look_at_case_row(wsp_guarded_write *write);

#endif
