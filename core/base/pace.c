#include "base/pace.h"

#include "base/context.h"

enum { LONG_WORK = 400000000 };

wsp_pace wsp_pace_for(int parts, int64_t usual_work, int64_t head_start, int helper) {
  return (wsp_pace){wsp_mix((uint64_t)helper), helper,
                    WSP_MIN(parts, 8),         parts,
                    .usual_work = usual_work,  .lead = -head_start};
}

/* While better plans keep coming it gets most of the work. When they stop it gets half, and after a
 * long time, ever less. */
static int64_t price_of_improving(const wsp_pace *pace, int64_t work) {
  int64_t quarters = WSP_MIN(1 + 2 * pace->fruitless / (pace->fruitful + pace->usual_work), 4) +
                     WSP_MIN(2 * pace->fruitless / LONG_WORK, 20);
  return work * quarters / 4 / (1 + 3L * pace->helper);
}

bool wsp_note_improving(wsp_pace *pace, int64_t work, bool has_improved, bool is_exhausted) {
  pace->lead -= 1 + price_of_improving(pace, work);
  pace->work += work;
  pace->fruitless += work;
  if (has_improved) {
    pace->fruitful += pace->fruitless;
    pace->fruitless = pace->failures = 0;
  }
  int64_t allowed = pace->usual_work * (1 + pace->fruitless / LONG_WORK);
  if (!is_exhausted && pace->work < allowed)
    return false;
  pace->breadth *= !is_exhausted ? 0.85 : pace->work < allowed / 8 ? 1.1 : 1.02;
  pace->breadth = WSP_MIN(WSP_MAX(pace->breadth, 2), pace->parts);
  pace->failures++;
  pace->work = 0;
  return true;
}
