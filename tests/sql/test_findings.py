"""wsp_findings, wsp_key_people and the audit's reasons, on small cases and on the public logs."""
import collections
import re
import unittest

from support import LOGS, ROOT, DatabaseTest, insert

EVERYONE = "ann bob cy"
CHAIN = {"steps": list("abcde"), "flow": "in order", "may": dict.fromkeys("abcde", ["ann", "bob"])}
LOOP = {
    "steps": list("abc"),
    "nodes": {"again": "exclusive", "merge": "exclusive"},
    "flow": [["merge", "a", "b", "again", "c"], ["again", "merge"]],
    "may": dict.fromkeys("abc", EVERYONE.split()),
}


class AuditTest(DatabaseTest):
    def load(self, workflow, **more):
        self.rows("SELECT wsp_import('w', ?)", {**workflow, **more})

    def happened(self, acts, case=1):
        """Each act is step:user, and maybe :state."""
        for act in acts.split():
            step, user, state = (*act.split(":"), "done")[:3]
            row = ("w", case, None, step, user or None, state, None)
            insert(self.db, "wsp_history", [row])

    def log(self, *rows):
        sheet = "case,activity,resource,timestamp\n" + "\n".join(rows)
        self.rows("SELECT wsp_import('w', ?)", sheet)

    def found(self, columns="step, user, code", **options):
        return self.rows(f"SELECT {columns} FROM wsp_findings('w', ?)", options)


