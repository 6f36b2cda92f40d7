/* A judged claim in words, and as JSON. */
#include "functions/claim.h"

static wsp_id id_at_stake(const wsp_claim *claim, wsp_named kind, int number) {
  if (kind == WSP_A_USER)
    return number < 0 ? claim->user_id : wsp_user_cell(&claim->stored, number);
  return wsp_ids_of_kind(claim->stored.catalog, kind)->list.items[number];
}

static const char *label_at_stake(void *data, wsp_named kind, int number) {
  const wsp_claim *claim = data;
  return wsp_label_of(claim->stored.catalog, kind, id_at_stake(claim, kind, number));
}

const char *wsp_refusal_message(wsp_claim *claim) {
  wsp_call *call = claim->stored.catalog->call;
  wsp_text message = wsp_text_in(&call->arena);
  call->most_waste = 0; /* the verdict is in, so labels are worth any wait */
  if (claim->allowed)
    return NULL;
  wsp_names names = {label_at_stake, claim, NULL};
  if (wsp_is_about_a_choice(&claim->refusal) &&
      !(names.flow = wsp_labelled_flow(claim->stored.catalog)))
    return NULL;
  wsp_say_refusal(&message, &claim->refusal, names);
  return message.bytes;
}

sqlite3_str *wsp_write_verdict(wsp_claim *claim) {
  static const char *const keys[WSP_NAMED_KINDS] = {"users", "steps", NULL, "constraints"};
  wsp_call *call = claim->stored.catalog->call;
  const char *message = wsp_refusal_message(claim);
  wsp_ints stakes[WSP_NAMED_KINDS] = {{0}};
  if (!claim->allowed && claim->user_id.text && claim->refusal.act.user < 0)
    (void)WSP_PUSH(&call->arena, &stakes[WSP_A_USER], -1);
  if (!claim->allowed)
    wsp_list_stakes(&call->arena, &claim->refusal, stakes);
  sqlite3_str *json = sqlite3_str_new(call->db);
  sqlite3_str_appendf(
      json, "{\"allowed\":%s,\"code\":\"%s\",\"message\":", claim->allowed ? "true" : "false",
      claim->allowed ? "allowed" : wsp_refusal_code(&claim->refusal));
  if (message)
    wsp_append_json(call, json, wsp_text_id(message));
  else
    sqlite3_str_appendall(json, "null");
  for (int kind = WSP_NAMED_KINDS - 1; kind >= 0; kind--) {
    if (!keys[kind])
      continue;
    sqlite3_str_appendf(json, ",\"%s\":[", keys[kind]);
    for (int i = 0; i < stakes[kind].count; i++) {
      sqlite3_str_appendall(json, i ? "," : "");
      wsp_append_json(call, json, id_at_stake(claim, (wsp_named)kind, stakes[kind].items[i]));
    }
    sqlite3_str_appendall(json, "]");
  }
  sqlite3_str_appendall(json, "}");
  return json;
}
