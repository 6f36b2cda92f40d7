#include "functions/shelf.h"

/* Auxiliary data under a negative number lasts until the statement is reset, as SQLite's own JSON
 * cache does. Should a version drop it sooner, models are simply loaded again. */
enum { SHELF_SLOT = -0x575350, MOST_MODELS = 128, MOST_SHELVED_BYTES = 64 << 20 };

/* The most recently used come first. */
typedef struct {
  wsp_shelved *first;
} model_shelf;

static void free_shelved(wsp_shelved *entry) {
  while (entry) {
    wsp_shelved *next = entry->next;
    sqlite3_value_free(entry->workflow);
    sqlite3_value_free(entry->options);
    wsp_call_free(entry->call);
    sqlite3_free(entry);
    entry = next;
  }
}

static void free_shelf(void *shelf) {
  free_shelved(((model_shelf *)shelf)->first);
  sqlite3_free(shelf);
}

static wsp_shelved *take_from_shelf(model_shelf *shelf, sqlite3_value *workflow,
                                    sqlite3_value *options) {
  for (wsp_shelved **link = &shelf->first; *link; link = &(*link)->next) {
    wsp_shelved *entry = *link;
    if (wsp_same_argument(workflow, entry->workflow) &&
        wsp_same_argument(options, entry->options)) {
      *link = entry->next;
      entry->next = NULL;
      return entry;
    }
  }
  return NULL;
}

/* Frees the least recently used models. Run before each load, so the newest always stays. */
static void trim_shelf(model_shelf *shelf) {
  size_t bytes = 0;
  wsp_shelved **link = &shelf->first;
  for (int count = 0; *link && count < MOST_MODELS; count++, link = &(*link)->next)
    if ((bytes += (*link)->call->context.memory_used) > MOST_SHELVED_BYTES)
      break;
  free_shelved(*link);
  *link = NULL;
}

static wsp_shelved *load_shelved(wsp_connection *connection, const wsp_scalar *function,
                                 sqlite3_value *workflow, sqlite3_value *options) {
  wsp_shelved *entry = sqlite3_malloc(sizeof *entry);
  if (!entry)
    return NULL;
  *entry = (wsp_shelved){.workflow = sqlite3_value_dup(workflow),
                         .options = sqlite3_value_dup(options),
                         .call = wsp_call_new(connection, function->name)};
  wsp_call *call = entry->call;
  if (!call || !entry->workflow || (options && !entry->options)) {
    free_shelved(entry);
    return NULL;
  }
  if (wsp_read_options(call, options, function->options))
    entry->model = wsp_load_model(call, workflow, true);
  if (entry->model)
    entry->hint = wsp_empty_plan(&call->arena, entry->model->workflow->step_count);
  entry->mark = call->arena;
  return entry;
}

wsp_shelved *wsp_borrow_model(wsp_connection *connection, const wsp_scalar *function,
                              sqlite3_context *context, sqlite3_value *workflow,
                              sqlite3_value *options) {
  model_shelf *shelf = sqlite3_get_auxdata(context, SHELF_SLOT);
  wsp_shelved *entry = shelf ? take_from_shelf(shelf, workflow, options) : NULL;
  if (entry) {
    wsp_call *call = entry->call;
    call->function = function->name;
    if (wsp_call_resume(call) || !wsp_call_ok(call)) {
      wsp_set_limits(&call->context, call->options.limits.timeout_ms,
                     call->options.limits.memory_mb);
      return entry;
    }
    free_shelved(entry);
  }
  if (shelf)
    trim_shelf(shelf);
  return load_shelved(connection, function, workflow, options);
}

void wsp_return_model(sqlite3_context *context, wsp_shelved *borrowed) {
  bool keep = borrowed && wsp_call_ok(borrowed->call) && borrowed->call->stamp.trusted;
  model_shelf *shelf = sqlite3_get_auxdata(context, SHELF_SLOT);
  if (keep && !shelf && (shelf = sqlite3_malloc(sizeof *shelf))) {
    shelf->first = NULL;
    sqlite3_set_auxdata(context, SHELF_SLOT, shelf, free_shelf);
    shelf = sqlite3_get_auxdata(context, SHELF_SLOT);
  }
  if (!keep || !shelf) {
    free_shelved(borrowed);
    return;
  }
  wsp_arena_rewind(&borrowed->call->arena, &borrowed->mark);
  wsp_call_leave(borrowed->call);
  borrowed->next = shelf->first;
  shelf->first = borrowed;
}
