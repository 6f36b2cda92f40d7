/* An extension built as the released files are, which tells whether they would use AVX2. */
#include "search/vectors.h"

#include <sqlite3ext.h>

#ifdef _WIN32
__declspec(dllexport)
#else
__attribute__((visibility("default")))
#endif
    int sqlite3_probe_init(sqlite3 *db, char **error, const sqlite3_api_routines *sqlite3_api);

int sqlite3_probe_init(sqlite3 *db, char **error, const sqlite3_api_routines *sqlite3_api) {
  return sqlite3_exec(db, wsp_has_avx2() ? "PRAGMA user_version = 1" : "", NULL, NULL, error);
}
