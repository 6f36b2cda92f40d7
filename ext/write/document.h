/* The JSON format: a workflow's rows and the organization's, table by table. */
#ifndef WSP_DOCUMENT_H
#define WSP_DOCUMENT_H

#include "host/statements.h"
#include "read/catalog.h"

/* Raise this, and keep reading the old ones, when a document's meaning changes. */
enum { WSP_DOCUMENT_VERSION = 3 };
/* One that needs nothing newer is written as this, so that more releases can read it. */
enum { WSP_PLAIN_DOCUMENT_VERSION = 2 };

/* As a list in SQL. */
#define WSP_STATES_THAT_SAY_NO "'rejected', 'returned', 'cancelled', 'changed'"

/* A table's key in a document is its name without "wsp_". */
static inline const char *wsp_section_name(wsp_table table) {
  return wsp_table_name(table) + 4;
}

/* A document leaves out the workflow column, so that it can be stored under any name. */
static inline int wsp_first_column_kept(wsp_table table) {
  return wsp_table_infos[table].ownership != WSP_ORGANIZATION;
}

/* A row for this workflow alone has `true` in place of the workflow's name. */
static inline bool wsp_is_own_workflow_column(wsp_table table, int column) {
  return wsp_table_is(table, WSP_MAY_NAME_WORKFLOW) &&
         column == wsp_table_infos[table].column_count - 1;
}

/* guarded_cases.c. The table as a document shows it, to read from; NULL if there is nothing to
 * read. Without `catalog`, acts that came in no order may be put in any. */
const wsp_layout *wsp_layout_with_ledger(wsp_call *call, wsp_table table, wsp_id workflow,
                                         const wsp_catalog *catalog);
/* SQL for a test that a case's history is written from the ledger. */
const char *wsp_is_from_ledger(wsp_call *call, wsp_id workflow, const char *case_id);

/* SQL for a list of the cases that have imported entries, as text; NULL if there are none. */
const char *wsp_imported_cases(wsp_call *call, wsp_id workflow);
/* A query for their acts in order, as the cells of wsp_write_entry, among the entries that pass the
 * `test`. NULL if there is no ledger. */
const char *wsp_select_log(wsp_call *call, wsp_id workflow, const wsp_catalog *catalog,
                           const char *test);

/* log_section.c. The first returns whether there was anything to write. */
#define WSP_LOG_SECTION "log"
bool wsp_append_log_section(const wsp_catalog *catalog, sqlite3_str *json);
bool wsp_store_log_section(wsp_call *call, wsp_id workflow, const char *rows);

/* The catalog's snapshot must still be held. The caller finishes the string. */
sqlite3_str *wsp_write_document(const wsp_catalog *catalog);

/* `json` must be a well-formed object. */
bool wsp_store_document(wsp_call *call, wsp_id id, const char *json);
/* One section's rows. From a sheet, the option `replace` replaces the organization's units too. */
bool wsp_store_section(wsp_call *call, wsp_id id, wsp_table table, const char *rows,
                       bool from_sheet);

/* store_facts.c. The keys in a section's rows that are facts, and have a column. With the option
 * `add_columns` it adds those that have none, after which tables must be examined again. */
wsp_strings wsp_make_room_for_facts(wsp_call *call, wsp_table table, const char *rows);
/* The same for one key. If it is `needed`, to have no column is a failure. */
bool wsp_make_room_for_fact(wsp_call *call, wsp_table table, const char *key, bool needed);
/* Once the rows are there. A fact that is stored is kept, unless it may be `replaced`. */
bool wsp_store_facts(wsp_call *call, wsp_id workflow, wsp_table table, const char *rows,
                     const wsp_strings *facts, bool replaced);

#endif
