/* Who may do a task, as the standard and the engines write it. */
#include "bpmn/drawing.h"

typedef struct {
  wsp_drawing *drawing;
  const char *step;
} staffed_task;

static void add_performer(staffed_task task, wsp_performer_kind kind, const char *name) {
  if (name)
    (void)WSP_PUSH(task.drawing->arena, &task.drawing->diagram->performers,
                   (wsp_performer){task.step, name, kind});
}

/* ${x} and #{x} are Java's, =x is FEEL, and $x and f(x) are XPath. "Sales (EU)" is a name. */
static bool is_expression(const char *text) {
  const char *bracket = strchr(text, '(');
  return *text == '=' || *text == '$' || strchr(text, '{') ||
         (bracket && bracket > text && bracket[-1] != ' ');
}

static void read_entry(staffed_task task, wsp_performer_kind kind, const char *text,
                       size_t length) {
  static const char *const wrappers[] = {[WSP_BY_ROLE] = "group(", [WSP_BY_USER] = "user("};
  const char *name = wsp_tidy_name(task.drawing->arena, text, length);
  if (!name)
    return;
  for (int i = 0; i < WSP_COUNT_OF(wrappers); i++) {
    size_t start = strlen(wrappers[i]), end = strlen(name) - 1;
    if (strncmp(name, wrappers[i], start) == 0 && name[end] == ')') {
      name = wsp_tidy_name(task.drawing->arena, name + start, end - start);
      kind = (wsp_performer_kind)i;
      break;
    }
  }
  add_performer(task, name && is_expression(name) ? WSP_BY_EXPRESSION : kind, name);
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
    if (strcmp(name, "candidateGroups") == 0)
      read_entries(task, WSP_BY_ROLE, at[1]);
    else if (strcmp(name, "candidateUsers") == 0)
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
  const wsp_element *target = wsp_child_named(association, "targetRef");
  const wsp_shape *input = target ? wsp_find_shape(task.drawing, wsp_string(&target->text)) : NULL;
  const char *name = input && input->label ? input->label : "";
  bool group = strcmp(name, "GroupId") == 0;
  if (!group && strcmp(name, "ActorId") != 0)
    return;
  const wsp_element *assignment = wsp_child_named(association, "assignment");
  const wsp_element *value = assignment ? wsp_child_named(assignment, "from") : NULL;
  const wsp_element *variable = wsp_child_named(association, "sourceRef");
  if (value)
    read_entries(task, group ? WSP_BY_ROLE : WSP_BY_USER, wsp_string(&value->text));
  else if (variable)
    add_performer(
        task, WSP_BY_EXPRESSION,
        wsp_tidy_name(task.drawing->arena, wsp_string(&variable->text), variable->text.length));
}

static void read_task_element(staffed_task task, const wsp_element *element) {
  read_vendor_attributes(task, element);
  WSP_EACH_CHILD(child, element) {
    if (wsp_is_element(child, "potentialOwner") || wsp_is_element(child, "humanPerformer") ||
        wsp_is_element(child, "performer"))
      read_resource_role(task, child);
    else if (wsp_is_element(child, "dataInputAssociation"))
      read_data_input(task, child);
    else if (wsp_is_element(child, "extensionElements"))
      for (const wsp_element *extension = child->first; extension; extension = extension->next)
        if (strcmp(extension->name, "assignmentDefinition") == 0) /* Zeebe's */
          read_vendor_attributes(task, extension);
    wsp_tick(task.drawing->context, 200);
  }
}

void wsp_read_performers(wsp_drawing *drawing, const wsp_shape *task, const char *step,
                         const char *lane) {
  staffed_task staffed = {drawing, step};
  add_performer(staffed, WSP_BY_ROLE, lane);
  read_task_element(staffed, task->element);
  if (task->target) /* the global task that it calls */
    read_task_element(staffed, task->target->element);
}
