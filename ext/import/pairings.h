/* Stores pairs in one of the company's tables, where a sheet says all that there is about some
 * people or roles. */
#ifndef WSP_PAIRINGS_H
#define WSP_PAIRINGS_H

#include "import/import.h"

/* Fill in the first four members. */
typedef struct {
  wsp_table table;
  wsp_id name;            /* in its first column, if it has three: a grouping or a relation */
  int subject, value;     /* the other two columns */
  wsp_ids subjects;       /* of which the sheet has all the rows */
  wsp_ids keys;           /* one for each pair */
  WSP_LIST(wsp_id) cells; /* two for each pair */
} wsp_pairings;

/* With no text in `value`, it only notes the subject. */
bool wsp_add_pairing(wsp_call *call, wsp_pairings *pairings, wsp_id subject, wsp_id value);
/* The table's rows as they are: a subject, a value, and so on. */
wsp_strings wsp_stored_pairings(wsp_call *call, const wsp_pairings *pairings);
/* Refuses if a subject has other rows, or with the option `replace` deletes those. */
bool wsp_store_pairings(wsp_import *import, wsp_pairings *pairings);

#endif
