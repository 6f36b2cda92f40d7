"""The shapes in which applications keep their approvals, each guarded as it is."""
from purchase_app import ANSWERS, POLICY, REQUESTS, PurchaseApp

FINANCE = "finance Fay, finance Finn"


class LogTest(PurchaseApp):
    def setUp(self):
        super().setUp()
        self.guard_both(states={"comment": None, "OK": "approved"})
        self.ask(9000)

    def test_words_in_any_letter_case(self):
        self.say("- Bob comment", "manager Bob draft", "manager - pending", "manager Max -")
        self.stands("open")
        self.say("manager Max ok", "finance Fay APPROVED")
        self.stands("complete")
        self.rows("UPDATE answers SET note = 'seen'")
        self.rows("DELETE FROM answers WHERE word IS NULL OR word IN ('comment', 'draft')")

    def test_an_unknown_word_and_an_answer_by_nobody(self):
        self.refuses(["'maybe' is unknown", "'states'"], self.answer("manager Max maybe"))
        self.refuses("without a user", self.answer("manager - approve"))
        self.refuses("'paid' is unknown", self.mark("paid"))

    def test_an_answer_stays_until_it_is_an_earlier_round(self):
        self.say("manager Max approve")
        self.refuses("cannot be deleted", "DELETE FROM answers")
        for change in ("word = 'comment'", "word = 'reject'", "who = 'Bob'", "request = 2"):
            self.refuses("cannot be rewritten", f"UPDATE answers SET {change}")
        self.run_all("UPDATE answers SET id = 7; REPLACE INTO answers SELECT * FROM answers")
        self.rows("UPDATE requests SET amount = 8000")
        self.run_all("UPDATE answers SET note = 'old', word = word; UPDATE answers SET id = 8")
        self.stands("open", "manager Max")
        self.say("manager Max approve")
        self.refuses("cannot be deleted", "DELETE FROM answers WHERE id = 9")
        self.rows("DELETE FROM answers WHERE id = 8")
        self.stands("open", FINANCE)

    def test_an_earlier_round_counts_when_its_row_has_gone(self):
        self.say("manager Max approve", "finance Fay return")
        self.run_all("DELETE FROM answers; UPDATE requests SET amount = 8000")
        self.run_all("UPDATE employees SET role = 'finance', approval_limit = 1e6 WHERE id = 'Max'")
        self.run_all("UPDATE employees SET manager = 'Bob' WHERE id = 'Ann'")
        self.say("manager Bob approve")
        self.refuses('Max did "manager" earlier', self.answer("finance Max approve"))

    def test_a_rejection_stays(self):
        self.say("manager Max declined")
        self.refuses("cannot be taken out", "DELETE FROM answers")
        self.stands("rejected")

    def test_a_rejection_outlasts_the_reset_of_an_old_row(self):
        self.say("manager Max approve")
        self.rows("UPDATE requests SET amount = 7000")
        self.say("manager Max reject")
        self.rows("UPDATE answers SET word = 'pending' WHERE word = 'approve'")
        self.stands("rejected")

    def test_with_no_step_it_is_the_one_that_is_ready(self):
        self.guard("answers", ANSWERS, step=None)
        self.refuses('Fay cannot take "manager"', self.answer("- Fay approve"))
        self.say("- Max approve", "- Finn pending", "- Finn approve")
        self.assertIn("finance Finn done", self.ledger())
        self.refuses(
            'No step of case "1" is ready, because it has ended.', self.answer("- Fay done")
        )
        self.stands("complete")

    def test_with_no_step_and_two_that_are_ready(self):
        steps = [{"step": "a", "may": ["Ann", "Bob"]}, {"step": "b", "may": ["Bob", "Fay"]}]
        self.rows("SELECT wsp_import('two', ?)", {"steps": steps})
        self.rows("CREATE TABLE votes(item, who)")
        self.guard("votes", {"workflow": "two", "case": "item", "user": "who"})
        self.refuses('could be for "a" or for "b"', "INSERT INTO votes VALUES (1, 'Bob')")
        self.refuses("not authorized", "INSERT INTO votes VALUES (1, 'Max')")
        self.run_all("INSERT INTO votes VALUES (5, NULL), (1, 'Fay'), (1, 'Bob')")
        self.run_all("DELETE FROM votes WHERE item = 5; VACUUM; UPDATE votes SET who = who || ''")
        self.refuses("is ready", "INSERT INTO votes VALUES (1, 'Ann')")
        self.stands("complete", workflow="two")

    def test_a_document_holds_the_history_in_the_ledgers_order(self):
        self.say("manager Max pending", "manager Max approve", "finance Fay return")
        self.rows("UPDATE requests SET amount = 8000")
        self.say("manager Max approve")
        document = self.value("SELECT wsp_export('w', 'json')")
        self.unguarded("UPDATE requests SET amount = 7000")
        self.assertEqual(self.value("SELECT wsp_export('w', 'json')").count('"changed"'), 2)
        self.db = self.open()
        self.rows("SELECT wsp_import('w', ?, ?)", document, {"add_columns": True})
        self.rows("SELECT wsp_guard()")
        self.stands("open", FINANCE)
        self.assertEqual(self.value("SELECT count(*) FROM wsp_history"), 7)

    def test_the_option_before_counts_in_the_ledger(self):
        self.say("manager Max approve", "finance Fay approve")
        query = "SELECT wsp_can_assign('w', 1, step, user, json_object('before', sequence)) "
        self.assertEqual(self.rows(query + "FROM wsp_ledger WHERE state = 'done'"), [(1,)] * 3)


