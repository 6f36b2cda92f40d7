#include "read/ids.h"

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
  uint64_t *slots = WSP_NEW(ids->arena, uint64_t, count);
  if (!slots)
    return false;
  for (size_t i = 0; ids->slots && i <= ids->slot_mask; i++) {
    size_t at = ids->slots[i] >> 32 & (count - 1);
    while (ids->slots[i] && slots[at])
      at = (at + 1) & (count - 1);
    slots[at] |= ids->slots[i];
  }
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

/* The next character in lower case, for ASCII and the Latin, Greek and Cyrillic alphabets. */
static unsigned next_folded(const char **text, size_t *length) {
  const unsigned char *bytes = (const unsigned char *)*text;
  bool two = *length >= 2 && (bytes[0] & 0xE0) == 0xC0;
  unsigned code = two ? (bytes[0] & 0x1FU) << 6 | (bytes[1] & 0x3FU) : bytes[0];
  *text += 1 + two;
  *length -= 1 + (size_t)two;
  if (!two)
    return code < 0x80 ? (unsigned)wsp_lower_case((char)code) : 0x800 + code;
  if ((code >= 0xC0 && code <= 0xDE && code != 0xD7) || (code >= 0x391 && code <= 0x3AB) ||
      (code >= 0x410 && code <= 0x42F))
    return code + 0x20;
  if ((code >= 0x139 && code <= 0x148) || (code >= 0x179 && code <= 0x17E))
    return code + (code & 1);
  if (code >= 0x100 && code <= 0x177 && code != 0x138)
    return code | 1;
  return code >= 0x400 && code <= 0x40F ? code + 0x50 : code;
}

static size_t trimmed_length(wsp_id *id) {
  size_t length = (size_t)id->length;
  wsp_trim(&id->text, &length);
  return length;
}

static size_t hash_folded(wsp_id id) {
  uint64_t hash = 0;
  for (size_t length = trimmed_length(&id); length > 0;)
    hash = hash * 2053 + next_folded(&id.text, &length);
  return (size_t)wsp_mix(hash);
}

bool wsp_nearly_same(wsp_id a, wsp_id b) {
  size_t left = trimmed_length(&a), right = trimmed_length(&b);
  while (left > 0 && right > 0)
    if (next_folded(&a.text, &left) != next_folded(&b.text, &right))
      return false;
  return left == right;
}

/* Each slot holds the first of the ids that fold alike. */
static int *find_loose_slot(const wsp_ids *ids, wsp_id id) {
  size_t at = hash_folded(id) & ids->loose_mask;
  while (ids->loose_slots[at] && !wsp_nearly_same(ids->list.items[ids->loose_slots[at] - 1], id))
    at = (at + 1) & ids->loose_mask;
  return &ids->loose_slots[at];
}

const char *wsp_near_id(wsp_ids *ids, int count, wsp_id id) {
  if (!ids->loose_slots || ids->loose_count != count) {
    ids->loose_count = count;
    ids->loose_mask = ids->slot_mask;
    ids->loose_slots = WSP_NEW(ids->arena, int, ids->loose_mask + 1);
    for (int i = 0; ids->loose_slots && i < count; i++) {
      int *slot = find_loose_slot(ids, ids->list.items[i]);
      *slot = *slot ? *slot : i + 1;
    }
  }
  int found = ids->loose_slots ? *find_loose_slot(ids, id) - 1 : -1;
  return found >= 0 && !wsp_same_id(ids->list.items[found], id) ? ids->list.items[found].text
                                                                : NULL;
}
