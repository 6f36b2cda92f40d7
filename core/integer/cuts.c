/* Cuts for rows in which columns have different weights. A load of 7 holds only one job of 4
 * visits, though the linear relaxation would put in one and three quarters. */
#include "integer/program.h"

/* Finer parts round away too little to pay for their row. */
enum { MOST_PARTS_OF_A_CUT = 16 };

int64_t wsp_cut_bound(int parts) {
  return (int64_t)parts * (parts - 1);
}

int wsp_cut_coefficient(int weight, int64_t bound, int parts) {
  WSP_ASSERT(weight > 0 && weight <= bound);
  int64_t shares = (int64_t)weight * parts;
  return (int)(shares / bound) * (shares % bound == 0 ? parts - 1 : parts);
}

void wsp_propose_cut(int weight, int64_t bound, int parts[WSP_MOST_CUTS_OF_A_ROW]) {
  if (weight < 2 || bound % weight == 0 || bound / weight >= MOST_PARTS_OF_A_CUT)
    return;
  int own = (int)(bound / weight) + 1, at = 0;
  while (at < WSP_MOST_CUTS_OF_A_ROW && parts[at] && parts[at] != own)
    at++;
  if (at < WSP_MOST_CUTS_OF_A_ROW)
    parts[at] = own;
}
