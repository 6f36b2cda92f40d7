"""What a call does to the application around it: locks, hooks, and changes made by others."""
import contextlib
import sqlite3
import threading

from support import SQLITE, FilesTest, needs_sqlite, run_file

ASK = "SELECT wsp_can_assign('w', 1, 'b', 'ann', '{\"without\":[]}')"
ANN_DID_A = "INSERT INTO wsp_assignments VALUES ('w', 1, 'a', 'ann', 'done')"


class LockTest(FilesTest):
    def setUp(self):
        super().setUp()
        self.log = self.file("log")
        self.log.execute("CREATE TABLE lines(line)")
        self.attach("log")
        self.db.executescript("DROP TABLE wsp_cases; SELECT * FROM lines")

    def test_a_locked_file_that_holds_nothing_of_ours_is_not_in_the_way(self):
        run_file(self.db, "sql/guard.sql")
        self.db.execute("SELECT * FROM lines")
        self.log.execute("BEGIN EXCLUSIVE")
        for trusted in ("ON", "OFF"):
            self.db.execute(f"PRAGMA trusted_schema = {trusted}")
            self.assertEqual(self.value(ASK), 1)
            self.assertEqual(len(self.rows("SELECT * FROM wsp_solve('w'), wsp_users")), 4)
            self.rows("INSERT INTO wsp_assignments VALUES ('w', ?, 'a', 'ann', 'done')", trusted)
        self.assertEqual(self.rows("SELECT wsp_init(), wsp_generate('g')"), [(1, "g")])

    def test_no_lock_is_left_on_it_in_a_transaction(self):
        self.db.execute("BEGIN")
        self.value(ASK)
        self.value("SELECT wsp_generate('g', '{\"steps\":3}')")
        self.log.execute("INSERT INTO lines VALUES (1)")
        self.assertEqual(self.value("SELECT count(*) FROM lines"), 1)

    def test_main_is_not_locked_when_the_tables_are_elsewhere(self):
        self.db = self.file("log")
        self.attach("policy")
        self.db.executescript("SELECT wsp_generate('w', '{\"database\":\"policy\"}')")
        self.log.execute("BEGIN EXCLUSIVE")
        self.assertEqual(self.value("SELECT wsp_satisfiable('w', '{\"threads\":1}')"), 1)

    def test_a_temp_view_holds_the_file_that_it_shows(self):
        self.log.execute("INSERT INTO lines VALUES ('ann'), ('bob')")
        self.db.execute("CREATE TEMP VIEW wsp_users AS SELECT line AS user FROM lines")
        self.db.create_function(
            "leave", 1, lambda case: case == 2 and self.log.execute("DELETE FROM lines") and 2 or 1
        )
        self.assertEqual(
            self.rows(
                "SELECT wsp_can_assign('w', leave(column1), 'a', 'ann') FROM (VALUES (1), (2))"
            ),
            [(1,), (0,)],
        )

    def test_tables_that_another_connection_has_made_since(self):
        for database in ("late", "later"):
            self.db = self.file(database)
            self.db.execute("SELECT * FROM sqlite_master")
            self.attach(f"{database}_policy")
            self.fails("no table wsp_steps", ASK)
            db = self.db
            self.policy(database if database == "late" else f"{database}_policy")
            self.assertEqual(db.execute(ASK).fetchall(), [(1,)])

    def test_a_scalar_lets_writers_in_once_it_has_read(self):
        self.value("SELECT wsp_generate('wide', ?)", {"steps": 100, "density": 1})
        other, written = self.file("main"), []
        other.execute("PRAGMA synchronous = OFF")

        def write_while_polling():
            if any("wsp_delegations" in line for line in lines):
                with contextlib.suppress(sqlite3.OperationalError):
                    written.append(other.execute("INSERT INTO wsp_users VALUES ('cy')"))
            return bool(written)

        lines = []
        self.db.set_trace_callback(lines.append)
        self.db.set_progress_handler(write_while_polling, 10)
        self.fails("interrupted", "SELECT wsp_export('wide', 'cnf')")


class BusyTimeoutTest(FilesTest):
    def test_writes_wait_for_their_turn(self):
        self.db.executescript("PRAGMA journal_mode = WAL; PRAGMA busy_timeout = 600000")
        other = self.file("main", check_same_thread=False)
        document = self.value("SELECT wsp_export('w', 'json')")
        for number, begin in enumerate(("", "BEGIN")):
            for call, values in (
                ("wsp_generate(?, '{\"steps\":3}')", [f"g{number}"]),
                ("wsp_import(?, ?)", [f"i{number}", document]),
                ("wsp_init()", []),
            ):
                self.db.execute("DROP TABLE wsp_cases" if not values else "")
                other.execute("BEGIN IMMEDIATE")
                commit = threading.Timer(0.05, other.commit)
                self.db.execute(begin)
                commit.start()
                self.assertTrue(self.value(f"SELECT {call}", *values))
                commit.join()
                self.db.commit()


