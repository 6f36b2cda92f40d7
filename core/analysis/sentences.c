/* Constraints, acts and rights in words. */
#include "analysis/load_sentences.h"
#include "wsp.h"

enum { USERS_NAMED = 5, STEPS_NAMED = 12 };

/* A sentence says who may do at most this many steps; wsp_explain gives them all. */
enum { STEPS_IN_A_SENTENCE = 6 };

/* A list names at most `most` items and counts the rest, unless the rest would be just one. */
static int how_many_named(int count, int most) {
  return count <= most + 1 ? count : most;
}

/* Its further seats are left out. */
static wsp_ints stated_steps_among(wsp_arena *arena, const wsp_workflow *workflow, const int *steps,
                                   int count) {
  wsp_ints stated = {0};
  for (int i = 0; i < count; i++)
    if (steps[i] < wsp_stated_steps(workflow))
      (void)WSP_PUSH(arena, &stated, steps[i]);
  return stated;
}

static void say_steps(wsp_text *text, const wsp_workflow *workflow, const wsp_ints *steps,
                      bool mark_skipped) {
  int count = steps->count, named = how_many_named(count, STEPS_NAMED);
  for (int i = 0; i < named; i++) {
    wsp_put_joint(text, i, count);
    wsp_print(text, "'%s'", workflow->step_names[steps->items[i]]);
    if (mark_skipped && wsp_find_act(workflow, steps->items[i], WSP_SKIPPED))
      wsp_put(text, " (skipped)");
  }
  if (named < count)
    wsp_print(text, " and %d more", count - named);
}

static void say_facts_of_case(wsp_text *text, const wsp_workflow *workflow,
                              const wsp_condition *condition) {
  const char *joint = ", where";
  WSP_EACH_IN_WORD(fact, condition->facts[WSP_OF_CASE], 0) {
    wsp_print(text, "%s %s is ", joint, condition->names->names[WSP_OF_CASE][fact.at]);
    wsp_say_value(text, workflow->facts->of_case[fact.at]);
    joint = " and";
  }
}

void wsp_say_constraint(wsp_text *text, const wsp_workflow *workflow, int index) {
  const wsp_constraint *constraint = &workflow->constraints.items[index];
  const wsp_ints steps =
      stated_steps_among(text->arena, workflow, constraint->steps, constraint->size);
  wsp_print(text, "constraint '%s' says that step%s ", constraint->name,
            steps.count == 1 ? "" : "s");
  say_steps(text, workflow, &steps, true);
  wsp_put(text, " ");
  constraint->kind->say(text, constraint);
  wsp_say_load_figures(text, workflow, constraint);
  if (constraint->condition)
    say_facts_of_case(text, workflow, constraint->condition);
}

static void say_behalf(wsp_text *text, const wsp_workflow *workflow, int user, int principal) {
  if (principal != user)
    wsp_print(text, " on behalf of '%s'", workflow->user_names[principal]);
}

const char *wsp_misdeed_wording(const wsp_act *act) {
  static const char *const wordings[WSP_RELEASED] = {
      [WSP_SECOND_SAY] = "%U had a second say on %S",
      [WSP_NO_SAY] = "%U took back a say on %S without having had one",
      [WSP_OTHER_OPENER] = "%U did %S, though the case was opened for someone else",
      [WSP_OTHER_CANCELLER] = "%U cancelled the case without having opened it",
      [WSP_UNDOES_FINAL] = "the case was taken back, cancelled or changed after %S, which is final",
      [WSP_AFTER_THE_END] = "the case was changed or went on after its end",
      [WSP_FACTS_DIFFER] = "the facts of the case are no longer those on which it was decided",
      [WSP_ENDS_REJECTED] = "%U rejected the case at %S",
      [WSP_ENDS_CANCELLED] = "%U cancelled the case"};
  if (act->state == WSP_ENDS_CANCELLED && act->user == WSP_NOBODY)
    return "the case was cancelled";
  return wordings[act->state];
}

