#include "model/sample.h"

#include "model/meaning.h"
#include "model/seats.h"

/* A step is *closed* if all who could take it are in the sample: it is taken, all its holders are
 * shown, or a constraint ties it to a closed step whose people's ties are all shown. */
typedef struct {
  const wsp_workflow *workflow;
  const int *pinned;
  bool *open;
  uint64_t *people;
  wsp_needs *needs; /* NULL, or where to note what is missing */
} closure;

static void find_principals(const closure *work, int step) {
  const wsp_workflow *workflow = work->workflow;
  wsp_clear(work->people, workflow->user_words);
  if (work->pinned[step] != WSP_NOBODY) {
    wsp_add(work->people, wsp_principal(workflow, work->pinned, step));
    return;
  }
  wsp_assign(work->people, wsp_rights_of(workflow, step), workflow->user_words);
  for (int i = 0; workflow->deputies && i < workflow->deputies[step].pairs.count; i++)
    wsp_add(work->people, workflow->deputies[step].pairs.items[i].target);
}

/* Whether the topic is known of all of `people`. */
static bool are_known(closure *work, int topic) {
  int words = work->workflow->user_words;
  wsp_subtract(work->people, WSP_ROW(work->workflow->sample->known, topic, words), words);
  if (work->needs)
    wsp_unite(WSP_ROW(work->needs->people, topic, words), work->people, words);
  return wsp_empty(work->people, words);
}

static bool has_shown_owner(closure *work, const wsp_constraint *constraint, int step) {
  const wsp_workflow *workflow = work->workflow;
  WSP_EACH(act, &workflow->acts) {
    if (act->step == step && wsp_round_counts(constraint, act)) {
      wsp_clear(work->people, workflow->user_words);
      wsp_add(work->people, act->principal);
      return are_known(work, WSP_OWN_RIGHTS);
    }
  }
  return false;
}

static bool closes(closure *work, const wsp_constraint *constraint, int at, const bool *skipped) {
  wsp_pointer points = wsp_pointer_of(constraint);
  bool bound = points == WSP_TO_THE_SAME_PERSON;
  if (points == WSP_TO_THE_EARLIER_OWNER)
    return has_shown_owner(work, constraint, constraint->steps[at]);
  if (!bound && points != WSP_TO_RELATIVES)
    return false;
  for (int i = 0; i < constraint->size; i++) {
    if (work->open[constraint->steps[i]] || skipped[constraint->steps[i]] ||
        (!bound && wsp_side_at(constraint, i) == wsp_side_at(constraint, at)))
      continue;
    find_principals(work, constraint->steps[i]);
    if (are_known(work,
                  bound ? WSP_OWN_RIGHTS
                        : wsp_relatives_topic(constraint->relation, wsp_side_at(constraint, i))))
      return true;
  }
  return false;
}

static bool close_steps(wsp_arena *arena, closure *work) {
  const wsp_workflow *workflow = work->workflow;
  const bool *skipped = wsp_skipped_steps(arena, workflow);
  work->pinned = wsp_pinned_plan(arena, workflow);
  work->open = WSP_NEW(arena, bool, workflow->step_count);
  if (!(work->people = WSP_NEW(arena, uint64_t, workflow->user_words)))
    return false;
  for (int step = 0; step < workflow->step_count; step++)
    work->open[step] =
        wsp_is_partial(workflow, step) && !skipped[step] && work->pinned[step] == WSP_NOBODY;
  for (bool more = true; more && wsp_tick(arena->context, 20L * workflow->constraints.count);) {
    more = false;
    WSP_EACH(constraint, &workflow->constraints) {
      for (int at = 0; !constraint->soft && at < constraint->size; at++) {
        if (work->open[constraint->steps[at]] && closes(work, constraint, at, skipped)) {
          work->open[constraint->steps[at]] = false;
          more = true;
        }
      }
    }
  }
  return wsp_ok(arena->context);
}

bool *wsp_assume_the_best(wsp_arena *arena, wsp_workflow *workflow) {
  closure work = {.workflow = workflow};
  int count = workflow->constraints.count;
  wsp_constraint *eased = wsp_copy_constraints(arena, workflow);
  if (!close_steps(arena, &work))
    return NULL;
  for (wsp_constraint *one = eased; one < eased + count; one++) {
    int gone = 0;
    for (int at = 0; at < one->size; at++)
      gone += work.open[one->steps[at]];
    if (gone > 0 && !wsp_holds_for_fewer(one))
      one->kind->relax(one, gone);
  }
  workflow->acts.capacity = workflow->acts.count; /* so that it grows into a copy */
  for (int step = 0; step < workflow->step_count; step++)
    if (work.open[step])
      wsp_add_act(arena, workflow, wsp_userless_act(WSP_SKIPPED, step));
  return wsp_ok(arena->context) ? work.open : NULL;
}

void wsp_add_needs(wsp_arena *arena, const wsp_workflow *workflow, const bool *taken_out,
                   wsp_needs *needs) {
  needs->any = true;
  close_steps(arena, &(closure){.workflow = workflow, .needs = needs});
  for (int step = 0; step < workflow->step_count; step++)
    needs->steps[workflow->origins ? workflow->origins[step] : step] |= taken_out[step];
}
