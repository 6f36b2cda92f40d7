/* The short form: a workflow as a developer would type it in JSON. */
#include "import/import.h"

/* A member that outlasts the reading of its object or array. */
typedef struct {
  const char *key;
  wsp_id value; /* the text is NULL for a null */
  char type;
} json_item;

typedef WSP_LIST(json_item) json_items;

static bool keep_item(wsp_call *call, const wsp_member *member, void *state) {
  json_item item = {wsp_keep_text(call, member->key), {0}, member->type};
  item.value.integer = sqlite3_value_type(member->value) == SQLITE_INTEGER;
  item.value.text = wsp_member_text(call, member);
  item.value.length = wsp_text_id(item.value.text).length;
  return WSP_PUSH(&call->arena, (json_items *)state, item);
}

/* One name may stand for an array of one. A null is empty. */
static json_items items_of(wsp_call *call, json_item item, char type, const char *what) {
  json_items items = {0};
  if (item.type == type)
    wsp_each_member(call, item.value.text, keep_item, &items);
  else if (item.type == 'v' && type == 'a')
    (void)WSP_PUSH(&call->arena, &items, item);
  else if (item.type != 'n')
    wsp_refuse(call, "%s must be %s", what, type == 'a' ? "an array" : "an object");
  items.count = wsp_call_ok(call) ? items.count : 0;
  return items;
}

static json_items ids_in(wsp_call *call, json_item item, const char *what, bool with_nulls) {
  json_items items = items_of(call, item, 'a', what);
  for (int i = 0; i < items.count; i++) {
    wsp_id *id = &items.items[i].value;
    size_t length = (size_t)id->length;
    const char *start = id->text;
    if (start)
      wsp_trim(&start, &length);
    if (items.items[i].type == 'v' ? length == 0 : !with_nulls || items.items[i].type != 'n')
      wsp_refuse(call, "%s must hold only names, but has %s", what,
                 !id->text ? "null"
                 : length  ? id->text
                           : "an empty one");
    else if (start)
      *id = wsp_copy_id(&call->arena, (wsp_id){start, (int)length, id->integer});
  }
  items.count = wsp_call_ok(call) ? items.count : 0;
  return items;
}

/* Its text is NULL on failure. */
static wsp_id named_step(wsp_import *import, const char *name, const char *what) {
  int step = wsp_step_named(import, name);
  if (step < 0)
    wsp_refuse(import->writer.call, "%s names '%s', which is not in \"steps\"", what, name);
  return step < 0 ? (wsp_id){0} : import->steps.list.items[step];
}

static void store_short_steps(wsp_import *import, json_item section) {
  json_items steps = ids_in(import->writer.call, section, "\"steps\"", false);
  for (int i = 0; i < steps.count && wsp_call_ok(import->writer.call); i++) {
    if (wsp_find_id(wsp_known_steps(import), steps.items[i].value) >= 0)
      wsp_refuse(import->writer.call, "\"steps\" has '%s' twice", steps.items[i].value.text);
    wsp_add_step(import, steps.items[i].value);
  }
}

static void store_short_grants(wsp_import *import, json_item section, wsp_table table) {
  wsp_call *call = import->writer.call;
  const char *what = wsp_format(call, "\"%s\"", section.key);
  json_items steps = items_of(call, section, 'o', what);
  wsp_ids granted = {.arena = &call->arena};
  for (const json_item *entry = steps.items; entry && entry < steps.items + steps.count; entry++) {
    wsp_id step = named_step(import, entry->key, what);
    json_items names =
        ids_in(call, *entry, wsp_format(call, "\"%s\" in %s", entry->key, what), false);
    for (int i = 0; i < names.count && wsp_call_ok(call); i++) {
      wsp_id name = names.items[i].value;
      const char *refusal = table == WSP_AUTHORIZATIONS ? wsp_welcome_user(import, name) : NULL;
      int count = granted.list.count;
      if (refusal)
        wsp_refuse(call, "%s", refusal);
      else if (wsp_add_id(&granted, wsp_text_id(wsp_format(call, "%d %s%s", step.length, step.text,
                                                           name.text))) == count)
        wsp_insert_pair(&import->writer, table, step, name);
    }
  }
}

