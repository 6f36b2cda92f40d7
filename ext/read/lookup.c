/* From an id in a cell or an argument to its number in the catalog. */
#include "read/catalog.h"

#include <string.h>

void wsp_report_misspelt_workflow(const wsp_catalog *catalog, wsp_row *row, wsp_id spelling) {
  wsp_row_fault(row,
                "workflow '%s' differs from '%s' in wsp_steps only by case or spaces; "
                "spell them alike",
                spelling.text, catalog->id.text);
}

/* Why a step is unknown, and what to do. */
static const char *step_advice(wsp_catalog *catalog, wsp_id id) {
  const char *near = wsp_near_id(&catalog->steps, catalog->steps.list.count, id);
  if (near)
    return wsp_format(catalog->call,
                      "step '%s' differs from '%s' in wsp_steps only by case or "
                      "spaces; spell them alike",
                      id.text, near);
  return wsp_format(catalog->call,
                    "unknown step '%s'; correct it, or add it to wsp_steps for "
                    "workflow '%s'",
                    id.text, catalog->id.text);
}

int wsp_find_cell_step(wsp_catalog *catalog, wsp_row *row, wsp_id id) {
  int step = wsp_find_id(&catalog->steps, id);
  if (step < 0)
    wsp_row_fault(row, "%s", step_advice(catalog, id));
  else
    catalog->last_step = step;
  return step;
}

int wsp_named_step(wsp_catalog *catalog, wsp_id id, const char *what) {
  int step = wsp_find_id(&catalog->steps, id);
  if (step < 0)
    wsp_refuse(catalog->call, "%s: %s", what, step_advice(catalog, id));
  return step;
}

int wsp_cell_constraint(wsp_catalog *catalog, wsp_row *row, wsp_id name) {
  wsp_ids *names = &catalog->constraints;
  int constraint = wsp_find_id(names, name);
  const char *near = constraint < 0 ? wsp_near_id(names, names->list.count, name) : NULL;
  if (near)
    wsp_row_fault(row,
                  "'%s' differs from '%s' in wsp_constraints only by case or spaces; spell "
                  "them alike",
                  name.text, near);
  else if (constraint < 0)
    wsp_row_fault(row, "wsp_constraints has no constraint '%s'; add it, or delete this row",
                  name.text);
  return constraint;
}

const char *wsp_near_user_advice(wsp_call *call, wsp_id id, const char *listed) {
  bool accents = strchr(id.text, '\xCC') || strchr(listed, '\xCC');
  return wsp_format(call, "user '%s' differs from '%s' in wsp_users only by %s; spell them alike",
                    id.text, listed,
                    !wsp_nearly_same(id, wsp_text_id(listed)) ? "how a number or UUID is written"
                    : accents ? "how an accent is encoded, case or spaces"
                              : "case or spaces");
}

/* NULL if the id is no near miss, and so simply someone who is not listed. */
static const char *user_advice(wsp_catalog *catalog, wsp_id id) {
  const char *near = wsp_near_id(&catalog->users, catalog->listed, id);
  return near ? wsp_near_user_advice(catalog->call, id, near) : NULL;
}

WSP_INLINE int find_cell_user(wsp_catalog *catalog, wsp_row *row, int column, wsp_id *id) {
  if (!wsp_cell_id(row, column, id))
    return WSP_FAULTY;
  int user = wsp_find_id(&catalog->users, *id);
  const char *advice = user < 0 ? user_advice(catalog, *id) : NULL;
  if (advice)
    wsp_row_fault(row, "%s", advice);
  return advice ? WSP_FAULTY : user;
}

int wsp_cell_user(wsp_catalog *catalog, wsp_row *row, int column, wsp_id *id) {
  return find_cell_user(catalog, row, column, id);
}

int wsp_cell_listed_user(wsp_catalog *catalog, wsp_row *row, int column) {
  wsp_id id;
  int user = find_cell_user(catalog, row, column, &id);
  if (user == WSP_FAULTY || (user >= 0 && user < catalog->listed))
    return user;
  wsp_row_warning(row, "'%s' is not in wsp_users, so the row has no effect", id.text);
  return WSP_UNLISTED;
}

int wsp_named_user(wsp_catalog *catalog, wsp_id id, const char *what) {
  int user = wsp_find_id(&catalog->users, id);
  const char *advice = user < 0 ? user_advice(catalog, id) : NULL;
  if (advice)
    wsp_refuse(catalog->call, "%s: %s", what, advice);
  return wsp_call_ok(catalog->call) ? user : WSP_FAULTY;
}
