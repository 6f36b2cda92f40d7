/* Stores a BPMN diagram. */
#include "import/diagram.h"
#include "write/document.h"
#include "write/store.h"

static wsp_id point_id(const wsp_diagram *diagram, int point) {
  return wsp_text_id(point == WSP_OUTSIDE ? NULL : diagram->points.items[point].id);
}

static void store_label(wsp_writer *writer, const char *kind, wsp_id id, const char *label) {
  if (label)
    wsp_insert_row(writer, WSP_LABELS,
                   (wsp_id[]){wsp_text_id(kind), id, wsp_text_id(label), writer->workflow}, false);
}

static void store_point(wsp_writer *writer, const wsp_diagram_point *point) {
  wsp_id id = wsp_text_id(point->id);
  if (point->kind == WSP_STEP)
    wsp_insert_step(writer, id, point->position);
  else
    wsp_insert_pair(writer, WSP_NODES, id, wsp_text_id(wsp_node_kind_names[point->kind]));
}

static void store_labels(wsp_writer *writer, const wsp_diagram *diagram) {
  wsp_call *call = writer->call;
  WSP_EACH(point, &diagram->points)
    store_label(writer, point->kind == WSP_STEP ? "step" : "node", wsp_text_id(point->id),
                point->label);
  WSP_EACH(rule, &diagram->rules)
    store_label(writer, "constraint", wsp_text_id(rule->name), rule->label);
  WSP_EACH(arc, &diagram->arcs) {
    wsp_id target = point_id(diagram, arc->target);
    if (!arc->name && !arc->text)
      continue;
    wsp_id id = wsp_text_id(wsp_format(call, "[%s,%s]",
                                       wsp_json_string(call, point_id(diagram, arc->source).text),
                                       target.text ? wsp_json_string(call, target.text) : "null"));
    store_label(writer, "flow", id, arc->name);
    store_label(writer, "condition", id, arc->text);
  }
}

void wsp_parse_diagram(wsp_call *call, const char *text, wsp_parsed_diagram *parsed) {
  const wsp_heap heap = wsp_heap_for_expat();
  parsed->text = text;
  wsp_read_xml(&call->arena, &heap, text, &parsed->xml);
}

static void store_whole_diagram(wsp_import *import, const wsp_diagram *diagram) {
  wsp_writer *writer = &import->writer;
  wsp_call *call = writer->call;
  WSP_EACH(point, &diagram->points)
    store_point(writer, point);
  WSP_EACH(arc, &diagram->arcs)
    wsp_insert_pair(writer, WSP_FLOWS, point_id(diagram, arc->source),
                    point_id(diagram, arc->target));
  if (wsp_is_stored(call, WSP_LABELS)) /* an application's view has its own names */
    store_labels(writer, diagram);
  for (int i = 0; i < diagram->performers.count && wsp_call_ok(call); i++) {
    wsp_arena mark = call->arena;
    wsp_store_performer(import, &diagram->performers.items[i]);
    wsp_arena_rewind(&call->arena, &mark);
  }
  WSP_EACH(point, &diagram->points)
    if (point->stand_in)
      wsp_add_note(import, point->id, "lane", point->stand_in);
  WSP_EACH(remark, &diagram->remarks)
    wsp_add_note(import, "", "remark", *remark);
  wsp_store_diagram_rules(import, diagram);
}

void wsp_store_diagram(wsp_import *import, wsp_parsed_diagram *parsed) {
  wsp_call *call = import->writer.call;
  wsp_diagram_files all = {0};
  wsp_diagram *diagram = WSP_NEW(&call->arena, wsp_diagram, 1);
  if (!diagram || !wsp_gather_files(import, parsed, &all) ||
      !wsp_read_diagram(&call->arena, all.files.items, all.files.count, all.options, diagram) ||
      (all.fills_a_call && !call->options.replace && !wsp_check_flow_unchanged(import, diagram)))
    return;
  if (call->options.replace || all.fills_a_call)
    wsp_make_way_for_diagram(import, diagram);
  else if (wsp_make_way(call, import->writer.workflow))
    wsp_forget_diagram(import);
  store_whole_diagram(import, diagram);
  wsp_keep_files(import, &all, diagram);
  for (int i = 0; call->options.add_columns && i < diagram->facts.counts[WSP_OF_CASE]; i++)
    wsp_make_room_for_fact(call, WSP_CASES, diagram->facts.names[WSP_OF_CASE][i], false);
}
