/* Fails each allocation in turn, and interrupts at each chance in turn, across all functions. */
#include "fixture.h"

#include <limits.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#define INSTANCE                                                                                   \
  "'#Steps: 3\n#Users: 3\n#Constraints: 4\nAuthorisations u1 s1\nAt-most-k 2 s1 s2 s3\n"           \
  "Separation-of-duty s1 s2\nOne-team s1 s3 (u1 u2) (u3)'"

/* Rights with a shared string, a number format and a merged cell, beside a blank sheet. */
#define DEFINITIONS "<definitions xmlns=\"http://www.omg.org/spec/BPMN/20100524/MODEL\">"
#define WORKBOOK                                                                                   \
  "504b03041400000008000000210043e4262d41000000560000000b0000005f72656c732f2e72656c73b3094acd"     \
  "492cc9cccf2bcec82c28b6b341e62a78a6d82a252a29845416a4da2ae5a7a56526a7bae42797e6a6e695004513"     \
  "8bd2534b6c959294f4ed6cf4518d0100504b0304140000000800000021003dbbf2f23300000056000000010000"     \
  "0062b329cf2fca4ecacfcfb6b329ce484d2d2986d20a7989b9a9b64a8e4a0a9929b64a894afaa8e24e10f11490"     \
  "b83e4ca33edc2c00504b030414000000080000002100a3efafd662000000e80000000c0000005f72656c732f62"     \
  "2e72656c73b3094acd492cc9cccf2bcec82c28b6b341e62a78a6d82a252a29845416a4da2a95e717651767a4a6"     \
  "960005128bd2534b4072fa5874a4e0d191825547314c47714662516a4a704951665e7a31425731565d69705d25"     \
  "9539a948cad340caf5513d0600504b0304140000000800000021003866678d1b0000001f0000000100000073b3"     \
  "292e2eb1b329ceb4b329b1f34bcc4db5d10772f5417c7d900c00504b030414000000080000002100b0daccb34b"     \
  "000000790000000100000066b3292ea9cc490dce484d2db1b3c92bcd75cb2d298631142094678aad92a192425a"     \
  "7e516e6289737e4aaaad524ca9818192be9d8d3e5c47726a4e4e441a90519186a20da4082ea78f641900504b03"     \
  "04140000000800000021001eaf5f2a0e0000000c0000000100000064b329cf2fca2ece484d2dd1b70300504b03"     \
  "041400000008000000210016daa74d7a000000e000000001000000615d8f510e82301044af427a8115fdc09861"     \
  "3e908b54b28a1143d236707dda9a48c3d7eecece9bec629dddc78faa81c8a5b7c1126e5e89a10aadf186587882"     \
  "2c840c5124de9e08b490c8481a922e19f97189687622c53c724cfd178ff6eb6123c5315f752fbdeb34f9a2af9c"     \
  "3e5bd39d6fddc548f49726d99fda00504b010214031400000008000000210043e4262d41000000560000000b00"     \
  "000000000000000000008001000000005f72656c732f2e72656c73504b01021403140000000800000021003dbb"     \
  "f2f2330000005600000001000000000000000000000080016a00000062504b0102140314000000080000002100"     \
  "a3efafd662000000e80000000c00000000000000000000008001bc0000005f72656c732f622e72656c73504b01"     \
  "021403140000000800000021003866678d1b0000001f0000000100000000000000000000008001480100007350"     \
  "4b0102140314000000080000002100b0daccb34b00000079000000010000000000000000000000800182010000"     \
  "66504b01021403140000000800000021001eaf5f2a0e0000000c0000000100000000000000000000008001ec01"     \
  "000064504b010214031400000008000000210016daa74d7a000000e00000000100000000000000000000008001"     \
  "1902000061504b050600000000070007005e010000b20200000000"

