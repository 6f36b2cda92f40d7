#include "formats/amounts.h"

#include <string.h>

/* Moves past the first of the texts that comes next. Returns its place, or -1. */
static int take_any(const char **at, const char *const *texts) {
  for (int i = 0; texts[i]; i++) {
    size_t same = 0;
    while (texts[i][same] && wsp_lower_case((*at)[same]) == texts[i][same])
      same++;
    if (!texts[i][same]) {
      *at += same;
      return i;
    }
  }
  return -1;
}

static bool take_gap(const char **at) {
  static const char *const gaps[] = {" ", "\xC2\xA0", "\xE2\x80\xAF", "\xE2\x80\x89", NULL};
  return take_any(at, gaps) >= 0;
}

/* Only known ones, since in "5 mio" or "5 TEUR" the letters multiply. */
static void take_currency(const char **at, wsp_amount *amount) {
  enum { SIGNS = 5 }; /* these come first, and then their codes */
  static const char *const names[] = {"€",   "$",   "£",   "¥",   "₹",   "eur", "usd", "gbp",
                                      "jpy", "inr", "chf", "cad", "aud", "nzd", "sek", "nok",
                                      "dkk", "pln", "czk", "huf", "cny", "brl", "mxn", "zar",
                                      "sgd", "hkd", "aed", "r$",  "kr",  "zł",  "kč",  NULL};
  while (take_gap(at))
    continue;
  int name = *amount->currency ? -1 : take_any(at, names);
  if (name >= SIGNS && name < 2 * SIGNS)
    name -= SIGNS;
  if (name >= 0)
    memcpy(amount->currency, names[name], strlen(names[name]) + 1);
  while (take_gap(at))
    continue;
}

static size_t count_digits(const char *text) {
  return strspn(text, "0123456789");
}

static bool take_group_mark(const char **at, char point) {
  const char *const marks[] = {point == '.' ? "," : ".", "'", "’", NULL};
  const char *next = *at;
  if ((!take_gap(&next) && take_any(&next, marks) < 0) || !wsp_is_digit(*next))
    return false;
  *at = next;
  return true;
}

static void copy_digits(const char **at, size_t count, char **out) {
  memcpy(*out, *at, count);
  *out += count;
  *at += count;
}

/* In India, all groups but the last have two digits. */
static bool take_whole_part(const char **at, char point, char **out) {
  size_t digits = count_digits(*at);
  bool may_be_grouped = digits >= 1 && digits <= 3 && **at != '0', grouped = false;
  for (; digits > 1 && **at == '0'; digits--)
    ++*at;
  copy_digits(at, digits, out);
  while (may_be_grouped && take_group_mark(at, point)) {
    digits = count_digits(*at);
    grouped = true;
    if (digits != 3 && (digits != 2 || (*at)[-1] != ','))
      return false;
    copy_digits(at, digits, out);
  }
  return grouped ? digits == 3 : digits > 0;
}

bool wsp_read_amount(const char *text, char point, wsp_amount *amount) {
  *amount = (wsp_amount){0};
  char *out = amount->number;
  if (strnlen(text, WSP_AMOUNT_SIZE) == WSP_AMOUNT_SIZE)
    return false;
  take_currency(&text, amount);
  if (*text == '-')
    *out++ = *text++;
  if (!take_whole_part(&text, point, &out))
    return false;
  if (*text == point) {
    size_t places = count_digits(++text);
    if (strspn(text, "0") < places) {
      *out++ = '.';
      copy_digits(&text, places, &out);
    } else {
      text += places ? places : *text == '-'; /* as in 5.000,- */
    }
  }
  take_currency(&text, amount);
  return !*text;
}

bool wsp_read_currency(const char *text, wsp_amount *amount) {
  *amount = (wsp_amount){0};
  take_currency(&text, amount);
  return *amount->currency && !*text;
}

bool wsp_is_like_an_amount(const char *text) {
  static const char *const openings[] = {"up to", "max", "<", ">", "≤", NULL};
  static const char *const scales[] = {"mio", "million", "thousand", "teur", "k", "m", NULL};
  wsp_amount amount;
  if (wsp_read_amount(text, '.', &amount) || wsp_read_amount(text, ',', &amount))
    return true;
  amount = (wsp_amount){0};
  bool opens = take_any(&text, openings) >= 0;
  text += strspn(text, "=.");
  take_currency(&text, &amount);
  if (!wsp_is_digit(*text))
    return false;
  text += strspn(text, "0123456789., ");
  bool scaled = take_any(&text, scales) >= 0;
  take_currency(&text, &amount);
  return opens || *amount.currency || (scaled && !*text);
}
