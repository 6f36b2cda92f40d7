/* Steps that are separated pair by pair are separated all together, and only then can their users,
 * or groups, be counted. This grows such sets greedily, from each step that none holds yet. */
#include "staffing/formula.h"

enum { SMALLEST_CLIQUE = 4, WIDEST_SEPARATION = 8, MOST_GROUPINGS = 16 };

typedef struct {
  wsp_arena *arena;
  const wsp_component *component;
  const wsp_links *grouping; /* NULL for users */
  wsp_links neighbours;      /* both ways */
  int *marks, *open;
  int stamp;
} clique_grower;

static bool separates_by(const wsp_rule *rule, const wsp_links *grouping) {
  return wsp_rule_is_capacity(rule) && rule->size <= WIDEST_SEPARATION && rule->links == grouping &&
         rule->type != WSP_RULE_MAX_LOAD && rule->type != WSP_RULE_UNRELATED;
}

/* Returns the size of the widest rule. */
static int list_neighbours(wsp_arena *scratch, clique_grower *grower) {
  const wsp_component *component = grower->component;
  int widest = 0;
  for (int r = 0; r < component->rules.count; r++) {
    const wsp_rule *rule = &component->rules.items[r];
    if (!separates_by(rule, grower->grouping))
      continue;
    widest = rule->size > widest ? rule->size : widest;
    for (int i = 0; i < rule->size * rule->size; i++)
      if (i / rule->size != i % rule->size)
        (void)WSP_PUSH(scratch, &grower->neighbours.pairs,
                       (wsp_link){component->local_step[rule->steps[i / rule->size]],
                                  component->local_step[rule->steps[i % rule->size]]});
  }
  return widest;
}

/* Moves the step's neighbours to the front of the open steps, or just counts them. */
static int among_open(clique_grower *grower, int step, int open_count, bool keep) {
  int degree, count = 0;
  const wsp_link *links = wsp_links_of(&grower->neighbours, step, &degree);
  grower->stamp++;
  for (int i = 0; i < degree; i++)
    grower->marks[links[i].target] = grower->stamp;
  for (int i = 0; i < open_count; i++) {
    bool near = grower->marks[grower->open[i]] == grower->stamp;
    if (keep)
      grower->open[count] = grower->open[i];
    count += near;
  }
  wsp_tick(grower->arena->context, 30L + degree + open_count);
  return count;
}

/* Takes the step that leaves most others to choose from, until none is left. */
static int grow_clique(clique_grower *grower, int start, int *clique) {
  int open_count, size = 1;
  const wsp_link *links = wsp_links_of(&grower->neighbours, clique[0] = start, &open_count);
  if (open_count < SMALLEST_CLIQUE - 1)
    return 0;
  for (int i = 0; i < open_count; i++)
    grower->open[i] = links[i].target;
  while (open_count > 0 && wsp_ok(grower->arena->context)) {
    int most = -1;
    for (int i = 0; i < open_count && most < open_count - 1; i++) {
      int count = among_open(grower, grower->open[i], open_count, false);
      if (count > most) {
        most = count;
        clique[size] = grower->open[i];
      }
    }
    open_count = among_open(grower, clique[size++], open_count, true);
  }
  return size;
}

static void add_cliques_by(wsp_arena *arena, const wsp_component *component,
                           const wsp_links *grouping, wsp_rules *cliques) {
  wsp_arena scratch = wsp_arena_on(arena->context);
  int steps = component->step_count;
  clique_grower grower = {
      arena, component, grouping, {0}, WSP_NEW(&scratch, int, steps), WSP_NEW(&scratch, int, steps),
      0};
  int widest = list_neighbours(&scratch, &grower), *clique = WSP_NEW(&scratch, int, steps);
  bool *covered = WSP_NEW(&scratch, bool, steps);
  wsp_links_finish(&grower.neighbours);
  for (int start = 0; widest && start < steps && wsp_ok(arena->context); start++) {
    int size = covered[start] ? 0 : grow_clique(&grower, start, clique);
    int *scope = size >= SMALLEST_CLIQUE ? WSP_NEW(arena, int, size) : NULL;
    for (int i = 0; scope && i < size; i++) {
      covered[clique[i]] = true;
      scope[i] = component->steps[clique[i]];
    }
    if (scope)
      (void)WSP_PUSH(arena, cliques,
                     (wsp_rule){.type = grouping ? WSP_RULE_GROUPS_AT_LEAST : WSP_RULE_APART,
                                .size = size,
                                .bound = size,
                                .steps = scope,
                                .links = grouping,
                                .origin = -1});
  }
  wsp_arena_free(&scratch);
}

bool wsp_add_cliques(wsp_arena *arena, const wsp_component *component, wsp_rules *cliques) {
  const wsp_links *seen[MOST_GROUPINGS];
  int count = 0;
  for (int r = 0; r < component->rules.count && count < MOST_GROUPINGS; r++) {
    const wsp_rule *rule = &component->rules.items[r];
    int known = 0;
    while (known < count && seen[known] != rule->links)
      known++;
    if (known == count && separates_by(rule, rule->links))
      add_cliques_by(arena, component, seen[count++] = rule->links, cliques);
  }
  return wsp_ok(arena->context);
}
