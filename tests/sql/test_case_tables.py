"""The guard on a table of cases, what it takes in, and mistakes in the keys."""
from purchase_app import ANSWERS, REQUESTS, PurchaseApp


class CaseTableTest(PurchaseApp):
    def setUp(self):
        super().setUp()
        self.guard("requests", REQUESTS, facts=["payee"], states={"paid": None})
        self.guard("answers", ANSWERS)

    def test_a_new_row_is_the_opening_act(self):
        insert = "INSERT INTO requests VALUES (1, %s, 400, '%s', NULL)"
        self.refuses("Zed is not a known user", insert % ("'Zed'", "pending"))
        self.refuses("no user is given", insert % ("NULL", "pending"))
        self.refuses('it still waits for "manager"', insert % ("'Ann'", "approved"))
        self.refuses("has not been opened", self.answer("request Ann done"))
        self.ask(400)
        self.refuses("who opened it is on record", "UPDATE requests SET owner = 'Bob'")
        self.refuses("who opened it is on record", "REPLACE" + insert[6:] % ("'Bob'", "open"))

    def test_a_draft_is_free_until_it_is_sent(self):
        self.ask(400, owner="Zed", status="Draft")
        self.run_all(f"{self.mark('withdrawn')}; {self.mark('draft')}")
        self.rows("UPDATE requests SET owner = 'Ann', amount = 5")
        self.stands("open")
        self.assertEqual(self.ledger(), [])
        self.rows(self.mark("submitted"))
        self.stands("open", "manager Max")
        for word in ("draft", "returned"):
            self.refuses(
                f'Case "1" cannot be marked "{word}", because it is not waiting after a return.',
                self.mark(word),
            )
        self.refuses("it has not been rejected", self.mark("rejected"))

    def test_a_watched_column(self):
        self.ask(9000)
        self.say("manager Max approve")
        self.rows("UPDATE requests SET amount = '9000.0'")
        self.rows("UPDATE requests SET payee = 'Acme'")
        self.stands("open", "manager Max")
        self.say("manager Max approve", "finance Fay approve")
        self.run_all(f"{self.mark('approved')}; {self.mark('paid')}")
        self.refuses("this case is complete", "UPDATE requests SET payee = 'Evil'")
        self.refuses("it has ended", self.mark("pending"))

    def test_a_column_that_is_watched_only_later(self):
        self.ask(400)
        self.say("manager Max approve")
        self.rows("ALTER TABLE requests ADD account")
        self.rows("UPDATE requests SET account = 1")
        self.guard("requests", REQUESTS, facts=["account"])
        self.refuses("this case is complete", "UPDATE requests SET account = 2")

    def test_a_watched_column_that_is_renamed_is_not_forgotten(self):
        self.ask(400)
        self.rows("ALTER TABLE requests RENAME payee TO vendor")
        self.fails("no column 'payee'", "UPDATE requests SET vendor = 'Evil'")
        self.guard("requests", REQUESTS, facts=["vendor"])
        self.rows("UPDATE requests SET vendor = 'Acme'")
        self.assertEqual(self.ledger(), ["request Ann done", "changed"])

    def test_three_ways_back_after_a_return(self):
        ways = [self.answer("request Ann done"), self.mark("open"), "UPDATE requests SET payee = 1"]
        self.ask(400)
        for way in ways:
            self.say("manager Max return")
            self.stands("open", "request Ann")
            self.rows(way)
            self.stands("open", "manager Max")

    def test_an_inbox_heeds_a_row_that_spells_the_case_as_text(self):
        self.ask(9000)
        self.rows("INSERT INTO answers VALUES (1, '1', 'manager', 'Max', 'approve', NULL)")
        self.rows("INSERT INTO wsp_case_users VALUES ('w', '1', 'finance', 'Finn', 0)")
        self.stands("open", "finance Fay")

    def test_an_inbox_does_no_work_for_cases_that_have_ended(self):
        self.ask(400)
        work = []
        for first in (100, 1000):
            self.db.executemany(
                "INSERT INTO requests VALUES (?, 'Ann', 1, 'withdrawn', NULL)",
                zip(range(first, 2 * first)),
            )
            ticks = []
            self.db.set_progress_handler(lambda: ticks.append(1), 10)
            self.assertEqual(self.rows("SELECT case_id FROM wsp_tasks('w')"), [(1,)])
            self.db.set_progress_handler(None, 0)
            work.append(len(ticks))
        self.assertLess(work[1], 1.5 * work[0])

    def test_cancelling(self):
        self.ask(400)
        self.run_all(f"{self.mark('withdrawn')}; {self.mark('cancelled')}")
        self.stands("cancelled")
        self.refuses("it has ended", self.mark("pending"))

    def test_a_row_goes_only_while_nothing_else_knows_of_it(self):
        self.ask(400)
        self.rows("UPDATE requests SET amount = 500")
        self.rows("INSERT INTO wsp_waivers VALUES ('w', '1', 'own manager', NULL)")
        self.refuses("while wsp_waivers has a row for it", "DELETE FROM requests")
        self.run_all("DELETE FROM wsp_waivers; DELETE FROM requests")
        self.ask(400, owner="Bob")
        self.assertEqual(self.ledger(), ["request Bob done"])
        self.say("manager Max pending")
        for write in ("DELETE FROM requests", "UPDATE requests SET id = 2"):
            self.refuses("gone past its opening", write)

    def test_a_trigger_of_the_applications_that_marks_the_case(self):
        self.rows(
            """CREATE TRIGGER marks AFTER INSERT ON answers BEGIN
            UPDATE requests SET status = NEW.word WHERE id = NEW.request; END"""
        )
        self.ask(400)
        self.refuses("own manager", self.answer("manager Bob approved"))
        self.say("manager Max approved")
        self.assertEqual(self.ledger(), ["request Ann done", "manager Max done", "ended"])

    def test_a_foreign_key_that_cascades(self):
        self.run_all(
            """CREATE TABLE votes(id INTEGER PRIMARY KEY, request REFERENCES requests ON DELETE
              CASCADE, step, who REFERENCES employees ON UPDATE CASCADE, word);
            PRAGMA foreign_keys = ON"""
        )
        self.guard("votes", ANSWERS)
        self.ask(9000)
        self.rows("INSERT INTO votes VALUES (1, 1, 'manager', 'Max', 'approve')")
        self.refuses("cannot be", "REPLACE INTO requests SELECT * FROM requests")
        self.run_all("UPDATE requests SET amount = 90000; UPDATE employees SET manager = 'Mo'")
        self.refuses("cannot be rewritten", "UPDATE employees SET id = 'Mo' WHERE id = 'Max'")

    def test_a_migration_that_renames_a_column_and_changes_ids(self):
        self.ask(9000)
        self.say("manager Max approve")
        self.run_all(
            """UPDATE requests SET amount = 9500; SELECT wsp_suspend();
            ALTER TABLE requests RENAME owner TO author; UPDATE requests SET id = 7;
            UPDATE answers SET request = 7; UPDATE wsp_ledger SET case_id = 7"""
        )
        self.guard("requests", REQUESTS, opened_by="author", facts=["payee"])
        self.rows("SELECT wsp_resume()")
        self.stands("open", "manager Max", case=7)

    def test_archiving(self):
        self.ask(400)
        self.say("manager Max approve")
        self.unguarded("DELETE FROM requests")
        self.refuses("an earlier case", "INSERT INTO requests(id, owner) VALUES (1, 'Ann')")
        self.unguarded("DELETE FROM answers")
        self.ask(400)
        self.stands("open", "manager Max")

    def test_a_deletion_while_suspended_revives_nothing(self):
        self.ask(9000)
        self.say("manager Max approve", "finance Fay return")
        self.unguarded("DELETE FROM answers WHERE word = 'return'")
        self.stands("open", "request Ann")


