/* REPLACE fires no trigger for a row that it pushes out, and a BEFORE trigger cannot tell it from
 * IGNORE. So that trigger has the connection *watch* each case with a row that shares a unique key
 * with the new one, and the AFTER trigger of the same write looks at those cases. */
#ifndef WSP_GUARD_KEYS_H
#define WSP_GUARD_KEYS_H

#include "guard/act_table.h"

/* The body of the BEFORE trigger. */
const char *wsp_watch_key_clashes(const wsp_act_table *acts, bool updating);
/* The statement of the AFTER trigger that looks at those cases. */
const char *wsp_look_at_watched(const wsp_act_table *acts, bool updating);
/* SQL for a test that the row is not the new one. */
const char *wsp_is_other_row(const wsp_act_table *acts, const char *row);

#endif
