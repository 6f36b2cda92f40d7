/* A grid or a list of duties that one person may not combine. Each pair becomes a separation. Their
 * names tell them from the other rules, so that each sheet replaces only its own. */
#include "import/grid.h"

#define CONFLICT_PREFIX "conflicting duties: "

typedef struct {
  const wsp_survey *survey;
  bool adds_steps;
  wsp_ids names;
  wsp_ints steps; /* two for each name */
} conflict_set;

const char *wsp_is_conflict_sql(wsp_call *call, wsp_table table) {
  const wsp_layout *layout = wsp_usable_table(call, table);
  return layout ? wsp_sql(call, "ifnull(%s GLOB '" CONFLICT_PREFIX "*', 0)",
                          layout->columns[WSP_NAME_CELL])
                : "0";
}

static conflict_set start_conflicts(const wsp_survey *survey) {
  return (conflict_set){.survey = survey,
                        .adds_steps = !wsp_known_steps(survey->import)->list.count,
                        .names.arena = &survey->call->lasting};
}

static int conflict_step(const conflict_set *set, const wsp_grid_line *cell) {
  return wsp_step_in_cell(set->survey->import, cell->row, cell->place, cell->name, set->adds_steps);
}

static void add_conflict(conflict_set *set, int a, int b) {
  wsp_call *call = set->survey->call;
  const wsp_id *steps = set->survey->import->steps.list.items;
  if (a < 0 || b < 0 || a == b)
    return;
  int first = strcmp(steps[a].text, steps[b].text) < 0 ? a : b, second = a + b - first,
      count = set->names.list.count;
  /* With a comma in a step, two pairs could get one name. */
  const char *quote = strchr(steps[first].text, ',') ? "'" : "";
  const char *name = wsp_format(call, CONFLICT_PREFIX "%s%s%s, %s", quote, steps[first].text, quote,
                                steps[second].text);
  if (wsp_add_id(&set->names, wsp_text_id(name)) == count) {
    (void)WSP_PUSH(&call->lasting, &set->steps, first);
    (void)WSP_PUSH(&call->lasting, &set->steps, second);
  }
}

static bool store_conflicts(const conflict_set *set) {
  wsp_import *import = set->survey->import;
  wsp_call *call = set->survey->call;
  if (!wsp_call_ok(call))
    return false;
  if (!set->names.list.count && set->survey->wanted != WSP_CONSTRAINTS)
    return wsp_refuse(call, "the sheet has steps on both sides, but marks no two of them as in "
                            "conflict; if that is meant, pass {\"table\":\"wsp_constraints\"}");
  if (!wsp_clear_some(import, WSP_CONSTRAINTS, "conflicting duties",
                      wsp_is_conflict_sql(call, WSP_CONSTRAINTS)) ||
      !wsp_clear_some(import, WSP_CONSTRAINT_STEPS, "conflicting duties",
                      wsp_is_conflict_sql(call, WSP_CONSTRAINT_STEPS)))
    return false;
  for (int i = 0; i < set->steps.count && wsp_call_ok(call); i++) {
    wsp_id name = set->names.list.items[i / 2];
    wsp_id cells[WSP_MAX_COLUMNS] = {import->writer.workflow, name, wsp_text_id("separation")};
    if (i % 2 == 0)
      wsp_insert_row(&import->writer, WSP_CONSTRAINTS, cells, false);
    wsp_insert_in_scope(&import->writer, name, import->steps.list.items[set->steps.items[i]],
                        i % 2 + 1, true);
  }
  return wsp_call_ok(call);
}

