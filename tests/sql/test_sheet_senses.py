"""Sheets whose own words turn their marks round, or say that some rows do not count."""
import sqlite3

from test_sheet_shapes import ADD, REPLACE, ShapeTest, lines
from workbooks import sheet, workbook

MATRIX, GRANT = "Name,Order,Pay|Zoë,x,x|Nguyễn,,x", "may Zoë Pay"
GRID, CONFLICT = ",Order,Pay|Order,,x|Pay,x", "rule separation Order Pay"
READINGS = "wsp_denials", "wsp_authorizations"


def book(rows, tab="Sheet1", merged="", **details):
    cells = [row.split(",") for row in rows.split("|")]
    return workbook({tab: sheet(*cells, merged=merged)}, **details)


class SenseTest(ShapeTest):
    def book_refused(self, content, *words, **options):
        before = self.dump()
        with self.assertRaises(sqlite3.Error) as caught:
            self.changes(content, **options)
        self.assertEqual(self.dump(), before)
        for word in words:
            self.assertIn(word, str(caught.exception))


class ProhibitionTest(SenseTest):
    def test_wherever_it_is_said(self):
        for words in (
            "Who must not do what",
            "FORBIDDEN",
            "X = not allowed",
            "x=no",
            "Verboten",
            "Tâches interdites",
            "Steps that people can’t do",
            "Annex A: prohibited steps",
            "blank = allowed",
            "An X means no access",
            "x = conflict",
        ):
            for content in (
                f"{words}|{MATRIX}",
                f"# {words}|{MATRIX}",
                f"{MATRIX}||{words}",
                MATRIX.replace("Name", f"Name ({words})"),
            ):
                self.refused(content, *READINGS, **REPLACE)
            self.book_refused(book(MATRIX, words), "the tab's name", *READINGS, **REPLACE)
        for content in (
            f"Key,X,not allowed|{MATRIX}",
            f"{MATRIX}|X,not allowed",
            f"{MATRIX}|# crosses are prohibitions",
            f"{MATRIX}|Legend:,x = must not",
            "Name,Order,Note|Zoë,x,x = forbidden",
            "Must not,Zoë|Order,x",
        ):
            self.refused(content, *READINGS, rows="users", **REPLACE)

    def test_the_option_settles_it(self):
        content = "Must not|Name,Pay|Zoë,x|x=forbidden"
        self.gives(content, "denied Zoë Pay", table="wsp_denials")
        self.gives(f"Not final and not signed|{MATRIX}", GRANT, table="authorizations", **REPLACE)

    def test_roles_and_lists(self):
        for content, table in [
            ("Role,Order|Buyer,x", "wsp_step_roles"),
            ("step,role|Pay,Buyer", "wsp_step_roles"),
            ("Name,Buyer,R&D|Zoë,x", "wsp_user_roles"),
            ("Employee,Role|Zoë,Buyer", "wsp_user_roles"),
            ("Name,Dept,Role|Zoë,IT,Buyer", "reword"),
        ]:
            self.refused(f"Forbidden|{content}", "'Forbidden'", table, **REPLACE)

    def test_marks_of_both_sorts_fit_no_table(self):
        for content in (
            '"✓ = may, x = must not"|Name,Order,Pay|Zoë,✓,x|Ivo,,',
            ",May,Must not|Name,Order,Pay|Zoë,x,x",
        ):
            for options in {}, {"table": "wsp_denials"}, {"table": "wsp_authorizations"}:
                self.refused(content, "some marks may allow", **options)

    def test_words_that_forbid_nothing(self):
        for content in (
            f"x = allowed; blank = not allowed|{MATRIX}",
            f"Empty cell: must not|{MATRIX}",
            f"Bank notes - do not edit|{MATRIX}",
            f"Segregation of duties|{MATRIX}|# removed: Bo",
            "✗ = forbidden|Name,Order,Pay|Zoë,✓,✓|Nguyễn,✗,✓",
            "Name,Order,Pay|Zoë,Y,Y|Nguyễn,N,Y|N = not allowed",
            "Name,Order,Pay|Zoë,R,R|Nguyễn,I,R|I = does not act",
            "Name,Order,Pay,Note|Zoë,x,x,not on Fridays|Nguyễn,,x",
        ):
            self.start()
            self.gives(content, GRANT, **REPLACE)


