/* A case's users, who may be strangers to the catalog, and its numbers as ids again. */
#include "read/stored_case.h"

void wsp_move_case(wsp_stored_case *stored, wsp_catalog *catalog) {
  stored->catalog = catalog;
  stored->user_names = catalog->user_names;
  stored->the_case.workflow = *catalog->workflow;
  stored->the_case.policy.company = &catalog->company;
  stored->the_case.facts.of_users = catalog->user_facts;
  stored->the_case.facts.user_count = catalog->user_facts ? catalog->listed : 0;
}

wsp_stored_case wsp_start_case(wsp_catalog *catalog, wsp_id id) {
  const wsp_options *options = &catalog->call->options;
  wsp_stored_case stored = {.scales = options->before_scales,
                            .id = id,
                            .the_case = {.flow = catalog->flow,
                                         .settings = &options->settings,
                                         .before = options->has_before ? &options->before : NULL,
                                         .ahead = options->ahead,
                                         .intent = options->intent,
                                         .asks_of_everyone = options->asks_of_everyone,
                                         .policy.terms = catalog->terms,
                                         .facts = {catalog->terms ? &catalog->terms->facts : NULL,
                                                   .of_case = catalog->facts[WSP_OF_CASE].blank}},
                            .strangers.arena = &catalog->call->arena};
  wsp_move_case(&stored, catalog);
  return stored;
}

static bool make_room_for_strangers(wsp_stored_case *stored) {
  wsp_arena *arena = &stored->catalog->call->arena;
  wsp_workflow *workflow = &stored->the_case.workflow;
  int known = workflow->user_count, count = known + stored->strangers.list.count + 64;
  const char **names = WSP_NEW(arena, const char *, count);
  if (!names || !wsp_widen_workflow(arena, workflow, count))
    return false;
  for (int user = 0; user < count; user++)
    names[user] = user < known ? workflow->user_names[user] : "";
  workflow->user_names = stored->user_names = names;
  return true;
}

int wsp_stranger_number(wsp_stored_case *stored, wsp_id id, bool add) {
  int first = stored->catalog->users.list.count;
  int at = add ? wsp_add_id(&stored->strangers, id) : wsp_find_id(&stored->strangers, id);
  if (at < 0 ||
      (first + at == stored->the_case.workflow.user_count && !make_room_for_strangers(stored)))
    return WSP_UNLISTED;
  stored->user_names[first + at] = stored->strangers.list.items[at].text;
  return first + at;
}

static void renumber_stranger(int *user, int first, const int *numbers) {
  if (*user >= first)
    *user = numbers[*user - first];
}

static void renumber_act(wsp_act *act, int first, const int *numbers) {
  renumber_stranger(&act->user, first, numbers);
  renumber_stranger(&act->principal, first, numbers);
}

bool wsp_sort_strangers(wsp_stored_case *stored) {
  wsp_arena *arena = &stored->catalog->call->arena;
  int first = stored->catalog->users.list.count, count = stored->strangers.list.count;
  if (count < 2)
    return true;
  const int *old = wsp_sort_ids(&stored->strangers, NULL, arena);
  int *numbers = WSP_NEW(arena, int, count);
  if (!old || !numbers)
    return false;
  for (int i = 0; i < count; i++) {
    numbers[old[i]] = first + i;
    stored->user_names[first + i] = stored->strangers.list.items[i].text;
  }
  wsp_case *the_case = &stored->the_case;
  for (int i = 0; i < the_case->records.count; i++)
    renumber_act(&the_case->records.items[i].act, first, numbers);
  if (stored->judged)
    renumber_act(stored->judged, first, numbers);
  for (int i = 0; i < the_case->required.count; i++)
    renumber_stranger(&the_case->required.items[i].user, first, numbers);
  return true;
}

wsp_id wsp_user_cell(const wsp_stored_case *stored, int user) {
  const wsp_ids *users = &stored->catalog->users;
  if (user < 0)
    return (wsp_id){0};
  return user < users->list.count ? users->list.items[user]
                                  : stored->strangers.list.items[user - users->list.count];
}

wsp_id wsp_step_cell(const wsp_stored_case *stored, int step) {
  return step < 0
             ? (wsp_id){0}
             : stored->catalog->steps.list.items[wsp_step_of(&stored->the_case.workflow, step)];
}

wsp_id wsp_constraint_cell(const wsp_stored_case *stored, int constraint) {
  return constraint < 0 ? (wsp_id){0} : stored->catalog->constraints.list.items[constraint];
}
