/* Reads a plan, or a route, from JSON. */
#include "read/stored_case.h"

/* An array cannot be read while the object around it is. */
typedef struct {
  int step;
  const char *json;
} pair_text;

typedef struct {
  wsp_stored_case *stored;
  const char *what;
  bool strangers;
  int *plan;
  WSP_LIST(pair_text) pairs;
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
  if (reading->plan[step] != WSP_NOBODY && !wsp_plan_keeps(workflow, reading->plan, &act))
    return wsp_refuse(call, "%s: step '%s' has two users", reading->what,
                      workflow->step_names[step]);
  wsp_assign_step(workflow, reading->plan, step, user, act.principal);
  return wsp_call_ok(call);
}

static bool refuse_shape(wsp_call *call, const plan_reading *reading, int step) {
  return wsp_refuse(call,
                    "%s: the user of step '%s' must be text or an integer, or [user, principal]",
                    reading->what, reading->stored->the_case.workflow.step_names[step]);
}

static bool read_plan_member(wsp_call *call, const wsp_member *member, void *state) {
  plan_reading *reading = state;
  int step = wsp_named_step(reading->stored->catalog, wsp_text_id(member->key), reading->what);
  if (step < 0)
    return false;
  if (member->type == 'a')
    return WSP_PUSH(&call->arena, &reading->pairs,
                    (pair_text){step, wsp_member_text(call, member)});
  if (member->type != 'v' && member->type != 'n')
    return refuse_shape(call, reading, step);
  return place_people(call, reading, step, read_person(call, reading, member->value), WSP_NOBODY);
}

static bool read_pair_member(wsp_call *call, const wsp_member *member, void *state) {
  plan_reading *reading = state;
  if (reading->people_count == 2 || (member->type != 'v' && member->type != 'n'))
    return false;
  reading->people[reading->people_count++] = read_person(call, reading, member->value);
  return true;
}

int *wsp_read_plan(wsp_stored_case *stored, const char *json, const char *what, bool strangers) {
  wsp_call *call = stored->catalog->call;
  if (!json || !wsp_json_is(call, json, "object"))
    wsp_refuse(call, "%s must be a JSON object, such as {\"review\":\"ann\"}", what);
  plan_reading reading = {
      .stored = stored,
      .what = what,
      .strangers = strangers,
      .plan = wsp_empty_plan(&call->arena, 2 * stored->the_case.workflow.step_count)};
  if (!reading.plan || !wsp_each_member(call, json, read_plan_member, &reading))
    return NULL;
  for (int i = 0; i < reading.pairs.count && wsp_call_ok(call); i++) {
    pair_text pair = reading.pairs.items[i];
    reading.people_count = 0;
    if (!wsp_each_member(call, pair.json, read_pair_member, &reading) || reading.people_count < 2 ||
        (reading.people[0] == WSP_NOBODY && reading.people[1] != WSP_NOBODY))
      refuse_shape(call, &reading, pair.step);
    else
      place_people(call, &reading, pair.step, reading.people[0], reading.people[1]);
  }
  return wsp_call_ok(call) ? reading.plan : NULL;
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
