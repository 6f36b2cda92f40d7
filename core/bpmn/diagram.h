/* A BPMN 2.0 process as steps, nodes, arcs, performers and rules. */
#ifndef WSP_DIAGRAM_H
#define WSP_DIAGRAM_H

#include "flow/flow.h"
#include "formats/xml.h"

enum { WSP_NEEDS_ALL = -1 };

typedef struct {
  const char *id,
      *label; /* the label is NULL if it is not an element's own point, or that has no name */
  wsp_point_kind kind;
  int position; /* of a step, from 1 */
  int needs;    /* of a step: a number, WSP_NEEDS_ALL, or 0 if the diagram does not say */
  bool opens, anyone;
  const char *stand_in; /* NULL, or the lane that has the step in place of an expression */
  bool merges;          /* in BPMN it runs once for each token that arrives */
  int beside;           /* the point that it was added to later, or its own number */
  const wsp_element *element;
} wsp_diagram_point;

/* What an arc is to the choice that it leaves. */
typedef enum {
  WSP_GOING_ON,
  WSP_ON_EVENT,
  WSP_ON_REPEAT,
  WSP_ON_CONDITION,
  WSP_ON_ANY_CONDITION, /* of the inclusive node that it leads to */
  WSP_BY_DEFAULT
} wsp_way;

typedef struct {
  int source, target;
  wsp_way way;
  const char *name, *text; /* NULL, or its sequence flow's name and condition as they are written */
  const char *condition;   /* NULL, or as wsp_flow_conditions has it, for a choice that waits */
  const char *mapped;      /* NULL, or a variable in its text that does not mean the case's fact */
} wsp_diagram_arc;

typedef enum { WSP_BY_ROLE, WSP_BY_USER, WSP_BY_EXPRESSION, WSP_NOT_BY_USER } wsp_performer_kind;

typedef struct {
  const char *step, *name;
  wsp_performer_kind kind;
} wsp_performer;

typedef struct {
  const char *name, *label;
  bool binds; /* or else it separates */
  const char *steps[2];
} wsp_diagram_rule;

typedef WSP_LIST(const char *) wsp_texts;

typedef struct {
  const char *process; /* its id, or NULL */
  WSP_LIST(wsp_diagram_point) points;
  WSP_LIST(wsp_diagram_arc) arcs;
  WSP_LIST(wsp_performer) performers;
  WSP_LIST(wsp_diagram_rule) rules;
  wsp_texts remarks; /* on what could not be carried over, or looks like a slip */
  wsp_texts calls;   /* the ids that it calls and that their own file does not have */
  wsp_fact_names facts;
} wsp_diagram;

typedef struct {
  const char *process; /* an id or a name, or NULL for the only one with steps */
  bool without_flow;   /* all the points are then steps */
  bool waits;          /* its choices get conditions */
  bool opens;          /* its start event is a step */
} wsp_diagram_options;

/* The process is in the first file, and may call those of the others. A flow that is returned is
 * sound. The files' elements are numbered anew. */
bool wsp_read_diagram(wsp_arena *arena, const wsp_xml *files, int file_count,
                      wsp_diagram_options options, wsp_diagram *diagram);
/* Whether the file has a process or a global task of that id. */
bool wsp_file_defines(const wsp_xml *file, const char *id);

#endif
