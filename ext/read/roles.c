/* Works out each role's steps, once for all its members. */
#include "read/catalog.h"

typedef struct {
  wsp_catalog *catalog;
  wsp_arena *arena;
  wsp_link_list grants; /* role, step */
  wsp_links juniors;    /* senior, junior */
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

void wsp_report_unheld_role(wsp_call *call, const char *role, const char *near) {
  wsp_data_fault(call, "wsp_user_roles",
                 "wsp_user_roles: nobody has role '%s', and role '%s' differs from it only by case "
                 "or spaces; spell them alike",
                 role, near);
}

static void inherit_steps(role_reading *reading) {
  wsp_arena *arena = &reading->catalog->call->lasting;
  wsp_role_table *roles = &reading->catalog->roles;
  int count = roles->ids.list.count,
      words = roles->step_words = wsp_words_for(reading->catalog->workflow->step_count);
  uint64_t *steps = WSP_NEW(arena, uint64_t, (size_t)count * (size_t)words);
  if (!(roles->in_use = WSP_NEW(arena, bool, count)))
    return;
  for (int i = 0; i < reading->grants.count; i++)
    wsp_add(WSP_ROW(steps, reading->grants.items[i].user, words), reading->grants.items[i].target);
  wsp_inherit_steps(reading->arena, &(wsp_roles){count, words, steps, roles->in_use,
                                                 reading->juniors, report_cycle, reading});
  roles->steps = reading->grants.count ? steps : NULL;
}

bool wsp_read_roles(wsp_catalog *catalog) {
  wsp_call *call = catalog->call;
  wsp_arena scratch = wsp_arena_on(&call->context);
  role_reading reading = {.catalog = catalog, .arena = &scratch};
  if (wsp_scan_table(call, WSP_STEP_ROLES, catalog->id, read_step_role, &reading) &&
      wsp_scan_table(call, WSP_ROLE_HIERARCHY, (wsp_id){0}, read_hierarchy_row, &reading) &&
      catalog->roles.ids.list.count > 0)
    inherit_steps(&reading);
  wsp_arena_free(&scratch);
  return wsp_call_ok(call);
}
