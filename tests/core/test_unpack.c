#include "fixture.h"
#include "formats/unpack.h"

#include <string.h>

static const char SHEET[] = "step,user\npay,Kim\npay,Lee\npay,Kim\n";
/* As `gzip -9n` packs it. */
static const unsigned char PACKED_SHEET[] = {
    0x1f, 0x8b, 0x08, 0x00, 0x00, 0x00, 0x00, 0x00, 0x02, 0x03, 0x2b, 0x2e, 0x49, 0x2d, 0xd0,
    0x29, 0x2d, 0x4e, 0x2d, 0xe2, 0x2a, 0x48, 0xac, 0xd4, 0xf1, 0xce, 0xcc, 0x05, 0xd3, 0x3e,
    0xa9, 0xa9, 0x70, 0x3e, 0x00, 0xa6, 0x0f, 0x27, 0x40, 0x22, 0x00, 0x00, 0x00};
enum {
  SHEET_SIZE = sizeof SHEET - 1,
  PACKED_SIZE = sizeof PACKED_SHEET,
  HEADER_SIZE = 10,
  TRAILER_SIZE = 8,
  LONGEST_MATCH = 258
};

typedef struct {
  unsigned char *bytes;
  size_t bits;
} bit_writer;

static void forget_failure(wsp_arena *arena) {
  arena->context->status = WSP_OK;
}

static void skip_without_zlib(wsp_arena *arena) {
  if (wsp_open_source(arena, PACKED_SHEET, PACKED_SIZE, WSP_GZIP))
    return;
  assert_non_null(strstr(arena->context->message, "made without zlib"));
  print_message("This build has no zlib.\n");
  skip();
}

/* Lowest bit first. */
static void put_bits(bit_writer *writer, unsigned value, int count) {
  for (int i = 0; i < count; i++, writer->bits++)
    writer->bytes[writer->bits / 8] |= (unsigned char)((value >> i & 1) << writer->bits % 8);
}

/* Raw deflate (RFC 1951) for one zero byte and then `matches` copies of the 258 bytes before. Each
 * copy takes `length_bits` + 1 bits, so 1 gives deflate's greatest ratio, and 5 gives 344. */
static size_t deflate_zeros(wsp_arena *arena, size_t matches, int length_bits,
                            const unsigned char **bytes) {
  bit_writer writer = {WSP_NEW(arena, unsigned char, matches + 300), 0};
  assert_non_null(writer.bytes);
  put_bits(&writer, 5, 3);         /* the last block, with codes of its own */
  put_bits(&writer, 286 - 257, 5); /* so many literals and lengths */
  put_bits(&writer, 0, 5);         /* one distance */
  put_bits(&writer, 19 - 4, 4);
  for (int i = 0; i < 19; i++) /* each code's length is given in four bits, with no repeats */
    put_bits(&writer, i < 3 ? 0 : 4, 3);
  /* Codes of 1, 2, ... bits, with the longest twice, are complete. Symbol 285 is the copy. */
  int lengths[287] = {[286] = 1};
  for (int bits = 1; bits < length_bits; bits++)
    lengths[bits] = bits;
  lengths[0] = lengths[256] = length_bits + 1;
  lengths[285] = length_bits;
  for (int symbol = 0; symbol < WSP_COUNT_OF(lengths); symbol++)
    for (int bit = 3; bit >= 0; bit--)
      put_bits(&writer, (unsigned)lengths[symbol] >> bit, 1);
  put_bits(&writer, (1U << length_bits) - 1, length_bits + 1);
  for (size_t i = 0; i < matches; i++)
    put_bits(&writer, (1U << (length_bits - 1)) - 1, length_bits + 1);
  put_bits(&writer, ~0U, length_bits + 1);
  *bytes = writer.bytes;
  return (writer.bits + 7) / 8;
}

/* Returns how much came out, and asserts that only the last piece was short. */
static size_t read_to_end(wsp_source *source) {
  const unsigned char *piece;
  size_t total = 0, size;
  assert_non_null(source);
  while (wsp_next_piece(source, &piece, &size)) {
    assert_int_equal(total % WSP_PIECE_SIZE, 0);
    assert_in_range(size, 1, WSP_PIECE_SIZE);
    total += size;
  }
  assert_false(wsp_next_piece(source, &piece, &size));
  return total;
}

static void assert_sheets(wsp_arena *arena, const unsigned char *bytes, size_t size,
                          wsp_packing packing, size_t count) {
  size_t total = 0;
  const unsigned char *whole = wsp_unpack_whole(arena, bytes, size, packing, &total);
  assert_non_null(whole);
  assert_int_equal(total, count * SHEET_SIZE);
  for (size_t i = 0; i < count; i++)
    assert_memory_equal(whole + i * SHEET_SIZE, SHEET, SHEET_SIZE);
  assert_int_equal(whole[total], 0);
  assert_int_equal(read_to_end(wsp_open_source(arena, bytes, size, packing)), total);
  assert_true(wsp_ok(arena->context));
}

