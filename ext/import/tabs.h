/* Chooses which sheet of a workbook to import. */
#ifndef WSP_TABS_H
#define WSP_TABS_H

#include "import/import.h"

/* The one that the option `sheet` names, or else the only one, as CSV. Sets its name. NULL on
 * failure. */
const char *wsp_workbook_as_csv(wsp_call *call, const unsigned char *bytes, size_t size,
                                const char **tab_name);

#endif
