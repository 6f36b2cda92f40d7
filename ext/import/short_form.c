/* The short form: a workflow as a developer would type it in JSON. */
#include "import/import.h"
#include "import/json_items.h"

/* Its text is NULL on failure. */
static wsp_id named_step(wsp_import *import, const char *name, const char *what) {
  int step = wsp_step_named(import, name);
  if (step < 0)
    wsp_refuse(import->writer.call, "%s names '%s', which is not in \"steps\"", what, name);
  return step < 0 ? (wsp_id){0} : import->steps.list.items[step];
}

/* `granted` has the grants so far, which a step's own and the section's may repeat. */
static void store_grants_to(wsp_import *import, wsp_id step, wsp_json_item entry, const char *what,
                            wsp_table table, wsp_ids *granted) {
  wsp_call *call = import->writer.call;
  wsp_json_items names =
      wsp_ids_in(call, entry, wsp_format(call, "\"%s\" in %s", entry.key, what), false);
  for (int i = 0; i < names.count && wsp_call_ok(call); i++) {
    wsp_id name = names.items[i].value;
    const char *refusal = table == WSP_AUTHORIZATIONS ? wsp_welcome_user(import, name) : NULL;
    int count = granted->list.count;
    if (refusal)
      wsp_refuse(call, "%s", refusal);
    else if (wsp_add_id(granted, wsp_text_id(wsp_format(call, "%d %d %s%s", (int)table, step.length,
                                                        step.text, name.text))) == count)
      wsp_insert_pair(&import->writer, table, step, name);
  }
}

static wsp_id add_short_step(wsp_import *import, wsp_json_item name) {
  wsp_id step = wsp_name_in(import->writer.call, name, "\"steps\"");
  if (step.text && wsp_find_id(wsp_known_steps(import), step) >= 0)
    wsp_refuse(import->writer.call, "\"steps\" has '%s' twice", step.text);
  return wsp_call_ok(import->writer.call) && wsp_add_step(import, step) >= 0 ? step : (wsp_id){0};
}

static void read_short_term(wsp_call *call, const wsp_json_item *key, wsp_id *cells,
                            const char *what) {
  int column =
      wsp_column_called(WSP_STEP_TERMS, WSP_READS(key->key, "if") ? "condition" : key->key);
  if (column < 1)
    wsp_refuse(call,
               "%s has the unknown key \"%s\"; use may, roles, anyone, opens, needs, rejections, "
               "if, final, repeats and size",
               what, key->key);
  else if (cells[column].text || key->type == 'a' || key->type == 'o')
    wsp_refuse(call, "%s must give \"%s\" once, as a plain value", what, key->key);
  else
    cells[column] = key->value;
}

/* A step that is an object, with its rights and terms. */
static void store_step_with_terms(wsp_import *import, wsp_json_item object, wsp_ids *granted) {
  wsp_call *call = import->writer.call;
  wsp_json_items keys = wsp_items_of(call, object, 'o', "a step");
  wsp_id step = {0}, cells[WSP_MAX_COLUMNS] = {import->writer.workflow};
  WSP_EACH(key, &keys)
    if (!step.text && WSP_READS(key->key, "step"))
      step = add_short_step(import, *key);
  if (!step.text) {
    wsp_refuse(
        call,
        "a step that is an object needs its name, as in {\"step\": \"approve\", \"needs\": 2}");
    return;
  }
  const char *what = wsp_format(call, "step '%s'", step.text);
  bool has_terms = false;
  WSP_EACH(key, &keys) {
    if (WSP_READS(key->key, "may", "roles")) {
      store_grants_to(import, step, *key, what,
                      WSP_READS(key->key, "may") ? WSP_AUTHORIZATIONS : WSP_STEP_ROLES, granted);
      continue;
    }
    read_short_term(call, key, cells, what);
    has_terms |= !WSP_READS(key->key, "step");
  }
  cells[1] = step;
  if (has_terms)
    wsp_insert_row(&import->writer, WSP_STEP_TERMS, cells, false);
}

