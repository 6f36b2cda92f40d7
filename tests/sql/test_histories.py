"""Cases as they really go: an ordered history, rework, deputies and exceptions."""
import json
import sqlite3

from support import DatabaseTest, insert, run_file

NOON = {"at": "2027-03-04T12:00"}


class GuardedTest(DatabaseTest):
    """Workflow 'w' behind sql/guard_history.sql. Acts are in case 1 unless they say otherwise."""

    def setUp(self):
        super().setUp()
        run_file(self.db, "sql/guard_history.sql")

    def add(self, table, *rows):
        insert(self.db, f"wsp_{table}", rows)

    def deputy(self, user, deputy, workflow=None):
        self.add("users", (deputy,))
        self.add("deputies", (user, deputy, None, None, workflow))

    def act(self, step, user=None, principal=None, state="done", case=1):
        self.add("history", ("w", case, None, step, user, state, principal))

    def reopen(self, *steps):
        for step in steps:
            self.act(step, state="reopened")

    def refuses(self, words, *act, **details):
        with self.assertRaises(sqlite3.IntegrityError) as caught:
            self.act(*act, **details)
        self.assertIn(words, str(caught.exception))

    def why_not(self, step, user, **options):
        return self.value("SELECT wsp_why_not('w', 1, ?, ?, ?)", step, user, options)

    def audit(self, **options):
        return self.rows("SELECT status, reason FROM wsp_audit('w', ?)", options)[0]


class AbsenceTest(GuardedTest):
    def setUp(self):
        super().setUp()
        self.define({"ask": "ann", "approve": "bob"}, ("apart", "different", "ask approve"))

    def test_the_only_approver_is_out_for_an_hour(self):
        self.add("absences", ("bob", "2027-03-04T11:30", "2027-03-04T12:30"))
        self.assertIsNone(self.why_not("ask", "ann", **NOON))
        self.act("ask", "ann")
        self.assertEqual(
            self.audit(**NOON),
            (
                "stuck",
                "no valid plan can complete the case: nobody may do step 'approve' while 'bob' is "
                "absent; the case awaits 'bob', who is absent until 2027-03-04T12:30",
            ),
        )
        self.assertIn("is absent until", self.why_not("approve", "bob", **NOON))
        self.assertEqual(self.audit(at="2027-03-04T12:30"), ("open", None))

    def test_an_absence_with_no_end_stops_the_request(self):
        stopped = 'nobody can take "approve" while bob is absent'
        self.add("absences", ("bob", "2027-03-04", "2027-03-05"))
        self.assertIn(stopped, self.why_not("ask", "ann", without=["bob"], **NOON))
        self.add("absences", ("bob", "2027-03-06", None))
        self.assertIn(stopped, self.why_not("ask", "ann", **NOON))
        self.add("absences", ("bob", None, None))
        self.refuses(stopped, "ask", "ann")

    def test_the_end_is_given_in_words(self):
        self.act("ask", "ann")
        self.add("absences", ("bob", "2027-03-04", "2027-03-05"))
        self.assertIn("absent until the end of 2027-03-05", self.audit(**NOON)[1])
        self.add("absences", ("bob", "2027-03-06", 1804420800))
        self.assertIn("absent until 2027-03-07T12:00:00Z", self.audit(**NOON)[1])

    def test_a_claim_that_makes_the_case_wait_yields_to_one_that_does_not(self):
        self.add("users", ("cy",))
        self.add("authorizations", ("w", "ask", "cy", None), ("w", "approve", "cy", None))
        self.add("absences", ("bob", None, "2999-01-01"))
        self.refuses("without making the case wait", "ask", "cy")
        self.add("absences", ("ann", None, "2999-01-01"))
        self.act("ask", "cy")


