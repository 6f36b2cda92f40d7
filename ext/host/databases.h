/* The connection's databases, and which of them a call reads. */
#ifndef WSP_DATABASES_H
#define WSP_DATABASES_H

#include "host/call.h"

/* databases.c. None of these takes a lock: they ask the schemas that the connection has loaded. */

/* Brings the connection's list up to date. */
bool wsp_list_databases(wsp_call *call);
int wsp_find_database(const wsp_connection *connection, const char *name);
/* Whether the database has a table or view of that name. */
bool wsp_database_holds(wsp_call *call, int database, const char *name);
bool wsp_database_has(wsp_call *call, int database, wsp_table table);

/* SQLite looks for a name in temp, then in main, then in the attached databases. */
static inline int wsp_searched(int turn) {
  return turn < WSP_FIRST_ATTACHED ? WSP_TEMP - turn : turn;
}

static inline const char *wsp_database_name(const wsp_call *call, int database) {
  return call->connection->databases[database].name;
}

/* callers.c. SQLite does not say who calls a function, so this works out who might be. */

enum {
  WSP_BY_ITS_SCHEMA = 1,   /* a trigger, view or table that is stored in the database */
  WSP_BY_TEMP_TRIGGER = 2, /* on one of its tables */
};

typedef struct {
  bool plain; /* the host's own SQL */
  unsigned char of[WSP_MAX_DATABASES];
} wsp_callers;

/* Views count as their database's only if `distrust`. With `roughly`, no stored SQL is read, and
 * every database that the running statements enter counts. */
bool wsp_find_callers(wsp_call *call, bool distrust, bool roughly, wsp_callers *callers);

/* places.c. Where the call's tables are. Returns why it must be refused, or NULL. */
const char *wsp_choose_places(wsp_call *call, wsp_places *places);

#endif
