/* A picture for Graphviz: the steps, coloured by their users in a plan, or the conflict in red. */
#include "formats/picture.h"
#include "kinds/loads.h"
#include <string.h>

enum { LABEL_LETTERS = 20, TITLE_LETTERS = 100, MOST_LINES_OF_A_NAME = 6 };

static void add_paragraph(wsp_caption *caption, const char *format, ...) WSP_PRINTF(2, 3);
static void add_paragraph(wsp_caption *caption, const char *format, ...) {
  wsp_text words = wsp_text_in(caption->text.arena);
  va_list arguments;
  va_start(arguments, format);
  wsp_print_with(&words, format, arguments);
  va_end(arguments);
  wsp_add_to_caption(caption, wsp_string(&words), LABEL_LETTERS, MOST_LINES_OF_A_NAME);
}

static void put_emphasis(wsp_text *look, bool guilty) {
  if (guilty)
    wsp_put(look, ", " WSP_DOT_RED);
}

/* Hues a golden angle apart stay distinct however many there are. */
static void put_fill(wsp_text *out, int colour) {
  wsp_print(out, ", fillcolor=\"0.%03d 0.%d 1.0\"", (580 + colour * 382) % 1000,
            colour / 8 % 2 ? 45 : 25);
}

static const char *people_of_act(const wsp_picture *image, const wsp_act *act) {
  const wsp_workflow *workflow = image->workflow;
  wsp_text people = wsp_text_in(image->out->arena);
  if (act->user != WSP_NOBODY)
    wsp_put(&people, workflow->user_names[act->user]);
  if (act->principal != act->user)
    wsp_print(&people, " for %s", workflow->user_names[act->principal]);
  return wsp_string(&people);
}

static void put_terms(const wsp_picture *image, int step, wsp_caption *caption) {
  wsp_step_terms terms = wsp_terms_of(image->terms, step);
  if (terms.condition)
    add_paragraph(caption, "if %s", terms.condition->text);
  if (terms.needs_all)
    add_paragraph(caption, "needs all");
  else if (terms.needs > 1)
    add_paragraph(caption, "needs %d", terms.needs);
  if (wsp_size_of(image->workflow, step) != WSP_UNIT) {
    wsp_text size = wsp_text_in(image->out->arena);
    wsp_say_amount(&size, wsp_size_of(image->workflow, step));
    add_paragraph(caption, "size %s", wsp_string(&size));
  }
  if (terms.final)
    add_paragraph(caption, "final");
}

static void put_planned(const wsp_picture *image, int step, wsp_caption *caption) {
  enum { MOST_PEOPLE_DRAWN = 8 };
  int first = image->first_acts[step] - 1, count = 0;
  for (int i = first; i >= 0 && i < image->plan.count && image->plan.items[i].step == step; i++)
    if (count++ < MOST_PEOPLE_DRAWN)
      add_paragraph(caption, "%s", people_of_act(image, &image->plan.items[i]));
  if (count > MOST_PEOPLE_DRAWN)
    add_paragraph(caption, "and %d more", count - MOST_PEOPLE_DRAWN);
}

/* The title tells of the acts that have no words here. */
static void put_acts(const wsp_picture *image, int step, wsp_caption *caption) {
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
  WSP_EACH(act, &image->workflow->acts)
    if (act->step == step && states[act->state])
      add_paragraph(caption, "(%s%s%s)", states[act->state], act->user == WSP_NOBODY ? "" : " ",
                    people_of_act(image, act));
}

/* The sentence need not name the step in whose box it stands. */
static void put_rights(const wsp_picture *image, int step, wsp_caption *caption) {
  wsp_text rights = wsp_text_in(image->out->arena), name = wsp_text_in(image->out->arena);
  wsp_say_rights(&rights, image->workflow, step);
  wsp_print(&name, " step '%s'", image->workflow->step_names[step]);
  const char *sentence = wsp_string(&rights), *at = strstr(sentence, wsp_string(&name));
  if (at)
    add_paragraph(caption, "%.*s it%s", (int)(at - sentence), sentence, at + name.length);
  else
    add_paragraph(caption, "%s", sentence);
}

static wsp_caption caption_of_step(const wsp_picture *image, int step, const char *note) {
  wsp_caption caption = wsp_caption_in(image->out->arena), details = caption;
  add_paragraph(&caption, "%s", image->workflow->step_names[step]);
  put_terms(image, step, &details);
  put_planned(image, step, &details);
  put_acts(image, step, &details);
  add_paragraph(&details, "%s", note);
  if (image->guilty_steps[step] && !wsp_spoiling_act(image->workflow))
    put_rights(image, step, &details);
  if (details.line_count == 0)
    return caption;
  /* A blank line shows where a name of several lines ends. */
  wsp_print(&caption.text, "%s\\n%s", caption.line_count > 1 ? "\\n " : "",
            wsp_string(&details.text));
  caption.width = WSP_MAX(caption.width, details.width);
  return caption;
}

