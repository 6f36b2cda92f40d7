"""What a diagram's author meant: numbers of people, owners and conditions."""
import itertools
import json
import random
from xml.sax.saxutils import escape

from drawing import boundary, diagram, each, element, flows
from support import insert, seeds
from test_bpmn import IMPORT, START, DiagramTest, handler, nested, tasks


def instances(cardinality=None, until=None, **attributes):
    parts = zip(("loopCardinality", "completionCondition"), (cardinality, until))
    inner = "".join(f"<{tag}>{escape(str(text))}</{tag}>" for tag, text in parts if text)
    return element("multiInstanceLoopCharacteristics", "many", inner, **attributes)


def arrow(source, target, condition=None, **attributes):
    inner = f"<conditionExpression>{escape(condition)}</conditionExpression>" if condition else ""
    id = f"{source}-{target}"
    return element("sequenceFlow", id, inner, sourceRef=source, targetRef=target, **attributes)


def lane(name, ids):
    refs = "".join(f"<flowNodeRef>{id}</flowNodeRef>" for id in ids.split())
    return element("laneSet", f"set-{name}", element("lane", f"lane-{name}", refs, name=name))


def parallel(*branches, then=""):
    """A split f and a join j around the chains."""
    chains = ", ".join(f"f {branch} j" for branch in branches)
    return each("parallelGateway", "f j") + flows(chains + then)


class MeantTest(DiagramTest):
    def warnings(self):
        self.open_to_all()
        return "\n".join(message for (message,) in self.rows("SELECT message FROM wsp_lint('w')"))

    def open_to_all(self):
        self.db.executescript(
            """INSERT INTO wsp_users(user) VALUES ('u'), ('v'), ('x');
            REPLACE INTO wsp_authorizations SELECT 'w', step, user, NULL
            FROM wsp_steps, wsp_users"""
        )

    def ready(self, acts=""):
        """The steps that are ready after those, each done by u unless it is followed by :user."""
        self.open_to_all()
        self.rows("DELETE FROM wsp_history")
        for act in acts.split():
            step, user = (*act.split(":"), "u")[:2]
            insert(self.db, "wsp_history", [("w", 1, None, step, user, "done", None)])
        steps = self.rows("SELECT DISTINCT step FROM wsp_tasks('w', ?) ORDER BY 1", {"case": 1})
        return " ".join(step for (step,) in steps)

    def roles(self):
        return [
            text
            for (text,) in self.rows("SELECT step || ':' || role FROM wsp_step_roles ORDER BY 1")
        ]


class InstancesTest(MeantTest):
    def needs(self, *arguments, **attributes):
        self.store(element("userTask", "a", instances(*arguments, **attributes)))
        return next(iter(self.rows("SELECT needs FROM wsp_step_terms")), (None,))[0]

    def test_how_many_people(self):
        done, over = "nrOfCompletedInstances", {"v_collection": "${board}"}
        for expected, cardinality, until, attributes in [
            (3, 3, None, {}),
            (3, "${3}", None, {"isSequential": "true"}),
            (None, 1, None, {}),
            (2, 5, f"${{{done} >= 2}}", {}),
            (3, 5, f"${{{done} gt 2}}", {}),
            (2, 5, f"#{{2 == {done}}}", {}),
            (2, 2, f"${{{done} >= 4}}", {}),
            (3, 5, f"${{{done}/nrOfInstances >= 0.6}}", {}),
            (3, 4, f"${{{done} / nrOfInstances > 0.5}}", {}),
            (5, 5, f"${{{done} == nrOfInstances}}", {}),
            (2, None, "= numberOfCompletedInstances >= 2", over),
            (2, 5, f"${{rejected || {done} >= 2}}", {}),
            (5, 5, f"${{{done} >= 2 && senior}}", {}),
            (5, 5, f"${{{done} >= 2 + extra}}", {}),
            (5, 5, f"${{!({done} >= 2)}}", {}),
            (5, 5, f"${{{done} < 2}}", {}),
            ("all", None, None, over),
            ("all", "${n}", None, {}),
            ("all", None, f"${{{done}/nrOfInstances >= 0.6}}", over),
        ]:
            self.assertEqual(
                self.needs(cardinality, until, **attributes), expected, (cardinality, until)
            )

    def test_that_many_sign_and_no_more(self):
        self.store(element("userTask", "a", instances(2)), tasks("b"), flows("a b"))
        self.assertEqual([self.ready(acts) for acts in ("a", "a a:v")], ["a", "b"])
        self.assertNotIn("instances", self.warnings())

    def test_what_was_taken_is_said(self):
        self.needs(v_collection="${board}")
        self.assertIn(
            "as many instances as ${board} gives, so it is taken to need all", self.warnings()
        )
        self.needs()
        self.assertIn("does not say how many", self.warnings())
        self.needs(3, "${veto}")
        self.assertIn("may end early by ${veto}", self.warnings())

    def test_a_sub_process_passes_its_number_to_its_one_step(self):
        for options in ({}, {"flow": False}):
            self.store(nested("n", instances(3), tasks("a")), tasks("b"), flows("n b"), **options)
            self.assertEqual(self.rows("SELECT step, needs FROM wsp_step_terms"), [("a", 3)])
        self.store(nested("n", instances(3, isSequential="true"), tasks("a b"), flows("a b")))
        self.assertIn("has several steps", self.warnings())

    def test_a_new_diagram_takes_back_only_its_own_terms(self):
        self.store(element("userTask", "a", instances(3)), element("userTask", "b", instances(2)))
        self.rows("UPDATE wsp_step_terms SET final = 1 WHERE step = 'a'")
        self.store(tasks("a b"))
        self.assertEqual(
            self.rows("SELECT step, needs, final FROM wsp_step_terms"), [("a", None, 1)]
        )


