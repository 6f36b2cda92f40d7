/* One claim, or one row that needs no right, on its way to a verdict. */
#ifndef WSP_CLAIM_H
#define WSP_CLAIM_H

#include "functions/catalog_cache.h"
#include "read/sampler.h"

typedef struct {
  wsp_id case_id, step_id, user_id;
  wsp_act_state state; /* WSP_FIXED for a claim */
  bool explains;
  bool allowed;
  wsp_refusal refusal; /* only if it explains */
  wsp_stored_case stored;
  wsp_sampler sampler;
} wsp_claim;

/* judge.c. Sets the rest from the ids, `state` and `explains`. False on failure, and if it would be
 * quicker to read the whole company, which leaves the call sound. */
bool wsp_judge(wsp_cached *loaded, wsp_claim *claim);

/* verdict.c. NULL if the claim is allowed. */
const char *wsp_refusal_message(wsp_claim *claim);
sqlite3_str *wsp_write_verdict(wsp_claim *claim);

#endif
