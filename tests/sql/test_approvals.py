"""Steps for several people, amounts and limits, saying no and going back."""
from approval_cases import ApprovalTest
from support import insert, run_file


def signing(**terms):
    steps = [
        {"step": "ask", "anyone": True, "opens": True},
        {"step": "sign", **terms},
        {"step": "pay", "may": ["Pat"]},
    ]
    return {"steps": steps, "flow": "in order"}


class TwoOfThreeTest(ApprovalTest):
    def setUp(self):
        super().setUp()
        self.policy(signing(may=["Dana", "Dina", "Dirk"], needs=2, rejections=2), "Ann Sam")
        self.do("ask Ann")

    def test_any_two_sign_in_any_order(self):
        pairs = ["Dana Dina", "Dina Dana", "Dirk Dana", "Dina Dirk"]
        for case, (first, second) in enumerate(map(str.split, pairs), 2):
            self.do("ask Ann", f"sign {first}", case=case)
            self.refuses(
                "pay Pat",
                'Pat cannot take "pay", because it is not ready: the case is at "sign".',
                case,
            )
            self.do(f"sign {second}", "pay Pat", case=case)
            self.assertEqual(self.status(case), "complete")

    def test_nobody_signs_twice_and_a_third_is_not_needed(self):
        self.do("sign Dana")
        self.assertEqual(
            self.verdict("sign", "Dana"),
            ("already_acted", 'Dana cannot take "sign", because Dana has already had a say on it.'),
        )
        self.do("sign Dina")
        self.refuses(
            "sign Dirk", 'Dirk cannot take "sign", because it has all the people that it needs.'
        )

    def test_claims_stand_side_by_side(self):
        self.do("sign Dana claimed")
        self.assertEqual(self.tasks(), "sign Dina, sign Dirk")
        self.do("sign Dina claimed")
        self.assertEqual(self.tasks(), "")
        self.do("sign Dirk released", "sign Dina done")
        self.assertEqual(self.tasks(), "")
        self.do("sign Dana released")
        self.assertEqual(self.tasks(), "sign Dana, sign Dirk")

    def test_a_deputy_has_the_principals_one_say(self):
        self.rows("INSERT INTO wsp_deputies(user, deputy) VALUES ('Dana', 'Sam'), ('Dina', 'Sam')")
        self.do("sign Sam done Dana")
        self.refuses(
            "sign Dana", 'Dana cannot take "sign", because Dana has already had a say on it.'
        )
        self.refuses(
            "sign Sam done Dina",
            'Sam cannot take "sign" on behalf of Dina, because Sam has already had a say on it.',
        )
        self.assertEqual(self.tasks(), "sign Dina, sign Dirk")

    def test_lint_warns_of_a_loan_that_makes_one_right_two(self):
        self.rows("INSERT INTO wsp_delegations(user, delegate) VALUES ('Dana', 'Dina')")
        self.assertEqual(self.lint(), [])
        self.rows("UPDATE wsp_delegations SET delegate = 'Sam'")
        self.assertIn("the right of 'Dana' can count twice on step 'sign'", *self.lint())

    def test_one_no_is_outvoted(self):
        self.do("sign Dana rejected")
        self.assertEqual((self.status(), self.tasks()), ("open", "sign Dina, sign Dirk"))
        self.refuses(
            "sign Dana rejected",
            'Dana cannot reject "sign", because Dana has already had a say on it.',
        )
        self.do("sign Dina", "sign Dirk", "pay Pat")
        self.assertEqual(self.status(), "complete")

    def test_two_noes_end_the_case(self):
        self.do("sign Dana rejected", "sign Dina", "sign Dirk rejected")
        self.assertEqual(self.audit(), ("rejected", "'Dirk' rejected the case at step 'sign'"))
        self.assertEqual(
            self.verdict("pay", "Pat"),
            ("ended", 'Pat cannot take "pay", because this case has been rejected.'),
        )
        self.refuses(
            "sign Dirk reopened", '"sign" cannot be reopened, because this case has been rejected.'
        )

    def test_one_signature_is_taken_back(self):
        self.do("sign Dana", "sign Dina", "sign Dana reopened")
        self.assertEqual(self.tasks(), "sign Dana, sign Dirk")
        self.refuses(
            "sign Dirk reopened",
            '"sign" cannot be reopened, because Dirk has no say on it to take back.',
        )
        self.do("sign Dirk", "sign - reopened")
        self.assertEqual(self.tasks(), "sign Dana, sign Dina, sign Dirk")

    def test_two_departments(self):
        departments = {"Dana": "sales", "Dina": "sales", "Dirk": "legal"}
        insert(self.db, "wsp_groups", [("department", d, u) for u, d in departments.items()])
        self.constrain("two departments", "separation", "sign", {"grouping": "department"})
        self.do("sign Dana")
        self.assertEqual(self.tasks(), "sign Dirk")
        self.assertEqual(
            self.verdict("sign", "Dina"),
            (
                "breaks_constraint",
                'Dina cannot take "sign", because Dana did "sign" and "two departments" needs '
                "people from different groups.",
            ),
        )

    def test_a_loaded_row_does_not_open_a_complete_case_again(self):
        for case, last in enumerate(("- - changed", "- - cancelled"), 2):
            self.load("ask Ann", "sign Dana", "sign Dina", "pay Pat", last, case=case)
            self.assertEqual(
                self.audit(case), ("violated", "the case was changed or went on after its end")
            )

    def test_a_loaded_second_say_is_a_breach(self):
        self.load("sign Dana", "sign Dana")
        self.assertEqual(self.audit(), ("violated", "'Dana' had a second say on step 'sign'"))


