#include "formats/unpack.h"

#include <string.h>

#ifdef WSP_ZLIB
#define ZLIB_CONST
#include <zlib.h>
#endif

struct wsp_source {
  wsp_context *context;
  wsp_packing packing;
  const unsigned char *bytes;
  size_t size, consumed;
#ifdef WSP_ZLIB
  z_stream stream;
  unsigned char *piece;
  uint64_t unpacked;
  int64_t excess;    /* over the ratio, in the worst stretch that ends here */
  bool member_ended; /* a gzip file is a series of members, each a whole gzip file */
#endif
};

bool wsp_is_gzip(const unsigned char *bytes, size_t size) {
  return size >= 2 && bytes[0] == 0x1F && bytes[1] == 0x8B;
}

#ifndef WSP_ZLIB

static bool start_inflating(wsp_source *source, wsp_arena *arena) {
  (void)arena;
  return wsp_fail(
      source->context, WSP_INVALID,
      "this build cannot read compressed files, since it was made without zlib; unpack "
      "the file first, or install zlib's headers (zlib1g-dev on Debian) and build again");
}

static size_t inflate_piece(wsp_source *source, const unsigned char **piece) {
  (void)source, (void)piece;
  return 0;
}

#else

/* Added to the window's size, this asks zlib for gzip's header and checksum. */
enum { ZLIB_GZIP_WRAPPER = 16 };

static void *allocate_for_zlib(void *arena, unsigned count, unsigned size) {
  return wsp_alloc(arena, count, size);
}

static void leave_to_arena(void *arena, void *memory) {
  (void)arena, (void)memory;
}

static bool fail_to_inflate(wsp_source *source, int status) {
  const char *reason = source->stream.msg ? source->stream.msg : "no reason given";
  if (status == Z_MEM_ERROR)
    return wsp_fail(source->context, WSP_NO_MEMORY, "out of memory");
  if (status == Z_BUF_ERROR)
    return wsp_fail(source->context, WSP_INVALID, "the compressed file is cut short");
  if (status == Z_DATA_ERROR)
    return wsp_fail(source->context, WSP_INVALID, "the compressed file is damaged: %s", reason);
  return wsp_fail(source->context, WSP_INTERNAL, "zlib failed with status %d", status);
}

static bool start_inflating(wsp_source *source, wsp_arena *arena) {
  z_stream *stream = &source->stream;
  *stream = (z_stream){.zalloc = allocate_for_zlib, .zfree = leave_to_arena, .opaque = arena};
  source->piece = WSP_NEW(arena, unsigned char, WSP_PIECE_SIZE);
  int status = inflateInit2(stream, -MAX_WBITS);
  /* zlib would allocate its window later, when the caller may have marked the arena. A dictionary
   * makes it do so now. Only raw deflate takes one, and a reset forgets it but keeps the window. */
  if (status == Z_OK)
    status = inflateSetDictionary(stream, source->piece, 1);
  if (status == Z_OK)
    status = inflateReset2(stream, source->packing == WSP_GZIP ? MAX_WBITS + ZLIB_GZIP_WRAPPER
                                                               : -MAX_WBITS);
  return status == Z_OK || fail_to_inflate(source, status);
}

/* False if there is none. Tapes and some archivers pad a file with zeros. */
static bool start_next_member(wsp_source *source) {
  while (source->consumed < source->size && !source->bytes[source->consumed] &&
         wsp_tick(source->context, 1))
    source->consumed++;
  size_t rest = source->size - source->consumed;
  if (!rest || !wsp_ok(source->context))
    return false;
  if (source->packing != WSP_GZIP || !wsp_is_gzip(source->bytes + source->consumed, rest))
    return wsp_fail(source->context, WSP_INVALID,
                    "the compressed file is damaged: something else follows its end, at byte %llu",
                    (unsigned long long)source->consumed + 1);
  source->member_ended = false;
  int status = inflateReset(&source->stream);
  return status == Z_OK || fail_to_inflate(source, status);
}

