/* Chooses the pair of blocks to branch on.
 *
 * A refutation is short when each decision, yes or no, brings several tables close to failing. So:
 * - A table is *tight* by the merges it still needs per tuple it has left. In a wide table the
 * tuples grow so fast with the merges that those count twice.
 * - A pair scores the tightness of each table that holds it, times the share of that table's tuples
 *   that join it. Keeping such a pair apart kills many tuples.
 * - A block's *heat* adds up the tightness of its tables, more so for those that have failed
 *   lately. Merging hot blocks tightens all of them at once.
 * - A merge that loses many users rules out further merges, which decides among close pairs.
 * Only tables and pairs within reach of the best are looked at closely; the rest almost never win.
 */
#include "search/explore.h"
#include "search/tables.h"

/* A table's conflicts count against this many that every table is credited with. */
enum { CREDITED_CONFLICTS = 20 };

/* For up to 362 steps every pair has a slot of its own. Beyond, sharing one only blurs a score. */
WSP_INLINE int slot_of(const wsp_search *search, unsigned a, unsigned b) {
  unsigned high = WSP_MAX(b, a), low = a ^ b ^ high;
  return (int)(high * (high - 1) / 2 + low) & search->pair_mask;
}

/* Adds to the heat of the table's blocks. Returns its tightness. */
WSP_INLINE float heat_blocks(wsp_search *search, wsp_propagator *table, int words, int size) {
  uint64_t heads = wsp_heads(table);
  table->per_tuple = 1 / (float)wsp_count_tuples(table, words);
  float merges = (float)(wsp_popcount(heads) - table->bound);
  float tightness = (size > 5 ? merges : 1) * merges * table->per_tuple;
  float heat = tightness * merges * (table->weight + (float)CREDITED_CONFLICTS * search->bump);
  WSP_UNROLL
  for (int p = 0; p < size; p++)
    search->heat[wsp_root(search, table->steps[p])] += heat * (float)(int)(heads >> p & 1);
  return tightness;
}

/* The product of the heats of the table's two hottest blocks. */
WSP_INLINE float peak_heat(wsp_search *search, const wsp_propagator *table, int words, int size) {
  (void)words;
  float first = 0, second = 0;
  WSP_UNROLL
  for (int p = 0; p < size; p++) {
    float heat =
        search->heat[wsp_root(search, table->steps[p])] * (float)(int)(wsp_heads(table) >> p & 1);
    float lower = WSP_MIN(heat, first);
    second = WSP_MAX(lower, second);
    first = WSP_MAX(heat, first);
  }
  return first * second;
}

/* Adds to the scores of the table's open pairs, and lists them. Returns the list's length. */
WSP_INLINE int score_pairs(wsp_search *search, const wsp_propagator *table, int count, int words,
                           int size) {
  float per_tuple = table->tightness * table->per_tuple;
  WSP_EACH_IN_WORD(p, wsp_heads(table), 0) {
    int a = wsp_root(search, table->steps[p.at]);
    WSP_EACH_IN_WORD(q, p.rest & (p.rest - 1), 0) {
      int b = wsp_root(search, table->steps[q.at]);
      int joined = 0, at = wsp_pair_at(words, size, p.at, q.at);
      for (int i = wsp_nonzero_words(table, words) - 1; i >= 0; i--) {
        int word = wsp_nonzero_word(table, words, i);
        joined += wsp_popcount(wsp_live(table)[word] & wsp_together(table, words, size, word)[at]);
      }
      search->pair_scores[slot_of(search, a, b)] += per_tuple * (float)joined;
      search->pair_list[count] = a << 16 | b;
      count += joined != 0;
    }
  }
  return count;
}

WSP_INLINE float user_loss(const wsp_search *search, int a, int b) {
  int of_a = 0, of_b = 0, common = 1;
  for (int w = 0; w < search->user_words; w++) {
    of_a += wsp_popcount(wsp_users(search, a)[w]);
    of_b += wsp_popcount(wsp_users(search, b)[w]);
    common += wsp_popcount(wsp_users(search, a)[w] & wsp_users(search, b)[w]);
  }
  return (float)of_a * (float)of_b / (float)common;
}

WSP_INLINE void pick_pair(wsp_search *search, int count, wsp_choice *choice) {
  float top = 0, *merits = search->pair_merits;
  for (int i = 0; i < count; i++) {
    int a = search->pair_list[i] >> 16, b = search->pair_list[i] & 0xFFFF;
    float *score = &search->pair_scores[slot_of(search, a, b)];
    merits[i] = *score * search->heat[a] * search->heat[b];
    top = WSP_MAX(merits[i], top);
    *score = 0;
  }
  double best = -1;
  for (int i = 0; i < count; i++) {
    if (merits[i] < top / 2)
      continue;
    int a = search->pair_list[i] >> 16, b = search->pair_list[i] & 0xFFFF;
    double merit = (double)merits[i] * merits[i] * user_loss(search, a, b);
    if (merit > best) {
      best = merit;
      *choice = (wsp_choice){WSP_CHOOSE_PAIR, a, b, 0};
    }
  }
}

/* Moves the tables that are nearly as tight as the tightest to the front, and returns how many. */
WSP_INLINE int front_tight_tables(const wsp_search *search, int *open, int count, float tightest) {
  int tight = 0;
  for (int i = 0; i < count; i++) {
    int index = open[i];
    open[i] = open[tight];
    open[tight] = index;
    tight += search->propagators[index].tightness >= tightest / 4;
  }
  return tight;
}

/* Scores the pairs of the tables with at least `share` of the best promise. Returns how many. */
WSP_INLINE int score_tables(wsp_search *search, const int *open, int count, float share) {
  float top = 0;
  int pairs = 0;
  for (int i = 0; i < count; i++) {
    wsp_propagator *table = &search->propagators[open[i]];
    table->promise = table->tightness * WSP_BY_SHAPE(table, peak_heat, search, table);
    top = WSP_MAX(table->promise, top);
  }
  for (int i = 0; i < count; i++) {
    const wsp_propagator *table = &search->propagators[open[i]];
    if (table->promise >= top * share)
      pairs = WSP_BY_SHAPE(table, score_pairs, search, table, pairs);
  }
  return pairs;
}

WSP_DISPATCH(extern, float, wsp_propose_pair, (wsp_search * search, wsp_choice *choice),
             (search, choice)) {
  int *open = search->table_list, count = 0;
  float most_urgent = 0, tightest = 0;
  for (int w = 0; w < search->rule_words; w++) {
    WSP_EACH_IN_WORD(index, search->active[w] & search->tables[w], w * 64) {
      wsp_propagator *table = &search->propagators[open[count++] = index.at];
      table->tightness = WSP_BY_SHAPE(table, heat_blocks, search, table);
      tightest = WSP_MAX(table->tightness, tightest);
      float urgency = (table->weight + search->bump) * table->per_tuple;
      most_urgent = WSP_MAX(urgency, most_urgent);
    }
  }
  if (count == 0)
    return 0;
  int pairs = score_tables(search, open, front_tight_tables(search, open, count, tightest), 0.25F);
  /* A patterns rule can be open with no pair to propose; then every table is asked. */
  if (pairs == 0)
    pairs = score_tables(search, open, count, 0);
  pick_pair(search, pairs, choice);
  for (int step = 0; step < search->step_count; step++)
    search->heat[step] = 0;
  return pairs ? most_urgent : 0;
}
