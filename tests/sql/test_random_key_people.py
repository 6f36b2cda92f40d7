"""Key people, and the acts that strand a case, against brute force."""
import collections

from approval_lives import UnguardedLife
from approval_policies import FACT_COLUMNS, store
from flow_oracle import FlowCase
from history_oracle import Case
from support import QUICK, DatabaseTest, insert, seeds

FRESH = 2


class RandomKeyPeopleTest(DatabaseTest):
    def setUp(self):
        super().setUp()
        self.seen = collections.Counter()

    def tearDown(self):
        if not QUICK:
            self.assertTrue(self.seen[True] and self.seen[False])

    def is_open(self, case_id, *without):
        query = "SELECT status FROM wsp_audit('w', ?) WHERE case_id = ?"
        return self.value(query, {"without": without}, case_id) == "open"

    def key_people(self, case_id, **options):
        query = "SELECT user FROM wsp_key_people('w', ?) WHERE case_id IS ?"
        return [user for (user,) in self.rows(query, options, case_id)]

    def check(self, seed, case, users, is_open, **options):
        """The case FRESH has no rows, and so stands for a new one."""

        def needed(stays_open):
            return [user for user in users if not stays_open(user)] if stays_open() else []

        expected = needed(lambda *away: is_open(case.but(absent=case.absent | set(away))))
        self.assertCountEqual(self.key_people(1), expected, seed)
        self.assertCountEqual(self.key_people(1, case=1), expected, seed)
        self.assertEqual(needed(lambda *away: self.is_open(1, *away)), expected, seed)
        fresh = needed(lambda *away: self.is_open(FRESH, *away))
        self.assertCountEqual(self.key_people(None, **options), fresh, seed)
        self.seen[bool(expected)] += is_open(case)

    def test_with_rounds_deputies_and_claims(self):
        def is_open(case):
            return case.satisfiable() and any(
                case.position(step)[0] in ("open", "claimed") for step in case.steps
            )

        for seed in seeds(200):
            case = Case(seed)
            case.store(self.db)
            insert(self.db, "wsp_cases", [("w", FRESH)])
            self.check(seed, case, case.users, is_open)

    def test_with_flows(self):
        for seed in seeds(150):
            case = FlowCase(seed)
            case.store(self.db)
            insert(self.db, "wsp_cases", [("w", FRESH)])
            self.check(seed, case, case.users, lambda case: case.status() == "open")

    def test_with_terms_and_conditions(self):
        self.db.executescript(FACT_COLUMNS)
        for seed in seeds(60):
            life = UnguardedLife(seed)
            for _ in range(seed % 4):
                life.write(life.draw_row())
                life.look()
            if not life.case or life.is_lost:
                continue
            history = [
                ("w", 1, at, row.step, row.user, row.state, row.principal)
                for at, (row, _) in enumerate(life.rows)
            ]
            cases = [("w", case_id, *life.facts) for case_id in (1, FRESH)]
            store(self.db, {**life.policy.tables(), "history": history, "cases": cases})
            users, facts = life.policy.users, life.facts._asdict()
            self.check(seed, life.case, users, lambda case: case.status() == {"open"}, facts=facts)

    def check_stranding(self, seed, case, stages, has_plan):
        """Of the stages with no plan, wsp_audit tells the stuck ones from the violated."""
        expected = []
        for at, stage in stages:
            stage.absent, stage.returning = case.absent - case.returning, set()
            if not expected and not has_plan(stage):
                stage.store(self.db)
                expected = [(at,)] * (self.value("SELECT status FROM wsp_audit('w')") == "stuck")
        case.store(self.db)
        query = "SELECT sequence, message FROM wsp_findings('w', ?) WHERE code = 'strands_case'"
        found = self.rows(query, {"strands": True, "at": "2027-01-01"})
        self.assertEqual([row[:1] for row in found], expected, seed)
        self.assertEqual(self.rows(query, {}), [], seed)
        self.seen[bool(expected)] += 1

    def test_stranding_with_rounds_and_deputies(self):
        for seed in seeds(300):
            case = Case(100000 + seed)
            stages = [
                (at, case.but(rows=[row for row in case.rows[: at + 1] if row[2] != "claimed"]))
                for at, row in enumerate(case.rows)
                if row[2] in ("done", "skipped")
            ]
            self.check_stranding(seed, case, stages, Case.satisfiable)

    def test_stranding_with_flows(self):
        for seed in seeds(200):
            case = FlowCase(100000 + seed).but(ordered=True, skipped=set())
            stages = [
                (at, case.but(done=case.done[: at + 1], claims={})) for at in range(len(case.done))
            ]
            self.check_stranding(seed, case, stages, lambda case: case.staffable(case.routes()))