static const char *const readers[] = {
    ("SELECT * FROM wsp_solve('purchase', "
     "'{\"case\":1,\"fix\":{\"pay\":\"eve\"},\"without\":[\"bob\"]}')"),
    "SELECT * FROM wsp_solve('purchase', '{\"minimize\":\"cost\",\"at\":\"2002-01-01\"}')",
    "SELECT * FROM wsp_solve('purchase', '{\"minimize\":\"users\",\"part\":0,\"parts\":2}')",
    "SELECT wsp_satisfiable('wide'), wsp_satisfiable('plain', '{\"engine\":\"iterative\"}')",
    "SELECT count(*) FROM wsp_explain('capped', '{\"without\":[\"u1\",\"u2\"]}')",
    "SELECT json_extract(wsp_report('capped', '{\"minimize\":\"cost\"}'), '$.objective')",
    "SELECT json_extract(wsp_report('purchase'), '$.plan')",
    ("SELECT * FROM wsp_check('purchase', "
     "'{\"request\":\"zed\",\"review\":\"cara\",\"approve\":\"cara\"}')"),
    "SELECT wsp_pattern('purchase', '{\"pay\":\"eve\"}'), wsp_config('threads'), wsp_version()",
    ("SELECT count(*) FROM wsp_steps AS s CROSS JOIN wsp_candidates('purchase') AS c WHERE s.step "
     "= "
     "'pay'"),
    "SELECT * FROM wsp_plans('purchase') LIMIT 7",
    "SELECT * FROM wsp_audit('purchase')",
    "SELECT wsp_can_assign('purchase', 1, 'review', user) FROM wsp_users",
    "SELECT wsp_why_not('purchase', 1, 'review', 'cara'), wsp_require('purchase', 1, 'pay', 'eve')",
    "SELECT wsp_can_assign('purchase', 'PO-9', 'request', 'ann', '{\"database\":\"main\"}')",
    "SELECT * FROM wsp_explain('purchase', '{\"case\":2}')",
    "SELECT * FROM wsp_repair('purchase', '{\"case\":2}')",
    "SELECT * FROM wsp_audit('purchase', '{\"at\":\"2002-08-02\",\"before\":9}')",
    ("SELECT wsp_why_not('purchase', 4, step, 'bob', json_object('at', '2002-08-02', 'before', "
     "sequence, 'on_behalf_of', 'ann')) FROM wsp_history WHERE workflow = 'purchase'"),
    ("SELECT *, on_behalf_of FROM wsp_solve('purchase', '{\"case\":4,\"at\":\"2002-07-01\","
     "\"minimize\":\"cost\",\"fix\":{\"request\":[\"bob\",\"ann\"]}}')"),
    "SELECT * FROM wsp_repair('purchase', '{\"case\":2,\"at\":\"2002-07-01\"}')",
    "SELECT * FROM wsp_blockers('purchase', 2)",
    "SELECT * FROM wsp_findings('purchase', '{\"again\":true,\"strands\":true}')",
    "SELECT * FROM wsp_findings('trip', '{\"again\":true,\"strands\":true}')",
    "SELECT * FROM wsp_findings('grant', '{\"again\":true}')",
    "SELECT * FROM wsp_key_people('purchase')",
    "SELECT * FROM wsp_key_people('trip')",
    "SELECT * FROM wsp_routes('trip', '{\"case\":2}')",
    "SELECT * FROM wsp_tasks('trip') WHERE case_id = 1",
    "SELECT wsp_why_not('trip', 3, 'ask', 'ann'), wsp_why_not('trip', 1, 'book', 'ann')",
    "SELECT wsp_export('trip', 'dot', '{\"case\":1}')",
    "SELECT * FROM wsp_blockers('trip', 1)",
    "SELECT * FROM wsp_candidates('trip', '{\"case\":1}')",
    ("SELECT wsp_verdict('purchase', 4, 'approve', 'dev', "
     "'{\"read\":\"on_demand\",\"at\":\"2002-07-01\"}')"),
    "SELECT wsp_verdict('trip', 3, 'ask', 'ann', '{\"read\":\"on_demand\"}')",
    "SELECT * FROM wsp_audit('grant')",
    "SELECT * FROM wsp_tasks('grant', '{\"state\":\"rejected\"}') WHERE case_id = 1",
    "SELECT wsp_why_not('grant', 4, 'sign', 'dev', '{\"read\":\"on_demand\"}')",
    "SELECT * FROM wsp_solve('grant', '{\"facts\":{\"amount\":150}}')",
    "SELECT * FROM wsp_lint('grant')",
    "SELECT wsp_export('grant', 'dot', '{\"case\":1}'), length(wsp_export('grant', 'json'))",
    "SELECT * FROM wsp_solve('shifts', '{\"minimize\":\"cost\"}')",
    "SELECT * FROM wsp_explain('shifts', '{\"case\":1}')",
    "SELECT * FROM wsp_repair('shifts', '{\"without\":[\"bob\",\"dev\"]}')",
    "SELECT * FROM wsp_blockers('shifts', 1)",
    "SELECT * FROM wsp_findings('shifts')",
    "SELECT wsp_why_not('shifts', 2, 'night', 'ann'), length(wsp_export('shifts', 'cnf'))",
    "SELECT * FROM wsp_lint('plain')",
    "SELECT wsp_export('plain', 'text')",
    "SELECT wsp_export('purchase', 'json')",
    "SELECT wsp_export('purchase', 'dot', '{\"case\":2}')",
    "SELECT length(wsp_export('purchase', 'cnf')), length(wsp_export('purchase', 'opb'))",
    "SELECT count(*) FROM wsp_decode('plain', 'cnf', 's UNSATISFIABLE')",
};

