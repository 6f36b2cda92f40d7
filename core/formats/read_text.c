/* The list format and the matrix format; docs/formats.md describes both. */
#include "formats/scanner.h"

#include <string.h>

/* Users without a line of their own may do everything, so a tiny file can imply this many rights.
 */
enum { MAX_IMPLIED_RIGHTS = 100000000 };

typedef struct {
  wsp_arena *arena;
  wsp_scanner scanner;
  wsp_workflow *workflow;
  char step_prefix, user_prefix; /* NUL in the matrix format */
  uint64_t *described;           /* users who have had their line */
  int *scope;
  uint64_t *in_scope;
} text_reader;

static bool read_step(text_reader *reader, int *step) {
  bool read = wsp_expect_number(&reader->scanner, reader->step_prefix, "a step", 1,
                                reader->workflow->step_count, step);
  --*step;
  return read;
}

static bool read_user(text_reader *reader, int *user) {
  bool read = wsp_expect_number(&reader->scanner, reader->user_prefix, "a user", 1,
                                reader->workflow->user_count, user);
  --*user;
  return read;
}

static bool read_scope(text_reader *reader, wsp_constraint *constraint) {
  wsp_scanner *scanner = &reader->scanner;
  const wsp_kind *kind = constraint->kind;
  if (!reader->step_prefix && !wsp_expect(scanner, "scope"))
    return false;
  wsp_clear(reader->in_scope, wsp_words_for(reader->workflow->step_count));
  do {
    int step = 0;
    if (!read_step(reader, &step))
      return false;
    if (!wsp_has(reader->in_scope, step))
      reader->scope[constraint->size++] = step;
    else if (kind->min_steps > 1)
      return wsp_scan_error(scanner, "step %d is listed twice", step + 1);
    wsp_add(reader->in_scope, step);
  } while (wsp_sees_number(scanner, reader->step_prefix));
  if (constraint->size < kind->min_steps)
    return wsp_unexpected(scanner, "a step");
  if (constraint->size > kind->max_steps)
    return wsp_scan_error(scanner, "this constraint takes %d steps", kind->max_steps);
  constraint->steps = WSP_COPY(reader->arena, int, reader->scope, constraint->size);
  return constraint->steps != NULL;
}

static bool read_teams(text_reader *reader, wsp_constraint *constraint) {
  wsp_scanner *scanner = &reader->scanner;
  wsp_links *teams = WSP_NEW(reader->arena, wsp_links, 1);
  if (!teams || (!reader->step_prefix && !wsp_expect(scanner, "user-groups")))
    return false;
  do {
    if (!wsp_expect(scanner, "("))
      return false;
    for (int user = 0; !wsp_accept(scanner, ")");)
      if (!read_user(reader, &user) ||
          !WSP_PUSH(reader->arena, &teams->pairs, (wsp_link){user, teams->group_count}))
        return false;
    teams->group_count++;
  } while (!wsp_line_over(scanner));
  wsp_links_finish(teams);
  constraint->grouping = teams;
  return true;
}

static uint64_t *read_user_set(text_reader *reader) {
  uint64_t *set = WSP_NEW(reader->arena, uint64_t, reader->workflow->user_words);
  for (int user = 0; set && wsp_sees_number(&reader->scanner, '\0'); wsp_add(set, user))
    if (!read_user(reader, &user))
      return NULL;
  return set;
}

/* "If the first user is in one list, the second is in the other" forbids each pair of someone in
 * the first list and someone outside the second. */
static bool read_dependency(text_reader *reader, wsp_constraint *constraint) {
  const wsp_workflow *workflow = reader->workflow;
  const uint64_t *firsts = wsp_expect(&reader->scanner, "users") ? read_user_set(reader) : NULL;
  const uint64_t *seconds = wsp_expect(&reader->scanner, "and") ? read_user_set(reader) : NULL;
  wsp_links *forbidden = WSP_NEW(reader->arena, wsp_links, 1);
  if (!firsts || !seconds || !forbidden)
    return false;
  WSP_EACH_BIT(first, firsts, workflow->user_words) {
    for (int second = 0; second < workflow->user_count; second++)
      if (!wsp_has(seconds, second) &&
          !WSP_PUSH(reader->arena, &forbidden->pairs, (wsp_link){first, second}))
        return false;
    if (!wsp_tick(reader->arena->context, workflow->user_count))
      return false;
  }
  constraint->relation = forbidden;
  return true;
}