class CombinationTest(SenseTest):
    def test_a_grid_of_what_goes_together(self):
        for words in (
            "X = may be combined",
            "SoD matrix: compatible duties",
            "Conflict matrix (x = no conflict)",
            "Duties that can be held together",
            "blank = conflict",
            "Kombinierbar",
        ):
            for content in f"{words}|{GRID}", f"SoD|{GRID}|{words}", words + GRID:
                self.refused(content, "go together", "wsp_constraints")
            self.book_refused(book(GRID, words), "go together")
        for mark in "✓", "yes", "ok":
            self.refused("SoD|" + GRID.replace("x", mark), "go together")
        self.gives(f"Compatible|{GRID}", CONFLICT, table="wsp_constraints")

    def test_a_grid_of_conflicts(self):
        for content in (
            f"Incompatible duties|{GRID}",
            f"Not allowed together|{GRID}",
            f"Compatibility|{GRID}|x = conflict",
            f"x = must not be combined; blank = allowed|{GRID}",
            "Duty A,Duty B,Risk|Order,Pay,Can steal",
            f"SoD matrix of May 2027|{GRID}",
            "Y = conflict|" + GRID.replace("x", "Y"),
        ):
            self.start()
            self.gives(content, CONFLICT)

    def test_a_list_with_a_verdict(self):
        rows = "Duty A,Duty B,{}|Order,Pay,{}|Order,Réception,{}".format
        for cells in [
            ("Allowed", "no", "yes"),
            ("May be combined?", "N", "Y"),
            ("Compatible", "0", "1"),
            ("Erlaubt", "✗", "✓"),
            ("Not allowed", "yes", "no"),
            ("Conflict", "High", "no"),
        ]:
            self.start()
            self.gives(rows(*cells), CONFLICT)
        for cells, words in [
            (("Allowed", "no", ""), "cell C3"),
            (("Allowed", "no", "with approval"), "cell C3"),
            (("Allowed", "x", "no"), "cell C2"),
            (("Flag", "yes", "no"), "go together"),
            (("Same person", "no", "yes"), "go together"),
            (("Verdict", "conflict", "allowed"), "cell C3"),
        ]:
            self.refused(rows(*cells), words, **REPLACE)
        self.book_refused(book("Duty A,Duty B|Order,Pay", "Allowed pairs"), "go together")


class LeaverTest(SenseTest):
    def test_a_column_that_ends_a_row(self):
        for heading, stays, goes in [
            ("Revoked on", "", "2026-03-01"),
            ("Revoked by", "-", "Al"),
            ("Revoked", "no", "yes"),
            ("Review result", "keep", "revoke"),
            ("Recertification", "keep", "drop"),
            ("Left company", "", "x"),
            ("Decision", "Retain", "open"),
            ("Austritt", "", "31.03.2026"),
            ("Last working day", "", "2026-03-01"),
            ("Keep?", "yes", "no"),
            ("Q3", "fine", "Left in March"),
        ]:
            for first, cell in ("Order", "x"), ("Role", "Buyer"):
                self.start()
                content = f"Name,{first},{heading}|Zoë,{cell},{stays}"
                self.refused(f"{content}|Ivo,{cell},{goes}", "cell C3", "first delete", **REPLACE)
                self.changes(lines(content), **REPLACE)

    def test_a_result_among_marks(self):
        self.refused("Name,Role,Review result|Zoë,Buyer,OK|Ivo,Buyer,revoke", "C3", "not count")

    def test_a_tab_a_title_or_a_section(self):
        staff = "Name,Dept,Role|Ivo,IT,Buyer"
        for words in "Former staff", "Leavers 2026", "Revoked rights", "Ehemalige":
            for content in staff, MATRIX, "user,role|Ivo,Buyer":
                self.book_refused(book(content, words), words, "have left", **REPLACE)
                self.refused(f"{words}|{content}", words, "have left", **REPLACE)
            self.refused(f"{staff}||{words}|Al,IT,Buyer", words)
            self.book_refused(book(staff, words), words, table="user_roles", columns={})
        self.assertEqual(
            self.changes(book("Name,Pay|Zoë,x", "Revoked"), table="denials"), {"denied Zoë Pay"}
        )

    def test_advice_starts_with_the_rows_that_do_not_count(self):
        for content in (
            "User,Task,Status|Zoë,Pay,Active|Ivo,Pay,Expired",
            "User,Task,Access|Zoë,Pay,Granted|Ivo,Pay,Denied",
            "User,Task,Allowed|Zoë,Pay,yes|Ivo,Pay,no",
            "User,Task,Effect|Zoë,Pay,+1|Ivo,Pay,minus",
            "User,Task,Valid from,Valid to|Ivo,Pay,2020-01-01,2021-01-01",
            "Role,Task,State|Buyer,Pay,off",
        ):
            self.refused(content, "first delete")
            self.refused(content, "first delete", table="wsp_authorizations")

    def test_steps_may_have_such_names(self):
        self.start({"steps": ["Revoked", "Remove"]})
        self.gives("Name,Revoked,Remove|Zoë,x,x", "may Zoë Revoked; may Zoë Remove")


