/* Lists the crews of each job. A job is the steps that rules of "at most so many users" connect. */
#include "base/row_set.h"
#include "base/union_find.h"
#include "integer/optimizer.h"
#include "staffing/reformulation.h"

#include <string.h>

enum { MOST_JOB_STEPS = 12, MOST_JOB_RULES = 12, MOST_CREWS = 5000, MOST_PARTIAL_CREWS = 100000 };

typedef struct {
  unsigned steps; /* as bits, by their places in the job */
  int bound;
} sharing_rule;

typedef struct {
  int size, rule_count; /* past their limits, the lists are incomplete */
  int steps[MOST_JOB_STEPS];
  sharing_rule rules[MOST_JOB_RULES];
} job;

typedef struct {
  double cost;
  int picks[MOST_JOB_STEPS];
} known_crew;

typedef struct {
  wsp_reformulation *form;
  const job *job;
  int number;
  wsp_arena *scratch;
  bool *only_adds; /* per linear constraint: it has no negative coefficient */
  int64_t *loads;  /* per linear constraint, from the picks */
  int picks[MOST_JOB_STEPS], users[MOST_JOB_STEPS];
  int distinct[MOST_JOB_RULES];
  int partial_crews;
  wsp_row_set weights; /* a hash for each of `crews` */
  WSP_LIST(known_crew) crews;
  bool is_hopeless;
} crew_lister;

bool wsp_joins_a_job(const wsp_rule *rule) {
  return !rule->soft && (rule->type == WSP_RULE_SAME || rule->type == WSP_RULE_AT_MOST);
}

/* Per step, the first of its job. */
static int *find_job_leaders(wsp_arena *scratch, const wsp_component *component) {
  int *leaders = WSP_NEW(scratch, int, component->step_count);
  if (!leaders)
    return NULL;
  for (int step = 0; step < component->step_count; step++)
    leaders[step] = step;
  WSP_EACH(rule, &component->rules) {
    for (int i = 1; wsp_joins_a_job(rule) && i < rule->size; i++) {
      int a = wsp_find_root(leaders, component->local_step[rule->steps[0]]),
          b = wsp_find_root(leaders, component->local_step[rule->steps[i]]);
      leaders[WSP_MAX(a, b)] = WSP_MIN(a, b);
    }
  }
  for (int step = 0; step < component->step_count; step++)
    leaders[step] = leaders[leaders[step]];
  return leaders;
}

/* They are numbered by their leaders. */
static job *describe_jobs(wsp_arena *scratch, const wsp_component *component, const int *leaders) {
  int *places = WSP_NEW(scratch, int, component->step_count);
  job *jobs = WSP_NEW(scratch, job, component->step_count);
  if (!jobs)
    return NULL;
  for (int step = 0; step < component->step_count; step++) {
    job *own = &jobs[leaders[step]];
    own->steps[places[step] = own->size++ % MOST_JOB_STEPS] = step;
  }
  WSP_EACH(rule, &component->rules) {
    if (!wsp_joins_a_job(rule) || rule->size == 0)
      continue;
    sharing_rule sharing = {0, rule->type == WSP_RULE_SAME ? 1 : rule->bound};
    for (int i = 0; i < rule->size; i++)
      sharing.steps |= 1U << places[component->local_step[rule->steps[i]]];
    job *own = &jobs[leaders[component->local_step[rule->steps[0]]]];
    own->rules[own->rule_count++ % MOST_JOB_RULES] = sharing;
  }
  return jobs;
}

/* The job whose crews would all keep the constraint; or -1. */
static int job_that_keeps(const wsp_formula *formula, const wsp_linear *linear, const int *leaders,
                          bool *only_adds) {
  const wsp_component *component = formula->component;
  const wsp_rule *rule = linear->rule < 0 ? NULL : &component->rules.items[linear->rule];
  int leader = -1;
  bool is_inside = *only_adds = linear->count > 0;
  for (int i = 0; i < linear->count; i++) {
    int literal = wsp_terms(formula, linear)[i].literal;
    *only_adds &= !(literal & 1);
    int own =
        literal >> 1 < formula->assignment_count ? leaders[formula->step_of[literal >> 1]] : -1;
    is_inside &= own >= 0 && (i == 0 || own == leader);
    leader = own;
  }
  if (rule && wsp_joins_a_job(rule) && rule->size > 0)
    return leaders[component->local_step[rule->steps[0]]];
  return is_inside && *only_adds ? leader : -1;
}

