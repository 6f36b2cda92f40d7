"""Pictures as Graphviz draws them, and the names of flows in pictures and messages."""
import json
import random
import subprocess
import xml.etree.ElementTree as ElementTree

from support import ROOT, DatabaseTest, insert, seeds

SHARED = ROOT.parent / "shared"
SCREEN = 1900
LONG_NAME = "Check part {} of the customer file against the register"


class Drawing(DatabaseTest):
    def draw(self, form, **options):
        dot = self.value("SELECT CAST(wsp_export('w', 'dot', ?) AS BLOB)", options)
        done = subprocess.run(["dot", "-T" + form], input=dot, capture_output=True)
        self.assertEqual((done.returncode, done.stderr), (0, b""), dot)
        return done.stdout

    def size(self, **options):
        svg = ElementTree.fromstring(self.draw("svg", **options))
        return [int(svg.get(side).removesuffix("pt")) * 4 // 3 for side in ("width", "height")]

    def texts(self, kind, **options):
        """The lines of each node's or edge's label, where it has any."""
        groups = ElementTree.fromstring(self.draw("svg", **options)).iterfind(".//{*}g")
        labels = [
            [text.text for text in group.iterfind("{*}text") if text.text.strip()]
            for group in groups
            if group.get("class") == kind
        ]
        return sorted(label for label in labels if label)

    def flow(self, *arcs, **nodes):
        insert(self.db, "wsp_nodes", [("w", *node) for node in nodes.items()])
        for arc in arcs:
            points = [None if point == "-" else point for point in arc.split()]
            insert(self.db, "wsp_flows", [("w", *pair) for pair in zip(points, points[1:])])

    def label(self, kind, id, label):
        id = json.dumps(id) if isinstance(id, list) else id
        insert(self.db, "wsp_labels", [(kind, id, label, "w")])

    def chain(self, count, name=LONG_NAME):
        steps = [f"t{i}" for i in range(count)]
        self.define({step: "ann bo cy" for step in steps})
        for number, step in enumerate(steps):
            self.label("step", step, name.format(number))
        return steps


class SizeTest(Drawing):
    def test_a_long_flow_reads_like_lines_of_text(self):
        steps = self.chain(40)
        self.flow(" ".join(steps))
        width, height = self.size()
        self.assertLessEqual(width, SCREEN)
        self.assertLessEqual(height, 1300)
        places = {}
        for shape in json.loads(self.draw("json"))["objects"]:
            x, y = map(float, shape["pos"].split(","))
            places[shape["name"]] = (round(-y), x)
        in_order = [places[f"s{number}"] for number in range(len(steps))]
        self.assertEqual(in_order, sorted(in_order))

    def test_random_flows_with_branches_loops_and_rules_fit(self):
        for seed in seeds(25):
            with self.subTest(seed=seed):
                self.db = self.open()
                self.random_flow(random.Random(seed))
                width, height = self.size()
                self.assertLessEqual(width, SCREEN)
                self.assertLessEqual(height, 4000)

    def random_flow(self, chance):
        steps = self.chain(chance.randint(3, 30), chance.choice([LONG_NAME, "S{}", "審査書類の確認 {}"]))
        points = []
        for step in steps:
            points += [step, "after_" + step] if chance.random() < 0.3 else [step]
        choices = [point for point in points if point not in steps]
        self.flow(" ".join(["-", *points, "-"]), **dict.fromkeys(choices, "exclusive"))
        for choice in choices:
            target = chance.choice(steps)
            self.flow(f"{choice} {target}")
            self.label("node", choice, "Is everything in order?")
            self.label("flow", [choice, target], "not quite")
            self.label("condition", [choice, target], "${amount > 500 && !customer.isKnown}")
        for number in range(chance.randint(0, 4)):
            scope = chance.sample(steps, chance.randint(2, 3))
            self.constrain(f"rule {number}", chance.choice(["separation", "binding"]), scope)

    def test_workflows_with_no_flow_fit(self):
        for options in (
            {"steps": 100, "density": 0},
            {"steps": 60, "density": 3},
            {"steps": 15, "at_most": 4, "at_least": 4},
        ):
            self.db = self.open()
            self.rows("SELECT wsp_generate('w', ?)", options)
            width, height = self.size()
            self.assertLessEqual(width, SCREEN, options)
            self.assertLessEqual(height, 2200, options)

    def test_the_shared_diagrams_fit_and_show_no_ids_of_nodes(self):
        paths = sorted(SHARED.glob("bpmn/reference/*.bpmn")) + list(
            SHARED.glob("faults/*/long.bpmn")
        )
        if not paths:
            self.skipTest(f"{SHARED} has no diagrams")
        drawn = 0
        for path in paths:
            for process in ElementTree.parse(path).iterfind("{*}process"):
                self.db = self.open()
                options = {"process": process.get("id")}
                try:
                    self.rows("SELECT wsp_import('w', ?, ?)", path.read_bytes(), options)
                except self.db.Error:
                    continue
                drawn += 1
                with self.subTest(path=path.name, **options):
                    width, height = self.size()
                    self.assertLessEqual(width, SCREEN)
                    self.assertLessEqual(height, 1600)
                    shown = {" ".join(lines) for lines in self.texts("node")}
                    nodes = {id for id, in self.rows("SELECT node FROM wsp_nodes")}
                    self.assertFalse(nodes & {word for text in shown for word in text.split()})
                    for text in shown:
                        self.assertNotRegex(text, r": (in|if|then|fork|start|open|run|end|done)\b")
        self.assertGreater(drawn, 25)


class Choice(Drawing):
    def setUp(self):
        super().setUp()
        self.define({"draft": "ann", "sign": "ann", "pay": "ann"})

    def choice(self, node="size", kind="exclusive"):
        self.flow(f"draft {node} sign pay", f"{node} pay", f"{node} -", **{node: kind})

    def conditions(self, *rows):
        insert(self.db, "wsp_flow_conditions", [("w", *row) for row in rows])


class WordsTest(Choice):
    def nodes(self):
        return [lines for lines in self.texts("node") if "ann" not in lines]

    def test_a_gateway_has_its_sign_and_in_a_flow_by_hand_its_id(self):
        for kind, sign in (("exclusive", "X"), ("parallel", "+"), ("inclusive", "O")):
            self.db.executescript("DELETE FROM wsp_nodes; DELETE FROM wsp_flows")
            self.flow("draft size sign", "size pay", size=kind)
            self.assertEqual(self.nodes(), [["size", sign]])

    def test_beside_labels_a_node_with_none_is_nameless(self):
        self.flow("- begin draft timer which sign over", "which pay", which="exclusive")
        self.flow(begin="automatic", timer="automatic", over="automatic")
        self.assertEqual(self.nodes(), [["begin"], ["over"], ["timer"], ["which", "X"]])
        self.label("step", "draft", "Draft")
        self.assertEqual(self.nodes(), [["X"]])
        self.assertEqual(len(json.loads(self.draw("json"))["objects"]), 6)
        self.label("node", "which", "Large?")
        self.label("flow", ["timer", "which"], "a day later")
        self.assertEqual(self.nodes(), [["Large?", "X"]])
        self.assertEqual(self.texts("edge"), [["a day later"]])

    def test_so_is_one_in_a_diagram_that_has_only_conditions(self):
        self.choice("Gateway_0x1")
        self.label("condition", ["Gateway_0x1", "sign"], "${amount > 500}")
        self.assertEqual(self.nodes(), [["X"]])

    def test_a_node_that_an_import_made_is_nameless(self):
        self.choice("draft:choice")
        self.assertEqual(self.nodes(), [["X"]])
        self.label("node", "draft:choice", "Draft: choice")
        self.assertEqual(self.nodes(), [["X"]])
        self.rows("UPDATE wsp_labels SET label = 'Large?'")
        self.assertEqual(self.nodes(), [["Large?", "X"]])

    def test_flows_show_their_names_and_conditions(self):
        self.choice()
        self.label("flow", ["size", "sign"], "large")
        self.label("condition", ["size", "sign"], "${amount > 500}")
        self.label("condition", ["size", "pay"], "${isSmall()}")
        self.label("flow", ["size", None], "drop it")
        self.label("flow", ["sign", "draft"], "no such flow")
        self.label("flow", ["size", "nowhere"], "no such step")
        others = [["${isSmall()}"], ["drop it"]]
        self.assertEqual(self.texts("edge"), [*others, ["large", "${amount > 500}"]])
        self.rows("ALTER TABLE wsp_cases ADD COLUMN amount")
        self.conditions(
            ("size", "sign", "amount > 500"), ("size", "pay", "FALSE"), ("size", None, "FALSE")
        )
        self.assertEqual(self.texts("edge"), [*others, ["large", "amount > 500"]])

    def test_ids_may_be_numbers(self):
        self.define({7: "ann"})
        self.flow("draft 7")
        self.label("flow", '[ "draft" , 7 ]', "on")
        self.assertEqual(self.texts("edge"), [["on"]])

    def test_long_text_is_wrapped_between_characters_and_cut(self):
        self.choice()
        self.label("step", "sign", "審査" * 20)
        self.label("step", "pay", "e\u0301" * 50)
        self.label("condition", ["size", "sign"], "amount > 1 or " * 500)
        (lines,) = self.texts("edge")
        self.assertEqual((len(lines), lines[-1][-3:]), (3, "..."))
        names = {"".join(lines[:-1]): lines[:-1] for lines in self.texts("node")}
        self.assertGreater(len(names["審査" * 20]), 1)
        self.assertEqual({line[0] for line in names["e\u0301" * 50]}, {"e"})

    def test_names_stay_text(self):
        self.choice()
        for name in ('say "hi"', "back\\N\\", "<b>&amp;</b>", '"]; x [label="', "%s%n"):
            self.rows("DELETE FROM wsp_labels")
            self.label("node", "size", name)
            self.label("flow", ["size", "sign"], name)
            self.label("condition", ["size", "pay"], name)
            self.assertEqual(self.nodes(), [[name, "X"]])
            self.assertEqual(self.texts("edge"), [[name], [name]])

    def test_a_bad_byte_spoils_no_other_name(self):
        self.choice()
        self.label("flow", ["size", "pay"], "Chloé")
        self.rows("INSERT INTO wsp_labels VALUES ('node', 'size', CAST(x'61e9ff' AS TEXT), 'w')")
        self.assertEqual(self.nodes(), [["a\ufffd\ufffd", "X"]])
        self.assertEqual(self.texts("edge"), [["Chloé"]])


class WaitingTest(Choice):
    def wait_at(self, node):
        self.choice(node)
        self.conditions(*[(node, target, "FALSE") for target in ("sign", "pay", None)])
        self.rows(
            "INSERT INTO wsp_history(workflow, case_id, step, user) VALUES ('w', 1, 'draft', 'ann')"
        )

    def says(self, where, ways=""):
        words = f"the case waits at {where} until its conditions say which way to go{ways}"
        refusal = self.value("SELECT wsp_why_not('w', 1, 'pay', 'ann')")
        self.assertEqual(refusal, f'ann cannot take "pay", because {words}.')
        self.assertEqual(self.value("SELECT reason FROM wsp_audit('w')"), words.replace('"', "'"))

    def test_the_ways_out_are_listed(self):
        self.wait_at("size")
        self.says('"size"')
        self.label("flow", ["size", "sign"], "large")
        self.label("flow", ["size", "pay"], "small")
        self.says('"size"', ': "large", "small" or another')
        self.label("flow", ["size", None], "drop")
        self.says('"size"', ': "drop", "large" or "small"')

    def test_a_nameless_choice_is_told_by_the_step_before_it(self):
        self.wait_at("Gateway_0x1")
        self.label("step", "draft", "Draft")
        self.says('the choice after "Draft"')
        self.rows(
            "INSERT INTO wsp_history(workflow, case_id, step, user) VALUES ('w', 1, 'pay', 'ann')"
        )
        self.assertIn(
            'the choice after "Draft"', self.value("SELECT message FROM wsp_findings('w')")
        )

    def test_the_guard_says_the_same(self):
        self.wait_at("size")
        self.label("flow", ["size", "sign"], "large")
        self.rows("SELECT wsp_guard()")
        act = "INSERT INTO wsp_history(workflow, case_id, step, user) VALUES ('w', 1, 'pay', 'ann')"
        self.fails('which way to go: "large" or another.', act)

    def test_a_choice_that_an_import_made_is_nameless_with_no_labels_at_all(self):
        self.wait_at("draft:choice")
        self.rows("DROP TABLE wsp_labels")
        self.says('the choice after "draft"')

    def test_one_at_the_start_has_no_step_before_it(self):
        self.flow("- p:start draft pay", "p:start sign pay", **{"p:start": "exclusive"})
        self.conditions(("p:start", "draft", "FALSE"), ("p:start", "sign", "FALSE"))
        self.assertIn(
            "at the choice at the start", self.value("SELECT wsp_why_not('w', 1, 'sign', 'ann')")
        )


class StoredLabelsTest(Choice):
    def test_they_survive_a_document(self):
        self.choice()
        self.label("flow", ["size", None], "drop it")
        self.label("condition", ["size", "sign"], "${amount > 500}")
        labels = "SELECT * FROM wsp_labels ORDER BY kind"
        before = self.rows(labels), self.texts("edge")
        document = self.value("SELECT wsp_export('w', 'json')")
        self.db = self.open()
        self.rows("SELECT wsp_import('w', ?)", document)
        self.assertEqual((self.rows(labels), self.texts("edge")), before)

    def test_lint_warns_only_of_an_id_that_is_no_pair(self):
        self.choice()
        self.label("flow", ["size", "sign"], "large")
        self.label("condition", ["size", "gone"], "${gone}")
        warnings = "SELECT message FROM wsp_lint('w') WHERE message LIKE '%wsp_labels%'"
        self.assertEqual(self.rows(warnings), [])
        for id in ("size", "[]", '["size"]', '["size","sign","pay"]', '{"a":1,"b":2}', '["size",'):
            self.rows("DELETE FROM wsp_labels")
            self.label("flow", id, "large")
            self.assertIn("a JSON array of a source and a target", self.value(warnings))
            self.assertEqual(self.texts("edge"), [])