static const char *const writers[] = {
    "SELECT wsp_init()",
    "SELECT wsp_guard()",
    ("SELECT wsp_import('plain', " INSTANCE ", '{\"replace\":true}')"),
    ("SELECT wsp_import('new', "
     "'{\"steps\":[\"a\",2],\"flow\":[[\"a\",\"n\",2]],\"nodes\":{\"n\":\"parallel\"},"
     "\"may\":{\"a\":[\"zoe\"]},\"rules\":{\"r\":{\"sod\":[\"a\",2]}}}')"),
    ("SELECT wsp_import('new', '{\"steps\":[{\"step\":1,\"anyone\":true,\"needs\":2,\"if\":\"size "
     "> 1\"},2],"
     "\"flow\":\"in order\"}')"),
    "SELECT wsp_import('grant', 'user,level\nann,3', '{\"add_columns\":true}')",
    "SELECT wsp_import('plain', 'Name;S1\nZo' || x'eb' || ';x', '{\"replace\":true}')",
    "SELECT wsp_import('plain', 'Task A,Task B\ns1,s2', '{\"replace\":true}')",
    "SELECT wsp_import('plain', ',s1,s2\ns1,,x\ns2,x', '{\"replace\":true}')",
    ("SELECT wsp_import('plain', 'No,First name,Surname,Team,Boss,Role,Limit\n"
     "1,Al,Roy,Ops,2,clerk,5 000\n2,Zoe' || x'cc88' || ',Li,Ops', '{\"add_columns\":true}')"),
    ("SELECT wsp_import('plain', 'id,has\nann,temp', "
     "'{\"table\":\"user_roles\",\"columns\":{\"user\":\"id\",\"role\":\"has\"}}')"),
    "SELECT wsp_import('plain', 'Kind,Steps\nsod,s1|s2', '{\"replace\":true}')",
    "SELECT wsp_import('plain', 'user,starts,ends\nann,31 Jan 2027,', '{\"replace\":true}')",
    ("SELECT wsp_import('plain', '" DEFINITIONS
     "<process><subProcess id=\"n\"><task id=\"s1\" assignee=\"zoe\"/></subProcess><boundaryEvent "
     "id=\"e\" "
     "attachedToRef=\"n\"/><task id=\"t\" name=\"s2\"/><sequenceFlow sourceRef=\"e\" "
     "targetRef=\"t\"/>"
     "<sequenceFlow sourceRef=\"n\" targetRef=\"t\"/></process></definitions>', "
     "'{\"replace\":true}')"),
    ("SELECT wsp_import('new', '" DEFINITIONS
     "<process><startEvent id=\"s\" initiator=\"i\"/><exclusiveGateway id=\"g\"/>"
     "<task id=\"a\" assignee=\"${i}\"/><task id=\"b\"><multiInstanceLoopCharacteristics "
     "collection=\"c\"/></task>"
     "<sequenceFlow sourceRef=\"s\" targetRef=\"g\"/><sequenceFlow sourceRef=\"g\" targetRef=\"a\" "
     "name=\"yes\"><conditionExpression>${n gt 1}</conditionExpression></sequenceFlow>"
     "<sequenceFlow sourceRef=\"g\" targetRef=\"b\"/></process></definitions>', "
     "'{\"choices\":\"wait\",\"opens\":true,\"add_columns\":true}')"),
    ("SELECT wsp_import('new', '" DEFINITIONS
     "<process><subProcess id=\"n\"><parallelGateway id=\"f\"/><task id=\"a\"/><task "
     "id=\"b\"/><parallelGateway id=\"j\"/>"
     "<sequenceFlow sourceRef=\"f\" targetRef=\"a\"/><sequenceFlow sourceRef=\"f\" "
     "targetRef=\"b\"/><sequenceFlow sourceRef=\"a\" targetRef=\"j\"/><sequenceFlow "
     "sourceRef=\"b\" targetRef=\"j\"/></subProcess>"
     "<boundaryEvent id=\"e\" attachedToRef=\"n\"/><task id=\"x\"/><sequenceFlow sourceRef=\"e\" "
     "targetRef=\"x\"/></process></definitions>')"),
    ("SELECT wsp_import('new', '<log><trace><int key=\"concept:name\" value=\"1\"/><int key=\"n\" "
     "value=\"2\"/><event>"
     "<int key=\"concept:name\" value=\"1\"/><id key=\"org:resource\" "
     "value=\"zoe\"/></event></trace></log>', '{\"add_columns\":true}')"),
    ("SELECT wsp_import('plain', 'case,step,who,at\n90,s1,ann,13/1/2027\n90,s2,,2/1/2027', "
     "'{\"replace\":true,\"columns\":{\"user\":\"who\"}}')"),
    ("SELECT wsp_export(wsp_import('new', "
     "'{\"format\":\"wspext\",\"version\":3,\"steps\":[{\"step\":1}],"
     "\"log\":[{\"case_id\":1,\"step\":1,\"at\":\"2027-01-31\"}]}'), 'json')"),
    ("SELECT wsp_import('new', x'" WORKBOOK "')"),
    "SELECT wsp_generate('new', '{\"steps\":5,\"users\":4,\"at_most\":1}')",
    ("SELECT wsp_import('new', '{\"format\":\"wspext\",\"version\":1,\"steps\":[{\"step\":1}],"
     "\"users\":[{\"user\":2}],\"history\":[{\"case_id\":1,\"sequence\":1,\"step\":1}]}')"),
};

