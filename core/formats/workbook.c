/* Reads what a workbook's sheets share: their list, the strings and the number formats. */
#include "formats/workbook.h"

#include <string.h>

enum { MOST_TABS = 4096, MOST_FORMAT_IDS = 65536 };

/* The container of .xls, and of an .xlsx that needs a password. */
static bool is_compound_file(const unsigned char *bytes, size_t size) {
  return size >= 4 && memcmp(bytes, "\xD0\xCF\x11\xE0", 4) == 0;
}

bool wsp_looks_like_workbook(const unsigned char *bytes, size_t size) {
  return wsp_is_zip(bytes, size) || is_compound_file(bytes, size);
}

typedef struct {
  wsp_workbook *book;
  wsp_arena *arena;
  wsp_relationships relationships;
  wsp_text text;
  size_t run_start;
  WSP_LIST(const wsp_number_format *) custom; /* by id */
  wsp_ints format_ids;                        /* of each style */
} book_reading;

static const wsp_relationship *relationship_of_tab(const book_reading *reading, const char *id) {
  WSP_EACH(item, &reading->relationships) {
    if (!wsp_tick(reading->arena->context, 10) || strcmp(item->id, id) == 0)
      return item;
  }
  return NULL;
}

static bool add_tab(book_reading *reading, const wsp_xml_tag *tag) {
  wsp_context *context = reading->arena->context;
  const char *name = wsp_tag_attribute(tag, "name"), *id = wsp_tag_attribute(tag, "id"),
             *state = wsp_tag_attribute(tag, "state");
  if (reading->book->tabs.count == MOST_TABS)
    return wsp_fail(context, WSP_INVALID,
                    "the workbook has more than %d sheets; save the one that you want as CSV",
                    MOST_TABS);
  bool hidden = state && strcmp(state, "visible") != 0;
  const wsp_relationship *part = id ? relationship_of_tab(reading, id) : NULL;
  if (!part && hidden) /* a module of macros from an old file */
    return true;
  if (!name || !part)
    return wsp_workbook_damaged(context, "it lists a sheet that it does not have");
  wsp_text plain = wsp_text_in(reading->arena);
  wsp_put(&plain, name);
  wsp_undo_escapes(&plain, 0);
  wsp_tab tab = {wsp_string(&plain), strcmp(part->type, "worksheet") == 0 ? part->path : NULL,
                 hidden};
  return WSP_PUSH(reading->arena, &reading->book->tabs, tab);
}

enum { BOOK_ROOT = 1, BOOK_PROPERTIES, BOOK_CALCULATION, BOOK_TABS, BOOK_TAB };

static bool start_book_element(void *state, int element, const wsp_xml_tag *tag) {
  book_reading *reading = state;
  if (element == BOOK_PROPERTIES)
    reading->book->counts_from_1904 = wsp_tag_flag(tag, "date1904");
  else if (element == BOOK_CALCULATION)
    reading->book->uncalculated = wsp_tag_flag(tag, "fullCalcOnLoad");
  return element != BOOK_TAB || add_tab(reading, tag);
}

static bool read_tabs(book_reading *reading, const char *path) {
  static const wsp_wanted_element wanted[] = {{BOOK_ROOT, 0, "workbook"},
                                              {BOOK_PROPERTIES, BOOK_ROOT, "workbookPr"},
                                              {BOOK_CALCULATION, BOOK_ROOT, "calcPr"},
                                              {BOOK_TABS, BOOK_ROOT, "sheets"},
                                              {BOOK_TAB, BOOK_TABS, "sheet"}};
  const wsp_part_reader reader = {wanted, WSP_COUNT_OF(wanted), start_book_element,
                                  .state = reading};
  return wsp_read_part(&reading->book->package, path, &reader);
}

enum { STRINGS_ROOT = 1, STRINGS_ITEM, STRINGS_RUN, STRINGS_TEXT };

static bool start_string_element(void *state, int element, const wsp_xml_tag *tag) {
  (void)tag;
  book_reading *reading = state;
  if (element == STRINGS_ITEM)
    reading->text.length = 0;
  wsp_put(&reading->text, "");
  reading->run_start = reading->text.length;
  return true;
}

static bool end_string_element(void *state, int element) {
  book_reading *reading = state;
  if (element == STRINGS_TEXT)
    wsp_undo_escapes(&reading->text, reading->run_start);
  if (element != STRINGS_ITEM)
    return true;
  const char *text = wsp_string(&reading->text);
  size_t length = reading->text.length;
  wsp_trim(&text, &length);
  char *copy = WSP_COPY(reading->arena, char, text, length + 1);
  if (!copy)
    return false;
  copy[length] = '\0';
  reading->book->strings_size += length;
  return WSP_PUSH(reading->arena, &reading->book->strings, copy);
}

