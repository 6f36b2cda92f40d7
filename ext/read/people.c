#include "read/people.h"

static void grant(const wsp_people *people, int user, int step) {
  if (people->sampler)
    wsp_add(people->sampler->people.items[user].granted, step);
  else
    wsp_add(WSP_ROW(people->catalog->granted, step, people->company->user_words), user);
}

void wsp_decode_authorization(wsp_row *row, void *state) {
  enum { COST = 3 };
  wsp_people *people = state;
  int step = wsp_cell_step(people->catalog, row, 1), user = people->person(people, row, 2);
  double cost = -1;
  if (row->end > COST)
    wsp_optional_price(row, COST, &cost);
  if (step < 0 || user < 0)
    return;
  grant(people, user, step);
  if (row->end > COST && cost >= 0)
    (void)WSP_PUSH(people->arena, &people->costs.list, (wsp_cost){step, user, cost});
}

void wsp_decode_user_role(wsp_row *row, void *state) {
  wsp_people *people = state;
  wsp_role_table *roles = &people->catalog->roles;
  wsp_id id;
  if (!wsp_cell_id(row, 1, &id))
    return;
  int role = wsp_find_id(&roles->ids, id);
  if (people->unknown_roles && role < 0)
    wsp_add_id(people->unknown_roles, id);
  else if (people->unknown_roles)
    roles->in_use[role] = true;
  int user = role < 0 ? -1 : people->person(people, row, 0);
  for (int w = 0; user >= 0 && w < roles->step_words; w++)
    WSP_EACH_IN_WORD(step, WSP_ROW(roles->steps, role, roles->step_words)[w], w * 64)
      grant(people, user, step.at);
}

void wsp_decode_denial(wsp_row *row, void *state) {
  wsp_people *people = state;
  wsp_catalog *catalog = people->catalog;
  int step = wsp_cell_step(catalog, row, 1), user = people->person(people, row, 2);
  if (step < 0 || user < 0)
    return;
  if (!catalog->denied)
    catalog->denied = WSP_NEW(people->arena, uint64_t, wsp_rights_size(catalog->workflow));
  if (catalog->denied)
    wsp_add(WSP_ROW(catalog->denied, step, catalog->workflow->user_words), user);
}

/* A row with only the name declares the grouping or relation. */
void wsp_decode_link(wsp_row *row, void *state) {
  wsp_people *people = state;
  wsp_named_links *links = people->links;
  wsp_id first, second;
  if (links)
    links->declared = true;
  if (!wsp_optional_id(row, 1, &first) || !wsp_optional_id(row, 2, &second) ||
      !(first.text || second.text))
    return;
  wsp_link link = {-1, -1};
  if (row->table == WSP_RELATIONS) {
    link.user = people->person(people, row, 1);
    link.target = people->person(people, row, 2);
  } else if (links && (first.text || wsp_required_id(row, 1, &first))) {
    link.target = wsp_add_id(&links->groups, first);
    link.user = people->person(people, row, 2);
  }
  if (links && link.user >= 0 && link.target >= 0)
    (void)WSP_PUSH(people->arena, &links->links->pairs, link);
}

typedef struct {
  double starts, ends;
} period;

static double time_of_call(wsp_call *call) {
  wsp_options *options = &call->options;
  if (!options->has_time)
    options->has_time = options->time_is_now = wsp_current_time(call, &options->time);
  return options->time;
}

/* Reads this column and the next. False after a fault, and if the period is over and the call does
 * not look back. Its end is not part of it, so that periods can follow each other. */
static bool read_period(wsp_row *row, int column, period *span) {
  *span = (period){-DBL_MAX, DBL_MAX};
  for (int i = 0; i < 2; i++)
    if (wsp_value_time(row->call, wsp_cell(row, column + i), i, i ? &span->ends : &span->starts) ==
        WSP_MALFORMED)
      return wsp_row_fault(row, "'%s' %s", i ? "ends" : "starts", wsp_time_advice);
  /* An end date just before the start date would otherwise pass as an empty period. */
  double named_end = span->ends;
  if (span->ends == span->starts)
    wsp_value_time(row->call, wsp_cell(row, column + 1), false, &named_end);
  if (named_end < span->starts)
    return wsp_row_fault(row, "the period ends before it starts; correct it");
  return row->call->options.looks_back || time_of_call(row->call) < span->ends;
}

void wsp_decode_absence(wsp_row *row, void *state) {
  wsp_people *people = state;
  int user = people->person(people, row, 0);
  period span;
  if (!read_period(row, 1, &span) || user < 0)
    return;
  const char *until =
      span.ends < DBL_MAX ? wsp_say_end(row->call, wsp_cell(row, 2), span.ends) : "";
  (void)WSP_PUSH(&row->call->arena, people->absences,
                 (wsp_absence){user, span.starts, span.ends, until});
}

static bool is_for_this_workflow(const wsp_catalog *catalog, wsp_row *row) {
  enum { DEPUTY_WORKFLOW = 4 };
  wsp_id id;
  if (!wsp_optional_id(row, DEPUTY_WORKFLOW, &id))
    return false;
  if (!id.text || wsp_same_id(id, catalog->id))
    return true;
  if (row->call->on_finding && !catalog->is_definition && !wsp_has_rows(row->call, WSP_STEPS, id))
    wsp_row_warning(row, "wsp_steps has no workflow '%s', so the row has no effect", id.text);
  return false;
}

void wsp_decode_stand_in(wsp_row *row, void *state) {
  wsp_people *people = state;
  bool is_deputy = row->table == WSP_DEPUTIES;
  if (is_deputy && !is_for_this_workflow(people->catalog, row))
    return;
  period span;
  bool current = read_period(row, 2, &span),
       in_force = current && span.starts <= row->call->options.time;
  if (people->sampler && !in_force) /* a sample has no use for its people */
    return;
  int user = people->person(people, row, 0), other = people->person(people, row, 1);
  if (!current || user < 0 || other < 0 || (people->sampler && user == other))
    return;
  wsp_company *company = people->company;
  if (row->call->options.looks_back)
    (void)WSP_PUSH(people->arena, &people->catalog->timetable.stand_ins,
                   (wsp_stand_in_period){other, user, span.starts, span.ends, is_deputy});
  else if (!is_deputy)
    (void)WSP_PUSH(people->arena, in_force ? &company->delegations : &company->coming_delegations,
                   (wsp_link){user, other});
  else if (user == other)
    wsp_row_warning(row, "the user and the deputy are one person, so the row has no effect");
  else if (in_force)
    (void)WSP_PUSH(people->arena, &company->deputies.pairs, (wsp_link){other, user});
}
