"""BPMN diagrams: what each element means, who may do a task, and files from real tools."""
import collections
import itertools
import re
import sqlite3
import unittest

from drawing import NAMESPACE, SHARED, boundary, diagram, each, element, event, flows
from drawing import human_tasks, parse, read
from support import DatabaseTest, insert

START = each("startEvent", "s")
LOOP = "<standardLoopCharacteristics/>"
IMPORT = "SELECT wsp_import('w', ?, ?)"


def tasks(ids):
    return each("userTask", ids)


def nested(id, *children, **attributes):
    return element("subProcess", id, *children, **attributes)


def handler(id, kind, *children, interrupts=True):
    start = event("startEvent", f"{id}0", kind, isInterrupting=str(interrupts).lower())
    return nested(id, start, *children, triggeredByEvent="true")


class DiagramTest(DatabaseTest):
    def store(self, *children, others="", **options):
        self.rows(IMPORT, diagram(*children, others=others), {"replace": True, **options})

    def refused(self, words, *children, others=""):
        before = self.dump()
        self.fails(words, IMPORT, diagram(*children, others=others), {"replace": True})
        self.assertEqual(self.dump(), before)

    def runs(self, longest=4):
        """Every history of up to that many acts with which a case can end."""
        self.db.executescript(
            """INSERT INTO wsp_users VALUES ('u'); INSERT INTO wsp_cases VALUES ('w', 1);
            REPLACE INTO wsp_authorizations SELECT 'w', step, 'u', NULL FROM wsp_steps"""
        )
        found, pending = set(), [()]
        while pending:
            run = pending.pop()
            self.rows("DELETE FROM wsp_history")
            insert(self.db, "wsp_history", [("w", 1, None, s, "u", "done", None) for s in run])
            if self.may_end():
                found.add("".join(run))
            if len(run) < longest:
                pending += [(*run, s) for (s,) in self.rows("SELECT step FROM wsp_tasks('w')")]
        return " ".join(sorted(found))

    def may_end(self):
        try:
            return self.value("SELECT wsp_satisfiable('w', ?)", {"case": 1, "route": []})
        except sqlite3.Error as error:
            self.assertIn("route", str(error))
            return False


