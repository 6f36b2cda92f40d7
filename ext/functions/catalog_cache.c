#include "functions/catalog_cache.h"

#include "rows/seek.h"

#include <string.h>

/* Auxiliary data under a negative number lasts until the statement is reset, as SQLite's own JSON
 * cache does. Should a version drop it sooner, catalogs are simply loaded again. */
enum { CACHE_SLOT = -0x575350, MOST_CATALOGS = 128, MOST_CACHED_BYTES = 64 << 20 };

/* What seeks may waste, in SQLite's instructions, before reading everything is likely to be
 * quicker; and how many users can be read for the cost of one claim on a sample. */
enum { MOST_WASTE = 3000, USERS_PER_CLAIM = 100 };

/* After reading on demand has not paid, so many claims read everything before it is tried again. */
enum { CLAIMS_BEFORE_ANOTHER_TRY = 32 };

/* The most recently used come first. */
typedef struct {
  wsp_cached *first;
} catalog_cache;

static void free_cached(wsp_cached *entry) {
  while (entry) {
    wsp_cached *next = entry->next;
    sqlite3_value_free(entry->workflow);
    sqlite3_value_free(entry->options);
    wsp_call_free(entry->call);
    sqlite3_free(entry);
    entry = next;
  }
}

static void free_cache(void *cache) {
  free_cached(((catalog_cache *)cache)->first);
  sqlite3_free(cache);
}

/* The entry that was loaded with these options, or else the latest one of the workflow. */
static wsp_cached *take_from_cache(catalog_cache *cache, sqlite3_value *workflow,
                                   sqlite3_value *options) {
  wsp_cached **found = NULL;
  for (wsp_cached **link = &cache->first; *link; link = &(*link)->next) {
    if (!wsp_same_argument(workflow, (*link)->workflow))
      continue;
    bool exact = wsp_same_argument(options, (*link)->options);
    found = exact || !found ? link : found;
    if (exact)
      break;
  }
  wsp_cached *entry = found ? *found : NULL;
  if (entry) {
    *found = entry->next;
    entry->next = NULL;
  }
  return entry;
}

static bool same_text(const char *a, const char *b) {
  return a && b ? strcmp(a, b) == 0 : a == b;
}

/* Gives the call other options, such as each row's own `before`. False if they would have made
 * another catalog. */
static bool change_options(wsp_cached *entry, const wsp_scalar *function, sqlite3_value *options) {
  wsp_call *call = entry->call;
  const wsp_options *old = &entry->loaded_with, *given = &call->options;
  call->options = (wsp_options){.limits = call->connection->defaults};
  return wsp_read_options(call, options, function->options) &&
         same_text(old->database, given->database) && same_text(old->without, given->without) &&
         old->reading == given->reading && !(given->fix && entry->catalog->is_definition) &&
         (!old->has_time || (given->has_time ? old->time == given->time : old->time_is_now));
}

static void put_in_cache(catalog_cache *cache, wsp_cached *entry) {
  wsp_arena_rewind(&entry->call->arena, &entry->mark);
  entry->call->options = entry->loaded_with;
  wsp_call_leave(entry->call);
  entry->next = cache->first;
  cache->first = entry;
}

/* Frees the least recently used catalogs. Run before each load, so the newest always stays. */
static void trim_cache(catalog_cache *cache) {
  size_t bytes = 0;
  wsp_cached **link = &cache->first;
  for (int count = 0; *link && count < MOST_CATALOGS; count++, link = &(*link)->next)
    if ((bytes += (*link)->call->context.memory_used) > MOST_CACHED_BYTES)
      break;
  free_cached(*link);
  *link = NULL;
}

/* With `all`, the whole company unless that has a fault. The option `read` overrules it. */
static void load_people(wsp_cached *entry, bool all) {
  wsp_call *call = entry->call;
  const wsp_options *given = &call->options;
  bool must_read_all = given->fix || given->without || given->reading == WSP_READ_ALL;
  entry->uses = given->reading == WSP_READ_ON_DEMAND ? -1 : 0;
  entry->catalog = NULL;
  if (must_read_all || (all && entry->uses == 0))
    entry->catalog = wsp_load_catalog(call, entry->workflow, true);
  if (!must_read_all && call->context.status == WSP_INVALID && !call->code) {
    wsp_clear_failure(call);
    wsp_arena_free(&call->lasting);
    entry->uses = -1;
  }
  if (!entry->catalog)
    entry->catalog = wsp_load_definition(call, entry->workflow);
  /* A minimum of load binds all who may take its steps, so no sample can show that it is met. */
  if (entry->catalog && entry->catalog->is_definition &&
      wsp_has_least_load(entry->catalog->workflow, true))
    entry->catalog = wsp_load_catalog(call, entry->workflow, true);
  if (entry->catalog && !entry->catalog->is_definition)
    entry->hint = wsp_empty_plan(&call->arena, 2 * entry->catalog->workflow->step_count);
  entry->mark = call->arena;
  entry->loaded_with = call->options;
  sqlite3_value_free(entry->options);
  if (!(entry->options = sqlite3_value_dup(entry->asked_with)) && entry->asked_with)
    wsp_sqlite_ok(call, SQLITE_NOMEM);
}