static const struct {
  const char *phrase;
  const wsp_kind *kind;
  bool (*read_rest)(text_reader *reader, wsp_constraint *constraint);
} constraint_lines[] = {
    {"separation-of-duty", &wsp_separation, NULL},
    {"sod", &wsp_separation, NULL},
    {"binding-of-duty", &wsp_binding, NULL},
    {"bod", &wsp_binding, NULL},
    {"at-most-k", &wsp_at_most, NULL},
    {"at-most", &wsp_at_most, NULL},
    {"at-least-k", &wsp_at_least, NULL},
    {"at-least", &wsp_at_least, NULL},
    {"one-team", &wsp_binding, read_teams},
    {"wang-li", &wsp_binding, read_teams},
    {"assignment-dependent", &wsp_unrelated, read_dependency},
};

static bool read_constraint_line(text_reader *reader) {
  wsp_scanner *scanner = &reader->scanner;
  for (int i = 0; i < WSP_COUNT_OF(constraint_lines); i++) {
    if (!wsp_accept(scanner, constraint_lines[i].phrase))
      continue;
    wsp_constraint constraint = {.kind = constraint_lines[i].kind};
    if (constraint.kind->takes_bound &&
        !wsp_expect_number(scanner, '\0', "a bound", 0, INT32_MAX, &constraint.bound))
      return false;
    if (reader->workflow->constraints.count == WSP_MAX_CONSTRAINTS)
      return wsp_scan_error(scanner, "too many constraints: the limit is %d", WSP_MAX_CONSTRAINTS);
    return read_scope(reader, &constraint) &&
           (!constraint_lines[i].read_rest || constraint_lines[i].read_rest(reader, &constraint)) &&
           wsp_expect_end(scanner) &&
           WSP_PUSH(reader->arena, &reader->workflow->constraints, constraint);
  }
  return wsp_unexpected(scanner, "a constraint such as Separation-of-duty");
}

/* Several lines for one user add up. */
static bool read_rights_list(text_reader *reader) {
  int user = 0, step = 0;
  if (!read_user(reader, &user))
    return false;
  wsp_add(reader->described, user);
  while (!wsp_line_over(&reader->scanner) && read_step(reader, &step))
    wsp_add(wsp_rights_of(reader->workflow, step), user);
  return wsp_ok(reader->arena->context);
}

static bool read_rights_matrix(text_reader *reader) {
  wsp_scanner *scanner = &reader->scanner;
  for (int row = 0, user = 0; row < reader->workflow->user_count; row++) {
    if (!wsp_next_line(scanner))
      return wsp_scan_error(scanner, "the file ends after %d of its %d users", row,
                            reader->workflow->user_count);
    if (!wsp_expect(scanner, "user") || !read_user(reader, &user) || !wsp_expect(scanner, ":"))
      return false;
    if (wsp_has(reader->described, user))
      return wsp_scan_error(scanner, "user %d has a second row", user + 1);
    wsp_add(reader->described, user);
    for (int step = 0, right = 0; step < reader->workflow->step_count; step++) {
      if (!wsp_expect_number(scanner, '\0', "a 0 or 1 for each step", 0, 1, &right))
        return false;
      if (right)
        wsp_add(wsp_rights_of(reader->workflow, step), user);
    }
    if (!wsp_expect_end(scanner))
      return false;
  }
  if (!wsp_next_line(scanner))
    return wsp_scan_error(scanner, "the file ends before 'Constraints:'");
  return wsp_expect(scanner, "constraints-:") && wsp_expect_end(scanner);
}

static bool is_comment(wsp_scanner scanner) {
  return wsp_accept(&scanner, "#") && !wsp_accept(&scanner, "steps-:") &&
         !wsp_accept(&scanner, "users-:") && !wsp_accept(&scanner, "constraints-:");
}

static bool next_statement(wsp_scanner *scanner) {
  while (wsp_next_line(scanner))
    if (!is_comment(*scanner))
      return true;
  return false;
}

static bool read_count(wsp_scanner *scanner, const char *label, const char *what, int least,
                       int most, int *count) {
  if (!next_statement(scanner))
    return wsp_scan_error(scanner, "the file ends before %s", what);
  if (!wsp_accept(scanner, label))
    return wsp_unexpected(scanner, what);
  return wsp_expect_number(scanner, '\0', what, least, most, count) && wsp_expect_end(scanner);
}

