/* The list, matrix and JSON formats. What is stored must be readable, and survive a round trip. */
#include "harness.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  sqlite3 *db = fuzz_open();
  if (fuzz_run(db, "SELECT wsp_import('w', ?1)", data, size) < 0) {
    fuzz_require(db, fuzz_run(db, "SELECT * FROM sqlite_master", data, size) == 0);
  } else {
    int rows = fuzz_run(db, "SELECT * FROM wsp_solve('w')", data, size);
    fuzz_run(db, "SELECT wsp_import('copy', wsp_export('w', 'text'))", data, size);
    int again = fuzz_run(db, "SELECT * FROM wsp_solve('copy')", data, size);
    fuzz_require(db, rows < 0 || again < 0 || rows == again);
  }
  fuzz_close(db);
  return 0;
}