/* Each degree of risk counts, since to leave one out would be the unsafe guess. */
static bool marks_conflict(const conflict_set *set, const wsp_grid_line *cell) {
  if (wsp_has_mark(cell->name, WSP_YES_MARKS | WSP_SIGN_MARKS) ||
      wsp_is_one_of(wsp_text_id(cell->name),
                    "conflict c incompatible sod critical high medium low h m l"))
    return true;
  if (!wsp_has_mark(cell->name, WSP_NO_MARKS))
    wsp_cell_error(&set->survey->call->context, cell->row, cell->place,
                   "'%s' is not a mark; write x for a conflict, and nothing for none", cell->name);
  return false;
}

/* A legend is surer than a title. */
static bool may_show_what_is_allowed(const wsp_captions *captions) {
  const unsigned together = WSP_SAYS_ALLOWED | WSP_SAYS_LINKED;
  return (captions->of_marks & together) ||
         ((captions->of_sheet & together) && !(captions->of_marks & WSP_SAYS_AGAINST));
}

/* `caption` is the reason, or NULL. */
static bool refuse_as_unclear(const wsp_survey *survey, const char *caption) {
  return wsp_cell_error(
      &survey->call->context, survey->header, survey->names->place,
      "%sthe sheet may show which steps conflict, or which go together; if it shows conflicts, "
      "pass "
      "{\"table\":\"wsp_constraints\"}, and otherwise show those instead, or write a list of rules",
      caption ? wsp_format(survey->call, "by %s, ", wsp_quote_caption(survey, caption)) : "");
}

/* A tick or a yes often means "allowed", above all where a step meets itself. */
static bool check_sense_of_grid(const wsp_grid *grid) {
  const wsp_survey *survey = grid->survey;
  if (survey->wanted == WSP_CONSTRAINTS)
    return true;
  wsp_captions captions =
      wsp_read_captions(survey, WSP_YES_MARKS | WSP_SIGN_MARKS | WSP_RACI_MARKS);
  if (may_show_what_is_allowed(&captions))
    return refuse_as_unclear(survey, captions.allowing);
  wsp_grid_line tick = wsp_find_mark(grid, WSP_MARKED(TICK) | WSP_MARKED(YES));
  unsigned senses = captions.of_sheet | captions.of_marks;
  bool is_told = (senses & WSP_SAYS_AGAINST) || ((senses & WSP_SAYS_SEGREGATION) && !tick.name);
  if (WSP_READS(tick.name, "ok") || (!is_told && (tick.name || wsp_has_marked_diagonal(grid))))
    return refuse_as_unclear(survey, NULL);
  return wsp_call_ok(survey->call);
}

bool wsp_store_conflict_grid(const wsp_grid *grid) {
  const wsp_survey *survey = grid->survey;
  wsp_call *call = survey->call;
  conflict_set set = start_conflicts(survey);
  wsp_grid_line tick = wsp_find_mark(grid, WSP_MARKED(TICK) | WSP_MARKED(YES));
  if (tick.name &&
      ((grid->marks & (WSP_MARKED(CROSS) | WSP_MARKED(TIMES))) ||
       (grid->counts[WSP_MARK_X] && (grid->counts[WSP_MARK_TICK] || WSP_READS(tick.name, "ok")))))
    return wsp_line_error(grid, &tick,
                          "'%s' may mark a conflict or the lack of one, since the sheet has "
                          "crosses too; mark only the conflicts",
                          tick.name);
  if (!check_sense_of_grid(grid))
    return false;
  int *steps = WSP_NEW(&call->arena, int, grid->columns.lines.count);
  for (int i = 0; steps && i < grid->columns.lines.count && wsp_call_ok(call); i++)
    steps[i] = conflict_step(&set, &grid->columns.lines.items[i]);
  WSP_EACH(row, &grid->rows.lines) {
    int step = wsp_call_ok(call) ? conflict_step(&set, row) : -1;
    for (int i = 0; steps && i < grid->columns.lines.count && wsp_tick(&call->context, 300); i++) {
      wsp_grid_line cell = wsp_crossing(grid, row, &grid->columns.lines.items[i]);
      if (step != steps[i] && marks_conflict(&set, &cell))
        add_conflict(&set, step, steps[i]);
    }
  }
  return store_conflicts(&set);
}

