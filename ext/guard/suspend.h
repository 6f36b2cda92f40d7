/* SQLite will not remake a table that a view reads, and drops a table's triggers with it. So both
 * wait out a migration in the table wsp_suspended of their own database, where a crash cannot lose
 * them. */
#ifndef WSP_SUSPEND_H
#define WSP_SUSPEND_H

#include "host/sql_names.h"
#include "host/statements.h"
#include "write/transaction.h"

/* files.c */

typedef struct {
  const char *name;
  bool ours; /* it is likely to be written */
} wsp_file;
typedef WSP_LIST(wsp_file) wsp_files;

/* Main, then the attached databases that hold something of ours, then temp. This may have to read
 * main, so it comes before the transaction, which would keep the read lock. */
wsp_files wsp_guarded_files(wsp_call *call);
/* Both must come first in the transaction. The second is for the table that SQL means by a name. */
bool wsp_lock_files(wsp_call *call, wsp_files files);
bool wsp_lock_file_of(wsp_call *call, const char *table);

/* objects.c */

/* A view or a trigger. */
typedef struct {
  const char *database, *type, *name, *table, *sql;
  bool is_view;
} wsp_object;
typedef WSP_LIST(wsp_object) wsp_objects;

/* Adds those in rows of type, name, table and SQL. */
void wsp_add_objects(wsp_call *call, wsp_objects *objects, const char *database, wsp_strings rows);
/* Adds those that the database has now. */
void wsp_list_objects(wsp_call *call, wsp_objects *objects, const char *database);
/* Ours by name, or by calling wspext. */
bool wsp_is_our_object(wsp_call *call, const wsp_object *object);
/* Whether wsp_guard made it, so that it is made anew and not restored. */
bool wsp_is_renewed(const wsp_object *object);
/* Whether the object reads or writes the view, or is a trigger on it. */
bool wsp_stands_on(wsp_call *call, const wsp_object *object, const wsp_object *view);
bool wsp_drop_object(wsp_call *call, const wsp_object *object);

static inline wsp_token wsp_token_after(wsp_token token) {
  return wsp_token_at(token.start + token.length);
}

/* fit.c. Both need all that the object stands on to be there. */

/* SQLite checks neither kind until it is used. Gives its complaint, or NULL. */
const char *wsp_try_object(wsp_call *call, const wsp_object *object);
/* Its SQL, with single quotes round each double-quoted word that SQLite takes for a string. `first`
 * gets the first such word, or NULL. */
const char *wsp_requote_strings(wsp_call *call, const wsp_object *object, const char **first);

/* suspend.c and resume.c. Both return how many views and triggers they moved. */
int wsp_suspend_guards(wsp_transaction *transaction, wsp_files files);
int wsp_resume_guards(wsp_transaction *transaction, wsp_files files);

#endif
