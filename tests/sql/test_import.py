"""wsp_init, wsp_import, wsp_generate and the text and JSON exports."""
import csv
import hashlib
import json
import multiprocessing
import os
import pathlib
import signal
import tempfile
import unittest

from support import INSTANCES, QUICK, ROOT, DatabaseTest, connect, run_file, shell

LIST = """#Steps: 4
#Users: 5
#Constraints: 7
Authorisations u1 s1 s2
Authorisations u2
Separation-of-duty s1 s2
Binding-of-duty s3 s4
At-most-k 2 s1 s2 s3
At-least-k 2 s2 s3 s4
One-team s1 s3 (u1 u3) (u2 u4 u5)
"""
TIDY_LIST = LIST.replace("s: 7", "s: 10").replace(
    "Separation",
    "".join(f"Authorisations u{user} s1 s2 s3 s4\n" for user in (3, 4, 5)) + "Separation",
)
MATRIX = """#Steps: 3
#Users: 3
#Constraints: 6
Authorizations:
user 1: 1 0 1
user 2: 1 1 0
user 3: 1 1 1
Constraints:
sod scope 1 2
sod scope 1 2
at most 2 scope 1 2 3
bod scope 1 3
wang-li scope 1 2 user groups (1 2 3) (3)
assignment-dependent scope 1 2 users 1 2 and 3
"""
IMPORT = "SELECT wsp_import('w', ?)"
REPLACE = "SELECT wsp_import('w', ?, '{\"replace\":true}')"


class InitTest(DatabaseTest):
    def test_the_function_and_the_file_agree_and_leave_views_alone(self):
        start = "CREATE VIEW wsp_assignments AS SELECT 1; CREATE TABLE wsp_users(user, mine);\n"
        by_function = shell(
            start + ".output /dev/null\nSELECT wsp_init(); SELECT wsp_init();\n.output\n.schema"
        )
        by_file = shell(start + ".read sql/schema.sql\n.read sql/schema.sql\n.schema")
        self.assertEqual((by_function.stderr, by_file.stderr), ("", ""))
        index = 'CREATE INDEX "wsp_users_by_user" ON "wsp_users"("user");\n'
        self.assertEqual(by_function.stdout, by_file.stdout + index)
        self.assertEqual(by_file.stdout.count("CREATE"), 25)

    def test_an_attached_table_is_not_hidden(self):
        self.db.executescript(
            "DROP TABLE wsp_users; ATTACH '' AS hr; CREATE TABLE hr.wsp_users(user)"
        )
        self.assertEqual(self.value("SELECT wsp_init()"), 0)

    def test_every_keyed_read_uses_an_index(self):
        run_file(self.db, "examples/purchase.sql")
        run_file(self.db, "tests/everything.sql")
        statements = []
        self.db.set_trace_callback(statements.append)
        for read in ("all", "on_demand"):
            self.value("SELECT wsp_can_assign('purchase', 1, 'pay', 'eve', ?)", {"read": read})
        self.db.set_trace_callback(None)
        keyed = {
            sql.removeprefix("-- ")
            for sql in statements
            if "wsp_internal_row" in sql and "WHERE" in sql
        }
        self.assertGreater(len(keyed), 10)
        for sql in keyed:
            plan = self.rows(
                f"EXPLAIN QUERY PLAN {sql}", *[None] * max(n * (f"?{n}" in sql) for n in range(9))
            )
            self.assertRegex(plan[0][3], "^SEARCH", sql)


