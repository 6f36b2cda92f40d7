/* A write to the table of cases. A row opens its case, and then its facts and its word are held to
 * where the case stands. */
#include "functions/guarded_write.h"
#include "guard/case_table.h"

/* Returns false. */
static bool refuse_case(wsp_guarded_write *write, const char *what, const char *detail) {
  wsp_refuse_write(
      write, wsp_format(write->call, "Case \"%s\" cannot %s%s.", write->case_id.text, what, detail),
      SQLITE_CONSTRAINT_TRIGGER);
  return false;
}

static bool has_later_acts(const wsp_kept_case *kept) {
  int openings = 0;
  WSP_EACH(entry, &kept->entries) {
    openings += entry->state == WSP_DONE;
    if (entry->held || openings > 1 || entry->state == WSP_REOPENED ||
        (wsp_state_says_no(entry->state) && entry->state != WSP_CHANGED))
      return true;
  }
  return false;
}

/* SQLite may give its id to the next case, which must not find anything of this one. */
static void forget_case(wsp_guarded_write *write) {
  wsp_kept_case *kept = &write->kept;
  const char *loss = write->event == WSP_DELETE ? "be deleted" : "lose its row";
  if (has_later_acts(kept)) {
    refuse_case(write, loss,
                ", because it has gone past its opening. To archive it, call wsp_suspend() first");
    return;
  }
  WSP_EACH_TABLE(table, WSP_TELLS_OF_CASE)
    if (wsp_is_users_table(table) &&
        wsp_seek_finds(write->call, (wsp_seek){table, {write->workflow, write->case_id}}))
      refuse_case(write, loss,
                  wsp_format(write->call, " while %s has a row for it", wsp_table_name(table)));
  for (int i = 0; i < kept->entries.count && !write->refusal; i++)
    wsp_drop_entry(kept, &kept->entries.items[i]);
  if (!write->refusal)
    wsp_drop_case_mark(kept,
                       &(wsp_kept_act){.workflow = write->workflow, .case_id = write->case_id});
}

static bool do_opening_step(wsp_guarded_write *write, const wsp_case_row *row) {
  wsp_id step = wsp_load_for_write(write) ? wsp_opening_step_id(write->loaded.catalog, write->table)
                                          : (wsp_id){0};
  wsp_kept_act opening = wsp_opening_act(row, step);
  return step.text && wsp_judge_row(write, &opening);
}

static bool keeps_its_people(wsp_guarded_write *write, const wsp_case_row *row,
                             wsp_case_mark mark) {
  const wsp_kept_act *opening = NULL, *decision = NULL;
  WSP_EACH(entry, &write->kept.entries) {
    if (!opening && entry->state == WSP_DONE)
      opening = entry;
    else if (opening && entry->is_kept &&
             (entry->state == WSP_DONE || entry->state == WSP_REJECTED) &&
             !wsp_same_id(entry->step, opening->step) && entry->source &&
             strcmp(entry->source, write->table) == 0)
      decision = entry;
  }
  wsp_kept_act stated = wsp_opening_act(row, (wsp_id){0});
  if (opening && (opening->is_kept ? !wsp_same_doer(opening, &stated)
                                   : !wsp_same_id(opening->user, stated.user)))
    return refuse_case(write, "be given to someone else", ": who opened it is on record");
  stated =
      wsp_rowless_act(&row->opening, WSP_DONE, (wsp_id){0}, row->decider, row->opening.principal);
  return !decision || !(write->form & WSP_DECIDES) || !wsp_is_last_word(mark.meaning) ||
         wsp_same_doer(decision, &stated) ||
         refuse_case(write, "have been decided by someone else", ": who decided it is on record");
}

static bool have_facts_changed(wsp_guarded_write *write) {
  const wsp_catalog *catalog = wsp_load_for_write(write) ? write->loaded.catalog : NULL;
  return catalog && write->kept.last_facts && wsp_fact_count(catalog->terms, WSP_OF_CASE) > 0 &&
         wsp_facts_have_changed(catalog, wsp_read_case_facts(catalog, write->case_id),
                                write->kept.last_facts);
}

