/* The triggers and the view that guard one table. They judge nothing: each only tells the functions
 * of functions/guarded_writes.c which case a write has touched. */
#ifndef WSP_GUARD_TRIGGERS_H
#define WSP_GUARD_TRIGGERS_H

#include "guard/act_table.h"

enum { WSP_TRIGGERS_PER_GUARD = 5 };

/* SQLite keeps a view up to date through ALTER TABLE, so the guard reads the table through one. */
bool wsp_make_row_view(const wsp_act_table *acts);
bool wsp_make_guard_triggers(const wsp_act_table *acts);

#endif
