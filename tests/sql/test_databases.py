"""Whose tables a call reads, when a connection has several databases."""
from support import FilesTest, run_file

ANN_DID_A = "INSERT INTO {}wsp_assignments VALUES ('w', {}, 'a', 'ann', 'done')"
ANN_TAKES_B = "INSERT INTO {}wsp_assignments VALUES ('w', {}, 'b', 'ann', 'done')"
MAY_ANN = "SELECT wsp_can_assign('w', ?, 'b', 'ann', ?)"


class TwoFilesTest(FilesTest):
    """Both are guarded. Ann did step a of case 1 in main, and of case 2 in south."""

    def setUp(self):
        super().setUp()
        main = self.db
        for db, case in ((main, 1), (self.policy("south"), 2)):
            run_file(db, "sql/guard.sql")
            db.execute(ANN_DID_A.format("", case))
        self.south, self.db = self.db, main
        self.attach("south")

    def each_guard_judges_its_own(self, begin="BEGIN"):
        self.db.execute(begin)
        for database, barred, free in (("main.", 1, 2), ("", 1, 3), ('"South" . ', 2, 1)):
            self.fails('"apart"', ANN_TAKES_B.format(database, barred))
            self.rows(ANN_TAKES_B.format(database, free))
        self.db.execute("ROLLBACK")

    def test_each_guard_judges_its_own_file(self):
        for trusted in ("ON", "OFF"):
            self.db.execute(f"PRAGMA trusted_schema = {trusted}")
            self.each_guard_judges_its_own()
            self.each_guard_judges_its_own("BEGIN IMMEDIATE")

    def test_however_the_write_is_spelt(self):
        self.rows("INSERT INTO south.wsp_assignments VALUES ('w', 2, 'b', 'bob', 'claimed')")
        self.south.executescript(
            """CREATE VIEW claims AS SELECT 1 AS who;
            CREATE TRIGGER claim INSTEAD OF INSERT ON claims
            BEGIN UPDATE wsp_assignments SET user = NEW.who WHERE step = 'b'; END;
            CREATE TABLE people(name PRIMARY KEY); INSERT INTO people VALUES ('bob');
            CREATE TABLE tasks(who REFERENCES people ON UPDATE CASCADE);
            INSERT INTO tasks VALUES ('bob');
            CREATE TRIGGER task AFTER UPDATE ON tasks
            BEGIN SELECT wsp_require('w', 2, 'b', NEW.who); END;
            CREATE TABLE checked(who CHECK (wsp_require('w', 2, 'b', who)))"""
        )
        self.db.executescript(
            """SELECT * FROM south.people; PRAGMA foreign_keys = ON; CREATE TEMP TABLE relay(who);
            CREATE TEMP TRIGGER relay AFTER INSERT ON relay
            BEGIN INSERT INTO claims VALUES (NEW.who); END"""
        )
        for sql in (
            "UPDATE OR IGNORE [south].`wsp_assignments` SET user = 'ann' WHERE step = 'b'",
            "/* INTO main.x */ REPLACE INTO 'south'.wsp_assignments -- FROM\n"
            "SELECT workflow, 2, 'b', user, state FROM main.wsp_assignments",
            "WITH c AS (SELECT 'ann') INSERT INTO claims SELECT * FROM c",
            "UPDATE people SET name = 'ann'",
            "INSERT INTO checked VALUES ('ann')",
            "INSERT INTO relay VALUES ('ann')",
        ):
            with self.subTest(sql):
                self.fails('"apart"', sql)

    def test_a_temp_trigger_judges_the_file_of_its_table(self):
        self.db.executescript(
            """CREATE TABLE south.tasks(who);
            CREATE TEMP TRIGGER guard AFTER INSERT ON south.tasks
            BEGIN SELECT wsp_require('w', 2, 'b', NEW.who); END"""
        )
        self.fails('"apart"', "INSERT INTO tasks VALUES ('ann')")

    def test_one_installation_does_not_fill_the_gaps_of_another(self):
        self.db.executescript(
            """DROP TABLE south.wsp_delegations; INSERT INTO south.wsp_users VALUES ('cy');
            INSERT INTO main.wsp_delegations VALUES ('bob', 'cy', NULL, NULL)"""
        )
        self.fails(
            "not authorized", "INSERT INTO south.wsp_assignments VALUES ('w', 2, 'b', 'cy', 'done')"
        )

    def test_a_statement_that_asks_and_fires_another_files_guard_is_refused(self):
        self.fails(
            ["cannot tell", "'south'", "separate statements"],
            "INSERT INTO south.wsp_assignments SELECT 'w', 9, *, 'done' FROM wsp_solve('w')",
        )
        self.rows("INSERT INTO wsp_assignments SELECT 'w', 9, *, 'done' FROM wsp_solve('w')")

    def test_plain_queries_go_by_name(self):
        self.db.execute("CREATE TABLE south.answers(answer)")
        self.rows("INSERT INTO answers SELECT wsp_can_assign('w', 2, 'b', 'ann')")
        self.assertEqual(self.rows("SELECT * FROM answers"), [(1,)])
        for case, _ in self.db.execute(
            "SELECT column1, wsp_satisfiable('w') FROM (VALUES (2), (2))"
        ):
            self.fails('"apart"', ANN_TAKES_B.format("south.", case))

    def test_the_option(self):
        self.db.execute("CREATE TEMP TABLE wsp_assignments(workflow, case_id, step, user)")
        self.assertEqual(
            self.rows(
                """SELECT group_concat(wsp_can_assign('w', c.value, 'b', 'ann',
                                                      json_object('database', d.value)), '')
                   FROM json_each('["main", "SOUTH", null]') AS d, json_each('[1, 2]') AS c"""
            ),
            [("011011",)],
        )
        self.assertEqual(
            self.rows("SELECT case_id FROM wsp_audit('w', ?)", {"database": "south"}), [(2,)]
        )
        self.fails("no database 'east' is attached", MAY_ANN, 1, {"database": "east"})
        self.fails("no table wsp_steps in database 'temp'", MAY_ANN, 1, {"database": "temp"})

    def test_the_option_places_an_import(self):
        self.attach("east")
        self.rows("SELECT wsp_import('v', wsp_export('w', 'json'), ?)", {"database": "east"})
        self.assertEqual(self.rows("SELECT DISTINCT workflow FROM main.wsp_steps"), [("w",)])
        self.assertEqual(
            self.file("east").execute("SELECT case_id FROM wsp_audit('v')").fetchall(), [(1,)]
        )

    def test_a_stored_trigger_that_names_main_is_not_moved_onto_another_file(self):
        self.db.executescript(
            """CREATE TABLE south.tasks(who); CREATE TRIGGER south.guard AFTER INSERT ON tasks
            BEGIN SELECT wsp_require('w', 2, 'b', NEW.who, '{"database":"main"}'); END"""
        )
        self.fails("in place of its own", "INSERT INTO tasks VALUES ('ann')")


