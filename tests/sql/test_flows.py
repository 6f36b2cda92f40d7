"""Order, branches and loops, as an application meets them."""
import json
import re
import subprocess
import sys

from support import QUICK, ROOT, DatabaseTest, insert, run_file, seeds

sys.path.insert(0, str(ROOT / "tests" / "bench"))
import qbf  # noqa: E402

CASE = {"case": 1}


class FlowTest(DatabaseTest):
    def flow(self, *chains, **nodes):
        """In a chain, '-' is the start or the end."""
        insert(self.db, "wsp_nodes", [("w", *node) for node in nodes.items()])
        for chain in chains:
            points = [None if point == "-" else point for point in chain.split()]
            insert(self.db, "wsp_flows", [("w", *arc) for arc in zip(points, points[1:])])
        run_file(self.db, "sql/guard_history.sql")

    def act(self, step, user, state="done", case=1):
        self.rows(
            "INSERT INTO wsp_history VALUES ('w', ?, NULL, ?, ?, ?, NULL)", case, step, user, state
        )

    def refused(self, words, step, user, state="done"):
        self.fails(
            words, "INSERT INTO wsp_history VALUES ('w', 1, NULL, ?, ?, ?, NULL)", step, user, state
        )

    def decide(self, node, *targets):
        insert(self.db, "wsp_decisions", [("w", 1, node, target) for target in targets])

    def tasks(self, case=1, **options):
        rows = self.rows("SELECT step, user FROM wsp_tasks('w', ?)", {"case": case, **options})
        return " ".join(f"{step}:{user}" for step, user in rows)

    def audit(self):
        return self.rows("SELECT status, reason FROM wsp_audit('w') WHERE case_id = 1")[0]

    def routes(self, **options):
        query = """SELECT group_concat(step || ':' || ifnull(user, '?'), ' ')
            FROM wsp_routes('w', ?) GROUP BY route"""
        return sorted(route for (route,) in self.rows(query, options))

    def warnings(self):
        return "\n".join(m for (m,) in self.rows("SELECT message FROM wsp_lint('w')"))


class ShapeTest(FlowTest):
    def test_a_node_that_leads_to_itself_on_a_loop(self):
        self.define({"a": "ann"})
        self.flow("- x x y x a", "y -", x="exclusive", y="exclusive")
        self.assertEqual(self.rows("SELECT step FROM wsp_routes('w')"), [("a",)])


class OrderTest(FlowTest):
    def setUp(self):
        super().setUp()
        self.define({"tier1": "ann", "tier2": "bob", "tier3": "cy"})
        self.flow("tier1 tier2 tier3")

    def test_tier_2_is_not_offered_or_accepted_before_tier_1(self):
        self.assertEqual(self.tasks(), "tier1:ann")
        self.refused('it is not ready: the case is at "tier1"', "tier2", "bob")
        self.refused("it is not ready", "tier2", "bob", "claimed")
        self.act("tier1", "ann")
        self.assertEqual(self.tasks(), "tier2:bob")
        self.act("tier2", "bob", "claimed")
        self.assertEqual(self.tasks(), "")
        self.act("tier2", "bob")
        self.refused("already done by ann", "tier1", "ann")
        self.act("tier3", "cy")
        self.assertEqual(self.audit(), ("complete", None))

    def test_ahead_drops_only_the_need_to_be_ready(self):
        self.assertEqual(self.tasks(ahead=True), "tier1:ann tier2:bob tier3:cy")
        self.assertEqual(
            self.value("SELECT wsp_can_assign('w', 1, 'tier3', 'ann', ?)", {"ahead": 1}), 0
        )

    def test_a_step_on_the_only_route_cannot_be_skipped_but_can_be_reopened(self):
        self.refused('cannot go on without "tier2"', "tier2", None, "skipped")
        self.act("tier1", "ann")
        self.act("tier1", None, "reopened")
        self.refused('the case is at "tier1"', "tier2", "bob")

    def test_a_history_that_does_not_follow_the_flow_is_violated(self):
        self.rows("DROP TRIGGER wsp_guard_history_insert")
        self.act("tier2", "bob")
        reason = "'bob' took step 'tier2' when it was not ready"
        self.assertEqual(self.audit(), ("violated", reason))
        self.assertEqual(self.rows("SELECT message FROM wsp_explain('w', ?)", CASE), [(reason,)])
        self.assertIn(
            'bob took "tier2" out of turn', self.value("SELECT wsp_why_not('w', 1, 'tier1', 'ann')")
        )
        self.assertEqual(self.value("SELECT wsp_satisfiable('w', ?)", CASE), 0)

    def test_assignments_are_played_in_any_order_that_fits(self):
        run_file(self.db, "sql/guard.sql")
        add = "INSERT INTO wsp_assignments VALUES ('w', 1, ?, ?, ?)"
        self.fails("it is not ready", add, "tier2", "bob", "done")
        self.fails('cannot go on without "tier1"', add, "tier1", None, "skipped")
        self.rows(add, "tier1", "ann", "done")
        self.rows(add, "tier2", "bob", "done")
        self.assertEqual(self.tasks(), "tier3:cy")
        self.assertIn("already done", self.value("SELECT wsp_why_not('w', 1, 'tier1', 'ann')"))
        self.rows("UPDATE wsp_assignments SET state = 'reopened'")
        self.assertEqual(self.tasks(), "tier1:ann")

    def test_a_step_that_no_flow_names_runs_at_any_time(self):
        self.define({"note": "ann"})
        self.act("note", "ann")
        self.act("note", None, "reopened")
        self.assertEqual(self.tasks(), "note:ann tier1:ann")
        self.act("tier1", "ann")
        self.act("note", "ann")
        self.assertEqual(self.routes(case=1), ["tier2:bob tier3:cy"])


