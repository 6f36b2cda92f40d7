"""Workbooks: the container, the cells, and that a sheet is read as its CSV would be."""
import csv
import datetime
import gzip
import io
import json
import random
import re
import sqlite3
import unittest
import zipfile
from unittest import mock

from support import DatabaseTest, connect, seeds
from workbooks import LINKS, MAIN, SHEET, Pipe, pack, parts, row, sheet, text, workbook

try:
    import openpyxl
    import xlsxwriter
except ImportError:
    openpyxl = xlsxwriter = None

IMPORT = "SELECT wsp_import('w', ?, ?)"
RIGHTS = sheet(["Name", "ask", "pay"], ["ann", "x"], ["bob", "", "x"])
GRANTED = {"ann ask", "bob pay"}
OTHER = sheet(["Name", "ask"], ["zoe", "x"])


def outcome(content, sql="SELECT wsp_export('w', 'json')", first=None, **options):
    """The rows of a query after an import into a new database, or else the error."""
    db = connect()
    try:
        if first:
            db.execute(IMPORT, [first, None]).fetchall()
        db.execute(IMPORT, [content, json.dumps(options)]).fetchall()
        return db.execute(sql).fetchall()
    except sqlite3.Error as error:
        return str(error)
    finally:
        db.close()


def rights(content, **options):
    rows = outcome(content, "SELECT user || ' ' || step FROM wsp_authorizations", **options)
    return rows if isinstance(rows, str) else {one for one, in rows}


def shown(cell, **details):
    """How a cell is read, as the name of a role."""
    content = workbook(sheet(["role", "user"], [cell, "ann"]), **details)
    rows = outcome(content, "SELECT CAST(role AS TEXT) FROM wsp_user_roles", table="user_roles")
    return rows if isinstance(rows, str) else rows[0][0]


def number(value, code=0, **details):
    return shown(f'<c s="1"><v>{value}</v></c>', formats=[code], **details)


