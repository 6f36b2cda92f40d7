/* Inside CDCL: the trail of literals that hold, and the clauses learned from it. */
#ifndef WSP_STAFFING_TRAIL_H
#define WSP_STAFFING_TRAIL_H

#include "staffing/cdcl.h"

/* A clause is a run of numbers: this header, and then its literals, the watched two first. */
enum { WSP_CLAUSE_SIZE, WSP_CLAUSE_GLUE, WSP_CLAUSE_USED, WSP_CLAUSE_HEADER };

WSP_INLINE void wsp_cdcl_assign(wsp_cdcl *cdcl, int literal, wsp_reason reason) {
  WSP_ASSERT(cdcl->values[literal] == 0);
  cdcl->values[literal] = 1;
  cdcl->values[literal ^ 1] = -1;
  cdcl->assigned[literal >> 1] = (wsp_assigned){reason, cdcl->level, cdcl->trail_count};
  cdcl->trail[cdcl->trail_count++] = literal;
}

/* Both return false on a conflict. */
bool wsp_cdcl_propagate(wsp_cdcl *cdcl);
bool wsp_cdcl_enforce(wsp_cdcl *cdcl, int linear);
void wsp_cdcl_backtrack(wsp_cdcl *cdcl, int level);

/* clauses.c. Stores a clause of two literals or more, and returns it as the first one's reason. */
wsp_reason wsp_cdcl_store(wsp_cdcl *cdcl, const int *literals, int count, int glue);
/* At level 0: forgets the less useful half of what was learned. */
void wsp_cdcl_reduce(wsp_cdcl *cdcl);

/* analyze.c. Learns a clause from the conflict, backjumps, and assigns what follows. */
void wsp_cdcl_analyze(wsp_cdcl *cdcl);

#endif