class OwnersTest(MeantTest):
    def test_own_performers_then_the_lane_then_the_pool(self):
        own = element("userTask", "b", v_candidateGroups="own") + element(
            "userTask", "c", v_assignee="ann"
        )
        pool = element(
            "collaboration",
            "all of it",
            element("participant", "pool", name="Pool", processRef="p"),
        )
        computed = element("userTask", "d", v_assignee="${someone}")
        self.store(lane("Lane", "a b c d"), tasks("a e"), own, computed, others=pool)
        self.assertEqual(self.roles(), ["a:Lane", "b:own", "d:Lane"])
        self.store(tasks("a"), own, nested("n", tasks("e")), others=pool)
        self.assertEqual(self.roles(), ["a:Pool", "b:own", "e:Pool"])

    def test_constant_expressions_are_names(self):
        self.store(
            lane("Staff", "a b c d e"),
            element("userTask", "a", v_candidateGroups="=[&quot;cfo&quot;, &quot;Law, tax&quot;]"),
            element("userTask", "b", v_assignee="= &quot;pat&quot;"),
            element("userTask", "c", v_candidateUsers="${'al, bo'},cy"),
            element("userTask", "d", v_candidateGroups="=[&quot;cfo&quot;, boss]"),
            element("userTask", "e", v_assignee="${'p' += id}"),
        )
        self.assertEqual(self.roles(), ["a:Law, tax", "a:cfo", "d:Staff", "e:Staff"])
        self.assertCountEqual(
            self.rows("SELECT step, user FROM wsp_authorizations"),
            [("b", "pat"), ("c", "al"), ("c", "bo"), ("c", "cy")],
        )
        self.rows("DELETE FROM wsp_step_roles WHERE step = 'e'")
        self.assertEqual(self.warnings().count("everyone in its lane 'Staff' may now take it"), 1)

    def task_with_data(self, id, owner=None, excluded=None, written=None):
        parts = f"""<ioSpecification><dataInput id="{id}x" name="ExcludedOwnerId"/>
            <dataOutput id="{id}o" name="ActorId"/></ioSpecification>"""
        if owner:
            parts += f"""<dataOutputAssociation><sourceRef>{id}o</sourceRef>
                <targetRef>{owner}</targetRef></dataOutputAssociation>"""
        source = (
            f"<sourceRef>{excluded}</sourceRef>"
            if excluded
            else f"<assignment><from>{written}</from></assignment>"
        )
        if excluded or written:
            parts += (
                f"<dataInputAssociation>{source}<targetRef>{id}x</targetRef></dataInputAssociation>"
            )
        return element("userTask", id, parts)

    def test_excluded_owners(self):
        children = [
            element("property", "p1", name="first"),
            self.task_with_data("a", owner="p1"),
            self.task_with_data("b", owner="second", excluded="p1"),
            self.task_with_data("c", written="#{first},#{second},x,#{nobody}"),
        ]
        for _ in range(2):
            self.store(*children)
        scopes = "SELECT group_concat(step, '') FROM wsp_constraint_steps GROUP BY name"
        self.assertCountEqual(
            map(set, (s for (s,) in self.rows(scopes))), map(set, ["ab", "ac", "bc"])
        )
        self.assertEqual(self.rows("SELECT step, user FROM wsp_denials"), [("c", "x")])
        self.assertIn("excludes whoever is in 'nobody'", self.warnings())
        for options in ({}, {"replace": True}):
            self.rows(IMPORT, "Rule,Kind,Bound,Steps\nfew,at_most,3,a|b", options)
            self.assertEqual(len(self.rows(scopes)), 4)
        self.store(tasks("a b c"))
        self.assertEqual(self.rows("SELECT name FROM wsp_constraints"), [("few",)])
        self.assertEqual(
            self.rows("SELECT * FROM wsp_denials") + self.rows("SELECT * FROM wsp_labels"), []
        )

    def test_the_start_opens_the_case_and_its_initiator_is_bound(self):
        start = element("startEvent", "s", name="Ask", v_initiator="asker")
        own = element("userTask", "b", v_assignee="${asker}", v_candidateGroups="clerks")
        shared = element("userTask", "c", v_candidateUsers="${asker},x")
        children = (start, tasks("a"), own, shared, flows("s a b c"), handler("h", "message"))
        self.store(*children, opens=True)
        self.assertEqual(
            self.rows("SELECT step, opens, anyone FROM wsp_step_terms ORDER BY 1"),
            [("b", None, 1), ("s", 1, 1)],
        )
        self.assertEqual([self.ready(acts) for acts in ("", "s:v", "s:v a")], ["s", "a", "b"])
        self.assertEqual(self.rows("SELECT user FROM wsp_tasks('w')"), [("v",)])
        self.store(lane("Staff", "s"), *children, opens=True, flow=False)
        self.assertEqual(self.roles(), ["s:Staff"])
        self.store(*children)
        self.assertEqual(self.value("SELECT step FROM wsp_step_terms WHERE opens"), "s")
        self.store(*children, opens=False)
        self.assertEqual(
            self.rows("SELECT * FROM wsp_step_terms") + self.rows("SELECT * FROM wsp_constraints"),
            [],
        )
        self.fails(
            "needs one start event", IMPORT, diagram(tasks("a")), {"opens": True, "replace": True}
        )


