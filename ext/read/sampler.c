/* Whom to read, round by round. */
#include "read/sampler.h"

/* A step with no more holders than its quota and this is read whole, since it is the likely cause
 * of a refusal. */
enum { HOLDERS_PEEKED = 2, GROWTH = 4, FIRST_RELATIVES = 16, MOST_UNLISTED_CHECKED = 16 };

/* Collects the people in one column, until it has too many new ones. */
typedef struct {
  wsp_sampler *sampler;
  int column, most;
  const uint64_t *steps; /* that the rows grant, or NULL */
  wsp_ints found, fresh;
} gathering;

static bool gather_person(wsp_row *row, void *state) {
  gathering *work = state;
  wsp_sampler *sampler = work->sampler;
  wsp_id id;
  if (wsp_value_id(row->call, wsp_cell(row, work->column), row->digits[work->column], &id) !=
      WSP_PRESENT)
    return true; /* such a row gives nobody anything, and wsp_lint finds it */
  int person = wsp_note_person(sampler, id);
  if (person < 0 || !WSP_PUSH(&row->call->arena, &work->found, person))
    return false;
  const wsp_person *own = &sampler->people.items[person];
  if (work->steps)
    wsp_unite(own->granted, work->steps, sampler->step_words);
  return (work->steps ? own->admitted : own->vetted) ||
         (WSP_PUSH(&row->call->arena, &work->fresh, person) && work->fresh.count <= work->most);
}

static void check_unheld_role(const wsp_sampler *sampler, wsp_id role) {
  wsp_id_list near = {0};
  wsp_find_near_ids(sampler->call, (wsp_seek){WSP_USER_ROLES, {{0}}}, 1, role, &near);
  for (int i = 0; i < near.count; i++)
    if (wsp_nearly_same(role, near.items[i]) &&
        wsp_find_id(&sampler->definition->roles.ids, near.items[i]) < 0)
      wsp_report_unheld_role(sampler->call, role.text, near.items[i].text);
}

static void read_holders(wsp_sampler *sampler, int step) {
  const wsp_catalog *definition = sampler->definition;
  const wsp_role_table *roles = &definition->roles;
  int quota = sampler->steps[step].quota, words = sampler->step_words;
  uint64_t *alone = WSP_NEW(&sampler->call->arena, uint64_t, words);
  if (!alone)
    return;
  wsp_add(alone, step);
  gathering work = {sampler, 2, quota + HOLDERS_PEEKED, alone, {0}, {0}};
  wsp_seek direct = {WSP_AUTHORIZATIONS, {definition->id, definition->steps.list.items[step]}};
  bool all =
      !sampler->has_direct_grants || wsp_run_seek(sampler->call, direct, gather_person, &work);
  work.column = 0;
  for (int role = 0; all && roles->steps && role < roles->ids.list.count; role++) {
    int before = work.found.count;
    work.steps = WSP_ROW(roles->steps, role, words);
    if (!wsp_has(work.steps, step))
      continue;
    all =
        wsp_run_seek(sampler->call, (wsp_seek){WSP_USER_ROLES, {{0}, roles->ids.list.items[role]}},
                     gather_person, &work);
    if (all && work.found.count == before && !roles->has_senior[role])
      check_unheld_role(sampler, roles->ids.list.items[role]);
  }
  for (int i = 0; all && i < work.found.count; i++)
    wsp_follow_person(sampler, work.found.items[i]);
  /* Beyond the first try, a step may need someone's deputy. */
  for (int i = 0; !all && i < quota && i < work.fresh.count; i++)
    (sampler->round ? wsp_follow_person : wsp_admit_person)(sampler, work.fresh.items[i]);
  sampler->steps[step].exhausted = all;
  sampler->grown |= all;
}

/* Vets the people who are paired with this one, who is on that `side` of the relation. */
static void read_relatives(wsp_sampler *sampler, int relation, int side, int person) {
  uint64_t mark = relation < 32 ? wsp_bit(2 * relation + side) : 0;
  if (sampler->people.items[person].tied & mark)
    return;
  gathering work = {
      .sampler = sampler, .column = 2 - side, .most = FIRST_RELATIVES + GROWTH * sampler->admitted};
  wsp_seek seek = {WSP_RELATIONS, {sampler->definition->relations.names.list.items[relation]}};
  seek.keys[1 + side] = wsp_person_id(sampler, person);
  bool all = wsp_run_seek(sampler->call, seek, gather_person, &work);
  for (int i = 0; i < work.fresh.count; i++)
    wsp_vet_person(sampler, work.fresh.items[i]);
  for (int i = 0; i < work.found.count; i++)
    all &= !sampler->people.items[work.found.items[i]].faulty;
  sampler->people.items[person].tied |= all ? mark : 0;
  sampler->grown |= all && mark;
}

