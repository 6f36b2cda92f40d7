/* Stores a BPMN diagram. */
#include "import/diagram.h"
#include "write/store.h"

static wsp_id point_id(const wsp_diagram *diagram, int point) {
  return wsp_text_id(point == WSP_OUTSIDE ? NULL : diagram->points.items[point].id);
}

static void store_point(wsp_writer *writer, const wsp_diagram_point *point, bool labelled) {
  wsp_id id = wsp_text_id(point->id);
  bool is_step = point->kind == WSP_STEP;
  if (is_step)
    wsp_insert_step(writer, id, point->position);
  else
    wsp_insert_pair(writer, WSP_NODES, id, wsp_text_id(wsp_node_kind_names[point->kind]));
  if (point->label && labelled)
    wsp_insert_row(writer, WSP_LABELS,
                   (wsp_id[]){wsp_text_id(is_step ? "step" : "node"), id, wsp_text_id(point->label),
                              writer->workflow},
                   false);
}

void wsp_parse_diagram(wsp_call *call, const char *text, wsp_parsed_diagram *parsed) {
  const wsp_heap heap = wsp_heap_for_expat();
  wsp_xml xml;
  if (wsp_read_xml(&call->arena, &heap, text, &xml))
    wsp_read_diagram(&call->arena, &xml, call->options.process, !call->options.left_out,
                     &parsed->diagram);
}

void wsp_store_diagram(wsp_import *import, wsp_parsed_diagram *parsed) {
  const wsp_diagram *diagram = &parsed->diagram;
  wsp_writer *writer = &import->writer;
  wsp_call *call = writer->call;
  /* An application's view has its own names. */
  bool labelled = wsp_is_stored(call, WSP_LABELS);
  if (call->options.replace)
    wsp_make_way_for_diagram(import, diagram);
  else if (wsp_make_way(call, writer->workflow))
    wsp_forget_diagram(import);
  for (int i = 0; i < diagram->points.count && wsp_call_ok(call); i++)
    store_point(writer, &diagram->points.items[i], labelled);
  for (int i = 0; i < diagram->arcs.count && wsp_call_ok(call); i++)
    wsp_insert_pair(writer, WSP_FLOWS, point_id(diagram, diagram->arcs.items[i].source),
                    point_id(diagram, diagram->arcs.items[i].target));
  for (int i = 0; i < diagram->performers.count && wsp_call_ok(call); i++) {
    wsp_arena mark = call->arena;
    wsp_store_performer(import, &diagram->performers.items[i]);
    wsp_arena_rewind(&call->arena, &mark);
  }
}
