/* Chooses the pair of blocks to branch on.
 *
 * A refutation is short when each decision, yes or no, brings several tables close to failing. So:
 * - A table is *tight* by the merges it still needs per tuple it has left. In a wide table the
 *   tuples grow so fast with the merges that those count twice.
 * - A pair scores the tightness of each table that holds it, by the share of that table's tuples
 *   that join it, and more than in proportion. Keeping such a pair apart kills many tuples.
 * - A block's *heat* adds up the tightness of its tables, more so for those that have failed
 *   lately. Merging hot blocks tightens all of them at once.
 * - A merge that loses many users rules out further merges, which decides among close pairs.
 * Only tables and pairs within reach of the best are looked at closely; the rest almost never win.
 *
 * Trying both branches of the best few pairs halves the nodes but triples the time, and near the
 * root alone it gains nothing.
 */
#include "search/bit_tables.h"
#include "search/explore.h"
#include "search/small_tables.h"
#include "search/tuple_lists.h"

/* A table's conflicts count against this many that every table is credited with. */
enum { CREDITED_CONFLICTS = 8 };

/* The shares of the best that are within reach. */
#define CLOSE_TIGHTNESS 0.4F
#define CLOSE_PROMISE 0.5F
#define CLOSE_MERIT 0.8F

/* The open tables so far. */
typedef struct {
  wsp_propagator **tables;
  int count;
  float tightest, most_urgent;
} table_survey;

/* For up to 362 steps every pair has a slot of its own. Beyond, sharing one only blurs a score. */
WSP_INLINE int slot_of(const wsp_search *search, unsigned a, unsigned b) {
  unsigned high = WSP_MAX(b, a), low = a ^ b ^ high;
  return (int)(high * (high - 1) / 2 + low) & search->pair_mask;
}

/* Adds to the heat of the table's blocks, and notes them. A position that is no head gets the spare
 * block past the last step, which saves a branch. */
WSP_INLINE void survey_table(const wsp_search *search, table_survey *survey, wsp_propagator *table,
                             uint64_t heads, int tuples, int size, float bump) {
  float per_tuple = 1 / (float)tuples, merges = (float)(wsp_popcount(heads) - table->bound);
  float tightness = (size > WSP_SMALL_SIZE ? merges : 1) * merges * per_tuple;
  float heat = tightness * merges * (table->weight + (float)CREDITED_CONFLICTS * bump);
  float urgency = (table->weight + bump) * per_tuple;
  table->per_tuple = per_tuple;
  table->tightness = tightness;
  survey->tightest = WSP_MAX(tightness, survey->tightest);
  survey->most_urgent = WSP_MAX(urgency, survey->most_urgent);
  survey->tables[survey->count++] = table;
  const int *steps = table->steps;
  int *blocks = table->head_blocks;
  uint64_t spare = (uint64_t)search->step_count;
  WSP_UNROLL
  for (int p = 0; p < size; p++) {
    uint64_t block = search->root[steps[p]];
    block = heads >> p & 1 ? block : spare;
    blocks[p] = (int)block;
    search->heat[block] += heat;
  }
}

WSP_INLINE table_survey survey_tables(wsp_search *search) {
  table_survey survey = {.tables = search->table_list};
  float bump = search->bump;
  for (int w = 0; w < search->table_words; w++) {
    wsp_propagator *first = &search->propagators[64 * (size_t)w];
    WSP_EACH_IN_WORD(index, search->active[w] & search->small_tables[w], 0) {
      uint64_t state = *first[index.at].state;
      survey_table(search, &survey, &first[index.at], state >> WSP_SMALL_HEADS_AT,
                   wsp_popcount(wsp_small_live(state)), WSP_SMALL_SIZE, bump);
    }
    WSP_EACH_IN_WORD(index, search->active[w] & search->tables[w] & ~search->small_tables[w], 0) {
      wsp_propagator *table = &first[index.at];
      int tuples = table->form == WSP_TUPLE_LIST ? (int)table->state[WSP_LIST_LIVE]
                                                 : wsp_count_tuples(table, table->tuple_words);
      survey_table(search, &survey, table, *table->state, tuples, table->size, bump);
    }
  }
  search->heat[search->step_count] = 0;
  return survey;
}