static void say_misdeed(wsp_text *text, const wsp_workflow *workflow, const wsp_act *act) {
  for (const char *at = wsp_misdeed_wording(act); *at; at++) {
    if (*at != '%')
      wsp_append(text, at, 1);
    else if (*++at == 'U')
      wsp_print(text, "'%s'", workflow->user_names[act->user]);
    else
      wsp_print(text, "step '%s'", workflow->step_names[act->step]);
  }
  say_behalf(text, workflow, act->user, act->principal);
}

void wsp_say_act(wsp_text *text, const wsp_workflow *workflow, const wsp_act *act) {
  static const char *const verbs[] = {
      [WSP_DONE] = " did step ",         [WSP_CLAIMED] = " has claimed step ",
      [WSP_SIGNED] = " did step ",       [WSP_REJECTED] = " rejected step ",
      [WSP_FIXED] = " would take step ", [WSP_REOPENED] = " did an earlier round of step ",
      [WSP_OUT_OF_TURN] = " took step ", [WSP_OFF_FLOW] = " took step "};
  const char *step = workflow->step_names[act->step];
  if (act->state == WSP_OFF_FLOW && act->user == WSP_NOBODY && !act->anonymous) {
    wsp_print(text, "the case cannot go on without step '%s', which it skips", step);
    return;
  }
  if (wsp_misdeed_wording(act)) {
    say_misdeed(text, workflow, act);
    return;
  }
  if (act->anonymous)
    wsp_print(text, "someone unknown took step '%s'", step);
  else if (act->user == WSP_NOBODY)
    wsp_print(text, "the case skips step '%s'", step);
  else
    wsp_print(text, "'%s'%s'%s'", workflow->user_names[act->user], verbs[act->state], step);
  say_behalf(text, workflow, act->user, act->principal);
  if (act->state == WSP_OUT_OF_TURN)
    wsp_put(text, " when it was over and had not been reopened");
  if (act->state == WSP_OFF_FLOW)
    wsp_put(text, " when it was not ready");
}

static void say_users(wsp_text *text, const wsp_workflow *workflow, const uint64_t *users,
                      int count) {
  int named = how_many_named(count, USERS_NAMED);
  for (int i = 0, user = -1; i < named; i++) {
    user = wsp_next(users, workflow->user_words, user + 1);
    wsp_put_joint(text, i, count);
    wsp_print(text, "'%s'", workflow->user_names[user]);
  }
  if (named < count)
    wsp_print(text, " and %d others", count - named);
}

void wsp_say_shortage(wsp_text *text, const wsp_workflow *workflow, const wsp_conflict *conflict) {
  int count = conflict->short_steps.count;
  wsp_put(text, "steps ");
  say_steps(text, workflow, &conflict->short_steps, false);
  wsp_put(text, " have too few people between them: ");
  say_users(text, workflow, conflict->short_users,
            wsp_count(conflict->short_users, workflow->user_words));
  wsp_print(text, " can take at most %d of these %d", count - 1, count);
}

static void say_absences(wsp_text *text, const wsp_workflow *workflow, int step) {
  const uint64_t *away = WSP_ROW(workflow->away, step, workflow->user_words);
  int count = wsp_count(away, workflow->user_words);
  if (count == 0)
    return;
  wsp_put(text, " while ");
  say_users(text, workflow, away, count);
  wsp_put(text, count == 1 ? " is absent" : " are absent");
}

static void say_deputies(wsp_text *text, const wsp_workflow *workflow, int step) {
  const wsp_link_list *pairs = &workflow->deputies[step].pairs;
  int named = how_many_named(pairs->count, USERS_NAMED);
  wsp_put(text, named ? ", apart from " : "");
  for (int i = 0; i < named; i++) {
    wsp_put_joint(text, i, pairs->count);
    wsp_print(text, "'%s'", workflow->user_names[pairs->items[i].user]);
    say_behalf(text, workflow, pairs->items[i].user, pairs->items[i].target);
  }
  if (named < pairs->count)
    wsp_print(text, " and %d other deputies", pairs->count - named);
}

