"""Small cases in which the findings once differed from the docs."""
from approval_cases import ApprovalTest
from support import insert

LOOP = {"nodes": {"in": "exclusive", "out": "exclusive"}}
ONE_LOOP = {**LOOP, "flow": [[None, "in", "a", "b", "out", "in"], ["out", None]]}


class FindingCornersTest(ApprovalTest):
    """Nothing is guarded here. Sequences count from 1."""

    def setUp(self):
        super().setUp()
        insert(self.db, "wsp_users", [(user,) for user in ("Ann", "Bob", "Cy")])

    def steps(self, names="a b c", more=None, **terms):
        steps = [{"step": step, "anyone": True, **terms.get(step, {})} for step in names.split()]
        self.rows("SELECT wsp_import('w', ?)", {"steps": steps, **(more or {})})

    def findings(self, *acts):
        self.do(*acts)
        return self.rows(
            "SELECT sequence, ifnull(name, code), other_sequence FROM wsp_findings('w')"
        )

    def test_someone_in_no_group_is_blamed_by_a_binding_each_time(self):
        self.steps()
        insert(self.db, "wsp_groups", [("team", "red", "Bob")])
        self.constrain("one", "binding", "a b", {"grouping": "team"})
        self.assertEqual(self.findings("a Ann", "b Ann"), [(1, "one", None), (2, "one", 1)])

    def test_the_first_act_fits_none_of_no_patterns(self):
        self.steps()
        self.constrain("none", "patterns", "a b", {"argument": "[]"})
        self.assertEqual(self.findings("a Ann", "b Bob"), [(1, "none", None)])

    def test_a_minimum_spares_the_opening_act_and_not_the_next(self):
        self.steps(a={"opens": True})
        self.constrain("four", "at_least", "a b c", {"bound": 4})
        self.assertEqual(self.findings("a Ann", "b Bob", "c Cy"), [(2, "four", 1)])

    def test_a_no_on_the_opening_step_is_not_held_to_a_later_owner(self):
        self.steps(a={"opens": True})
        acts = "a Ann returned", "a Bob", "a - reopened", "a Ann returned"
        self.assertEqual(self.findings(*acts), [(4, "unauthorized", None)])

    def test_the_other_act_is_the_earliest_and_no_second_say(self):
        self.steps(a={"needs": 2})
        self.constrain("one", "binding", "a b")
        self.assertEqual(
            self.findings("a Ann", "a Ann", "a Ann", "b Bob", "a Bob", "a Bob returned"),
            [(2, "already_acted", 1), (3, "already_acted", 1), (4, "one", 1)]
            + [(6, "already_done", 1)],
        )

    def test_a_skip_of_a_step_that_is_signed_in_part_names_the_signer(self):
        self.steps(a={"needs": 2})
        self.assertEqual(self.findings("a Ann", "a - skipped"), [(2, "already_done", 1)])
        self.assertIn("by Ann", self.value("SELECT message FROM wsp_findings('w')"))

    def test_a_return_that_is_a_second_say_starts_the_case_again(self):
        self.steps(a={"needs": 2})
        acts = "b Bob", "a Ann", "a Ann returned", "b Bob", "a Ann"
        self.assertEqual(self.findings(*acts), [(3, "already_acted", 2)])

    def test_a_second_say_after_the_end_still_breaks_a_separation(self):
        self.steps(a={"needs": 2})
        self.constrain("apart", "separation", "a b")
        self.assertEqual(
            self.findings("- - cancelled", "a Ann", "a Ann"),
            [(2, "ended", None), (3, "ended", None), (3, "apart", 2)],
        )

    def test_a_change_after_the_end_is_one_finding(self):
        self.steps(a={"opens": True})
        self.rows("ALTER TABLE wsp_cases ADD amount")
        self.amount(9)
        self.constrain("small", "qualified", "a", {"argument": "amount < 5"})
        self.assertEqual(
            self.findings("a Ann", "- - cancelled", "- - changed"), [(3, "ended", None)]
        )

    def test_two_acts_that_change_places_on_a_loop_are_one_finding(self):
        self.steps("a b", ONE_LOOP)
        acts = [f"{step} Ann" for step in "abaabbab"]
        self.assertEqual(self.findings(*acts), [(4, "already_done", 3)])

    def test_a_no_may_count_on_rework_as_a_yes_may(self):
        flow = [[None, "in", "a", "out", "in"], ["in", "b", "out", None]]
        self.steps("a b", {**LOOP, "flow": flow})
        self.constrain("one", "binding", "a b")
        self.assertEqual(self.findings("a Ann", "b Bob rejected"), [])

    def test_an_act_that_may_have_heeded_the_decision_is_not_blamed(self):
        nodes = {"which": "exclusive", "some": "inclusive"}
        flow = [["which", "a"], ["which", "some", "a"], ["some", "b"]]
        self.steps("a b", {"nodes": nodes, "flow": flow})
        insert(self.db, "wsp_decisions", [("w", 1, "which", "a")])
        self.assertEqual(self.findings("a Ann", "b Bob"), [(2, "against_decision", None)])

    def test_a_later_deviation_does_not_excuse_the_wrong_branch(self):
        flow = [["a", "size", "high"], ["size", "low"]]
        conditions = [["size", "high", "amount > 100"], ["size", "low", "otherwise"]]
        self.db.execute("ALTER TABLE wsp_cases ADD amount")
        more = {"nodes": {"size": "exclusive"}, "flow": flow, "conditions": conditions}
        self.steps("a high low", more)
        insert(self.db, "wsp_cases", [("w", 1, 500)])
        self.assertEqual(
            self.findings("a Ann", "low Ann", "high Bob"),
            [(2, "against_decision", None), (3, "not_ready", None)],
        )

    def test_an_assignment_may_have_followed_an_earlier_round(self):
        self.steps(more={"flow": "in order"})
        rows = [(1, "a", "Ann", "reopened"), (1, "b", "Bob", "done"), (2, "b", "Bob", "done")]
        insert(self.db, "wsp_assignments", [("w", *row) for row in rows])
        found = self.rows("SELECT case_id, code FROM wsp_findings('w')")
        self.assertEqual(found, [(2, "not_ready")])
