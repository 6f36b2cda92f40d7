/* Variable symmetry, by partition refinement: finds the steps that can trade places, such as the
 * three reviews of one paper. */
#include "model/loads.h"

#include <string.h>

static bool is_ordered(const wsp_rule *rule) {
  return rule->type == WSP_RULE_PATTERNS || rule->type == WSP_RULE_RELATED ||
         rule->type == WSP_RULE_UNRELATED;
}

/* Gives equal labels to the steps that are in the same rules. Each label is below the step count.
 */
static void label_by_rules(wsp_arena *scratch, const wsp_problem *problem, int *labels) {
  int count = 1, steps = problem->step_count;
  int *sizes = WSP_NEW(scratch, int, steps + 1), *inside = WSP_NEW(scratch, int, steps + 1);
  int *moved_to = WSP_NEW(scratch, int, steps + 1);
  if (!moved_to)
    return;
  sizes[0] = steps;
  WSP_EACH(rule, &problem->rules) {
    for (int first = 0, size = is_ordered(rule) ? 1 : rule->size; first < rule->size;
         first += size) {
      const int *scope = rule->steps + first;
      for (int i = 0; i < size; i++)
        inside[labels[scope[i]]]++;
      for (int i = 0; i < size; i++) {
        int old = labels[scope[i]];
        if (inside[old]) {
          moved_to[old] = inside[old] == sizes[old] ? old : count++;
          sizes[old] -= inside[old];
          sizes[moved_to[old]] += inside[old];
          inside[old] = 0;
        }
        labels[scope[i]] = moved_to[old];
      }
    }
  }
}

static bool have_one_size(const wsp_workflow *workflow, int step, int other) {
  return wsp_size_of(workflow, step % workflow->step_count) ==
         wsp_size_of(workflow, other % workflow->step_count);
}

/* Each step is compared with the last of its label alone, which finds twins that are neighbours. */
int *wsp_twin_steps(wsp_arena *arena, const wsp_problem *problem) {
  wsp_arena scratch = wsp_arena_on(arena->context);
  int steps = problem->step_count, *leaders = WSP_NEW(arena, int, steps);
  int *labels = WSP_NEW(&scratch, int, steps), *last = WSP_NEW(&scratch, int, steps + 1);
  label_by_rules(&scratch, problem, labels);
  for (int step = 0; step < steps && wsp_tick(arena->context, problem->user_words); step++) {
    int other = last[labels[step]] - 1;
    size_t size = (size_t)problem->user_words * sizeof(uint64_t);
    leaders[step] = step;
    if (other >= 0 && have_one_size(problem->workflow, step, other) &&
        memcmp(wsp_domain(problem, step), wsp_domain(problem, other), size) == 0)
      leaders[step] = leaders[other];
    last[labels[step]] = step + 1;
  }
  wsp_arena_free(&scratch);
  return wsp_ok(arena->context) ? leaders : NULL;
}
