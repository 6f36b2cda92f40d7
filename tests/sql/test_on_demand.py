"""A claim reads only what it needs, and gets the answer that the whole company would give."""
import collections
import itertools
import json
import sys

from flow_oracle import FlowCase
from history_oracle import Case
from support import ROOT, DatabaseTest, insert, seeds

sys.path.insert(0, str(ROOT / "tests" / "bench"))
import companies  # noqa: E402

VERDICTS = """SELECT step, user, principal,
  wsp_verdict('w', 1, step, user, json_object('on_behalf_of', principal, 'read', ?1))
FROM (SELECT step, value AS user, NULL AS principal FROM wsp_steps, json_each(?2)
      UNION ALL SELECT * FROM (SELECT step, deputy, user FROM wsp_deputies, wsp_steps LIMIT 8))"""


def grow(case):
    """Many more users, of whom each step has none, a few or most."""
    rng, old = case.random, list(case.users)
    new = [f"n{i}" for i in range(rng.choice([4, 12, 30]))]
    case.users = old + new
    for step in case.steps:
        share = rng.choice([0, 0.1, 0.3, 0.9])
        case.grants = {g for g in sorted(case.grants) if g[0] != step or rng.random() < 0.6}
        holders = [user for user in new + ["left"] if rng.random() < share]
        if rng.random() < 0.5:
            case.grants |= {(step, user) for user in holders}
        else:
            case.step_roles = case.step_roles | {(step, f"for {step}")}
            case.user_roles = case.user_roles | {(user, f"for {step}") for user in holders}
    for rows in case.groups.values():
        rows |= {(f"g{rng.randrange(6)}", user) for user in new if rng.random() < 0.9}

    def pairs(count):
        return {tuple(rng.sample(case.users, 2)) for _ in range(rng.choice([0, count]))}

    for rows in case.relations.values():
        rows |= pairs(len(new) * rng.choice([1, 6]))
    case.deputies = case.deputies | pairs(4)
    case.delegations = case.delegations | pairs(3)
    away = {user for user in new if rng.random() < 0.15}
    case.absent = case.absent | away
    case.returning = case.returning | {user for user in sorted(away) if rng.random() < 0.6}
    case.denials = case.denials | {(rng.choice(case.steps), user) for user, _ in sorted(pairs(5))}
    return old + rng.sample(new, 3) + ["nobody"]


class RandomCompaniesTest(DatabaseTest):
    def test_the_same_verdicts_from_a_sample_and_from_everything(self):
        codes = collections.Counter()
        for seed in seeds(900):
            self.db.executescript(
                "DELETE FROM wsp_flows; DELETE FROM wsp_nodes; DELETE FROM wsp_decisions"
            )
            case = FlowCase(seed) if seed % 2 else Case(seed)
            claimants = grow(case)
            case.store(self.db)
            found = [
                {
                    row[:3]: json.loads(row[3])["code"]
                    for row in self.rows(VERDICTS, read, claimants)
                }
                for read in ("on_demand", "all")
            ]
            self.assertEqual(*found, seed)
            codes.update(found[0].values())
        self.assertGreater(len(codes), 8)


