/* A diagram that calls other files is kept in the notes. When one of those is imported, they are
 * all read again as one, since an error or a timer can lead from the called process to its caller.
 */
#include "import/diagram.h"

enum { MOST_FILES = 100 };

static const char *flow_as_note(wsp_call *call, const char *source, const char *target) {
  return wsp_sql(call, "json_array(%s || '', %s || '')", source, target);
}

static bool has_note(const wsp_strings *notes, const char *about) {
  for (int i = 0; i < notes->count; i += 2)
    if (strcmp(notes->items[i], about) == 0)
      return true;
  return false;
}

static bool add_file(wsp_call *call, wsp_diagram_files *all, const wsp_parsed_diagram *file) {
  if (all->files.count == MOST_FILES)
    return wsp_refuse(call, "a workflow can be made of up to %d diagrams", MOST_FILES);
  return wsp_call_ok(call) && WSP_PUSH(&call->arena, &all->texts, file->text) &&
         WSP_PUSH(&call->arena, &all->files, file->xml);
}

/* One of the ids that the file defines, and `other` too unless that is NULL. */
static const char *find_called(const wsp_strings *calls, const wsp_xml *file,
                               const wsp_xml *other) {
  for (int i = 0; i < calls->count; i += 2)
    if (wsp_file_defines(file, calls->items[i]) &&
        (!other || wsp_file_defines(other, calls->items[i])))
      return calls->items[i];
  return NULL;
}

/* The first import's options hold for the whole. */
static void recall_options(wsp_call *call, wsp_id workflow, wsp_diagram_options *options) {
  const wsp_strings notes = wsp_read_notes(call, workflow, "option"),
                    process = wsp_read_notes(call, workflow, "process");
  options->process = process.count ? process.items[0] : NULL;
  options->without_flow = has_note(&notes, "without flow");
  options->waits |= has_note(&notes, "waits");
  options->opens = has_note(&notes, "opens");
}

/* A new version of a diagram must not guard less only because an option was not repeated. */
static void recall_unstated_options(wsp_call *call, wsp_id workflow, wsp_diagram_options *options) {
  if (!call->options.replace || !wsp_has_rows(call, WSP_STEPS, workflow))
    return;
  const wsp_strings notes = wsp_read_notes(call, workflow, "option");
  if (!call->options.choices)
    options->waits = has_note(&notes, "waits");
  if (!call->options.has_opens)
    options->opens = has_note(&notes, "opens");
}

bool wsp_gather_files(wsp_import *import, const wsp_parsed_diagram *parsed,
                      wsp_diagram_files *all) {
  wsp_call *call = import->writer.call;
  wsp_id workflow = import->writer.workflow;
  const wsp_options *options = &call->options;
  const wsp_strings none = {0}, calls = wsp_has_rows(call, WSP_STEPS, workflow)
                                            ? wsp_read_notes(call, workflow, "call")
                                            : none;
  const wsp_strings process = calls.count ? wsp_read_notes(call, workflow, "process") : none;
  all->options = (wsp_diagram_options){options->process, options->left_out,
                                       options->choices == WSP_CHOICES_WAIT, options->opens};
  all->fills_a_call = find_called(&calls, &parsed->xml, NULL) &&
                      !(process.count && wsp_file_defines(&parsed->xml, process.items[0]));
  if (all->fills_a_call) {
    recall_options(call, workflow, &all->options);
  } else {
    recall_unstated_options(call, workflow, &all->options);
    add_file(call, all, parsed);
  }
  const wsp_strings kept = calls.count && (all->fills_a_call || options->replace)
                               ? wsp_read_notes(call, workflow, "file")
                               : none;
  for (int i = all->fills_a_call ? 0 : 2; i < kept.count && wsp_call_ok(call); i += 2) {
    wsp_parsed_diagram file = {0};
    wsp_parse_diagram(call, kept.items[i + 1], &file);
    const char *again =
        i > 0 && wsp_call_ok(call) ? find_called(&calls, &parsed->xml, &file.xml) : NULL;
    if (again && !options->replace)
      wsp_refuse(
          call, "workflow '%s' has the process '%s' already; pass {\"replace\":true} to replace it",
          workflow.text, again);
    if (!again)
      add_file(call, all, &file);
  }
  if (all->fills_a_call && kept.count == 0)
    wsp_refuse(call, "the diagram that calls this one is no longer in wsp_performers; import it "
                     "again with {\"replace\":true}");
  return all->fills_a_call ? add_file(call, all, parsed) : wsp_call_ok(call);
}

static bool has_step(const wsp_diagram *diagram, wsp_id step) {
  WSP_EACH(point, &diagram->points)
    if (point->kind == WSP_STEP && strcmp(point->id, step.text) == 0)
      return true;
  return false;
}

bool wsp_check_flow_unchanged(wsp_import *import, const wsp_diagram *diagram) {
  wsp_call *call = import->writer.call;
  wsp_id workflow = import->writer.workflow;
  const wsp_layout *flows = wsp_usable_table(call, WSP_FLOWS);
  const char *stored = wsp_sql(
      call, "SELECT %s %s", flows ? flow_as_note(call, flows->columns[1], flows->columns[2]) : "0",
      wsp_own_rows(call, WSP_FLOWS, workflow));
  const char *noted =
      wsp_sql(call, "SELECT step %s AND kind = 'flow'", wsp_note_rows(call, workflow));
  bool changed = wsp_query(call, "%s EXCEPT %s", stored, noted).count ||
                 wsp_query(call, "%s EXCEPT %s", noted, stored).count;
  WSP_EACH(step, &wsp_known_steps(import)->list)
    changed |= wsp_tick(&call->context, diagram->points.count) && !has_step(diagram, *step);
  return !changed
             ? wsp_call_ok(call)
             : wsp_refuse(
                   call,
                   "this diagram fills a call of workflow '%s', whose steps or flow have been "
                   "changed since their import; pass {\"replace\":true} to give those changes up",
                   workflow.text);
}

void wsp_keep_files(wsp_import *import, const wsp_diagram_files *all, const wsp_diagram *diagram) {
  wsp_call *call = import->writer.call;
  if (all->options.waits)
    wsp_add_note(import, "waits", "option", "");
  if (all->options.opens)
    wsp_add_note(import, "opens", "option", "");
  if (diagram->calls.count == 0)
    return;
  if (all->options.without_flow)
    wsp_add_note(import, "without flow", "option", "");
  WSP_EACH(called, &diagram->calls)
    wsp_add_note(import, *called, "call", "");
  for (int i = 0; i < all->texts.count; i++)
    wsp_add_note(import, wsp_format(call, "%03d", i), "file", all->texts.items[i]);
  if (diagram->process)
    wsp_add_note(import, diagram->process, "process", "");
  const wsp_layout *flows = wsp_usable_table(call, WSP_FLOWS);
  if (flows)
    wsp_execute(call, "INSERT OR IGNORE INTO \"%w\".wsp_performers SELECT %Q, %s, 'flow', '' %s",
                wsp_home_of(call, WSP_STEPS), import->writer.workflow.text,
                flow_as_note(call, flows->columns[1], flows->columns[2]),
                wsp_own_rows(call, WSP_FLOWS, import->writer.workflow));
}
