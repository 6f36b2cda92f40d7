"""wsp_solve and its kin in the places where SQL can put them."""
import json
import pathlib
import signal
import sqlite3
import subprocess
import tempfile

from support import EXTENSION, SHELL, DatabaseTest, connect, insert, needs_sqlite, run_file, shell


class PaperExampleTest(DatabaseTest):
    def setUp(self):
        super().setUp()
        run_file(self.db, "examples/instance1.sql")

    def test_instance_1_is_solved(self):
        plan = dict(self.rows("SELECT * FROM wsp_solve('wf1')"))
        self.assertEqual(list(plan), ["s1", "s2", "s3", "s4"])
        self.assertEqual((plan["s1"], plan["s2"]), ("u2", "u2"))
        self.assertEqual(len({plan["s3"], plan["s4"]} & {"u4", "u5", "u6"}), 2)

    def test_example_1(self):
        for users, problems, pattern in (
            ("u1 u2 u4 u5", [("violated", "c1", None, None)], "[1,2,3,4]"),
            ("u1 u1 u4 u5", [("unauthorized", None, "s2", "u1")], "[1,1,2,3]"),
            ("u1 - u4 u5", [("unassigned", None, "s2", None)], "[1,0,2,3]"),
            ("u2 u2 u4 u5", [], "[1,1,2,3]"),
        ):
            plan = {f"s{i + 1}": user for i, user in enumerate(users.split()) if user != "-"}
            self.assertEqual(
                self.rows("SELECT problem, name, step, user FROM wsp_check('wf1', ?)", plan),
                problems,
            )
            self.assertEqual(self.value("SELECT wsp_pattern('wf1', ?)", plan), pattern)

    def test_check_takes_strangers_and_nulls(self):
        self.assertEqual(
            self.rows(
                "SELECT message FROM wsp_check('wf1', ?) WHERE problem <> 'unassigned'",
                {"s1": None, "s3": "zed", "s4": "zed"},
            ),
            [
                ("'zed' is not authorized for step 's3'",),
                ("'zed' is not authorized for step 's4'",),
                (
                    "constraint 'c3' says that steps 's3' and 's4' must have different users, "
                    "but the plan gives 's3' to 'zed', 's4' to 'zed'",
                ),
            ],
        )

    def test_or_in_where(self):
        self.assertEqual(
            self.rows("SELECT step FROM wsp_solve('wf1') WHERE step = 's1' OR step = 's4'"),
            [("s1",), ("s4",)],
        )
        self.assertEqual(
            len(
                self.rows(
                    """SELECT * FROM wsp_solve WHERE (workflow = 'wf1' AND step = 's1')
                                          OR (workflow = 'wf1' AND user = 'u2')"""
                )
            ),
            2,
        )

    def test_once_per_row_of_a_table_of_workflows(self):
        self.define({"a": "u1", "b": "u1"}, ("c", "sod", "a b"), workflow="never")
        self.define({"a": "u3"}, workflow=7)
        self.assertCountEqual(
            self.rows(
                """SELECT w.id, count(p.step) FROM (SELECT DISTINCT workflow AS id FROM wsp_steps) w
                         LEFT JOIN wsp_solve(w.id) p GROUP BY w.id"""
            ),
            [("wf1", 4), ("never", 0), (7, 1)],
        )

    @needs_sqlite(3, 39)
    def test_an_argument_that_a_join_cannot_pass_is_never_dropped(self):
        self.db.execute(
            "CREATE TABLE asks AS SELECT 'wf1' AS id, '{\"without\":[\"u2\"]}' AS options"
        )
        self.assertTrue(self.rows("SELECT * FROM asks, wsp_explain(id, asks.options)"))
        for join in (
            "wsp_explain('wf1', a.options) CROSS JOIN asks a",
            "wsp_explain('wf1', a.options) LEFT JOIN asks a",
            "wsp_explain(a.id) CROSS JOIN asks a",
            "wsp_solve",
            "asks a RIGHT JOIN wsp_explain('wf1', a.options)",
        ):
            try:
                rows = self.rows(f"SELECT message FROM {join}")
            except sqlite3.OperationalError:
                continue
            self.assertTrue(rows, join)
        self.fails("the argument 'workflow' is missing", "SELECT * FROM wsp_solve")

    def test_a_repeated_call_in_a_join_reads_the_tables_once(self):
        reads = []
        self.db.create_function("noted", 1, lambda user: reads.append(user) or user)
        self.db.execute(
            "CREATE TEMP VIEW wsp_users AS SELECT noted(user) AS user FROM main.wsp_users"
        )
        for function, rows in (("wsp_solve", 4), ("wsp_candidates", 8)):
            reads.clear()
            self.assertEqual(
                self.value(f"SELECT count(*) FROM wsp_steps CROSS JOIN {function}('wf1')"), 4 * rows
            )
            self.assertEqual(len(reads), 6)

    def test_views_and_triggers_with_trusted_schema_off(self):
        self.db.executescript(
            """
            CREATE VIEW staffing AS SELECT * FROM wsp_solve('wf1');
            CREATE TRIGGER keep_it_possible AFTER DELETE ON wsp_authorizations
            WHEN NOT wsp_satisfiable(OLD.workflow) BEGIN SELECT RAISE(ABORT, 'needed'); END;
            CREATE VIEW sneaky AS SELECT wsp_config('timeout_ms', 1), wsp_init();
            PRAGMA trusted_schema = OFF"""
        )
        self.assertEqual(len(self.rows("SELECT * FROM staffing")), 4)
        self.rows("DELETE FROM wsp_authorizations WHERE user = 'u6'")
        self.fails("needed", "DELETE FROM wsp_authorizations WHERE user = 'u5'")
        self.fails("unsafe use", "SELECT * FROM sneaky")

    def test_a_read_only_database(self):
        with tempfile.TemporaryDirectory() as folder:
            self.rows("VACUUM INTO ?", f"{folder}/x.db")
            self.db = connect(f"file:{folder}/x.db?mode=ro", uri=True)
            self.assertEqual(self.value("SELECT wsp_satisfiable('wf1')"), 1)
            self.fails("readonly", "SELECT wsp_generate('new')")
            self.assertFalse(self.db.in_transaction)
            self.db.close()

    @needs_sqlite(3, 35)
    def test_schema_changes_between_calls_are_seen(self):
        ask = "SELECT wsp_satisfiable('wf1')"
        self.db.executescript("DROP TABLE wsp_denials; ATTACH ':memory:' AS other")
        for change, answer in (
            ("CREATE TABLE other.wsp_denials AS SELECT 'wf1' workflow, 's1' step, 'u2' user", 0),
            ("CREATE TABLE main.wsp_denials(workflow, step, user)", 1),
            ("BEGIN; CREATE TEMP TABLE wsp_users(user)", 0),
            ("ROLLBACK; DROP TABLE main.wsp_denials; DETACH other", 1),
            ("ALTER TABLE wsp_constraints DROP weight; DELETE FROM wsp_users WHERE user > 'u4'", 0),
            ("ALTER TABLE wsp_constraints ADD ' Weight' DEFAULT 1", 1),
        ):
            self.value(ask)
            for statement in change.split(";"):
                self.db.execute(statement)
            self.assertEqual(self.value(ask), answer, change)

    def test_loading_twice_keeps_the_settings(self):
        self.value("SELECT wsp_config('timeout_ms', 777)")
        self.db.load_extension(EXTENSION)
        self.value("SELECT load_extension(?)", EXTENSION)
        self.assertEqual(
            self.rows("SELECT wsp_config('timeout_ms'), wsp_satisfiable('wf1')"), [(777, 1)]
        )

    def test_report(self):
        report = self.report("wf1")
        self.assertEqual((report["status"], report["engine"]), ("sat", "auto"))
        self.assertEqual(self.rows("SELECT * FROM wsp_check('wf1', ?)", report["plan"]), [])
        report = self.report("wf1", without=["u2"], engine="iterative")
        self.assertEqual(
            [report[key] for key in ("status", "plan", "users_considered")], ["unsat", None, 6]
        )


