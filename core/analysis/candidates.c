/* Every pair of a step and a user that occurs in some valid plan.
 *
 * One search per pair would be far too many. Users who can trade places are judged together, and so
 * are steps; each plan found vouches for everyone who could stand in for one of its users; and each
 * search asks for any of a step's remaining users at once. */
#include "analysis/decide.h"

typedef struct {
  wsp_problem *problem;
  wsp_checker checker;
  bool names_users; /* stand-ins have to pass the checker */
  uint64_t *found;  /* per step */
  const int *twins; /* per step, the one whose set it shares; NULL within a slice */
  int *plan, *variant;
  int *next_step, *last_step; /* per step, its user's next one or -1; per user, scratch */
  uint64_t *busy, *stand_ins, *news;
} harvest;

static uint64_t *found_for(const harvest *crop, int step) {
  return WSP_ROW(crop->found, crop->twins ? crop->twins[step] : step, crop->problem->user_words);
}

static void copy_from_twin(const harvest *crop, int step) {
  int words = crop->problem->user_words;
  wsp_assign(WSP_ROW(crop->found, step, words), found_for(crop, step), words);
}

/* Tries the plan with the users of steps `a` and `b` replaced throughout. */
static void try_variant(harvest *crop, int a, int for_a, int b, int for_b) {
  int step_count = crop->problem->step_count;
  for (int step = 0; step < step_count; step++) {
    int user = crop->plan[step];
    crop->variant[step] = user == crop->plan[a] ? for_a : user == crop->plan[b] ? for_b : user;
  }
  if (!wsp_plan_valid(&crop->checker, crop->variant))
    return;
  for (int step = 0; step < step_count; step++)
    if (crop->variant[step] != WSP_NOBODY)
      wsp_add(found_for(crop, step), crop->variant[step]);
}

/* `first` is the first step that its user does. */
static void harvest_stand_ins(wsp_context *context, harvest *crop, int first) {
  const wsp_problem *problem = crop->problem;
  int words = problem->user_words;
  wsp_assign(crop->stand_ins, wsp_domain(problem, first), words);
  wsp_subtract(crop->stand_ins, crop->busy, words);
  wsp_clear(crop->news, words);
  for (int step = first; step >= 0; step = crop->next_step[step])
    wsp_intersect(crop->stand_ins, wsp_domain(problem, step), words);
  for (int step = first; step >= 0; step = crop->next_step[step]) {
    for (int w = 0; w < words; w++)
      crop->news[w] |= crop->stand_ins[w] & ~found_for(crop, step)[w];
    if (!crop->names_users)
      wsp_unite(found_for(crop, step), crop->stand_ins, words);
    wsp_add(found_for(crop, step), crop->plan[first]);
  }
  WSP_EACH_BIT(user, crop->news, crop->names_users ? words : 0) {
    if (!wsp_tick(context, 50 * (int64_t)problem->rules.count))
      return;
    try_variant(crop, first, user, first, user);
  }
}

/* Someone can rarely stand in alone for one end of a relation, but a related pair often can. */
static void harvest_related_pairs(wsp_context *context, harvest *crop, const wsp_rule *rule) {
  int a = rule->steps[0], b = rule->steps[1];
  for (int i = 0; crop->plan[a] != crop->plan[b] && i < rule->links->pairs.count; i++) {
    int first = rule->links->pairs.items[i].user, second = rule->links->pairs.items[i].target;
    bool known = wsp_has(found_for(crop, a), first) && wsp_has(found_for(crop, b), second);
    if (known || first == second || wsp_has(crop->busy, first) || wsp_has(crop->busy, second) ||
        !wsp_has(wsp_domain(crop->problem, a), first) ||
        !wsp_has(wsp_domain(crop->problem, b), second))
      continue;
    if (!wsp_tick(context, 50 * (int64_t)crop->problem->rules.count))
      return;
    try_variant(crop, a, first, b, second);
  }
}

static void harvest_plan(wsp_context *context, harvest *crop) {
  const wsp_problem *problem = crop->problem;
  wsp_clear(crop->busy, problem->user_words);
  for (int step = problem->step_count - 1; step >= 0; step--) {
    int user = crop->plan[step];
    if (user == WSP_NOBODY)
      continue;
    crop->next_step[step] = wsp_has(crop->busy, user) ? crop->last_step[user] : -1;
    crop->last_step[user] = step;
    wsp_add(crop->busy, user);
  }
  for (int step = 0; step < problem->step_count; step++)
    if (crop->plan[step] != WSP_NOBODY && crop->last_step[crop->plan[step]] == step)
      harvest_stand_ins(context, crop, step);
  for (int i = 0; i < problem->rules.count; i++)
    if (problem->rules.items[i].type == WSP_RULE_RELATED)
      harvest_related_pairs(context, crop, &problem->rules.items[i]);
  for (int step = 0; step < problem->step_count; step++)
    copy_from_twin(crop, step);
}