static void assert_refused(wsp_arena *arena, const unsigned char *bytes, size_t size,
                           wsp_packing packing, const char *words) {
  size_t total;
  assert_null(wsp_unpack_whole(arena, bytes, size, packing, &total));
  assert_int_equal(arena->context->status, WSP_INVALID);
  assert_non_null(strstr(arena->context->message, words));
  forget_failure(arena);
}

/* `count` copies of the bytes, and then room for `spare` more. */
static unsigned char *repeated(wsp_arena *arena, const void *bytes, size_t size, size_t count,
                               size_t spare) {
  unsigned char *copies = WSP_NEW(arena, unsigned char, size *count + spare);
  assert_non_null(copies);
  for (size_t i = 0; i < count; i++)
    memcpy(copies + i * size, bytes, size);
  return copies;
}

static void gzip_is_known_by_two_bytes(void **state) {
  (void)state;
  assert_true(wsp_is_gzip(PACKED_SHEET, 2));
  assert_false(wsp_is_gzip(PACKED_SHEET, 1));
  assert_false(wsp_is_gzip(NULL, 0));
  assert_false(wsp_is_gzip((const unsigned char *)SHEET, SHEET_SIZE));
}

static void plain_bytes_come_as_they_are(void **state) {
  const size_t counts[] = {0, 1, 5000, WSP_PIECE_SIZE / 2};
  for (int i = 0; i < WSP_COUNT_OF(counts); i++)
    assert_sheets(*state, repeated(*state, SHEET, SHEET_SIZE, counts[i], 0), counts[i] * SHEET_SIZE,
                  WSP_NOT_PACKED, counts[i]);
  assert_sheets(*state, NULL, 0, WSP_NOT_PACKED, 0);
}

static void members_are_joined_and_padding_is_ignored(void **state) {
  skip_without_zlib(*state);
  const size_t counts[] = {1, 2, 5000, WSP_PIECE_SIZE / 2};
  for (int i = 0; i < WSP_COUNT_OF(counts); i++) {
    const unsigned char *bytes = repeated(*state, PACKED_SHEET, PACKED_SIZE, counts[i], 512);
    assert_sheets(*state, bytes, counts[i] * PACKED_SIZE, WSP_GZIP, counts[i]);
    assert_sheets(*state, bytes, counts[i] * PACKED_SIZE + 512, WSP_GZIP, counts[i]);
  }
}

static void raw_deflate_has_no_wrapper(void **state) {
  skip_without_zlib(*state);
  const unsigned char *raw = PACKED_SHEET + HEADER_SIZE;
  size_t size = PACKED_SIZE - HEADER_SIZE - TRAILER_SIZE;
  assert_sheets(*state, raw, size, WSP_DEFLATE, 1);
  assert_refused(*state, raw, size - 1, WSP_DEFLATE, "cut short");
  assert_refused(*state, raw, size + 1, WSP_DEFLATE, "follows its end");
  assert_refused(*state, raw, size, WSP_GZIP, "damaged");
  const unsigned char copies_from_before_the_start[] = {0x03, 0x02, 0x00};
  assert_refused(*state, copies_from_before_the_start, 3, WSP_DEFLATE, "too far back");
}

static void a_cut_anywhere_is_noticed(void **state) {
  skip_without_zlib(*state);
  const unsigned char *twice = repeated(*state, PACKED_SHEET, PACKED_SIZE, 2, 0);
  for (size_t size = 0; size < 2 * (size_t)PACKED_SIZE; size++)
    if (size != PACKED_SIZE)
      assert_refused(*state, twice, size, WSP_GZIP,
                     size == PACKED_SIZE + 1 ? "follows its end" : "cut short");
}

static void damage_is_noticed(void **state) {
  skip_without_zlib(*state);
  unsigned char *bytes = repeated(*state, PACKED_SHEET, PACKED_SIZE, 1, 3);
  for (int i = HEADER_SIZE; i < PACKED_SIZE; i++) {
    bytes[i] ^= 1;
    assert_refused(*state, bytes, PACKED_SIZE, WSP_GZIP,
                   i < PACKED_SIZE - TRAILER_SIZE ? "the compressed file is" : " check");
    bytes[i] ^= 1;
  }
  bytes[PACKED_SIZE + 2] = 'x';
  assert_refused(*state, bytes, PACKED_SIZE + 3, WSP_GZIP, "follows its end, at byte 46");
}

static void a_bomb_is_refused_early(void **state) {
  wsp_arena *arena = *state;
  skip_without_zlib(arena);
  const unsigned char *bytes;
  size_t size = deflate_zeros(arena, 1000000, 1, &bytes);
  size_t total = read_to_end(wsp_open_source(arena, bytes, size, WSP_DEFLATE));
  assert_in_range(total >> 20, WSP_UNPACK_ALLOWANCE_MB, 2 * WSP_UNPACK_ALLOWANCE_MB);
  assert_non_null(strstr(arena->context->message, "unpack it first"));
  forget_failure(arena);
  assert_refused(arena, bytes, size, WSP_DEFLATE, "more than 400 times");
  assert_true(arena->context->memory_peak < 2000000);
}