class FindingsTest(AuditTest):
    def test_rework_erases_no_breach_and_the_innocent_are_not_blamed(self):
        self.load(LOOP, rules={"apart": {"separation": ["a", "b"]}})
        self.happened("a:ann b:ann a:bob b:cy c:ann")
        self.assertEqual(self.value("SELECT status FROM wsp_audit('w')"), "complete")
        message = (
            'ann should not have taken "b", because ann did "a" and "apart" needs different people.'
        )
        self.assertEqual(
            self.found("*"),
            [(1, 2, None, "b", "ann", "breaks_constraint", "apart", 1, "ann", message)],
        )

    def test_a_history_signed_by_people_with_no_right(self):
        self.load(CHAIN)
        insert(self.db, "wsp_users", [("cy",)])
        insert(self.db, "wsp_denials", [("w", "c", "bob")])
        self.happened("a:cy b:zed c:bob d:ann e:ann")
        self.assertEqual(
            self.found(),
            [("a", "cy", "unauthorized"), ("b", "zed", "unknown_user"), ("c", "bob", "denied")],
        )

    def test_each_deviation_is_one_finding(self):
        self.load(CHAIN)
        expected = {
            "acde": [("c", "not_ready")],
            "acbde": [("c", "not_ready")],
            "adbce": [("d", "not_ready")],
            "abbcde": [("b", "already_done")],
            "abcbcde": [("b", "already_done"), ("c", "already_done")],
            "acdbe": [("c", "not_ready")],
            "adebc": [("d", "not_ready")],
            "adc": [("d", "not_ready"), ("c", "not_ready")],
            "abecde": [("e", "not_ready")],
            "bce": [("b", "not_ready"), ("e", "not_ready")],
            "abcde": [],
        }
        for steps, findings in expected.items():
            self.happened(" ".join(f"{step}:ann" for step in steps), steps)
            self.assertEqual(self.found("step, code", case=steps), findings, steps)

    def test_a_deviation_hides_no_breach(self):
        self.load(CHAIN, rules={"apart": {"separation": ["c", "e"]}})
        self.happened("c:ann e:ann")
        self.assertEqual(
            self.found("step, code"),
            [("c", "not_ready"), ("e", "not_ready"), ("e", "breaks_constraint")],
        )

    def test_absences_and_deputies_count_at_the_time_of_the_act(self):
        self.define({"a": "ann", "b": "ann"})
        insert(self.db, "wsp_users", [("bob",)])
        insert(
            self.db,
            "wsp_absences",
            [("ann", "2020-03-01", "2020-03-05"), ("ann", "2021-01-01", None)],
        )
        insert(self.db, "wsp_delegations", [("ann", "bob", "2020-03-01", "2020-03-05")])
        self.log(*(f"{day},{act},2020-03-0{day}" for day in (5, 6) for act in ("a,ann", "b,bob")))
        self.assertEqual(
            self.found("case_id, at, user, code"),
            [
                (5, "2020-03-05T00:00:00Z", "ann", "absent"),
                (6, "2020-03-06T00:00:00Z", "bob", "unauthorized"),
            ],
        )
        self.assertEqual(self.found("code"), [("absent",), ("unauthorized",)])
        self.happened("a:ann b:bob", "untimed")
        self.assertEqual(self.found(case="untimed"), [])
        self.assertEqual(
            self.found("code", case="untimed", at="2022-01-01"), [("absent",), ("unauthorized",)]
        )

    def test_sequences_come_back_as_they_are_stored(self):
        self.define({"a": "ann", "b": "ann"}, ("apart", "separation", "a b"))
        self.rows("DROP TABLE wsp_history")
        self.rows("CREATE TABLE wsp_history(workflow, case_id, sequence, step, user)")
        pairs = [
            (0.5, 1.25),
            (2**62, 2**62 + 1),
            ("2027-01-01 09:00", "2027-01-01 10:00"),
            (1800000000, 1800000001),
        ]
        for case, pair in enumerate(pairs):
            insert(
                self.db,
                "wsp_history",
                [("w", case, at, step, "ann") for at, step in zip(pair, "ab")],
            )
        self.assertEqual(self.found("other_sequence, sequence"), pairs)
        self.assertEqual(self.found("at"), [(None,), (None,), (pairs[2][1],), (pairs[3][1],)])

    def test_settled_acts_are_judged_only_again(self):
        self.load(CHAIN)
        self.rows("SELECT wsp_guard()")
        self.happened("a:ann b:ann c:bob d:bob e:bob")
        self.constrain("new", "separation", "a b")
        self.assertEqual(self.found(), [])
        self.assertEqual(self.found("sequence, name, at NOT NULL", again=True), [(2, "new", 1)])

    def test_the_ledger_has_the_facts_of_the_time(self):
        self.rows("ALTER TABLE wsp_cases ADD amount")
        insert(self.db, "wsp_cases", [("w", 1, 900)])
        self.load(CHAIN, rules={"known": {"qualified": ["e"], "argument": "amount > 0"}})
        self.rows("SELECT wsp_guard()")
        self.happened("a:ann")
        self.rows("UPDATE wsp_cases SET amount = 50")
        self.happened("a:bob")
        self.constrain("small", "limit", "a", {"argument": "amount < 100"})
        self.assertEqual(self.found("user, name", again=True), [("ann", "small")])

    def test_a_decision_that_was_not_followed(self):
        flow = [["a", "which", "b"], ["which", "c"]]
        self.load(LOOP, nodes={"which": "exclusive"}, flow=flow)
        self.happened("a:ann c:ann")
        self.assertEqual(self.found(), [])
        insert(self.db, "wsp_decisions", [("w", 1, "which", "b")])
        message = (
            'ann should not have taken "c", because the case was to go another way at "which".'
        )
        self.assertEqual(self.found("code, message"), [("against_decision", message)])

    def test_a_faulty_case_is_told_and_stops_no_other(self):
        self.define({"a": "ann", "b": "ann"}, ("apart", "separation", "a b"))
        self.happened("nowhere:ann", 1)
        self.happened("a:ann b:ann", 2)
        self.assertEqual(self.found("case_id, code"), [(1, "faulty"), (2, "breaks_constraint")])
        self.assertIn("unknown step 'nowhere'", self.found("message")[0][0])
        self.fails("unknown step", "SELECT * FROM wsp_findings('w', ?)", {"case": 1})

    def test_messages_use_labels(self):
        self.define({"a": "ann"})
        insert(self.db, "wsp_users", [(7,)])
        insert(self.db, "wsp_labels", [("user", 7, "Kim", None), ("step", "a", "Ask", None)])
        self.happened("a:7")
        message = 'Kim should not have taken "Ask", because Kim is not authorized for it.'
        self.assertEqual(self.found("user, step, message"), [(7, "a", message)])


