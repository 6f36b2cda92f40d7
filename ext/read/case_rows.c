/* Reads the rows that belong to a case. */
#include "read/on_demand.h"
#include "read/stored_case.h"

/* Counted from the step's column, which wsp_history has one further on than the others. */
enum { ACT_USER = 1, ACT_DETAIL, ACT_PRINCIPAL };
enum { AFTER_CASE = 2 };

static const char *const state_names[] = {
    [WSP_DONE] = "done",         [WSP_CLAIMED] = "claimed",     [WSP_SKIPPED] = "skipped",
    [WSP_REOPENED] = "reopened", [WSP_REJECTED] = "rejected",   [WSP_RELEASED] = "released",
    [WSP_RETURNED] = "returned", [WSP_CANCELLED] = "cancelled", [WSP_CHANGED] = "changed"};

const char wsp_state_advice[] =
    "use done, claimed, released, skipped, reopened, rejected, returned, cancelled or changed";

bool wsp_state_says_no(wsp_act_state state) {
  return state == WSP_REJECTED || state >= WSP_RETURNED;
}

const char *wsp_state_name(wsp_act_state state) {
  return state_names[state];
}

bool wsp_find_state(wsp_id word, wsp_act_state *state) {
  for (int i = 0; word.text && i < WSP_COUNT_OF(state_names); i++) {
    *state = (wsp_act_state)i;
    if (state_names[i] && wsp_is_word(word.text, (size_t)word.length, state_names[i]))
      return true;
  }
  *state = WSP_DONE;
  return !word.text || wsp_is_word(word.text, (size_t)word.length, "");
}

static bool read_state(wsp_row *row, int column, wsp_act_state *state) {
  wsp_id word;
  if (!wsp_optional_id(row, column, &word))
    return false;
  bool known = wsp_find_state(word, state);
  if (row->table == WSP_HISTORY)
    return known || wsp_row_fault(row, "unknown state '%s'; %s", word.text, wsp_state_advice);
  if (wsp_state_says_no(*state))
    return wsp_row_fault(row, "only wsp_history can have the state '%s', since it takes an order",
                         word.text);
  return (known && *state != WSP_RELEASED) ||
         wsp_row_fault(row, "unknown state '%s'; use done, claimed, skipped or reopened",
                       word.text);
}

static int cell_in_directory(wsp_on_demand *directory, wsp_row *row, int column) {
  wsp_id id;
  int person = wsp_cell_id(row, column, &id) ? wsp_meet_id(directory, id) : WSP_FAULTY;
  const char *advice = wsp_misspelt_user(directory, person);
  if (advice)
    wsp_row_fault(row, "%s", advice);
  return person;
}

int wsp_cell_person(wsp_stored_case *stored, wsp_row *row, int column) {
  if (stored->directory)
    return cell_in_directory(stored->directory, row, column);
  wsp_id id;
  int user = wsp_cell_user(stored->catalog, row, column, &id);
  return user == WSP_UNLISTED ? wsp_stranger_number(stored, id, true) : user;
}

bool wsp_heeds_user(const wsp_stored_case *stored, const wsp_act *act) {
  if (act->state == WSP_RELEASED)
    return act->step >= 0 && wsp_needs_several(stored->catalog->terms, act->step);
  return act->state != WSP_SKIPPED && act->state != WSP_CHANGED;
}

static bool read_people(wsp_stored_case *stored, wsp_row *row, int first, wsp_act *act) {
  wsp_id user, principal;
  if (!wsp_optional_id(row, first + ACT_PRINCIPAL, &principal) ||
      !wsp_optional_id(row, first + ACT_USER, &user))
    return false;
  bool needs_user = wsp_act_pins(act) || wsp_is_a_no(act->state) ||
                    (act->state == WSP_REOPENED && row->table == WSP_ASSIGNMENTS);
  if (!needs_user && !user.text && !principal.text)
    return true;
  if (!wsp_heeds_user(stored, act))
    return act->state == WSP_RELEASED ||
           wsp_row_fault(row, "a %s %s has no %s; set it to NULL", wsp_state_name(act->state),
                         act->state == WSP_CHANGED ? "row" : "step",
                         user.text ? "user" : "'on_behalf_of'");
  act->user = wsp_cell_person(stored, row, first + ACT_USER);
  act->principal = principal.text ? wsp_cell_person(stored, row, first + ACT_PRINCIPAL) : act->user;
  return act->user >= 0 && act->principal >= 0;
}

const char *wsp_keep_time_cell(wsp_call *call, sqlite3_value *cell) {
  wsp_digits unused;
  wsp_id time;
  bool is_kept = call->options.looks_back && sqlite3_value_type(cell) == SQLITE_TEXT &&
                 wsp_value_id(call, cell, unused, &time) == WSP_PRESENT;
  return is_kept ? WSP_COPY(&call->arena, char, time.text, time.length + 1) : NULL;
}

