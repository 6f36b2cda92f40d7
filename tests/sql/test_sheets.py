"""Sheets as people save them, and the short form."""
import json
import unittest

from support import ROOT, DatabaseTest, insert

SHARED = ROOT.parent / "shared" / "sheets"
MATRIX = "Name,Submit,Approve,Pay\nInés Müller,x,X,\nJoão,yes,no,0\nKim,1,false,TRUE\n"
RIGHTS = "Approve:Inés Müller Pay:Kim Submit:Inés Müller Submit:João Submit:Kim"
RULES = """Rule,Kind,Bound,Step 1,Step 2,Step 3
own,Different,,Submit,Approve
small,at most,2,Submit,Approve,Pay
"""


class ImportTest(DatabaseTest):
    def store(self, content, **options):
        self.rows("SELECT wsp_import('w', ?, ?)", content, options)

    def refused(self, words, content, **options):
        before = self.dump()
        self.fails(words, "SELECT wsp_import('w', ?, ?)", content, options)
        self.assertEqual(self.dump(), before)

    def pairs(self, table="wsp_authorizations", cells="step || ':' || user"):
        return " ".join(text for (text,) in self.rows(f"SELECT {cells} FROM {table} ORDER BY 1"))

    def scopes(self):
        return self.pairs("wsp_constraint_steps", "name || position || ':' || step")


