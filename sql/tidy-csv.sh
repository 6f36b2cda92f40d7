#!/bin/sh
# Prints a file that a person or a spreadsheet saved as plain UTF-8 CSV, for the sqlite3 shell:
#   .import --csv '|sh sql/tidy-csv.sh steps.csv' wsp_steps
# It takes UTF-16, any line ends, semicolons or tabs, spaces around cells, blank rows, and a title
# or comments above the header. A second argument names the encoding of a file that is not Unicode.
set -eu
file=$1

case $(od -An -N2 -tx1 "$file" | tr -d ' ') in
  fffe | feff) encoding=UTF-16 ;;
  ??00) encoding=UTF-16LE ;;
  00??) encoding=UTF-16BE ;;
  *) encoding=${2:-UTF-8} ;;
esac
if ! iconv -f "$encoding" -t UTF-8 "$file" >/dev/null; then
  echo "$file is not $encoding; name its encoding, such as CP1252, as a second argument" >&2
  exit 1
fi

iconv -f "$encoding" -t UTF-8 "$file" | FILE=$file LC_ALL=C awk '
function trim(text) {
  gsub(/^([ \t]|\302\240|\357\273\277)+|([ \t\032]|\302\240)+$/, "", text)
  return text
}

# Splits a row into cells[1..n] and returns n, or 0 if a quoted cell goes on in the next line.
function split_row(row, separator,    n, cell, quoted, inside, i, c) {
  n = 0; cell = ""; quoted = inside = 0
  row = row separator
  for (i = 1; i <= length(row); i++) {
    c = substr(row, i, 1)
    if (inside && c == "\"" && substr(row, i + 1, 1) == "\"") { cell = cell c; i++ }
    else if (inside && c == "\"") inside = 0
    else if (inside) cell = cell c
    else if (c == separator) { cells[++n] = quoted ? cell : trim(cell); cell = ""; quoted = 0 }
    else if (c == "\"" && !quoted && trim(cell) == "") { quoted = inside = 1; cell = "" }
    else if (!quoted || trim(c) != "") cell = cell c
  }
  return inside ? 0 : n
}

# The header is the first row with two of our column names, or with "user" for its only cell.
function is_header(row, separator,    n, i, known, filled) {
  n = split_row(row, separator)
  for (i = 1; i <= n; i++) {
    known += tolower(trim(cells[i])) in names
    filled += cells[i] != ""
  }
  return known >= 2 || (known == 1 && (index(row, separator) || separator == "\t") && \
    index("," tolower(joined(n)) ",", ",\"user\","))
}

function joined(n,    i, cell, out) {
  for (i = 1; i <= n; i++) {
    cell = cells[i]
    gsub(/"/, "\"\"", cell)
    out = out (i > 1 ? "," : "") "\"" cell "\""
  }
  return out
}

function take(line,    n, i, out) {
  for (i = 1; !separator && i <= 3; i++)
    if (is_header(line, substr(",;\t", i, 1))) separator = substr(",;\t", i, 1)
  if (!separator) return
  pending = pending line
  n = split_row(pending, separator)
  pending = n ? "" : pending "\n"
  for (i = 1; n && !width && i <= n; i++) cells[i] = tolower(trim(cells[i]))
  while (n > width && n > 1 && cells[n] == "") n--
  out = joined(n)
  if (!width) width = n
  if (out !~ /^("",?)*$/) print out
}

BEGIN {
  split("workflow step user name kind grouping relation other role senior junior starts ends " \
        "delegate case_id", list)
  for (i in list) names[list[i]]
}
{
  sub(/\r+$/, "")
  count = split($0, lines, "\r")
  if (count == 0) take("")
  for (j = 1; j <= count; j++) take(lines[j])
}
END {
  if (separator && pending == "") exit
  print ENVIRON["FILE"] (separator ? " ends inside a quoted cell" : \
    " has no header row that names the columns") | "cat >&2"
  exit 1
}'
