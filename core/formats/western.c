/* Windows-1252, which nothing marks. Any bytes are valid in it, so what tells it from another code
 * page is whether each word could be spelt so in a Western language. */
#include "formats/bytes.h"

#include <string.h>

/* From 0x80 to 0x9F. The rest is as in Unicode. */
static const uint_least16_t western_marks[] =
    u"€\uFFFD‚ƒ„…†‡ˆ‰Š‹Œ\uFFFDŽ\uFFFD\uFFFD‘’“”•–—˜™š›œ\uFFFDžŸ";

/* What may stand before and after each letter: V is a vowel, C a consonant, and a space the end of
 * the word. Those with no row are rare here, or may stand anywhere, as they do in Windows-1250. The
 * others are consonants or stand elsewhere in Central European, Baltic and Turkish text. */
static const struct {
  const uint_least16_t *letters;
  const char *before, *after;
} habits[] = {{u"áäéíóöúüßâîôë", "VC ", "VC "},
              {u"ç", "VC ", "V"},
              {u"ç", "V", "C "},
              {u"ñ", "V", "V"},
              {u"ã", "VC", "oe"},
              {u"õ", "Ci", "e"},
              {u"à", "VC ", " "},
              {u"è", "Ciu", "bcdfglmnqrstvz"},
              {u"ê", "C ", "mnstv"},
              {u"åæø", "C ", "Cy"},
              {u"åøèìò", "C", " "},
              {u"ï", "V", "C"},
              {u"ù", "oi", " "},
              {u"û", "o", "t"},
              {u"œ", "VC ", "u"}};

static bool is_among_letters(const uint_least16_t *letters, unsigned code) {
  while (*letters && *letters != code)
    letters++;
  return *letters != 0;
}

static unsigned western_code(char byte) {
  unsigned code = (unsigned char)byte;
  return code >= 0x80 && code < 0xA0 ? western_marks[code - 0x80] : code;
}

static bool is_capital(unsigned code) {
  return (code >= 'A' && code <= 'Z') || (code >= 0xC0 && code <= 0xDE && code != 0xD7);
}

static unsigned small_letter(unsigned code) {
  return is_capital(code) ? code + 0x20 : code;
}

static bool is_western_letter(unsigned code) {
  code = small_letter(code);
  return (code >= 'a' && code <= 'z') || (code >= 0xDF && code < 0x180 && code != 0xF7);
}

static bool fits_habit(const char *allowed, unsigned code) {
  code = small_letter(code);
  int sort = !is_western_letter(code)         ? ' '
             : code < 0x80                    ? strchr("aeiouy", (int)code) ? 'V' : 'C'
             : is_among_letters(u"çñß", code) ? 'C'
                                              : 'V';
  return strchr(allowed, sort) || (code >= 'a' && code <= 'z' && strchr(allowed, (int)code));
}

/* `start` is that of the whole text. */
static bool looks_western(const char *start, const char *at) {
  unsigned before = at > start ? western_code(at[-1]) : ' ', code = western_code(*at);
  unsigned after = western_code(at[1]);
  bool follows = is_western_letter(before), leads = is_western_letter(after);
  if (!is_western_letter(code))
    return is_among_letters(u"\u00A0’´", code) ||
           (is_among_letters(u"‘“”„«»–—…•€§®©™°×", code) && !(follows && leads)) ||
           (code != 0xFFFD && !follows && !leads && before < 0x80 && after < 0x80);
  bool foreign_word = follows && leads ? before >= 0x80 && after >= 0x80
                                       : (follows ? before : after) >= 0x80 && (follows || leads) &&
                                             !is_among_letters(u"éß", follows ? code : after);
  if (foreign_word || (is_capital(code) && follows && !is_capital(before)))
    return false;
  for (int i = 0; i < WSP_COUNT_OF(habits); i++)
    if (is_among_letters(habits[i].letters, small_letter(code)) &&
        fits_habit(habits[i].before, before) && fits_habit(habits[i].after, after))
      return true;
  return false;
}

char *wsp_decode_western(wsp_arena *arena, const char *bytes, const char **doubt) {
  char *text = WSP_NEW(arena, char, 3 * strlen(bytes) + 1), *out = text, *word = text;
  *doubt = NULL;
  for (const char *at = bytes; text && *at && wsp_tick(arena->context, 5); at++) {
    out = wsp_put_utf8(out, western_code(*at));
    if (*at > 0 && *at <= '~' && !wsp_is_letter(*at))
      word = out;
    else if (!*doubt && (*at & 0x80) && !looks_western(bytes, at))
      *doubt = word;
  }
  return wsp_ok(arena->context) ? text : NULL;
}
