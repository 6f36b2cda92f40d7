"""Calls, slips, and the shapes that engines run though a flow has no word for them."""
import itertools
import re

from drawing import boundary, diagram, each, element, event, flows
from support import insert
from test_bpmn import IMPORT, START, handler, nested, tasks
from test_bpmn_meanings import MeantTest, lane, parallel


def interleavings(branches):
    orders = ("".join(order) for order in itertools.permutations("".join(branches)))
    return [
        order
        for order in orders
        if all([step for step in order if step in branch] == list(branch) for branch in branches)
    ]


class CallsTest(MeantTest):
    def setUp(self):
        super().setUp()
        call = element("callActivity", "x", name="Far", calledElement="q")
        caught = boundary("e", "x", "error")
        self.caller = (START, tasks("a b c"), call, caught, flows("s a x b, e c"))
        self.store(*self.caller)

    def called(self, *children, id="q", **options):
        self.rows(IMPORT, diagram(*children).replace('id="p"', f'id="{id}"'), options)

    def test_a_later_file_fills_the_call_with_its_errors_and_its_own_ids(self):
        self.assertIn("call 'Far' is to 'q', which the file does not have", self.warnings())
        self.rows(IMPORT, "Kind,Steps\nsod,a|b", None)
        ends = each("endEvent", "z") + event("endEvent", "y", "error")
        self.called(
            START, tasks("a d"), each("exclusiveGateway", "g"), ends, flows("s a g y, g d z")
        )
        self.assertNotIn("does not have", self.warnings())
        self.assertEqual(
            [self.ready(acts) for acts in ("a:v", "a:v q/a", "a:v q/a d")], ["q/a", "c d", "b"]
        )
        self.assertEqual(self.value("SELECT count(*) FROM wsp_constraint_steps"), 2)

    def test_each_file_can_be_replaced_and_can_call_another(self):
        self.called(tasks("d"), element("callActivity", "y", calledElement="r"), flows("d y"))
        self.called(tasks("f"), id="r")
        with self.assertRaisesRegex(Exception, "has the process 'r' already"):
            self.called(tasks("h"), id="r")
        self.called(tasks("h"), id="r", replace=True)
        self.store(*self.caller)
        self.assertEqual([self.ready(acts) for acts in ("a", "a d")], ["c d", "c h"])
        with self.assertRaisesRegex(Exception, "exists already"):
            self.called(tasks("k"), id="other")

    def test_changes_by_hand_are_not_given_up_unasked(self):
        insert(self.db, "wsp_flows", [("w", "c", None)])
        before = self.dump()
        with self.assertRaisesRegex(Exception, "have been changed since"):
            self.called(tasks("d"))
        self.assertEqual(self.dump(), before)
        self.called(tasks("d"), replace=True)
        self.assertEqual(self.ready("a"), "c d")


class SlipsTest(MeantTest):
    def test_a_task_that_no_arrow_enters_and_a_send_task_among_people(self):
        sends = each("sendTask", "m n")
        self.store(
            START, tasks("a b"), sends, lane("Office", "a m"), lane("System", "n"), flows("s a m n")
        )
        remarks = re.findall("in the diagram, task '(.)' (has no arrow|is a send)", self.warnings())
        self.assertEqual(remarks, [("b", "has no arrow"), ("m", "is a send")])
        self.store(tasks("a b"))
        self.assertNotIn("in the diagram", self.warnings())

    def error(self, *children):
        message = str(self.fails('{"flow":false}', IMPORT, diagram(*children), None))
        self.assertNotRegex(message, r"\w:\w|Gateway_|node")
        return message

    def test_unsound_diagrams_are_told_by_their_tasks(self):
        named = "".join(element("userTask", id, name=id.upper()) for id in "abcd")

        def gateways(split, join):
            return element(split, "Gateway_1") + element(join, "Gateway_2")

        chains = flows("s a Gateway_1 b Gateway_2 d, Gateway_1 c Gateway_2")
        self.assertRegex(
            self.error(START, named, gateways("exclusiveGateway", "parallelGateway"), chains),
            "deadlock at the parallel gateway after 'B' and 'C', "
            ".* at the exclusive gateway after 'A'",
        )
        self.assertRegex(
            self.error(START, named, gateways("parallelGateway", "exclusiveGateway"), chains),
            "meet at the exclusive gateway after 'B' and 'C'; "
            "they split at the parallel gateway after 'A'",
        )
        timer = (
            boundary("late", "b", "timer", name="Too late")
            + each("endEvent", "z")
            + flows("late z")
        )
        self.assertRegex(
            self.error(START, named, gateways("parallelGateway", "parallelGateway"), chains, timer),
            "waits for the arrow from task 'B', though a case can go another way at task 'B'",
        )
        self.assertRegex(
            self.error(START, named, each("endEvent", "z"), flows("s a b d z, c d")),
            "^wsp_import: no arrow enters task 'C'; as it is, .*meet at task 'D'",
        )


