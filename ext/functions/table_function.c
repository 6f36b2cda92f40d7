/* The one virtual table behind every table-valued function. */
#include "functions/functions.h"

typedef struct {
  sqlite3_vtab base;
  wsp_connection *connection;
  const wsp_table_function *function;
  int width, argument_count;
} function_table;

typedef struct {
  sqlite3_vtab_cursor base;
  sqlite3_value *arguments[WSP_MAX_ARGUMENTS];
  wsp_output output;
  int at;                   /* the current row's first cell */
  int64_t row, first_rowid; /* the second is 0 until it is asked for */
} function_cursor;

/* xBestIndex's number has a bit for each argument and filter given, and above those, for each
 * column used. */
enum { USED_SHIFT = 8 };

static int count_names(const char *const *names, int room) {
  int count = 0;
  while (count < room && names[count])
    count++;
  return count;
}

static int table_connect(sqlite3 *db, void *prototype, int argc, const char *const *argv,
                         sqlite3_vtab **result, char **error) {
  (void)argc, (void)argv, (void)error;
  const function_table *pattern = prototype;
  sqlite3_str *text = sqlite3_str_new(db);
  for (int i = 0; i < pattern->width; i++)
    sqlite3_str_appendf(text, "%s\"%w\"", i ? ", " : "CREATE TABLE x(",
                        pattern->function->columns[i]);
  for (int i = 0; i < pattern->argument_count; i++)
    sqlite3_str_appendf(text, ", \"%w\" HIDDEN", pattern->function->arguments[i]);
  if (pattern->function->hidden_column)
    sqlite3_str_appendf(text, ", \"%w\" HIDDEN", pattern->function->hidden_column);
  sqlite3_str_appendall(text, ")");
  char *sql = sqlite3_str_finish(text);
  int code = sql ? sqlite3_declare_vtab(db, sql) : SQLITE_NOMEM;
  sqlite3_free(sql);
  function_table *table = code == SQLITE_OK ? sqlite3_malloc(sizeof *table) : NULL;
  if (!table)
    return code == SQLITE_OK ? SQLITE_NOMEM : code;
  sqlite3_vtab_config(db, SQLITE_VTAB_INNOCUOUS);
  *table = *pattern;
  table->connection->references++;
  *result = &table->base;
  return SQLITE_OK;
}

static void release_table(void *table) {
  wsp_connection_release(((function_table *)table)->connection);
  sqlite3_free(table);
}

static int table_disconnect(sqlite3_vtab *table) {
  release_table(table);
  return SQLITE_OK;
}

/* Returns the bits of the filters that it passes on, after `count` arguments. */
static int choose_filters(const function_table *table, sqlite3_index_info *index, int count) {
  int chosen = 0;
  for (int f = 0; f < WSP_COUNT_OF(table->function->filters); f++) {
    wsp_filter filter = table->function->filters[f];
    for (int i = 0; filter.gain && i < index->nConstraint && !(chosen >> f & 1); i++) {
      const struct sqlite3_index_constraint *constraint = &index->aConstraint[i];
      if (constraint->iColumn != filter.column || constraint->op != SQLITE_INDEX_CONSTRAINT_EQ ||
          !constraint->usable || sqlite3_stricmp(sqlite3_vtab_collation(index, i), "BINARY") != 0)
        continue;
      chosen |= 1 << f;
      index->aConstraintUsage[i].argvIndex = ++count;
      index->estimatedCost /= filter.gain;
    }
  }
  return chosen * (int)wsp_bit(table->argument_count);
}

/* The planner tries each branch of an OR without the arguments, so a missing one cannot be an
 * error yet. It makes the plan dear, and fails in xFilter if that plan is chosen all the same. */
static int table_best_index(sqlite3_vtab *base, sqlite3_index_info *index) {
  const function_table *table = (function_table *)base;
  int given = 0, count = 0;
  for (int argument = 0; argument < table->argument_count; argument++) {
    bool offered = false;
    for (int i = 0; i < index->nConstraint && !(given >> argument & 1); i++) {
      const struct sqlite3_index_constraint *constraint = &index->aConstraint[i];
      if (constraint->iColumn != table->width + argument ||
          constraint->op != SQLITE_INDEX_CONSTRAINT_EQ)
        continue;
      offered = true;
      if (constraint->usable) {
        given |= 1 << argument;
        index->aConstraintUsage[i].argvIndex = ++count;
        index->aConstraintUsage[i].omit = 1;
      }
    }
    if (offered && !(given >> argument & 1))
      return SQLITE_CONSTRAINT;
  }
  int used = (int)(index->colUsed & wsp_low_bits(table->width + table->argument_count));
  int wanted = used >> table->width | (int)wsp_low_bits(table->argument_count - 1);
  index->estimatedCost = wanted & ~given ? 1e30 : 1e6;
  index->idxNum = given | choose_filters(table, index, count) | used << USED_SHIFT;
  index->estimatedRows = 100;
  return SQLITE_OK;
}

