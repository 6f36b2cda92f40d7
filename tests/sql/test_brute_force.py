"""Every function against brute force, on seeded random workflows."""
import itertools
import json
import random

from oracle import ALL_KINDS, PLAIN_KINDS, Workflow
from support import DatabaseTest, connect, seeds

HEURISTICS = ["preprocessing", "propagation", "pairs", "useless_users", "dynamic_order"]
CASE = {"case": 1}


class BruteForceTest(DatabaseTest):
    def workflows(self, count, **shape):
        """Stores each workflow in turn. Half have a history, and a third an organization."""
        for seed in seeds(count):
            workflow = Workflow(
                seed, **{"history": seed % 2, "organization": seed % 3 == 0, **shape}
            )
            workflow.store(self.db)
            self.note = f"seed {seed}"
            yield workflow

    def plan(self, **options):
        rows = self.rows("SELECT step, user FROM wsp_solve('w', ?)", {**CASE, **options})
        return {step: user for step, user in rows if user is not None} if rows else None

    def check_solution(self, workflow, **options):
        plan = self.plan(**options)
        self.assertEqual(plan is not None, workflow.satisfiable(), (self.note, options))
        self.assertTrue(plan is None or workflow.valid(plan), (self.note, options))
        return plan is not None

    def test_solve(self):
        verdicts = [
            self.check_solution(w, simd=bool(w.random.randrange(2)))
            for w in self.workflows(6000, steps=(1, 6))
        ]
        self.assertGreater(min(verdicts.count(True), verdicts.count(False)), len(verdicts) / 5)

    def test_fewer_users_than_steps(self):
        for workflow in self.workflows(
            1500, steps=(6, 8), users=(2, 3), constraints=(2, 6), history=False, organization=False
        ):
            self.check_solution(workflow)

    def test_caps_that_are_nearly_full(self):
        kinds = ["max_load", "max_load", "separation", "unrelated", "grouped"]
        for workflow in self.workflows(400, kinds=kinds, steps=(5, 7), users=(3, 3), prices=True):
            costs = list(map(workflow.cost, workflow.each_plan()))
            report = self.report(minimize="cost", **CASE)
            self.assertEqual(report.get("objective"), min(costs, default=None), self.note)

    def test_scopes_too_wide_to_list(self):
        for workflow in self.workflows(
            60,
            steps=(13, 14),
            users=(2, 2),
            constraints=(1, 3),
            kinds=["at_most", "separation", "at_least"],
            history=False,
        ):
            self.check_solution(workflow)

    def test_iterative_engine_with_each_heuristic_on_and_off(self):
        for workflow in self.workflows(1500, kinds=PLAIN_KINDS, steps=(2, 6)):
            self.check_solution(workflow, engine="iterative")
            for off in [HEURISTICS] + [[name] for name in HEURISTICS]:
                self.check_solution(workflow, engine="iterative", **dict.fromkeys(off, False))

    def test_fix_and_without(self):
        for workflow in self.workflows(600, history=False):
            step, user, away = (
                workflow.random.choice(items)
                for items in (workflow.steps, workflow.users, workflow.users)
            )
            narrowed = workflow.but(acts=[(step, user, "claimed")], absent=workflow.absent | {away})
            self.check_solution(narrowed, fix={step: user}, without=[away])

    def test_order_of_rows_does_not_matter(self):
        self.db = connect(init=False)
        self.addCleanup(self.db.close)
        with connect() as model:
            for (name,) in model.execute("SELECT name FROM sqlite_master WHERE type = 'table'"):
                columns = [row[1] for row in model.execute(f"PRAGMA table_info({name})")]
                self.db.execute(f"CREATE TABLE {name}({', '.join(columns)})")
        for workflow in self.workflows(400, steps=(4, 9), users=(6, 14)):
            plan = self.plan()
            workflow.store(self.db, shuffle=random.Random(1))
            self.assertEqual(self.plan(), plan, self.note)

    def test_check_finds_exactly_the_constraints_that_no_extension_meets(self):
        for workflow in self.workflows(1500, history=False):
            rng = workflow.random
            plan = {s: rng.choice(workflow.users) for s in workflow.steps if rng.random() < 0.6}
            rest = [s for s in workflow.steps if s not in plan]
            extensions = [
                {**plan, **dict(zip(rest, users))}
                for users in itertools.product(workflow.users, repeat=len(rest))
            ]
            expected = [("unassigned", s) for s in rest]
            expected += [("unauthorized", s) for s in plan if plan[s] not in workflow.allowed(s)]
            expected += [
                ("violated", name)
                for name, c in workflow.constraints.items()
                if not any(workflow.holds(c, full) for full in extensions)
            ]
            found = self.rows("SELECT problem, ifnull(name, step) FROM wsp_check('w', ?)", plan)
            self.assertCountEqual(found, expected, self.note)

    def listed_plans(self, **options):
        plans = {}
        for number, step, user in self.rows("SELECT * FROM wsp_plans('w', ?)", {**CASE, **options}):
            plans.setdefault(number, {}).update({step: user} if user else {})
        self.assertEqual(list(plans), list(range(1, len(plans) + 1)))
        return [sorted(plan.items()) for plan in plans.values()]

    def test_plans_and_candidates(self):
        for workflow in self.workflows(1500):
            plans = [sorted(plan.items()) for plan in workflow.each_plan()]
            self.assertEqual(sorted(self.listed_plans()), sorted(plans), self.note)
            self.assertCountEqual(
                self.rows("SELECT * FROM wsp_candidates('w', ?)", CASE),
                {pair for plan in plans for pair in plan},
                self.note,
            )

    def test_candidates_among_many_like_users(self):
        for workflow in self.workflows(300, steps=(2, 3), users=(8, 14)):
            self.assertCountEqual(
                self.rows("SELECT * FROM wsp_candidates('w', ?)", CASE),
                {pair for plan in workflow.each_plan() for pair in plan.items()},
                self.note,
            )

    def test_slices_cover_every_plan_once(self):
        for workflow in self.workflows(400):
            parts = workflow.random.randint(2, 5)
            slices = [self.listed_plans(part=part, parts=parts) for part in range(parts)]
            self.assertEqual(
                sorted(sum(slices, [])),
                sorted(sorted(plan.items()) for plan in workflow.each_plan()),
                self.note,
            )
            for part, plans in enumerate(slices):
                plan = self.plan(part=part, parts=parts)
                self.assertTrue(sorted(plan.items()) in plans if plan is not None else not plans)

    def test_can_assign_and_audit(self):
        for workflow in self.workflows(1200, history=True, steps=(1, 5), users=(1, 4)):
            answers = self.rows(
                """SELECT step, user, wsp_can_assign('w', 1, step, user),
                                          wsp_why_not('w', 1, step, user)
                   FROM wsp_steps, (SELECT user FROM wsp_users UNION SELECT 'gone')"""
            )
            for step, user, allowed, reason in answers:
                expected = workflow.can_assign(step, user)
                self.assertEqual(
                    (allowed, reason is None), (expected, expected), (self.note, reason)
                )
            ((status, reason),) = self.rows("SELECT status, reason FROM wsp_audit('w')")
            done = {s: u for s, u, state in workflow.acts if state == "done"}
            pinned = {s: u for s, u, state in workflow.acts if state in ("done", "claimed")}
            if workflow.satisfiable():
                finished = len(done) == len(workflow.running())
                self.assertEqual((status, reason), ("complete" if finished else "open", None))
                continue
            self.assertIn(status, ["stuck", "violated"], self.note)
            self.assertTrue(reason, self.note)
            # Whatever is violated stays so whoever is allowed the open steps.
            anyone = workflow.users + ["gone", "stranger"]
            if status == "violated":
                self.assertFalse(
                    workflow.satisfiable(lambda s: [pinned[s]] if s in pinned else anyone)
                )
            if any(
                all(s in pinned for s in c["steps"]) and not workflow.holds(c, pinned)
                for c in workflow.constraints.values()
            ):
                self.assertEqual(status, "violated", self.note)

    def test_minimize(self):
        for workflow in self.workflows(3000, prices=True, constraints=(0, 7)):
            plans = list(workflow.each_plan())
            for goal, worth in (("users", lambda p: len(set(p.values()))), ("cost", workflow.cost)):
                report = self.report(minimize=goal, **CASE)
                self.assertEqual(report["status"], "sat" if plans else "unsat", self.note)
                if plans:
                    best = min(map(worth, plans))
                    self.assertTrue(workflow.valid(report["plan"]), self.note)
                    self.assertEqual(
                        (worth(report["plan"]), report["objective"], report["bound"]),
                        (best, best, best),
                        (self.note, goal),
                    )

    def test_minimize_in_slices(self):
        for workflow in self.workflows(300, prices=True):
            reports = [self.report(minimize="cost", part=part, parts=2, **CASE) for part in (0, 1)]
            self.assertEqual(
                min((r["objective"] for r in reports if r["plan"] is not None), default=None),
                min(map(workflow.cost, workflow.each_plan()), default=None),
                self.note,
            )

    def test_explanations_are_minimal(self):
        for workflow in self.workflows(2500):
            rows = self.rows(
                "SELECT cause, name, step, user, message FROM wsp_explain('w', ?)", CASE
            )
            self.assertEqual(not rows, workflow.satisfiable(), self.note)
            items = [name for cause, name, *_ in rows if cause == "constraint"]
            items += [
                act
                for act in workflow.acts
                for cause, _, step, user, message in rows
                if cause == "assignment"
                and act[:2] == (step, user)
                and (act[2] == "reopened") == ("earlier round" in message)
            ]

            def can_hold(kept):
                part = workflow.but(
                    constraints={n: c for n, c in workflow.constraints.items() if n in kept},
                    acts=[act for act in workflow.acts if act in kept or act[2] == "skipped"],
                )
                return part.satisfiable(
                    lambda step: part.choices(step)
                    + [u for s, u, state in workflow.acts if (s, state) == (step, "done")]
                )

            self.assertTrue(not rows or not can_hold(items), self.note)
            for item in items:
                self.assertTrue(can_hold([other for other in items if other != item]), self.note)

    def fewest_drops(self, workflow, plan):
        """The plan's grants, and the drop of a condition, bear on whom a minimum binds."""
        if not workflow.own:
            return sum(not workflow.holds(c, plan) for c in workflow.hard().values())
        granted = {(s, u) for s, u in plan.items() if u not in workflow.choices(s)}
        hard = workflow.hard()
        left = {
            n: c for n, c in hard.items() if c["kind"] != "qualified" or workflow.holds(c, plan)
        }
        changed = workflow.but(grants=workflow.grants | granted, constraints=left)
        return sum(not changed.holds(c, plan) for c in hard.values())

    def best_repair(self, workflow, only):
        """The least (changes, drops, grants to newcomers) over all plans, or None."""
        active = {u for s in workflow.steps for u in workflow.allowed(s)}
        active |= {user for _, user, _ in workflow.acts}
        generous = workflow.but(constraints={})
        if only != "drop":
            generous.grants = set(itertools.product(workflow.steps, workflow.users))
        prices = []
        for plan in generous.each_plan():
            grants = [u for s, u in plan.items() if u not in workflow.choices(s)]
            drops = self.fewest_drops(workflow, plan)
            if only != "grant" or not drops:
                prices.append((len(grants) + drops, drops, sum(u not in active for u in grants)))
        return min(prices, default=None), active

    def test_repairs_are_sufficient_and_smallest(self):
        for workflow in self.workflows(1500, users=(1, 4), constraints=(1, 6)):
            only = workflow.random.choice([None, None, "grant", "drop"])
            best, active = self.best_repair(workflow, only)
            query = ("SELECT * FROM wsp_repair('w', ?)", {**CASE, "only": only})
            if best is None:
                self.fails("can make the workflow satisfiable", *query)
                continue
            rows = self.rows(*query)
            grants = {(step, user) for action, _, step, user in rows if action == "grant"}
            drops = {name for action, name, _, _ in rows if action == "drop"}
            self.assertEqual(
                (len(rows), len(drops), sum(u not in active for _, u in grants)), best, self.note
            )
            self.assertTrue(
                workflow.but(
                    grants=workflow.grants | grants,
                    constraints={n: c for n, c in workflow.constraints.items() if n not in drops},
                ).satisfiable()
            )

    def test_blockers_are_smallest(self):
        for workflow in self.workflows(1500, steps=(1, 4), users=(2, 6), constraints=(0, 3)):
            most = workflow.random.randint(0, 4)
            query = ("SELECT user FROM wsp_blockers('w', ?, ?)", most, CASE)
            if not workflow.satisfiable():
                self.fails("unsatisfiable with nobody absent", *query)
                continue
            blocking = [
                set(away)
                for size in range(1, most + 1)
                for away in itertools.combinations(workflow.users, size)
                if not workflow.but(absent=workflow.absent | set(away)).satisfiable()
            ]
            found = {user for (user,) in self.rows(*query)}
            self.assertIn(
                found, [b for b in blocking if len(b) == len(blocking[0])] or [set()], self.note
            )

    def test_lint_finds_the_constraints_that_cannot_bind(self):
        for workflow in self.workflows(600, history=False, organization=False, steps=(2, 4)):
            if not all(map(workflow.allowed, workflow.steps)):
                continue
            plans = list(workflow.but(constraints={}).each_plan())
            said = [
                m for (m,) in self.rows("SELECT message FROM wsp_lint('w')") if "never bind" in m
            ]
            for name, constraint in workflow.constraints.items():
                idle = all(workflow.holds(constraint, plan) for plan in plans)
                reported = any(f"'{name}'" in message for message in said)
                # A list of patterns is only noticed when it is complete.
                self.assertTrue(
                    idle == reported or (idle and constraint["kind"] == "patterns"),
                    (self.note, name),
                )

    def test_json_round_trip(self):
        for _ in self.workflows(200, kinds=ALL_KINDS, prices=True):
            document = self.value("SELECT wsp_export('w', 'json')")
            expected = self.report(minimize="cost", **CASE)
            with connect(init=False) as other:
                again, report = (
                    other.execute("SELECT wsp_import('x', ?)", [document])
                    .execute(
                        "SELECT wsp_export('x', 'json'), wsp_report('x', ?)",
                        [json.dumps({"minimize": "cost", **CASE})],
                    )
                    .fetchone()
                )
            self.assertEqual(again, document, self.note)
            self.assertEqual(json.loads(report)["plan"], expected["plan"], self.note)
