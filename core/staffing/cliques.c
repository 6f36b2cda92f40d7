/* Greedy clique cover. Steps that are separated pair by pair are separated all together, and only
 * then can their users, or groups, be counted. A clique grows from each step not yet in one. */
#include "staffing/formula.h"

enum { SMALLEST_CLIQUE = 4, WIDEST_SEPARATION = 8, MOST_GROUPINGS = 16 };

typedef struct {
  wsp_context *context;
  wsp_links neighbours; /* in both directions */
  int *open;            /* the steps that are neighbours of all the clique so far */
  int *marks, stamp;
} clique_grower;

/* `grouping` is NULL for users. */
static bool separates_by(const wsp_rule *rule, const wsp_links *grouping) {
  return wsp_rule_is_capacity(rule) && rule->size <= WIDEST_SEPARATION && rule->links == grouping &&
         rule->type != WSP_RULE_MAX_LOAD && rule->type != WSP_RULE_UNRELATED;
}

static void list_neighbours(wsp_arena *scratch, const wsp_component *component,
                            const wsp_links *grouping, wsp_links *neighbours) {
  const int *local = component->local_step;
  for (int r = 0; r < component->rules.count; r++) {
    const wsp_rule *rule = &component->rules.items[r];
    if (!separates_by(rule, grouping))
      continue;
    for (int i = 0; i < rule->size; i++)
      for (int j = 0; j < rule->size; j++)
        if (i != j)
          (void)WSP_PUSH(scratch, &neighbours->pairs,
                         (wsp_link){local[rule->steps[i]], local[rule->steps[j]]});
  }
  wsp_links_finish(neighbours);
}

/* Moves the step's neighbours to the front of the open steps, or just counts them. */
static int among_open(clique_grower *grower, int step, int open_count, bool keep) {
  int degree, count = 0;
  const wsp_link *links = wsp_links_of(&grower->neighbours, step, &degree);
  grower->stamp++;
  for (int i = 0; i < degree; i++)
    grower->marks[links[i].target] = grower->stamp;
  for (int i = 0; i < open_count; i++) {
    if (grower->marks[grower->open[i]] != grower->stamp)
      continue;
    if (keep)
      grower->open[count] = grower->open[i];
    count++;
  }
  wsp_tick(grower->context, 30L + degree + open_count);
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
  while (open_count > 0 && wsp_ok(grower->context)) {
    for (int i = 0, most = -1; i < open_count; i++) {
      int count = among_open(grower, grower->open[i], open_count, false);
      if (count > most) {
        most = count;
        clique[size] = grower->open[i];
      }
      if (most >= open_count - 1)
        break;
    }
    open_count = among_open(grower, clique[size++], open_count, true);
  }
  return size;
}

static void add_cliques_by(wsp_arena *arena, const wsp_component *component,
                           const wsp_links *grouping, wsp_rules *cliques) {
  wsp_arena scratch = wsp_arena_on(arena->context);
  int steps = component->step_count, *clique = WSP_NEW(&scratch, int, steps);
  bool *covered = WSP_NEW(&scratch, bool, steps);
  clique_grower grower = {arena->context, .open = WSP_NEW(&scratch, int, steps),
                          .marks = WSP_NEW(&scratch, int, steps)};
  wsp_rule_type type = grouping ? WSP_RULE_GROUPS_AT_LEAST : WSP_RULE_APART;
  list_neighbours(&scratch, component, grouping, &grower.neighbours);
  for (int start = 0; start < steps && wsp_ok(arena->context); start++) {
    int size = covered[start] ? 0 : grow_clique(&grower, start, clique);
    if (size < SMALLEST_CLIQUE)
      continue;
    for (int i = 0; i < size; i++) {
      covered[clique[i]] = true;
      clique[i] = component->steps[clique[i]];
    }
    const int *scope = WSP_COPY(arena, int, clique, size);
    (void)WSP_PUSH(arena, cliques, (wsp_rule){type, size, size, scope, grouping, .origin = -1});
  }
  wsp_arena_free(&scratch);
}

void wsp_add_cliques(wsp_arena *arena, const wsp_component *component, wsp_rules *cliques) {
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
}
