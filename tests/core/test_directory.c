/* Which people a claim reads, from a directory that is kept in arrays. */
#include "fixture.h"

#include "directory/sampler.h"

#include <string.h>

enum { STEPS = 4, GROUPS = 3 };

typedef struct {
  wsp_sampler sampler;
  wsp_workflow *whole;        /* its rights are the grants */
  wsp_links groups, relation; /* of the whole company */
  wsp_links shown_groups, shown_relation;
  wsp_company company;
  wsp_absences absences;
  wsp_case the_case;
  wsp_workflow_terms terms;
  wsp_value *levels; /* each person's one fact */
  wsp_ints leads;
  int faulty; /* one person whose rows cannot be read, or -1 */
  int passes, looked_at;
} firm;

static firm *firm_of(wsp_sampler *sampler) {
  return (firm *)sampler;
}

static bool is_employed(wsp_sampler *sampler, int person) {
  sampler->people.items[person].facts = &firm_of(sampler)->levels[person];
  firm_of(sampler)->looked_at++;
  return person < firm_of(sampler)->whole->listed_count;
}

static void copy_pairs(wsp_arena *arena, const wsp_link_list *all, int side, int person,
                       wsp_link_list *found) {
  for (int i = 0; i < all->count; i++)
    if ((side ? all->items[i].target : all->items[i].user) == person)
      assert_true(WSP_PUSH(arena, found, all->items[i]));
}

static bool inquire_in_firm(wsp_sampler *sampler, wsp_inquiry inquiry, int person) {
  const firm *own = firm_of(sampler);
  wsp_company *found = &sampler->stand_ins;
  if (inquiry == WSP_ABSENCES_OF) {
    for (int i = 0; i < own->absences.count; i++)
      if (own->absences.items[i].user == person)
        assert_true(WSP_PUSH(sampler->arena, &sampler->absences, own->absences.items[i]));
  } else if (inquiry == WSP_GRANTS_OF) {
    for (int step = 0; step < STEPS; step++)
      if (wsp_has(wsp_rights_of(own->whole, step), person))
        wsp_add(sampler->people.items[person].granted, step);
  } else if (inquiry == WSP_DELEGATES_OF || inquiry == WSP_LENDERS_TO) {
    copy_pairs(sampler->arena, &own->company.delegations, inquiry == WSP_LENDERS_TO, person,
               &found->delegations);
  } else {
    copy_pairs(sampler->arena, &own->company.deputies.pairs, inquiry == WSP_DEPUTIES_OF, person,
               &found->deputies.pairs);
  }
  return person != own->faulty;
}

static bool find_holders_in_firm(wsp_sampler *sampler, int step) {
  const wsp_workflow *whole = firm_of(sampler)->whole;
  WSP_EACH_BIT(person, wsp_rights_of(whole, step), whole->user_words) {
    wsp_add(sampler->people.items[person].granted, step);
    if (!wsp_gather(sampler, person))
      return false;
  }
  return true;
}

static bool find_relatives_in_firm(wsp_sampler *sampler, const wsp_links *relation, int side,
                                   int person) {
  wsp_link_list pairs = {0};
  assert_ptr_equal(relation, &firm_of(sampler)->shown_relation);
  copy_pairs(sampler->arena, &firm_of(sampler)->relation.pairs, side, person, &pairs);
  for (int i = 0; i < pairs.count; i++)
    if (!wsp_gather(sampler, side ? pairs.items[i].user : pairs.items[i].target))
      return false;
  return true;
}

static bool add_links_of_firm(wsp_sampler *sampler, const wsp_constraint *constraint, int side,
                              int person) {
  firm *own = firm_of(sampler);
  wsp_link_list pairs = {0};
  copy_pairs(sampler->arena, constraint->grouping ? &own->groups.pairs : &own->relation.pairs, side,
             person, &pairs);
  for (int i = 0; i < pairs.count; i++) {
    wsp_link link = {sampler->people.items[pairs.items[i].user].number, pairs.items[i].target};
    if (constraint->relation)
      link.target = sampler->people.items[link.target].number;
    wsp_links *shown = constraint->grouping ? &own->shown_groups : &own->shown_relation;
    if (link.user >= 0 && link.target >= 0)
      assert_true(WSP_PUSH(sampler->arena, &shown->pairs, link));
  }
  return true;
}

static bool check_links_of_firm(wsp_sampler *sampler, const wsp_constraint *constraint, int side,
                                int person) {
  (void)sampler, (void)constraint, (void)side, (void)person;
  return true;
}

static void find_leads_in_firm(wsp_sampler *sampler, int step) {
  (void)step;
  WSP_EACH(person, &firm_of(sampler)->leads)
    if (!wsp_gather_lead(sampler, *person))
      return;
}

