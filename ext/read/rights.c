/* Reads what the rights are made of. */
#include "read/catalog.h"

#include <float.h>

typedef struct {
  wsp_catalog *catalog;
  wsp_costs costs;
} grant_reading;

/* Makes the set on first use. */
static void add_to_set(wsp_catalog *catalog, uint64_t **set, size_t words, size_t offset,
                       int user) {
  if (!*set)
    *set = WSP_NEW(&catalog->call->lasting, uint64_t, words);
  if (*set)
    wsp_add(*set + offset, user);
}

static void read_cost(grant_reading *reading, wsp_row *row, int step, int user) {
  double cost = -1;
  if (wsp_optional_price(row, 3, &cost) && cost >= 0 && step >= 0 && user >= 0)
    (void)WSP_PUSH(&row->call->lasting, &reading->costs.list, (wsp_cost){step, user, cost});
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

static void read_grant_row(wsp_row *row, void *state) {
  grant_reading *reading = state;
  wsp_catalog *catalog = reading->catalog;
  int step = wsp_cell_step(catalog, row, 1), user = wsp_cell_listed_user(catalog, row, 2);
  if (step >= 0 && user >= 0)
    wsp_add(WSP_ROW(catalog->granted, step, catalog->workflow->user_words), user);
  if (!row->required_only)
    read_cost(reading, row, step, user);
}

static bool read_grants(wsp_catalog *catalog) {
  wsp_call *call = catalog->call;
  grant_reading reading = {.catalog = catalog};
  wsp_run_scan(&(wsp_row){.call = call,
                          .table = WSP_AUTHORIZATIONS,
                          .type = WSP_BY_KEY,
                          .keys = {catalog->id},
                          .required_only =
                              call->options.settings.goal != WSP_LEAST_COST && !call->on_finding,
                          .read = read_grant_row,
                          .state = &reading});
  return reading.costs.list.count ? settle_costs(catalog, &reading.costs) : wsp_call_ok(call);
}

static void read_denial_row(wsp_row *row, void *state) {
  wsp_catalog *catalog = state;
  int step = wsp_cell_step(catalog, row, 1), user = wsp_cell_listed_user(catalog, row, 2);
  if (step >= 0 && user >= 0)
    add_to_set(catalog, &catalog->denied, wsp_rights_size(catalog->workflow),
               (size_t)step * (size_t)catalog->workflow->user_words, user);
}

/* Whether the period in this column and the next holds the call's time. Its end is not part of it,
 * so that periods can follow each other. */
static bool in_force(wsp_row *row, int column) {
  wsp_options *options = &row->call->options;
  double bounds[2] = {-DBL_MAX, DBL_MAX};
  for (int i = 0; i < 2; i++)
    if (wsp_value_time(row->call, wsp_cell(row, column + i), i, &bounds[i]) == WSP_MALFORMED)
      return wsp_row_fault(row, "'%s' %s", i ? "ends" : "starts", wsp_time_advice);
  /* An end date just before the start date would otherwise pass as an empty period. */
  double named_end = bounds[1];
  if (bounds[1] == bounds[0])
    wsp_value_time(row->call, wsp_cell(row, column + 1), false, &named_end);
  if (named_end < bounds[0])
    return wsp_row_fault(row, "the period ends before it starts; correct it");
  if (!options->has_time)
    options->has_time = wsp_current_time(row->call, &options->time);
  return options->time >= bounds[0] && options->time < bounds[1];
}

static void read_absence_row(wsp_row *row, void *state) {
  wsp_catalog *catalog = state;
  int user = wsp_cell_listed_user(catalog, row, 0);
  if (in_force(row, 1) && user >= 0)
    add_to_set(catalog, &catalog->company.absent, (size_t)catalog->workflow->user_words, 0, user);
}

static void read_delegation_row(wsp_row *row, void *state) {
  wsp_catalog *catalog = state;
  int user = wsp_cell_listed_user(catalog, row, 0),
      delegate = wsp_cell_listed_user(catalog, row, 1);
  if (in_force(row, 2) && user >= 0 && delegate >= 0)
    (void)WSP_PUSH(&row->call->lasting, &catalog->company.delegations, (wsp_link){user, delegate});
}

/* A misspelt name would leave the real user in, so an unknown one is refused. */
static bool read_excluded_user(wsp_call *call, const wsp_member *member, void *state) {
  wsp_catalog *catalog = state;
  wsp_id id;
  if (member->type != 'v')
    return wsp_refuse(call, "option 'without' must list users, each as text or an integer");
  if (!wsp_argument_id(call, member->value, "user in option 'without'", false, &id))
    return false;
  int user = wsp_named_user(catalog, id, "option 'without'");
  if (user < 0 || user >= catalog->listed)
    return wsp_refuse(call, "option 'without': user '%s' is not in wsp_users", id.text);
  add_to_set(catalog, &catalog->company.absent, (size_t)catalog->workflow->user_words, 0, user);
  return true;
}

static const uint64_t *users_in_catalog(const void *source, wsp_step_fact fact, int step) {
  const wsp_catalog *catalog = source;
  const uint64_t *sets = fact == WSP_GRANTED ? catalog->granted : catalog->denied;
  return sets ? WSP_ROW(sets, step, catalog->company.user_words) : NULL;
}

bool wsp_read_rights(wsp_catalog *catalog) {
  wsp_call *call = catalog->call;
  wsp_workflow *workflow = catalog->workflow;
  const char *without = call->options.without;
  catalog->granted = workflow->rights;
  catalog->company = (wsp_company){
      .users_with = users_in_catalog, .source = catalog, .user_words = workflow->user_words};
  if (!read_grants(catalog) || !wsp_read_roles(catalog) ||
      !wsp_scan_table(call, WSP_DENIALS, catalog->id, read_denial_row, catalog) ||
      !wsp_scan_table(call, WSP_ABSENCES, (wsp_id){0}, read_absence_row, catalog) ||
      !wsp_scan_table(call, WSP_DELEGATIONS, (wsp_id){0}, read_delegation_row, catalog) ||
      (without && !wsp_each_member(call, without, read_excluded_user, catalog)))
    return false;
  if (!catalog->denied && !catalog->company.absent && !catalog->company.delegations.count)
    return true;
  return wsp_settle_rights(&call->lasting, &(wsp_policy){.company = &catalog->company}, workflow);
}
