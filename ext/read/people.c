/* Reads what the tables say of one person, by key. */
#include "read/sampler.h"

typedef struct {
  wsp_sampler *sampler;
  int person;
  wsp_ints others; /* to be looked at once the seek is over */
  bool faulty;
} person_reading;

int wsp_note_person(wsp_sampler *sampler, wsp_id id) {
  wsp_arena *arena = &sampler->call->arena;
  int person = wsp_add_id(&sampler->ids, id);
  if (person < sampler->people.count)
    return person;
  uint64_t *sets = WSP_NEW(arena, uint64_t, 2 * sampler->step_words);
  return sets && WSP_PUSH(arena, &sampler->people,
                          (wsp_person){.granted = sets, .named = sets + sampler->step_words})
             ? person
             : -1;
}

static bool note_spelling(wsp_row *row, void *state) {
  const person_reading *reading = state;
  reading->sampler->ids.list.items[reading->person].integer =
      sqlite3_value_type(wsp_cell(row, 0)) != SQLITE_TEXT;
  return false;
}

bool wsp_is_listed(wsp_sampler *sampler, int person) {
  wsp_person *own = person < 0 ? NULL : &sampler->people.items[person];
  if (own && !own->looked_up)
    own->listed =
        !wsp_run_seek(sampler->call, (wsp_seek){WSP_USERS, {wsp_person_id(sampler, person)}},
                      note_spelling, &(person_reading){.sampler = sampler, .person = person});
  return own && (own->looked_up = true) && own->listed && wsp_call_ok(sampler->call);
}

const char *wsp_misspelt_user(wsp_sampler *sampler, int person) {
  wsp_id_list near = {0};
  if (person >= 0 && !wsp_is_listed(sampler, person))
    wsp_find_near_ids(sampler->call, (wsp_seek){WSP_USERS, {{0}}}, 0,
                      wsp_person_id(sampler, person), &near);
  return near.count ? wsp_near_user_advice(sampler->call, wsp_person_id(sampler, person),
                                           near.items[0].text)
                    : NULL;
}

void wsp_check_near_rows(wsp_sampler *sampler, wsp_seek among, int column, int person) {
  wsp_id_list near = {0};
  wsp_id id = wsp_person_id(sampler, person);
  if (wsp_is_listed(sampler, person))
    wsp_find_near_ids(sampler->call, among, column, id, &near);
  for (int i = 0; i < near.count; i++)
    if (!wsp_is_listed(sampler, wsp_note_person(sampler, near.items[i])))
      wsp_data_fault(sampler->call, wsp_table_name(among.table), "%s: %s",
                     wsp_table_name(among.table),
                     wsp_near_user_advice(sampler->call, near.items[i], id.text));
}

static void pass_over_fault(void *state, bool error, const char *table, const char *message) {
  (void)table;
  person_reading *reading = state;
  reading->faulty |= error;
  if (error && !reading->sampler->fault)
    reading->sampler->fault = wsp_format(reading->sampler->call, "%s", message);
}

/* Returns the other people that the rows name. */
static wsp_ints read_rows_of(wsp_sampler *sampler, int person, wsp_table table, int column,
                             wsp_seek_reader read) {
  wsp_call *call = sampler->call;
  person_reading reading = {.sampler = sampler, .person = person};
  wsp_seek seek = {.table = table};
  seek.keys[column] = wsp_person_id(sampler, person);
  call->on_finding = sampler->people.items[person].vital ? NULL : pass_over_fault;
  call->linter = &reading;
  wsp_run_seek(call, seek, read, &reading);
  call->on_finding = NULL;
  call->linter = NULL;
  sampler->people.items[person].faulty |= reading.faulty;
  return reading.others;
}

static bool read_own_absence(wsp_row *row, void *state) {
  const person_reading *reading = state;
  wsp_read_absence(row, reading->person, &reading->sampler->absences);
  return true;
}