static bool meets_conditions(const wsp_workflow *workflow, const wsp_ints *constraints, int user) {
  WSP_EACH(index, constraints)
    if (!wsp_qualifies(workflow, &workflow->constraints.items[*index], user))
      return false;
  return true;
}

static uint64_t *keep_qualified(wsp_arena *arena, const wsp_workflow *workflow,
                                const wsp_ints *constraints, const uint64_t *sets, int step) {
  uint64_t *own = sets ? WSP_COPY(arena, uint64_t, sets, wsp_rights_size(workflow)) : NULL;
  if (!own)
    return NULL;
  uint64_t *users = WSP_ROW(own, step, workflow->user_words);
  WSP_EACH_BIT(user, users, workflow->user_words)
    if (wsp_tick(arena->context, 20) && !meets_conditions(workflow, constraints, user))
      wsp_remove(users, user);
  return own;
}

const wsp_workflow *wsp_with_takers_only(wsp_arena *arena, const wsp_workflow *workflow, int step) {
  wsp_ints constraints = {0};
  for (int i = 0; workflow->facts && i < workflow->constraints.count; i++) {
    const wsp_constraint *constraint = &workflow->constraints.items[i];
    if (constraint->condition && !constraint->soft && wsp_in_scope(constraint, step))
      (void)WSP_PUSH(arena, &constraints, i);
  }
  wsp_workflow *narrowed = constraints.count ? WSP_COPY(arena, wsp_workflow, workflow, 1) : NULL;
  if (!narrowed)
    return workflow;
  narrowed->rights = keep_qualified(arena, workflow, &constraints, workflow->rights, step);
  narrowed->away = keep_qualified(arena, workflow, &constraints, workflow->away, step);
  if (workflow->deputies && wsp_copy_deputies(arena, narrowed)) {
    narrowed->deputies[step].pairs = (wsp_link_list){0};
    WSP_EACH(pair, &workflow->deputies[step].pairs)
      if (meets_conditions(workflow, &constraints, pair->target))
        (void)WSP_PUSH(arena, &narrowed->deputies[step].pairs, *pair);
  }
  return wsp_ok(arena->context) ? narrowed : workflow;
}

void wsp_say_rights(wsp_text *text, const wsp_workflow *workflow, int step) {
  workflow = wsp_with_takers_only(text->arena, workflow, step);
  const uint64_t *rights = wsp_rights_of(workflow, step);
  int count = wsp_count(rights, workflow->user_words);
  wsp_put(text, count == 0 ? "nobody" : count <= USERS_NAMED + 1 ? "only " : "");
  say_users(text, workflow, rights, count);
  wsp_print(text, " may do step '%s'", workflow->step_names[step]);
  if (wsp_people_needed(workflow, step) > 1)
    wsp_print(text, ", which needs %d people%s", wsp_people_needed(workflow, step),
              workflow->away && !wsp_empty(WSP_ROW(workflow->away, step, workflow->user_words),
                                           workflow->user_words)
                  ? ","
                  : "");
  if (workflow->away)
    say_absences(text, workflow, step);
  if (workflow->deputies)
    say_deputies(text, workflow, step);
  WSP_EACH(act, &workflow->acts) {
    if (act->step == step && act->state == WSP_DONE &&
        !wsp_has_right(workflow, step, act->user, act->principal))
      wsp_print(text, ", though '%s' did it", workflow->user_names[act->user]);
  }
}

