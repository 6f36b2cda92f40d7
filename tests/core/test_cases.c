/* Rights, histories and claims, with no database. Users are ann, bob, cy and di; steps a, b and c.
 */
#include "fixture.h"

#include "audit/audit.h"
#include "cases/status.h"

#include <float.h>
#include <string.h>

enum { ANN, BOB, CY, DI, USERS };
enum { A, B, C, STEPS };

typedef struct {
  wsp_arena *arena;
  uint64_t granted[STEPS], denied[STEPS], absent;
  int questions;
  wsp_company company;
  wsp_case the_case;
} office;

static const uint64_t *users_in_office(const void *source, wsp_right_sign sign, int step) {
  office *place = (office *)source;
  place->questions++;
  return sign == WSP_GRANTED ? &place->granted[step] : &place->denied[step];
}

/* Steps a and b are separated. */
static office *open_office(void **state, uint64_t a, uint64_t b, uint64_t c) {
  static const char *const users[] = {"ann", "bob", "cy", "di"}, *const steps[] = {"a", "b", "c"};
  office *place = WSP_NEW(*state, office, 1);
  *place = (office){.arena = *state, .granted = {a, b, c}};
  place->company = (wsp_company){
      .users_with = users_in_office, .source = place, .user_words = 1, .absent = &place->absent};
  static const wsp_settings settings;
  place->the_case.policy.company = &place->company;
  place->the_case.settings = &settings;
  wsp_workflow *workflow = &place->the_case.workflow;
  *workflow = *wsp_workflow_new(*state, STEPS, USERS);
  workflow->user_names = users;
  workflow->step_names = steps;
  constrain_pair(*state, workflow, &wsp_separation, A, B);
  workflow->constraints.items[0].name = "apart";
  return place;
}

static void settle(office *place) {
  assert_true(wsp_settle_rights(place->arena, &(wsp_policy){.company = &place->company},
                                &place->the_case.workflow));
}

static void note(office *place, wsp_act_state state, int step, int user) {
  assert_true(
      WSP_PUSH(place->arena, &place->the_case.records,
               (wsp_record){.act = {.state = state, .step = step, .user = user, .principal = user},
                            .sequence = {.value = place->the_case.records.count}}));
}

static const char *name_in_office(void *workflow, wsp_named kind, int number) {
  const wsp_workflow *own = workflow;
  if (kind == WSP_A_USER)
    return number < 0 ? "nobody" : own->user_names[number];
  return kind == WSP_A_STEP ? own->step_names[number] : own->constraints.items[number].name;
}

/* "" if the claim is allowed. */
static const char *refusal_for(office *place, int step, int user, int principal) {
  settle(place);
  wsp_case the_case = place->the_case;
  the_case.records.items =
      WSP_COPY(place->arena, wsp_record, the_case.records.items, the_case.records.count);
  wsp_text reason = wsp_text_in(place->arena);
  wsp_clashes clashes = {0};
  wsp_act claim = wsp_claim_of(step, user, principal);
  wsp_refusal why = {.act = claim};
  bool allowed = wsp_make_way_for(&the_case, &claim, &why) &&
                 wsp_apply_case(place->arena, &the_case, &clashes) &&
                 wsp_judge_act(place->arena, &the_case, claim, &why, NULL) == WSP_ALLOWED;
  assert_int_equal(clashes.count, 0);
  if (!allowed)
    wsp_say_refusal(&reason, &why, (wsp_names){name_in_office, &the_case.workflow, NULL});
  return wsp_string(&reason);
}

static const char *refusal(office *place, int step, int user) {
  return refusal_for(place, step, user, user);
}

static void assert_says(const char *text, const char *words) {
  if (!strstr(text, words))
    fail_msg("\"%s\" lacks \"%s\"", text, words);
}

static void a_loan_passes_on_only_what_the_lender_holds(void **state) {
  office *place = open_office(state, 1 << ANN, 1 << ANN, 1 << ANN);
  assert_true(WSP_PUSH(*state, &place->company.delegations, (wsp_link){ANN, BOB}));
  assert_true(WSP_PUSH(*state, &place->company.delegations, (wsp_link){BOB, CY}));
  place->denied[B] = 1 << ANN;
  place->denied[C] = 1 << BOB;
  place->absent = 1 << ANN;
  settle(place);
  assert_memory_equal(place->the_case.workflow.rights, ((uint64_t[]){1 << BOB, 0, 0}), 24);
  assert_memory_equal(place->the_case.workflow.away, ((uint64_t[]){1 << ANN, 0, 1 << ANN}), 24);
}

