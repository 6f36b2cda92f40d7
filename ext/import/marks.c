#include "import/marks.h"

#include "import/headings.h"

/* Left out are those that say yes in one country and no in another, such as O and a ring. */
static const char *const mark_words[] = {
    [WSP_MARK_BLANK] = "- -- --- – — ‐ ‑ − . n/a n.a. ☐ □ ⬜",
    [WSP_MARK_ZERO] = "0 0.0",
    [WSP_MARK_ONE] = "1 1.0",
    [WSP_MARK_NO] = ("no n false nein non não nao nee nej nei nie ne ei nem hayır нет falsch faux "
                     "falso onwaar 否 いいえ"),
    [WSP_MARK_YES] = ("yes y true ok ja j oui sí sì si sim tak ano da kyllä igen evet да wahr vrai "
                      "verdadero verdadeiro vero waar 是 はい"),
    [WSP_MARK_X] = "x ☒ х",
    [WSP_MARK_TICK] = "✓ ✔ ✅ ☑ √ 🗸 🗹 + • ● ■ ▪ ◼ ◆ ⬤ ⚫",
    [WSP_MARK_CROSS] = "✗ ✘ ❌ ❎ 🗴",
    [WSP_MARK_TIMES] = "× ✕ ✖"};

/* A cell may have several letters, as in A/R or RA. */
static wsp_mark raci_mark(const char *cell) {
  static const char joints[] = " /,+&;";
  bool responsible = false, any = false;
  for (size_t length; *(cell += strspn(cell, joints)); cell += length) {
    length = strcspn(cell, joints);
    wsp_id word = {cell, (int)WSP_MIN(length, 20), false};
    if (wsp_is_one_of(word, "r ra ar responsible"))
      responsible = true;
    else if (!wsp_is_one_of(word, "a c i s ci accountable consulted informed support"))
      return WSP_NO_MARK;
    any = true;
  }
  if (!any)
    return WSP_NO_MARK;
  return responsible ? WSP_MARK_RESPONSIBLE : WSP_MARK_INVOLVED;
}

wsp_mark wsp_mark_in(const char *cell) {
  enum { LONGEST_MARK = 40 };
  if (!cell)
    return WSP_MARK_BLANK;
  if (wsp_lower_case(cell[0]) == 'x' && !cell[1])
    return WSP_MARK_X;
  wsp_id text = {cell, (int)strnlen(cell, LONGEST_MARK), false};
  if (text.length == LONGEST_MARK)
    return WSP_NO_MARK;
  /* A sign may be followed by one that says to draw it in colour, or not to. */
  if (text.length > 3 && memcmp(cell + text.length - 3, "\xEF\xB8", 2) == 0)
    text.length -= 3;
  for (int mark = WSP_MARK_BLANK; mark < WSP_COUNT_OF(mark_words); mark++)
    if (wsp_is_one_of(text, mark_words[mark]))
      return (wsp_mark)mark;
  return raci_mark(cell);
}

bool wsp_is_plain_mark(const char *cell) {
  return cell && (wsp_is_one_of(wsp_text_id(cell), "yes no true false") ||
                  wsp_has_mark(cell, WSP_SIGN_MARKS | WSP_DIGIT_MARKS));
}
