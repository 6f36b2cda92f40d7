/* Reads a claim's case, and has the core judge it: on the whole company, or on a growing sample. */
#include "functions/claim.h"

/* Reading one person by key costs about as much as reading this many in a row. */
enum { ROWS_PER_LOOKUP = 12 };

/* `what` says where the id comes from. */
static int meet_named_user(wsp_on_demand *directory, wsp_id id, const char *what) {
  int person = wsp_meet_id(directory, id);
  const char *advice = wsp_misspelt_user(directory, person);
  if (advice)
    wsp_refuse(directory->people.catalog->call, "%s: %s", what, advice);
  return person;
}

/* In an AFTER trigger the act's own row is there already, and is no history. */
static bool check_if_fresh(wsp_stored_case *stored, wsp_act act) {
  const wsp_record *record = stored->offered ? NULL : wsp_only_row(stored);
  bool only_own = record && (act.state != WSP_FIXED ||
                             (record->act.step == act.step && record->act.user == act.user &&
                              wsp_inside_a_write(stored->catalog->call->db)));
  return !only_own || wsp_check_fresh_case(stored);
}

static wsp_stored_case start_claimed_case(wsp_catalog *catalog, const wsp_claim *claim) {
  wsp_stored_case stored = wsp_start_case(catalog, claim->case_id);
  stored.offered = claim->by_guard ? &claim->refusal.act : NULL;
  stored.by_arrival = claim->by_arrival;
  return stored;
}

static void read_first_sample(wsp_catalog *definition, wsp_claim *claim) {
  wsp_on_demand *directory = &claim->directory;
  wsp_id principal = definition->call->options.principal;
  wsp_act act = claim->refusal.act;
  claim->unsampled = start_claimed_case(definition, claim);
  claim->unsampled.directory = directory;
  if (!wsp_open_directory(directory, definition) || !wsp_read_case(&claim->unsampled))
    return;
  if (claim->user_id.text)
    act.user = act.principal = meet_named_user(directory, claim->user_id, "the user");
  if (principal.text)
    act.principal = meet_named_user(directory, principal, "option 'on_behalf_of'");
  if (wsp_call_ok(definition->call) && check_if_fresh(&claim->unsampled, act) &&
      wsp_start_sample(&directory->sampler, &claim->unsampled.the_case, act) && claim->user_id.text)
    wsp_check_claimant(directory, act);
}

/* Sets `stored` and the act's user from the people who have been read. */
static bool show_case(wsp_cached *loaded, wsp_claim *claim) {
  wsp_stored_case *stored = &claim->stored;
  wsp_act *act = &claim->refusal.act;
  bool sampled = loaded->catalog->is_definition;
  if (sampled) {
    *stored = claim->unsampled;
    if (!wsp_build_sample(&claim->directory) ||
        !wsp_show_case(&claim->directory.sampler, &stored->the_case))
      return false;
    wsp_move_case(stored, &claim->directory.catalog);
  } else {
    *stored = start_claimed_case(loaded->catalog, claim);
    stored->the_case.hint = loaded->hint;
  }
  act->user = act->principal = claim->user_id.text
                                   ? wsp_named_user(stored->catalog, claim->user_id, "the user")
                                   : WSP_NOBODY;
  stored->judged = act;
  if (sampled || !wsp_read_case(stored))
    return wsp_call_ok(loaded->call);
  if (claim->user_id.text && act->user == WSP_UNLISTED)
    act->user = act->principal =
        wsp_stranger_number(stored, claim->user_id, act->state != WSP_FIXED);
  check_if_fresh(stored, *act);
  /* A long search should not keep writers waiting. A sample may have to read on. */
  wsp_release_snapshot(loaded->call->connection);
  return wsp_call_ok(loaded->call);
}

static bool find_principal(wsp_stored_case *stored, wsp_act *act) {
  wsp_catalog *catalog = stored->catalog;
  wsp_id id = catalog->call->options.principal;
  if (id.text)
    act->principal = wsp_named_user(catalog, id, "option 'on_behalf_of'");
  if (id.text && act->principal == WSP_UNLISTED)
    act->principal = wsp_stranger_number(stored, id, true);
  return wsp_call_ok(catalog->call);
}

static wsp_verdict judge_on_people_read(wsp_cached *loaded, wsp_claim *claim) {
  wsp_case *the_case = &claim->stored.the_case;
  wsp_refusal *refusal = claim->explains ? &claim->refusal : NULL;
  wsp_act *act = &claim->refusal.act;
  bool sound = wsp_call_ok(loaded->call), sampled = sound && loaded->catalog->is_definition;
  wsp_needs *needs = sampled ? &claim->directory.sampler.needs : NULL;
  wsp_verdict verdict = WSP_REFUSED;
  if (sound && show_case(loaded, claim) && wsp_make_way_for(the_case, act, refusal) &&
      wsp_finish_case(&claim->stored) && find_principal(&claim->stored, act))
    verdict = wsp_judge_act(&loaded->call->arena, the_case, *act, refusal, needs);
  if (verdict == WSP_REFUSED && sampled && wsp_call_ok(loaded->call))
    wsp_check_unlisted_holders(&claim->directory);
  return loaded->call->wasteful ? WSP_NEEDS_PEOPLE : verdict;
}

/* Reads those who are needed by key, or everyone where that is quicker. */
static void read_more_people(wsp_cached *loaded, wsp_claim *claim) {
  wsp_call *call = loaded->call;
  wsp_on_demand *directory = &claim->directory;
  bool by_key =
      !call->most_waste ||
      wsp_has_more_rows(call, WSP_USERS, (int64_t)ROWS_PER_LOOKUP * directory->sampler.admitted);
  if (by_key && !wsp_widen_sample(&directory->sampler))
    wsp_refuse(call, "%s",
               directory->fault ? directory->fault
                                : "internal error: nothing is left to read; please report this");
  if (!by_key && (wsp_call_ok(call) || call->wasteful) && wsp_read_everyone(loaded) &&
      loaded->catalog->is_definition)
    read_first_sample(loaded->catalog, claim);
}

bool wsp_judge(wsp_cached *loaded, wsp_claim *claim) {
  int step = wsp_state_has_step(claim->state)
                 ? wsp_named_step(loaded->catalog, claim->step_id, "the step")
                 : 0;
  claim->refusal.intent = loaded->call->options.intent;
  claim->refusal.act = wsp_userless_act(claim->state, step);
  claim->allowed = false;
  if (step < 0)
    return false;
  if (!claim->case_id.text || (claim->state == WSP_FIXED && !claim->user_id.text)) {
    claim->stored = wsp_start_case(loaded->catalog, claim->case_id);
    wsp_refuse_act(&claim->refusal, loaded->catalog->workflow,
                   claim->user_id.text ? WSP_NO_CASE : WSP_NO_USER, -1);
    return true;
  }
  if (loaded->catalog->is_definition)
    read_first_sample(loaded->catalog, claim);
  wsp_verdict verdict;
  while ((verdict = judge_on_people_read(loaded, claim)) == WSP_NEEDS_PEOPLE)
    read_more_people(loaded, claim);
  claim->allowed = verdict == WSP_ALLOWED;
  return wsp_call_ok(loaded->call);
}

bool wsp_claims_stand_side_by_side(const wsp_cached *loaded, wsp_id step_id) {
  wsp_catalog *catalog = loaded->catalog;
  int step = catalog->terms && step_id.text ? wsp_find_id(&catalog->steps, step_id) : -1;
  return step >= 0 && wsp_needs_several(catalog->terms, step);
}