class ChoicesTest(MeantTest):
    def setUp(self):
        super().setUp()
        for fact in ("amount", "region", "ok"):
            self.rows(f"ALTER TABLE wsp_cases ADD {fact}")

    def choice(self, *conditions, tag="exclusiveGateway", default=None):
        """Out of g, the conditions lead to a, b and so on."""
        ways = [arrow("g", step, text) for step, text in zip("abc", conditions)]
        gateway = element(tag, "g", **({"default": f"g-{default}"} if default else {}))
        self.store(
            START, gateway, tasks(" ".join("abc"[: len(ways)])), flows("s g"), *ways, choices="wait"
        )

    def way(self, amount=None, region=None, ok=None, acts=""):
        self.rows("DELETE FROM wsp_cases")
        insert(self.db, "wsp_cases", [("w", 1, amount, region, ok)])
        return self.ready(acts)

    def test_the_usual_languages(self):
        for text, expected in {
            "${amount > 500}": "amount > 500",
            "#{amount ge 2.5 and region eq 'EU'}": "amount >= 2.5 AND region = 'EU'",
            '= amount <= -1 or region != "it\'s"': "amount <= -1 OR region <> 'it''s'",
            "= not(ok)": "NOT (ok)",
            "${!ok}": "NOT ok",
            "return ok == true;": "ok = TRUE",
            'return "EU".equals(region);': "'EU' = region",
            "$amount < 5": "amount < 5",
            "bpmn:getDataObject('order value') = 3": '"order value" = 3',
            "amount > 5 and (ok == True or region == 'EU')": (
                "amount > 5 AND (ok = TRUE OR region = 'EU')"
            ),
            "${user == 'ann'}": "\"user\" = 'ann'",
            **dict.fromkeys(
                [
                    "Yes",
                    "region = north",
                    "${a.b > 1}",
                    "${f(x)}",
                    "${a + 1 > 2}",
                    "${!a == b}",
                    "${a == null}",
                ]
                + [
                    "${true}",
                    "${a} ${b}",
                    "${a > 1,000}",
                    "${a == 'x\\'}",
                    "${" + "(" * 50 + "a" + ")" * 50 + "}",
                ],
                "FALSE",
            ),
        }.items():
            self.choice(text, None, default="b")
            rows = self.rows("SELECT condition FROM wsp_flow_conditions ORDER BY target")
            self.assertEqual(
                rows, [(expected,), ("FALSE" if expected == "FALSE" else "otherwise",)], text
            )

    def test_the_first_true_condition_wins_as_in_an_engine(self):
        operators = {">": int.__gt__, "<=": int.__le__, "==": int.__eq__, "!=": int.__ne__}
        for seed in seeds(40):
            draw = random.Random(seed)
            tests = [(draw.choice(list(operators)), draw.randrange(4)) for _ in range(2)]
            self.choice(*(f"${{amount {sign} {bound}}}" for sign, bound in tests), None)
            for amount in range(-1, 5):
                holds = [operators[sign](amount, bound) for sign, bound in tests] + [True]
                self.assertEqual(self.way(amount), "abc"[holds.index(True)], (tests, amount))

    def test_conditions_that_exclude_each_other_stay_as_they_are(self):
        self.choice("${amount > 5}", "${amount <= 5}")
        self.assertCountEqual(
            self.rows("SELECT condition FROM wsp_flow_conditions"),
            [("amount > 5",), ("amount <= 5",)],
        )
        self.assertEqual(self.way(), "")

    def test_what_is_not_simple_waits_for_a_decision(self):
        self.choice("${amount > 5}", "${risk.high()}", None, default="c")
        self.assertEqual([self.way(amount) for amount in (9, 1)], ["a", ""])
        self.assertIn("${risk.high()}, which is no simple comparison", self.warnings())
        insert(self.db, "wsp_decisions", [("w", 1, "g", "c")])
        self.assertEqual(self.way(1), "c")

    def test_a_way_after_one_that_is_not_simple_waits_too(self):
        self.choice("${risk.high}", "${amount < 5}")
        self.assertEqual(self.way(1), "")
        self.assertIn("${amount < 5}, which counts only if an earlier one fails", self.warnings())
        self.choice(None, "${amount < 5}", "${risk.high}")
        self.assertEqual(self.way(1), "b")
        twin = arrow("g", "a", "${amount < 5}").replace("g-a", "twin")
        ways = arrow("g", "a", "${risk.high}"), twin, arrow("g", "b", "${ok}")
        gateway = each("exclusiveGateway", "g")
        self.store(START, gateway, tasks("a b"), flows("s g"), *ways, choices="wait")
        self.assertEqual([self.way(1), self.way(9, ok=1)], ["a", ""])

    def test_a_variable_that_is_mapped_is_no_fact(self):
        def extension(xml):
            return f"<extensionElements>{xml}</extensionElements>"

        def parameter(value):
            inner = f'<v:inputParameter name="amount">{value}</v:inputParameter>'
            return extension(f"<v:inputOutput>{inner}</v:inputOutput>")

        def zeebe(source, tag="input"):
            inner = f'<v:{tag} source="{source}" target="amount"/>'
            return extension(f"<v:ioMapping>{inner}</v:ioMapping>")

        data = "<sourceRef>{}</sourceRef><targetRef>amount</targetRef>"
        data = f"<dataInputAssociation>{data}</dataInputAssociation>"
        body = each("exclusiveGateway", "g") + tasks("a b")
        body += arrow("g", "a", "${amount > 5}") + arrow("g", "b")
        for mapping, expected in [
            (extension('<v:in source="total" target="amount"/>'), ""),
            (extension('<v:in sourceExpression="${amount * 2}" target="amount"/>'), ""),
            (extension('<v:in source="amount" target="amount"/>'), "b"),
            (extension('<v:in sourceExpression="${amount}" target="amount"/>'), "b"),
            (extension('<v:in source="amount" target="total"/><v:in variables="all"/>'), "b"),
            (parameter("${total}"), ""),
            (parameter("${amount}"), "b"),
            (zeebe("=total"), ""),
            (zeebe("amount"), ""),
            (zeebe("= amount"), "b"),
            (zeebe("=total", "output"), "b"),
            (data.format("total"), ""),
            (data.format("amount"), "b"),
            (instances(isSequential="true", v_elementVariable="amount"), ""),
        ]:
            call = element("callActivity", "call", mapping, calledElement="q")
            for child, others in [
                (call, element("process", "q", body)),
                (nested("n", mapping, nested("m", body)), ""),
            ]:
                self.store(child, others=others, choices="wait")
                self.assertEqual(self.way(1), expected, mapping)
                self.assertEqual("'amount' is set by" in self.warnings(), not expected)

    def test_conditions_out_of_a_task_that_exclude_each_other(self):
        def parts(first, second):
            return tasks("a b c"), arrow("a", "b", first), arrow("a", "c", second), flows("b c")

        for pair in [
            ("${amount > limit}", "${limit >= amount}"),
            ("${ok}", "${!ok}"),
            ("${region == 'EU'}", "${region == 'US'}"),
            ("${amount > 5 || ok}", "${amount <= 5 && !ok}"),
            ("${!(amount < 5 || amount > 9)}", "${3 > amount}"),
        ]:
            self.store(*parts(*pair), add_columns=True)
        self.assertEqual(self.value("SELECT count(*) FROM pragma_table_info('wsp_cases')"), 5)
        for pair in [
            ("${amount >= 5}", "${amount <= 5}"),
            ("${amount > 0.00001}", "${amount < 0.00002}"),
            ("${region != 'EU'}", "${region != 'US'}"),
            ("${a > b}", "${b > c}"),
            ("${amount > 5}", "${f(amount)}"),
        ]:
            self.refused("join them with an inclusive gateway", *parts(*pair))
        self.store(*parts("${amount > 500}", "${amount <= 500}"), choices="wait")
        self.assertEqual(
            [self.way(amount, acts="a") for amount in (501, 500, None)], ["b", "c", ""]
        )

    def test_an_inclusive_choice(self):
        self.choice("${amount > 5}", "${ok}", None, tag="inclusiveGateway", default="c")
        ways = [self.way(amount, ok=ok) for amount, ok in itertools.product((9, 1), (1, 0, None))]
        self.assertEqual(ways, ["a b", "a", "", "b", "c", ""])
        self.choice("${amount > 5}", "${risk.high()}", tag="inclusiveGateway")
        self.assertEqual(self.way(9), "")

    def test_events_are_shut_until_a_decision(self):
        timer = boundary("late", "b", "timer") + boundary("nag", "b", "timer", interrupts=False)
        children = (START, tasks("a b c d"), timer, flows("s a b c, late c, nag d"))
        self.store(*children)
        self.assertEqual(self.way(acts="a"), "b c d")
        self.assertRegex(self.warnings(), "leave out step 'b'.*choices")
        self.store(*children, choices="wait")
        self.assertEqual(self.way(acts="a"), "b")
        self.assertNotIn("leave out", self.warnings())
        insert(self.db, "wsp_decisions", [("w", 1, "b:in", "late")])
        self.assertEqual(self.way(acts="a"), "c")

    def test_lint_and_pictures_of_a_shut_way(self):
        def lint():
            rows = self.rows("SELECT message FROM wsp_lint('w') WHERE message LIKE '%''boss''%'")
            return [message for (message,) in rows]

        people = [element("userTask", id, v_candidateUsers="u,v") for id in ("a", "c")]
        timer = boundary("late", "a", "timer")
        self.store(*people, tasks("boss"), timer, flows("a c, late boss c"), choices="wait")
        unstaffed = ["nobody can staff the branch through step 'boss'"]
        self.assertEqual(lint(), unstaffed)
        insert(self.db, "wsp_authorizations", [("w", "boss", "u", None)])
        self.assertEqual(lint(), [])
        self.assertNotRegex(self.value("SELECT wsp_export('w', 'dot')"), "otherwise|decided|FALSE")
        self.rows("DELETE FROM wsp_authorizations WHERE user = 'v'")
        self.rows(IMPORT, "Duty A,Duty B\nboss,c", None)
        self.assertEqual(lint(), unstaffed)

    def test_names_and_texts_are_kept_and_a_changed_condition_too(self):
        ways = arrow("g", "a", "${amount > 5}", name="Large") + arrow("g", "b", "${new < 5}")
        children = (START, each("exclusiveGateway", "g"), tasks("a b"), flows("s g"), ways)
        self.store(*children, choices="wait", add_columns=True)
        self.rows("SELECT new FROM wsp_cases")
        labels = self.rows("SELECT kind, id, label FROM wsp_labels WHERE id LIKE '%a%' ORDER BY 1")
        self.assertEqual(
            [(kind, json.loads(id), label) for kind, id, label in labels],
            [("condition", ["g", "a"], "${amount > 5}"), ("flow", ["g", "a"], "Large")],
        )
        self.rows("UPDATE wsp_flow_conditions SET condition = 'amount > 7' WHERE target = 'a'")
        for options, count in (
            ({"choices": "wait"}, 2),
            ({}, 2),
            ({"choices": "free"}, 1),
            ({}, 1),
        ):
            self.store(*children, **options)
            conditions = self.rows("SELECT condition FROM wsp_flow_conditions ORDER BY target")
            self.assertEqual((conditions[0], len(conditions)), (("amount > 7",), count))