class EveryOwnerTest(ApprovalTest):
    def owners(self, count, case):
        names = [f"o{i}" for i in range(count)]
        self.db.executemany("INSERT OR IGNORE INTO wsp_users(user) VALUES (?)", zip(names))
        insert(self.db, "wsp_case_users", [("w", case, "sign", name, 1) for name in names])
        self.do("ask Ann", case=case)
        return names

    def setUp(self):
        super().setUp()
        self.policy(signing(needs="all"))

    def test_however_many_there_are(self):
        for count in (1, 3, 70):
            for owner in self.owners(count, case=count):
                self.assertEqual(self.verdict("pay", "Pat", count)[0], "not_ready")
                self.do(f"sign {owner}", case=count)
            self.do("pay Pat", case=count)
            self.assertEqual(self.status(count), "complete")

    def test_with_nobody_the_case_is_stuck(self):
        self.owners(0, case=1)
        self.assertEqual(
            self.audit(),
            ("stuck", "no valid plan can complete the case: nobody may do step 'sign'"),
        )

    def test_an_owner_who_comes_late_is_awaited(self):
        self.owners(2, case=1)
        self.do("sign o0", "sign o1")
        insert(self.db, "wsp_case_users", [("w", 1, "sign", "Max", 1)])
        self.assertEqual(self.tasks(), "sign Max")

    def test_an_owner_who_has_left_is_awaited_by_name(self):
        self.owners(2, case=1)
        self.rows("DELETE FROM wsp_users WHERE user = 'o1'")
        self.assertIn("step 'sign' needs 'o1', who is not in wsp_users", self.audit()[1])

    def test_a_misspelt_row_drops_no_owner(self):
        self.owners(1, case=1)
        for workflow, case in (("W", 1), ("w", "01"), ("w", "1 ")):
            self.rows("SAVEPOINT slip")
            insert(self.db, "wsp_case_users", [(workflow, case, "sign", "Max", 1)])
            self.fails("wsp_case_users", *self.writing("sign o0", 1))
            self.rows("ROLLBACK TO slip")

    def test_other_grants_have_no_effect(self):
        insert(self.db, "wsp_authorizations", [("w", "sign", "Max", None)])
        self.owners(1, case=1)
        self.assertEqual(self.tasks(), "sign o0")
        self.assertIn("so its other grants have no effect", *self.lint())

    def test_rights_that_come_case_by_case_are_no_fault(self):
        self.rows("DELETE FROM wsp_step_terms WHERE step = 'sign'")
        self.owners(1, case=1)
        self.assertEqual(self.lint(), [])
        insert(self.db, "wsp_step_terms(workflow, step, needs)", [("w", "sign", "all")])
        self.rows("DELETE FROM wsp_case_users")
        self.assertEqual(self.lint(), [])


