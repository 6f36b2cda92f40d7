#include "cases/refusal.h"
#include "analysis/load_sentences.h"
#include "model/sample.h"

enum { ITEMS_TOLD = 3, CONSTRAINTS_TOLD = 2, NAMES_TOLD = 3 };

/* In a wording, a letter after a % stands for: U the claimant, P the person, T the end of an
 * absence, C the conflict, S its steps, F why the condition is not true, N the choice, W its ways
 * out. */
static const struct {
  const char *code, *wording;
} causes[] = {
    [WSP_NO_CAUSE] = {"allowed", ""},
    [WSP_NO_CASE] = {"not_ready", "no case is given"},
    [WSP_NO_USER] = {"unknown_user", "no user is given"},
    [WSP_UNKNOWN_PERSON] = {"unknown_user", "%P is not a known user"},
    [WSP_NO_RIGHT] = {"unauthorized", "%P is not authorized for it"},
    [WSP_NO_DEPUTY] = {"unauthorized", "%U is not a deputy of %P at this time"},
    [WSP_BARRED] = {"denied", "%P is denied that step"},
    [WSP_BARRED_HERE] = {"denied", "%P is denied that step in this case"},
    [WSP_ON_LEAVE] = {"absent", "%P is absent%T"},
    [WSP_DONE_BY] = {"already_done", "it is already done by %P"},
    [WSP_HAS_ACTED] = {"already_acted", "%P has already had a say on it"},
    [WSP_HAS_NOT_ACTED] = {"unauthorized", "%P has no say on it to take back"},
    [WSP_OWNED_BY] = {"unauthorized", "the case was opened for %P"},
    [WSP_NOT_THE_OWNER] = {"unauthorized", "%P did not open it"},
    [WSP_OPENER_UNQUALIFIED] = {"breaks_constraint", "%P could not then have opened it: %F"},
    [WSP_DONE_BY_ENOUGH] = {"already_done", "it has all the people that it needs"},
    [WSP_NOT_NEEDED] = {"skipped", "this case does not need it: %F"},
    [WSP_CHOICE_WAITS] = {"not_ready",
                          "the case waits at %N until its conditions say which way to go%W"},
    [WSP_IS_FINAL] = {"already_done", "%S is done, and that is final"},
    [WSP_IS_COMPLETE] = {"ended", "this case is complete"},
    [WSP_IS_REJECTED] = {"ended", "this case has been rejected"},
    [WSP_IS_CANCELLED] = {"ended", "this case has been cancelled"},
    [WSP_IS_SKIPPED] = {"skipped", "it is skipped in this case"},
    [WSP_TOO_EARLY] = {"not_ready", "it is not ready%C"},
    [WSP_OTHER_WAY] = {"not_ready", "this case does not go that way"},
    [WSP_CASE_OVER] = {"not_ready", "this case has ended"},
    [WSP_NO_SUCH_ROUTE] = {"not_ready", "this case cannot go by the given route"},
    [WSP_IS_NEEDED] = {"not_ready", "this case cannot go on without it"},
    [WSP_AGAINST_DECISION] = {"against_decision", "the case was to go another way at %N"},
    [WSP_SPOILT] = {"strands_case", "%C"},
    [WSP_BREAKS_RULE] = {"breaks_constraint", "%C"},
    [WSP_STRANDS] = {"strands_case", "%C"},
    [WSP_RISKS] = {"strands_case", "%C"},
    [WSP_DELAYS] = {"strands_case", "%C"}};

bool wsp_refuse_act(wsp_refusal *refusal, const wsp_workflow *workflow, wsp_cause cause,
                    int person) {
  if (refusal)
    *refusal =
        (wsp_refusal){cause, refusal->act, refusal->intent, person, -1, .risk.workflow = *workflow};
  return false;
}

const char *wsp_refusal_code(const wsp_refusal *refusal) {
  return causes[refusal->cause].code;
}

/* What is worth telling of a conflict. The claim itself is not, nor who could do a step that is
 * taken. */
typedef struct {
  wsp_ints acts, open_steps;
  bool has_claim;
} conflict_summary;

static void add_new(wsp_arena *arena, wsp_ints *list, int item) {
  if (item >= 0 && !wsp_among(list->items, list->count, item))
    (void)WSP_PUSH(arena, list, item);
}