static int table_open(sqlite3_vtab *table, sqlite3_vtab_cursor **result) {
  (void)table;
  function_cursor *cursor = sqlite3_malloc(sizeof *cursor);
  if (!cursor)
    return SQLITE_NOMEM;
  *cursor = (function_cursor){0};
  *result = &cursor->base;
  return SQLITE_OK;
}

static void discard_result(function_cursor *cursor) {
  if (cursor->output.statement)
    sqlite3_finalize(*cursor->output.statement);
  wsp_call_free(cursor->output.call);
  cursor->output = (wsp_output){0};
  cursor->first_rowid = 0;
  for (int i = 0; i < WSP_MAX_ARGUMENTS; i++) {
    sqlite3_value_free(cursor->arguments[i]);
    cursor->arguments[i] = NULL;
  }
}

static int table_close(sqlite3_vtab_cursor *cursor) {
  discard_result((function_cursor *)cursor);
  sqlite3_free(cursor);
  return SQLITE_OK;
}

void wsp_add_row(wsp_output *output, const wsp_id *cells) {
  for (int i = 0; i < output->width; i++)
    (void)WSP_PUSH(&output->call->lasting, &output->cells, cells[i]);
}

/* Ends a stretch of work in the entered call: gets a row if there is none, and reports failure. */
static int settle_cursor(function_cursor *cursor) {
  wsp_output *output = &cursor->output;
  wsp_call *call = output->call;
  cursor->at = 0;
  while (output->more && output->cells.count == 0 && wsp_call_ok(call) && output->more(output)) {
  }
  wsp_call_leave(call);
  if (wsp_call_ok(call))
    return SQLITE_OK;
  int code = wsp_call_code(call);
  sqlite3_free(cursor->base.pVtab->zErrMsg);
  cursor->base.pVtab->zErrMsg = wsp_call_message(call);
  discard_result(cursor);
  return code;
}

/* A join asks again for each outer row, often with the same arguments. */
static bool replay(function_cursor *cursor, sqlite3_value **arguments) {
  wsp_output *output = &cursor->output;
  if (!output->call || (output->more && !output->replayable))
    return false;
  for (int i = 0; i < WSP_MAX_ARGUMENTS; i++)
    if (!wsp_same_argument(arguments[i], cursor->arguments[i]))
      return false;
  if (!wsp_call_resume(output->call))
    return !wsp_call_ok(output->call); /* a failure is to be reported */
  output->progress = 0;
  output->cells.count = output->more ? 0 : output->cells.count;
  return true;
}

/* In some joins SQLite cannot pass an argument, and would test it against the rows instead. The
 * answer to a different question must not pass for the one that was asked. */
static bool check_arguments(wsp_call *call, const function_table *table, int plan) {
  for (int i = 0; i < table->argument_count; i++) {
    bool mentioned = plan >> (USED_SHIFT + table->width + i) & 1;
    if (!(plan >> i & 1) && (mentioned || i < table->argument_count - 1))
      return wsp_refuse(
          call,
          "the argument '%s' is missing; if it comes from another table, put "
          "that table first in the FROM clause, and in a RIGHT JOIN, call this in a subquery",
          table->function->arguments[i]);
  }
  return wsp_call_ok(call);
}

static int table_filter(sqlite3_vtab_cursor *base, int plan, const char *unused, int count,
                        sqlite3_value **values) {
  (void)unused;
  function_cursor *cursor = (function_cursor *)base;
  const function_table *table = (function_table *)base->pVtab;
  sqlite3_value *arguments[WSP_MAX_ARGUMENTS] = {0};
  for (int i = 0, next = 0; i < WSP_MAX_ARGUMENTS && next < count; i++)
    arguments[i] = plan >> i & 1 ? values[next++] : NULL;
  cursor->row = 0;
  if (replay(cursor, arguments))
    return settle_cursor(cursor);
  discard_result(cursor);
  wsp_call *call = wsp_call_new(table->connection, table->function->name);
  if (!call)
    return SQLITE_NOMEM;
  cursor->output = (wsp_output){.call = call,
                                .width = table->width + (table->function->hidden_column != NULL),
                                .columns_used = (uint64_t)plan >> USED_SHIFT};
  for (int i = 0; i < WSP_MAX_ARGUMENTS; i++)
    if (arguments[i] && !(cursor->arguments[i] = sqlite3_value_dup(arguments[i])))
      wsp_sqlite_ok(call, SQLITE_NOMEM);
  if (check_arguments(call, table, plan) &&
      wsp_read_options(call, arguments[table->argument_count - 1], table->function->options))
    table->function->produce(&cursor->output, arguments);
  return settle_cursor(cursor);
}