class ContainerTest(DatabaseTest):
    def test_the_ways_to_write_a_zip_file(self):
        members = parts(RIGHTS)
        with mock.patch.multiple(zipfile, ZIP64_LIMIT=0, ZIP_FILECOUNT_LIMIT=0):
            wide = pack(members, zip64=True)
        self.assertIn(b"PK\6\6", wide)
        for content in (
            pack(members),
            pack(members, zipfile.ZIP_STORED),
            pack(members, out=Pipe()),
            pack(members, out=Pipe(), zip64=True),
            pack(members, comment=b"PK\5\6" + bytes(18) + b"saved"),
            pack({name.upper().replace("/", "\\"): part for name, part in members.items()}),
            pack(members) + b"\r\n",
            gzip.compress(pack(members)),
            wide,
        ):
            self.assertEqual(rights(content), GRANTED)

    def test_relationships_lead_to_the_parts(self):
        for target in ("/data/a.xml", "../data/./a.xml"):
            members = parts(OTHER)
            links = members.pop("xl/_rels/workbook.xml.rels")
            members["xl/_rels/b.xml.rels"] = links.replace("worksheets/sheet1.xml", target)
            members["xl/b.xml"] = members.pop("xl/workbook.xml")
            members["_rels/.rels"] = members["_rels/.rels"].replace("workbook.xml", "b.xml")
            self.assertEqual(rights(pack({**members, "data/a.xml": RIGHTS})), GRANTED)

    def test_prefixes_strict_namespaces_and_utf16(self):
        def strict(part):
            part = part.replace(MAIN, "http://purl.oclc.org/ooxml/spreadsheetml/main")
            return part.replace(LINKS, "http://purl.oclc.org/ooxml/officeDocument/relationships")

        def prefixed(part):
            part = part.replace("r:id", "link:id").replace("xmlns:r=", "xmlns:link=")
            return re.sub(r"<(/?)", r"<\1x:", part).replace("xmlns=", "xmlns:x=")

        for change in (strict, prefixed, lambda part: part.encode("utf-16")):
            members = {name: change(part) for name, part in parts(RIGHTS).items()}
            self.assertEqual(rights(pack(members)), GRANTED)

    def test_of_alternatives_the_fallback_is_read(self):
        both = (
            f"<mc:AlternateContent><mc:Choice>{row('zoe', 'x')}</mc:Choice>"
            f"<mc:Fallback>{row('ann', 'x')}</mc:Fallback></mc:AlternateContent>"
        )
        self.assertEqual(rights(workbook(sheet(["Name", "ask"], both))), {"ann ask"})

    def test_other_files_are_refused_with_the_mend(self):
        members = parts(RIGHTS)
        stored = pack(members, zipfile.ZIP_STORED)
        binary = members["_rels/.rels"].replace(".xml", ".bin")
        for content, words in (
            (b"\xD0\xCF\x11\xE0\xA1\xB1\x1A\xE1", [".xls", "password"]),
            (pack({"mimetype": "", "content.xml": ""}), [".ods", "save the sheet as .xlsx"]),
            (pack({"rights.csv": "a,b"}), "unpack it"),
            (pack({}), "unpack it"),
            (pack({"_rels/.rels": binary}), ".xlsb"),
            (pack({**members, "xl/workbook.xml": "<document/>"}), "<document>"),
            (pack(members, zipfile.ZIP_BZIP2), "method 12"),
            (re.sub(rb"(?s)(PK\x01\x02....)\x00", b"\\1\x01", stored), "without a password"),
            (stored[:-30], "cut short"),
            (stored.replace(b"ann", b"amy"), "checksum"),
            (pack({**members, SHEET.upper(): OTHER}), "one name"),
            (pack({**members, SHEET: RIGHTS[:-5]}), [SHEET, "damaged"]),
            (pack({**members, SHEET: "<!DOCTYPE a>" + RIGHTS}), "DOCTYPE"),
            (pack({n: part for n, part in members.items() if n != SHEET}), [SHEET, "missing"]),
        ):
            with self.subTest(words):
                self.fails(words, IMPORT, content, None)

    def test_a_changed_byte_is_harmless_or_refused(self):
        whole, chance = workbook(RIGHTS), random.Random(1)
        for _ in seeds(150):
            content = bytearray(whole)
            content[chance.randrange(4, len(content))] ^= 1 << chance.randrange(8)
            result = rights(bytes(content))
            self.assertTrue(result == GRANTED or isinstance(result, str), result)

    def test_what_a_file_may_grow_to_is_bounded(self):
        padded = RIGHTS.replace("<sheetData>", "<sheetData>" + " " * 20_000_000)
        self.assertIn("400 times its size", rights(workbook(padded)))
        copies = sheet(*[['<c t="s"><v>0</v></c>']] * 2000)
        self.assertIn("far larger", rights(workbook(copies, strings=[f"<t>{'a' * 30000}</t>"])))
        far = sheet(*(row("a", text("x", f"XFD{i}")) for i in range(1, 2000)))
        self.assertIn("far larger", rights(workbook(far), memory_mb=32))
        wide = sheet(*[["a", "x"]] * 2000, merged="B1:XFD1048576")
        self.assertIn("far larger", rights(workbook(wide), memory_mb=32))

    def test_the_far_corner_costs_little(self):
        last = row("cy", "x", '<c r="XFD1048576" s="0"/>', attributes='r="1048576"')
        content = workbook(RIGHTS.replace("</sheetData>", last + "</sheetData>"))
        self.assertEqual(rights(content, memory_mb=8), GRANTED | {"cy ask"})
        empty = '<row r="1048576"><c r="XFD1048576" s="0"/></row></sheetData>'
        content = workbook(RIGHTS.replace("</sheetData>", empty))
        self.assertEqual(rights(content, memory_mb=2), GRANTED)


class TabsTest(DatabaseTest):
    def test_several_filled_sheets_need_the_option(self):
        content = workbook({"Old": OTHER, "Blank": sheet(), "Účty": RIGHTS, "1": RIGHTS})
        self.fails("'Old', 'Účty' and '1'; say which", IMPORT, content, None)
        for name in ("Účty", "úČTY", "3", "1"):
            self.assertEqual(rights(content, sheet=name), GRANTED)
        self.assertEqual(rights(content, sheet="old"), {"zoe ask"})
        self.fails("no sheet '5'; it has 'Old', 'Blank',", IMPORT, content, {"sheet": "5"})
        self.fails("'Blank' of the workbook is empty", IMPORT, content, {"sheet": "blank"})

    def test_blank_and_hidden_sheets_are_passed_over(self):
        blank = sheet([" ", '<c s="0"/>', '<c t="s"><v>0</v></c>'])
        sheets = {"Lists": OTHER, "Blank": blank, "Rights": RIGHTS}
        content = workbook(sheets, hidden=["Lists"], strings=["<t/>"])
        self.assertEqual(rights(content), GRANTED)
        for second in ("2", 2):
            self.assertEqual(rights(content, sheet=second), GRANTED)
        self.assertEqual(rights(content, sheet="lists"), {"zoe ask"})
        self.fails("'A' (hidden)", IMPORT, workbook({"A": RIGHTS}, hidden=["A"]), None)

    def test_the_option_is_only_for_workbooks(self):
        for content in ("Name,ask\nann,x", '{"steps":["a"]}', "<definitions/>"):
            self.fails("'sheet' is for workbooks", IMPORT, content, {"sheet": "A"})


