"""The seeded tests once more, on workflows with sizes, personal bounds and minimums of load."""
import itertools
import json

import test_brute_force
import test_peers
import test_random_approvals
import test_random_findings
import test_random_flows
import test_random_histories
import test_random_key_people
from approval_lives import GuardedLife, UnguardedLife
from approval_policies import LoadedPolicy
from findings_cases import Story
from findings_oracle import Replay
from flow_oracle import FlowCase
from history_oracle import Case
from load_oracle import COLUMNS, with_loads
from oracle import Workflow
from settled_oracle import SettledCase
from support import DatabaseTest, insert, seeds
from test_on_demand import VERDICTS, grow


def only(suite, *left_out):
    """The suite's tests but for those."""
    return type(suite.__name__, (suite,), dict.fromkeys(f"test_{name}" for name in left_out))


class Loaded:
    def setUp(self):
        super().setUp()
        self.db.executescript(COLUMNS)


class WorkflowsTest(
    Loaded,
    only(
        test_brute_force.BruteForceTest,
        "scopes_too_wide_to_list",
        "json_round_trip",
        "order_of_rows_does_not_matter",
        "iterative_engine_with_each_heuristic_on_and_off",
        "check_finds_exactly_the_constraints_that_no_extension_meets",
    ),
):
    # An explanation that leaves a condition out still does not bind those who fail it.
    CONDITIONS = ("test_solve", "test_repairs_are_sufficient_and_smallest", "test_minimize")

    def workflows(self, count, **shape):
        for seed in seeds(count // 14):
            drawn = Workflow(seed, **{"history": seed % 2, "organization": seed % 3 == 0, **shape})
            conditions = self._testMethodName in self.CONDITIONS and not drawn.acts
            workflow = with_loads(drawn, seed, shape.get("prices"), conditions)
            workflow.store(self.db)
            self.note = f"seed {seed}"
            yield workflow

    def test_check_is_exact_for_one_size_and_never_too_strict(self):
        for workflow in self.workflows(2000, history=False):
            rng = workflow.random
            plan = {s: rng.choice(workflow.users) for s in workflow.steps if rng.random() < 0.7}
            rest = [s for s in workflow.steps if s not in plan]
            extensions = [
                {**plan, **dict(zip(rest, users))}
                for users in itertools.product(workflow.users, repeat=len(rest))
            ]
            found = self.rows("SELECT name FROM wsp_check('w', ?) WHERE name NOT NULL", plan)
            for name, constraint in workflow.constraints.items():
                broken = not any(workflow.holds(constraint, full) for full in extensions)
                exact = len({workflow.sizes[s] for s in rest} - {0}) <= 1
                self.assertIn((name,) in found, [broken] if exact else [False, broken], self.note)

    def test_lint_finds_the_constraints_that_cannot_bind(self):
        for workflow in self.workflows(1000, history=False, organization=False, steps=(2, 4)):
            if not all(map(workflow.allowed, workflow.steps)):
                continue
            plans = list(workflow.but(constraints={}).each_plan())
            said = self.rows("SELECT message FROM wsp_lint('w') WHERE message LIKE '%never bind%'")
            for name, constraint in workflow.constraints.items():
                idle = all(workflow.holds(constraint, plan) for plan in plans)
                reported = any(f"'{name}'" in message for (message,) in said)
                self.assertTrue(idle or not reported, (self.note, name))
                self.assertTrue(idle == reported or constraint["kind"] != "max_load", self.note)


class HistoriesTest(Loaded, test_random_histories.RandomHistoriesTest):
    draw = Case

    def cases(self, count, first=0, **arguments):
        for seed in seeds(count // 10):
            case = with_loads(self.draw(first + seed, **arguments), seed, **arguments)
            case.store(self.db)
            yield first + seed, case

    def test_documents_carry_it_all(self):
        for seed, case in self.cases(120, first=7000):
            document, other = self.value("SELECT wsp_export('w', 'json')"), self.open(init=False)
            other.execute("SELECT wsp_import('copy', ?, ?)", [document, '{"add_columns":true}'])
            audit = other.execute("SELECT * FROM wsp_audit('copy')").fetchall()
            self.assertEqual(audit, self.rows("SELECT * FROM wsp_audit('w')"), seed)


class SettledTest(HistoriesTest):
    draw = SettledCase
    test_documents_carry_it_all = None  # a document settles nothing

    def setUp(self):
        super().setUp()
        self.db.executescript("SELECT wsp_guard(); SELECT wsp_suspend()")


class FlowsTest(
    Loaded,
    only(
        test_random_flows.RandomFlowsTest,
        "soundness_and_routes_of_any_graph",
        "documents_and_pictures",
    ),
):
    def cases(self, count, first, **arguments):
        for seed in range(max(8, len(seeds(count // 10)))):  # enough to see each status
            case = with_loads(FlowCase(first + seed, **arguments), seed)
            case.store(self.db)
            yield first + seed, case


class KeyPeopleTest(
    Loaded,
    only(
        test_random_key_people.RandomKeyPeopleTest,
        *(n[5:] for n in vars(test_random_key_people.RandomKeyPeopleTest) if n.startswith("test_")),
    ),
):
    def test_with_and_without_flows(self):
        def is_open(case):
            if isinstance(case, FlowCase):
                return case.status() == "open"
            states = [case.position(step) for step in case.steps]
            return case.satisfiable() and any(s[0] in ("open", "claimed") for s in states)

        for seed in seeds(80):
            self.db.executescript("DELETE FROM wsp_flows; DELETE FROM wsp_nodes")
            self.db.executescript("DELETE FROM wsp_decisions")
            case = with_loads((Case if seed % 3 else FlowCase)(seed), seed)
            case.store(self.db)
            insert(self.db, "wsp_cases", [("w", test_random_key_people.FRESH)])
            self.check(seed, case, case.users, is_open)


class ApprovalsTest(test_random_approvals.RandomApprovalsTest):
    draw_policy = LoadedPolicy

    def test_guarded_lives(self):
        for seed in seeds(8):
            self.live(GuardedLife, seed)

    def test_unguarded_histories(self):
        for seed in seeds(3):
            self.live(UnguardedLife, 100000 + seed)

    def test_the_same_verdicts_from_a_sample_of_a_crowd(self):
        for seed in seeds(8):
            self.live_in_a_crowd(200000 + seed)


class OthersTest(Loaded, DatabaseTest):
    peer_plan, agree = test_peers.PeerTest.peer_plan, test_peers.PeerTest.agree

    def test_clasp_agrees_on_both_encodings(self):
        for seed in seeds(60):
            workflow = with_loads(Workflow(seed, steps=(3, 7), users=(2, 3)), seed)
            workflow.store(self.db)
            for form in ("opb", "cnf"):
                self.agree(workflow, workflow.satisfiable(), form, seed)

    def test_the_same_verdicts_from_a_sample_and_from_everything(self):
        for seed in seeds(60):
            self.db.executescript("DELETE FROM wsp_flows; DELETE FROM wsp_nodes")
            self.db.executescript("DELETE FROM wsp_decisions")
            case = FlowCase(seed) if seed % 2 else Case(seed)
            claimants = grow(case)
            with_loads(case, seed).store(self.db)
            found = [
                {r[:3]: json.loads(r[3])["code"] for r in self.rows(VERDICTS, read, claimants)}
                for read in ("on_demand", "all")
            ]
            self.assertEqual(*found, seed)


class FindingsTest(Loaded, test_random_findings.FindingsTest):
    def test_histories_with_no_flow(self):
        for seed in seeds(250):
            story = with_loads(Story(seed), seed)
            story.rows = [story.draw_row() for _ in range(story.random.randint(1, 14))]
            story.store(self.db)
            found = self.findings(story)
            self.assertCountEqual(found, Replay(story).findings, seed)
            self.seen.update(story.label(name) for _, _, name, _ in found if name)
        self.assert_seen("max_load", "min_load")
