/* wsp_audit: one row per case, produced as the cases are read. */
#include "functions/functions.h"

enum { REASON_COLUMN = 2 };

typedef struct {
  wsp_call *call;
  wsp_case_stream cases;
  const char *fault; /* the first in the case at hand */
  wsp_ids lookalikes;
  const char **lookalike_faults;
  int *hint;
  wsp_arena mark;
} audit;

static void note_fault(void *data, bool error, const char *table, const char *message) {
  (void)table;
  audit *state = data;
  if (error && !state->fault)
    state->fault = wsp_format(state->call, "%s", message);
}

static void judge_case(wsp_output *output, wsp_stored_case *history) {
  static const char *const statuses[] = {"complete", "open", "stuck", "violated"};
  audit *state = output->state;
  wsp_call *call = output->call;
  int lookalike = history->id.text ? wsp_find_id(&state->lookalikes, history->id) : -1;
  if (lookalike >= 0 && !state->fault)
    state->fault = state->lookalike_faults[lookalike];
  if (!state->fault)
    wsp_finish_case(history);
  if (state->fault) {
    wsp_add_row(output, (wsp_id[]){history->id, wsp_text_id("faulty"), wsp_text_id(state->fault)});
    return;
  }
  /* Finding out why a case is stuck takes many searches, so that is done only when asked. */
  bool explains = output->columns_used & wsp_bit(REASON_COLUMN);
  wsp_text reason = wsp_text_in(&call->arena);
  wsp_standing standing;
  if (!wsp_judge_case(&call->arena, &history->facts.workflow, &call->options.settings, state->hint,
                      &standing, explains ? &reason : NULL))
    return;
  if (explains && standing == WSP_CASE_STUCK)
    wsp_say_awaited(&call->arena, &reason, &history->facts, &call->options.settings);
  wsp_add_row(output,
              (wsp_id[]){history->id, wsp_text_id(statuses[standing]), wsp_text_id(reason.bytes)});
}

static bool more_verdicts(wsp_output *output) {
  audit *state = output->state;
  wsp_arena_rewind(&output->call->arena, &state->mark);
  state->fault = NULL;
  wsp_stored_case history;
  bool audited;
  if (!wsp_next_case(&state->cases, &history, &audited))
    return false;
  if (audited)
    judge_case(output, &history);
  return true;
}

/* The stream sees one id at a time, so these few cases are first read as a claim would read them.
 */
static void read_lookalikes(audit *state, wsp_catalog *catalog) {
  int count = state->lookalikes.list.count;
  state->lookalike_faults = WSP_NEW(&state->call->arena, const char *, count);
  for (int i = 0; i < count && wsp_call_ok(state->call); i++) {
    wsp_stored_case history = wsp_start_case(catalog, state->lookalikes.list.items[i]);
    state->fault = NULL;
    wsp_read_case(&history);
    state->lookalike_faults[i] = state->fault;
  }
}

static void produce_audit(wsp_output *output, sqlite3_value **arguments) {
  wsp_call *call = output->call;
  wsp_catalog *catalog = wsp_load_catalog(call, arguments[0], true);
  audit *state = output->state = WSP_NEW(&call->arena, audit, 1);
  if (!catalog || !state)
    return;
  *state = (audit){.call = call, .lookalikes.arena = &call->lasting};
  output->statement = &state->cases.statement;
  output->more = more_verdicts;
  if (!wsp_open_cases(&state->cases, catalog) ||
      !wsp_find_lookalike_cases(catalog, &state->lookalikes))
    return;
  call->on_finding = note_fault;
  call->linter = state;
  read_lookalikes(state, catalog);
  state->hint = wsp_empty_plan(&call->arena, 2 * catalog->workflow->step_count);
  state->mark = call->arena;
}

const wsp_table_function wsp_audit_function = {"wsp_audit",
                                               {"case_id", "status", "reason"},
                                               {"workflow", "options"},
                                               WSP_SOLVING,
                                               produce_audit,
                                               NULL};
