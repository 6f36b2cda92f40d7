#include "cases/facts.h"
#include "model/loads.h"
#include <string.h>

static void note_fact_fault(wsp_arena *arena, wsp_case *the_case, const wsp_condition *condition,
                            int user) {
  enum { LONGEST_CONDITION_TOLD = 200 };
  wsp_text message = wsp_text_in(arena);
  if (the_case->fact_fault.message)
    return;
  int length = (int)strnlen(condition->text, LONGEST_CONDITION_TOLD);
  while (length > 0 && (condition->text[length] & 0xC0) == 0x80)
    length--;
  wsp_print(&message, "in the condition \"%.*s\", ", length, condition->text);
  wsp_owner owner = wsp_say_why_faulty(&message, condition, wsp_values_for(&the_case->facts, user));
  the_case->fact_fault = (wsp_fact_fault){wsp_string(&message), owner, user};
}

wsp_truth wsp_truth_in_case(wsp_arena *arena, wsp_case *the_case, const wsp_condition *condition,
                            int user) {
  wsp_truth truth = wsp_evaluate(condition, wsp_values_for(&the_case->facts, user));
  if (truth == WSP_IS_FAULTY)
    note_fact_fault(arena, the_case, condition, user);
  return truth;
}

/* A blank maximum could mean none or 0, and either guess could give a wrong answer. One who has
 * left has no row to mend. */
bool wsp_check_own_bound(wsp_arena *arena, wsp_case *the_case, const wsp_constraint *constraint,
                         int user) {
  wsp_value own = wsp_own_bound(&the_case->facts, constraint, user);
  bool may_be_blank = constraint->load->common >= 0 || wsp_is_least_load(constraint) ||
                      user >= the_case->workflow.listed_count;
  if (own.type == WSP_NULL_VALUE ? may_be_blank : wsp_amount_of(own, WSP_ROUND_DOWN) >= 0)
    return true;
  if (the_case->fact_fault.message)
    return false;
  wsp_text message = wsp_text_in(arena);
  wsp_print(&message, "constraint '%s' takes its bound from '%s', ", constraint->name,
            constraint->load->fact_name);
  if (own.type == WSP_NO_COLUMN) {
    wsp_put(&message, "but there is no such column; add it, or correct the argument");
  } else if (own.type == WSP_TWO_VALUES) {
    wsp_put(&message, "on which two rows disagree; keep one");
  } else if (own.type == WSP_NULL_VALUE) {
    wsp_put(&message, "which is empty; fill it in, or give the constraint a bound for such users");
  } else {
    wsp_put(&message, "which is ");
    wsp_say_value(&message, own);
    wsp_put(&message, "; make it a number, 0 or more");
  }
  the_case->fact_fault = (wsp_fact_fault){wsp_string(&message), WSP_OF_USER, user};
  return false;
}

static bool passes_over(const wsp_case *the_case, wsp_truth truth) {
  return truth == WSP_IS_FALSE || (truth == WSP_IS_UNKNOWN && the_case->hopeful);
}

bool wsp_is_passed_over(const wsp_case *the_case, int step) {
  const wsp_condition *condition = wsp_terms_of(the_case->policy.terms, step).condition;
  return condition && passes_over(the_case, wsp_evaluate(condition, wsp_values_for(&the_case->facts,
                                                                                   WSP_NOBODY)));
}

static void add_to_set(wsp_arena *arena, uint64_t **set, int words, int member) {
  if (*set || (*set = WSP_NEW(arena, uint64_t, words)))
    wsp_add(*set, member);
}

static void pass_over_steps(wsp_arena *arena, wsp_case *the_case) {
  int steps = the_case->workflow.step_count;
  int words = the_case->flow ? the_case->flow->point_words : wsp_words_for(steps);
  for (int step = 0; step < steps; step++) {
    const wsp_condition *condition = the_case->policy.terms->steps[step].condition;
    if (condition && wsp_tick(arena->context, 100) &&
        passes_over(the_case, wsp_truth_in_case(arena, the_case, condition, WSP_NOBODY)))
      add_to_set(arena, &the_case->decisions.passed_over, words, step);
  }
}

static void report_two_ways(wsp_arena *arena, wsp_case *the_case, int node, const int arcs[2]) {
  const wsp_flow *flow = the_case->flow;
  wsp_text message = wsp_text_in(arena);
  wsp_print(&message, "the conditions of two flows out of the exclusive node '%s' are true",
            flow->points[node].name);
  for (int i = 0; i < 2; i++) {
    int target = flow->arcs.items[arcs[i]].target;
    wsp_put(&message, i ? " and to " : ": to ");
    if (target == WSP_OUTSIDE)
      wsp_put(&message, "the end");
    else
      wsp_print(&message, "'%s'", flow->points[target].name);
  }
  wsp_put(&message, "; make them exclude each other, or add a decision");
  if (!the_case->fact_fault.message)
    the_case->fact_fault = (wsp_fact_fault){wsp_string(&message), WSP_OF_CASE, WSP_NOBODY};
}