/* The product of the heats of the table's two hottest blocks. */
WSP_INLINE float peak_heat(const wsp_search *search, const wsp_propagator *table, int size) {
  float first = search->heat[table->head_blocks[0]], second = 0;
  WSP_UNROLL
  for (int p = 1; p < size; p++) {
    float heat = search->heat[table->head_blocks[p]], lower = WSP_MIN(heat, first);
    second = WSP_MAX(lower, second);
    first = WSP_MAX(heat, first);
  }
  return first * second;
}

/* Adds to the score of a pair that `joined` tuples join, and lists it after `count` others. */
WSP_INLINE int score_pair(wsp_search *search, const wsp_propagator *table, wsp_positions pair,
                          int joined, int count) {
  int a = table->head_blocks[pair.low], b = table->head_blocks[pair.high];
  int slot = slot_of(search, a, b);
  float share = table->per_tuple * (float)joined;
  search->pair_scores[slot] += table->tightness * share * (1 + 3 * share);
  wsp_scored_pair *listed = &search->scored_pairs[count];
  listed->a = (uint16_t)a;
  listed->b = (uint16_t)b;
  listed->slot = slot;
  return count + 1;
}

WSP_INLINE int score_small_table(bool avx2, wsp_search *search, const wsp_propagator *table,
                                 int count) {
  const wsp_small_masks *masks = search->small_masks;
  uint64_t state = *table->state;
  unsigned open = masks->pairs_within[state >> WSP_SMALL_HEADS_AT] &
                  ~wsp_sets_missing(avx2, masks->together, WSP_SMALL_PAIRS, state);
  WSP_EACH_IN_WORD(pair, open, 0) {
    count = score_pair(search, table, wsp_positions_of(pair.at),
                       wsp_popcount(state & masks->together[pair.at]), count);
  }
  return count;
}

WSP_INLINE int score_tuple_list(wsp_search *search, const wsp_propagator *table, int count) {
  uint64_t open = table->state[WSP_LIST_ALLOWED] & table->state[WSP_LIST_OF_HEADS];
  int joined[64] = {0};
  wsp_count_joins(table, open, joined);
  WSP_EACH_IN_WORD(pair, open, 0) {
    count = score_pair(search, table, wsp_positions_of(pair.at), joined[pair.at], count);
  }
  return count;
}

WSP_INLINE int score_bit_table(wsp_search *search, const wsp_propagator *table, int count,
                               int words, int size) {
  WSP_EACH_IN_WORD(q, *table->state, 0) {
    WSP_EACH_IN_WORD(p, q.rest & (q.rest - 1), 0) {
      int joined = 0, at = wsp_pair_at(words, size, p.at, q.at);
      for (int i = wsp_nonzero_words(table, words) - 1; i >= 0; i--) {
        int word = wsp_nonzero_word(table, words, i);
        joined += wsp_popcount(wsp_live(table)[word] & wsp_together(table, words, size, word)[at]);
      }
      wsp_positions pair = {(uint8_t)q.at, (uint8_t)p.at};
      if (joined)
        count = score_pair(search, table, pair, joined, count);
    }
  }
  return count;
}

/* Moves the tables that are nearly as tight as the tightest to the front, and returns how many. */
WSP_INLINE int front_tight_tables(table_survey survey) {
  int tight = 0;
  float least = survey.tightest * CLOSE_TIGHTNESS;
  for (int i = 0; i < survey.count; i++) {
    wsp_propagator *table = survey.tables[i];
    survey.tables[i] = survey.tables[tight];
    survey.tables[tight] = table;
    tight += table->tightness >= least;
  }
  return tight;
}

