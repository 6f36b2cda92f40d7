/* Sizes and checksums come from the central directory alone. A writer that streams leaves them out
 * of a member's own header, and puts them in a data descriptor that need not be read. */
#include "formats/zip.h"

#include "base/text.h"

#include <string.h>

/* The fixed sizes of the records. */
enum { ZIP_LOCAL_HEADER = 30, ZIP_ENTRY = 46, ZIP_END = 22, ZIP64_END = 56, ZIP64_LOCATOR = 20 };
enum { ZIP_STORED = 0, ZIP_DEFLATED = 8, ZIP_ENCRYPTED_FLAG = 1, ZIP64_FIELD = 1 };
enum { ZIP_LONGEST_COMMENT = 65535 };

typedef struct {
  uint64_t offset, count;
} zip_directory;

bool wsp_is_zip(const unsigned char *bytes, size_t size) {
  return size >= 4 && (memcmp(bytes, "PK\3\4", 4) == 0 || memcmp(bytes, "PK\5\6", 4) == 0);
}

static uint64_t little_endian(const unsigned char *bytes, int width) {
  uint64_t number = 0;
  while (width-- > 0)
    number = number << 8 | bytes[width];
  return number;
}

static bool zip_is_damaged(const wsp_zip *zip, const char *reason) {
  return wsp_fail(zip->context, WSP_INVALID,
                  "the workbook or archive is damaged or cut short: %s; pass the whole file as a "
                  "blob, or save the sheet as CSV",
                  reason);
}

static bool zip_holds(const wsp_zip *zip, uint64_t offset, uint64_t size) {
  return offset <= zip->size && size <= zip->size - offset;
}

/* NULL unless a whole record with that signature is there. */
static const unsigned char *zip_record(const wsp_zip *zip, uint64_t offset, size_t size,
                                       const char *signature) {
  if (!zip_holds(zip, offset, size) || memcmp(zip->bytes + offset, signature, 4) != 0)
    return NULL;
  return zip->bytes + offset;
}

/* A comment may hold the signature too, so the record must lead to a directory. */
static bool read_zip_end(const wsp_zip *zip, size_t offset, zip_directory *directory) {
  const unsigned char *end = zip_record(zip, offset, ZIP_END, "PK\5\6");
  if (!end || !zip_holds(zip, offset + ZIP_END, little_endian(end + 20, 2)))
    return false;
  *directory = (zip_directory){little_endian(end + 16, 4), little_endian(end + 10, 2)};
  const unsigned char *locator =
      zip_record(zip, (uint64_t)offset - ZIP64_LOCATOR, ZIP64_LOCATOR, "PK\6\7");
  if (locator && (end = zip_record(zip, little_endian(locator + 8, 8), ZIP64_END, "PK\6\6")))
    *directory = (zip_directory){little_endian(end + 48, 8), little_endian(end + 32, 8)};
  if (!directory->count)
    return offset == 0;
  return zip_record(zip, directory->offset, ZIP_ENTRY, "PK\1\2") != NULL;
}

static bool find_zip_directory(const wsp_zip *zip, zip_directory *directory) {
  size_t farthest = WSP_MIN(zip->size, (size_t)ZIP_END + ZIP_LONGEST_COMMENT);
  for (size_t back = ZIP_END; back <= farthest; back++)
    if (read_zip_end(zip, zip->size - back, directory))
      return true;
  return zip_is_damaged(zip, "it has no directory");
}

/* The zip64 field has only those numbers that are all ones in the entry, in this order. */
static void widen_member(wsp_zip_member *member, const unsigned char *extra, size_t size) {
  uint64_t *numbers[] = {&member->size, &member->packed_size, &member->offset};
  while (size >= 4) {
    size_t end = 4 + (size_t)little_endian(extra + 2, 2), at = 4;
    if (end > size)
      return;
    for (int i = 0; i < WSP_COUNT_OF(numbers) && little_endian(extra, 2) == ZIP64_FIELD; i++)
      if (*numbers[i] == UINT32_MAX && at + 8 <= end) {
        *numbers[i] = little_endian(extra + at, 8);
        at += 8;
      }
    extra += end;
    size -= end;
  }
}

/* Moves `offset` on to the next entry. */
static bool read_zip_entry(wsp_arena *arena, wsp_zip *zip, uint64_t *offset) {
  const unsigned char *entry = zip_record(zip, *offset, ZIP_ENTRY, "PK\1\2");
  if (!entry)
    return zip_is_damaged(zip, "its directory ends early");
  size_t name_size = (size_t)little_endian(entry + 28, 2);
  size_t extra_size = (size_t)little_endian(entry + 30, 2);
  if (!zip_holds(zip, *offset + ZIP_ENTRY, name_size + extra_size))
    return zip_is_damaged(zip, "its directory ends early");
  *offset += ZIP_ENTRY + name_size + extra_size + little_endian(entry + 32, 2);
  char *name = WSP_NEW(arena, char, name_size + 1);
  if (!name)
    return false;
  memcpy(name, entry + ZIP_ENTRY, name_size);
  for (char *slash = name; (slash = strchr(slash, '\\'));) /* as some Windows programs write it */
    *slash = '/';
  wsp_zip_member member = {.name = name + (*name == '/'),
                           .flags = (unsigned)little_endian(entry + 8, 2),
                           .method = (unsigned)little_endian(entry + 10, 2),
                           .checksum = (uint32_t)little_endian(entry + 16, 4),
                           .packed_size = little_endian(entry + 20, 4),
                           .size = little_endian(entry + 24, 4),
                           .offset = little_endian(entry + 42, 4)};
  widen_member(&member, entry + ZIP_ENTRY + name_size, extra_size);
  return WSP_PUSH(arena, &zip->members, member) &&
         wsp_tick(zip->context, 100 + (int64_t)(name_size + extra_size));
}

