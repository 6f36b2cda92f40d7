/* Reads wsp_labels: what messages and pictures call things. */
#include "read/stored_case.h"
#include "rows/seek.h"

enum { LABEL_KIND, LABEL_ID, LABEL_TEXT, LABEL_WORKFLOW };

/* The kinds that follow those of wsp_named. Their id is a JSON array of a source and a target. */
enum { LABEL_OF_FLOW = WSP_NAMED_KINDS, LABEL_OF_CONDITION, LABEL_KINDS };

static const char *const label_kinds[LABEL_KINDS] = {"user",       "step", "node",
                                                     "constraint", "flow", "condition"};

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
  for (int kind = 0; cells[LABEL_KIND].text && kind < LABEL_KINDS; kind++)
    if (wsp_is_word(cells[LABEL_KIND].text, (size_t)cells[LABEL_KIND].length, label_kinds[kind]))
      read.kind = kind;
  if (read.kind < 0)
    wsp_row_warning(row,
                    "the kind must be user, step, node, constraint, flow or condition, so the row "
                    "has no effect");
  return read;
}

typedef struct {
  wsp_catalog *catalog;
  int count, points[2];
} arc_id_reading;

static int point_with_id(wsp_catalog *catalog, wsp_id id) {
  int step = wsp_find_id(&catalog->steps, id), node = wsp_find_id(&catalog->nodes, id);
  if (step >= 0)
    return step;
  return node >= 0 ? catalog->steps.list.count + node : WSP_NO_SUCH_POINT;
}

static bool read_end_of_arc(wsp_call *call, const wsp_member *member, void *state) {
  arc_id_reading *reading = state;
  wsp_digits digits;
  wsp_id id;
  if (reading->count++ >= 2)
    return false;
  if (member->type == 'n')
    reading->points[reading->count - 1] = WSP_OUTSIDE;
  else if (wsp_value_id(call, member->value, digits, &id) == WSP_PRESENT)
    reading->points[reading->count - 1] = point_with_id(reading->catalog, id);
  return true;
}

/* -1 if the workflow has no such flow. */
static int arc_of_label(wsp_catalog *catalog, wsp_row *row, wsp_id id) {
  arc_id_reading ends = {catalog, 0, {WSP_NO_SUCH_POINT, WSP_NO_SUCH_POINT}};
  if (wsp_json_is(row->call, id.text, "array"))
    wsp_each_member(row->call, id.text, read_end_of_arc, &ends);
  if (ends.count != 2)
    wsp_row_warning(
        row, "the id must be a JSON array of a source and a target, so the row has no effect");
  if (ends.count != 2 || !catalog->flow || ends.points[0] == WSP_NO_SUCH_POINT ||
      ends.points[1] == WSP_NO_SUCH_POINT)
    return -1;
  return wsp_find_arc(catalog->flow, ends.points[0], ends.points[1]);
}

void wsp_check_label(wsp_row *row, void *state) {
  label_row read = read_label_row(state, row);
  if (read.kind >= LABEL_OF_FLOW)
    arc_of_label(state, row, read.id);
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
  chosen_label *chosen[LABEL_KINDS]; /* NULL for a kind that is not wanted */
  wsp_arena *arena;
} label_reading;

static void read_one_label(wsp_row *row, void *state) {
  const label_reading *reading = state;
  label_row read = read_label_row(reading->catalog, row);
  if (read.kind == reading->kind)
    choose_label(reading->arena, reading->chosen[0], &read);
}

const char *wsp_label_of(wsp_catalog *catalog, wsp_named kind, wsp_id id) {
  chosen_label chosen = {0};
  wsp_run_seek(catalog->call, (wsp_seek){WSP_LABELS, {{0}, id}}, read_one_label,
               &(label_reading){catalog, (int)kind, {&chosen}, &catalog->call->arena});
  return chosen.label ? chosen.label : id.text;
}

wsp_ids *wsp_ids_of_kind(wsp_catalog *catalog, int kind) {
  wsp_ids *const all[] = {&catalog->users, &catalog->steps, &catalog->nodes, &catalog->constraints};
  return all[kind];
}

static void read_any_label(wsp_row *row, void *state) {
  const label_reading *reading = state;
  label_row read = read_label_row(reading->catalog, row);
  if (read.kind < 0 || !reading->chosen[read.kind])
    return;
  int number = read.kind >= LABEL_OF_FLOW
                   ? arc_of_label(reading->catalog, row, read.id)
                   : wsp_find_id(wsp_ids_of_kind(reading->catalog, read.kind), read.id);
  if (number >= 0)
    choose_label(reading->arena, &reading->chosen[read.kind][number], &read);
}

