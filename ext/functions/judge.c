/* Reads a claim's case, and has the core judge it: on the whole company, or on a growing sample. */
#include "functions/claim.h"

/* Reading one person by key costs about as much as reading this many in a row. */
enum { ROWS_PER_LOOKUP = 12 };

/* In an AFTER trigger the act's own row is there already, and is no history. */
static bool read_claimed_case(wsp_claim *claim, wsp_act *act) {
  wsp_stored_case *stored = &claim->stored;
  if (!wsp_read_case(stored))
    return false;
  if (claim->user_id.text && act->user == WSP_UNLISTED)
    act->user = wsp_stranger_number(stored, claim->user_id, false);
  const wsp_record *record = wsp_only_row(stored);
  bool only_own = record && (claim->state != WSP_FIXED ||
                             (record->act.step == act->step && record->act.user == act->user &&
                              wsp_inside_a_write(stored->catalog->call->db)));
  return !only_own || wsp_check_fresh_case(stored);
}

static bool find_principal(wsp_stored_case *stored, wsp_act *act) {
  wsp_catalog *catalog = stored->catalog;
  wsp_id id = catalog->call->options.principal;
  int principal = id.text ? wsp_named_user(catalog, id, "option 'on_behalf_of'") : act->user;
  act->principal =
      id.text && principal == WSP_UNLISTED ? wsp_stranger_number(stored, id, true) : principal;
  return wsp_call_ok(catalog->call);
}

static bool judge_act(wsp_catalog *catalog, wsp_claim *claim, int *hint) {
  wsp_call *call = catalog->call;
  wsp_case *the_case = &claim->stored.the_case;
  wsp_refusal *refusal = claim->explains ? &claim->refusal : NULL;
  wsp_act *act = &claim->refusal.act;
  claim->stored = wsp_start_case(catalog, claim->case_id);
  act->user = act->principal =
      claim->user_id.text ? wsp_named_user(catalog, claim->user_id, "the user") : WSP_NOBODY;
  if (!wsp_call_ok(call) || !read_claimed_case(claim, act))
    return false;
  /* A long search should not keep writers waiting, but a sample may have to read on. */
  if (!catalog->workflow->sample)
    wsp_release_snapshot(call->connection);
  if (claim->state != WSP_FIXED)
    return wsp_finish_case(&claim->stored) &&
           wsp_judge_fact(&call->arena, the_case, *act, &call->options.settings, refusal);
  return wsp_make_way_for(the_case, *act, refusal) && wsp_finish_case(&claim->stored) &&
         find_principal(&claim->stored, act) &&
         wsp_judge_claim(&call->arena, the_case, *act, &call->options.settings, hint, refusal);
}

static bool judge_on_samples(wsp_cached *loaded, wsp_claim *claim) {
  wsp_call *call = loaded->call;
  wsp_sampler *sampler = &claim->sampler;
  if (!wsp_start_sampler(sampler, loaded->catalog, claim->case_id, claim->refusal.act.step,
                         claim->user_id))
    return false;
  while (wsp_build_sample(sampler)) {
    claim->allowed = judge_act(&sampler->catalog, claim, NULL);
    if (!sampler->sample.doubted)
      return (claim->allowed || wsp_check_unlisted_holders(sampler)) && wsp_call_ok(call);
    if ((call->most_waste &&
         !wsp_has_more_rows(call, WSP_USERS, (int64_t)ROWS_PER_LOOKUP * sampler->admitted)) ||
        !wsp_widen_sample(sampler))
      break;
  }
  return false;
}

bool wsp_judge(wsp_cached *loaded, wsp_claim *claim) {
  wsp_catalog *catalog = loaded->catalog;
  int step = wsp_named_step(catalog, claim->step_id, "the step");
  claim->refusal.act = (wsp_act){claim->state, step, WSP_NOBODY, WSP_NOBODY};
  claim->allowed = false;
  if (step < 0)
    return false;
  if (!claim->case_id.text || (claim->state == WSP_FIXED && !claim->user_id.text)) {
    claim->stored = wsp_start_case(catalog, claim->case_id);
    wsp_refuse_act(&claim->refusal, catalog->workflow,
                   claim->user_id.text ? WSP_NO_CASE : WSP_NO_USER, -1);
    return true;
  }
  if (catalog->is_definition)
    return judge_on_samples(loaded, claim);
  claim->allowed = judge_act(catalog, claim, loaded->hint);
  return wsp_call_ok(loaded->call);
}