static void store_short_steps(wsp_import *import, wsp_json_item section, wsp_ids *granted) {
  wsp_json_items steps = wsp_items_of(import->writer.call, section, 'a', "\"steps\"");
  for (int i = 0; i < steps.count && wsp_call_ok(import->writer.call); i++) {
    if (steps.items[i].type == 'o')
      store_step_with_terms(import, steps.items[i], granted);
    else
      add_short_step(import, steps.items[i]);
  }
}

static void store_short_grants(wsp_import *import, wsp_json_item section, wsp_table table,
                               wsp_ids *granted) {
  wsp_call *call = import->writer.call;
  const char *what = wsp_format(call, "\"%s\"", section.key);
  wsp_json_items steps = wsp_items_of(call, section, 'o', what);
  WSP_EACH(entry, &steps)
    store_grants_to(import, named_step(import, entry->key, what), *entry, what, table, granted);
}

static void store_short_nodes(wsp_import *import, wsp_json_item section, wsp_ids *nodes) {
  wsp_call *call = import->writer.call;
  wsp_json_items entries = wsp_items_of(call, section, 'o', "\"nodes\"");
  for (int i = 0; i < entries.count; i++) {
    wsp_id node = wsp_text_id(entries.items[i].key);
    if (wsp_add_id(nodes, node) != i)
      wsp_refuse(call, "\"nodes\" has '%s' twice", node.text);
    wsp_insert_pair(&import->writer, WSP_NODES, node, entries.items[i].value);
  }
}