static bool read_all_labels(label_reading *reading, bool only_of_flow) {
  wsp_catalog *catalog = reading->catalog;
  for (int kind = 0; kind < LABEL_KINDS; kind++) {
    if (kind >= LABEL_OF_FLOW && catalog->flow)
      reading->chosen[kind] = WSP_NEW(reading->arena, chosen_label, catalog->flow->stated_count);
    else if (kind == WSP_A_STEP || kind == WSP_A_NODE || (kind < LABEL_OF_FLOW && !only_of_flow))
      reading->chosen[kind] =
          WSP_NEW(reading->arena, chosen_label, wsp_ids_of_kind(catalog, kind)->list.count);
  }
  return wsp_call_ok(catalog->call) &&
         wsp_scan_table(catalog->call, WSP_LABELS, (wsp_id){0}, read_any_label, reading);
}

/* Such ids give a diagram away even where it has no labels, as when wsp_labels is a view. */
static bool is_made_by_import(const char *id) {
  static const char *const endings[] = {"in",     "if",   "then",  "out",  "fork",
                                        "choice", "some", "start", "open", "run",
                                        "end",    "done", "cut",   "stop", "merge"};
  const char *colon = strrchr(id, ':');
  return colon && wsp_which_word(colon + 1, endings, WSP_COUNT_OF(endings)) >= 0;
}

/* An import calls such a node "Draft: in", which is no name that anyone gave it. */
static bool echoes_id(const char *label, const char *id) {
  const char *of_label = strrchr(label, ':'), *of_id = strrchr(id, ':');
  return of_label && of_id && of_label[1] == ' ' && strcmp(of_label + 2, of_id + 1) == 0;
}

/* A node's id is its name only in a flow that was written by hand, with no label on a point and no
 * diagram's condition. */
static void label_points(const label_reading *reading, wsp_flow *flow) {
  bool ids_are_names = true;
  for (int arc = 0; arc < flow->stated_count; arc++)
    ids_are_names &= !flow->arc_labels[arc].condition;
  for (int i = 0; i < flow->step_count + flow->node_count; i++) {
    wsp_point *point = &flow->points[i];
    bool is_node = i >= flow->step_count;
    const char *label = is_node ? reading->chosen[WSP_A_NODE][i - flow->step_count].label
                                : reading->chosen[WSP_A_STEP][i].label;
    point->is_nameless = is_node && (!label || echoes_id(label, point->name));
    if (label || (is_node && is_made_by_import(point->name)))
      ids_are_names = false;
    if (label)
      point->name = label;
  }
  for (int i = 0; ids_are_names && i < flow->point_count; i++)
    flow->points[i].is_nameless = false;
}

static const wsp_flow *copy_flow_with_labels(const label_reading *reading) {
  const wsp_flow *plain = reading->catalog->flow;
  wsp_flow *flow = WSP_COPY(reading->arena, wsp_flow, plain, 1);
  wsp_point *points = WSP_COPY(reading->arena, wsp_point, plain->points, plain->point_count);
  wsp_arc_label *labels = WSP_NEW(reading->arena, wsp_arc_label, plain->stated_count);
  if (!labels)
    return NULL;
  for (int arc = 0; arc < plain->stated_count; arc++)
    labels[arc] = (wsp_arc_label){reading->chosen[LABEL_OF_FLOW][arc].label,
                                  reading->chosen[LABEL_OF_CONDITION][arc].label};
  flow->points = points;
  flow->arc_labels = labels;
  label_points(reading, flow);
  return flow;
}

const wsp_flow *wsp_labelled_flow(wsp_catalog *catalog) {
  label_reading reading = {.catalog = catalog, .arena = &catalog->call->arena};
  return read_all_labels(&reading, true) ? copy_flow_with_labels(&reading) : NULL;
}

bool wsp_apply_labels(wsp_catalog *catalog) {
  wsp_call *call = catalog->call;
  wsp_workflow *workflow = catalog->workflow;
  label_reading reading = {.catalog = catalog, .arena = &call->lasting};
  if (!catalog->flow && !wsp_table_to_read(call, WSP_LABELS))
    return wsp_call_ok(call);
  const char **steps =
      WSP_COPY(&call->lasting, const char *, workflow->step_names, workflow->step_count);
  if (!steps || !read_all_labels(&reading, false))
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
    }
  }
  if (catalog->flow)
    catalog->flow = copy_flow_with_labels(&reading);
  return wsp_call_ok(call);
}