class ImportedCasesTest(AuditTest):
    def test_an_event_with_no_user_moves_the_flow_and_counts_in_no_constraint(self):
        self.load(
            CHAIN, rules={"apart": {"separation": list("abc")}, "one": {"binding": list("bde")}}
        )
        self.log("1,a,,", "1,b,,", "1,c,ann,", "1,d,bob,", "1,e,bob,", "2,b,,", "3,a,,")
        self.assertEqual(self.found("case_id, step, user, code"), [(2, "b", None, "not_ready")])
        self.assertEqual(
            self.rows("SELECT status, reason FROM wsp_audit('w')"),
            [
                ("complete", None),
                ("violated", "someone unknown took step 'b' when it was not ready"),
                ("open", None),
            ],
        )
        self.assertEqual(self.rows("SELECT DISTINCT case_id, step FROM wsp_tasks('w')"), [(3, "b")])

    def test_the_same_with_no_flow(self):
        self.log("1,a,,", "1,b,ann,", "2,a,ann,", "2,a,,", "2,b,ann,")
        self.constrain("apart", "separation", "a b")
        self.assertEqual(self.found("case_id"), [(2,)])
        self.assertEqual(
            self.rows("SELECT status FROM wsp_audit('w')"), [("complete",), ("violated",)]
        )

    def test_they_stand_among_other_cases_with_a_guard_and_a_list(self):
        self.load(CHAIN, rules={"apart": {"separation": ["a", "b"]}})
        self.log(*(f"{case},{step},ann," for case in (10, 2, "x", "07") for step in "ab"))
        self.happened("a:bob b:bob", "5")
        expected = [(2,), ("5",), (10,), ("07",), ("x",)]
        self.assertEqual(
            [(str(c),) for c, in self.found("case_id")], [(str(c),) for c, in expected]
        )
        self.rows("SELECT wsp_guard()")
        self.happened("a:bob", 6)
        self.assertEqual(len(self.found()), 5)
        insert(self.db, "wsp_cases", [("w", 6)])
        self.assertEqual(
            self.rows("SELECT case_id FROM wsp_audit('w')"), [(2,), (6,), (10,), ("07",), ("x",)]
        )
        for case in (2, "x"):
            self.assertEqual(
                self.rows("SELECT case_id FROM wsp_findings('w') WHERE case_id = ?", case),
                [(case,)],
            )

    def test_a_guard_goes_on_from_them(self):
        self.load(CHAIN, rules={"apart": {"separation": ["a", "b"]}})
        self.log("1,a,ann,2027-01-01")
        self.rows("SELECT wsp_guard()")
        add = "INSERT INTO wsp_history(workflow, case_id, step, user) VALUES ('w', 1, 'b', ?)"
        self.fails("needs different people", add, "ann")
        self.rows(add, "bob")
        self.assertEqual(self.rows("SELECT DISTINCT step FROM wsp_tasks('w')"), [("c",)])
        self.assertEqual(self.found(again=True), [])
        self.happened("c:ann:returned a:ann b:bob")
        self.rows("SELECT wsp_import('copy', wsp_export('w', 'json'))")
        for listing in ("code, user FROM wsp_findings(?)", "* FROM wsp_audit(?)"):
            self.assertEqual(
                self.rows(f"SELECT {listing}", "copy"), self.rows(f"SELECT {listing}", "w")
            )


class StatusTest(AuditTest):
    def test_a_breach_on_a_loop_is_a_violation_while_its_acts_are_current(self):
        self.load(LOOP, rules={"one": {"binding": ["a", "b"]}})
        self.happened("a:ann b:bob")
        reason = (
            "constraint 'one' says that steps 'a' and 'b' must have the same user, "
            "but 'ann' did step 'a' and 'bob' did step 'b'"
        )
        self.assertEqual(
            self.rows("SELECT status, reason FROM wsp_audit('w')"), [("violated", reason)]
        )
        self.happened("a:cy")
        self.assertEqual(self.rows("SELECT status FROM wsp_audit('w')"), [("open",)])
        self.assertEqual(self.found(), [("b", "bob", "breaks_constraint")])

    def test_reasons_are_short(self):
        steps = [f"a step with a rather long name, number {i}" for i in range(30)]
        people = [f"someone with a long näme {i}" for i in range(29)]
        self.define(dict.fromkeys(steps, people), ("apart", "separation", steps))
        insert(self.db, "wsp_cases", [("w", 1), ("w", 2)])
        insert(
            self.db,
            "wsp_history",
            [("w", 2, None, s, u, None, None) for s, u in zip(steps, people + people)],
        )
        stuck, violated = (reason for reason, in self.rows("SELECT reason FROM wsp_audit('w')"))
        self.assertRegex(
            stuck, "too few people are left for .* under 'apart'; wsp_explain says more$"
        )
        self.assertRegex(
            violated, "^constraint 'apart' must hold, but .*number 0' and .*number 29'$"
        )
        insert(self.db, "wsp_users", [("last",)])
        insert(self.db, "wsp_authorizations", [("w", steps[0], "last", None)])
        insert(self.db, "wsp_absences", [(user, None, "2999-01-01") for user in people])
        waiting = self.value("SELECT reason FROM wsp_audit('w')")
        self.assertRegex(waiting, "the case awaits .* and others$")
        self.assertLessEqual(max(map(len, (stuck, violated, waiting))), 300)


