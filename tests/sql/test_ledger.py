"""What the guard remembers, and what stands because of it."""
import json

from support import DatabaseTest, FilesTest, insert, run_file

COLUMNS = {"workflow": "w", "case": "item", "step": "step", "user": "who", "done": "done"}
EVERYONE = "ann bob cy"


class GuardedTasks(DatabaseTest):
    columns = COLUMNS

    def setUp(self):
        super().setUp()
        self.define(dict.fromkeys("abc", EVERYONE))
        self.rows("CREATE TABLE tasks(id INTEGER PRIMARY KEY, item, step, who, done DEFAULT 1)")
        self.rows("SELECT wsp_guard('tasks', ?)", self.columns)

    def do(self, *acts, case=1):
        for act in acts:
            self.rows("INSERT INTO tasks(item, step, who) VALUES (?, ?, ?)", case, *act.split())

    def refuses(self, words, act, case=1):
        sql = "INSERT INTO tasks(item, step, who) VALUES (?, ?, ?)"
        self.fails(words, sql, case, *act.split())

    def unguarded(self, script):
        self.db.executescript(f"SELECT wsp_suspend(); {script}; SELECT wsp_resume()")

    def load(self, *acts, case):
        rows = ", ".join(repr((case, *act.split())) for act in acts)
        self.unguarded(f"INSERT INTO tasks(item, step, who) VALUES {rows}")

    def flow(self, *arcs, **nodes):
        self.db.executescript("DELETE FROM wsp_flows; DELETE FROM wsp_nodes")
        insert(self.db, "wsp_flows", [("w", *arc.split()) for arc in arcs])
        insert(self.db, "wsp_nodes", [("w", *node) for node in nodes.items()])

    def statuses(self):
        return [status for (status,) in self.rows("SELECT status FROM wsp_audit('w')")]

    def ledger(self, case=1):
        query = (
            "SELECT step, user, state, judged FROM wsp_ledger WHERE case_id = ? ORDER BY sequence"
        )
        return self.rows(query, case)

    def lint(self, severity):
        query = "SELECT ifnull(group_concat(message), '') FROM wsp_lint('w') WHERE severity = ?"
        return self.value(query, severity)