class DeputyTest(GuardedTest):
    def test_the_managers_deputy_approves_on_his_behalf(self):
        own_manager = ("own manager", "related", "approve ask", {"argument": "manages"})
        self.define({"ask": "ann", "approve": "max mia"}, own_manager)
        self.add("relations", ("manages", "max", "ann"))
        self.add("absences", ("max", None, None))
        self.add("cases", ("w", 1))
        self.deputy("max", "dora")
        self.assertEqual(self.audit(), ("open", None))
        self.assertEqual(self.report()["plan"], {"ask": "ann", "approve": ["dora", "max"]})
        self.assertEqual(
            self.rows("SELECT *, on_behalf_of FROM wsp_solve('w')"),
            [("ask", "ann", None), ("approve", "dora", "max")],
        )
        self.assertIn("dora for max", self.value("SELECT wsp_export('w', 'dot')"))
        self.act("ask", "ann")
        self.assertEqual(self.audit(), ("open", None))
        self.refuses("can be taken on behalf of max", "approve", "dora")
        self.refuses("not a deputy of mia", "approve", "dora", "mia")
        self.refuses("nobody is not a known user", "approve", "dora", "nobody")
        self.act("approve", "dora", "max")
        self.rows("DELETE FROM wsp_deputies")
        self.assertEqual(self.audit(), ("complete", None))

    def test_the_requesters_deputy_cannot_approve_her_request(self):
        self.define({"ask": "ann", "approve": "ann bob"}, ("apart", "separation", "ask approve"))
        self.deputy("ann", "dora")
        self.act("ask", "ann")
        self.refuses(
            (
                'dora cannot take "approve" on behalf of ann, because '
                'ann did "ask" and "apart" needs different people.'
            ),
            *("approve", "dora", "ann"),
        )

    def test_one_director_gives_one_signature(self):
        self.define({"one": "dir eve", "two": "dir eve"}, ("both", "separation", "one two"))
        self.deputy("dir", "dan")
        self.deputy("dir", "dot")
        self.act("one", "dan", "dir")
        self.refuses('dan did "one" on behalf of dir', "two", "dot", "dir")
        self.refuses('dan did "one" on behalf of dir', "two", "dir")
        self.act("one", "dir", case=2)
        self.refuses('dir did "one"', "two", "dan", "dir", case=2)
        self.act("two", "eve")

    def test_a_deputy_who_is_the_requester_cannot_approve(self):
        self.define({"ask": "ann", "approve": "bob"}, ("apart", "separation", "ask approve"))
        self.deputy("bob", "ann")
        self.act("ask", "ann")
        self.refuses('ann did "ask"', "approve", "ann", "bob")

    def test_what_a_deputy_needs(self):
        self.define({"sign": "bob"})
        self.deputy("bob", "dan")
        self.deputy("dan", "eve")
        self.deputy("bob", "fay", workflow="other")
        self.add("deputies", ("bob", "eve", "2999-01-01", None, "w"))
        self.refuses("dan is not authorized for it", "sign", "eve", "dan")
        self.refuses("not a deputy of bob at this time", "sign", "eve", "bob")
        self.refuses("not a deputy of bob at this time", "sign", "fay", "bob")
        self.assertIsNone(self.why_not("sign", "eve", on_behalf_of="bob", at="2999-01-02"))
        self.assertIn("is absent", self.why_not("sign", "dan", on_behalf_of="bob", without=["dan"]))
        self.add("denials", ("w", "sign", "bob"))
        self.refuses("bob is denied that step", "sign", "dan", "bob")
        self.add("denials", ("w", "sign", "dan"))
        self.refuses("dan is denied that step", "sign", "dan", "bob")
        self.assertIn("no workflow 'other'", str(self.rows("SELECT * FROM wsp_lint('w')")))

    def test_a_view_for_assignments_may_name_the_principal(self):
        self.define({"one": "dir eve", "two": "dir eve"}, ("both", "separation", "one two"))
        self.db.executescript(
            """CREATE TEMP VIEW wsp_assignments(workflow, case_id, step, user, on_behalf_of)
            AS VALUES ('w', 1, 'one', 'dan', 'dir')"""
        )
        self.assertIn('dan did "one" on behalf of dir', self.why_not("two", "dir"))

    def test_lint_warns_of_a_loan_across_a_separation(self):
        self.define({"ask": "ann", "approve": "ann bob"}, ("apart", "separation", "ask approve"))
        self.add("users", ("dora",))
        lint = "SELECT message FROM wsp_lint('w') WHERE table_name = 'wsp_delegations'"
        self.add("delegations", ("bob", "dora", None, None), ("ann", "dora", None, "2001-01-01"))
        self.assertEqual(self.rows(lint), [])
        self.add("delegations", ("ann", "dora", "2999-01-01", None))
        self.assertEqual(
            self.value(lint),
            "the rights of 'ann' can cover both 'ask' and 'approve', which constraint 'apart' "
            "separates, since 'dora' borrows them and counts as another person; use wsp_deputies, "
            "where both people count",
        )

    def test_what_cannot_heed_deputies_says_so(self):
        self.define({"sign": "bob"})
        self.deputy("bob", "dan")
        self.fails("cannot express deputies", "SELECT wsp_export('w', 'text')")
        self.fails(
            "cannot plan with deputies", "SELECT wsp_report('w', ?)", {"engine": "iterative"}
        )
        for pair in (["dan"], ["dan", "bob", "bob"], [None, "bob"], [["dan"], "bob"]):
            self.fails("[user, principal]", "SELECT * FROM wsp_check('w', ?)", {"sign": pair})

    def test_an_explanation_names_the_deputies(self):
        self.define({"one": "dir", "two": "dir"}, ("both", "separation", "one two"))
        self.deputy("dir", "dan")
        self.assertIn(
            (None, "only 'dir' may do step 'one', apart from 'dan' on behalf of 'dir'"),
            self.rows("SELECT user, message FROM wsp_explain('w')"),
        )


