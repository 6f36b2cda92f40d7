/* Whom to read, pass by pass. */
#include "directory/sampler.h"

/* A step with no more holders than its quota and this is read whole, since it is the likely cause
 * of a refusal. */
enum { HOLDERS_PEEKED = 2, GROWTH = 4, FIRST_RELATIVES = 16 };

/* Collects people, until it has too many whom it has not read yet. */
typedef struct wsp_gathering {
  int most;
  bool to_vet; /* and not only to admit */
  int step;
  wsp_ints conditions; /* the constraints that a holder must meet to be worth reading */
  int passed_by;       /* how many did not */
  wsp_ints found, fresh;
} gathering;

static bool is_promising(wsp_sampler *sampler, int person) {
  const wsp_ints *conditions = &sampler->gathering->conditions;
  if (conditions->count > 0 && !wsp_is_listed(sampler, person))
    return false;
  const wsp_values values = {
      {sampler->the_case->facts.of_case, sampler->people.items[person].facts}};
  WSP_EACH(index, conditions)
    if (wsp_evaluate(sampler->definition->constraints.items[*index].condition, values) !=
        WSP_IS_TRUE)
      return false;
  return true;
}

bool wsp_gather(wsp_sampler *sampler, int person) {
  gathering *work = sampler->gathering;
  const wsp_person *own = &sampler->people.items[person];
  if (!(work->to_vet ? own->vetted : own->admitted)) {
    if (!is_promising(sampler, person))
      work->passed_by++;
    else if (work->conditions.count == 0 ||
             !wsp_among(work->fresh.items, work->fresh.count, person))
      (void)WSP_PUSH(sampler->arena, &work->fresh, person);
  }
  /* Where some fail, the end of the list is too dear to peek for. */
  int most = work->passed_by > 0 ? work->most - HOLDERS_PEEKED - 1 : work->most;
  return WSP_PUSH(sampler->arena, &work->found, person) && work->fresh.count <= most;
}

bool wsp_gather_lead(wsp_sampler *sampler, int person) {
  gathering *work = sampler->gathering;
  if (person >= 0 && !sampler->people.items[person].admitted && is_promising(sampler, person) &&
      wsp_holds_grant(sampler, person, work->step))
    (void)WSP_PUSH(sampler->arena, &work->fresh, person);
  return work->fresh.count < sampler->steps[work->step].quota;
}

static wsp_ints find_conditions_on(const wsp_sampler *sampler, int step) {
  const wsp_ints *waivers = &sampler->the_case->waivers;
  wsp_ints conditions = {0};
  for (int i = 0; sampler->terms && i < sampler->definition->constraints.count; i++) {
    const wsp_constraint *constraint = &sampler->definition->constraints.items[i];
    if (constraint->condition && !constraint->soft && wsp_in_scope(constraint, step) &&
        !wsp_among(waivers->items, waivers->count, i))
      (void)WSP_PUSH(sampler->arena, &conditions, i);
  }
  return conditions;
}

/* One who fails a condition can still lend a right, so a step is exhausted only once they are all
 * read. */
static void read_holders(wsp_sampler *sampler, int step) {
  int quota = sampler->steps[step].quota;
  gathering work = {.most = quota + HOLDERS_PEEKED,
                    .step = step,
                    .conditions = find_conditions_on(sampler, step)};
  sampler->gathering = &work;
  if (work.conditions.count > 0 && sampler->pass == 0)
    sampler->directory->find_leads(sampler, step);
  bool all = work.fresh.count < quota && sampler->directory->find_holders(sampler, step);
  sampler->gathering = NULL;
  all &= work.passed_by == 0 || work.fresh.count == 0;
  const int *chosen = all ? work.found.items : work.fresh.items;
  int count = all ? work.found.count : WSP_MIN(quota, work.fresh.count);
  for (int i = 0; i < count; i++) {
    if (all || sampler->pass > 0) /* beyond the first try, a step may need someone's deputy */
      wsp_follow_person(sampler, chosen[i]);
    else
      wsp_admit_person(sampler, chosen[i]);
    if (!all && work.passed_by > 0)
      sampler->directory->note_lead(sampler, step, chosen[i]);
  }
  sampler->steps[step].exhausted = all;
  sampler->grown |= all;
}