static conflict_summary sift_conflict(wsp_arena *arena, const wsp_refusal *refusal) {
  const wsp_workflow *workflow = &refusal->risk.workflow;
  const wsp_conflict *conflict = &refusal->risk.conflict;
  conflict_summary told = {0};
  for (int i = 0; i < conflict->acts.count; i++) {
    const wsp_act *act = &workflow->acts.items[conflict->acts.items[i]];
    if (act->state == WSP_FIXED && wsp_compare_acts(act, &refusal->act) == 0)
      told.has_claim = true;
    else
      add_new(arena, &told.acts, conflict->acts.items[i]);
  }
  for (int i = 0; refusal->cause >= WSP_SPOILT && i < conflict->steps.count; i++) {
    int step = conflict->steps.items[i];
    const wsp_act *act = wsp_find_act(workflow, step, WSP_DONE);
    bool by_several = wsp_people_needed(workflow, step) > 1;
    if (act && !by_several)
      add_new(arena, &told.acts, (int)(act - workflow->acts.items));
    else if (step != refusal->act.step || by_several)
      add_new(arena, &told.open_steps, step);
  }
  return told;
}

/* The few who can take an open step. False if there are more, or may be. */
static bool list_takers(wsp_arena *arena, const wsp_workflow *workflow, int step, wsp_ints *users) {
  workflow = wsp_with_takers_only(arena, workflow, step);
  WSP_EACH_BIT(user, wsp_rights_of(workflow, step), workflow->user_words) {
    if (users->count > NAMES_TOLD)
      break;
    add_new(arena, users, user);
  }
  for (int i = 0;
       workflow->deputies && i < workflow->deputies[step].pairs.count && users->count <= NAMES_TOLD;
       i++)
    add_new(arena, users, workflow->deputies[step].pairs.items[i].user);
  return users->count <= NAMES_TOLD && !wsp_is_partial(workflow, step);
}

/* The absent holders of a step whose return could matter: with `related`, only those who fit. */
static void list_absent(wsp_arena *arena, const wsp_refusal *refusal, int step, wsp_ints *users) {
  const wsp_workflow *workflow = wsp_with_takers_only(arena, &refusal->risk.workflow, step);
  const wsp_conflict *conflict = &refusal->risk.conflict;
  const int *pinned = workflow->away ? wsp_pinned_plan(arena, workflow) : NULL;
  if (!pinned)
    return;
  WSP_EACH_BIT(user, WSP_ROW(workflow->away, step, workflow->user_words), workflow->user_words) {
    bool fits = users->count <= NAMES_TOLD;
    for (int i = 0; fits && i < conflict->constraints.count; i++) {
      const wsp_constraint *constraint =
          &workflow->constraints.items[conflict->constraints.items[i]];
      for (int at = 0; wsp_pointer_of(constraint) == WSP_TO_RELATIVES && at < 2; at++) {
        int other = wsp_principal(workflow, pinned, constraint->steps[1 - at]);
        if (constraint->steps[at] == step && other != WSP_NOBODY)
          fits &= wsp_linked(constraint->relation, at ? other : user, at ? user : other);
      }
    }
    add_new(arena, users, fits ? user : -1);
  }
  users->count = users->count > NAMES_TOLD ? 0 : users->count;
}

bool wsp_list_stakes(wsp_arena *arena, const wsp_refusal *refusal,
                     wsp_ints stakes[WSP_NAMED_KINDS]) {
  const wsp_workflow *workflow = &refusal->risk.workflow;
  const wsp_conflict *conflict = &refusal->risk.conflict;
  conflict_summary told = sift_conflict(arena, refusal);
  wsp_ints *users = &stakes[WSP_A_USER], *steps = &stakes[WSP_A_STEP];
  add_new(arena, users, refusal->act.user);
  add_new(arena, users, refusal->act.principal);
  add_new(arena, users, refusal->person);
  if (refusal->act.state < WSP_CANCELLED)
    add_new(arena, steps, refusal->act.step);
  stakes[WSP_A_CONSTRAINT] = conflict->constraints;
  for (int i = 0; i < told.acts.count; i++) {
    const wsp_act *act = &workflow->acts.items[told.acts.items[i]];
    add_new(arena, steps, act->step);
    add_new(arena, users, act->user);
    add_new(arena, users, act->principal);
  }
  for (int i = 0; i < conflict->steps.count; i++)
    add_new(arena, steps, conflict->steps.items[i]);
  for (int i = 0; i < told.open_steps.count && wsp_tick(arena->context, 100); i++) {
    wsp_ints takers = {0}, absent = {0};
    if (!list_takers(arena, workflow, told.open_steps.items[i], &takers))
      takers.count = 0;
    list_absent(arena, refusal, told.open_steps.items[i], &absent);
    for (int at = 0; at < takers.count + absent.count; at++)
      add_new(arena, users, at < takers.count ? takers.items[at] : absent.items[at - takers.count]);
  }
  return wsp_ok(arena->context);
}

