/* Reads wsp_groups and wsp_relations. Rows about someone who has left are kept, because what that
 * person did still counts. */
#include "read/people.h"

static int linked_user(wsp_people *people, wsp_row *row, int column) {
  wsp_id id;
  int user = wsp_cell_user(people->catalog, row, column, &id);
  return user == WSP_UNLISTED ? wsp_add_id(&people->catalog->users, id) : user;
}

/* Numbers the groups in natural order. 'Sales' beside 'sales' would count as two departments. */
static void settle_groups(wsp_catalog *catalog, wsp_named_links *entry) {
  wsp_arena scratch = wsp_arena_on(&catalog->call->context);
  wsp_ids *groups = &entry->groups;
  int count = entry->links->group_count = groups->list.count;
  const int *order = wsp_sort_ids(groups, NULL, &scratch);
  int *numbers = WSP_NEW(&scratch, int, count);
  for (int i = 0; order && numbers && i < count; i++) {
    numbers[order[i]] = i;
    const char *near = wsp_near_id(groups, count, groups->list.items[i]);
    if (near)
      wsp_data_fault(catalog->call, "wsp_groups",
                     "wsp_groups: groups '%s' and '%s' of grouping '%s' differ only by case or "
                     "spaces; spell them alike",
                     near, groups->list.items[i].text, entry->links->name);
  }
  for (int i = 0; order && numbers && i < entry->links->pairs.count; i++)
    entry->links->pairs.items[i].target = numbers[entry->links->pairs.items[i].target];
  wsp_arena_free(&scratch);
}

bool wsp_finish_links(wsp_catalog *catalog, wsp_table table, wsp_named_links *entry,
                      const char *constraint) {
  if (!entry->declared)
    wsp_data_fault(catalog->call, wsp_table_name(table),
                   "%s has no rows for %s '%s', which constraint '%s' names; correct the name, or "
                   "declare it empty with a row that holds only the name",
                   wsp_table_name(table), table == WSP_GROUPS ? "grouping" : "relation",
                   entry->links->name, constraint);
  if (table == WSP_GROUPS)
    settle_groups(catalog, entry);
  wsp_links_finish(entry->links);
  return wsp_call_ok(catalog->call);
}

static wsp_named_links *read_links(wsp_catalog *catalog, wsp_table table, const char *constraint,
                                   wsp_id name) {
  wsp_call *call = catalog->call;
  wsp_link_sets *sets = table == WSP_GROUPS ? &catalog->groupings : &catalog->relations;
  int number = wsp_add_id(&sets->names, name);
  if (number < sets->list.count)
    return number < 0 ? NULL : &sets->list.items[number];
  wsp_named_links fresh = {WSP_NEW(&call->lasting, wsp_links, 1), .groups.arena = &call->lasting};
  if (!fresh.links || !WSP_PUSH(&call->lasting, &sets->list, fresh))
    return NULL;
  wsp_people people = {catalog, linked_user, .arena = &call->lasting,
                       .links = &sets->list.items[number]};
  *fresh.links = (wsp_links){.name = sets->names.list.items[number].text, .number = number};
  if (catalog->is_definition)
    return people.links;
  wsp_scan_table(call, table, name, wsp_decode_link, &people);
  return wsp_finish_links(catalog, table, people.links, constraint) ? people.links : NULL;
}

void wsp_check_one_group_each(wsp_catalog *catalog, wsp_named_links *entry,
                              const char *constraint) {
  for (int i = 1; !entry->checked && i < entry->links->pairs.count; i++) {
    const wsp_link *link = &entry->links->pairs.items[i];
    if (link->user == link[-1].user)
      wsp_data_fault(catalog->call, "wsp_groups",
                     "wsp_groups: user '%s' is in both '%s' and '%s' of grouping '%s', but "
                     "constraint '%s' needs one group for each user; delete one of the rows",
                     catalog->users.list.items[link->user].text,
                     entry->groups.list.items[link[-1].target].text,
                     entry->groups.list.items[link->target].text, entry->links->name, constraint);
  }
  entry->checked = true;
}

const wsp_links *wsp_read_grouping(wsp_catalog *catalog, const char *constraint, wsp_id name,
                                   bool may_overlap) {
  wsp_named_links *entry = read_links(catalog, WSP_GROUPS, constraint, name);
  if (entry && !may_overlap)
    wsp_check_one_group_each(catalog, entry, constraint);
  return entry ? entry->links : NULL;
}

const wsp_links *wsp_read_relation(wsp_catalog *catalog, const char *constraint, wsp_id name) {
  const wsp_named_links *entry = read_links(catalog, WSP_RELATIONS, constraint, name);
  return entry ? entry->links : NULL;
}