static wsp_id named_point(wsp_import *import, wsp_ids *nodes, wsp_id name, const char *what) {
  if (!name.text || wsp_find_id(nodes, name) >= 0)
    return name;
  int step = wsp_step_named(import, name.text);
  if (step < 0)
    wsp_refuse(import->writer.call, "%s names '%s', which is in neither \"steps\" nor \"nodes\"",
               what, name.text);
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

static void store_short_chain(wsp_import *import, wsp_json_items chain, wsp_ids *nodes,
                              short_flow *flow) {
  wsp_call *call = import->writer.call;
  wsp_id cells[] = {import->writer.workflow, {0}, {0}};
  if (chain.count == 1)
    wsp_refuse(call, "a chain of \"flow\" needs two or more entries; for all the steps in a row, "
                     "write \"in order\"");
  for (int at = 0, source = -1; at < chain.count; at++) {
    cells[1] = cells[2];
    cells[2] = named_point(import, nodes, chain.items[at].value, "\"flow\"");
    int target = cells[2].text ? wsp_add_id(&flow->points, cells[2]) : -1;
    if (at > 0 && wsp_insert_row(&import->writer, WSP_FLOWS, cells, false) && target >= 0 &&
        WSP_PUSH(&call->arena, &flow->sources, source))
      (void)WSP_PUSH(&call->arena, &flow->targets, target);
    source = target;
  }
}

static void store_flow_in_order(wsp_import *import) {
  const wsp_id *steps = import->steps.list.items;
  if (import->steps.list.count == 1)
    wsp_insert_pair(&import->writer, WSP_FLOWS, (wsp_id){0}, steps[0]);
  for (int i = 1; i < import->steps.list.count; i++)
    wsp_insert_pair(&import->writer, WSP_FLOWS, steps[i - 1], steps[i]);
}

/* Each is [source, target, condition]. */
static void store_short_conditions(wsp_import *import, wsp_json_item section, wsp_ids *nodes) {
  wsp_call *call = import->writer.call;
  const char *what = "an entry of \"conditions\"";
  wsp_json_items entries = wsp_items_of(call, section, 'a', "\"conditions\"");
  WSP_EACH(entry, &entries) {
    wsp_json_items parts = wsp_ids_in(call, *entry, what, true);
    if (parts.count != 3) {
      wsp_refuse(call,
                 "%s must be a choice, where it leads and when, as in [\"size\", \"director\", "
                 "\"amount > 1000\"]",
                 what);
      return;
    }
    wsp_id cells[] = {import->writer.workflow,
                      named_point(import, nodes, parts.items[0].value, what),
                      named_point(import, nodes, parts.items[1].value, what), parts.items[2].value};
    wsp_insert_row(&import->writer, WSP_FLOW_CONDITIONS, cells, false);
  }
}

/* A loop that leads back to the head of the first chain must not take its start away. */
static void store_short_flow(wsp_import *import, wsp_json_item section, wsp_ids *nodes) {
  wsp_call *call = import->writer.call;
  if (section.type == 'v' && WSP_READS(section.value.text, "in_order")) {
    store_flow_in_order(import);
    return;
  }
  short_flow flow = {.points.arena = &call->arena};
  wsp_json_items chains = wsp_items_of(call, section, 'a', "\"flow\"");
  bool one_chain = chains.count && chains.items[0].type != 'a';
  for (int i = 0; i < (one_chain ? 1 : chains.count); i++)
    store_short_chain(
        import,
        wsp_ids_in(call, one_chain ? section : chains.items[i], "a chain of \"flow\"", true), nodes,
        &flow);
  if (wsp_call_ok(call) && flow.points.list.count && !reaches_first_point(call, &flow))
    wsp_insert_pair(&import->writer, WSP_FLOWS, (wsp_id){0}, flow.points.list.items[0]);
}

/* Fills in the cells, and returns the member that has the steps. */
static wsp_json_item read_short_rule(wsp_call *call, wsp_json_item rule, wsp_id *cells,
                                     const char *what) {
  wsp_json_items keys = wsp_items_of(call, rule, 'o', what);
  wsp_json_item scope = {.type = 'n'};
  for (const wsp_json_item *key = keys.items; key && key < keys.items + keys.count; key++) {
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

static void store_short_rules(wsp_import *import, wsp_json_item section) {
  wsp_writer *writer = &import->writer;
  wsp_call *call = writer->call;
  wsp_ids names = {.arena = &call->arena};
  wsp_json_items rules = wsp_items_of(call, section, 'o', "\"rules\"");
  for (int i = 0; i < rules.count && wsp_call_ok(call); i++) {
    wsp_id cells[WSP_MAX_COLUMNS] = {writer->workflow, wsp_text_id(rules.items[i].key)};
    const char *what = wsp_format(call, "rule '%s'", rules.items[i].key);
    if (wsp_add_id(&names, cells[WSP_NAME_CELL]) != i)
      wsp_refuse(call, "\"rules\" has '%s' twice", rules.items[i].key);
    wsp_json_items scope =
        wsp_ids_in(call, read_short_rule(call, rules.items[i], cells, what), what, false);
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
  enum { STEPS_KEY, MAY_KEY, ROLES_KEY, NODES_KEY, FLOW_KEY, CONDITIONS_KEY, RULES_KEY, KEYS };
  static const char *const keys[KEYS] = {"steps", "may",        "roles", "nodes",
                                         "flow",  "conditions", "rules"};
  wsp_call *call = import->writer.call;
  wsp_json_items members = wsp_items_of(call, (wsp_json_item){"", wsp_text_id(json), 'o'}, 'o', "");
  wsp_json_item sections[KEYS];
  for (int key = 0; key < KEYS; key++)
    sections[key] = (wsp_json_item){.key = keys[key], .type = 'n'};
  WSP_EACH(member, &members) {
    int key = wsp_which_word(member->key, keys, KEYS);
    if (key < 0)
      return wsp_refuse(
          call,
          "unknown key \"%s\"; the short form has steps, flow, nodes, conditions, may, roles and "
          "rules, and a whole document needs \"format\":\"wspext\" and a \"version\"",
          member->key);
    if (sections[key].type != 'n')
      return wsp_refuse(call, "\"%s\" is given twice", member->key);
    sections[key] = *member;
  }
  wsp_ids nodes = {.arena = &call->arena}, granted = {.arena = &call->arena};
  store_short_steps(import, sections[STEPS_KEY], &granted);
  if (import->steps.list.count == 0)
    return wsp_refuse(call, "the short form needs \"steps\", such as [\"ask\", \"approve\"], and a "
                            "whole document needs \"format\":\"wspext\"");
  store_short_grants(import, sections[MAY_KEY], WSP_AUTHORIZATIONS, &granted);
  store_short_grants(import, sections[ROLES_KEY], WSP_STEP_ROLES, &granted);
  store_short_nodes(import, sections[NODES_KEY], &nodes);
  store_short_flow(import, sections[FLOW_KEY], &nodes);
  store_short_conditions(import, sections[CONDITIONS_KEY], &nodes);
  store_short_rules(import, sections[RULES_KEY]);
  return wsp_call_ok(call);
}
