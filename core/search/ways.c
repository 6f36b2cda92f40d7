/* Lists the ways of an at-most or a patterns rule. */
#include "search/ways.h"
#include "search/post.h"

#include <string.h>

/* Past these, listing costs more than it saves and the clique bound serves instead. */
enum { MAX_LISTED_BLOCKS = 12, MAX_WAYS = 1 << 15, MAX_WAY_BYTES = 24 << 20 };
enum { MAX_TRIES = 8 * MAX_WAYS };
/* Up to this, the ways fit in one word. */
enum { ALWAYS_LISTED_BLOCKS = 5 };

typedef struct {
  wsp_search *search;
  const int *blocks;
  int size, bound;
  signed char *outcomes; /* per set of positions: 1, -1, or 0 if not known */
  unsigned parts[MAX_LISTED_BLOCKS];
  int count;
  int steps_left;        /* before it gives up */
  wsp_propagator *table; /* NULL while counting */
} lister;

/* Whether the part's blocks can be one, given that they can without the block at `last`. */
static bool judge_part(const lister *walk, unsigned part, int last) {
  const wsp_search *search = walk->search;
  int block = walk->blocks[last];
  WSP_EACH_IN_WORD(p, part, 0) {
    if (wsp_are_apart(search, block, walk->blocks[p.at]))
      return false;
  }
  for (int w = 0; w < search->user_words; w++) {
    uint64_t common = ~(uint64_t)0;
    WSP_EACH_IN_WORD(p, part, 0) {
      common &= wsp_users(search, walk->blocks[p.at])[w];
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

/* Notes that those ways join the two positions. */
static void join_ways(const wsp_propagator *table, int p, int q, int from, int to) {
  int words = table->way_words, size = table->size;
  add_range(table->together + wsp_pair_at(words, size, p, q), (size_t)(size * (size - 1) / 2), from,
            to);
  if (words == 1)
    table->together[q * size + p] = table->together[p * size + q];
}

/* Puts position `next` in each part in turn. The ways below one placement are consecutive, so a
 * pair is marked once for all of them. The depth is at most MAX_LISTED_BLOCKS. */
static void place(lister *walk, int next, int used) {
  if (next == walk->size) {
    walk->count++;
    return;
  }
  for (int i = 0; i < used && walk->steps_left > 0; i++) {
    unsigned old = walk->parts[i], part = old | 1U << next;
    walk->steps_left--;
    if (!walk->outcomes[part])
      walk->outcomes[part] = judge_part(walk, part, next) ? 1 : -1;
    if (walk->outcomes[part] < 0)
      continue;
    int first = walk->count;
    walk->parts[i] = part;
    place(walk, next + 1, used);
    walk->parts[i] = old;
    if (!walk->table)
      continue;
    WSP_EACH_IN_WORD(p, old, 0) {
      join_ways(walk->table, p.at, next, first, walk->count);
    }
  }
  if (used < walk->bound) {
    walk->parts[used] = 1U << next;
    place(walk, next + 1, used + 1);
  }
}

/* Attaches a table with all `count` ways live and no pair marked yet. */
static wsp_propagator *new_table(wsp_search *search, const wsp_rule *rule, int bound, int count) {
  int words = WSP_MAX(wsp_words_for(count), 1);
  wsp_propagator *table =
      wsp_attach(search, rule, &wsp_table_handler, bound, 2 + words + rule->size);
  if (!table)
    return NULL;
  int size = table->size;
  size_t sets = (size_t)words * (size_t)(words == 1 ? size * size : size * (size - 1) / 2);
  table->way_words = words;
  table->busy = WSP_NEW(search->arena, int, words);
  table->together = WSP_NEW(search->arena, uint64_t, sets);
  if (!table->together)
    return NULL;
  search->way_bytes += sets * sizeof(uint64_t);
  table->state[0] = wsp_low_bits(size);
  add_range(wsp_live(table), 1, 0, count);
  *wsp_busy_count(table) = (uint64_t)words;
  for (int word = 0; word < words; word++)
    table->busy[word] = word;
  return table;
}

bool wsp_post_ways(wsp_search *search, const wsp_rule *rule) {
  int size = wsp_rule_blocks(search, rule, search->second_list);
  if (size > (search->way_bytes > MAX_WAY_BYTES ? ALWAYS_LISTED_BLOCKS : MAX_LISTED_BLOCKS))
    return false;
  signed char outcomes[1 << MAX_LISTED_BLOCKS]; /* too large to clear whole for every table */
  memset(outcomes, 0, (size_t)1 << size);
  lister walk = {search, search->second_list, size, rule->bound, outcomes, .steps_left = MAX_TRIES};
  place(&walk, 0, 0);
  if (!wsp_tick(search->context, 10 * (int64_t)(MAX_TRIES - walk.steps_left)) ||
      walk.steps_left == 0 || walk.count > MAX_WAYS)
    return false;
  walk.table = new_table(search, rule, rule->bound, walk.count);
  if (!walk.table)
    return false;
  walk.count = 0;
  walk.steps_left = MAX_TRIES;
  place(&walk, 0, 0);
  return true;
}

/* A patterns rule has no bound on its blocks at which it holds, so its table's bound is 0. */
bool wsp_post_patterns(wsp_search *search, const wsp_rule *rule) {
  wsp_propagator *table = new_table(search, rule, 0, rule->bound);
  if (!table)
    return false;
  for (int way = 0; way < rule->bound; way++) {
    const int *labels = WSP_ROW(rule->patterns, way, rule->size);
    for (int p = 0; p < rule->size; p++)
      for (int q = p + 1; q < rule->size; q++)
        if (labels[p] == labels[q])
          join_ways(table, p, q, way, way + 1);
    if (!wsp_tick(search->context, (int64_t)rule->size * rule->size))
      return false;
  }
  return true;
}
