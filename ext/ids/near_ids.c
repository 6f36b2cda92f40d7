/* Ids that a person would take for the same. */
#include "ids/ids.h"

/* macOS writes an accented letter as the letter and then a combining mark. */
static const struct {
  unsigned mark;
  const char *letters;
  const uint_least16_t *accented;
} combining_marks[] = {
    {0x300, "aeiou", u"àèìòù"}, {0x301, "aeiouycnsz", u"áéíóúýćńśź"}, {0x302, "aeiou", u"âêîôû"},
    {0x303, "ano", u"ãñõ"},     {0x304, "aeiou", u"āēīōū"},           {0x306, "ag", u"ăğ"},
    {0x307, "ez", u"ėż"},       {0x308, "aeiouy", u"äëïöüÿ"},         {0x30A, "au", u"åů"},
    {0x30B, "ou", u"őű"},       {0x30C, "cdenrstz", u"čďěňřšťž"},     {0x327, "cst", u"çşţ"},
    {0x328, "ae", u"ąę"}};

/* The one character that looks the same, or 0. */
static unsigned compose_accent(char letter, unsigned mark) {
  for (int i = 0; i < WSP_COUNT_OF(combining_marks); i++)
    for (int at = 0; combining_marks[i].mark == mark && combining_marks[i].letters[at]; at++)
      if (combining_marks[i].letters[at] == letter)
        return combining_marks[i].accented[at];
  return 0;
}

/* For the Latin, Greek and Cyrillic letters that take two bytes. */
static unsigned fold_wide_letter(unsigned code) {
  if ((code >= 0xC0 && code <= 0xDE && code != 0xD7) || (code >= 0x391 && code <= 0x3AB) ||
      (code >= 0x410 && code <= 0x42F))
    return code + 0x20;
  if ((code >= 0x139 && code <= 0x148) || (code >= 0x179 && code <= 0x17E))
    return code + (code & 1);
  if (code >= 0x100 && code <= 0x177 && code != 0x138)
    return code | 1;
  return code >= 0x400 && code <= 0x40F ? code + 0x50 : code;
}

/* Each byte of a longer character is taken by itself, and has this added. */
enum { LONE_BYTE = 0x800 };

/* The next character in lower case. */
static unsigned next_folded(wsp_id *rest) {
  const unsigned char *bytes = (const unsigned char *)rest->text;
  unsigned accented = rest->length >= 3 && bytes[1] == 0xCC
                          ? compose_accent(wsp_lower_case(*rest->text), 0x300 | (bytes[2] & 0x3FU))
                          : 0;
  if (accented) {
    rest->text += 3;
    rest->length -= 3;
    return accented;
  }
  bool two = rest->length >= 2 && (bytes[0] & 0xE0) == 0xC0;
  unsigned code = two ? (bytes[0] & 0x1FU) << 6 | (bytes[1] & 0x3FU) : bytes[0];
  rest->text += 1 + two;
  rest->length -= 1 + two;
  if (two)
    return fold_wide_letter(code);
  return code < 0x80 ? (unsigned)wsp_lower_case((char)code) : LONE_BYTE + code;
}

/* An ASCII character and then one of two bytes. Either may be 0 for none. */
static void add_spelling(wsp_letter *letter, char plain, unsigned wide) {
  char *out = letter->spellings[letter->count++];
  if (plain)
    *out++ = plain;
  if (wide) {
    *out++ = (char)(0xC0 | wide >> 6);
    *out = (char)(0x80 | (wide & 0x3F));
  }
}

static void add_both_cases(wsp_letter *letter, char plain, unsigned mark) {
  add_spelling(letter, plain, mark);
  if (wsp_is_letter(plain))
    add_spelling(letter, (char)(plain - 'a' + 'A'), mark);
}

static void spell_wide_letter(wsp_letter *letter, unsigned code) {
  static const unsigned to_upper_case[] = {0, 1, 0x20, 0x50};
  for (int i = 0; i < WSP_COUNT_OF(to_upper_case); i++)
    if (i == 0 || fold_wide_letter(code - to_upper_case[i]) == code)
      add_spelling(letter, 0, code - to_upper_case[i]);
  for (int i = 0; i < WSP_COUNT_OF(combining_marks); i++)
    for (int at = 0; combining_marks[i].letters[at]; at++)
      if (combining_marks[i].accented[at] == code)
        add_both_cases(letter, combining_marks[i].letters[at], combining_marks[i].mark);
}

void wsp_take_letter(wsp_id *rest, wsp_letter *letter) {
  const char *start = rest->text;
  unsigned code = next_folded(rest);
  *letter = (wsp_letter){0};
  if (code < 0x80) {
    add_both_cases(letter, (char)code, 0);
  } else if (code < LONE_BYTE) {
    spell_wide_letter(letter, code);
  } else {
    while (rest->length > 0 && rest->text - start < 4 && (*rest->text & 0xC0) == 0x80)
      next_folded(rest);
    memcpy(letter->spellings[letter->count++], start, (size_t)(rest->text - start));
  }
}

wsp_id wsp_trim_id(wsp_id id) {
  size_t length = (size_t)id.length;
  wsp_trim(&id.text, &length);
  return (wsp_id){id.text, (int)length, false};
}

uint64_t wsp_hash_folded(wsp_id id) {
  uint64_t hash = 0;
  for (wsp_id rest = wsp_trim_id(id); rest.length > 0;)
    hash = hash * 2053 + next_folded(&rest);
  return wsp_mix(hash);
}

bool wsp_nearly_same(wsp_id a, wsp_id b) {
  wsp_id left = wsp_trim_id(a), right = wsp_trim_id(b);
  while (left.length > 0 && right.length > 0)
    if (next_folded(&left) != next_folded(&right))
      return false;
  return left.length == right.length;
}

bool wsp_loosely_same(const wsp_loose_id *a, wsp_id other) {
  wsp_loose_id b;
  wsp_loosen_id(other, &b);
  return a->shape == b.shape && wsp_nearly_same(a->id, b.id);
}

/* Each slot holds the first of the ids that fold alike. */
static int *find_loose_slot(const wsp_ids *ids, wsp_id id) {
  wsp_loose_id loose;
  if (ids->respelt)
    wsp_loosen_id(id, &loose);
  size_t at = wsp_hash_folded(ids->respelt ? loose.id : id) & ids->loose_mask;
  for (; ids->loose_slots[at]; at = (at + 1) & ids->loose_mask) {
    wsp_id other = ids->list.items[ids->loose_slots[at] - 1];
    if (ids->respelt ? wsp_loosely_same(&loose, other) : wsp_nearly_same(other, id))
      break;
  }
  return &ids->loose_slots[at];
}

const char *wsp_near_id(wsp_ids *ids, int count, wsp_id id) {
  if (!ids->loose_slots || ids->loose_count != count) {
    ids->loose_count = count;
    ids->loose_mask = ids->slot_mask;
    ids->loose_slots = WSP_NEW(ids->arena, int, ids->loose_mask + 1);
    for (int i = 0; ids->loose_slots && i < count; i++) {
      int *slot = find_loose_slot(ids, ids->list.items[i]);
      *slot = *slot ? *slot : i + 1;
    }
  }
  int found = ids->loose_slots ? *find_loose_slot(ids, id) - 1 : -1;
  return found >= 0 && !wsp_same_id(ids->list.items[found], id) ? ids->list.items[found].text
                                                                : NULL;
}
