#include "read/history.h"

#include <stdlib.h>
#include <string.h>

enum { HISTORY_STEP = 2, HISTORY_USER, HISTORY_DETAIL };

static const char *const state_names[] = {[WSP_DONE] = "done",
                                          [WSP_CLAIMED] = "claimed",
                                          [WSP_SKIPPED] = "skipped",
                                          [WSP_REOPENED] = "reopened"};

wsp_case wsp_start_case(wsp_catalog *catalog, wsp_id id) {
  return (wsp_case){.catalog = catalog,
                    .id = id,
                    .workflow = *catalog->workflow,
                    .strangers.arena = &catalog->call->arena,
                    .user_names = catalog->user_names};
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

static bool read_state(wsp_row *row, wsp_act_state *state) {
  wsp_id word;
  return wsp_optional_id(row, HISTORY_DETAIL, &word) &&
         (wsp_find_state(word, state) ||
          wsp_row_fault(row, "unknown state '%s'; use done, claimed, skipped or reopened",
                        word.text));
}

void wsp_read_assignment(wsp_row *row, void *state) {
  wsp_case *history = state;
  wsp_catalog *catalog = history->catalog;
  wsp_record record = {.step = wsp_cell_step(catalog, row, HISTORY_STEP), .number = WSP_UNLISTED};
  if (!read_state(row, &record.state))
    return;
  if (record.state != WSP_SKIPPED)
    record.number = wsp_cell_user(catalog, row, HISTORY_USER, &record.user);
  else if (!wsp_optional_id(row, HISTORY_USER, &record.user) ||
           (record.user.text && !wsp_row_fault(row, "a skipped step has no user; set it to NULL")))
    return;
  if (record.step < 0 || record.number == WSP_FAULTY)
    return;
  record.user = record.number >= 0 ? catalog->users.list.items[record.number]
                                   : wsp_copy_id(&row->call->arena, record.user);
  (void)WSP_PUSH(&row->call->arena, &history->records, record);
}

void wsp_read_case_user(wsp_row *row, void *state) {
  wsp_case *history = state;
  history->has_case_users = true;
  int step = wsp_cell_step(history->catalog, row, HISTORY_STEP);
  int user = wsp_cell_listed_user(history->catalog, row, HISTORY_USER);
  int64_t allowed = 0;
  if (wsp_value_whole(row->call, wsp_cell(row, HISTORY_DETAIL), 0, 1, &allowed) != WSP_PRESENT)
    wsp_row_fault(row, "'allowed' must be 1 for a grant or 0 for a denial");
  else if (step >= 0 && user >= 0)
    (void)WSP_PUSH(&row->call->arena, allowed ? &history->grants : &history->denials,
                   (wsp_link){user, step});
}

bool wsp_read_case(wsp_case *history) {
  wsp_catalog *catalog = history->catalog;
  return wsp_scan_case(catalog->call, WSP_ASSIGNMENTS, catalog->id, history->id,
                       wsp_read_assignment, history) &&
         wsp_scan_case(catalog->call, WSP_CASE_USERS, catalog->id, history->id, wsp_read_case_user,
                       history) &&
         (history->records.count || history->has_case_users || wsp_check_fresh_case(history));
}

static uint64_t *widened(wsp_arena *arena, const wsp_workflow *workflow, const uint64_t *sets,
                         int words) {
  uint64_t *wider =
      sets ? WSP_NEW(arena, uint64_t, (size_t)workflow->step_count * (size_t)words) : NULL;
  for (int step = 0; wider && step < workflow->step_count; step++)
    wsp_assign(WSP_ROW(wider, step, words), WSP_ROW(sets, step, workflow->user_words),
               workflow->user_words);
  return wider;
}

static bool make_room_for_strangers(wsp_case *history) {
  wsp_arena *arena = &history->catalog->call->arena;
  wsp_workflow wider = history->workflow;
  wider.user_count += history->strangers.list.count + 64;
  wider.user_words = wsp_words_for(wider.user_count);
  wider.rights = widened(arena, &history->workflow, wider.rights, wider.user_words);
  wider.away = widened(arena, &history->workflow, wider.away, wider.user_words);
  const char **names = WSP_NEW(arena, const char *, wider.user_count);
  if (!names)
    return false;
  for (int user = 0; user < wider.user_count; user++)
    names[user] = user < history->workflow.user_count ? wider.user_names[user] : "";
  wider.user_names = history->user_names = names;
  history->workflow = wider;
  return true;
}

int wsp_stranger_number(wsp_case *history, wsp_id id, bool add) {
  int first = history->catalog->users.list.count;
  int at = add ? wsp_add_id(&history->strangers, id) : wsp_find_id(&history->strangers, id);
  if (at < 0 || (first + at == history->workflow.user_count && !make_room_for_strangers(history)))
    return WSP_UNLISTED;
  history->user_names[first + at] = history->strangers.list.items[at].text;
  return first + at;
}

/* Earlier rounds go last. Within a step, done comes before claimed and that before skipped. */
static int compare_records(const void *left, const void *right) {
  const wsp_record *a = left, *b = right;
  int rounds = (a->state == WSP_REOPENED) - (b->state == WSP_REOPENED);
  if (rounds || a->step != b->step)
    return rounds ? rounds : a->step - b->step;
  if (a->state != b->state)
    return (int)a->state - (int)b->state;
  return a->user.text && b->user.text ? strcmp(a->user.text, b->user.text) : 0;
}

const wsp_record *wsp_only_record(const wsp_case *history) {
  for (int i = 1; i < history->records.count; i++)
    if (compare_records(&history->records.items[0], &history->records.items[i]) != 0)
      return NULL;
  return history->has_case_users ? NULL : history->records.items;
}

static void report_rivals(const wsp_case *history, const wsp_record *a, const wsp_record *b) {
  wsp_call *call = history->catalog->call;
  wsp_data_fault(call, "wsp_assignments",
                 "wsp_assignments: step '%s' of case '%s' is %s by '%s' and also %s%s; keep one "
                 "row, and mark an earlier round as reopened",
                 history->workflow.step_names[a->step], history->id.text, state_names[a->state],
                 a->user.text, state_names[b->state],
                 b->user.text ? wsp_format(call, " by '%s'", b->user.text) : "");
}

static void make_acts(wsp_case *history) {
  wsp_record *records = history->records.items;
  const wsp_record *last = NULL;
  for (int i = 1; i < history->records.count; i++) {
    if (compare_records(&records[i - 1], &records[i]) > 0) {
      qsort(records, (size_t)history->records.count, sizeof *records, compare_records);
      break;
    }
  }
  for (int i = 0; i < history->records.count; i++) {
    const wsp_record *record = &records[i];
    bool earlier_round = record->state == WSP_REOPENED;
    if (last && compare_records(last, record) == 0)
      continue;
    if (last && last->step == record->step && !earlier_round) {
      /* A claim is over once the step is done, whoever did it. */
      if (last->state != WSP_DONE || record->state != WSP_CLAIMED)
        report_rivals(history, last, record);
      continue;
    }
    last = record;
    wsp_act act = {record->state, record->step, record->number};
    if (act.user < 0 && record->user.text)
      act.user = wsp_stranger_number(history, record->user, true);
    if (act.user >= 0 || act.state == WSP_SKIPPED)
      (void)WSP_PUSH(&history->catalog->call->arena, &history->workflow.acts, act);
  }
}

static bool add_users_at(const wsp_link_list *pairs, int step, uint64_t *set) {
  bool any = false;
  for (int i = 0; i < pairs->count; i++) {
    if (pairs->items[i].target == step) {
      wsp_add(set, pairs->items[i].user);
      any = true;
    }
  }
  return any;
}

static void adjust_rights(wsp_case *history) {
  const wsp_catalog *catalog = history->catalog;
  wsp_workflow *workflow = &history->workflow;
  wsp_arena *arena = &catalog->call->arena;
  int words = workflow->user_words;
  workflow->rights = WSP_COPY(arena, uint64_t, workflow->rights, wsp_rights_size(workflow));
  if (workflow->away)
    workflow->away = WSP_COPY(arena, uint64_t, workflow->away, wsp_rights_size(workflow));
  uint64_t *own = WSP_NEW(arena, uint64_t, words), *denied = WSP_NEW(arena, uint64_t, words);
  for (int step = 0; denied && step < workflow->step_count; step++) {
    wsp_assign(own, WSP_ROW(catalog->granted, step, words), words);
    wsp_clear(denied, words);
    bool granted = add_users_at(&history->grants, step, own);
    if (!add_users_at(&history->denials, step, denied) && !granted)
      continue;
    if (catalog->denied)
      wsp_unite(denied, WSP_ROW(catalog->denied, step, words), words);
    wsp_settle_rights(catalog, workflow, step, own, denied);
  }
}

bool wsp_finish_case(wsp_case *history) {
  wsp_call *call = history->catalog->call;
  if (history->grants.count || history->denials.count)
    adjust_rights(history);
  make_acts(history);
  const char *json = call->options.fix;
  const int *fixed = json ? wsp_read_plan(history, json, "option 'fix'", false) : NULL;
  const bool *skipped = fixed ? wsp_skipped_steps(&call->arena, &history->workflow) : NULL;
  for (int step = 0; skipped && step < history->workflow.step_count; step++) {
    if (fixed[step] != WSP_NOBODY && skipped[step])
      return wsp_refuse(call, "option 'fix': case '%s' skips step '%s'; leave it out",
                        history->id.text, history->workflow.step_names[step]);
    if (fixed[step] != WSP_NOBODY)
      (void)WSP_PUSH(&call->arena, &history->workflow.acts,
                     (wsp_act){WSP_FIXED, step, fixed[step]});
  }
  return wsp_call_ok(call);
}

wsp_case *wsp_load(wsp_call *call, sqlite3_value *workflow, bool strangers) {
  wsp_catalog *catalog = wsp_load_catalog(call, workflow, strangers);
  wsp_case *history = WSP_NEW(&call->arena, wsp_case, 1);
  if (!catalog || !history)
    return NULL;
  *history = wsp_start_case(catalog, call->options.case_id);
  if (history->id.text)
    wsp_read_case(history);
  /* A long search should not keep writers waiting. */
  wsp_release_snapshot(call->connection);
  return wsp_call_ok(call) && wsp_finish_case(history) ? history : NULL;
}

bool wsp_case_denies(const wsp_case *history, int step, int user) {
  for (int i = 0; i < history->denials.count; i++)
    if (history->denials.items[i].user == user && history->denials.items[i].target == step)
      return true;
  return false;
}

wsp_id wsp_user_cell(const wsp_case *history, int user) {
  const wsp_ids *users = &history->catalog->users;
  if (user < 0)
    return (wsp_id){0};
  return user < users->list.count ? users->list.items[user]
                                  : history->strangers.list.items[user - users->list.count];
}

wsp_id wsp_step_cell(const wsp_case *history, int step) {
  return step < 0 ? (wsp_id){0} : history->catalog->steps.list.items[step];
}

wsp_id wsp_constraint_cell(const wsp_case *history, int constraint) {
  return constraint < 0 ? (wsp_id){0} : history->catalog->constraints.list.items[constraint];
}