class MeaningTest(DiagramTest):
    def means(self, runs, *children, others="", longest=4):
        self.store(START, *children, others=others)
        self.assertEqual(self.runs(longest), runs)

    def test_which_tasks_are_steps(self):
        self.means(
            "abc",
            element("userTask", "a", name="Ask&#10; for  it "),
            each("task", "c") + each("manualTask", "b") + each("serviceTask", "m"),
            each("intermediateCatchEvent", "wait")
            + element("callActivity", "far", calledElement="x"),
            flows("s a m b wait far c"),
        )
        self.assertEqual(
            [step for step, _ in self.rows("SELECT * FROM wsp_solve('w')")], ["a", "b", "c"]
        )
        self.assertEqual(self.rows("SELECT * FROM wsp_labels"), [("step", "a", "Ask for it", "w")])

    def test_gateways(self):
        for tag, join, runs in [
            ("exclusiveGateway", "exclusiveGateway", "ac bc"),
            ("eventBasedGateway", "exclusiveGateway", "ac bc"),
            ("parallelGateway", "parallelGateway", "abc bac"),
            ("inclusiveGateway", "inclusiveGateway", "abc ac bac bc"),
        ]:
            self.means(
                runs, tasks("a b c"), each(tag, "g"), each(join, "j"), flows("s g a j c, g b j")
            )

    def test_a_default_flow_is_taken_alone(self):
        self.means(
            "a ab b ba c",
            element("inclusiveGateway", "g", default="default"),
            tasks("a b c") + flows("s g ?a, g ?b, g !c"),
        )
        first = element("userTask", "a", default="default")
        self.means("ab ac", first, tasks("b c"), flows("s a ?b, a !c"))

    def test_implicit_splits_and_merges(self):
        self.means("abc acb", tasks("a b c"), flows("s a b, a c"))
        self.means("ab abc acb", tasks("a b c"), flows("s a b, a ?c"))
        self.means("ac bc", tasks("a b c"), each("exclusiveGateway", "g"), flows("s g a c, g b c"))
        self.assertIn(("a", "c"), self.rows("SELECT source, target FROM wsp_flows"))
        self.refused(
            ["two tokens", "parallel branches meet", "Check"],
            START + tasks("a b") + element("task", "c", name="Check") + flows("s a c, s b c"),
        )

    def test_starts_and_loose_ends(self):
        self.means("a b", each("startEvent", "t"), tasks("a b"), flows("s a, t b"))
        dangling = '<sequenceFlow id="x" sourceRef="a"/><sequenceFlow id="y" targetRef="a"/>'
        self.means(
            "ab ba", tasks("a b"), flows("s a"), dangling, event("endEvent", "e", "terminate")
        )

    def test_loops_and_tasks_that_repeat(self):
        for loop in (LOOP, "<multiInstanceLoopCharacteristics/>"):
            self.means("aaab aab ab", element("userTask", "a", loop), tasks("b"), flows("s a b"))
        before = '<standardLoopCharacteristics testBefore="true"/>'
        self.means("aab ab b", element("task", "a", before), tasks("b"), flows("s a b"), longest=3)
        self.means("ab abab", nested("n", LOOP, tasks("a b"), flows("a b")), flows("s n"))

    def test_sub_processes_wait_for_all_inside(self):
        self.means(
            "abc bac", nested("n", tasks("a b")), nested("empty"), tasks("c"), flows("s n empty c")
        )

    def test_calls_within_the_file(self):
        called = element("process", "q", tasks("a")) + element("globalUserTask", "g")
        call = [element("callActivity", id, calledElement="v:q") for id in "xy"]
        self.means(
            "ab",
            call[0],
            element("callActivity", "b", calledElement="g"),
            flows("s x b"),
            others=called,
        )
        self.means("x/ay/a", *call, flows("s x y"), others=called)

    def test_links(self):
        link = '<linkEventDefinition name="on"/>'
        self.means(
            "ab",
            element("intermediateThrowEvent", "t", link)
            + element("intermediateCatchEvent", "c", link),
            tasks("a b") + flows("s a t, c b"),
        )

    def test_terminate_ends_the_case_or_only_its_sub_process(self):
        stop = event("endEvent", "e", "terminate")
        self.means("a ba", tasks("a b"), stop, flows("s a e, s b"))
        self.means("ab", nested("n", tasks("a"), stop, flows("a e")), tasks("b"), flows("s n b"))

    def test_boundary_events_on_a_task(self):
        self.means("ab c", tasks("a b c"), boundary("e", "a"), flows("s a b, e c"))
        self.means("a ac ca", tasks("a c"), boundary("e", "a", interrupts=False), flows("s a, e c"))
        cycle = "<timerEventDefinition><timeCycle>R/P1D</timeCycle></timerEventDefinition>"
        timer = element("boundaryEvent", "e", cycle, attachedToRef="m", cancelActivity="false")
        self.means(
            " c cc", each("receiveTask", "m"), tasks("c"), timer, flows("s m, e c"), longest=2
        )

    def test_a_reminder_in_a_loop_changes_nothing(self):
        self.means(
            "a aa",
            tasks("a")
            + each("exclusiveGateway", "g")
            + each("sendTask", "m")
            + each("endEvent", "z"),
            boundary("e", "a", "timer", interrupts=False) + flows("s a g a, g z, e m"),
            longest=2,
        )

    def test_a_sub_process_can_be_interrupted_after_any_step(self):
        inner = nested("n", tasks("a b"), flows("a b"))
        self.means(
            "abc abd ad d", inner, tasks("c d"), boundary("e", "n", "timer"), flows("s n c, e d")
        )

    def test_errors_go_to_the_event_that_catches_them(self):
        ends = "".join(event("endEvent", id, "error", code=id.upper()) for id in "xy")
        inner = nested(
            "n", tasks("a b"), each("exclusiveGateway", "g"), ends, flows("a g x, g b y")
        )
        catch = boundary("e", "n", "error", code="X")
        self.means("ab ac", inner, tasks("c"), catch, flows("s n, e c"))
        self.means(
            "abd ac",
            inner,
            tasks("c d"),
            catch,
            boundary("f", "n", "error"),
            flows("s n, e c, f d"),
        )

    def test_an_escalation_that_does_not_interrupt(self):
        inner = nested(
            "n", tasks("a b"), event("intermediateThrowEvent", "t", "escalation"), flows("a t b")
        )
        catch = boundary("e", "n", "escalation", interrupts=False)
        self.means("abc acb", inner, tasks("c"), catch, flows("s n, e c"))

    def test_event_sub_processes(self):
        inside = tasks("c") + flows("h0 c")
        self.means("ab abc ac c", tasks("a b"), flows("s a b"), handler("h", "message", inside))
        self.means(
            "a ac ca", tasks("a"), flows("s a"), handler("h", "timer", inside, interrupts=False)
        )
        self.means(" a ab b ba", tasks("a b"), flows("s a, s b"), handler("h", "message"))

    def test_what_has_no_meaning_is_refused_by_element_and_name(self):
        named = {"name": "Odd one"}
        for odd, words in [
            (element("complexGateway", "x", **named), "a rule of its own"),
            (element("adHocSubProcess", "x", tasks("b"), **named), "any order"),
            (element("task", "x", isForCompensation="true", **named), "undo"),
            (
                nested("x", "<multiInstanceLoopCharacteristics/>", tasks("b c"), **named),
                "side by side",
            ),
            (
                nested("x", tasks("b c"), event("endEvent", "y", "error"), flows("b y"), **named)
                + boundary("e", "x", "error"),
                "cut short",
            ),
            (element("callActivity", "x", calledElement="p", **named), "itself a part of"),
            (element("boundaryEvent", "x", **named), "attached to no activity"),
            (event("intermediateThrowEvent", "x", "link", **named), "no catch event"),
            (element("task", "x", **named) + tasks("y") + flows("x y x"), "cannot be reached"),
            (element("sequenceFlow", "x", sourceRef="a", targetRef="z", **named), "of this file"),
            (
                nested("n", tasks("b"))
                + element("sequenceFlow", "x", sourceRef="a", targetRef="b", **named),
                "crosses the border",
            ),
        ]:
            self.refused(["'Odd one' (id 'x')", words, '{"flow":false}'], tasks("a"), odd)
            self.store(tasks("a"), odd, flow=False)
            self.assertIn(("a",), self.rows("SELECT step FROM wsp_steps"))
            self.assertEqual(self.rows("SELECT * FROM wsp_flows"), [])
        self.refused("same id as another", tasks("a a"))