class EnginesRunTheseTest(MeantTest):
    def reminded(self, *more):
        loop = (
            each("exclusiveGateway", "g") + each("endEvent", "z") + flows("s a g a, g b z, e r z")
        )
        self.store(
            START, tasks("a b r"), boundary("e", "a", "timer", interrupts=False), loop, *more
        )

    def test_a_reminder_in_a_loop_comes_once_a_lap(self):
        self.reminded()
        self.assertEqual(self.runs(3), "aab ab arb rab")
        self.assertEqual([self.ready(acts) for acts in ("r", "r a", "r a r")], ["a", "a b r", "a"])
        self.assertIn("must end before the case goes on", self.warnings())

    def test_a_reminder_beside_a_deadline(self):
        self.reminded(boundary("late", "a", "timer"), tasks("c"), flows("late c"))
        self.assertEqual(self.runs(3), "aab aac ab ac arc c rab rac rc")

    def reviews(self, *outside, inside=None, **options):
        inside = inside or tasks("a b") + parallel("a", "b")
        self.store(START, nested("n", inside), tasks("p"), *outside, **options)

    def test_a_deadline_that_ends_the_case(self):
        self.reviews(boundary("e", "n", "timer"), flows("s n p"))
        self.assertEqual(self.runs(), " a ab abp b ba bap")
        self.reviews(boundary("e", "n"), flows("s n p"), inside=tasks("a b"))
        self.assertEqual(self.runs(), " a ab abp b ba bap")
        self.assertNotIn("cut short", self.warnings())

    def test_a_deadline_with_a_task_behind_it(self):
        self.reviews(boundary("e", "n", "timer"), tasks("x"), flows("s n p, e x"))
        self.assertEqual(self.runs(), "abp abx ax bap bax bx x")
        self.assertEqual([self.ready(acts) for acts in ("a", "a x")], ["b x", ""])
        self.reviews(boundary("e", "n", "timer"), tasks("x"), flows("s n p, e x"), choices="wait")
        self.assertEqual([self.ready(acts) for acts in ("", "a", "a b")], ["a b", "b", "p"])

    def test_the_runs_under_a_deadline_are_those_of_an_engine(self):
        """The timer comes after any part of the reviews, and no review comes after it."""
        shapes = itertools.product(
            (["a", "b"], ["ac", "b"], ["a", "b", "c"]), ("", "d"), ("x", "xy", "xp", "xyp")
        )
        for branches, last, late in shapes:
            with self.subTest(branches=branches, last=last, late=late):
                chains = [" ".join(branch) for branch in branches]
                inside = tasks(" ".join(chains + list(last)))
                inside += parallel(*chains, then=f" {last}".rstrip())
                behind = tasks(" ".join(late.rstrip("p"))), flows("s n p, e " + " ".join(late))
                self.reviews(boundary("e", "n", "timer"), *behind, inside=inside)
                whole = [order + last for order in interleavings(branches)]
                runs = {run[:done] + late for run in whole for done in range(len(run) + 1)}
                self.assertEqual(set(self.runs(7).split()), runs | {run + "p" for run in whole})

    def test_what_loops_back_is_put_off_until_all_have_ended(self):
        self.reviews(boundary("e", "n", "timer"), tasks("x"), flows("s n p, e x n"))
        self.assertEqual(
            [self.ready(acts) for acts in ("", "a", "a b", "a b x a")], ["a b x", "b", "p x", "b"]
        )
        self.assertIn("only before they start, or once all have ended", self.warnings())

    def test_a_reviewer_cancels(self):
        veto = each("exclusiveGateway", "g") + event("endEvent", "y", "error") + flows("g y")
        inside = tasks("a b") + parallel("a g", "b") + veto
        self.reviews(boundary("e", "n", "error"), flows("s n p"), inside=inside)
        self.assertEqual(self.runs(), "a ab abp ba bap")
        self.reviews(boundary("e", "n", "error"), tasks("x"), flows("s n p, e x"), inside=inside)
        self.assertEqual(self.runs(), "abp abx bap bax")

    def test_work_beside_the_reviews_is_not_ended_with_them(self):
        self.reviews(boundary("e", "n", "timer"), tasks("o"), flows("s n p, s o"))
        self.assertTrue(all("o" in run for run in self.runs().split(" ")))

    def test_an_event_sub_process_over_parallel_reviews(self):
        cancel = handler("h", "message", tasks("x"), flows("h0 x"))
        self.store(START, tasks("a b p"), parallel("a", "b", then=" p, s f"), cancel)
        self.assertEqual(self.runs(), "abp abpx abx ax bap bapx bax bx x")