class RoundsTest(GuardedTest):
    def test_a_document_returns_to_its_author_or_her_deputy(self):
        self.define({"write": "ann bob", "read": "cy"}, ("author", "same_owner", "write"))
        self.deputy("ann", "dora")
        self.act("write", "ann")
        self.refuses("it is already done by ann", "write", "ann")
        self.reopen("write")
        self.refuses(
            'ann did "write" earlier and "author" needs the same person as before',
            *("write", "bob"),
        )
        self.act("write", "dora", "ann")
        self.reopen("write")
        self.act("write", "ann")
        self.fails(
            "cannot express constraint 'author'",
            "SELECT wsp_export('w', 'text', ?)",
            {"without": ["dora"]},
        )

    def test_only_the_last_pusher_is_barred_with_forget(self):
        people = "ann bob cy"
        self.define({"push": people, "approve": people}, ("apart", "separation", "push approve"))
        self.act("push", "ann")
        self.reopen("push")
        self.act("push", "bob")
        self.refuses('ann did "push" earlier', "approve", "ann")
        self.constrain("last push", "forget", "push", {"argument": "apart"})
        self.refuses('bob did "push"', "approve", "bob")
        self.act("approve", "ann")

    def test_two_approvers_swap_their_slots(self):
        self.define({"one": "ann bob", "two": "ann bob"}, ("both", "separation", "one two"))
        self.act("one", "ann")
        self.act("two", "bob")
        self.reopen("one", "two")
        self.refuses('bob did "two" earlier', "one", "bob")
        self.constrain("afresh", "forget", "one two", {"argument": "both"})
        self.act("one", "bob")
        self.refuses('bob did "one"', "two", "bob")
        self.act("two", "ann")
        self.assertEqual(self.audit(), ("complete", None))

    def test_forget_must_name_a_constraint_that_remembers(self):
        self.define({"a": "ann", "b": "ann"}, ("one", "same", "a b"), ("f", "forget", "a"))
        self.fails("the name of another constraint", "SELECT wsp_satisfiable('w')")
        self.rows("UPDATE wsp_constraints SET argument = 'on' WHERE name = 'f'")
        self.fails("no constraint 'on', which constraint 'f'", "SELECT wsp_satisfiable('w')")
        self.rows("UPDATE wsp_constraints SET argument = 'one' WHERE name = 'f'")
        self.assertIn(
            "'f' has no effect on step 'a'", str(self.rows("SELECT * FROM wsp_lint('w')"))
        )
        self.rows("UPDATE wsp_constraints SET weight = 1 WHERE name = 'f'")
        self.fails("forget takes no weight", "SELECT wsp_satisfiable('w')")

    def test_a_claim_lasts_until_the_steps_next_row(self):
        self.define({"a": "ann bob", "b": "ann bob"}, ("apart", "separation", "a b"))
        self.act("a", "ann", state="claimed")
        self.refuses('ann has claimed "a"', "b", "ann")
        self.act("a", "ann", state="released")
        self.assertIsNone(self.why_not("b", "ann"))
        self.act("a", state="skipped")
        self.refuses("it is skipped", "a", "ann")
        self.reopen("a")
        self.act("a", "bob")
        self.refuses("once done cannot be skipped", "a", state="skipped")
        self.reopen("a")
        self.refuses("once done cannot be skipped", "a", state="skipped")
        self.fails(
            "'user' is empty",
            "INSERT INTO wsp_history VALUES ('w', 1, NULL, 'a', NULL, 'reopened', 'ann')",
        )

    def test_the_guard_keeps_the_history_whole(self):
        self.define({"a": "ann bob", "b": "ann bob"}, ("apart", "separation", "a b"))
        self.act("a", "ann")
        row = "INTO wsp_history(workflow, case_id, sequence, step, user) VALUES"
        self.fails("at the end of its case", f"INSERT {row} ('w', '1', 0, 'b', 'ann')")
        self.fails("that sequence is taken", f"REPLACE {row} ('w', 1, 1, 'b', 'ann')")
        self.fails("cannot be rewritten", "UPDATE wsp_history SET user = 'bob'")
        self.fails("differs only in how it is written", f"INSERT {row} ('w', '01', 9, 'b', 'ann')")
        for state, words in (("rejected", "call wsp_guard()"), ("dome", "unknown state")):
            self.fails(
                words, "INSERT INTO wsp_history VALUES ('w', 1, 9, 'a', 'ann', ?, NULL)", state
            )
        self.assertEqual(self.value("SELECT count(*) FROM wsp_history"), 1)