/* A row of wsp_delegations or wsp_deputies, found by either person. */
static bool read_stand_in(wsp_row *row, void *state) {
  person_reading *reading = state;
  wsp_sampler *sampler = reading->sampler;
  wsp_id ids[2];
  if (!wsp_is_in_force(sampler->definition, row) || !wsp_cell_id(row, 0, &ids[0]) ||
      !wsp_cell_id(row, 1, &ids[1]))
    return true;
  int user = wsp_note_person(sampler, ids[0]), other = wsp_note_person(sampler, ids[1]);
  if (user < 0 || other < 0 || user == other)
    return true;
  sampler->people.items[other].stands_in = true;
  wsp_arena *arena = &row->call->arena;
  return WSP_PUSH(arena, &reading->others, user == reading->person ? other : user) &&
         (row->table == WSP_DEPUTIES
              ? WSP_PUSH(arena, &sampler->deputies, (wsp_link){other, user})
              : WSP_PUSH(arena, &sampler->delegations, (wsp_link){user, other}));
}

void wsp_admit_person(wsp_sampler *sampler, int person) {
  if (person < 0 || sampler->people.items[person].admitted)
    return;
  sampler->people.items[person].admitted = sampler->grown = true;
  sampler->admitted++;
  if (wsp_is_listed(sampler, person))
    read_rows_of(sampler, person, WSP_ABSENCES, 0, read_own_absence);
}

void wsp_follow_person(wsp_sampler *sampler, int person) {
  wsp_admit_person(sampler, person);
  if (!wsp_is_listed(sampler, person) || sampler->people.items[person].followed)
    return;
  sampler->people.items[person].followed = sampler->grown = true;
  for (wsp_table table = WSP_DELEGATIONS; table <= WSP_DEPUTIES; table++) {
    wsp_ints others = read_rows_of(sampler, person, table, 0, read_stand_in);
    for (int i = 0; i < others.count; i++) {
      wsp_admit_person(sampler, others.items[i]);
      sampler->people.items[person].faulty |=
          sampler->people.items[others.items[i]].faulty && !sampler->people.items[person].vital;
    }
  }
}

static bool read_own_role(wsp_row *row, void *state) {
  person_reading *reading = state;
  wsp_role_table *roles = &reading->sampler->definition->roles;
  wsp_id id;
  int role = wsp_cell_id(row, 1, &id) ? wsp_find_id(&roles->ids, id) : -1;
  int words = reading->sampler->step_words;
  if (role >= 0)
    wsp_unite(reading->sampler->people.items[reading->person].granted,
              WSP_ROW(roles->steps, role, words), words);
  return true;
}

static void read_grants_of(wsp_sampler *sampler, int person) {
  const wsp_catalog *definition = sampler->definition;
  if (!wsp_is_listed(sampler, person))
    return;
  if (definition->roles.steps)
    read_rows_of(sampler, person, WSP_USER_ROLES, 0, read_own_role);
  uint64_t *granted = sampler->people.items[person].granted;
  for (int step = 0; sampler->has_direct_grants && step < definition->steps.list.count; step++)
    if (!wsp_has(granted, step) && !sampler->steps[step].exhausted &&
        wsp_seek_finds(sampler->call,
                       (wsp_seek){WSP_AUTHORIZATIONS,
                                  {definition->id, definition->steps.list.items[step],
                                   wsp_person_id(sampler, person)}}))
      wsp_add(granted, step);
}

static void admit_those_served(wsp_sampler *sampler, int person, wsp_table table) {
  wsp_ints others = read_rows_of(sampler, person, table, 1, read_stand_in);
  for (int i = 0; i < others.count; i++) {
    wsp_admit_person(sampler, others.items[i]);
    read_grants_of(sampler, others.items[i]);
  }
}

void wsp_vet_person(wsp_sampler *sampler, int person) {
  wsp_follow_person(sampler, person);
  if (person < 0 || sampler->people.items[person].vetted)
    return;
  sampler->people.items[person].vetted = sampler->grown = true;
  read_grants_of(sampler, person);
  if (wsp_is_listed(sampler, person))
    admit_those_served(sampler, person, WSP_DELEGATIONS);
}

void wsp_find_principals(wsp_sampler *sampler, int person) {
  if (wsp_is_listed(sampler, person))
    admit_those_served(sampler, person, WSP_DEPUTIES);
}