typedef struct {
  wsp_text *text;
  const wsp_refusal *refusal;
  wsp_names names;
} teller;

static void tell_name(const teller *out, const char *before, wsp_named kind, int number) {
  const char *quote = kind == WSP_A_USER ? "" : "\"";
  const char *name = out->names.name_of(out->names.data, kind, number);
  wsp_put(out->text, before);
  wsp_put(out->text, quote);
  wsp_put(out->text, name);
  wsp_put(out->text, quote);
}

static void tell_names(const teller *out, wsp_named kind, const wsp_ints *numbers) {
  int told = numbers->count > NAMES_TOLD ? NAMES_TOLD - 1 : numbers->count;
  for (int i = 0; i < told; i++) {
    wsp_put_joint(out->text, i, numbers->count);
    tell_name(out, "", kind, numbers->items[i]);
  }
  wsp_put(out->text, told < numbers->count ? " and others" : "");
}

static void tell_behalf(const teller *out, const wsp_act *act) {
  if (act->principal != act->user)
    tell_name(out, " on behalf of ", WSP_A_USER, act->principal);
}

static void tell_misdeed(const teller *out, const wsp_act *act) {
  for (const char *at = wsp_misdeed_wording(act); *at; at++) {
    if (*at != '%')
      wsp_append(out->text, at, 1);
    else if (*++at == 'U')
      tell_name(out, "", WSP_A_USER, act->user);
    else
      tell_name(out, "", WSP_A_STEP, act->step);
  }
}

static void tell_act(const teller *out, const wsp_act *act) {
  static const char *const verbs[] = {
      [WSP_DONE] = " did ",         [WSP_CLAIMED] = " has claimed ", [WSP_FIXED] = " is to take ",
      [WSP_SIGNED] = " did ",       [WSP_REJECTED] = " rejected ",   [WSP_REOPENED] = " did ",
      [WSP_OUT_OF_TURN] = " took ", [WSP_OFF_FLOW] = " took "};
  if (wsp_misdeed_wording(act)) {
    tell_misdeed(out, act);
    return;
  }
  if (act->anonymous) {
    tell_name(out, "someone unknown took ", WSP_A_STEP, act->step);
    wsp_put(out->text, wsp_act_spoils(act) ? " out of turn" : "");
    return;
  }
  if (act->user == WSP_NOBODY) {
    wsp_put(out->text, act->state == WSP_OFF_FLOW ? "this case cannot go on without "
                                                  : "it is too late to skip ");
    tell_name(out, "", WSP_A_STEP, act->step);
    return;
  }
  tell_name(out, "", WSP_A_USER, act->user);
  tell_name(out, verbs[act->state], WSP_A_STEP, act->step);
  tell_behalf(out, act);
  wsp_put(out->text, act->state == WSP_REOPENED ? " earlier"
                     : wsp_act_spoils(act)      ? " out of turn"
                                                : "");
}

static void tell_takers(const teller *out, int step) {
  wsp_ints takers = {0}, absent = {0};
  bool few = list_takers(out->text->arena, &out->refusal->risk.workflow, step, &takers);
  list_absent(out->text->arena, out->refusal, step, &absent);
  wsp_put(out->text, !few ? "nobody suitable" : takers.count ? "only " : "nobody");
  if (few)
    tell_names(out, WSP_A_USER, &takers);
  tell_name(out, " can take ", WSP_A_STEP, step);
  int needs = wsp_people_needed(&out->refusal->risk.workflow, step);
  if (needs > 1)
    wsp_print(out->text, ", which needs %d%s", needs, absent.count ? "," : "");
  wsp_put(out->text, absent.count ? " while " : "");
  tell_names(out, WSP_A_USER, &absent);
  wsp_put(out->text, absent.count == 0 ? "" : absent.count == 1 ? " is absent" : " are absent");
}

