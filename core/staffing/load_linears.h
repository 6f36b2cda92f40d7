/* The linear constraints of a load that has sizes, personal bounds or a minimum. */
#ifndef WSP_LOAD_LINEARS_H
#define WSP_LOAD_LINEARS_H

#include "staffing/formula.h"

/* The assignment variables of a rule's steps that name one user, or one group. */
typedef struct {
  int key, first, count, steps;
} wsp_bucket;

typedef struct {
  wsp_formula *formula;
  const wsp_rule *rule;
  int index;  /* the rule's, in the component */
  int broken; /* for a soft rule, the variable that lets it be broken; else -1 */
  const wsp_bucket *buckets;
  int bucket_count;
  const int *members; /* the buckets' variables */
  int *weights;       /* scratch, per step */
} wsp_load_writer;

void wsp_write_loads(const wsp_load_writer *writer);

#endif
