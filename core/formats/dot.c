/* A picture for Graphviz: the steps, coloured by their users in a plan, or the conflict in red. */
#include "formats/picture.h"
#include <string.h>

enum { LABEL_WIDTH = 20 };

/* Graphviz reads backslashes and character entities there. */
void wsp_put_dot_text(wsp_text *out, const char *text) {
  for (; *text; text++) {
    if (*text == '"' || *text == '\\')
      wsp_print(out, "\\%c", *text);
    else if (*text == '\n')
      wsp_put(out, "\\n");
    else if (*text == '&')
      wsp_put(out, "&amp;");
    else if ((unsigned char)*text < ' ')
      wsp_print(out, "&#%d;", *text == '\t' ? '\t' : 0x2400 + *text); /* a picture of the control */
    else
      wsp_append(out, text, 1);
  }
}

static void put_emphasis(const wsp_picture *image, bool guilty) {
  if (guilty)
    wsp_put(image->out, ", " WSP_DOT_RED);
}

/* Hues a golden angle apart stay distinct however many there are. */
static void put_fill(wsp_text *out, int colour) {
  wsp_print(out, ", fillcolor=\"0.%03d 0.%d 1.0\"", (580 + colour * 382) % 1000,
            colour / 8 % 2 ? 45 : 25);
}

static void put_people(wsp_text *out, const wsp_workflow *workflow, int user, int principal) {
  wsp_put_dot_text(out, user == WSP_NOBODY ? "" : workflow->user_names[user]);
  if (principal != user) {
    wsp_put(out, " for ");
    wsp_put_dot_text(out, workflow->user_names[principal]);
  }
}

static void put_terms(const wsp_picture *image, int step) {
  wsp_step_terms terms = wsp_terms_of(image->terms, step);
  wsp_text *out = image->out;
  if (terms.condition) {
    wsp_put(out, "\\nif ");
    wsp_put_dot_text(out, terms.condition->text);
  }
  if (terms.needs_all)
    wsp_put(out, "\\nneeds all");
  else if (terms.needs > 1)
    wsp_print(out, "\\nneeds %d", terms.needs);
  if (terms.final)
    wsp_put(out, "\\nfinal");
}

static void put_planned(const wsp_picture *image, int step) {
  enum { MOST_PEOPLE_DRAWN = 8 };
  int first = image->first_acts[step] - 1, count = 0;
  for (int i = first; i >= 0 && i < image->plan.count && image->plan.items[i].step == step; i++) {
    if (count++ >= MOST_PEOPLE_DRAWN)
      continue;
    wsp_put(image->out, "\\n");
    put_people(image->out, image->workflow, image->plan.items[i].user,
               image->plan.items[i].principal);
  }
  if (count > MOST_PEOPLE_DRAWN)
    wsp_print(image->out, "\\nand %d more", count - MOST_PEOPLE_DRAWN);
}

/* The title tells of the acts that have no words here. */
static void put_acts(const wsp_picture *image, int step) {
  static const char *const states[WSP_RELEASED] = {[WSP_DONE] = "done by",
                                                   [WSP_CLAIMED] = "claimed by",
                                                   [WSP_SIGNED] = "done by",
                                                   [WSP_FIXED] = "fixed to",
                                                   [WSP_SKIPPED] = "skipped",
                                                   [WSP_REOPENED] = "earlier by",
                                                   [WSP_REJECTED] = "rejected by",
                                                   [WSP_OUT_OF_TURN] = "out of turn",
                                                   [WSP_OFF_FLOW] = "not ready for",
                                                   [WSP_SECOND_SAY] = "a second say by",
                                                   [WSP_OTHER_OPENER] = "wrongly opened by",
                                                   [WSP_UNDOES_FINAL] = "wrongly undone",
                                                   [WSP_ENDS_REJECTED] = "rejected by"};
  WSP_EACH(act, &image->workflow->acts) {
    if (act->step != step || !states[act->state])
      continue;
    wsp_print(image->out, "\\n(%s%s", states[act->state], act->user == WSP_NOBODY ? "" : " ");
    put_people(image->out, image->workflow, act->user, act->principal);
    wsp_put(image->out, ")");
  }
}

void wsp_draw_step(const wsp_picture *image, int step, const char *note, const char *style) {
  const wsp_workflow *workflow = image->workflow;
  wsp_text *out = image->out;
  wsp_print(out, "  s%d [label=\"", step);
  wsp_put_dot_text(out, workflow->step_names[step]);
  put_terms(image, step);
  put_planned(image, step);
  put_acts(image, step);
  wsp_print(out, "%s%s", *note ? "\\n" : "", note);
  if (image->guilty_steps[step] && !wsp_spoiling_act(workflow)) {
    wsp_text rights = wsp_text_in(out->arena);
    wsp_say_rights(&rights, workflow, step);
    wsp_put(out, "\\n");
    for (size_t at = 0, line = 0; image->flow && at < rights.length; at++)
      if (rights.bytes[at] == ' ' && at > line + LABEL_WIDTH)
        rights.bytes[line = at] = '\n';
    wsp_put_dot_text(out, wsp_string(&rights));
  }
  wsp_put(out, "\"");
  if (image->first_acts[step])
    put_fill(out, image->colours[step] - 1);
  put_emphasis(image, image->guilty_steps[step]);
  wsp_put(out, style);
  wsp_put(out, "];\n");
}