class SettledTest(GuardedTasks):
    """Case 1 goes through the guard. Case 2 has the same acts, loaded with none."""

    def both(self, *acts):
        self.do(*acts)
        self.load(*acts, case=2)

    def test_a_new_manager(self):
        insert(self.db, "wsp_relations", [("boss", "ann", "bob")])
        self.constrain("own boss", "related", "a b", {"argument": "boss"})
        self.both("a ann", "b bob")
        self.do("a ann", case=3)
        self.rows("UPDATE wsp_relations SET other = 'cy'")
        self.assertEqual(self.statuses(), ["open", "violated", "open"])
        self.do("c ann")
        self.refuses("own boss", "b bob", case=3)
        self.do("b cy", case=3)
        self.assertEqual(self.statuses(), ["complete", "violated", "open"])

    def test_a_change_of_group(self):
        insert(self.db, "wsp_groups", [("team", *row) for row in enumerate(EVERYONE.split())])
        self.constrain("teams", "separation", "a b c", {"grouping": "team"})
        self.both("a ann", "b bob")
        for change in ("UPDATE wsp_groups SET name = 0", "DELETE FROM wsp_groups"):
            self.rows(f"{change} WHERE user = 'bob'")
            self.assertEqual(self.statuses(), ["open", "violated"])
        self.refuses("teams", "c ann")
        self.do("c cy")

    def test_a_new_separation_holds_against_acts_to_come(self):
        self.both("a ann", "b ann")
        self.constrain("apart", "separation", "a b c")
        self.assertEqual(self.statuses(), ["open", "violated"])
        self.refuses('ann did "', "c ann")
        self.do("c bob")
        self.assertEqual(self.statuses(), ["complete", "violated"])

    def test_a_count_is_settled_only_with_all_its_acts(self):
        self.both("a ann", "b bob")
        self.constrain("one hand", "at_most", "a b", {"bound": 1})
        self.assertEqual(self.statuses(), ["open", "violated"])
        insert(self.db, "wsp_constraint_steps", [("w", "one hand", "c", None)])
        self.assertEqual(self.statuses(), ["violated", "violated"])

    def test_a_step_that_is_put_before_a_settled_act_is_passed_over(self):
        self.flow("a b", "b c")
        self.both("a ann", "b bob")
        self.define({"check": "cy"})
        self.flow("a check", "check b", "b c")
        self.assertEqual(self.statuses(), ["open", "violated"])
        ready = "SELECT DISTINCT step FROM wsp_tasks('w') WHERE case_id = ?"
        self.assertEqual(self.rows(ready, 1), [("c",)])
        self.do("a ann", case=3)
        self.assertEqual(self.rows(ready, 3), [("check",)])
        self.do("c cy")
        self.assertEqual(self.statuses(), ["complete", "violated", "open"])

    def test_an_ended_case_keeps_its_status(self):
        self.flow("a b", "b c")
        self.both("a ann", "b ann", "c ann")
        self.assertEqual(self.ledger()[-1], (None, None, "ended", 1))
        self.define({"d": EVERYONE}, ("many", "at_least", "a b c d", {"bound": 2}))
        self.flow("a b", "b c", "c d")
        self.assertEqual(self.statuses(), ["complete", "open"])
        self.refuses("has ended", "d bob")
        self.assertEqual(self.rows("SELECT DISTINCT case_id FROM wsp_tasks('w')"), [(2,)])

    def test_a_corrected_act_is_judged_and_leaves_its_case_ended(self):
        self.flow("a b", "b c")
        self.constrain("apart", "separation", "b c")
        self.do("a ann", "b ann", "c bob")
        self.define({"d": EVERYONE})
        self.flow("a b", "b c", "c d")
        for user, status in (("cy", "complete"), ("ann", "violated")):
            self.unguarded(f"UPDATE tasks SET who = '{user}' WHERE step = 'c'")
            self.assertEqual(self.statuses(), [status])
            self.refuses('bob cannot take "d"', "d bob")

    def test_an_act_that_is_loaded_into_an_ended_case_must_fit_the_flow(self):
        self.flow("a choice", "choice b", "choice c", choice="exclusive")
        self.do("a ann", "b bob")
        self.load("c cy", case=1)
        self.assertEqual(self.statuses(), ["violated"])

    def test_a_step_is_retired_by_a_flow_to_itself(self):
        self.flow("a b", "b c")
        self.do("a ann", "b ann", "c ann")
        self.do("a ann", "b ann", case=2)
        self.flow("a c", "b b")
        self.rows("DELETE FROM wsp_authorizations WHERE step = 'b'")
        self.do("c ann", case=2)
        self.do("a ann", "c ann", case=3)
        self.assertEqual(self.statuses(), ["complete"] * 3)

    def test_an_act_on_a_step_that_is_gone_is_a_fault(self):
        self.do("a ann")
        for table in ("wsp_steps", "wsp_authorizations"):
            self.rows(f"DELETE FROM {table} WHERE step = 'a'")
        self.refuses("'a'", "b bob")

    def test_a_claim_is_never_settled(self):
        self.rows("INSERT INTO tasks VALUES (1, 1, 'a', 'ann', 1), (2, 1, 'b', 'ann', 0)")
        self.constrain("apart", "separation", "a b")
        self.fails("apart", "UPDATE tasks SET done = 1")

    def test_a_document_carries_the_acts_and_settles_none(self):
        self.do("a ann", "b ann")
        self.constrain("apart", "separation", "a b")
        document = self.value("SELECT wsp_export('w', 'json')")
        self.assertNotIn("assignments", json.loads(document))
        self.assertEqual([row["step"] for row in json.loads(document)["history"]], ["a", "b"])
        self.assertEqual(self.statuses(), ["open"])
        self.db = self.open()
        self.db.executescript("SELECT wsp_guard()")
        self.db.executescript("SELECT wsp_suspend()")
        self.rows("SELECT wsp_import('w', ?)", document)
        self.db.executescript("SELECT wsp_resume()")
        self.assertEqual(self.statuses(), ["violated"])
        self.assertEqual(self.value("SELECT wsp_export('w', 'json')"), document)


class OrderedSettledTest(SettledTest):
    columns = {**COLUMNS, "sequence": "id"}

    def test_the_option_before_goes_back_into_an_ended_case(self):
        self.flow("a b", "b c")
        self.constrain("apart", "separation", "a b")
        self.do("a ann", "b bob", "c ann")
        may = """SELECT user FROM wsp_users
                 WHERE wsp_can_assign('w', 1, 'b', user, json_object('before', 2))"""
        self.assertCountEqual(self.rows(may), [("bob",), ("cy",)])

    def test_rounds_stand_when_their_loop_is_taken_out(self):
        self.flow("a again", "again b", "b choice", "choice again", "choice c", **LOOP)
        self.do("a ann", "b bob", "b cy")
        self.flow("a b", "b c")
        self.constrain("apart", "separation", "b c")
        self.refuses("apart", "c bob")
        self.do("c ann")
        self.assertEqual(self.statuses(), ["complete"])