class TextTest(DatabaseTest):
    def test_the_list_format_round_trips(self):
        self.assertEqual(self.value(IMPORT, LIST), "w")
        self.assertEqual(self.value("SELECT wsp_export('w', 'text')"), TIDY_LIST)

    def test_files_as_people_save_them(self):
        texts = [
            LIST.replace("\n", "\r\n"),
            LIST.replace("\n", "\r"),
            LIST.replace(" ", "\t"),
            LIST.upper(),
            LIST.lower(),
            LIST.replace("isations", "izations"),
            LIST.replace("\n", "  \n\n "),
            LIST.rstrip(),
            LIST.replace(" ", "\N{NO-BREAK SPACE}"),
            LIST.replace(": ", ":"),
            LIST + "\x1a",
            "At most two of us, 🙂\n# exported on Monday\n\n" + LIST,
            LIST.replace("Bind", "# note\nBind"),
        ]
        blobs = [
            ("🙂\n" + LIST).encode("utf-16"),
            ("\ufeff" + LIST).encode("utf-16-be"),
            LIST.encode("utf-16-le"),
            LIST.encode("utf-16-be"),
            LIST.encode("utf-8-sig"),
            ("Prüfung\n" + LIST).encode("cp1252"),
        ]
        for content in texts + blobs:
            self.value(REPLACE, content)
            self.assertEqual(self.value("SELECT wsp_export('w', 'text')"), TIDY_LIST, content)

    def test_the_matrix_format(self):
        self.value(IMPORT, MATRIX)
        self.assertCountEqual(
            self.rows("SELECT group_concat(user) FROM wsp_plans('w') GROUP BY plan"),
            [("u1,u3,u1",), ("u3,u2,u3",)],
        )
        self.fails(["cannot express", "'c6'", "unrelated"], "SELECT wsp_export('w', 'text')")
        self.value(REPLACE, MATRIX.replace("users 1 2 and 3", "users 1 and 1 2 3"))
        self.assertEqual(self.value("SELECT max(plan) FROM wsp_plans('w')"), 3)

    def test_an_error_gives_the_line_and_stores_nothing(self):
        before = self.dump()
        for content, words in (
            (LIST[: LIST.index("One-team")], ["line 9", "ends after 6 of the 7 lines"]),
            (LIST[:-3], ["line 10", "expected a user"]),
            (LIST + "Separation-of-duty s1 s3\n", ["line 11", "goes on past"]),
            (LIST.replace("s3 s4\nAt-most", "s3 s5\nAt-most"), ["line 7", "s5 is out of range"]),
            (LIST.replace("u2\n", "u6\n"), ["line 5", "u6"]),
            (LIST.replace("At-most-k 2", "At-most-k"), ["line 8", "expected a bound"]),
            (LIST.replace("Binding", "Bïnding"), ["line 7", "expected a constraint"]),
            (LIST.replace("s1 s2\nBind", "s1 s1\nBind"), ["line 6", "twice"]),
            (LIST.replace("s1 s2\nBind", "s1 s2 x\nBind"), ["line 6", "'x'"]),
            (LIST.replace("#Users: 5\n", ""), ["line 2", "'#Users:'"]),
            ("Separation-of-duty s1 s3\n" + LIST, ["line 1", "before the '#Steps:' line"]),
            (MATRIX.replace("1 1 0", "1 1"), ["line 6", "a 0 or 1 for each step"]),
            (MATRIX.replace("user 2", "user 1"), ["line 6", "second row"]),
            (MATRIX[: MATRIX.index("user 3")], ["line 6", "ends after 2 of its 3 users"]),
            (MATRIX.replace("1 2 users", "1 2 3 users"), ["line 14", "takes 2 steps"]),
            ("#Steps: 5\n#Users: 2000000000\n#Constraints: 0", ["line 2", "10000000"]),
            ("#Steps: 99999999999999999999\n#Users: 1\n#Constraints: 0", ["line 1", "100000"]),
            ("#Steps: 50\n#Users: 9000000\n#Constraints: 0", ["more rights than the limit"]),
            ("0.txt", ["readfile"]),
            (LIST.encode("utf-16")[:-1], ["half a character"]),
            (LIST.encode() + b"\0", ["NUL"]),
        ):
            with self.subTest(content):
                self.fails(words, IMPORT, content)
                self.assertEqual(self.dump(), before)

    def test_replacing_needs_the_option_and_leaves_nothing_behind(self):
        self.value(IMPORT, LIST)
        self.value("SELECT wsp_import('copy', wsp_export('w', 'json'))")
        self.fails(["exists already", "replace"], IMPORT, LIST)
        self.value(REPLACE, LIST.replace("(u1 u3) ", ""))
        self.assertEqual(self.value("SELECT wsp_export('copy', 'text')"), TIDY_LIST)
        self.assertEqual(
            self.value("SELECT wsp_export('w', 'text')"), TIDY_LIST.replace("(u1 u3) ", "")
        )
        self.value("SELECT wsp_generate('copy', '{\"replace\":true}')")
        self.value(REPLACE, "#Steps: 1\n#Users: 1\n#Constraints: 0")
        self.assertEqual(self.rows("SELECT * FROM wsp_groups"), [])

    def test_tables_that_cannot_hold_it(self):
        self.db.executescript(
            "DROP TABLE wsp_constraints;"
            " CREATE TABLE wsp_constraints(workflow, name, kind, grouping)"
        )
        self.fails("wsp_constraints has no column 'bound'", IMPORT, LIST)
        self.assertEqual(self.rows("SELECT * FROM wsp_steps"), [])


