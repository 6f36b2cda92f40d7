/* wsp_solve, wsp_satisfiable, wsp_report, wsp_plans and wsp_candidates. */
#include "functions/functions.h"

void wsp_add_plan(wsp_output *output, const wsp_case *history, const int *plan, wsp_id lead) {
  int steps = history->workflow.step_count, running = 0;
  for (int step = 0; step < steps; step++)
    running += plan[step] != WSP_NOBODY;
  /* No rows would mean unsatisfiable, so a case that skips every step lists them with no user. */
  for (int step = 0; step < steps; step++) {
    wsp_id cells[] = {lead, wsp_step_cell(history, step), wsp_user_cell(history, plan[step])};
    if (plan[step] != WSP_NOBODY || running == 0)
      wsp_add_row(output, lead.text ? cells : cells + 1);
  }
}

static void produce_solution(wsp_output *output, sqlite3_value **arguments) {
  wsp_call *call = output->call;
  const wsp_case *history = wsp_load(call, arguments[0], false);
  if (!history)
    return;
  wsp_answer answer = wsp_solve(&call->arena, &history->workflow, &call->options.settings);
  if (answer.verdict == WSP_SAT)
    wsp_add_plan(output, history, answer.plan, (wsp_id){0});
}

const wsp_table_function wsp_solve_function = {
    "wsp_solve", {"step", "user"}, {"workflow", "options"}, WSP_PLANNING, produce_solution};

static void run_satisfiable(wsp_call *call, sqlite3_context *context, sqlite3_value **arguments) {
  call->options.settings.goal = WSP_ANY_PLAN;
  const wsp_case *history = wsp_load(call, arguments[0], false);
  if (history)
    sqlite3_result_int(
        context,
        wsp_solve(&call->arena, &history->workflow, &call->options.settings).verdict == WSP_SAT);
}

const wsp_scalar wsp_satisfiable_function = {
    "wsp_satisfiable", 1, 2, SQLITE_INNOCUOUS, WSP_PLANNING, run_satisfiable, NULL};

static void append_plan(wsp_call *call, sqlite3_str *json, const wsp_case *history,
                        const int *plan) {
  const char *joint = "";
  sqlite3_str_appendall(json, plan ? "{" : "null");
  for (int step = 0; plan && step < history->workflow.step_count; step++) {
    if (plan[step] == WSP_NOBODY)
      continue;
    sqlite3_str_appendall(json, joint);
    wsp_append_json(call, json, wsp_text_id(history->workflow.step_names[step]));
    sqlite3_str_appendall(json, ":");
    wsp_append_json(call, json, wsp_user_cell(history, plan[step]));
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
  const wsp_case *history = wsp_load(call, arguments[0], false);
  double loaded = wsp_now();
  wsp_answer answer =
      history ? wsp_solve(&call->arena, &history->workflow, settings) : (wsp_answer){0};
  double solved = wsp_now();
  const char *limit = lift_limits(&call->context);
  sqlite3_str *json = sqlite3_str_new(call->db);
  sqlite3_str_appendf(json, "{\"status\":\"%s\",\"plan\":", statuses[answer.verdict]);
  append_plan(call, json, history, answer.plan);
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

typedef struct {
  const wsp_case *history;
  wsp_plans *plans;
  wsp_digits number;
} plan_listing;

static bool more_plans(wsp_output *output) {
  plan_listing *listing = output->state;
  const int *plan = wsp_plans_next(listing->plans);
  wsp_id number = wsp_text_id(wsp_spell_number(listing->number, ++output->progress));
  number.integer = true;
  if (plan)
    wsp_add_plan(output, listing->history, plan, number);
  return plan != NULL;
}

static void produce_plans(wsp_output *output, sqlite3_value **arguments) {
  wsp_call *call = output->call;
  plan_listing *listing = output->state = WSP_NEW(&call->arena, plan_listing, 1);
  if (listing && (listing->history = wsp_load(call, arguments[0], false)))
    listing->plans =
        wsp_plans_start(&call->arena, &listing->history->workflow, &call->options.settings);
  output->more = more_plans;
}

const wsp_table_function wsp_plans_function = {"wsp_plans",
                                               {"plan", "step", "user"},
                                               {"workflow", "options"},
                                               WSP_ANALYSING | WSP_SLICES,
                                               produce_plans};

typedef struct {
  const wsp_case *history;
  const uint64_t *users; /* per step */
} candidate_listing;

/* A batch is a few words of the sets, so that memory does not grow with the rows. */
static bool more_candidates(wsp_output *output) {
  const candidate_listing *listing = output->state;
  const wsp_workflow *workflow = &listing->history->workflow;
  int64_t end = (int64_t)wsp_rights_size(workflow);
  for (; output->progress < end && output->cells.count < 1024; output->progress++) {
    wsp_id step = wsp_step_cell(listing->history, (int)(output->progress / workflow->user_words));
    WSP_EACH_IN_WORD(user, listing->users[output->progress],
                     (int)(output->progress % workflow->user_words) * 64) {
      wsp_add_row(output, (wsp_id[]){step, wsp_user_cell(listing->history, user.at)});
    }
  }
  return output->cells.count > 0;
}

static void produce_candidates(wsp_output *output, sqlite3_value **arguments) {
  wsp_call *call = output->call;
  candidate_listing *listing = output->state = WSP_NEW(&call->arena, candidate_listing, 1);
  if (listing && (listing->history = wsp_load(call, arguments[0], false)))
    listing->users =
        wsp_candidates(&call->arena, &listing->history->workflow, &call->options.settings);
  output->more = more_candidates;
  output->replayable = true;
}

const wsp_table_function wsp_candidates_function = {"wsp_candidates",
                                                    {"step", "user"},
                                                    {"workflow", "options"},
                                                    WSP_ANALYSING | WSP_SLICES,
                                                    produce_candidates};
