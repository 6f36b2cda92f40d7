"""wsp_guard, wsp_suspend and wsp_resume, and the words of a refusal."""
import json
import sqlite3

from support import DatabaseTest, FilesTest, insert

COLUMNS = {"workflow": "w", "case": "the case", "step": "order", "user": 'w"ho', "done": "finished"}
TABLE = '"my ""tasks"'
CREATE = (
    'CREATE TABLE {}(id INTEGER PRIMARY KEY, "the case", "order", "w""ho", finished DEFAULT 0, '
    'at, acting_for, note, UNIQUE ("the case", "order", at))'
)


class GuardTest(DatabaseTest):
    columns = COLUMNS

    def setUp(self):
        super().setUp()
        self.define({"a": "ann bob", "b": "ann bob"}, ("apart", "separation", "a b"))
        self.rows(CREATE.format(TABLE))
        self.rows(f'INSERT INTO {TABLE}("the case", "order") VALUES (1, ?), (1, ?)', "a", "b")
        self.guard()

    def guard(self, **changes):
        return self.value("SELECT wsp_guard(?, ?)", 'my "tasks', {**self.columns, **changes})

    def change(self, task, sets):
        return f"UPDATE {TABLE} SET {sets} WHERE id = {task}".replace("who", '"w""ho"')

    def lint(self):
        return [
            m for (m,) in self.rows("SELECT message FROM wsp_lint('w') WHERE severity = 'error'")
        ]

    def assert_guarded(self):
        self.rows(self.change(1, "who = 'ann', finished = 1, at = '2027-01-01 09:00'"))
        error = self.fails(
            'ann cannot take "b", because ann did "a"', self.change(2, "who = 'ann'")
        )
        self.assertEqual(error.sqlite_errorcode, sqlite3.SQLITE_CONSTRAINT)
        self.assertEqual(self.lint(), [])

    def test_claims_are_judged_and_can_be_handed_on(self):
        self.rows(self.change(1, "who = 'ann'"))
        self.fails('ann has claimed "a"', self.change(2, "who = 'ann'"))
        for sets in ("who = 'bob'", "who = NULL"):
            self.rows(self.change(1, sets))
        self.fails("without a user", self.change(1, "finished = 'true'"))
        self.fails(
            "not a known user", f"INSERT INTO {TABLE} VALUES (9, 2, 'a', 'cy', 0, NULL, NULL, NULL)"
        )
        self.assert_guarded()

    def test_a_note_can_be_edited_after_the_owner_has_left(self):
        self.rows(self.change(1, "who = 'ann'"))
        self.rows("DELETE FROM wsp_users WHERE user = 'ann'")
        self.rows(self.change(1, "note = 'gone', who = who, finished = 'false'"))
        self.fails("not a known user", self.change(1, "finished = 1, at = 5"))

    def test_a_done_act_cannot_be_rewritten_in_any_way(self):
        self.assert_guarded()
        before = self.dump()
        for sets in (
            "who = NULL",
            "who = 'bob'",
            "finished = 0",
            '"the case" = 2',
            "\"order\" = 'b'",
        ):
            self.fails("cannot be rewritten", self.change(1, sets))
        self.fails("cannot be deleted", f"DELETE FROM {TABLE}")
        self.fails("cannot be replaced", f"REPLACE INTO {TABLE}(id) VALUES (1)")
        self.fails("cannot be replaced", f"UPDATE OR REPLACE {TABLE} SET id = 1 WHERE id = 2")
        self.assertEqual(self.dump(), before)
        self.rows(self.change(1, "note = 'fine'"))

    def test_writes_that_replace_nothing_pass(self):
        self.assert_guarded()
        self.rows(f"INSERT OR IGNORE INTO {TABLE}(id) VALUES (1)")
        again = f"INTO {TABLE} SELECT * FROM {TABLE} WHERE id = 1"
        self.rows(f"INSERT {again} ON CONFLICT (id) DO UPDATE SET note = 'again'")
        self.rows(f"REPLACE {again}")
        self.rows(
            f'INSERT INTO {TABLE}(id, "the case", "order", "w""ho") VALUES (7, 2, ?, ?)', "a", "bob"
        )
        self.rows(self.change(7, "\"order\" = 'b'"))
        self.assertEqual(self.rows("SELECT status FROM wsp_audit('w')"), [("open",), ("open",)])

    def test_a_unique_key_that_comes_later_is_heeded(self):
        self.assert_guarded()
        self.rows(self.change(1, "note = 'one'"))
        for key in ("(note)", "(lower(note))", "(note) WHERE id < 100"):
            self.rows(f"CREATE UNIQUE INDEX later ON {TABLE}{key}")
            self.db.executescript("SELECT wsp_suspend(); SELECT wsp_resume()")
            self.fails("cannot be replaced", f"REPLACE INTO {TABLE}(note) VALUES ('one')")
            self.fails(
                "cannot be replaced", f"UPDATE OR REPLACE {TABLE} SET note = 'one' WHERE id = 2"
            )
            self.rows("DROP INDEX later")
        self.guard()
        self.rows(f"CREATE UNIQUE INDEX later ON {TABLE}(note)")
        self.assertIn("has changed since it was guarded", self.lint()[0])

    def test_a_step_is_claimed_in_one_row(self):
        self.rows(self.change(1, "who = 'ann'"))
        add = f"INSERT INTO {TABLE} VALUES (9, 1, 'a', 'bob', ?, 1800000000000, NULL, NULL)"
        for done in (0, 1) if "sequence" in self.columns else (0,):
            self.fails("claimed in another row", add, done)
        self.rows("DELETE FROM wsp_users WHERE user = 'ann'")
        self.fails('ann has claimed "a" but cannot take it now', self.change(2, "who = 'bob'"))

    def test_a_table_can_be_renamed_and_a_guard_removed(self):
        self.db.executescript(f"SELECT wsp_suspend(); ALTER TABLE {TABLE} RENAME TO jobs")
        self.fails("set that row's table_name", "SELECT wsp_resume()")
        self.db.executescript("UPDATE wsp_guards SET table_name = 'jobs'; SELECT wsp_resume()")
        claim = """UPDATE jobs SET "w""ho" = 'eve'"""
        self.fails("not a known user", claim)
        self.db.executescript("SELECT wsp_suspend(); DELETE FROM wsp_guards; SELECT wsp_resume()")
        self.assertEqual((self.db.execute(claim).rowcount, self.lint()), (2, []))

    def test_a_refusal_undoes_the_whole_statement(self):
        self.rows("BEGIN")
        self.fails("cannot take", self.change("id", "who = 'ann'"))
        self.assertEqual(self.value(f'SELECT count("w""ho") FROM {TABLE}'), 0)

    def remake_table(self):
        self.rows(CREATE.format("new"))
        self.db.executescript(
            f"INSERT INTO new SELECT * FROM {TABLE}; DROP TABLE {TABLE}; "
            f"ALTER TABLE new RENAME TO {TABLE}"
        )

    def test_a_migration_between_suspend_and_resume(self):
        self.db.executescript(
            """CREATE VIEW todo AS SELECT * FROM wsp_tasks('w');
            CREATE VIEW acts AS SELECT step FROM wsp_assignments UNION SELECT step FROM wsp_history;
            CREATE TEMP VIEW own AS SELECT * FROM acts; CREATE VIEW unrelated AS SELECT 1"""
        )
        schema = "SELECT sql FROM sqlite_master WHERE type IN ('view', 'trigger')"
        before, count = self.rows(schema), self.value("SELECT wsp_suspend()")
        self.assertEqual(self.rows(schema), [("CREATE VIEW unrelated AS SELECT 1",)])
        self.assertEqual(self.value("SELECT wsp_suspend() + wsp_init()"), 0)
        self.assertIn("the guard is suspended", self.lint()[0])
        self.fails(
            "is suspended; run SELECT wsp_resume()", "SELECT wsp_can_assign('w', 1, 'a', 'ann')"
        )
        self.remake_table()
        self.assertEqual(self.value("SELECT wsp_resume()"), count)
        self.assertCountEqual(self.rows(schema), before)
        self.assertEqual(self.rows("SELECT * FROM own"), [])
        self.assert_guarded()

    def test_a_renamed_column_keeps_it_suspended_until_the_guard_is_told(self):
        self.rows("SELECT wsp_suspend()")
        self.rows(f"ALTER TABLE {TABLE} RENAME acting_for TO other")
        self.rows(f'ALTER TABLE {TABLE} RENAME "order" TO stage')
        self.fails(["has no column", "call wsp_guard"], "SELECT wsp_resume()")
        self.assertIn("suspended", self.lint()[0])
        self.guard(step="stage", on_behalf_of=None)
        self.rows("SELECT wsp_resume()")
        self.assert_guarded()

    def test_lint_finds_a_guard_that_has_gone(self):
        self.rows("PRAGMA legacy_alter_table = ON")
        self.remake_table()
        self.assertIn("has gone missing", self.lint()[0])
        self.guard()
        self.assert_guarded()

    def test_bad_arguments_change_nothing(self):
        before = self.dump()
        for changes, words in [
            ({"user": "nope"}, "has no column 'nope'"),
            ({"usr": "id"}, "unknown key 'usr'"),
            ({"workflow_column": "note"}, "one of 'workflow' and 'workflow_column'"),
        ]:
            self.fails(words, "SELECT wsp_guard(?, ?)", 'my "tasks', {**self.columns, **changes})
        self.fails("there is no table 'nope'", "SELECT wsp_guard('nope', '{}')")
        self.fails("JSON object", "SELECT wsp_guard(?)", 'my "tasks')
        self.assertEqual(self.dump(), before)

    def test_a_second_table_joins_the_view(self):
        self.define({"x": "ann"}, workflow="it's")
        self.rows("CREATE TABLE log(n INTEGER PRIMARY KEY, kind, item, stage, person)")
        columns = {"workflow_column": "kind", "case": "item", "step": "stage", "user": "person"}
        self.rows(
            "SELECT wsp_guard('log', ?)",
            {**columns, "sequence": "n" if "sequence" in self.columns else None},
        )
        self.fails("not authorized", "INSERT INTO log VALUES (NULL, ?, 1, 'x', 'bob')", "it's")
        self.rows("INSERT INTO log VALUES (NULL, ?, 1, 'x', 'ann')", "it's")
        self.assertEqual(self.value("SELECT status FROM wsp_audit(?)", "it's"), "complete")
        self.assert_guarded()