class BranchTest(FlowTest):
    def by_amount(self):
        self.define(
            {"ask": "ann", "director": "dee", "manager": "dee", "pay": "pat"},
            ("apart", "separation", "ask director manager"),
        )
        self.flow("ask amount director pay", "amount manager pay", amount="exclusive")
        self.db.executescript(
            """CREATE TABLE requests(id, amount);
            INSERT INTO requests VALUES (1, 5000), (2, 10);
            DROP TABLE wsp_decisions;
            CREATE VIEW wsp_decisions AS SELECT 'w' AS workflow, id AS case_id, 'amount' AS node,
              CASE WHEN amount > 1000 THEN 'director' ELSE 'manager' END AS target FROM requests"""
        )

    def test_a_view_over_the_amount_picks_the_branch(self):
        self.by_amount()
        self.assertEqual(self.value("SELECT wsp_satisfiable('w')"), 1)
        self.act("ask", "ann")
        self.act("ask", "ann", case=2)
        self.assertEqual((self.tasks(), self.tasks(2)), ("director:dee", "manager:dee"))
        self.refused("this case does not go that way", "manager", "dee")
        self.refused('cannot go on without "director"', "director", None, "skipped")
        self.act("director", "dee")
        self.rows("UPDATE requests SET amount = 1")
        self.assertEqual(self.rows("SELECT status FROM wsp_audit('w')"), [("open",)] * 2)
        self.assertEqual((self.tasks(), self.tasks(2)), ("pay:pat", "manager:dee"))

    def test_a_decision_holds_while_the_acts_fit_either_way(self):
        self.define({"manager": "max", "director": "dee", "pay": "pat"})
        self.flow(
            "x manager pay", "x both manager", "both director pay", x="exclusive", both="parallel"
        )
        self.decide("x", "both")
        self.act("manager", "max")
        self.assertEqual(self.tasks(), "director:dee")

    def two_branches(self, first, after=None):
        rights = {"first": first, "left": "ann", "right": "bob", "after": after or "cy"}
        self.define(rights, ("l", "separation", "first left"), ("r", "separation", "first right"))
        self.flow("first x left after", "x right after", x="exclusive")
        insert(self.db, "wsp_cases", [("w", 1)])

    def test_a_step_before_a_choice_must_suit_both_branches(self):
        self.two_branches("ann bob cy")
        self.assertEqual(self.tasks(), "first:cy")
        self.refused(
            ['block the branch through "left"', '"l"', "needs different people"], "first", "ann"
        )
        self.assertEqual(self.tasks(route=["first", "right", "after"]), "first:ann first:cy")

    def test_a_step_after_a_choice_may_follow_the_branch(self):
        self.two_branches("cy", after="ann bob")
        self.constrain("bound", "binding", "left right after")
        self.assertEqual(self.audit(), ("open", None))
        self.assertEqual(
            self.routes(), ["first:cy left:ann after:ann", "first:cy right:bob after:bob"]
        )
        self.fails(["no one plan", "wsp_routes"], "SELECT * FROM wsp_solve('w')")
        plan = self.rows(
            "SELECT user FROM wsp_solve('w', ?)", {"route": ["first", "left", "after"]}
        )
        self.assertEqual(plan, [("cy",), ("ann",), ("ann",)])

    def test_no_first_user_suits_both_branches(self):
        self.two_branches("ann bob")
        status, reason = self.audit()
        self.assertEqual(status, "at_risk")
        self.assertIn(
            "the branches with and without 'left' and 'right' can each be staffed", reason
        )
        self.assertEqual(self.value("SELECT wsp_satisfiable('w')"), 0)
        self.assertEqual(self.rows("SELECT * FROM wsp_solve('w')"), [])
        causes = self.rows(
            "SELECT cause, name FROM wsp_explain('w') WHERE cause <> 'authorization'"
        )
        self.assertEqual(causes, [("route", None), ("constraint", "l"), ("constraint", "r")])
        self.assertIn("every new case is at risk", self.warnings())
        self.assertEqual(self.tasks(), "first:ann first:bob")
        self.act("first", "ann")
        self.assertIn("the branch through 'left' cannot be staffed", self.audit()[1])
        self.assertEqual(self.tasks(), "right:bob")

    def test_a_step_may_follow_what_an_earlier_one_gives_away(self):
        self.define(
            {"sign": "cy", "middle": "ann bob", "left": "ann", "right": "bob"},
            ("bound", "binding", "middle left right"),
        )
        self.flow(
            "x sign middle",
            "sign left",
            "x both middle",
            "both right",
            x="exclusive",
            both="parallel",
        )
        self.assertEqual(self.routes(), ["middle:bob right:bob", "sign:cy middle:ann left:ann"])
        self.assertEqual(self.value("SELECT wsp_satisfiable('w')"), 1)

    def test_a_rare_branch_that_nobody_can_staff_blocks_no_claim(self):
        self.two_branches("ann bob cy")
        self.define({"rare": ""})
        self.flow("x rare after")
        reason = "the branch through 'rare' cannot be staffed: nobody may do step 'rare'"
        self.assertEqual(self.audit(), ("at_risk", reason))
        self.assertIn("nobody can staff the branch through step 'rare'", self.warnings())
        self.assertIn("first:? rare:? after:?", self.routes())
        self.refused('block the branch through "right"', "first", "bob")
        self.act("first", "cy")

    def test_a_branch_that_waits_says_for_whom(self):
        self.two_branches("cy")
        insert(self.db, "wsp_absences", [("bob", None, "2999-01-01")])
        self.assertRegex(self.audit()[1], "'right' cannot .*; the case awaits 'bob', who is absent")
        self.assertEqual(self.rows("SELECT * FROM wsp_candidates('w') WHERE step = 'right'"), [])

    def test_functions_that_take_one_route_ask_for_it(self):
        self.two_branches("ann bob cy")
        route = {"route": ["first", "left", "after"]}
        for call in [
            "* FROM wsp_plans('w', ?)",
            "* FROM wsp_check('w', '{}', ?)",
            "* FROM wsp_repair('w', ?)",
            "wsp_report('w', ?)",
            "wsp_export('w', 'opb', ?)",
        ]:
            self.fails(["several routes", "'route'"], f"SELECT {call}", {})
            self.rows(f"SELECT {call}", route)
        solve = "SELECT * FROM wsp_solve('w', ?)"
        self.fails("several routes", solve, {"minimize": "cost"})
        self.fails("several routes", solve, {"part": 0, "parts": 2})
        self.assertEqual(len(self.rows(solve, {"minimize": "users"})), 4)
        self.fails("not a way that the case can go", solve, {"route": ["first", "after"]})
        self.fails("unknown step 'x'", solve, {"route": ["x"]})
        self.act("first", "cy")
        self.assertEqual(self.routes(case=1, **route), ["left:ann after:cy"])

    def test_a_workflow_with_no_flow_has_one_route(self):
        self.define({"a": "ann", "b": "bob"})
        self.assertEqual(self.routes(route=["a", "b"]), ["a:ann b:bob"])
        self.fails("not a way", "SELECT wsp_satisfiable('w', ?)", {"route": ["a"]})
        self.act("a", "ann")
        self.assertEqual((self.routes(case=1), self.tasks()), (["b:bob"], "b:bob"))