static const char guarded_tasks[] =
    "SELECT wsp_import('w', '{\"steps\":[1,2],\"may\":{\"1\":[7],\"2\":[7]},\"flow\":[[1,2]]}');"
    "DELETE FROM wsp_assignments; CREATE TABLE tasks(id PRIMARY KEY, item, step, who, done);"
    "SELECT wsp_guard('tasks', '{\"workflow\":\"w\",\"case\":\"item\",\"step\":\"step\","
    "\"user\":\"who\",\"done\":\"done\"}');"
    "INSERT INTO tasks VALUES (1, 1, 1, 7, 1), (2, 1, 2, 7, 0)";

/* After `guarded_tasks`. Each changes the ledger or reads it. */
static const char *const guarded_writers[] = {
    "UPDATE tasks SET done = 1",      "REPLACE INTO tasks VALUES (2, 2, 1, 7, 0)",
    "DELETE FROM tasks WHERE id = 2", "SELECT wsp_suspend()",
    "SELECT wsp_export('w', 'json')", "SELECT * FROM wsp_lint('w')",
};

static const char guarded_requests[] =
    "DROP TABLE wsp_cases; CREATE TABLE requests(id INTEGER PRIMARY KEY, who, size, status, payee);"
    "CREATE TABLE tasks(id INTEGER PRIMARY KEY, item, who, word); CREATE VIEW shown AS SELECT * "
    "FROM tasks;"
    "SELECT wsp_import('w', '{\"steps\":[{\"step\":1,\"anyone\":true,\"opens\":true},"
    "{\"step\":2,\"anyone\":true,\"needs\":2,\"if\":\"size > 1\"}],\"flow\":\"in order\"}');"
    "INSERT INTO requests VALUES (1, 'ann', 5, NULL, NULL); INSERT INTO tasks VALUES (1, 1, 'bob', "
    "'ok');"
    "SELECT wsp_guard('requests', "
    "'{\"workflow\":\"w\",\"case\":\"id\",\"opened_by\":\"who\",\"state\":\"status\",\"facts\":["
    "\"payee\"]}')";

#define GUARD_ANSWERS                                                                              \
  "SELECT wsp_guard('tasks', "                                                                     \
  "'{\"workflow\":\"w\",\"case\":\"item\",\"user\":\"who\",\"state\":\"word\","                    \
  "\"states\":{\"ok\":\"done\"},\"through\":\"shown\",\"undo\":true}')"

