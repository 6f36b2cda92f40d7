/* Reads one person, as deeply as is asked. */
#include "directory/sampler.h"

bool wsp_meet_person(wsp_sampler *sampler, int person) {
  WSP_ASSERT(person <= sampler->people.count || !wsp_ok(sampler->arena->context));
  if (person < sampler->people.count)
    return person >= 0;
  int words = sampler->step_words = wsp_words_for(sampler->definition->step_count);
  uint64_t *sets = WSP_NEW(sampler->arena, uint64_t, 2 * words);
  for (int step = 0; sets && sampler->terms && step < sampler->definition->step_count; step++)
    if (sampler->terms->steps[step].anyone)
      wsp_add(sets, step);
  return sets && WSP_RESERVE(sampler->arena, &sampler->people, 32) &&
         WSP_PUSH(sampler->arena, &sampler->people,
                  (wsp_person){.granted = sets, .named = sets + words, .number = -1});
}

bool wsp_is_listed(wsp_sampler *sampler, int person) {
  if (person < 0)
    return false;
  wsp_person *own = &sampler->people.items[person];
  if (!own->looked_up)
    own->listed = sampler->directory->is_listed(sampler, person);
  own->looked_up = true;
  return own->listed && wsp_ok(sampler->arena->context);
}

static void inquire(wsp_sampler *sampler, wsp_inquiry inquiry, int person) {
  if (wsp_is_listed(sampler, person) && !sampler->directory->inquire(sampler, inquiry, person))
    sampler->people.items[person].faulty = sampler->people.items[person].in_doubt = true;
}

/* Returns the other people in the pairs that it finds. */
static wsp_ints inquire_about_stand_ins(wsp_sampler *sampler, wsp_inquiry inquiry, int person) {
  bool deputies = inquiry == WSP_DEPUTIES_OF || inquiry == WSP_PRINCIPALS_OF;
  const wsp_link_list *pairs =
      deputies ? &sampler->stand_ins.deputies.pairs : &sampler->stand_ins.delegations;
  wsp_ints others = {0};
  int known = pairs->count;
  inquire(sampler, inquiry, person);
  for (int i = known; i < pairs->count; i++) {
    wsp_link pair = pairs->items[i];
    sampler->people.items[deputies ? pair.user : pair.target].stands_in = true;
    (void)WSP_PUSH(sampler->arena, &others, pair.user == person ? pair.target : pair.user);
  }
  return others;
}

void wsp_admit_person(wsp_sampler *sampler, int person) {
  if (person < 0 || sampler->people.items[person].admitted)
    return;
  sampler->people.items[person].admitted = sampler->grown = true;
  sampler->admitted++;
  inquire(sampler, WSP_ABSENCES_OF, person);
}

static void admit_stand_ins(wsp_sampler *sampler, wsp_inquiry inquiry, int person) {
  wsp_ints others = inquire_about_stand_ins(sampler, inquiry, person);
  for (int i = 0; i < others.count; i++) {
    wsp_admit_person(sampler, others.items[i]);
    if (sampler->people.items[others.items[i]].faulty)
      sampler->people.items[person].in_doubt = true;
  }
}

void wsp_follow_person(wsp_sampler *sampler, int person) {
  wsp_admit_person(sampler, person);
  if (!wsp_is_listed(sampler, person) || sampler->people.items[person].followed)
    return;
  sampler->people.items[person].followed = sampler->grown = true;
  admit_stand_ins(sampler, WSP_DELEGATES_OF, person);
  admit_stand_ins(sampler, WSP_DEPUTIES_OF, person);
}

static void admit_those_served(wsp_sampler *sampler, wsp_inquiry inquiry, int person) {
  wsp_ints others = inquire_about_stand_ins(sampler, inquiry, person);
  for (int i = 0; i < others.count; i++) {
    wsp_admit_person(sampler, others.items[i]);
    inquire(sampler, WSP_GRANTS_OF, others.items[i]);
  }
}

void wsp_vet_person(wsp_sampler *sampler, int person) {
  wsp_follow_person(sampler, person);
  if (person < 0 || sampler->people.items[person].vetted)
    return;
  sampler->people.items[person].vetted = sampler->grown = true;
  inquire(sampler, WSP_GRANTS_OF, person);
  admit_those_served(sampler, WSP_LENDERS_TO, person);
}

bool wsp_holds_grant(wsp_sampler *sampler, int person, int step) {
  if (!wsp_has(sampler->people.items[person].granted, step))
    inquire(sampler, WSP_GRANTS_OF, person);
  return wsp_has(sampler->people.items[person].granted, step);
}

void wsp_find_principals(wsp_sampler *sampler, int person) {
  admit_those_served(sampler, WSP_PRINCIPALS_OF, person);
}

/* No refusal may rest on it, so the lists of people that could hold the person are not whole. */
void wsp_bar_person(wsp_sampler *sampler, int person) {
  wsp_person *people = sampler->people.items;
  if (people[person].barred)
    return;
  people[person].barred = people[person].faulty = people[person].in_doubt = true;
  WSP_EACH(pair, &sampler->stand_ins.deputies.pairs)
    people[pair->target].in_doubt |= pair->user == person;
  WSP_EACH(pair, &sampler->stand_ins.delegations)
    people[pair->user].in_doubt |= pair->target == person;
  for (int other = 0; other < sampler->people.count; other++)
    people[other].relatives_read = 0;
}