static int table_next(sqlite3_vtab_cursor *base) {
  function_cursor *cursor = (function_cursor *)base;
  wsp_output *output = &cursor->output;
  cursor->row++;
  cursor->at += output->width;
  if (cursor->at < output->cells.count || !output->more)
    return SQLITE_OK;
  output->cells.count = 0;
  wsp_call_enter(output->call);
  return settle_cursor(cursor);
}

static int table_eof(sqlite3_vtab_cursor *base) {
  const function_cursor *cursor = (function_cursor *)base;
  return cursor->at >= cursor->output.cells.count;
}

static int table_column(sqlite3_vtab_cursor *base, sqlite3_context *context, int column) {
  const function_cursor *cursor = (function_cursor *)base;
  const function_table *table = (function_table *)base->pVtab;
  int width = table->width;
  if (column < width || column == width + table->argument_count)
    wsp_result_id(context, cursor->output.cells.items[cursor->at + WSP_MIN(column, width)]);
  else if (cursor->arguments[column - width])
    sqlite3_result_value(context, cursor->arguments[column - width]);
  else /* SQLite before 3.39 may not say that an argument's column is used. */
    sqlite3_result_error(context, "wspext: an argument is missing from this join", -1);
  return SQLITE_OK;
}

/* Equal for values that SQL takes for equal. */
static uint64_t hash_argument(uint64_t hash, sqlite3_value *value) {
  int type = value ? sqlite3_value_type(value) : SQLITE_NULL;
  if (type == SQLITE_NULL)
    return wsp_mix(hash + 1);
  if (type == SQLITE_INTEGER || type == SQLITE_FLOAT)
    return wsp_mix(wsp_mix(hash + 2) + (uint64_t)sqlite3_value_int64(value));
  const unsigned char *bytes =
      type == SQLITE_BLOB ? sqlite3_value_blob(value) : sqlite3_value_text(value);
  hash = wsp_mix(hash + (uint64_t)type);
  for (int i = 0, size = bytes ? sqlite3_value_bytes(value) : 0; i < size; i++)
    hash = wsp_mix(hash + bytes[i] + 8);
  return hash;
}

static uint64_t hash_cells(uint64_t hash, const wsp_id *cells, int count) {
  for (const wsp_id *cell = cells; cell < cells + count; cell++) {
    hash = wsp_mix(hash + 1);
    for (int i = 0; cell->text && i < cell->length; i++)
      hash = wsp_mix(hash + (unsigned char)cell->text[i] + 8);
  }
  return hash;
}

/* For OR and for RIGHT and FULL JOIN, SQLite tells rows apart by rowid across scans and cursors. So
 * a row's is its place in the result, counted from a start that depends on the arguments alone.
 * Filters change its place, so there it is a hash of the cells. */
static int table_rowid(sqlite3_vtab_cursor *base, sqlite3_int64 *rowid) {
  function_cursor *cursor = (function_cursor *)base;
  const function_table *table = (function_table *)base->pVtab;
  if (!cursor->first_rowid) {
    uint64_t hash = 0;
    for (int i = 0; i < table->argument_count; i++)
      hash = hash_argument(hash, cursor->arguments[i]);
    cursor->first_rowid = (int64_t)(hash >> 2) + 1;
  }
  *rowid = cursor->first_rowid + cursor->row;
  if (table->function->filters[0].gain)
    *rowid = (int64_t)(hash_cells((uint64_t)cursor->first_rowid,
                                  cursor->output.cells.items + cursor->at, table->width) >>
                       1);
  return SQLITE_OK;
}

int wsp_register_table_function(wsp_connection *connection, const wsp_table_function *function) {
  static const sqlite3_module module = {.xConnect = table_connect,
                                        .xBestIndex = table_best_index,
                                        .xDisconnect = table_disconnect,
                                        .xOpen = table_open,
                                        .xClose = table_close,
                                        .xFilter = table_filter,
                                        .xNext = table_next,
                                        .xEof = table_eof,
                                        .xColumn = table_column,
                                        .xRowid = table_rowid};
  function_table *prototype = sqlite3_malloc(sizeof *prototype);
  if (!prototype)
    return SQLITE_NOMEM;
  *prototype = (function_table){
      .connection = connection,
      .function = function,
      .width = count_names(function->columns, WSP_COUNT_OF(function->columns)),
      .argument_count = count_names(function->arguments, WSP_MAX_ARGUMENTS),
  };
  connection->references++;
  return sqlite3_create_module_v2(connection->db, function->name, &module, prototype,
                                  release_table);
}
