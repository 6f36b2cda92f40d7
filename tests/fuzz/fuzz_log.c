/* Event logs, as raw bytes and as XES put together from pieces, since few random bytes are XML. A
 * log that is stored must come back the same through a JSON document. */
#include "harness.h"

static const char *const pieces[] = {
    "</trace><trace><string key='concept:name' value='%d'/>",
    "<event><string key='concept:name' value='a%d'/>",
    "</event>",
    "<event><int key='concept:name' value='%d'/><string key='org:resource' value='Ann'/></event>",
    "<event><id key='concept:name' value='1'/><id key='time:timestamp' value='%d/3/2027'/></event>",
    "<string key='org:resource' value='%02d'/>",
    "<string key='org:resource' value=' ann'/>",
    "<date key='time:timestamp' value='2027-02-%02dT23:59:59.000001-01:00'/>",
    "<date key='time:timestamp' value='3/%d/2027'/>",
    "<int key='time:timestamp' value='17000000%d.5'/>",
    "<string key='lifecycle:transition' value='start'/>",
    "<float key='amount' value='%d.5E2'/>",
    "<boolean key='fact %d' value='true'/>",
    "<list key='parts'><string key='concept:name' value='%d'/></list>"};

static void import_log(const uint8_t *data, size_t size) {
  sqlite3 *db = fuzz_open();
  if (fuzz_run(db, "SELECT wsp_import('w', ?1, '{\"add_columns\":true,\"columns\":{}}')", data,
               size) > 0) {
    int rows = fuzz_run(
        db,
        "SELECT 1 WHERE wsp_export(wsp_import('copy', wsp_export('w', 'json')), 'json') ->> "
        "'log' = wsp_export('w', 'json') ->> 'log'",
        data, size);
    fuzz_require(db, rows == 1 || rows == FUZZ_TOO_SLOW);
  }
  fuzz_run(db, "SELECT wsp_import('w', ?1, '{\"replace\":true}')", data, size);
  fuzz_run(db,
           "SELECT wsp_import('v', ?1, '{\"encoding\":\"shift_jis\",\"columns\":{\"at\":null}}')",
           data, size);
  fuzz_close(db);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  import_log(data, size);
  sqlite3_str *xes = sqlite3_str_new(NULL);
  sqlite3_str_appendall(xes, "<log><trace><string key='concept:name' value='first'/>");
  for (size_t i = 0; i + 1 < size; i += 2)
    sqlite3_str_appendf(xes, pieces[data[i] % (sizeof pieces / sizeof *pieces)], data[i + 1] % 32);
  sqlite3_str_appendall(xes, "</trace></log>");
  import_log((const uint8_t *)sqlite3_str_value(xes), (size_t)sqlite3_str_length(xes));
  sqlite3_free(sqlite3_str_finish(xes));
  return 0;
}
