/* The words by which a title, a legend or a heading allows, forbids or ends something. In the
 * lists, _ is the edge of a word. */
#include "import/captions.h"

enum { LONGEST_PHRASE = 290 };

static const char forbidding_words[] =
    "_not_ _never_ _cannot_ n't_ _forbid _prohibit _denied_ _denial _deny _disallow _barred_ _ban_ "
    "_bans_ _banned_ _blocked_ _blacklist _blocklist _exclude _exclusion _restriction _restricted_ "
    "_unauthori _ineligible_ _off_limits_ _no_access_ _no_right _no_permission _no_authori _no_go_ "
    "_of_interest_ _recus verbot _nicht_ _kein _untersagt _unzul _gesperrt _sperrliste _ausschl "
    "_ausgeschlossen _interdi _pas_ _non_autoris _refus _no_puede _no_permitid _no_autoriz "
    "_denegad _proibid _vietat _divieti _verboden _niet_ _zakaz _zabronion";
static const char allowing_words[] =
    "_allow _permitted_ _permissible_ _acceptable_ _compatib _combinable_ _may_ _can_ _ok_ _safe_ "
    "_authorised_ _authorized_ _granted_ _erlaubt _zul _vereinbar _kombinierbar _kompatib _darf_ "
    "_autoris _cumulable _permitid _consentit _toegestaan _verenigbaar";
static const char conflict_stems[] = "conflict _incompatib _toxic _clash konflikt _unvereinbar "
                                     "_conflit _onverenigbaar _mutually_exclusive_";
static const char ending_words[] =
    "_former_ _leaver _ex_employee _ex_staff _past_employee _past_staff _alumni_ _departed_ "
    "_departure _terminated_ _termination _offboard _resigned_ _retired_ _dismissed_ _inactive_ "
    "_deactivated_ _disabled_ _suspended_ _revoked_ _revocation _to_revoke_ _withdrawn_ _removed_ "
    "_to_remove_ _deleted_ _expired_ _lapsed_ _obsolete_ _no_longer_ _who_left_ _have_left_ "
    "_has_left_ _left_the_ _left_company_ _ehemalig austritt _ausgeschieden _ausgetreten _entzogen "
    "_widerruf _abgelaufen _inaktiv _anciens_ _sortants_ _révoqu _bajas_ _revocad _uit_dienst_";

/* In lower case, with one space round each word. */
static void spell_phrase(const char *text, size_t length, char *out) {
  *out++ = ' ';
  for (size_t i = 0; i < length; i++) {
    bool is_sign = length - i >= 3 && text[i] == '\xE2', /* dashes, quotes and the like */
        is_gap = length - i >= 2 && text[i] == '\xC2';
    char letter = wsp_lower_case(text[i]);
    if (is_sign || is_gap) {
      letter = is_sign && memcmp(text + i, "’", 3) == 0 ? '\'' : ' ';
      i += is_sign ? 2 : 1;
    }
    if (wsp_is_letter(letter) || (letter & 0x80) || (letter == '\'' && out[-1] == 'n'))
      *out++ = letter;
    else if (out[-1] != ' ')
      *out++ = ' ';
  }
  memcpy(out, " ", 2);
}

/* Returns whether it had any. Each must start and end with a space. */
static bool strike_phrases(char *words, const char *const *phrases) {
  bool found = false;
  for (; *phrases; phrases++) {
    for (char *at; (at = strstr(words, *phrases)); found = true)
      memset(at + 1, '.', strlen(*phrases) - 2);
  }
  return found;
}

static bool phrase_has_digit(const char *text, size_t length) {
  for (size_t i = 0; i < length; i++)
    if (wsp_is_digit(text[i]))
      return true;
  return false;
}

unsigned wsp_senses_in(const char *text, size_t length) {
  static const char *const asides[] = {" do not edit ",
                                       " do not change ",
                                       " do not modify ",
                                       " do not delete ",
                                       " do not share ",
                                       " do not print ",
                                       " do not distribute ",
                                       " not for distribution ",
                                       " not final ",
                                       " not applicable ",
                                       NULL};
  static const char *const harmonies[] = {
      " no conflict ",     " no conflicts ",  " not in conflict ", " not conflicting ",
      " non conflicting ", " not conflict ",  " conflict free ",   " without conflict ",
      " not a conflict ",  " kein konflikt ", " konfliktfrei ",    NULL};
  char words[LONGEST_PHRASE + 3];
  spell_phrase(text, WSP_MIN(length, LONGEST_PHRASE), words);
  strike_phrases(words, asides);
  unsigned senses = strike_phrases(words, harmonies) ? WSP_SAYS_ALLOWED : 0;
  if (wsp_mentions(words, forbidding_words))
    senses |= WSP_SAYS_FORBIDDEN;
  else if (wsp_mentions(words, "_binding _same_person _same_user _sequence _depend _preced"))
    senses |= WSP_SAYS_LINKED;
  /* May is a month too. */
  bool is_dated = phrase_has_digit(text, WSP_MIN(length, LONGEST_PHRASE)) &&
                  !wsp_mentions(words, "_may_be_ _may_co");
  if (is_dated)
    strike_phrases(words, (const char *const[]){" may ", NULL});
  if (!(senses & WSP_SAYS_FORBIDDEN) && wsp_mentions(words, allowing_words))
    senses |= WSP_SAYS_ALLOWED;
  if (wsp_mentions(words, conflict_stems))
    senses |= WSP_SAYS_CONFLICT;
  if (wsp_mentions(words, "_segregat _separat _sod_ trennung"))
    senses |= WSP_SAYS_SEGREGATION;
  if (wsp_mentions(words, ending_words))
    senses |= WSP_SAYS_ENDED;
  return senses;
}

unsigned wsp_senses_of(const char *cell) {
  return cell ? wsp_senses_in(cell, strnlen(cell, LONGEST_PHRASE)) : 0;
}
