/* The members of a zip file that is held in memory. */
#ifndef WSP_ZIP_H
#define WSP_ZIP_H

#include "formats/unpack.h"

/* Of all that is read from one file. The ratio of unpack.h holds for that sum too. */
enum { WSP_MAX_UNZIPPED_GB = 2 };

typedef struct {
  const char *name;
  unsigned flags, method;
  uint32_t checksum;
  uint64_t size, packed_size, offset;
} wsp_zip_member;

typedef struct {
  wsp_context *context;
  const unsigned char *bytes;
  size_t size;
  WSP_LIST(wsp_zip_member) members;
  uint64_t unpacked;
  uint32_t crc_table[256];
} wsp_zip;

bool wsp_is_zip(const unsigned char *bytes, size_t size);

/* Reads the directory. The bytes must outlive the result. */
bool wsp_open_zip(wsp_arena *arena, const unsigned char *bytes, size_t size, wsp_zip *zip);

/* In any letter case. NULL if there is none; two of that name are a failure. */
const wsp_zip_member *wsp_find_member(const wsp_zip *zip, const char *name);

/* Confirms the size and the checksum first, so the reader may stop early. NULL on failure. */
wsp_source *wsp_open_member(wsp_arena *arena, wsp_zip *zip, const wsp_zip_member *member);

#endif