class AllOrNothingTest(DatabaseTest):
    BIG = "SELECT wsp_generate('big', '{\"steps\":20,\"users\":200000}')"

    def test_within_the_callers_transaction(self):
        self.db.executescript("BEGIN; INSERT INTO wsp_users VALUES ('mine')")
        self.fails(
            "unknown step",
            IMPORT,
            {
                "format": "wspext",
                "version": 1,
                "steps": [{"step": 1}],
                "denials": [{"step": 2, "user": 3}],
            },
        )
        self.assertEqual(
            self.rows("SELECT user FROM wsp_users UNION ALL SELECT step FROM wsp_steps"),
            [("mine",)],
        )
        self.assertEqual(
            self.rows("SELECT wsp_import('w', ?), last_insert_rowid()", LIST), [("w", 1)]
        )
        self.db.execute("ROLLBACK")
        self.assertEqual(self.rows("SELECT * FROM wsp_steps"), [])

    def test_not_from_a_statement_that_writes(self):
        self.fails("plain SELECT", "INSERT INTO wsp_users SELECT wsp_import('w', ?)", LIST)

    def test_a_full_database(self):
        before = self.dump()
        self.db.execute("PRAGMA max_page_count = 100")
        self.fails("full", self.BIG)
        self.assertFalse(self.db.in_transaction)
        self.assertEqual(self.dump(), before)

    def test_a_locked_database(self):
        with tempfile.TemporaryDirectory() as folder:
            self.db, other = (connect(f"{folder}/x.db", timeout=0.01) for _ in range(2))
            for lock in ("BEGIN IMMEDIATE", "BEGIN; SELECT * FROM wsp_users"):
                other.executescript(lock)
                self.fails("locked", IMPORT, LIST)
                self.assertFalse(self.db.in_transaction)
                other.execute("ROLLBACK")
            self.assertEqual(self.value(IMPORT, LIST), "w")
            self.db.close()
            other.close()

    def test_a_process_killed_in_the_middle(self):
        with tempfile.TemporaryDirectory() as folder:
            path = pathlib.Path(folder, "x.db")
            writer = multiprocessing.get_context("fork").Process(
                target=die_while_writing, args=(path, self.BIG)
            )
            writer.start()
            writer.join()
            self.assertEqual(writer.exitcode, -signal.SIGKILL)
            self.assertGreater(path.stat().st_size, 1000000)
            self.assertEqual(
                shell("PRAGMA integrity_check; SELECT count(*) FROM sqlite_master;", path).stdout,
                "ok\n0\n",
            )


def die_while_writing(path, sql):
    def die_once_the_file_has_grown():
        if path.stat().st_size > 1000000:
            os.kill(os.getpid(), signal.SIGKILL)

    db = connect(path, init=False)
    db.set_progress_handler(die_once_the_file_has_grown, 10000)
    db.execute(sql)


