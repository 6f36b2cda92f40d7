/* The parts of wsp_lint's analysis. */
#ifndef WSP_LINT_H
#define WSP_LINT_H

#include "cases/status.h"

typedef struct {
  wsp_arena *arena;
  const wsp_linter *linter;
  wsp_case blank;  /* before it is applied, and with everyone granted what cases grant */
  wsp_case *fresh; /* applied, with no facts */
  bool *by_case;   /* per step: its rights come case by case */
} wsp_linting;

static inline void wsp_warn(const wsp_linting *lint, const char *table, const wsp_text *message) {
  if (wsp_ok(lint->arena->context))
    lint->linter->warn(lint->linter->data, table, wsp_string(message));
}

/* lint_facts.c. Names the bands of each fact that cannot be staffed, and those who open cases in
 * vain. Returns whether it has found a band that can be. */
bool wsp_lint_facts(const wsp_linting *lint);

/* lint_choices.c */
void wsp_lint_choices(const wsp_linting *lint);

#endif