class MatrixTest(ImportTest):
    def test_files_as_people_save_them(self):
        quoted = "\n".join(
            ",".join(f' "{c}"' for c in line.split(",")) for line in MATRIX.split("\n")
        )
        texts = [
            *(MATRIX.replace(",", mark) for mark in (",", ";", "\t", " , ", "\u00a0;")),
            *(MATRIX.replace("\n", end) for end in ("\r\n", "\r", ",,\n", "\n\n,,,\n", "\t\n")),
            *(
                title + MATRIX
                for title in ("Rights – 2027,,,\n,,,\n", "Rights, 2027\n", "# draft, x\n", "User\n")
            ),
            "sep=|\r\n" + MATRIX.replace(",", "|"),
            "Title\n" + "".join(f",{line}\n" for line in MATRIX.split("\n")),
            MATRIX.replace("Name", ""),
            MATRIX.replace("Inés Müller", '"Inés\r\n Müller"'),
            MATRIX + "Kim,x,,x",
            MATRIX + "# left: Bo, Cy\n#Bo\nTotal,3,1,1",
            quoted,
            f"```csv\n{MATRIX}```\n",
            "Submit,Name,Approve,Pay,Remarks\nx,Inés\u00a0Müller,x,,new\nx,João\nx,Kim,,x",
        ]
        encodings = ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")
        for content in texts + [MATRIX.encode(name) for name in encodings]:
            self.db = self.open()
            self.store(content)
            self.assertEqual(self.pairs(), RIGHTS, content)
            self.assertEqual(self.pairs("wsp_steps", "position || step"), "1Submit 2Approve 3Pay")

    def test_quotes_commas_and_numbers_in_names(self):
        self.store(
            'Wer;1;2, or ""3""\nMüller, Inés;x\n"O""Neil; Jr";;x\n7;x\n007;x'.replace('""3""', "3")
        )
        rights = self.rows("SELECT step, user FROM wsp_authorizations")
        self.assertCountEqual(
            rights, [(1, "Müller, Inés"), ("2, or 3", 'O"Neil; Jr'), (1, 7), (1, "007")]
        )

    def test_faults_name_the_cell(self):
        for content, words in [
            (
                "Title\n\n" + MATRIX.replace("no", "peut-être"),
                "cell C5: 'peut-être', under 'Approve'",
            ),
            (MATRIX.replace("x,X,", "x,X,,x"), "cell E2: 'x' is in a column with no step"),
            (MATRIX.replace("João", ""), "cell A3: the row has no name"),
            (MATRIX.replace("Pay", "submit"), "cell D1: step 'submit' has two columns"),
            (MATRIX + "Kim,x,x,x", "cell C5: row 4 has the same name"),
            (MATRIX + "KIM ,x", "cell A5: user 'KIM' differs from user 'Kim' only by case"),
            (MATRIX + '"Lee,x', "cell A5: its quote is never closed"),
            (MATRIX + "#Bo,x", "cell A5: '#Bo' starts like a comment"),
            (MATRIX + "\n" + RULES, "cell A6: a second table starts here"),
            ("user,role\nann,clerk\n\nstep,role\na,clerk", "cell A4: a second table"),
            (MATRIX.partition("\n")[2], "a sheet with a header and rows"),
            ("rights.csv", "readfile"),
            (b"PK\3\4\0\0", "save the sheet as CSV"),
        ]:
            self.refused(words, content)

    def test_western_names_need_no_option(self):
        names = "François Søren Núñez Åsa Hélène Inês Gonçalves Conceição"
        names += " Größe Anaïs Niccolò O’Neil ÉMILE"
        self.store("\n".join(["Name;a", *(f"{name};x" for name in names.split())]).encode("cp1252"))
        self.assertEqual(self.pairs("wsp_users", "user"), " ".join(sorted(names.split())))

    def test_other_code_pages_are_never_garbled(self):
        for encoding, names in {
            "windows-1250": "Dvořák Łukasz Kučera Petrović Mădălina Győző "
            "Wiśniewski Dębski Němec Šimek",
            "windows-1251": "Иван Ян",
            "windows-1253": "Νίκος",
            "windows-1254": "Yılmaz Ayşe Doğan",
            "windows-1257": "Bērziņš",
            "macintosh": "Inés Müller Núñez",
            "cp850": "Inés Jörg",
            "shift_jis": "田中",
            "gbk": "王伟",
        }.items():
            for name in names.split():
                content = f"Name;a\r\n{name};x".encode(encoding)
                self.db = self.open()
                self.refused(["line 2", '"encoding"'], content)
                self.store(content, encoding=encoding)
                self.assertEqual(self.pairs(), f"a:{name}")
        self.refused("does not know the encoding 'klingon'", MATRIX, encoding="klingon")
        self.refused("not text in the encoding", MATRIX.encode("cp1252"), encoding="utf-8")
        self.store("Name;a\nÞór;x".encode("cp1252"), encoding="windows-1252", replace=True)
        self.assertEqual(self.pairs(), "a:Þór")

    def test_a_named_encoding_wins_over_chance_utf8(self):
        for encoding, name in [
            ("gbk", "通知"),
            ("windows-1251", "Рё"),
            ("windows-1252", "Ã©"),
            ("iso-2022-jp", "田中"),
        ]:
            text = f"Name;a\n{name};x"
            self.assertNotEqual(text.encode(encoding).decode(), text)
            # A string is decoded already, and a byte-order mark is surer than a name.
            for content in text.encode(encoding), text, *map(text.encode, ("utf-8-sig", "utf-16")):
                self.db = self.open()
                self.store(content, encoding=encoding)
                self.assertEqual(self.pairs(), f"a:{name}", content)

    def test_utf8_that_cannot_be_what_is_named(self):
        self.store("Name;a\nInés;x".encode(), encoding="ascii")
        self.assertEqual(self.pairs(), "a:Inés")

    def test_wide_text_that_starts_outside_ascii(self):
        for encoding in ("utf-16le", "utf-16be", "utf-32le", "utf-32"):
            self.db = self.open()
            self.store("姓名;a\n王伟;x".encode(encoding), encoding=encoding)
            self.assertEqual(self.pairs(), "a:王伟", encoding)

    def test_errors_show_text_as_it_is(self):
        self.refused("found 'Größe'", "#Steps: Größe")

    def test_each_sheet_is_a_part(self):
        self.store(RULES)
        self.store(MATRIX)
        self.store("Clerk?,Pay\nclerk,x", rows="roles")
        self.refused(["has rights already", "replace"], MATRIX)
        self.refused("has roles already", "Role,Pay\nboss,x")
        self.refused("has rules already", RULES)
        self.refused("cell B1: workflow 'w' has no step", "Name,Sumbit\nKim,x", replace=True)
        self.store("Name,PAY,approve,submit,File\nLee,x,,,x", replace=True)
        self.assertEqual(self.pairs(), "File:Lee Pay:Lee")
        self.assertEqual(self.pairs("wsp_step_roles", "step || ':' || role"), "Pay:clerk")
        self.assertEqual(self.value("SELECT count(*) FROM wsp_constraints"), 2)

    def test_steps_may_be_named_by_label(self):
        self.define({"t1": "", "t2": "", "t3": ""})
        labels = [("t1", "Check it"), ("t2", "Pay"), ("t3", "Pay")]
        insert(self.db, "wsp_labels", [("step", *label, "w") for label in labels])
        self.refused(
            "several steps are called 'Pay'; write an id instead, such as 't2' or 't3'",
            "N,Pay\nKim,x",
        )
        self.store('Name,"check\n IT",t3\nKim,x,x')
        self.assertEqual(self.pairs(), "t1:Kim t3:Kim")

    def test_an_applications_view_decides_who_is_listed(self):
        self.db.executescript("DROP TABLE wsp_users; CREATE VIEW wsp_users AS SELECT 7 AS user")
        self.refused("cell A3: the view wsp_users has no user '8'", "Name,a\n7,x\n8,x")

    @unittest.skipUnless(SHARED.is_dir(), "../shared/sheets is absent")
    def test_an_analysts_files(self):
        for path in SHARED.glob("rights*"):
            self.db = self.open()
            self.store(path.read_bytes())
            self.store((SHARED / "rules.csv").read_bytes())
            plan = self.pairs("wsp_plans('w')", "plan || step || ':' || user")
            self.assertEqual(plan, "1Approve:Inés Müller 1Check:Lee 1Release:Kim 1Submit:Kim")