static void a_case_asks_only_about_the_steps_that_it_changes(void **state) {
  office *place = open_office(state, 1 << ANN, 1 << ANN, 1 << ANN);
  settle(place);
  const uint64_t *outside = place->the_case.workflow.rights;
  assert_true(WSP_PUSH(*state, &place->the_case.policy.grants, (wsp_link){CY, B}));
  assert_true(WSP_PUSH(*state, &place->the_case.policy.denials, (wsp_link){ANN, B}));
  place->questions = 0;
  assert_true(wsp_apply_case(*state, &place->the_case, &(wsp_clashes){0}));
  assert_int_equal(place->questions, 2);
  assert_int_equal(place->the_case.workflow.rights[B], 1 << CY);
  assert_int_equal(outside[B], 1 << ANN);
}

static void note_cycle(void *length, const int *roles, int count) {
  (void)roles;
  *(int *)length = count;
}

static void roles_inherit_from_below_and_a_cycle_is_told(void **state) {
  uint64_t steps[] = {1, 2, 4};
  bool has_senior[3] = {0};
  int cycle = 0;
  wsp_roles roles = {3, 1, steps, has_senior, {0}, note_cycle, &cycle};
  assert_true(WSP_PUSH(*state, &roles.juniors.pairs, (wsp_link){1, 2}));
  assert_true(WSP_PUSH(*state, &roles.juniors.pairs, (wsp_link){0, 1}));
  assert_true(wsp_inherit_steps(*state, &roles));
  assert_memory_equal(steps, ((uint64_t[]){7, 6, 4}), sizeof steps);
  assert_int_equal(cycle, 0);
  assert_true(WSP_PUSH(*state, &roles.juniors.pairs, (wsp_link){2, 1}));
  assert_true(wsp_inherit_steps(*state, &roles));
  assert_int_equal(cycle, 2);
}

static void unordered_records_merge_or_clash(void **state) {
  office *place = open_office(state, 15, 15, 15);
  wsp_clashes clashes = {0};
  note(place, WSP_CLAIMED, A, BOB);
  note(place, WSP_DONE, A, ANN);
  note(place, WSP_DONE, A, ANN);
  note(place, WSP_SKIPPED, C, WSP_NOBODY);
  note(place, WSP_DONE, C, CY);
  assert_true(wsp_apply_case(*state, &place->the_case, &clashes));
  assert_int_equal(place->the_case.workflow.acts.count, 2);
  assert_int_equal(place->the_case.workflow.acts.items[0].user, ANN);
  assert_int_equal(clashes.count, 1);
  assert_int_equal(clashes.items[0].second->act.state, WSP_SKIPPED);
}

static void a_claim_is_judged_by_right_history_and_future(void **state) {
  office *place = open_office(state, 1 << ANN | 1 << BOB, 1 << BOB, 15);
  assert_string_equal(refusal(place, A, ANN), "");
  assert_says(refusal(place, A, BOB), "only bob can take \"b\"");
  assert_says(refusal(place, A, CY), "not authorized");
  assert_says(refusal(place, A, WSP_NOBODY), "not a known user");
  note(place, WSP_DONE, C, CY);
  assert_string_equal(refusal(place, C, CY), "");
  assert_says(refusal(place, C, DI), "already done by cy");
}

static void an_ordered_history_has_rounds(void **state) {
  office *place = open_office(state, 15, 15, 15);
  place->the_case.ordered = true;
  note(place, WSP_DONE, A, ANN);
  assert_says(refusal(place, A, ANN), "already done by ann");
  note(place, WSP_REOPENED, A, WSP_NOBODY);
  note(place, WSP_CLAIMED, A, BOB);
  assert_says(refusal(place, B, ANN), "ann did \"a\" earlier");
  assert_says(refusal(place, B, BOB), "bob has claimed \"a\"");
  note(place, WSP_RELEASED, A, WSP_NOBODY);
  assert_string_equal(refusal(place, B, BOB), "");
  place->the_case.before = &(wsp_sequence){0};
  assert_string_equal(refusal(place, B, ANN), "");
  place->the_case.before = NULL;
  assert_true(WSP_PUSH(*state, &place->the_case.waivers, 0));
  assert_string_equal(refusal(place, B, ANN), "");
}