/* Our own, since a build without zlib still reads stored members. */
static void fill_crc_table(uint32_t table[256]) {
  for (uint32_t byte = 0; byte < 256; byte++) {
    uint32_t crc = byte;
    for (int bit = 0; bit < 8; bit++)
      crc = crc & 1 ? crc >> 1 ^ 0xEDB88320U : crc >> 1;
    table[byte] = crc;
  }
}

bool wsp_open_zip(wsp_arena *arena, const unsigned char *bytes, size_t size, wsp_zip *zip) {
  *zip = (wsp_zip){.context = arena->context, .bytes = bytes, .size = size};
  fill_crc_table(zip->crc_table);
  zip_directory directory = {0};
  if (!find_zip_directory(zip, &directory))
    return false;
  for (uint64_t i = 0; i < directory.count; i++)
    if (!read_zip_entry(arena, zip, &directory.offset))
      return false;
  return true;
}

const wsp_zip_member *wsp_find_member(const wsp_zip *zip, const char *name) {
  const wsp_zip_member *found = NULL;
  WSP_EACH(member, &zip->members) {
    size_t same = 0;
    while (name[same] && wsp_lower_case(name[same]) == wsp_lower_case(member->name[same]))
      same++;
    if (!wsp_tick(zip->context, 5 + (int64_t)same))
      return NULL;
    if (name[same] || member->name[same])
      continue;
    if (found) { /* programs differ in which one they show */
      zip_is_damaged(zip, "two of its parts have one name");
      return NULL;
    }
    found = member;
  }
  return found;
}

static bool may_unpack_member(wsp_zip *zip, const wsp_zip_member *member) {
  if (member->flags & ZIP_ENCRYPTED_FLAG)
    return wsp_fail(zip->context, WSP_INVALID,
                    "the workbook is encrypted; save it without a password");
  if (member->method != ZIP_STORED && member->method != ZIP_DEFLATED)
    return wsp_fail(zip->context, WSP_INVALID,
                    "the workbook is compressed by method %u, and not by deflate; save it again "
                    "from a spreadsheet",
                    member->method);
  if (member->size > ((uint64_t)WSP_MAX_UNZIPPED_GB << 30) - zip->unpacked)
    return wsp_fail(zip->context, WSP_INVALID,
                    "the workbook unpacks to more than %d GB; save the sheet as CSV",
                    WSP_MAX_UNZIPPED_GB);
  zip->unpacked += member->size;
  return zip->unpacked <= ((uint64_t)WSP_UNPACK_ALLOWANCE_MB << 20) +
                              (uint64_t)WSP_MAX_UNPACK_RATIO * zip->size ||
         wsp_fail(zip->context, WSP_INVALID,
                  "the workbook unpacks to more than %d times its size; if you trust it, save the "
                  "sheet as CSV",
                  WSP_MAX_UNPACK_RATIO);
}

static wsp_source *member_source(wsp_arena *arena, const wsp_zip *zip,
                                 const wsp_zip_member *member) {
  const unsigned char *header = zip_record(zip, member->offset, ZIP_LOCAL_HEADER, "PK\3\4");
  uint64_t start = member->offset + ZIP_LOCAL_HEADER;
  if (header)
    start += little_endian(header + 26, 2) + little_endian(header + 28, 2);
  if (!header || !zip_holds(zip, start, member->packed_size)) {
    zip_is_damaged(zip, "a part is not where its directory says");
    return NULL;
  }
  return wsp_open_source(arena, zip->bytes + start, (size_t)member->packed_size,
                         member->method == ZIP_STORED ? WSP_NOT_PACKED : WSP_DEFLATE);
}

static bool confirm_member(const wsp_zip *zip, const wsp_zip_member *member) {
  wsp_arena scratch = wsp_arena_on(zip->context);
  wsp_source *source = member_source(&scratch, zip, member);
  uint32_t crc = UINT32_MAX;
  uint64_t total = 0;
  const unsigned char *piece;
  size_t size;
  while (source && total <= member->size && wsp_next_piece(source, &piece, &size)) {
    for (size_t i = 0; i < size; i++)
      crc = zip->crc_table[(crc ^ piece[i]) & 0xFF] ^ crc >> 8;
    total += size;
    wsp_tick(zip->context, 2 * (int64_t)size);
  }
  wsp_arena_free(&scratch);
  if (total != member->size || ~crc != member->checksum)
    return zip_is_damaged(zip, "a part has the wrong size or checksum");
  return wsp_ok(zip->context);
}

wsp_source *wsp_open_member(wsp_arena *arena, wsp_zip *zip, const wsp_zip_member *member) {
  if (!may_unpack_member(zip, member) || !confirm_member(zip, member))
    return NULL;
  return member_source(arena, zip, member);
}