class LoadingTest(PurchaseApp):
    def load(self):
        for case, status in enumerate(("pending", "pending", "approved", "pending", "draft"), 1):
            self.ask(400, case, status=status)
        self.say("manager Max approve", case=2)
        self.say("manager Max return", "manager Max approve", case=4)

    def check(self):
        self.stands("open", "manager Max")
        for case in (2, 4):
            self.stands("complete", case=case)
        self.stands("open", case=3)
        self.assertEqual(self.rows("SELECT case_id FROM wsp_ledger_cases WHERE running"), [(1,)])
        self.refuses("marked as decided", "UPDATE requests SET amount = 500 WHERE id = 3")
        self.refuses("complete", "UPDATE requests SET amount = 500 WHERE id = 2")

    def test_rows_that_were_there_before(self):
        self.load()
        self.guard_both()
        self.check()

    def test_with_the_answers_guarded_first(self):
        self.load()
        self.guard("answers", ANSWERS)
        self.guard("requests", REQUESTS)
        self.check()

    def test_with_no_steps(self):
        self.load()
        self.guard_both(step=None)
        self.check()

    def test_after_one_of_our_tables_has_gone(self):
        self.guard_both()
        self.rows("DROP TABLE wsp_assignments")
        self.unguarded("INSERT INTO requests VALUES (1, 'Ann', 400, 'pending', NULL)")
        self.stands("open", "manager Max")

    def test_an_unknown_word_is_refused_at_once(self):
        self.say("manager Max granted")
        self.fails(["answers", "'granted' is unknown"], "SELECT wsp_guard('answers', ?)", ANSWERS)