static int relation_number(const wsp_catalog *definition, const wsp_links *relation) {
  int number = 0;
  while (definition->relations.list.items[number].links != relation)
    number++;
  return number;
}

/* Where the case has settled one step of a constraint, the people for another follow from it. */
static void follow_constraint(wsp_sampler *sampler, const wsp_constraint *constraint) {
  wsp_pointer points = wsp_pointer_of(constraint);
  bool related = points == WSP_TO_RELATIVES, open = false, tied = false;
  if (constraint->soft || points == WSP_TO_ANYONE || points == WSP_TO_NON_RELATIVES)
    return;
  for (int i = 0; i < constraint->size; i++)
    open |= sampler->steps[constraint->steps[i]].quota > 0;
  for (int i = 0, known = sampler->people.count; open && i < constraint->size; i++) {
    for (int person = 0; person < known; person++) {
      if (!wsp_has(sampler->people.items[person].named, constraint->steps[i]))
        continue;
      if (related)
        read_relatives(sampler, relation_number(sampler->definition, constraint->relation), i,
                       person);
      else
        wsp_vet_person(sampler, person);
      tied |= related && sampler->steps[constraint->steps[i]].quota == 0;
    }
  }
  for (int i = 0; tied && i < constraint->size; i++)
    sampler->steps[constraint->steps[i]].quota = 0;
}

/* Returns the person's number. With `row` NULL, `what` says where the id comes from. */
static int name_person(wsp_sampler *sampler, wsp_id id, int step, wsp_row *row, const char *what) {
  int person = wsp_note_person(sampler, id);
  const char *advice = wsp_misspelt_user(sampler, person);
  if (advice && row)
    wsp_row_fault(row, "%s", advice);
  else if (advice)
    wsp_refuse(sampler->call, "%s: %s", what, advice);
  if (person >= 0)
    wsp_add(sampler->people.items[person].named, step);
  return person;
}

/* Only notes who is named. The rows are read properly, and faults in them raised, in each round. */
static void note_case_row(wsp_row *row, void *state) {
  wsp_sampler *sampler = state;
  int first = row->table == WSP_HISTORY ? 3 : 2;
  wsp_id cells[4] = {{0}}; /* step, user, state or `allowed`, and principal */
  for (int i = 0; i < 4 && first + i < row->end; i++)
    if (wsp_value_id(row->call, wsp_cell(row, first + i), row->digits[first + i], &cells[i]) !=
        WSP_PRESENT)
      cells[i] = (wsp_id){0};
  int step = cells[0].text ? wsp_find_id(&sampler->definition->steps, cells[0]) : -1;
  wsp_act_state act = WSP_CLAIMED;
  bool is_act = row->table != WSP_CASE_USERS;
  if (step < 0 || (is_act && !wsp_find_state(cells[2], &act)))
    return;
  sampler->steps[step].has_row |= is_act && act <= WSP_SKIPPED;
  sampler->steps[step].reopens |= is_act && act >= WSP_REOPENED;
  for (int i = 1; i < 4 && act != WSP_RELEASED; i += 2) {
    int person = cells[i].text ? name_person(sampler, cells[i], step, row, NULL) : -1;
    if (person >= 0)
      sampler->people.items[person].vital |= act == WSP_CLAIMED && i == 1;
    if (person >= 0 && act == WSP_CLAIMED)
      (void)WSP_PUSH(&row->call->arena, &sampler->to_vet, person);
  }
}

/* False if the claim is likely to fail for want of a right, which takes no look ahead. */
static bool read_claimant(wsp_sampler *sampler, int step, wsp_id user) {
  const wsp_catalog *definition = sampler->definition;
  wsp_id on_behalf_of = sampler->call->options.principal;
  int person = name_person(sampler, user, step, NULL, "the user"), principal = person;
  if (on_behalf_of.text)
    principal = name_person(sampler, on_behalf_of, step, NULL, "option 'on_behalf_of'");
  if (!wsp_call_ok(sampler->call))
    return false;
  sampler->people.items[person].vital = true;
  wsp_vet_person(sampler, person);
  wsp_check_near_rows(sampler, (wsp_seek){WSP_ABSENCES, {{0}}}, 0, person);
  wsp_admit_person(sampler, principal);
  sampler->people.items[principal].faulty = false; /* a principal's absences do not matter */
  sampler->people.items[principal].vital = true;
  wsp_vet_person(sampler, principal);
  if (wsp_has(sampler->people.items[principal].granted, step))
    return true;
  wsp_find_principals(sampler, person);
  wsp_check_near_rows(sampler, (wsp_seek){WSP_USER_ROLES, {{0}}}, 0, principal);
  if (sampler->has_direct_grants)
    wsp_check_near_rows(
        sampler,
        (wsp_seek){WSP_AUTHORIZATIONS, {definition->id, definition->steps.list.items[step]}}, 2,
        principal);
  const wsp_role_table *roles = &definition->roles;
  for (int role = 0; roles->steps && role < roles->ids.list.count; role++)
    if (wsp_has(WSP_ROW(roles->steps, role, sampler->step_words), step) &&
        !roles->has_senior[role] &&
        !wsp_seek_finds(sampler->call,
                        (wsp_seek){WSP_USER_ROLES, {{0}, roles->ids.list.items[role]}}))
      check_unheld_role(sampler, roles->ids.list.items[role]);
  return sampler->delegations.count > 0 || sampler->to_vet.count > 0;
}

