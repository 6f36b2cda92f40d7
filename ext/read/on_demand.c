#include "read/on_demand.h"

enum { MOST_UNLISTED_CHECKED = 16 };

int wsp_meet_id(wsp_on_demand *source, wsp_id id) {
  int person = wsp_add_id(&source->ids, id);
  return wsp_meet_person(&source->sampler, person) ? person : WSP_FAULTY;
}

static int met_person(wsp_people *people, wsp_row *row, int column) {
  wsp_on_demand *source = wsp_owner_of(people->sampler);
  wsp_id id;
  int person = wsp_cell_id(row, column, &id) ? wsp_meet_id(source, id) : WSP_FAULTY;
  if (person >= 0 && column == source->gathered)
    row->stop = !wsp_gather(people->sampler, person);
  return person;
}

static void note_spelling(wsp_row *row, void *id) {
  ((wsp_id *)id)->integer = sqlite3_value_type(wsp_cell(row, 0)) != SQLITE_TEXT;
  row->stop = true;
}

static bool is_in_users(wsp_sampler *sampler, int person) {
  wsp_on_demand *source = wsp_owner_of(sampler);
  wsp_id *id = &source->ids.list.items[person];
  return !wsp_run_seek(source->people.catalog->call, (wsp_seek){WSP_USERS, {*id}}, note_spelling,
                       id);
}

static void pass_over_fault(void *state, bool error, const char *table, const char *message) {
  (void)table;
  wsp_on_demand *source = state;
  /* Such a row gives nobody anything, and wsp_lint finds it. */
  if (!error || source->gathered >= 0)
    return;
  source->faulty = true;
  if (!source->fault)
    source->fault = wsp_format(source->people.catalog->call, "%s", message);
}

/* `gathered` is a column, or -1. Faults fail the call only if it is `strict`. */
static bool seek_people(wsp_on_demand *source, wsp_seek seek, wsp_row_reader decode, int gathered,
                        bool strict) {
  wsp_call *call = source->people.catalog->call;
  source->gathered = gathered;
  call->on_finding = strict ? NULL : pass_over_fault;
  call->linter = source;
  bool all = wsp_run_seek(call, seek, decode, &source->people);
  call->on_finding = NULL;
  call->linter = NULL;
  return all;
}

static void find_direct_grants(wsp_on_demand *source, int person) {
  const wsp_catalog *definition = source->people.catalog;
  uint64_t *granted = source->sampler.people.items[person].granted;
  for (int step = 0; step < definition->steps.list.count; step++)
    if (!wsp_has(granted, step) && !source->sampler.steps[step].exhausted &&
        wsp_seek_finds(definition->call,
                       (wsp_seek){WSP_AUTHORIZATIONS,
                                  {definition->id, definition->steps.list.items[step],
                                   source->ids.list.items[person]}}))
      wsp_add(granted, step);
}

static bool inquire_in_tables(wsp_sampler *sampler, wsp_inquiry inquiry, int person) {
  static const struct {
    wsp_table table;
    int column;
    wsp_row_reader decode;
  } seeks[] = {[WSP_ABSENCES_OF] = {WSP_ABSENCES, 0, wsp_decode_absence},
               [WSP_GRANTS_OF] = {WSP_USER_ROLES, 0, wsp_decode_user_role},
               [WSP_DELEGATES_OF] = {WSP_DELEGATIONS, 0, wsp_decode_stand_in},
               [WSP_DEPUTIES_OF] = {WSP_DEPUTIES, 0, wsp_decode_stand_in},
               [WSP_LENDERS_TO] = {WSP_DELEGATIONS, 1, wsp_decode_stand_in},
               [WSP_PRINCIPALS_OF] = {WSP_DEPUTIES, 1, wsp_decode_stand_in}};
  wsp_on_demand *source = wsp_owner_of(sampler);
  wsp_seek seek = {.table = seeks[inquiry].table};
  seek.keys[seeks[inquiry].column] = source->ids.list.items[person];
  source->faulty = false;
  if (inquiry != WSP_GRANTS_OF || source->people.catalog->roles.steps)
    seek_people(source, seek, seeks[inquiry].decode, -1, sampler->people.items[person].vital);
  if (inquiry == WSP_GRANTS_OF && source->has_direct_grants)
    find_direct_grants(source, person);
  return !source->faulty;
}

static bool leads_to_step(const wsp_role_table *roles, int role, int step) {
  return roles->steps && wsp_has(WSP_ROW(roles->steps, role, roles->step_words), step);
}

static wsp_seek members_of(const wsp_role_table *roles, int role) {
  return (wsp_seek){WSP_USER_ROLES, {{0}, roles->ids.list.items[role]}};
}

static void check_unheld_role(wsp_catalog *definition, int role) {
  wsp_role_table *roles = &definition->roles;
  wsp_id id = roles->ids.list.items[role];
  wsp_id_list near = {0};
  if (!roles->in_use[role] && !wsp_seek_finds(definition->call, members_of(roles, role)))
    wsp_find_near_ids(definition->call, (wsp_seek){WSP_USER_ROLES, {{0}}}, 1, id, &near);
  for (int i = 0; i < near.count; i++)
    if (wsp_nearly_same(id, near.items[i]) && wsp_find_id(&roles->ids, near.items[i]) < 0)
      wsp_report_unheld_role(definition->call, id.text, near.items[i].text);
}

static bool find_holders_in_tables(wsp_sampler *sampler, int step) {
  wsp_on_demand *source = wsp_owner_of(sampler);
  wsp_catalog *definition = source->people.catalog;
  wsp_seek direct = {WSP_AUTHORIZATIONS, {definition->id, definition->steps.list.items[step]}};
  if (source->has_direct_grants && !seek_people(source, direct, wsp_decode_authorization, 2, false))
    return false;
  for (int role = 0; role < definition->roles.ids.list.count; role++) {
    if (!leads_to_step(&definition->roles, role, step))
      continue;
    int known = sampler->people.count;
    if (!seek_people(source, members_of(&definition->roles, role), wsp_decode_user_role, 0, false))
      return false;
    if (sampler->people.count == known)
      check_unheld_role(definition, role);
  }
  return true;
}

