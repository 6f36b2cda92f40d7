#include "search/rows.h"

int wsp_local_user(const wsp_search *search, int id) {
  if (!search->user_ids)
    return id;
  int low = 0, high = search->user_count;
  while (low < high) {
    int middle = low + (high - low) / 2;
    if (search->user_ids[middle] < id)
      low = middle + 1;
    else
      high = middle;
  }
  return low < search->user_count && search->user_ids[low] == id ? low : -1;
}

/* Sorts the links that concern the search into rows: returns their members, row after row and
 * ascending within each, and sets `ends[row]`. */
static int *sort_into_rows(wsp_arena *scratch, const wsp_search *search, const wsp_links *links,
                           bool by_group, int *ends, int row_count) {
  int *members = WSP_NEW(scratch, int, links->pairs.count);
  int *local = WSP_NEW(scratch, int, search->component->problem->workflow->user_count);
  if (!local)
    return NULL;
  for (int user = 0; user < search->user_count; user++)
    local[wsp_user_id(search, user)] = user + 1;
  for (int pass = 0; pass < 2; pass++) {
    for (int i = 0; i < links->pairs.count; i++) {
      wsp_link link = links->pairs.items[i];
      int row = by_group ? link.target : local[link.user] - 1;
      int member = local[by_group ? link.user : link.target] - 1;
      if (row < 0 || member < 0)
        continue;
      if (pass == 1)
        members[ends[row]] = member;
      ends[row]++;
    }
    for (int row = 0, start = 0; pass == 0 && row < row_count; row++) {
      int size = ends[row];
      ends[row] = start;
      start += size;
    }
  }
  return members;
}

static wsp_rows *build_rows(wsp_arena *scratch, wsp_search *search, const wsp_links *links,
                            bool by_group) {
  int row_count = by_group ? links->group_count : search->user_count;
  int *ends = WSP_NEW(scratch, int, row_count + 1);
  const int *members =
      ends ? sort_into_rows(scratch, search, links, by_group, ends, row_count) : NULL;
  wsp_rows *rows = WSP_NEW(search->arena, wsp_rows, 1);
  if (!members || !rows)
    return NULL;
  int total = row_count ? ends[row_count - 1] : 0, used = 0;
  rows->source = links;
  rows->starts = WSP_NEW(search->arena, int, row_count + 1);
  rows->words = WSP_NEW(search->arena, int, total);
  rows->masks = WSP_NEW(search->arena, uint64_t, total);
  if (!rows->masks)
    return NULL;
  for (int row = 0, at = 0; row < row_count; row++) {
    int first = used;
    for (; at < ends[row]; at++) {
      if (used == first || rows->words[used - 1] != members[at] >> 6)
        rows->words[used++] = members[at] >> 6;
      rows->masks[used - 1] |= wsp_bit(members[at]);
    }
    if (used > first || !by_group)
      rows->starts[++rows->count] = used;
  }
  return rows;
}

const wsp_rows *wsp_rows_for(wsp_search *search, const wsp_rule *rule) {
  for (int i = 0; i < search->rows.count; i++)
    if (search->rows.items[i].rows->source == rule->links)
      return search->rows.items[i].rows;
  wsp_arena scratch = wsp_arena_on(search->context);
  bool by_group = rule->type != WSP_RULE_RELATED && rule->type != WSP_RULE_UNRELATED;
  wsp_rows *rows = build_rows(&scratch, search, rule->links, by_group);
  wsp_arena_free(&scratch);
  wsp_tick(search->context, 10 * (int64_t)rule->links->pairs.count);
  return rows && WSP_PUSH(search->arena, &search->rows, (wsp_shared_rows){rows}) ? rows : NULL;
}

const uint64_t *wsp_rows_union(wsp_search *search, const wsp_rows *rows, const uint64_t *which) {
  wsp_clear(search->user_set, search->user_words);
  WSP_EACH_BIT(row, which, wsp_words_for(rows->count)) {
    wsp_row_unite(rows, row, search->user_set);
  }
  return search->user_set;
}