static void note_lead_in_firm(wsp_sampler *sampler, int step, int person) {
  (void)step;
  wsp_ints *leads = &firm_of(sampler)->leads;
  assert_true(wsp_among(leads->items, leads->count, person) ||
              WSP_PUSH(sampler->arena, leads, person));
}

static const uint64_t *grants_in(const void *workflow, wsp_right_sign sign, int step) {
  return sign == WSP_GRANTED ? wsp_rights_of(workflow, step) : NULL;
}

static firm *new_firm(wsp_arena *arena, uint64_t *seed, int people, int percent) {
  static const wsp_settings settings;
  firm *own = WSP_NEW(arena, firm, 1);
  own->whole = random_rights(arena, seed, STEPS, people, percent);
  own->sampler.arena = arena;
  own->groups.group_count = own->shown_groups.group_count = GROUPS;
  own->the_case.settings = &settings;
  own->faulty = -1;
  own->terms = (wsp_workflow_terms){.steps = WSP_NEW(arena, wsp_step_terms, STEPS), .opening = -1};
  for (int step = 0; step < STEPS; step++)
    own->terms.steps[step] = wsp_terms_of(NULL, step);
  own->the_case.policy.terms = &own->terms;
  own->levels = WSP_NEW(arena, wsp_value, people);
  own->the_case.facts = (wsp_facts){&own->terms.facts, NULL, own->levels, people};
  return own;
}

/* `grants` has the constraints, and `company` the rest. */
static wsp_verdict judge_among(wsp_arena *arena, const wsp_workflow *grants, wsp_company company,
                               wsp_case the_case, wsp_act claim, wsp_needs *needs) {
  company.users_with = grants_in;
  company.source = grants;
  company.user_words = grants->user_words;
  the_case.workflow = *grants;
  the_case.policy.company = &company;
  assert_true(wsp_settle_rights(arena, &the_case.policy, &the_case.workflow));
  assert_true(wsp_apply_case(arena, &the_case, &(wsp_clashes){0}));
  return wsp_judge_act(arena, &the_case, claim, NULL, needs);
}

static wsp_verdict judge_on_everyone(firm *own, wsp_act claim) {
  wsp_arena *arena = own->sampler.arena;
  wsp_company company = own->company;
  own->shown_groups = own->groups;
  own->shown_relation = own->relation;
  company.user_words = own->whole->user_words;
  assert_true(wsp_settle_absences(arena, &company, &own->absences, 0));
  return judge_among(arena, own->whole, company, own->the_case, claim, NULL);
}

static wsp_verdict judge_on_the_sample(firm *own, wsp_act claim) {
  wsp_sampler *sampler = &own->sampler;
  int count = 0;
  for (int person = 0; person < sampler->people.count; person++)
    if (sampler->people.items[person].admitted)
      sampler->people.items[person].number = count++;
  wsp_workflow *shown = wsp_workflow_new(sampler->arena, STEPS, count);
  shown->constraints = own->whole->constraints;
  own->shown_groups.pairs = own->shown_relation.pairs = (wsp_link_list){0};
  for (int i = 0; i < shown->constraints.count; i++)
    if (shown->constraints.items[i].grouping || shown->constraints.items[i].relation)
      wsp_show_links(sampler, &shown->constraints.items[i]);
  wsp_links_finish(&own->shown_groups);
  wsp_links_finish(&own->shown_relation);
  wsp_company company = {.user_words = shown->user_words};
  wsp_case the_case = own->the_case;
  assert_true(wsp_show_people(sampler, shown, &company, 0) && wsp_show_case(sampler, &the_case));
  the_case.facts.of_users = wsp_show_facts(sampler, count);
  the_case.facts.user_count = count;
  claim.user = sampler->people.items[claim.user].number;
  claim.principal = sampler->people.items[claim.principal].number;
  own->passes++;
  return judge_among(sampler->arena, shown, company, the_case, claim, &sampler->needs);
}

/* WSP_NEEDS_PEOPLE if there is nobody left to read. */
static wsp_verdict judge_on_demand(firm *own, wsp_act claim) {
  static const wsp_directory directory = {
      is_employed,       inquire_in_firm,     find_holders_in_firm, find_relatives_in_firm,
      add_links_of_firm, check_links_of_firm, find_leads_in_firm,   note_lead_in_firm};
  const wsp_links *const relations[] = {&own->shown_relation};
  own->sampler = (wsp_sampler){own->sampler.arena, &directory,          own->whole,
                               relations,          .relation_count = 1, .terms = &own->terms};
  own->passes = own->looked_at = 0;
  for (int person = 0; person < own->whole->user_count; person++)
    assert_true(wsp_meet_person(&own->sampler, person));
  assert_true(wsp_start_sample(&own->sampler, &own->the_case, claim));
  wsp_verdict verdict = judge_on_the_sample(own, claim);
  while (verdict == WSP_NEEDS_PEOPLE && wsp_widen_sample(&own->sampler))
    verdict = judge_on_the_sample(own, claim);
  return verdict;
}