void wsp_say_conflict(wsp_text *text, const wsp_workflow *workflow, const wsp_conflict *conflict) {
  const char *joint = "";
  for (int i = 0; i < conflict->constraints.count; i++, joint = "; ") {
    wsp_put(text, joint);
    wsp_say_constraint(text, workflow, conflict->constraints.items[i]);
  }
  for (int i = 0; i < conflict->acts.count; i++, joint = "; ") {
    wsp_put(text, joint);
    wsp_say_act(text, workflow, &workflow->acts.items[conflict->acts.items[i]]);
  }
  if (conflict->short_steps.count > 0) {
    wsp_put(text, joint);
    wsp_say_shortage(text, workflow, conflict);
    return;
  }
  for (int i = 0; i < conflict->steps.count && i < STEPS_IN_A_SENTENCE; i++, joint = "; ") {
    wsp_put(text, joint);
    const wsp_act *done = wsp_find_act(workflow, conflict->steps.items[i], WSP_DONE);
    if (done && wsp_people_needed(workflow, done->step) ==
                    1) /* then who else could have is beside the point */
      wsp_say_act(text, workflow, done);
    else
      wsp_say_rights(text, workflow, conflict->steps.items[i]);
  }
}

void wsp_sketch_conflict(wsp_text *text, const wsp_workflow *workflow,
                         const wsp_conflict *conflict) {
  enum { FEW = 2 };
  const wsp_ints *steps = conflict->short_steps.count ? &conflict->short_steps : &conflict->steps;
  int count = conflict->constraints.count, named = how_many_named(count, FEW);
  wsp_put(text, steps->count == 0 ? "no choice of people" : "too few people are left for ");
  for (int i = 0; i < how_many_named(steps->count, FEW); i++) {
    wsp_put_joint(text, i, steps->count);
    wsp_print(text, "'%s'", workflow->step_names[steps->items[i]]);
  }
  if (how_many_named(steps->count, FEW) < steps->count)
    wsp_print(text, " and %d more steps", steps->count - FEW);
  wsp_put(text, count == 0 ? "" : steps->count == 0 ? " meets " : " under ");
  for (int i = 0; i < named; i++) {
    wsp_put_joint(text, i, count);
    wsp_print(text, "'%s'", workflow->constraints.items[conflict->constraints.items[i]].name);
  }
  if (named < count)
    wsp_print(text, " and %d more constraints", count - named);
  wsp_put(text, "; wsp_explain says more");
}

void wsp_say_fault(wsp_text *text, const wsp_workflow *workflow, const int *plan,
                   const wsp_fault *fault) {
  if (fault->type == WSP_UNASSIGNED) {
    wsp_print(text, "step '%s' has ", workflow->step_names[fault->step]);
    if (wsp_people_needed(workflow, fault->step) > 1)
      wsp_print(text, "fewer than the %d users that it needs",
                wsp_people_needed(workflow, fault->step));
    else
      wsp_put(text, "no user");
    return;
  }
  if (fault->type == WSP_VIOLATED && fault->constraint < 0) {
    wsp_print(text,
              "step '%s' needs different people, but with '%s' someone would have a second say",
              workflow->step_names[fault->step], workflow->user_names[plan[fault->step]]);
    return;
  }
  if (fault->type == WSP_UNAUTHORIZED) {
    wsp_print(text, "'%s' is not authorized for step '%s'", workflow->user_names[plan[fault->step]],
              workflow->step_names[fault->step]);
    say_behalf(text, workflow, plan[fault->step], wsp_principal(workflow, plan, fault->step));
    return;
  }
  const wsp_constraint *constraint = &workflow->constraints.items[fault->constraint];
  int named = 0;
  wsp_say_constraint(text, workflow, fault->constraint);
  for (int i = 0; i < constraint->size && named < STEPS_NAMED; i++) {
    int step = constraint->steps[i];
    if (plan[step] == WSP_NOBODY)
      continue;
    wsp_print(text, "%s '%s' to '%s'", named++ ? "," : ", but the plan gives",
              workflow->step_names[step], workflow->user_names[plan[step]]);
    say_behalf(text, workflow, plan[step], wsp_principal(workflow, plan, step));
  }
  if (!named)
    wsp_put(text, ", which no plan can meet");
}
