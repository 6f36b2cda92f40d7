/* What a write has changed in one case, found by comparing the rows as stored with the ledger. That
 * does not depend on the order of triggers, or on how a row came to change. */
#ifndef WSP_CHANGES_H
#define WSP_CHANGES_H

#include "guard/ledger.h"

/* Stored triggers give these as words. The first two bring a row into the case. */
typedef enum {
  WSP_INSERT,
  WSP_UPDATE,
  WSP_LEAVE,
  WSP_DELETE,
  WSP_REPLACE,
  WSP_PUSH_OUT
} wsp_write_event;

bool wsp_goes_by_arrival(const wsp_kept_case *kept);

/* Both come after wsp_match_rows, and return why the write is refused, or NULL. The first records
 * the rows of the table that have gone. */
const char *wsp_note_departures(wsp_kept_case *kept, const char *table, wsp_write_event event,
                                bool updating);
/* For a new row, before it is judged. Other people's claims are no rivals if they stand
 * `side_by_side`. */
const char *wsp_object_to_row(const wsp_kept_case *kept, const wsp_kept_act *row,
                              bool side_by_side);

#endif
