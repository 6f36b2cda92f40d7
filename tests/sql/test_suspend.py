"""What wsp_suspend puts aside, what wsp_resume refuses to bring back, and the locks of both."""
import json
import sqlite3
import threading

from support import DatabaseTest, FilesTest

COLUMNS = json.dumps({"workflow": "w", "case": "item", "step": "stage", "user": "person"})
GUARD = f"SELECT wsp_guard('jobs', '{COLUMNS}')"
JOBS = "CREATE TABLE jobs(item, stage, person)"
ANN_DOES_A = "INSERT INTO jobs VALUES (1, 'a', 'ann')"


class SuspendTest(DatabaseTest):
    def setUp(self):
        super().setUp()
        self.define({"a": "ann bob", "b": "ann bob"}, ("apart", "separation", "a b"))
        self.run_sql(
            f"""{JOBS}; {GUARD}; DROP TABLE wsp_denials; CREATE TABLE log(line);
            CREATE TABLE blocked(task, name); INSERT INTO blocked VALUES ('a', 'ann')"""
        )

    def run_sql(self, script):
        self.db.executescript(script)

    def objects(self):
        where = "WHERE type IN ('view', 'trigger')"
        sql = f"SELECT name, sql FROM sqlite_master {where}"
        return dict(self.rows(f"{sql} UNION ALL {sql.replace('sqlite_', 'temp.sqlite_')}"))

    def assert_stays_suspended(self, *words):
        before = self.dump(), self.objects()
        self.fails(["no longer fits", *words], "SELECT wsp_resume()")
        self.assertEqual((self.dump(), self.objects()), before)


class QuotesTest(SuspendTest):
    def test_a_name_never_becomes_a_string(self):
        note = 'BEGIN INSERT INTO log SELECT "name" FROM blocked; END'
        for definition in [
            'VIEW wsp_x AS SELECT "name" AS user FROM blocked',
            'VIEW wsp_x AS SELECT 1 FROM blocked WHERE "NAME" = "ann"',
            'VIEW wsp_x AS SELECT "name" UNION SELECT"name"\'alias\' FROM"blocked"',
            'VIEW "wsp_x"("n") AS WITH b AS (SELECT "name" FROM blocked) SELECT * FROM b',
            'VIEW low AS SELECT "name" n FROM blocked; CREATE VIEW wsp_x AS SELECT * FROM low',
            'TEMP VIEW wsp_x AS SELECT "name" FROM blocked',
            f"TRIGGER wsp_x AFTER INSERT ON jobs {note}",
            f"TRIGGER wsp_x BEFORE DELETE ON jobs {note}",
            f'TRIGGER wsp_x UPDATE OF "item", stage ON jobs {note}',
            f"TEMP TRIGGER wsp_x AFTER UPDATE ON main.jobs {note}",
            f"TEMP TRIGGER wsp_x AFTER UPDATE ON jobs {note}",
            f"VIEW wsp_x AS SELECT 1 AS n; CREATE TRIGGER t INSTEAD OF UPDATE ON wsp_x {note}",
            f"VIEW wsp_x AS SELECT 1; CREATE TEMP TRIGGER t INSTEAD OF INSERT ON wsp_x {note}",
            "TRIGGER wsp_x AFTER UPDATE OF task, name ON blocked BEGIN SELECT 1; END",
        ]:
            with self.subTest(definition):
                self.setUp()
                self.run_sql(f"CREATE {definition}")
                before = self.objects()
                self.run_sql("SELECT wsp_suspend(); ALTER TABLE blocked RENAME name TO login")
                self.assert_stays_suspended("no such column")
                self.run_sql("ALTER TABLE blocked RENAME login TO name; SELECT wsp_resume()")
                self.assertEqual(self.objects(), before)

    def test_quotes_inside_a_name(self):
        name = '"a`b""c\'d"'
        self.run_sql(
            f"""ALTER TABLE blocked RENAME name TO {name};
            CREATE VIEW wsp_x AS SELECT {name}, "it's ""so"" `" /* "no */ FROM blocked -- "word
            ; SELECT wsp_suspend(); SELECT wsp_resume()"""
        )
        self.assertEqual(self.rows("SELECT * FROM wsp_x"), [("ann", 'it\'s "so" `')])
        self.run_sql(f"SELECT wsp_suspend(); ALTER TABLE blocked RENAME {name} TO login")
        self.assert_stays_suspended("'wsp_x'", name)

    def test_a_string_stays_a_string(self):
        self.run_sql(
            """CREATE VIEW wsp_denials AS SELECT "w" AS workflow, "task" AS step, name AS user
            FROM blocked; CREATE TRIGGER lift INSTEAD OF DELETE ON wsp_denials
            BEGIN INSERT INTO log VALUES ("lifted"); END"""
        )
        before = self.objects()
        self.run_sql("SELECT wsp_suspend(); SELECT wsp_suspend(); SELECT wsp_resume()")
        self.assertEqual(self.objects(), before)
        self.run_sql("SELECT wsp_suspend(); ALTER TABLE blocked ADD w; SELECT wsp_resume()")
        self.fails("cannot take", ANN_DOES_A)
        self.rows("DELETE FROM wsp_denials")
        self.assertEqual(self.rows("SELECT * FROM log"), [("lifted",)])

    def test_a_view_that_is_made_anew_is_taken_as_it_is(self):
        self.run_sql(
            """CREATE VIEW wsp_x AS SELECT "name" FROM blocked; SELECT wsp_suspend();
            ALTER TABLE blocked RENAME name TO login;
            CREATE VIEW wsp_x AS SELECT "login", "text" FROM blocked; SELECT wsp_resume()"""
        )
        self.assertEqual(self.rows("SELECT * FROM wsp_x"), [("ann", "text")])

    def test_a_trigger_on_a_view_may_call_what_this_connection_lacks(self):
        self.run_sql(
            """CREATE VIEW wsp_x AS SELECT 1;
            CREATE TRIGGER t INSTEAD OF INSERT ON wsp_x BEGIN SELECT send_mail(); END;
            SELECT wsp_suspend(); SELECT wsp_resume()"""
        )
        self.assertIn("t", self.objects())


