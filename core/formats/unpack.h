/* Reads bytes that may be compressed, piece by piece, so that a large file need not fit in memory.
 */
#ifndef WSP_UNPACK_H
#define WSP_UNPACK_H

#include "base/arena.h"

/* WSP_DEFLATE is raw deflate, as in a member of a zip file. It has no checksum of its own. */
typedef enum { WSP_NOT_PACKED, WSP_GZIP, WSP_DEFLATE } wsp_packing;

/* Any stretch of a file may unpack to the allowance plus so many times its size. Event logs reach
 * 50 times, or 250 if all their cases are alike; one repeated byte reaches 1,030. */
enum {
  WSP_MAX_UNPACK_RATIO = 400,
  WSP_UNPACK_ALLOWANCE_MB = 8,
  WSP_MAX_UNPACKED_GB = 8,
  WSP_PIECE_SIZE = 65536
};

typedef struct wsp_source wsp_source;

bool wsp_is_gzip(const unsigned char *bytes, size_t size);

/* The bytes must outlive the source. All its memory is the arena's and is taken here, so nothing
 * needs closing, and the arena may be rewound to any later mark. NULL on failure. */
wsp_source *wsp_open_source(wsp_arena *arena, const unsigned char *bytes, size_t size,
                            wsp_packing packing);

/* Gives the next piece, which lasts until the next call. All but the last have WSP_PIECE_SIZE
 * bytes, and none is empty. False at the end, and on failure. Only the end confirms the checksum.
 */
bool wsp_next_piece(wsp_source *source, const unsigned char **piece, size_t *size);

/* All of it at once in the arena, with a zero byte after it. NULL on failure. */
const unsigned char *wsp_unpack_whole(wsp_arena *arena, const unsigned char *bytes, size_t size,
                                      wsp_packing packing, size_t *unpacked_size);

#endif