/* A case that was loaded has no entry for its end, and may be marked as decided with no acts at
 * all. */
static bool change_facts(wsp_guarded_write *write, const wsp_case_row *row, wsp_case_mark mark) {
  const wsp_id none = {0};
  wsp_kept_act change = wsp_rowless_act(&row->opening, WSP_CHANGED, none, none, none);
  return wsp_judge_row(write, &change) &&
         (mark.is_running ||
          refuse_case(write, "be changed",
                      wsp_is_last_word(mark.meaning) ? ", because it is marked as decided"
                                                     : ", because it is complete"));
}

static bool refuse_word(wsp_guarded_write *write, const wsp_case_row *row, const char *reason) {
  return wsp_call_ok(write->call) &&
         refuse_case(write,
                     wsp_format(write->call, "be marked \"%.80s\", because ", row->word.text),
                     reason);
}

static const char *why_incomplete(wsp_guarded_write *write, wsp_claim *claim) {
  wsp_call *call = write->call;
  wsp_case *the_case = &claim->stored.the_case;
  if (wsp_stands_as(&call->arena, the_case, WSP_CASE_REJECTED))
    return "it has been rejected";
  if (wsp_stands_as(&call->arena, the_case, WSP_CASE_CANCELLED))
    return "it has been cancelled";
  call->most_waste = 0;
  for (int step = 0; step < the_case->workflow.step_count; step++)
    if (wsp_is_ready(&call->arena, the_case, step))
      return wsp_format(
          call, "it still waits for \"%s\"",
          wsp_label_of(claim->stored.catalog, WSP_A_STEP, wsp_step_cell(&claim->stored, step)));
  return "it is not complete; wsp_audit says why";
}

static bool hold_to_word(wsp_guarded_write *write, const wsp_case_row *row, bool is_new_word) {
  wsp_arena *arena = &write->call->arena;
  wsp_claim claim;
  if (!wsp_read_standing(write, NULL, &claim))
    return false;
  wsp_case *the_case = &claim.stored.the_case;
  switch (row->meaning) {
  case WSP_UNDECIDED:
    if (is_new_word && wsp_is_over(arena, the_case))
      return refuse_word(write, row, "it has ended");
    return !wsp_awaits_its_owner(the_case) || do_opening_step(write, row);
  case WSP_APPROVAL:
    if (!wsp_stands_as(arena, the_case, WSP_CASE_COMPLETE))
      return refuse_word(write, row, why_incomplete(write, &claim));
    return the_case->ended || wsp_enter_end(&write->kept, &row->opening);
  case WSP_REJECTION:
    return wsp_stands_as(arena, the_case, WSP_CASE_REJECTED) ||
           refuse_word(write, row, "it has not been rejected");
  case WSP_CANCELLATION: {
    wsp_kept_act cancellation = wsp_deciding_act(row);
    return wsp_stands_as(arena, the_case, WSP_CASE_CANCELLED) ||
           wsp_judge_row(write, &cancellation);
  }
  default:
    return wsp_awaits_its_owner(the_case) ||
           refuse_word(write, row, "it is not waiting after a return");
  }
}

static bool take_new_word(wsp_guarded_write *write, const wsp_case_row *row, wsp_case_mark mark) {
  if (row->meaning == WSP_UNJUDGED)
    return true;
  if (row->decider.text && row->meaning != mark.meaning && row->meaning >= WSP_APPROVAL &&
      row->meaning <= WSP_RETURN) {
    wsp_kept_act decision = wsp_deciding_act(row);
    if (!wsp_judge_row(write, &decision))
      return false;
  }
  return hold_to_word(write, row, true);
}

