/* wspext: workflow satisfiability for SQLite.
 *
 * To link it statically, link libwspext.a or compile wspext.c with -DSQLITE_CORE, and before
 * opening a connection call
 *
 *     sqlite3_auto_extension((void (*)(void))sqlite3_wspext_init);
 */
#ifndef WSPEXT_H
#define WSPEXT_H

#include <sqlite3.h>

/* The one version number: the Makefile and the packages read it here or are tested against it. */
#define WSPEXT_VERSION "0.2.0"

#ifdef __cplusplus
extern "C" {
#endif

/* Adds the functions to a connection. `api` may be NULL when linked statically. On failure,
 * `*error` receives a message to be freed with sqlite3_free. */
int sqlite3_wspext_init(sqlite3 *db, char **error, const sqlite3_api_routines *api);

#ifdef __cplusplus
}
#endif

#endif