class CellsTest(unittest.TestCase):
    def test_strings(self):
        for inside, expected in (
            ("<t>Zoë &amp; co</t>", "Zoë & co"),
            ('<t> a,"b";c </t>', 'a,"b";c'),
            ("<r><rPr><b/></rPr><t>An</t></r>\n<r><t>n </t></r><r><t>Lee</t></r>", "Ann Lee"),
            ('<t>山田</t><rPh sb="0" eb="2"><t>ヤマダ</t></rPh>', "山田"),
            ("<t>_x0041__x005F_x0042__xD83D__xDE00__x12_</t>", "A_x0042_😀_x12_"),
            ("<t>a_x0000_b_xD800_</t>", "a\ufffdb\ufffd"),
        ):
            self.assertEqual(shown(f'<c t="inlineStr"><is>{inside}</is></c>'), expected)
            self.assertEqual(shown('<c t="s"><v>1</v></c>', strings=["", inside]), expected)

    def test_numbers(self):
        for stored, code, expected in (
            ("7.0", 0, "7"),
            ("-0", 0, "0"),
            ("0.30000000000000004", 0, "0.3"),
            ("6.9999999999999991", 0, "7"),
            ("99.99999999999999999", 0, "100"),
            ("-1.5E-3", 11, "-0.0015"),
            ("1.2345E+17", "0.00E+00", "123450000000000000"),
            ("12345678901234567", 1, "12345678901234567"),
            ("1234.5", '#,##0.00 "days";[Red]-0', "1234.5"),
            ("1234", "[$$-409]00", "1234"),
            ("0.25", 9, "0.25"),
            ("42", "General", "42"),
            ("42", "Standard", "42"),
            ("42", r"0\ \d_m*y", "42"),
            ("42", "0000", "0042"),
            ("0", "000", "000"),
            ("123456", "0000", "123456"),
            ("4.5", "0000", "4.5"),
            ("42", '"EMP-"000', "EMP-042"),
            ("42", r"\U0", "U42"),
            ("12345", r"000\-000", "012-345"),
        ):
            self.assertEqual(number(stored, code), expected, code)

    def test_dates_and_times(self):
        for stored, code, expected in (
            ("46450", 14, "2027-03-04"),
            ("46450", 31, "2027-03-04"),
            ("46450", r"[$-F800]dddd\,\ mmmm\ dd\,\ yyyy", "2027-03-04"),
            ("46450", "DD.MM.YY;@", "2027-03-04"),
            ("46450", "mmm", "2027-03-04"),
            ("46450", 22, "2027-03-04T00:00:00"),
            ("46450.395833333328", 14, "2027-03-04T09:30:00"),
            ("46450.999999999993", "yyyy-mm-dd h:mm AM/PM", "2027-03-05T00:00:00"),
            ("46450.500002893517", 47, "2027-03-04T12:00:00.250"),
            ("6.25E-2", "h:mm", "01:30:00"),
            ("1.5", "[h]:mm", "36:00:00"),
            ("59", 14, "1900-02-28"),
            ("61", 14, "1900-03-01"),
            ("2958465", 14, "9999-12-31"),
        ):
            self.assertEqual(number(stored, code), expected, code)
        for flag, expected in (("1", "2031-03-05"), ("true", "2031-03-05"), ("0", "2027-03-04")):
            settings = f'<workbookPr date1904="{flag}"/>'
            self.assertEqual(number(46450, 14, settings=settings), expected)
        for stored in ("0", "60", "-1", "2958466", "1E300"):
            self.assertRegex(number(stored, 14), "cell A2: .* no such day")
        strict = '<c t="d" s="1"><v>2027-03-04T00:00:00.000</v></c>'
        self.assertEqual(shown(strict, formats=[14]), "2027-03-04")

    def test_booleans_and_formulas(self):
        for cell, expected in (
            ('<c t="b"><v>1</v></c>', "^TRUE$"),
            ('<c t="b"><f>1=2</f><v>0</v></c>', "^FALSE$"),
            ("<c><f>1-1</f><v>0</v></c>", "^0$"),
            ('<c t="str"><f>B9</f><v>desk</v></c>', "^desk$"),
            ("<c><f>B9</f></c>", "cell A2: its formula"),
            ("<c><f>B9</f><v/></c>", "cell A2: its formula"),
            ('<c t="str"><f>B9</f></c>', "cell A2: its formula"),
            ('<c t="e"><f>B9</f><v>#N/A</v></c>', "cell A2: '#N/A' is an error"),
            ('<c t="s"><v>0</v></c>', "cell A2: .* no sense"),
            ('<c t="new"><v>0</v></c>', "cell A2: .* no sense"),
            ('<c s="9"><v>1</v></c>', "cell A2: .* format"),
            ("<c><v>1,5</v></c>", "cell A2: '1,5' is stored as a number"),
            ('<c r="A1"><v>1</v></c>', "cell A1: .* out of order"),
            ('<c r="XFE2"><v>1</v></c>', "outside the sheet"),
        ):
            self.assertRegex(shown(cell), expected)
        blank = sheet(["Name", "ask", "pay"], ["ann", '<c t="str"><f>""</f><v/></c>', "x"])
        self.assertEqual(rights(workbook(blank)), {"ann pay"})

    def test_merged_cells_speak_for_all_that_they_cover(self):
        rows = [["Rights"], [], ["Name", "ask", "pay"], ["ann", "x"], ["bob", "x"], ["cy"]]
        content = workbook(sheet(*rows, merged="B5:B6 A1:XFD2 B4:C4"))
        self.assertEqual(rights(content), {"ann ask", "ann pay", "bob ask", "cy ask"})
        covered = sheet(["Name", "ask", "pay"], ["ann", "", "x"], ["bob", "x"], merged="B2:C2")
        self.assertEqual(rights(workbook(covered)), {"bob ask"})

    def test_filled_cells_must_not_be_hidden(self):
        top = ["Name", "ask"], ["ann", "x"]
        for how in ('hidden="1"', 'hidden="true"', 'ht="0"'):
            content = workbook(sheet(*top, row("bob", "x", attributes=how)))
            self.assertIn("cell A3: its row is hidden", rights(content))
        columns = '<cols><col min="{}" max="{}" hidden="1"/></cols>'.format
        content = workbook(sheet(*top, row("", attributes='hidden="1"'), before=columns(3, 16384)))
        self.assertEqual(rights(content), {"ann ask"})
        content = workbook(sheet(["Name", "", "ask"], before=columns(2, 4)))
        self.assertIn("cell C1: its column is hidden", rights(content))


