/* A group cannot take a cheaper column while other groups fill that column's rows. So a
 * neighbourhood grows from one group, to those that are in the way of its promising columns. */
#include "integer/optimizer.h"

/* Mostly one of the few with the least reduced costs. */
static int draw_promising_column(wsp_optimizer *optimizer, int group) {
  const wsp_program *program = optimizer->program;
  const double *costs = optimizer->root_costs;
  int first = program->row_starts[group], count = program->row_starts[group + 1] - first, best = -1;
  for (int draw = 0; draw <= count / 3; draw++) {
    int column = program->by_row[first + wsp_random_below(&optimizer->pace.random, count)].at;
    if (best < 0 || costs[column] < costs[best])
      best = column;
  }
  wsp_tick(optimizer->context, 2L * count);
  return best;
}

static int free_group(wsp_optimizer *optimizer, int group, int count) {
  if (group < 0 || optimizer->is_freed[group])
    return count;
  optimizer->is_freed[optimizer->freed[count] = group] = true;
  return count + 1;
}

static int free_groups_in_the_way(wsp_optimizer *optimizer, int column, int count) {
  const wsp_program *program = optimizer->program;
  WSP_EACH_IN_COLUMN(own, program, column) {
    if (own->at < program->group_count || own->at >= program->stated_count)
      continue;
    int holder = -1, holders = 0;
    int64_t load = own->coefficient * (int64_t)!optimizer->solution[column];
    WSP_EACH_IN_ROW(entry, program, own->at) {
      if (!optimizer->solution[entry->at])
        continue;
      int group = wsp_group_of_column(program, entry->at);
      load += (int64_t)entry->coefficient * optimizer->solution[entry->at];
      if (group >= 0 && !optimizer->is_freed[group] &&
          wsp_random_below(&optimizer->pace.random, ++holders) == 0)
        holder = group;
    }
    if (load > program->bounds[own->at])
      count = free_group(optimizer, holder, count);
    wsp_tick(optimizer->context, program->row_starts[own->at + 1] - program->row_starts[own->at]);
  }
  return count;
}

void wsp_draw_neighbourhood(wsp_optimizer *optimizer) {
  const wsp_program *program = optimizer->program;
  int wanted = (int)optimizer->pace.breadth, count = 0;
  for (int fruitless = 0; count < wanted && wsp_tick(optimizer->context, 20);) {
    int before = count;
    if (count == 0 || fruitless > 8) {
      count = free_group(optimizer, wsp_random_below(&optimizer->pace.random, program->group_count),
                         count);
    } else {
      int group = optimizer->freed[wsp_random_below(&optimizer->pace.random, count)];
      count = free_groups_in_the_way(optimizer, draw_promising_column(optimizer, group), count);
    }
    fruitless = count > before ? 0 : fruitless + 1;
  }
  for (int group = 0; group < program->group_count; group++) {
    int64_t taken = 0;
    WSP_EACH_IN_ROW(entry, program, group)
      taken += optimizer->solution[entry->at];
    if (!optimizer->is_freed[group] && taken == program->bounds[group])
      WSP_EACH_IN_ROW(entry, program, group)
        optimizer->least[entry->at] = optimizer->most[entry->at] = optimizer->solution[entry->at];
    optimizer->is_freed[group] = false;
  }
  wsp_tick(optimizer->context, 2L * program->column_count);
}
