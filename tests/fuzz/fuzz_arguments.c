/* Options, plans, ids and solvers' output. */
#include "harness.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  static const char *const queries[] = {
      "SELECT wsp_report('purchase', ?1)",
      "SELECT * FROM wsp_repair('purchase', ?1)",
      "SELECT * FROM wsp_check('purchase', ?1, '{\"case\":2}')",
      "SELECT * FROM wsp_decode('purchase', 'cnf', ?1)",
      "SELECT wsp_why_not('purchase', CAST(?1 AS TEXT), 'pay', CAST(?1 AS TEXT))",
      "SELECT wsp_satisfiable('purchase', json_object('at', CAST(?1 AS TEXT)))",
  };
  sqlite3 *db = fuzz_open_purchase();
  for (size_t i = 0; i < sizeof queries / sizeof *queries; i++)
    fuzz_run(db, queries[i], data, size);
  fuzz_close(db);
  return 0;
}
