"""Each function that solves, checks, explains, draws or exports heeds terms, or says it cannot."""
import json
import re
import subprocess

from approval_cases import LIMITS, PURCHASE, ApprovalTest

LARGE = {"facts": {"amount": 200000}}
PLAN = {
    "request": "Ann",
    "manager": "Max",
    "finance": "Fay",
    "directors": ["Dina", "Dirk"],
    "pay": "Pat",
    "file": "Pat",
}


class EverywhereTest(ApprovalTest):
    def setUp(self):
        super().setUp()
        self.purchase()
        self.amount(200000)
        self.do("request Ann")

    def test_a_plan_has_a_row_for_each_act(self):
        acts = [
            (step, user)
            for step, users in PLAN.items()
            for user in (users if isinstance(users, list) else [users])
        ]
        self.assertEqual(self.rows("SELECT step, user FROM wsp_solve('w', ?)", {"case": 1}), acts)
        self.assertEqual(self.report(case=1)["plan"], PLAN)

    def test_the_option_facts(self):
        solve = "SELECT step FROM wsp_solve('w', ?)"
        steps = [step for (step,) in self.rows(solve, {"facts": {"amount": 6000}})]
        self.assertEqual(steps, ["request", "manager", "finance", "pay", "file"])
        self.assertEqual(len(self.rows(solve, {})), 7)
        self.assertEqual(self.rows(solve, {"facts": {"amount": 250001}}), [])
        self.fails("amuont", solve, {"facts": {"amuont": 1}})
        self.fails(["facts", "case"], solve, {"case": 1, **LARGE})

    def test_check(self):
        def faults(**changes):
            return self.rows("SELECT * FROM wsp_check('w', ?, ?)", {**PLAN, **changes}, LARGE)

        self.assertEqual(faults(), [])
        ((kind, name, _, _, message),) = faults(directors=["Dina", "Dana"])
        self.assertEqual((kind, name), ("violated", "within limit"))
        self.assertIn("where amount is 200,000", message)
        for directors in (["Dina", "Dina"], "Dina"):
            ((kind, _, _, _, message),) = faults(directors=directors)
            self.assertEqual(message, "step 'directors' has fewer than the 2 users that it needs")
        three = {"directors": ["Dina", "Dirk", "Dana"]}
        self.fails("more users than it needs", "SELECT * FROM wsp_check('w', ?)", three)

    def test_each_set_of_people_is_one_plan(self):
        self.amount(60000)
        query = """SELECT group_concat(user, ' ') FROM wsp_plans('w', ?)
            WHERE step = 'directors' GROUP BY plan ORDER BY 1"""
        self.assertEqual(
            self.rows(query, {"case": 1}), [("Dana Dina",), ("Dana Dirk",), ("Dina Dirk",)]
        )
        self.fails("in slices", "SELECT * FROM wsp_plans('w', ?)", {"part": 0, "parts": 2})

    def test_candidates_and_blockers(self):
        candidates = "SELECT user FROM wsp_candidates('w', ?) WHERE step = 'directors'"
        self.assertEqual(self.rows(candidates, {"case": 1}), [("Dina",), ("Dirk",)])
        blockers = self.rows("SELECT * FROM wsp_blockers('w', 1, ?)", {"case": 1})
        self.assertIn(blockers, [[(user,)] for user in ("Max", "Fay", "Dina", "Dirk", "Pat")])

    def test_explain_and_repair(self):
        self.amount(300000)
        reasons = self.rows("SELECT * FROM wsp_explain('w', ?)", {"case": 1})
        self.assertEqual(
            [reason[:4] for reason in reasons],
            [
                ("constraint", "within limit", None, None),
                ("authorization", None, "directors", "Dina"),
            ],
        )
        self.assertEqual(reasons[1][4], "only 'Dina' may do step 'directors', which needs 2 people")
        repair = "SELECT * FROM wsp_repair('w', ?)"
        self.assertEqual(self.rows(repair, {"case": 1}), [("drop", "within limit", None, None)])
        self.rows("DELETE FROM wsp_authorizations WHERE user = 'Dirk'")
        self.amount(200000)
        self.assertEqual(self.rows(repair, {"case": 1}), [("grant", None, "directors", "Dirk")])

    def test_outside_solvers(self):
        for kind, amount in (("opb", 200000), ("cnf", 200000), ("opb", 300000), ("cnf", 300000)):
            self.amount(amount)
            text = self.value("SELECT wsp_export('w', ?, ?)", kind, {"case": 1})
            answer = subprocess.run(["clasp"], input=text, capture_output=True, text=True).stdout
            acts = self.rows(
                "SELECT step, user FROM wsp_decode('w', ?, ?, ?)", kind, answer, {"case": 1}
            )
            self.assertEqual(
                acts, self.rows("SELECT step, user FROM wsp_solve('w', ?)", {"case": 1})
            )
            self.assertEqual(len(acts), 7 if amount == 200000 else 0)

    def test_the_text_format_says_that_it_cannot(self):
        self.rows(
            "SELECT wsp_import('two', ?)", {"steps": [{"step": "a", "anyone": True, "needs": 2}]}
        )
        self.fails("cannot express terms", "SELECT wsp_export('two', 'text')")

    def test_a_picture_shows_the_terms_and_only_what_was_drawn(self):
        for options in ({}, {"case": 1}, LARGE):
            dot = self.value("SELECT wsp_export('w', 'dot', ?)", options)
            svg = subprocess.run(["dot", "-Tsvg"], input=dot, capture_output=True, text=True)
            texts = re.findall(r">([^<>]*)</text>", svg.stdout)
            for text in ("if amount &gt; 5000", "needs 2", "final", "within limit"):
                self.assertIn(text, texts)
            self.assertEqual(len(re.findall(r"^  s\d+ \[", dot, re.M)), len(PLAN))

    def test_a_document_carries_everything(self):
        self.do("manager Max", "finance Finn returned", "request Ann", "manager Max")
        self.amount(210000)
        document = self.value("SELECT wsp_export('w', 'json')")
        self.assertEqual(json.loads(document)["version"], 3)
        before = self.audit(), self.tasks()
        self.db = self.open()
        self.fails("add_columns", "SELECT wsp_import('w', ?)", document)
        self.rows("SELECT wsp_import('w', ?, ?)", document, {"add_columns": True})
        self.assertEqual((self.audit(), self.tasks()), before)
        self.assertEqual(before[1], "manager Max")
        limits = self.rows("SELECT user, approval_limit FROM wsp_users WHERE approval_limit")
        self.assertEqual(dict(limits), LIMITS)
        self.assertEqual(self.value("SELECT wsp_export('w', 'json')"), document)

    def test_a_document_does_not_open_a_case_that_was_edited_after_its_end(self):
        self.rows("UPDATE wsp_step_terms SET final = NULL")
        self.amount(400, case=2)
        self.do("request Ann", "manager Max", "pay Pat", "file Pat", case=2)
        self.amount(4000, case=2)
        document = self.value("SELECT wsp_export('w', 'json')")
        self.db = self.open()
        self.rows("SELECT wsp_import('w', ?, ?)", document, {"add_columns": True})
        self.assertEqual(self.status(2), "violated")

    def test_a_workflow_with_none_of_this_is_still_version_2(self):
        self.rows("SELECT wsp_import('plain', ?)", {"steps": ["a"], "may": {"a": ["Ann"]}})
        self.assertEqual(json.loads(self.value("SELECT wsp_export('plain', 'json')"))["version"], 2)

    def test_sheets_bring_terms_and_facts(self):
        self.db = self.open()
        self.rows(
            "SELECT wsp_import('w', ?)",
            {**PURCHASE, "steps": ["request", "manager", "finance", "directors", "pay", "file"]},
        )
        self.rows("SELECT wsp_import('w', ?)", "step,needs,anyone\ndirectors,2,1")
        self.rows(
            "SELECT wsp_import('w', ?, ?)",
            "user,approval_limit\nDina,900000",
            {"add_columns": True},
        )
        self.assertEqual(self.rows("SELECT step, needs FROM wsp_step_terms"), [("directors", 2)])
        self.assertEqual(self.rows("SELECT * FROM wsp_users"), [("Dina", 900000)])