static wsp_act claim_by(int user, int step) {
  return wsp_claim_of(step, user, user);
}

static void record(firm *own, wsp_act_state state, int step, int user) {
  assert_true(WSP_PUSH(
      own->sampler.arena, &own->the_case.records,
      (wsp_record){.act = {.state = state, .step = step, .user = user, .principal = user}}));
}

static void add_absence(firm *own, int user, double ends) {
  assert_true(WSP_PUSH(own->sampler.arena, &own->absences, (wsp_absence){user, -1, ends, ""}));
}

static wsp_constraint *last_constraint(const firm *own) {
  return &own->whole->constraints.items[own->whole->constraints.count - 1];
}

static void ask_for_a_high_level(firm *own) {
  static const char text[] = "user.level > 1";
  wsp_text fault = wsp_text_in(own->sampler.arena);
  last_constraint(own)->condition =
      wsp_parse_condition(own->sampler.arena, &own->terms.facts, text, strlen(text), &fault);
  assert_non_null(last_constraint(own)->condition);
}

static void a_yes_reads_one_holder_for_each_open_step(void **state) {
  firm *own = new_firm(*state, &(uint64_t){1}, 5000, 100);
  constrain_range(*state, own->whole, &wsp_separation, 0, 0, STEPS);
  record(own, WSP_DONE, 0, 4000);
  assert_int_equal(judge_on_demand(own, claim_by(3000, 1)), WSP_ALLOWED);
  assert_int_equal(own->sampler.admitted, STEPS);
  assert_int_equal(own->passes, 1);
  /* No other person could mend this one. */
  assert_int_equal(judge_on_demand(own, claim_by(4000, 1)), WSP_REFUSED);
  assert_int_equal(own->passes, 1);
}

static void a_relation_names_the_people_to_read(void **state) {
  firm *own = new_firm(*state, &(uint64_t){1}, 5000, 100);
  constrain_pair(*state, own->whole, &wsp_related, 0, 1);
  last_constraint(own)->relation = &own->shown_relation;
  assert_true(WSP_PUSH(*state, &own->relation.pairs, (wsp_link){3000, 4999}));
  assert_int_equal(judge_on_demand(own, claim_by(3000, 0)), WSP_ALLOWED);
  assert_true(own->sampler.people.items[4999].vetted);
  assert_in_range(own->sampler.admitted, 2, STEPS);
  add_absence(own, 4999, DBL_MAX);
  assert_int_equal(judge_on_demand(own, claim_by(3000, 0)), WSP_REFUSED);
  assert_in_range(own->sampler.admitted, 2, STEPS);
}

static void the_sample_grows_until_someone_is_present(void **state) {
  firm *own = new_firm(*state, &(uint64_t){1}, 5000, 100);
  constrain_pair(*state, own->whole, &wsp_separation, 0, 1);
  for (int person = 0; person < 50; person++)
    add_absence(own, person, DBL_MAX);
  assert_int_equal(judge_on_demand(own, claim_by(3000, 0)), WSP_ALLOWED);
  assert_in_range(own->passes, 2, 4);
  assert_in_range(own->sampler.admitted, 51, 500);
}

static void someone_with_a_bad_row_is_no_plan_and_no_proof(void **state) {
  firm *own = new_firm(*state, &(uint64_t){1}, 2, 100);
  own->faulty = 1;
  assert_int_equal(judge_on_demand(own, claim_by(0, 0)), WSP_ALLOWED);
  constrain_pair(*state, own->whole, &wsp_separation, 0, 1);
  assert_int_equal(judge_on_demand(own, claim_by(0, 0)), WSP_NEEDS_PEOPLE);
}

static void whoever_met_a_rare_condition_is_tried_first_the_next_time(void **state) {
  firm *own = new_firm(*state, &(uint64_t){1}, 5000, 100);
  constrain_range(*state, own->whole, &wsp_limit, 0, 1, 1);
  ask_for_a_high_level(own);
  own->levels[700] = own->levels[900] = wsp_real_value(2);
  assert_int_equal(judge_on_demand(own, claim_by(3000, 0)), WSP_ALLOWED);
  assert_in_range(own->looked_at, 700, 710);
  assert_int_equal(judge_on_demand(own, claim_by(3000, 0)), WSP_ALLOWED);
  assert_in_range(own->looked_at, 2, 10);
  own->levels[700] = wsp_real_value(1);
  assert_int_equal(judge_on_demand(own, claim_by(3000, 0)), WSP_ALLOWED);
  own->levels[900] = wsp_real_value(1);
  assert_int_equal(judge_on_demand(own, claim_by(3000, 0)), WSP_REFUSED);
}

