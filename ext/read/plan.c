/* Reads a plan from JSON. */
#include "read/history.h"

typedef struct {
  wsp_stored_case *history;
  const char *what;
  bool strangers;
  int *plan;
} plan_reading;

static bool read_plan_member(wsp_call *call, const wsp_member *member, void *state) {
  plan_reading *reading = state;
  wsp_catalog *catalog = reading->history->catalog;
  int step = wsp_named_step(catalog, wsp_text_id(member->key), reading->what);
  wsp_id id;
  if (member->type != 'v' && member->type != 'n')
    return wsp_refuse(call, "%s: the user of step '%s' must be text or an integer", reading->what,
                      member->key);
  if (step < 0 || !wsp_argument_id(call, member->value, "user in a plan", true, &id) || !id.text)
    return wsp_call_ok(call);
  int user = wsp_named_user(catalog, id, reading->what), *place = &reading->plan[step];
  if (user == WSP_UNLISTED)
    user = wsp_stranger_number(reading->history, id, reading->strangers && *place == WSP_NOBODY);
  if (*place != WSP_NOBODY && *place != user)
    return wsp_refuse(call, "%s: step '%s' has two users", reading->what, member->key);
  *place = user;
  return user >= 0 || wsp_refuse(call, "%s: user '%s' is not in wsp_users", reading->what, id.text);
}

int *wsp_read_plan(wsp_stored_case *history, const char *json, const char *what, bool strangers) {
  wsp_call *call = history->catalog->call;
  if (!json || !wsp_json_is(call, json, "object"))
    wsp_refuse(call, "%s must be a JSON object, such as {\"review\":\"ann\"}", what);
  plan_reading reading = {history, what, strangers,
                          wsp_empty_plan(&call->arena, history->facts.workflow.step_count)};
  return reading.plan && wsp_each_member(call, json, read_plan_member, &reading) ? reading.plan
                                                                                 : NULL;
}