STEPS = '{"steps":["ask","pay"],"may":{"ask":["ann"],"pay":["bob"]}}'
DAY, NOON = datetime.date(2027, 3, 4), datetime.datetime(2027, 3, 4, 12, 30)
EVENTS = [["Case ID", "Activity", "Resource", "Timestamp"], [7, "pay", "bob", NOON]]
# Each has whether it imports, and its rows.
TABLES = [
    (True, [["Rights; 2027"], [], ["Name", "ask", "pay"], ["Lee, Zoë", True, 0], [17, None, 1]]),
    (True, [["# draft"], ["Role", "ask", "pay"], ['the "desk"', "x"], ["#1", None, "yes"]]),
    (True, [["Kind", "Step 1", "Bound", "Note"], ["at most", "ask; pay", 1, "two\nlines"]]),
    (True, [[None, "user", "starts", "ends"], [None, "ann", DAY, NOON]]),
    (True, EVENTS + [[7, "ask", "ann", NOON.replace(hour=9)]]),
    (False, EVENTS + [[], [], [None, "ask", "ann", NOON]]),
    (False, [["Name", "ask", "pay"], ["ann", "x"], [], ["bob", "x", "perhaps"]]),
    (False, [["Name", "ask", "pay"], ["ann", "x"], ["#Bo", "x"]]),
]


def by_openpyxl(rows, mac=False, iso=False):
    book, out = openpyxl.Workbook(iso_dates=iso), io.BytesIO()
    if mac:
        book.epoch = openpyxl.utils.datetime.CALENDAR_MAC_1904
    for cells in rows:
        book.active.append(cells)
    book.create_sheet("Spare")
    book.save(out)
    return out.getvalue()


def by_xlsxwriter(rows, **options):
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"default_date_format": "d/m/yy", **options}) as book:
        page = book.add_worksheet()
        for place, cells in enumerate(rows):
            page.write_row(place, 0, cells)
    return out.getvalue()


@unittest.skipUnless(openpyxl, "needs openpyxl and XlsxWriter")
class OtherWritersTest(unittest.TestCase):
    def test_a_sheet_is_read_as_its_csv_is(self):
        for imports, rows in TABLES:
            out = io.StringIO()
            csv.writer(out).writerows(
                [cell.isoformat() if cell is NOON else cell for cell in cells] for cells in rows
            )
            expected = outcome(out.getvalue(), first=STEPS, replace=True)
            self.assertEqual(isinstance(expected, list), imports, expected)
            for content in (
                by_openpyxl(rows),
                by_openpyxl(rows, mac=True),
                by_openpyxl(rows, iso=True),
                by_xlsxwriter(rows),
                by_xlsxwriter(rows, constant_memory=True, date_1904=True, use_zip64=True),
            ):
                self.assertEqual(outcome(content, first=STEPS, replace=True), expected)

    def test_a_formula_that_nothing_has_worked_out_is_no_zero(self):
        for write in (by_openpyxl, by_xlsxwriter):
            self.assertIn("cell B2: its formula", rights(write([["Name", "ask"], ["ann", "=1"]])))