bool wsp_is_instance_file(wsp_context *context, const char *content) {
  for (wsp_scanner scanner = wsp_scan(context, content); wsp_next_line(&scanner);)
    if (wsp_accept(&scanner, "#-steps-:") || wsp_accept(&scanner, "#-constraints-:"))
      return true;
  return false;
}

/* Passes over a title, but not over a rule that has strayed above the header. */
static bool find_header(wsp_scanner *scanner) {
  for (wsp_scanner ahead = *scanner; wsp_next_line(&ahead); *scanner = ahead) {
    if (wsp_accept(&ahead, "#-steps-:"))
      return true;
    bool keyword = wsp_accept(&ahead, "authorizations");
    for (int i = 0; i < WSP_COUNT_OF(constraint_lines); i++)
      keyword = keyword || wsp_accept(&ahead, constraint_lines[i].phrase);
    if (keyword && (wsp_sees_number(&ahead, 's') || wsp_sees_number(&ahead, 'u') ||
                    wsp_sees_number(&ahead, '\0') || wsp_accept(&ahead, "scope")))
      return wsp_scan_error(&ahead, "a rule comes before the '#Steps:' line");
  }
  return wsp_fail(
      scanner->context, WSP_INVALID,
      "line 1: no '#Steps:' line follows, which the list and the matrix format start with");
}

static bool grant_implied_rights(text_reader *reader) {
  wsp_workflow *workflow = reader->workflow;
  int64_t silent = workflow->user_count - wsp_count(reader->described, workflow->user_words);
  if (silent * workflow->step_count > MAX_IMPLIED_RIGHTS)
    return wsp_scan_error(&reader->scanner,
                          "%lld users have no Authorisations line, which implies more rights than "
                          "the limit of %d",
                          (long long)silent, MAX_IMPLIED_RIGHTS);
  for (int step = 0; silent && step < workflow->step_count; step++)
    for (int w = 0; w < workflow->user_words; w++)
      wsp_rights_of(workflow, step)[w] |=
          ~reader->described[w] & wsp_low_bits(workflow->user_count - 64 * w);
  return true;
}

static bool read_body(text_reader *reader, int declared) {
  wsp_scanner *scanner = &reader->scanner, ahead = *scanner;
  if (next_statement(&ahead) && wsp_accept(&ahead, "authorizations-:")) {
    *scanner = ahead;
    reader->step_prefix = reader->user_prefix = '\0';
    if (!wsp_expect_end(scanner) || !read_rights_matrix(reader))
      return false;
  }
  for (int seen = 0; seen < declared; seen++) {
    if (!next_statement(scanner))
      return wsp_scan_error(scanner,
                            "the file ends after %d of the %d lines that '#Constraints:' declares",
                            seen, declared);
    bool rights = reader->step_prefix && wsp_accept(scanner, "authorizations");
    if (!(rights ? read_rights_list(reader) : read_constraint_line(reader)))
      return false;
  }
  if (next_statement(scanner))
    return wsp_scan_error(
        scanner, "the file goes on past the %d lines that '#Constraints:' declares", declared);
  return wsp_ok(scanner->context) && grant_implied_rights(reader);
}

wsp_workflow *wsp_read_text(wsp_arena *arena, const char *content) {
  text_reader reader = {arena, wsp_scan(arena->context, content), NULL, 's', 'u', NULL, NULL, NULL};
  wsp_scanner *scanner = &reader.scanner;
  int steps = 0, users = 0, lines = 0;
  if (!find_header(scanner) ||
      !read_count(scanner, "#-steps-:", "'#Steps:'", 1, WSP_MAX_STEPS, &steps) ||
      !read_count(scanner, "#-users-:", "'#Users:'", 0, WSP_MAX_USERS, &users) ||
      !read_count(scanner, "#-constraints-:", "'#Constraints:'", 0, INT32_MAX, &lines))
    return NULL;
  reader.workflow = wsp_workflow_new(arena, steps, users);
  reader.described = WSP_NEW(arena, uint64_t, wsp_words_for(users));
  reader.scope = WSP_NEW(arena, int, steps);
  reader.in_scope = WSP_NEW(arena, uint64_t, wsp_words_for(steps));
  return reader.workflow && reader.in_scope && read_body(&reader, lines) ? reader.workflow : NULL;
}
