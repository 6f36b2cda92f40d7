/* Reads the keys of wsp_guard, and checks them against the table. */
#include "guard/act_table.h"

enum { MOST_COLUMNS_NAMED = 40 };

typedef enum {
  KEY_WORKFLOW,
  KEY_THROUGH,
  KEY_STATES,
  KEY_FACTS,
  KEY_UNDO,
  FIRST_COLUMN_KEY,
  KEY_WORKFLOW_COLUMN = FIRST_COLUMN_KEY,
  KEY_CASE,
  KEY_STEP,
  KEY_USER,
  KEY_DONE,
  KEY_STATE,
  KEY_SEQUENCE,
  KEY_ON_BEHALF_OF,
  KEY_OPENED_BY,
  KEY_DECIDED_BY,
  GUARD_KEYS
} guard_key;

static const char *const guard_keys[GUARD_KEYS] = {
    "workflow",        "through",  "states",       "facts",     "undo",
    "workflow_column", "case",     "step",         "user",      "done",
    "state",           "sequence", "on_behalf_of", "opened_by", "decided_by"};

/* As text; NULL for one that is left out. */
typedef struct {
  const char *of[GUARD_KEYS];
  bool workflow_is_integer;
} given_keys;

wsp_strings wsp_columns_of(const wsp_act_table *acts, const char *name) {
  return wsp_query(acts->call, "SELECT name FROM pragma_table_xinfo(%Q, %Q)", name, acts->database);
}

bool wsp_has_name(const wsp_strings *names, const char *name) {
  WSP_EACH(own, names)
    if (sqlite3_stricmp(*own, name) == 0)
      return true;
  return false;
}

static const char *list_names(wsp_call *call, const char *const *names, int count) {
  wsp_text list = wsp_text_in(&call->arena);
  for (int i = 0; i < count && i < MOST_COLUMNS_NAMED; i++) {
    wsp_put_joint(&list, i, count);
    wsp_put(&list, names[i]);
  }
  wsp_put(&list, count > MOST_COLUMNS_NAMED ? " and more" : "");
  return wsp_string(&list);
}

static bool read_guard_member(wsp_call *call, const wsp_member *member, void *state) {
  static const struct {
    char type;
    const char *example;
  } shapes[GUARD_KEYS] = {[KEY_STATES] = {'o', "an object, such as {\"ok\": \"approved\"}"},
                          [KEY_FACTS] = {'a', "a list of columns, such as [\"payee\"]"},
                          [KEY_UNDO] = {'b', "true or false"}};
  given_keys *given = state;
  guard_key key = 0;
  while (key < GUARD_KEYS && strcmp(member->key, guard_keys[key]) != 0)
    key++;
  if (key == GUARD_KEYS)
    return wsp_refuse(call, "unknown key '%s'; the keys are %s", member->key,
                      list_names(call, guard_keys, GUARD_KEYS));
  if (member->type == 'n')
    return true;
  if (member->type != (shapes[key].type ? shapes[key].type : 'v') || given->of[key])
    return wsp_refuse(call, "'%s' must be given once, as %s", member->key,
                      shapes[key].type ? shapes[key].example : "a name");
  wsp_id id = {0};
  if (!shapes[key].type && !wsp_argument_id(call, member->value, member->key, false, &id))
    return false;
  given->workflow_is_integer |= key == KEY_WORKFLOW && id.integer;
  if (key != KEY_UNDO || sqlite3_value_int(member->value))
    given->of[key] = id.text ? id.text : wsp_member_text(call, member);
  return wsp_call_ok(call);
}

static bool check_combination(wsp_call *call, const given_keys *given) {
  static const struct {
    guard_key key, other;
    bool is_needed;
    const char *reason;
  } pairs[] = {{KEY_STATE, KEY_DONE, false, "give only one of them"},
               {KEY_STATES, KEY_STATE, true, "it maps the words in that column"},
               {KEY_FACTS, KEY_OPENED_BY, true, "facts are watched in the table of cases"},
               {KEY_DECIDED_BY, KEY_OPENED_BY, true, "in a table of acts, give 'user'"},
               {KEY_DECIDED_BY, KEY_STATE, true, "a change of that column is the decision"},
               {KEY_USER, KEY_OPENED_BY, false, "in the table of cases, give 'decided_by'"},
               {KEY_DONE, KEY_OPENED_BY, false, "give 'state', and map its values with 'states'"},
               {KEY_SEQUENCE, KEY_OPENED_BY, false, "it is for a table of acts"},
               {KEY_UNDO, KEY_OPENED_BY, false, "it is for a table of acts"},
               {KEY_STEP, KEY_OPENED_BY, false, "a decision is for the step that is ready"}};
  for (int i = 0; i < WSP_COUNT_OF(pairs); i++)
    if (given->of[pairs[i].key] && !given->of[pairs[i].other] == pairs[i].is_needed)
      return wsp_refuse(call, "the key '%s' %s '%s': %s", guard_keys[pairs[i].key],
                        pairs[i].is_needed ? "needs" : "does not go with",
                        guard_keys[pairs[i].other], pairs[i].reason);
  return (!given->of[KEY_WORKFLOW] != !given->of[KEY_WORKFLOW_COLUMN] && given->of[KEY_CASE] &&
          (given->of[KEY_USER] || given->of[KEY_OPENED_BY])) ||
         wsp_refuse(call, "the columns need 'case', one of 'workflow' and 'workflow_column', and "
                          "'user', or for the table of cases, 'opened_by'");
}