static bool follow_new_case(wsp_guarded_write *write, const wsp_case_row *row) {
  if (write->kept.entries.count > 0)
    return refuse_case(
        write, "be opened",
        ", because the ledger has acts of an earlier case with that id. Archive those first");
  if (do_opening_step(write, row))
    return row->meaning == WSP_UNDECIDED ||
           take_new_word(write, row, (wsp_case_mark){.meaning = WSP_UNDECIDED});
  if (row->meaning == WSP_CANCELLATION) /* a draft that could not be sent can still be given up */
    write->refusal = NULL;
  return false;
}

static bool follow_open_case(wsp_guarded_write *write, const wsp_case_row *row,
                             wsp_case_mark mark) {
  if (strcmp(mark.source, write->table) != 0)
    return refuse_case(write, "have two rows",
                       wsp_format(write->call, ": %s has it too", mark.source));
  if (!keeps_its_people(write, row, mark))
    return false;
  bool has_new_facts = have_facts_changed(write);
  if (!wsp_call_ok(write->call) || (has_new_facts && !change_facts(write, row, mark)))
    return false;
  if (!wsp_same_id(row->word, mark.word))
    return take_new_word(write, row, mark);
  return !has_new_facts || row->meaning != WSP_UNDECIDED || hold_to_word(write, row, false);
}

/* The application's trigger on a table of acts may mark the case before ours has seen the act. */
static bool judge_waiting_rows(wsp_guarded_write *write) {
  wsp_call *call = write->call;
  wsp_strings tables =
      wsp_query(call, "SELECT table_name FROM \"%w\".wsp_guards WHERE table_name <> %Q",
                write->database, write->table);
  WSP_EACH(table, &tables) {
    wsp_guarded_write other = *write;
    other.table = *table;
    other.event = WSP_UPDATE;
    other.updating = true;
    other.kept = (wsp_kept_case){call, .database = write->database};
    if (!wsp_read_kept_case(&other.kept, *table, write->workflow, write->case_id) ||
        other.kept.rows.count == 0)
      continue;
    other.form = other.kept.rows.items[0].form;
    wsp_look_at_acts(&other);
    write->loaded = other.loaded;
    if (wsp_refuse_write(write, other.refusal, other.code))
      return false;
  }
  write->kept = (wsp_kept_case){call, .database = write->database};
  return wsp_read_kept_case(&write->kept, write->table, write->workflow, write->case_id);
}

static void follow_case(wsp_guarded_write *write, const wsp_case_row *row) {
  wsp_kept_case *kept = &write->kept;
  wsp_case_mark mark = wsp_read_case_mark(kept, &row->opening);
  if (!wsp_call_ok(write->call) ||
      (!mark.source && (row->meaning == WSP_DRAFT || row->meaning == WSP_UNJUDGED)))
    return;
  if (mark.source && !wsp_same_id(row->word, mark.word) && !judge_waiting_rows(write))
    return;
  int entries = kept->entries.count;
  if (!(mark.source ? follow_open_case(write, row, mark) : follow_new_case(write, row)) ||
      (kept->entries.count == entries && wsp_same_id(row->word, mark.word) &&
       wsp_same_id(row->opening.key, mark.key)))
    return;
  wsp_meaning meaning = row->meaning == WSP_UNJUDGED ? mark.meaning : row->meaning;
  bool was_running = !mark.source || mark.is_running || wsp_is_last_word(mark.meaning);
  wsp_write_case_mark(
      kept, &row->opening,
      (wsp_case_mark){write->table, row->opening.key, row->word, meaning,
                      was_running && !wsp_is_last_word(meaning) && !wsp_has_end_entry(kept)});
}

void wsp_look_at_case_row(wsp_guarded_write *write) {
  const wsp_case_row *rows = write->kept.case_rows.items;
  if (write->kept.case_rows.count == 0)
    forget_case(write);
  else if (write->kept.case_rows.count > 1)
    refuse_case(write, "have two rows", "");
  else if (wsp_check_row(write, &rows->opening))
    follow_case(write, rows);
}
