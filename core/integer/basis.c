#include "integer/basis.h"

#include <string.h>

bool wsp_basis_init(wsp_basis *basis, wsp_arena *arena, const wsp_program *program) {
  int rows = program->row_count;
  *basis = (wsp_basis){program,
                       .rows = WSP_NEW(arena, int, rows),
                       .slot_of = WSP_NEW(arena, int, rows),
                       .basic = WSP_NEW(arena, int, rows),
                       .place_of = WSP_NEW(arena, int, program->column_count + rows),
                       .weights = WSP_NEW(arena, double, rows),
                       .overlaps = WSP_NEW(arena, double, rows)};
  if (!wsp_new_sparse_vector(arena, rows, &basis->product) ||
      !wsp_factors_init(&basis->factors, arena, rows))
    return false;
  wsp_basis_clear(basis);
  return true;
}

void wsp_basis_clear(wsp_basis *basis) {
  const wsp_program *program = basis->program;
  basis->size = 0;
  basis->is_factored = false;
  memset(basis->slot_of, -1, (size_t)program->row_count * sizeof(int));
  memset(basis->place_of, -1, (size_t)(program->column_count + program->row_count) * sizeof(int));
}

/* The weight is a guess, as if the rows of the inverse were at right angles. */
void wsp_activate_row(wsp_basis *basis, int row, int variable) {
  const wsp_program *program = basis->program;
  int last = basis->size++;
  double weight = 1;
  WSP_EACH_IN_ROW(entry, program, row)
    if (basis->place_of[entry->at] >= 0)
      weight +=
          basis->weights[basis->place_of[entry->at]] * entry->coefficient * entry->coefficient;
  basis->weights[last] = weight;
  basis->rows[basis->slot_of[row] = last] = row;
  basis->basic[basis->place_of[variable] = last] = variable;
  basis->is_factored = false;
  wsp_tick(basis->factors.arena->context,
           10 + program->row_starts[row + 1] - program->row_starts[row]);
}

void wsp_retire_row(wsp_basis *basis, int row) {
  int slack = basis->program->column_count + row, last = --basis->size;
  int slot = basis->slot_of[row], place = basis->place_of[slack];
  WSP_ASSERT(slot >= 0 && place >= 0);
  basis->weights[place] = basis->weights[last];
  basis->slot_of[basis->rows[slot] = basis->rows[last]] = slot;
  basis->place_of[basis->basic[place] = basis->basic[last]] = place;
  basis->slot_of[row] = basis->place_of[slack] = -1;
  basis->is_factored = false;
}

bool wsp_refresh_basis(wsp_basis *basis) {
  const wsp_program *program = basis->program;
  if (basis->is_factored)
    return true;
  wsp_clear_matrix(&basis->factors, basis->size);
  for (int place = 0; place < basis->size; place++) {
    int variable = basis->basic[place];
    if (variable >= program->column_count) {
      wsp_add_cell(&basis->factors, basis->slot_of[variable - program->column_count], place, 1);
      continue;
    }
    WSP_EACH_IN_COLUMN(entry, program, variable)
      if (basis->slot_of[entry->at] >= 0)
        wsp_add_cell(&basis->factors, basis->slot_of[entry->at], place, entry->coefficient);
  }
  return basis->is_factored = wsp_factor_matrix(&basis->factors);
}

void wsp_inverse_row(wsp_basis *basis, int place, wsp_sparse_vector *row) {
  WSP_ASSERT(basis->is_factored);
  wsp_solve_factors(&basis->factors, WSP_COLUMNS, &(wsp_sparse_vector){1, &place, &(double){1}},
                    row);
}

void wsp_apply_inverse(wsp_basis *basis, const wsp_sparse_vector *vector,
                       wsp_sparse_vector *product) {
  WSP_ASSERT(basis->is_factored);
  wsp_solve_factors(&basis->factors, WSP_ROWS, vector, product);
}

/* `product` has the inverse applied to the row. */
static void update_edge_weights(wsp_basis *basis, int place, double pivot,
                                const wsp_sparse_vector *row, const wsp_sparse_vector *column) {
  const wsp_sparse_vector *product = &basis->product;
  double weight = 0;
  for (int i = 0; i < row->count; i++)
    weight += row->values[i] * row->values[i];
  for (int i = 0; i < product->count; i++)
    basis->overlaps[product->at[i]] = product->values[i];
  for (int i = 0; i < column->count; i++) {
    double ratio = column->values[i] / pivot, *own = &basis->weights[column->at[i]];
    double updated = *own + ratio * (ratio * weight - 2 * basis->overlaps[column->at[i]]);
    *own = WSP_MAX(updated, 0.05);
  }
  for (int i = 0; i < product->count; i++)
    basis->overlaps[product->at[i]] = 0;
  basis->weights[place] = weight / (pivot * pivot);
  wsp_tick(basis->factors.arena->context, row->count + product->count + 4L * column->count);
}

double wsp_pivot(wsp_basis *basis, int place, int entering, const wsp_sparse_vector *row,
                 wsp_sparse_vector *column) {
  double pivot = 0;
  wsp_apply_inverse(basis, row, &basis->product);
  wsp_apply_inverse(basis, column, column);
  for (int i = 0; i < column->count; i++)
    pivot = column->at[i] == place ? column->values[i] : pivot;
  if (!(__builtin_fabs(pivot) > WSP_LEAST_PIVOT))
    return 0;
  update_edge_weights(basis, place, pivot, row, column);
  basis->place_of[basis->basic[place]] = -1;
  basis->basic[basis->place_of[entering] = place] = entering;
  basis->is_factored = wsp_replace_column(&basis->factors, place, pivot);
  return pivot;
}
