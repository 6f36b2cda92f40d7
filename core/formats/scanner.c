#include "formats/scanner.h"

#include "formats/bytes.h"

#include <stdio.h>
#include <string.h>

wsp_scanner wsp_scan(wsp_context *context, const char *content) {
  return (wsp_scanner){context, content, content, 0};
}

static void skip_blanks(wsp_scanner *scanner) {
  while (scanner->at < scanner->line_end) {
    /* 0x1A is the end-of-file mark that some Windows tools still write. */
    if (wsp_is_space(*scanner->at) || *scanner->at == 0x1A)
      scanner->at++;
    else if (strncmp(scanner->at, "\xC2\xA0", 2) == 0)
      scanner->at += 2;
    else
      return;
  }
}

bool wsp_line_over(wsp_scanner *scanner) {
  skip_blanks(scanner);
  return scanner->at == scanner->line_end;
}

bool wsp_next_line(wsp_scanner *scanner) {
  do {
    const char *end = scanner->line_end;
    bool first = scanner->line == 0;
    if (!first && !*end)
      return false;
    if (!first)
      scanner->at = end + (end[0] == '\r' && end[1] == '\n' ? 2 : 1);
    scanner->line_end = scanner->at + strcspn(scanner->at, "\r\n");
    scanner->line += *scanner->at != '\0' || first;
    if (!wsp_tick(scanner->context, 20 + 5 * (scanner->line_end - scanner->at)))
      return false;
  } while (wsp_line_over(scanner));
  return true;
}

bool wsp_accept(wsp_scanner *scanner, const char *phrase) {
  skip_blanks(scanner);
  wsp_scanner ahead = *scanner;
  for (; *phrase; phrase++) {
    char seen = wsp_lower_case(*ahead.at);
    if (*phrase == '-' && seen != '-' && seen != '_')
      skip_blanks(&ahead);
    else if (seen == *phrase || *phrase == '-' || (*phrase == 'z' && seen == 's'))
      ahead.at++;
    else
      return false;
  }
  if (wsp_is_letter(phrase[-1]) && wsp_is_letter(*ahead.at))
    return false;
  *scanner = ahead;
  return true;
}

bool wsp_scan_error(wsp_scanner *scanner, const char *format, ...) {
  char message[300];
  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(message, sizeof message, format, arguments);
  va_end(arguments);
  return wsp_fail(scanner->context, WSP_INVALID, "line %d: %s", scanner->line, message);
}

bool wsp_unexpected(wsp_scanner *scanner, const char *wanted) {
  if (wsp_line_over(scanner))
    return wsp_scan_error(scanner, "expected %s, but the line ends", wanted);
  /* A solver's output may hold any bytes, and the message must be UTF-8. */
  char word[48] = "", *out = word;
  for (const char *at = scanner->at; out < word + sizeof word - 4 && *at && !wsp_is_space(*at);) {
    int length = (unsigned char)*at < ' ' ? 0 : wsp_utf8_length(at);
    out = length ? (char *)memcpy(out, at, (size_t)length) + length : wsp_put_utf8(out, 0xFFFD);
    at += length ? length : 1;
  }
  return wsp_scan_error(scanner, "expected %s, but found '%s'", wanted, word);
}

bool wsp_expect(wsp_scanner *scanner, const char *phrase) {
  char quoted[40];
  if (wsp_accept(scanner, phrase))
    return true;
  (void)snprintf(quoted, sizeof quoted, "'%s'", phrase);
  return wsp_unexpected(scanner, quoted);
}

bool wsp_expect_end(wsp_scanner *scanner) {
  return wsp_line_over(scanner) || wsp_unexpected(scanner, "the end of the line");
}

bool wsp_sees_number(wsp_scanner *scanner, char prefix) {
  skip_blanks(scanner);
  return prefix ? wsp_lower_case(scanner->at[0]) == prefix && wsp_is_digit(scanner->at[1])
                : wsp_is_digit(scanner->at[0]);
}

bool wsp_expect_number(wsp_scanner *scanner, char prefix, const char *what, int least, int most,
                       int *number) {
  if (!wsp_sees_number(scanner, prefix))
    return wsp_unexpected(scanner, what);
  const char *start = scanner->at;
  int64_t value = 0;
  for (scanner->at += prefix != '\0'; wsp_is_digit(*scanner->at); scanner->at++)
    value = value > most ? value : value * 10 + (*scanner->at - '0');
  int length = scanner->at - start > 30 ? 30 : (int)(scanner->at - start);
  if (value < least || value > most)
    return wsp_scan_error(scanner, "%.*s is out of range for %s: the limits are %d and %d", length,
                          start, what, least, most);
  *number = (int)value;
  return true;
}
