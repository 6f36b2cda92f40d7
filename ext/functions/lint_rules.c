/* The warnings of wsp_lint about a workflow that has no fault: what seems unintended in it. */
#include "functions/functions.h"

static void lint_staffing(wsp_call *call, const wsp_workflow *workflow) {
  const char *table = "wsp_authorizations";
  int words = workflow->user_words;
  const uint64_t *candidates = wsp_candidates(&call->arena, workflow, &call->options.settings);
  if (!candidates)
    return;
  bool satisfiable = !wsp_empty(candidates, words);
  if (!satisfiable)
    wsp_data_warning(call, "wsp_constraints",
                     "the workflow is unsatisfiable; wsp_explain says why");
  for (int step = 0; step < workflow->step_count; step++) {
    const uint64_t *rights = wsp_rights_of(workflow, step);
    const uint64_t *possible = satisfiable ? WSP_ROW(candidates, step, words) : rights;
    const char *name = workflow->step_names[step];
    if (wsp_empty(possible, words))
      wsp_data_warning(call, table, "step '%s' has no possible user", name);
    if (wsp_count(possible, words) == 1)
      wsp_data_warning(call, table, "step '%s' has only one possible user, '%s'", name,
                       workflow->user_names[wsp_next(possible, words, 0)]);
    WSP_EACH_BIT(user, rights, words) {
      if (!wsp_has(possible, user))
        wsp_data_warning(call, table, "no valid plan can use the right of '%s' to step '%s'",
                         workflow->user_names[user], name);
    }
  }
}

static void lint_constraints(wsp_call *call, const wsp_workflow *workflow) {
  wsp_ints idle = {0};
  wsp_idle_constraints(&call->arena, workflow, &idle);
  for (int i = 0; i < idle.count; i++)
    wsp_data_warning(call, "wsp_constraints",
                     "constraint '%s' can never bind: every plan within the rights meets it",
                     workflow->constraints.items[idle.items[i]].name);
}

static void lint_forgetting(wsp_call *call, const wsp_workflow *workflow) {
  const wsp_constraint *all = workflow->constraints.items;
  for (const wsp_constraint *one = all; one < all + workflow->constraints.count; one++) {
    const wsp_constraint *target = &all[one->target];
    for (int i = 0;
         one->kind == &wsp_forget && i < one->size && wsp_tick(&call->context, target->size); i++) {
      int at = 0;
      while (at < target->size && target->steps[at] != one->steps[i])
        at++;
      if (at == target->size || !(target->kind->traits & WSP_COUNTS_ROUNDS))
        wsp_data_warning(call, "wsp_constraints",
                         "constraint '%s' has no effect on step '%s', since '%s' does not count "
                         "its earlier rounds",
                         one->name, workflow->step_names[one->steps[i]], target->name);
    }
  }
}

static void lint_loans(const wsp_catalog *catalog, const wsp_link_list *loans) {
  const wsp_workflow *workflow = catalog->workflow;
  for (int c = 0; c < workflow->constraints.count; c++) {
    const wsp_constraint *constraint = &workflow->constraints.items[c];
    for (int i = 0; constraint->kind == &wsp_separation && i < loans->count &&
                    wsp_tick(&catalog->call->context, 10L * constraint->size);
         i++) {
      wsp_link loan = loans->items[i];
      int steps[2];
      if (wsp_loan_spans(&catalog->company, loan, constraint, steps))
        wsp_data_warning(catalog->call, "wsp_delegations",
                         "the rights of '%s' can cover both '%s' and '%s', which constraint '%s' "
                         "separates, since '%s' borrows them and counts as another person; use "
                         "wsp_deputies, where both people count",
                         workflow->user_names[loan.user], workflow->step_names[steps[1]],
                         workflow->step_names[steps[0]], constraint->name,
                         workflow->user_names[loan.target]);
    }
  }
}

void wsp_lint_rules(const wsp_catalog *catalog) {
  lint_staffing(catalog->call, catalog->workflow);
  lint_constraints(catalog->call, catalog->workflow);
  lint_forgetting(catalog->call, catalog->workflow);
  lint_loans(catalog, &catalog->company.delegations);
  lint_loans(catalog, &catalog->coming_delegations);
}
