/* Workbooks. Few random bytes have a zip file's checksums, so most inputs change a sound one. The
 * first byte says how: the rest goes into one of its parts, chooses pieces of its sheet, or
 * overwrites its directory. */
#include "harness.h"

#include <string.h>

enum { SHEET = 5, PARTS };

/* The input goes between `before` and `after`. */
static const struct {
  const char *name, *before, *after;
} parts[PARTS] = {{"_rels/.rels", "<Relationships>",
                   "<Relationship Id='a' Type='/officeDocument' Target='x/b'/></Relationships>"},
                  {"x/b", "<workbook>", "<sheets><sheet name='A' r:id='a'/></sheets></workbook>"},
                  {"x/_rels/b.rels", "<Relationships>",
                   "<Relationship Id='a' Type='/worksheet' Target='../w'/><Relationship Id='b' "
                   "Type='/styles' Target='/f'/>"
                   "<Relationship Id='c' Type='/sharedStrings' Target='s'/></Relationships>"},
                  {"x/s", "<sst><si><t>Name</t></si><si><r><t>", "x</t></r></si></sst>"},
                  {"f", "<styleSheet><numFmts><numFmt numFmtId='164' formatCode='",
                   "00'/></numFmts><cellXfs><xf/><xf numFmtId='164'/><xf numFmtId='22'/><xf "
                   "numFmtId='46'/></cellXfs></styleSheet>"},
                  {"w",
                   "<worksheet><sheetData><row><c t='s'><v>0</v></c><c "
                   "s='1'><v>7</v></c></row><row><c s='2'><v>46450.5</v></c>"
                   "<c t='s'><v>1</v></c></row>",
                   "</worksheet>"}};

static const char *const cells[] = {"</row><row>",
                                    "</row><row r='%d%d'>",
                                    "</row><row hidden='%d'>",
                                    "<c/>",
                                    "<c t='s'><v>%d</v></c>",
                                    "<c t='b'><v>%d</v></c>",
                                    "<c r='C%d'><v>1</v></c>",
                                    "<c r='XFD%d'><v>1</v></c>",
                                    "<c s='1'><v>%de%d</v></c>",
                                    "<c s='2'><v>%d.99999999e%d</v></c>",
                                    "<c s='3'><v>%d5e-%d</v></c>",
                                    "<c><f/><v>-%d.99999999999999%d9</v></c>",
                                    "<c t='d'><v>2027-03-0%dT0%d:00</v></c>",
                                    "<c><is><t>#_xD8%d%d__xDC00_,\"</t></is></c>"};

static void put_number(sqlite3_str *out, uint64_t number, int width) {
  for (int i = 0; i < width; i++)
    sqlite3_str_appendchar(out, 1, (char)(number >> 8 * i));
}

static uint32_t checksum(const char *bytes, int size) {
  uint32_t crc = UINT32_MAX;
  for (int i = 0; i < size; i++) {
    crc ^= (unsigned char)bytes[i];
    for (int bit = 0; bit < 8; bit++)
      crc = crc >> 1 ^ (0xEDB88320U & -(crc & 1));
  }
  return ~crc;
}

static void add_member(sqlite3_str *zip, sqlite3_str *directory, const char *name,
                       sqlite3_str *content) {
  int size = sqlite3_str_length(content);
  sqlite3_str_appendall(directory, "PK\1\2");
  sqlite3_str_appendchar(directory, 12, 0);
  put_number(directory, checksum(sqlite3_str_value(content), size), 4);
  put_number(directory, (uint64_t)size, 4);
  put_number(directory, (uint64_t)size, 4);
  put_number(directory, strlen(name), 2);
  sqlite3_str_appendchar(directory, 12, 0);
  put_number(directory, (uint64_t)sqlite3_str_length(zip), 4);
  sqlite3_str_appendall(directory, name);
  sqlite3_str_appendall(zip, "PK\3\4");
  sqlite3_str_appendchar(zip, 26, 0);
  sqlite3_str_append(zip, sqlite3_str_value(content), size);
}