class WaiverTest(GuardedTest):
    def test_a_waiver_lets_a_case_finish_after_a_change_of_manager(self):
        own_manager = ("own manager", "related", "approve ask", {"argument": "manages"})
        self.define({"ask": "ann", "approve": "max mia", "pay": "pat"}, own_manager)
        self.add("relations", ("manages", "max", "ann"))
        self.act("ask", "ann")
        self.act("approve", "max")
        self.rows("UPDATE wsp_relations SET user = 'mia'")
        self.refuses('already breaks "own manager"', "pay", "pat")
        self.add("waivers", ("w", 1, "own manager", "moved to sales"))
        self.act("pay", "pat")
        self.assertEqual(self.audit(), ("complete", None))
        self.act("ask", "ann", case=2)
        self.refuses('"own manager" must hold', "approve", "max", case=2)
        self.add("waivers", ("w", 1, "Own manager", None))
        self.assertEqual(self.audit()[0], "faulty")
        self.assertIn("only by case or spaces", self.audit()[1])

    def test_a_view_applies_a_new_rule_to_new_cases_only(self):
        self.define({"a": "ann bob", "b": "ann bob"}, ("new rule", "separation", "a b"))
        self.add("cases", ("w", 1), ("w", 2))
        self.db.executescript(
            """DROP TABLE wsp_waivers; CREATE VIEW wsp_waivers AS
            SELECT workflow, case_id, 'new rule' AS name FROM wsp_cases WHERE case_id < 2"""
        )
        self.act("a", "ann")
        self.act("b", "ann")
        self.act("a", "ann", case=2)
        self.refuses('"new rule" needs', "b", "ann", case=2)
        self.assertEqual(self.rows("SELECT status FROM wsp_audit('w')"), [("complete",), ("open",)])