static void store_short_nodes(wsp_import *import, json_item section, wsp_ids *nodes) {
  wsp_call *call = import->writer.call;
  json_items entries = items_of(call, section, 'o', "\"nodes\"");
  for (int i = 0; i < entries.count; i++) {
    wsp_id node = wsp_text_id(entries.items[i].key);
    if (wsp_add_id(nodes, node) != i)
      wsp_refuse(call, "\"nodes\" has '%s' twice", node.text);
    wsp_insert_pair(&import->writer, WSP_NODES, node, entries.items[i].value);
  }
}

static wsp_id named_point(wsp_import *import, wsp_ids *nodes, wsp_id name) {
  if (!name.text || wsp_find_id(nodes, name) >= 0)
    return name;
  int step = wsp_step_named(import, name.text);
  if (step < 0)
    wsp_refuse(import->writer.call,
               "\"flow\" names '%s', which is in neither \"steps\" nor \"nodes\"", name.text);
  return step < 0 ? (wsp_id){0} : import->steps.list.items[step];
}

typedef struct {
  wsp_ids points;
  wsp_ints sources, targets; /* per flow into a point; the source is -1 for a start */
} short_flow;

/* Whether a start, or a point that nothing enters, leads to the first point. */
static bool reaches_first_point(wsp_call *call, const short_flow *flow) {
  bool *unreached = WSP_NEW(&call->arena, bool, flow->points.list.count);
  for (int i = 0; unreached && i < flow->targets.count; i++)
    unreached[flow->targets.items[i]] = true;
  for (bool more = unreached; more && wsp_tick(&call->context, flow->targets.count);) {
    more = false;
    for (int i = 0; i < flow->targets.count; i++) {
      int source = flow->sources.items[i], target = flow->targets.items[i];
      if (unreached[target] && (source < 0 || !unreached[source])) {
        unreached[target] = false;
        more = true;
      }
    }
  }
  return !unreached || !unreached[0];
}

static void store_short_chain(wsp_import *import, json_items chain, wsp_ids *nodes,
                              short_flow *flow) {
  wsp_call *call = import->writer.call;
  wsp_id cells[] = {import->writer.workflow, {0}, {0}};
  if (chain.count == 1)
    wsp_refuse(call, "a chain of \"flow\" needs two or more entries");
  for (int at = 0, source = -1; at < chain.count; at++) {
    cells[1] = cells[2];
    cells[2] = named_point(import, nodes, chain.items[at].value);
    int target = cells[2].text ? wsp_add_id(&flow->points, cells[2]) : -1;
    if (at > 0 && wsp_insert_row(&import->writer, WSP_FLOWS, cells, false) && target >= 0 &&
        WSP_PUSH(&call->arena, &flow->sources, source))
      (void)WSP_PUSH(&call->arena, &flow->targets, target);
    source = target;
  }
}

/* A loop that leads back to the head of the first chain must not take its start away. */
static void store_short_flow(wsp_import *import, json_item section, wsp_ids *nodes) {
  wsp_call *call = import->writer.call;
  short_flow flow = {.points.arena = &call->arena};
  json_items chains = items_of(call, section, 'a', "\"flow\"");
  bool one_chain = chains.count && chains.items[0].type != 'a';
  for (int i = 0; i < (one_chain ? 1 : chains.count); i++)
    store_short_chain(
        import, ids_in(call, one_chain ? section : chains.items[i], "a chain of \"flow\"", true),
        nodes, &flow);
  if (wsp_call_ok(call) && flow.points.list.count && !reaches_first_point(call, &flow))
    wsp_insert_pair(&import->writer, WSP_FLOWS, (wsp_id){0}, flow.points.list.items[0]);
}

/* Fills in the cells, and returns the member that has the steps. */
static json_item read_short_rule(wsp_call *call, json_item rule, wsp_id *cells, const char *what) {
  json_items keys = items_of(call, rule, 'o', what);
  json_item scope = {.type = 'n'};
  for (const json_item *key = keys.items; key && key < keys.items + keys.count; key++) {
    const wsp_kind *kind = wsp_find_kind(key->key, strlen(key->key));
    int column = kind ? WSP_KIND_CELL : wsp_column_called(WSP_CONSTRAINTS, key->key);
    wsp_id value = kind ? wsp_text_id(kind->names[0]) : key->value;
    bool has_steps = kind || WSP_READS(key->key, "steps");
    if (column < 0 && !has_steps)
      wsp_refuse(
          call,
          "%s has the unknown key \"%s\"; use bound, grouping, argument, weight, and one of %s",
          what, key->key, wsp_kind_names(&call->arena));
    else if ((has_steps && scope.type != 'n') || key->type == 'b' ||
             (column >= 0 && cells[column].text && !wsp_same_id(cells[column], value)))
      wsp_refuse(
          call,
          "%s cannot also have that \"%s\"; a rule has one name, one kind and one list of steps",
          what, key->key);
    else if (column >= 0 && !cells[column].text)
      cells[column] = value;
    scope = has_steps ? *key : scope;
  }
  if (scope.type == 'n' || !cells[WSP_KIND_CELL].text)
    wsp_refuse(call, "%s needs a kind with its steps, as in {\"separation\": [\"check\", \"pay\"]}",
               what);
  return scope;
}