/* Leaves each class as many members as a plan could use. Lists them in `kept`, by class index. */
static void drop_spare_members(wsp_arena *arena, wsp_problem *problem, wsp_classes *classes,
                               wsp_ints *kept) {
  uint64_t *users = WSP_NEW(arena, uint64_t, problem->user_words);
  for (int i = 0; users && i < classes->count; i++)
    if (classes->steps_allowed[classes->class_of[i]]-- > 0 && WSP_PUSH(arena, kept, i))
      wsp_add(users, classes->users[i]);
  for (int step = 0; users && step < problem->step_count; step++)
    wsp_intersect(wsp_domain(problem, step), users, problem->user_words);
}

/* What holds for one member of a class holds for all. With `among` NULL, for every user. */
static void spread_to_classes(uint64_t *found, const wsp_classes *classes, const wsp_ints *kept,
                              const wsp_ints *among, uint64_t *marks) {
  wsp_clear(marks, wsp_words_for(classes->class_count));
  for (int i = 0; i < kept->count; i++)
    if (wsp_has(found, classes->users[kept->items[i]]))
      wsp_add(marks, classes->class_of[kept->items[i]]);
  for (int i = 0; i < (among ? among->count : classes->count); i++) {
    int at = among ? among->items[i] : i;
    found[classes->users[at] >> 6] |= (uint64_t)wsp_has(marks, classes->class_of[at])
                                      << (classes->users[at] & 63);
  }
}

uint64_t *wsp_candidates(wsp_arena *arena, const wsp_workflow *workflow,
                         const wsp_settings *settings) {
  wsp_context *context = arena->context;
  int words = workflow->user_words;
  wsp_problem *problem = wsp_lower(arena, workflow, false);
  wsp_slice slice;
  wsp_classes classes;
  if (!problem || !wsp_cut_slice(arena, problem, settings, &slice) ||
      !wsp_classify(arena, problem, NULL, 0, &problem->rules, &classes))
    return NULL;
  wsp_ints kept = {0};
  drop_spare_members(arena, problem, &classes, &kept);
  harvest crop = {.problem = problem,
                  .found = WSP_NEW(arena, uint64_t, wsp_domains_size(problem)),
                  .twins = settings->parts > 1 ? NULL : wsp_twin_steps(arena, problem),
                  .plan = WSP_NEW(arena, int, problem->step_count),
                  .variant = WSP_NEW(arena, int, problem->step_count),
                  .next_step = WSP_NEW(arena, int, problem->step_count),
                  .last_step = WSP_NEW(arena, int, workflow->user_count),
                  .busy = WSP_NEW(arena, uint64_t, words),
                  .stand_ins = WSP_NEW(arena, uint64_t, words),
                  .news = WSP_NEW(arena, uint64_t, words)};
  uint64_t *whole = WSP_NEW(arena, uint64_t, words), *marks = WSP_NEW(arena, uint64_t, words);
  if (!wsp_checker_init(&crop.checker, arena, workflow))
    return NULL;
  for (int i = 0; i < problem->rules.count; i++)
    crop.names_users |= wsp_rule_names_users(&problem->rules.items[i]);
  for (int step = 0; step < workflow->step_count && wsp_tick(context, classes.count); step++) {
    uint64_t *domain = wsp_domain(problem, step), *found = found_for(&crop, step);
    wsp_assign(whole, domain, words);
    for (bool more = !problem->skipped[step] && found == WSP_ROW(crop.found, step, words); more;) {
      spread_to_classes(found, &classes, &kept, &kept, marks);
      wsp_subtract(domain, found, words);
      more = !wsp_empty(domain, words) &&
             wsp_decide(context, problem, settings, &slice, (wsp_effort){.stale = crop.found},
                        crop.plan) == WSP_SAT;
      wsp_assign(domain, whole, words);
      if (more)
        harvest_plan(context, &crop);
    }
    wsp_intersect(domain, found, words);
    spread_to_classes(found, &classes, &kept, NULL, marks);
    copy_from_twin(&crop, step);
  }
  if (!wsp_ok(context))
    return NULL;
  for (int seat = wsp_stated_steps(workflow); seat < workflow->step_count; seat++)
    wsp_unite(WSP_ROW(crop.found, wsp_step_of(workflow, seat), words),
              WSP_ROW(crop.found, seat, words), words);
  return crop.found;
}
