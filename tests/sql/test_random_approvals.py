"""Seeded lives of cases under terms, conditions, deputies and waivers, against brute force."""
import collections
import contextlib
import itertools
import json
import random
import sqlite3

from approval_lives import ASKED, GuardedLife, UnguardedLife
from approval_plans import Act, Route, covered
from approval_policies import FACT_COLUMNS, Policy, draw_facts, store
from support import EFFORT, DatabaseTest, connect, insert, seeds

CASE = {"case": 1}
MOST_PLANS = 400
RUNNING = ["open", "at_risk", "stuck", "violated"]
# No import settles an act, so a copy of a guarded case may fare worse.
STRICTER = {status: RUNNING[at:] for at, status in enumerate(RUNNING)}
PAIR = "user, ifnull(on_behalf_of, user)"
WRITE = """INSERT INTO wsp_history(workflow, case_id, state, step, user, on_behalf_of)
VALUES ('w', 1, ?, ?, ?, ?)"""
VERDICTS = """SELECT step, user, principal,
  wsp_can_assign('w', 1, step, user, json_set(options, '$.read', ?3)),
  wsp_verdict('w', 1, step, user, json_set(options, '$.read', 'all')),
  wsp_verdict('w', 1, step, user, json_set(options, '$.read', 'on_demand'))
FROM (SELECT *, json_object('on_behalf_of', principal, 'state', ?1) AS options
      FROM wsp_steps, (SELECT json_extract(value, '$[0]') AS user,
                              json_extract(value, '$[1]') AS principal FROM json_each(?2)))"""


def teams_of(rows):
    """A plan as the set of people on each step."""
    teams = collections.defaultdict(list)
    for step, *pair in rows:
        teams[step] += [tuple(pair)] * bool(pair[0])
    return frozenset((step, tuple(sorted(team))) for step, team in teams.items() if team)