class LoopAndParallelTest(FlowTest):
    def test_a_rejection_leads_back_and_the_edit_voids_the_approval(self):
        self.define(
            {"edit": "ann bob", "approve": "bob cy", "pay": "pat"},
            ("four eyes", "separation", "edit approve"),
            ("author", "same_owner", "edit"),
        )
        self.flow("- edit approve verdict pay", "verdict edit", verdict="exclusive")
        self.act("edit", "ann")
        self.act("approve", "bob")
        self.decide("verdict", "edit")
        self.assertEqual(self.tasks(), "edit:ann")
        self.refused('it is not ready: the case is at "edit"', "pay", "pat")
        self.act("edit", "ann")
        self.refused('it is not ready: the case is at "approve"', "pay", "pat")
        self.refused("already done by ann", "edit", "ann")
        self.assertEqual(self.tasks(), "approve:bob approve:cy")
        self.act("approve", "cy")
        self.rows("UPDATE wsp_decisions SET target = 'pay'")
        self.act("pay", "pat")
        self.assertEqual(self.audit(), ("complete", None))

    def test_a_late_review_is_not_taken_for_the_next_rounds(self):
        self.define({"legal": "lee", "lead": "lou", "pay": "pat"})
        self.flow(
            "- again both lead all verdict pay",
            "both need legal merge all",
            "need merge",
            "verdict again",
            **dict.fromkeys(["again", "need", "merge", "verdict"], "exclusive"),
            **dict.fromkeys(["both", "all"], "parallel"),
        )
        self.decide("need", "legal")
        for step, user in [("lead", "lou"), ("legal", "lee"), ("lead", "lou")]:
            self.act(step, user)
        self.assertEqual(self.tasks(), "legal:lee")

    def reviews(self, count):
        names = [f"r{i}" for i in range(count)]
        self.define({"ask": "ann", **{name: "bob cy" for name in names}, "pay": "pat"})
        return names

    def test_one_rejection_ends_parallel_reviews(self):
        names = self.reviews(2)
        chains = [c for n in names for c in (f"ask {n} x{n} all pay", f"x{n} stop")]
        self.flow(*chains, all="parallel", stop="terminate", xr0="exclusive", xr1="exclusive")
        self.assertEqual(
            [re.sub(r":\w+", "", route) for route in self.routes()],
            ["ask r0", "ask r0 r1", "ask r0 r1 pay", "ask r1"],
        )
        self.act("ask", "ann")
        self.act("r0", "bob")
        self.assertEqual(self.tasks(), "r1:bob r1:cy")
        self.decide("xr0", "stop")
        self.assertEqual((self.audit(), self.tasks()), (("complete", None), ""))
        self.refused("this case has ended", "r1", "cy")

    def test_an_inclusive_choice_of_two_reviews_out_of_three(self):
        names = self.reviews(3)
        self.constrain("apart", "separation", names)
        self.flow(*[f"ask some {name} pay" for name in names], some="inclusive")
        self.assertEqual(len(self.routes()), 7)
        self.act("ask", "ann")
        self.assertIn("the branch through 'r0', 'r1' and 'r2' cannot be staffed", self.audit()[1])
        self.decide("some", "r0", "r2")
        self.act("r0", "bob")
        self.assertEqual((self.audit(), self.tasks()), (("open", None), "r2:cy"))
        self.refused('it is not ready: the case is at "r2"', "pay", "pat")
        self.act("r2", "cy")
        self.act("pay", "pat")


