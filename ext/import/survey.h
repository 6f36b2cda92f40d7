/* A first look at a sheet that has none of our own headers: where its table is, and what each
 * column holds. */
#ifndef WSP_SURVEY_H
#define WSP_SURVEY_H

#include "import/headings.h"
#include "import/import.h"
#include "import/marks.h"

typedef enum {
  WSP_HOLDS_NOTHING, /* it has no heading */
  WSP_HOLDS_NAMES,   /* of the rows */
  WSP_HOLDS_MARKS,
  WSP_MAY_HOLD_MARKS, /* if the sheet turns out to be a grid */
  WSP_HOLDS_NUMBERS,  /* which may be limits, and so are never passed over */
  WSP_HOLDS_TEXT      /* or anything else that describes its row */
} wsp_holding;

typedef struct {
  int place;
  const char *title;
  wsp_heading heading;
  wsp_holding holds;
  unsigned marks;    /* a bit for each sort of mark in it */
  int filled, texts; /* cells that are not blank; and of those, the ones that are no marks */
  int amounts, dates, near_marks; /* of the texts */
  int integers;
  int steps, people; /* cells that name known ones; counted only where the names could be */
} wsp_column;

typedef struct {
  wsp_import *import;
  wsp_call *call;
  const wsp_sheet *sheet;
  wsp_table wanted; /* by the option `table`, or WSP_TABLES */
  const wsp_sheet_row *header;
  WSP_LIST(wsp_sheet_row) rows; /* below it, without a legend or totals */
  WSP_LIST(wsp_column) columns; /* by place */
  int first;                    /* the table's first column */
  wsp_column *names;
} wsp_survey;

/* layout.c. Sets the rows, and the header unless it is set. False, with no failure, if there are
 * none. */
bool wsp_find_layout(wsp_survey *survey);
/* Whether a cell of the header or above it mentions one of the words. */
bool wsp_top_mentions(const wsp_survey *survey, const char *words);
/* Such as "R = responsible". */
bool wsp_is_legend(const wsp_sheet_row *row);
/* After a name, as in a row of a matrix. */
bool wsp_has_only_marks(const wsp_sheet_row *row);
/* Whether it has no more than a name, marks and remarks, or is a row of totals. */
bool wsp_fits_matrix(const wsp_sheet_row *header, const wsp_sheet_row *row);

/* survey.c */
bool wsp_survey_columns(wsp_survey *survey);
/* The first with one of the headings that holds no marks, or NULL. */
const wsp_column *wsp_column_headed(const wsp_survey *survey, unsigned headings);
/* Refuses a cell that has no heading. */
bool wsp_check_strays(const wsp_survey *survey, const char *heading);

/* statuses.c */
/* Whether it is surely no new step, though it is empty or has some marks. */
bool wsp_is_status_column(const wsp_column *column);
/* Refuses a row that this column says does not count, or not for long. */
bool wsp_check_status(const wsp_survey *survey, const wsp_column *column);

#endif