static bool check_column(const wsp_act_table *acts, const wsp_strings *columns, const char *name,
                         guard_key key) {
  if (wsp_has_name(columns, name))
    return true;
  wsp_data_fault(
      acts->call, acts->table,
      "%s '%s' has no column '%s', which the guard's '%s' names; call wsp_guard with one of %s",
      acts->through ? "view" : "table", wsp_shown_by(acts), name, guard_keys[key],
      list_names(acts->call, columns->items, columns->count));
  return false;
}

static bool read_own_word(wsp_call *call, const wsp_member *member, void *state) {
  wsp_act_table *acts = state;
  wsp_own_word own = {wsp_keep_text(call, member->key), WSP_UNJUDGED};
  if (member->type != 'n')
    own.meaning = member->type == 'v' ? wsp_meaning_of(wsp_text_id(wsp_member_text(call, member)))
                                      : WSP_UNKNOWN_WORD;
  if (own.meaning == WSP_UNKNOWN_WORD)
    return wsp_refuse(call, "'states' must map '%s' to null, or to %s", member->key,
                      wsp_word_advice);
  WSP_EACH(other, &acts->words)
    if (own.word && sqlite3_stricmp(other->word, own.word) == 0 && other->meaning != own.meaning)
      return wsp_refuse(call, "'states' maps '%s' twice; letter case does not matter", member->key);
  return WSP_PUSH(&call->arena, &acts->words, own);
}

static bool read_watched_fact(wsp_call *call, const wsp_member *member, void *state) {
  wsp_act_table *acts = state;
  if (member->type != 'v')
    return wsp_refuse(call, "'facts' must be a list of columns, such as [\"payee\"]");
  return WSP_PUSH(&call->arena, &acts->facts, wsp_member_text(call, member));
}

/* A view of the user's own may compute a fact, and must show each. */
static bool check_facts(const wsp_act_table *acts, const wsp_strings *columns) {
  wsp_act_table shown = *acts;
  wsp_strings theirs = *columns;
  if (acts->facts.count > 0 &&
      wsp_query(acts->call,
                "SELECT 1 FROM \"%w\".sqlite_master WHERE type = 'view' AND name = 'wsp_cases' "
                "COLLATE NOCASE AND NOT instr(sql, %Q)",
                acts->database, WSP_VIEW_MARK)
          .count)
    theirs = wsp_columns_of(acts, shown.through = wsp_table_name(WSP_CASES));
  WSP_EACH(fact, &acts->facts)
    if (!wsp_call_ok(acts->call) || !check_column(&shown, &theirs, *fact, KEY_FACTS))
      return false;
  return true;
}

static bool check_view(const wsp_act_table *acts) {
  wsp_call *call = acts->call;
  if (!wsp_query(
           call,
           "SELECT 1 FROM \"%w\".sqlite_master WHERE type = 'view' AND name = %Q COLLATE NOCASE",
           acts->database, acts->through)
           .count) {
    wsp_data_fault(
        call, acts->table,
        "there is no view '%s' beside table '%s', as the guard's 'through' needs; create it",
        acts->through, acts->table);
    return false;
  }
  wsp_strings columns = wsp_columns_of(acts, acts->through);
  if (!wsp_call_ok(call))
    return wsp_blame_view(call, acts->through);
  if (acts->key.count == 0)
    return wsp_refuse(call, "table '%s' has no primary key, by which 'through' would find its rows",
                      acts->table);
  WSP_EACH(column, &acts->key) {
    if (wsp_has_name(&columns, *column))
      continue;
    wsp_data_fault(call, acts->table,
                   "view '%s' needs the column '%s', which is the primary key of '%s'; it has %s",
                   acts->through, *column, acts->table,
                   list_names(call, columns.items, columns.count));
    return false;
  }
  return true;
}

