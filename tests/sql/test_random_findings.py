"""The findings of seeded histories, against a replay of the docs and against the guard."""
import collections
import random
import sqlite3

import test_random_purchases
from approval_history import Row
from approval_policies import FACT_COLUMNS, Policy, draw_facts, store
from findings_cases import FIRST_TIME, STATES, Story, draw_edit, draw_walk
from findings_cases import first_misfit
from findings_oracle import Replay
from support import QUICK, DatabaseTest, insert, seeds

GROUPED = ("separation", "binding", "at_most", "at_least", "exactly")
KINDS = GROUPED + ("max_load", "patterns", "related", "unrelated", "same_owner")
KINDS += ("qualified", "limit", *(f"{kind} of groups" for kind in GROUPED))
RIGHTS = ("unknown_user", "denied", "unauthorized", "absent")
TURNS = ("not_ready", "already_done", "skipped", "already_acted", "ended")
AGAIN = {"again": True}
SELF_JOIN = """SELECT b.sequence, s.name, min(a.sequence)
FROM wsp_constraint_steps AS s JOIN wsp_constraint_steps AS t USING (name)
JOIN wsp_history AS a ON a.step = s.step JOIN wsp_history AS b ON b.step = t.step
WHERE s.step <> t.step AND a.user = b.user AND a.sequence < b.sequence GROUP BY 1, 2"""


class FindingsTest(DatabaseTest):
    def setUp(self):
        super().setUp()
        self.db.executescript(FACT_COLUMNS)
        self.seen = collections.Counter()

    def assert_seen(self, *outcomes):
        if not QUICK:
            self.assertEqual([outcome for outcome in outcomes if not self.seen[outcome]], [])

    def findings(self, story, **options):
        query = "SELECT sequence - ?1, code, name, other_sequence - ?1 FROM wsp_findings('w', ?2)"
        return self.rows(query, story.sequence(0), options)


class ReplayTest(FindingsTest):
    def test_histories_with_no_flow(self):
        for seed in seeds(1500):
            story = Story(seed)
            story.rows = [story.draw_row() for _ in range(story.random.randint(1, 14))]
            story.store(self.db)
            time = story.random.choice([None, FIRST_TIME + 5])
            found, expected = self.findings(story, at=time), Replay(story, time).findings
            self.assertCountEqual(found, expected, seed)
            self.assertEqual(found, sorted(found, key=lambda finding: finding[0]), seed)
            self.seen.update(story.label(name) if name else code for _, code, name, _ in found)
            if seed % 4 == 0:
                self.check_other_columns(seed, story, found, time)
            if forgetful := story.without("forget"):
                self.seen["forget"] += Replay(forgetful, time).findings != expected
        self.assert_seen(*KINDS, *RIGHTS, *TURNS, "forget")

    def check_other_columns(self, seed, story, found, time):
        query = "SELECT code, step, user, other_user, message FROM wsp_findings('w', ?)"
        rows = self.rows(query, {"at": time})
        self.assertEqual(len(rows), len(found), seed)
        for (at, code, _, other), (*columns, message) in zip(found, rows):
            row, other_user = story.rows[at], None if other is None else story.rows[other].user
            self.assertEqual(columns, [code, row.step, row.user, other_user], seed)
            self.assertRegex(message, f"^{row.user or '.*'} should not have .*, because .*[.]$")