class RulesTest(ImportTest):
    def setUp(self):
        super().setUp()
        self.store(MATRIX)

    def test_ways_to_write_the_list(self):
        for content in (
            RULES,
            "Our rules\n"
            + RULES.upper().replace("OWN", "own").replace("SMALL", "small")
            + RULES.split("\n")[1].upper().replace("OWN", "own"),
            'Type;Name;Note;Steps;Limit\nsod;own;why;"Submit; Approve"\n'
            "At-Most;small;;Submit, Approve, Pay;2",
            "Step 3,Step 2,Rule,Step 1,Kind,Bound\n,Approve,own,Submit,sod\n"
            "Pay,Approve,small,Submit,at most,2",
            "rule,kind,bound,steps\nown,!=,,Submit,Approve\nsmall,at_most,2.0,Submit,Approve,Pay",
        ):
            self.store(content, replace=True)
            self.assertEqual(
                self.scopes(), "own1:Submit own2:Approve small1:Submit small2:Approve small3:Pay"
            )
            rules = self.rows("SELECT name, kind, bound FROM wsp_constraints ORDER BY 1")
            self.assertEqual(rules, [("own", "separation", None), ("small", "at_most", 2)])

    def test_faults(self):
        for content, words in [
            (RULES.replace("Different", "Verschieden"), "cell B2: 'Verschieden' is no kind"),
            (RULES.replace("Pay", "Pya"), "cell F3: workflow 'w' has no step"),
            (RULES.replace("Pay", "submit"), "cell F3: the rule names step 'submit' twice"),
            (RULES.replace("small", "own"), "cell A3: row 2 has a rule called 'own' too"),
            (
                RULES.replace("Bound", "Active"),
                "cell C1: a list of rules cannot have a column 'Active'",
            ),
            (RULES.replace(",2,", ",,"), "at_most needs a bound"),
            (RULES.replace("Submit,Approve\n", "Submit\n"), "constraint 'own'"),
        ]:
            self.refused(words, content)

    def test_a_name_may_start_like_a_comment(self):
        self.store('Rule,Kind,Steps\n# 1,sod,Submit,Pay\n"# of eyes",sod,Approve,Pay')
        self.assertEqual(self.pairs("wsp_constraints", "name"), "# 1 # of eyes")

    def test_a_relation_may_come_later(self):
        self.store("Kind,Relation,Step A,Step B\nrelated,manages,Approve,Submit")
        self.store("Relation;User;Other\nmanages;Inés Müller;João")
        self.assertEqual(
            self.value("SELECT user FROM wsp_solve('w') WHERE step = 'Submit'"), "João"
        )