class HelperViewsTest(SuspendTest):
    def test_views_beneath_ours_go_aside_with_all_that_stands_on_them(self):
        self.run_sql(
            """CREATE VIEW low AS SELECT * FROM blocked; CREATE VIEW one AS SELECT 1;
            CREATE VIEW names AS SELECT name FROM blocked;
            CREATE VIEW "mid dle" AS SELECT task, name FROM (one, (main.LOW)) WHERE name IN names;
            CREATE TRIGGER block INSTEAD OF INSERT ON low
            BEGIN INSERT INTO blocked VALUES (NEW.task, NEW.name); END;
            CREATE TEMP TRIGGER lift INSTEAD OF DELETE ON low BEGIN DELETE FROM blocked; END;
            CREATE VIEW report AS SELECT count(*) FROM low;
            CREATE TRIGGER tally AFTER INSERT ON log BEGIN INSERT INTO low VALUES ('b', 'bob'); END;
            CREATE VIEW wsp_denials AS SELECT 'w' AS workflow, task AS step, name AS user
            FROM (SELECT 1 WHERE 1) JOIN one ON (1), [mid dle] ORDER BY 1, task, lower(name);
            CREATE VIEW task AS SELECT 1; CREATE VIEW name AS SELECT * FROM log"""
        )
        before = self.objects()
        self.rows("SELECT wsp_suspend()")
        self.assertCountEqual(self.objects(), ["task", "name"])
        self.run_sql(
            """CREATE TABLE wider(task, name, why); INSERT INTO wider SELECT *, '' FROM blocked;
            DROP TABLE blocked; ALTER TABLE wider RENAME TO blocked; ALTER TABLE log ADD more"""
        )
        self.assert_stays_suspended("3 columns but 2 values")
        self.run_sql(
            """CREATE TABLE narrow AS SELECT task, name FROM blocked; DROP TABLE blocked;
            ALTER TABLE narrow RENAME TO blocked; SELECT wsp_resume()"""
        )
        self.assertEqual(self.objects(), before)
        self.fails("cannot take", ANN_DOES_A)
        self.run_sql(f"DELETE FROM low; {ANN_DOES_A}")

    def test_a_temp_view_reads_through_any_file_and_the_others_through_their_own(self):
        self.run_sql(
            """ATTACH '' AS other; CREATE TABLE other.wsp_cases(workflow, case_id);
            CREATE VIEW near AS SELECT 1; CREATE VIEW other.near AS SELECT 1;
            CREATE VIEW far AS SELECT 1; CREATE VIEW other.far AS SELECT 1;
            CREATE VIEW wsp_x AS SELECT * FROM near;
            CREATE TEMP VIEW wsp_y AS SELECT * FROM other.far;
            SELECT wsp_suspend()"""
        )
        self.assertCountEqual(self.objects(), ["far"])
        views = "SELECT name FROM other.sqlite_master WHERE type = 'view'"
        self.assertEqual(self.rows(views), [("near",)])
        self.rows("SELECT wsp_resume()")
        self.assertEqual(self.rows("SELECT * FROM wsp_x, wsp_y"), [(1, 1)])


