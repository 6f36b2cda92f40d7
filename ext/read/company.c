/* Reads the rights of the whole company. */
#include "read/people.h"

static int listed_person(wsp_people *people, wsp_row *row, int column) {
  return wsp_cell_listed_user(people->catalog, row, column);
}

static bool settle_costs(wsp_catalog *catalog, const wsp_costs *read) {
  wsp_call *call = catalog->call;
  wsp_costs *costs = WSP_COPY(&call->lasting, wsp_costs, read, 1);
  if (!costs || !wsp_costs_finish(&call->lasting, costs, catalog->workflow->step_count))
    return false;
  catalog->workflow->costs = costs;
  for (const wsp_cost *one = costs->list.items + 1; one < costs->list.items + costs->list.count;
       one++)
    if (one->step == one[-1].step && one->user == one[-1].user && one->cost != one[-1].cost)
      wsp_data_fault(call, "wsp_authorizations",
                     "wsp_authorizations: another row gives the right of '%s' to step '%s' another "
                     "cost; keep one",
                     catalog->users.list.items[one->user].text,
                     catalog->steps.list.items[one->step].text);
  return wsp_call_ok(call);
}

static void grant_to_anyone(wsp_catalog *catalog) {
  for (int step = 0; catalog->terms && step < catalog->steps.list.count; step++)
    for (int w = 0; catalog->terms->steps[step].anyone && 64 * w < catalog->listed; w++)
      WSP_ROW(catalog->granted, step, catalog->company.user_words)
  [w] = wsp_low_bits(catalog->listed - 64 * w);
}

static bool read_grants(wsp_people *people) {
  wsp_call *call = people->catalog->call;
  wsp_run_scan(&(wsp_row){.call = call,
                          .table = WSP_AUTHORIZATIONS,
                          .type = WSP_BY_KEY,
                          .keys = {people->catalog->id},
                          .required_only =
                              call->options.settings.goal != WSP_LEAST_COST && !call->on_finding,
                          .read = wsp_decode_authorization,
                          .state = people});
  return people->costs.list.count ? settle_costs(people->catalog, &people->costs)
                                  : wsp_call_ok(call);
}

/* No table lists the roles, so a role that nobody holds is the sign of a misspelling. */
static bool read_user_roles(wsp_people *people) {
  wsp_call *call = people->catalog->call;
  const wsp_role_table *roles = &people->catalog->roles;
  if (!roles->steps)
    return true;
  wsp_arena scratch = wsp_arena_on(&call->context);
  wsp_ids unknown = {.arena = &scratch};
  people->unknown_roles = &unknown;
  wsp_scan_table(call, WSP_USER_ROLES, (wsp_id){0}, wsp_decode_user_role, people);
  people->unknown_roles = NULL;
  for (int role = 0; role < roles->ids.list.count && wsp_call_ok(call); role++) {
    wsp_id id = roles->ids.list.items[role];
    if (roles->in_use[role] ||
        wsp_empty(WSP_ROW(roles->steps, role, roles->step_words), roles->step_words))
      continue;
    const char *near = wsp_near_id(&unknown, unknown.list.count, id);
    if (near)
      wsp_report_unheld_role(call, id.text, near);
    else
      wsp_data_warning(call, "wsp_user_roles", "nobody has role '%s'", id.text);
  }
  wsp_arena_free(&scratch);
  return wsp_call_ok(call);
}

/* A misspelt name would leave the real user in, so an unknown one is refused. */
static bool read_excluded_user(wsp_call *call, const wsp_member *member, void *state) {
  const wsp_people *people = state;
  wsp_id id;
  if (member->type != 'v')
    return wsp_refuse(call, "option 'without' must list users, each as text or an integer");
  if (!wsp_argument_id(call, member->value, "user in option 'without'", false, &id))
    return false;
  int user = wsp_named_user(people->catalog, id, "option 'without'");
  if (user < 0 || user >= people->catalog->listed)
    return wsp_refuse(call, "option 'without': user '%s' is not in wsp_users", id.text);
  return WSP_PUSH(&call->arena, people->absences, wsp_endless_absence(user));
}

static const uint64_t *users_in_catalog(const void *source, wsp_right_sign sign, int step) {
  const wsp_catalog *catalog = source;
  const uint64_t *sets = sign == WSP_GRANTED ? catalog->granted : catalog->denied;
  return sets ? WSP_ROW(sets, step, catalog->company.user_words) : NULL;
}

void wsp_start_company(wsp_catalog *catalog) {
  catalog->granted = catalog->workflow->rights;
  catalog->company = (wsp_company){.users_with = users_in_catalog,
                                   .source = catalog,
                                   .user_words = catalog->workflow->user_words};
}

bool wsp_finish_company(wsp_catalog *catalog, wsp_arena *arena) {
  const wsp_company *company = &catalog->company;
  return (!catalog->denied && !company->absent && !company->delegations.count &&
          !company->deputies.pairs.count) ||
         wsp_settle_rights(arena, &(wsp_policy){.company = company}, catalog->workflow);
}

bool wsp_read_company(wsp_catalog *catalog) {
  wsp_call *call = catalog->call;
  wsp_absences absences = {0};
  wsp_people people = {catalog, listed_person, .arena = &call->lasting,
                       .company = &catalog->company, .absences = &absences};
  const char *without = call->options.without;
  wsp_start_company(catalog);
  grant_to_anyone(catalog);
  if (!read_grants(&people) || !wsp_read_user_facts(catalog) || !wsp_read_roles(catalog) ||
      !read_user_roles(&people) ||
      !wsp_scan_table(call, WSP_DENIALS, catalog->id, wsp_decode_denial, &people) ||
      !wsp_scan_table(call, WSP_ABSENCES, (wsp_id){0}, wsp_decode_absence, &people) ||
      !wsp_scan_table(call, WSP_DELEGATIONS, (wsp_id){0}, wsp_decode_stand_in, &people) ||
      !wsp_scan_table(call, WSP_DEPUTIES, (wsp_id){0}, wsp_decode_stand_in, &people) ||
      (without && !wsp_each_member(call, without, read_excluded_user, &people)))
    return false;
  if (call->options.looks_back) {
    catalog->timetable.absences = absences;
    absences.count = 0;
    wsp_finish_timetable(&catalog->timetable);
  }
  wsp_links_finish(&catalog->company.deputies);
  return wsp_settle_absences(&call->lasting, &catalog->company, &absences, call->options.time) &&
         wsp_finish_company(catalog, &call->lasting);
}