typedef struct {
  const wsp_column *sides[2], *verdict;
  int count, paired;
  bool names_conflicts;
  bool verdict_allows; /* a yes there is no conflict */
} conflict_columns;

static conflict_columns find_conflict_columns(const wsp_survey *survey) {
  conflict_columns found = {0};
  int marked = 0;
  WSP_EACH(column, &survey->columns) {
    if (!wsp_tick(&survey->call->context, 8000) || !column->title)
      continue;
    bool of_conflicts = column->heading == WSP_HEADS_CONFLICTS,
         paired = wsp_heads_one_of_a_pair(column->title);
    bool has_answers = column->marks & (WSP_SIGN_MARKS | WSP_WORD_MARKS),
         has_marks = !column->texts && (has_answers || (column->marks & WSP_DIGIT_MARKS));
    unsigned senses = has_marks || has_answers ? wsp_senses_of(column->title) : 0;
    bool allows = senses & WSP_SAYS_ALLOWED,
         forbids = (senses & WSP_SAYS_AGAINST) || (has_marks && of_conflicts);
    if (allows != forbids && !found.verdict) {
      found.verdict = column;
      found.verdict_allows = allows;
    } else if (has_marks && column->holds == WSP_HOLDS_MARKS) {
      marked++;
    } else if (paired || 2 * column->steps > column->filled ||
               (column->heading == WSP_HEADS_STEPS && column->integers < column->filled) ||
               (of_conflicts && column->filled && !WSP_READS(column->title, "conflict"))) {
      found.sides[found.count++ % 2] = column;
      found.paired += paired;
    }
    found.names_conflicts |= of_conflicts;
  }
  /* A matrix may give each step's successor, or the steps that it conflicts with. */
  return marked > 1 && found.paired != 2 ? (conflict_columns){0} : found;
}

bool wsp_is_conflict_list(const wsp_survey *survey) {
  if (survey->wanted != WSP_TABLES && survey->wanted != WSP_CONSTRAINTS)
    return false;
  conflict_columns found = find_conflict_columns(survey);
  return found.count == 2 && (found.sides[0]->filled || found.sides[1]->filled) &&
         (found.paired == 2 || found.names_conflicts || found.verdict ||
          (found.sides[0]->steps && found.sides[1]->steps));
}

static wsp_ints steps_in_conflict_cell(const conflict_set *set, const wsp_sheet_row *row,
                                       const wsp_column *column) {
  const char *cell = wsp_sheet_cell(row, column->place);
  wsp_ints steps = {0};
  if (cell && wsp_mark_in(cell) != WSP_MARK_BLANK)
    wsp_steps_in_cell(set->survey->import, row, column->place, set->adds_steps, &steps);
  return steps;
}

static bool check_sense_of_list(const wsp_survey *survey, const conflict_columns *found) {
  if (survey->wanted == WSP_CONSTRAINTS || found->verdict)
    return true;
  wsp_captions captions = wsp_read_captions(survey, 0);
  captions.of_sheet |=
      wsp_senses_of(found->sides[0]->title) | wsp_senses_of(found->sides[1]->title);
  if (may_show_what_is_allowed(&captions))
    return refuse_as_unclear(survey, captions.allowing);
  return found->paired == 2 || found->names_conflicts ||
         (captions.of_sheet & (WSP_SAYS_AGAINST | WSP_SAYS_SEGREGATION)) ||
         refuse_as_unclear(survey, NULL);
}

/* "Can steal" describes a risk. */
static bool clears_a_pair(const char *cell) {
  enum { LONGEST_VERDICT = 20 };
  return cell && strlen(cell) <= LONGEST_VERDICT && (wsp_senses_of(cell) & WSP_SAYS_ALLOWED) &&
         (!wsp_mentions(cell, "can_ may_") || wsp_mentions(cell, "combin"));
}

