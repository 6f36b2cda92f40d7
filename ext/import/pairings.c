#include "import/pairings.h"

static wsp_id key_of_pairing(wsp_call *call, const char *subject, const char *value) {
  return wsp_text_id(wsp_format(call, "%zu:%s%s", strlen(subject), subject, value));
}

bool wsp_add_pairing(wsp_call *call, wsp_pairings *pairings, wsp_id subject, wsp_id value) {
  pairings->subjects.arena = pairings->keys.arena = &call->lasting;
  int number = wsp_call_ok(call) ? wsp_add_id(&pairings->subjects, subject) : -1,
      count = pairings->keys.list.count;
  if (number >= 0 && value.text &&
      wsp_add_id(&pairings->keys, key_of_pairing(call, subject.text, value.text)) == count) {
    (void)WSP_PUSH(&call->lasting, &pairings->cells, pairings->subjects.list.items[number]);
    (void)WSP_PUSH(&call->lasting, &pairings->cells, wsp_copy_id(&call->lasting, value));
  }
  return wsp_tick(&call->context, 300);
}

static const char *pairing_rows(wsp_call *call, const wsp_pairings *pairings,
                                const wsp_layout *layout) {
  return wsp_sql(call, "FROM %s WHERE %s", layout->source,
                 pairings->name.text ? wsp_id_test(call, layout->columns[0], pairings->name) : "1");
}

wsp_strings wsp_stored_pairings(wsp_call *call, const wsp_pairings *pairings) {
  const wsp_layout *layout = wsp_usable_table(call, pairings->table);
  if (!layout)
    return (wsp_strings){0};
  return wsp_query(call, "SELECT %s, %s %s", layout->columns[pairings->subject],
                   layout->columns[pairings->value], pairing_rows(call, pairings, layout));
}

static void drop_pairing(wsp_call *call, const wsp_pairings *pairings, const char *subject,
                         const char *value) {
  const wsp_layout *layout = wsp_usable_table(call, pairings->table);
  if (!call->options.replace)
    wsp_refuse(call,
               "%s has '%s' for '%s'%s, and the sheet does not; add that to the sheet, or pass "
               "{\"replace\":true} to take it away",
               wsp_table_name(pairings->table), value, subject,
               pairings->name.text ? wsp_format(call, " under '%s'", pairings->name.text) : "");
  else if (layout)
    wsp_execute(call, "DELETE %s AND %s AND %s", pairing_rows(call, pairings, layout),
                wsp_id_test(call, layout->columns[pairings->subject], wsp_text_id(subject)),
                wsp_id_test(call, layout->columns[pairings->value], wsp_text_id(value)));
}

bool wsp_store_pairings(wsp_import *import, wsp_pairings *pairings) {
  wsp_call *call = import->writer.call;
  wsp_strings stored = wsp_stored_pairings(call, pairings);
  bool *is_stored = WSP_NEW(&call->arena, bool, pairings->keys.list.count + 1);
  wsp_arena mark = call->arena;
  for (int i = 0; is_stored && i + 1 < stored.count && wsp_tick(&call->context, 300); i += 2) {
    const char *subject = stored.items[i], *value = stored.items[i + 1];
    if (!*value || wsp_find_id(&pairings->subjects, wsp_text_id(subject)) < 0)
      continue;
    int pair = wsp_find_id(&pairings->keys, key_of_pairing(call, subject, value));
    if (pair >= 0)
      is_stored[pair] = true;
    else
      drop_pairing(call, pairings, subject, value);
    wsp_arena_rewind(&call->arena, &mark);
  }
  for (int i = 0; is_stored && i < pairings->cells.count && wsp_call_ok(call); i += 2) {
    wsp_id cells[WSP_MAX_COLUMNS] = {pairings->name};
    cells[pairings->subject] = pairings->cells.items[i];
    cells[pairings->value] = pairings->cells.items[i + 1];
    if (!is_stored[i / 2])
      wsp_insert_row(&import->writer, pairings->table, cells, false);
  }
  return wsp_call_ok(call);
}