class IdTest(DatabaseTest):
    def test_integers_and_their_text_are_one_id(self):
        self.define({1: [10, 20], 2: [20]}, (5, "sod", ["1", 2.0]), workflow=7)
        insert(self.db, "wsp_authorizations", [("7", "2", "10", None)])
        self.assertEqual(
            self.rows("SELECT * FROM wsp_solve('7', ?)", {"fix": {"1": "20"}}), [(1, 20), (2, 10)]
        )
        self.assertEqual(
            self.rows("SELECT * FROM wsp_solve(7.0, ?)", {"fix": {"1": 10}}), [(1, 10), (2, 20)]
        )
        self.assertEqual(self.report(7, fix={"1": 10})["plan"], {"1": 10, "2": 20})

    def test_affinity_and_collation_do_not_blur_ids(self):
        self.db.executescript(
            """
            CREATE TEMP TABLE wsp_steps(workflow INTEGER COLLATE NOCASE, step);
            INSERT INTO wsp_steps VALUES (7, 'a'), ('abc', 'a')"""
        )
        self.assertEqual(self.value("SELECT wsp_satisfiable('7')"), 0)
        self.fails("unknown workflow '07'", "SELECT wsp_satisfiable('07')")
        self.fails(["'ABC'", "'abc'"], "SELECT wsp_satisfiable('ABC')")

    def test_order_is_by_position_and_then_natural(self):
        steps = {"z": 1, "y": " 2.5 ", "s10": None, "s2": "", "s02": None, "a": None}
        insert(self.db, "wsp_steps", [("w", *row) for row in steps.items()])
        self.assertEqual(
            [s for (s,) in self.rows("SELECT step FROM wsp_check('w', '{}')")],
            ["z", "y", "a", "s02", "s2", "s10"],
        )

    def test_any_text_in_any_encoding(self):
        names = ['it\'s "x"', "Zoë\n🙂", "a;b--", "ann", "Ann", "x" * 5000]
        for encoding in ("UTF-8", "UTF-16le", "UTF-16be"):
            self.db = connect(init=False)
            self.addCleanup(self.db.close)
            self.db.executescript(f"PRAGMA encoding = '{encoding}'; SELECT wsp_init()")
            self.define(
                {name: [name] for name in names}, (names[1], "sod", names), workflow=names[0]
            )
            self.assertEqual(
                self.rows("SELECT * FROM wsp_solve(?, ?)", names[0], {"fix": {"ann": "ann"}}),
                list(zip(names, names)),
            )
            self.value("SELECT wsp_import('copy', wsp_export(?, 'json'))", names[0])
            self.assertEqual(self.report("copy")["plan"], dict(zip(names, names)))

    def test_many_users_in_any_order(self):
        self.db.executescript(
            """
            INSERT INTO wsp_steps(workflow, step) VALUES ('w', 'a');
            WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 40000)
            INSERT INTO wsp_users
            SELECT iif(i % 3, 'u' || i, 'member ' || (i * 7919 % 40009)) FROM n;
            INSERT INTO wsp_authorizations SELECT 'w', 'a', user, NULL FROM wsp_users
            WHERE rowid % 7 = 0 OR rowid > 39900"""
        )
        self.assertEqual(
            set(self.rows("SELECT user FROM wsp_candidates('w')")),
            set(self.rows("SELECT user FROM wsp_authorizations")),
        )


