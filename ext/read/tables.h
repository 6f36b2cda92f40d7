/* The tables that we read, and their columns. sql/schema.sql creates the same. */
#ifndef WSP_TABLES_H
#define WSP_TABLES_H

#include <stdbool.h>

typedef enum {
  WSP_STEPS,
  WSP_USERS,
  WSP_AUTHORIZATIONS,
  WSP_CONSTRAINTS,
  WSP_CONSTRAINT_STEPS,
  WSP_GROUPS, /* this one and the rest may be missing */
  WSP_RELATIONS,
  WSP_USER_ROLES,
  WSP_STEP_ROLES,
  WSP_ROLE_HIERARCHY,
  WSP_DENIALS,
  WSP_ABSENCES,
  WSP_DELEGATIONS,
  WSP_DEPUTIES,
  WSP_FLOWS,
  WSP_NODES,
  WSP_LABELS,
  WSP_CASES, /* this one and the rest have a case in their second column */
  WSP_ASSIGNMENTS,
  WSP_HISTORY,
  WSP_CASE_USERS,
  WSP_WAIVERS,
  WSP_DECISIONS,
  WSP_TABLES
} wsp_table;

enum { WSP_MAX_COLUMNS = 7 };

/* Whom a table's rows belong to. The first column of all but the organization's is the workflow. */
typedef enum { WSP_DEFINITION, WSP_OF_CASES, WSP_ORGANIZATION } wsp_ownership;

typedef struct {
  const char *name;
  wsp_ownership ownership;
  int unit; /* outside a definition: the rows that agree in this column are imported as one */
  int column_count, required; /* the columns after the required ones may be missing */
  const char *columns[WSP_MAX_COLUMNS];
} wsp_table_info;

extern const wsp_table_info wsp_table_infos[WSP_TABLES];

static inline const char *wsp_table_name(wsp_table table) {
  return wsp_table_infos[table].name;
}

#endif