static void both_people_of_an_act_count_in_a_separation(void **state) {
  office *place = open_office(state, 1 << ANN, 1 << ANN | 1 << BOB, 15);
  assert_true(WSP_PUSH(*state, &place->company.deputies.pairs, (wsp_link){ANN, BOB}));
  assert_true(WSP_PUSH(*state, &place->company.deputies.pairs, (wsp_link){CY, ANN}));
  assert_true(WSP_PUSH(*state, &place->company.deputies.pairs, (wsp_link){CY, BOB}));
  place->absent = 1 << BOB;
  assert_string_equal(refusal(place, A, ANN), "");
  note(place, WSP_DONE, A, ANN);
  assert_string_equal(refusal_for(place, B, CY, BOB), "");
  assert_says(refusal_for(place, B, CY, ANN), "needs different people");
  assert_says(refusal_for(place, B, ANN, BOB), "needs different people");
  assert_says(refusal_for(place, B, DI, BOB), "not a deputy of bob");
}

static void absences_that_touch_are_one(void **state) {
  office *place = open_office(state, 1 << ANN, 1 << BOB, 15);
  wsp_absence periods[] = {{BOB, 7, 9, "nine"}, {BOB, 0, 7, "seven"}, {BOB, 10, DBL_MAX, ""},
                           {CY, 0, 6, "six"},   {CY, 6, DBL_MAX, ""}, {DI, 6, 7, "seven"}};
  assert_true(wsp_settle_absences(*state, &place->company, &(wsp_absences){periods, 6, 6}, 5));
  assert_int_equal(place->absent, 1 << BOB | 1 << CY);
  assert_int_equal(place->company.returns.count, 1);
  assert_string_equal(refusal(place, A, ANN), "");
  wsp_text awaited = wsp_text_in(*state);
  wsp_say_awaited(*state, &awaited, &place->the_case, NULL, WSP_CASE_STUCK);
  assert_string_equal(wsp_string(&awaited), "; the case awaits 'bob', who is absent until nine");
}

static const uint64_t *users_with_rights(const void *workflow, wsp_right_sign sign, int step) {
  return sign == WSP_GRANTED ? wsp_rights_of(workflow, step) : NULL;
}

static void key_people_take_about_a_search_for_each_person_of_a_plan(void **state) {
  enum { MANY_STEPS = 12, MANY_USERS = 300, KEY_USER = 7 };
  static const wsp_settings settings;
  uint64_t seed = 1;
  wsp_arena *arena = *state;
  wsp_workflow *workflow = random_rights(arena, &seed, MANY_STEPS, MANY_USERS, 20);
  wsp_clear(wsp_rights_of(workflow, 0), workflow->user_words);
  wsp_add(wsp_rights_of(workflow, 0), KEY_USER);
  constrain_range(arena, workflow, &wsp_separation, 0, 0, MANY_STEPS);
  wsp_company company = {
      .users_with = users_with_rights, .source = workflow, .user_words = workflow->user_words};
  wsp_case fresh = {.workflow = *workflow, .policy.company = &company, .settings = &settings};
  wsp_ints users = {0};
  assert_true(wsp_apply_case(arena, &fresh, &(wsp_clashes){0}) &&
              wsp_list_key_people(arena, &fresh, &users));
  assert_int_equal(users.count, 1);
  assert_true(wsp_among(users.items, users.count, KEY_USER));
  assert_in_range(arena->context->counters.solves, 2, MANY_STEPS + 2);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      ARENA_TEST(a_loan_passes_on_only_what_the_lender_holds),
      ARENA_TEST(a_case_asks_only_about_the_steps_that_it_changes),
      ARENA_TEST(roles_inherit_from_below_and_a_cycle_is_told),
      ARENA_TEST(unordered_records_merge_or_clash),
      ARENA_TEST(a_claim_is_judged_by_right_history_and_future),
      ARENA_TEST(an_ordered_history_has_rounds),
      ARENA_TEST(both_people_of_an_act_count_in_a_separation),
      ARENA_TEST(absences_that_touch_are_one),
      ARENA_TEST(key_people_take_about_a_search_for_each_person_of_a_plan),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
