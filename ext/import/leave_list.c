/* A sheet of people and periods, which is most often a list of leave. */
#include "import/sheets.h"

static bool holds_dates(const wsp_column *column) {
  return column && column->holds == WSP_HOLDS_TEXT;
}

bool wsp_has_periods(const wsp_survey *survey) {
  const wsp_column *starts = wsp_column_headed(survey, WSP_HEADS(STARTS)),
                   *ends = wsp_column_headed(survey, WSP_END_HEADINGS);
  if (!starts || !ends || !(holds_dates(starts) || holds_dates(ends)) || survey->names == starts ||
      survey->names == ends)
    return false;
  WSP_EACH(column, &survey->columns) {
    if (column->holds == WSP_HOLDS_MARKS &&
        wsp_step_named(survey->import, column->title) != WSP_NO_STEP)
      return false;
  }
  bool of_people = wsp_is_among(survey->names->heading, WSP_PERSON_HEADINGS | WSP_HEADS(ADDRESSES) |
                                                            WSP_HEADS(NUMBERING)) ||
                   survey->names->people;
  /* With `add_columns`, a staff list may have the dates of its contracts as facts. */
  bool is_staff =
      survey->call->options.add_columns &&
      wsp_column_headed(survey, WSP_ROLE_HEADINGS | WSP_HEADS(MANAGERS) | WSP_HEADS(LIMITS));
  return survey->wanted == WSP_ABSENCES || (survey->wanted == WSP_TABLES && of_people && !is_staff);
}

/* What else the sheet could be, with the way to say so; or NULL. */
static const char *other_reading(const wsp_survey *survey) {
  static const char staff[] =
      "a staff list with the dates of its contracts or roles, for which first delete the rows that "
      "are not in force, and then head both dates 'Note'";
  const wsp_column *starts = wsp_column_headed(survey, WSP_HEADS(STARTS)),
                   *ends = wsp_column_headed(survey, WSP_END_HEADINGS);
  if (wsp_column_headed(survey, WSP_HEADS(DEPUTIES)) || wsp_top_mentions(survey, "delegat deput"))
    return "a list of deputies or delegations, for which pass {\"table\":\"wsp_deputies\"} or "
           "{\"table\":\"wsp_delegations\"}";
  if (wsp_top_mentions(
          survey, "leave absen holiday vacation away time_off day_off sick urlaub abwesen congé"))
    return NULL;
  WSP_EACH(column, &survey->columns) {
    if (column->holds == WSP_HOLDS_NUMBERS && wsp_heads_limits(column->title))
      return staff;
    if (column->marks & WSP_SIGN_MARKS)
      return "a matrix of rights, for which first delete the rows that are not in force, and then "
             "head both dates 'Note'";
  }
  bool is_open = 2 * ends->filled <= starts->filled && survey->columns.count > 3;
  if (is_open || wsp_top_mentions(survey, "valid expir contract leaving terminat exit") ||
      wsp_column_headed(survey, WSP_ROLE_HEADINGS | WSP_HEADS(MANAGERS) | WSP_HEADS(STEPS)))
    return staff;
  return NULL;
}

bool wsp_store_periods(const wsp_survey *survey) {
  const wsp_column *starts = wsp_column_headed(survey, WSP_HEADS(STARTS)),
                   *ends = wsp_column_headed(survey, WSP_END_HEADINGS);
  if (!starts || !ends)
    return false;
  wsp_table_map map = {.table = WSP_ABSENCES,
                       .header = survey->header,
                       .rows = survey->rows.items,
                       .row_count = survey->rows.count,
                       .ends_on_return = ends->heading == WSP_HEADS_RETURNS,
                       .places = {survey->names->place, starts->place, ends->place}};
  const char *other = survey->wanted == WSP_TABLES ? other_reading(survey) : NULL;
  if (other)
    return wsp_cell_error(
        &survey->call->context, survey->header, starts->place,
        "the sheet may be a list of leave, for which pass {\"table\":\"wsp_absences\"}, or %s",
        other);
  WSP_EACH(column, &survey->columns) {
    wsp_column status = *column;
    if (WSP_READS(column->title, "approved", "approved?", "confirmed"))
      status.heading = WSP_HEADS_ACTIVE;
    if (wsp_is_among(status.heading, WSP_STATUS_HEADINGS) && !wsp_check_status(survey, &status))
      return false;
  }
  return wsp_store_table_sheet(survey->import, &map);
}