/* Returns whether the constraints that only add are still kept. */
static bool shift_loads(const crew_lister *lister, int x, int sign) {
  const wsp_reformulation *form = lister->form;
  bool fits = true;
  WSP_EACH_ENTRY(entry, form->entries, form->starts, x) {
    lister->loads[entry->at] += (int64_t)sign * entry->coefficient;
    fits &= !lister->only_adds[entry->at] || lister->loads[entry->at] <= form->bounds[entry->at];
  }
  return fits;
}

static bool is_row_for(const crew_lister *lister, int linear) {
  return lister->form->job_of[linear] != lister->number;
}

/* Whether the picks weigh on every row as the other crew does. */
static bool weighs_like(const crew_lister *lister, const int *other) {
  const wsp_reformulation *form = lister->form;
  bool same = true;
  for (int i = 0; i < lister->job->size; i++)
    shift_loads(lister, other[i], -1);
  for (int i = 0; i < 2 * lister->job->size; i++)
    WSP_EACH_ENTRY(entry, form->entries, form->starts, (i & 1 ? other : lister->picks)[i / 2])
      same &= !is_row_for(lister, entry->at) || lister->loads[entry->at] == 0;
  for (int i = 0; i < lister->job->size; i++)
    shift_loads(lister, other[i], 1);
  return same;
}

static void note_crew(crew_lister *lister) {
  const wsp_reformulation *form = lister->form;
  known_crew crew = {0};
  uint64_t hash = 0;
  for (int i = 0; i < lister->job->size; i++) {
    crew.cost += form->formula->costs.items[crew.picks[i] = lister->picks[i]];
    WSP_EACH_ENTRY(entry, form->entries, form->starts, crew.picks[i])
      if (is_row_for(lister, entry->at))
        hash += wsp_mix((uint64_t)entry->at + 1) * (uint64_t)entry->coefficient;
  }
  int number = wsp_intern_row(&lister->weights, &hash);
  if (number < 0 || number == lister->crews.count)
    lister->is_hopeless = number == MOST_CREWS || !WSP_PUSH(lister->scratch, &lister->crews, crew);
  else if (!weighs_like(lister, lister->crews.items[number].picks))
    lister->is_hopeless = true; /* two hashes have met */
  else if (crew.cost < lister->crews.items[number].cost)
    lister->crews.items[number] = crew;
  wsp_tick(lister->scratch->context, 50L * lister->job->size);
}

/* The rules, as bits, to which the user of that place is new. */
static unsigned rules_with_new_user(const crew_lister *lister, int place) {
  unsigned same = 0, rules = 0;
  for (int earlier = 0; earlier < place; earlier++)
    same |= (unsigned)(lister->users[earlier] == lister->users[place]) << earlier;
  for (int r = 0; r < lister->job->rule_count; r++)
    rules |= (unsigned)(lister->job->rules[r].steps >> place & 1 &&
                        !(lister->job->rules[r].steps & same))
             << r;
  return rules;
}

static void extend_crew(crew_lister *lister, int place);

static void try_pick(crew_lister *lister, int place, int x) {
  lister->users[place] = lister->form->formula->user_of[lister->picks[place] = x];
  unsigned rules = rules_with_new_user(lister, place);
  bool fits = true;
  WSP_EACH_IN_WORD(rule, rules, 0)
    fits &= ++lister->distinct[rule.at] <= lister->job->rules[rule.at].bound;
  if (fits) {
    if (shift_loads(lister, x, 1))
      extend_crew(lister, place + 1);
    shift_loads(lister, x, -1);
  }
  WSP_EACH_IN_WORD(rule, rules, 0)
    lister->distinct[rule.at]--;
  lister->is_hopeless |=
      ++lister->partial_crews > MOST_PARTIAL_CREWS || !wsp_tick(lister->scratch->context, 25);
}