static wsp_cached *load_cached(wsp_connection *connection, const wsp_scalar *function,
                               sqlite3_value *workflow, sqlite3_value *options, bool all) {
  wsp_cached *entry = sqlite3_malloc(sizeof *entry);
  if (!entry)
    return NULL;
  *entry = (wsp_cached){.workflow = sqlite3_value_dup(workflow),
                        .asked_with = options,
                        .call = wsp_call_new(connection, function->name)};
  if (!entry->call || !entry->workflow) {
    free_cached(entry);
    return NULL;
  }
  if (wsp_read_options(entry->call, options, function->options))
    load_people(entry, all);
  return entry;
}

/* Once a statement has spent as much on samples as the whole company would cost, it reads that. */
static bool has_outgrown_samples(wsp_cached *entry) {
  if (entry->uses < 0)
    return false;
  int uses = entry->uses = WSP_MIN(entry->uses, INT32_MAX - 1) + 1;
  return entry->catalog->is_definition && uses > 1 && (uses & (uses - 1)) == 0 &&
         !wsp_has_more_rows(entry->call, WSP_USERS, (int64_t)uses * USERS_PER_CLAIM) &&
         wsp_call_ok(entry->call);
}

/* A company that was worth reading whole is likely to be so again. */
static bool has_paid_off(const wsp_cached *entry) {
  return !entry->catalog->is_definition &&
         (int64_t)entry->uses * USERS_PER_CLAIM >= entry->catalog->listed;
}

static wsp_cached *start_claim(wsp_cached *entry) {
  if (entry) {
    entry->call->waste = 0;
    entry->call->most_waste =
        entry->catalog && entry->catalog->is_definition && entry->uses >= 0 ? MOST_WASTE : 0;
  }
  return entry;
}

static bool should_read_all(wsp_connection *connection) {
  if (connection->whole_reads_left == 0)
    return false;
  connection->whole_reads_left--;
  return true;
}

bool wsp_load_for_claims(wsp_cached *own) {
  load_people(own, should_read_all(own->call->connection));
  return wsp_call_ok(start_claim(own)->call);
}

bool wsp_read_everyone(wsp_cached *borrowed) {
  wsp_clear_failure(borrowed->call);
  borrowed->call->most_waste = 0;
  load_people(borrowed, true);
  borrowed->call->connection->whole_reads_left = CLAIMS_BEFORE_ANOTHER_TRY;
  return wsp_call_ok(borrowed->call);
}

wsp_cached *wsp_borrow_catalog(wsp_connection *connection, const wsp_scalar *function,
                               sqlite3_context *context, sqlite3_value *workflow,
                               sqlite3_value *options) {
  bool all = should_read_all(connection);
  catalog_cache *cache = sqlite3_get_auxdata(context, CACHE_SLOT);
  wsp_cached *entry = cache ? take_from_cache(cache, workflow, options) : NULL;
  if (entry) {
    wsp_call *call = entry->call;
    call->function = function->name;
    entry->asked_with = options;
    bool current = wsp_call_resume(call);
    if (current ? has_outgrown_samples(entry) : has_paid_off(entry)) {
      current = false;
      all = true;
    }
    if ((current && (wsp_same_argument(options, entry->options) ||
                     change_options(entry, function, options))) ||
        !wsp_call_ok(call)) {
      wsp_set_limits(&call->context, call->options.limits.timeout_ms,
                     call->options.limits.memory_mb);
      return start_claim(entry);
    }
    if (current)
      put_in_cache(cache, entry);
    else
      free_cached(entry);
  }
  if (cache)
    trim_cache(cache);
  return start_claim(load_cached(connection, function, workflow, options, all));
}

void wsp_return_catalog(sqlite3_context *context, wsp_cached *borrowed) {
  bool keep = borrowed && wsp_call_ok(borrowed->call) && borrowed->call->stamp.trusted;
  catalog_cache *cache = sqlite3_get_auxdata(context, CACHE_SLOT);
  if (keep && !cache && (cache = sqlite3_malloc(sizeof *cache))) {
    cache->first = NULL;
    sqlite3_set_auxdata(context, CACHE_SLOT, cache, free_cache);
    cache = sqlite3_get_auxdata(context, CACHE_SLOT);
  }
  if (keep && cache)
    put_in_cache(cache, borrowed);
  else
    free_cached(borrowed);
}