static void find_rework(wsp_arena *arena, wsp_case *the_case, int node) {
  const wsp_flow *flow = the_case->flow;
  const wsp_ints *out = &flow->points[node].out;
  uint64_t *avoided = WSP_NEW(arena, uint64_t, flow->point_words);
  uint64_t *reached = WSP_NEW(arena, uint64_t, flow->point_words);
  if (!reached)
    return;
  wsp_add(avoided, node);
  for (int i = 0; i < out->count; i++)
    if (!wsp_walk_flow(arena, flow, flow->arcs.items[out->items[i]].target, avoided, reached))
      add_to_set(arena, &the_case->decisions.rework, flow->arc_words, out->items[i]);
}

/* The arcs that the conditions take, or none if the choice must wait. An inclusive one needs to
 * know of every arc, since to leave one out could leave out an approval. */
static wsp_ints choose_arcs(wsp_arena *arena, wsp_case *the_case, const wsp_point *node,
                            const wsp_flow_condition *conditions, int count) {
  wsp_ints taken = {0}, defaults = {0};
  bool unknown = false;
  for (const wsp_flow_condition *one = conditions; one < conditions + count; one++) {
    wsp_truth truth = one->condition
                          ? wsp_truth_in_case(arena, the_case, one->condition, WSP_NOBODY)
                          : WSP_IS_FALSE;
    unknown |= truth > WSP_IS_TRUE;
    if (truth == WSP_IS_TRUE || !one->condition)
      (void)WSP_PUSH(arena, one->condition ? &taken : &defaults, one->arc);
  }
  if (node->kind == WSP_INCLUSIVE && (unknown || count < node->out.count))
    return (wsp_ints){0};
  return taken.count > 0 || unknown ? taken : defaults;
}

static void decide_choice(wsp_arena *arena, wsp_case *the_case, int node,
                          const wsp_flow_condition *conditions, int count) {
  const wsp_flow *flow = the_case->flow;
  const wsp_point *own = &flow->points[node];
  wsp_decisions *decisions = &the_case->decisions;
  wsp_ints arcs = choose_arcs(arena, the_case, own, conditions, count);
  if (own->kind == WSP_EXCLUSIVE && arcs.count > 1) {
    report_two_ways(arena, the_case, node, arcs.items);
    arcs.count = 0;
  }
  wsp_start_decisions(arena, flow, decisions);
  for (int i = 0; i < arcs.count; i++)
    wsp_add_decision(arena, flow, decisions, arcs.items[i]);
  add_to_set(arena, &decisions->nodes, flow->point_words, node);
  add_to_set(arena, &decisions->by_facts, flow->point_words, node);
  if (arcs.count == 0)
    add_to_set(arena, &decisions->waiting, flow->point_words, node);
  if (own->kind == WSP_EXCLUSIVE && own->loops)
    find_rework(arena, the_case, node);
}

/* A decision that says what the facts say must not free the past from them. It needs no fact, so a
 * faulty one is no fault here. */
static void confirm_decision(wsp_arena *arena, wsp_case *the_case, int node,
                             const wsp_flow_condition *conditions, int count) {
  const wsp_flow *flow = the_case->flow;
  const wsp_point *own = &flow->points[node];
  wsp_decisions *decisions = &the_case->decisions;
  wsp_fact_fault fault = the_case->fact_fault;
  wsp_ints arcs = choose_arcs(arena, the_case, own, conditions, count);
  the_case->fact_fault = fault;
  int decided = 0, agreed = 0;
  WSP_EACH_BIT(arc, decisions->arcs, flow->arc_words) {
    decided += wsp_source_of(flow, arc) == node;
  }
  WSP_EACH(arc, &arcs)
    agreed += wsp_is_in(decisions->arcs, *arc);
  if (agreed != decided || agreed != arcs.count)
    return;
  add_to_set(arena, &decisions->by_facts, flow->point_words, node);
  if (own->kind == WSP_EXCLUSIVE && own->loops)
    find_rework(arena, the_case, node);
}

/* The stated decisions may be shared with another copy of the case. */
static void decide_choices(wsp_arena *arena, wsp_case *the_case) {
  const wsp_flow *flow = the_case->flow;
  const wsp_flow_condition *conditions = the_case->policy.terms->flow_conditions.items;
  int count = the_case->policy.terms->flow_conditions.count;
  wsp_decisions *decisions = &the_case->decisions;
  if (decisions->arcs) {
    decisions->nodes = WSP_COPY(arena, uint64_t, decisions->nodes, flow->point_words);
    decisions->arcs = WSP_COPY(arena, uint64_t, decisions->arcs, flow->arc_words);
  }
  for (int first = 0, end = 0; first < count && wsp_tick(arena->context, 100); first = end) {
    int node = wsp_source_of(flow, conditions[first].arc);
    while (end < count && wsp_source_of(flow, conditions[end].arc) == node)
      end++;
    if (wsp_is_in(decisions->nodes, node))
      confirm_decision(arena, the_case, node, conditions + first, end - first);
    else
      decide_choice(arena, the_case, node, conditions + first, end - first);
  }
}

