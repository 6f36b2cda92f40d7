"""Who may act now, why not, and what is stuck."""
import multiprocessing
import re
import sqlite3
import tempfile

from support import ROOT, DatabaseTest, connect, insert, run_file, shell

FOUR_EYES = ("four eyes", "separation", "review approve")


class CaseTest(DatabaseTest):
    def act(self, step, user, state="done", case=1):
        insert(self.db, "wsp_assignments", [("w", case, step, user, state)])

    def why_not(self, step, user, case=1, **options):
        ((allowed, reason),) = self.rows(
            "SELECT wsp_can_assign('w', ?1, ?2, ?3, ?4), wsp_why_not('w', ?1, ?2, ?3, ?4)",
            case,
            step,
            user,
            options,
        )
        self.assertEqual(allowed, int(reason is None))
        return reason

    def refused(self, step, user, *words, **options):
        reason = self.why_not(step, user, **options)
        for word in (f'{user} cannot take "{step}"', *words):
            self.assertIn(word, reason or "allowed")

    def audit(self, status, *words, **options):
        ((found, reason),) = self.rows("SELECT status, reason FROM wsp_audit('w', ?)", options)
        self.assertEqual(found, status, reason)
        for word in words:
            self.assertIn(word, reason)


class ScenarioTest(CaseTest):
    def test_one_person_for_two_separated_steps(self):
        self.define({"review": "ann", "approve": "ann"}, FOUR_EYES)
        self.assertEqual(self.value("SELECT wsp_satisfiable('w')"), 0)
        self.assertEqual(
            self.rows("SELECT * FROM wsp_explain('w')"),
            [
                (
                    "constraint",
                    "four eyes",
                    None,
                    None,
                    "constraint 'four eyes' says that steps 'review' and 'approve' "
                    "must have different users",
                ),
                ("authorization", None, "review", "ann", "only 'ann' may do step 'review'"),
                ("authorization", None, "approve", "ann", "only 'ann' may do step 'approve'"),
            ],
        )

    def test_two_approvals_from_a_group_of_two_with_the_requester(self):
        self.define(
            {"ask": "ann bob cy", "first": "ann bob", "second": "ann bob"},
            ("apart", "sod", "ask first second"),
        )
        self.refused("ask", "ann", '"apart"', 'only ann and bob can take "second"')
        self.act("ask", "ann")
        self.refused("first", "bob", "only", '"apart"')
        self.refused("first", "ann", 'ann did "ask"')
        self.audit("stuck", "'ann' did step 'ask'")

    def test_the_only_approver_may_not_review(self):
        self.define({"review": "ann bob", "approve": "ann"}, FOUR_EYES)
        self.assertEqual(
            self.why_not("review", "ann"),
            (
                'ann cannot take "review", because only ann can take '
                '"approve" and "four eyes" needs different people.'
            ),
        )
        self.assertIsNone(self.why_not("review", "bob"))

    def test_a_claim_bars_a_parallel_step_and_can_be_reassigned(self):
        self.define({"review": "ann bob", "approve": "ann bob"}, FOUR_EYES)
        self.act("review", "ann", "claimed")
        self.refused("approve", "ann", '"four eyes"', 'ann has claimed "review"')
        self.assertIsNone(self.why_not("approve", "ann", case=2))
        self.assertIsNone(self.why_not("review", "bob"))
        self.act("review", "bob")
        self.refused("review", "ann", "already done by bob")
        self.audit("open")

    def test_a_claim_needs_its_user_to_be_present(self):
        self.define({"review": "ann bob"})
        self.act("review", "ann", "claimed")
        self.audit("stuck", "'ann' has claimed step 'review'", "only 'bob' may", without=["ann"])

    def test_a_denial_beats_roles_senior_roles_and_delegations(self):
        self.define({"pay": "cy", "other": "ann bob dee"})
        insert(self.db, "wsp_step_roles", [("w", "pay", "clerk")])
        insert(self.db, "wsp_user_roles", [("ann", "clerk"), ("bob", "chief")])
        insert(self.db, "wsp_role_hierarchy", [("chief", "lead"), ("lead", "clerk")])
        insert(self.db, "wsp_delegations", [("cy", "dee", None, None)])
        for user in ("ann", "bob", "dee"):
            self.assertIsNone(self.why_not("pay", user))
            insert(self.db, "wsp_denials", [("w", "pay", user)])
            insert(self.db, "wsp_case_users", [("w", 1, "pay", user, 1)])
            self.refused("pay", user, "denied that step.")
        insert(self.db, "wsp_case_users", [("w", 1, "pay", "cy", 0)])
        self.refused("pay", "cy", "in this case")
        self.fails("no grants or drops", "SELECT * FROM wsp_repair('w', '{\"case\":1}')")

    def test_a_dated_delegation_frees_a_case_for_those_dates_only(self):
        self.define({"review": "bob cy", "approve": "ann"}, FOUR_EYES)
        self.act("review", "bob")
        insert(self.db, "wsp_absences", [("ann", "2027-03-01", "2027-03-31")])
        self.audit("stuck", "nobody may do step 'approve'", "'ann' is absent", at="2027-03-10")
        self.refused("approve", "ann", "absent", at="2027-03-10")
        insert(
            self.db, "wsp_delegations", [("ann", "cy", "2027-03-08T09:00:00+01:00", "2027-03-12")]
        )
        for at, status in (
            ("2027-02-28 23:59:59", "open"),
            ("2027-03-01", "stuck"),
            ("2027-03-08T07:59:59Z", "stuck"),
            ("2027-03-08T08:00Z", "open"),
            ("2027-03-08t03:00:00,5-05", "open"),
            (1804895999, "open"),
            ("1804896000", "stuck"),
            ("2027-04-01T00:30+0100", "stuck"),
            (" 2027-04-01 ", "open"),
        ):
            with self.subTest(at):
                self.audit(status, at=at)

    def test_a_leavers_act_stands_and_a_step_bound_to_it_is_stuck(self):
        self.define({"open": "ann bob", "close": "ann bob"})
        self.act("open", "ann")
        self.db.execute("DELETE FROM wsp_users WHERE user = 'ann'")
        self.assertEqual(
            self.rows("SELECT * FROM wsp_solve('w', '{\"case\":1}')"),
            [("open", "ann"), ("close", "bob")],
        )
        self.constrain("same hands", "binding", "open close")
        self.audit(
            "stuck", "'same hands'", "'ann' did step 'open'", "only 'bob' may do step 'close'"
        )
        self.refused("close", "ann", "not a known user")

    def test_more_leavers_than_a_word_of_bits(self):
        self.define({step: "ann bob" for step in range(150)}, ("apart", "sod", range(150)))
        insert(self.db, "wsp_absences", [("bob", None, None)])
        insert(self.db, "wsp_case_users", [("w", 1, 149, "bob", 0)])
        for step in range(149):
            self.act(step, f"leaver {step}")
        self.assertEqual(
            [user for _, user in self.rows("SELECT * FROM wsp_solve('w', '{\"case\":1}')")],
            [f"leaver {step}" for step in range(149)] + ["ann"],
        )

    def test_a_new_constraint_that_an_old_case_breaks(self):
        self.define({"review": "ann", "approve": "ann"})
        self.act("review", "ann")
        self.act("approve", "ann")
        self.audit("complete")
        self.constrain(*FOUR_EYES)
        self.audit(
            "violated", "'four eyes'", "'ann' did step 'review' and 'ann' did step 'approve'"
        )

    def test_rework(self):
        self.define({"review": "ann bob", "approve": "ann cy"}, FOUR_EYES)
        self.act("review", "ann", "reopened")
        self.assertEqual([self.why_not("review", user) for user in ("ann", "bob")], [None, None])
        self.act("review", "bob")
        self.refused("approve", "ann", 'ann did "review" earlier')

    def test_rework_under_groups_and_relations(self):
        self.define({"review": "ann bob", "approve": "cy dee eli"})
        self.act("review", "ann", "reopened")
        self.act("review", "bob")
        groups = {"ann": "north", "bob": "south", "cy": "north", "dee": "east", "eli": "east"}
        insert(self.db, "wsp_groups", [("site", group, user) for user, group in groups.items()])
        insert(self.db, "wsp_relations", [("kin", "ann", "dee"), ("kin", "eli", "ann")])
        self.constrain("two sites", "separation", "review approve", {"grouping": "site"})
        self.constrain("no kin", "unrelated", "review approve", {"argument": "kin"})
        self.refused("approve", "cy", '"two sites"', '" earlier')
        self.refused("approve", "dee", '"no kin"', '" earlier')
        self.assertIsNone(self.why_not("approve", "eli"))
        self.db.execute("DELETE FROM wsp_groups WHERE user = 'ann'")
        self.audit("violated", "'two sites'")

    def test_a_branch_not_taken(self):
        self.define({"review": "ann", "approve": "ann", "file": "bob"}, FOUR_EYES)
        self.act("approve", None, "skipped")
        self.assertEqual(
            self.rows("SELECT * FROM wsp_solve('w', '{\"case\":1}')"),
            [("review", "ann"), ("file", "bob")],
        )
        self.refused("approve", "ann", "skipped")
        self.fails(
            "skips step 'approve'",
            "SELECT wsp_report('w', ?)",
            {"case": 1, "fix": {"approve": "ann"}},
        )
        self.constrain("two", "at_least", "approve file", {"bound": 2})
        self.audit("stuck", "'approve' (skipped)", "at least 2 users")

    def test_check_starts_from_the_history(self):
        self.define({"review": "ann bob", "approve": "ann bob"}, FOUR_EYES)
        self.act("review", "ann")
        check = "SELECT problem, message FROM wsp_check('w', ?, '{\"case\":1}')"
        self.assertEqual(self.rows(check, {"approve": "bob"}), [])
        (first, message), (second, _) = self.rows(check, {"review": "bob", "approve": "ann"})
        self.assertEqual((first, second), ("unauthorized", "violated"))
        self.assertIn("'ann' did step 'review'", message)

    def test_which_cases_are_audited(self):
        self.define({"review": "ann", "approve": "bob"})
        for case, step, user in (
            (10, "review", "ann"),
            ("x", "review", "ann"),
            ("10", "approve", "bob"),
            ("010", "review", "ann"),
        ):
            self.act(step, user, case=case)
        audit = "SELECT case_id, status FROM wsp_audit('w')"
        self.assertEqual(self.rows(audit), [(10, "complete"), ("010", "open"), ("x", "open")])
        insert(self.db, "wsp_cases", [("w", "10"), ("w", 2)])
        self.assertEqual(self.rows(audit), [(2, "open"), ("10", "complete")])

    def test_no_case_or_no_user_is_never_a_yes(self):
        self.define({"review": "ann"})
        self.assertIn("no case is given", self.why_not("review", "ann", case=None))
        self.assertIn("no user is given", self.why_not("review", None))
        self.refused("review", "ann", "is absent", without=["ann"])


