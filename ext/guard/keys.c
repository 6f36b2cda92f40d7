#include "guard/keys.h"

#include "host/sql_names.h"

enum { KEY_NAME, KEY_SQL, KEY_CELLS };
enum { COLUMN_NAME, COLUMN_QUOTED, COLUMN_VALUE, COLUMN_IS_GENERATED, COLUMN_CELLS };

typedef struct {
  const wsp_act_table *acts;
  wsp_strings columns;
  bool updating, needs_whole_row;
  const char *name;       /* SQL that names the write */
  const char *any_change; /* SQL: an update changes one of the keys so far */
} key_writer;

typedef struct {
  const char *before, *after;
} key_watch;

static const char *join_sql(wsp_call *call, const char *list, const char *joint, const char *item) {
  return wsp_sql(call, "%s%s%s", list, *list ? joint : "", item);
}

/* The terms of a CREATE INDEX, and then its WHERE clause, which may be empty. */
static wsp_strings split_index(wsp_call *call, const char *sql) {
  wsp_strings parts = {0};
  const char *start = NULL, *end = NULL;
  int depth = 0;
  for (wsp_token token = wsp_token_at(sql); token.length > 0;
       token = wsp_token_at(token.start + token.length)) {
    const char *after = token.start + token.length;
    if (depth == 0 && parts.count > 0) { /* WHERE */
      (void)WSP_PUSH(&call->arena, &parts, after);
      return parts;
    }
    if (depth == 1 && strchr(",)", *token.start))
      (void)WSP_PUSH(&call->arena, &parts, wsp_sql(call, "%.*s", (int)(end - start), start));
    depth += (*token.start == '(') - (*token.start == ')');
    if (depth == 1 && strchr(",(", *token.start))
      start = end = after;
    else if (depth != 1 || !(wsp_token_is(token, "asc") || wsp_token_is(token, "desc")))
      end = after;
  }
  (void)WSP_PUSH(&call->arena, &parts, "");
  return parts;
}

static bool mentions(wsp_call *call, const char *sql, const char *column) {
  for (wsp_token token = wsp_token_at(sql); token.length > 0;
       token = wsp_token_at(token.start + token.length)) {
    const char *name = wsp_unquote(&call->arena, token);
    if (name && sqlite3_stricmp(name, column) == 0)
      return true;
  }
  return false;
}

/* Adds a test that one of the term's columns changes. Returns those columns as the new row has
 * them. */
static const char *use_columns(key_writer *writer, const char *term, const char **changed) {
  wsp_call *call = writer->acts->call;
  const char *values = "";
  for (int i = 0; i < writer->columns.count; i += COLUMN_CELLS) {
    const char *const *column = writer->columns.items + i, *name = column[COLUMN_QUOTED];
    if (!mentions(call, term, column[COLUMN_NAME]))
      continue;
    writer->needs_whole_row |= *column[COLUMN_IS_GENERATED] == '1';
    values = join_sql(call, values, ", ", wsp_sql(call, "%s AS %s", column[COLUMN_VALUE], name));
    *changed = join_sql(call, *changed, " OR ",
                        wsp_sql(call, "NEW.%s IS NOT OLD.%s COLLATE BINARY", name, name));
  }
  return *values ? values : "NULL";
}

static const char *watch_rows(key_writer *writer, const char *changed, const char *test) {
  const wsp_act_table *acts = writer->acts;
  const char *when = writer->updating && *changed ? changed : "1";
  writer->any_change = join_sql(acts->call, writer->any_change, " OR ", when);
  const char *row = wsp_sql(acts->call, "\"%w\"", acts->table);
  wsp_case_sql of = wsp_case_of_stored(acts, row);
  return wsp_sql(acts->call,
                 "  SELECT wsp_internal_watch(%s, %s, %s) FROM %s\n  WHERE (%s) AND %s AND %s;\n",
                 writer->name, of.workflow, of.case_id, row, when, test, of.is_acting);
}

/* Each term is compared just as the index has it, so that the index serves. */
static const char *watch_key(key_writer *writer, const char *const *key) {
  const wsp_act_table *acts = writer->acts;
  wsp_call *call = acts->call;
  wsp_strings terms = wsp_query(call,
                                "SELECT iif(name NOT NULL, printf('\"%%w\"', name), ''), coll FROM "
                                "pragma_index_xinfo(%Q, %Q) WHERE key",
                                key[KEY_NAME], acts->database);
  wsp_strings stated = split_index(call, key[KEY_SQL]);
  const char *test = "", *changed = "";
  for (int i = 0; i < terms.count / 2 && wsp_call_ok(call); i++) {
    const char *term =
        *terms.items[2 * i] || i >= stated.count ? terms.items[2 * i] : stated.items[i];
    test = join_sql(call, test, " AND ",
                    wsp_sql(call, "(%s) COLLATE \"%w\" = (SELECT %s FROM (SELECT %s))", term,
                            terms.items[2 * i + 1], term, use_columns(writer, term, &changed)));
  }
  const char *condition = wsp_call_ok(call) ? stated.items[stated.count - 1] : "";
  if (*condition) {
    use_columns(writer, condition, &changed);
    test = wsp_sql(call, "%s AND (%s\n)", test, condition);
  }
  return watch_rows(writer, changed, test);
}

