/* The short form, put together from pieces, since few random bytes are JSON. */
#include "harness.h"

static const char *const keys[] = {"steps", "flow",  "may", "roles",    "nodes", "rules",  "a", "b",
                                   "n",     "bound", "sod", "argument", "kind",  "related"};
static const char *const values[] = {"\"a\"", "\"b\"", "\"n\"", "\"exclusive\"", "\" A\"",
                                     "\"\"",  "2",     "null",  "true",          "1.5"};

typedef struct {
  const uint8_t *at, *end;
  sqlite3_str *json;
} components;

static unsigned next_component(components *input) {
  return input->at < input->end ? *input->at++ : 0;
}

static void write_value(components *input, unsigned shape, int depth) {
  if (shape % 3 == 0 || depth == 4) {
    sqlite3_str_appendall(input->json, values[shape / 3 % (sizeof values / sizeof *values)]);
    return;
  }
  bool object = shape % 3 == 1;
  sqlite3_str_appendall(input->json, object ? "{" : "[");
  for (unsigned i = 0; i < shape / 3 % 5; i++) {
    sqlite3_str_appendall(input->json, i ? "," : "");
    if (object)
      sqlite3_str_appendf(input->json,
                          "\"%s\":", keys[next_component(input) % (sizeof keys / sizeof *keys)]);
    write_value(input, next_component(input), depth + 1);
  }
  sqlite3_str_appendall(input->json, object ? "}" : "]");
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  sqlite3 *db = fuzz_open();
  components input = {data, data + size, sqlite3_str_new(db)};
  sqlite3_str_appendall(input.json, "{\"steps\":[\"a\",\"b\"]");
  for (int key = 1; key <= 5; key++) {
    unsigned shape = next_component(&input);
    if (shape < 128)
      continue;
    sqlite3_str_appendf(input.json, ",\"%s\":", keys[key]);
    write_value(&input, shape, 0);
  }
  sqlite3_str_appendall(input.json, "}");
  const uint8_t *json = (const uint8_t *)sqlite3_str_value(input.json);
  if (fuzz_run(db, "SELECT wsp_import('w', ?1)", json, (size_t)sqlite3_str_length(input.json)) < 0)
    fuzz_require(db, fuzz_run(db, "SELECT * FROM sqlite_master", data, size) == 0);
  else
    fuzz_run(db, "SELECT * FROM wsp_lint('w')", data, size);
  sqlite3_free(sqlite3_str_finish(input.json));
  fuzz_close(db);
  return 0;
}
