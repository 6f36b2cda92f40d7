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

typedef struct {
  wsp_on_demand *source;
  int person;
  bool found;
} user_lookup;

/* A second row matters only if it could disagree on a fact. */
static void note_user_row(wsp_row *row, void *state) {
  user_lookup *lookup = state;
  wsp_on_demand *source = lookup->source;
  wsp_value **facts = &source->sampler.people.items[lookup->person].facts;
  if (!lookup->found)
    source->ids.list.items[lookup->person].integer =
        sqlite3_value_type(wsp_cell(row, 0)) != SQLITE_TEXT;
  lookup->found = true;
  row->stop = wsp_fact_count(source->sampler.terms, WSP_OF_USER) == 0;
  if (!row->stop)
    *facts = wsp_decode_facts(source->people.catalog, row, source->sampler.arena, *facts);
}

static bool is_in_users(wsp_sampler *sampler, int person) {
  user_lookup lookup = {wsp_owner_of(sampler), person, false};
  const wsp_catalog *definition = lookup.source->people.catalog;
  wsp_seek_further(definition->call, (wsp_seek){WSP_USERS, {lookup.source->ids.list.items[person]}},
                   &definition->facts[WSP_OF_USER].further, note_user_row, &lookup);
  return lookup.found;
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

/* `gathered` is a column, or -1. Until end_reading, faults fail the call only if it is `strict`. */
static void begin_reading(wsp_on_demand *source, int gathered, bool strict) {
  wsp_call *call = source->people.catalog->call;
  source->gathered = gathered;
  source->faulty = false;
  call->on_finding = strict ? NULL : pass_over_fault;
  call->linter = source;
}

/* Returns whether the rows were sound. */
static bool end_reading(wsp_on_demand *source) {
  wsp_call *call = source->people.catalog->call;
  call->on_finding = NULL;
  call->linter = NULL;
  return !source->faulty;
}

static bool gather_people(wsp_on_demand *source, wsp_seek seek, wsp_row_reader decode, int column) {
  begin_reading(source, column, false);
  bool all = wsp_run_seek(source->people.catalog->call, seek, decode, &source->people);
  end_reading(source);
  return all;
}

/* A fault if those rows hold a misspelling of the person in `column`. */
static void check_near_rows(wsp_on_demand *source, wsp_seek among, int column, int person) {
  wsp_call *call = source->people.catalog->call;
  const char *table = wsp_table_name(among.table);
  wsp_id_list near = {0};
  wsp_id id = source->ids.list.items[person];
  wsp_find_near_ids(call, among, column, id, &near);
  /* An id that is near only to a leaver's is simply someone else's. */
  for (int i = 0; i < near.count && wsp_is_listed(&source->sampler, person); i++)
    if (!wsp_is_listed(&source->sampler, wsp_meet_id(source, near.items[i])))
      wsp_data_fault(call, table, "%s: %s", table,
                     wsp_near_user_advice(call, near.items[i], id.text));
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
  begin_reading(source, -1, sampler->people.items[person].vital);
  if (inquiry != WSP_GRANTS_OF || source->people.catalog->roles.steps)
    wsp_run_seek(source->people.catalog->call, seek, seeks[inquiry].decode, &source->people);
  /* Of these rows, only an absence forbids anything. */
  if (inquiry == WSP_ABSENCES_OF)
    check_near_rows(source, (wsp_seek){WSP_ABSENCES, {{0}}}, 0, person);
  bool sound = end_reading(source);
  if (inquiry == WSP_GRANTS_OF && source->has_direct_grants)
    find_direct_grants(source, person);
  return sound;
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

static void decode_listed_user(wsp_row *row, void *people) {
  met_person(people, row, 0);
}

static bool find_holders_in_tables(wsp_sampler *sampler, int step) {
  wsp_on_demand *source = wsp_owner_of(sampler);
  wsp_catalog *definition = source->people.catalog;
  wsp_seek direct = {WSP_AUTHORIZATIONS, {definition->id, definition->steps.list.items[step]}};
  if (wsp_terms_of(definition->terms, step).anyone)
    return gather_people(source, (wsp_seek){WSP_USERS, {{0}}}, decode_listed_user, 0);
  if (source->has_direct_grants && !gather_people(source, direct, wsp_decode_authorization, 2))
    return false;
  for (int role = 0; role < definition->roles.ids.list.count; role++) {
    if (!leads_to_step(&definition->roles, role, step))
      continue;
    int known = sampler->people.count;
    if (!gather_people(source, members_of(&definition->roles, role), wsp_decode_user_role, 0))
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
  return gather_people(source, seek, wsp_decode_link, 2 - side);
}

static int sampled_person(wsp_people *people, wsp_row *row, int column) {
  wsp_id id;
  return wsp_cell_id(row, column, &id) ? wsp_find_id(&people->catalog->users, id) : WSP_FAULTY;
}

/* The rows of a constraint's grouping or relation, and the column of the people on one side. */
typedef struct {
  wsp_seek seek;
  int column;
  wsp_named_links *links;
} link_rows;

static link_rows rows_for(const wsp_catalog *catalog, const wsp_constraint *constraint, int side) {
  bool groups = constraint->grouping != NULL;
  const wsp_link_sets *sets = groups ? &catalog->groupings : &catalog->relations;
  int number = (groups ? constraint->grouping : constraint->relation)->number;
  return (link_rows){{groups ? WSP_GROUPS : WSP_RELATIONS, {sets->names.list.items[number]}},
                     groups ? 2 : 1 + side,
                     &sets->list.items[number]};
}

static bool is_in_the_case(const wsp_sampler *sampler, int person) {
  return !wsp_empty(sampler->people.items[person].named, sampler->step_words);
}

static bool add_links_from_tables(wsp_sampler *sampler, const wsp_constraint *constraint, int side,
                                  int person) {
  wsp_on_demand *source = wsp_owner_of(sampler);
  wsp_catalog *catalog = &source->catalog;
  link_rows rows = rows_for(catalog, constraint, side);
  rows.seek.keys[rows.column] = source->ids.list.items[person];
  begin_reading(source, -1, is_in_the_case(sampler, person));
  wsp_run_seek(
      catalog->call, rows.seek, wsp_decode_link,
      &(wsp_people){catalog, sampled_person, .arena = sampler->arena, .links = rows.links});
  return end_reading(source);
}

static bool check_links_in_tables(wsp_sampler *sampler, const wsp_constraint *constraint, int side,
                                  int person) {
  wsp_on_demand *source = wsp_owner_of(sampler);
  link_rows rows = rows_for(&source->catalog, constraint, side);
  begin_reading(source, -1, is_in_the_case(sampler, person));
  check_near_rows(source, rows.seek, rows.column, person);
  return end_reading(source);
}

bool wsp_open_directory(wsp_on_demand *source, wsp_catalog *definition) {
  static const wsp_directory tables = {is_in_users,
                                       inquire_in_tables,
                                       find_holders_in_tables,
                                       find_relatives_in_tables,
                                       add_links_from_tables,
                                       check_links_in_tables,
                                       wsp_find_leads,
                                       wsp_note_lead};
  wsp_arena *arena = &definition->call->arena;
  wsp_sampler *sampler = &source->sampler;
  int count = definition->relations.list.count;
  const wsp_links **relations = WSP_NEW(arena, const wsp_links *, count);
  if (!relations)
    return false;
  for (int i = 0; i < count; i++)
    relations[i] = definition->relations.list.items[i].links;
  *source =
      (wsp_on_demand){.sampler = {arena, &tables, definition->workflow, relations, count,
                                  .terms = definition->terms},
                      .people = {definition, met_person, sampler, arena, &sampler->stand_ins,
                                 .absences = &sampler->absences},
                      .ids.arena = arena,
                      .has_direct_grants = wsp_seek_finds(
                          definition->call, (wsp_seek){WSP_AUTHORIZATIONS, {definition->id}})};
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

void wsp_check_claimant(wsp_on_demand *source, wsp_act claim) {
  wsp_catalog *definition = source->people.catalog;
  wsp_seek direct = {WSP_AUTHORIZATIONS,
                     {definition->id, definition->steps.list.items[claim.step]}};
  if (wsp_has(source->sampler.people.items[claim.principal].granted, claim.step))
    return;
  check_near_rows(source, (wsp_seek){WSP_USER_ROLES, {{0}}}, 0, claim.principal);
  if (source->has_direct_grants)
    check_near_rows(source, direct, 2, claim.principal);
  for (int role = 0; role < definition->roles.ids.list.count; role++)
    if (leads_to_step(&definition->roles, role, claim.step))
      check_unheld_role(definition, role);
}

static void check_pairs_asked_for(wsp_on_demand *source, const wsp_constraint *constraint) {
  wsp_sampler *sampler = &source->sampler;
  for (int person = 0; person < sampler->people.count; person++)
    for (int side = 0; side < 2; side++)
      if (wsp_has(sampler->people.items[person].named, constraint->steps[side]))
        check_links_in_tables(sampler, constraint, side, person);
}

bool wsp_check_unlisted_holders(wsp_on_demand *source) {
  wsp_call *call = source->people.catalog->call;
  const wsp_sampler *sampler = &source->sampler;
  int checked = 0;
  WSP_EACH(constraint, &source->catalog.workflow->constraints)
    if (!constraint->soft && wsp_pointer_of(constraint) == WSP_TO_RELATIVES)
      check_pairs_asked_for(source, constraint);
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
