/* A case in its flow: what is done, what is ready, and which branch is at risk. */
#include "cases/status.h"
#include "flow/risks.h"
#include "flow/route_analysis.h"
#include "formats/picture.h"

#include <stdio.h>

#define FADED "color=gray70, fontcolor=gray55"

typedef struct {
  wsp_picture image;
  wsp_case *the_case;
  uint64_t *ahead, *done, *risky; /* steps */
} flow_picture;

static void draw_flow_step(void *data, int step) {
  flow_picture *drawing = data;
  wsp_arena *arena = drawing->image.out->arena;
  bool ready = wsp_has(drawing->ahead, step) && wsp_locate_case(arena, drawing->the_case) &&
               wsp_routes_if_next(arena, drawing->the_case, step, true);
  static const char *const notes[2][2] = {{"", "ready"}, {"at risk", "ready, at risk"}};
  bool is_passed_over = wsp_is_in(drawing->the_case->decisions.passed_over, step);
  bool risky = wsp_has(drawing->risky, step), ahead = wsp_has(drawing->ahead, step);
  bool done = wsp_has(drawing->done, step);
  const char *style = "";
  if (risky)
    style = ", " WSP_DOT_RED;
  else if (ready)
    style = ", color=\"#1f5fbf\", penwidth=3";
  else if (!ahead && !done && !drawing->image.guilty_steps[step])
    style = ", style=\"rounded,dashed\", " FADED;
  char attributes[100];
  (void)snprintf(attributes, sizeof attributes, "%s%s", style, done ? ", fillcolor=gray88" : "");
  wsp_draw_step(&drawing->image, step, is_passed_over ? "not needed" : notes[risky][ready],
                attributes);
}

/* A decision on a loop says nothing of later rounds, so it is shown only while it is heeded. */
static bool shows_decision(void *data, int arc) {
  const wsp_case *the_case = ((const flow_picture *)data)->the_case;
  if (!the_case->decisions.arcs || !wsp_has(the_case->decisions.arcs, arc))
    return false;
  const wsp_point *source = &the_case->flow->points[the_case->flow->arcs.items[arc].source];
  const wsp_point *node = &the_case->flow->points[source->node];
  for (int i = 0; the_case->progress && i < the_case->progress->player.position.count; i++)
    for (int at = 0; at < node->in.count; at++)
      if (wsp_has(wsp_row_at(&the_case->progress->player.position, i), node->in.items[at]))
        return true;
  return !node->loops;
}

static const char *look_of_arrow_to(void *data, int target) {
  const flow_picture *drawing = data;
  bool to_step = target != WSP_OUTSIDE && target < drawing->the_case->flow->step_count;
  if (to_step && wsp_has(drawing->risky, target))
    return ", " WSP_DOT_RED;
  if (to_step && !wsp_has(drawing->ahead, target) && !wsp_has(drawing->done, target))
    return ", " FADED;
  return ", color=black";
}

/* Colours only the steps that are still to run. */
static wsp_acts plan_ahead(const flow_picture *drawing, wsp_lookahead *lookahead,
                           const uint64_t *sure) {
  wsp_acts all = {0}, ahead = {0};
  wsp_solve_routes(lookahead, &all);
  WSP_EACH(act, &all)
    if (wsp_has(drawing->ahead, act->step) &&
        (!wsp_has(drawing->the_case->progress->done, act->step) || wsp_has(sure, act->step)))
      (void)WSP_PUSH(lookahead->arena, &ahead, *act);
  return ahead;
}

bool wsp_draw_case(wsp_text *out, wsp_case *the_case) {
  const wsp_workflow_terms *terms = the_case->policy.terms;
  const char *closed =
      wsp_is_closed(the_case) ? wsp_case_status_names[wsp_closed_status(the_case)] : NULL;
  if (!the_case->flow)
    return wsp_draw_steps(&(wsp_picture){out, &the_case->workflow, .terms = terms,
                                         .stated = the_case->stated_constraints},
                          the_case->settings, closed);
  wsp_arena *arena = out->arena;
  wsp_lookahead *lookahead = wsp_chosen_routes(the_case); /* NULL if it has left its flow */
  wsp_workflow shown = the_case->workflow, *workflow = &shown;
  shown.acts.items = WSP_COPY(arena, wsp_act, shown.acts.items, shown.acts.count);
  int words = wsp_words_for(workflow->step_count);
  flow_picture drawing = {{.out = out,
                           .workflow = workflow,
                           .flow = the_case->flow,
                           .terms = terms,
                           .stated = the_case->stated_constraints},
                          the_case,
                          WSP_NEW(arena, uint64_t, words),
                          WSP_NEW(arena, uint64_t, words),
                          WSP_NEW(arena, uint64_t, words)};
  uint64_t *sure = WSP_NEW(arena, uint64_t, words);
  if (!wsp_ok(arena->context) ||
      (lookahead && !wsp_survey_routes(lookahead->store, lookahead->routes, drawing.ahead, sure)))
    return false;
  wsp_risk risk = {0};
  wsp_case_status status = lookahead ? wsp_judge_routes(lookahead, NULL) : WSP_CASE_VIOLATED;
  if (status <= WSP_CASE_OPEN)
    drawing.image.plan = plan_ahead(&drawing, lookahead, sure);
  else if (lookahead)
    wsp_explain_routes(lookahead, lookahead->routes, &risk);
  for (int i = 0; status == WSP_CASE_AT_RISK && i < risk.through.count; i++)
    wsp_add(drawing.risky, risk.through.items[i]);
  for (int i = 0; i < workflow->acts.count; i++) {
    wsp_act *act = &workflow->acts.items[i];
    if (act->state == WSP_DONE && (wsp_has(sure, act->step) || wsp_has(drawing.risky, act->step)))
      act->state = WSP_REOPENED;
    if (act->state == WSP_DONE)
      wsp_add(drawing.done, act->step);
    if (wsp_act_spoils(act))
      (void)WSP_PUSH(arena, &risk.conflict.acts, i);
  }
  const wsp_case_painter painter = {draw_flow_step, look_of_arrow_to, shows_decision, &drawing};
  return wsp_start_picture(&drawing.image, &risk.conflict) &&
         wsp_draw_flow(&drawing.image, &painter) &&
         wsp_finish_picture(&drawing.image, closed ? closed : wsp_case_status_names[status]);
}
