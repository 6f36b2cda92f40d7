#include "import/captions.h"

enum { LONGEST_LEGEND_KEY = 16, LONGEST_SHOWN_CAPTION = 80 };

typedef struct {
  const wsp_survey *survey;
  unsigned yes;
  wsp_captions found;
} caption_reading;

/* The length of a sign between a mark and its meaning, or 0. */
static size_t defining_sign(const char *at) {
  static const char *const signs[] = {
      "=", ":", " means ", " marks ", " indicates ", " denotes ", " bedeutet ", " - ", " – ", "→"};
  for (int i = 0; i < WSP_COUNT_OF(signs); i++)
    if (*at == *signs[i] && sqlite3_strnicmp(at, signs[i], (int)strlen(signs[i])) == 0)
      return strlen(signs[i]);
  return 0;
}

static wsp_mark mark_called(const char *word) {
  if (!word)
    return WSP_NO_MARK;
  if (wsp_is_one_of(wsp_text_id(word), "blank blanks empty gap dash white leer vide vacío leeg"))
    return WSP_MARK_BLANK;
  if (wsp_is_one_of(wsp_text_id(word), "tick check checkmark haken"))
    return WSP_MARK_TICK;
  if (wsp_is_one_of(wsp_text_id(word), "cross kreuz croix"))
    return WSP_MARK_X;
  return wsp_mark_in(word);
}

/* The mark that the text ends with, if any. Moves `end` to before it. */
static wsp_mark last_mark(const char *start, const char **end) {
  const char *stop = *end;
  for (int words = 0; words < 2; words++) {
    while (stop > start && strchr(" '\"", stop[-1]))
      stop--;
    const char *from = stop;
    while (from > start && stop - from < LONGEST_LEGEND_KEY && !strchr(" '\"([,;:#\n", from[-1]))
      from--;
    char word[LONGEST_LEGEND_KEY + 1] = "";
    memcpy(word, from, (size_t)(stop - from));
    wsp_mark mark = *word ? mark_called(word) : WSP_NO_MARK;
    if (mark)
      *end = from;
    if (!WSP_READS(word, "cell", "cells", "field")) /* as in "empty cell" */
      return mark;
    stop = from;
  }
  return WSP_NO_MARK;
}

bool wsp_explains_a_mark(const char *cell) {
  enum { FURTHEST_SIGN = 60 };
  for (const char *at = cell; at && *at && at - cell < FURTHEST_SIGN; at++) {
    const char *end = at;
    size_t sign = defining_sign(at);
    wsp_mark mark = sign ? last_mark(cell, &end) : WSP_NO_MARK;
    /* "Step 1: order" and "A - Order" are names. */
    if (mark && at[sign] && (*at == '=' || (1U << mark & (WSP_SIGN_MARKS | WSP_MARKED(BLANK)))))
      return true;
  }
  return false;
}

/* What is said of a gap tells what a mark means: the opposite. */
static unsigned senses_of_marks(const caption_reading *reading, wsp_mark key, const char *text,
                                size_t length) {
  unsigned senses = wsp_senses_in(text, length);
  wsp_id meaning = wsp_trim_id((wsp_id){text, (int)WSP_MIN(length, LONGEST_SHOWN_CAPTION), false});
  if (reading->yes >> key & 1)
    return wsp_is_one_of(meaning, "no nein non") ? WSP_SAYS_FORBIDDEN : senses;
  if (!(WSP_NO_MARKS >> key & 1))
    return 0;
  if (senses & WSP_SAYS_AGAINST)
    return WSP_SAYS_ALLOWED;
  return senses & WSP_SAYS_ALLOWED ? WSP_SAYS_FORBIDDEN : 0;
}

