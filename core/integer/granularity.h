/* Costs are seldom arbitrary. If all are multiples of some *granularity*, a plan that is cheaper
 * than another is so by that much, and a bound need only come that near. */
#ifndef WSP_GRANULARITY_H
#define WSP_GRANULARITY_H

/* 0 if there is none. */
double wsp_find_granularity(const double *costs, int count);

/* The limit under which only plans cheaper than `cost` count. That cost need not be a multiple of
 * the granularity: its plan may pay for a rule that has since been made hard. */
double wsp_limit_below(double granularity, double cost);

/* The limit that takes in the least cost above `cost`. */
double wsp_limit_above(double granularity, double cost);

/* The least cost that a lower bound leaves possible. */
double wsp_round_bound_up(double granularity, double bound);

#endif
