/* Sums of money as people write them, such as $5,000.50 or 5 000 €. */
#ifndef WSP_AMOUNTS_H
#define WSP_AMOUNTS_H

#include "base/text.h"

enum { WSP_AMOUNT_SIZE = 40, WSP_CURRENCY_SIZE = 8 };

typedef struct {
  char number[WSP_AMOUNT_SIZE];     /* as SQL and JSON write it */
  char currency[WSP_CURRENCY_SIZE]; /* empty if it names none */
} wsp_amount;

/* `point` is the character before a fraction: '.' or ','. Most amounts can be read with only one of
 * them, or are the same with both. */
bool wsp_read_amount(const char *text, char point, wsp_amount *amount);
/* Whether the text is a currency and no more. Sets it as wsp_read_amount would. */
bool wsp_read_currency(const char *text, wsp_amount *amount);
/* Also one with words round it, as in "up to 5k". A date or an address is none. */
bool wsp_is_like_an_amount(const char *text);

#endif
