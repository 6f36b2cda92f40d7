/* Reads a plan, or a route, from JSON. */
#include "read/stored_case.h"

/* An array cannot be read while the one around it is. */
typedef struct {
  int step;
  const char *json;
  bool is_list; /* of the entries of a step that needs several people, and not a pair */
} array_text;

typedef struct {
  wsp_stored_case *stored;
  const char *what;
  bool strangers;
  wsp_acts *plan;
  WSP_LIST(array_text) arrays;
  int step;                    /* of the array at hand */
  int people[2], people_count; /* of the pair at hand */
} plan_reading;

/* WSP_NOBODY for a null, and on failure. */
static int read_person(wsp_call *call, const plan_reading *reading, sqlite3_value *value) {
  wsp_id id;
  if (!wsp_argument_id(call, value, "user in a plan", true, &id) || !id.text)
    return WSP_NOBODY;
  int user = wsp_named_user(reading->stored->catalog, id, reading->what);
  if (user == WSP_UNLISTED)
    user = wsp_stranger_number(reading->stored, id, reading->strangers);
  if (user < 0)
    wsp_refuse(call, "%s: user '%s' is not in wsp_users", reading->what, id.text);
  return user < 0 ? WSP_NOBODY : user;
}

static bool place_people(wsp_call *call, plan_reading *reading, int step, int user, int principal) {
  wsp_workflow *workflow = &reading->stored->the_case.workflow;
  wsp_act act = wsp_claim_of(step, user, principal == WSP_NOBODY ? user : principal);
  if (user == WSP_NOBODY ||
      (act.principal != user && !workflow->deputies && !wsp_copy_deputies(&call->arena, workflow)))
    return wsp_call_ok(call);
  return WSP_PUSH(&call->arena, reading->plan, act);
}

static bool refuse_shape(wsp_call *call, const plan_reading *reading, int step) {
  return wsp_refuse(call,
                    "%s: the user of step '%s' must be text or an integer, or [user, principal]",
                    reading->what, reading->stored->the_case.workflow.step_names[step]);
}

static bool read_plan_entry(wsp_call *call, const wsp_member *member, plan_reading *reading,
                            bool may_be_list) {
  int step = reading->step;
  if (member->type == 'a')
    return WSP_PUSH(&call->arena, &reading->arrays,
                    (array_text){step, wsp_member_text(call, member), may_be_list});
  if (member->type != 'v' && member->type != 'n')
    return refuse_shape(call, reading, step);
  return place_people(call, reading, step, read_person(call, reading, member->value), WSP_NOBODY);
}

static bool read_plan_member(wsp_call *call, const wsp_member *member, void *state) {
  plan_reading *reading = state;
  wsp_catalog *catalog = reading->stored->catalog;
  reading->step = wsp_named_step(catalog, wsp_text_id(member->key), reading->what);
  return reading->step >= 0 &&
         read_plan_entry(call, member, reading, wsp_needs_several(catalog->terms, reading->step));
}

static bool read_list_member(wsp_call *call, const wsp_member *member, void *state) {
  return read_plan_entry(call, member, state, false);
}

static bool read_pair_member(wsp_call *call, const wsp_member *member, void *state) {
  plan_reading *reading = state;
  if (reading->people_count == 2 || (member->type != 'v' && member->type != 'n'))
    return false;
  reading->people[reading->people_count++] = read_person(call, reading, member->value);
  return true;
}

static void read_plan_array(wsp_call *call, plan_reading *reading, array_text array) {
  reading->step = array.step;
  reading->people_count = 0;
  if (array.is_list)
    wsp_each_member(call, array.json, read_list_member, reading);
  else if (!wsp_each_member(call, array.json, read_pair_member, reading) ||
           reading->people_count < 2 ||
           (reading->people[0] == WSP_NOBODY && reading->people[1] != WSP_NOBODY))
    refuse_shape(call, reading, array.step);
  else
    place_people(call, reading, array.step, reading->people[0], reading->people[1]);
}

