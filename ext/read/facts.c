/* Reads the further columns of wsp_cases and wsp_users that conditions name. */
#include "host/statements.h"
#include "read/catalog.h"
#include <float.h>

static bool find_fact_source(wsp_catalog *catalog, wsp_owner owner) {
  wsp_call *call = catalog->call;
  wsp_fact_source *source = &catalog->facts[owner];
  int count = wsp_fact_count(catalog->terms, owner);
  *source = (wsp_fact_source){.further = {"", count}};
  if (count == 0)
    return true;
  const wsp_layout *layout = wsp_usable_table(call, wsp_table_of_facts(owner));
  wsp_value *blank = WSP_NEW(&call->lasting, wsp_value, count);
  wsp_text sql = wsp_text_in(&call->lasting);
  for (int fact = 0; blank && fact < count; fact++) {
    const char *column = wsp_find_column(layout, catalog->terms->facts.names[owner][fact]);
    blank[fact].type = column ? WSP_NULL_VALUE : WSP_NO_COLUMN;
    source->lacks_columns |= !column;
    wsp_put(&sql, column ? wsp_sql(call, ", \"%w\"", column) : ", NULL");
  }
  source->further.sql = wsp_string(&sql);
  source->blank = blank;
  return wsp_call_ok(call);
}

bool wsp_find_fact_sources(wsp_catalog *catalog) {
  return find_fact_source(catalog, WSP_OF_CASE) && find_fact_source(catalog, WSP_OF_USER);
}

static void decode_into(const wsp_fact_source *source, wsp_row *row, wsp_arena *arena,
                        wsp_value *facts, bool is_first) {
  for (int fact = 0; fact < source->further.count; fact++) {
    wsp_value value = source->blank[fact];
    if (value.type != WSP_NO_COLUMN)
      value = wsp_fact_value(row->call, arena, wsp_cell(row, row->end + fact));
    facts[fact] = is_first || wsp_same_value(facts[fact], value)
                      ? value
                      : (wsp_value){.type = WSP_TWO_VALUES};
  }
}

wsp_value *wsp_decode_facts(const wsp_catalog *catalog, wsp_row *row, wsp_arena *arena,
                            wsp_value *known) {
  const wsp_fact_source *source =
      &catalog->facts[row->table == WSP_CASES ? WSP_OF_CASE : WSP_OF_USER];
  wsp_value *facts = known ? known : WSP_NEW(arena, wsp_value, source->further.count);
  if (facts)
    decode_into(source, row, arena, facts, !known);
  return facts;
}

typedef struct {
  wsp_catalog *catalog;
  wsp_value *rows;
  uint64_t *seen;
} user_fact_reading;

static void read_user_facts_row(wsp_row *row, void *state) {
  const user_fact_reading *reading = state;
  wsp_catalog *catalog = reading->catalog;
  const wsp_fact_source *source = &catalog->facts[WSP_OF_USER];
  wsp_id id;
  int user = wsp_value_id(row->call, wsp_cell(row, 0), row->digits[0], &id) == WSP_PRESENT
                 ? wsp_find_id(&catalog->users, id)
                 : -1;
  if (user < 0 || user >= catalog->listed || !wsp_tick(&row->call->context, 100))
    return;
  decode_into(source, row, &row->call->lasting, WSP_ROW(reading->rows, user, source->further.count),
              !wsp_has(reading->seen, user));
  wsp_add(reading->seen, user);
}

bool wsp_read_user_facts(wsp_catalog *catalog) {
  wsp_call *call = catalog->call;
  const wsp_further_columns *further = &catalog->facts[WSP_OF_USER].further;
  if (further->count == 0)
    return true;
  user_fact_reading reading = {
      catalog, WSP_NEW(&call->lasting, wsp_value, (size_t)catalog->listed * (size_t)further->count),
      WSP_NEW(&call->arena, uint64_t, wsp_words_for(catalog->listed))};
  catalog->user_facts = reading.rows;
  return reading.seen && wsp_seek_further(call, (wsp_seek){WSP_USERS, {{0}}}, further,
                                          read_user_facts_row, &reading);
}

typedef struct {
  const wsp_catalog *catalog;
  wsp_value *facts;
  bool differ;
} case_fact_reading;

static void read_case_facts_row(wsp_row *row, void *state) {
  case_fact_reading *reading = state;
  reading->facts = wsp_decode_facts(reading->catalog, row, &row->call->arena, reading->facts);
}

const wsp_value *wsp_read_case_facts(const wsp_catalog *catalog, wsp_id case_id) {
  const wsp_fact_source *source = &catalog->facts[WSP_OF_CASE];
  case_fact_reading reading = {.catalog = catalog};
  if (source->further.count > 0)
    wsp_seek_further(catalog->call, (wsp_seek){WSP_CASES, {catalog->id, case_id}}, &source->further,
                     read_case_facts_row, &reading);
  return reading.facts ? reading.facts : source->blank;
}

static int find_case_fact(const wsp_catalog *catalog, const char *name) {
  return catalog->terms ? wsp_find_fact(&catalog->terms->facts, WSP_OF_CASE, name) : -1;
}

