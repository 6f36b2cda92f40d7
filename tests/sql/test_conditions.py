"""The language of conditions, and the values that it works on."""
import random

from approval_cases import ApprovalTest
from support import seeds

NAMES = ["amount", "size", "user.approval_limit"]
VALUES = [None, 0, 1, -2.5, 7, 2**53 + 1, float(2**53)]


def draw_condition(draw, depth):
    def operand():
        return draw.choice(NAMES + NAMES + [repr(value) for value in VALUES[1:]])

    shape = draw.randrange(7 if depth else 3)
    if shape == 0:
        return f"{operand()} {draw.choice('= <> != < <= > >='.split())} {operand()}"
    if shape == 1:
        items = ", ".join(repr(value) for value in draw.sample(VALUES[1:], draw.randint(1, 3)))
        return f"{draw.choice(NAMES)} {draw.choice(['IN', 'not in'])} ({items})"
    if shape == 2:
        return draw.choice(NAMES) + draw.choice([" IS NULL", " is not null", ""])
    parts = draw_condition(draw, depth - 1), draw_condition(draw, depth - 1)
    return ["NOT {}", "({})", "{} AND {}", "{} or {}"][shape - 3].format(*parts)


class ConditionTest(ApprovalTest):
    def setUp(self):
        super().setUp()
        rule = {"qualified": ["a"], "argument": "amount > 1"}
        self.policy({"steps": [{"step": "a", "anyone": True}], "rules": {"r": rule}}, "Ann")
        self.rows("ALTER TABLE wsp_cases ADD COLUMN size")

    def state(self, condition, amount=None, size=None, limit=None):
        self.rows("UPDATE wsp_constraints SET argument = ?", condition)
        self.rows("REPLACE INTO wsp_cases VALUES ('w', 1, ?, ?)", amount, size)
        self.rows("UPDATE wsp_users SET approval_limit = ?", limit)

    def holds(self, *given):
        self.state(*given)
        return self.verdict("a", "Ann")[0] == "allowed"

    def is_fault(self, words, *given):
        self.state(*given)
        self.fails(words, "SELECT wsp_can_assign('w', 1, 'a', 'Ann')")

    def test_random_conditions_mean_what_they_do_in_sqlite(self):
        outcomes = set()
        for seed in seeds(600):
            draw = random.Random(seed)
            condition, values = draw_condition(draw, 3), draw.choices(VALUES, k=3)
            self.state(condition, *values)
            truth = self.value(f"SELECT NOT NOT ({condition}) FROM wsp_cases, wsp_users AS user")
            outcomes.add(truth)
            for text, expected in ((condition, 1), (f"NOT ({condition})", 0)):
                self.assertEqual(self.holds(text, *values), truth == expected, (text, values))
        self.assertEqual(outcomes, {0, 1, None})

    def test_text(self):
        self.assertTrue(self.holds("amount > 900", "1000"))
        self.assertTrue(self.holds("amount = '5.0'", 5))
        self.assertTrue(self.holds("amount IN ('EU', 'it''s') AND user = 'Ann'", "it's"))
        self.assertTrue(self.holds("\"AMOUNT\" < 'b' AND size IS NULL", "a", ""))
        self.assertFalse(self.holds("amount = 'eu'", "EU"))
        self.assertFalse(self.holds("amount = 5", "five"))

    def test_a_value_that_cannot_be_used_is_a_fault(self):
        self.is_fault(["wsp_cases", "case '1'", "'5,000'"], "amount > 1", "5,000")
        self.is_fault(["wsp_cases", "amount"], "amount = 1", b"1")
        self.is_fault(["wsp_cases", "'no'"], "amount = TRUE", "no")
        self.is_fault(["wsp_users", "'Ann'", "'high'"], "user.approval_limit > 1", 1, 1, "high")
        self.is_fault(["wsp_cases", "column", "amuont"], "amuont > 1", 5)
        self.is_fault(["wsp_users", "column", "level"], "user.level > 1", 5)

    def test_text_that_only_looks_like_a_number_a_date_or_a_flag_is_a_fault(self):
        for amount in ("30,000", "$5", "1 000", "EUR 30,000", "15.03.2027", "3/15/2027"):
            words = f"the amount of '{amount}' cannot be put in order; write a number as 30000"
            self.is_fault(words, "amount <= user.approval_limit", amount, None, "5,000")
        for condition in ("amount", "amount = 1", "amount <> 0", "amount IN (1)"):
            self.is_fault("'True' is text; store true or false as 1 or 0", condition, "True")
        self.assertTrue(self.holds("amount >= '2027-01-01'", "2027-03-15 09:00"))
        self.assertTrue(self.holds("amount < '17:30' AND size > 'L2'", "09:00", "L3"))

    def test_a_bad_condition_is_refused_with_the_place(self):
        bad = {
            "amount >": "at its end (character 9), a column, a number or 'text' should come",
            "amount > 5 5": 'at character 12 ("5"), a comparison, AND, OR or the end should come',
            "(amount > 5": "at its end (character 12), a comparison, AND, OR or ) should come",
            "amount = 'open": 'at character 10 ("\'open"), the quote is never closed',
            "amount IN ()": 'at character 12 (")")',
            "amount + 1 > 5": 'at character 8 ("+ 1 > 5"), there is no arithmetic',
            "abs(amount) > 5": 'at character 1 ("abs(amount) > 5"), there are no functions',
            "amount > 1; DROP TABLE wsp_users": 'at character 11 ("; DROP',
            "amount > (SELECT 1)": 'at character 10 ("(SELECT 1)")',
            "amount = NULL": "no comparison with NULL is ever true; write IS NULL",
            "amount > 5,000": 'at character 11 (",000"), a number should be written as 5000 or 2.5',
            "(" * 33 + "amount" + ")" * 33: ["at character 33", "too deep: the limit is 32"],
            "NOT " * 100000 + "amount": ["at character 4001", "too long"],
            "amount = 1" + " OR amount = 1" * 300: "too long: the limit is 4,000 bytes",
            " OR ".join(f"f{i}" for i in range(33)): ['at character 215 ("f32")', "too many facts"],
        }
        for condition, words in bad.items():
            self.is_fault(words, condition)
        self.assertTrue(self.holds("(" * 32 + "amount" + ")" * 32, 1))

    def test_each_place_has_its_conditions_checked_on_import(self):
        places = [
            {"steps": [{"step": "a", "if": "amount >> 1"}]},
            {"steps": ["a"], "rules": {"r": {"limit": ["a"], "argument": "amount >> 1"}}},
            {
                "steps": ["a", "b"],
                "nodes": {"n": "exclusive"},
                "flow": [["n", "a"], ["n", "b"]],
                "conditions": [["n", "a", "amount >> 1"]],
            },
        ]
        before = self.dump()
        for policy in places:
            self.fails("character 9", "SELECT wsp_import('new', ?)", policy)
        user = {"steps": [{"step": "a", "if": "user.level > 1"}]}
        self.fails("cannot name a user", "SELECT wsp_import('new', ?)", user)
        self.assertEqual(self.dump(), before)

    def test_no_condition_reaches_sqlite(self):
        self.state("amount = 'canary' OR \"size\" = 'x''); DROP TABLE wsp_users; --'", "canary")
        statements = []
        self.db.set_trace_callback(statements.append)
        self.assertEqual(self.verdict("a", "Ann")[0], "allowed")
        self.do("a Ann")
        self.lint()
        self.assertTrue(any("wsp_constraints" in sql for sql in statements))
        self.assertFalse([sql for sql in statements if "DROP" in sql])
