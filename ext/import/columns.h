/* The option `columns`, which says under which of a file's names our columns are. */
#ifndef WSP_COLUMNS_H
#define WSP_COLUMNS_H

#include "formats/sheet.h"
#include "host/call.h"

typedef struct {
  bool given;
  const char
      *heading; /* NULL if it is given as null, which says that the file has no such column */
} wsp_column_choice;

/* Fills in a choice for each of our columns. Refuses a key that is none of them. */
bool wsp_choose_columns(wsp_call *call, const char *const *ours, int count,
                        wsp_column_choice *choices);

/* Whether a header's cell is the chosen one, in any letter case. */
bool wsp_is_chosen_heading(const wsp_column_choice *choice, const char *cell);

#endif
