/* Facts in a sheet, and above all limits, which must arrive as the numbers that they mean. */
#include "formats/amounts.h"
#include "import/sheets.h"

const char *wsp_fact_headed(wsp_call *call, wsp_table table, const char *title) {
  const wsp_layout *layout = wsp_usable_table(call, table);
  const char *found = wsp_find_column(layout, title);
  /* What is in brackets may tell two limits apart, so only a currency is passed over. */
  const char *bracket = strpbrk(title, "([");
  wsp_amount unit;
  if (bracket &&
      !wsp_read_amount(wsp_format(call, "1%.*s", (int)strcspn(bracket + 1, ")]"), bracket + 1), '.',
                       &unit))
    layout = NULL;
  for (const char *own = layout ? layout->all_columns : NULL; !found && own && *own;
       own += strlen(own) + 1)
    found = !strpbrk(own, "([") && wsp_same_heading(own, title) ? own : NULL;
  return found && wsp_column_called(table, found) < 0 ? wsp_keep_text(call, found) : NULL;
}

typedef struct {
  const wsp_sheet_row *only_point, *only_comma; /* a row that can be read in just that way */
  const wsp_sheet_row *unclear, *no_amount, *other_currency;
  bool has_amounts;
  char currency[WSP_CURRENCY_SIZE];
} amount_evidence;

static void note_first_row(const wsp_sheet_row **first, const wsp_sheet_row *row) {
  if (!*first)
    *first = row;
}

/* Money has no thousandths, so 5.000 € is five thousand. And 5,000 is that wherever it is no
 * decimal comma, while 5.000 is what programs write for five. */
static void weigh_amount(amount_evidence *evidence, const wsp_sheet_row *row, const char *cell) {
  wsp_amount with_point, with_comma;
  bool point = wsp_read_amount(cell, '.', &with_point),
       comma = wsp_read_amount(cell, ',', &with_comma);
  if (!point && !comma) {
    note_first_row(&evidence->no_amount, row);
    evidence->has_amounts |= wsp_is_like_an_amount(cell);
    return;
  }
  const char *currency = (point ? &with_point : &with_comma)->currency;
  evidence->has_amounts = true;
  if (*currency && *evidence->currency && strcmp(currency, evidence->currency) != 0)
    note_first_row(&evidence->other_currency, row);
  else if (*currency)
    memcpy(evidence->currency, currency, WSP_CURRENCY_SIZE);
  if (point && comma && strcmp(with_point.number, with_comma.number) == 0)
    return;
  bool has_comma = strchr(cell, ',');
  if (point && comma && !*currency && !has_comma)
    note_first_row(&evidence->unclear, row);
  else
    note_first_row(point && (!comma || has_comma) ? &evidence->only_point : &evidence->only_comma,
                   row);
}

/* As in "Limit (EUR)" or "Limit in €". */
static void note_heading_currency(amount_evidence *evidence, const char *title) {
  for (size_t length; *(title += strspn(title, " _()[]")); title += length) {
    char word[WSP_CURRENCY_SIZE] = "";
    wsp_amount unit;
    length = strcspn(title, " _()[]");
    memcpy(word, title, length < sizeof word ? length : 0);
    if (wsp_read_currency(word, &unit))
      memcpy(evidence->currency, unit.currency, WSP_CURRENCY_SIZE);
  }
}

/* Refuses a column that gives the limits at `place` more than one currency. */
static bool check_currency_column(wsp_context *context, const wsp_table_map *map, int place,
                                  int column, const char *known) {
  const char *title = map->header->cells[column];
  bool is_headed = wsp_mentions(title, "currenc ccy währung waehrung devise moneda valuta");
  wsp_amount first, unit;
  const char *usual = *known ? known : NULL;
  for (int i = 0; i < map->row_count && !wsp_is_remark(title) && wsp_tick(context, 300); i++) {
    const wsp_sheet_row *row = &map->rows[i];
    const char *cell = wsp_sheet_cell(row, column);
    if (wsp_mark_in(cell) == WSP_MARK_BLANK ||
        wsp_mark_in(wsp_sheet_cell(row, place)) == WSP_MARK_BLANK)
      continue;
    bool is_known = wsp_read_currency(cell, &unit);
    if (!is_known && (!is_headed || strpbrk(cell, "0123456789")))
      break;
    if (!usual) {
      first = unit;
      usual = is_known ? first.currency : cell;
    } else if (sqlite3_stricmp(usual, is_known ? unit.currency : cell) != 0) {
      return wsp_cell_error(context, row, column,
                            "'%s' is another currency than that of the other limits under '%s'; "
                            "convert them all to one",
                            cell, map->header->cells[place]);
    }
  }
  return wsp_ok(context);
}

char wsp_settle_amounts(wsp_call *call, const wsp_table_map *map, int place) {
  wsp_context *context = &call->context;
  amount_evidence evidence = {0};
  const char *title = map->header->cells[place];
  note_heading_currency(&evidence, title);
  for (int i = 0; i < map->row_count && wsp_tick(context, 500); i++) {
    const char *cell = wsp_sheet_cell(&map->rows[i], place);
    if (wsp_mark_in(cell) != WSP_MARK_BLANK)
      weigh_amount(&evidence, &map->rows[i], cell);
  }
  bool is_limit = wsp_heads_limits(title) || wsp_heads_limits(map->facts[place]);
  /* Elsewhere, numbers with spaces or commas may be codes, and 1.250 may be a rate. */
  if (!evidence.has_amounts || (!is_limit && (!*evidence.currency || evidence.no_amount)))
    return 0;
  /* A case may well have a currency of its own, as a fact. */
  for (int column = 0;
       map->table == WSP_USERS && !evidence.other_currency && column < map->header->count; column++)
    if (column != place && column != map->places[0] &&
        !check_currency_column(context, map, place, column, evidence.currency))
      return 0;
  if (evidence.no_amount)
    wsp_cell_error(context, evidence.no_amount, place,
                   "'%s', under '%s', is not an amount; write it in digits, with a very large one "
                   "for no limit",
                   evidence.no_amount->cells[place], title);
  else if (evidence.other_currency)
    wsp_cell_error(context, evidence.other_currency, place,
                   "'%s' is in another currency than the amounts or the heading above it; convert "
                   "them all to one",
                   evidence.other_currency->cells[place]);
  else if (evidence.only_point && evidence.only_comma)
    wsp_cell_error(
        context, evidence.only_comma, place,
        "'%s' and '%s' in row %d do not use commas and points alike; write them as 5000 or 5000.5",
        evidence.only_comma->cells[place], evidence.only_point->cells[place],
        evidence.only_point->number);
  else if (evidence.unclear && !evidence.only_point && !evidence.only_comma)
    wsp_cell_error(context, evidence.unclear, place,
                   "the point in '%s' may come before thousands or before a fraction; write it as "
                   "5000 or 5.5, or with its currency",
                   evidence.unclear->cells[place]);
  return evidence.only_comma ? ',' : '.';
}

wsp_id wsp_amount_in_cell(wsp_call *call, const char *cell, char point) {
  wsp_amount amount;
  if (!cell || !wsp_read_amount(cell, point, &amount))
    return (wsp_id){0};
  wsp_id number = wsp_text_id(wsp_keep_text(call, amount.number));
  number.integer = true;
  return number;
}
