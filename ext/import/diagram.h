/* Stores BPMN diagrams, and remembers what they said. */
#ifndef WSP_IMPORT_DIAGRAM_H
#define WSP_IMPORT_DIAGRAM_H

#include "bpmn/diagram.h"
#include "import/import.h"

/* A file as it has been read. What it means may depend on those that were imported before. */
typedef struct {
  const char *text;
  wsp_xml xml;
} wsp_parsed_diagram;

/* diagram.c */
void wsp_parse_diagram(wsp_call *call, const char *text, wsp_parsed_diagram *parsed);
void wsp_store_diagram(wsp_import *import, wsp_parsed_diagram *parsed);

/* calls.c. The files that make up the workflow with the new one, its own process's first. */
typedef struct {
  wsp_strings texts;
  WSP_LIST(wsp_xml) files;
  wsp_diagram_options options;
  bool fills_a_call; /* the new one is not the first */
} wsp_diagram_files;

bool wsp_gather_files(wsp_import *import, const wsp_parsed_diagram *parsed, wsp_diagram_files *all);
/* Refuses to fill a call if that would undo what has been changed by hand. */
bool wsp_check_flow_unchanged(wsp_import *import, const wsp_diagram *diagram);
/* Once it is stored. Notes the options, and the files if it calls others. */
void wsp_keep_files(wsp_import *import, const wsp_diagram_files *all, const wsp_diagram *diagram);

/* diagram_rules.c: the terms, conditions and constraints that a diagram states. */
void wsp_store_diagram_rules(wsp_import *import, const wsp_diagram *diagram);
/* Leaves those that have been changed since. */
void wsp_take_back_diagram_rules(wsp_import *import);

/* replace_diagram.c. Deletes what the new diagram replaces, and what belongs to steps that it
 * lacks. */
void wsp_make_way_for_diagram(wsp_import *import, const wsp_diagram *diagram);
void wsp_delete_rule(wsp_import *import, wsp_id name);
/* Deletes the labels and the notes that an earlier diagram has left. */
bool wsp_forget_diagram(wsp_import *import);

/* notes.c. The table wsp_performers, made at the first need, remembers what a diagram said. So a
 * new diagram can take back what the old one stored, and leave all else. A note has a `kind`, a
 * `name`, and in the column `step` what it is about. */
bool wsp_add_note(wsp_import *import, const char *about, const char *kind, const char *name);
/* "FROM wsp_performers AS p WHERE ...", or NULL if there is no such table. */
const char *wsp_note_rows(wsp_call *call, wsp_id workflow);
/* Pairs of `step` and `name`, in that order. */
wsp_strings wsp_read_notes(wsp_call *call, wsp_id workflow, const char *kind);
/* So that wsp_lint can say what a new diagram did to the rules. */
bool wsp_note_cut_rule(wsp_import *import, wsp_id step, const char *rule);
void wsp_lint_notes(wsp_catalog *catalog);

/* performers.c */
bool wsp_store_performer(wsp_import *import, const wsp_performer *performer);
/* For a step that has notes: the lane that still has it in place of an expression, or NULL. */
const char *wsp_lane_standing_in(wsp_call *call, wsp_id workflow, const char *step);
/* A test that holds for the rows of a table that came from a diagram: grants, denials and rules. */
const char *wsp_from_diagram(wsp_call *call, wsp_table table, wsp_id workflow);
/* Forgets the notes on the table, or with WSP_TABLES all. */
bool wsp_forget_performers(wsp_call *call, wsp_id workflow, wsp_table table);
/* A sheet is about to make this grant. If a diagram made it too, it is no longer the diagram's. */
void wsp_take_over_grant(wsp_import *import, wsp_table table, wsp_id step, wsp_id name);

#endif