class LimitTest(DatabaseTest):
    """tests/ext/test_time.c has the time limits, on a clock of its own."""

    # However fast the engine, there are too many plans to count.
    ENDLESS = "SELECT count(*) FROM wsp_plans('w')"

    def setUp(self):
        super().setUp()
        self.value("SELECT wsp_generate('w', ?)", {"steps": 80, "density": 1})

    def test_a_memory_limit(self):
        self.value("SELECT wsp_generate('loose', ?)", {"steps": 60, "density": 1})
        options = {"engine": "iterative", "memory_mb": 4}
        self.fails(["memory limit", "memory_mb"], "SELECT * FROM wsp_solve('loose', ?)", options)
        report = self.report("loose", **options)
        self.assertEqual(report["limit"], "memory_mb")
        self.assertLessEqual(report["memory_bytes"], 4 << 20)
        self.fails(
            ["at most 64 steps", "80"], "SELECT wsp_satisfiable('w', ?)", {"engine": "iterative"}
        )

    def test_config(self):
        ask = "SELECT wsp_config('timeout_ms'), wsp_config('memory_mb'), wsp_config('threads')"
        self.db.execute("PRAGMA threads = 2")
        self.assertEqual(self.rows(ask), [(0, 1024, 3)])
        self.rows("SELECT wsp_config('timeout_ms', '20'), wsp_config('threads', 1)")
        self.assertEqual(self.rows(ask), [(20, 1024, 1)])
        self.fails("time limit", self.ENDLESS)
        self.rows("SELECT wsp_config('timeout_ms', NULL), wsp_config('threads', NULL)")
        self.assertEqual(self.rows(ask), [(0, 1024, 3)])
        self.fails("unknown setting 'seed'", "SELECT wsp_config('seed', 1)")
        self.fails("whole number from 1 to 64", "SELECT wsp_config('threads', 0)")

    def test_ctrl_c_in_the_real_shell(self):
        """The statement says when it has started, since SQLite forgets an earlier interrupt."""
        self.enterContext(
            process := subprocess.Popen(
                [
                    *SHELL,
                    "-cmd",
                    f'.load "{EXTENSION}"',
                    ":memory:",
                    """SELECT wsp_generate('w', '{"steps":80,"density":1}');""",
                    f"SELECT writefile('/dev/stderr', 'started' || char(10))"
                    f" UNION ALL {self.ENDLESS}",
                ],
                stdout=subprocess.DEVNULL,
                stderr=subprocess.PIPE,
                text=True,
            )
        )
        self.assertEqual(process.stderr.readline(), "started\n")
        process.send_signal(signal.SIGINT)
        self.assertIn("interrupted", process.stderr.read())


class ShellTest(DatabaseTest):
    def test_separate_processes_cover_the_plans_exactly(self):
        with tempfile.TemporaryDirectory() as folder:
            path = pathlib.Path(folder, "x.db")
            shell(
                """SELECT wsp_generate('w', '{"steps":8,"users":14,"at_most":2,"seed":3}');""", path
            )

            def plans(options):
                return shell(
                    f"SELECT group_concat(user) FROM wsp_plans('w', '{options}') GROUP BY plan;",
                    path,
                ).stdout.split()

            slices = [plans(json.dumps({"part": part, "parts": 3})) for part in range(3)]
            self.assertTrue(all(slices))
            self.assertEqual(sorted(sum(slices, [])), sorted(plans("{}")))
