#include "iterative/patterns.h"

#include "base/slots.h"

#include <string.h>

enum { PAGE_BITS = 10, MOST_PATTERNS = 1 << 30 };

/* A step's label is at most its own number. */
static int label_bits(int step) {
  return 32 - __builtin_clz((unsigned)step | 1);
}

static size_t pattern_size(const wsp_pattern_set *set) {
  return sizeof(wsp_pattern) + (size_t)set->words * sizeof(uint64_t);
}

wsp_pattern *wsp_pattern_at(const wsp_pattern_set *set, int number) {
  size_t offset = (size_t)(number & ((1 << PAGE_BITS) - 1)) * pattern_size(set);
  return (void *)(set->pages.items[number >> PAGE_BITS] + offset);
}

static wsp_pattern *append_pattern(wsp_pattern_set *set) {
  if (set->count == MOST_PATTERNS)
    wsp_fail(set->arena->context, WSP_MEMORY_LIMIT,
             "memory limit reached: the iterative engine holds at most %d patterns", MOST_PATTERNS);
  if (set->count >> PAGE_BITS == set->pages.count) {
    char *page = wsp_alloc(set->arena, 1 << PAGE_BITS, pattern_size(set));
    if (!page || !WSP_PUSH(set->arena, &set->pages, page))
      return NULL;
  }
  return wsp_pattern_at(set, set->count++);
}

static bool resize_slots(wsp_pattern_set *set, size_t count) {
  wsp_arena arena = wsp_arena_on(set->arena->context);
  uint64_t *slots = wsp_rehash(&arena, set->slots, set->slot_mask + 1, count);
  if (!slots)
    return false;
  wsp_arena_free(&set->slot_arena);
  set->slot_arena = arena;
  set->slots = slots;
  set->slot_mask = count - 1;
  return true;
}

bool wsp_patterns_init(wsp_pattern_set *set, wsp_arena *arena, int step_count) {
  *set = (wsp_pattern_set){.arena = arena, .words = 1, .slot_arena = wsp_arena_on(arena->context)};
  for (int step = 0, used = 0; step < step_count; used += label_bits(step++)) {
    if (used + label_bits(step) > 64) {
      set->words++;
      used = 0;
    }
    set->word_of[step] = (unsigned char)(set->words - 1);
    set->shift_of[step] = (unsigned char)used;
  }
  WSP_ASSERT(set->words <= WSP_PATTERN_WORDS);
  return resize_slots(set, 1024) && append_pattern(set);
}

void wsp_patterns_free(wsp_pattern_set *set) {
  wsp_arena_free(&set->slot_arena);
}

int wsp_pattern_blocks(const wsp_pattern_set *set, const wsp_pattern *pattern, uint64_t *blocks) {
  int count = 0;
  unsigned char rank[WSP_ITERATIVE_STEPS] = {0};
  WSP_EACH_IN_WORD(step, pattern->assigned, 0) {
    uint64_t word = pattern->labels[set->word_of[step.at]];
    int first = (int)(word >> set->shift_of[step.at] & wsp_low_bits(label_bits(step.at)));
    WSP_ASSERT(first <= step.at && (pattern->assigned & wsp_bit(first)));
    if (first == step.at) {
      rank[first] = (unsigned char)count;
      blocks[count++] = 0;
    }
    blocks[rank[first]] |= wsp_bit(step.at);
  }
  return count;
}

bool wsp_patterns_extend(wsp_pattern_set *set, int parent, uint64_t block, int user) {
  const wsp_pattern *old = wsp_pattern_at(set, parent);
  WSP_ASSERT(parent < set->count && !(old->assigned & block));
  uint64_t labels[WSP_PATTERN_WORDS], assigned = old->assigned | block, hash = assigned;
  size_t size = (size_t)set->words * sizeof *labels;
  memcpy(labels, old->labels, size);
  WSP_EACH_IN_WORD(step, block, 0) {
    labels[set->word_of[step.at]] |= (uint64_t)wsp_lowest(block) << set->shift_of[step.at];
  }
  for (int w = 0; w < set->words; w++)
    hash = wsp_mix(hash) ^ labels[w];
  hash = wsp_mix(hash) >> 32;
  size_t at = hash & set->slot_mask;
  for (; set->slots[at]; at = (at + 1) & set->slot_mask) {
    if (set->slots[at] >> 32 != hash)
      continue;
    const wsp_pattern *other = wsp_pattern_at(set, (int)(set->slots[at] & UINT32_MAX) - 1);
    if (other->assigned == assigned && memcmp(other->labels, labels, size) == 0)
      return true;
  }
  wsp_pattern *added = append_pattern(set);
  if (!added)
    return false;
  added->assigned = assigned;
  added->parent = parent;
  added->user = user;
  memcpy(added->labels, labels, size);
  set->slots[at] = hash << 32 | (uint64_t)set->count;
  return (size_t)set->count < set->slot_mask / 4 * 3 || resize_slots(set, 2 * (set->slot_mask + 1));
}