static void weigh_clause(caption_reading *reading, const char *source, wsp_mark key,
                         const char *text, const char *end) {
  wsp_captions *found = &reading->found;
  size_t length = (size_t)(end - text);
  if (!length || !wsp_tick(&reading->survey->call->context, 5000))
    return;
  unsigned senses = key ? senses_of_marks(reading, key, text, length) : wsp_senses_in(text, length);
  *(key ? &found->of_marks : &found->of_sheet) |= senses;
  if (!found->forbidding && (senses & (key ? WSP_SAYS_AGAINST : WSP_SAYS_FORBIDDEN)))
    found->forbidding = source;
  if (!found->allowing && (senses & (WSP_SAYS_ALLOWED | WSP_SAYS_LINKED)))
    found->allowing = source;
  if (!found->ending && (senses & WSP_SAYS_ENDED))
    found->ending = source;
}

/* `key` is the mark in the cell before it, if it has one. */
static void read_caption(caption_reading *reading, const char *text, wsp_mark key) {
  const char *start = text, *at = text;
  while (at && *at && wsp_tick(&reading->survey->call->context, 30)) {
    const char *end = at;
    size_t sign = defining_sign(at);
    wsp_mark next = sign ? last_mark(start, &end) : WSP_NO_MARK;
    /* "Annex A: forbidden steps" is a title. */
    if (*at != '=' && next && !(reading->yes >> next & 1) && next != WSP_MARK_BLANK &&
        next != WSP_MARK_NO && next != WSP_MARK_CROSS && end > start + strspn(start, " ")) {
      next = WSP_NO_MARK;
      end = at;
    }
    if (!next && !strchr(",;()\n", *at) && !(*at == '.' && at[1] == ' ')) {
      at++;
      continue;
    }
    weigh_clause(reading, text, key, start, end);
    key = next;
    start = at += next ? sign : 1;
  }
  if (text)
    weigh_clause(reading, text, key, start, at);
}

static void read_caption_row(caption_reading *reading, const wsp_sheet_row *row) {
  wsp_mark key = WSP_NO_MARK;
  for (int i = 0; i < row->count && wsp_tick(&reading->survey->call->context, 300); i++) {
    const char *cell = row->cells[i];
    if (!cell || strcmp(cell, "=") == 0)
      continue;
    wsp_mark mark = key ? WSP_NO_MARK : mark_called(cell);
    if (!mark)
      read_caption(reading, cell, key);
    key = mark;
  }
}

/* Headings over groups of columns, of which only some forbid. */
static bool heads_opposite_groups(const wsp_survey *survey, const wsp_sheet_row *row) {
  bool forbids = false, other = false;
  for (int i = survey->first + 1; i < row->count && wsp_tick(&survey->call->context, 5000); i++) {
    if (!row->cells[i] || !wsp_sheet_cell(survey->header, i))
      continue;
    if (mark_called(row->cells[i]) || wsp_explains_a_mark(row->cells[i]))
      return false;
    unsigned senses = wsp_senses_of(row->cells[i]);
    forbids |= (senses & WSP_SAYS_FORBIDDEN) != 0;
    other |= (senses & WSP_SAYS_ALLOWED) != 0;
  }
  return forbids && other;
}

/* A footnote, or the title of a section. A merged cell repeats its text. */
static bool stands_alone(const wsp_survey *survey, const wsp_sheet_row *row) {
  const char *text = row->cells[row->count - 1];
  for (int i = 0; i < row->count; i++)
    if (row->cells[i] && strcmp(row->cells[i], text) != 0)
      return false;
  return survey->header->count > survey->first + 1 &&
         wsp_step_named(survey->import, text) == WSP_NO_STEP &&
         wsp_user_named(survey->import, text) < 0;
}

static void read_table_captions(caption_reading *reading, const wsp_sheet_row *row) {
  const wsp_survey *survey = reading->survey;
  bool is_header = row->number == survey->header->number;
  if (!is_header && (wsp_is_legend(row) || stands_alone(survey, row))) {
    read_caption_row(reading, row);
    return;
  }
  int corner = survey->names ? survey->names->place : survey->first;
  for (int i = 0; i < row->count && wsp_tick(&survey->call->context, 100); i++)
    if ((is_header && (i == corner || i == survey->first)) || wsp_explains_a_mark(row->cells[i]))
      read_caption(reading, row->cells[i], WSP_NO_MARK);
}

