/* Memory that is freed all at once, so that no error path has anything to undo. */
#ifndef WSP_ARENA_H
#define WSP_ARENA_H

#include "base/context.h"

typedef struct wsp_chunk wsp_chunk;

typedef struct {
  wsp_context *context;
  wsp_chunk *chunks;
  char *next, *end; /* the free part of the current chunk */
} wsp_arena;

static inline wsp_arena wsp_arena_on(wsp_context *context) {
  return (wsp_arena){context, NULL, NULL, NULL};
}

/* Zeroed memory, counted against the context's limit. NULL once the context has failed, so a run of
 * allocations needs only its last one checked. */
void *wsp_alloc(wsp_arena *arena, size_t count, size_t size);
void *wsp_copy(wsp_arena *arena, const void *source, size_t count, size_t size);

#define WSP_NEW(arena, type, count) ((type *)wsp_alloc(arena, (size_t)(count), sizeof(type)))
#define WSP_COPY(arena, type, source, count)                                                       \
  ((type *)wsp_copy(arena, source, (size_t)(count), sizeof(type)))

/* Whether that many more bytes are within the limit. If not, the context fails. */
bool wsp_memory_fits(wsp_context *context, size_t size);

/* A copy of the arena struct is a mark: this frees all that was allocated since. */
void wsp_arena_rewind(wsp_arena *arena, const wsp_arena *mark);
void wsp_arena_free(wsp_arena *arena);

/* A growing array; all zero is an empty one. */
#define WSP_LIST(type)                                                                             \
  struct {                                                                                         \
    type *items; /* NOLINT(bugprone-macro-parentheses): a type cannot be bracketed */              \
    int count, capacity;                                                                           \
  }

typedef WSP_LIST(int) wsp_ints;

/* Loops over a list, with `item` pointing to each in turn. The list must not grow meanwhile. */
/* NOLINTBEGIN(bugprone-macro-parentheses): `item` is declared, and cannot be bracketed */
#define WSP_EACH(item, list)                                                                       \
  for (__typeof__(*(list)->items) const *item = (list)->items;                                     \
       item && item < (list)->items + (list)->count; item++)
/* NOLINTEND(bugprone-macro-parentheses) */

/* Doubles a list; `items` is the address of its pointer. */
bool wsp_grow(wsp_arena *arena, void *items, int *capacity, size_t size);

/* The same, to `larger` items at once, if it has fewer. */
bool wsp_grow_to(wsp_arena *arena, void *items, int *capacity, size_t size, int64_t larger);

#define WSP_RESERVE(arena, list, count)                                                            \
  ((count) <= (list)->capacity ||                                                                  \
   wsp_grow_to(arena, &(list)->items, &(list)->capacity, sizeof *(list)->items, count))

/* Appends a value; false on failure. */
#define WSP_PUSH(arena, list, ...)                                                                 \
  (((list)->count < (list)->capacity ||                                                            \
    wsp_grow(arena, &(list)->items, &(list)->capacity, sizeof *(list)->items)) &&                  \
   ((list)->items[(list)->count] = (__VA_ARGS__), (list)->count++, true))

#endif