static void store_short_rules(wsp_import *import, json_item section) {
  wsp_writer *writer = &import->writer;
  wsp_call *call = writer->call;
  wsp_ids names = {.arena = &call->arena};
  json_items rules = items_of(call, section, 'o', "\"rules\"");
  for (int i = 0; i < rules.count && wsp_call_ok(call); i++) {
    wsp_id cells[WSP_MAX_COLUMNS] = {writer->workflow, wsp_text_id(rules.items[i].key)};
    const char *what = wsp_format(call, "rule '%s'", rules.items[i].key);
    if (wsp_add_id(&names, cells[WSP_NAME_CELL]) != i)
      wsp_refuse(call, "\"rules\" has '%s' twice", rules.items[i].key);
    json_items scope =
        ids_in(call, read_short_rule(call, rules.items[i], cells, what), what, false);
    wsp_insert_row(writer, WSP_CONSTRAINTS, cells, false);
    for (int at = 0; at < scope.count; at++)
      wsp_insert_in_scope(writer, cells[WSP_NAME_CELL],
                          named_step(import, scope.items[at].value.text, what), at + 1, true);
  }
}

static bool note_format_key(wsp_call *call, const wsp_member *member, void *found) {
  (void)call;
  return !(*(bool *)found = strcmp(member->key, "format") == 0);
}

bool wsp_is_short_form(wsp_call *call, const char *json) {
  bool has_format = false;
  if (!wsp_json_is(call, json, "object"))
    return wsp_refuse(call, "the content starts like JSON but is not well formed; look for a comma "
                            "too many, a name without straight double quotes, or a missing end");
  wsp_each_member(call, json, note_format_key, &has_format);
  return !has_format && wsp_call_ok(call);
}

bool wsp_store_short_form(wsp_import *import, const char *json) {
  enum { STEPS_KEY, MAY_KEY, ROLES_KEY, NODES_KEY, FLOW_KEY, RULES_KEY, KEYS };
  static const char *const keys[KEYS] = {"steps", "may", "roles", "nodes", "flow", "rules"};
  wsp_call *call = import->writer.call;
  json_items members = items_of(call, (json_item){"", wsp_text_id(json), 'o'}, 'o', "");
  json_item sections[KEYS];
  for (int key = 0; key < KEYS; key++)
    sections[key] = (json_item){.key = keys[key], .type = 'n'};
  WSP_EACH(member, &members) {
    int key = wsp_which_word(member->key, keys, KEYS);
    if (key < 0)
      return wsp_refuse(call,
                        "unknown key \"%s\"; the short form has steps, flow, nodes, may, roles and "
                        "rules, and a whole document needs \"format\":\"wspext\" and a \"version\"",
                        member->key);
    if (sections[key].type != 'n')
      return wsp_refuse(call, "\"%s\" is given twice", member->key);
    sections[key] = *member;
  }
  wsp_ids nodes = {.arena = &call->arena};
  store_short_steps(import, sections[STEPS_KEY]);
  if (import->steps.list.count == 0)
    return wsp_refuse(call, "the short form needs \"steps\", such as [\"ask\", \"approve\"], and a "
                            "whole document needs \"format\":\"wspext\"");
  store_short_grants(import, sections[MAY_KEY], WSP_AUTHORIZATIONS);
  store_short_grants(import, sections[ROLES_KEY], WSP_STEP_ROLES);
  store_short_nodes(import, sections[NODES_KEY], &nodes);
  store_short_flow(import, sections[FLOW_KEY], &nodes);
  store_short_rules(import, sections[RULES_KEY]);
  return wsp_call_ok(call);
}