static unsigned form_given(const given_keys *given) {
  unsigned form = (given->of[KEY_STEP] ? 0 : WSP_STEPLESS) |
                  (given->of[KEY_UNDO] ? WSP_UNDOES : 0) |
                  (given->of[KEY_OPENED_BY] ? WSP_HOLDS_CASES : 0);
  if (form || given->of[KEY_STATE] || given->of[KEY_THROUGH])
    form |= WSP_BY_ARRIVAL;
  return form | (given->of[KEY_DECIDED_BY] ? WSP_DECIDES : 0) |
         (given->of[KEY_SEQUENCE] ? WSP_HAS_SEQUENCE : 0);
}

static bool take_columns(wsp_act_table *acts, const given_keys *given) {
  wsp_call *call = acts->call;
  const char **places[GUARD_KEYS] = {[KEY_WORKFLOW_COLUMN] = &acts->workflow_column,
                                     [KEY_CASE] = &acts->case_id,
                                     [KEY_STEP] = &acts->step,
                                     [KEY_USER] = &acts->user,
                                     [KEY_DONE] = &acts->done,
                                     [KEY_STATE] = &acts->state,
                                     [KEY_SEQUENCE] = &acts->sequence,
                                     [KEY_ON_BEHALF_OF] = &acts->principal,
                                     [KEY_OPENED_BY] = &acts->user,
                                     [KEY_DECIDED_BY] = &acts->decider};
  wsp_strings columns = wsp_columns_of(acts, wsp_shown_by(acts));
  for (guard_key key = FIRST_COLUMN_KEY; key < GUARD_KEYS; key++) {
    if (given->of[key] && !check_column(acts, &columns, given->of[key], key))
      return false;
    if (given->of[key])
      *places[key] = wsp_sql(call, "\"%w\"", given->of[key]);
  }
  return (!given->of[KEY_STATES] ||
          wsp_each_member(call, given->of[KEY_STATES], read_own_word, acts)) &&
         (!given->of[KEY_FACTS] ||
          wsp_each_member(call, given->of[KEY_FACTS], read_watched_fact, acts)) &&
         check_facts(acts, &columns);
}

static bool read_guard_columns(wsp_call *call, const char *columns, wsp_act_table *acts) {
  given_keys given = {0};
  if (!wsp_json_is(call, columns, "object"))
    return wsp_refuse(call,
                      "the columns must be a JSON object, such as {\"workflow\":\"expense\","
                      "\"case\":\"expense_id\",\"step\":\"stage_id\",\"user\":\"employee_id\"}");
  if (!wsp_each_member(call, columns, read_guard_member, &given))
    return false;
  acts->form = form_given(&given);
  acts->through = given.of[KEY_THROUGH];
  if (given.of[KEY_WORKFLOW])
    acts->workflow = wsp_sql(call, given.workflow_is_integer ? "%s" : "%Q", given.of[KEY_WORKFLOW]);
  if (acts->form & WSP_BY_ARRIVAL)
    acts->key = wsp_query(call, "SELECT name FROM pragma_table_info(%Q, %Q) WHERE pk ORDER BY pk",
                          acts->table, acts->database);
  return (!acts->through || check_view(acts)) && take_columns(acts, &given) &&
         check_combination(call, &given);
}

static const char *own_column(const wsp_act_table *acts, const wsp_strings *names, const char *word,
                              bool needed) {
  for (int i = 0; i < names->count; i++)
    if (wsp_is_word(names->items[i], strlen(names->items[i]), word))
      return wsp_sql(acts->call, "\"%w\"", names->items[i]);
  if (needed)
    wsp_refuse(acts->call, "%s has no column '%s', which its guard needs; add it", acts->table,
               word);
  return NULL;
}

bool wsp_guarded_table_exists(const wsp_act_table *acts) {
  if (wsp_is_real_table(acts->call, acts->database, acts->table))
    return true;
  wsp_data_fault(acts->call, acts->table,
                 "wsp_guards names table '%s', which is gone; set that row's table_name to the new "
                 "name, or delete the row",
                 acts->table);
  return false;
}

bool wsp_describe_act_table(wsp_act_table *acts, const char *columns) {
  wsp_call *call = acts->call;
  if (columns)
    return read_guard_columns(call, columns, acts);
  wsp_strings names = wsp_columns_of(acts, acts->table);
  acts->is_own = true;
  acts->workflow_column = own_column(acts, &names, "workflow", true);
  acts->case_id = own_column(acts, &names, "case_id", true);
  acts->step = own_column(acts, &names, "step", true);
  acts->user = own_column(acts, &names, "user", true);
  acts->state = own_column(acts, &names, "state", true);
  acts->principal = own_column(acts, &names, "on_behalf_of", false);
  if (sqlite3_stricmp(acts->table, wsp_table_name(WSP_HISTORY)) == 0) {
    acts->sequence = own_column(acts, &names, "sequence", true);
    acts->form = WSP_HAS_SEQUENCE;
  }
  return wsp_call_ok(call);
}
