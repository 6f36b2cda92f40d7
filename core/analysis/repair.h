/* The two halves of wsp_repair. */
#ifndef WSP_REPAIR_H
#define WSP_REPAIR_H

#include "analysis/decide.h"

/* repair.c. As wsp_repair, but takes it that no change brings anyone under a minimum of load. The
 * answer's objective is the price of the changes. */
wsp_answer wsp_cheapest_repair(wsp_arena *arena, const wsp_workflow *workflow,
                               const wsp_settings *settings, const wsp_remedies *remedies,
                               wsp_faults *changes);
/* The workflow in which each change has its price. */
bool wsp_price_changes(wsp_arena *arena, const wsp_workflow *workflow, const wsp_remedies *remedies,
                       wsp_workflow *priced);

#endif