LOOP = {"again": "exclusive", "choice": "exclusive"}


class RecordTest(GuardedTasks):
    def test_entries_come_in_order_of_arrival(self):
        self.rows("INSERT INTO tasks VALUES (1, 7, 'a', 'ann', 0)")
        for change in ("who = NULL", "who = 'bob'", "done = 1", "id = 2"):
            self.rows(f"UPDATE tasks SET {change}")
        states = [("ann", "claimed"), ("ann", "released"), ("bob", "claimed"), ("bob", "done")]
        self.assertEqual(self.ledger(7), [("a", *state, 1) for state in states])
        self.assertEqual(
            self.rows(
                """SELECT DISTINCT workflow, case_id, on_behalf_of, facts, source,
                   julianday(at) NOT NULL FROM wsp_ledger"""
            ),
            [("w", 7, None, "{}", "tasks", 1)],
        )

    def test_users_do_not_write_it(self):
        self.do("a ann")
        for sql in (
            "DELETE FROM wsp_ledger",
            "UPDATE wsp_ledger SET user = 'bob'",
            "INSERT INTO wsp_ledger(workflow, case_id, state) VALUES ('w', 1, 'ended')",
        ):
            self.fails("Only the guard", sql)
        self.assertEqual(self.ledger(), [("a", "ann", "done", 1)])

    def test_resuming_takes_in_new_rows_and_archives_those_that_are_gone(self):
        self.flow("a b", "b c")
        self.do("a ann", "b bob", "c cy")
        self.do("a ann", "b bob", case=2)
        self.unguarded(
            """DELETE FROM tasks WHERE item = 1 OR step = 'b';
            INSERT INTO tasks(item, step, who) VALUES (2, 'b', 'cy')"""
        )
        self.assertEqual(self.ledger(1), [])
        self.assertEqual(self.ledger(2), [("a", "ann", "done", 1), ("b", "cy", "done", 0)])
        self.fails(
            'cannot be deleted. To archive a case, call wsp_suspend() first. This is step "b" of '
            'case "2".',
            "DELETE FROM tasks WHERE step = 'b'",
        )

    def test_deleting_an_act_does_not_revive_an_ended_case(self):
        self.flow("a b", "b c")
        self.do("a ann", "b bob", "c cy")
        self.unguarded("DELETE FROM tasks WHERE step = 'c'")
        self.assertEqual(self.statuses(), ["complete"])
        self.refuses("has ended", "c ann")

    def test_a_resume_with_nothing_to_adopt_writes_no_entry(self):
        self.do("a ann", "b ann")
        self.load("a bob", case=2)
        self.constrain("apart", "separation", "a b")
        before = self.rows("SELECT * FROM wsp_ledger")
        self.unguarded("UPDATE tasks SET id = id + 10")
        self.rows("SELECT wsp_guard('tasks', ?)", self.columns)
        self.assertEqual(self.rows("SELECT * FROM wsp_ledger"), before)

    def test_acts_stay_settled_in_a_table_of_another_name(self):
        self.do("a ann", "b ann")
        self.constrain("apart", "separation", "a b")
        self.unguarded(
            "ALTER TABLE tasks RENAME TO jobs; UPDATE wsp_guards SET table_name = 'jobs'"
        )
        self.assertEqual(self.rows("SELECT source, judged FROM wsp_ledger"), [("jobs", 1)] * 2)
        self.assertEqual(self.statuses(), ["open"])

    def test_an_act_whose_row_slips_away_still_counts(self):
        self.constrain("apart", "separation", "a b")
        self.do("a ann")
        self.rows("CREATE UNIQUE INDEX later ON tasks(done)")
        self.assertIn("has changed since it was guarded", self.lint("error"))
        self.rows("REPLACE INTO tasks(item, step, who) VALUES (2, 'a', 'bob')")
        self.assertEqual(self.rows("SELECT item FROM tasks"), [(2,)])
        self.assertEqual(self.value("SELECT wsp_can_assign('w', 1, 'b', 'ann')"), 0)

    def test_importing_its_own_export_changes_nothing(self):
        self.do("b ann", "a bob")
        self.load("c ann", "a ann", case=2)
        before = list(self.db.iterdump())
        document = self.value("SELECT wsp_export('w', 'json')")
        self.rows("SELECT wsp_import('w', ?, ?)", document, {"replace": True})
        self.assertCountEqual(self.db.iterdump(), before)

    def test_an_export_puts_loaded_acts_in_the_order_of_the_flow(self):
        self.flow("c b", "b a")
        self.load("a ann", "b ann", "c ann", case=1)
        document = self.value("SELECT wsp_export('w', 'json')")
        self.db = self.open()
        self.rows("SELECT wsp_import('w', ?)", document)
        self.assertEqual(self.statuses(), ["complete"])

    def test_lint_warns_of_a_status_that_is_taken_for_done(self):
        self.rows(
            "INSERT INTO tasks VALUES (1, 1, 'a', 'ann', '2027-01-05'), (2, 1, 'b', 'ann', 't')"
        )
        self.assertNotIn("for done", self.lint("warning"))
        self.rows("INSERT INTO tasks VALUES (3, 1, 'c', 'ann', 'pending')")
        self.assertIn("takes 'pending' in column", self.lint("warning"))

    def test_lint_says_what_to_do_after_a_renaming(self):
        self.rows("ALTER TABLE tasks RENAME who TO owner")
        self.assertIn("has no column 'who'", self.lint("error"))
        self.rows("ALTER TABLE tasks RENAME TO jobs")
        self.assertIn("set that row's table_name", self.lint("error"))

    def test_lint_finds_a_trigger_that_could_cut_the_guard_short(self):
        trigger = "CREATE TRIGGER {0} {0} INSERT ON tasks BEGIN SELECT RAISE(IGNORE) WHERE 0; END"
        self.rows(trigger.format("before"))
        self.assertEqual(self.lint("error"), "")
        self.rows(trigger.format("after"))
        self.assertIn("trigger 'after' can keep a row", self.lint("error"))


