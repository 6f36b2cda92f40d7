"""Databases that the last release guarded keep guarding, before and after wsp_guard is called."""
import json

from support import ROOT, DatabaseTest

STORED = ROOT / "tests/sql/stored"


class UpgradeTest(DatabaseTest):
    def restore(self, name):
        self.db = self.open(init=False)
        self.db.executescript((STORED / name).read_text())

    def contents(self):
        tables = self.rows(
            """SELECT name FROM sqlite_master WHERE type = 'table' AND name NOT GLOB 'wsp_ledger*'
            AND name NOT IN ('wsp_guards', 'wsp_displaced', 'wsp_suspended')"""
        )
        contents = {name: self.rows(f"SELECT * FROM {name}") for (name,) in tables}
        return {name: rows for name, rows in contents.items() if rows}

    def before_and_after(self, name, workflow, upgrade, check):
        """`check` runs on the old guard and on the new, and leaves nothing behind."""
        self.restore(name)
        audit = self.rows("SELECT * FROM wsp_audit(?)", workflow)
        contents, lint = self.contents(), "SELECT message FROM wsp_lint(?) WHERE message GLOB ?"
        for is_old in (True, False):
            self.assertEqual(bool(self.rows(lint, workflow, "*earlier release*")), is_old)
            self.rows("BEGIN")
            check()
            self.rows("ROLLBACK")
            upgrade()
            self.assertEqual(self.contents(), contents)
            self.assertEqual(self.rows("SELECT * FROM wsp_audit(?)", workflow), audit)
            self.assertEqual(self.rows("SELECT DISTINCT judged FROM wsp_ledger"), [(0,)])

    def test_a_table_of_the_applications(self):
        def upgrade():
            self.rows("SELECT wsp_guard('tasks', ?)", self.value("SELECT columns FROM wsp_guards"))

        def check():
            self.fails('"six eyes"', "INSERT INTO tasks VALUES (1, 'approve', 'Chloé', 1)")
            self.fails("cannot be deleted", "DELETE FROM tasks")
            self.fails("cannot be rewritten", "UPDATE tasks SET owner = 'Dev'")
            self.rows("INSERT INTO tasks VALUES (1, 'approve', 'Björn', 1)")

        self.before_and_after("0.2.0.sql", "invoice", upgrade, check)

    def test_wspexts_own_tables(self):
        def check():
            act = "INSERT INTO wsp_assignments VALUES ('w', 1, 'b', ?, 'done')"
            event = "INSERT INTO wsp_history VALUES ('w', 2, NULL, 'b', ?, 'done', NULL)"
            for write in (act, event):
                self.fails('"apart"', write, "ann")
                self.rows(write, "bob")
            for table in ("wsp_assignments", "wsp_history"):
                self.fails("cannot be", f"DELETE FROM {table}")

        self.before_and_after(
            "0.2.0-own-tables.sql", "w", lambda: self.rows("SELECT wsp_guard()"), check
        )
        triggers = self.rows("SELECT name FROM sqlite_master WHERE type = 'trigger'")
        self.assertEqual({name.split(":")[0] for (name,) in triggers}, {"wsp_guard"})

    def test_a_guard_that_was_left_suspended(self):
        self.restore("0.2.0-suspended.sql")
        columns = json.loads(self.value("SELECT columns FROM wsp_guards"))
        self.rows("SELECT wsp_resume()")
        self.assertEqual(json.loads(self.value("SELECT columns FROM wsp_guards")), columns)
        self.assertEqual(self.rows("SELECT * FROM wsp_lint('w') WHERE severity = 'error'"), [])
        self.assertEqual(
            self.rows("SELECT case_id, step, user, at, judged FROM wsp_ledger"),
            [(1, "a", "ann", "2026-01-05 09:00", 0)],
        )
        write = "INSERT INTO log VALUES (2, 'w', 1, 'b', ?, NULL, '2026-01-06')"
        self.fails('"apart"', write, "ann")
        self.rows(write, "bob")
        self.assertEqual(self.rows("SELECT status FROM wsp_audit('w')"), [("complete",)])