class RandomApprovalsTest(DatabaseTest):
    draw_policy = Policy

    def setUp(self):
        super().setUp()
        self.seen = collections.Counter()

    def test_guarded_lives(self):
        for seed in seeds(55):
            self.live(GuardedLife, seed)
        self.assert_seen(60, "open", "done accepted", "done refused")
        self.assert_seen(100, "already_acted", "breaks_constraint", "strands_case", "ended")
        self.assert_seen(10, "stuck", "complete", "satisfiable", "plans for several", "exported")
        self.assert_seen(2, "at_risk", "violated", "rejected", "cancelled", "unsatisfiable")
        self.assert_seen(2, "edit voids an act", "a settled act is spared")
        for state in ("claimed", "rejected", "returned", "reopened", "cancelled"):
            self.assert_seen(2, f"{state} accepted", f"{state} refused")

    def test_unguarded_histories(self):
        for seed in seeds(35):
            self.live(UnguardedLife, 100000 + seed)
        self.assert_seen(15, "open", "violated", "exported")
        self.assert_seen(2, "complete", "stuck", "plans for several")

    def test_the_same_verdicts_from_a_sample_of_a_crowd(self):
        for seed in seeds(40):
            self.live_in_a_crowd(200000 + seed)
        self.assert_seen(50, "allowed", "breaks_constraint", "strands_case")

    def assert_seen(self, least, *outcomes):
        """A short run is too short to be sure of any."""
        for outcome in outcomes if EFFORT >= 1 else ():
            self.assertGreaterEqual(self.seen[outcome], least * EFFORT, outcome)

    def start(self, policy, facts, guarded, name):
        self.db.close()
        self.db, self.policy, self.story = self.open(), policy, [name, str(facts)]
        self.db.executescript(FACT_COLUMNS)
        store(self.db, policy.tables())
        insert(self.db, "wsp_cases", [("w", 1, *facts)])
        if guarded:
            self.rows("SELECT wsp_guard()")

    def refusal(self, row):
        try:
            self.rows(WRITE, *row)
        except sqlite3.IntegrityError as error:
            return str(error)
        self.story.append(" ".join(filter(None, row)))

    def store_facts(self, facts):
        self.story.append(str(facts))
        self.rows("UPDATE wsp_cases SET amount = ?, region = ?", *facts)

    def tasks(self, state):
        return self.rows(f"SELECT step, {PAIR} FROM wsp_tasks('w', ?)", {"state": state})

    def allowed(self, state, pairs):
        """Either reading may name any one of the conflicts that would strand a case."""
        allowed, read = set(), ["all", "on_demand"][len(self.story) % 2]
        for *claim, answer, whole, sampled in self.rows(VERDICTS, state, pairs, read):
            code = json.loads(whole)["code"]
            if {code, json.loads(sampled)["code"]} != {"strands_case"}:
                self.assertEqual(sampled, whole, self.story)
            self.assertEqual(answer, code == "allowed", self.story)
            self.seen[code] += 1
            allowed |= {tuple(claim)} if answer else set()
        return allowed

    def live_in_a_crowd(self, seed):
        """Too many people for the model, so the tasks of the whole company lead the way."""
        rng = random.Random(seed)
        policy = self.draw_policy(rng, users=(15, 40))
        self.start(policy, draw_facts(rng), True, f"crowd {seed}")
        for _ in range(8):
            state = rng.choice(["done"] * 6 + ["claimed"] * 2 + list(ASKED))
            tasks = self.tasks(state)
            some = tasks[:: len(tasks) // 2 + 1]
            pairs = [task[1:] for task in some]
            pairs += [(user, user) for user in rng.sample(policy.users, 4)]
            pairs += [(deputy, user) for user, deputy in sorted(policy.deputies)[:2]]
            self.assertLessEqual(set(some), self.allowed(state, pairs), self.story)
            if tasks and rng.random() < 0.9:
                self.assertIsNone(self.refusal((state, *rng.choice(tasks))), self.story)
            else:
                self.store_facts(draw_facts(rng))

    def live(self, kind, seed):
        self.life = life = kind(seed, self.draw_policy)
        self.start(life.policy, life.facts, kind is GuardedLife, f"{kind.__name__} {seed}")
        self.compare()
        moves = 16
        while moves > 0:
            if self.move():
                life.look()
                if life.is_lost:
                    return
                self.compare()
            moves -= 4 if life.ended or life.written.ending else 1

    def move(self):
        """Returns whether anything has changed."""
        life, chance = self.life, self.life.rng.random()
        self.seen["moves"] += 1
        if chance < 0.1:
            life.facts = draw_facts(life.rng)
            self.store_facts(life.facts)
            self.seen["edit voids an act"] += life.has_lost_acts()
        elif chance < (0.25 if life.written.trail else 0.13):
            life.edit_company()
            self.story.append("the company changes")
            store(self.db, life.policy.company())
        elif life.is_predictable(row := life.draw_row()):
            refusal = self.refusal(row)
            self.assertEqual(not refusal, life.write(row), (self.story, row, refusal))
            self.seen[f"{row.state} {'refused' if refusal else 'accepted'}"] += 1
            return not refusal
        return True

    def compare(self):
        life = self.life
        status = self.value("SELECT status, reason FROM wsp_audit('w')")
        self.assertIn(status, life.status(), self.story)
        self.seen[status] += 1
        self.seen["a settled act is spared"] += status != "violated" and life.needs_its_ledger()
        if status == "complete":
            self.assertTrue(life.has_every_approval(), self.story)
        pairs = [(user, user) for user in life.policy.users]
        pairs += [(deputy, user) for user, deputy in sorted(life.policy.deputies)]
        for state in ASKED:
            expected = {act[:3] for step in life.policy.steps for act in life.allowed[state, step]}
            self.assertEqual(self.allowed(state, pairs), expected, (self.story, state))
            offers = [claim for claim in expected if life.case.is_on_offer(Act(*claim))]
            self.assertCountEqual(self.tasks(state), offers, (self.story, state))
        if life.rng.random() < 0.25:
            self.compare_plans()
            self.compare_export(status)

    def numbered(self, sql):
        groups = itertools.groupby(self.rows(sql, CASE), lambda row: row[0])
        return [[row[1:] for row in group] for _, group in groups]

    def compare_plans(self):
        case = self.life.case
        if case and self.life.ended and not case.ending:
            return  # its constraints no longer count
        routes = case.routes() if case and not case.ending else set()
        satisfiable = bool(routes) and covered(case, routes)
        answer = self.value("SELECT wsp_satisfiable('w', ?)", CASE)
        reasons = self.rows("SELECT * FROM wsp_explain('w', ?)", CASE)
        self.assertEqual((answer, not reasons), (satisfiable, satisfiable), self.story)
        self.seen["satisfiable" if satisfiable else "unsatisfiable"] += 1
        plans = {
            route.steps: [
                teams_of(a[:3] for s in route.acts for a in route.acts[s] + plan.get(s, ()))
                for plan in itertools.islice(route.plans(), MOST_PLANS)
            ]
            for route in (Route(case, steps) for steps in routes)
        }
        if plans and all(len(found) < MOST_PLANS for found in plans.values()):
            self.compare_routes(plans)
            if len(routes) == 1:
                self.compare_only_route(*plans.values())

    def compare_routes(self, plans):
        teams = set().union(*itertools.chain(*plans.values()))
        self.assertCountEqual(
            self.rows("SELECT * FROM wsp_candidates('w', ?)", CASE),
            {(step, user) for step, team in teams for user, _ in team},
            self.story,
        )
        listed = self.numbered(f"SELECT route, step, {PAIR} FROM wsp_routes('w', ?)")
        routes = [frozenset(row[0] for row in rows) for rows in listed]
        self.assertCountEqual(routes, filter(None, plans), self.story)
        for route, rows in zip(routes, listed):
            on_route = [{team for team in plan if team[0] in route} for plan in plans[route]]
            self.assertIn(teams_of(rows), on_route or [set()], self.story)

    def compare_only_route(self, plans):
        listed = map(teams_of, self.numbered(f"SELECT plan, step, {PAIR} FROM wsp_plans('w', ?)"))
        self.assertCountEqual(filter(None, listed), filter(None, plans), self.story)
        teams = teams_of(self.rows(f"SELECT step, {PAIR} FROM wsp_solve('w', ?)", CASE))
        self.assertIn(teams, plans or [set()], self.story)
        plan = {s: team[0] if self.policy.terms[s].needs == 1 else team for s, team in teams}
        problems = self.rows("SELECT * FROM wsp_check('w', ?, ?)", plan, CASE)
        self.assertFalse(plans and problems, self.story)
        self.seen["plans for several"] += any(len(team) > 1 for _, team in teams)

    def compare_export(self, status):
        document = self.value("SELECT wsp_export('w', 'json')")
        with contextlib.closing(connect()) as other:
            other.execute("SELECT wsp_import('copy', ?, json_object('add_columns', 1))", [document])
            (copied,) = other.execute("SELECT status FROM wsp_audit('copy')").fetchone()
        stricter = STRICTER.get(status, ["violated"]) * isinstance(self.life, GuardedLife)
        self.assertIn(copied, [status, *stricter], self.story)
        self.seen["exported"] += 1


def draw_condition(rng, names, constants, depth):
    """With few parentheses, so that precedence matters."""
    shape = rng.choice(["test", "NOT", "()"] + ["AND", "OR"] * 2) if depth else "test"
    if shape != "test":
        a, b = (draw_condition(rng, names, constants, depth - 1) for _ in "ab")
        word = rng.choice([shape, shape.lower()])
        return {"NOT": f"{word} {a}", "()": f"({a})"}.get(shape, f"{a} {word} {b}")
    name, negation = rng.choice(names), rng.choice(["", "NOT "])
    sides = rng.sample([name, rng.choice(names + constants * 2)], 2)
    sign = rng.choice(["=", "<>", "!=", "<", "<=", ">", ">="])
    return rng.choice(
        [rng.choice(["", " "]).join([sides[0], sign, sides[1]])] * 4
        + [f"{name} {negation}IN ({', '.join(rng.sample(constants, rng.randint(1, 3)))})"] * 2
        + [f"{name} IS {negation}NULL"]
        + [name] * ("0" in constants)
    )


class RandomConditionsTest(DatabaseTest):
    NAMES = ["a", "A", '"b c"', "user.d"]
    KINDS = [
        (
            [0, 1, -2.5, 7, 2**53, 2**53 + 1, 1e300],
            ["0", "1", "-2.5", "7.0", "9007199254740993"],
        ),
        (["x", "X", "xy", "it's", "é", "z"], ["'x'", "'xy'", "'it''s'", "'é'", "'Y'"]),
    ]

    def truth(self, condition):
        """A `qualified` constraint admits its one user only if the condition is true."""
        for text, truth in ((condition, 1), (f"NOT ({condition})", 0)):
            self.rows("UPDATE wsp_constraints SET argument = ?", text)
            if self.value("SELECT wsp_can_assign('w', 1, 's', 'u')"):
                return truth

    def test_conditions_mean_what_they_do_in_sqlite(self):
        self.define({"s": "u"}, ("c", "qualified", "s"))
        self.db.executescript(
            """ALTER TABLE wsp_cases ADD a; ALTER TABLE wsp_cases ADD "b c";
            ALTER TABLE wsp_users ADD d; INSERT INTO wsp_cases VALUES ('w', 1, NULL, NULL)"""
        )
        seen = collections.Counter()
        for seed in seeds(3000):
            rng = random.Random(seed)
            values, constants = rng.choice(self.KINDS)
            facts = [rng.choice(values + [None] * 2) for _ in range(3)]
            self.rows('UPDATE wsp_cases SET a = ?, "b c" = ?', *facts[:2])
            self.rows("UPDATE wsp_users SET d = ?", facts[2])
            condition = draw_condition(rng, self.NAMES, constants, rng.randint(0, 4))
            expected = self.value(f"SELECT NOT NOT ({condition}) FROM wsp_cases, wsp_users AS user")
            self.assertEqual(self.truth(condition), expected, (condition, facts))
            seen[expected] += 1
        self.assertGreater(min(seen[truth] for truth in (0, 1, None)), 300 * EFFORT)
