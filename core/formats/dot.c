/* A picture for Graphviz: the steps, coloured by their users in a plan, or the conflict in red. */
#include "formats/picture.h"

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

void wsp_draw_step(const wsp_picture *image, int step, const char *note, const char *style) {
  const wsp_workflow *workflow = image->workflow;
  wsp_text *out = image->out;
  int user = image->plan ? image->plan[step] : WSP_NOBODY;
  wsp_print(out, "  s%d [label=\"", step);
  wsp_put_dot_text(out, workflow->step_names[step]);
  if (user != WSP_NOBODY) {
    wsp_put(out, "\\n");
    put_people(out, workflow, user, wsp_principal(workflow, image->plan, step));
  }
  WSP_EACH(act, &workflow->acts) {
    static const char *const states[] = {"done by",       "claimed by",      "fixed to",
                                         "skipped",       "earlier by",      "out of turn",
                                         "not ready for", "wrongly reopened"};
    if (act->step != step)
      continue;
    wsp_print(out, "\\n(%s%s", states[act->state], act->user == WSP_NOBODY ? "" : " ");
    put_people(out, workflow, act->user, act->principal);
    wsp_put(out, ")");
  }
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
  if (user != WSP_NOBODY)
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
static void put_constraint(const wsp_picture *image, int index) {
  const wsp_constraint *constraint = &image->workflow->constraints.items[index];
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
  if (!image->guilty_constraints)
    return false;
  if (image->plan)
    wsp_min_vector(image->plan, workflow->step_count, image->colours);
  for (int i = 0; i < conflict->steps.count; i++)
    image->guilty_steps[conflict->steps.items[i]] = true;
  for (int i = 0; i < conflict->acts.count; i++)
    image->guilty_steps[workflow->acts.items[conflict->acts.items[i]].step] = true;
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
  for (int i = 0; i < workflow->constraints.count && wsp_tick(context, 1000); i++)
    if (workflow->constraints.items[i].size > 0) /* else it is waived */
      put_constraint(image, i);
  wsp_put(image->out, "}\n");
  return wsp_ok(context);
}

bool wsp_write_dot(wsp_text *out, const wsp_workflow *workflow, const wsp_settings *settings) {
  wsp_answer answer = wsp_solve(out->arena, workflow, settings);
  wsp_conflict conflict = {0};
  if (answer.outcome == WSP_UNSAT)
    wsp_explain(out->arena, workflow, settings, &conflict);
  wsp_picture image = {.out = out, .workflow = workflow, .plan = answer.plan};
  if (!wsp_start_picture(&image, &conflict, answer.plan ? "satisfiable" : "unsatisfiable"))
    return false;
  for (int step = 0; step < workflow->step_count; step++)
    wsp_draw_step(&image, step, "", "");
  return wsp_finish_picture(&image);
}
