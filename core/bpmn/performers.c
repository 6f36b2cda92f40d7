/* Who may do a task, as the standard and the engines write it. */
#include "bpmn/expression.h"

typedef struct {
  wsp_drawing *drawing;
  wsp_person_link step; /* with no variable */
  bool *is_initiators;  /* it is assigned to whoever opened the case */
} staffed_task;

static void link_person(staffed_task task, wsp_person_links *links, const char *variable) {
  task.step.variable = variable;
  (void)WSP_PUSH(task.drawing->arena, links, task.step);
}

static void add_performer(staffed_task task, wsp_performer_kind kind, const char *name) {
  if (name)
    (void)WSP_PUSH(task.drawing->arena, &task.drawing->diagram->performers,
                   (wsp_performer){task.step.step, name, kind});
}

/* ${x} and #{x} are Java's, =x is FEEL, and $x and f(x) are XPath. "Sales (EU)" is a name. */
static bool is_expression(const char *text) {
  const char *bracket = strchr(text, '(');
  return *text == '=' || *text == '$' || strchr(text, '{') ||
         (bracket && bracket > text && bracket[-1] != ' ');
}

static bool is_sign(const wsp_expression_token *token, const char *sign) {
  return token->type == WSP_TOKEN_OTHER && strcmp(token->text, sign) == 0;
}

/* One string, or a list of them in brackets. */
static bool is_constant(const wsp_expression_token *token) {
  if (token->type == WSP_TOKEN_STRING)
    return token[1].type == WSP_TOKEN_END;
  if (!is_sign(token, "["))
    return false;
  while (token[1].type == WSP_TOKEN_STRING && is_sign(token + 2, ","))
    token += 2;
  return token[1].type == WSP_TOKEN_STRING && is_sign(token + 2, "]") &&
         token[3].type == WSP_TOKEN_END;
}

/* Such as =["cfo","ceo"] or ${'pat'}. Engines part a lone string at its commas. */
static bool read_constant(staffed_task task, wsp_performer_kind kind, const char *text) {
  wsp_arena *arena = task.drawing->arena;
  bool is_code;
  const wsp_expression_token *token = wsp_split_expression(arena, text, &is_code);
  if (!token || !is_code || !is_constant(token))
    return false;
  const char *commas = token->type == WSP_TOKEN_STRING ? "," : "";
  for (; token->type != WSP_TOKEN_END; token++) {
    for (const char *at = token->text; token->type == WSP_TOKEN_STRING && *at; at += *at == ',') {
      size_t length = strcspn(at, commas);
      add_performer(task, kind, wsp_tidy_name(arena, at, length));
      at += length;
    }
  }
  return true;
}

static void read_entry(staffed_task task, wsp_performer_kind kind, const char *text,
                       size_t length) {
  static const char *const wrappers[] = {[WSP_BY_ROLE] = "group(", [WSP_BY_USER] = "user("};
  const char *name = wsp_tidy_name(task.drawing->arena, text, length);
  if (!name)
    return;
  for (int i = 0; kind != WSP_NOT_BY_USER && i < WSP_COUNT_OF(wrappers); i++) {
    size_t start = strlen(wrappers[i]), end = strlen(name) - 1;
    if (strncmp(name, wrappers[i], start) == 0 && name[end] == ')') {
      name = wsp_tidy_name(task.drawing->arena, name + start, end - start);
      kind = (wsp_performer_kind)i;
      break;
    }
  }
  if (!name || !is_expression(name))
    add_performer(task, kind, name);
  else if (read_constant(task, kind, name))
    return;
  else if (kind == WSP_NOT_BY_USER)
    link_person(task, &task.drawing->excluded,
                wsp_variable_in(task.drawing, name) ? wsp_variable_in(task.drawing, name) : name);
  else
    add_performer(task, WSP_BY_EXPRESSION, name);
}

/* Commas part the entries, except inside an expression. */
static void read_entries(staffed_task task, wsp_performer_kind kind, const char *text) {
  text += strspn(text, " \t\r\n");
  bool whole = *text == '=';
  for (const char *at = text; *text; text = at += *at == ',') {
    for (int depth = 0; *at && (whole || depth > 0 || *at != ','); at++)
      depth += (*at == '(' || *at == '{') - (*at == ')' || *at == '}');
    read_entry(task, kind, text, (size_t)(at - text));
  }
}

static void read_vendor_attributes(staffed_task task, const wsp_element *element) {
  for (const char *const *at = element->attributes; *at; at += 2) {
    const char *colon = strchr(*at, ':'), *name = colon ? colon + 1 : *at;
    if (strcmp(name, "assignee") == 0)
      *task.is_initiators |= wsp_is_initiator(task.drawing, wsp_variable_in(task.drawing, at[1]));
    if (strcmp(name, "candidateGroups") == 0 || strcmp(name, "candidateStarterGroups") == 0)
      read_entries(task, WSP_BY_ROLE, at[1]);
    else if (strcmp(name, "candidateUsers") == 0 || strcmp(name, "candidateStarterUsers") == 0)
      read_entries(task, WSP_BY_USER, at[1]);
    else if (strcmp(name, "assignee") == 0)
      read_entry(task, WSP_BY_USER, at[1], strlen(at[1]));
  }
}

static bool is_from_jbpm(const wsp_drawing *drawing) {
  for (const char *const *at = drawing->shapes[0].element->attributes; *at; at += 2)
    if (strstr(at[1], "jboss.org/drools") && wsp_tick(drawing->context, 50))
      return true;
  return false;
}

