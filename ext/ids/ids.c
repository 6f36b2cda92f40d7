#include "ids/ids.h"

#include <string.h>

WSP_INLINE uint32_t hash_id(wsp_id id) {
  uint64_t hash = (uint64_t)id.length << 56, word;
  for (int at = 0; at + 8 < id.length; at += 8) {
    memcpy(&word, id.text + at, 8);
    hash = wsp_mix(hash ^ word);
  }
  return (uint32_t)(wsp_mix(hash + (id.length ? wsp_id_ending(id) : 0)) >> 32);
}

WSP_INLINE uint64_t *find_slot(const wsp_ids *ids, wsp_id id, uint32_t hash) {
  size_t at = hash & ids->slot_mask;
  for (; ids->slots[at]; at = (at + 1) & ids->slot_mask)
    if (ids->slots[at] >> 32 == hash &&
        wsp_same_id(ids->list.items[(uint32_t)ids->slots[at] - 1], id))
      break;
  return &ids->slots[at];
}

/* In a large table each probe misses the cache and costs more than SQLite's reading of the row. But
 * rights usually come in the order that the users did, so the next is among the next few. */
enum { LARGE_SET = 1 << 15, LOOK_AHEAD = 32 };

int wsp_find_id(wsp_ids *ids, wsp_id id) {
  uint32_t hash = hash_id(id);
  for (int at = ids->cursor; at < ids->arrival_count && at < ids->cursor + LOOK_AHEAD; at++) {
    if (ids->arrivals[at].hash == hash &&
        wsp_same_id(ids->list.items[ids->arrivals[at].number], id)) {
      ids->cursor = at;
      return ids->arrivals[at].number;
    }
  }
  int number = ids->slots ? (int)(uint32_t)*find_slot(ids, id, hash) - 1 : -1;
  if (number >= 0 && number < ids->arrival_count)
    ids->cursor = ids->arrival_of[number];
  return number;
}

bool wsp_remember_arrivals(wsp_ids *ids, const int *old_numbers) {
  int count = ids->list.count;
  if (count < LARGE_SET)
    return true;
  ids->arrival_of = WSP_COPY(ids->arena, int, old_numbers, count);
  ids->arrivals = WSP_NEW(ids->arena, wsp_arrival, count);
  if (!ids->arrivals)
    return false;
  for (int number = 0; number < count; number++)
    ids->arrivals[old_numbers[number]] = (wsp_arrival){hash_id(ids->list.items[number]), number};
  ids->arrival_count = count;
  return true;
}

static bool grow_slots(wsp_ids *ids) {
  size_t count = ids->slots ? (ids->slot_mask < 4096 ? 4 : 2) * (ids->slot_mask + 1) : 64;
  uint64_t *slots = wsp_rehash(ids->arena, ids->slots, ids->slot_mask + 1, count);
  if (!slots)
    return false;
  ids->slots = slots;
  ids->slot_mask = count - 1;
  return true;
}

int wsp_add_id(wsp_ids *ids, wsp_id id) {
  if (2 * (size_t)ids->list.count >= ids->slot_mask && !grow_slots(ids))
    return -1;
  uint32_t hash = hash_id(id);
  uint64_t *slot = find_slot(ids, id, hash);
  if (!*slot) {
    wsp_id copy = wsp_copy_id(ids->arena, id);
    if (!copy.text || !WSP_PUSH(ids->arena, &ids->list, copy))
      return -1;
    *slot = (uint64_t)hash << 32 | (uint64_t)ids->list.count;
  }
  /* Stored both ways, it is returned as the integer, whichever row came first. */
  int number = (int)(uint32_t)*slot - 1;
  ids->list.items[number].integer |= id.integer;
  return number;
}