/* After `guarded_requests` and GUARD_ANSWERS. */
static const char *const request_writers[] = {
    "INSERT INTO requests VALUES (2, 'bob', 0, 'approved', NULL)", "UPDATE requests SET payee = 1",
    "UPDATE tasks SET word = NULL", "INSERT INTO tasks VALUES (2, 1, 'eve', 'ok')",
    "SELECT count(*) FROM wsp_tasks('w')"};

/* What a half-finished write would change. */
static const char census[] =
    "SELECT count(*) FROM sqlite_master; SELECT count(*) FROM wsp_steps; SELECT count(*) FROM "
    "wsp_users; SELECT count(*) FROM wsp_authorizations; SELECT count(*) FROM wsp_constraints; "
    "SELECT count(*) FROM wsp_constraint_steps; SELECT count(*) FROM wsp_groups";

static const char ledger_census[] =
    "SELECT count(*) FROM sqlite_master; SELECT * FROM tasks; SELECT * FROM wsp_ledger_rows;"
    "SELECT case_id, step, user, state, judged FROM wsp_ledger";

typedef enum { FAIL_ONCE, FAIL_FROM_THEN_ON, INTERRUPT, REFUSE_PROGRESS } fault_type;

static struct {
  sqlite3_mem_methods real;
  fault_type type;
  int countdown; /* 0 when no fault is ahead */
  int stride;
  bool struck;
  unsigned char *image;
  sqlite3_int64 image_size;
} plan;

static bool strikes(bool allocation) {
  if (allocation != (plan.type <= FAIL_FROM_THEN_ON) || plan.countdown == 0)
    return false;
  if (plan.countdown > 1)
    return --plan.countdown == 0;
  plan.countdown = plan.type != FAIL_ONCE;
  return plan.struck = true;
}

static void *faulty_malloc(int size) {
  return strikes(true) ? NULL : plan.real.xMalloc(size);
}

static void *faulty_realloc(void *memory, int size) {
  return strikes(true) ? NULL : plan.real.xRealloc(memory, size);
}

static int faulty_progress(void *db) {
  bool now = strikes(false);
  if (now && plan.type == INTERRUPT)
    sqlite3_interrupt(db);
  return now && plan.type == REFUSE_PROGRESS;
}

static int make_image(void) {
  sqlite3_config(SQLITE_CONFIG_GETMALLOC, &plan.real);
  sqlite3_mem_methods faulty = plan.real;
  faulty.xMalloc = faulty_malloc;
  faulty.xRealloc = faulty_realloc;
  assert_int_equal(sqlite3_config(SQLITE_CONFIG_MALLOC, &faulty), SQLITE_OK);
  sqlite3 *db = open_database(":memory:");
  run_sql(db, "PRAGMA page_size = 512", NULL);
  run_file(db, "examples/purchase.sql");
  run_file(db, "tests/everything.sql");
  run_file(db, "tests/rework.sql");
  run_file(db, "tests/branches.sql");
  run_file(db, "tests/terms.sql");
  run_file(db, "tests/loads.sql");
  run_sql(db,
          "SELECT wsp_generate('plain', '{\"steps\":5,\"users\":4,\"at_most\":1,\"at_least\":1}');"
          "SELECT wsp_generate('wide', '{\"steps\":13,\"users\":8,\"at_most\":1,\"bound\":5,"
          "\"scope\":13,\"skew\":60}'); DROP TABLE wsp_waivers; VACUUM",
          NULL);
  run_sql(db,
          "SELECT wsp_generate('capped', '{\"steps\":6,\"users\":4,\"density\":40,\"skew\":100}');"
          "UPDATE wsp_authorizations SET cost = rowid * 7 % 11 WHERE workflow = 'capped';"
          "INSERT INTO wsp_constraints(workflow, name, kind, bound) VALUES ('capped', 'cap', "
          "'max_load', 2);"
          "INSERT INTO wsp_constraint_steps SELECT workflow, 'cap', step, NULL FROM wsp_steps "
          "WHERE workflow = 'capped'",
          NULL);
  plan.image = sqlite3_serialize(db, "main", &plan.image_size, 0);
  return sqlite3_close(db);
}

