/* A catalog of the people who have been admitted to a sample. */
#include "read/on_demand.h"

/* Past so many, a denial is checked for its spelling only against the people in the sample. */
enum { DENIALS_LOOKED_UP = 16 };

static bool number_people(wsp_on_demand *source) {
  wsp_catalog *catalog = &source->catalog;
  wsp_person *people = source->sampler.people.items;
  int count = source->sampler.people.count;
  catalog->users = (wsp_ids){.arena = &catalog->call->arena, .respelt = true};
  for (int person = 0; person < count; person++)
    if (people[person].admitted && people[person].listed)
      wsp_add_id(&catalog->users, source->ids.list.items[person]);
  catalog->listed = catalog->users.list.count;
  if (catalog->listed > 1)
    wsp_sort_ids(&catalog->users, NULL, &catalog->call->arena);
  for (int person = 0; person < count; person++)
    if (people[person].admitted)
      people[person].number = wsp_add_id(&catalog->users, source->ids.list.items[person]);
  return wsp_call_ok(catalog->call);
}

static void read_link_set(wsp_on_demand *source, wsp_table table, wsp_named_links *entry,
                          wsp_id name) {
  wsp_catalog *catalog = &source->catalog;
  const wsp_constraint *first = NULL, *strict = NULL;
  entry->links->pairs = (wsp_link_list){0};
  *entry = (wsp_named_links){entry->links, .groups.arena = &catalog->call->arena};
  WSP_EACH(constraint, &catalog->workflow->constraints) {
    if (constraint->grouping != entry->links && constraint->relation != entry->links)
      continue;
    if (!first)
      first = constraint;
    if (!strict && constraint->kind->grouping == WSP_DISJOINT_GROUPS)
      strict = constraint;
    if (!constraint->soft)
      wsp_show_links(&source->sampler, constraint);
  }
  entry->declared = entry->declared || wsp_seek_finds(catalog->call, (wsp_seek){table, {name}});
  if (first)
    wsp_finish_links(catalog, table, entry, first->name);
  if (strict)
    wsp_check_one_group_each(catalog, entry, strict->name);
}

static int denied_person(wsp_people *people, wsp_row *row, int column) {
  wsp_on_demand *source = wsp_owner_of(people->sampler);
  wsp_catalog *catalog = people->catalog;
  wsp_id id;
  if (!wsp_cell_id(row, column, &id))
    return WSP_FAULTY;
  int user = wsp_find_id(&catalog->users, id);
  if (user >= 0 && user < catalog->listed)
    return user;
  if (source->denials_checked++ < DENIALS_LOOKED_UP ||
      wsp_near_id(&catalog->users, catalog->listed, id)) {
    const char *advice = wsp_misspelt_user(source, wsp_meet_id(source, id));
    if (advice)
      wsp_row_fault(row, "%s", advice);
  }
  return WSP_UNLISTED;
}

bool wsp_build_sample(wsp_on_demand *source) {
  wsp_catalog *catalog = &source->catalog;
  *catalog = *source->people.catalog;
  wsp_call *call = catalog->call;
  if (!number_people(source) ||
      !wsp_make_workflow(catalog, &call->arena, catalog->workflow->constraints.items,
                         catalog->workflow->constraints.count, 1))
    return false;
  for (int i = 0; i < catalog->groupings.list.count; i++)
    read_link_set(source, WSP_GROUPS, &catalog->groupings.list.items[i],
                  catalog->groupings.names.list.items[i]);
  for (int i = 0; i < catalog->relations.list.count; i++)
    read_link_set(source, WSP_RELATIONS, &catalog->relations.list.items[i],
                  catalog->relations.names.list.items[i]);
  catalog->user_facts = wsp_show_facts(&source->sampler, catalog->listed);
  wsp_start_company(catalog);
  source->denials_checked = 0;
  return wsp_scan_table(
             call, WSP_DENIALS, catalog->id, wsp_decode_denial,
             &(wsp_people){catalog, denied_person, &source->sampler, .arena = &call->arena}) &&
         wsp_show_people(&source->sampler, catalog->workflow, &catalog->company,
                         call->options.time) &&
         wsp_finish_company(catalog, &call->arena);
}
