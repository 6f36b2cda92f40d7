/* The table of constraint kinds. */
#include "base/text.h"
#include "model/workflow.h"

#include <string.h>

const wsp_kind *const wsp_kinds[] = {
    &wsp_separation, &wsp_binding, &wsp_at_most,   &wsp_at_least, &wsp_exactly,    &wsp_max_load,
    &wsp_patterns,   &wsp_related, &wsp_unrelated, &wsp_forget,   &wsp_same_owner, NULL,
};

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