class PurchaseTest(ApprovalTest):
    def setUp(self):
        super().setUp()
        self.purchase()

    def approved(self, amount, *more, case=1):
        self.amount(amount, case)
        self.do("request Ann", "manager Max", *more, case=case)

    def test_finance_is_asked_only_over_5000(self):
        self.approved(5000)
        self.assertEqual(self.tasks(), "pay Pat")
        self.assertEqual(
            self.verdict("finance", "Fay"),
            (
                "skipped",
                'Fay cannot take "finance", because this case does not need it: the amount of '
                "5,000 is not over 5,000.",
            ),
        )
        for case, amount in enumerate((5000.01, "5001"), 2):
            self.approved(amount, case=case)
            self.assertEqual(self.tasks(case), "finance Fay, finance Finn")

    def test_a_missing_amount_opens_no_door(self):
        for case, amount in enumerate((None, " "), 1):
            self.amount(amount, case)
        for case in (1, 2, 3):
            self.do("request Ann", case=case)
            self.assertIn("with no amount given", self.verdict("manager", "Max", case)[1])
            self.load("manager Max", case=case)
            self.assertEqual(self.tasks(case), "")
            self.assertEqual(self.verdict("pay", "Pat", case)[0], "not_ready")
            self.assertEqual(
                self.verdict("finance", "Fay", case)[1],
                'Fay cannot take "finance", because the amount is missing.',
            )
            self.fails("cannot be skipped", *self.writing("finance - skipped", case))

    def test_a_refusal_gives_the_values_and_he_can_still_reject(self):
        self.approved(30000)
        self.refuses(
            "finance Finn",
            'Finn cannot take "finance", because 30,000 is over the approval_limit of 20,000.',
        )
        self.assertEqual(self.tasks(), "finance Fay")
        self.assertEqual(self.tasks(state="rejected"), "finance Fay, finance Finn")
        self.assertEqual(self.verdict("finance", "Finn", state="rejected")[0], "allowed")
        self.do("finance Finn claimed", "finance Finn rejected")
        self.assertEqual(self.status(), "rejected")

    def test_only_someone_who_may_take_a_ready_step_says_no(self):
        self.amount(30000)
        self.do("request Ann")
        self.refuses(
            "finance Fay rejected",
            'Fay cannot reject "finance", because it is not ready: the case is at "manager".',
        )
        self.refuses(
            "manager Dirk returned",
            'Dirk cannot return the case from "manager", because Ann did "request" and '
            '"own manager" must hold.',
        )

    def test_a_return_voids_the_approvals(self):
        self.approved(60000, "finance Fay", "directors Dana", "directors Dirk returned")
        self.assertEqual(self.tasks(), "request Ann")
        self.refuses(
            "request Max", 'Max cannot take "request", because the case was opened for Ann.'
        )
        self.do("request Ann", "manager Max", "finance Fay", "directors Dana")
        self.assertEqual(self.tasks(), "directors Dina, directors Dirk")

    def test_a_change_voids_the_approvals(self):
        self.approved(400)
        self.amount(6000)
        self.assertEqual((self.status(), self.tasks()), ("open", "manager Max"))
        self.do("manager Max")
        self.assertEqual(
            self.rows("SELECT state, facts FROM wsp_ledger ORDER BY sequence"),
            [("done", '{"amount":400}')] * 2
            + [("changed", '{"amount":6000}'), ("done", '{"amount":6000}')],
        )
        self.amount(400)
        self.assertEqual(self.tasks(), "manager Max")

    def test_an_approval_that_is_reopened_holds_up_the_payment(self):
        self.approved(6000, "finance Fay", "manager - reopened")
        self.assertEqual(self.tasks(), "manager Max")
        self.do("manager Max")
        self.assertEqual(self.tasks(), "finance Fay, finance Finn")

    def test_nothing_undoes_a_payment(self):
        self.approved(400, "pay Pat")
        why = 'because "pay" is done, and that is final.'
        self.refuses("file Pat returned", f'Pat cannot return the case from "file", {why}')
        self.refuses("- Ann cancelled", f"The case cannot be cancelled, {why}")
        self.refuses("- - changed", f"The case cannot be changed, {why}")
        self.refuses("manager - reopened", f'"manager" cannot be reopened, {why}')
        self.amount(401)
        self.assertEqual(
            self.audit(),
            (
                "violated",
                "the case was taken back, cancelled or changed after step 'pay', which is final",
            ),
        )
        self.amount(400)
        self.do("file Pat")
        self.refuses(
            "- - cancelled", "The case cannot be cancelled, because this case is complete."
        )

    def test_an_edit_after_the_end_shows(self):
        self.amount(400)
        self.do("request Ann", "manager Max", "pay Pat", "file Pat")
        self.amount(4000)
        self.assertEqual(
            self.audit(),
            ("violated", "the facts of the case are no longer those on which it was decided"),
        )

    def test_the_owner_or_the_application_cancels(self):
        self.approved(400)
        self.refuses(
            "- Max cancelled", "The case cannot be cancelled, because Max did not open it."
        )
        self.do("- Ann cancelled")
        self.assertEqual(self.audit(), ("cancelled", "'Ann' cancelled the case"))
        self.refuses("pay Pat", 'Pat cannot take "pay", because this case has been cancelled.')
        self.approved(400, "- - cancelled", case=2)
        self.assertEqual(self.audit(2), ("cancelled", "the case was cancelled"))

    def test_lint_reads_a_closed_case_beside_a_faulty_constraint(self):
        self.approved(400, "- Ann cancelled")
        self.rows("UPDATE wsp_constraints SET kind = 'odd'")
        self.assertEqual(["unknown kind 'odd'" in message for message in self.lint()], [True] * 3)

    def test_a_no_cannot_be_deleted(self):
        self.approved(6000, "finance Fay returned", "request Ann", "manager Max rejected")
        for state in ("returned", "rejected"):
            self.fails("cannot be taken out", "DELETE FROM wsp_history WHERE state = ?", state)
            self.fails("cannot be", "UPDATE wsp_history SET state = 'done' WHERE state = ?", state)

    def test_the_chief_can_ask_and_the_audit_says_why_it_is_stuck(self):
        self.amount(400)
        self.do("request Dina")
        status, reason = self.audit()
        self.assertEqual(status, "stuck")
        self.assertIn("constraint 'own manager' says that steps 'manager' and 'request'", reason)
        self.assertIn("'Dina' did step 'request'", reason)

    def test_ann_files_while_her_manager_is_on_leave(self):
        self.rows(
            "INSERT INTO wsp_absences(user, ends) VALUES ('Max', '2999-01-01'), ('Ann', NULL)"
        )
        self.amount(400)
        self.do("request Ann")
        self.assertIn("the case awaits 'Max', who is absent until", self.audit()[1])

    def test_lint_names_the_bands_and_the_requesters(self):
        self.rows("DELETE FROM wsp_relations WHERE other = 'Pat'")
        never = (
            'could never be completed: nobody suitable can take "manager" and '
            '"own manager" must hold'
        )
        self.assertEqual(
            self.lint(),
            [
                f"a case that Dina opens {never}",
                f"a case that Pat opens {never}",
                'with amount over 250,000, only Dina can take "directors", which needs 2, under '
                '"within limit"',
            ],
        )

    def test_a_loaded_case_is_held_to_the_facts_that_it_had_when_the_guard_came_on(self):
        self.amount(6000)
        self.load("request Ann", "manager Max", "pay Pat")
        self.assertEqual(self.status(), "violated")
        self.amount(6000, case=2)
        self.load("request Ann", "manager Max", case=2)
        self.amount(7000, case=2)
        self.assertEqual(self.tasks(2), "manager Max")