class CurrencyTest(SenseTest):
    def limits(self, *formats, cells=()):
        numbers = [f'<c s="{i + 1}"><v>5000</v></c>' for i in range(len(formats))]
        rows = "".join(f"|p{i},{cell}" for i, cell in enumerate([*numbers, *cells]))
        return book("Name,Limit" + rows, formats=formats)

    def test_in_the_formats_of_a_workbook(self):
        euro = r"#,##0.00\ [$€-407]"
        for other in '"$"#,##0', "[$£-809]#,##0", '#,##0 "CHF"', 5, "[$RON] #,##0", "_($* #,##0_)":
            self.book_refused(self.limits(euro, other), "cell B3", **ADD)
        self.book_refused(self.limits(euro, cells=["$70"]), "another currency", **ADD)
        same = self.limits(euro, '#,##0 "€"', "[$EUR] 0", 3)
        self.assertEqual(self.changes(same, **ADD), {f"fact p{i} 5000" for i in range(4)})

    def test_in_a_column_or_the_heading(self):
        for content in (
            "Name,Limit,Currency|Zoë,5,EUR|Ivo,5,RON",
            "Name,Unit,Limit|Zoë,€,5|Ivo,USD,5",
            "Name,Limit (EUR)|Zoë,5|Ivo,$5",
            "Name,Limit,Currency,Order|Zoë,5,EUR,x|Ivo,5,USD,x",
        ):
            self.refused(content, "3: ", "another currency", **ADD)
        self.db.execute("ALTER TABLE wsp_users ADD 'Limit'")
        self.gives("Name,Limit,Currency|Zoë,5,EUR|Ivo,6,€|Al,,USD", "fact Zoë 5; fact Ivo 6")


class StackedHeaderTest(SenseTest):
    def test_groups_of_steps_are_passed_over(self):
        for top, merged in [
            ("Name,Buying,|,Order,Pay", "A1:A2 B1:C1"),
            ("Name,Buying,|,Order,Pay", "B1:C1"),
            (",Buying,|,Order,Pay", "A1:A2 B1:C1"),
            ("Name,Buying,Paying|,Order,Pay", "A1:A2"),
            ("Name,All,|,Buying,Paying|,Order,Pay", "A1:A3 B1:C1"),
        ]:
            self.start()
            content = book(f"{top}|Zoë,x,x|Nguyễn,,x", merged=merged)
            self.assertEqual(self.changes(content, **REPLACE), {GRANT}, top)

    def test_other_groups_get_advice(self):
        content = book("Name,Manager,|,Name,Email|Zoë,Ivo,i@x", merged="A1:A2 B1:C1")
        self.book_refused(content, "cell B1: the header takes up rows 1 and 2; unmerge")
        content = book("Name,Must not,|,Order,Pay|Zoë,x,x", merged="A1:A2 B1:C1")
        self.book_refused(content, *READINGS)
