/* The list format. Steps and users are numbered from 1 in their usual order. */
#include "model/problem.h"
#include "wsp.h"

typedef struct {
  wsp_text body;
  int64_t lines;
} text_writer;

static void put_member(text_writer *writer, const char *prefix, int index) {
  wsp_put(&writer->body, prefix);
  wsp_put_number(&writer->body, index + 1);
}

static void start_line(text_writer *writer, const char *keyword) {
  wsp_put(&writer->body, "\n");
  wsp_put(&writer->body, keyword);
  writer->lines++;
}

static void put_scope(text_writer *writer, const wsp_rule *rule) {
  for (int i = 0; i < rule->size; i++)
    put_member(writer, " s", rule->steps[i]);
}

static void put_pairs(text_writer *writer, const wsp_rule *rule, const char *keyword, int firsts) {
  for (int i = 0; i < firsts && wsp_tick(writer->body.arena->context, 50L * rule->size); i++) {
    for (int j = i + 1; j < rule->size; j++) {
      start_line(writer, keyword);
      put_member(writer, " s", rule->steps[i]);
      put_member(writer, " s", rule->steps[j]);
    }
  }
}

static void put_teams(text_writer *writer, const wsp_links *grouping, int listed) {
  wsp_links by_team = {0};
  WSP_EACH(link, &grouping->pairs) {
    if (link->user < listed)
      (void)WSP_PUSH(writer->body.arena, &by_team.pairs, (wsp_link){link->target, link->user});
  }
  wsp_links_finish(&by_team);
  wsp_put(&writer->body, " (");
  for (int i = 0; i < by_team.pairs.count; i++) {
    const wsp_link *link = &by_team.pairs.items[i];
    put_member(writer, i == 0 ? "u" : link->user == link[-1].user ? " u" : ") (u", link->target);
  }
  wsp_put(&writer->body, ")");
}

static bool put_rule(text_writer *writer, const wsp_workflow *workflow, const wsp_rule *rule) {
  if (rule->soft)
    return false;
  switch (rule->type) {
  case WSP_RULE_APART:
    put_pairs(writer, rule, "Separation-of-duty", rule->size);
    return true;
  case WSP_RULE_SAME:
    put_pairs(writer, rule, "Binding-of-duty", 1);
    return true;
  case WSP_RULE_AT_MOST:
  case WSP_RULE_AT_LEAST:
    start_line(writer, rule->type == WSP_RULE_AT_MOST ? "At-most-k " : "At-least-k ");
    wsp_put_number(&writer->body, rule->bound);
    put_scope(writer, rule);
    return true;
  case WSP_RULE_ONE_GROUP:
    start_line(writer, "One-team");
    put_scope(writer, rule);
    put_teams(writer, rule->links, workflow->listed_count);
    return true;
  default:
    return false;
  }
}

static bool refuse_constraint(wsp_context *context, const wsp_constraint *constraint) {
  return wsp_fail(context, WSP_INVALID,
                  "the text format cannot express constraint '%s' (%s%s); export as 'json'",
                  constraint->name, constraint->kind->names[0],
                  constraint->soft       ? " with a weight"
                  : constraint->grouping ? " with a grouping"
                                         : "");
}

bool wsp_write_text(wsp_text *out, const wsp_workflow *workflow) {
  wsp_context *context = out->arena->context;
  const wsp_problem *problem = wsp_lower(out->arena, workflow, true);
  text_writer writer = {wsp_text_in(out->arena), 0};
  if (!problem)
    return false;
  if (workflow->needs)
    return wsp_fail(context, WSP_INVALID,
                    "the text format cannot express terms or conditions; export as 'json'");
  if (workflow->acts.count)
    return wsp_fail(context, WSP_INVALID,
                    "the text format cannot express a case's history or a fixed plan");
  if (workflow->deputies)
    return wsp_fail(context, WSP_INVALID,
                    "the text format cannot express deputies; export as 'json'");
  for (int i = 0; i < workflow->constraints.count; i++)
    if (workflow->constraints.items[i].kind->only_for_rounds)
      return refuse_constraint(context, &workflow->constraints.items[i]);
  for (int user = 0; user < workflow->listed_count && wsp_tick(context, 10L * workflow->step_count);
       user++) {
    start_line(&writer, "Authorisations");
    put_member(&writer, " u", user);
    for (int step = 0; step < workflow->step_count; step++)
      if (wsp_has(wsp_rights_of(workflow, step), user))
        put_member(&writer, " s", step);
  }
  WSP_EACH(rule, &problem->rules) {
    if (!put_rule(&writer, workflow, rule))
      return refuse_constraint(context, &workflow->constraints.items[rule->origin]);
  }
  wsp_print(out, "#Steps: %d\n#Users: %d\n#Constraints: %lld", workflow->step_count,
            workflow->listed_count, (long long)writer.lines);
  wsp_append(out, wsp_string(&writer.body), writer.body.length);
  wsp_put(out, "\n");
  return wsp_ok(context);
}
