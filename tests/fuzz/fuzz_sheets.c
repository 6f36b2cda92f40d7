/* Sheets in any encoding: alone, and then as a part of a workflow. */
#include "harness.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  static const char *const imports[] = {
      "SELECT wsp_import('w', ?1)",
      "SELECT wsp_import('purchase', ?1, '{\"replace\":true}')",
      "SELECT wsp_import('purchase', ?1, '{\"encoding\":\"shift_jis\",\"rows\":\"roles\"}')",
      "SELECT wsp_import('purchase', ?1, '{\"add_columns\":true,\"replace\":true}')",
      "SELECT wsp_import('w', ?1, '{\"table\":\"users\",\"columns\":{\"Most\":\"Limit\"}}')",
      "SELECT * FROM wsp_lint('purchase')"};
  sqlite3 *db = fuzz_open_purchase();
  for (size_t i = 0; i < sizeof imports / sizeof *imports; i++)
    fuzz_run(db, imports[i], data, size);
  fuzz_close(db);
  return 0;
}
