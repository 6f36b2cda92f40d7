/* Reads the rows that belong to a case. */
#include "read/history.h"

enum { HISTORY_STEP = 2, HISTORY_USER, HISTORY_DETAIL };

static const char *const state_names[] = {[WSP_DONE] = "done",
                                          [WSP_CLAIMED] = "claimed",
                                          [WSP_SKIPPED] = "skipped",
                                          [WSP_REOPENED] = "reopened"};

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

static bool read_state(wsp_row *row, wsp_act_state *state) {
  wsp_id word;
  return wsp_optional_id(row, HISTORY_DETAIL, &word) &&
         (wsp_find_state(word, state) ||
          wsp_row_fault(row, "unknown state '%s'; use done, claimed, skipped or reopened",
                        word.text));
}

/* Someone who has acted may be in no other table. Negative after a fault. */
static int cell_person(wsp_stored_case *history, wsp_row *row, int column) {
  wsp_id id;
  int user = wsp_cell_user(history->catalog, row, column, &id);
  return user == WSP_UNLISTED ? wsp_stranger_number(history, id, true) : user;
}

void wsp_read_assignment(wsp_row *row, void *state) {
  wsp_stored_case *history = state;
  wsp_act act = {.step = wsp_cell_step(history->catalog, row, HISTORY_STEP), .user = WSP_NOBODY};
  wsp_id user;
  if (!read_state(row, &act.state))
    return;
  bool sound =
      act.state != WSP_SKIPPED
          ? (act.user = cell_person(history, row, HISTORY_USER)) >= 0
          : wsp_optional_id(row, HISTORY_USER, &user) &&
                (!user.text || wsp_row_fault(row, "a skipped step has no user; set it to NULL"));
  if (sound && act.step >= 0)
    (void)WSP_PUSH(&row->call->arena, &history->facts.records, (wsp_record){act});
}

void wsp_read_case_user(wsp_row *row, void *state) {
  wsp_stored_case *history = state;
  history->has_case_users = true;
  int step = wsp_cell_step(history->catalog, row, HISTORY_STEP);
  int user = wsp_cell_listed_user(history->catalog, row, HISTORY_USER);
  int64_t allowed = 0;
  if (wsp_value_whole(row->call, wsp_cell(row, HISTORY_DETAIL), 0, 1, &allowed) != WSP_PRESENT)
    wsp_row_fault(row, "'allowed' must be 1 for a grant or 0 for a denial");
  else if (step >= 0 && user >= 0)
    (void)WSP_PUSH(&row->call->arena,
                   allowed ? &history->facts.policy.grants : &history->facts.policy.denials,
                   (wsp_link){user, step});
}
