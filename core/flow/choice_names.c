/* What messages call a choice and its ways out. */
#include "flow/flow.h"

enum { WAYS_TOLD = 4, LONGEST_WAY_NAME = 60 };

/* The latest point with an arc to this one, loops aside; or WSP_OUTSIDE. */
static int point_just_before(const wsp_flow *flow, int point) {
  int latest = WSP_OUTSIDE;
  WSP_EACH(arc, &flow->points[point].in) {
    int source = wsp_source_of(flow, *arc);
    if (source != WSP_OUTSIDE && flow->points[source].rank < flow->points[point].rank &&
        (latest == WSP_OUTSIDE || flow->points[source].rank > flow->points[latest].rank))
      latest = source;
  }
  return latest;
}

void wsp_say_choice(wsp_text *text, const wsp_flow *flow, int node, char quote) {
  if (!flow->points[node].is_nameless) {
    wsp_print(text, "%c%s%c", quote, flow->points[node].name, quote);
    return;
  }
  int before = node;
  while (before >= flow->step_count)
    before = point_just_before(flow, before);
  if (before == WSP_OUTSIDE)
    wsp_put(text, "the choice at the start");
  else
    wsp_print(text, "the choice after %c%s%c", quote, flow->points[before].name, quote);
}

void wsp_say_ways_out(wsp_text *text, const wsp_flow *flow, int node, char quote) {
  const char *names[WAYS_TOLD];
  int count = 0;
  bool has_others = false;
  for (int arc = 0; arc < flow->stated_count; arc++) {
    if (wsp_source_of(flow, arc) != node)
      continue;
    const char *name = wsp_label_of_arc(flow, arc).name;
    if (name && count < WAYS_TOLD)
      names[count++] = name;
    else
      has_others = true;
  }
  for (int i = 0; i < count; i++) {
    wsp_text name = wsp_text_in(text->arena);
    wsp_put(&name, names[i]);
    wsp_cut_text(&name, LONGEST_WAY_NAME);
    const char *joint = i == count - 1 && !has_others ? " or " : ", ";
    wsp_print(text, "%s%c%s%c", i == 0 ? ": " : joint, quote, wsp_string(&name), quote);
  }
  if (count > 0 && has_others)
    wsp_put(text, " or another");
}