static bool find_relatives_in_tables(wsp_sampler *sampler, const wsp_links *relation, int side,
                                     int person) {
  wsp_on_demand *source = wsp_owner_of(sampler);
  wsp_seek seek = {WSP_RELATIONS,
                   {source->people.catalog->relations.names.list.items[relation->number]}};
  seek.keys[1 + side] = source->ids.list.items[person];
  return seek_people(source, seek, wsp_decode_link, 2 - side, false);
}

static int sampled_person(wsp_people *people, wsp_row *row, int column) {
  wsp_id id;
  return wsp_cell_id(row, column, &id) ? wsp_find_id(&people->catalog->users, id) : WSP_FAULTY;
}

static void add_links_from_tables(wsp_sampler *sampler, const wsp_constraint *constraint, int side,
                                  int person) {
  wsp_on_demand *source = wsp_owner_of(sampler);
  wsp_catalog *catalog = &source->catalog;
  bool groups = constraint->grouping != NULL;
  const wsp_link_sets *sets = groups ? &catalog->groupings : &catalog->relations;
  int number = (groups ? constraint->grouping : constraint->relation)->number;
  wsp_seek seek = {groups ? WSP_GROUPS : WSP_RELATIONS, {sets->names.list.items[number]}};
  seek.keys[groups ? 2 : 1 + side] = source->ids.list.items[person];
  wsp_run_seek(catalog->call, seek, wsp_decode_link,
               &(wsp_people){catalog, sampled_person, .arena = sampler->arena,
                             .links = &sets->list.items[number]});
}

bool wsp_open_directory(wsp_on_demand *source, wsp_catalog *definition) {
  static const wsp_directory tables = {is_in_users, inquire_in_tables, find_holders_in_tables,
                                       find_relatives_in_tables, add_links_from_tables};
  wsp_arena *arena = &definition->call->arena;
  wsp_sampler *sampler = &source->sampler;
  int count = definition->relations.list.count;
  const wsp_links **relations = WSP_NEW(arena, const wsp_links *, count);
  if (!relations)
    return false;
  for (int i = 0; i < count; i++)
    relations[i] = definition->relations.list.items[i].links;
  *source = (wsp_on_demand){
      .sampler = {arena, &tables, definition->workflow, relations, .relation_count = count},
      .people = {definition, met_person, sampler, arena, &sampler->stand_ins,
                 .absences = &sampler->absences},
      .ids.arena = arena,
      .has_direct_grants =
          wsp_seek_finds(definition->call, (wsp_seek){WSP_AUTHORIZATIONS, {definition->id}})};
  return wsp_call_ok(definition->call);
}

const char *wsp_misspelt_user(wsp_on_demand *source, int person) {
  wsp_call *call = source->people.catalog->call;
  wsp_id_list near = {0};
  if (person < 0 || wsp_is_listed(&source->sampler, person))
    return NULL;
  wsp_id id = source->ids.list.items[person];
  wsp_find_near_ids(call, (wsp_seek){WSP_USERS, {{0}}}, 0, id, &near);
  return near.count ? wsp_near_user_advice(call, id, near.items[0].text) : NULL;
}

void wsp_check_near_rows(wsp_on_demand *source, wsp_seek among, int column, int person) {
  wsp_call *call = source->people.catalog->call;
  const char *table = wsp_table_name(among.table);
  wsp_id_list near = {0};
  wsp_id id = source->ids.list.items[person];
  if (wsp_is_listed(&source->sampler, person))
    wsp_find_near_ids(call, among, column, id, &near);
  for (int i = 0; i < near.count; i++)
    if (!wsp_is_listed(&source->sampler, wsp_meet_id(source, near.items[i])))
      wsp_data_fault(call, table, "%s: %s", table,
                     wsp_near_user_advice(call, near.items[i], id.text));
}

void wsp_check_claimant(wsp_on_demand *source, wsp_act claim) {
  wsp_catalog *definition = source->people.catalog;
  wsp_seek direct = {WSP_AUTHORIZATIONS,
                     {definition->id, definition->steps.list.items[claim.step]}};
  wsp_check_near_rows(source, (wsp_seek){WSP_ABSENCES, {{0}}}, 0, claim.user);
  if (wsp_has(source->sampler.people.items[claim.principal].granted, claim.step))
    return;
  wsp_check_near_rows(source, (wsp_seek){WSP_USER_ROLES, {{0}}}, 0, claim.principal);
  if (source->has_direct_grants)
    wsp_check_near_rows(source, direct, 2, claim.principal);
  for (int role = 0; role < definition->roles.ids.list.count; role++)
    if (leads_to_step(&definition->roles, role, claim.step))
      check_unheld_role(definition, role);
}

bool wsp_check_unlisted_holders(wsp_on_demand *source) {
  wsp_call *call = source->people.catalog->call;
  const wsp_sampler *sampler = &source->sampler;
  int checked = 0;
  for (int person = 0; person < sampler->people.count && checked < MOST_UNLISTED_CHECKED;
       person++) {
    const wsp_person *own = &sampler->people.items[person];
    if (!own->admitted || own->listed || !wsp_empty(own->named, sampler->step_words))
      continue;
    const char *advice = wsp_misspelt_user(source, person);
    if (advice)
      return wsp_refuse(call, "in the tables of rights and relations, %s", advice);
    checked++;
  }
  return wsp_call_ok(call);
}
