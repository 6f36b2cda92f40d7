/* Lists a rule's tuples, and gives its table the form that suits it. */
#include "search/bit_tables.h"
#include "search/post.h"
#include "search/small_tables.h"
#include "search/tuple_lists.h"

#include <string.h>

/* Past these, listing costs more than it saves and the clique bound serves instead. */
enum { MAX_LISTED_BLOCKS = 12, MAX_TUPLES = 1 << 15, MAX_TUPLE_BYTES = 24 << 20 };
enum { MAX_TRIES = 8 * MAX_TUPLES };

typedef struct {
  wsp_search *search;
  const int *blocks;
  int size, bound;
  signed char *mergeable; /* per set of positions: 1, -1, or 0 if not known */
  unsigned parts[MAX_LISTED_BLOCKS];
  int count;
  int tries_left;        /* before it gives up */
  wsp_propagator *table; /* a bit table to fill, or NULL */
  wsp_arena *scratch;    /* for `tuples`; NULL if no list is wanted */
  WSP_LIST(uint64_t) tuples;
} enumerator;

bool wsp_part_can_merge(const wsp_search *search, const int *blocks, unsigned part, int last) {
  WSP_EACH_IN_WORD(p, part, 0) {
    if (wsp_are_apart(search, blocks[last], blocks[p.at]))
      return false;
  }
  for (int w = 0; w < search->user_words; w++) {
    uint64_t common = ~(uint64_t)0;
    WSP_EACH_IN_WORD(p, part, 0) {
      common &= wsp_users(search, blocks[p.at])[w];
    }
    if (common)
      return true;
  }
  return false;
}

/* Adds the numbers from `from` to `to` to a set whose words are `stride` apart. */
static void add_range(uint64_t *set, size_t stride, int from, int to) {
  for (; from < to; from = (from | 63) + 1)
    set[(size_t)(from >> 6) * stride] |= ~(wsp_bit(from) - 1) & wsp_low_bits(to - (from & ~63));
}

/* Notes that those tuples join the two positions. */
static void join_in_tuples(const wsp_propagator *table, int p, int q, int from, int to) {
  int words = table->tuple_words, size = table->size;
  add_range(table->together + wsp_pair_at(words, size, p, q), (size_t)(size * (size - 1) / 2), from,
            to);
  if (words == 1)
    table->together[q * size + p] = table->together[p * size + q];
}

/* Puts position `next` in each part in turn. The tuples below one placement are consecutive, so a
 * pair is marked once for all of them. The depth is at most MAX_LISTED_BLOCKS. */
static void place(enumerator *listing, int next, int used, uint64_t joins) {
  if (next == listing->size) {
    if (listing->scratch && listing->count < MAX_TUPLES)
      (void)WSP_PUSH(listing->scratch, &listing->tuples, joins);
    listing->count++;
    return;
  }
  bool may_join = used + listing->size - next > listing->bound;
  for (int i = 0; may_join && i < used && listing->tries_left > 0; i++) {
    unsigned old = listing->parts[i], part = old | 1U << next;
    listing->tries_left--;
    if (!listing->mergeable[part])
      listing->mergeable[part] =
          wsp_part_can_merge(listing->search, listing->blocks, part, next) ? 1 : -1;
    if (listing->mergeable[part] < 0)
      continue;
    int first = listing->count;
    listing->parts[i] = part;
    place(listing, next + 1, used, joins | (uint64_t)old << wsp_first_pair(next));
    listing->parts[i] = old;
    if (!listing->table)
      continue;
    WSP_EACH_IN_WORD(p, old, 0) {
      join_in_tuples(listing->table, p.at, next, first, listing->count);
    }
  }
  if (used < listing->bound) {
    listing->parts[used] = 1U << next;
    place(listing, next + 1, used + 1, joins);
  }
}

/* Attaches a table with all `count` tuples live and no pair marked yet. */
static wsp_propagator *new_table(wsp_search *search, const wsp_rule *rule, int bound, int count) {
  int words = WSP_MAX(wsp_words_for(count), 1);
  wsp_propagator *table =
      wsp_attach(search, rule, &wsp_bit_table_handler, bound, 2 + words + rule->size);
  if (!table || !wsp_enrol_table(search, table, WSP_BIT_TABLE))
    return NULL;
  int size = table->size;
  size_t sets = (size_t)words * (size_t)(words == 1 ? size * size : size * (size - 1) / 2);
  WSP_ASSERT(size <= WSP_MAX_PATTERN_STEPS);
  table->tuple_words = words;
  table->nonzero = WSP_NEW(search->arena, int, words);
  table->together = WSP_NEW(search->arena, uint64_t, sets);
  if (!table->together)
    return NULL;
  search->tuple_bytes += sets * sizeof(uint64_t);
  table->state[0] = wsp_low_bits(size);
  add_range(wsp_live(table), 1, 0, count);
  *wsp_nonzero_count(table) = (uint64_t)words;
  for (int word = 0; word < words; word++)
    table->nonzero[word] = word;
  return table;
}

/* The first pass has only counted the tuples. */
static bool fill_bit_table(enumerator *listing, const wsp_rule *rule) {
  listing->table = new_table(listing->search, rule, rule->bound, listing->count);
  if (!listing->table)
    return false;
  listing->count = 0;
  listing->tries_left = MAX_TRIES;
  place(listing, 0, 0, 0);
  WSP_ASSERT(listing->count == wsp_live_tuples(listing->table));
  return true;
}

bool wsp_post_table(wsp_search *search, const wsp_rule *rule) {
  int size = wsp_rule_blocks(search, rule, search->second_list);
  if (size <= WSP_SMALL_SIZE && !rule->soft)
    return wsp_post_small_table(search, rule, size);
  if (size > (search->tuple_bytes > MAX_TUPLE_BYTES ? WSP_SMALL_SIZE : MAX_LISTED_BLOCKS))
    return false;
  signed char mergeable[1 << MAX_LISTED_BLOCKS]; /* too large to clear whole for every table */
  memset(mergeable, 0, (size_t)1 << size);
  wsp_arena scratch = wsp_arena_on(search->context);
  enumerator listing = {search,      search->second_list, size,
                        rule->bound, mergeable,           .tries_left = MAX_TRIES};
  if (size <= WSP_MOST_LIST_SIZE && !rule->soft)
    listing.scratch = &scratch;
  place(&listing, 0, 0, 0);
  bool posted = wsp_tick(search->context, 10 * (int64_t)(MAX_TRIES - listing.tries_left)) &&
                listing.tries_left > 0 && listing.count <= MAX_TUPLES;
  if (posted && listing.scratch)
    posted = wsp_post_tuple_list(search, rule, listing.tuples.items, listing.count);
  else if (posted)
    posted = fill_bit_table(&listing, rule);
  wsp_arena_free(&scratch);
  return posted;
}

/* A patterns rule has no bound on its blocks at which it holds, so its table's bound is 0. */
bool wsp_post_patterns(wsp_search *search, const wsp_rule *rule) {
  wsp_propagator *table = new_table(search, rule, 0, rule->bound);
  if (!table)
    return false;
  for (int tuple = 0; tuple < rule->bound; tuple++) {
    const int *labels = WSP_ROW(rule->patterns, tuple, rule->size);
    for (int p = 0; p < rule->size; p++)
      for (int q = p + 1; q < rule->size; q++)
        if (labels[p] == labels[q])
          join_in_tuples(table, p, q, tuple, tuple + 1);
    if (!wsp_tick(search->context, (int64_t)rule->size * rule->size))
      return false;
  }
  return true;
}
