"""Seeded flows with histories, decisions, deputies and every kind of rule, against brute force."""
import collections
import itertools
import json
import random
import subprocess

from flow_oracle import FlowCase, store_flow
from support import QUICK, DatabaseTest, connect, seeds
from token_game import draw_flow, draw_tangle

CASE = {"case": 1}
PAIR = "user, ifnull(on_behalf_of, user)"


class RandomFlowsTest(DatabaseTest):
    def cases(self, count, first, **arguments):
        for seed in seeds(count):
            case = FlowCase(first + seed, **arguments)
            case.store(self.db)
            yield first + seed, case

    def listed_routes(self):
        rows = self.rows(f"SELECT route, step, {PAIR} FROM wsp_routes('w', ?)", CASE)
        groups = itertools.groupby(rows, lambda row: row[0])
        return [{row[1]: row[2:] for row in group} for _, group in groups]

    def status(self):
        status = self.value("SELECT status, reason FROM wsp_audit('w')")
        return "no plan" if status in ("stuck", "violated") else status

    def test_soundness_and_routes_of_any_graph(self):
        steps = list("abcde")
        self.define({step: "ann" for step in steps})
        seen = collections.Counter()
        for seed in seeds(1200):
            flow = (draw_flow if seed % 2 else draw_tangle)(random.Random(seed), steps)
            store_flow(self.db, flow)
            flaw = flow.flaw()
            seen[flaw] += 1
            with self.subTest(seed):
                if flaw:
                    self.fails("wsp_flows: the flow can", "SELECT wsp_satisfiable('w')")
                    continue
                states = {flow.settled(state, {}) for state in flow.position([[]], {})}
                expected = flow.routes(states, {}) - {frozenset()}
                self.assertCountEqual(map(frozenset, self.listed_routes()), expected)
        self.assertEqual(len(seen), 4)

    def test_routes_their_plans_and_the_standing(self):
        seen = collections.Counter()
        for seed, case in self.cases(700, 0):
            routes, listed, status = case.routes(), self.listed_routes(), case.status()
            self.assertCountEqual(map(frozenset, listed), routes - {frozenset()}, seed)
            self.assertEqual(self.status(), status, seed)
            satisfiable = self.value("SELECT wsp_satisfiable('w', ?)", CASE)
            self.assertEqual(satisfiable, case.outlook() in ("open", "complete"), seed)
            staffable, users = case.staffable(routes), collections.defaultdict(set)
            for plan in listed:
                route = frozenset(plan)
                plans = [{s: p[s] for s in route} for p in case.on(route).each_plan()]
                self.assertIn(plan, plans or [dict.fromkeys(route, (None, None))], seed)
                for key, pair in case.keyed(route, plan).items() if plans else ():
                    users[key].add(pair)
                alone = self.value("SELECT wsp_satisfiable('w', ?)", {**CASE, "route": list(route)})
                self.assertEqual(alone, bool(plans), seed)
            agree = all(len(pairs) == 1 for pairs in users.values())
            self.assertTrue(agree or not case.covered(staffable), seed)
            seen[status] += 1
            self.check_one_plan(seed, case, routes, satisfiable)
        self.assertLessEqual({"open", "at_risk", "no plan"}, set(seen))

    def check_one_plan(self, seed, case, routes, covered):
        query = f"SELECT step, {PAIR} FROM wsp_solve('w', ?)"
        if covered and not case.covered(routes, blind=True):
            self.fails("wsp_routes", query, CASE)
            return
        plan = {row[0]: row[1:] for row in self.rows(query, CASE)}
        self.assertEqual(bool(plan), covered, seed)
        for route in routes if covered else ():
            valid = case.on(route).each_plan()
            self.assertTrue(any(all(p[s] == plan[s] for s in route) for p in valid), seed)

    def test_claims(self):
        spared = 0
        for seed, case in self.cases(500, 100000):
            ahead = seed % 4 == 0
            expected = {(s, *pair) for s in case.steps for pair in case.claimants(s, ahead)}
            rows = self.rows(
                """SELECT step, a, p, wsp_can_assign('w', 1, step, a, options),
                  wsp_why_not('w', 1, step, a, options)
                FROM (SELECT step, a.user AS a, p.user AS p,
                        json_object('on_behalf_of', p.user, 'ahead', ?) AS options
                      FROM wsp_steps, wsp_users AS a, wsp_users AS p)""",
                ahead,
            )
            rows = [row for row in rows if case.ordered or not case.past(row[0])]
            self.assertEqual({row[:3] for row in rows if row[3]}, expected, seed)
            self.assertEqual({row[:3] for row in rows if row[4] is None}, expected, seed)
            self.assertCountEqual(
                self.rows(f"SELECT step, {PAIR} FROM wsp_tasks('w', ?)", {"ahead": ahead}),
                [claim for claim in expected if claim[0] not in case.claims],
                seed,
            )
            spared += any("would block the branch" in (row[4] or "") for row in rows)
        self.assertGreater(spared, 0)

    def test_an_open_case_stays_open_and_each_ready_step_has_a_taker(self):
        claims = 0
        for seed, case in self.cases(400, 200000):
            if not case.ordered or case.returning or self.status() != "open":
                continue
            states = case.states()
            for step in [step for step in case.steps if case.routes_after(step, states)]:
                pairs = self.rows(
                    """SELECT a.user, p.user FROM wsp_users AS a, wsp_users AS p
                    WHERE wsp_can_assign('w', 1, ?, a.user, json_object('on_behalf_of', p.user))""",
                    step,
                )
                self.assertTrue(pairs, seed)
                for pair in pairs:
                    self.rows("BEGIN")
                    self.rows(
                        "INSERT INTO wsp_history VALUES ('w', 1, NULL, ?, ?, 'done', ?)",
                        step,
                        *pair,
                    )
                    self.assertIn(self.status(), ("open", "complete"), seed)
                    self.rows("ROLLBACK")
                    claims += 1
        self.assertTrue(claims or QUICK)

    def test_candidates_explanations_and_blockers(self):
        for seed, case in self.cases(400, 300000):
            routes = case.routes()
            plans = [plan for route in routes for plan in case.on(route).each_plan()]
            self.assertCountEqual(
                self.rows("SELECT * FROM wsp_candidates('w', ?)", CASE),
                {(step, pair[0]) for plan in plans for step, pair in plan.items()},
                seed,
            )
            rows = self.rows("SELECT cause, name FROM wsp_explain('w', ?)", CASE)
            self.assertEqual(not rows, bool(routes) and case.covered(routes), seed)
            if rows and routes:
                kept = {name for cause, name in rows if cause == "constraint"}
                others = {n for n, c in case.constraints.items() if c["kind"] != "forget"} - kept
                self.assertFalse(case.but(waivers=case.waivers | others).covered(routes), seed)
            elif routes:
                self.check_blockers(seed, case, routes)

    def check_blockers(self, seed, case, routes):
        def blocks(users):
            return not case.but(absent=case.absent | set(users)).covered(routes)

        found = [user for (user,) in self.rows("SELECT * FROM wsp_blockers('w', 2, ?)", CASE)]
        sizes = (n for n in (1, 2) if any(map(blocks, itertools.combinations(case.users, n))))
        self.assertEqual((len(found), blocks(found)), (size := next(sizes, 0), size > 0), seed)

    def test_documents_and_pictures(self):
        for seed, case in self.cases(40, 400000):
            document = self.value("SELECT wsp_export('w', 'json')")
            self.assertEqual(len(json.loads(document).get("flows", [])), len(case.flow.stated))
            other = connect()
            other.execute("ALTER TABLE wsp_assignments ADD on_behalf_of")
            other.execute("SELECT wsp_import('copy', ?)", [document])
            audit = other.execute("SELECT * FROM wsp_audit('copy')").fetchall()
            other.close()
            self.assertEqual(audit, self.rows("SELECT * FROM wsp_audit('w')"), seed)
            picture = self.value("SELECT wsp_export('w', 'dot', ?)", CASE)
            drawn = subprocess.run(["dot"], input=picture, text=True, capture_output=True)
            self.assertEqual((drawn.returncode, drawn.stderr), (0, ""), seed)
