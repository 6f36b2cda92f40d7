#include "analysis/load_sentences.h"
#include "kinds/loads.h"

static bool has_sizes(const wsp_workflow *workflow, const wsp_constraint *constraint) {
  for (int i = 0; workflow->sizes && i < constraint->size; i++)
    if (wsp_size_at(workflow, constraint, i) != WSP_UNIT)
      return true;
  return false;
}

bool wsp_load_has_figures(const wsp_workflow *workflow, const wsp_constraint *constraint) {
  return wsp_is_load(constraint) && (constraint->load || has_sizes(workflow, constraint));
}

/* Those who could have a part in the scope, and how much of it each could take at most. */
typedef struct {
  uint64_t *users, *row, *steps; /* the last two are scratch */
  int64_t *reach, total;
} load_survey;

static void survey_step(const wsp_workflow *workflow, const wsp_constraint *constraint, int step,
                        load_survey *survey) {
  int64_t size = wsp_size_of(workflow, step);
  survey->total += size * (workflow->seating ? 1 : wsp_people_needed(workflow, step));
  wsp_assign(survey->row, wsp_rights_of(workflow, step), workflow->user_words);
  WSP_EACH(act, &workflow->acts)
    if (act->step == step && wsp_act_pins(act))
      wsp_add(survey->row, act->user);
  if (!wsp_is_least_load(constraint)) {
    wsp_unite(survey->users, survey->row, workflow->user_words);
    return;
  }
  wsp_add_takers(workflow, step, survey->users);
  WSP_EACH_BIT(user, survey->row, workflow->user_words)
    survey->reach[user] += size;
}

/* Whether a hard maximum over all of the minimum's steps is under someone's minimum. */
static bool say_lower_cap(wsp_text *text, const wsp_workflow *workflow, const wsp_constraint *least,
                          const load_survey *survey) {
  WSP_EACH(cap, &workflow->constraints) {
    if (!wsp_is_load(cap) || wsp_is_least_load(cap) || cap->soft || cap->size < least->size ||
        !wsp_tick(text->arena->context, workflow->step_count + workflow->user_count))
      continue;
    bool covers = true;
    wsp_clear(survey->steps, wsp_words_for(workflow->step_count));
    for (int i = 0; i < cap->size; i++)
      wsp_add(survey->steps, cap->steps[i]);
    for (int i = 0; i < least->size; i++)
      covers &= wsp_has(survey->steps, least->steps[i]);
    WSP_EACH_BIT(user, survey->users, covers ? workflow->user_words : 0) {
      if (wsp_bound_for(workflow, cap, user) >= wsp_bound_for(workflow, least, user))
        continue;
      wsp_print(text, ", but '%s' needs ", workflow->user_names[user]);
      wsp_say_amount(text, wsp_bound_for(workflow, least, user));
      wsp_print(text, " and '%s' allows them only ", cap->name);
      wsp_say_amount(text, wsp_bound_for(workflow, cap, user));
      return true;
    }
  }
  return false;
}

/* Returns whether there is anything to say. */
static bool say_what_is_impossible(wsp_text *text, const wsp_workflow *workflow,
                                   const wsp_constraint *constraint, const load_survey *survey) {
  bool is_least = wsp_is_least_load(constraint);
  int64_t sum = 0;
  WSP_EACH_BIT(user, survey->users, workflow->user_words) {
    int64_t bound = wsp_bound_for(workflow, constraint, user);
    sum = WSP_MIN(sum + bound, WSP_BEYOND_ALL_LOADS);
    if (!is_least || survey->reach[user] >= bound)
      continue;
    wsp_print(text, ", but '%s' needs ", workflow->user_names[user]);
    wsp_say_amount(text, bound);
    wsp_put(text, " and may take only ");
    wsp_say_amount(text, survey->reach[user]);
    return true;
  }
  if (is_least && say_lower_cap(text, workflow, constraint, survey))
    return true;
  if (is_least ? sum <= survey->total : sum >= survey->total)
    return false;
  wsp_put(text, ", but the steps add up to ");
  wsp_say_amount(text, survey->total);
  wsp_put(text, " and their users' bounds to ");
  wsp_say_amount(text, sum);
  return true;
}

void wsp_say_load_figures(wsp_text *text, const wsp_workflow *workflow,
                          const wsp_constraint *constraint) {
  if (wsp_is_least_load(constraint) ? !workflow->takers
                                    : !wsp_load_has_figures(workflow, constraint))
    return;
  wsp_arena scratch = wsp_arena_on(text->arena->context);
  const bool *skipped = wsp_skipped_steps(&scratch, workflow);
  load_survey survey = {WSP_NEW(&scratch, uint64_t, workflow->user_words),
                        WSP_NEW(&scratch, uint64_t, workflow->user_words),
                        WSP_NEW(&scratch, uint64_t, wsp_words_for(workflow->step_count)),
                        WSP_NEW(&scratch, int64_t, workflow->user_count), 0};
  int64_t work = workflow->user_count + workflow->acts.count;
  for (int i = 0; i < constraint->size && wsp_tick(scratch.context, work); i++)
    if (!skipped[constraint->steps[i]])
      survey_step(workflow, constraint, constraint->steps[i], &survey);
  /* The survey knows nothing of deputies, or of those who have not been read. */
  bool is_whole = wsp_ok(scratch.context) && !workflow->deputies && !workflow->sample;
  if (!(is_whole && say_what_is_impossible(text, workflow, constraint, &survey)) &&
      has_sizes(workflow, constraint))
    wsp_put(text, ", counting each by its size");
  wsp_arena_free(&scratch);
}

void wsp_say_load_needs(wsp_text *text, const wsp_workflow *workflow,
                        const wsp_constraint *constraint, int user, const char *name) {
  if (wsp_is_least_load(constraint)) {
    wsp_put(text, "needs each person to have a load of at least ");
    wsp_say_load_bound(text, constraint);
  } else if (name && wsp_is_personal(constraint)) {
    wsp_print(text, "allows %s a load of no more than ", name);
    wsp_say_amount(text, wsp_bound_for(workflow, constraint, user));
  } else {
    wsp_put(text, "allows one person a load of no more than ");
    wsp_say_load_bound(text, constraint);
  }
}