class PerformersTest(DiagramTest):
    def grants(self):
        return [
            " ".join(
                text
                for (text,) in self.rows(f"SELECT step || ':' || {column} FROM {table} ORDER BY 1")
            )
            for table, column in (("wsp_step_roles", "role"), ("wsp_authorizations", "user"))
        ]

    def test_the_innermost_lane_is_a_role(self):
        def lane(name, ids, *more):
            refs = "".join(f"<flowNodeRef> {id} </flowNodeRef>" for id in ids)
            return element("lane", f"lane-{name}", refs, *more, name=name)

        inner = element("childLaneSet", "inner", lane("clerk", "a"))
        self.store(
            element("laneSet", "set", lane("office", "an", inner)),
            tasks("a b"),
            nested("n", tasks("c")),
        )
        self.assertEqual(self.grants(), ["a:clerk c:office", ""])

    def test_the_ways_in_which_engines_name_people(self):
        def role(tag, text):
            inner = f"<formalExpression>{text}</formalExpression>"
            wrapper = "resourceAssignmentExpression"
            return f"<{tag}><{wrapper}>{inner}</{wrapper}></{tag}>"

        data = """<ioSpecification><dataInput id="in" name="GroupId"/></ioSpecification>
            <dataInputAssociation><targetRef>in</targetRef>
            <assignment><from><![CDATA[hr]]></from></assignment></dataInputAssociation>"""
        zeebe = '<v:assignmentDefinition candidateGroups="= [a, b]" assignee="zed"/>'
        self.store(
            element(
                "userTask", "a", v_assignee="ann", v_candidateGroups="it, Sales (EU),${f(a, b)}"
            ),
            element("userTask", "b", v_assignee="${initiator}", v_candidateUsers="bob,7"),
            element("userTask", "c", role("potentialOwner", "user(cy), group(it), ops, #{x}")),
            element("userTask", "d", role("humanPerformer", "dee"), data),
            element("userTask", "e", "<performer><resourceRef>v:r</resourceRef></performer>"),
            element("userTask", "f", f"<extensionElements>{zeebe}</extensionElements>"),
            others=element("resource", "r", name="Team lead"),
        )
        roles = "a:Sales (EU) a:it c:it c:ops d:hr e:Team lead"
        self.assertEqual(self.grants(), [roles, "a:ann b:7 b:bob c:cy d:dee f:zed"])
        self.assertEqual(self.value("SELECT count(*) FROM wsp_users"), 6)
        messages = "\n".join(
            message for (message,) in self.rows("SELECT message FROM wsp_lint('w')")
        )
        found = re.findall(r"step '(.)' to the expression (.*), which grants nothing", messages)
        self.assertEqual(
            found, [("a", "${f(a, b)}"), ("b", "${initiator}"), ("c", "#{x}"), ("f", "= [a, b]")]
        )
        for_jbpm = diagram(element("userTask", "a", role("potentialOwner", "john")))
        self.rows(
            IMPORT, for_jbpm.replace("example.org/vendor", "jboss.org/drools"), {"replace": 1}
        )
        self.assertEqual(self.grants(), ["", "a:john"])

    def test_a_new_diagram_keeps_the_rules_and_rights_of_the_steps_that_remain(self):
        a = element("task", "a", name="Ask", v_candidateGroups="old", v_candidateUsers="ann,amy")
        self.store(a, element("task", "b", name="Book"), tasks("c d"))
        self.rows(IMPORT, "Name,Ask,Book,c\nann,x\nbob,,x,x", None)
        rules = "Rule,Kind,Argument,Steps\nall,sod,,a|b|c\ntwo,sod,,b|c\n"
        rules += "last,forget,two,b\nboss,related,r,a|c"
        self.rows(IMPORT, rules, None)
        self.fails("exists already", IMPORT, diagram(a), None)
        self.store(
            element("task", "a", v_candidateGroups="new"),
            element("task", "b2", name="book"),
            tasks("e"),
        )
        self.assertEqual(self.grants(), ["a:new", "a:ann b2:bob"])
        self.assertEqual(self.rows("SELECT name FROM wsp_constraints"), [("all",)])
        self.assertEqual(
            self.rows("SELECT step FROM wsp_constraint_steps ORDER BY 1"), [("a",), ("b2",)]
        )
        self.assertEqual(self.rows("SELECT id, label FROM wsp_labels"), [("b2", "book")])
        cut = "SELECT count(*) FROM wsp_lint('w') WHERE message LIKE '%took step ''c'' out of%'"
        self.assertEqual(self.value(cut), 3)
        self.rows(IMPORT, "Kind,Steps\nsod,a|e", {"replace": True})
        self.assertEqual(self.value(cut), 0)


