/* Whom to read, pass by pass. */
#include "directory/sampler.h"

/* A step with no more holders than its quota and this is read whole, since it is the likely cause
 * of a refusal. */
enum { HOLDERS_PEEKED = 2, GROWTH = 4, FIRST_RELATIVES = 16 };

/* Collects people, until it has too many whom it has not read yet. */
typedef struct wsp_gathering {
  int most;
  bool to_vet; /* and not only to admit */
  wsp_ints found, fresh;
} gathering;

bool wsp_gather(wsp_sampler *sampler, int person) {
  gathering *work = sampler->gathering;
  const wsp_person *own = &sampler->people.items[person];
  if (!(work->to_vet ? own->vetted : own->admitted))
    (void)WSP_PUSH(sampler->arena, &work->fresh, person);
  return WSP_PUSH(sampler->arena, &work->found, person) && work->fresh.count <= work->most;
}

static void read_holders(wsp_sampler *sampler, int step) {
  int quota = sampler->steps[step].quota;
  gathering work = {.most = quota + HOLDERS_PEEKED};
  sampler->gathering = &work;
  bool all = sampler->directory->find_holders(sampler, step);
  sampler->gathering = NULL;
  const int *chosen = all ? work.found.items : work.fresh.items;
  int count = all ? work.found.count : WSP_MIN(quota, work.fresh.count);
  for (int i = 0; i < count; i++) {
    if (all || sampler->pass > 0) /* beyond the first try, a step may need someone's deputy */
      wsp_follow_person(sampler, chosen[i]);
    else
      wsp_admit_person(sampler, chosen[i]);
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

/* A step needs no holder if a record settles it, and none may undo that. */
static void read_first_holders(wsp_sampler *sampler, const wsp_case *the_case, int claimed) {
  const wsp_workflow *workflow = sampler->definition;
  const wsp_record *records = the_case->records.items;
  for (int step = 0; step < workflow->step_count; step++)
    sampler->steps[step].quota = 1;
  for (int i = 0; i < the_case->records.count; i++)
    sampler->steps[records[i].act.step].quota = 0;
  for (int i = 0; i < the_case->records.count; i++)
    if (records[i].act.state == WSP_REOPENED || records[i].act.state == WSP_RELEASED)
      sampler->steps[records[i].act.step].quota = 1;
  sampler->steps[claimed].quota = 0;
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
  if (may_have_the_right)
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