class FreshnessTest(CaseTest):
    def setUp(self):
        self.folder = self.enterContext(tempfile.TemporaryDirectory())
        self.db, self.other = connect(f"{self.folder}/x.db"), connect(f"{self.folder}/x.db")
        self.addCleanup(self.db.close)
        self.addCleanup(self.other.close)
        self.db.executescript("PRAGMA journal_mode = WAL; PRAGMA synchronous = OFF")
        self.define({"review": "ann bob", "approve": "ann bob"}, FOUR_EYES)

    def test_a_right_revoked_and_rolled_back_or_revoked_elsewhere(self):
        revoke = "DELETE FROM wsp_authorizations WHERE step = 'review' AND user = 'ann'"
        for db, statement, allowed in (
            (self.db, "BEGIN", True),
            (self.db, "SAVEPOINT s", True),
            (self.db, revoke, False),
            (self.db, "ROLLBACK TO s", True),
            (self.db, revoke, False),
            (self.db, "ROLLBACK", True),
            (self.other, revoke, False),
        ):
            db.execute(statement)
            self.assertEqual(self.why_not("review", "ann") is None, allowed, statement)

    def test_a_change_between_the_rows_of_one_query(self):
        revoke = "DELETE FROM wsp_users WHERE user = 'ann'"
        for db, before, change, answers in (
            (self.db, [], revoke, [1, 0]),
            (self.other, [], revoke, [1, 0]),
            (self.db, ["SAVEPOINT s", revoke], "ROLLBACK TO s", [0, 1]),
        ):
            self.db.execute("INSERT INTO wsp_users VALUES ('ann')")
            for statement in before:
                db.execute(statement)
            self.db.create_function("change", 1, lambda n: n and db.execute(change) and n)
            self.assertEqual(
                [
                    answer
                    for (answer,) in self.rows(
                        "SELECT wsp_can_assign('w', change(column1), 'review', 'ann') "
                        "FROM (VALUES (0), (1))"
                    )
                ],
                answers,
            )

    def test_one_query_does_not_read_the_users_for_each_row(self):
        self.define({"review": "ann"}, workflow="v")
        reads = []
        self.db.create_function("noted", 1, lambda user: reads.append(user) or user)
        self.db.execute(
            "CREATE TEMP VIEW wsp_users AS SELECT noted(user) AS user FROM main.wsp_users"
        )
        self.assertEqual(
            self.value(
                "SELECT sum(wsp_can_assign(value, key, 'review', 'bob')) FROM json_each(?)",
                ["w", "v"] * 50,
            ),
            50,
        )
        self.assertLess(len(reads), 30)

    def test_two_processes_never_both_claim_for_one_user(self):
        run_file(self.db, "sql/guard.sql")
        context = multiprocessing.get_context("spawn")
        barrier = context.Barrier(2)
        racers = [
            context.Process(target=race, args=(f"{self.folder}/x.db", step, barrier))
            for step in ("review", "approve")
        ]
        for racer in racers:
            racer.start()
        for racer in racers:
            racer.join()
        self.assertEqual([racer.exitcode for racer in racers], [0, 0])
        self.assertEqual(
            self.rows("SELECT count(*), count(DISTINCT case_id) FROM wsp_assignments"), [(100, 100)]
        )