/* It goes as deep as the job has steps. */
static void extend_crew(crew_lister *lister, int place) {
  const wsp_formula *formula = lister->form->formula;
  const job *own = lister->job;
  if (place == own->size) {
    note_crew(lister);
    return;
  }
  bool is_full = false;
  int step = own->steps[place];
  for (int r = 0; r < own->rule_count; r++)
    is_full |= own->rules[r].steps >> place & 1 && lister->distinct[r] >= own->rules[r].bound;
  for (int x = formula->starts[step];
       !is_full && x < formula->starts[step + 1] && !lister->is_hopeless; x++)
    try_pick(lister, place, x);
  for (int earlier = 0; is_full && earlier < place && !lister->is_hopeless; earlier++) {
    int user = lister->users[earlier];
    int x = wsp_among(lister->users, earlier, user) ? -1 : wsp_find_assignment(formula, step, user);
    if (x >= 0)
      try_pick(lister, place, x);
  }
}

static void add_crew_column(const crew_lister *lister, const known_crew *crew) {
  wsp_reformulation *form = lister->form;
  const wsp_arena mark = *lister->scratch;
  WSP_LIST(wsp_coefficient) entries = {0};
  for (int i = 0; i < lister->job->size; i++)
    shift_loads(lister, crew->picks[i], 1);
  for (int i = 0; i < lister->job->size; i++) {
    WSP_EACH_ENTRY(entry, form->entries, form->starts, crew->picks[i]) {
      if (lister->loads[entry->at] && is_row_for(lister, entry->at))
        (void)WSP_PUSH(lister->scratch, &entries,
                       (wsp_coefficient){entry->at, (int)lister->loads[entry->at]});
      lister->loads[entry->at] = 0;
    }
  }
  wsp_add_program_column(form, crew->picks, lister->job->size, crew->cost, entries.items,
                         entries.count);
  wsp_arena_rewind(lister->scratch, &mark);
}

/* False if it has too many crews. */
static bool add_job(crew_lister lister) {
  wsp_reformulation *form = lister.form;
  const job *own = lister.job;
  lister.weights = (wsp_row_set){.arena = lister.scratch, .words = 1};
  extend_crew(&lister, 0);
  if (lister.is_hopeless ||
      !wsp_program_fits(form->arena->context,
                        form->formula->variable_count + form->costs.count + lister.crews.count,
                        form->formula->terms.count + form->by_column.count +
                            (int64_t)lister.crews.count * own->size) ||
      !WSP_PUSH(form->arena, &form->groups,
                (wsp_step_group){form->steps.count, own->size, own->size, form->costs.count}))
    return false;
  for (int i = 0; i < own->size; i++)
    (void)WSP_PUSH(form->arena, &form->steps, own->steps[i]);
  WSP_EACH(crew, &lister.crews)
    add_crew_column(&lister, crew);
  return true;
}

bool wsp_add_jobs(wsp_reformulation *form, wsp_arena *scratch, bool *is_grouped) {
  const wsp_formula *formula = form->formula;
  bool has_jobs = false;
  WSP_EACH(rule, &formula->component->rules)
    has_jobs |= wsp_joins_a_job(rule);
  if (!has_jobs)
    return true;
  const int *leaders = find_job_leaders(scratch, formula->component);
  const job *jobs = describe_jobs(scratch, formula->component, leaders);
  crew_lister lister = {form, .scratch = scratch,
                        .only_adds = WSP_NEW(scratch, bool, formula->linears.count),
                        .loads = WSP_NEW(scratch, int64_t, formula->linears.count)};
  if (!wsp_tick(scratch->context, 3L * formula->terms.count))
    return false;
  for (int l = 0; l < formula->linears.count; l++)
    form->job_of[l] =
        job_that_keeps(formula, &formula->linears.items[l], leaders, &lister.only_adds[l]);
  const wsp_arena mark = *scratch;
  for (int step = 0; step < formula->step_count && wsp_ok(scratch->context); step++) {
    lister.job = &jobs[lister.number = step];
    is_grouped[step] = leaders[step] < step
                           ? is_grouped[leaders[step]]
                           : lister.job->size > 1 && lister.job->size <= MOST_JOB_STEPS &&
                                 lister.job->rule_count <= MOST_JOB_RULES && add_job(lister);
    wsp_arena_rewind(scratch, &mark);
  }
  for (int l = 0; l < formula->linears.count; l++)
    if (form->job_of[l] >= 0 && !is_grouped[form->job_of[l]])
      form->job_of[l] = -1;
  return wsp_ok(scratch->context);
}