class RowsInAdvanceTest(PurchaseApp):
    def live(self, set_to, approved, pending):
        self.ask(9000)
        self.rows("INSERT INTO answers(request, step) VALUES (1, 'manager'), (1, 'finance')")
        for _ in range(2):
            self.rows(set_to % (approved, "Max", "manager"))
            self.refuses("cannot be rewritten", f"UPDATE answers SET word = {pending}")
            self.stands("open", FINANCE)
            self.rows("UPDATE requests SET amount = amount + 1")
            self.rows(f"UPDATE answers SET word = {pending}")
            self.stands("open")
        self.rows(set_to % (approved, "Max", "manager"))

    def test_they_are_reset_after_a_return(self):
        self.guard_both()
        set_to = "UPDATE answers SET word = %s, who = '%s' WHERE step = '%s'"
        self.live(set_to, "'approved'", "'pending'")
        self.rows(set_to % ("'returned'", "Finn", "finance"))
        self.run_all(f"{self.mark('draft')}; UPDATE answers SET word = 'pending'")
        self.stands("open", "request Ann")
        self.rows(self.mark("submitted"))
        self.refuses("not ready", set_to % ("'approved'", "Finn", "finance"))
        self.rows("UPDATE answers SET word = 'approved'")
        self.stands("complete")

    def test_with_a_flag_for_done(self):
        self.guard("requests", REQUESTS)
        self.guard("answers", ANSWERS, state=None, done="word")
        self.live("UPDATE answers SET word = %s, who = '%s' WHERE step = '%s'", 1, 0)

    def test_with_their_users_named_in_advance(self):
        self.guard_both(states={"pending": None}, sequence="note")
        self.ask(9000)
        self.say("manager Max pending", "finance Fay pending")
        again = "UPDATE answers SET word = 'approved', note = '2027-01-0%d' WHERE step = 'manager'"
        self.run_all(f"{again % 1}; {again % 2}; UPDATE requests SET amount = 8000")
        self.stands("open", "manager Max")
        self.rows(again % 3)
        self.stands("open", FINANCE)


