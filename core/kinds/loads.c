#include "kinds/loads.h"

/* So that every sum of weights fits an int, with room to spare. */
enum { HEAVIEST_SCOPE = 1000000000 };

wsp_open_load wsp_add_up_loads(const wsp_scope *scope) {
  wsp_open_load open = {0};
  for (int i = 0; i < scope->size; i++) {
    int64_t size = wsp_size_at(scope->workflow, scope->constraint, scope->positions[i]);
    if (scope->users[i] != WSP_NOBODY) {
      scope->loads[scope->users[i]] += size;
    } else if (size > 0) {
      open.total += size;
      open.largest = WSP_MAX(open.largest, size);
      open.divisor = wsp_common_divisor(open.divisor, size);
      open.count++;
    }
  }
  return open;
}

void wsp_clear_loads(const wsp_scope *scope) {
  for (int i = 0; i < scope->size; i++)
    if (scope->users[i] != WSP_NOBODY)
      scope->loads[scope->users[i]] = 0;
}

static bool keep_weighty_steps(wsp_lowering *lowering, wsp_weighing *weighing) {
  wsp_rule *rule = &lowering->rule;
  int *weights = WSP_NEW(lowering->arena, int, rule->size), kept = 0;
  int *steps = WSP_NEW(lowering->arena, int, rule->size);
  int *actors = lowering->actors == rule->steps ? steps : WSP_NEW(lowering->arena, int, rule->size);
  if (!actors)
    return false;
  for (int i = 0; i < rule->size; i++) {
    int64_t size = wsp_size_of(lowering->problem->workflow, lowering->actors[i]);
    if (size == 0)
      continue;
    weights[kept] = (int)(size / weighing->unit);
    steps[kept] = rule->steps[i];
    actors[kept++] = lowering->actors[i];
  }
  rule->steps = steps;
  rule->size = kept;
  lowering->actors = actors;
  weighing->weights = weighing->total > kept ? weights : NULL;
  return true;
}

bool wsp_weigh_steps(wsp_lowering *lowering, wsp_weighing *weighing) {
  const wsp_workflow *workflow = lowering->problem->workflow;
  *weighing = (wsp_weighing){WSP_UNIT, lowering->rule.size, NULL};
  if (!workflow->sizes)
    return true;
  int64_t unit = 0, total = 0;
  for (int i = 0; i < lowering->rule.size; i++) {
    unit = wsp_common_divisor(unit, wsp_size_of(workflow, lowering->actors[i]));
    total += wsp_size_of(workflow, lowering->actors[i]);
  }
  weighing->total = 0;
  if (unit == 0)
    return true;
  if (total / unit > HEAVIEST_SCOPE)
    return wsp_fail(lowering->arena->context, WSP_INVALID,
                    "the sizes in constraint '%s' add up to over %d times their greatest common "
                    "divisor; round them",
                    lowering->constraint->name, HEAVIEST_SCOPE);
  *weighing = (wsp_weighing){unit, (int)(total / unit), NULL};
  return keep_weighty_steps(lowering, weighing);
}

bool wsp_emit_load(wsp_lowering *lowering, wsp_rule_type type, int bound, const int *weights,
                   const wsp_links *own) {
  const wsp_rule_loads loads = {weights, own ? *own : (wsp_links){0}};
  wsp_lowering weighed = *lowering;
  weighed.rule.loads = WSP_COPY(lowering->arena, wsp_rule_loads, &loads, 1);
  return weighed.rule.loads && wsp_emit(&weighed, type, bound);
}

void wsp_say_load_bound(wsp_text *text, const wsp_constraint *constraint) {
  if (!wsp_is_personal(constraint)) {
    wsp_say_amount(text, wsp_common_bound(constraint));
    return;
  }
  wsp_print(text, "their %s", constraint->load->fact_name);
  if (constraint->load->common < 0)
    return;
  wsp_put(text, " (or else ");
  wsp_say_amount(text, constraint->load->common);
  wsp_put(text, ")");
}
