/* A priced formula as an integer program that is smaller, or has a tighter relaxation.
 *
 * Each step is a group, with a column for each of its users. But steps that can trade places, such
 * as the three reviews of a paper, are one group that takes three columns. And a few steps that
 * must share their users are a *job*: one group, with a column for each *crew*, which is a way to
 * staff them all. Of the crews that weigh the same on every other constraint, only the cheapest is
 * kept. */
#ifndef WSP_REFORMULATION_H
#define WSP_REFORMULATION_H

#include "integer/program.h"
#include "staffing/formula.h"

typedef struct {
  int first_step, step_count; /* in `steps` */
  int width;                  /* how many of them one column staffs */
  int first_column;
} wsp_step_group;

typedef struct {
  wsp_arena *arena;
  const wsp_formula *formula;
  int *starts;              /* per variable, its entries */
  wsp_coefficient *entries; /* at linear constraints */
  int64_t *bounds;          /* per linear constraint, with no negated literal left */
  int *job_of;              /* per linear constraint: the job whose crews all keep it, or -1 */

  WSP_LIST(wsp_step_group) groups;
  wsp_ints steps;
  /* Per column. */
  WSP_LIST(double) costs;
  wsp_ints most, column_starts, crew_starts;
  WSP_LIST(wsp_coefficient) by_column;
  wsp_ints crews;      /* the assignment variables of each column */
  wsp_program program; /* these lists, once they are complete; fit only to be restricted */
} wsp_reformulation;

/* NULL on failure. */
wsp_reformulation *wsp_reformulate(wsp_arena *arena, const wsp_formula *formula);

/* Plans are by the problem's numbering. */
void wsp_plan_of_solution(const wsp_reformulation *form, const int *values, int *plan);
/* Leaves at 0 the groups for which it finds no column, and the columns that are in no group. */
void wsp_solution_of_plan(const wsp_reformulation *form, const int *plan, int *values);

/* Adds a column to the last group, or with an empty crew to none. `entries` are at linear
 * constraints. */
bool wsp_add_program_column(wsp_reformulation *form, const int *crew, int width, double cost,
                            const wsp_coefficient *entries, int count);

/* crews.c */
bool wsp_joins_a_job(const wsp_rule *rule);
/* Adds the groups of the jobs that have few enough crews, and marks their steps. */
bool wsp_add_jobs(wsp_reformulation *form, wsp_arena *scratch, bool *is_grouped);

#endif
