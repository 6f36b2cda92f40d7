"""The OPB and CNF exports, through outside solvers and back through wsp_decode."""
import pathlib
import re
import subprocess
import tempfile
from xml.etree import ElementTree

from oracle import PLAIN_KINDS, Workflow
from support import DatabaseTest, insert, run_file, seeds

SAT4J = {"opb": "/usr/share/java/org.sat4j.pb.jar", "cnf": "/usr/share/java/org.sat4j.core.jar"}
CASE = {"case": 1}


class PeerTest(DatabaseTest):
    def peer_plan(self, form, command=("clasp",), options=CASE):
        with tempfile.TemporaryDirectory() as folder:
            path = pathlib.Path(folder, f"instance.{form}")
            path.write_text(self.value("SELECT wsp_export('w', ?, ?)", form, options))
            output = subprocess.run([*command, path], capture_output=True).stdout
        rows = self.rows("SELECT * FROM wsp_decode('w', ?, ?, ?)", form, output, options)
        return {step: user for step, user in rows if user} if rows else None

    def agree(self, workflow, expected, form, note, **arguments):
        plan = self.peer_plan(form, **arguments)
        self.assertEqual(plan is not None, expected, (note, form))
        self.assertTrue(plan is None or workflow.valid(plan), (note, form))

    def test_clasp_and_brute_force(self):
        for seed in seeds(700):
            workflow = Workflow(
                seed, history=seed % 2, organization=seed % 5 == 0, prices=seed % 7 == 0
            )
            workflow.store(self.db)
            for form in ("opb", "cnf"):
                self.agree(workflow, workflow.satisfiable(), form, seed)

    def test_sat4j_and_brute_force(self):
        for seed in seeds(8):
            workflow = Workflow(
                seed, kinds=PLAIN_KINDS, steps=(4, 5), users=(3, 5), constraints=(2, 4)
            )
            workflow.store(self.db)
            for form, jar in SAT4J.items():
                self.agree(
                    workflow, workflow.satisfiable(), form, seed, command=("java", "-jar", jar)
                )

    def test_clasp_and_the_default_engine_at_20_to_30_steps(self):
        verdicts = []
        for seed in seeds(120):
            workflow = Workflow(seed, steps=(20, 30), users=(5, 9), constraints=(0, 0))
            for number in range(workflow.random.randint(10, 30)):
                few = workflow.but(steps=workflow.random.sample(workflow.steps, 5))
                kind = workflow.random.choice(
                    ["separation"] * 6
                    + [
                        "at_most",
                        "at_least",
                        "max_load",
                        "related",
                        "unrelated",
                        "one_team",
                        "grouped",
                        "grouped",
                    ]
                )
                constraint = few.draw_constraint(kind, False)
                if constraint["bound"] is not None:
                    constraint["bound"] = 2
                workflow.constraints[f"c{number}"] = constraint
            if seed % 3 == 0:  # wide enough for the counter encoding and the clique bound
                workflow.constraints["wide"] = dict(
                    kind=workflow.random.choice(["at_most", "exactly"]),
                    steps=workflow.steps,
                    bound=workflow.random.randint(3, 6),
                    grouping=None,
                    argument=None,
                    weight=None,
                )
            workflow.store(self.db)
            plan = self.report()["plan"]
            self.assertTrue(plan is None or workflow.valid(plan), seed)
            verdicts.append(plan is not None)
            for form in ("cnf", "opb"):
                self.agree(workflow, verdicts[-1], form, seed)
        self.assertGreater(min(verdicts.count(True), verdicts.count(False)), len(verdicts) / 6)

    def test_opb_is_exactly_pb1_to_pb6(self):
        self.define(
            {"a": "u v", "b": "v"},
            ("1", "sod", "a b"),
            ("2", "at_least", "a b", {"bound": 2}),
            ("3", "at_most", "a b", {"bound": 2}),
        )
        self.assertEqual(
            self.value("SELECT wsp_export('w', 'opb')").splitlines(),
            [
                "* #variable= 7 #constraint= 10",
                "+1 x1 +1 x2 = 1 ;",
                "+1 x3 = 1 ;",  # PB1
                "-1 x2 -1 x3 >= -1 ;",  # PB2
                "+1 x1 -1 x4 >= 0 ;",
                "+1 x2 +1 x3 -1 x5 >= 0 ;",
                "+1 x4 +1 x5 >= 2 ;",  # PB3, PB4
                "-1 x1 +1 x6 >= 0 ;",
                "-1 x2 +1 x7 >= 0 ;",
                "-1 x3 +1 x7 >= 0 ;",
                "-1 x6 -1 x7 >= -2 ;",
            ],
        )

    def test_cnf_has_the_clauses_of_the_pattern_encoding(self):
        self.define(
            dict.fromkeys("abcde", "u v"),
            ("1", "at_most", "a b c d e", {"bound": 3}),
            ("2", "at_least", "a b c d e", {"bound": 3}),
        )
        steps, channel, transitivity, at_most, at_least = 5, 10 * 2 * 3, 10 * 3, 5, 10 * 3 + 1
        self.assertEqual(
            self.value("SELECT wsp_export('w', 'cnf')").splitlines()[0],
            f"p cnf 30 {steps + channel + transitivity + at_most + at_least}",
        )

    def test_decode_refuses_what_is_not_an_answer(self):
        self.define({"a": "u v", "b": "v"}, ("apart", "sod", "a b"))
        decode = "SELECT * FROM wsp_decode('w', 'cnf', ?)"
        self.assertEqual(self.rows(decode, "SAT\n1 -2 3 0\n"), [("a", "u"), ("b", "v")])
        self.assertEqual(
            self.rows(decode, "v 2 0\nv 1 3 0\ns SATISFIABLE"), [("a", "u"), ("b", "v")]
        )
        for output, words in (
            ("s UNKNOWN", "neither a model"),
            ("c s UNSATISFIABLE", "neither a model"),
            ("s SATISFIABLE\nv -1 2 3 0", "'apart'"),
            ("s SATISFIABLE\nv 1", "'b' has no user"),
            ("v 1 3 0\ns UNSATISFIABLE", "both"),
            ("v one", "line 1"),
        ):
            self.fails(words, decode, output)
        self.fails("'opb' or 'cnf'", "SELECT * FROM wsp_decode('w', 'dot', '')")


