/* The rules that a diagram states through variables: a task is for whoever opened the case, or is
 * not for whoever did another. */
#include "bpmn/drawing.h"

static bool is_in_name(char c) {
  return wsp_is_letter(c) || wsp_is_digit(c) || c == '_' || (c & 0x80);
}

const char *wsp_variable_in(const wsp_drawing *drawing, const char *text) {
  const char *start = text + strspn(text, " \t\r\n$#{="), *end = start;
  while (is_in_name(*end))
    end++;
  bool is_whole = start > text + strspn(text, " \t\r\n") && !end[strspn(end, " \t\r\n}")];
  return is_whole ? wsp_tidy_name(drawing->arena, start, (size_t)(end - start)) : NULL;
}

bool wsp_is_initiator(const wsp_drawing *drawing, const char *variable) {
  if (!drawing->opening || !variable)
    return false;
  return wsp_is_word(variable, strlen(variable), "initiator") ||
         strcmp(variable, wsp_vendor_attribute(drawing->opening->element, "initiator")) == 0;
}

static void add_diagram_rule(wsp_drawing *drawing, wsp_diagram_rule rule) {
  WSP_EACH(other, &drawing->diagram->rules)
    if (!wsp_tick(drawing->context, 20) || strcmp(other->name, rule.name) == 0)
      return;
  (void)WSP_PUSH(drawing->arena, &drawing->diagram->rules, rule);
}

/* The binding is all that keeps others out. */
void wsp_bind_to_initiator(wsp_drawing *drawing, wsp_diagram_point *step) {
  step->anyone = true;
  add_diagram_rule(drawing,
                   (wsp_diagram_rule){wsp_concat(drawing->arena, step->id, ":initiator", ""),
                                      "for the initiator",
                                      true,
                                      {drawing->opening->point_id, step->id}});
}

static void exclude_owner(wsp_drawing *drawing, const char *owned, const char *step) {
  if (strcmp(owned, step) != 0)
    add_diagram_rule(drawing,
                     (wsp_diagram_rule){wsp_concat(drawing->arena, step, ":excludes:", owned),
                                        "excluded owner",
                                        false,
                                        {owned, step}});
}

void wsp_separate_excluded_owners(wsp_drawing *drawing) {
  WSP_EACH(excluded, &drawing->excluded) {
    bool is_traced = wsp_is_initiator(drawing, excluded->variable);
    if (is_traced)
      exclude_owner(drawing, drawing->opening->point_id, excluded->step);
    WSP_EACH(owner, &drawing->owners) {
      if (!wsp_tick(drawing->context, 20) || strcmp(owner->variable, excluded->variable) != 0 ||
          strcmp(owner->prefix, excluded->prefix) != 0)
        continue;
      exclude_owner(drawing, owner->step, excluded->step);
      is_traced = true;
    }
    wsp_text remark = wsp_text_in(drawing->arena);
    if (is_traced)
      continue;
    wsp_print(&remark,
              "task '%s' excludes whoever is in '%s', which no task sets to its own user, "
              "so nobody is kept out; add a separation or a denial",
              excluded->label, excluded->variable);
    (void)WSP_PUSH(drawing->arena, &drawing->diagram->remarks, wsp_string(&remark));
  }
}
