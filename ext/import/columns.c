#include "import/columns.h"

#include "ids/ids.h"
#include "import/json_items.h"

static bool refuse_column_key(wsp_call *call, const char *key, const char *const *ours, int count) {
  wsp_text names = wsp_text_in(&call->arena);
  for (int i = 0; i < count; i++) {
    wsp_put_joint(&names, i, count);
    wsp_put(&names, ours[i]);
  }
  return wsp_refuse(call,
                    "option 'columns' has the key '%s'; its keys are %s, and its values the file's "
                    "names for them%s",
                    key, wsp_string(&names),
                    call->options.table ? "" : ". If this is no event log, add the option 'table'");
}

bool wsp_choose_columns(wsp_call *call, const char *const *ours, int count,
                        wsp_column_choice *choices) {
  const char *what = "option 'columns'";
  if (!call->options.columns)
    return true;
  wsp_json_items items =
      wsp_items_of(call, (wsp_json_item){NULL, wsp_text_id(call->options.columns), 'o'}, 'o', what);
  WSP_EACH(item, &items) {
    int column = wsp_which_word(item->key, ours, count);
    for (int i = 0; column < 0 && i < count && wsp_tick(&call->context, 5); i++)
      column = strcmp(item->key, ours[i]) == 0 ? i : -1; /* a fact's name may have capitals */
    if (column < 0)
      return refuse_column_key(call, item->key, ours, count);
    if (choices[column].given)
      return wsp_refuse(call, "%s has the key '%s' twice", what, ours[column]);
    choices[column].given = true;
    if (item->type != 'n')
      choices[column].heading = wsp_name_in(call, *item, what).text;
  }
  return wsp_call_ok(call);
}

bool wsp_is_chosen_heading(const wsp_column_choice *choice, const char *cell) {
  return choice->heading && cell &&
         wsp_nearly_same(wsp_text_id(choice->heading), wsp_text_id(cell));
}
