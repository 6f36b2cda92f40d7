/* Shows the people who have been admitted as a company of their own. */
#include "directory/sampler.h"

static bool could_have_a_part(const wsp_person *person, const int *steps, int count) {
  bool could = person->stands_in;
  for (int i = 0; !could && i < count; i++)
    could = wsp_has(person->granted, steps[i]) || wsp_has(person->named, steps[i]);
  return could && person->number >= 0;
}

/* The side is that of a relation. A grouping has only one. */
static void read_side(wsp_sampler *sampler, const wsp_constraint *constraint, int side,
                      wsp_link_reader *read) {
  int size = constraint->relation ? 1 : constraint->size;
  for (int person = 0, count = sampler->people.count; person < count; person++)
    if (could_have_a_part(&sampler->people.items[person], constraint->steps + side, size) &&
        !read(sampler, constraint, side, person))
      wsp_bar_person(sampler, person);
}

/* A relation is read from the side that has fewer people. */
void wsp_show_links(wsp_sampler *sampler, const wsp_constraint *constraint) {
  int balance = 0;
  for (int person = 0; constraint->relation && person < sampler->people.count; person++)
    balance += could_have_a_part(&sampler->people.items[person], constraint->steps, 1) -
               could_have_a_part(&sampler->people.items[person], constraint->steps + 1, 1);
  read_side(sampler, constraint, constraint->relation && balance >= 0,
            sampler->directory->add_links);
  /* Where a pair only allows, losing it is never a wrong "yes". */
  if (wsp_pointer_of(constraint) == WSP_TO_RELATIVES)
    return;
  for (int side = 0; side < (constraint->relation ? 2 : 1); side++)
    read_side(sampler, constraint, side, sampler->directory->check_links);
}

static int listed_number(const wsp_sampler *sampler, int person) {
  return sampler->people.items[person].listed ? sampler->people.items[person].number : -1;
}

/* The links between listed people, or with `to_steps` from listed people to steps. */
static wsp_link_list renumber_links(const wsp_sampler *sampler, wsp_link_list links,
                                    bool to_steps) {
  wsp_link_list shown = {0};
  for (int i = 0; i < links.count; i++) {
    wsp_link link = {listed_number(sampler, links.items[i].user), links.items[i].target};
    if (!to_steps)
      link.target = listed_number(sampler, link.target);
    if (link.user >= 0 && link.target >= 0)
      (void)WSP_PUSH(sampler->arena, &shown, link);
  }
  return shown;
}

static bool is_named_by_case(const wsp_sampler *sampler, int step) {
  return sampler->steps[step].owned || wsp_terms_of(sampler->terms, step).needs_all;
}

/* Says how much is shown, and makes room for what is needed next. */
static bool describe_sample(wsp_sampler *sampler, wsp_workflow *workflow) {
  int words = sampler->user_words = workflow->user_words, topics = 1 + 2 * sampler->relation_count;
  bool *partial = WSP_NEW(sampler->arena, bool, 2 * workflow->step_count);
  uint64_t *known = WSP_NEW(sampler->arena, uint64_t, (size_t)(2 * topics) * (size_t)words);
  if (!known)
    return false;
  sampler->sample = (wsp_sample){partial, known};
  sampler->needs =
      (wsp_needs){false, partial + workflow->step_count, WSP_ROW(known, topics, words)};
  workflow->sample = &sampler->sample;
  for (int step = 0; step < workflow->step_count; step++)
    partial[step] = !sampler->steps[step].exhausted && !is_named_by_case(sampler, step);
  WSP_EACH(one, &sampler->people) {
    if (one->vetted && !one->in_doubt)
      wsp_add(WSP_ROW(known, WSP_OWN_RIGHTS, words), one->number);
    WSP_EACH_IN_WORD(topic, one->relatives_read, 1)
      wsp_add(WSP_ROW(known, topic.at, words), one->number);
    if (one->in_doubt)
      WSP_EACH_BIT(step, one->granted, sampler->step_words)
        partial[step] = true;
    for (int step = 0; one->in_doubt && step < workflow->step_count; step++)
      partial[step] |= is_named_by_case(sampler, step) && wsp_has(one->named, step);
  }
  return true;
}

bool wsp_show_people(wsp_sampler *sampler, wsp_workflow *workflow, wsp_company *company,
                     double now) {
  wsp_absences absences = {0};
  for (int person = 0; person < sampler->people.count; person++) {
    int user = listed_number(sampler, person);
    if (user < 0)
      continue;
    if (!sampler->people.items[person].barred)
      WSP_EACH_BIT(step, sampler->people.items[person].granted, sampler->step_words)
        wsp_add(wsp_rights_of(workflow, step), user);
    if (sampler->people.items[person].faulty)
      (void)WSP_PUSH(sampler->arena, &absences, wsp_endless_absence(user));
  }
  for (int i = 0; i < sampler->absences.count; i++) {
    wsp_absence absence = sampler->absences.items[i];
    absence.user = listed_number(sampler, absence.user);
    (void)WSP_PUSH(sampler->arena, &absences, absence);
  }
  company->delegations = renumber_links(sampler, sampler->stand_ins.delegations, false);
  company->deputies.pairs = renumber_links(sampler, sampler->stand_ins.deputies.pairs, false);
  wsp_links_finish(&company->deputies);
  return wsp_settle_absences(sampler->arena, company, &absences, now) &&
         describe_sample(sampler, workflow);
}

wsp_value *wsp_show_facts(const wsp_sampler *sampler, int listed) {
  size_t count = (size_t)wsp_fact_count(sampler->terms, WSP_OF_USER);
  wsp_value *rows = count ? WSP_NEW(sampler->arena, wsp_value, (size_t)listed * count) : NULL;
  for (int person = 0; rows && person < sampler->people.count; person++) {
    int user = listed_number(sampler, person);
    for (size_t fact = 0; user >= 0 && fact < count; fact++)
      WSP_ROW(rows, user, count)[fact] = sampler->people.items[person].facts[fact];
  }
  return rows;
}

bool wsp_show_case(wsp_sampler *sampler, wsp_case *the_case) {
  int count = the_case->records.capacity = the_case->records.count;
  wsp_record *records = the_case->records.items =
      WSP_COPY(sampler->arena, wsp_record, the_case->records.items, count);
  if (!records)
    return false;
  for (wsp_record *record = records; record < records + count; record++) {
    if (record->act.user == WSP_NOBODY)
      continue;
    record->act.user = sampler->people.items[record->act.user].number;
    record->act.principal = sampler->people.items[record->act.principal].number;
  }
  the_case->required = (wsp_link_list){0};
  WSP_EACH(link, &sampler->the_case->required)
    (void)WSP_PUSH(sampler->arena, &the_case->required,
                   (wsp_link){sampler->people.items[link->user].number, link->target});
  the_case->policy.grants = renumber_links(sampler, the_case->policy.grants, true);
  the_case->policy.denials = renumber_links(sampler, the_case->policy.denials, true);
  return wsp_ok(sampler->arena->context);
}