static sqlite3 *open_copy(void) {
  sqlite3 *db = open_database(":memory:");
  void *copy = memcpy(sqlite3_malloc64((sqlite3_uint64)plan.image_size), plan.image,
                      (size_t)plan.image_size);
  sqlite3_deserialize(db, "main", copy, plan.image_size, plan.image_size,
                      SQLITE_DESERIALIZE_FREEONCLOSE | SQLITE_DESERIALIZE_RESIZEABLE);
  run_sql(db, "SELECT * FROM wsp_users", NULL);
  return db;
}

/* Runs the SQL with a fault at the given chance. It must give the right rows or the right error. */
static bool run_with_fault(sqlite3 *db, const char *sql, int at, const char *expected) {
  char output[OUTPUT_SIZE];
  bool in_transaction = !sqlite3_get_autocommit(db);
  sqlite3_progress_handler(db, 1, faulty_progress, db);
  plan.struck = false;
  plan.countdown = at;
  bool succeeded = try_sql(db, sql, output) == SQLITE_OK;
  plan.countdown = 0;
  if (succeeded)
    assert_string_equal(output, expected);
  else if (sqlite3_errcode(db) !=
           (plan.type <= FAIL_FROM_THEN_ON ? SQLITE_NOMEM : SQLITE_INTERRUPT))
    fail_msg("fault %d in %s: %s", at, sql, sqlite3_errmsg(db));
  assert_true(in_transaction ||
              (sqlite3_get_autocommit(db) && sqlite3_txn_state(db, NULL) == SQLITE_TXN_NONE));
  return succeeded;
}

/* On one connection, which each round shows to have survived the last. */
static void try_reader(const char *sql) {
  char expected[OUTPUT_SIZE];
  sqlite3 *db = open_copy();
  assert_int_equal(try_sql(db, sql, expected), SQLITE_OK);
  int at = 1;
  while (!run_with_fault(db, sql, at, expected) || plan.struck)
    at += plan.stride;
  assert_in_range(at, 10, 1000000);
  assert_int_equal(sqlite3_close(db), SQLITE_OK);
}

static sqlite3 *open_copy_after(const char *setup) {
  sqlite3 *db = open_copy();
  run_sql(db, setup, NULL);
  return db;
}

/* Runs the SQL with no fault. Unless every chance is to be tried, a long write gets wider steps. */
static int find_stride(sqlite3 *db, const char *sql, char *output) {
  sqlite3_progress_handler(db, 1, faulty_progress, db);
  plan.countdown = INT_MAX;
  assert_int_equal(try_sql(db, sql, output), SQLITE_OK);
  int chances = INT_MAX - plan.countdown;
  plan.countdown = 0;
  return plan.stride + (plan.stride - 1) * (chances / 1500);
}

/* On a new connection each time, which also has its statements still to prepare. */
static void try_afresh(const char *setup, const char *sql, const char *watched) {
  static char expected[OUTPUT_SIZE], before[OUTPUT_SIZE], after[OUTPUT_SIZE], state[OUTPUT_SIZE];
  sqlite3 *db = open_copy_after(setup);
  assert_int_equal(try_sql(db, watched, before), SQLITE_OK);
  int stride = find_stride(db, sql, expected);
  assert_int_equal(try_sql(db, watched, after), SQLITE_OK);
  assert_int_equal(sqlite3_close(db), SQLITE_OK);
  plan.struck = true;
  for (int at = 1; plan.struck; at += stride) {
    db = open_copy_after(setup);
    bool succeeded = run_with_fault(db, sql, at, expected);
    assert_int_equal(try_sql(db, watched, state), SQLITE_OK);
    if (succeeded || strcmp(state, before) != 0)
      assert_string_equal(state, after);
    else
      run_sql(db, sql, expected);
    assert_int_equal(sqlite3_close(db), SQLITE_OK);
  }
}

static void try_the_ledger(void) {
  char *suspended = sqlite3_mprintf(
      "%s; SELECT wsp_suspend(); UPDATE tasks SET item = 3 WHERE id = 1", guarded_tasks);
  for (size_t i = 0; i < sizeof guarded_writers / sizeof *guarded_writers; i++)
    try_afresh(guarded_tasks, guarded_writers[i], ledger_census);
  try_afresh(suspended, "SELECT wsp_resume()", ledger_census);
  sqlite3_free(suspended);
  char *both = sqlite3_mprintf("%s; " GUARD_ANSWERS, guarded_requests);
  try_afresh(guarded_requests, GUARD_ANSWERS, ledger_census);
  for (size_t i = 0; i < sizeof request_writers / sizeof *request_writers; i++)
    try_afresh(both, request_writers[i], ledger_census);
  sqlite3_free(both);
}

