/* Reads an instance file line by line and word by word. */
#ifndef WSP_SCANNER_H
#define WSP_SCANNER_H

#include "wsp.h"

typedef struct {
  wsp_context *context;
  const char *at, *line_end;
  int line;
} wsp_scanner;

wsp_scanner wsp_scan(wsp_context *context, const char *content);

/* Moves to the next line that is not blank. False at the end. */
bool wsp_next_line(wsp_scanner *scanner);

/* Whether only blanks are left on the line. */
bool wsp_line_over(wsp_scanner *scanner);

/* Consumes `phrase` if it comes next, in any letter case. In the phrase '-' stands for a hyphen, an
 * underscore or blanks, and 'z' also for 's'. */
bool wsp_accept(wsp_scanner *scanner, const char *phrase);

/* These fail with the line number when something else comes next. */
bool wsp_expect(wsp_scanner *scanner, const char *phrase);
bool wsp_expect_end(wsp_scanner *scanner);
/* A number from `least` to `most`, after the letter `prefix` if that is not NUL. */
bool wsp_expect_number(wsp_scanner *scanner, char prefix, const char *what, int least, int most,
                       int *number);

/* Whether wsp_expect_number would find a number. */
bool wsp_sees_number(wsp_scanner *scanner, char prefix);

bool wsp_unexpected(wsp_scanner *scanner, const char *wanted);
bool wsp_scan_error(wsp_scanner *scanner, const char *format, ...) WSP_PRINTF(2, 3);

#endif