/* The application's own triggers may write the table between our two, so the name must tell this
 * write from theirs. Before an insert, the rowid, a default and a generated column may not yet be
 * what is stored. */
static const char *name_write(const wsp_act_table *acts, bool updating) {
  wsp_call *call = acts->call;
  const char *name = wsp_sql(call, "'%q:%d'", acts->table, updating);
  const char *rowid = updating ? wsp_rowid_of(acts) : NULL;
  if (rowid)
    return wsp_sql(call, "%s || OLD.%s", name, rowid);
  wsp_strings columns = wsp_query(
      call,
      "WITH keys AS (SELECT i.name, l.origin FROM pragma_index_list(%Q, %Q) AS l, "
      "pragma_index_info(l.name, %Q) AS i WHERE l.\"unique\") "
      "SELECT printf('\"%%w\"', name) AS quoted FROM pragma_table_xinfo(%Q, %Q) "
      "WHERE (quoted COLLATE NOCASE IN (%Q, %Q, %Q) OR name IN (SELECT name FROM keys)) AND (%d OR "
      "(dflt_value IS NULL AND NOT hidden AND (NOT pk OR 'pk' IN (SELECT origin FROM keys))))",
      acts->table, acts->database, acts->database, acts->table, acts->database, acts->case_id,
      acts->step, acts->user, updating);
  for (int i = 0; i < columns.count; i++)
    name = wsp_sql(call, "%s || quote(wsp_internal_id(%s.%s))", name, updating ? "OLD" : "NEW",
                   columns.items[i]);
  return name;
}

static key_watch write_watch(const wsp_act_table *acts, bool updating) {
  wsp_call *call = acts->call;
  /* REPLACE stores a NOT NULL column's default in place of a NULL. */
  key_writer writer = {
      acts,
      wsp_query(call,
                "SELECT name, printf('\"%%w\"', name), printf(iif(\"notnull\" AND dflt_value NOT "
                "NULL, 'ifnull(NEW.\"%%w\", (%%s))', 'NEW.\"%%w\"'), name, dflt_value), hidden > 1 "
                "FROM pragma_table_xinfo(%Q, %Q)",
                acts->table, acts->database),
      updating,
      false,
      name_write(acts, updating),
      ""};
  wsp_strings keys =
      wsp_query(call,
                "SELECT l.name, (SELECT sql FROM \"%w\".sqlite_master WHERE type = 'index' AND "
                "name = l.name) FROM pragma_index_list(%Q, %Q) AS l WHERE l.\"unique\" ORDER BY 1",
                acts->database, acts->table, acts->database);
  const char *rowid = wsp_rowid_of(acts), *body = "", *all = "";
  if (rowid)
    body = watch_rows(&writer, wsp_sql(call, "NEW.%s <> OLD.%s", rowid, rowid),
                      wsp_sql(call, "%s = NEW.%s", rowid, rowid));
  for (int i = 0; i < keys.count; i += KEY_CELLS)
    body = join_sql(call, body, "", watch_key(&writer, keys.items + i));
  /* SQLite computes a generated column from NULLs for the columns that no BEFORE trigger names. */
  for (int i = 0; updating && writer.needs_whole_row && i < writer.columns.count; i += COLUMN_CELLS)
    all =
        join_sql(call, all, ", ", wsp_sql(call, "NEW.%s", writer.columns.items[i + COLUMN_QUOTED]));
  if (*all || !*body)
    body = wsp_sql(call, "%s  SELECT %s;\n", body, *all ? all : "1");
  const char *when = updating && *writer.any_change ? writer.any_change : "1";
  return (key_watch){
      body, wsp_sql(call, "  SELECT wsp_internal_watched(%Q, %Q, %s, %u)\n  WHERE %s;\n",
                    acts->table, updating ? "update" : "insert", writer.name, acts->form, when)};
}

const char *wsp_watch_key_clashes(const wsp_act_table *acts, bool updating) {
  return write_watch(acts, updating).before;
}

const char *wsp_look_at_watched(const wsp_act_table *acts, bool updating) {
  return write_watch(acts, updating).after;
}

const char *wsp_is_other_row(const wsp_act_table *acts, const char *row) {
  wsp_call *call = acts->call;
  const char *rowid = wsp_rowid_of(acts), *test = "";
  if (rowid)
    return wsp_sql(call, "%s.%s <> NEW.%s", row, rowid, rowid);
  wsp_strings key = wsp_query(call, "SELECT name FROM pragma_table_info(%Q, %Q) WHERE pk",
                              acts->table, acts->database);
  for (int i = 0; i < key.count; i++)
    test = join_sql(call, test, " OR ",
                    wsp_sql(call, "%s.\"%w\" IS NOT NEW.\"%w\"", row, key.items[i], key.items[i]));
  return wsp_sql(call, "(%s)", *test ? test : "0");
}
