/* Table contents. The input is a list of edits, four bytes each, to a sound database. */
#include "harness.h"
#include "schema/tables.h"

static const char *const values[] = {"NULL",
                                     "''",
                                     "0",
                                     "1",
                                     "2",
                                     "3",
                                     "-1",
                                     "2.5",
                                     "1e999",
                                     "9223372036854775807",
                                     "x'00'",
                                     "'1'",
                                     "' 2 '",
                                     "'ann'",
                                     "'Ann'",
                                     "'bob'",
                                     "'cara'",
                                     "'eve'",
                                     "'gone'",
                                     "'a' || char(0)",
                                     "'request'",
                                     "'review'",
                                     "'approve'",
                                     "'order'",
                                     "'pay'",
                                     "'purchase'",
                                     "'six eyes'",
                                     "'shape'",
                                     "'senior'",
                                     "'sod'",
                                     "'bod'",
                                     "'at_most'",
                                     "'at_least'",
                                     "'exactly'",
                                     "'max_load'",
                                     "'min_load'",
                                     "'user.most'",
                                     "'patterns'",
                                     "'related'",
                                     "'site'",
                                     "'north'",
                                     "'above'",
                                     "'[[1,1,1]]'",
                                     "'[]'",
                                     "'lead'",
                                     "'clerk'",
                                     "'done'",
                                     "'claimed'",
                                     "'skipped'",
                                     "'reopened'",
                                     "'released'",
                                     "'rejected'",
                                     "'returned'",
                                     "'cancelled'",
                                     "'changed'",
                                     "'all'",
                                     "'limit'",
                                     "'otherwise'",
                                     "'grant'",
                                     "'ask'",
                                     "'sign'",
                                     "'forget'",
                                     "'same_owner'",
                                     "'dev'",
                                     "4",
                                     "'2001-01-01'",
                                     "'9999-12-31T23:59+01'"};

static void edit(sqlite3 *db, const uint8_t *bytes) {
  const wsp_table_info *table = &wsp_table_infos[bytes[0] % WSP_TABLES];
  int row = bytes[1] % 32 + 1, action = bytes[0] / WSP_TABLES;
  const char *column = table->columns[bytes[2] % table->column_count];
  if (sqlite3_table_column_metadata(db, "main", table->name, column, NULL, NULL, NULL, NULL, NULL))
    column = "sequence"; /* the ledger is read with two of another table's */
  char *sql = action == 0 ? sqlite3_mprintf("DELETE FROM %s WHERE rowid = %d", table->name, row)
              : action == 1
                  ? sqlite3_mprintf("INSERT INTO %s SELECT * FROM %s WHERE rowid = %d", table->name,
                                    table->name, row)
                  : sqlite3_mprintf("UPDATE %s SET %s = %s WHERE rowid = %d", table->name, column,
                                    values[bytes[3] % (sizeof values / sizeof *values)], row);
  fuzz_require(db, fuzz_run(db, sql, NULL, 0) == 0);
  sqlite3_free(sql);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  static const char *const queries[] = {
      "SELECT * FROM wsp_lint('purchase')",
      "SELECT * FROM wsp_audit('purchase')",
      "SELECT * FROM wsp_repair('purchase', '{\"case\":2}')",
      "SELECT * FROM wsp_audit('purchase', '{\"at\":\"2002-08-02\",\"before\":4}')",
      "SELECT * FROM wsp_repair('purchase', '{\"case\":4,\"at\":\"2002-07-01\"}')",
      "SELECT * FROM wsp_blockers('purchase', 2)",
      "SELECT wsp_why_not('purchase', 1, 'pay', 'eve')",
      "SELECT wsp_export('purchase', 'dot', '{\"minimize\":\"cost\"}')",
      "SELECT wsp_export('purchase', 'cnf')",
      "SELECT * FROM wsp_audit('grant')",
      "SELECT * FROM wsp_tasks('grant')",
      "SELECT * FROM wsp_findings('purchase', '{\"strands\":true}')",
      "SELECT * FROM wsp_findings('trip', '{\"again\":true,\"strands\":true}')",
      "SELECT * FROM wsp_findings('grant', '{\"again\":true,\"strands\":true}')",
      "SELECT * FROM wsp_key_people('grant')",
      "SELECT * FROM wsp_lint('grant')",
  };
  sqlite3 *db = fuzz_open_purchase();
  for (size_t at = 0; at + 4 <= size && at < 48; at += 4)
    edit(db, data + at);
  int plan = fuzz_run(db, "SELECT * FROM wsp_solve('purchase', '{\"case\":1}')", NULL, 0);
  int reasons = fuzz_run(db, "SELECT * FROM wsp_explain('purchase', '{\"case\":1}')", NULL, 0);
  fuzz_require(db, plan < 0 || reasons < 0 || (plan == 0) != (reasons == 0));
  for (size_t i = 0; i < sizeof queries / sizeof *queries; i++)
    fuzz_run(db, queries[i], NULL, 0);
  fuzz_close(db);
  return 0;
}