/* A misspelt name would leave a rule out. */
static bool read_given_fact(wsp_call *call, const wsp_member *member, void *state) {
  const case_fact_reading *reading = state;
  int fact = find_case_fact(reading->catalog, member->key);
  if (member->type == 'a' || member->type == 'o')
    return wsp_refuse(call, "option 'facts': '%s' must be a number, text or null", member->key);
  if (fact >= 0)
    reading->facts[fact] = wsp_fact_value(call, &call->arena, member->value);
  return fact >= 0 || wsp_find_column(wsp_usable_table(call, WSP_CASES), member->key) ||
         wsp_refuse(call,
                    "option 'facts': no condition names '%s', and wsp_cases has no such column",
                    member->key);
}

const wsp_value *wsp_read_given_facts(const wsp_catalog *catalog) {
  wsp_call *call = catalog->call;
  int count = wsp_fact_count(catalog->terms, WSP_OF_CASE);
  case_fact_reading reading = {catalog, .facts = WSP_NEW(&call->arena, wsp_value, count)};
  for (int fact = 0; reading.facts && fact < count; fact++)
    reading.facts[fact].type = WSP_NOT_GIVEN;
  if (reading.facts && call->options.facts)
    wsp_each_member(call, call->options.facts, read_given_fact, &reading);
  return wsp_call_ok(call) ? reading.facts : NULL;
}

/* Fifteen digits of a real come back from JSON as they went in. */
static const char *fact_as_json(wsp_call *call, wsp_value value) {
  if (value.type == WSP_WHOLE_VALUE)
    return wsp_sql(call, "%lld", (long long)value.whole);
  if (value.type == WSP_REAL_VALUE && value.real >= -DBL_MAX && value.real <= DBL_MAX)
    return wsp_sql(call, "%!.15g", value.real);
  if (value.type == WSP_REAL_VALUE)
    return value.real < 0 ? "-9e999" : "9e999";
  return value.type == WSP_TEXT_VALUE ? wsp_json_string(call, value.text) : "null";
}

const char *wsp_facts_as_json(const wsp_catalog *catalog, const wsp_value *facts) {
  wsp_call *call = catalog->call;
  wsp_text json = wsp_text_in(&call->arena);
  for (int fact = 0; fact < wsp_fact_count(catalog->terms, WSP_OF_CASE); fact++) {
    if (facts[fact].type == WSP_NO_COLUMN)
      continue;
    wsp_put(&json, json.length ? "," : "{");
    wsp_put(&json, wsp_json_string(call, catalog->terms->facts.names[WSP_OF_CASE][fact]));
    wsp_put(&json, ":");
    wsp_put(&json, fact_as_json(call, facts[fact]));
  }
  if (json.length == 0)
    return "{}";
  wsp_put(&json, "}");
  return wsp_string(&json);
}

static bool compare_kept_fact(wsp_call *call, const wsp_member *member, void *state) {
  case_fact_reading *reading = state;
  int fact = find_case_fact(reading->catalog, member->key);
  if (fact >= 0 && reading->facts[fact].type != WSP_NO_COLUMN)
    reading->differ |= strcmp(fact_as_json(call, wsp_fact_value(call, &call->arena, member->value)),
                              fact_as_json(call, reading->facts[fact])) != 0;
  return true;
}

bool wsp_facts_have_changed(const wsp_catalog *catalog, const wsp_value *facts, const char *json) {
  wsp_call *call = catalog->call;
  if (strcmp(json, wsp_facts_as_json(catalog, facts)) == 0)
    return false;
  case_fact_reading reading = {catalog,
                               .facts = WSP_COPY(&call->arena, wsp_value, facts,
                                                 wsp_fact_count(catalog->terms, WSP_OF_CASE))};
  if (!wsp_json_is(call, json, "object"))
    return true;
  return reading.facts && wsp_each_member(call, json, compare_kept_fact, &reading) &&
         reading.differ;
}

static bool take_kept_fact(wsp_call *call, const wsp_member *member, void *state) {
  const case_fact_reading *reading = state;
  int fact = find_case_fact(reading->catalog, member->key);
  if (fact >= 0)
    reading->facts[fact] = wsp_fact_value(call, &call->arena, member->value);
  return true;
}

const wsp_value *wsp_recall_kept_facts(const wsp_catalog *catalog, const wsp_value *facts,
                                       const char *json) {
  wsp_call *call = catalog->call;
  case_fact_reading reading = {catalog,
                               .facts = WSP_COPY(&call->arena, wsp_value, facts,
                                                 wsp_fact_count(catalog->terms, WSP_OF_CASE))};
  bool is_sound = reading.facts && json && wsp_json_is(call, json, "object") &&
                  wsp_each_member(call, json, take_kept_fact, &reading);
  return is_sound ? reading.facts : NULL;
}

const char *wsp_add_missing_facts(const wsp_catalog *catalog, const wsp_value *facts,
                                  const char *json) {
  const wsp_value *all = wsp_recall_kept_facts(catalog, facts, json);
  return all ? wsp_facts_as_json(catalog, all) : json;
}