class OwnTablesTest(FilesTest):
    ACT = "INSERT INTO wsp_assignments VALUES ('w', 1, ?, ?, ?)"
    EVENT = "INSERT INTO wsp_history VALUES ('w', 2, NULL, ?, ?, ?, NULL)"

    def check_rounds(self):
        self.rows(self.ACT, "a", "ann", "claimed")
        self.rows(self.ACT, "a", "ann", "done")
        self.fails("cannot be deleted", "DELETE FROM wsp_assignments")
        self.rows("UPDATE wsp_assignments SET state = 'reopened'")
        self.fails("cannot be deleted", "DELETE FROM wsp_assignments")
        self.fails("apart", self.ACT, "b", "ann", "done")
        self.rows(self.ACT, "b", None, "skipped")
        self.rows(self.EVENT, "a", "ann", "done")
        self.rows(self.EVENT, "a", None, "reopened")
        self.fails("apart", self.EVENT, "b", "ann", "done")
        self.fails("cannot be", "DELETE FROM wsp_history WHERE state = 'done'")
        self.assertEqual(
            self.rows("SELECT case_id, state, judged FROM wsp_ledger ORDER BY sequence"),
            [(1, state, 1) for state in ("claimed", "done", "reopened", "skipped")]
            + [(2, "done", 1), (2, "reopened", 1)],
        )

    def test_rounds_and_skips(self):
        self.rows("SELECT wsp_guard()")
        self.check_rounds()

    def test_the_files_in_sql_work_beside_the_guard(self):
        self.rows("SELECT wsp_guard()")
        for name in ("sql/guard.sql", "sql/guard_history.sql"):
            run_file(self.db, name)
        self.check_rounds()

    def test_triggers_of_ones_own_stay(self):
        self.rows(
            """CREATE TRIGGER wsp_guard_mine BEFORE INSERT ON wsp_history WHEN NEW.user = 'bob'
            BEGIN SELECT RAISE(ABORT, 'not bob'); END"""
        )
        self.db.executescript("SELECT wsp_guard(); SELECT wsp_suspend(); SELECT wsp_resume()")
        self.fails("not bob", self.EVENT, "a", "bob", "done")

    def test_each_installation_has_its_own_ledger(self):
        self.policy("other").executescript("SELECT wsp_guard()")
        self.rows(self.ACT, "a", "ann", "done")
        self.db = self.file("main")
        self.attach("other")
        may = "SELECT wsp_can_assign('w', 1, 'b', 'ann', ?)"
        self.assertEqual([self.value(may, o) for o in ({}, {"database": "other"})], [1, 0])
        self.fails("apart", self.ACT.replace("INTO ", "INTO other."), "b", "ann", "done")