static void leave_out_rules(wsp_arena *arena, wsp_case *the_case) {
  wsp_workflow *workflow = &the_case->workflow;
  wsp_constraint *own = NULL;
  the_case->stated_constraints = workflow->constraints.items;
  for (int i = 0; i < workflow->constraints.count; i++) {
    const wsp_condition *condition = workflow->constraints.items[i].condition;
    if (condition && wsp_lacks_a_fact(condition, the_case->facts.of_case) &&
        (own || (own = wsp_copy_constraints(arena, workflow))))
      own[i].size = 0;
  }
}

bool wsp_heed_facts(wsp_arena *arena, wsp_case *the_case) {
  the_case->workflow.facts = WSP_COPY(arena, wsp_facts, &the_case->facts, 1);
  if (the_case->ended && !the_case->amended)
    return wsp_ok(arena->context);
  pass_over_steps(arena, the_case);
  if (the_case->flow && the_case->policy.terms->flow_conditions.count)
    decide_choices(arena, the_case);
  leave_out_rules(arena, the_case);
  return wsp_ok(arena->context);
}

/* The principals that a plan could give to the step, or has to. */
static void find_people_to_weigh(const wsp_case *the_case, int step, uint64_t *users) {
  const wsp_workflow *workflow = &the_case->workflow;
  bool is_over = wsp_is_in(the_case->decisions.passed_over, step) ||
                 (wsp_find_act(workflow, step, WSP_DONE) &&
                  !(the_case->flow && the_case->flow->points[step].loops) &&
                  !the_case->policy.terms->steps[step].repeats);
  WSP_EACH(act, &workflow->acts)
    if (act->step == step && wsp_act_pins(act) && (!act->settled || act->stale))
      wsp_add(users, act->principal);
  if (is_over)
    return;
  wsp_unite(users, wsp_rights_of(workflow, step), workflow->user_words);
  for (int i = 0; workflow->deputies && i < workflow->deputies[step].pairs.count; i++)
    wsp_add(users, workflow->deputies[step].pairs.items[i].target);
  for (int user = 0; the_case->asks_of_everyone && user < workflow->listed_count; user++)
    wsp_add(users, user);
}

/* A load counts the actors too, and those who are absent may be waited for. */
static void check_own_bounds(wsp_arena *arena, wsp_case *the_case, const wsp_constraint *constraint,
                             uint64_t *users) {
  const wsp_workflow *workflow = &the_case->workflow;
  int words = workflow->user_words;
  wsp_clear(users, words);
  for (int i = 0; i < constraint->size && wsp_tick(arena->context, words + workflow->acts.count);
       i++) {
    int step = constraint->steps[i];
    if (wsp_is_in(the_case->decisions.passed_over, step))
      continue;
    wsp_unite(users, wsp_rights_of(workflow, step), words);
    if (workflow->away)
      wsp_unite(users, WSP_ROW(workflow->away, step, words), words);
    for (int at = 0; workflow->deputies && at < workflow->deputies[step].pairs.count; at++) {
      wsp_add(users, workflow->deputies[step].pairs.items[at].user);
      wsp_add(users, workflow->deputies[step].pairs.items[at].target);
    }
    WSP_EACH(act, &workflow->acts) {
      if (act->step != step || !wsp_act_pins(act))
        continue;
      wsp_add(users, act->user);
      wsp_add(users, act->principal);
    }
  }
  for (int user = 0;
       the_case->asks_of_everyone && constraint->size && user < workflow->listed_count; user++)
    wsp_add(users, user);
  WSP_EACH_BIT(user, users, words)
    if (!wsp_tick(arena->context, 20) || !wsp_check_own_bound(arena, the_case, constraint, user))
      return;
}

bool wsp_check_facts_of_people(wsp_arena *arena, wsp_case *the_case) {
  const wsp_workflow *workflow = &the_case->workflow;
  uint64_t *users = WSP_NEW(arena, uint64_t, workflow->user_words);
  WSP_EACH(constraint, &workflow->constraints) {
    if (users && wsp_is_personal(constraint))
      check_own_bounds(arena, the_case, constraint, users);
    if (!constraint->condition || !users)
      continue;
    wsp_clear(users, workflow->user_words);
    for (int i = 0; i < constraint->size; i++)
      find_people_to_weigh(the_case, constraint->steps[i], users);
    WSP_EACH_BIT(user, users, workflow->user_words) {
      if (!wsp_tick(arena->context, 20) ||
          wsp_truth_in_case(arena, the_case, constraint->condition, user) == WSP_IS_FAULTY)
        return wsp_ok(arena->context);
    }
  }
  return wsp_ok(arena->context);
}
