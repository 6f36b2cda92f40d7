"""Cases that go through the guard on wsp_history, for the tests of approvals."""
import json

from support import DatabaseTest, insert

PURCHASE = {
    "steps": [
        {"step": "request", "anyone": True, "opens": True},
        {"step": "manager", "anyone": True},
        {"step": "finance", "may": ["Fay", "Finn"], "if": "amount > 5000"},
        {"step": "directors", "may": ["Dana", "Dina", "Dirk"], "if": "amount > 50000", "needs": 2},
        {"step": "pay", "may": ["Pat"], "final": True},
        {"step": "file", "may": ["Pat"]},
    ],
    "flow": "in order",
    "rules": {
        "own manager": {"related": ["manager", "request"], "argument": "manages"},
        "four eyes": {"different": ["request", "manager", "finance", "directors"]},
        "within limit": {
            "limit": ["finance", "directors"],
            "argument": "amount <= user.approval_limit",
        },
    },
}
LIMITS = {"Fay": 500000, "Finn": 20000, "Dina": 900000, "Dirk": 250000, "Dana": 100000}


class ApprovalTest(DatabaseTest):
    """An act is written as "step user state principal", with - or nothing for a NULL."""

    def policy(self, policy, users="Ann Max"):
        self.rows("SELECT wsp_import('w', ?)", policy)
        self.rows("ALTER TABLE wsp_cases ADD COLUMN amount")
        self.rows("ALTER TABLE wsp_users ADD COLUMN approval_limit")
        for user in users.split():
            self.rows("INSERT OR IGNORE INTO wsp_users(user) VALUES (?)", user)
        self.guard()

    def guard(self):
        self.rows("SELECT wsp_guard()")

    def purchase(self):
        self.policy(PURCHASE)
        for user, limit in LIMITS.items():
            self.rows("UPDATE wsp_users SET approval_limit = ? WHERE user = ?", limit, user)
        self.rows(
            "INSERT INTO wsp_relations SELECT 'manages', CASE user WHEN 'Ann' THEN 'Max' "
            "ELSE 'Dina' END, user FROM wsp_users WHERE user <> 'Dina'"
        )

    def amount(self, amount, case=1):
        self.rows("DELETE FROM wsp_cases WHERE case_id = ?", case)
        insert(self.db, "wsp_cases", [("w", case, amount)])

    @staticmethod
    def writing(act, case):
        step, user, state, principal = [
            None if word == "-" else word for word in [*act.split(), "-", "-"][:4]
        ]
        sql = (
            "INSERT INTO wsp_history(workflow, case_id, step, user, state, on_behalf_of) "
            "VALUES ('w', ?, ?, ?, ?, ?)"
        )
        return sql, case, step, user, state or "done", principal

    def do(self, *acts, case=1):
        for act in acts:
            self.rows(*self.writing(act, case))

    def load(self, *acts, case=1):
        self.rows("SELECT wsp_suspend()")
        self.do(*acts, case=case)
        self.rows("SELECT wsp_resume()")

    def refuses(self, act, message, case=1):
        error = self.fails("", *self.writing(act, case))
        self.assertEqual(str(error), message)

    def tasks(self, case=1, **options):
        """Such as "sign Ann, sign Bob for Cy"."""
        query = (
            "SELECT step || ' ' || user || ifnull(' for ' || on_behalf_of, '') "
            "FROM wsp_tasks('w', ?) WHERE case_id = ? ORDER BY 1"
        )
        return ", ".join(task for (task,) in self.rows(query, options, case))

    def verdict(self, step, user, case=1, **options):
        """Its code and its message, which are the same however the people are read."""
        query = "SELECT wsp_verdict('w', ?, ?, ?, ?)"
        whole, sampled = (
            json.loads(self.value(query, case, step, user, {**options, "read": read}))
            for read in ("all", "on_demand")
        )
        self.assertEqual(whole, sampled)
        return whole["code"], whole["message"]

    def audit(self, case=1):
        return self.rows("SELECT status, reason FROM wsp_audit('w') WHERE case_id = ?", case)[0]

    def status(self, case=1):
        return self.audit(case)[0]

    def lint(self):
        query = "SELECT message FROM wsp_lint('w') WHERE message NOT LIKE '%only one possible%'"
        return [message for (message,) in self.rows(query)]