class AuthorizerTest(FilesTest):
    def answer(self, action, verdict, *names):
        self.db.set_authorizer(
            lambda asked, *about: verdict
            if asked == action and about[: len(names)] == names
            else sqlite3.SQLITE_OK
        )

    def test_one_that_stops_pragmas(self):
        self.db.executescript(
            """DROP TABLE wsp_denials; DROP TABLE wsp_cases;
            CREATE TEMP VIEW wsp_denials(workflow, step, user) AS VALUES ('w', 'b', 'ann')"""
        )
        for verdict in (sqlite3.SQLITE_DENY, sqlite3.SQLITE_IGNORE):
            self.answer(sqlite3.SQLITE_PRAGMA, verdict)
            if SQLITE < (3, 39):
                self.fails("must allow PRAGMA database_list", ASK)
                self.answer(sqlite3.SQLITE_PRAGMA, verdict, "table_info")
            self.assertEqual(self.value(ASK), 0)
            self.assertEqual(self.value("SELECT wsp_generate(?)", verdict), verdict)
            self.fails("exists already", "SELECT wsp_generate(?)", verdict)
            self.assertFalse(self.db.in_transaction)

    def test_one_that_hides_a_column_never_gives_a_yes(self):
        self.db.execute(ANN_DID_A)
        for table, column in (
            ("wsp_assignments", "workflow"),
            ("wsp_assignments", "case_id"),
            ("wsp_constraints", "grouping"),
        ):
            self.answer(sqlite3.SQLITE_READ, sqlite3.SQLITE_IGNORE, table, column)
            self.fails(f"hides column '{column}' of {table}", ASK)
            self.answer(sqlite3.SQLITE_READ, sqlite3.SQLITE_DENY, table, column)
            self.fails("prohibited", ASK)

    def test_one_that_denies_recursion(self):
        self.answer(sqlite3.SQLITE_RECURSIVE, sqlite3.SQLITE_DENY)
        self.value("SELECT wsp_generate('loose', ?)", {"steps": 30, "density": 1})
        self.assertTrue(self.rows("SELECT * FROM wsp_candidates('loose')"))

    def test_the_pragmas_on_column_names(self):
        self.db.execute(ANN_DID_A)
        for full in ("OFF", "ON"):
            self.db.executescript(
                f"PRAGMA short_column_names = 0; PRAGMA full_column_names = {full}"
            )
            self.assertEqual(self.value(ASK), 0)


class OtherHooksTest(FilesTest):
    def test_a_long_call_is_a_few_lines_in_a_trace(self):
        self.value("SELECT wsp_generate('loose', ?)", {"steps": 30, "density": 1})
        lines, polls = [], []
        self.db.set_trace_callback(lines.append)
        self.db.set_progress_handler(lambda: polls.append(1) or len(polls) > 3000, 1000)
        self.fails("interrupted", "SELECT count(*) FROM wsp_plans('loose')")
        self.assertLess(len(lines), 50)

    def test_another_image_with_the_same_schema_cookie(self):
        images = []
        for first in ("wsp_cases(workflow, case_id)", "wsp_denials(workflow, step, user)"):
            self.db = self.open(init=False)
            self.db.executescript(f"CREATE TABLE {first}; SELECT wsp_init()")
            self.define({"a": "ann", "b": "ann"})
            self.db.execute("INSERT INTO wsp_denials SELECT 'w', 'b', 'ann' WHERE ?", [len(images)])
            images.append(self.db.serialize())
        for name in ("main", "other"):
            self.db = self.open(init=False)
            self.db.execute("ATTACH ':memory:' AS other")
            for denied in (0, 1, 0):
                self.db.deserialize(images[denied], name=name)
                self.assertEqual(self.value(ASK), 1 - denied)

    @needs_sqlite(3, 45)
    def test_jsonb(self):
        self.assertEqual(
            self.rows("SELECT * FROM wsp_solve('w', jsonb(?))", {"fix": {"a": "bob"}}),
            [("a", "bob"), ("b", "ann")],
        )
        self.assertEqual(self.value("SELECT wsp_pattern('w', jsonb('{}'))"), "[0,0]")
        self.value("SELECT wsp_import('v', jsonb(wsp_export('w', 'json')))")
        self.db.execute("UPDATE wsp_constraints SET kind = 'patterns', argument = jsonb('[[1,1]]')")
        self.assertEqual(self.value("SELECT count(DISTINCT user) FROM wsp_solve('v')"), 1)
        self.value("SELECT wsp_import('u', wsp_export('v', 'json'))")
        self.assertEqual(self.value("SELECT count(DISTINCT user) FROM wsp_solve('u')"), 1)

    def test_options_with_any_text(self):
        names = ['a,"b":[}', "c\\", "é"]
        self.define({name: [name] for name in names}, workflow="odd")
        fixed = dict(zip(names, names))
        self.assertEqual(self.report("odd", fix=fixed, without=[])["plan"], fixed)
        self.assertIsNone(self.report("odd", without=names[:1])["plan"])


class SchemaChangeTest(FilesTest):
    def test_a_write_to_temp_when_another_connection_has_changed_main(self):
        """Sanitizers see the use of freed memory; the rows show that the retry is clean."""
        strict = "STRICT" if SQLITE >= (3, 37) else ""
        self.db.execute(f"CREATE TEMP TABLE answers(n INTEGER, answer INTEGER) {strict}")
        write = """INSERT INTO answers SELECT column1, iif(column1 = 1, NULL, wsp_satisfiable('w'))
                   FROM (VALUES (1), (2), (3))"""
        for number, begin in enumerate(("", "BEGIN", "BEGIN IMMEDIATE")):
            self.file("main").execute(f"CREATE TABLE other{number}(x)")
            self.db.execute(begin)
            if begin and SQLITE < (3, 39, 3):
                self.fails("roll back and try again", write)
                self.db.rollback()
            self.rows(write)
            self.assertEqual(self.rows("SELECT * FROM answers"), [(1, None), (2, 1), (3, 1)])
            self.db.execute("DELETE FROM answers")
            self.db.commit()