class LargeFlowTest(FlowTest):
    """None of these would end if routes or states were listed."""

    def row_of_choices(self, count):
        self.define({"m0": "ann bob cy"})
        for i in range(1, count + 1):
            self.define(
                {f"a{i}": "ann", f"b{i}": "bob", f"m{i}": "ann bob"},
                (f"bound{i}", "binding", f"a{i} b{i} m{i}"),
            )
            self.flow(f"m{i - 1} x{i} a{i} m{i}", f"x{i} b{i} m{i}", **{f"x{i}": "exclusive"})

    def test_forty_choices_tied_together(self):
        self.row_of_choices(40)
        for i in range(1, 41):
            self.constrain(f"apart{i}", "separation", f"m0 m{i}")
        arms = [f"{arm}{i + 1}" for i in range(40) for arm in "ab"]
        self.constrain("few", "at_most", arms, {"bound": 2})
        self.assertEqual(self.tasks(), "m0:cy")
        self.assertEqual(self.value("SELECT count(*) FROM wsp_candidates('w')"), 163)
        first = self.rows("SELECT DISTINCT route FROM wsp_routes('w') LIMIT 3")
        self.assertEqual(first, [(1,), (2,), (3,)])
        self.rows("DELETE FROM wsp_authorizations WHERE step = 'b20'")
        self.act("m0", "cy")
        self.assertIn("the branch through 'b20' cannot be staffed", self.audit()[1])

    def test_what_cannot_be_helped_is_refused(self):
        self.row_of_choices(14)
        arms = [f"{arm}{i + 1}" for i in range(14) for arm in "ab"]
        self.constrain("two", "exactly", arms, {"bound": 2})
        self.fails(["too many routes", "4096", "'route'"], "SELECT wsp_satisfiable('w')")

    def test_a_wide_separation_over_optional_steps(self):
        names = [f"r{i}" for i in range(30)]
        self.define(
            {name: [f"u{i}" for i in range(30)] for name in names}, ("apart", "separation", names)
        )
        self.flow(*[f"some {name} join" for name in names], some="inclusive", join="inclusive")
        self.assertEqual(len(self.rows("SELECT * FROM wsp_solve('w')")), 30)

    def test_many_parallel_reviews_that_may_each_end_the_case(self):
        names = [f"r{i}" for i in range(30 if QUICK else 200)]
        self.define({"ask": "ann", **{name: "bob" for name in names}, "pay": "pat"})
        chains = [c for n in names for c in (f"ask {n} x{n} all pay", f"x{n} stop")]
        self.flow(
            *chains, all="parallel", stop="terminate", **{f"x{n}": "exclusive" for n in names}
        )
        self.assertEqual(self.tasks(), "ask:ann")
        insert(
            self.db, "wsp_assignments", [("w", 1, step, "bob", "done") for step in ["ask"] + names]
        )
        self.assertEqual(self.tasks(), "pay:pat")

    def test_depqbf_agrees(self):
        verdicts = set()
        for seed in seeds(40):
            drawn = qbf.draw(3 + seed % 4, seed)
            self.rows("SELECT wsp_import('w', ?, ?)", json.dumps(drawn.document()), {"replace": 1})
            peer = subprocess.run(["depqbf"], input=drawn.qdimacs(), text=True, capture_output=True)
            verdict = ["UNSAT", "SAT"][self.value("SELECT wsp_satisfiable('w')")]
            self.assertEqual(verdict, peer.stdout.strip(), seed)
            verdicts.add(verdict)
        self.assertTrue(QUICK or len(verdicts) == 2)