class FlowTest(FindingsTest):
    def walks(self, count, first, **arguments):
        for seed in seeds(count):
            story = Story(first + seed, with_flow=True, **arguments).with_plain_terms()
            yield first + seed, story, draw_walk(story.random, story.flow)

    def deviations(self, story, walk):
        story.take(walk)
        story.store(self.db)
        return [at for at, code, _, _ in self.findings(story) if code in TURNS]

    def test_the_first_deviation_is_the_first_misfit(self):
        for seed, story, walk in self.walks(200, 100000):
            self.assertEqual(self.deviations(story, walk), [], seed)
            walk = walk[: story.random.randint(0, len(walk))]
            walk += story.random.choices(story.steps, k=4)
            misfit = first_misfit(story.flow, walk)
            self.assertEqual(min(self.deviations(story, walk), default=None), misfit, (seed, walk))
            self.seen["fits" if misfit is None else "does not fit"] += 1
        self.assert_seen("fits", "does not fit")

    def test_one_edit_is_at_most_one_deviation(self):
        for seed, story, walk in self.walks(500, 200000):
            edit, edited = draw_edit(story.random, walk, story.steps)
            found = self.deviations(story, edited)
            misfit = first_misfit(story.flow, edited)
            self.assertEqual(found[:1], [] if misfit is None else [misfit], (seed, walk, edited))
            for at in found[1:]:  # an inserted act can use up the only turn of its step
                self.assertEqual((edit, edited[:at].count(edited[at])), ("insert", 1), seed)
            self.seen[edit] += len(found)
        self.assert_seen("leave out", "insert", "repeat", "swap")

    def test_separations_are_a_self_join_whatever_the_flow(self):
        for seed, story, walk in self.walks(200, 300000, kinds=["separation"]):
            story.keep_only("separation")
            for _ in range(seed % 4):
                walk = draw_edit(story.random, walk, story.steps)[1]
            self.deviations(story, walk)
            found = self.rows(
                "SELECT sequence, name, other_sequence FROM wsp_findings('w') WHERE name NOT NULL"
            )
            self.assertCountEqual(found, self.rows(SELF_JOIN), seed)
            self.seen["breaches"] += len(found)
        self.assert_seen("breaches")

    def test_an_act_against_a_decision(self):
        """For one choice that is on no loop."""
        for seed, story, walk in self.walks(400, 400000):
            flow = story.flow
            nodes = [node for node, kind in flow.nodes.items() if kind == "exclusive"]
            arcs = [arc for node in nodes if not flow.leads(node, node) for arc in flow.out[node]]
            if not arcs:
                continue
            arc = story.random.choice(arcs)
            story.take(walk)
            story.store(self.db)
            insert(self.db, "wsp_decisions", [("w", 1, *arc)])
            found = [at for at, code, _, _ in self.findings(story) if code == "against_decision"]
            misfit = first_misfit(flow, walk, {arc[0]: {arc}})
            self.assertEqual(found, [] if misfit is None else [misfit], (seed, walk, arc))
            self.seen["heeded" if misfit is None else "against"] += 1
        self.assert_seen("heeded", "against")