class MistakeTest(PurchaseApp):
    def test_in_the_keys(self):
        self.run_all(
            """CREATE VIEW keyless AS SELECT request FROM answers;
            CREATE VIEW broken AS SELECT id, gone FROM answers"""
        )
        columns = "one of id, request, step, who, word and note"
        mistakes = [
            ({"state": "status"}, ["no column 'status'", "'state'", columns]),
            ({"status": "word"}, ["unknown key 'status'", "opened_by and decided_by"]),
            ({"done": "note"}, "'state' does not go with 'done'"),
            ({"states": {"ok": "fine"}}, "must map 'ok' to null, or to pending"),
            ({"states": ["ok"]}, "as an object"),
            ({"states": {"ok": "done", "OK": None}}, "twice"),
            ({"undo": "yes"}, "true or false"),
            ({"facts": ["note"]}, "'facts' needs 'opened_by'"),
            ({"decided_by": "who"}, "'decided_by' needs 'opened_by'"),
            ({"user": None}, "'opened_by'"),
            ({"through": "answers"}, "no view 'answers'"),
            ({"through": "keyless"}, ["needs the column 'id'", "it has request"]),
            ({"through": "broken"}, ["broken", "gone"]),
        ]
        before = self.dump()
        for change, words in mistakes:
            self.fails(words, "SELECT wsp_guard('answers', ?)", {**ANSWERS, **change})
        guard = "SELECT wsp_guard('requests', ?)"
        self.fails(["'facts'", "amount, status and payee"], guard, {**REQUESTS, "facts": ["payer"]})
        self.assertEqual(self.dump(), before)
        self.rows("UPDATE wsp_step_terms SET opens = NULL")
        self.fails("no step of workflow 'w' opens a case", guard, REQUESTS)

    def test_words_given_as_done(self):
        self.guard_both(state=None, done="word")
        self.ask(400)
        self.say("manager Max pending")
        self.assertIn("takes 'pending' in column \"word\" for done", self.lint())
        self.assertIn("use the key 'state'", self.lint())

    def test_a_missing_index(self):
        self.guard_both()
        self.assertEqual(self.lint(), "")
        self.rows("DROP INDEX by_request")
        self.assertIn('CREATE INDEX "answers_by_case" ON "answers"("request")', self.lint())

    def test_an_error_inside_a_view_names_it(self):
        self.guard_both()
        self.ask(9000)
        for column in ("gone", "abs(-9223372036854775807 - (length(id) > 0))"):
            self.run_all(
                f"""DROP VIEW wsp_user_roles;
                CREATE VIEW wsp_user_roles AS SELECT id AS user, {column} AS role FROM employees"""
            )
            for sql in ("SELECT * FROM wsp_tasks('w')", self.answer("manager Max approve")):
                self.fails("in the view wsp_user_roles", sql)
