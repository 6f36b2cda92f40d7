/* A catalog of the people who have been admitted to a sample, with all that ties them together. */
#include "read/sampler.h"

/* Past so many, a denial is checked for its spelling only against the people in the sample. */
enum { DENIALS_LOOKED_UP = 16 };

/* The user's number in the catalog, or -1. */
static int number_of(const wsp_sampler *sampler, int person) {
  return sampler->people.items[person].number - 1;
}

static int listed_number(const wsp_sampler *sampler, int person) {
  return number_of(sampler, person) < sampler->catalog.listed ? number_of(sampler, person) : -1;
}

static bool number_people(wsp_sampler *sampler) {
  wsp_catalog *catalog = &sampler->catalog;
  wsp_person *people = sampler->people.items;
  catalog->users = (wsp_ids){.arena = &sampler->call->arena, .respelt = true};
  for (int person = 0; person < sampler->people.count; person++)
    if (people[person].admitted && people[person].listed)
      wsp_add_id(&catalog->users, wsp_person_id(sampler, person));
  catalog->listed = catalog->users.list.count;
  if (catalog->listed > 1)
    wsp_sort_ids(&catalog->users, NULL, &sampler->call->arena);
  for (int person = 0; person < sampler->people.count; person++)
    people[person].number = people[person].admitted
                                ? wsp_add_id(&catalog->users, wsp_person_id(sampler, person)) + 1
                                : 0;
  return wsp_call_ok(sampler->call);
}

static bool could_have_a_part(const wsp_person *person, const int *steps, int count) {
  bool could = person->stands_in;
  for (int i = 0; !could && i < count; i++)
    could = wsp_has(person->granted, steps[i]) || wsp_has(person->named, steps[i]);
  return could && person->number;
}

typedef struct {
  wsp_sampler *sampler;
  wsp_named_links *entry;
  int user; /* whose rows these are */
} tie_reading;

static bool read_own_group(wsp_row *row, void *state) {
  const tie_reading *reading = state;
  wsp_id id;
  int group = wsp_cell_id(row, 1, &id) ? wsp_add_id(&reading->entry->groups, id) : -1;
  return group >= 0 && WSP_PUSH(&row->call->arena, &reading->entry->links->pairs,
                                (wsp_link){reading->user, group});
}

static bool read_own_pair(wsp_row *row, void *state) {
  const tie_reading *reading = state;
  int ends[2];
  for (int i = 0; i < 2; i++) {
    wsp_id id;
    ends[i] = wsp_cell_id(row, 1 + i, &id) ? wsp_find_id(&reading->sampler->catalog.users, id) : -1;
  }
  return ends[0] < 0 || ends[1] < 0 ||
         WSP_PUSH(&row->call->arena, &reading->entry->links->pairs, (wsp_link){ends[0], ends[1]});
}

static void read_groups_for(wsp_sampler *sampler, wsp_named_links *entry, wsp_id name,
                            const wsp_constraint *constraint) {
  for (int person = 0; person < sampler->people.count; person++)
    if (could_have_a_part(&sampler->people.items[person], constraint->steps, constraint->size))
      wsp_run_seek(sampler->call,
                   (wsp_seek){WSP_GROUPS, {name, {0}, wsp_person_id(sampler, person)}},
                   read_own_group, &(tie_reading){sampler, entry, number_of(sampler, person)});
}

/* Reads from the side that has fewer people. A pair that is lost to a misspelling would let an
 * `unrelated` pass, so that is looked for among the people of the case. */
static void read_pairs_for(wsp_sampler *sampler, wsp_named_links *entry, wsp_id name,
                           const wsp_constraint *constraint) {
  int balance = 0, count = sampler->people.count;
  for (int person = 0; person < count; person++)
    balance += could_have_a_part(&sampler->people.items[person], constraint->steps, 1) -
               could_have_a_part(&sampler->people.items[person], constraint->steps + 1, 1);
  for (int person = 0, side = balance >= 0; person < count; person++) {
    wsp_seek seek = {WSP_RELATIONS, {name}};
    for (int at = 0;
         wsp_pointer_of(constraint) == WSP_TO_NON_RELATIVES && sampler->round == 0 && at < 2; at++)
      if (wsp_has(sampler->people.items[person].named, constraint->steps[at]))
        wsp_check_near_rows(sampler, seek, 1 + at, person);
    seek.keys[1 + side] = wsp_person_id(sampler, person);
    if (could_have_a_part(&sampler->people.items[person], constraint->steps + side, 1))
      wsp_run_seek(sampler->call, seek, read_own_pair, &(tie_reading){sampler, entry, -1});
  }
}

static void read_link_set(wsp_sampler *sampler, wsp_table table, wsp_named_links *entry,
                          wsp_id name) {
  const wsp_workflow *workflow = sampler->catalog.workflow;
  const wsp_constraint *user = NULL, *strict = NULL;
  *entry->links = (wsp_links){.name = entry->links->name};
  *entry = (wsp_named_links){.links = entry->links, .groups.arena = &sampler->call->arena};
  for (int i = 0; i < workflow->constraints.count; i++) {
    const wsp_constraint *constraint = &workflow->constraints.items[i];
    if (constraint->grouping != entry->links && constraint->relation != entry->links)
      continue;
    user = user ? user : constraint;
    strict = strict || constraint->kind->grouping == WSP_OVERLAPPING_GROUPS ? strict : constraint;
    if (!constraint->soft)
      (table == WSP_GROUPS ? read_groups_for : read_pairs_for)(sampler, entry, name, constraint);
  }
  bool declared =
      entry->links->pairs.count || wsp_seek_finds(sampler->call, (wsp_seek){table, {name}});
  if (user)
    wsp_finish_links(&sampler->catalog, table, entry, declared, user->name);
  if (strict && table == WSP_GROUPS)
    wsp_check_one_group_each(&sampler->catalog, entry, strict->name);
}