class OrderedGuardTest(GuardTest):
    columns = {**COLUMNS, "sequence": "at", "on_behalf_of": "acting_for"}

    def test_acts_stay_in_order_and_deputies_count(self):
        self.assert_guarded()
        insert(self.db, "wsp_users", [("dee",)])
        insert(
            self.db, "wsp_deputies", [(user, "dee", None, None, None) for user in ("ann", "bob")]
        )
        self.fails("on behalf of ann", self.change(2, "who = 'dee', acting_for = 'ann'"))
        self.rows(self.change(2, "who = 'dee', acting_for = 'bob'"))
        for time in ("NULL", "'2027-01-01 09:00'", "'2027-01-01T09:30+0100'", "'soon'"):
            self.fails("needs a sequence after", self.change(2, f"finished = 1, at = {time}"))
        self.rows(self.change(2, "finished = 1, at = '1 Jan 2027 9:01'"))
        self.fails("cannot be rewritten", self.change(2, "at = '2020-01-01'"))
        self.assertEqual(self.value("SELECT status FROM wsp_audit('w')"), "complete")

    def test_a_claim_comes_after_all_that_is_done_in_any_unit(self):
        insert(self.db, "wsp_nodes", [("w", "again", "exclusive")])
        flows = [(None, "a"), ("a", "again"), ("again", "a"), ("again", "b")]
        insert(self.db, "wsp_flows", [("w", *flow) for flow in flows])
        self.rows(self.change(1, "who = 'ann', finished = 1, at = 1800000000000"))
        self.rows(f"INSERT INTO {TABLE} VALUES (9, 1, 'a', 'ann', 0, NULL, NULL, NULL)")
        self.rows(self.change(2, "who = 'bob'"))
        self.assertEqual(self.rows("SELECT * FROM wsp_tasks('w')"), [])
        copy = self.open()
        copy.execute("SELECT wsp_import('w', ?)", self.rows("SELECT wsp_export('w', 'json')")[0])
        states = copy.execute("SELECT state FROM wsp_history ORDER BY sequence").fetchall()
        self.assertEqual(states, [("done",), ("claimed",), ("claimed",)])


