/* wsp_audit: one row per case, produced as the cases are read. */
#include "functions/functions.h"

enum { REASON_COLUMN = 2 };

typedef struct {
  wsp_case_stream cases;
  int *hint;
  wsp_arena mark;
} audit;

static bool more_verdicts(wsp_output *output) {
  static const char *const statuses[] = {"complete", "open", "stuck", "violated"};
  audit *state = output->state;
  wsp_call *call = output->call;
  wsp_arena_rewind(&call->arena, &state->mark);
  wsp_case history;
  bool audited;
  if (!wsp_next_case(&state->cases, &history, &audited))
    return false;
  wsp_standing standing;
  /* Finding out why a case is stuck takes many searches, so that is done only when asked. */
  wsp_text reason = wsp_text_in(&call->arena);
  if (audited && wsp_finish_case(&history) &&
      wsp_judge_case(&call->arena, &history.workflow, &call->options.settings, state->hint,
                     &standing, output->columns_used & wsp_bit(REASON_COLUMN) ? &reason : NULL))
    wsp_add_row(output,
                (wsp_id[]){history.id, wsp_text_id(statuses[standing]), wsp_text_id(reason.bytes)});
  return true;
}

static void produce_audit(wsp_output *output, sqlite3_value **arguments) {
  wsp_call *call = output->call;
  wsp_model *model = wsp_load_model(call, arguments[0], true);
  audit *state = output->state = WSP_NEW(&call->arena, audit, 1);
  if (!model || !state)
    return;
  output->statement = &state->cases.statement;
  output->more = more_verdicts;
  wsp_open_cases(&state->cases, model);
  state->hint = wsp_empty_plan(&call->arena, model->workflow->step_count);
  state->mark = call->arena;
}

const wsp_table_function wsp_audit_function = {"wsp_audit",
                                               {"case_id", "status", "reason"},
                                               {"workflow", "options"},
                                               WSP_SOLVING,
                                               produce_audit};