class FaultyFlowTest(FlowTest):
    def setUp(self):
        super().setUp()
        self.define({step: "ann" for step in "abc"})

    def faulty(self, *words):
        self.fails(words, "SELECT wsp_can_assign('w', 1, 'a', 'ann')")
        self.assertIn(words[0], self.warnings())

    def test_a_deadlock(self):
        self.flow("x a all c", "x b all", x="exclusive", all="parallel")
        self.faulty("can deadlock at parallel node 'all'", "make the node inclusive or exclusive")

    def test_two_tokens(self):
        self.flow("a x c", "b x", x="exclusive")
        self.faulty(
            "two tokens at once from exclusive node 'x' to step 'c'", "join them with a parallel"
        )

    def test_no_end(self):
        self.flow("a b c b")
        self.faulty("can never end once it reaches step", "an exclusive node with a way out")

    def test_steps_that_can_never_run(self):
        self.flow("a b x c", "x a", x="exclusive")
        self.define({"d": "ann"})
        self.faulty("no start leads to 'a'", "a flow from NULL")
        self.flow("- d -")
        self.assertIn("step 'a' can never run", self.warnings())

    def test_bad_rows(self):
        self.flow("a x b", "x c", x="exclusive", auto="automatic")
        for table, rows, words in [
            ("nodes", [("w", "y", "xor")], "unknown kind 'xor'"),
            ("nodes", [("w", "a", "parallel")], "'a' is a step too"),
            ("flows", [("w", "a", "d")], "unknown step or node 'd'"),
            ("flows", [("w", "a", "X")], "'X' differs from 'x' only by case"),
            ("flows", [("W", "b", "c")], "workflow 'W' differs"),
            ("nodes", [("w", "stop", "terminate")], "every case starts at terminate node 'stop'"),
            ("decisions", [("W", 1, "x", "b")], "workflow 'W' differs"),
            ("decisions", [("w", 1, "auto", None)], "'auto' is not an exclusive or inclusive"),
            ("decisions", [("w", 1, "x", "a")], "no flow from 'x' to 'a'"),
            ("decisions", [("w", 1, "x", "b"), ("w", 1, "x", "c")], "sends this exclusive node to"),
        ]:
            self.rows("BEGIN")
            insert(self.db, f"wsp_{table}", rows)
            self.faulty(words, "wsp_")
            self.rows("ROLLBACK")

    def test_a_decision_for_a_case_that_nearly_matches_is_not_lost(self):
        self.flow("a x b", "x c", x="exclusive")
        self.act("a", "ann", case="po-1")
        insert(self.db, "wsp_decisions", [("w", "PO-1", "x", "b")])
        self.fails(
            "wsp_decisions has case 'PO-1'", "SELECT wsp_can_assign('w', 'po-1', 'c', 'ann')"
        )
        self.assertEqual(self.value("SELECT status FROM wsp_audit('w')"), "faulty")

    def test_one_bad_decision_spoils_only_its_case(self):
        self.flow("a x b", "x c", x="exclusive")
        insert(self.db, "wsp_cases", [("w", 1), ("w", 2)])
        insert(self.db, "wsp_decisions", [("w", 1, "x", "a"), ("w", 2, "x", None)])
        self.assertEqual(self.rows("SELECT status FROM wsp_audit('w')"), [("faulty",), ("open",)])
        self.assertEqual(self.rows("SELECT * FROM wsp_tasks('w')"), [(2, "a", "ann", None)])


