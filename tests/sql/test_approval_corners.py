"""Corners where terms, conditions and going back meet."""
import contextlib

from support import DatabaseTest, connect, insert


class ApprovalCornersTest(DatabaseTest):
    def policy(self, amount, caps, **document):
        self.rows("SELECT wsp_import('w', ?)", document)
        self.db.executescript(
            "ALTER TABLE wsp_cases ADD amount; ALTER TABLE wsp_users ADD cap; DELETE FROM wsp_users"
        )
        insert(self.db, "wsp_users", caps.items())
        insert(self.db, "wsp_cases", [("w", 1, amount)])

    def write(self, step, user, state="done"):
        insert(self.db, "wsp_history", [("w", 1, None, step, user, state, None)])

    def status(self):
        return self.value("SELECT status FROM wsp_audit('w')")

    def takers(self, step, state="done"):
        sql = "SELECT user FROM wsp_users WHERE wsp_can_assign('w', 1, ?, user, ?) ORDER BY 1"
        takers = self.rows(sql, step, {"state": state})
        sql = "SELECT user FROM wsp_tasks('w', ?) WHERE step = ? ORDER BY 1"
        self.assertEqual(self.rows(sql, {"state": state}, step), takers)
        return [user for (user,) in takers]

    def ask_and_sign(self, rule, **terms):
        self.policy(
            5,
            {"ann": 10, "bob": 100},
            steps=[
                {"step": "ask", "anyone": True, "opens": True},
                {"step": "sign", "may": ["bob"], **terms},
            ],
            flow="in order",
            rules={"rule": rule},
        )
        self.rows("SELECT wsp_guard()")

    def return_a_request_that_has_grown(self, kind):
        self.ask_and_sign({kind: ["ask", "sign"], "argument": "amount <= user.cap"})
        self.write("ask", "ann")
        self.rows("UPDATE wsp_cases SET amount = 50")
        self.assertEqual(self.status(), "violated")
        self.assertEqual(self.takers("sign"), [])
        self.assertEqual(self.takers("sign", "rejected"), ["bob"])
        self.write("sign", "bob", "returned")

    def test_a_request_that_has_outgrown_its_owners_limit_can_be_returned(self):
        self.return_a_request_that_has_grown("limit")

    def test_a_request_for_which_its_owner_no_longer_qualifies_can_be_returned(self):
        self.return_a_request_that_has_grown("qualified")

    def test_an_opening_act_cannot_settle_a_minimum_that_it_breaks(self):
        self.ask_and_sign({"at_least": ["ask", "sign"], "bound": 2}, **{"if": "amount > 10"})
        self.assertEqual(self.takers("ask"), [])
        self.rows("UPDATE wsp_cases SET amount = 50")
        self.assertEqual(self.takers("ask"), ["ann", "bob"])

    def test_the_copy_of_a_complete_case_whose_facts_differ_is_violated_too(self):
        self.ask_and_sign({"separation": ["ask", "sign"]}, **{"if": "amount > 1"})
        self.write("ask", "ann")
        self.write("sign", "bob")
        for amount, status in ((0, "violated"), (50, "violated"), (5, "complete")):
            self.rows("UPDATE wsp_cases SET amount = ?", amount)
            document = self.value("SELECT wsp_export('w', 'json')")
            with contextlib.closing(connect()) as other:
                other.execute("SELECT wsp_import('w', ?, '{\"add_columns\": true}')", [document])
                (copied,) = other.execute("SELECT status FROM wsp_audit('w')").fetchone()
            self.assertEqual((self.status(), copied), (status, status))

    def test_an_exclusive_decision_that_agrees_with_the_facts_does_not_free_the_past(self):
        self.decide_after_leaving_out_a_step("exclusive")

    def test_an_inclusive_decision_that_agrees_with_the_facts_does_not_free_the_past(self):
        self.decide_after_leaving_out_a_step("inclusive")

    def decide_after_leaving_out_a_step(self, kind):
        self.policy(
            50,
            {"ann": 0},
            steps=[{"step": step, "anyone": True} for step in ("ask", "sign", "pay")],
            nodes={"size": kind},
            flow=[["ask", "size", "sign", "pay"], ["size", "pay"]],
            conditions=[["size", "sign", "amount > 10"], ["size", "pay", "otherwise"]],
        )
        self.write("ask", "ann")
        self.write("pay", "ann")
        insert(self.db, "wsp_decisions", [("w", 1, "size", "sign")])
        self.assertEqual(self.status(), "violated")
        self.rows("UPDATE wsp_decisions SET target = 'pay'")
        self.assertEqual(self.status(), "complete")

    def test_an_early_skip_on_a_loop_does_not_end_a_case_against_its_facts(self):
        self.policy(
            50,
            {"ann": 0},
            steps=[{"step": step, "anyone": True} for step in ("ask", "cut")],
            nodes={"size": "exclusive"},
            flow=[[None, "ask", "size", "cut", "ask"], ["size", None]],
            conditions=[["size", "cut", "amount > 10"], ["size", None, "otherwise"]],
        )
        self.rows("SELECT wsp_guard()")
        self.write("cut", None, "skipped")
        self.write("ask", "ann")
        self.assertEqual(self.status(), "violated")
        self.write("cut", None, "reopened")
        self.assertEqual(self.takers("cut"), ["ann"])

    def test_a_claimant_over_the_limit_is_not_refused_for_a_branch_that_only_they_keep_open(self):
        self.policy(
            50,
            {"ann": 0, "bob": 100},
            steps=["sign", "left", "right"],
            may={"sign": ["ann", "bob"], "left": ["ann"], "right": ["bob"]},
            nodes={"way": "exclusive"},
            flow=[["sign", "way", "left"], ["way", "right"]],
            rules={
                "limit": {"limit": ["sign"], "argument": "amount <= user.cap"},
                "not left": {"separation": ["sign", "left"]},
                "not right": {"separation": ["sign", "right"]},
            },
        )
        self.assertEqual(self.takers("sign", "claimed"), ["ann", "bob"])
        self.assertEqual(self.takers("sign"), ["bob"])
