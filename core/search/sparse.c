#include "search/sparse.h"

/* A link as a row and a member of it, in the search's numbers. False if it concerns other users. */
static bool locate_link(const int *local, wsp_link link, bool by_group, int *row, int *member) {
  *row = by_group ? link.target : local[link.user] - 1;
  *member = local[by_group ? link.user : link.target] - 1;
  return *row >= 0 && *member >= 0;
}

static bool add_dense_rows(wsp_search *search, wsp_sparse *matrix) {
  matrix->dense = WSP_NEW(search->arena, uint64_t, (size_t)matrix->count * search->user_words);
  for (int row = 0; matrix->dense && row < matrix->count; row++)
    wsp_sparse_unite(matrix, row, WSP_ROW(matrix->dense, row, search->user_words));
  return matrix->dense != NULL;
}

/* A counting sort by row. The links are sorted, so each row's members arrive in order. */
static wsp_sparse *build_matrix(wsp_arena *scratch, wsp_search *search, const wsp_links *links,
                                bool by_group) {
  int row_count = by_group ? links->group_count : search->user_count;
  int *local = WSP_NEW(scratch, int, search->component->problem->workflow->user_count);
  int *ends = WSP_NEW(scratch, int, row_count + 1);
  int *members = WSP_NEW(scratch, int, links->pairs.count);
  wsp_sparse *matrix = WSP_NEW(search->arena, wsp_sparse, 1);
  if (!matrix)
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
  *matrix = (wsp_sparse){.source = links, .next = search->matrices};
  matrix->starts = WSP_NEW(search->arena, int, row_count + 1);
  matrix->words = WSP_NEW(search->arena, int, ends[row_count]);
  matrix->masks = WSP_NEW(search->arena, uint64_t, ends[row_count]);
  if (!matrix->masks)
    return NULL;
  for (int row = 0, at = 0, used = 0; row < row_count; row++) {
    int first = used;
    for (; at < ends[row]; at++) {
      if (used == first || matrix->words[used - 1] != members[at] >> 6)
        matrix->words[used++] = members[at] >> 6;
      matrix->masks[used - 1] |= wsp_bit(members[at]);
    }
    if (used > first || !by_group)
      matrix->starts[++matrix->count] = used;
  }
  if (by_group && search->user_words <= 2 * WSP_VECTOR_WORDS && !add_dense_rows(search, matrix))
    return NULL;
  search->matrices = matrix;
  return matrix;
}

const wsp_sparse *wsp_sparse_for(wsp_search *search, const wsp_rule *rule) {
  for (const wsp_sparse *known = search->matrices; known; known = known->next)
    if (known->source == rule->links)
      return known;
  wsp_arena scratch = wsp_arena_on(search->context);
  bool by_group = rule->type != WSP_RULE_RELATED && rule->type != WSP_RULE_UNRELATED;
  wsp_sparse *matrix = build_matrix(&scratch, search, rule->links, by_group);
  wsp_arena_free(&scratch);
  wsp_tick(search->context, 10 * (int64_t)rule->links->pairs.count);
  return matrix;
}

const uint64_t *wsp_union_of_rows(wsp_search *search, const wsp_sparse *matrix,
                                  const uint64_t *which) {
  wsp_clear(search->user_set, search->user_words);
  WSP_EACH_MEMBER(row, which, wsp_words_for(matrix->count)) {
    wsp_sparse_unite(matrix, row.at, search->user_set);
  }
  return search->user_set;
}

bool wsp_confine(wsp_search *search, const wsp_propagator *self, int count, const uint64_t *which) {
  const uint64_t *members = wsp_union_of_rows(search, self->matrix, which);
  for (int i = 0; i < count; i++)
    if (!wsp_keep_users(search, search->list[i], members))
      return false;
  return true;
}
