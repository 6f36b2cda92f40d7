"""Sizes, personal bounds and min_load, by example. test_random_loads.py has the brute force."""
import json

from support import DatabaseTest

SHIFTS = {
    "steps": [
        {"step": "early", "size": 7.5, "may": ["ann", "bob"]},
        {"step": "night", "size": 12, "may": ["ann", "bob"]},
        {"step": "late", "size": 4, "may": ["ann", "bob", "cy"]},
    ],
    "rules": {
        "cap": {"max_load": ["early", "night", "late"], "argument": "user.hours", "bound": 12},
        "fair": {"min_load": ["early", "night", "late"], "bound": 4},
    },
}
ONLY_PLAN = [("early", "ann"), ("night", "bob"), ("late", "cy")]
SOLVE = "SELECT * FROM wsp_solve('w')"
ACT = "INSERT INTO wsp_history(workflow, case_id, step, user, state) VALUES ('w', 1, ?, ?, ?)"


class ShiftsTest(DatabaseTest):
    def setUp(self):
        super().setUp()
        self.rows("ALTER TABLE wsp_users ADD hours")
        self.rows("SELECT wsp_import('w', ?)", SHIFTS)
        self.hours("ann", 8)

    def hours(self, user, value):
        self.rows("UPDATE wsp_users SET hours = ? WHERE user = ?", value, user)

    def change(self, name, column, value):
        self.rows(f"UPDATE wsp_constraints SET {column} = ? WHERE name = ?", value, name)

    def status(self):
        return self.value("SELECT status FROM wsp_audit('w')")


class AnswersTest(ShiftsTest):
    def test_the_bound_serves_those_with_none_of_their_own(self):
        self.assertEqual(self.rows(SOLVE), ONLY_PLAN)
        self.assertEqual(self.value("SELECT count(DISTINCT plan) FROM wsp_plans('w')"), 1)
        self.change("cap", "bound", 11.999)
        self.assertEqual(self.rows(SOLVE), [])
        self.hours("bob", "12")
        self.assertEqual(self.rows(SOLVE), ONLY_PLAN)

    def test_a_refusal_gives_the_claimants_own_bound(self):
        self.assertEqual(
            self.value("SELECT wsp_why_not('w', 1, 'night', 'ann')"),
            'ann cannot take "night", because "cap" allows ann a load of no more than 8.',
        )

    def test_a_claim_must_leave_others_their_minimum(self):
        verdict = json.loads(self.value("SELECT wsp_verdict('w', 1, 'late', 'bob')"))
        self.assertFalse(verdict["allowed"])
        self.change("cap", "weight", 1)
        self.assertIn('"fair" needs each', self.value("SELECT wsp_why_not('w', 1, 'late', 'bob')"))

    def test_explanations_have_the_figures(self):
        explain = "SELECT message FROM wsp_explain('w', ?)"
        self.assertIn(
            "the steps add up to 23.5 and their users' bounds to 20",
            self.value(explain, {"without": ["bob"]}),
        )
        self.change("cap", "bound", 20)
        self.hours("ann", 3)
        said = " ".join(message for (message,) in self.rows(explain, {}))
        self.assertIn("'ann' needs 4 and 'cap' allows them only 3", said)
        self.hours("ann", 8)
        self.change("fair", "bound", 5)
        self.assertIn("'cy' needs 5 and may take only 4", self.value(explain, {}))

    def test_lint_finds_a_forgotten_size(self):
        lint = "SELECT message FROM wsp_lint('w') WHERE message LIKE '%no size%'"
        self.rows("UPDATE wsp_step_terms SET size = 1 WHERE step = 'late'")
        self.assertEqual(self.rows(lint), [])
        self.rows("UPDATE wsp_step_terms SET size = NULL WHERE step = 'late'")
        self.assertIn("step 'late' has no size, so constraint 'cap' counts", self.value(lint))

    def test_no_minimum_binds_the_absent_the_denied_or_the_unqualified(self):
        self.change("fair", "bound", 5)
        self.hours("bob", 16)
        self.assertEqual(self.rows(SOLVE), [])
        self.assertEqual(self.value("SELECT wsp_satisfiable('w', ?)", {"without": ["cy"]}), 1)
        self.rows("INSERT INTO wsp_denials VALUES ('w', 'late', 'cy')")
        self.assertEqual(self.value("SELECT wsp_satisfiable('w')"), 1)
        self.rows("DELETE FROM wsp_denials")
        self.constrain("trained", "qualified", "late", {"argument": "user <> 'cy'"})
        self.assertEqual(self.value("SELECT wsp_satisfiable('w')"), 1)

    def test_a_repair_brings_in_nobody_whom_it_would_leave_short(self):
        self.rows("DELETE FROM wsp_authorizations WHERE user = 'cy'")
        grants = "SELECT step, user FROM wsp_repair('w', '{\"only\":\"grant\"}')"
        self.hours("cy", 7)
        self.assertEqual(self.rows(grants), [("late", "cy")])
        self.change("fair", "bound", 5)
        self.fails("no grants alone", grants)

    def test_each_person_of_a_step_bears_its_size(self):
        self.rows("UPDATE wsp_step_terms SET needs = 2 WHERE step = 'late'")
        self.assertEqual(self.rows(SOLVE), [])
        self.hours("ann", 11.5)
        self.assertCountEqual(self.rows(SOLVE), ONLY_PLAN + [("late", "ann")])

    def test_tenths_add_up_exactly(self):
        self.rows("UPDATE wsp_step_terms SET size = 0.1")
        self.rows("DELETE FROM wsp_authorizations WHERE user <> 'ann'")
        self.change("fair", "bound", 0.1 + 0.2)
        self.hours("ann", 0.3)
        self.assertEqual(len(self.rows(SOLVE)), 3)

    def test_a_finding_names_the_act_that_went_over(self):
        self.rows(ACT, "early", "ann", "done")
        self.rows(ACT, "late", "ann", "done")
        self.assertEqual(self.status(), "violated")
        found = self.rows("SELECT step, name, other_sequence FROM wsp_findings('w')")
        self.assertIn(("late", "cap", 1), found)


