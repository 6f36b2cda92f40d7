/* Columns that say that a row does not count: that someone has left, or a right was taken away. */
#include "import/captions.h"

typedef enum {
  TELLS_NOTHING, /* but for a cell that speaks for itself */
  TELLS_END,     /* any entry puts its row in doubt */
  TELLS_STATUS   /* any but a yes does */
} column_telling;

static bool heads_an_end(const wsp_column *column) {
  const char *title = column->title;
  return wsp_is_among(column->heading, WSP_HEADS(INACTIVE) | WSP_END_HEADINGS) ||
         (wsp_senses_of(title) & (WSP_SAYS_ENDED | WSP_SAYS_FORBIDDEN)) ||
         wsp_mentions(title, "revok leaving left_on date_left expir last_working valid_to until "
                             "gültig_bis befristet kündig sortie de_baja") ||
         (column->dates && wsp_mentions(title, "exit leave_date removal deactivat _fin ende"));
}

static column_telling telling_of(const wsp_column *column) {
  const char *title = column->title;
  if (column->heading == WSP_HEADS_ACTIVE)
    return TELLS_STATUS;
  if (heads_an_end(column))
    return TELLS_END;
  bool is_verdict =
      wsp_mentions(
          title,
          "status result decision outcome verdict recertif attestation ergebnis entscheid") &&
      !wsp_mentions(title, "marital maker _by");
  return is_verdict && !column->heading && !column->dates ? TELLS_STATUS : TELLS_NOTHING;
}

bool wsp_is_status_column(const wsp_column *column) {
  if (!column->filled)
    return heads_an_end(column);
  return column->marks && ((wsp_senses_of(column->title) & (WSP_SAYS_ENDED | WSP_SAYS_FORBIDDEN)) ||
                           (column->texts && telling_of(column) == TELLS_STATUS));
}

static bool says_it_has_ended(const char *cell) {
  if (!cell)
    return false;
  wsp_id first_word = {cell, (int)WSP_MIN(strcspn(cell, " ,;:("), 20), false};
  return wsp_is_one_of(wsp_text_id(cell),
                       "remove drop delete deny reject withdraw disable deactivate "
                       "ended blocked locked entziehen löschen") ||
         wsp_is_one_of(
             first_word,
             "revoke revoked removed denied rejected withdrawn expired lapsed left leaver "
             "leavers former ex-employee terminated resigned retired inactive disabled "
             "deactivated suspended forbidden prohibited ausgeschieden ausgetreten ehemalig "
             "entzogen abgelaufen abgelehnt gesperrt inaktiv verboten révoqué revocado") ||
         WSP_READS(cell, "not allowed", "no access", "not active", "not approved", "to remove");
}

static bool lets_row_count(column_telling telling, const char *cell) {
  if (telling == TELLS_NOTHING)
    return !says_it_has_ended(cell);
  if (telling == TELLS_END)
    return wsp_has_mark(cell, WSP_NO_MARKS) || WSP_READS(cell, "never", "none");
  return wsp_has_mark(cell, WSP_YES_MARKS) ||
         wsp_is_one_of(
             wsp_text_id(cell),
             "active enabled employed current permanent approved approve confirmed booked "
             "taken keep kept retain retained certified valid granted allowed aktiv "
             "genehmigt behalten actif activo");
}

bool wsp_check_status(const wsp_survey *survey, const wsp_column *column) {
  /* A step may be called Reject, and a person Left. */
  const unsigned of_names = WSP_PERSON_HEADINGS | WSP_HEADS(STEPS) | WSP_HEADS(GIVEN_NAMES) |
                            WSP_HEADS(SURNAMES) | WSP_HEADS(MANAGERS) | WSP_HEADS(REMARKS);
  wsp_context *context = &survey->call->context;
  if (!column->filled || !column->title || wsp_is_among(column->heading, of_names) ||
      !wsp_tick(context, 5000))
    return wsp_ok(context);
  column_telling telling = telling_of(column);
  if (telling == TELLS_NOTHING && 2 * column->steps > column->filled)
    return true;
  for (int i = 0; i < survey->rows.count && wsp_tick(context, 300); i++) {
    const wsp_sheet_row *row = &survey->rows.items[i];
    const char *cell = wsp_sheet_cell(row, column->place);
    if (!lets_row_count(telling, cell))
      return wsp_cell_error(context, row, column->place,
                            "'%s', under '%s', may mean that the row does not count, or not "
                            "always; first delete each row that does not, and then, if the rest "
                            "do, head the column 'Note'",
                            cell ? cell : "", column->title);
  }
  return wsp_ok(context);
}