class OwnTablesTest(FilesTest):
    def test_both_tables_are_guarded_even_in_an_attached_file(self):
        self.db = self.open(init=False)
        self.rows("ATTACH ? AS other", str(self.folder / "main"))
        self.assertEqual(self.value("SELECT wsp_guard()"), self.value("SELECT wsp_guard()"))
        for case, table in enumerate(["wsp_history", "wsp_assignments"]):
            add = (
                f"INSERT INTO {table}(workflow, case_id, step, user) VALUES ('w', {case}, ?, 'ann')"
            )
            self.rows(add, "a")
            self.fails('"apart" needs different people', add, "b")
            self.fails("cannot be deleted", f"DELETE FROM {table}")
            self.db.executescript(f"SELECT wsp_suspend(); DELETE FROM {table}; SELECT wsp_resume()")
            self.rows(add, "b")
            self.fails("cannot take", add, "a")

    def test_rows_and_views_of_ones_own_are_never_replaced(self):
        self.rows("CREATE TABLE t(c, s, u)")
        guard = """SELECT wsp_guard('t', '{"workflow":"w","case":"c","step":"s","user":"u"}')"""
        insert(self.db, "wsp_assignments", [("w", 1, "a", "ann", "done")])
        self.fails("wsp_assignments has rows", guard)
        self.db.executescript("DROP TABLE wsp_assignments; CREATE VIEW wsp_assignments AS SELECT 1")
        self.fails("a view of your own", guard)