class SequenceTest(DatabaseTest):
    """With no guard, on a table whose sequences may be anything."""

    def setUp(self):
        super().setUp()
        self.define({"a": "ann bob", "b": "ann bob"}, ("apart", "separation", "a b"))
        self.db.executescript(
            """DROP TABLE wsp_history;
            CREATE TABLE wsp_history(workflow, case_id, sequence, step, user, state)"""
        )

    def store(self, *rows):
        self.rows("DELETE FROM wsp_history")
        insert(self.db, "wsp_history", [("w", 1, *row) for row in rows])
        return self.rows("SELECT status, reason FROM wsp_audit('w')")[0]

    def test_one_query_lists_the_acts_that_todays_rules_would_refuse(self):
        self.store((1, "a", "ann", None), (2, "b", "ann", None))
        insert(
            self.db, "wsp_history", [("w", 2, 1, "a", "eve", None), ("w", 3, 1, "a", "bob", None)]
        )
        refused = self.rows(
            """SELECT * FROM (SELECT case_id, step,
              wsp_why_not(workflow, case_id, step, user, json_object('before', sequence)) AS why
            FROM wsp_history) WHERE why NOT NULL"""
        )
        self.assertEqual([row[:2] for row in refused], [(1, "b"), (2, "a")])
        self.assertIn('ann did "a"', refused[0][2])
        self.assertIn("not a known user", refused[1][2])
        audit = "SELECT case_id, status FROM wsp_audit('w', ?)"
        self.assertEqual(self.rows(audit, {"before": 2}), [(1, "open"), (2, "open"), (3, "open")])
        self.assertEqual(self.rows(audit, {"before": 1}), [])

    def test_each_row_of_a_query_keeps_its_own_options(self):
        self.store((1, "a", "ann", None))
        insert(self.db, "wsp_absences", [("bob", "2001-01-01", "2001-01-02")])
        options = [{}, {"without": ["bob"]}, {"before": 1}, {"at": "2001-01-01"}, {"before": 2}]
        query = "SELECT wsp_can_assign('w', 1, 'b', 'bob', value) FROM json_each(?)"
        self.assertEqual(self.rows(query, options * 2), [(1,), (0,), (1,), (0,), (1,)] * 2)
        self.assertEqual(self.rows(query, options[3:]), [(0,), (1,)])

    def test_sequences_are_ordered_exactly(self):
        for first, second in [
            (9, "10"),
            (1.25, 1.5),
            (2**62, 2**62 + 1),
            (2**63 - 2, 2**63 - 1),
            ("2027-03-04T10:00:00+02:00", "2027-03-04 09:00"),
            ("2027-03-04 09:00:00.999901", "2027-03-04 09:00:00.999902"),
            (1804150800, "2027-03-04T09:00:01Z"),
        ]:
            rows = [(first, "a", "ann", "done"), (second, "a", None, "reopened")]
            self.store(*reversed(rows), rows[0])
            self.assertEqual(self.value("SELECT wsp_can_assign('w', 1, 'a', 'ann')"), 1, first)
            self.assertEqual(
                self.value("SELECT wsp_can_assign('w', 1, 'a', 'ann', ?)", {"before": second}), 0
            )
            other = self.open()
            other.execute("INSERT INTO wsp_history VALUES ('v', 1, 9, 's', 'u', 'done', NULL)")
            for _ in range(2):
                other.execute(
                    """SELECT wsp_import('w', ?, '{"replace":true}')""",
                    [self.value("SELECT wsp_export('w', 'json')")],
                )
            states = other.execute(
                "SELECT state FROM wsp_history WHERE workflow = 'w' ORDER BY sequence"
            )
            self.assertEqual(states.fetchall(), [("done",), ("reopened",)], first)

    def test_an_order_that_is_unclear_is_a_fault(self):
        for second, words in [
            (1, "have the same sequence"),
            ("2027-03-04", "mix times with other numbers"),
            (None, "'sequence' must be a number or an ISO 8601 time"),
            ("4/3/2027", "'sequence' must be a number or an ISO 8601 time"),
        ]:
            status, reason = self.store((1, "a", "ann", None), (second, "b", "ann", None))
            self.assertEqual(status, "faulty")
            self.assertIn(words, reason)
            self.fails(words, "SELECT wsp_can_assign('w', 1, 'b', 'ann', ?)", {"before": 1})

    def test_lint_minds_columns_that_look_like_ours(self):
        self.db.executescript(
            "ALTER TABLE wsp_history ADD behalf_of; ALTER TABLE wsp_history ADD status"
        )
        lint = self.value("SELECT message FROM wsp_lint('w') WHERE table_name = 'wsp_history'")
        self.assertIn("whatever it has in 'behalf_of', 'status'", lint)

    def test_before_needs_an_ordered_case(self):
        claim = "SELECT wsp_can_assign('w', 1, 'b', 'bob', ?)"
        self.fails("must be a number or an ISO 8601 time", claim, {"before": "soon"})
        self.fails("give 'case' too", "SELECT wsp_satisfiable('w', ?)", {"before": 1})
        self.fails("as in a BEFORE trigger", f"INSERT INTO wsp_users {claim}", {"before": -1})
        insert(self.db, "wsp_assignments", [("w", 1, "a", "ann", "done")])
        self.fails("which has no order", claim, {"before": 1})
        self.assertIn("both wsp_assignments and wsp_history", self.store((1, "a", "ann", None))[1])
        self.fails("both wsp_assignments and wsp_history", claim, {})

    def test_a_step_done_twice_without_reopening_is_a_violation(self):
        words = "'ann' took step 'a' when it was over and had not been reopened"
        self.assertEqual(
            self.store((1, "a", "ann", None), (2, "a", "ann", None)), ("violated", words)
        )
        self.assertEqual(
            self.rows("SELECT message FROM wsp_explain('w', ?)", {"case": 1}), [(words,)]
        )
        self.assertEqual(
            self.value("SELECT message FROM wsp_check('w', '{}', ?)", {"case": 1}), words
        )

    def test_deputies_for_one_workflow_follow_it_under_a_new_name(self):
        rows = [("ann", "bob", None, None, workflow) for workflow in (None, "w", "other")]
        insert(self.db, "wsp_deputies", rows)
        document = self.value("SELECT wsp_export('w', 'json')")
        self.assertCountEqual(
            [row.get("workflow") for row in json.loads(document)["deputies"]], [None, True]
        )
        self.rows("SELECT wsp_import('copy', ?)", document)
        self.assertCountEqual(
            self.rows("SELECT workflow FROM wsp_deputies"), [(None,), ("w",), ("other",), ("copy",)]
        )
        self.assertEqual(self.value("SELECT wsp_export('copy', 'json')"), document)
        self.rows("UPDATE wsp_deputies SET ends = '2999-01-01' WHERE workflow = 'copy'")
        self.fails(
            "user 'ann' in workflow 'copy'",
            "SELECT wsp_import('copy', ?, ?)",
            document,
            {"replace": True},
        )
