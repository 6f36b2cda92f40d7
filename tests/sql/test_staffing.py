"""Workflows in which people are scarce and capped. Effort is counted in nodes and searches."""
import csv
import itertools
import random
import unittest

from support import COSTS, QUICK, STAFFING, DatabaseTest, insert, run_file


class StaffingTest(DatabaseTest):
    def papers(self, count, users, cap, workflow="w"):
        """Three reviews each, by three of twelve bidders."""
        rng = random.Random(1)
        steps = [(paper, 3 * paper + slot) for paper in range(count) for slot in range(3)]
        bids = [rng.sample(range(users), 12) for _ in range(count)]
        self.db.execute("BEGIN")
        for table, rows in {
            "users VALUES (?)": [(user,) for user in range(users)],
            "steps VALUES ('{}', ?, NULL)": [(step,) for _, step in steps],
            "authorizations VALUES ('{}', ?, ?, ?)": [
                (step, user, rank) for p, step in steps for rank, user in enumerate(bids[p])
            ],
            "constraints(workflow, name, kind, bound) VALUES ('{}', ?, ?, ?)": [
                ("cap", "max_load", cap),
                *((paper, "separation", None) for paper in range(count)),
            ],
            "constraint_steps VALUES ('{}', ?, ?, NULL)": steps + [("cap", s) for _, s in steps],
        }.items():
            self.db.executemany(f"INSERT INTO wsp_{table.format(workflow)}", rows)
        self.db.execute("COMMIT")

    @unittest.skipIf(QUICK, "too slow under sanitizers")
    def test_thirty_thousand_steps(self):
        self.papers(1000, 510, 6, "small")
        self.papers(10000, 5100, 6)
        small, large = (self.report(name, minimize="cost") for name in ("small", "w"))
        self.assertEqual((large["optimal"], large["nodes"], len(large["plan"])), (True, 0, 30000))
        self.assertLess(large["memory_bytes"], 20 * small["memory_bytes"])
        self.assertEqual(self.value("SELECT wsp_can_assign('w', 1, 0, ?)", large["plan"]["0"]), 1)
        slices = [self.report(part=part, parts=2)["status"] for part in (0, 1)]
        self.assertEqual(slices, ["sat", "unsat"])

    def test_an_overload_names_the_steps_that_are_short_of_people(self):
        days = ["mon", "tue", "wed", "thu", "fri"]
        self.define(
            {**dict.fromkeys(days, "ann bob"), "sat": "cy dee", "sun": "ann cy"},
            ("two each", "max_load", days + ["sat", "sun"], {"bound": 2}),
        )
        shortage = (
            "steps 'mon', 'tue', 'wed', 'thu' and 'fri' have too few people between them: "
            "'ann' and 'bob' can take at most 4 of these 5"
        )
        rows = self.rows("SELECT cause, name, step, message FROM wsp_explain('w')")
        self.assertEqual(rows[1], ("authorization", None, None, shortage))
        self.assertEqual([row[1] or row[2] for row in rows], ["two each", None, *days])
        refusal = self.value("SELECT wsp_why_not('w', 1, 'sat', 'cy')")
        self.assertIn('too few people would be left for the other steps under "two each"', refusal)

    def test_the_analyses_on_a_full_committee(self):
        self.papers(60, 30, 6)
        self.assertEqual(self.value("SELECT count(*) FROM wsp_candidates('w')"), 60 * 3 * 12)
        self.db.execute("DELETE FROM wsp_authorizations WHERE user = 0")
        self.assertEqual(self.value("SELECT name FROM wsp_explain('w')"), "cap")
        self.assertEqual(self.rows("SELECT action, name FROM wsp_repair('w')"), [("drop", "cap")])
        self.assertEqual(
            self.rows("SELECT action, user FROM wsp_repair('w', ?)", {"only": "grant"}),
            [("grant", 0)] * 6,
        )

    def test_the_example(self):
        self.db = self.open(init=False)
        run_file(self.db, "examples/reviewers.sql")
        ranks = {(member, paper): rank for member, paper, rank in self.rows("SELECT * FROM bids")}
        homes = dict(self.rows("SELECT * FROM members UNION SELECT * FROM papers"))
        panels = [
            [
                pair
                for pair in itertools.combinations([m for m, p in ranks if p == paper], 2)
                if len({homes[paper], *map(homes.get, pair)}) == 3
            ]
            for paper in range(1, 7)
        ]
        costs = [
            sum(ranks[member, paper] for paper, pair in enumerate(plan, 1) for member in pair)
            for plan in itertools.product(*panels)
            if max(map(sum(plan, ()).count, homes)) <= 3
        ]
        self.assertEqual(self.report("reviews", minimize="cost")["objective"], min(costs))

    def test_a_dozen_steps_separated_pairwise_with_a_group_too_few(self):
        self.define(dict.fromkeys(range(12), range(44)))
        insert(self.db, "wsp_groups", [("unit", user % 11, user) for user in range(44)])
        for pair in itertools.combinations(range(12), 2):
            self.constrain(str(pair), "separation", pair, {"grouping": "unit"})
        report = self.report()
        self.assertEqual(report["status"], "unsat")
        self.assertLess(report["nodes"], 2000)

    def test_at_most_rules_add_up(self):
        self.define(dict.fromkeys(range(39), range(50)))
        for part in range(3):
            self.constrain(part, "at_most", range(13 * part, 13 * part + 13), {"bound": 4})
        self.constrain("many", "at_least", range(39), {"bound": 13})
        self.assertEqual([self.report()[key] for key in ("status", "nodes")], ["unsat", 0])
        self.db.execute("UPDATE wsp_constraints SET bound = 12 WHERE name = 'many'")
        self.assertEqual(self.report()["status"], "sat")

    @unittest.skipUnless(STAFFING.is_dir(), "../shared/staffing is absent")
    def test_the_files_with_known_answers(self):
        with open(STAFFING / "answers.tsv") as table:
            answers = list(csv.DictReader(table, delimiter="\t"))
        self.assertTrue(answers)
        for row in answers:
            self.db = self.open()
            self.value("SELECT wsp_import('w', ?)", (STAFFING / row["file"]).read_bytes())
            report = self.report(minimize="cost" if row["least_cost"] else None, memory_mb=64)
            self.assertEqual(
                (report["status"], str(report.get("objective", ""))),
                (row["answer"], row["least_cost"]),
                row["file"],
            )
            if report["plan"]:
                self.assertEqual(self.rows("SELECT * FROM wsp_check('w', ?)", report["plan"]), [])

    @unittest.skipUnless(COSTS.is_dir(), "../shared/costs is absent")
    def test_the_least_costs_that_outside_solvers_have_proven(self):
        with open(COSTS / "answers.tsv") as table:
            answers = [r for r in csv.DictReader(table, delimiter="\t") if r["proven"] == "yes"]
        self.assertTrue(answers)
        for row in answers[:: 4 if QUICK else 1]:
            self.db = self.open()
            self.value("SELECT wsp_import('w', ?)", (COSTS / row["file"]).read_bytes())
            alone, again, helped = (
                self.report(minimize="cost", timeout_ms=0, threads=threads) for threads in (1, 1, 2)
            )
            self.assertEqual(alone["plan"], again["plan"])
            for report in (alone, helped):
                self.assertEqual(
                    (report["optimal"], report["objective"]), (True, int(row["best"])), row["file"]
                )
                self.assertEqual(self.rows("SELECT * FROM wsp_check('w', ?)", report["plan"]), [])