class VerdictTest(DatabaseTest):
    def setUp(self):
        super().setUp()
        self.define({10: [2], 30: [3, 4], 40: [3]}, (1, "separation", [30, 40]))
        labels = [("user", 3, "Kim"), ("Step", "30", "check"), ("constraint", 1, "four eyes")]
        insert(self.db, "wsp_labels", [(*row, None) for row in labels + [("step", 40, "pay")]])
        insert(self.db, "wsp_labels", [("step", 40, "release", "w"), ("user", 3, "Other", "v")])

    def verdict(self, step, user):
        return json.loads(self.value("SELECT wsp_verdict('w', 1, ?, ?)", step, user))

    def test_a_refusal_in_the_applications_own_names(self):
        message = (
            'Kim cannot take "check", because only Kim can take "release" '
            'and "four eyes" needs different people.'
        )
        stakes = {"constraints": [1], "steps": [30, 40], "users": [3]}
        self.assertEqual(
            self.verdict(30, 3),
            {"allowed": False, "code": "strands_case", "message": message, **stakes},
        )
        self.assertEqual(self.value("SELECT wsp_why_not('w', 1, 30, 3)"), message)
        nothing = dict.fromkeys(stakes, [])
        self.assertEqual(
            self.verdict(30, 4), {"allowed": True, "code": "allowed", "message": None, **nothing}
        )

    def test_labels_in_explanations_pictures_and_documents(self):
        fixed = {"fix": {"30": 3}}
        self.assertIn(
            ("only 'Kim' may do step 'release'", 40),
            self.rows("SELECT message, step FROM wsp_explain('w', ?)", fixed),
        )
        self.assertIn(r'label="release\nKim"', self.value("SELECT wsp_export('w', 'dot')"))
        self.assertEqual(self.report()["plan"], {"10": 2, "30": 4, "40": 3})
        self.rows("SELECT wsp_import('copy', wsp_export('w', 'json'))")
        self.assertIn('"release"', self.value("SELECT wsp_why_not('copy', 1, 30, 3)"))
        insert(self.db, "wsp_labels", [("person", 2, "Jon", None)])
        self.assertIn("the kind must be", str(self.rows("SELECT message FROM wsp_lint('w')")))

    def test_each_code(self):
        self.define({50: [2], 60: [5], 70: [6], 80: [2]})
        insert(self.db, "wsp_flows", [("w", 40, 80)])
        insert(self.db, "wsp_denials", [("w", 70, 4)])
        insert(self.db, "wsp_absences", [(5, None, "2999-01-01")])
        acts = [(10, 2, "done"), (50, None, "skipped"), (40, 3, "claimed")]
        insert(self.db, "wsp_assignments", [("w", 1, *act) for act in acts])
        for step, user, code in [
            (30, 4, "allowed"),
            (30, 99, "unknown_user"),
            (30, None, "unknown_user"),
            (30, 2, "unauthorized"),
            (70, 4, "denied"),
            (60, 5, "absent"),
            (80, 2, "not_ready"),
            (10, 4, "already_done"),
            (50, 2, "skipped"),
            (30, 3, "breaks_constraint"),
        ]:
            verdict = self.verdict(step, user)
            self.assertEqual(verdict["code"], code)
            self.assertNotRegex(verdict["message"] or "", "wsp_|option")