static bool refuse_crowd(const wsp_stored_case *stored, const char *what, int step) {
  const wsp_workflow *workflow = &stored->the_case.workflow;
  if (wsp_needs_several(stored->catalog->terms, step))
    return wsp_refuse(stored->catalog->call, "%s: step '%s' has more users than it needs", what,
                      workflow->step_names[step]);
  return wsp_refuse(stored->catalog->call, "%s: step '%s' has two users", what,
                    workflow->step_names[step]);
}

static int count_places(const wsp_workflow *workflow, int step) {
  int seats = 0;
  WSP_EACH_SEAT(seat, workflow, step)
    seats++;
  return WSP_MAX(seats, wsp_people_needed(workflow, step));
}

bool wsp_read_plan(wsp_stored_case *stored, const char *json, const char *what, bool strangers,
                   wsp_acts *plan) {
  wsp_call *call = stored->catalog->call;
  if (!json || !wsp_json_is(call, json, "object"))
    return wsp_refuse(call, "%s must be a JSON object, such as {\"review\":\"ann\"}", what);
  plan_reading reading = {stored, what, strangers, .plan = plan};
  wsp_each_member(call, json, read_plan_member, &reading);
  for (int i = 0; i < reading.arrays.count && wsp_call_ok(call); i++)
    read_plan_array(call, &reading, reading.arrays.items[i]);
  wsp_sort_acts(plan->items, plan->count);
  int kept = 0;
  for (int i = 0, first = 0; i < plan->count; i++) {
    wsp_act act = plan->items[i];
    if (kept > 0 && wsp_compare_acts(&plan->items[kept - 1], &act) == 0)
      continue;
    if (kept > 0 && plan->items[kept - 1].step != act.step)
      first = kept;
    plan->items[kept++] = act;
    if (kept - first > 1 && kept - first > count_places(&stored->the_case.workflow, act.step))
      return refuse_crowd(stored, what, act.step);
  }
  plan->count = kept;
  return wsp_call_ok(call);
}

/* Those whom the case has seated already go first, so that no other takes their seat. */
int *wsp_read_seated_plan(wsp_stored_case *stored, const char *json) {
  wsp_arena *arena = &stored->catalog->call->arena;
  const wsp_workflow *workflow = &stored->the_case.workflow;
  wsp_acts acts = {0};
  if (!wsp_read_plan(stored, json, "the plan", true, &acts))
    return NULL;
  const int *pinned = wsp_pinned_plan(arena, workflow);
  int *plan = wsp_empty_plan(arena, 2 * workflow->step_count);
  for (int pass = 0; plan && pass < 2; pass++) {
    WSP_EACH(act, &acts) {
      wsp_act seated = *act;
      if ((seated.step = wsp_find_seat(workflow, pinned, plan, *act)) < 0 &&
          !refuse_crowd(stored, "the plan", act->step))
        return NULL;
      if (pass > 0 || wsp_plan_keeps(workflow, pinned, &seated))
        wsp_assign_step(workflow, plan, seated.step, act->user, act->principal);
    }
  }
  return plan;
}

typedef struct {
  wsp_catalog *catalog;
  uint64_t *steps;
} route_reading;

static bool read_route_member(wsp_call *call, const wsp_member *member, void *state) {
  route_reading *reading = state;
  wsp_id id;
  if (member->type != 'v')
    return wsp_refuse(call, "option 'route' must be an array of steps, such as [\"ask\",\"pay\"]");
  int step = wsp_argument_id(call, member->value, "step in option 'route'", false, &id)
                 ? wsp_named_step(reading->catalog, id, "option 'route'")
                 : -1;
  if (step >= 0)
    wsp_add(reading->steps, step);
  return step >= 0;
}

bool wsp_read_route(wsp_stored_case *stored) {
  wsp_call *call = stored->catalog->call;
  route_reading reading = {
      stored->catalog,
      WSP_NEW(&call->arena, uint64_t, wsp_words_for(stored->the_case.workflow.step_count))};
  stored->the_case.route = reading.steps;
  return reading.steps && wsp_each_member(call, call->options.route, read_route_member, &reading);
}