/* Vets the people who are paired with this one, who is on that `side` of the relation. */
static void read_relatives(wsp_sampler *sampler, const wsp_links *relation, int side, int person) {
  int topic = wsp_relatives_topic(relation, side);
  uint64_t mark = topic <= 64 ? wsp_bit(topic - 1) : 0;
  if (sampler->people.items[person].relatives_read & mark)
    return;
  gathering work = {.most = FIRST_RELATIVES + GROWTH * sampler->admitted, .to_vet = true};
  sampler->gathering = &work;
  bool all = sampler->directory->find_relatives(sampler, relation, side, person);
  sampler->gathering = NULL;
  for (int i = 0; i < work.fresh.count; i++)
    wsp_vet_person(sampler, work.fresh.items[i]);
  for (int i = 0; i < work.found.count; i++)
    all &= !sampler->people.items[work.found.items[i]].in_doubt;
  if (all && mark) {
    sampler->people.items[person].relatives_read |= mark;
    sampler->grown = true;
  }
}

/* Where the case has settled one step of a constraint, the people for another follow from it. */
static void follow_constraint(wsp_sampler *sampler, const wsp_constraint *constraint) {
  wsp_pointer points = wsp_pointer_of(constraint);
  bool open = false, determined = false;
  if (constraint->soft || points == WSP_TO_ANYONE || points == WSP_TO_NON_RELATIVES)
    return;
  for (int i = 0; i < constraint->size; i++)
    open |= sampler->steps[constraint->steps[i]].quota > 0;
  if (!open)
    return;
  for (int i = 0, known = sampler->people.count; i < constraint->size; i++) {
    for (int person = 0; person < known; person++) {
      if (!wsp_has(sampler->people.items[person].named, constraint->steps[i]))
        continue;
      if (points == WSP_TO_RELATIVES)
        read_relatives(sampler, constraint->relation, i, person);
      else
        wsp_vet_person(sampler, person);
      determined |= points == WSP_TO_RELATIVES && sampler->steps[constraint->steps[i]].quota == 0;
    }
  }
  if (determined)
    sampler->steps[constraint->steps[0]].quota = sampler->steps[constraint->steps[1]].quota = 0;
}

static void name_person(wsp_sampler *sampler, int person, int step, bool vital) {
  if (person < 0)
    return;
  wsp_add(sampler->people.items[person].named, step);
  sampler->people.items[person].vital |= vital;
}

/* Returns those who need a right: whoever has a claim, or a grant or denial in this case. */
static wsp_ints name_people_of_case(wsp_sampler *sampler, const wsp_case *the_case) {
  wsp_ints to_vet = {0};
  for (int i = 0; i < the_case->records.count; i++) {
    wsp_act act = the_case->records.items[i].act;
    name_person(sampler, act.user, act.step, act.state == WSP_CLAIMED);
    name_person(sampler, act.principal, act.step, false);
    if (act.state == WSP_CLAIMED && WSP_PUSH(sampler->arena, &to_vet, act.user))
      (void)WSP_PUSH(sampler->arena, &to_vet, act.principal);
  }
  WSP_EACH(link, &the_case->required)
    name_person(sampler, link->user, link->target, false);
  const wsp_record *opening = wsp_find_opening(the_case);
  if (opening && WSP_PUSH(sampler->arena, &to_vet, opening->act.principal))
    sampler->steps[opening->act.step].owned = true;
  const wsp_link_list *const own[] = {&the_case->policy.grants, &the_case->policy.denials};
  for (int list = 0; list < 2; list++) {
    for (int i = 0; i < own[list]->count; i++) {
      name_person(sampler, own[list]->items[i].user, own[list]->items[i].target, true);
      (void)WSP_PUSH(sampler->arena, &to_vet, own[list]->items[i].user);
    }
  }
  return to_vet;
}

/* Returns whether the principal has a grant. */
static bool read_claimant(wsp_sampler *sampler, wsp_act claim) {
  name_person(sampler, claim.user, claim.step, true);
  name_person(sampler, claim.principal, claim.step, false);
  wsp_vet_person(sampler, claim.user);
  /* A bad absence only keeps a principal from later steps, so it is read before faults count. */
  wsp_admit_person(sampler, claim.principal);
  sampler->people.items[claim.principal].vital = true;
  wsp_vet_person(sampler, claim.principal);
  if (wsp_has(sampler->people.items[claim.principal].granted, claim.step))
    return true;
  wsp_find_principals(sampler, claim.user);
  return false;
}

