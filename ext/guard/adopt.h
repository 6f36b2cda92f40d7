#ifndef WSP_ADOPT_H
#define WSP_ADOPT_H

#include "guard/act_table.h"

/* `tables` are all that are guarded in the database, each with its view of rows. */
bool wsp_adopt_rows(wsp_call *call, const char *database, const wsp_act_tables *tables);

#endif