static void a_bomb_behind_noise_is_refused_as_early(void **state) {
  wsp_arena *arena = *state;
  skip_without_zlib(arena);
  enum { STORED_HEADER = 5, STORED_BLOCK = STORED_HEADER + 0xffff, NOISE = 10 * STORED_BLOCK };
  static const unsigned char stored[STORED_BLOCK] = {0x00, 0xff, 0xff};
  const unsigned char *bomb;
  size_t size = deflate_zeros(arena, 1000000, 1, &bomb);
  unsigned char *bytes = repeated(arena, stored, STORED_BLOCK, NOISE / STORED_BLOCK, size);
  memcpy(bytes + NOISE, bomb, size);
  size_t total = read_to_end(wsp_open_source(arena, bytes, NOISE + size, WSP_DEFLATE));
  assert_in_range(total >> 20, WSP_UNPACK_ALLOWANCE_MB, 2 * WSP_UNPACK_ALLOWANCE_MB);
  assert_non_null(strstr(arena->context->message, "more than 400 times"));
}

static void what_is_small_or_within_the_ratio_passes(void **state) {
  wsp_arena *arena = *state;
  skip_without_zlib(arena);
  const struct {
    size_t matches;
    int length_bits;
  } cases[] = {{30000, 1}, {400000, 5}};
  for (int i = 0; i < WSP_COUNT_OF(cases); i++) {
    const unsigned char *bytes;
    size_t size = deflate_zeros(arena, cases[i].matches, cases[i].length_bits, &bytes);
    assert_int_equal(read_to_end(wsp_open_source(arena, bytes, size, WSP_DEFLATE)),
                     1 + cases[i].matches * LONGEST_MATCH);
    assert_true(wsp_ok(arena->context));
  }
}

static void the_whole_takes_only_its_size_and_keeps_to_the_limit(void **state) {
  wsp_arena *arena = *state;
  skip_without_zlib(arena);
  const unsigned char *bytes;
  size_t size = deflate_zeros(arena, 10000, 1, &bytes), total;
  wsp_set_limits(arena->context, 0, 3);
  assert_non_null(wsp_unpack_whole(arena, bytes, size, WSP_DEFLATE, &total));
  assert_null(wsp_unpack_whole(arena, bytes, size, WSP_DEFLATE, &total));
  assert_int_equal(arena->context->status, WSP_MEMORY_LIMIT);
}

static void reading_allocates_nothing(void **state) {
  wsp_arena *arena = *state;
  skip_without_zlib(arena);
  const unsigned char *bytes = repeated(arena, PACKED_SHEET, PACKED_SIZE, 5000, 0);
  wsp_source *source = wsp_open_source(arena, bytes, 5000 * (size_t)PACKED_SIZE, WSP_GZIP);
  size_t used = arena->context->memory_used;
  assert_int_equal(read_to_end(source), 5000 * SHEET_SIZE);
  assert_int_equal(arena->context->memory_used, used);
}

static void memory_may_run_out_anywhere(void **state) {
  wsp_arena *arena = *state;
  skip_without_zlib(arena);
  size_t total;
  arena->context->memory_limit = arena->context->memory_used;
  while (!wsp_unpack_whole(arena, PACKED_SHEET, PACKED_SIZE, WSP_GZIP, &total)) {
    assert_int_equal(arena->context->status, WSP_MEMORY_LIMIT);
    forget_failure(arena);
    arena->context->memory_limit += 100;
  }
  assert_int_equal(total, SHEET_SIZE);
}

static bool interrupt_at_third_poll(void *polls) {
  return ++*(int *)polls >= 3;
}

static void input_that_gives_nothing_can_be_interrupted(void **state) {
  wsp_arena *arena = *state;
  skip_without_zlib(arena);
  const unsigned char empty_block[] = {0x00, 0x00, 0x00, 0xff, 0xff};
  const unsigned char *bytes = repeated(arena, empty_block, sizeof empty_block, 100000, 0);
  int polls = 0;
  arena->context->host.interrupted = interrupt_at_third_poll;
  arena->context->host.data = &polls;
  read_to_end(wsp_open_source(arena, bytes, 100000 * sizeof empty_block, WSP_DEFLATE));
  assert_int_equal(arena->context->status, WSP_INTERRUPTED);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      ARENA_TEST(gzip_is_known_by_two_bytes),
      ARENA_TEST(plain_bytes_come_as_they_are),
      ARENA_TEST(members_are_joined_and_padding_is_ignored),
      ARENA_TEST(raw_deflate_has_no_wrapper),
      ARENA_TEST(a_cut_anywhere_is_noticed),
      ARENA_TEST(damage_is_noticed),
      ARENA_TEST(a_bomb_is_refused_early),
      ARENA_TEST(a_bomb_behind_noise_is_refused_as_early),
      ARENA_TEST(what_is_small_or_within_the_ratio_passes),
      ARENA_TEST(the_whole_takes_only_its_size_and_keeps_to_the_limit),
      ARENA_TEST(reading_allocates_nothing),
      ARENA_TEST(memory_may_run_out_anywhere),
      ARENA_TEST(input_that_gives_nothing_can_be_interrupted),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
