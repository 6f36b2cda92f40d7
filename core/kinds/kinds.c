#include "kinds/kinds.h"

#include <string.h>

#define ADDRESS_OF(kind) &(kind),
const wsp_kind *const wsp_kinds[] = {WSP_EACH_KIND(ADDRESS_OF) NULL};

const wsp_kind *wsp_find_kind(const char *spelling, size_t length) {
  wsp_trim(&spelling, &length);
  for (const wsp_kind *const *kind = wsp_kinds; *kind; kind++)
    for (const char *const *name = (*kind)->names; *name; name++)
      if (strlen(*name) == length && wsp_is_word(spelling, length, *name))
        return *kind;
  return NULL;
}

const char *wsp_kind_names(wsp_arena *arena) {
  wsp_text names = wsp_text_in(arena);
  for (int i = 0; wsp_kinds[i]; i++)
    wsp_print(&names, "%s%s", i ? ", " : "", wsp_kinds[i]->names[0]);
  return wsp_string(&names);
}

/* A pattern, or an owner, is one person to a step. */
bool wsp_takes_several_people(const wsp_kind *kind) {
  return kind->argument != WSP_SOME_PATTERNS && kind->points != WSP_TO_THE_EARLIER_OWNER;
}
