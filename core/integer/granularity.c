#include "integer/granularity.h"

#include "base/context.h"

static double whole_part(double value) {
  return value < 4e18 ? (double)(int64_t)value : value;
}

/* The largest multiple of `unit` of which every cost is a multiple; 0 if there is none. */
static double granularity_in(const double *costs, int count, double unit) {
  int64_t common = 0;
  for (int v = 0; v < count; v++) {
    double units = costs[v] / unit, nearest = whole_part(units + 0.5);
    if (units >= 4e18 || WSP_MAX(units - nearest, nearest - units) > 1e-15 * nearest)
      return 0;
    for (int64_t other = (int64_t)nearest, rest; other; common = other, other = rest)
      rest = common % other;
  }
  return (double)common * unit;
}

/* Tries decimals, and then fractions of the least cost: 720720 is a multiple of 1 to 16. */
double wsp_find_granularity(const double *costs, int count) {
  double decimal = granularity_in(costs, count, 1e-6), least = 0;
  if (decimal != 0)
    return decimal;
  for (int v = 0; v < count; v++)
    if (costs[v] > 1e-200 && (least == 0 || costs[v] < least))
      least = costs[v];
  return least > 0 ? granularity_in(costs, count, least / 720720) : 0;
}

double wsp_limit_below(double granularity, double cost) {
  if (cost <= 0)
    return -1;
  if (granularity <= cost * 1e-12)
    return cost - cost * 1e-9;
  double units = cost / granularity, noise = units < 1e8 ? units * 1e-11 : 0.001;
  double below = whole_part(units - noise), margin = (units - below) / 1000;
  return (below + margin) * granularity;
}

double wsp_limit_above(double granularity, double cost) {
  return granularity > 0 ? (whole_part(cost / granularity) + 1.001) * granularity : cost;
}

double wsp_round_bound_up(double granularity, double bound) {
  if (granularity <= bound * 1e-9 || bound <= 0)
    return bound;
  return whole_part(bound / granularity + 0.9999) * granularity;
}