class PictureTest(DatabaseTest):
    def render(self, workflow, **options):
        dot = self.value("SELECT wsp_export(?, 'dot', ?)", workflow, options)
        done = subprocess.run(
            ["dot", "-Tsvg"], input=dot, capture_output=True, text=True, check=True
        )
        self.assertEqual(done.stderr, "")
        return dot, [
            node.text for node in ElementTree.fromstring(done.stdout).iterfind(".//{*}text")
        ]

    def test_users_have_colours_and_a_conflict_is_red(self):
        run_file(self.db, "examples/purchase.sql")
        dot, _ = self.render("purchase")
        fills = set(re.findall(r'\\n(\w+)", fillcolor="(.*?)"', dot))
        self.assertEqual((len(fills), len({colour for _, colour in fills})), (4, 4))
        self.assertNotIn("#d62728", dot)
        insert(self.db, "wsp_assignments", [("purchase", 1, "review", "cara", "done")])
        dot, _ = self.render("purchase", case=1)
        self.assertEqual(
            re.findall(r'label="(\w[\w ]*)\\n.*#d62728', dot),
            ["request", "review", "approve", "six eyes"],
        )

    def test_names_stay_text(self):
        names = ['say "hi"', "back\\slash\\N\\", "<b>&amp;</b>", '"]; evil [label="']
        self.define(
            {name: [name] for name in names + ["two\nlines"]},
            (names[3], "sod", names),
            (names[1], "sod", names[:2]),
            workflow=names[0],
        )
        _, texts = self.render(names[0])
        self.assertEqual(
            [texts.count(name) for name in names + ["two", "lines"]], [2, 3, 2, 3, 2, 2]
        )