class FileTest(DiagramTest):
    def test_choosing_a_process(self):
        pool = element("participant", "pool", name="Back office", processRef="q")
        others = element("process", "q", tasks("b")) + element("process", "idle")
        content = diagram(tasks("a"), others=others + element("collaboration", "all of it", pool))
        self.fails("one of 'p', 'q' (Back office)", IMPORT, content, None)
        self.fails("no process 'idle' has steps", IMPORT, content, {"process": "idle"})
        for process, step in (("p", "a"), ("back OFFICE", "b")):
            self.rows(IMPORT, content, {"process": process, "replace": True})
            self.assertEqual(self.rows("SELECT step FROM wsp_steps"), [(step,)])
        self.refused("has no steps", each("serviceTask", "m"))

    def test_encodings_and_prefixes(self):
        plain = diagram(element("task", "a", name="Prüfen – João"))
        prefixed = re.sub("<(/?)", r"<\1b2:", plain).replace("xmlns=", "xmlns:b2=")
        declared = '<?xml version="1.0" encoding="{}"?>\r\n'.format
        for content in (
            "\n " + declared("UTF-8") + prefixed,
            declared("ISO-8859-1") + plain,
            plain.encode("utf-8-sig"),
            (declared("UTF-16") + plain).encode("utf-16"),
            (declared("windows-1252") + plain).encode("cp1252"),
            (declared("UTF-8") + plain).encode("cp1252"),
        ):
            self.rows(IMPORT, content, {"replace": True})
            self.assertEqual(self.value("SELECT label FROM wsp_labels"), "Prüfen – João")
        czech = declared("windows-1250") + diagram(element("task", "a", name="Přečíst"))
        self.rows(IMPORT, czech.encode("cp1250"), {"replace": True})
        self.assertEqual(self.value("SELECT label FROM wsp_labels"), "Přečíst")

    def test_a_declared_encoding_wins_over_chance_utf8(self):
        body = diagram(element("task", "a", name="通知"))
        declared = ('<?xml version="1.0" encoding="{}"?>').format
        for content, options in [
            ((declared("GBK") + body).encode("gbk"), {}),
            ((declared("UTF-8") + body).encode("gbk"), {"encoding": "gbk"}),
            ((declared("GBK") + body).encode(), {"encoding": "utf-8"}),
            ((declared("GBK") + body).encode("utf-8-sig"), {}),
            (declared("GBK") + body, {}),
            *(((declared(name) + body).encode(), {}) for name in ("US-ASCII", "UTF-16", "klingon")),
            *(((declared("UCS-2") + body + end).encode(), {}) for end in ("", " ")),
        ]:
            self.rows(IMPORT, content, {"replace": True, **options})
            self.assertEqual(self.value("SELECT label FROM wsp_labels"), "通知", content[:45])

    def test_damaged_and_oversized_files(self):
        good = diagram(tasks("a"))
        doubling = "".join(
            element(
                "process",
                f"q{i}",
                *(element("callActivity", f"{x}{i}", calledElement=f"q{i + 1}") for x in "xy"),
            )
            for i in range(30)
        )
        for content, words in [
            ('<!DOCTYPE d [<!ENTITY e "x">]>' + good, "DOCTYPE is not allowed"),
            (good[:-9], "line 1: the XML is damaged or cut short"),
            (good.replace(NAMESPACE, "http://example.org/other"), "not BPMN 2.0"),
            (diagram("<subProcess>" * 5000 + "</subProcess>" * 5000), "more than 100 deep"),
            (diagram("<subProcess>" * 60, tasks("a"), "</subProcess>" * 60), "more than 40 deep"),
            (diagram(others=doubling + element("process", "q30", tasks("a"))), "too large"),
            (
                diagram(tasks(" ".join(f"t{i}" for i in range(5000)))),
                "limit for a workflow with a flow",
            ),
        ]:
            self.fails(words, IMPORT, content, None)
        wide = diagram(element("task", "a", **{f"k{i}": 1 for i in range(20000)}))
        self.fails("memory limit", IMPORT, wide, {"memory_mb": 2})
        self.fails("too large", "SELECT wsp_import('w', printf('<%.*c', 70000000, 'a'))")
        self.fails("are for BPMN", IMPORT, '{"steps":["a"]}', {"flow": False})
        self.assertEqual(self.rows("SELECT * FROM wsp_steps"), [])