static bool read_act(wsp_stored_case *stored, wsp_row *row, int first, wsp_sequence sequence) {
  const char *at = sequence.unit == WSP_TIME_IN_WORDS
                       ? wsp_keep_time_cell(row->call, wsp_cell(row, AFTER_CASE))
                       : NULL;
  wsp_act act = wsp_userless_act(WSP_DONE, 0);
  bool sound = read_state(row, first + ACT_DETAIL, &act.state);
  if (wsp_state_has_step(act.state))
    act.step = wsp_cell_step(stored->catalog, row, first);
  return sound && read_people(stored, row, first, &act) && act.step >= 0 &&
         WSP_PUSH(&row->call->arena, &stored->the_case.records, (wsp_record){act, sequence, at});
}

/* In a table of tasks, a claim has no time of finishing yet. */
static bool place_claim_last(wsp_stored_case *stored, wsp_row *row, wsp_sequence *sequence) {
  wsp_act_state state = WSP_DONE;
  if (!read_state(row, AFTER_CASE + 1 + ACT_DETAIL, &state) || state != WSP_CLAIMED)
    return false;
  *sequence = wsp_after_all_rows(wsp_cell_step(stored->catalog, row, AFTER_CASE + 1));
  return true;
}

static void read_history_row(wsp_stored_case *stored, wsp_row *row) {
  const wsp_sequence *before = stored->the_case.before;
  wsp_sequence sequence;
  stored->the_case.ordered = true;
  wsp_presence presence =
      wsp_value_sequence(row->call, wsp_cell(row, AFTER_CASE), &sequence, &stored->scales);
  if (presence != WSP_PRESENT &&
      !(presence == WSP_ABSENT && place_claim_last(stored, row, &sequence)))
    stored->has_faulty_row = !wsp_row_fault(row, "'sequence' must be a number or an ISO 8601 time");
  else if (!before || wsp_compare_sequences(sequence, *before) <= 0) /* a tie may be a fault */
    stored->has_faulty_row |= !read_act(stored, row, AFTER_CASE + 1, sequence);
}

static void read_case_user(wsp_stored_case *stored, wsp_row *row) {
  wsp_policy *policy = &stored->the_case.policy;
  stored->has_case_users = true;
  int step = wsp_cell_step(stored->catalog, row, AFTER_CASE);
  int user = stored->directory ? cell_in_directory(stored->directory, row, AFTER_CASE + ACT_USER)
                               : wsp_cell_listed_user(stored->catalog, row, AFTER_CASE + ACT_USER);
  int64_t allowed = 0;
  if (wsp_value_whole(row->call, wsp_cell(row, AFTER_CASE + ACT_DETAIL), 0, 1, &allowed) !=
      WSP_PRESENT)
    wsp_row_fault(row, "'allowed' must be 1 for a grant or 0 for a denial");
  else if (step >= 0 && user >= 0)
    (void)WSP_PUSH(&row->call->arena, allowed ? &policy->grants : &policy->denials,
                   (wsp_link){user, step});
  /* One who has left is still awaited, or their leaving would do for their approval. */
  if (allowed && step >= 0 && user != WSP_FAULTY && wsp_terms_of(policy->terms, step).needs_all &&
      (user = wsp_cell_person(stored, row, AFTER_CASE + ACT_USER)) >= 0)
    (void)WSP_PUSH(&row->call->arena, &stored->the_case.required, (wsp_link){user, step});
}

static void read_waiver(wsp_stored_case *stored, wsp_row *row) {
  wsp_id name;
  int constraint =
      wsp_cell_id(row, AFTER_CASE, &name) ? wsp_cell_constraint(stored->catalog, row, name) : -1;
  if (constraint >= 0)
    (void)WSP_PUSH(&row->call->arena, &stored->the_case.waivers, constraint);
}

void wsp_read_case_row(wsp_row *row, void *state) {
  wsp_stored_case *stored = state;
  stored->has_assignments |= row->table == WSP_ASSIGNMENTS;
  if (row->table == WSP_ASSIGNMENTS)
    read_act(stored, row, AFTER_CASE, (wsp_sequence){0});
  else if (row->table == WSP_HISTORY)
    read_history_row(stored, row);
  else if (row->table == WSP_CASE_USERS)
    read_case_user(stored, row);
  else if (row->table == WSP_LEDGER)
    wsp_read_entry(stored, row);
  else if (row->table == WSP_WAIVERS)
    read_waiver(stored, row);
  else
    wsp_read_decision(stored, row);
}