/* Finding the caller takes most work with another database, a TEMP view and an untrusted schema. */
static void try_guarded_write(void) {
  static const char claim[] =
      "INSERT INTO other.wsp_assignments VALUES ('w', 'k', 1, 2, 'claimed')";
  sqlite3 *db = open_copy();
  run_sql(db,
          "ATTACH ':memory:' AS other; PRAGMA trusted_schema = OFF;"
          "SELECT wsp_import('w', '{\"format\":\"wspext\",\"version\":1,\"steps\":[{\"step\":1}],"
          "\"users\":[{\"user\":2}],\"authorizations\":[{\"step\":1,\"user\":2}]}', "
          "'{\"database\":\"other\"}');"
          "CREATE TEMP VIEW wsp_users AS SELECT * FROM main.wsp_users;"
          "CREATE TRIGGER other.guard AFTER INSERT ON wsp_assignments BEGIN "
          "SELECT wsp_require(NEW.workflow, NEW.case_id, NEW.step, NEW.user); END",
          NULL);
  for (int at = 1; !run_with_fault(db, claim, at, "") || plan.struck;)
    at += plan.stride;
  run_sql(db, "SELECT count(*) FROM other.wsp_assignments", "1|");
  assert_int_equal(sqlite3_close(db), SQLITE_OK);
}

static void try_everything(void **state) {
  sqlite3_int64 resting = sqlite3_memory_used();
  plan.type = *(fault_type *)*state;
  try_afresh("", readers[0], census);
  for (size_t i = 0; i < sizeof readers / sizeof *readers; i++)
    try_reader(readers[i]);
  for (size_t i = 0; i < sizeof writers / sizeof *writers; i++)
    try_afresh("", writers[i], census);
  try_afresh("BEGIN; SELECT * FROM wsp_users", writers[0], census);
  try_the_ledger();
  try_guarded_write();
  assert_int_equal(sqlite3_memory_used(), resting);
}

/* SQLite unloads the library after a failed load, so none of it may be left registered. */
static void a_failed_load_leaves_nothing_registered(void **state) {
  (void)state;
  int failures = 0;
  plan.type = FAIL_ONCE;
  plan.struck = true;
  for (int at = 1; plan.struck; at++) {
    sqlite3 *db;
    assert_int_equal(sqlite3_open(":memory:", &db), SQLITE_OK);
    plan.struck = false;
    plan.countdown = at;
    bool loaded = sqlite3_wspext_init(db, NULL, NULL) == SQLITE_OK;
    plan.countdown = 0;
    failures += !loaded;
    run_sql(db,
            "SELECT count(*) > 0 FROM (SELECT name FROM pragma_function_list UNION ALL SELECT name "
            "FROM pragma_module_list) WHERE name GLOB 'wsp_*'",
            loaded ? "1|" : "0|");
    assert_int_equal(sqlite3_close(db), SQLITE_OK);
  }
  assert_in_range(failures, 20, 1000);
}

/* An argument is a pattern for the names of the tests to run. */
int main(int count, char **arguments) {
  if (count > 1)
    cmocka_set_test_filter(arguments[1]);
  static fault_type types[] = {FAIL_ONCE, FAIL_FROM_THEN_ON, INTERRUPT, REFUSE_PROGRESS};
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_failed_load_leaves_nothing_registered),
      {"each_allocation_fails", try_everything, NULL, NULL, &types[0]},
      {"memory_runs_out_at_each_allocation", try_everything, NULL, NULL, &types[1]},
      {"an_interrupt_at_each_chance", try_everything, NULL, NULL, &types[2]},
      {"the_progress_handler_refuses_at_each_chance", try_everything, NULL, NULL, &types[3]},
  };
  /* Sanitizers make each round slow, so they may try a sample. */
  const char *stride = getenv("WSPEXT_FAULT_STRIDE");
  plan.stride = stride ? (int)strtol(stride, NULL, 10) : 1;
  if (plan.stride < 1 || make_image())
    return 1;
  int failures = cmocka_run_group_tests(tests, NULL, NULL);
  sqlite3_free(plan.image);
  return failures;
}
