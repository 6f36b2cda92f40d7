#include "import/tabs.h"

#include "formats/workbook.h"

enum { MOST_LISTED_TABS = 12, LONGEST_LISTED_TAB = 64 };

/* As "'Rights', 'Rules' and 'Lists' (hidden)". */
static const char *list_tabs(wsp_call *call, const wsp_tab *tabs, int count) {
  wsp_text list = wsp_text_in(&call->arena);
  for (int i = 0; i < count && i < MOST_LISTED_TABS; i++) {
    wsp_put_joint(&list, i, count);
    size_t start = list.length;
    wsp_print(&list, "'%s", tabs[i].name);
    wsp_cut_text(&list, start + LONGEST_LISTED_TAB);
    wsp_put(&list, tabs[i].hidden ? "' (hidden)" : "'");
  }
  if (count > MOST_LISTED_TABS)
    wsp_print(&list, " and %d more", count - MOST_LISTED_TABS);
  return count ? wsp_string(&list) : "none";
}

/* A number counts the tabs that a person sees. */
static const wsp_tab *tab_called(wsp_call *call, const wsp_workbook *book, const char *name) {
  WSP_EACH(tab, &book->tabs) {
    if (strcmp(tab->name, name) == 0)
      return tab;
  }
  WSP_EACH(tab, &book->tabs) {
    if (wsp_nearly_same(wsp_text_id(tab->name), wsp_text_id(name)))
      return tab;
  }
  int number = wsp_whole_number(name), seen = 0;
  WSP_EACH(tab, &book->tabs) {
    if (!tab->hidden && ++seen == number)
      return tab;
  }
  wsp_refuse(call, "the workbook has no sheet '%s'; it has %s", name,
             list_tabs(call, book->tabs.items, book->tabs.count));
  return NULL;
}

/* Hidden sheets hold such things as the choices of a drop-down list, and are read only by name. */
static const wsp_tab *only_filled_tab(wsp_call *call, wsp_workbook *book) {
  if (book->tabs.count == 1 && !book->tabs.items[0].hidden)
    return book->tabs.items;
  WSP_LIST(wsp_tab) filled = {0};
  WSP_EACH(tab, &book->tabs) {
    if (wsp_call_ok(call) && !tab->hidden && wsp_tab_is_filled(book, tab))
      (void)WSP_PUSH(book->package.arena, &filled, *tab);
  }
  if (filled.count > 1)
    wsp_refuse(call,
               "the workbook has several filled sheets, %s; say which with the option 'sheet', as "
               "in {\"sheet\":\"%s\"}",
               list_tabs(call, filled.items, filled.count), filled.items[0].name);
  else if (!filled.count)
    wsp_refuse(call, "no visible sheet of the workbook is filled; it has %s",
               list_tabs(call, book->tabs.items, book->tabs.count));
  return wsp_call_ok(call) ? filled.items : NULL;
}

const char *wsp_workbook_as_csv(wsp_call *call, const unsigned char *bytes, size_t size,
                                const char **tab_name) {
  wsp_arena scratch = wsp_arena_on(&call->context);
  const wsp_heap heap = wsp_heap_for_expat();
  const char *name = call->options.sheet;
  const wsp_tab *tab = NULL;
  wsp_workbook book;
  if (wsp_open_workbook(&scratch, &heap, bytes, size, &book))
    tab = name ? tab_called(call, &book, name) : only_filled_tab(call, &book);
  const char *csv = tab ? wsp_tab_as_csv(&call->arena, &book, tab) : NULL;
  if (csv)
    *tab_name = wsp_format(call, "%s", tab->name);
  wsp_arena_free(&scratch);
  return csv;
}
