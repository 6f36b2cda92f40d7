/* Stores the files that people have: diagrams, sheets and the short form. */
#ifndef WSP_IMPORT_H
#define WSP_IMPORT_H

#include "formats/sheet.h"
#include "formats/xml.h"
#include "read/catalog.h"
#include "write/rows.h"

/* A list of ids in which one can be found by a name that nearly matches, while it grows. */
typedef struct {
  WSP_LIST(wsp_id) names;
  wsp_ids hashes;         /* of the names with their case and spaces folded */
  wsp_ints first, second; /* per hash: what the first two different entries stand for, or -1 */
} wsp_lookalikes;

/* Names of which each has one spelling. All zero is an empty set. */
typedef struct {
  wsp_ids ids;
  wsp_lookalikes alike;
} wsp_spellings;

/* All zero but for the writer is a new one. */
typedef struct {
  wsp_writer writer;
  bool steps_read, users_read, roles_read;
  bool remembers; /* wsp_performers is known to exist */
  wsp_ids steps;
  wsp_lookalikes step_names, user_names;
  wsp_spellings roles;
  int old_users, old_roles; /* how many there were before this import */
  int users_seen;           /* how many of the listed users are in `user_names` */
  wsp_ids drawn;            /* whom a diagram has granted something */
  wsp_table checked;        /* a sheet of this table alone; else WSP_TABLES */
  const char *tab;          /* the name of a sheet that is in a workbook */
  wsp_sheet comments;       /* of a sheet */
} wsp_import;

/* names.c */
/* Text as an id, which is an integer if it spells one. */
wsp_id wsp_typed_id(const char *text);
/* A cell on one line with single spaces, unless a listed user is spelt just as it is. */
wsp_id wsp_name_in_cell(wsp_import *import, const char *cell);
wsp_ids *wsp_known_steps(wsp_import *import);
enum { WSP_NO_STEP = -1, WSP_SEVERAL_STEPS = -2 };
/* By id, or else by id or label in any letter case and spacing. */
int wsp_step_named(wsp_import *import, const char *name);
/* The same for a cell. Negative after a failure that names the cell. */
int wsp_step_in_cell(wsp_import *import, const wsp_sheet_row *row, int column, const char *name,
                     bool may_be_new);
/* Adds to a rule's scope. A cell that is not itself a step's name may list several. */
bool wsp_steps_in_cell(wsp_import *import, const wsp_sheet_row *row, int column, bool may_be_new,
                       wsp_ints *scope);
/* Returns its number, or -1 on failure. */
int wsp_add_step(wsp_import *import, wsp_id step);
/* A listed user's number, in any letter case and spacing; or -1. */
int wsp_user_named(wsp_import *import, const char *name);
/* Spelt as in wsp_users, if the user was there before this import or only an accent is written in
 * another way. */
wsp_id wsp_user_in_cell(wsp_import *import, const char *cell);
/* Lists the user if need be. Returns why that cannot be done, or NULL. */
const char *wsp_welcome_user(wsp_import *import, wsp_id user);
/* The number of the name, or else of the first that differs only by case, spaces or how an accent
 * is written; or -1. */
int wsp_find_spelling(wsp_call *call, wsp_spellings *set, const char *name);
int wsp_add_spelling(wsp_call *call, wsp_spellings *set, wsp_id name);
/* That one's spelling, or this one's, which it then adds. The text is NULL on failure. */
wsp_id wsp_usual_spelling(wsp_call *call, wsp_spellings *set, const char *name);
/* Refuses a part of the workflow that has rows, or with the option `replace` deletes them. */
bool wsp_clear_part(wsp_import *import, wsp_table table, const char *part);
/* The same for those of its rows that pass a test in SQL. */
bool wsp_clear_some(wsp_import *import, wsp_table table, const char *part, const char *test);
/* Whether it would have to refuse or delete anything. */
bool wsp_has_part(wsp_import *import, wsp_table table, const char *test);

/* role_names.c */
wsp_spellings *wsp_known_roles(wsp_import *import);
/* Whether any table had it before this import. */
bool wsp_is_known_role(wsp_import *import, const char *name);
/* In its usual spelling. */
wsp_id wsp_role_in_cell(wsp_import *import, const char *cell);
/* Several if each is a known role and the whole is not. */
typedef WSP_LIST(wsp_id) wsp_role_list;
wsp_role_list wsp_roles_in_cell(wsp_import *import, const char *cell);

/* short_form.c */
bool wsp_is_short_form(wsp_call *call, const char *json);
bool wsp_store_short_form(wsp_import *import, const char *json);

/* sheets.c */
bool wsp_store_sheet(wsp_import *import, const wsp_sheet *sheet);
/* A header is looked for among this many rows, past a title. */
enum { WSP_MOST_TITLE_ROWS = 12 };
/* A title of one word, such as "User", heads no table if a wider row follows. */
bool wsp_is_only_a_title(const wsp_sheet *sheet, int row);
/* Whether a cell is one of the words that follow it. */
#define WSP_READS(cell, ...)                                                                       \
  (wsp_which_word(cell, (const char *[]){__VA_ARGS__},                                             \
                  WSP_COUNT_OF(((const char *[]){__VA_ARGS__}))) >= 0)
/* -1 if the table has no such column. */
int wsp_column_called(wsp_table table, const char *name);

/* heap.c */
wsp_heap wsp_heap_for_expat(void);

#endif