class TableSheetTest(ImportTest):
    def test_each_table_of_an_export_comes_back_as_a_sheet(self):
        self.db.executescript((ROOT / "examples/purchase.sql").read_text())
        self.db.executescript((ROOT / "tests/everything.sql").read_text())
        document = self.value("SELECT wsp_export('purchase', 'json')")
        source, self.db = self.db, self.open()
        for name, rows in json.loads(document).items():
            if not isinstance(rows, list) or not rows:
                continue
            columns = [row[1] for row in source.execute(f"PRAGMA table_info(wsp_{name})")]
            lines = [
                {
                    **row,
                    "workflow": "purchase"
                    if row.get("workflow") or columns[0] == "workflow"
                    else "",
                }
                for row in rows
            ]
            cells = [
                columns,
                *([str(line.get(column, "")) for column in columns] for line in lines),
            ]
            sheet = "\n".join("\t".join(row) for row in cells)
            self.rows("SELECT wsp_import('purchase', ?, ?)", sheet, {"table": name})
        self.assertEqual(self.value("SELECT wsp_export('purchase', 'json')"), document)

    def test_rights_and_denials_must_be_told_apart(self):
        self.store("Step\na")
        sheet = "workflow,step,user\nw,a,ann"
        self.refused('{"table":"wsp_authorizations"} or {"table":"wsp_denials"}', sheet)
        self.store(sheet, table="wsp_denials")
        self.store("Step,User,Cost\nA,bob,2.5")
        self.assertEqual((self.pairs("wsp_denials"), self.pairs()), ("a:ann", "a:bob"))
        self.refused("needs a header with only these", "step,user,allowed\na,cy,0", table="denials")
        self.refused("cell A2: the row is for workflow 'v'", "workflow,step,role\nv,a,clerk")
        self.refused("'cost' must be a number", 'step,user,cost\na,bob,"2,5"', replace=True)

    def test_people_are_listed_with_their_roles(self):
        self.store("Role,a\nclerk,x")
        self.store("Name;Role\nann;clerk")
        self.assertEqual(self.rows("SELECT * FROM wsp_solve('w')"), [("a", "ann")])

    def test_absences_with_their_dates(self):
        self.store("Name,a\nann,x\nbob,")
        self.store("Leave\nUser;Starts;Ends;Reason\nann;2027/01/30;31 Jan 2027;ski\nbob;;")
        free = "SELECT wsp_satisfiable('w', json_object('at', ?))"
        self.assertEqual(
            [self.value(free, at) for at in ("2027-01-31T23:00", "2027-02-01")], [0, 1]
        )
        for date in ("03/04/2027", "46418", "20270304"):
            self.refused(f"cell B2: '{date}' is ambiguous", f"user,starts,ends\ncy,{date},")
        self.refused("cell A2: 'user' is empty", "user,starts,ends\n,2027-01-01,")
        self.refused(["other rows for user 'ann'", "replace"], "user,starts,ends\nann,2028-01-01,")
        self.store("user,starts,ends\nann,2028-01-01,", replace=True)
        self.assertEqual(
            self.pairs("wsp_absences", "user || ifnull(starts, '')"), "ann2028-01-01 bob"
        )

    def test_a_history_is_never_overwritten(self):
        self.store("Name,a\nann,x")
        self.store("case_id,sequence,step,user\n1,31 Jan 2027 9:00,a,ann")
        self.refused("never overwrites", "case_id,sequence,step,user\n1,5,a,bob", replace=True)
        self.assertEqual(self.value("SELECT status FROM wsp_audit('w')"), "complete")


SHORT = {
    "steps": ["submit", "approve", "check", "pay"],
    "flow": [["submit", "approve", "check", "pay"]],
    "may": {"submit": ["jon"], "approve": ["ines", "kim"]},
    "roles": {"check": ["accountant"], "pay": ["controller"]},
    "rules": {
        "four eyes": {"separation": ["check", "pay"]},
        "own manager": {"related": ["approve", "submit"], "argument": "manages"},
    },
}