class ColumnsOnTheRequestTest(PurchaseApp):
    def setUp(self):
        super().setUp()
        self.rows("ALTER TABLE requests ADD decider")
        self.guard("requests", REQUESTS, decided_by="decider")
        self.rows("INSERT INTO requests(id, owner, amount, decider) VALUES (1, 'Ann', 400, 'Bob')")

    def decide(self, word, who, more=""):
        return f"UPDATE requests SET status = '{word}', decider = {who}{more}"

    def test_the_change_of_state_is_the_act(self):
        self.refuses('"own manager"', self.mark("approved"))
        self.refuses('still waits for "manager"', self.decide("approved", "NULL"))
        self.refuses('waits for "finance"', self.decide("approved", "'Max'", ", amount = 9000"))
        self.rows(self.decide("approved", "'Max'", ", amount = 500"))
        self.assertEqual(
            self.ledger(), ["request Ann done", "changed", "manager Max done", "ended"]
        )
        self.refuses("who decided it is on record", "UPDATE requests SET decider = 'Fay'")
        self.stands("complete")

    def test_a_return_and_a_rejection(self):
        self.rows(self.decide("returned", "'Max'"))
        self.stands("open", "request Ann")
        self.rows(self.decide("pending", "NULL"))
        self.rows(self.decide("rejected", "'Max'"))
        self.stands("rejected")

    def test_loaded_decisions(self):
        self.unguarded(
            "INSERT INTO requests VALUES (2, 'Ann', 1, 'approved', NULL, 'Max'),"
            "(3, 'Ann', 1, 'approved', NULL, 'Ann'), (4, 'Ann', 1, 'withdrawn', NULL, NULL)"
        )
        for case, status in ((2, "complete"), (3, "violated"), (4, "cancelled")):
            self.stands(status, case=case)