void wsp_draw_step(wsp_picture *image, int step, const char *note, const char *style) {
  wsp_arena *arena = image->out->arena;
  wsp_dot_shape shape = {'s', step, caption_of_step(image, step, note), .font = WSP_STEP_FONT};
  wsp_text look = wsp_text_in(arena);
  if (image->first_acts[step])
    put_fill(&look, image->colours[step] - 1);
  put_emphasis(&look, image->guilty_steps[step]);
  wsp_put(&look, style);
  shape.look = wsp_string(&look);
  image->shapes[step] = image->graph.shapes.count;
  (void)WSP_PUSH(arena, &image->graph.shapes, shape);
}

static wsp_caption caption_of_constraint(wsp_arena *arena, const wsp_constraint *constraint) {
  const wsp_links *links = constraint->grouping ? constraint->grouping : constraint->relation;
  wsp_caption caption = wsp_caption_in(arena);
  wsp_text kind = wsp_text_in(arena);
  wsp_print(&kind, "%s%s", constraint->soft ? "soft " : "", constraint->kind->names[0]);
  if (constraint->load) {
    wsp_put(&kind, " ");
    wsp_say_load_bound(&kind, constraint);
  } else if (constraint->kind->takes_bound) {
    wsp_print(&kind, " %d", constraint->bound);
  }
  if (links)
    wsp_print(&kind, ": %s", links->name);
  if (constraint->condition)
    wsp_print(&kind, ": %s", constraint->condition->text);
  add_paragraph(&caption, "%s", constraint->name);
  add_paragraph(&caption, "%s", wsp_string(&kind));
  return caption;
}

static const char *look_of_constraint(const wsp_picture *image, int index, const char *style) {
  wsp_text look = wsp_text_in(image->out->arena);
  wsp_put(&look, style);
  if (image->flow)
    wsp_put(&look, ", color=\"#8a5a00\", fontcolor=\"#8a5a00\"");
  put_emphasis(&look, image->guilty_constraints[index]);
  return wsp_string(&look);
}

static void draw_constraint_as_line(wsp_picture *image, const wsp_constraint *constraint,
                                    int index) {
  wsp_arena *arena = image->out->arena;
  const char *style = constraint->kind->parts == WSP_PAIRS_TOGETHER ? "" : ", style=dashed";
  wsp_dot_line line = {image->shapes[constraint->steps[0]], image->shapes[constraint->steps[1]],
                       constraint->relation ? WSP_DOT_POINTING_TIE : WSP_DOT_TIE,
                       caption_of_constraint(arena, constraint),
                       look_of_constraint(image, index, style)};
  (void)WSP_PUSH(arena, &image->graph.lines, line);
}

static void draw_constraint_as_note(wsp_picture *image, const wsp_constraint *constraint,
                                    int index) {
  wsp_arena *arena = image->out->arena;
  wsp_dot_shape note = {'c',
                        index,
                        caption_of_constraint(arena, constraint),
                        look_of_constraint(image, index, ", shape=note, style=solid"),
                        WSP_SMALL_FONT,
                        .is_note = true};
  const char *look = look_of_constraint(image, index, ", style=dotted");
  for (int i = 0; i < constraint->size; i++) {
    wsp_dot_line tie = {image->graph.shapes.count, image->shapes[constraint->steps[i]], WSP_DOT_TIE,
                        wsp_caption_in(arena), look};
    if (constraint->kind->ordered)
      add_paragraph(&tie.caption, "%d", i + 1);
    (void)WSP_PUSH(arena, &image->graph.lines, tie);
  }
  (void)WSP_PUSH(arena, &image->graph.shapes, note);
}

bool wsp_start_picture(wsp_picture *image, const wsp_conflict *conflict) {
  const wsp_workflow *workflow = image->workflow;
  wsp_text *out = image->out;
  image->colours = WSP_NEW(out->arena, int, workflow->step_count);
  image->guilty_steps = WSP_NEW(out->arena, bool, workflow->step_count);
  image->guilty_constraints = WSP_NEW(out->arena, bool, workflow->constraints.count);
  image->graph.has_flow = image->flow != NULL;
  image->shapes =
      WSP_NEW(out->arena, int, image->flow ? image->flow->point_count : workflow->step_count);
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
  return true;
}

bool wsp_finish_picture(wsp_picture *image, const char *status) {
  const wsp_workflow *workflow = image->workflow;
  wsp_arena *arena = image->out->arena;
  const wsp_constraint *all = image->stated ? image->stated : workflow->constraints.items;
  for (int i = 0; i < workflow->constraints.count && wsp_tick(arena->context, 1000); i++) {
    if (all[i].size == 2 && !image->flow) /* in a flow, a line would be taken for an arrow */
      draw_constraint_as_line(image, &all[i], i);
    else if (all[i].size > 0) /* else it is waived */
      draw_constraint_as_note(image, &all[i], i);
  }
  wsp_caption title = wsp_caption_in(arena);
  wsp_add_to_caption(&title, workflow->name, TITLE_LETTERS, MOST_LINES_OF_A_NAME);
  wsp_print(&title.text, ": %s", status);
  if (wsp_ok(arena->context) && wsp_fold_graph(arena, &image->graph))
    wsp_write_graph(image->out, &image->graph, &title);
  return wsp_ok(arena->context);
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
  if (!wsp_start_picture(image, &conflict))
    return false;
  for (int step = 0; step < workflow->step_count && wsp_tick(arena->context, 1000); step++)
    wsp_draw_step(image, step, "", "");
  return wsp_finish_picture(image, status);
}
