/* Stores BPMN diagrams, and remembers what they said. */
#ifndef WSP_IMPORT_DIAGRAM_H
#define WSP_IMPORT_DIAGRAM_H

#include "bpmn/diagram.h"
#include "import/import.h"

typedef struct {
  wsp_diagram diagram;
} wsp_parsed_diagram;

/* diagram.c */
void wsp_parse_diagram(wsp_call *call, const char *text, wsp_parsed_diagram *parsed);
void wsp_store_diagram(wsp_import *import, wsp_parsed_diagram *parsed);
/* replace_diagram.c. Deletes what the new diagram replaces, and what belongs to steps that it
 * lacks. */
void wsp_make_way_for_diagram(wsp_import *import, const wsp_diagram *diagram);
/* Deletes the labels and the notes that an earlier diagram has left. */
bool wsp_forget_diagram(wsp_import *import);

/* performers.c. The table wsp_performers, made at the first need, remembers what a diagram said
 * about who does each step. So a new diagram can take back the old one's grants and leave all
 * others. */
bool wsp_store_performer(wsp_import *import, const wsp_performer *performer);
/* So that wsp_lint can say what a new diagram did to the rules. */
bool wsp_note_cut_rule(wsp_import *import, wsp_id step, const char *rule);
/* A test that holds for the rows of wsp_authorizations or wsp_step_roles that came from a diagram.
 */
const char *wsp_from_diagram(wsp_call *call, wsp_table table, wsp_id workflow);
/* Forgets those of the table, or with WSP_TABLES all. */
bool wsp_forget_performers(wsp_call *call, wsp_id workflow, wsp_table table);
/* A sheet is about to make this grant. If a diagram made it too, it is no longer the diagram's. */
void wsp_take_over_grant(wsp_import *import, wsp_table table, wsp_id step, wsp_id name);
void wsp_lint_performers(wsp_catalog *catalog);

#endif
