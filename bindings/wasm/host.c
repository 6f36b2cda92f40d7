/* What SQLite needs from a system in WebAssembly, and what JavaScript cannot call by itself.
 * Databases live in memory, so there is a clock and a source of chance, but no files. */
#include <locale.h>
#include <sqlite3.h>
#include <string.h>
#include <sys/random.h>
#include <time.h>
#include <wspext.h>

static int open_no_file(sqlite3_vfs *vfs, const char *name, sqlite3_file *file, int flags,
                        int *granted) {
  (void)vfs, (void)name, (void)flags, (void)granted;
  file->pMethods = NULL;
  return SQLITE_CANTOPEN;
}

static int find_no_file(sqlite3_vfs *vfs, const char *name, int flags, int *found) {
  (void)vfs, (void)name, (void)flags;
  *found = 0;
  return SQLITE_OK;
}

static int keep_path(sqlite3_vfs *vfs, const char *name, int size, char *path) {
  (void)vfs;
  sqlite3_snprintf(size, path, "%s", name);
  return SQLITE_OK;
}

static int read_random(sqlite3_vfs *vfs, int count, char *bytes) {
  (void)vfs;
  return getentropy(bytes, (size_t)count) == 0 ? count : 0;
}

static int never_sleep(sqlite3_vfs *vfs, int microseconds) {
  (void)vfs;
  return microseconds;
}

static int read_clock(sqlite3_vfs *vfs, sqlite3_int64 *julian_ms) {
  (void)vfs;
  const sqlite3_int64 unix_epoch_ms = 210866760000000;
  struct timespec now;
  if (!timespec_get(&now, TIME_UTC))
    return SQLITE_ERROR;
  *julian_ms = unix_epoch_ms + (sqlite3_int64)now.tv_sec * 1000 + now.tv_nsec / 1000000;
  return SQLITE_OK;
}

int sqlite3_os_init(void) {
  static sqlite3_vfs vfs = {.iVersion = 2,
                            .szOsFile = sizeof(sqlite3_file),
                            .mxPathname = 512,
                            .zName = "none",
                            .xOpen = open_no_file,
                            .xAccess = find_no_file,
                            .xFullPathname = keep_path,
                            .xRandomness = read_random,
                            .xSleep = never_sleep,
                            .xCurrentTimeInt64 = read_clock};
  /* In the "C" locale, this library's iconv garbles whatever is not ASCII. */
  return setlocale(LC_CTYPE, "C.UTF-8") ? sqlite3_vfs_register(&vfs, 1) : SQLITE_ERROR;
}

int sqlite3_os_end(void) {
  return SQLITE_OK;
}

/* Takes over `image`, a database file from sqlite3_malloc, or NULL for an empty database. */
int wasm_open(sqlite3 **db, unsigned char *image, int size) {
  enum { VERSIONS_AT = 18, ROLLBACK_JOURNAL = 1, WRITE_AHEAD_LOG = 2 };
  int code = sqlite3_open(":memory:", db);
  if (code == SQLITE_OK && image) {
    /* A file in WAL mode cannot be opened in memory until its header says otherwise. */
    if (size > VERSIONS_AT + 1 && image[VERSIONS_AT] == WRITE_AHEAD_LOG)
      memset(image + VERSIONS_AT, ROLLBACK_JOURNAL, 2);
    code = sqlite3_deserialize(*db, "main", image, size, size,
                               SQLITE_DESERIALIZE_FREEONCLOSE | SQLITE_DESERIALIZE_RESIZEABLE);
  }
  if (code == SQLITE_OK)
    code = sqlite3_exec(*db, "SELECT 1 FROM sqlite_master", NULL, NULL, NULL);
  return code == SQLITE_OK ? sqlite3_wspext_init(*db, NULL, NULL) : code;
}

/* Changes with each commit. */
unsigned wasm_data_version(sqlite3 *db) {
  unsigned version = 0;
  sqlite3_file_control(db, "main", SQLITE_FCNTL_DATA_VERSION, &version);
  return version;
}