@unittest.skipUnless(SHARED.is_dir(), "../shared/bpmn is absent")
class RealFilesTest(DiagramTest):
    def test_nearly_all_processes_import_with_their_flow(self):
        outcomes = collections.Counter()
        for path in sorted(SHARED.glob("*/*.bpmn")):
            for process in parse(read(path)).iter(f"{{{NAMESPACE}}}process"):
                steps, options = human_tasks(process), {"process": process.get("id")}
                if not steps:
                    continue
                self.db = self.open()
                try:
                    self.rows(IMPORT, path.read_bytes(), options)
                    outcomes["with its flow"] += 1
                except sqlite3.Error as error:
                    self.assertIn('{"flow":false}', str(error))
                    self.rows(IMPORT, path.read_bytes(), {**options, "flow": False})
                outcomes["all"] += 1
                self.assertLessEqual(steps, {s for (s,) in self.rows("SELECT step FROM wsp_steps")})
        self.assertGreaterEqual(outcomes["with its flow"], 0.95 * outcomes["all"], outcomes)

    def graph(self, path):
        """What is drawn, apart from ids, names and vendors' additions."""
        elements = {e.get("id"): e for e in parse(read(path)).iter() if NAMESPACE in e.tag}

        def sort(id):
            found = elements.get(id)
            tag = "" if found is None else found.tag.split("}")[1]
            host = found.get("cancelActivity", "true") if tag == "boundaryEvent" else ""
            return (
                re.sub("^(user|manual)Task", "task", tag).replace("callActivity", "subProcess")
                + host
            )

        ends = (e.attrib for e in elements.values() if e.tag.endswith("}sequenceFlow"))
        return tuple(
            sorted((sort(end.get("sourceRef")), sort(end.get("targetRef"))) for end in ends)
        )

    def test_exports_that_draw_the_same_give_the_same_routes(self):
        for model in ("A.3.0", "C.1.1"):
            reference = SHARED / "reference" / f"{model}.bpmn"
            paths = [
                p
                for p in SHARED.glob(f"exports/{model}*")
                if self.graph(p) == self.graph(reference)
            ]
            shapes = set()
            for path in (reference, *paths):
                self.db = self.open()
                self.rows(IMPORT, path.read_bytes(), None)
                rows = self.rows("SELECT route, step FROM wsp_routes('w') ORDER BY route")
                routes = [
                    {step for _, step in group}
                    for _, group in itertools.groupby(rows, lambda r: r[0])
                ]
                weights = collections.Counter(step for route in routes for step in route)
                shapes.add(
                    tuple(sorted(tuple(sorted(weights[s] for s in route)) for route in routes))
                )
            self.assertGreater(len(paths), 12)
            self.assertEqual(len(shapes), 1, model)