/* Any further column may say that a pair is no conflict. */
static bool check_further_column(const wsp_survey *survey, const wsp_column *column) {
  wsp_context *context = &survey->call->context;
  if (wsp_is_among(column->heading, WSP_STATUS_HEADINGS | WSP_END_HEADINGS))
    return wsp_check_status(survey, column);
  if (column->heading == WSP_HEADS_REMARKS || column->heading == WSP_HEADS_NUMBERING)
    return true;
  for (int i = 0; i < survey->rows.count && wsp_tick(context, 3000); i++) {
    const wsp_sheet_row *row = &survey->rows.items[i];
    const char *cell = wsp_sheet_cell(row, column->place);
    if (wsp_has_mark(cell, WSP_WORD_MARKS | WSP_SIGN_MARKS | WSP_MARKED(ZERO)) ||
        clears_a_pair(cell))
      return wsp_cell_error(context, row, column->place,
                            "'%s', under '%s', may mean that the steps conflict, or that they go "
                            "together; write yes or no under 'Conflict' or 'Allowed', or keep only "
                            "the conflicts and head the column 'Note'",
                            cell, column->title);
  }
  return wsp_ok(context);
}

static bool row_has_conflict(const conflict_set *set, const conflict_columns *found,
                             const wsp_sheet_row *row) {
  if (!found->verdict)
    return true;
  int place = found->verdict->place;
  const char *cell = wsp_sheet_cell(row, place);
  if (!found->verdict_allows)
    return marks_conflict(set, &(wsp_grid_line){cell, row, place});
  if (wsp_has_mark(cell, WSP_MARKED(NO) | WSP_MARKED(ZERO) | WSP_MARKED(CROSS)))
    return true;
  if (!wsp_has_mark(cell, WSP_YES_MARKS & ~WSP_MARKED(X)))
    wsp_cell_error(&set->survey->call->context, row, place,
                   "'%s', under '%s', may mean yes or no; write one of those words",
                   cell ? cell : "", found->verdict->title);
  return false;
}

bool wsp_store_conflict_list(const wsp_survey *survey) {
  wsp_call *call = survey->call;
  conflict_columns found = find_conflict_columns(survey);
  conflict_set set = start_conflicts(survey);
  if (found.count != 2 || !wsp_check_strays(survey, "heading"))
    return false;
  if (wsp_step_named(survey->import, found.sides[0]->title) != WSP_NO_STEP)
    return wsp_cell_error(&call->context, survey->header, found.sides[0]->place,
                          "a list of conflicts needs a header, such as 'Duty A' and 'Duty B'");
  WSP_EACH(column, &survey->columns) {
    if (column->title && column != found.sides[0] && column != found.sides[1] &&
        column != found.verdict && !check_further_column(survey, column))
      return false;
  }
  if (!check_sense_of_list(survey, &found))
    return false;
  for (int i = 0; i < survey->rows.count && wsp_tick(&call->context, 1000); i++) {
    const wsp_sheet_row *row = &survey->rows.items[i];
    if (!row_has_conflict(&set, &found, row))
      continue;
    wsp_ints first = steps_in_conflict_cell(&set, row, found.sides[0]),
             second = steps_in_conflict_cell(&set, row, found.sides[1]);
    if (!first.count || (!second.count && found.paired == 2))
      return wsp_cell_error(&call->context, row, found.sides[first.count > 0]->place,
                            "a conflict needs two steps; fill it in or delete the row");
    WSP_EACH(a, &first) {
      for (int j = 0; j < second.count && wsp_tick(&call->context, 300); j++) {
        if (*a == second.items[j])
          return wsp_cell_error(&call->context, row, found.sides[1]->place,
                                "a step cannot conflict with itself; correct it");
        add_conflict(&set, *a, second.items[j]);
      }
    }
  }
  return store_conflicts(&set);
}
