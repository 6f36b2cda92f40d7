/* Which event catches what another throws. Messages and signals may come from anywhere, so only
 * errors, escalations and cancellations are followed. */
#ifndef WSP_EVENTS_H
#define WSP_EVENTS_H

#include "bpmn/drawing.h"

const wsp_element *wsp_definition_of(const wsp_drawing *drawing, const wsp_shape *event,
                                     const char *name);
/* Whether the event throws an error, an escalation or a cancellation. */
bool wsp_raises(const wsp_drawing *drawing, const wsp_shape *event);
bool wsp_terminates(const wsp_drawing *drawing, const wsp_shape *event);
bool wsp_interrupts(const wsp_shape *event);
/* The start event of an event sub-process; NULL for any other shape. */
wsp_shape *wsp_trigger_of(const wsp_shape *shape);
wsp_shapes wsp_triggers_in(const wsp_drawing *drawing, const wsp_shape *body);
/* The one among `events` that catches it, or NULL. */
wsp_shape *wsp_catcher_of(const wsp_drawing *drawing, const wsp_shapes *events,
                          const wsp_shape *thrown);
/* What is raised in nested work and passes its event sub-processes. */
wsp_shapes wsp_raised_by(const wsp_drawing *drawing, const wsp_shape *activity);

#endif
