/* Reads rights through roles. Each role's steps are worked out once, and its members take them. */
#include "read/catalog.h"

typedef struct {
  wsp_catalog *catalog;
  wsp_arena *arena;
  wsp_link_list grants; /* role, step */
  wsp_links juniors;    /* senior, junior */
  int words;
  uint64_t *steps; /* per role */
  bool *in_use;    /* per role: someone holds it, or a role above it */
  wsp_ids unknown; /* roles that users hold and that lead to no step */
} role_reading;

static int cell_role(role_reading *reading, wsp_row *row, int column) {
  wsp_id id;
  return wsp_cell_id(row, column, &id) ? wsp_add_id(&reading->catalog->roles.ids, id) : -1;
}

static void read_step_role(wsp_row *row, void *state) {
  role_reading *reading = state;
  int step = wsp_cell_step(reading->catalog, row, 1), role = cell_role(reading, row, 2);
  if (step >= 0 && role >= 0)
    (void)WSP_PUSH(reading->arena, &reading->grants, (wsp_link){role, step});
}

static void read_hierarchy_row(wsp_row *row, void *state) {
  role_reading *reading = state;
  int senior = cell_role(reading, row, 0), junior = cell_role(reading, row, 1);
  if (senior >= 0 && junior >= 0)
    (void)WSP_PUSH(reading->arena, &reading->juniors.pairs, (wsp_link){senior, junior});
}

static void report_cycle(void *state, const int *roles, int count) {
  role_reading *reading = state;
  wsp_text cycle = wsp_text_in(reading->arena);
  for (int i = 0; i < count; i++)
    wsp_print(&cycle, "'%s' > ", reading->catalog->roles.ids.list.items[roles[i]].text);
  wsp_data_fault(reading->catalog->call, "wsp_role_hierarchy",
                 "wsp_role_hierarchy has a cycle; delete one of its rows: %s'%s'",
                 wsp_string(&cycle), reading->catalog->roles.ids.list.items[roles[0]].text);
}

static void read_user_role(wsp_row *row, void *state) {
  role_reading *reading = state;
  wsp_catalog *catalog = reading->catalog;
  wsp_id id;
  if (!wsp_cell_id(row, 1, &id))
    return;
  int role = wsp_find_id(&reading->catalog->roles.ids, id);
  if (role < 0) {
    wsp_add_id(&reading->unknown, id);
    return;
  }
  reading->in_use[role] = true;
  int user = wsp_cell_listed_user(catalog, row, 0);
  for (int w = 0; user >= 0 && w < reading->words; w++) {
    WSP_EACH_IN_WORD(step, WSP_ROW(reading->steps, role, reading->words)[w], w * 64) {
      wsp_add(WSP_ROW(catalog->granted, step.at, catalog->workflow->user_words), user);
    }
  }
}

void wsp_report_unheld_role(wsp_call *call, const char *role, const char *near) {
  wsp_data_fault(call, "wsp_user_roles",
                 "wsp_user_roles: nobody has role '%s', and role '%s' differs from it only by case "
                 "or spaces; spell them alike",
                 role, near);
}

/* No table lists the roles, so a role that nobody holds is the sign of a misspelling. */
static void check_unheld_roles(role_reading *reading) {
  wsp_call *call = reading->catalog->call;
  for (int role = 0; role < reading->catalog->roles.ids.list.count; role++) {
    wsp_id id = reading->catalog->roles.ids.list.items[role];
    if (reading->in_use[role] ||
        wsp_empty(WSP_ROW(reading->steps, role, reading->words), reading->words))
      continue;
    const char *near = wsp_near_id(&reading->unknown, reading->unknown.list.count, id);
    if (near)
      wsp_report_unheld_role(call, id.text, near);
    else
      wsp_data_warning(call, "wsp_user_roles", "nobody has role '%s'", id.text);
  }
}

static void grant_through_roles(role_reading *reading) {
  wsp_call *call = reading->catalog->call;
  int count = reading->catalog->roles.ids.list.count;
  reading->steps = WSP_NEW(&call->lasting, uint64_t, (size_t)count * (size_t)reading->words);
  reading->in_use = WSP_NEW(&call->lasting, bool, count);
  if (!reading->in_use)
    return;
  for (int i = 0; i < reading->grants.count; i++)
    wsp_add(WSP_ROW(reading->steps, reading->grants.items[i].user, reading->words),
            reading->grants.items[i].target);
  wsp_inherit_steps(reading->arena,
                    &(wsp_roles){count, reading->words, reading->steps, reading->in_use,
                                 reading->juniors, report_cycle, reading});
  reading->catalog->roles.steps = reading->grants.count ? reading->steps : NULL;
  reading->catalog->roles.has_senior = reading->in_use;
  if (reading->grants.count && !reading->catalog->is_definition &&
      wsp_scan_table(call, WSP_USER_ROLES, (wsp_id){0}, read_user_role, reading))
    check_unheld_roles(reading);
}

bool wsp_read_roles(wsp_catalog *catalog) {
  wsp_call *call = catalog->call;
  wsp_arena scratch = wsp_arena_on(&call->context);
  role_reading reading = {.catalog = catalog,
                          .arena = &scratch,
                          .unknown.arena = &scratch,
                          .words = wsp_words_for(catalog->workflow->step_count)};
  if (wsp_scan_table(call, WSP_STEP_ROLES, catalog->id, read_step_role, &reading) &&
      wsp_scan_table(call, WSP_ROLE_HIERARCHY, (wsp_id){0}, read_hierarchy_row, &reading) &&
      catalog->roles.ids.list.count > 0)
    grant_through_roles(&reading);
  wsp_arena_free(&scratch);
  return wsp_call_ok(call);
}