static sqlite3_str *build_workbook(int changed, const char *text, int size) {
  sqlite3_str *zip = sqlite3_str_new(NULL), *directory = sqlite3_str_new(NULL);
  for (int part = 0; part < PARTS; part++) {
    sqlite3_str *content = sqlite3_str_new(NULL);
    sqlite3_str_appendall(content, parts[part].before);
    if (part == changed)
      sqlite3_str_append(content, text, size);
    else if (part == SHEET)
      sqlite3_str_appendall(content, "</sheetData>");
    sqlite3_str_appendall(content, parts[part].after);
    add_member(zip, directory, parts[part].name, content);
    sqlite3_free(sqlite3_str_finish(content));
  }
  int start = sqlite3_str_length(zip);
  sqlite3_str_append(zip, sqlite3_str_value(directory), sqlite3_str_length(directory));
  sqlite3_str_appendall(zip, "PK\5\6");
  sqlite3_str_appendchar(zip, 6, 0);
  put_number(zip, PARTS, 6);
  put_number(zip, (uint64_t)start, 6);
  sqlite3_free(sqlite3_str_finish(directory));
  return zip;
}

static const char import[] = "SELECT wsp_import('w', ?1, '{\"replace\":true}')";

/* Frees the file. */
static int import_workbook(sqlite3 *db, sqlite3_str *zip) {
  int rows = fuzz_run(db, import, (const uint8_t *)sqlite3_str_value(zip),
                      (size_t)sqlite3_str_length(zip));
  sqlite3_free(sqlite3_str_finish(zip));
  return rows;
}

static void import_pieces(sqlite3 *db, const uint8_t *data, size_t size) {
  sqlite3_str *sheet = sqlite3_str_new(NULL);
  size_t at = 0;
  sqlite3_str_appendall(sheet, "<row>");
  for (; at + 1 < size && data[at] < 200; at += 2)
    sqlite3_str_appendf(sheet, cells[data[at] % (sizeof cells / sizeof *cells)], data[at + 1] % 10,
                        data[at + 1] / 10 % 10);
  sqlite3_str_appendall(sheet, "</row></sheetData><mergeCells>");
  for (; at + 1 < size; at += 2) {
    int column = 'A' + data[at] % 4, row = 1 + data[at] / 4 % 8;
    sqlite3_str_appendf(sheet, "<mergeCell ref='%c%d:%c%d'/>", column, row,
                        column + data[at + 1] % 4, row + data[at + 1] / 4 % 4);
  }
  sqlite3_str_appendall(sheet, "</mergeCells>");
  import_workbook(db, build_workbook(SHEET, sqlite3_str_value(sheet), sqlite3_str_length(sheet)));
  sqlite3_free(sqlite3_str_finish(sheet));
}

/* The directory is in the last few hundred bytes. */
static void import_with_changed_records(sqlite3 *db, const uint8_t *data, size_t size) {
  sqlite3_str *zip = build_workbook(PARTS, "", 0);
  for (size_t at = 0; at + 1 < size && at < 16; at += 2)
    sqlite3_str_value(zip)[sqlite3_str_length(zip) - 1 - data[at]] = (char)data[at + 1];
  int rows = import_workbook(db, zip);
  fuzz_require(db, size > 1 || rows == 1 || rows == FUZZ_TOO_SLOW);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  if (!size)
    return 0;
  sqlite3 *db = fuzz_open();
  int way = data[0] % 8;
  if (data[0] == 'P')
    fuzz_run(db, import, data, size);
  else if (way < PARTS)
    import_workbook(db, build_workbook(way, (const char *)data + 1, (int)size - 1));
  else if (way == PARTS)
    import_pieces(db, data + 1, size - 1);
  else
    import_with_changed_records(db, data + 1, size - 1);
  fuzz_close(db);
  return 0;
}
