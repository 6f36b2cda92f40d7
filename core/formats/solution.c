/* Reads what a SAT or pseudo-Boolean solver printed. */
#include "formats/scanner.h"
#include "model/problem.h"

/* Marks the true ones among the first `count` variables. Sets `closed` at a model's final 0. */
static bool read_values(wsp_scanner *scanner, uint64_t *values, int count, bool *closed) {
  while (!wsp_line_over(scanner)) {
    bool negated = *scanner->at == '-' || *scanner->at == '~';
    if (negated)
      scanner->at++;
    int variable = 0;
    if (!wsp_expect_number(scanner, *scanner->at == 'x' ? 'x' : '\0', "a variable", 0, INT32_MAX,
                           &variable))
      return false;
    /* Of several models, the last one counts. */
    if (*closed)
      wsp_clear(values, wsp_words_for(count + 1));
    *closed = variable == 0;
    if (variable <= count)
      (negated ? wsp_remove : wsp_add)(values, variable);
  }
  return true;
}

static wsp_outcome read_output(wsp_scanner *scanner, uint64_t *values, int count) {
  bool refuted = false, has_values = false, closed = false;
  while (wsp_next_line(scanner)) {
    if (wsp_accept(scanner, "v") || wsp_sees_number(scanner, '\0') || *scanner->at == '-') {
      has_values = true;
      if (!read_values(scanner, values, count, &closed))
        return WSP_UNKNOWN;
    } else {
      wsp_accept(scanner, "s");
      refuted |= wsp_accept(scanner, "unsatisfiable") || wsp_accept(scanner, "unsat");
    }
  }
  if (refuted == has_values)
    wsp_fail(scanner->context, WSP_INVALID, "the solver's output holds %s",
             refuted
                 ? "both a model and 's UNSATISFIABLE'"
                 : "neither a model ('v' lines) nor 's UNSATISFIABLE'; it may have been cut off");
  return !wsp_ok(scanner->context) ? WSP_UNKNOWN : refuted ? WSP_UNSAT : WSP_SAT;
}

wsp_answer wsp_read_solution(wsp_arena *arena, const wsp_workflow *workflow, const char *output) {
  wsp_answer unknown = {WSP_UNKNOWN, NULL, 0, 0};
  const wsp_problem *problem = wsp_lower(arena, workflow, false);
  if (!problem)
    return unknown;
  int64_t count = 0;
  for (size_t w = 0; w < wsp_domains_size(problem); w++)
    count += wsp_popcount(problem->domains[w]);
  if (count >= INT32_MAX / 2)
    wsp_fail(arena->context, WSP_INVALID, "the workflow is too large to have been exported");
  uint64_t *values = WSP_NEW(arena, uint64_t, count / 64 + 1);
  int *plan = wsp_empty_plan(arena, wsp_plan_size(workflow));
  if (!plan)
    return unknown;
  wsp_scanner scanner = wsp_scan(arena->context, output);
  wsp_outcome outcome = read_output(&scanner, values, (int)count);
  if (outcome != WSP_SAT)
    return (wsp_answer){outcome, NULL, 0, 0};
  /* The CNF may give a step several users. Taking the first keeps steps together and apart. */
  for (int step = 0, variable = 1; step < problem->step_count; step++) {
    WSP_EACH_BIT(user, wsp_domain(problem, step), problem->user_words) {
      if (wsp_has(values, variable++) && plan[step] == WSP_NOBODY)
        plan[step] = user;
    }
  }
  wsp_faults faults = {0};
  if (wsp_check(arena, workflow, plan, &faults) && faults.count > 0) {
    wsp_text fault = wsp_text_in(arena);
    wsp_say_fault(&fault, workflow, plan, faults.items);
    wsp_fail(arena->context, WSP_INVALID,
             "the solver's model is not a valid plan (is it for this export, and whole?): %s",
             wsp_string(&fault));
  }
  return wsp_ok(arena->context) ? (wsp_answer){WSP_SAT, plan, 0, 0} : unknown;
}