class LocksTest(FilesTest):
    def assert_waits(self, name, sql, begin=""):
        """A call that does not wait fails at once, so a slow machine can only hide the fault."""
        other = self.file(name, check_same_thread=False)
        self.db.executescript(f"PRAGMA busy_timeout = 600000; {begin}")
        other.executescript("PRAGMA synchronous = OFF; BEGIN IMMEDIATE; PRAGMA user_version = 1")
        other.execute("PRAGMA busy_timeout = 600000")
        commit = threading.Timer(0.05, other.commit)
        commit.start()
        try:
            self.assertTrue(self.value(sql))
        finally:
            self.db.commit()
            commit.join()

    def assert_all_wait(self, name, guard=GUARD):
        self.rows("PRAGMA journal_mode = WAL")
        for begin in "", "BEGIN":
            for sql in guard, "SELECT wsp_suspend()", "SELECT wsp_resume()":
                self.assert_waits(name, sql, begin)

    def test_in_main(self):
        self.rows(JOBS)
        self.assert_all_wait("main")

    def test_with_a_rollback_journal(self):
        self.rows(JOBS)
        for sql in GUARD, "SELECT wsp_suspend()", "SELECT wsp_resume()":
            self.assert_waits("main", sql)

    def test_our_own_tables(self):
        self.assert_all_wait("main", "SELECT wsp_guard()")

    def test_in_an_attached_file_and_not_in_the_others(self):
        self.rows(JOBS)
        self.db, strangers = self.file("front"), [self.file("front"), self.file("log")]
        for stranger in strangers:
            stranger.executescript("PRAGMA journal_mode = WAL; CREATE TABLE lines(line)")
        self.db.execute("ATTACH ? AS app", [str(self.folder / "main")])
        self.attach("log")
        self.rows("PRAGMA app.journal_mode = WAL")
        for stranger in strangers:
            stranger.execute("BEGIN IMMEDIATE")
        for sql in GUARD, "SELECT wsp_suspend()", "SELECT wsp_resume()":
            self.db.executescript("PRAGMA busy_timeout = 0; BEGIN")
            self.assertTrue(self.value(sql))
            self.db.commit()
        for stranger in strangers:
            stranger.rollback()
        self.assert_all_wait("main")

    def test_a_file_with_no_table_of_ours(self):
        self.db = self.file("front")
        self.db.executescript(
            f"""PRAGMA journal_mode = WAL; {JOBS}; CREATE TRIGGER own BEFORE INSERT ON jobs
            BEGIN SELECT wsp_require('w', NEW.item, NEW.stage, NEW.person); END"""
        )
        self.db.execute("ATTACH ? AS policy", [str(self.folder / "main")])
        self.assert_waits("front", "SELECT wsp_suspend()")

    def test_a_table_that_another_connection_has_just_made(self):
        self.rows("PRAGMA journal_mode = WAL")
        self.file("main").execute(JOBS)
        self.assert_waits("main", GUARD)

    def test_when_the_time_is_up_nothing_has_changed(self):
        self.db.executescript(f"{JOBS}; {GUARD}")
        before = self.dump()
        self.file("main").execute("BEGIN IMMEDIATE")
        for sql in GUARD, "SELECT wsp_suspend()":
            self.assertEqual(self.fails("locked", sql).sqlite_errorcode, sqlite3.SQLITE_BUSY)
        self.assertEqual((self.dump(), self.db.in_transaction), (before, False))

    def test_nothing_to_move_needs_no_right_to_write(self):
        self.rows("PRAGMA query_only = ON")
        self.assertEqual(self.value("SELECT wsp_suspend() + wsp_resume()"), 0)
