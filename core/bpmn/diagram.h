/* A BPMN 2.0 process as steps, nodes, arcs and performers. */
#ifndef WSP_DIAGRAM_H
#define WSP_DIAGRAM_H

#include "flow/flow.h"
#include "formats/xml.h"

typedef struct {
  const char *id, *label; /* the label is NULL if the element has no name */
  wsp_point_kind kind;
  int position; /* of a step, from 1 */
  bool merges;  /* in BPMN it runs once for each token that arrives */
  const wsp_element *element;
} wsp_diagram_point;

typedef enum { WSP_BY_ROLE, WSP_BY_USER, WSP_BY_EXPRESSION } wsp_performer_kind;

typedef struct {
  const char *step, *name;
  wsp_performer_kind kind;
} wsp_performer;

typedef struct {
  WSP_LIST(wsp_diagram_point) points;
  wsp_arcs arcs;
  WSP_LIST(wsp_performer) performers;
} wsp_diagram;

/* `process` is an id or a name, or NULL for the only one with steps. Without `with_flow`, all the
 * points are steps. A flow that is returned is sound. */
bool wsp_read_diagram(wsp_arena *arena, const wsp_xml *xml, const char *process, bool with_flow,
                      wsp_diagram *diagram);

#endif