/* A bare name in a potentialOwner is a user to jBPM, and a group to other engines. */
static void read_resource_role(staffed_task task, const wsp_element *role) {
  bool owner = wsp_is_element(role, "potentialOwner") && !is_from_jbpm(task.drawing);
  WSP_EACH_CHILD(child, role) {
    const wsp_shape *resource = wsp_referent(task.drawing, child, "resourceRef");
    if (resource && resource->label)
      add_performer(task, strchr(resource->label, '{') ? WSP_BY_EXPRESSION : WSP_BY_ROLE,
                    resource->label);
    else if (wsp_is_element(child, "resourceAssignmentExpression") && child->last)
      read_entries(task, owner ? WSP_BY_ROLE : WSP_BY_USER, wsp_string(&child->last->text));
  }
}

/* jBPM passes performers to a task as data. */
static void read_data_input(staffed_task task, const wsp_element *association) {
  static const char *const inputs[] = {
      [WSP_BY_ROLE] = "groupid", [WSP_BY_USER] = "actorid", [WSP_NOT_BY_USER] = "excludedownerid"};
  int kind = wsp_which_word(wsp_name_of_data(task.drawing, association, "targetRef"), inputs,
                            WSP_COUNT_OF(inputs));
  const wsp_element *assignment = wsp_child_named(association, "assignment");
  const wsp_element *value = assignment ? wsp_child_named(assignment, "from") : NULL;
  const char *variable = kind < 0 ? NULL : wsp_name_of_data(task.drawing, association, "sourceRef");
  if (kind >= 0 && value)
    read_entries(task, (wsp_performer_kind)kind, wsp_string(&value->text));
  else if (variable && kind == WSP_NOT_BY_USER)
    link_person(task, &task.drawing->excluded, variable);
  else
    add_performer(task, WSP_BY_EXPRESSION, variable);
}

static void read_data_output(staffed_task task, const wsp_element *association) {
  const char *output = wsp_name_of_data(task.drawing, association, "sourceRef");
  const char *variable = wsp_name_of_data(task.drawing, association, "targetRef");
  if (output && variable && wsp_is_word(output, strlen(output), "actorid"))
    link_person(task, &task.drawing->owners, variable);
}

static void read_task_element(staffed_task task, const wsp_element *element) {
  read_vendor_attributes(task, element);
  WSP_EACH_CHILD(child, element) {
    if (wsp_is_element(child, "potentialOwner") || wsp_is_element(child, "humanPerformer") ||
        wsp_is_element(child, "performer"))
      read_resource_role(task, child);
    else if (wsp_is_element(child, "dataInputAssociation"))
      read_data_input(task, child);
    else if (wsp_is_element(child, "dataOutputAssociation"))
      read_data_output(task, child);
    else if (wsp_is_element(child, "extensionElements"))
      for (const wsp_element *extension = child->first; extension; extension = extension->next)
        if (strcmp(extension->name, "assignmentDefinition") == 0) /* Zeebe's */
          read_vendor_attributes(task, extension);
    wsp_tick(task.drawing->context, 200);
  }
}

static int count_performers(const wsp_diagram *diagram, int first, wsp_performer_kind kind) {
  int count = 0;
  for (int i = first; i < diagram->performers.count; i++)
    count += diagram->performers.items[i].kind == kind;
  return count;
}

static bool is_only_for_initiator(const wsp_drawing *drawing, int first) {
  const wsp_diagram *diagram = drawing->diagram;
  for (int i = first; i < diagram->performers.count; i++) {
    const wsp_performer *performer = &diagram->performers.items[i];
    const char *variable = wsp_variable_in(drawing, performer->name);
    if (performer->kind != WSP_NOT_BY_USER &&
        !(performer->kind == WSP_BY_EXPRESSION &&
          wsp_is_initiator(drawing, variable ? variable : performer->name)))
      return false;
  }
  return count_performers(diagram, first, WSP_BY_EXPRESSION) > 0;
}

static void keep_only_denials(wsp_diagram *diagram, int first) {
  int kept = first;
  for (int i = first; i < diagram->performers.count; i++)
    if (diagram->performers.items[i].kind == WSP_NOT_BY_USER)
      diagram->performers.items[kept++] = diagram->performers.items[i];
  diagram->performers.count = kept;
}

/* An expression names nobody whom we know, so the lane then still tells most. */
void wsp_read_performers(wsp_drawing *drawing, const wsp_shape *task, wsp_naming naming,
                         wsp_diagram_point *step) {
  wsp_diagram *diagram = drawing->diagram;
  int first = diagram->performers.count;
  bool is_initiators = false;
  staffed_task staffed = {drawing,
                          {step->id, task->label ? task->label : step->id, naming.prefix, NULL},
                          &is_initiators};
  const char *lane = task->lane ? task->lane : naming.lane;
  read_task_element(staffed, step->opens ? task->container->element : task->element);
  if (task->target) /* the global task that it calls */
    read_task_element(staffed, task->target->element);
  if (!step->opens && (is_initiators || is_only_for_initiator(drawing, first))) {
    keep_only_denials(diagram, first);
    wsp_bind_to_initiator(drawing, step);
  } else if (count_performers(diagram, first, WSP_BY_ROLE) +
                 count_performers(diagram, first, WSP_BY_USER) ==
             0) {
    bool has_expression = count_performers(diagram, first, WSP_BY_EXPRESSION) > 0;
    step->anyone = step->opens && !lane && !has_expression;
    step->stand_in = has_expression ? lane : NULL;
    add_performer(staffed, WSP_BY_ROLE, lane);
  }
}
