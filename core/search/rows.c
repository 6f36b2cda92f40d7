#include "search/rows.h"

/* A link as a row and a member of it, in the search's numbers. False if it concerns other users. */
static bool locate_link(const int *local, wsp_link link, bool by_group, int *row, int *member) {
  *row = by_group ? link.target : local[link.user] - 1;
  *member = local[by_group ? link.user : link.target] - 1;
  return *row >= 0 && *member >= 0;
}

/* A counting sort by row. The links are sorted, so each row's members arrive in order. */
static wsp_rows *build_rows(wsp_arena *scratch, wsp_search *search, const wsp_links *links,
                            bool by_group) {
  int row_count = by_group ? links->group_count : search->user_count;
  int *local = WSP_NEW(scratch, int, search->component->problem->workflow->user_count);
  int *ends = WSP_NEW(scratch, int, row_count + 1),
      *members = WSP_NEW(scratch, int, links->pairs.count);
  wsp_rows *rows = WSP_NEW(search->arena, wsp_rows, 1);
  if (!rows)
    return NULL;
  for (int user = 0; user < search->user_count; user++)
    local[wsp_user_id(search, user)] = user + 1;
  for (int i = 0, row, member; i < links->pairs.count; i++)
    if (locate_link(local, links->pairs.items[i], by_group, &row, &member))
      ends[row + 1]++;
  for (int row = 0; row < row_count; row++)
    ends[row + 1] += ends[row];
  for (int i = 0, row, member; i < links->pairs.count; i++)
    if (locate_link(local, links->pairs.items[i], by_group, &row, &member))
      members[ends[row]++] = member;
  *rows = (wsp_rows){.source = links, .next = search->matrices};
  rows->starts = WSP_NEW(search->arena, int, row_count + 1);
  rows->words = WSP_NEW(search->arena, int, ends[row_count]);
  rows->masks = WSP_NEW(search->arena, uint64_t, ends[row_count]);
  if (!rows->masks)
    return NULL;
  for (int row = 0, at = 0, used = 0; row < row_count; row++) {
    int first = used;
    for (; at < ends[row]; at++) {
      if (used == first || rows->words[used - 1] != members[at] >> 6)
        rows->words[used++] = members[at] >> 6;
      rows->masks[used - 1] |= wsp_bit(members[at]);
    }
    if (used > first || !by_group)
      rows->starts[++rows->count] = used;
  }
  search->matrices = rows;
  return rows;
}

const wsp_rows *wsp_rows_for(wsp_search *search, const wsp_rule *rule) {
  for (const wsp_rows *known = search->matrices; known; known = known->next)
    if (known->source == rule->links)
      return known;
  wsp_arena scratch = wsp_arena_on(search->context);
  bool by_group = rule->type != WSP_RULE_RELATED && rule->type != WSP_RULE_UNRELATED;
  wsp_rows *rows = build_rows(&scratch, search, rule->links, by_group);
  wsp_arena_free(&scratch);
  wsp_tick(search->context, 10 * (int64_t)rule->links->pairs.count);
  return rows;
}

const uint64_t *wsp_rows_union(wsp_search *search, const wsp_rows *rows, const uint64_t *which) {
  wsp_clear(search->user_set, search->user_words);
  WSP_EACH_BIT(row, which, wsp_words_for(rows->count)) {
    wsp_row_unite(rows, row, search->user_set);
  }
  return search->user_set;
}

bool wsp_confine(wsp_search *search, const int *blocks, int count, const wsp_rows *rows,
                 const uint64_t *which) {
  const uint64_t *members = wsp_rows_union(search, rows, which);
  for (int i = 0; i < count; i++)
    if (!wsp_keep_users(search, blocks[i], members))
      return false;
  return true;
}