class ChoiceTest(ApprovalTest):
    TRIP = {
        "steps": [{"step": step, "anyone": True} for step in ("ask", "check", "book")],
        "nodes": {"size": "exclusive"},
        "flow": [["ask", "size", "check", "book"], ["size", "book"]],
    }

    def start(self, check, book):
        conditions = [["size", "check", check], ["size", "book", book]]
        self.policy({**self.TRIP, "conditions": conditions}, "Ann")
        self.do("ask Ann")

    def test_it_waits_until_a_condition_is_true(self):
        self.start("amount > 100", "otherwise")
        waits = 'because the case waits at "size" until its conditions say which way to go.'
        self.assertEqual(self.tasks(), "")
        self.refuses("book Ann", f'Ann cannot take "book", {waits}')
        self.fails('cannot go on without "check"', *self.writing("check - skipped", 1))
        for case, (amount, task) in enumerate([(101, "check Ann"), (100, "book Ann")], 2):
            self.amount(amount, case)
            self.do("ask Ann", case=case)
            self.assertEqual(self.tasks(case), task)

    def test_a_decision_wins(self):
        self.start("amount > 100", "otherwise")
        self.amount(None)
        self.amount(500, case=2)
        self.do("ask Ann", case=2)
        insert(self.db, "wsp_decisions", [("w", 1, "size", "book"), ("w", 2, "size", "book")])
        self.assertEqual([self.tasks(1), self.tasks(2)], ["book Ann"] * 2)

    def test_two_true_conditions_are_a_fault_of_the_case(self):
        self.start("amount > 100", "amount < 200")
        self.amount(150)
        fault = (
            "wsp_cases, case '1': the conditions of two flows out of the exclusive node 'size' "
            "are true: to 'check' and to 'book'; make them exclude each other, or add a decision"
        )
        self.fails(fault, *self.writing("book Ann", 1))
        self.assertEqual(self.audit(), ("faulty", fault))

    def test_lint_warns_of_a_choice_that_can_be_passed_undecided(self):
        self.policy(self.TRIP, "Ann")
        self.assertEqual(
            self.lint(),
            [
                "a case can pass the choice 'size' undecided, and so leave out step 'check'; "
                "to make it wait, give its flows rows in wsp_flow_conditions, or import its "
                'diagram with {"choices":"wait"}'
            ],
        )
        insert(self.db, "wsp_flow_conditions", [("w", "size", "book", "amount < 9")])
        self.assertEqual(self.lint(), [])


