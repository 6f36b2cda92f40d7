/* A set of ids, each with a number. */
#ifndef WSP_IDS_H
#define WSP_IDS_H

#include "host/values.h"

typedef struct {
  uint32_t hash;
  int number;
} wsp_arrival;

/* All zero but for the arena is an empty set. Ids are numbered in the order that they came, until
 * they are sorted. */
typedef struct {
  wsp_arena *arena;
  WSP_LIST(wsp_id) list; /* by number */
  uint64_t *slots;       /* the upper half of a hash, then a number plus 1 */
  size_t slot_mask;
  wsp_arrival *arrivals; /* for a large set, in the order that the ids came; see wsp_find_id */
  int *arrival_of, arrival_count, cursor;
  int *loose_slots; /* by hash of the folded text; built on demand */
  size_t loose_mask;
  int loose_count;
  bool respelt; /* the spellings of loose_ids.c are near misses too */
} wsp_ids;

/* The id's number, or -1. */
int wsp_find_id(wsp_ids *ids, wsp_id id);

/* The id's number, new if need be; -1 on failure. */
int wsp_add_id(wsp_ids *ids, wsp_id id);

/* Notes the order in which a large set's ids came. `old_numbers` is from wsp_sort_ids. */
bool wsp_remember_arrivals(wsp_ids *ids, const int *old_numbers);

/* near_ids.c. Among the first `count` ids, another that differs only by letter case, outer spaces
 * or the encoding of an accent, or NULL.
 */
const char *wsp_near_id(wsp_ids *ids, int count, wsp_id id);
/* Without its outer spaces, and as text. */
wsp_id wsp_trim_id(wsp_id id);
bool wsp_nearly_same(wsp_id a, wsp_id b);
uint64_t wsp_hash_folded(wsp_id id);

/* The ways to write one character: in either case, and with its accent joined or apart. */
enum { WSP_LETTER_SIZE = 5 };
typedef struct {
  int count;
  char spellings[4][WSP_LETTER_SIZE];
} wsp_letter;

/* Takes the first character from an id that is not empty. */
void wsp_take_letter(wsp_id *rest, wsp_letter *letter);

/* loose_ids.c */
enum { WSP_UUID_BYTES = 16, WSP_LONGEST_NUMBER = 64 };

bool wsp_read_uuid(wsp_id id, unsigned char bytes[WSP_UUID_BYTES]);

/* An id in a form that leaves only letter case to differ. It points into itself or into the id. */
typedef struct {
  enum { WSP_OTHER_SHAPE, WSP_UUID_SHAPE, WSP_NUMBER_SHAPE } shape;
  wsp_id id;
  int letters; /* how many of its first bytes every spelling has, in this order */
  char spelling[WSP_LONGEST_NUMBER + 16];
} wsp_loose_id;

void wsp_loosen_id(wsp_id id, wsp_loose_id *loose);
/* near_ids.c */
bool wsp_loosely_same(const wsp_loose_id *a, wsp_id other);

/* order.c. Renumbers the ids by `positions`, if not NULL, and then in natural order. Returns the
 * old number of each, in `scratch`; NULL on failure. */
int *wsp_sort_ids(wsp_ids *ids, const double *positions, wsp_arena *scratch);

#endif