class KeyPeopleTest(AuditTest):
    def test_all_three_of_the_invoice_example(self):
        for name in ("invoice.bpmn", "rights.csv", "rules.csv"):
            self.rows("SELECT wsp_import('w', ?)", (ROOT / "examples/invoice" / name).read_bytes())
        blocked = """SELECT user, NULL FROM wsp_users
            WHERE NOT wsp_satisfiable('w', json_object('without', json_array(user)))"""
        self.assertCountEqual(self.rows("SELECT * FROM wsp_key_people('w')"), self.rows(blocked))
        self.assertEqual(len(self.rows(blocked)), 3)

    def test_each_open_case_has_its_own(self):
        self.define({"a": "ann bob", "b": "ann bob", "c": EVERYONE}, ("apart", "separation", "a b"))
        self.happened("a:ann", 1)
        self.happened("a:ann b:bob c:cy:claimed", 2)
        self.happened("a:ann b:ann", 3)
        listing = "SELECT * FROM wsp_key_people('w', ?)"
        self.assertEqual(
            self.rows(listing, {}), [("ann", None), ("bob", None), ("bob", 1), ("cy", 2)]
        )
        self.assertEqual(self.rows(listing, {"case": 2}), [("cy", 2)])
        self.assertEqual(self.rows(listing + " WHERE case_id = 1", {}), [("bob", 1)])
        self.assertEqual(self.rows(listing, {"without": ["ann"]}), [("bob", 1), ("cy", 2)])


@unittest.skipUnless(LOGS.is_dir(), f"there are no event logs in {LOGS}")
class PublicLogsTest(AuditTest):
    JOIN = """SELECT DISTINCT a.case_id FROM wsp_ledger AS a JOIN wsp_ledger AS b
        USING (workflow, case_id, user) WHERE a.step = ? AND b.step = ?"""

    def separations(self):
        by_log = collections.defaultdict(list)
        row = r"^\| (\w+) \| (.*); (.*) \| ([\d,]+) \|$"
        for log, *steps, count in re.findall(row, (LOGS / "README.md").read_text(), re.MULTILINE):
            by_log[log].append((steps, int(count.replace(",", ""))))
        self.assertTrue(by_log)
        return by_log

    def check(self, files, separations):
        self.db = self.open()
        for path in files:
            self.rows("SELECT wsp_import('w', ?)", path.read_bytes())
        ids = dict(self.rows("SELECT label, id FROM wsp_labels WHERE kind = 'step'"))
        scopes = [[ids.get(step, step) for step in steps] for steps, _ in separations]
        for name, scope in enumerate(scopes):
            self.constrain(name, "separation", scope)
        found = set(self.found("name, case_id"))
        for name, (scope, (_, count)) in enumerate(zip(scopes, separations)):
            cases = [(case,) for rule, case in found if rule == name]
            self.assertCountEqual(cases, self.rows(self.JOIN, *scope))
            self.assertEqual(len(cases), count)

    def test_the_cases_that_a_self_join_finds(self):
        for log, separations in self.separations().items():
            (events,), model = LOGS.glob(f"{log}.*.gz"), LOGS / f"{log}.bpmn"
            for files in [[events]] + [[model, events]] * model.exists():
                with self.subTest([path.name for path in files]):
                    self.check(files, separations)