typedef struct {
  wsp_sampler *sampler;
  int count;
} denial_reading;

static void read_sampled_denial(wsp_row *row, void *state) {
  denial_reading *reading = state;
  wsp_catalog *catalog = &reading->sampler->catalog;
  int step = wsp_cell_step(reading->sampler->definition, row, 1);
  wsp_id id;
  if (step < 0 || !wsp_cell_id(row, 2, &id))
    return;
  int user = wsp_find_id(&catalog->users, id);
  if (user >= 0 && user < catalog->listed) {
    wsp_deny(catalog, &row->call->arena, step, user);
  } else if (reading->count++ < DENIALS_LOOKED_UP ||
             wsp_near_id(&catalog->users, catalog->listed, id)) {
    const char *advice = wsp_misspelt_user(reading->sampler, wsp_note_person(reading->sampler, id));
    if (advice)
      wsp_row_fault(row, "%s", advice);
  }
}

static void add_stand_ins(const wsp_sampler *sampler, const wsp_link_list *read,
                          wsp_link_list *pairs) {
  for (int i = 0; i < read->count; i++) {
    wsp_link pair = {listed_number(sampler, read->items[i].user),
                     listed_number(sampler, read->items[i].target)};
    if (pair.user >= 0 && pair.target >= 0)
      (void)WSP_PUSH(&sampler->call->arena, pairs, pair);
  }
}

static bool settle_sampled_rights(wsp_sampler *sampler) {
  wsp_catalog *catalog = &sampler->catalog;
  wsp_arena *arena = &sampler->call->arena;
  wsp_absences absences = {0};
  wsp_start_company(catalog);
  for (int person = 0; person < sampler->people.count; person++) {
    int user = listed_number(sampler, person);
    WSP_EACH_BIT(step, sampler->people.items[person].granted, user < 0 ? 0 : sampler->step_words) {
      wsp_add(WSP_ROW(catalog->granted, step, catalog->workflow->user_words), user);
    }
    if (user >= 0 && sampler->people.items[person].faulty)
      (void)WSP_PUSH(arena, &absences, wsp_endless_absence(user));
  }
  for (int i = 0; i < sampler->absences.count; i++)
    if (WSP_PUSH(arena, &absences, sampler->absences.items[i]))
      absences.items[absences.count - 1].user = number_of(sampler, sampler->absences.items[i].user);
  add_stand_ins(sampler, &sampler->delegations, &catalog->company.delegations);
  add_stand_ins(sampler, &sampler->deputies, &catalog->company.deputies.pairs);
  wsp_links_finish(&catalog->company.deputies);
  return wsp_scan_table(sampler->call, WSP_DENIALS, catalog->id, read_sampled_denial,
                        &(denial_reading){sampler, 0}) &&
         wsp_settle_absences(arena, &catalog->company, &absences, sampler->call->options.time) &&
         wsp_finish_company(catalog, arena);
}

/* Tells the core how much it is shown. */
static bool describe_sample(wsp_sampler *sampler) {
  wsp_arena *arena = &sampler->call->arena;
  wsp_workflow *workflow = sampler->catalog.workflow;
  const wsp_link_sets *relations = &sampler->catalog.relations;
  int words = workflow->user_words;
  bool *partial = WSP_NEW(arena, bool, 2 * workflow->step_count);
  uint64_t *sets =
      WSP_NEW(arena, uint64_t, (size_t)(2 + 4 * relations->list.count) * (size_t)words);
  if (!sets)
    return false;
  sampler->sample =
      (wsp_sample){partial, sets, false, partial + workflow->step_count, sets + words};
  workflow->sample = &sampler->sample;
  for (int side = 0; side < 2 * relations->list.count; side++) {
    relations->list.items[side / 2].links->shown[side % 2] = WSP_ROW(sets, 2 + 2 * side, words);
    relations->list.items[side / 2].links->wanted[side % 2] = WSP_ROW(sets, 3 + 2 * side, words);
  }
  for (int step = 0; step < workflow->step_count; step++)
    partial[step] = !sampler->steps[step].exhausted;
  for (const wsp_person *one = sampler->people.items;
       one < sampler->people.items + sampler->people.count; one++) {
    if (one->number && one->vetted && !one->faulty)
      wsp_add(sets, one->number - 1);
    WSP_EACH_IN_WORD(side, one->tied, 0) {
      wsp_add(relations->list.items[side.at / 2].links->shown[side.at % 2], one->number - 1);
    }
    WSP_EACH_BIT(step, one->granted, one->faulty ? sampler->step_words : 0) {
      partial[step] = true;
    }
  }
  return true;
}

bool wsp_build_sample(wsp_sampler *sampler) {
  wsp_catalog *catalog = &sampler->catalog;
  *catalog = *sampler->definition;
  if (!number_people(sampler) ||
      !wsp_make_workflow(catalog, &sampler->call->arena,
                         sampler->definition->workflow->constraints.items,
                         sampler->definition->workflow->constraints.count, 1))
    return false;
  for (int i = 0; i < catalog->groupings.list.count; i++)
    read_link_set(sampler, WSP_GROUPS, &catalog->groupings.list.items[i],
                  catalog->groupings.names.list.items[i]);
  for (int i = 0; i < catalog->relations.list.count; i++)
    read_link_set(sampler, WSP_RELATIONS, &catalog->relations.list.items[i],
                  catalog->relations.names.list.items[i]);
  return wsp_call_ok(sampler->call) && settle_sampled_rights(sampler) && describe_sample(sampler);
}