/* A maximum that the claim itself breaks is told with the claimant's own bound. */
static void tell_load(const teller *out, const wsp_constraint *constraint) {
  const wsp_act *act = &out->refusal->act;
  bool is_own =
      out->refusal->cause == WSP_BREAKS_RULE && act->user >= 0 && act->user == act->principal;
  wsp_say_load_needs(out->text, &out->refusal->risk.workflow, constraint, act->user,
                     is_own ? out->names.name_of(out->names.data, WSP_A_USER, act->user) : NULL);
}

static void tell_constraint(const teller *out, int index) {
  const wsp_constraint *constraint = &out->refusal->risk.workflow.constraints.items[index];
  const char *nouns[2][2] = {{"people", "person"}, {"groups", "group"}};
  tell_name(out, "", WSP_A_CONSTRAINT, index);
  wsp_put(out->text, " ");
  if (wsp_load_has_figures(&out->refusal->risk.workflow, constraint)) {
    tell_load(out, constraint);
    return;
  }
  wsp_print(out->text, constraint->kind->needs[constraint->grouping != NULL], constraint->bound,
            nouns[constraint->grouping != NULL][constraint->bound == 1]);
}

static void tell_why_untrue(const teller *out, const wsp_condition *condition, int user) {
  wsp_say_why_untrue(out->text, condition, wsp_values_for(out->refusal->risk.workflow.facts, user));
}

/* Who can take a step is told with its conditions heeded, so those need only be named. */
static void tell_conditions(const teller *out, const wsp_ints *conditions) {
  const wsp_workflow *workflow = &out->refusal->risk.workflow;
  uint32_t facts = 0;
  wsp_put(out->text, conditions->count ? ", under " : "");
  tell_names(out, WSP_A_CONSTRAINT, conditions);
  WSP_EACH(index, conditions)
    facts |= workflow->constraints.items[*index].condition->facts[WSP_OF_CASE];
  WSP_EACH_IN_WORD(fact, facts, 0) {
    if (workflow->facts->of_case[fact.at].type == WSP_NULL_VALUE)
      wsp_print(out->text, ", with no %s given",
                workflow->facts->names->names[WSP_OF_CASE][fact.at]);
  }
}

static void tell_conflict(const teller *out) {
  const wsp_refusal *refusal = out->refusal;
  const wsp_constraint *all = refusal->risk.workflow.constraints.items;
  const wsp_ints *constraints = &refusal->risk.conflict.constraints;
  conflict_summary told = sift_conflict(out->text->arena, refusal);
  wsp_ints plain = {0}, conditions = {0};
  WSP_EACH(index, constraints)
    (void)WSP_PUSH(out->text->arena,
                   all[*index].condition && told.open_steps.count ? &conditions : &plain, *index);
  int count = told.acts.count + told.open_steps.count + plain.count;
  if (refusal->cause == WSP_BREAKS_RULE && told.has_claim && all[constraints->items[0]].condition) {
    tell_why_untrue(out, all[constraints->items[0]].condition, refusal->act.principal);
    return;
  }
  if (refusal->cause == WSP_BREAKS_RULE && !told.has_claim) {
    wsp_put(out->text,
            refusal->act.user < 0 ? "this case would break " : "this case already breaks ");
    tell_names(out, WSP_A_CONSTRAINT, constraints);
    return;
  }
  /* All there is to it may be an earlier claim whose user has since left or lost the right. */
  const wsp_act *acts = refusal->risk.workflow.acts.items;
  if (told.acts.count == 1 && constraints->count == 0 &&
      acts[told.acts.items[0]].state == WSP_CLAIMED) {
    tell_act(out, &acts[told.acts.items[0]]);
    wsp_put(out->text, " but cannot take it now");
    return;
  }
  if (count == 0 || count - plain.count > ITEMS_TOLD || plain.count > CONSTRAINTS_TOLD) {
    wsp_put(out->text, refusal->cause == WSP_BREAKS_RULE ? "that would break "
                       : constraints->count
                           ? "too few people would be left for the other steps under "
                           : "too few people would be left for the other steps");
    tell_names(out, WSP_A_CONSTRAINT, constraints);
    return;
  }
  for (int i = 0; i < count; i++) {
    int step = i - told.acts.count, constraint = step - told.open_steps.count;
    wsp_put_joint(out->text, i, count);
    if (step < 0)
      tell_act(out, &acts[told.acts.items[i]]);
    else if (constraint < 0)
      tell_takers(out, told.open_steps.items[step]);
    else
      tell_constraint(out, plain.items[constraint]);
  }
  tell_conditions(out, &conditions);
}