class JsonTest(DatabaseTest):
    def setUp(self):
        super().setUp()
        run_file(self.db, "examples/purchase.sql")
        run_file(self.db, "tests/everything.sql")
        run_file(self.db, "tests/rework.sql")
        self.db.execute("UPDATE wsp_authorizations SET cost = 0.1 + 0.2 WHERE step = 'pay'")
        self.document = self.value("SELECT wsp_export('purchase', 'json')")

    def test_every_row_of_every_table_comes_back(self):
        other = connect(init=False)
        self.addCleanup(other.close)
        other.execute("SELECT wsp_import('purchase', ?)", [self.document.encode("utf-16")])
        run_file(self.db, "tests/branches.sql")
        other.execute(
            "SELECT wsp_import('trip', ?)", self.rows("SELECT wsp_export('trip', 'json')")[0]
        )
        run_file(self.db, "tests/terms.sql")
        other.execute(
            "SELECT wsp_import('grant', ?, '{\"add_columns\":true}')",
            self.rows("SELECT wsp_export('grant', 'json')")[0],
        )
        for (name,) in self.rows("SELECT name FROM sqlite_master WHERE type = 'table'"):
            rows = self.rows(f"SELECT * FROM {name}")
            self.assertTrue(rows)
            self.assertCountEqual(other.execute(f"SELECT * FROM {name}"), rows)

    def test_what_others_depend_on_is_not_overwritten(self):
        self.db.execute("UPDATE wsp_groups SET name = 'south' WHERE user = 'ann'")
        self.fails(["wsp_groups", "grouping 'site'", "json_remove"], IMPORT, self.document)
        self.value("SELECT wsp_import('w', json_remove(?, '$.groups'))", self.document)
        self.db.execute("DELETE FROM wsp_assignments WHERE step = 'order'")
        self.fails(
            ["wsp_assignments", "case_id '1'"],
            "SELECT wsp_import('w', json_remove(?, '$.groups'), '{\"replace\":1}')",
            self.document,
        )

    def test_an_export_keeps_to_the_memory_limit(self):
        self.value("SELECT wsp_generate('big', ?)", {"steps": 60, "users": 3000, "density": 0})
        self.fails("memory limit", "SELECT wsp_export('big', 'json', ?)", {"memory_mb": 1})

    def test_bad_documents(self):
        good = json.loads(self.document)
        for document, words in (
            (self.document[:-9], "not well formed"),
            ({"steps": []}, '"format":"wspext"'),
            ({**good, "version": 4}, "upgrade"),
            ({**good, "rules": []}, 'unknown key "rules"'),
            ({**good, "steps": {}}, "array of rows"),
            ({**good, "steps": ["a"]}, "must be an object"),
            ({**good, "denials": [{"step": "pay", "usr": "eve"}]}, "usr"),
        ):
            self.fails(words, IMPORT, document)
        self.fails("takes only limits", "SELECT wsp_export('purchase', 'json', '{\"case\":1}')")


class GenerateTest(DatabaseTest):
    def test_the_testbed(self):
        self.value(
            "SELECT wsp_generate('w', ?)", {"steps": 15, "density": 20, "at_most": 9, "at_least": 8}
        )
        self.assertEqual(
            self.rows(
                """SELECT count(*), min(n), max(n) FROM
                                      (SELECT count(*) n FROM wsp_authorizations GROUP BY user)"""
            ),
            [(150, 1, 8)],
        )
        self.assertCountEqual(
            self.rows(
                """
            SELECT kind, bound, size, count(DISTINCT scope) FROM wsp_constraints JOIN
              (SELECT name, count(*) size, group_concat(step) scope
               FROM wsp_constraint_steps GROUP BY name)
            USING (name) GROUP BY 1, 2, 3"""
            ),
            [("separation", None, 2, 21), ("at_most", 3, 5, 9), ("at_least", 3, 5, 8)],
        )

    def test_a_seed_always_gives_the_same_instance(self):
        self.value(
            "SELECT wsp_generate('w', ?)",
            {"steps": 20, "at_most": 10, "at_least": 10, "skew": 2, "seed": 42},
        )
        text = self.value("SELECT wsp_export('w', 'text')")
        self.assertEqual(hashlib.sha256(text.encode()).hexdigest()[:16], "04e2ed7ed4091604")

    def test_a_fractional_density(self):
        self.value("SELECT wsp_generate('w', ?)", {"steps": 201, "users": 2, "density": 0.25})
        self.assertEqual(self.value("SELECT count(*) FROM wsp_constraints"), 50)

    def test_skew(self):
        self.value("SELECT wsp_generate('w', ?)", {"steps": 20, "skew": 3})
        self.assertEqual(
            len(self.rows("SELECT 1 FROM wsp_authorizations GROUP BY user HAVING count(*) >= 15")),
            6,
        )

    def test_impossible_requests(self):
        for options, words in (
            ({"steps": 6, "at_most": 7}, "different scopes"),
            ({"users": 2000000000}, "10000000"),
            ({"steps": 4000, "density": 100}, "too many constraints"),
            ({"steps": 4000, "users": 9000000}, "too many rights"),
        ):
            self.fails(words, "SELECT wsp_generate('w', ?)", options)