/* Likewise for those with nearly the best promise of a good pair. */
WSP_INLINE int front_promising_tables(const wsp_search *search, wsp_propagator **tables,
                                      int count) {
  float top = 0;
  for (int i = 0; i < count; i++) {
    wsp_propagator *table = tables[i];
    float peak = table->form == WSP_SMALL_TABLE ? peak_heat(search, table, WSP_SMALL_SIZE)
                                                : peak_heat(search, table, table->size);
    table->promise = table->tightness * peak;
    top = WSP_MAX(table->promise, top);
  }
  int promising = 0;
  float least = top * CLOSE_PROMISE;
  for (int i = 0; i < count; i++) {
    wsp_propagator *table = tables[i];
    tables[i] = tables[promising];
    tables[promising] = table;
    promising += table->promise >= least;
  }
  return promising;
}

/* Returns how many pairs it has listed. */
WSP_INLINE int score_tables(bool avx2, wsp_search *search, wsp_propagator *const *tables,
                            int count) {
  int pairs = 0;
  for (int i = 0; i < count; i++) {
    const wsp_propagator *table = tables[i];
    if (table->form == WSP_SMALL_TABLE)
      pairs = score_small_table(avx2, search, table, pairs);
    else if (table->form == WSP_TUPLE_LIST)
      pairs = score_tuple_list(search, table, pairs);
    else
      pairs = WSP_BY_SHAPE(table, score_bit_table, search, table, pairs);
  }
  return pairs;
}

WSP_INLINE double full_merit(const wsp_search *search, wsp_scored_pair pair, int user_words) {
  const uint64_t *of_a = wsp_users(search, pair.a), *of_b = wsp_users(search, pair.b);
  int common = 1;
  WSP_UNROLL
  for (int w = 0; w < user_words; w++)
    common += wsp_popcount(of_a[w] & of_b[w]);
  double before = (double)wsp_user_count(search, pair.a) * wsp_user_count(search, pair.b);
  return (double)pair.merit * pair.merit * before / common;
}

WSP_INLINE void pick_pair(wsp_search *search, int count, wsp_choice *choice) {
  wsp_scored_pair *pairs = search->scored_pairs;
  float top = 0;
  for (int i = 0; i < count; i++) {
    float *score = &search->pair_scores[pairs[i].slot];
    float merit = *score * search->heat[pairs[i].a] * search->heat[pairs[i].b];
    pairs[i].merit = merit;
    top = WSP_MAX(merit, top);
    *score = 0;
  }
  int close = 0, winner = 0;
  for (int i = 0; i < count; i++) {
    pairs[close] = pairs[i];
    close += pairs[i].merit >= top * CLOSE_MERIT;
  }
  double best = -1;
  for (int i = 0; i < close; i++) {
    double merit = WSP_BY_USER_WORDS(search, full_merit, search, pairs[i]);
    winner = merit > best ? i : winner;
    best = WSP_MAX(merit, best);
  }
  *choice = (wsp_choice){WSP_CHOOSE_PAIR, pairs[winner].a, pairs[winner].b, 0};
}

WSP_DISPATCH(extern, float, wsp_propose_pair, (wsp_search * search, wsp_choice *choice),
             (search, choice)) {
  table_survey survey = survey_tables(search);
  if (survey.count == 0)
    return 0;
  int promising = front_promising_tables(search, survey.tables, front_tight_tables(survey));
  int pairs = score_tables(avx2, search, survey.tables, promising);
  /* A patterns rule can be open with no pair to propose; then every table is asked. */
  if (pairs == 0)
    pairs = score_tables(avx2, search, survey.tables, survey.count);
  if (pairs)
    pick_pair(search, pairs, choice);
  for (int step = 0; step < search->step_count; step++)
    search->heat[step] = 0;
  return pairs ? survey.most_urgent : 0;
}
