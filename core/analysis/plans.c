/* Every plan, one at a time.
 *
 * The next plan agrees with the last on as long a run of first steps as it can, and gives the step
 * after that run a user whom it has not had since the run last changed. Each try is one search, so
 * the delay between plans is at most one search per step.
 *
 * A step's open seats can trade places. So a user whom one seat is done with is kept from the later
 * ones too, and each set of people comes once. */
#include "analysis/decide.h"

struct wsp_plans {
  wsp_context *context;
  wsp_settings settings;
  wsp_problem *problem;
  wsp_slice slice;
  uint64_t *whole;   /* per step, its users */
  uint64_t *untried; /* per step, those it has not had under the present earlier steps */
  int *plan, *trial;
  int *earlier_twin; /* per step, the last open seat of the same step before it, or -1 */
  bool started;
};

static int *find_earlier_twins(wsp_arena *arena, const wsp_problem *problem) {
  const wsp_workflow *workflow = problem->workflow;
  const int *pinned = wsp_pinned_plan(arena, workflow);
  int *twins = wsp_empty_plan(arena, problem->step_count);
  for (int step = 0; twins && step < wsp_stated_steps(workflow); step++) {
    int last = -1;
    WSP_EACH_SEAT(seat, workflow, step) {
      if (pinned[seat] != WSP_NOBODY)
        continue;
      twins[seat] = last;
      last = seat;
    }
  }
  return twins;
}

/* Its users under the present earlier steps. */
static const uint64_t *users_to_try(const wsp_plans *plans, int step) {
  int words = plans->problem->user_words, twin = plans->earlier_twin[step];
  return twin < 0 ? WSP_ROW(plans->whole, step, words) : WSP_ROW(plans->untried, twin, words);
}

wsp_plans *wsp_plans_start(wsp_arena *arena, const wsp_workflow *workflow,
                           const wsp_settings *settings) {
  wsp_problem *problem = wsp_lower(arena, workflow, false);
  wsp_plans *plans = WSP_NEW(arena, wsp_plans, 1);
  if (workflow->seating && settings->parts > 1)
    wsp_fail(arena->context, WSP_INVALID,
             "plans cannot be listed in slices where a step needs several people");
  if (!wsp_ok(arena->context))
    return NULL;
  *plans = (wsp_plans){
      .context = arena->context,
      .settings = *settings,
      .problem = problem,
      .whole = WSP_COPY(arena, uint64_t, problem->domains, wsp_domains_size(problem)),
      .untried = WSP_NEW(arena, uint64_t, wsp_domains_size(problem)),
      .plan = WSP_NEW(arena, int, problem->step_count),
      .trial = WSP_NEW(arena, int, problem->step_count),
      .earlier_twin = find_earlier_twins(arena, problem),
  };
  return wsp_cut_slice(arena, problem, settings, &plans->slice) ? plans : NULL;
}

/* Searches with the domains as they are. On success pins the steps from `first` on to the plan. */
static bool find_from(wsp_plans *plans, int first, bool fresh) {
  wsp_problem *problem = plans->problem;
  int words = problem->user_words;
  if (wsp_decide(plans->context, problem, &plans->settings, &plans->slice, (wsp_effort){0},
                 plans->trial) != WSP_SAT)
    return false;
  for (int step = first; step < problem->step_count; step++) {
    int user = plans->plan[step] = plans->trial[step];
    uint64_t *untried = WSP_ROW(plans->untried, step, words);
    if (fresh || step > first)
      wsp_assign(untried, users_to_try(plans, step), words);
    if (user == WSP_NOBODY)
      continue;
    wsp_remove(untried, user);
    wsp_clear(wsp_domain(problem, step), words);
    wsp_add(wsp_domain(problem, step), user);
  }
  return true;
}

static void narrow_later_seats(const wsp_plans *plans, int step) {
  const wsp_problem *problem = plans->problem;
  for (int seat = step + 1; problem->workflow->seating && seat < problem->workflow->step_count;
       seat++) {
    int twin = plans->earlier_twin[seat];
    if (twin >= 0)
      wsp_assign(wsp_domain(problem, seat),
                 twin > step ? wsp_domain(problem, twin) : users_to_try(plans, seat),
                 problem->user_words);
  }
}

const int *wsp_plans_next(wsp_plans *plans) {
  wsp_problem *problem = plans->problem;
  int words = problem->user_words;
  if (!plans->started) {
    plans->started = true;
    return find_from(plans, 0, true) ? plans->plan : NULL;
  }
  for (int step = problem->step_count - 1; step >= 0 && wsp_ok(plans->context); step--) {
    uint64_t *untried = WSP_ROW(plans->untried, step, words);
    wsp_assign(wsp_domain(problem, step), untried, words);
    narrow_later_seats(plans, step);
    if (!wsp_empty(untried, words) && find_from(plans, step, false))
      return plans->plan;
    wsp_assign(wsp_domain(problem, step), WSP_ROW(plans->whole, step, words), words);
  }
  return NULL;
}