class GuardTest(FindingsTest):
    def start(self):
        self.db.close()
        self.db, self.written, self.edits = self.open(), [], []
        self.db.executescript(FACT_COLUMNS + "; ALTER TABLE wsp_assignments ADD on_behalf_of")

    def write(self, table, row):
        sql = f"""INSERT INTO {table}(workflow, case_id, state, step, user, on_behalf_of)
            VALUES ('w', 1, ?, ?, ?, ?)"""
        if table == "wsp_assignments" and row.state == "reopened":
            sql = """UPDATE wsp_assignments SET state = ?1
                WHERE step = ?2 AND state = 'done' AND coalesce(?3, ?4, 1) NOT NULL"""
        try:
            self.rows(sql, *row)
        except sqlite3.IntegrityError:
            return False
        self.written.append(" ".join(filter(None, row)))
        self.seen[f"{table} {row.state}"] += 1
        return True

    def offered(self, rng, row):
        """Mostly an act that has a good chance."""
        if row.state not in ("done", "claimed", "rejected", "returned") or rng.random() < 0.3:
            return row
        query = "SELECT step, user, on_behalf_of FROM wsp_tasks('w', ?)"
        tasks = self.rows(query, {"state": row.state})
        return Row(row.state, *rng.choice(tasks)) if tasks else row

    def assert_no_findings(self, seed, flow):
        self.assertEqual(self.rows("SELECT * FROM wsp_findings('w')"), [], (seed, self.written))
        query = "SELECT step, code, sequence, other_sequence, message FROM wsp_findings('w', ?)"
        found = [row for row in self.rows(query, AGAIN) if not self.guard_is_laxer(flow, *row[:4])]
        self.assertEqual(found, [], (seed, self.written))

    def guard_is_laxer(self, flow, step, code, sequence, other):
        """It forgets the earlier rounds of a step that need not run again. And on a loop, it lets
        the first of several signers count on the rework of other steps."""
        if code != "breaks_constraint" or other is None:
            return False
        needs = self.value("SELECT needs FROM wsp_step_terms WHERE step = ?", step)
        if needs != 1 and flow.leads(step, step):
            return True
        other_step = self.value("SELECT step FROM wsp_history WHERE sequence = ?", other)
        term = self.value("SELECT condition FROM wsp_step_terms WHERE step = ?", other_step)
        if not term and all(other_step in way for way in flow.routes(flow.position([[]], {}), {})):
            return False
        query = """SELECT max(sequence) FROM wsp_history
            WHERE state = 'done' AND sequence < ? AND step = ?"""
        last = self.value(query, sequence, other_step)
        query = """SELECT sequence FROM wsp_history
            WHERE state IN ('returned', 'changed', 'reopened')"""
        return any(last <= at < sequence for (at,) in self.rows(query) + self.edits)

    def edit(self, facts):
        """No guard is on the facts, so this takes back an edit that one would refuse."""
        self.rows("BEGIN")
        self.rows("UPDATE wsp_cases SET amount = ?, region = ?", *facts)
        is_wrong = self.value("SELECT status FROM wsp_audit('w')") == "violated"
        self.rows("ROLLBACK" if is_wrong else "COMMIT")
        if not is_wrong:
            self.written.append(facts)
            self.edits += self.rows("SELECT max(sequence) FROM wsp_history")

    def live(self, seed, rng, flow, draw_row, edits=0):
        self.rows("SELECT wsp_guard()")
        table = rng.choice(["wsp_history"] * 3 + ["wsp_assignments"])
        states = ["done"] * 12 + ["claimed", "skipped", "reopened"]
        for _ in range(20):
            row = self.offered(rng, draw_row(STATES if table == "wsp_history" else states))
            if self.write(table, row):
                self.assert_no_findings(seed, flow)
                if table == "wsp_history" and rng.random() < edits:
                    self.edit(draw_facts(rng))

    def test_every_kind(self):
        for seed in seeds(70):
            story = Story(500000 + seed, with_flow=seed % 4, constraints=(1, 2))
            self.start()
            story.store(self.db)
            self.live(seed, story.random, story.flow, story.draw_row)
        self.assert_seen(*(f"wsp_history {state}" for state in STATES), "wsp_assignments done")

    def test_terms_conditions_and_edits(self):
        def draw_row(states):
            state, step = rng.choice(states), rng.choice(policy.steps)
            user = None if state in ("skipped", "reopened") else rng.choice(policy.users)
            return Row(state, None) if state in ("changed", "cancelled") else Row(state, step, user)

        for seed in seeds(70):
            rng = random.Random(seed)
            policy = Policy(rng)
            self.start()
            store(self.db, policy.tables())
            insert(self.db, "wsp_cases", [("w", 1, *draw_facts(rng))])
            self.live(seed, rng, policy.flow, draw_row, edits=0.1)
        self.assert_seen("wsp_history done", "wsp_history returned", "wsp_assignments done")

    def test_a_purchase_application(self):
        for seed in seeds(15):
            self.db = self.open(init=False)
            life = test_random_purchases.Life(self.db, seed, self.seen)
            self.written, is_unchanged = life.script, seed % 3
            if is_unchanged:
                life.change_employee = life.recast = life.leave = life.deputy = lambda: None
            for _ in range(60):
                life.move()
                options = AGAIN if is_unchanged else {}
                found = self.rows("SELECT * FROM wsp_findings('purchase', ?)", options)
                self.assertEqual(found, [], (seed, life.script))
        self.assert_seen(("answer yes", True), ("answer returned", True), ("amount", True))