static void read_first_holders(wsp_sampler *sampler, int claimed) {
  const wsp_catalog *definition = sampler->definition;
  const wsp_workflow *workflow = definition->workflow;
  for (int step = 0; step < workflow->step_count; step++) {
    const wsp_step_sample *own = &sampler->steps[step];
    sampler->steps[step].quota = step != claimed && (!own->has_row || own->reopens);
  }
  for (int i = 0; i < workflow->constraints.count; i++)
    follow_constraint(sampler, &workflow->constraints.items[i]);
  for (int step = 0; step < workflow->step_count && wsp_call_ok(sampler->call); step++)
    if (sampler->steps[step].quota)
      read_holders(sampler, step);
}

bool wsp_start_sampler(wsp_sampler *sampler, wsp_catalog *definition, wsp_id case_id, int step,
                       wsp_id user) {
  wsp_call *call = definition->call;
  int steps = definition->steps.list.count;
  *sampler = (wsp_sampler){.call = call,
                           .definition = definition,
                           .ids.arena = &call->arena,
                           .step_words = wsp_words_for(steps),
                           .steps = WSP_NEW(&call->arena, wsp_step_sample, steps)};
  if (!WSP_RESERVE(&call->arena, &sampler->people, 32))
    return false;
  sampler->has_direct_grants =
      wsp_seek_finds(call, (wsp_seek){WSP_AUTHORIZATIONS, {definition->id}});
  WSP_EACH_TABLE(table, WSP_NAMES_PEOPLE)
    wsp_scan_case(call, table, definition->id, case_id, note_case_row, sampler);
  int named = sampler->people.count;
  bool may_have_the_right = user.text && read_claimant(sampler, step, user);
  for (int i = 0; i < sampler->to_vet.count; i++)
    wsp_vet_person(sampler, sampler->to_vet.items[i]);
  for (int person = 0; person < named; person++)
    wsp_admit_person(sampler, person);
  if (may_have_the_right)
    read_first_holders(sampler, step);
  return wsp_call_ok(call);
}

static void read_wanted_people(wsp_sampler *sampler) {
  const wsp_link_sets *relations = &sampler->definition->relations;
  for (int person = 0, count = sampler->people.count; person < count; person++) {
    int number = sampler->people.items[person].number - 1;
    if (number >= 0 && wsp_has(sampler->sample.wanted_users, number))
      wsp_vet_person(sampler, person);
    for (int side = 0; number >= 0 && side < 2 * relations->list.count; side++)
      if (wsp_has(relations->list.items[side / 2].links->wanted[side % 2], number))
        read_relatives(sampler, side / 2, side % 2, person);
  }
}

/* A tie to someone known names the very people to look at, so it goes before more holders. */
bool wsp_widen_sample(wsp_sampler *sampler) {
  sampler->round++;
  sampler->grown = false;
  read_wanted_people(sampler);
  bool by_ties = sampler->grown;
  for (int step = 0; !by_ties && step < sampler->definition->steps.list.count; step++) {
    wsp_step_sample *own = &sampler->steps[step];
    if (!sampler->sample.wanted_steps[step] || own->exhausted || !wsp_call_ok(sampler->call))
      continue;
    own->quota = own->quota < WSP_MAX_USERS ? GROWTH * own->quota + 1 : own->quota;
    read_holders(sampler, step);
  }
  if (!sampler->grown)
    wsp_refuse(sampler->call, "%s",
               sampler->fault ? sampler->fault
                              : "internal error: nothing is left to read; please report this");
  return wsp_call_ok(sampler->call);
}

bool wsp_check_unlisted_holders(wsp_sampler *sampler) {
  int checked = 0;
  for (int person = 0; person < sampler->people.count && checked < MOST_UNLISTED_CHECKED;
       person++) {
    const wsp_person *own = &sampler->people.items[person];
    if (!own->admitted || own->listed || !wsp_empty(own->named, sampler->step_words))
      continue;
    const char *advice = wsp_misspelt_user(sampler, person);
    if (advice)
      return wsp_refuse(sampler->call, "in the tables of rights and relations, %s", advice);
    checked++;
  }
  return wsp_call_ok(sampler->call);
}
