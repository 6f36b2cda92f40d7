/* Reads wsp_labels: what messages and pictures call things. */
#include "read/stored_case.h"
#include "rows/seek.h"

enum { LABEL_KIND, LABEL_ID, LABEL_TEXT, LABEL_WORKFLOW };

static const char *const label_kinds[WSP_NAMED_KINDS] = {"user", "step", "node", "constraint"};

typedef struct {
  int kind; /* -1 if the row is not for this workflow, or has no label */
  bool own; /* it names the workflow, and so wins over a row that names none */
  wsp_id id, label;
} label_row;

/* A label only ever changes words, so a bad row is a warning. */
static label_row read_label_row(const wsp_catalog *catalog, wsp_row *row) {
  wsp_id cells[LABEL_WORKFLOW + 1];
  for (int i = 0; i <= LABEL_WORKFLOW; i++)
    if (wsp_value_id(row->call, wsp_cell(row, i), row->digits[i], &cells[i]) != WSP_PRESENT)
      cells[i] = (wsp_id){0};
  label_row read = {-1, cells[LABEL_WORKFLOW].text != NULL, cells[LABEL_ID], cells[LABEL_TEXT]};
  if (!read.id.text || !read.label.text ||
      (read.own && !wsp_same_id(cells[LABEL_WORKFLOW], catalog->id)))
    return read;
  for (int kind = 0; cells[LABEL_KIND].text && kind < WSP_NAMED_KINDS; kind++)
    if (wsp_is_word(cells[LABEL_KIND].text, (size_t)cells[LABEL_KIND].length, label_kinds[kind]))
      read.kind = kind;
  if (read.kind < 0)
    wsp_row_warning(row,
                    "the kind must be user, step, node or constraint, so the row has no effect");
  return read;
}

void wsp_check_label(wsp_row *row, void *state) {
  read_label_row(state, row);
}

typedef struct {
  const char *label;
  bool own;
} chosen_label;

/* Of two labels the first in byte order wins, so that no result depends on the order of the rows.
 */
static void choose_label(wsp_arena *arena, chosen_label *chosen, const label_row *read) {
  if (!chosen->label || read->own > chosen->own ||
      (read->own == chosen->own && strcmp(read->label.text, chosen->label) < 0))
    *chosen = (chosen_label){wsp_copy_id(arena, read->label).text, read->own};
}

typedef struct {
  wsp_catalog *catalog;
  int kind;
  chosen_label *chosen[WSP_NAMED_KINDS];
} label_reading;

static void read_one_label(wsp_row *row, void *state) {
  const label_reading *reading = state;
  label_row read = read_label_row(reading->catalog, row);
  if (read.kind == reading->kind)
    choose_label(&row->call->arena, reading->chosen[0], &read);
}

const char *wsp_label_of(wsp_catalog *catalog, wsp_named kind, wsp_id id) {
  chosen_label chosen = {0};
  wsp_run_seek(catalog->call, (wsp_seek){WSP_LABELS, {{0}, id}}, read_one_label,
               &(label_reading){catalog, (int)kind, {&chosen}});
  return chosen.label ? chosen.label : id.text;
}

wsp_ids *wsp_ids_of_kind(wsp_catalog *catalog, int kind) {
  wsp_ids *const all[] = {&catalog->users, &catalog->steps, &catalog->nodes, &catalog->constraints};
  return all[kind];
}

static void read_any_label(wsp_row *row, void *state) {
  const label_reading *reading = state;
  label_row read = read_label_row(reading->catalog, row);
  int number =
      read.kind < 0 ? -1 : wsp_find_id(wsp_ids_of_kind(reading->catalog, read.kind), read.id);
  if (number >= 0)
    choose_label(&row->call->lasting, &reading->chosen[read.kind][number], &read);
}

bool wsp_apply_labels(wsp_catalog *catalog) {
  wsp_call *call = catalog->call;
  wsp_workflow *workflow = catalog->workflow;
  label_reading reading = {.catalog = catalog};
  if (!wsp_table_to_read(call, WSP_LABELS))
    return wsp_call_ok(call);
  for (int kind = 0; kind < WSP_NAMED_KINDS; kind++)
    reading.chosen[kind] =
        WSP_NEW(&call->lasting, chosen_label, wsp_ids_of_kind(catalog, kind)->list.count);
  const char **steps =
      WSP_COPY(&call->lasting, const char *, workflow->step_names, workflow->step_count);
  if (!steps || !wsp_scan_table(call, WSP_LABELS, (wsp_id){0}, read_any_label, &reading))
    return false;
  workflow->step_names = steps;
  for (int kind = 0; kind < WSP_NAMED_KINDS; kind++) {
    for (int i = 0; i < wsp_ids_of_kind(catalog, kind)->list.count; i++) {
      const char *label = reading.chosen[kind][i].label;
      if (label && kind == WSP_A_USER)
        catalog->user_names[i] = label;
      else if (label && kind == WSP_A_STEP)
        steps[i] = label;
      else if (label && kind == WSP_A_CONSTRAINT)
        workflow->constraints.items[i].name = label;
      else if (label && catalog->flow)
        catalog->flow->points[workflow->step_count + i].name = label;
    }
  }
  return true;
}
