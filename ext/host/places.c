/* Whose tables a call reads. A plain query finds them by name, as SQLite would. A trigger means its
 * own database's first, and with trusted_schema off, stored SQL may read no other file's. */
#include "host/databases.h"

#include <string.h>

/* `own` is the caller's database, or WSP_NOWHERE. Two databases that both have wsp_steps are two
 * installations, and one does not fill the gaps of the other. */
static int find_table(wsp_call *call, int own, wsp_table table) {
  if (own != WSP_NOWHERE && wsp_database_has(call, own, table))
    return own;
  /* Not every installation has a ledger, so the gap says nothing of whose is meant. */
  int installation = wsp_is_users_table(table) ? own : find_table(call, own, WSP_STEPS);
  bool complete = installation != WSP_NOWHERE && wsp_database_has(call, installation, WSP_STEPS);
  for (int turn = 0; turn < call->connection->database_count; turn++) {
    int database = wsp_searched(turn);
    if (wsp_database_has(call, database, table) &&
        !(complete && database != installation && wsp_database_has(call, database, WSP_STEPS)))
      return database;
  }
  return WSP_NOWHERE;
}

static wsp_places places_for(wsp_call *call, int own) {
  wsp_places places = {.home = WSP_MAIN};
  for (wsp_table table = 0; table < WSP_TABLES; table++)
    places.of[table] = find_table(call, own, table);
  return places;
}

static wsp_places places_within(wsp_call *call, int database) {
  wsp_places places = {.home = database};
  for (wsp_table table = 0; table < WSP_TABLES; table++)
    places.of[table] = wsp_database_has(call, database, table) ? database : WSP_NOWHERE;
  return places;
}

typedef struct {
  wsp_call *call;
  bool distrust;
  wsp_places asked; /* by name, or by the option */
} placing;

/* With nothing attached, a TEMP table or view can show no file's rows but main's. */
static const char *find_leak(const placing *state, int caller, const wsp_places *places) {
  wsp_call *call = state->call;
  for (wsp_table table = 0;
       call->connection->database_count > WSP_FIRST_ATTACHED && table < WSP_TABLES; table++)
    if (places->of[table] != caller && places->of[table] != WSP_NOWHERE)
      return wsp_format(call,
                        "with trusted_schema off, a trigger or view in database '%s' may not read "
                        "%s in database '%s'; keep the tables in its own file, or make it TEMP",
                        wsp_database_name(call, caller), wsp_table_name(table),
                        wsp_database_name(call, places->of[table]));
  return NULL;
}

/* What a caller in that database would read. Returns why it may not, or NULL. */
static const char *place_caller(const placing *state, const wsp_callers *callers, int caller,
                                wsp_places *places) {
  wsp_call *call = state->call;
  bool named = call->options.database != NULL, stored = callers->of[caller] & WSP_BY_ITS_SCHEMA;
  *places = named ? state->asked : places_for(call, caller);
  if (state->distrust && stored && find_leak(state, caller, places))
    return find_leak(state, caller, places);
  /* A stored trigger cannot know under which name its file is attached. */
  if (named && stored && !callers->plain && places->home != caller &&
      wsp_database_has(call, caller, WSP_STEPS))
    return wsp_format(call,
                      "a trigger in database '%s' would judge the rows of '%s' in place of its "
                      "own; leave the option 'database' out of the trigger",
                      wsp_database_name(call, caller), wsp_database_name(call, places->home));
  return NULL;
}

static bool all_read_as_asked(const placing *state, const wsp_callers *callers) {
  for (int caller = 0; caller < state->call->connection->database_count; caller++) {
    wsp_places places;
    if (callers->of[caller] && (place_caller(state, callers, caller, &places) ||
                                memcmp(&places, &state->asked, sizeof places) != 0))
      return false;
  }
  return true;
}

static const char *agree_on_places(const placing *state, const wsp_callers *callers,
                                   wsp_places *places) {
  wsp_call *call = state->call;
  const char *first = callers->plain ? "the statement itself" : NULL;
  for (int caller = 0; caller < call->connection->database_count; caller++) {
    wsp_places own;
    if (!callers->of[caller])
      continue;
    const char *refusal = place_caller(state, callers, caller, &own);
    if (refusal)
      return refusal;
    const char *who =
        wsp_format(call, "a trigger or view in database '%s'", wsp_database_name(call, caller));
    if (first && memcmp(&own, places, sizeof own) != 0)
      return wsp_format(call,
                        "cannot tell whose tables to read: the caller may be %s or %s, and they "
                        "mean different ones; run the two as separate statements",
                        first, who);
    first = who;
    *places = own;
  }
  return NULL;
}

static bool names_nobody(const wsp_callers *callers) {
  return memcmp(callers, &(wsp_callers){0}, sizeof *callers) == 0;
}

const char *wsp_choose_places(wsp_call *call, wsp_places *places) {
  const char *name = call->options.database;
  int named = name ? wsp_find_database(call->connection, name) : WSP_NOWHERE, trusted = 1;
  if (name && named == WSP_NOWHERE)
    return wsp_format(call, "option 'database': no database '%s' is attached", name);
  *places = name ? places_within(call, named) : places_for(call, WSP_NOWHERE);
  bool only_main = call->connection->database_count == WSP_FIRST_ATTACHED && named != WSP_TEMP;
  for (wsp_table table = 0; table < WSP_TABLES; table++)
    only_main &= places->of[table] != WSP_TEMP;
  sqlite3_db_config(call->db, SQLITE_DBCONFIG_TRUSTED_SCHEMA, -1, &trusted);
  if (only_main || (trusted && !wsp_inside_a_write(call->db)))
    return NULL;
  placing state = {call, !trusted, *places};
  wsp_callers rough, callers;
  if (!wsp_find_callers(call, state.distrust, true, &rough))
    return NULL;
  rough.plain = false;
  if (all_read_as_asked(&state, &rough) || !wsp_find_callers(call, state.distrust, false, &callers))
    return NULL;
  /* Something did call, so if the search has missed it, all that it came near must agree. */
  rough.plain = true;
  return agree_on_places(&state, names_nobody(&callers) ? &rough : &callers, places);
}