wsp_captions wsp_read_captions(const wsp_survey *survey, unsigned yes) {
  caption_reading reading = {.survey = survey, .yes = yes};
  wsp_captions *found = &reading.found;
  read_caption(&reading, survey->import->tab, WSP_NO_MARK);
  WSP_EACH(row, survey->sheet) {
    if (row->number >= survey->header->number) {
      read_table_captions(&reading, row);
      continue;
    }
    read_caption_row(&reading, row);
    found->is_mixed |= heads_opposite_groups(survey, row);
  }
  /* Further down, a comment such as "# removed: Bo" is about a row that is gone. */
  WSP_EACH(comment, &survey->import->comments) {
    const char *ending = found->ending;
    read_caption_row(&reading, comment);
    if (comment->number > survey->header->number && !wsp_explains_a_mark(comment->cells[0]))
      found->ending = ending;
  }
  found->is_mixed |= (found->of_marks & WSP_SAYS_ALLOWED) && (found->of_marks & WSP_SAYS_AGAINST);
  return *found;
}

const char *wsp_quote_caption(const wsp_survey *survey, const char *caption) {
  wsp_text quote = wsp_text_in(&survey->call->arena);
  wsp_print(&quote, "%s'%s", caption == survey->import->tab ? "the tab's name " : "", caption);
  wsp_cut_text(&quote, LONGEST_SHOWN_CAPTION);
  wsp_put(&quote, "'");
  return wsp_string(&quote);
}

static bool refuse_forbidding(const wsp_survey *survey, wsp_table table, const char *caption) {
  const char *quote = wsp_quote_caption(survey, caption);
  if (table == WSP_AUTHORIZATIONS)
    return wsp_refuse(
        survey->call,
        "by %s, the sheet may show what people must not do, or what they may; say "
        "which with {\"table\":\"wsp_denials\"} or {\"table\":\"wsp_authorizations\"}",
        quote);
  return wsp_refuse(survey->call,
                    "by %s, the sheet may show what is forbidden, or what is given. For the first, "
                    "list people and steps instead, with {\"table\":\"wsp_denials\"}; for the "
                    "second, %s",
                    quote,
                    table == WSP_USERS ? "reword that"
                                       : wsp_format(survey->call, "pass {\"table\":\"%s\"}",
                                                    wsp_table_name(table)));
}

bool wsp_check_captions(const wsp_survey *survey, wsp_table table, unsigned yes) {
  static const wsp_table giving[] = {WSP_AUTHORIZATIONS, WSP_STEP_ROLES,  WSP_USER_ROLES, WSP_USERS,
                                     WSP_ROLE_HIERARCHY, WSP_DELEGATIONS, WSP_DEPUTIES};
  bool gives = false;
  for (int i = 0; i < WSP_COUNT_OF(giving); i++)
    gives |= table == giving[i];
  if (!gives && table != WSP_DENIALS)
    return true;
  wsp_captions found = wsp_read_captions(survey, yes);
  if (found.is_mixed && found.forbidding)
    return wsp_refuse(survey->call,
                      "by %s, some marks may allow and others forbid; keep only those of one sort",
                      wsp_quote_caption(survey, found.forbidding));
  if (gives && found.ending)
    return wsp_refuse(
        survey->call,
        "by %s, the sheet may list people who have left or rights that have ended, or "
        "current ones; import only rows that still count, and then reword that",
        wsp_quote_caption(survey, found.ending));
  /* A legend is surer than a title. */
  if (gives && found.forbidding && survey->wanted == WSP_TABLES &&
      !(found.of_marks & WSP_SAYS_ALLOWED))
    return refuse_forbidding(survey, table, found.forbidding);
  return wsp_call_ok(survey->call);
}