/* The text under <rPh> only says how to pronounce the rest. */
static bool read_shared_strings(book_reading *reading) {
  static const wsp_wanted_element wanted[] = {{STRINGS_ROOT, 0, "sst"},
                                              {STRINGS_ITEM, STRINGS_ROOT, "si"},
                                              {STRINGS_TEXT, STRINGS_ITEM, "t"},
                                              {STRINGS_RUN, STRINGS_ITEM, "r"},
                                              {STRINGS_TEXT, STRINGS_RUN, "t"}};
  const wsp_part_reader reader = {
      wanted,  WSP_COUNT_OF(wanted), start_string_element, end_string_element,
      reading, &reading->text,       STRINGS_TEXT};
  wsp_package *package = &reading->book->package;
  const char *path = wsp_related_part(&reading->relationships, "sharedStrings");
  /* Some writers name the part even where they need none. A cell that does need it is an error. */
  if (!path || !wsp_find_member(&package->zip, path))
    return wsp_ok(reading->arena->context);
  return wsp_read_part(package, path, &reader);
}

static bool add_custom_format(book_reading *reading, int id, const char *code) {
  if (id < 0 || id >= MOST_FORMAT_IDS || !code)
    return wsp_workbook_damaged(reading->arena->context, "a number format cannot be read");
  while (reading->custom.count <= id)
    if (!WSP_PUSH(reading->arena, &reading->custom, NULL))
      return false;
  wsp_number_format format = wsp_parse_number_format(reading->arena, code);
  return (reading->custom.items[id] = WSP_COPY(reading->arena, wsp_number_format, &format, 1));
}

enum { STYLES_ROOT = 1, STYLES_FORMATS, STYLES_FORMAT, STYLES_OF_CELLS, STYLES_ITEM };

static bool start_style_element(void *state, int element, const wsp_xml_tag *tag) {
  book_reading *reading = state;
  int id = wsp_whole_number(wsp_tag_attribute(tag, "numFmtId"));
  if (element == STYLES_FORMAT)
    return add_custom_format(reading, id, wsp_tag_attribute(tag, "formatCode"));
  return element != STYLES_ITEM || WSP_PUSH(reading->arena, &reading->format_ids, WSP_MAX(id, 0));
}

static bool read_styles(book_reading *reading) {
  static const wsp_wanted_element wanted[] = {{STYLES_ROOT, 0, "styleSheet"},
                                              {STYLES_FORMATS, STYLES_ROOT, "numFmts"},
                                              {STYLES_FORMAT, STYLES_FORMATS, "numFmt"},
                                              {STYLES_OF_CELLS, STYLES_ROOT, "cellXfs"},
                                              {STYLES_ITEM, STYLES_OF_CELLS, "xf"}};
  const wsp_part_reader reader = {wanted, WSP_COUNT_OF(wanted), start_style_element,
                                  .state = reading};
  const char *path = wsp_related_part(&reading->relationships, "styles");
  if (path && !wsp_read_part(&reading->book->package, path, &reader))
    return false;
  if (!reading->format_ids.count && !WSP_PUSH(reading->arena, &reading->format_ids, 0))
    return false;
  WSP_EACH(id, &reading->format_ids) {
    const wsp_number_format *custom =
        *id < reading->custom.count ? reading->custom.items[*id] : NULL;
    if (!wsp_tick(reading->arena->context, 20) ||
        !WSP_PUSH(reading->arena, &reading->book->styles,
                  custom ? *custom : wsp_built_in_format(*id)))
      return false;
  }
  return true;
}

/* NULL on failure. */
static const char *find_main_part(wsp_package *package) {
  wsp_relationships roots;
  if (!wsp_read_relationships(package, "", &roots))
    return NULL;
  const char *path = wsp_related_part(&roots, "officeDocument");
  const char *ending = path ? strrchr(path, '.') : NULL;
  const char *kind = "an archive, and no workbook; unpack it, or";
  if (ending && strcmp(ending, ".bin") == 0)
    kind = "a binary workbook (.xlsb);";
  else if (path)
    return path;
  else if (wsp_find_member(&package->zip, "content.xml"))
    kind = "an OpenDocument file, such as .ods;";
  wsp_fail(package->arena->context, WSP_INVALID, "the content is %s save the sheet as .xlsx or CSV",
           kind);
  return NULL;
}

bool wsp_open_workbook(wsp_arena *arena, const wsp_heap *heap, const unsigned char *bytes,
                       size_t size, wsp_workbook *book) {
  *book = (wsp_workbook){.package = {.arena = arena, .heap = *heap}};
  if (is_compound_file(bytes, size))
    return wsp_fail(arena->context, WSP_INVALID,
                    "the content is an old workbook (.xls), or one with a password; save the sheet "
                    "as .xlsx with no password, or as CSV");
  if (!wsp_open_zip(arena, bytes, size, &book->package.zip))
    return false;
  const char *path = find_main_part(&book->package);
  book_reading reading = {.book = book, .arena = arena, .text = wsp_text_in(arena)};
  return path && wsp_read_relationships(&book->package, path, &reading.relationships) &&
         read_tabs(&reading, path) && read_shared_strings(&reading) && read_styles(&reading);
}