static void tell_cause(const teller *out) {
  const wsp_refusal *refusal = out->refusal;
  const wsp_ints *first = &refusal->risk.conflict.steps;
  for (const char *at = causes[refusal->cause].wording; *at; at++) {
    if (*at != '%') {
      wsp_append(out->text, at, 1);
    } else if (*++at == 'U' || *at == 'P') {
      tell_name(out, "", WSP_A_USER, *at == 'U' ? refusal->act.user : refusal->person);
    } else if (*at == 'T' && refusal->until) {
      wsp_print(out->text, " until %s", refusal->until);
    } else if (*at == 'F') {
      tell_why_untrue(out, refusal->condition, refusal->person);
    } else if (*at == 'N') {
      wsp_say_choice(out->text, out->names.flow, refusal->choice, '"');
    } else if (*at == 'W') {
      wsp_say_ways_out(out->text, out->names.flow, refusal->choice, '"');
    } else if (*at == 'S') {
      tell_names(out, WSP_A_STEP, first);
    } else if (*at == 'C' && refusal->cause != WSP_TOO_EARLY) {
      tell_conflict(out);
    } else if (*at == 'C' && first->count) {
      wsp_put(out->text, ": the case is at ");
      tell_names(out, WSP_A_STEP, first);
    }
  }
}

static void tell_way_out(const teller *out) {
  const wsp_refusal *refusal = out->refusal;
  const wsp_risk *risk = &refusal->risk;
  if (refusal->could_act_for >= 0) {
    tell_name(out, " It can be taken on behalf of ", WSP_A_USER, refusal->could_act_for);
    wsp_put(out->text, ".");
  }
  if (refusal->cause == WSP_DELAYS)
    wsp_put(out->text, " Someone else can take it without making the case wait.");
  if (refusal->cause == WSP_RISKS && risk->through.count + risk->around.count > 0) {
    wsp_put(out->text, risk->through.count ? " That would block the branch through "
                                           : " That would block the branch without ");
    tell_names(out, WSP_A_STEP, risk->through.count ? &risk->through : &risk->around);
    wsp_put(out->text, ".");
  }
}

static void tell_attempt(const teller *out) {
  static const char *const verbs[][2] = {
      [WSP_DONE] = {" cannot take ", " should not have taken "},
      [WSP_CLAIMED] = {" cannot take ", " should not have taken "},
      [WSP_REJECTED] = {" cannot reject ", " should not have rejected "},
      [WSP_RETURNED] = {" cannot return the case from ",
                        " should not have returned the case from "}};
  const wsp_refusal *refusal = out->refusal;
  const wsp_act *act = &refusal->act;
  const char *cannot_be = refusal->is_past ? " should not have been " : " cannot be ";
  if (act->state == WSP_FIXED && refusal->cause != WSP_NO_USER) {
    tell_name(out, "", WSP_A_USER, act->user);
    tell_name(out, verbs[refusal->intent][refusal->is_past], WSP_A_STEP, act->step);
    tell_behalf(out, act);
  } else if (act->state == WSP_CANCELLED || act->state == WSP_CHANGED) {
    wsp_print(out->text, "The case%s%s", cannot_be,
              act->state == WSP_CHANGED ? "changed" : "cancelled");
  } else {
    tell_name(out, "", WSP_A_STEP, act->step);
    wsp_put(out->text, cannot_be);
    wsp_put(out->text, act->state == WSP_SKIPPED    ? "skipped"
                       : act->state == WSP_REOPENED ? "reopened"
                                                    : "taken");
  }
}

void wsp_tell_risk(wsp_text *text, const wsp_risk *risk, wsp_names names) {
  const wsp_refusal refusal = {WSP_STRANDS, wsp_userless_act(WSP_FIXED, -1), .risk = *risk};
  tell_conflict(&(teller){text, &refusal, names});
}

void wsp_say_refusal(wsp_text *text, const wsp_refusal *refusal, wsp_names names) {
  const teller out = {text, refusal, names};
  tell_attempt(&out);
  wsp_put(text, ", because ");
  tell_cause(&out);
  wsp_put(text, ".");
  tell_way_out(&out);
}
