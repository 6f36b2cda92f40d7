/* wsp_findings: each act that was wrong when it was made, produced a case at a time. */
#include "functions/case_walk.h"

enum {
  FINDING_CASE,
  FINDING_SEQUENCE,
  FINDING_TIME,
  FINDING_STEP,
  FINDING_USER,
  FINDING_CODE,
  FINDING_NAME,
  FINDING_OTHER_SEQUENCE,
  FINDING_OTHER_USER,
  FINDING_MESSAGE,
  FINDING_COLUMNS
};
enum { FINDINGS_FILTER = 2 };

typedef struct {
  wsp_case_walk walk;
  wsp_auditor auditor;
  wsp_stored_case stored;
  const wsp_value *todays_facts;
} finding_listing;

static bool time_of_record(void *data, const wsp_record *record, double *seconds) {
  wsp_call *call = ((finding_listing *)data)->walk.catalog->call;
  bool is_timed = record->sequence.unit != WSP_NO_TIME;
  *seconds = is_timed ? record->sequence.seconds : call->options.time;
  if (is_timed || (record->at && wsp_text_time(call, wsp_text_id(record->at), false, seconds)))
    return true;
  return call->options.has_time && !call->options.time_is_now;
}

static const wsp_value *facts_of_record(void *data, const wsp_record *record) {
  const finding_listing *listing = data;
  WSP_EACH(entry, &listing->stored.entries)
    if (entry->facts && wsp_compare_acts(&entry->record.act, &record->act) == 0 &&
        wsp_compare_sequences(entry->record.sequence, record->sequence) == 0)
      return wsp_recall_kept_facts(listing->walk.catalog, listing->todays_facts, entry->facts);
  return NULL;
}

static const char *name_in_finding(void *data, wsp_named kind, int number) {
  const wsp_case *the_case = data;
  const wsp_workflow *workflow = &the_case->workflow;
  return kind == WSP_A_USER   ? workflow->user_names[number]
         : kind == WSP_A_STEP ? workflow->step_names[number]
                              : workflow->constraints.items[number].name;
}

/* As the record's row has it. */
static wsp_id sequence_cell(const wsp_stored_case *stored, const wsp_record *record) {
  if (!record || !stored->the_case.ordered)
    return (wsp_id){0};
  const wsp_sequence *sequence = &record->sequence;
  double size = sequence->value < 0 ? -sequence->value : sequence->value;
  if (sequence->unit == WSP_TIME_IN_WORDS)
    return wsp_text_id(record->at);
  if (size >= 9e18 || sequence->value != (double)(int64_t)sequence->value)
    return wsp_real_cell(&sequence->value);
  char *digits = WSP_NEW(&stored->catalog->call->arena, char, sizeof(wsp_digits));
  return digits ? wsp_number_cell(digits,
                                  (int64_t)sequence->value + (size < 9e15 ? 0 : sequence->rest))
                : (wsp_id){0};
}

static void add_finding_row(wsp_output *output, wsp_stored_case *stored,
                            const wsp_finding *finding) {
  const wsp_record *record = finding->record;
  const wsp_act *act = &record->act;
  wsp_text message = wsp_text_in(&output->call->arena);
  if (output->columns_used & wsp_bit(FINDING_MESSAGE))
    wsp_say_refusal(&message, finding->refusal,
                    (wsp_names){name_in_finding, &stored->the_case, stored->the_case.flow});
  wsp_id sequence = sequence_cell(stored, record);
  wsp_add_row(output,
              (wsp_id[]){stored->id, sequence,
                         record->sequence.unit != WSP_NO_TIME ? sequence : wsp_text_id(record->at),
                         wsp_step_cell(stored, wsp_state_has_step(act->state) ? act->step : -1),
                         wsp_user_cell(stored, act->user),
                         wsp_text_id(wsp_refusal_code(finding->refusal)),
                         wsp_constraint_cell(stored, finding->constraint),
                         sequence_cell(stored, finding->other),
                         wsp_user_cell(stored, finding->other ? finding->other->act.user : -1),
                         wsp_text_id(message.bytes)});
}

/* A case that cannot be read must not pass for one with no findings. */
static bool more_findings(wsp_output *output) {
  finding_listing *listing = output->state;
  wsp_stored_case *stored = &listing->stored;
  wsp_findings findings = {0};
  if (!wsp_walk_to_next_rows(&listing->walk, stored))
    return false;
  listing->todays_facts = stored->the_case.facts.of_case;
  if (!listing->walk.fault && !wsp_review_case(stored, &listing->auditor, &findings))
    return false;
  if (listing->walk.fault) {
    wsp_add_row(output,
                (wsp_id[FINDING_COLUMNS]){stored->id, [FINDING_CODE] = wsp_text_id("faulty"),
                                          [FINDING_MESSAGE] = wsp_text_id(listing->walk.fault)});
    return true;
  }
  WSP_EACH(finding, &findings)
    add_finding_row(output, stored, finding);
  return true;
}

static void produce_wrong_acts(wsp_output *output, sqlite3_value **arguments) {
  wsp_call *call = output->call;
  call->options.looks_back = true;
  call->uses_labels = output->columns_used & wsp_bit(FINDING_MESSAGE);
  wsp_catalog *catalog = wsp_load_catalog(call, arguments[0], true);
  finding_listing *listing = output->state = WSP_NEW(&call->arena, finding_listing, 1);
  if (!catalog || !listing)
    return;
  const wsp_timetable *timetable = &catalog->timetable;
  catalog->skips_times = !(output->columns_used & wsp_bit(FINDING_TIME)) &&
                         timetable->absences.count + timetable->stand_ins.count == 0;
  listing->auditor =
      (wsp_auditor){timetable,      call->options.again, call->options.strands, call->uses_labels,
                    time_of_record, facts_of_record,     .data = listing};
  if (wsp_prepare_auditor(&call->arena, &listing->auditor, catalog->workflow) &&
      wsp_narrow_walk(&listing->walk, call, arguments[FINDINGS_FILTER]) &&
      wsp_start_walk(&listing->walk, output, catalog))
    output->more = more_findings;
}

const wsp_table_function wsp_findings_function = {
    .name = "wsp_findings",
    .columns = {"case_id", "sequence", "at", "step", "user", "code", "name", "other_sequence",
                "other_user", "message"},
    .arguments = {"workflow", "options"},
    .options = WSP_FINDING,
    .produce = produce_wrong_acts,
    .filters = {{FINDING_CASE, 1000}}};