static void draw_pairs(wsp_arena *arena, uint64_t *seed, int count, int people,
                       wsp_link_list *pairs) {
  for (int i = 0; i < count; i++) {
    int user = draw(seed, people), other = (user + 1 + draw(seed, people - 1)) % people;
    assert_true(WSP_PUSH(arena, pairs, (wsp_link){user, other}));
  }
}

/* Every kind that there is, and any that is added, unless its argument is patterns or a target. */
static void draw_constraint(firm *own, uint64_t *seed) {
  int count = 0;
  while (wsp_kinds[count])
    count++;
  const wsp_kind *kind = wsp_kinds[draw(seed, count)];
  if (kind->argument == WSP_SOME_PATTERNS || kind->argument == WSP_A_TARGET ||
      kind == &wsp_min_load) /* which is never judged on a sample */
    return;
  int size = 2 + draw(seed, WSP_MIN(kind->max_steps, STEPS) - 1);
  constrain_randomly(own->sampler.arena, own->whole, seed, 1, kind, 1 + draw(seed, size), size,
                     STEPS);
  if (kind->argument == WSP_A_RELATION)
    last_constraint(own)->relation = &own->shown_relation;
  if (kind->argument == WSP_A_CONDITION)
    ask_for_a_high_level(own);
  if (kind->grouping != WSP_NO_GROUPING && draw(seed, 3) == 0)
    last_constraint(own)->grouping = &own->shown_groups;
}

static firm *draw_firm(wsp_arena *arena, uint64_t *seed, int people) {
  firm *own = new_firm(arena, seed, people, 10 + draw(seed, 70));
  for (int person = 0; person < people; person++) {
    assert_true(WSP_PUSH(arena, &own->groups.pairs,
                         (wsp_link){person, draw(seed, 8) ? 0 : draw(seed, GROUPS)}));
    own->levels[person] = wsp_real_value(draw(seed, 3));
    if (draw(seed, 4) == 0)
      add_absence(own, person, draw(seed, 2) ? 1 : DBL_MAX);
  }
  draw_pairs(arena, seed, draw(seed, 2 * people), people, &own->relation.pairs);
  draw_pairs(arena, seed, draw(seed, 4), people, &own->company.delegations);
  draw_pairs(arena, seed, draw(seed, 4), people, &own->company.deputies.pairs);
  wsp_links_finish(&own->relation);
  wsp_links_finish(&own->company.deputies);
  for (int count = 1 + draw(seed, 4); count > 0; count--)
    draw_constraint(own, seed);
  for (int step = 1; step < STEPS; step++) {
    static const wsp_act_state states[] = {WSP_DONE, WSP_CLAIMED, WSP_REOPENED};
    if (draw(seed, 3) == 0)
      record(own, states[draw(seed, WSP_COUNT_OF(states))], step, draw(seed, people));
  }
  return own;
}

static void a_sample_gives_the_verdict_of_the_whole_company(void **state) {
  int verdicts[3] = {0}, widened = 0, read = 0, employed = 0;
  for (uint64_t first = 1; first <= 600; first++) {
    wsp_arena arena = wsp_arena_on(((wsp_arena *)*state)->context);
    uint64_t seed = first;
    int people = 8 + draw(&seed, 70);
    firm *own = draw_firm(&arena, &seed, people);
    for (int user = 0; user < 6; user++) {
      wsp_act claim = claim_by(user, 0);
      if (user < own->company.deputies.pairs.count) {
        claim.user = own->company.deputies.pairs.items[user].user;
        claim.principal = own->company.deputies.pairs.items[user].target;
      }
      wsp_verdict verdict = judge_on_everyone(own, claim);
      if (judge_on_demand(own, claim) != verdict)
        fail_msg("seed %d, claim %d", (int)first, user);
      verdicts[verdict]++;
      widened += own->passes > 1;
      read += own->sampler.admitted;
      employed += people;
    }
    wsp_arena_free(&arena);
  }
  assert_true(verdicts[WSP_ALLOWED] > 300 && verdicts[WSP_REFUSED] > 300 && widened > 100);
  assert_true(3 * read < employed);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      ARENA_TEST(a_yes_reads_one_holder_for_each_open_step),
      ARENA_TEST(a_relation_names_the_people_to_read),
      ARENA_TEST(the_sample_grows_until_someone_is_present),
      ARENA_TEST(someone_with_a_bad_row_is_no_plan_and_no_proof),
      ARENA_TEST(whoever_met_a_rare_condition_is_tried_first_the_next_time),
      ARENA_TEST(a_sample_gives_the_verdict_of_the_whole_company),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
