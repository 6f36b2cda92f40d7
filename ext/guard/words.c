#include "guard/words.h"

enum { MOST_SYNONYMS = 5 };

static const struct {
  const char *shown, *known[MOST_SYNONYMS];
} meanings[WSP_UNKNOWN_WORD] = {
    [WSP_UNDECIDED] = {"claimed", {"", "pending", "open", "submitted", "claimed"}},
    [WSP_DRAFT] = {"draft", {"draft"}},
    [WSP_APPROVAL] = {"done", {"approve", "approved", "done", "complete", "completed"}},
    [WSP_REJECTION] = {"rejected", {"reject", "rejected", "denied", "declined"}},
    [WSP_RETURN] = {"returned", {"return", "returned"}},
    [WSP_CANCELLATION] = {"cancelled",
                          {"cancel", "cancelled", "canceled", "withdraw", "withdrawn"}},
    [WSP_REOPENING] = {"reopened", {"reopened"}},
    [WSP_UNJUDGED] = {"unjudged", {NULL}}};

const char wsp_word_advice[] = "pending, draft, approved, rejected, returned or cancelled";

wsp_meaning wsp_meaning_of(wsp_id word) {
  for (wsp_meaning meaning = 0; meaning < WSP_UNKNOWN_WORD; meaning++)
    for (int i = 0; i < MOST_SYNONYMS && meanings[meaning].known[i]; i++)
      if (wsp_is_word(word.text ? word.text : "", (size_t)word.length, meanings[meaning].known[i]))
        return meaning;
  return WSP_UNKNOWN_WORD;
}

const char *wsp_shown_word(wsp_meaning meaning) {
  return meanings[meaning].shown;
}

wsp_meaning wsp_shown_meaning(wsp_id word) {
  wsp_meaning meaning = 0;
  while (meaning < WSP_UNKNOWN_WORD && !wsp_same_id(word, wsp_text_id(meanings[meaning].shown)))
    meaning++;
  return meaning;
}