class GuardTest(ShiftsTest):
    def setUp(self):
        super().setUp()
        self.rows("SELECT wsp_guard()")
        self.rows(ACT, "early", "ann", "done")

    def test_a_settled_act_stands_when_its_cap_comes_down(self):
        self.hours("ann", 2)
        self.assertEqual(self.status(), "open")
        self.fails('"cap"', ACT, "late", "ann", "done")
        self.rows(ACT, "night", "bob", "done")
        self.rows(ACT, "late", "cy", "done")
        self.assertEqual(self.status(), "complete")

    def test_a_skip_must_not_break_a_minimum(self):
        self.fails('"fair"', ACT, "night", None, "skipped")
        self.rows(ACT, "late", None, "skipped")  # cy may take nothing else, so is no longer bound
        self.rows(ACT, "night", "bob", "done")
        self.assertEqual(self.status(), "complete")


class FaultsTest(ShiftsTest):
    def test_a_personal_bound_is_a_number(self):
        for value in ("lots", -1, b"8"):
            self.hours("ann", value)
            self.fails(["'ann'", "hours"], SOLVE)
            self.fails(["'ann'", "hours"], "SELECT wsp_can_assign('w', 1, 'early', 'ann')")
            self.assertIn(("error",), self.rows("SELECT severity FROM wsp_lint('w')"), value)

    def test_with_no_bound_at_all_a_maximum_is_a_fault_and_a_minimum_is_0(self):
        self.change("fair", "argument", "user.hours")
        self.change("fair", "bound", None)
        self.hours("ann", 7.5)
        self.assertEqual(self.rows(SOLVE), ONLY_PLAN)
        self.change("cap", "bound", None)
        self.fails(["'bob'", "which is empty"], SOLVE)

    def test_the_argument_names_a_column_of_users(self):
        for argument in ("hours", "user", "8", "user.hours > 1", "NOT user.hours"):
            self.change("cap", "argument", argument)
            self.fails("as in user.most_reviews", SOLVE)
        self.change("cap", "argument", "user.huors")
        self.fails(["huors", "no such column"], SOLVE)

    def test_a_load_needs_a_bound(self):
        for bound in (None, -1, "some"):
            self.change("fair", "bound", bound)
            self.fails("min_load needs a bound", SOLVE)

    def test_sizes_that_cannot_be_added_up(self):
        for size in (-1, "long", 1 / 3, 1000001):
            self.rows("UPDATE wsp_step_terms SET size = ? WHERE step = 'late'", size)
            self.fails("'size' must be", SOLVE)
        self.rows("UPDATE wsp_step_terms SET size = iif(step = 'late', 0.001, 1000000)")
        self.fails("round them", SOLVE)

    def test_what_cannot_express_them_says_so(self):
        self.fails(
            ["iterative", "'cap'"], "SELECT * FROM wsp_solve('w', ?)", {"engine": "iterative"}
        )
        self.fails("cannot express", "SELECT wsp_export('w', 'text')")
        self.db.executescript("DELETE FROM wsp_step_terms")
        for table in ("wsp_constraints", "wsp_constraint_steps"):
            self.rows(f"DELETE FROM {table} WHERE name = 'cap'")
        self.fails("'fair' (min_load)", "SELECT wsp_export('w', 'text')")


class FormatsTest(ShiftsTest):
    def test_a_picture_shows_sizes_and_bounds(self):
        picture = self.value("SELECT wsp_export('w', 'dot')")
        for words in ("size 7.5", "max_load their hours", "min_load 4"):
            self.assertIn(words, picture)

    def test_a_document_brings_the_personal_bounds(self):
        document, self.db = self.value("SELECT wsp_export('w', 'json')"), self.open()
        self.rows("SELECT wsp_import('w', ?, ?)", document, {"add_columns": True})
        self.assertEqual(self.rows(SOLVE), ONLY_PLAN)
        self.assertEqual(self.value("SELECT wsp_export('w', 'json')"), document)

    def test_personal_bounds_alone_make_a_document_version_3(self):
        self.rows("DELETE FROM wsp_step_terms")
        self.assertEqual(json.loads(self.value("SELECT wsp_export('w', 'json')"))["version"], 3)

    def test_sheets(self):
        self.db = self.open()
        for sheet in (
            "Name,early,night,late\nann,x,x,x\nbob,x,x,x\ncy,,,x",
            "step,size\nearly,7.5\nnight,12\nlate,4",
            "Rule,Kind,Bound,Argument,Steps\ncap,Max load,12,user.hours,early|night|late\n"
            "fair,Min load,3.5,,early|night|late",
            "Name,Team,Hours\nann,A,7.5\nbob,A,\ncy,A,",
        ):
            self.rows("SELECT wsp_import('w', ?, ?)", sheet, {"add_columns": True})
        self.assertEqual(self.rows(SOLVE), ONLY_PLAN)
