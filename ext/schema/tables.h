/* The tables that we read, each described once. sql/schema.sql creates the same. Code that goes
 * through several picks them by their flags, so their order is only that of a JSON document. */
#ifndef WSP_TABLES_H
#define WSP_TABLES_H

#include <stdbool.h>

typedef enum {
  WSP_STEPS,
  WSP_USERS,
  WSP_AUTHORIZATIONS,
  WSP_CONSTRAINTS,
  WSP_CONSTRAINT_STEPS,
  WSP_GROUPS,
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
  WSP_STEP_TERMS,
  WSP_FLOW_CONDITIONS,
  WSP_LABELS,
  WSP_CASES,
  WSP_ASSIGNMENTS,
  WSP_HISTORY,
  WSP_CASE_USERS,
  WSP_WAIVERS,
  WSP_DECISIONS,
  WSP_LEDGER,
  WSP_TABLES
} wsp_table;

_Static_assert(WSP_TABLES < 32, "a set of tables is kept in an int");

enum { WSP_MAX_COLUMNS = 13 };

/* Whom a table's rows belong to. The first column of all but the organization's is the workflow,
 * and the second of a case's is the case. */
typedef enum { WSP_DEFINITION, WSP_OF_CASES, WSP_ORGANIZATION } wsp_ownership;

enum {
  WSP_REQUIRED = 1,          /* no later table may be, since an old database can be read-only */
  WSP_READ_IF_NAMED = 2,     /* by a constraint */
  WSP_RESTRICTS = 4,         /* a row whose workflow is misspelt would switch a rule off */
  WSP_MAY_NAME_WORKFLOW = 8, /* in its last column, for a row that holds in that one alone */
  WSP_TELLS_OF_CASE = 16,    /* it is read with each case */
  WSP_STARTS_CASE = 32,      /* a case with a row here is not a fresh one */
  WSP_NAMES_PEOPLE = 64,     /* who have a part in the case */
  WSP_KEPT_BY_GUARD = 128,   /* wsp_guard makes it, and no import or document holds it */
  WSP_HAS_FACTS = 256        /* conditions can name its further columns */
};

typedef struct {
  const char *name;
  const char *columns[WSP_MAX_COLUMNS];
  int column_count, required; /* the columns after the required ones may be missing */
  wsp_ownership ownership;
  unsigned flags;
  int unit; /* outside a definition: the rows that agree in this column are imported as one */
  /* The keys by which a claim seeks in it, with a bit for each column: its usual one, and another.
   */
  unsigned key, second_key;
  const char
      *source; /* NULL, or what to read in its place: a format that takes its database twice */
} wsp_table_info;

extern const wsp_table_info wsp_table_infos[WSP_TABLES];

static inline const char *wsp_table_name(wsp_table table) {
  return wsp_table_infos[table].name;
}

static inline bool wsp_table_is(wsp_table table, unsigned flag) {
  return wsp_table_infos[table].flags & flag;
}

/* Whether users fill it, and wsp_init makes it. */
static inline bool wsp_is_users_table(wsp_table table) {
  return !wsp_table_is(table, WSP_KEPT_BY_GUARD);
}

#define WSP_EACH_TABLE(table, flag)                                                                \
  for (wsp_table table = 0; (table) < WSP_TABLES; (table)++)                                       \
    if (wsp_table_is(table, flag))

#endif
