"""A purchase application on tables of its own, in whichever shape a test gives it."""
import sqlite3

from support import DatabaseTest

PEOPLE = """
CREATE TABLE employees(id PRIMARY KEY, manager, role, approval_limit);
INSERT INTO employees VALUES ('Ann', 'Max', NULL, 0), ('Bob', 'Max', NULL, 0),
  ('Max', NULL, NULL, 0), ('Fay', 'Max', 'finance', 500000), ('Finn', 'Max', 'finance', 20000);
CREATE VIEW wsp_users AS SELECT id AS user, approval_limit FROM employees;
CREATE VIEW wsp_user_roles AS SELECT id AS user, role FROM employees WHERE role NOT NULL;
CREATE VIEW wsp_relations AS
  SELECT 'manages' AS relation, manager AS user, id AS other FROM employees WHERE manager NOT NULL;
CREATE INDEX by_manager ON employees(manager); CREATE INDEX by_role ON employees(role);
CREATE TABLE requests(id INTEGER PRIMARY KEY, owner, amount, status DEFAULT 'pending', payee);
CREATE TABLE answers(id INTEGER PRIMARY KEY, request, step, who, word, note);
CREATE INDEX by_request ON answers(request);
PRAGMA trusted_schema = OFF;"""
POLICY = {
    "steps": [
        {"step": "request", "anyone": True, "opens": True},
        {"step": "manager", "anyone": True},
        {"step": "finance", "roles": ["finance"], "if": "amount > 5000"},
    ],
    "flow": "in order",
    "rules": {
        "own manager": {"related": ["manager", "request"], "argument": "manages"},
        "four eyes": {"different": ["request", "manager", "finance"]},
        "within limit": {"limit": ["finance"], "argument": "amount <= user.approval_limit"},
    },
}
REQUESTS = {"workflow": "w", "case": "id", "opened_by": "owner", "state": "status"}
ANSWERS = {"workflow": "w", "case": "request", "step": "step", "user": "who", "state": "word"}


class PurchaseApp(DatabaseTest):
    def setUp(self):
        self.db = self.open(init=False)
        self.db.executescript(PEOPLE)
        self.rows("SELECT wsp_import('w', ?)", POLICY)

    def guard(self, table, keys, **more):
        self.rows("SELECT wsp_guard(?, ?)", table, {**keys, **more})

    def guard_both(self, **more):
        self.guard("requests", REQUESTS)
        self.guard("answers", ANSWERS, **more)

    def run_all(self, script):
        self.db.executescript(script)

    def unguarded(self, script):
        self.run_all(f"SELECT wsp_suspend(); {script}; SELECT wsp_resume()")

    def ask(self, amount, case=1, owner="Ann", status="pending"):
        self.rows("INSERT INTO requests VALUES (?, ?, ?, ?, NULL)", case, owner, amount, status)

    @staticmethod
    def answer(text, case=1):
        step, who, word = [None if part == "-" else part for part in text.split()]
        values = ", ".join(repr(cell) if cell else "NULL" for cell in (step, who, word))
        return f"INSERT INTO answers(request, step, who, word) VALUES ({case}, {values})"

    def say(self, *texts, case=1):
        for text in texts:
            self.rows(self.answer(text, case))

    def mark(self, word, case=1):
        return f"UPDATE requests SET status = {word!r} WHERE id = {case}"

    def refuses(self, words, sql):
        before = self.dump()
        self.assertIsInstance(self.fails(words, sql), sqlite3.IntegrityError)
        self.assertEqual(self.dump(), before)

    def stands(self, status, tasks="", case=1, workflow="w"):
        """The same after the guard's side tables are lost and made anew."""
        for again in (False, True):
            audit = self.value("SELECT status FROM wsp_audit(?) WHERE case_id = ?", workflow, case)
            query = "SELECT step || ' ' || user FROM wsp_tasks(?) WHERE %s = ? ORDER BY 1"
            for column in ("case_id", "+case_id"):
                offered = ", ".join(task for (task,) in self.rows(query % column, workflow, case))
                self.assertEqual((audit, offered), (status, tasks), f"made anew: {again}")
            if not again:
                ledger = self.rows("SELECT * FROM wsp_ledger")
                self.rows("SAVEPOINT anew")
                for sql in ("SELECT wsp_suspend()", "DELETE FROM wsp_ledger_rows"):
                    self.rows(sql)
                self.rows("SELECT wsp_resume()")
                self.assertEqual(self.rows("SELECT * FROM wsp_ledger"), ledger)
        self.rows("ROLLBACK TO anew")
        self.rows("RELEASE anew")

    def ledger(self, case=1):
        query = """SELECT trim(ifnull(step, '') || ' ' || ifnull(user || ' ', '') || state)
            FROM wsp_ledger WHERE case_id = ? ORDER BY sequence"""
        return [entry for (entry,) in self.rows(query, case)]

    def lint(self):
        query = "SELECT ifnull(group_concat(message), '') FROM wsp_lint('w') WHERE table_name = ?"
        return self.value(query, "answers")
