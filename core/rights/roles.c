/* A senior role has its juniors' steps. */
#include "rights/rights.h"

static void report_role_cycle(const wsp_roles *roles, const int *path, int depth, int repeated) {
  int start = 0;
  while (path[start] != repeated)
    start++;
  roles->on_cycle(roles->data, path + start, depth + 1 - start);
}

/* A depth-first walk on a stack of our own, since a hierarchy may be any depth. */
bool wsp_inherit_steps(wsp_arena *arena, wsp_roles *roles) {
  enum { UNSEEN, ON_PATH, FINISHED };
  int count = roles->role_count, words = roles->step_words;
  char *marks = WSP_NEW(arena, char, count);
  int *path = WSP_NEW(arena, int, count), *next = WSP_NEW(arena, int, count);
  wsp_links_finish(&roles->juniors);
  const wsp_link *links = roles->juniors.pairs.items;
  for (int i = roles->juniors.pairs.count - 1; next && i >= 0; i--)
    next[links[i].user] = i;
  for (int top = 0; next && top < count; top++) {
    path[0] = top;
    for (int depth = marks[top] == UNSEEN ? 0 : -1;
         depth >= 0 && wsp_tick(arena->context, 20 + words);) {
      int role = path[depth], at = next[role];
      bool more = at < roles->juniors.pairs.count && links[at].user == role;
      marks[role] = more ? ON_PATH : FINISHED;
      if (!more) {
        depth--;
      } else if (marks[links[at].target] == UNSEEN) {
        path[++depth] = links[at].target;
      } else {
        if (marks[links[at].target] == ON_PATH)
          report_role_cycle(roles, path, depth, links[at].target);
        wsp_unite(WSP_ROW(roles->steps, role, words),
                  WSP_ROW(roles->steps, links[at].target, words), words);
        roles->has_senior[links[at].target] = true;
        next[role]++;
      }
    }
  }
  return wsp_ok(arena->context);
}