class OtherShapesTest(PurchaseApp):
    def test_numbers_for_words(self):
        self.guard("requests", REQUESTS, states={"0": "draft", "1": "pending", "2": "approved"})
        self.guard("answers", ANSWERS, states={"1": "approved", "-1": "rejected"})
        self.ask(400, status=0)
        self.refuses("has not been opened", self.answer("manager Max 1"))
        self.rows("UPDATE requests SET status = 1.0")
        self.refuses('cannot be marked "2"', "UPDATE requests SET status = 2")
        self.refuses("'3' is unknown", "INSERT INTO answers VALUES (1, 1, 'manager', 'Max', 3, 0)")
        self.rows("INSERT INTO answers VALUES (1, 1, 'manager', 'Max', 1, 0)")
        self.rows("UPDATE requests SET status = 2")
        self.stands("complete")

    def test_two_flags(self):
        self.run_all(
            """CREATE TABLE leave(id INTEGER PRIMARY KEY, owner, amount, yes, no, boss);
            CREATE VIEW leave_states AS SELECT *, CASE WHEN yes AND no THEN 'both' WHEN yes
              THEN 'approved' WHEN no THEN 'rejected' END AS status FROM leave"""
        )
        self.guard("leave", REQUESTS, through="leave_states", decided_by="boss")
        self.rows("INSERT INTO leave(owner, amount) VALUES ('Ann', 3), ('Bob', 3), ('Bob', 3)")
        self.refuses("own manager", "UPDATE leave SET yes = 1, boss = 'Fay'")
        self.rows("UPDATE leave SET yes = id = 1, no = id = 2, boss = 'Max'")
        self.refuses("'both' is unknown", "UPDATE leave SET no = 1")
        self.refuses("has ended", "UPDATE leave SET yes = 0")
        self.refuses("cannot be deleted", "DELETE FROM leave WHERE id = 1")
        self.rows("DELETE FROM leave WHERE id = 3")
        self.assertEqual(self.ledger(3), [])
        self.stands("complete")
        self.stands("rejected", case=2)

    def test_a_shared_table(self):
        self.rows("SELECT wsp_import('trip', ?)", {**POLICY, "rules": {}})
        self.run_all(
            """CREATE TABLE trips(id INTEGER PRIMARY KEY, owner, status, amount, country);
            ALTER TABLE answers ADD kind;
            CREATE VIEW judged AS SELECT * FROM answers WHERE kind IN ('w', 'trip')"""
        )
        self.guard("requests", REQUESTS)
        self.guard("trips", REQUESTS, workflow="trip", facts=["country"])
        self.guard("answers", ANSWERS, workflow=None, workflow_column="kind", through="judged")
        self.ask(400)
        self.rows("INSERT INTO trips VALUES (1, 'Ann', NULL, 9000, 'FR')")
        write = "INSERT INTO answers VALUES (NULL, 1, 'manager', 'Bob', 'approve', NULL, '%s')"
        self.refuses("own manager", write % "w")
        self.run_all(f"{write % 'trip'}; {write % 'memo'}")
        self.refuses("cannot be rewritten", "UPDATE answers SET kind = 'memo'")
        self.refuses("own manager", "UPDATE answers SET kind = 'w' WHERE kind = 'memo'")
        self.assertIn("leaves out 1 of the rows of answers", self.lint())
        self.stands("open", "manager Max")
        self.stands("open", FINANCE, workflow="trip")

    def test_one_table_for_every_kind_of_document(self):
        self.rows("SELECT wsp_import('trip', ?)", {**POLICY, "rules": {}})
        self.guard("requests", REQUESTS, workflow=None, workflow_column="payee")
        self.rows("INSERT INTO requests VALUES (1, 'Max', 5, NULL, 'trip'), (2, 'Max', 5, '', 'w')")
        self.assertEqual(self.rows("SELECT DISTINCT case_id FROM wsp_tasks('trip')"), [(1,)])
        self.stands("stuck", case=2)

    def test_a_log_that_reaches_its_case_through_a_join(self):
        self.run_all(
            """CREATE TABLE stages(id INTEGER PRIMARY KEY, request, step);
            CREATE TABLE votes(id INTEGER PRIMARY KEY, stage REFERENCES stages ON DELETE CASCADE,
              who, word);
            CREATE VIEW all_votes AS
              SELECT votes.*, request, step FROM votes JOIN stages ON stages.id = stage;
            INSERT INTO stages VALUES (1, 1, 'manager'), (2, 1, 'finance'), (3, 2, 'manager');
            PRAGMA foreign_keys = ON"""
        )
        self.guard("requests", REQUESTS)
        self.guard("votes", ANSWERS, through="all_votes")
        self.ask(9000)
        self.ask(9000, case=2)
        self.refuses("not ready", "INSERT INTO votes VALUES (1, 2, 'Fay', 'approve')")
        self.rows("INSERT INTO votes VALUES (1, 1, 'Max', 'approve')")
        self.refuses("cannot be deleted", "DELETE FROM stages")
        self.refuses("cannot be rewritten", "UPDATE votes SET stage = 3")
        self.refuses("cannot be replaced", "REPLACE INTO votes VALUES (1, 3, 'Max', 'approve')")
        self.stands("open", FINANCE)

    def test_a_total_over_line_items(self):
        self.run_all(
            """CREATE TABLE items(request, price); DROP TABLE wsp_cases;
            CREATE VIEW wsp_cases AS SELECT 'w' AS workflow, id AS case_id,
              (SELECT total(price) FROM items WHERE request = id) AS amount FROM requests"""
        )
        self.guard_both()
        self.ask(None)
        self.rows("INSERT INTO items VALUES (1, 4000), (1, 2000)")
        self.say("manager Max approve")
        self.rows("INSERT INTO items VALUES (1, 1)")
        self.stands("open", "manager Max")
        self.run_all("DELETE FROM answers; DELETE FROM items WHERE price = 1")
        self.stands("open", "manager Max")
        self.say("manager Max approve", "finance Fay approve")
        self.rows("INSERT INTO items VALUES (1, 90000)")
        self.stands("violated")
        self.refuses("cannot be changed", self.mark("approved"))

    def test_undoing_by_deleting(self):
        self.guard_both(undo=True)
        self.rows("UPDATE wsp_step_terms SET needs = 2 WHERE step = 'finance'")
        self.ask(9000)
        self.say("manager Max approve", "finance Fay approve")
        self.rows("DELETE FROM answers WHERE who = 'Fay'")
        self.assertEqual(self.ledger()[-1], "finance Fay reopened")
        self.say("finance Fay approve")
        self.rows("UPDATE answers SET word = NULL, who = NULL WHERE who = 'Max'")
        self.stands("open", "manager Max")
        self.rows("DELETE FROM answers")
        self.say("manager Max approve", "finance Fay approve", "finance Finn approve")
        self.refuses("this case is complete", "DELETE FROM answers WHERE who = 'Fay'")

    def test_answers_in_wsp_history(self):
        self.guard("requests", REQUESTS)
        self.ask(9000)
        write = "INSERT INTO wsp_history(workflow, case_id, step, user) VALUES ('w', 1, ?, ?)"
        self.rows(write, "manager", "Max")
        self.fails("no guard has seen", "SELECT wsp_can_assign('w', 1, 'finance', 'Fay')")
        self.rows("SELECT wsp_guard()")
        self.rows(write, "finance", "Fay")
        self.stands("complete")
