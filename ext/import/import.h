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

/* All zero but for the writer is a new one. */
typedef struct {
  wsp_writer writer;
  bool steps_read;
  bool remembers; /* wsp_performers is known to exist */
  wsp_ids steps;
  wsp_lookalikes step_names, user_names;
  int users_seen;    /* how many of the listed users are in `user_names` */
  wsp_ids drawn;     /* whom a diagram has granted something */
  wsp_table checked; /* a sheet of this table alone; else WSP_TABLES */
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
/* Returns its number, or -1 on failure. */
int wsp_add_step(wsp_import *import, wsp_id step);
/* Lists the user if need be. Returns why that cannot be done, or NULL. */
const char *wsp_welcome_user(wsp_import *import, wsp_id user);
/* Refuses a part of the workflow that has rows, or with the option `replace` deletes them. */
bool wsp_clear_part(wsp_import *import, wsp_table table, const char *part);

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
/* A column that is only for people to read. */
bool wsp_is_remark(const char *cell);

/* In each of these, `header` is the number of a row of the sheet. */

/* matrix.c */
/* After a name, as in a row of a matrix. */
bool wsp_has_only_marks(const wsp_sheet_row *row);
/* Whether it has no more than a name, marks and remarks, or is a row of totals. */
bool wsp_fits_matrix(const wsp_sheet_row *header, const wsp_sheet_row *row);
bool wsp_store_matrix(wsp_import *import, const wsp_sheet *sheet);
/* rule_list.c */
bool wsp_heads_rules(const wsp_sheet_row *row);
bool wsp_store_rules(wsp_import *import, const wsp_sheet *sheet, int header);
/* table_sheet.c. A bit for each table whose header the row could be. With `with_facts`, users and
 * cases may have any further columns. */
uint32_t wsp_tables_headed(const wsp_sheet_row *row, bool with_facts);
bool wsp_store_table_sheet(wsp_import *import, const wsp_sheet *sheet, int header, wsp_table table);

/* heap.c */
wsp_heap wsp_heap_for_expat(void);

#endif