/* A guess at how many seats each step has left. More are read if it falls short. */
static void set_first_quotas(wsp_sampler *sampler, const wsp_case *the_case, int claimed) {
  wsp_step_sample *steps = sampler->steps;
  const wsp_record *restart = NULL;
  WSP_EACH(record, &the_case->records)
    if ((record->act.state == WSP_RETURNED || record->act.state == WSP_CHANGED) &&
        (!restart || wsp_compare_sequences(record->sequence, restart->sequence) > 0))
      restart = record;
  for (int step = 0; step < sampler->definition->step_count; step++)
    steps[step].quota = wsp_terms_of(sampler->terms, step).needs;
  WSP_EACH(record, &the_case->records) {
    const wsp_act *act = &record->act;
    if ((restart && wsp_compare_sequences(record->sequence, restart->sequence) <= 0) ||
        act->state > WSP_SKIPPED ||
        (act->state == WSP_CLAIMED && wsp_needs_several(sampler->terms, act->step)))
      continue;
    /* A guarded act has two records, of which one is settled. */
    if (steps[act->step].quota > 0 &&
        (act->settled || !the_case->is_new || !wsp_needs_several(sampler->terms, act->step)))
      steps[act->step].quota--;
  }
  WSP_EACH(record, &the_case->records)
    if (record->act.state == WSP_REOPENED || record->act.state == WSP_RELEASED)
      steps[record->act.step].quota = wsp_terms_of(sampler->terms, record->act.step).needs;
  steps[claimed].quota = WSP_MAX(steps[claimed].quota - 1, 0);
  for (int step = 0; sampler->terms && step < sampler->definition->step_count; step++)
    if (steps[step].owned || sampler->terms->steps[step].needs_all ||
        wsp_is_passed_over(the_case, step))
      steps[step].quota = 0;
}

static void read_first_holders(wsp_sampler *sampler, const wsp_case *the_case, int claimed) {
  const wsp_workflow *workflow = sampler->definition;
  set_first_quotas(sampler, the_case, claimed);
  for (int i = 0; i < workflow->constraints.count; i++)
    follow_constraint(sampler, &workflow->constraints.items[i]);
  for (int step = 0; step < workflow->step_count && wsp_ok(sampler->arena->context); step++)
    if (sampler->steps[step].quota)
      read_holders(sampler, step);
}

bool wsp_start_sample(wsp_sampler *sampler, const wsp_case *the_case, wsp_act act) {
  int named = sampler->people.count;
  sampler->steps = WSP_NEW(sampler->arena, wsp_step_sample, sampler->definition->step_count);
  if (!sampler->steps)
    return false;
  sampler->the_case = the_case;
  wsp_ints to_vet = name_people_of_case(sampler, the_case);
  /* A claim that fails for want of a right takes no look-ahead. */
  bool may_have_the_right =
      act.user != WSP_NOBODY &&
      (read_claimant(sampler, act) || sampler->stand_ins.delegations.count > 0 || to_vet.count > 0);
  for (int i = 0; i < to_vet.count; i++)
    wsp_vet_person(sampler, to_vet.items[i]);
  for (int person = 0; person < named; person++)
    if (!wsp_empty(sampler->people.items[person].named, sampler->step_words))
      wsp_admit_person(sampler, person);
  if (may_have_the_right && act.state == WSP_FIXED && !wsp_is_a_no(the_case->intent) &&
      act.step != wsp_opening_step(sampler->terms))
    read_first_holders(sampler, the_case, act.step);
  return wsp_ok(sampler->arena->context);
}

static void read_needed_people(wsp_sampler *sampler) {
  for (int person = 0, count = sampler->people.count; person < count; person++) {
    int number = sampler->people.items[person].number;
    for (int topic = 0; number >= 0 && topic <= 2 * sampler->relation_count; topic++) {
      if (!wsp_has(WSP_ROW(sampler->needs.people, topic, sampler->user_words), number))
        continue;
      if (topic == WSP_OWN_RIGHTS)
        wsp_vet_person(sampler, person);
      else
        read_relatives(sampler, sampler->relations[(topic - 1) / 2], (topic - 1) % 2, person);
    }
  }
}

/* A constraint that points to someone known names the very people to look at, so those go before
 * more holders. */
bool wsp_widen_sample(wsp_sampler *sampler) {
  sampler->pass++;
  sampler->grown = false;
  read_needed_people(sampler);
  if (sampler->grown)
    return true;
  for (int step = 0; step < sampler->definition->step_count; step++) {
    wsp_step_sample *own = &sampler->steps[step];
    if (!sampler->needs.steps[step] || own->exhausted || !wsp_ok(sampler->arena->context))
      continue;
    if (own->quota < WSP_MAX_USERS)
      own->quota = GROWTH * own->quota + 1;
    read_holders(sampler, step);
  }
  return sampler->grown;
}
