/* Columns always come with their table, so that none can pass for a string. */
#include "guard/act_table.h"

static bool has_column(const wsp_act_table *acts, const char *name) {
  return wsp_query(acts->call,
                   "SELECT 1 FROM pragma_table_xinfo(%Q, %Q) WHERE name = %Q COLLATE NOCASE",
                   acts->table, acts->database, name)
             .count > 0;
}

static bool read_guard_member(wsp_call *call, const wsp_member *member, void *state) {
  wsp_act_table *acts = state;
  const struct {
    const char *key, **place;
  } keys[] = {{"workflow", &acts->workflow}, {"workflow_column", &acts->workflow_column},
              {"case", &acts->case_id},      {"step", &acts->step},
              {"user", &acts->user},         {"done", &acts->done},
              {"sequence", &acts->sequence}, {"on_behalf_of", &acts->principal}};
  int at = 0;
  while (at < WSP_COUNT_OF(keys) && strcmp(member->key, keys[at].key) != 0)
    at++;
  if (at == WSP_COUNT_OF(keys))
    return wsp_refuse(
        call,
        "unknown key '%s'; use workflow or workflow_column, case, step and user, and if "
        "need be done, sequence and on_behalf_of",
        member->key);
  wsp_id id;
  if (member->type == 'n')
    return true;
  if (member->type != 'v' || *keys[at].place)
    return wsp_refuse(call, "'%s' must be given once, as a name", member->key);
  if (!wsp_argument_id(call, member->value, member->key, false, &id))
    return false;
  bool is_column = at > 0;
  if (is_column && !has_column(acts, id.text)) {
    wsp_data_fault(call, acts->table,
                   "table '%s' has no column '%s', which the guard's '%s' names; call wsp_guard "
                   "with the right one",
                   acts->table, id.text, member->key);
    return false;
  }
  *keys[at].place = wsp_sql(call, is_column ? "\"%w\"" : id.integer ? "%s" : "%Q", id.text);
  return wsp_call_ok(call);
}

static bool read_guard_columns(wsp_call *call, const char *columns, wsp_act_table *acts) {
  if (!wsp_json_is(call, columns, "object"))
    return wsp_refuse(call,
                      "the columns must be a JSON object, such as {\"workflow\":\"expense\","
                      "\"case\":\"expense_id\",\"step\":\"stage_id\",\"user\":\"employee_id\"}");
  return wsp_each_member(call, columns, read_guard_member, acts) &&
         ((!acts->workflow != !acts->workflow_column && acts->case_id && acts->step &&
           acts->user) ||
          wsp_refuse(call, "the columns need 'case', 'step', 'user', and one of 'workflow' and "
                           "'workflow_column'"));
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
  wsp_strings names =
      wsp_query(call, "SELECT name FROM pragma_table_xinfo(%Q, %Q)", acts->table, acts->database);
  acts->is_own = true;
  acts->workflow_column = own_column(acts, &names, "workflow", true);
  acts->case_id = own_column(acts, &names, "case_id", true);
  acts->step = own_column(acts, &names, "step", true);
  acts->user = own_column(acts, &names, "user", true);
  acts->state = own_column(acts, &names, "state", true);
  acts->principal = own_column(acts, &names, "on_behalf_of", false);
  if (sqlite3_stricmp(acts->table, wsp_table_name(WSP_HISTORY)) == 0)
    acts->sequence = own_column(acts, &names, "sequence", true);
  return wsp_call_ok(call);
}

static const char *cell_in(const wsp_act_table *acts, const char *row, const char *column) {
  return column ? wsp_sql(acts->call, "%s.%s", row, column) : "NULL";
}

const char *wsp_workflow_in(const wsp_act_table *acts, const char *row) {
  return acts->workflow ? acts->workflow : cell_in(acts, row, acts->workflow_column);
}

const char *wsp_is_acting(const wsp_act_table *acts, const char *row) {
  return acts->is_own ? "1" : wsp_sql(acts->call, "ifnull(%s.%s, '') <> ''", row, acts->user);
}

/* A flag may be a number, a word or the time of finishing. */
const char *wsp_is_marked_done(const wsp_act_table *acts, const char *row) {
  if (!acts->done)
    return wsp_is_acting(acts, row);
  return wsp_sql(acts->call,
                 "lower(ifnull(%s.%s, '')) NOT IN ('', '0', '0.0', 'false', 'f', 'no', 'n')", row,
                 acts->done);
}

static const char *act_columns(const wsp_act_table *acts, bool with_sequence) {
  wsp_call *call = acts->call;
  const char *done = wsp_is_marked_done(acts, "t"), *sequence = cell_in(acts, "t", acts->sequence);
  const char *state = cell_in(acts, "t", acts->state);
  if (!acts->is_own) {
    sequence = wsp_sql(call, "CASE WHEN %s THEN %s END", done, sequence);
    state = wsp_sql(call, "iif(%s, 'done', 'claimed')", done);
  }
  return wsp_sql(call,
                 "%s AS workflow, t.%s AS case_id, %st.%s AS step, t.%s AS user,\n  %s AS state, "
                 "%s AS on_behalf_of",
                 wsp_workflow_in(acts, "t"), acts->case_id,
                 with_sequence ? wsp_sql(call, "%s AS sequence, ", sequence) : "", acts->step,
                 acts->user, state, cell_in(acts, "t", acts->principal));
}

const char *wsp_select_acts(const wsp_act_table *acts) {
  return wsp_sql(acts->call, "SELECT %s\nFROM \"%w\" AS t WHERE %s",
                 act_columns(acts, acts->sequence), acts->table, wsp_is_acting(acts, "t"));
}

const char *wsp_select_rows(const wsp_act_table *acts) {
  return wsp_sql(acts->call,
                 "SELECT %s,\n  %s AS acting, %d AS ordered, %s AS arrival\nFROM \"%w\" AS t",
                 act_columns(acts, true), wsp_is_acting(acts, "t"), acts->sequence != NULL,
                 cell_in(acts, "t", wsp_rowid_of(acts)), acts->table);
}

/* pragma_index_info takes a table's name only if it is WITHOUT ROWID. */
const char *wsp_rowid_of(const wsp_act_table *acts) {
  wsp_strings names =
      wsp_query(acts->call,
                "SELECT column1 FROM (VALUES ('rowid'), ('_rowid_'), ('oid')) WHERE NOT EXISTS "
                "(SELECT 1 FROM pragma_index_info(%Q, %Q)) "
                "AND column1 NOT IN (SELECT lower(name) FROM pragma_table_xinfo(%Q, %Q))",
                acts->table, acts->database, acts->table, acts->database);
  return names.count ? names.items[0] : NULL;
}
