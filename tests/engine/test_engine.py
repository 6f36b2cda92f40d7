"""npm's bpmn-engine and wspext offer the same ready tasks along random cases.

The engine passes an inclusive join once for each token, and a parallel join too early after a
loop. It runs all of a process's start events, and no global task. play.js triggers no event
sub-process. Such models are left out."""
import itertools
import json
import pathlib
import random
import re
import subprocess
import sys
import unittest

sys.path.insert(0, str(pathlib.Path(__file__).parents[1] / "sql"))
from drawing import NAMESPACE, boundary, diagram, each, element, flows  # noqa: E402
from drawing import SHARED, human_tasks, parse, read  # noqa: E402
from support import ROOT, DatabaseTest, insert, seeds  # noqa: E402


def random_block(rng, numbers, depth, in_parallel=False):
    """Returns its elements, and the ids of the first and the last."""
    a, b, c = (f"e{next(numbers)}" for _ in range(3))
    shapes = ["task", "row", "exclusive", "parallel", "loop", "nested", "merge", "event"]
    shape = rng.choice(shapes) if depth else "task"
    shape = "row" if shape == "loop" and in_parallel else shape
    inner = depth - 1, in_parallel or shape == "parallel"
    if shape == "task":
        return each("userTask", a), a, a
    (one, first, last), (other, second, end) = (random_block(rng, numbers, *inner) for _ in "12")
    both, arms = one + other, flows(f"{a} {first}, {last} {b}, {a} {second}, {end} {b}")
    if shape == "row":
        return both + flows(f"{last} {second}"), first, end
    if shape == "merge":
        return both + each("exclusiveGateway", a) + each("userTask", b) + arms, a, b
    if shape == "loop":
        loop = flows(f"{a} {first}, {last} {b} {a}, {b} {c}")
        return one + each("userTask", f"{a} {c}") + each("exclusiveGateway", b) + loop, a, c
    if shape == "nested":
        inside = each("startEvent", b) + one + flows(f"{b} {first}")
        return element("subProcess", a, inside), a, a
    if shape == "event":
        ways = flows(f"{a} {b}, {c} {first}, {last} {b}")
        return one + each("userTask", f"{a} {b}") + boundary(c, a) + ways, a, b
    return both + each(f"{shape}Gateway", f"{a} {b}") + arms, a, b


def engine_can_run(process, source):
    tags = [child.tag.split("}")[1] for child in process]
    return (
        tags.count("startEvent") == 1
        and "inclusiveGateway" not in tags
        and not ("callActivity" in tags and re.search(r"<(\w+:)?global\w*Task", source))
        and all(child.get("triggeredByEvent") != "true" for child in process)
    )


class EngineTest(DatabaseTest):
    def decide(self, turn, events):
        """Tells wspext what the engine has chosen, and which events have happened."""
        ways = self.rows(
            "SELECT source, target FROM wsp_flows JOIN wsp_nodes ON node = source "
            "WHERE kind LIKE '%clusive'"
        )
        self.rows(
            "DELETE FROM wsp_decisions WHERE node IN (SELECT value FROM json_each(?))",
            [*turn["decided"]],
        )
        for node, targets in turn["decided"].items():
            taken = [t for source, t in ways if source == node and t and t.split(":")[0] in targets]
            insert(self.db, "wsp_decisions", [("w", 1, node, target) for target in taken])
        for node, group in itertools.groupby(sorted(ways, key=str), lambda way: way[0]):
            targets = [target for _, target in group]
            fired = [target for target in targets if target in turn["happened"]]
            own = node.split(":")[0]
            usual = [
                t
                for t in targets
                if t not in events and (node.endswith(":in") or t is None or t.split(":")[0] != own)
            ]
            if ":" in node and not (node.endswith(":if") and own in self.happened):
                self.rows("DELETE FROM wsp_decisions WHERE node = ?", node)
                insert(self.db, "wsp_decisions", [("w", 1, node, (fired or usual)[0])])
        self.happened |= set(turn["happened"])

    def compare(self, source, process, cases):
        """Returns how many turns were compared."""
        self.db = self.open()
        self.rows("SELECT wsp_import('w', ?, ?)", source, {"process": process})
        self.db.executescript(
            """INSERT INTO wsp_users VALUES ('u'); INSERT INTO wsp_cases VALUES ('w', 1);
            INSERT INTO wsp_authorizations SELECT 'w', step, 'u', NULL FROM wsp_steps"""
        )
        command = ["node", ROOT / "tests/engine/play.js", process, str(cases)]
        done = subprocess.run(command, input=source, capture_output=True, text=True, timeout=120)
        self.assertEqual(done.returncode, 0, done.stderr[:600])
        tree = parse(source)
        events = {event.get("id") for event in tree.iter(f"{{{NAMESPACE}}}boundaryEvent")}
        played = json.loads(done.stdout)
        for case in played:
            self.db.executescript("DELETE FROM wsp_history; DELETE FROM wsp_decisions")
            self.happened = set()
            for turn in case:
                self.decide(turn, events)
                ready = self.rows("SELECT step FROM wsp_tasks('w') WHERE user = 'u' ORDER BY 1")
                self.assertEqual([step for (step,) in ready], turn["ready"], case)
                if turn["done"]:
                    insert(self.db, "wsp_history", [("w", 1, None, turn["done"], "u", None, None)])
        return sum(map(len, played))

    def test_random_diagrams(self):
        for seed in seeds(25):
            with self.subTest(seed):
                body, first, _ = random_block(random.Random(seed), itertools.count(), 3)
                self.compare(diagram(each("startEvent", "s"), body, flows(f"s {first}")), "p", 6)

    @unittest.skipUnless(SHARED.is_dir(), "../shared/bpmn is absent")
    def test_the_reference_models(self):
        compared = {}
        for path in sorted(SHARED.glob("reference/*.bpmn")):
            source = read(path)
            for process in parse(source).iter(f"{{{NAMESPACE}}}process"):
                name = f"{path.stem} {process.get('id')}"
                if human_tasks(process) and engine_can_run(process, source):
                    with self.subTest(name):
                        compared[name] = self.compare(source, process.get("id"), 12)
        print(f"{len(compared)} processes, {sum(compared.values())} turns")
        self.assertGreater(compared["C.1.1 handle-invoice"], 24)