class TasksTest(FlowTest):
    def test_narrowing_changes_no_rows(self):
        self.define({"a": [7, "ann"], "b": ["ann", "bob"]}, ("apart", "separation", "a b"))
        self.flow("a b")
        insert(self.db, "wsp_deputies", [("bob", 7, None, None, None)])
        for case, user in [(1, "ann"), ("2", 7), ("x", 7)]:
            self.act("a", user, case=case)
        for listed in ([], [("w", 1), ("w", 2), ("w", 3)]):
            insert(self.db, "wsp_cases", listed)
            self.db.executescript(
                "DROP TABLE IF EXISTS t; CREATE TABLE t AS SELECT * FROM wsp_tasks('w')"
            )
            self.assertIn((1, "b", 7, "bob"), self.rows("SELECT * FROM t"))
            for test in [
                "user = 7",
                "user = '7'",
                "user = 7.0",
                "user = 'ANN'",
                "user = 'ANN' COLLATE NOCASE",
                "user IN ('ann', 'bob', NULL)",
                "case_id = 2",
                "case_id = '2'",
                "case_id = 3",
                "case_id = 'X'",
                "case_id = 1 AND user = 'bob'",
                "case_id = 1 OR user = 'bob' OR case_id = 3",
            ]:
                self.assertCountEqual(
                    self.rows(f"SELECT * FROM wsp_tasks('w') WHERE {test}"),
                    self.rows(f"SELECT * FROM t WHERE {test}"),
                    test,
                )


class PictureTest(DatabaseTest):
    def test_the_example_with_a_case(self):
        self.db = self.open(init=False)
        run_file(self.db, "examples/approvals.sql")
        self.rows(
            "INSERT INTO wsp_history(workflow, case_id, step, user) VALUES ('buy', 1, 'ask', 'ann')"
        )
        insert(self.db, "wsp_nodes", [("buy", 'say "no" \\', "automatic")])
        picture = self.value("SELECT wsp_export('buy', 'dot', ?)", {**CASE, "without": ["dee"]})
        drawn = subprocess.run(["dot", "-Tjson"], input=picture, text=True, capture_output=True)
        graph = json.loads(drawn.stdout)
        places = {o["label"]: float(o["pos"].split(",")[0]) for o in graph["objects"]}
        self.assertEqual(graph["label"], "buy: at_risk")
        order = [r"ask\n(done by ann)", r"lead\nready", r"director\nat risk", "finance", "pay"]
        xs = [next(x for label, x in places.items() if label.startswith(text)) for text in order]
        self.assertEqual(xs, sorted(set(xs)))
        self.assertIn('say "no" \\\\', places)
