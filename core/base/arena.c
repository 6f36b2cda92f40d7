#include "base/arena.h"

#include <limits.h>
#include <string.h>

struct wsp_chunk {
  wsp_chunk *previous;
  size_t size;
};

/* Test builds give each allocation a chunk of its own, so that sanitizers see every overrun and
 * fault injection reaches every caller. */
#ifdef WSP_TESTING
enum { CHUNK_SIZE = 0, ALIGNMENT = 8 };
#else
enum { CHUNK_SIZE = 16384, ALIGNMENT = 32 };
#endif

static char *align_up(char *address) {
  return address + (-(uintptr_t)address & (ALIGNMENT - 1));
}

bool wsp_memory_fits(wsp_context *context, size_t size) {
  return (size <= context->memory_limit && context->memory_used <= context->memory_limit - size) ||
         wsp_fail(context, WSP_MEMORY_LIMIT,
                  "memory limit reached before an answer was found; raise memory_mb");
}

static char *add_chunk(wsp_arena *arena, size_t payload) {
  wsp_context *context = arena->context;
  size_t size = payload + sizeof(wsp_chunk) + ALIGNMENT - 8;
  if (!wsp_memory_fits(context, size))
    return NULL;
  wsp_chunk *chunk = context->host.allocate(context->host.data, size);
  if (!chunk) {
    wsp_fail(context, WSP_NO_MEMORY, "out of memory");
    return NULL;
  }
  *chunk = (wsp_chunk){arena->chunks, size};
  arena->chunks = chunk;
  context->memory_used += size;
  context->memory_peak = WSP_MAX(context->memory_peak, context->memory_used);
  return align_up((char *)(chunk + 1));
}

static char *reserve_bytes(wsp_arena *arena, size_t count, size_t size) {
  size_t bytes;
  if (!wsp_ok(arena->context))
    return NULL;
  if (__builtin_mul_overflow(count, size, &bytes) || bytes > SIZE_MAX / 2)
    bytes = SIZE_MAX / 2;
  if (bytes + 1 > CHUNK_SIZE / 4)
    return add_chunk(arena, bytes);
  /* Only what may be read as vectors needs their alignment. */
  char *start = arena->next;
  if (start)
    start = bytes >= ALIGNMENT ? align_up(start) : start + (-(uintptr_t)start & 7);
  if (!start || arena->end - start < (ptrdiff_t)bytes) {
    start = add_chunk(arena, CHUNK_SIZE);
    if (!start)
      return NULL;
    arena->end = start + CHUNK_SIZE;
  }
  arena->next = start + bytes;
  return start;
}

void *wsp_alloc(wsp_arena *arena, size_t count, size_t size) {
  char *memory = reserve_bytes(arena, count, size);
  return memory ? memset(memory, 0, count * size) : NULL;
}

void *wsp_copy(wsp_arena *arena, const void *source, size_t count, size_t size) {
  char *memory = reserve_bytes(arena, count, size);
  return memory && count ? memcpy(memory, source, count * size) : memory;
}

bool wsp_grow(wsp_arena *arena, void *items, int *capacity, size_t size) {
  return wsp_grow_to(arena, items, capacity, size, *capacity ? 2 * (int64_t)*capacity : 8);
}

bool wsp_grow_to(wsp_arena *arena, void *items, int *capacity, size_t size, int64_t larger) {
  if (larger <= *capacity)
    return true;
  if (larger > INT_MAX)
    return wsp_fail(arena->context, WSP_NO_MEMORY, "out of memory");
  void *old, *moved = reserve_bytes(arena, (size_t)larger, size);
  if (!moved)
    return false;
  memcpy(&old, items, sizeof old);
  if (*capacity)
    memcpy(moved, old, (size_t)*capacity * size);
  memcpy(items, &moved, sizeof moved);
  *capacity = (int)larger;
  return true;
}

void wsp_arena_rewind(wsp_arena *arena, const wsp_arena *mark) {
  wsp_context *context = arena->context;
  while (arena->chunks != mark->chunks) {
    wsp_chunk *chunk = arena->chunks;
    arena->chunks = chunk->previous;
    context->memory_used -= chunk->size;
    context->host.release(context->host.data, chunk);
  }
  *arena = *mark;
}

void wsp_arena_free(wsp_arena *arena) {
  wsp_arena empty = wsp_arena_on(arena->context);
  wsp_arena_rewind(arena, &empty);
}
