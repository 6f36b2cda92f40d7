/* Only few beginnings can lead to an id that nearly matches a given one. An outline says which, so
 * that a search through sorted ids can leap from one to the next. It lets through too much, since
 * every find is compared in full. */
#include "ids/outline.h"

/* A beginning's state is how many letters of the outline it has matched, or this. */
enum { IN_EXPONENT = WSP_LONGEST_BEGINNING + 1 };

bool wsp_draw_outline(const wsp_loose_id *id, wsp_outline *outline) {
  wsp_id rest = {id->id.text, id->letters, false};
  outline->id = id;
  outline->length = 0;
  while (rest.length > 0 && id->letters < WSP_LONGEST_BEGINNING)
    wsp_take_letter(&rest, &outline->letters[outline->length++]);
  return rest.length == 0;
}

/* How the pieces that may come next compare with the rest of an id. */
typedef struct {
  wsp_id rest;
  bool nocase;
  int length, state; /* of the piece that the rest starts with, and after it */
  const char *above; /* the least piece that sorts after the rest */
  int state_above;
} piece_choice;

static void offer_piece(piece_choice *choice, const char *piece, int state) {
  if (choice->nocase && wsp_lower_case(*piece) != *piece)
    return;
  int at = 0, order = 0;
  for (; piece[at] && order == 0; at++) {
    const char *byte = at < choice->rest.length ? choice->rest.text + at : "";
    order =
        (unsigned char)piece[at] - (unsigned char)(choice->nocase ? wsp_lower_case(*byte) : *byte);
  }
  if (order == 0 && choice->length == 0) {
    choice->length = at;
    choice->state = state;
  } else if (order > 0 && (!choice->above || strcmp(piece, choice->above) < 0)) {
    choice->above = piece;
    choice->state_above = state;
  }
}

static void offer_pieces(piece_choice *choice, const char *const *pieces, int state) {
  for (; *pieces; pieces++)
    offer_piece(choice, *pieces, state);
}

static void offer_what_may_follow(const wsp_outline *outline, int state, piece_choice *choice) {
  static const char *const blanks[] = {"\t", "\n",       "\v",           "\f", "\r",
                                       " ",  "\xC2\xA0", "\xEF\xBB\xBF", NULL};
  static const char *const padding[] = {"+", "-", "0", NULL}, *const marks[] = {"E", "e", NULL};
  static const char *const digits[] = {"1", "2", "3", "4", "5", "6", "7", "8", "9", NULL};
  bool outside = state == 0 || state >= outline->length;
  for (int i = 0; state < outline->length && i < outline->letters[state].count; i++)
    offer_piece(choice, outline->letters[state].spellings[i], state + 1);
  if (outside)
    offer_pieces(choice, blanks, state);
  if (outline->id->shape == WSP_UUID_SHAPE)
    offer_piece(choice, "-", state);
  if (outline->id->shape != WSP_NUMBER_SHAPE)
    return;
  offer_piece(choice, ".", state);
  if (outside)
    offer_pieces(choice, padding, state);
  if (state >= outline->length)
    offer_pieces(choice, state == IN_EXPONENT ? digits : marks, IN_EXPONENT);
}

/* Adds the piece that is `above`, and then the least that can follow for as long as that is a
 * letter. Nothing between the shorter beginning and the longer could match. */
static int extend_beginning(const wsp_outline *outline, piece_choice choice, char *beginning,
                            int length) {
  for (bool go_on = true; go_on;) {
    int state = choice.state_above;
    size_t size = strlen(choice.above);
    memcpy(beginning + length, choice.above, size + 1);
    length += (int)size;
    choice = (piece_choice){.rest = {"", 0, false}, .nocase = choice.nocase};
    if (state < outline->length && length < WSP_LONGEST_BEGINNING)
      offer_what_may_follow(outline, state, &choice);
    go_on = choice.above && choice.state_above > state;
  }
  return length;
}

int wsp_next_beginning(const wsp_outline *outline, wsp_id found, bool nocase, char *beginning) {
  piece_choice turn = {0}; /* the last place where a greater piece could come */
  for (int at = 0, state = 0;;) {
    piece_choice choice = {.rest = {found.text + at, found.length - at, false}, .nocase = nocase};
    offer_what_may_follow(outline, state, &choice);
    if (choice.above)
      turn = choice;
    if (choice.length == 0)
      break;
    at += choice.length;
    state = choice.state;
    if (at >= WSP_LONGEST_BEGINNING)
      return -1;
  }
  if (!turn.above)
    return 0;
  int kept = found.length - turn.rest.length;
  memcpy(beginning, found.text, (size_t)kept);
  return extend_beginning(outline, turn, beginning, kept);
}