class CsvTest(DatabaseTest):
    TABLES = {
        "steps": "workflow,step\nw,a\nw,b\n",
        "users": 'user\nZoë\n"Lee, J"\n',
        "authorizations": 'workflow,step,user\nw,a,Zoë\nw,a,"Lee, J"\nw,b,Zoë\n',
        "constraints": "workflow,name,kind,bound\nw,c,at_least,2\nw,d,sod,\n",
        "constraint_steps": "workflow,name,step\nw,c,a\nw,c,b\nw,d,a\nw,d,b\n",
    }
    PLAN = "a|Lee, J\nb|Zoë\n"

    def solve(self, save, source="{}", before=""):
        with tempfile.TemporaryDirectory() as folder:
            script = before + "\n"
            for name, text in self.TABLES.items():
                saved = save(text)
                pathlib.Path(folder, name).write_bytes(
                    saved.encode() if isinstance(saved, str) else saved
                )
                script += f".import --csv {source.format(name)} wsp_{name}\n"
            return shell(script + ".mode list\nSELECT * FROM wsp_solve('w');", cwd=folder)

    def test_the_shell_alone(self):
        for save in (
            str,
            lambda t: t.replace("\n", "\r\n").encode("utf-8-sig"),
            lambda t: t + "\n\n",
            lambda t: t.replace("workflow,", " Workflow , ").replace("user\n", "USER\n"),
        ):
            self.assertEqual(self.solve(save).stdout, self.PLAN)

    def test_the_recipe(self):
        def separated(mark):
            return lambda text: text.replace(",", mark).replace(f'"Lee{mark} J"', "Lee, J")

        recipe = f"'|sh {ROOT}/sql/tidy-csv.sh {{}}'"
        for number, save in enumerate(
            (
                str,
                lambda t: t.encode("utf-16"),
                lambda t: t.encode("utf-16-be"),
                lambda t: t.encode("utf-8-sig"),
                lambda t: t.replace("\n", "\r"),
                separated(";"),
                separated("\t"),
                lambda t: t.replace("\nw,", "\n w , ").replace("\n", " \r\n\r\n"),
                lambda t: 'Rights by user, "draft\n# for the workflow\nsep=,\n\n' + t + ",,\n",
            )
        ):
            self.assertEqual(self.solve(save, recipe).stdout, self.PLAN, number)
        self.assertIn("name its encoding", self.solve(lambda t: t.encode("cp1252"), recipe).stderr)
        self.assertEqual(
            self.solve(lambda t: t.encode("cp1252"), recipe[:-1] + " CP1252'").stdout, self.PLAN
        )

    def test_messages_name_the_cause(self):
        for save, before, cause in (
            (lambda t: t.replace(",", ";"), "", "semicolon file"),
            (lambda t: t.replace(",", ";"), "SELECT wsp_init();", "semicolon"),
            (lambda t: t.replace(",", "\t"), "", "tab-separated"),
            (lambda t: t.encode("utf-16"), "", "UTF-16"),
            (lambda t: "Our rules\n" + t, "", "title"),
        ):
            self.assertIn(cause, self.solve(save, before=before).stderr)


@unittest.skipUnless(INSTANCES.is_dir(), "../shared/instances is absent")
class KnownAnswerTest(DatabaseTest):
    def check(self, prefixes, **options):
        with open(INSTANCES / "answers.tsv") as table:
            answers = [
                row
                for row in csv.DictReader(table, delimiter="\t")
                if row["file"].startswith(prefixes)
            ]
        self.assertTrue(answers)
        for row in answers:
            self.value(REPLACE, (INSTANCES / row["file"]).read_bytes())
            report = self.report(**options)
            self.assertEqual(report["status"], row["answer"], row["file"])
            if report["plan"]:
                self.assertEqual(self.rows("SELECT * FROM wsp_check('w', ?)", report["plan"]), [])

    def test_every_file_within_64_mb(self):
        self.check(
            tuple(
                f.name
                for f in INSTANCES.iterdir()
                if f.is_dir() and not (QUICK and f.name == "threshold")
            ),
            memory_mb=64,
        )

    def test_the_iterative_engine(self):
        self.check(
            ("paper/k15-3" if QUICK else "paper/k15", "public/3-", "public/4-constraint/"),
            engine="iterative",
        )
