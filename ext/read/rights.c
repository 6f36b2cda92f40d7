/* Reads what the rights are made of. */
#include "read/catalog.h"

typedef struct {
  wsp_catalog *catalog;
  wsp_costs costs;
} grant_reading;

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

void wsp_deny(wsp_catalog *catalog, wsp_arena *arena, int step, int user) {
  if (!catalog->denied)
    catalog->denied = WSP_NEW(arena, uint64_t, wsp_rights_size(catalog->workflow));
  if (catalog->denied)
    wsp_add(WSP_ROW(catalog->denied, step, catalog->workflow->user_words), user);
}

static void read_denial_row(wsp_row *row, void *state) {
  wsp_catalog *catalog = state;
  int step = wsp_cell_step(catalog, row, 1), user = wsp_cell_listed_user(catalog, row, 2);
  if (step >= 0 && user >= 0)
    wsp_deny(catalog, &row->call->lasting, step, user);
}

static const uint64_t *users_in_catalog(const void *source, wsp_right_sign fact, int step) {
  const wsp_catalog *catalog = source;
  const uint64_t *sets = fact == WSP_GRANTED ? catalog->granted : catalog->denied;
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

bool wsp_read_rights(wsp_catalog *catalog) {
  wsp_call *call = catalog->call;
  wsp_start_company(catalog);
  return read_grants(catalog) && wsp_read_roles(catalog) &&
         wsp_scan_table(call, WSP_DENIALS, catalog->id, read_denial_row, catalog) &&
         wsp_read_periods(catalog) && wsp_finish_company(catalog, &call->lasting);
}
