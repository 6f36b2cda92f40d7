/* Flows and their cases. The input is a list of edits, three bytes each, to a sound one. */
#include "harness.h"

static const char *const points[] = {"'ask'", "'rail'",  "'air'",  "'book'", "'note'", "'fine'",
                                     "'how'", "'split'", "'some'", "'mail'", "'stop'", "NULL"};
static const char *const users[] = {"'ann'", "'bob'", "'cara'", "'eve'"};
static const char *const kinds[] = {"'exclusive'", "'inclusive'", "'parallel'", "'automatic'"};

static void edit(sqlite3 *db, const uint8_t *bytes) {
  static const char *const edits[] = {
      "INSERT INTO wsp_flows VALUES ('trip', %s, %s)",
      "DELETE FROM wsp_flows WHERE source IS %s AND target IS NOT %s",
      "INSERT INTO wsp_decisions VALUES ('trip', 2, %s, %s)",
      "UPDATE wsp_nodes SET kind = iif(node IS %s, %s, kind)",
      "INSERT INTO wsp_history(workflow, case_id, step, user) VALUES ('trip', 2, %s, %s)",
      "INSERT INTO wsp_history(workflow, case_id, step, state) VALUES ('trip', 2, %s, 'skipped')"};
  int action = bytes[0] % 6;
  const char *first = points[bytes[1] % (action > 3 ? 5 : 12)];
  const char *second = action == 3   ? kinds[bytes[2] % 4]
                       : action == 4 ? users[bytes[2] % 4]
                                     : points[bytes[2] % 12];
  char *sql = sqlite3_mprintf(edits[action], first, second);
  fuzz_require(db, fuzz_run(db, sql, NULL, 0) == 0);
  sqlite3_free(sql);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  sqlite3 *db = fuzz_open_purchase();
  for (size_t at = 0; at + 3 <= size && at < 24; at += 3)
    edit(db, data + at);
  int covered = fuzz_run(db, "SELECT 1 WHERE wsp_satisfiable('trip', '{\"case\":2}')", NULL, 0);
  int reasons = fuzz_run(db, "SELECT * FROM wsp_explain('trip', '{\"case\":2}')", NULL, 0);
  fuzz_require(db, covered == FUZZ_TOO_SLOW || reasons == FUZZ_TOO_SLOW ||
                       ((covered < 0) == (reasons < 0) &&
                        (covered < 0 || (covered == 0) != (reasons == 0))));
  if (covered >= 0) {
    fuzz_run(db, "SELECT * FROM wsp_routes('trip', '{\"case\":2}')", NULL, 0);
    fuzz_run(db, "SELECT * FROM wsp_tasks('trip', '{\"case\":2}')", NULL, 0);
    fuzz_run(db, "SELECT * FROM wsp_findings('trip')", NULL, 0);
    fuzz_run(db, "SELECT * FROM wsp_key_people('trip')", NULL, 0);
  }
  fuzz_close(db);
  return 0;
}