static void put_constraint_label(wsp_text *out, const wsp_constraint *constraint) {
  const wsp_links *links = constraint->grouping ? constraint->grouping : constraint->relation;
  wsp_put(out, "label=\"");
  wsp_put_dot_text(out, constraint->name);
  wsp_print(out, "\\n%s%s", constraint->soft ? "soft " : "", constraint->kind->names[0]);
  if (constraint->kind->takes_bound)
    wsp_print(out, " %d", constraint->bound);
  if (links) {
    wsp_put(out, ": ");
    wsp_put_dot_text(out, links->name);
  }
  if (constraint->condition) {
    wsp_put(out, ": ");
    wsp_put_dot_text(out, constraint->condition->text);
  }
  wsp_put(out, "\"");
}

/* A constraint hangs from its first step, and pulls no other out of line. */
static int first_in_flow(const wsp_flow *flow, const wsp_constraint *constraint) {
  int first = constraint->steps[0];
  for (int i = 1; i < constraint->size; i++)
    if (flow->points[constraint->steps[i]].rank < flow->points[first].rank)
      first = constraint->steps[i];
  return first;
}

/* A constraint on two steps is a line between them; any other is a box tied to its steps. */
static void put_constraint(const wsp_picture *image, const wsp_constraint *constraint, int index) {
  wsp_text *out = image->out;
  /* Graphviz 2.43 can crash on labelled lines between the two arms of a choice. */
  bool line = constraint->size == 2 && !image->flow;
  int first = image->flow ? first_in_flow(image->flow, constraint) : -1;
  const char *look = image->flow ? "color=\"#8a5a00\", fontcolor=\"#8a5a00\", " : "";
  if (line)
    wsp_print(out, "  s%d -- s%d [%s%s", constraint->steps[0], constraint->steps[1],
              constraint->relation ? "dir=forward, " : "",
              constraint->kind->parts == WSP_PAIRS_TOGETHER ? "" : "style=dashed, ");
  else
    wsp_print(out, "  c%d [shape=note, style=solid, fontsize=10, %s", index, look);
  put_constraint_label(out, constraint);
  put_emphasis(image, image->guilty_constraints[index]);
  wsp_put(out, "];\n");
  for (int i = 0; !line && i < constraint->size; i++) {
    int step = constraint->steps[i];
    if (!image->flow)
      wsp_print(out, "  c%d -- s%d [style=dotted", index, step);
    else if (step == first)
      wsp_print(out, "  s%d -> c%d [dir=none, %sstyle=dotted", step, index, look);
    else
      wsp_print(out, "  c%d -> s%d [dir=none, constraint=false, %sstyle=dotted", index, step, look);
    if (constraint->kind->ordered)
      wsp_print(out, ", label=\"%d\"", i + 1);
    put_emphasis(image, image->guilty_constraints[index]);
    wsp_put(out, "];\n");
  }
}

bool wsp_start_picture(wsp_picture *image, const wsp_conflict *conflict, const char *status) {
  const wsp_workflow *workflow = image->workflow;
  wsp_text *out = image->out;
  image->colours = WSP_NEW(out->arena, int, workflow->step_count);
  image->guilty_steps = WSP_NEW(out->arena, bool, workflow->step_count);
  image->guilty_constraints = WSP_NEW(out->arena, bool, workflow->constraints.count);
  int *users = wsp_empty_plan(out->arena, workflow->step_count);
  if (!(image->first_acts = WSP_NEW(out->arena, int, workflow->step_count)))
    return false;
  for (int i = image->plan.count - 1; i >= 0; i--) {
    image->first_acts[image->plan.items[i].step] = i + 1;
    users[image->plan.items[i].step] = image->plan.items[i].user;
  }
  wsp_min_vector(users, workflow->step_count, image->colours);
  for (int i = 0; i < conflict->steps.count; i++)
    image->guilty_steps[conflict->steps.items[i]] = true;
  for (int i = 0; i < conflict->acts.count; i++) {
    const wsp_act *act = &workflow->acts.items[conflict->acts.items[i]];
    const char *wording = wsp_misdeed_wording(act);
    image->guilty_steps[act->step] |= !wording || strstr(wording, "%S");
  }
  for (int i = 0; i < conflict->constraints.count; i++)
    image->guilty_constraints[conflict->constraints.items[i]] = true;
  wsp_print(out,
            "%sgraph workflow {\n  graph [fontname=Helvetica, rankdir=LR, labelloc=t, label=\"",
            image->flow ? "di" : "");
  wsp_put_dot_text(out, workflow->name);
  wsp_print(out, ": %s\"];\n", status);
  wsp_put(out,
          "  node [fontname=Helvetica, shape=box, style=\"rounded,filled\", fillcolor=white];\n"
          "  edge [fontname=Helvetica, fontsize=10, color=gray40];\n");
  return true;
}

bool wsp_finish_picture(const wsp_picture *image) {
  const wsp_workflow *workflow = image->workflow;
  wsp_context *context = image->out->arena->context;
  const wsp_constraint *all = image->stated ? image->stated : workflow->constraints.items;
  for (int i = 0; i < workflow->constraints.count && wsp_tick(context, 1000); i++)
    if (all[i].size > 0) /* else it is waived */
      put_constraint(image, &all[i], i);
  wsp_put(image->out, "}\n");
  return wsp_ok(context);
}

bool wsp_draw_steps(wsp_picture *image, const wsp_settings *settings, const char *status) {
  const wsp_workflow *workflow = image->workflow;
  wsp_arena *arena = image->out->arena;
  wsp_outcome outcome = wsp_solve_as_acts(arena, workflow, settings, &image->plan);
  wsp_conflict conflict = {0};
  if (outcome == WSP_UNSAT)
    wsp_explain(arena, workflow, settings, &conflict);
  if (!status)
    status = outcome == WSP_SAT ? "satisfiable" : "unsatisfiable";
  if (!wsp_start_picture(image, &conflict, status))
    return false;
  for (int step = 0; step < workflow->step_count; step++)
    wsp_draw_step(image, step, "", "");
  return wsp_finish_picture(image);
}