class CompanyTest(DatabaseTest):
    def work(self, sql, *parameters):
        """The query's result, and how many instructions SQLite has run for it."""
        counter = itertools.count()
        self.rows(sql, *parameters)
        self.db.set_progress_handler(lambda: next(counter) < 0, 1)
        result = self.rows(sql, *parameters)
        self.db.set_progress_handler(None, 0)
        return result, next(counter)

    def test_the_work_does_not_grow_with_the_company(self):
        for variant in companies.VARIANTS:
            works = []
            for people in (1000, 8000):
                self.db = self.open()
                companies.fill(self.db, people, variant, cases=20)
                for asked, answer in (("yes", 1), ("no", 0)):
                    result, work = self.work(companies.CLAIM.format(asked), 3)
                    self.assertEqual(result, [(answer,)], (variant, asked))
                    works.append(work)
            self.assertLess(sum(works[2:]), 2 * sum(works[:2]), variant)

    def test_an_inbox_inside_a_write_transaction(self):
        companies.fill(self.db, 5000, "plain")
        outside = self.work(companies.INBOX)
        self.db.executescript("BEGIN; UPDATE wsp_steps SET position = position")
        inside = self.work(companies.INBOX)
        self.assertEqual(inside[0], outside[0])
        # The searches, which are the same on both sides, are not in this count.
        self.assertLess(inside[1], 3 * outside[1])

    def test_a_rollback_between_rows_or_within_one_is_seen(self):
        self.define({"a": "ann"})
        claims = (
            "SELECT wsp_can_assign('w', key, 'a', 'bob'), undo(key) FROM json_each('[0,0,0,0,0]')"
        )
        for between in (True, False):
            self.db.executescript("BEGIN; INSERT INTO wsp_users VALUES ('bob'); SAVEPOINT s")
            insert(self.db, "wsp_authorizations", [("w", "a", "bob", None)])
            self.db.create_function(
                "undo",
                1,
                lambda key: len(self.rows("ROLLBACK TO s")) if key == 1 and not between else 0,
            )
            if between:
                rows = self.db.execute(claims)
                allowed = next(rows)[0]
                self.rows("ROLLBACK TO s")
                allowed += sum(row[0] for row in rows)
            else:
                allowed = self.value(
                    f"WITH c(allowed, undone) AS ({claims}) SELECT sum(allowed + undone) FROM c"
                )
            self.assertEqual(allowed, 2, between)
            self.rows("ROLLBACK")

    def test_a_strangers_bad_row_stops_nobody_else(self):
        self.define({"a": "ann", "b": "bob cy"})
        insert(self.db, "wsp_absences", [("bob", "03/04/2027", None)])
        many = "SELECT sum(wsp_can_assign('w', key, 'a', 'ann')) FROM json_each(?)"
        self.assertEqual(self.value(many, [0] * 40), 40)
        self.fails("wsp_absences row", "SELECT wsp_can_assign('w', 1, 'b', 'bob')")
        self.assertIn("ambiguous", self.value("SELECT message FROM wsp_lint('w')"))
        self.rows("DELETE FROM wsp_users WHERE user = 'cy'")
        self.fails("wsp_absences row", "SELECT wsp_can_assign('w', 1, 'a', 'ann')")

    def test_rows_that_nearly_match_are_still_raised(self):
        self.define(
            {"a": "ann bob", "b": "ann bob"}, ("kin", "unrelated", "a b", {"argument": "r"})
        )
        insert(self.db, "wsp_users", [("zed",)])
        insert(self.db, "wsp_relations", [("r", None, None)])
        for table, row in [
            ("denials", ("w", "b", "Ann")),
            ("denials", ("w", "b", "ZED")),
            ("history", ("w", 1, None, "a", "Zed ", "done", None)),
            ("absences", ("ANN", None, None)),
            ("relations", ("r", "bob", "Ann")),
        ]:
            self.rows("BEGIN")
            insert(self.db, f"wsp_{table}", [row])
            self.fails(
                [table, "only by case"],
                "SELECT wsp_can_assign('w', 1, 'b', 'ann', ?)",
                {"read": "on_demand"},
            )
            self.rows("ROLLBACK")

    def test_missing_indexes_are_named_and_added(self):
        self.db = self.open(init=False)
        self.db.executescript((ROOT / "tests/sql/stored/0.1.0.sql").read_text())
        findings = "SELECT message FROM wsp_lint('purchase') WHERE message LIKE '%CREATE INDEX%'"
        messages = [message for (message,) in self.rows(findings)]
        wanted = 'CREATE INDEX "wsp_user_roles_by_role" ON "wsp_user_roles"("role")'
        self.assertTrue(any(message.endswith(wanted) for message in messages), messages)
        self.rows("SELECT wsp_init()")
        self.assertEqual(self.rows(findings), [])

    def test_views_with_and_without_an_index(self):
        if not self.value("SELECT sqlite_compileoption_used('ENABLE_COLUMN_METADATA')"):
            self.skipTest("this SQLite cannot say which table is beneath a view")
        self.db.executescript(
            """CREATE TABLE staff(id INTEGER PRIMARY KEY, job);
            WITH n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 5000)
            INSERT INTO staff SELECT i, iif(i < 5000, 'clerk', 'boss') FROM n;
            CREATE TEMP VIEW wsp_users AS SELECT id AS user FROM staff;
            CREATE TEMP VIEW wsp_user_roles AS SELECT id AS user, job AS role FROM staff;
            INSERT INTO wsp_steps(workflow, step) VALUES ('w', 'a'), ('w', 'b');
            INSERT INTO wsp_step_roles VALUES ('w', 'a', 'clerk'), ('w', 'b', 'boss')"""
        )
        claim = "SELECT wsp_can_assign('w', 1, 'a', 7)"
        slow = self.work(claim)
        advice = self.value("SELECT message FROM wsp_lint('w') WHERE message LIKE '%CREATE INDEX%'")
        self.rows(advice.partition("run ")[2])
        quick = self.work(claim)
        self.assertEqual((slow[0], quick[0]), ([(1,)], [(1,)]))
        self.assertLess(20 * quick[1], slow[1])
