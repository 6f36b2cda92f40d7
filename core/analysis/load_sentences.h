/* Loads in words, with the figures that their bounds alone do not show. */
#ifndef WSP_LOAD_SENTENCES_H
#define WSP_LOAD_SENTENCES_H

#include "model/loads.h"

/* Whether more must be said of the constraint than that it counts steps up to its bound. */
bool wsp_load_has_figures(const wsp_workflow *workflow, const wsp_constraint *constraint);

/* Follows what the kind says: what makes it plainly impossible, or that it has sizes. */
void wsp_say_load_figures(wsp_text *text, const wsp_workflow *workflow,
                          const wsp_constraint *constraint);

/* For a refusal, in place of the kind's `needs`. `name` is NULL, or the claimant `user`'s. */
void wsp_say_load_needs(wsp_text *text, const wsp_workflow *workflow,
                        const wsp_constraint *constraint, int user, const char *name);

#endif
