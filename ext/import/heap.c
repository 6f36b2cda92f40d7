#include "import/import.h"

static void *allocate_for_expat(size_t size) {
  return sqlite3_malloc64(size);
}

static void *resize_for_expat(void *memory, size_t size) {
  return sqlite3_realloc64(memory, size);
}

wsp_heap wsp_heap_for_expat(void) {
  return (wsp_heap){allocate_for_expat, resize_for_expat, sqlite3_free};
}