class ShortFormTest(ImportTest):
    def test_the_whole_form(self):
        self.store(SHORT)
        insert(self.db, "wsp_relations", [("manages", "kim", "jon")])
        insert(
            self.db,
            "wsp_user_roles",
            [("kim", "accountant"), ("kim", "controller"), ("ines", "accountant")],
        )
        plan = [("submit", "jon"), ("approve", "kim"), ("check", "ines"), ("pay", "kim")]
        self.assertEqual(self.rows("SELECT * FROM wsp_solve('w')"), plan)
        self.assertIn("not ready", self.value("SELECT wsp_why_not('w', 1, 'approve', 'kim')"))
        self.refused("exists already", SHORT)
        self.store({"steps": [1]}, replace=True)
        self.assertEqual(
            self.rows("SELECT step FROM wsp_steps UNION SELECT name FROM wsp_constraints"), [(1,)]
        )

    def test_nodes_loops_and_every_column_of_a_rule(self):
        rules = {
            "few": {"At most": ["a", "b"], "bound": 1, "weight": 2.5},
            "shape": {"kind": "patterns", "steps": ["b", "a"], "argument": [[1, 2]]},
        }
        content = {
            "Steps": ["a", " b "],
            "nodes": {"ok?": "exclusive"},
            "may": {"a": 7, "B": [7, "7", "Zoë"]},
        }
        content |= {"flow": [["a", "ok?", "b"], ["ok?", "a"], ["ok?", None]], "rules": rules}
        self.store(json.dumps(content, ensure_ascii=False).encode("cp1252"))
        self.assertEqual(self.rows("SELECT * FROM wsp_solve('w')"), [("a", 7), ("b", "Zoë")])
        self.assertEqual(self.value("SELECT max(route) FROM wsp_routes('w')"), 2)
        self.assertEqual(
            self.rows("SELECT bound, weight FROM wsp_constraints WHERE name = 'few'"), [(1, 2.5)]
        )

    def test_a_loop_does_not_take_the_start_away(self):
        looped = [["a", "v", "c"], ["v", "a"]]
        for chains, first in [([], "a"), ([["b", "c"]], "a b"), ([["b", "a"]], "b")]:
            steps = sorted({name for chain in looped + chains for name in chain} - {"v"})
            content = {"steps": steps, "nodes": {"v": "exclusive"}, "flow": looped + chains}
            self.store({**content, "may": dict.fromkeys(steps, "ann")}, replace=True)
            self.assertEqual(
                self.pairs("wsp_steps WHERE wsp_can_assign('w', 1, step, 'ann')", "step"), first
            )

    def test_faults(self):
        for change, words in [
            ({"steps": []}, 'needs "steps"'),
            ({"steps": ["pay", "pay"]}, "has 'pay' twice"),
            ({"steps": [["pay"]]}, "must hold only names"),
            ({"rule": {}}, 'unknown key "rule"'),
            ({"may": ["jon"]}, '"may" must be an object'),
            ({"may": {"sumbit": ["jon"]}}, "\"may\" names 'sumbit'"),
            ({"may": {"pay": ["Kim", "kim"]}}, "only by case"),
            ({"flow": [["submit", "x"]]}, "\"flow\" names 'x'"),
            ({"flow": [["submit", "pay", "submit"]]}, "can never end"),
            ({"nodes": {"n": "xor"}}, "unknown kind 'xor'"),
            ({"rules": {"r": {"seperation": ["check", "pay"]}}}, 'unknown key "seperation"'),
            ({"rules": {"r": {"sod": ["check", "pay"], "bod": ["check", "pay"]}}}, "one kind"),
            ({"rules": {"r": {"bound": 2}}}, "needs a kind with its steps"),
            ({"rules": {"r": {"at_most": ["check", "pay"]}}}, "needs a bound"),
        ]:
            self.refused(words, {**SHORT, **change})
        self.refused("starts with a comment", '// mine\n{"steps": ["a"]}')
        self.refused("a comma too many", '{"steps": [“a”,]}')