def race(path, step, barrier):
    db = connect(path, timeout=600)
    db.execute("PRAGMA synchronous = OFF")
    for case in range(100):
        barrier.wait(600)
        try:
            insert(db, "wsp_assignments", [("w", case, step, "ann", "claimed")])
        except sqlite3.IntegrityError as error:
            assert "four eyes" in str(error)


class RecipeTest(CaseTest):
    def setUp(self):
        super().setUp()
        self.define({"review": "ann bob", "approve": "ann bob cy"}, FOUR_EYES)
        self.db.execute("PRAGMA trusted_schema = OFF")

    def test_the_row_under_test_never_vouches_for_itself(self):
        for timing in ("BEFORE", "AFTER"):
            self.db.execute(
                f"""CREATE TRIGGER guard {timing} INSERT ON wsp_assignments BEGIN
                    SELECT wsp_require(NEW.workflow, NEW.case_id, NEW.step, NEW.user);
                    SELECT RAISE(ABORT, 'never') WHERE 0; END"""
            )
            error = self.fails(
                'cy cannot take "review", because cy is not authorized',
                "INSERT INTO wsp_assignments VALUES ('w', 1, 'review', 'cy', 'done')",
            )
            self.assertEqual(error.sqlite_errorcode, sqlite3.SQLITE_CONSTRAINT)
            self.fails(
                ['"four eyes"', 'ann did "review"'],
                """INSERT INTO wsp_assignments VALUES
                       ('w', 1, 'review', 'ann', 'done'), ('w', 1, 'approve', 'ann', 'done')""",
            )
            self.assertEqual(self.rows("SELECT * FROM wsp_assignments"), [])
            self.db.execute("DROP TRIGGER guard")

    def test_the_guard(self):
        run_file(self.db, "sql/guard.sql")
        self.act("review", "ann", "claimed")
        self.act("review", "bob", "claimed")
        self.assertEqual(self.rows("SELECT user FROM wsp_assignments"), [("bob",)])
        self.fails("not authorized", "UPDATE wsp_assignments SET user = 'cy'")
        self.rows("UPDATE wsp_assignments SET state = 'done'")
        self.db.execute("BEGIN")
        self.fails(
            '"four eyes"',
            """INSERT INTO wsp_assignments VALUES ('w', 2, 'review', 'ann', 'done'),
                                     ('w', 1, 'approve', 'bob', 'done')""",
        )
        self.db.execute("COMMIT")
        for change in (
            "user = 'ann'",
            "state = 'claimed'",
            "case_id = 2",
            "state = 'skipped', user = NULL",
        ):
            self.fails("can only be reopened", f"UPDATE wsp_assignments SET {change}")
        self.fails(
            "cannot be skipped",
            "INSERT INTO wsp_assignments VALUES ('w', 1, 'review', NULL, 'skipped')",
        )
        self.rows("UPDATE wsp_assignments SET state = 'reopened'")
        self.act("approve", None, "skipped")
        self.act("review", "ann", None)
        self.audit("complete")

    def test_the_guard_refuses_a_skip_that_breaks_a_constraint(self):
        run_file(self.db, "sql/guard.sql")
        self.constrain("two", "at_least", "review approve", {"bound": 2})
        self.act("review", "ann")
        words = ['"approve" cannot be skipped', '"two"']
        error = self.fails(
            words, "INSERT INTO wsp_assignments VALUES ('w', 1, 'approve', NULL, 'skipped')"
        )
        self.assertEqual(error.sqlite_errorcode, sqlite3.SQLITE_CONSTRAINT)
        self.act("approve", "bob", "claimed")
        self.fails(
            words, "UPDATE wsp_assignments SET state = 'skipped', user = NULL WHERE user = 'bob'"
        )
        self.audit("open")

    def test_the_guard_replaces_that_of_a_release(self):
        self.db = self.open(init=False)
        run_file(self.db, "tests/sql/stored/0.1.0.sql")
        run_file(self.db, "sql/guard.sql")
        for case in (9, "9"):
            insert(self.db, "wsp_assignments", [("purchase", case, "request", "ann", "claimed")])
        self.assertEqual(
            self.value("SELECT count(*) FROM wsp_assignments WHERE case_id + 0 = 9"), 1
        )

    def test_a_refusal_undoes_the_whole_statement_inside_a_transaction(self):
        """Before SQLite 3.39.3 that takes a RAISE in the trigger."""
        page = (ROOT / "docs/tasks.md").read_text()
        guards = "SELECT name FROM sqlite_master WHERE type = 'trigger'"
        documented = re.search(r"    CREATE TRIGGER guard_task.*?END;", page, re.DOTALL)[0]
        for by_hand in (False, True):
            self.db = self.open(init=False)
            run_file(self.db, "examples/application.sql")
            if by_hand:
                for (name,) in self.rows(guards):
                    self.rows(f'DROP TRIGGER "{name}"')
                self.rows(documented)
                self.rows(documented.replace("guard_task", "new_task").replace("UPDATE", "INSERT"))
            self.rows("BEGIN")
            before = self.dump()
            self.fails("cannot take", "UPDATE tasks SET employee = 1 WHERE stage IN (20, 30)")
            self.fails(
                "cannot take",
                "INSERT INTO tasks(expense, stage, employee) VALUES (9, 10, 2), (9, 20, 2)",
            )
            self.assertEqual(self.dump(), before)

    def test_the_inbox(self):
        run_file(self.db, "sql/inbox.sql")
        insert(self.db, "wsp_cases", [("w", 1), ("w", 2)])
        self.act("review", "ann")
        self.assertCountEqual(
            self.rows("SELECT case_id, step FROM wsp_inbox WHERE user = 'ann'"),
            [(2, "review"), (2, "approve")],
        )

    def test_what_if(self):
        done = shell(
            """.read examples/purchase.sql
INSERT INTO wsp_assignments(workflow, case_id, step, user)
VALUES ('purchase', 1, 'request', 'ann'), ('purchase', 2, 'request', 'bob');
.parameter set :user 'ann'
.read sql/what_if.sql
SELECT count(*) FROM wsp_users;"""
        )
        self.assertRegex(done.stdout, r"^25\npurchase\|1\|.*'requester receives'.*\n5\n$")

    def test_static_role_separation(self):
        run_file(self.db, "sql/role_separation.sql")
        self.db.executescript(
            """
            INSERT INTO ssd_sets VALUES ('money', 2);
            INSERT INTO ssd_roles VALUES ('money', 'buyer'), ('money', 'cashier');
            INSERT INTO wsp_role_hierarchy VALUES ('chief', 'lead'), ('lead', 'cashier');
            INSERT INTO wsp_user_roles VALUES ('ann', 'buyer'), ('ann', 'guest'),
                ('bob', 'chief'), ('bob', 'cashier')"""
        )
        for change in (
            "INSERT INTO wsp_user_roles VALUES ('ann', 'chief')",
            "UPDATE wsp_user_roles SET role = 'cashier' WHERE role = 'guest'",
            "INSERT INTO wsp_role_hierarchy VALUES ('lead', 'buyer')",
            "INSERT INTO ssd_roles VALUES ('money', 'guest')",
        ):
            self.fails("separation of roles", change)
