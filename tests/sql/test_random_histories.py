"""Seeded histories with rounds, deputies, absences and waivers, against brute force."""
import collections
import itertools
import json
import sqlite3
import subprocess

from history_oracle import Case
from support import QUICK, DatabaseTest, connect, seeds

CASE = {"case": 1}
PLAN = "step, user, ifnull(on_behalf_of, user)"


def as_plan(rows):
    return {step: (user, principal) for step, user, principal in rows if user}


class RandomHistoriesTest(DatabaseTest):
    def cases(self, count, first=0, **arguments):
        for seed in seeds(count):
            case = Case(first + seed, **arguments)
            case.store(self.db)
            yield first + seed, case

    def test_plans_candidates_and_standing(self):
        seen = collections.Counter()
        for seed, case in self.cases(700):
            plans = list(case.each_plan())
            rows = self.rows(f"SELECT {PLAN} FROM wsp_solve('w', ?)", CASE)
            self.assertIn(as_plan(rows) if rows else None, plans or [None], seed)
            self.assertCountEqual(
                self.rows("SELECT * FROM wsp_candidates('w', ?)", CASE),
                {(step, pair[0]) for plan in plans for step, pair in plan.items()},
                seed,
            )
            status = self.value("SELECT status, reason FROM wsp_audit('w')")
            self.assertEqual(status in ("open", "complete"), bool(plans), seed)
            seen[status] += 1
            own = [plan for plan in plans if all(a == p for a, p in plan.values())]
            self.assertIn(as_plan(rows), own or [as_plan(rows)], seed)
            if len(plans) < 200:
                rows = self.rows(f"SELECT plan, {PLAN} FROM wsp_plans('w', ?)", CASE)
                listed = itertools.groupby(rows, lambda row: row[0])
                found = [as_plan(row[1:] for row in group) for _, group in listed]
                self.assertCountEqual(found, plans, seed)
        self.assertLessEqual({"open", "stuck", "violated"}, set(seen))

    def test_claims_now_and_earlier(self):
        waits = 0
        for seed, case in self.cases(500, first=1000):
            before = case.random.randint(0, len(case.rows) + 2)
            case = case.but(rows=case.rows[:before])
            rows = self.rows(
                """SELECT s.step, a.user, p.user,
                  wsp_can_assign('w', 1, s.step, a.user,
                                 json_object('before', ?1, 'on_behalf_of', p.user)),
                  wsp_why_not('w', 1, s.step, a.user,
                              json_object('before', ?1, 'on_behalf_of', p.user))
                FROM wsp_steps AS s, wsp_users AS a, wsp_users AS p""",
                before,
            )
            expected = {(step, *pair) for step in case.steps for pair in case.claimants(step)}
            self.assertEqual({row[:3] for row in rows if row[3]}, expected, seed)
            self.assertEqual({row[:3] for row in rows if row[4] is None}, expected, seed)
            waits += bool(expected) and not case.satisfiable()
        self.assertTrue(waits or QUICK)

    def test_who_is_awaited_is_enough_and_needed(self):
        for seed, case in self.cases(700, first=2000):
            reason = self.value("SELECT ifnull(reason, '') FROM wsp_audit('w')")
            awaited = {user for user in case.users if f"'{user}', who is absent" in reason}
            could = case.but(absent=case.absent - case.returning).satisfiable()
            self.assertEqual(bool(awaited), could and not case.satisfiable(), seed)
            for user in awaited:
                self.assertTrue(case.but(absent=case.absent - awaited).satisfiable(), seed)
                self.assertFalse(
                    case.but(absent=case.absent - awaited | {user}).satisfiable(), seed
                )

    def test_least_cost_and_fewest_users(self):
        for seed, case in self.cases(400, first=3000, prices=True):
            plans = list(case.each_plan())
            measures = {"cost": case.cost, "users": lambda plan: len({a for a, _ in plan.values()})}
            for goal, measure in measures.items():
                report = self.report(minimize=goal, **CASE)
                self.assertEqual(
                    report.get("objective"), min(map(measure, plans), default=None), seed
                )

    def test_checking_whole_plans(self):
        for seed, case in self.cases(300, first=4000):
            valid = list(case.each_plan())
            trials = list(case.but(constraints={}).each_plan())
            for plan in case.random.sample(trials, min(6, len(trials))):
                faults = self.rows("SELECT * FROM wsp_check('w', ?, ?)", plan, CASE)
                self.assertEqual(not faults, plan in valid, seed)
                fixed = self.value(
                    "SELECT wsp_satisfiable('w', ?)", {**CASE, "fix": self.open_part(case, plan)}
                )
                self.assertEqual(fixed, plan in valid, seed)

    def open_part(self, case, plan):
        return {step: pair for step, pair in plan.items() if case.position(step)[0] == "open"}

    def test_explanations_repairs_and_blockers(self):
        for seed, case in self.cases(500, first=5000):
            if case.satisfiable():
                self.check_blockers(seed, case)
                continue
            rows = self.rows("SELECT cause, name FROM wsp_explain('w', ?)", CASE)
            kept = {name for cause, name in rows if cause == "constraint"}
            others = {n for n, c in case.constraints.items() if c["kind"] != "forget"} - kept
            self.assertTrue(rows, seed)
            self.assertFalse(case.but(waivers=case.waivers | others).satisfiable(), seed)
            self.check_repair(seed, case)

    def check_blockers(self, seed, case):
        def blocks(users):
            return not case.but(absent=case.absent | set(users)).satisfiable()

        found = [user for (user,) in self.rows("SELECT * FROM wsp_blockers('w', 2, ?)", CASE)]
        sizes = (n for n in (1, 2) if any(map(blocks, itertools.combinations(case.users, n))))
        self.assertEqual((len(found), blocks(found)), (size := next(sizes, 0), size > 0), seed)

    def check_repair(self, seed, case):
        def mends(changes):
            return case.but(
                waivers=case.waivers | {name for name, _, _ in changes},
                grants=case.grants | {(step, user) for _, step, user in changes},
            ).satisfiable()

        singles = [(n, None, None) for n, c in case.constraints.items() if c["kind"] != "forget"]
        singles += [(None, s, u) for s in case.steps for u in set(case.users) - case.absent]
        try:
            changes = self.rows("SELECT name, step, user FROM wsp_repair('w', ?)", CASE)
        except sqlite3.OperationalError as error:
            self.assertIn("no grants or drops can", str(error))
            self.assertFalse(not case.delegations and mends(singles), seed)
            return
        self.assertTrue(mends(changes), seed)
        for fewer in itertools.combinations(singles, min(len(changes) - 1, 2)):
            self.assertFalse(not case.delegations and mends(fewer), seed)

    def test_an_outside_solver_agrees_on_both_encodings(self):
        for seed, case in self.cases(120, first=6000):
            plans = list(case.each_plan())
            for form in ("opb", "cnf"):
                text = self.value("SELECT wsp_export('w', ?, ?)", form, CASE)
                output = subprocess.run(
                    ["clasp"], input=text, capture_output=True, text=True
                ).stdout
                rows = self.rows(f"SELECT {PLAN} FROM wsp_decode('w', ?, ?, ?)", form, output, CASE)
                self.assertIn(as_plan(rows) if rows else None, plans or [None], seed)

    def test_documents_carry_it_all(self):
        for seed, case in self.cases(60, first=7000):
            document = self.value("SELECT wsp_export('w', 'json')")
            self.assertEqual(json.loads(document)["version"], 2)
            other = connect(init=False)
            other.execute("SELECT wsp_import('w', ?)", [document])
            self.assertEqual(
                other.execute("SELECT wsp_export('w', 'json')").fetchall(), [(document,)]
            )
            other.execute("SELECT wsp_import('copy', ?)", [document])
            audit = other.execute("SELECT * FROM wsp_audit('copy')").fetchall()
            other.close()
            self.assertEqual(audit, self.rows("SELECT * FROM wsp_audit('w')"), seed)
