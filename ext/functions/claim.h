/* One claim, or one row that needs no right, on its way to a verdict. */
#ifndef WSP_CLAIM_H
#define WSP_CLAIM_H

#include "functions/catalog_cache.h"
#include "read/on_demand.h"

typedef struct {
  wsp_id case_id, step_id, user_id;
  wsp_act_state state; /* WSP_FIXED for a claim */
  bool explains;
  bool by_guard;   /* the case's past is what the ledger holds, and not yet its new rows */
  bool by_arrival; /* it goes by the ledger's order, even if it has no entries yet */
  bool allowed;
  wsp_refusal refusal;    /* only if it explains */
  wsp_stored_case stored; /* as it was judged */

  /* While it is judged on samples: the case by the directory's numbers. */
  wsp_on_demand directory;
  wsp_stored_case unsampled;
} wsp_claim;

/* judge.c. Sets the rest from the ids, `state`, `explains`, `by_guard` and `by_arrival`. False on
 * failure. */
bool wsp_judge(wsp_cached *loaded, wsp_claim *claim);

/* Whether the step has room for several claims. False also if there is no such step. */
bool wsp_claims_stand_side_by_side(const wsp_cached *loaded, wsp_id step_id);

/* verdict.c. NULL if the claim is allowed. */
const char *wsp_refusal_message(wsp_claim *claim);
sqlite3_str *wsp_write_verdict(wsp_claim *claim);

#endif
