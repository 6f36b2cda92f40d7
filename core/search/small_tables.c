#include "search/small_tables.h"
#include "search/post.h"

WSP_DISPATCH(static, bool, propagate_small_table, (wsp_search * search, wsp_propagator *table),
             (search, table)) {
  if (!wsp_small_live(*table->state))
    return false;
  WSP_EACH_IN_WORD(pair, wsp_forced_pairs(avx2, search->small_masks, *table->state), 0) {
    if (!wsp_merge_pair(search, table, pair.at))
      return false;
  }
  return true;
}

static const wsp_handler small_table_handler = {.propagate = propagate_small_table};

/* Numbers the partitions that extend `parts`, from `tuple` on. Returns the next number. */
static int number_partitions(wsp_small_masks *masks, unsigned *parts, int next, int used,
                             uint64_t joins, int tuple) {
  if (next == WSP_SMALL_SIZE) {
    masks->with_parts[used] |= wsp_bit(tuple);
    WSP_EACH_IN_WORD(pair, joins, 0) {
      masks->together[pair.at] |= wsp_bit(tuple);
    }
    return tuple + 1;
  }
  for (int i = 0; i <= used; i++) {
    uint64_t added = (uint64_t)parts[i] << wsp_first_pair(next);
    parts[i] ^= 1U << next;
    tuple = number_partitions(masks, parts, next + 1, WSP_MAX(used, i + 1), joins | added, tuple);
    parts[i] ^= 1U << next;
  }
  return tuple;
}

/* Each set's masks follow from those of the set without its highest position. */
static const wsp_small_masks *new_small_masks(wsp_arena *arena) {
  wsp_small_masks *masks = WSP_NEW(arena, wsp_small_masks, 1);
  if (!masks)
    return NULL;
  number_partitions(masks, (unsigned[WSP_SMALL_SIZE]){0}, 0, 0, 0, 0);
  uint64_t all_heads = wsp_low_bits(WSP_SMALL_SIZE) << WSP_SMALL_HEADS_AT;
  for (int p = 0; p < WSP_SMALL_SIZE; p++) {
    masks->parting[p][0] = ~(uint64_t)0;
    for (int q = 0; q < p; q++) {
      masks->with[p][q] = masks->with[q][p] = masks->together[wsp_pair_number(p, q)];
      masks->separate[wsp_pair_number(p, q)] = ~masks->with[p][q];
    }
  }
  for (int high = 0; high < WSP_SMALL_SIZE; high++) {
    for (unsigned rest = 0; rest < 1U << high; rest++) {
      unsigned set = rest | 1U << high;
      masks->pairs_within[set] = masks->pairs_within[rest] | rest << wsp_first_pair(high);
      masks->joining[set] = ~(uint64_t)0;
      if (rest) {
        uint64_t heads = all_heads & ~wsp_bit(WSP_SMALL_HEADS_AT + high);
        uint64_t joined = masks->with[high][wsp_lowest(rest)];
        masks->joining[set] = masks->joining[rest] & (joined | heads);
      }
      for (int p = 0; p < WSP_SMALL_SIZE; p++)
        masks->alone[set][p] = masks->parting[p][set] =
            masks->parting[p][rest] & ~masks->with[p][high];
    }
  }
  return masks;
}

/* The partitions into `bound` parts that can each be one block. */
static uint64_t possible_partitions(const wsp_search *search, int size, int bound) {
  const wsp_small_masks *masks = search->small_masks;
  uint64_t live = masks->with_parts[bound + WSP_SMALL_SIZE - size];
  for (int spare = size; spare < WSP_SMALL_SIZE; spare++)
    live &= masks->parting[spare][WSP_SMALL_SETS - 1];
  for (int last = 1; last < size; last++) {
    for (unsigned rest = 1; rest < 1U << last; rest++) {
      unsigned part = rest | 1U << last;
      if (live & masks->joining[part] &&
          !wsp_part_can_merge(search, search->second_list, part, last))
        live &= ~masks->joining[part];
    }
  }
  return live;
}

bool wsp_post_small_table(wsp_search *search, const wsp_rule *rule, int size) {
  if (!search->small_masks && !(search->small_masks = new_small_masks(search->arena)))
    return false;
  wsp_propagator *table = wsp_attach(search, rule, &small_table_handler, rule->bound, 1);
  int *padded = WSP_NEW(search->arena, int, WSP_SMALL_SIZE);
  if (!padded || !wsp_enrol_table(search, table, WSP_SMALL_TABLE))
    return false;
  for (int p = 0; p < size; p++)
    padded[p] = table->steps[p];
  table->steps = padded;
  *table->state = possible_partitions(search, size, rule->bound) | wsp_low_bits(size)
                                                                       << WSP_SMALL_HEADS_AT;
  return true;
}
