/* A workbook in the .xlsx format. A *tab* is one of its sheets. */
#ifndef WSP_WORKBOOK_H
#define WSP_WORKBOOK_H

#include "formats/number_formats.h"
#include "formats/office_parts.h"

typedef struct {
  const char *name;
  const char *path; /* NULL if it has no cells, as when it is a chart */
  bool hidden;
} wsp_tab;

typedef struct {
  wsp_package package;
  WSP_LIST(wsp_tab) tabs;
  WSP_LIST(const char *) strings; /* the shared ones, with no outer spaces */
  uint64_t strings_size;
  WSP_LIST(wsp_number_format) styles;
  bool counts_from_1904;
  bool uncalculated; /* its writer asks for all formulas to be worked out when it is opened */
} wsp_workbook;

/* workbook.c. Also true of .xls and of other archives, which wsp_open_workbook refuses. */
bool wsp_looks_like_workbook(const unsigned char *bytes, size_t size);
/* Reads all but the cells. The bytes must outlive the result. */
bool wsp_open_workbook(wsp_arena *arena, const wsp_heap *heap, const unsigned char *bytes,
                       size_t size, wsp_workbook *book);

/* worksheet.c. False on failure too. */
bool wsp_tab_is_filled(wsp_workbook *book, const wsp_tab *tab);
/* Text for wsp_open_sheet, in which each cell has its own row and column. NULL on failure. */
const char *wsp_tab_as_csv(wsp_arena *arena, wsp_workbook *book, const wsp_tab *tab);

#endif