/* A stretch below the ratio earns nothing for later, or noise could pay for a bomb behind it. */
static bool count_unpacked(wsp_source *source, size_t taken, size_t given) {
  source->consumed += taken;
  source->unpacked += given;
  source->excess += (int64_t)given - (int64_t)taken * WSP_MAX_UNPACK_RATIO;
  source->excess = WSP_MAX(source->excess, 0);
  if (source->excess > (int64_t)WSP_UNPACK_ALLOWANCE_MB << 20)
    return wsp_fail(source->context, WSP_INVALID,
                    "the compressed file unpacks to more than %d times its size, at least in part; "
                    "if you trust it, unpack it first and pass it as it is",
                    WSP_MAX_UNPACK_RATIO);
  if (source->unpacked > (uint64_t)WSP_MAX_UNPACKED_GB << 30)
    return wsp_fail(
        source->context, WSP_INVALID,
        "the compressed file unpacks to more than %d GB; unpack it first and pass it in "
        "parts",
        WSP_MAX_UNPACKED_GB);
  return true;
}

/* The input is rationed too, since any amount of it may unpack to nothing. */
static bool inflate_some(wsp_source *source) {
  z_stream *stream = &source->stream;
  size_t offered = WSP_MIN(source->size - source->consumed, (size_t)WSP_PIECE_SIZE);
  size_t room = stream->avail_out;
  stream->next_in = source->bytes + source->consumed;
  stream->avail_in = (unsigned)offered;
  int status = inflate(stream, Z_NO_FLUSH);
  if (status != Z_OK && status != Z_STREAM_END)
    return fail_to_inflate(source, status);
  size_t taken = offered - stream->avail_in, given = room - stream->avail_out;
  source->member_ended = status == Z_STREAM_END;
  return count_unpacked(source, taken, given) &&
         wsp_tick(source->context, (int64_t)(100 + 10 * taken + given));
}

static size_t inflate_piece(wsp_source *source, const unsigned char **piece) {
  z_stream *stream = &source->stream;
  *piece = stream->next_out = source->piece;
  stream->avail_out = WSP_PIECE_SIZE;
  while (stream->avail_out) {
    if (source->member_ended && !start_next_member(source))
      break;
    if (!inflate_some(source))
      break;
  }
  return WSP_PIECE_SIZE - stream->avail_out;
}

#endif

wsp_source *wsp_open_source(wsp_arena *arena, const unsigned char *bytes, size_t size,
                            wsp_packing packing) {
  wsp_source *source = WSP_NEW(arena, wsp_source, 1);
  if (!source)
    return NULL;
  *source = (wsp_source){.context = arena->context, .packing = packing, .size = size};
  source->bytes = size ? bytes : (const unsigned char *)""; /* an empty blob may be NULL */
  if (packing != WSP_NOT_PACKED && !start_inflating(source, arena))
    return NULL;
  return source;
}

bool wsp_next_piece(wsp_source *source, const unsigned char **piece, size_t *size) {
  if (!wsp_tick(source->context, 100))
    return false;
  if (source->packing == WSP_NOT_PACKED) {
    *piece = source->bytes + source->consumed;
    *size = WSP_MIN(source->size - source->consumed, (size_t)WSP_PIECE_SIZE);
    source->consumed += *size;
  } else {
    *size = inflate_piece(source, piece);
  }
  return *size > 0 && wsp_tick(source->context, (int64_t)*size / 8);
}

/* Reads to the end, and returns the size. With no `whole` to fill, it checks that one would fit. */
static size_t pour_pieces(wsp_context *context, const unsigned char *bytes, size_t size,
                          wsp_packing packing, unsigned char *whole) {
  wsp_arena scratch = wsp_arena_on(context);
  wsp_source *source = wsp_open_source(&scratch, bytes, size, packing);
  const unsigned char *piece;
  size_t total = 0, length;
  while (source && wsp_next_piece(source, &piece, &length)) {
    if (whole)
      memcpy(whole + total, piece, length);
    else if (wsp_memory_fits(context, total + length) && total + length >= SIZE_MAX / 2)
      wsp_fail(context, WSP_NO_MEMORY, "out of memory");
    total += length;
  }
  wsp_arena_free(&scratch);
  return total;
}

/* It unpacks twice, first only to measure. The size that gzip records is that of the last member
 * alone and may be false, and an arena cannot take back a buffer that has been outgrown. */
const unsigned char *wsp_unpack_whole(wsp_arena *arena, const unsigned char *bytes, size_t size,
                                      wsp_packing packing, size_t *unpacked_size) {
  size_t total = pour_pieces(arena->context, bytes, size, packing, NULL);
  unsigned char *whole = WSP_NEW(arena, unsigned char, total + 1);
  if (!whole)
    return NULL;
  *unpacked_size = pour_pieces(arena->context, bytes, size, packing, whole);
  return wsp_ok(arena->context) ? whole : NULL;
}
