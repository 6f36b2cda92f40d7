/* A picture for Graphviz: the steps, coloured by their users in a plan, or the conflict in red. */
#include "wsp.h"

typedef struct {
  wsp_text *out;
  const wsp_workflow *workflow;
  const int *plan; /* NULL if there is none */
  int *colours;
  bool *guilty_steps, *guilty_constraints;
} picture;

/* Within a quoted label. Graphviz reads backslashes and character entities there. */
static void put_label_text(wsp_text *out, const char *text) {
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

static void put_emphasis(const picture *image, bool guilty) {
  if (guilty)
    wsp_put(image->out, ", color=\"#d62728\", fontcolor=\"#b01c1c\", penwidth=2.5");
}

/* Hues a golden angle apart stay distinct however many there are. */
static void put_fill(wsp_text *out, int colour) {
  wsp_print(out, ", fillcolor=\"0.%03d 0.%d 1.0\"", (580 + colour * 382) % 1000,
            colour / 8 % 2 ? 45 : 25);
}

static void put_people(wsp_text *out, const wsp_workflow *workflow, int user, int principal) {
  put_label_text(out, user == WSP_NOBODY ? "" : workflow->user_names[user]);
  if (principal != user) {
    wsp_put(out, " for ");
    put_label_text(out, workflow->user_names[principal]);
  }
}

static void put_step(const picture *image, int step) {
  const wsp_workflow *workflow = image->workflow;
  wsp_text *out = image->out;
  int user = image->plan ? image->plan[step] : WSP_NOBODY;
  wsp_print(out, "  s%d [label=\"", step);
  put_label_text(out, workflow->step_names[step]);
  if (user != WSP_NOBODY) {
    wsp_put(out, "\\n");
    put_people(out, workflow, user, wsp_principal(workflow, image->plan, step));
  }
  for (int i = 0; i < workflow->acts.count; i++) {
    static const char *const states[] = {"done by", "claimed by", "fixed to",
                                         "skipped", "earlier by", "out of turn"};
    const wsp_act *act = &workflow->acts.items[i];
    if (act->step != step)
      continue;
    wsp_print(out, "\\n(%s%s", states[act->state], act->user == WSP_NOBODY ? "" : " ");
    put_people(out, workflow, act->user, act->principal);
    wsp_put(out, ")");
  }
  if (image->guilty_steps[step]) {
    wsp_text rights = wsp_text_in(out->arena);
    wsp_say_rights(&rights, workflow, step);
    wsp_put(out, "\\n");
    put_label_text(out, wsp_string(&rights));
  }
  wsp_put(out, "\"");
  if (user != WSP_NOBODY)
    put_fill(out, image->colours[step] - 1);
  put_emphasis(image, image->guilty_steps[step]);
  wsp_put(out, "];\n");
}

static void put_constraint_label(wsp_text *out, const wsp_constraint *constraint) {
  const wsp_links *links = constraint->grouping ? constraint->grouping : constraint->relation;
  wsp_put(out, "label=\"");
  put_label_text(out, constraint->name);
  wsp_print(out, "\\n%s%s", constraint->soft ? "soft " : "", constraint->kind->names[0]);
  if (constraint->kind->traits & WSP_NEEDS_BOUND)
    wsp_print(out, " %d", constraint->bound);
  if (links) {
    wsp_put(out, ": ");
    put_label_text(out, links->name);
  }
  wsp_put(out, "\"");
}

/* A constraint on two steps is a line between them; any other is a box tied to its steps. */
static void put_constraint(const picture *image, int index) {
  const wsp_constraint *constraint = &image->workflow->constraints.items[index];
  wsp_text *out = image->out;
  bool line = constraint->size == 2;
  if (line)
    wsp_print(out, "  s%d -- s%d [%s%s", constraint->steps[0], constraint->steps[1],
              constraint->relation ? "dir=forward, " : "",
              constraint->kind == &wsp_binding ? "" : "style=dashed, ");
  else
    wsp_print(out, "  c%d [shape=note, style=solid, fontsize=10, ", index);
  put_constraint_label(out, constraint);
  put_emphasis(image, image->guilty_constraints[index]);
  wsp_put(out, "];\n");
  for (int i = 0; !line && i < constraint->size; i++) {
    wsp_print(out, "  c%d -- s%d [style=dotted", index, constraint->steps[i]);
    if (constraint->kind->traits & WSP_ORDERED)
      wsp_print(out, ", label=\"%d\"", i + 1);
    put_emphasis(image, image->guilty_constraints[index]);
    wsp_put(out, "];\n");
  }
}

bool wsp_write_dot(wsp_text *out, const wsp_workflow *workflow, const wsp_settings *settings) {
  wsp_arena *arena = out->arena;
  wsp_answer answer = wsp_solve(arena, workflow, settings);
  wsp_conflict conflict = {0};
  if (answer.verdict == WSP_UNSAT)
    wsp_explain(arena, workflow, settings, &conflict);
  picture image = {out, workflow, answer.plan, NULL, NULL, NULL};
  image.colours = WSP_NEW(arena, int, workflow->step_count);
  image.guilty_steps = WSP_NEW(arena, bool, workflow->step_count);
  image.guilty_constraints = WSP_NEW(arena, bool, workflow->constraints.count);
  if (!image.guilty_constraints)
    return false;
  if (answer.plan)
    wsp_min_vector(answer.plan, workflow->step_count, image.colours);
  for (int i = 0; i < conflict.steps.count; i++)
    image.guilty_steps[conflict.steps.items[i]] = true;
  for (int i = 0; i < conflict.acts.count; i++)
    image.guilty_steps[workflow->acts.items[conflict.acts.items[i]].step] = true;
  for (int i = 0; i < conflict.constraints.count; i++)
    image.guilty_constraints[conflict.constraints.items[i]] = true;
  wsp_put(out, "graph workflow {\n  graph [fontname=Helvetica, rankdir=LR, labelloc=t, label=\"");
  put_label_text(out, workflow->name);
  wsp_print(out, ": %s\"];\n", answer.plan ? "satisfiable" : "unsatisfiable");
  wsp_put(out,
          "  node [fontname=Helvetica, shape=box, style=\"rounded,filled\", fillcolor=white];\n"
          "  edge [fontname=Helvetica, fontsize=10, color=gray40];\n");
  for (int step = 0; step < workflow->step_count; step++)
    put_step(&image, step);
  for (int i = 0; i < workflow->constraints.count && wsp_tick(arena->context, 1000); i++)
    if (workflow->constraints.items[i].size > 0) /* else it is waived */
      put_constraint(&image, i);
  wsp_put(out, "}\n");
  return wsp_ok(arena->context);
}
