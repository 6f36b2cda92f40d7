"""What brute force cannot show of the analyses: their effort, laziness and wording."""
from support import DatabaseTest, insert, run_file


class AnalysisTest(DatabaseTest):
    def test_plans_are_lazy(self):
        self.value("SELECT wsp_generate('w', ?)", {"steps": 40, "density": 5})
        self.assertEqual(
            self.value("SELECT max(plan) FROM (SELECT plan FROM wsp_plans('w') LIMIT 81)"), 3
        )

    def test_many_like_users_need_few_searches(self):
        """A search per user, or per pair of users, would not end within any test's patience."""
        self.db.executescript(
            """
            WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 100000)
            INSERT INTO wsp_users SELECT i FROM n;
            INSERT INTO wsp_user_roles SELECT user, iif(user < 4, 'rare', user % 50) FROM wsp_users;
            INSERT INTO wsp_step_roles SELECT 'w', 'ask', role FROM wsp_user_roles GROUP BY role;
            INSERT INTO wsp_step_roles VALUES ('w', 'first', 'rare'), ('w', 'second', 'rare')"""
        )
        self.define(
            dict.fromkeys(["ask", "first", "second"], []), ("apart", "sod", "ask first second")
        )
        self.assertEqual(self.value("SELECT count(*) FROM wsp_candidates('w')"), 100006)
        self.assertEqual(len(self.rows("SELECT * FROM wsp_blockers('w', 2)")), 2)

    def test_memory_follows_a_relations_rows(self):
        self.value("SELECT wsp_generate('w', ?)", {"steps": 4, "users": 20000, "density": 0})
        self.db.execute(
            """INSERT INTO wsp_relations
               SELECT 'r', user, 'u' || ((u.rowid * 31 + value * 977) % 20000 + 1)
                           FROM wsp_users u, json_each('[1,2,3,4,5]')"""
        )
        self.constrain("knows", "related", "s1 s2", {"argument": "r"})
        self.constrain("strangers", "unrelated", "s3 s4", {"argument": "r"})
        report = self.report()
        self.assertEqual(report["status"], "sat")
        self.assertLess(report["memory_bytes"], 100000 * 120)  # a bit for each pair would be 50 MB
        self.fails(
            ["user-independent", "'knows'"], "SELECT wsp_report('w', '{\"engine\":\"iterative\"}')"
        )

    def test_a_declared_empty_relation_or_grouping(self):
        self.define({"a": "ann", "b": "ann"}, ("no kin", "unrelated", "a b", {"argument": "kin"}))
        insert(self.db, "wsp_relations", [("kin", None, "")])
        self.assertEqual(self.value("SELECT wsp_satisfiable('w')"), 1)
        self.constrain("one site", "binding", "a b", {"grouping": "site"})
        insert(self.db, "wsp_groups", [("site", None, None)])
        self.assertEqual(
            self.value("SELECT message FROM wsp_explain('w')"),
            "constraint 'one site' says that steps 'a' and 'b' "
            "must have users from one group of 'site'",
        )

    def test_repair_prefers_a_grant_to_someone_active(self):
        self.define({"a": "ann", "b": "ann", "c": "zoe"}, ("apart", "sod", "a b"))
        insert(self.db, "wsp_users", [("abe",)])
        insert(self.db, "wsp_denials", [("w", "a", "zoe")])
        self.assertEqual(self.rows("SELECT * FROM wsp_repair('w')"), [("grant", None, "b", "zoe")])
        self.assertEqual(
            self.rows("SELECT * FROM wsp_repair('w', '{\"only\":\"drops\"}')"),
            [("drop", "apart", None, None)],
        )

    def test_check_lists_soft_constraints_only_when_cost_counts(self):
        self.define({"a": "ann", "b": "ann"}, ("wish", "sod", "a b", {"weight": 2}))
        check = 'SELECT name FROM wsp_check(\'w\', \'{"a":"ann","b":"ann"}\', ?)'
        self.assertEqual(
            (self.rows(check, {}), self.rows(check, {"minimize": "cost"})), ([], [("wish",)])
        )
        self.fails("with a weight", "SELECT wsp_export('w', 'text')")

    def test_lint_finds_what_looks_unintended(self):
        run_file(self.db, "examples/purchase.sql")
        self.db.executescript(
            """
            INSERT INTO wsp_authorizations(workflow, step, user)
            VALUES ('purchase', 'pay', 'leaver'), ('purchse', 'pay', 'ann'),
                   ('workflow', 'step', 'user');
            INSERT INTO wsp_step_roles VALUES ('purchase', 'pay', 'cashier');
            INSERT INTO wsp_cases VALUES ('purchase', 1);
            INSERT INTO wsp_assignments VALUES ('purchase', 2, 'request', 'ann', 'done')"""
        )
        self.constrain("idle", "separation", "request pay", workflow="purchase")
        findings = "\n".join(
            m
            for (m,) in self.rows(
                "SELECT message FROM wsp_lint('purchase') WHERE severity = 'warning'"
            )
        )
        for words in (
            "'leaver' is not in wsp_users",
            "no workflow 'purchse'",
            "header row imported as data",
            "nobody has role 'cashier'",
            "case '2' has assignments but is not in wsp_cases",
            "step 'approve' has only one possible user, 'cara'",
            "no valid plan can use the right of 'cara' to step 'review'",
            "constraint 'idle' can never bind",
        ):
            self.assertIn(words, findings)
        self.db.execute("DELETE FROM wsp_users WHERE user = 'cara'")
        self.assertIn(
            ("step 'approve' has no possible user",),
            self.rows("SELECT message FROM wsp_lint('purchase')"),
        )

    def test_the_iterative_engines_heuristics_do_what_the_paper_says(self):
        self.value(
            "SELECT wsp_generate('w', ?)",
            {"steps": 14, "density": 30, "at_most": 24, "at_least": 24},
        )
        full = self.report(engine="iterative")
        self.assertEqual((full["status"], full["users_considered"]), ("unsat", 140))
        self.assertTrue(full["n_w"] > 0 and full["n_u"] > 0)
        self.assertEqual(self.report(engine="iterative", useless_users=False)["n_u"], 0)
        self.assertEqual(
            self.report(engine="iterative", preprocessing=False)["patterns"], full["patterns"]
        )
        counts = [
            self.report(engine="iterative", dynamic_order=False, propagation=single, pairs=pairs)[
                "patterns"
            ]
            for single, pairs in ((True, True), (True, False), (False, False))
        ]
        self.assertTrue(counts[0] < counts[1] < counts[2], counts)
        self.value("SELECT wsp_generate('v', ?)", {"at_most": 12, "at_least": 12})
        self.assertLess(
            self.report("v", engine="iterative")["users_considered"],
            self.report("v", engine="iterative", dynamic_order=False)["users_considered"],
        )
