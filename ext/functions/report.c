/* wsp_report. */
#include "functions/functions.h"

static void append_entry(wsp_call *call, sqlite3_str *json, const wsp_stored_case *stored,
                         const wsp_act *act) {
  bool is_pair = act->principal != act->user;
  sqlite3_str_appendall(json, is_pair ? "[" : "");
  wsp_append_json(call, json, wsp_user_cell(stored, act->user));
  if (is_pair) {
    sqlite3_str_appendall(json, ",");
    wsp_append_json(call, json, wsp_user_cell(stored, act->principal));
    sqlite3_str_appendall(json, "]");
  }
}

static void append_plan(wsp_call *call, sqlite3_str *json, const wsp_stored_case *stored,
                        const int *plan) {
  const char *joint = "";
  wsp_acts acts = {0};
  sqlite3_str_appendall(json, plan ? "{" : "null");
  for (int step = 0; plan && step < stored->catalog->steps.list.count; step++) {
    acts.count = 0;
    if (!wsp_list_seats(&call->arena, &stored->the_case.workflow, plan, step, step, &acts) ||
        acts.count == 0)
      continue;
    bool is_list = acts.count > 1 || wsp_needs_several(stored->catalog->terms, step);
    sqlite3_str_appendall(json, joint);
    wsp_append_json(call, json, wsp_text_id(stored->the_case.workflow.step_names[step]));
    sqlite3_str_appendall(json, is_list ? ":[" : ":");
    for (int i = 0; i < acts.count; i++) {
      sqlite3_str_appendall(json, i ? "," : "");
      append_entry(call, json, stored, &acts.items[i]);
    }
    sqlite3_str_appendall(json, is_list ? "]" : "");
    joint = ",";
  }
  sqlite3_str_appendall(json, plan ? "}" : "");
}

static void append_counters(const wsp_call *call, sqlite3_str *json) {
  const wsp_counters *counters = &call->context.counters;
  sqlite3_str_appendf(json, ",\"memory_bytes\":%lld,\"solves\":%lld",
                      (long long)call->context.memory_peak, (long long)counters->solves);
  if (call->options.settings.engine == WSP_ENGINE_ITERATIVE)
    sqlite3_str_appendf(json,
                        ",\"users_considered\":%lld,\"patterns\":%lld,\"n_w\":%lld,\"n_u\":%lld",
                        (long long)counters->users_considered, (long long)counters->patterns,
                        (long long)counters->barren_users, (long long)counters->useless_users);
  else
    sqlite3_str_appendf(json, ",\"nodes\":%lld,\"conflicts\":%lld,\"threads_started\":%lld",
                        (long long)counters->nodes, (long long)counters->conflicts,
                        (long long)counters->threads_started);
}

/* A limit is a result here, not an error. Returns the option that set it, or NULL. */
static const char *lift_limits(wsp_context *context) {
  const char *limit = context->status == WSP_TIME_LIMIT     ? "timeout_ms"
                      : context->status == WSP_MEMORY_LIMIT ? "memory_mb"
                                                            : NULL;
  if (limit)
    context->status = WSP_OK;
  wsp_set_limits(context, 0, 0);
  return limit;
}

static void run_report(wsp_call *call, sqlite3_context *context, sqlite3_value **arguments) {
  static const char *const statuses[] = {"unknown", "sat", "unsat"};
  const wsp_settings *settings = &call->options.settings;
  double started = wsp_now();
  const wsp_stored_case *stored = wsp_load_routes(call, arguments[0], false, WSP_ONE_ROUTE);
  double loaded = wsp_now();
  wsp_answer answer =
      stored ? wsp_solve(&call->arena, &stored->the_case.workflow, settings) : (wsp_answer){0};
  double solved = wsp_now();
  const char *limit = lift_limits(&call->context);
  sqlite3_str *json = sqlite3_str_new(call->db);
  sqlite3_str_appendf(json, "{\"status\":\"%s\",\"plan\":", statuses[answer.outcome]);
  append_plan(call, json, stored, answer.plan);
  if (limit)
    sqlite3_str_appendf(json, ",\"limit\":\"%s\"", limit);
  if (settings->goal != WSP_ANY_PLAN && answer.plan)
    sqlite3_str_appendf(json, ",\"objective\":%.15g,\"bound\":%.15g,\"optimal\":%s",
                        answer.objective, answer.bound, limit ? "false" : "true");
  sqlite3_str_appendf(json, ",\"engine\":\"%s\",\"load_ms\":%.3f,\"solve_ms\":%.3f",
                      settings->engine == WSP_ENGINE_ITERATIVE ? "iterative" : "auto",
                      (loaded - started) * 1000, (solved - loaded) * 1000);
  append_counters(call, json);
  sqlite3_str_appendall(json, "}");
  wsp_result_string(call, context, json);
}

const wsp_scalar wsp_report_function = {"wsp_report", 1,          2,   SQLITE_INNOCUOUS,
                                        WSP_PLANNING, run_report, NULL};