class TempTest(FilesTest):
    def test_a_guard_is_not_fooled_by_any_temp_table(self):
        run_file(self.db, "sql/guard.sql")
        self.rows(ANN_DID_A.format("", 1))
        for table in ("wsp_assignments", "wsp_constraints", "wsp_constraint_steps", "wsp_denials"):
            self.db.execute(f"CREATE TEMP TABLE {table} AS SELECT * FROM main.{table} WHERE 0")
            self.fails('"apart"', ANN_TAKES_B.format("main.", 1))
        self.db.execute("CREATE TABLE answers(answer)")
        self.rows("INSERT INTO answers SELECT wsp_can_assign('w', 1, 'b', 'ann')")
        self.assertEqual(self.rows("SELECT * FROM answers"), [(1,)])

    def test_a_guard_may_use_tables_that_its_file_lacks(self):
        run_file(self.db, "sql/guard.sql")
        self.attach("hr")
        for database in ("hr", "temp"):
            self.db.executescript(
                f"""DROP TABLE wsp_denials; CREATE TABLE {database}.wsp_denials AS
                SELECT 'w' AS workflow, 'a' AS step, 'ann' AS user"""
            )
            self.fails("denied", ANN_DID_A.format("", 1))
        self.db.executescript("DETACH hr; PRAGMA trusted_schema = OFF")
        self.fails("denied", ANN_DID_A.format("", 1))


class UntrustedFileTest(FilesTest):
    EXPORT = "wsp_export('w', 'json')"

    def setUp(self):
        super().setUp()
        self.file("guest").executescript(
            f"""CREATE TABLE notes(note); CREATE TABLE copies(copy DEFAULT ({self.EXPORT}));
            CREATE TRIGGER copy AFTER INSERT ON notes
            BEGIN INSERT INTO copies VALUES ({self.EXPORT}); END;
            CREATE VIEW v AS SELECT * FROM "WSP_SOLVE"('w');
            CREATE VIEW "odd ""name" AS SELECT * FROM v;
            CREATE VIEW named AS SELECT wsp_export('w', 'json', '{{"database":"main"}}');
            CREATE VIEW harmless AS SELECT 1"""
        )
        self.attach("guest")
        self.db.executescript(
            "PRAGMA trusted_schema = OFF; CREATE TEMP VIEW mine AS SELECT * FROM guest.v"
        )

    def test_its_schema_cannot_read_another_file(self):
        for sql in (
            "INSERT INTO notes VALUES (1)",
            "INSERT INTO copies DEFAULT VALUES",
            "SELECT * FROM v",
            'SELECT * FROM wsp_users, ("odd ""name")',
            "SELECT wsp_satisfiable('w') FROM wsp_users JOIN guest.named",
            "SELECT * FROM mine",
            "SELECT ('a', 'ann') IN v",
        ):
            with self.subTest(sql):
                self.fails(["trusted_schema off", "'guest'", "may not read", "'main'"], sql)
        self.assertEqual(self.rows("SELECT * FROM copies"), [])

    def test_the_hosts_own_queries_and_views_go_on(self):
        self.db.execute("CREATE VIEW main.v AS SELECT * FROM wsp_solve('w')")
        for sql in ("SELECT * FROM v", "SELECT * FROM harmless, wsp_solve('w')"):
            self.assertEqual(len(self.rows(sql)), 2)

    def test_main_cannot_read_the_guest_either(self):
        self.db.executescript(
            """DROP TABLE wsp_users; CREATE TABLE guest.wsp_users AS SELECT 'ann' AS user;
            CREATE VIEW main.people AS SELECT wsp_export('w', 'json')"""
        )
        self.assertEqual(self.value("SELECT wsp_satisfiable('w')"), 0)
        self.fails("may not read wsp_users in database 'guest'", "SELECT * FROM people")