class OtherTablesTest(ApprovalTest):
    def test_a_step_that_repeats(self):
        self.policy({"steps": [{"step": "note", "anyone": True, "repeats": True}, "other"]})
        self.rows(
            "INSERT INTO wsp_authorizations(workflow, step, user) VALUES ('w', 'other', 'Ann')"
        )
        self.do("note Ann", "note Max", "note Max", "other Ann")
        self.refuses("other Ann", 'Ann cannot take "other", because it is already done by Ann.')

    def test_wsp_assignments_holds_a_row_for_each_signature(self):
        self.policy(signing(may=["Dana", "Dina"], needs=2))
        write = "INSERT INTO wsp_assignments VALUES ('w', 1, ?, ?, ?)"
        for act in ("ask Ann done", "sign Dana claimed", "sign Dina claimed", "sign Dana done"):
            self.rows(write, *act.split())
        self.assertEqual(
            self.rows("SELECT user, state FROM wsp_assignments WHERE step = 'sign' ORDER BY 1"),
            [("Dana", "done"), ("Dina", "claimed")],
        )
        self.fails("not ready", write, "pay", "Pat", "done")

    def guard_own_table(self):
        self.rows("CREATE TABLE signed(id INTEGER PRIMARY KEY, item, step, who, done DEFAULT 1)")
        keys = {"case": "item", "step": "step", "user": "who", "done": "done", "sequence": "id"}
        self.rows("SELECT wsp_guard('signed', ?)", {"workflow": "w", **keys})

    def test_claims_side_by_side_in_a_table_of_the_applications(self):
        self.guard = self.guard_own_table
        self.policy(signing(may=["Dana", "Dina"], needs=2))
        write = "INSERT INTO signed(item, step, who, done) VALUES (1, ?, ?, ?)"
        for act in (("ask", "Ann", 1), ("sign", "Dana", 0), ("sign", "Dina", 0)):
            self.rows(write, *act)
        self.fails("claimed in another row", write, "sign", "Dana", 1)
        self.rows("UPDATE signed SET done = 1")
        self.assertEqual(self.tasks(), "pay Pat")

    def test_a_guarded_table_of_the_applications(self):
        self.guard = self.guard_own_table
        self.purchase()
        self.amount(30000)
        write = "INSERT INTO signed(item, step, who) VALUES (1, ?, ?)"
        self.rows(write, "request", "Ann")
        self.rows(write, "manager", "Max")
        self.fails("30,000 is over the approval_limit of 20,000", write, "finance", "Finn")
        self.amount(20000)
        self.fails('the case is at "manager"', write, "finance", "Finn")
        self.rows(write, "manager", "Max")
        self.rows(write, "finance", "Finn")

    def test_the_triggers_in_sql_refuse_what_they_cannot_judge(self):
        self.rows("SELECT wsp_import('w', ?)", signing(may=["Dana"]))
        run_file(self.db, "sql/guard_history.sql")
        self.do("ask Dana")
        for act in ("sign Dana rejected", "sign Dana returned", "- Dana cancelled", "- - changed"):
            self.fails("wsp_guard", *self.writing(act, 1))
