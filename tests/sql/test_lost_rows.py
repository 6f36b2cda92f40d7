"""Rows that must not be passed over, however their ids are spelt or stored."""
import decimal
import random
import re
import sqlite3

from support import DatabaseTest, insert, run_file, seeds

UUID = "3f2504e0-4f89-41d3-9a0c-0305e82c3301"
NEAR = [
    ("PO-17", "po-17"),
    ("po-17", " po-17\t"),
    ("\N{NO-BREAK SPACE}po-17 ", "po-17"),
    ("ЗК-9/é", "зк-9/É"),
    (UUID, UUID.replace("-", "")),
    (UUID.replace("-", "").upper(), UUID),
    (42, "0042"),
    (42, "42.0"),
    (42, " +42"),
    ("42.0", 42),
    ("042", 42.0),
    ("4.2e1", 42),
    ("1.0e+15", 10**15),
    ("-0", 0),
    ("x" * 300, "X" * 300),
]
DIFFERENT = [("po-17", "po17"), (42, 420), (42, -42), ("1" * 25, "1" * 24 + "2"), ("a b", "ab")]
COLUMNS = ["", "TEXT", "INTEGER", "REAL", "NUMERIC", "COLLATE NOCASE", "TEXT COLLATE RTRIM"]
MAY_ANN = "SELECT wsp_can_assign('w', ?, 'b', 'ann')"


class TwoStepTest(DatabaseTest):
    def setUp(self):
        super().setUp()
        self.define({"a": "ann bob", "b": "ann bob"}, ("apart", "separation", "a b"))

    def remake(self, table, columns):
        self.db.executescript(f"DROP TABLE {table}; CREATE TABLE {table}({columns})")

    def act(self, case, step="a", user="ann", state="done"):
        insert(self.db, "wsp_assignments", [("w", case, step, user, state)])

    def outcome(self, sql, *parameters):
        try:
            return self.value(sql, *parameters)
        except sqlite3.OperationalError as error:
            return str(error)


class CaseIdTest(TwoStepTest):
    def test_a_near_miss_is_an_error_that_names_both(self):
        for stored, asked in NEAR:
            with self.subTest(stored=stored, asked=asked):
                self.db.execute("DELETE FROM wsp_assignments")
                self.act(stored)
                words = ["no history", f"'{str(stored)[:100]}", "list both in wsp_cases"]
                self.fails(words, MAY_ANN, asked)
                self.fails(words, "SELECT * FROM wsp_solve('w', ?)", {"case": asked})

    def test_other_ids_are_fresh_cases(self):
        for stored, asked in DIFFERENT:
            self.db.execute("DELETE FROM wsp_assignments")
            self.act(stored)
            self.assertEqual(self.value(MAY_ANN, asked), 1, asked)

    def test_in_every_kind_of_column_and_encoding(self):
        for encoding in ("UTF-8", "UTF-16le"):
            self.db = self.open(init=False)
            self.db.executescript(f"PRAGMA encoding = '{encoding}'; SELECT wsp_init()")
            self.define({"a": "ann bob", "b": "ann bob"}, ("apart", "separation", "a b"))
            for column in COLUMNS:
                for key in ("", ", UNIQUE (workflow, case_id, step)"):
                    self.remake(
                        "wsp_assignments", f"workflow, case_id {column}, step, user, state{key}"
                    )
                    for stored, asked in NEAR + [(a, a) for a, _ in NEAR] + [(7.0, 7.0)]:
                        self.db.execute("DELETE FROM wsp_assignments")
                        self.act(stored)
                        self.assertNotEqual(self.outcome(MAY_ANN, asked), 1, (column, asked))

    def test_a_matching_row_counts_even_beside_the_cases_own(self):
        for column, own, other in (("TEXT", "7", 7.0), ("COLLATE NOCASE", "po", "PO")):
            self.remake("wsp_assignments", f"workflow, case_id {column}, step, user, state")
            self.act(own, "b", "bob", "claimed")
            self.act(other)
            self.fails("SQLite takes", MAY_ANN, own)
            self.assertIn((own, "faulty"), self.rows("SELECT case_id, status FROM wsp_audit('w')"))

    def test_a_history_behind_a_union_of_types(self):
        self.db.executescript(
            """DROP TABLE wsp_assignments; CREATE TABLE orders(id INTEGER PRIMARY KEY);
            CREATE TABLE recent(id INTEGER, user); CREATE TABLE archive(id TEXT, user);
            CREATE VIEW wsp_assignments AS SELECT 'w' AS workflow, h.id AS case_id, 'a' AS step,
              user FROM orders JOIN (SELECT * FROM recent UNION ALL SELECT * FROM archive) AS h
              USING (id);
            INSERT INTO orders VALUES (1), (2);
            INSERT INTO recent VALUES (1, 'ann'); INSERT INTO archive VALUES (2, 'ann')"""
        )
        self.assertEqual([self.value(MAY_ANN, case) for case in (1, "1", 2, "2", 3)], [0] * 4 + [1])

    def test_blobs(self):
        for stored, asked in ((b"po", "po"), (bytes.fromhex(UUID.replace("-", "")), UUID)):
            self.act(stored)
            self.fails("'case_id' must be text or an integer", MAY_ANN, asked)
        self.act("po", "b", "bob", "claimed")
        self.fails("'case_id' must be text or an integer", MAY_ANN, "po")

    def test_two_cases_that_are_meant_to_be_alike(self):
        self.act("aB")
        insert(self.db, "wsp_cases", [("w", "Ab")])
        self.fails("list both", MAY_ANN, "Ab")
        self.assertEqual(self.rows("SELECT status FROM wsp_audit('w')"), [("faulty",)])
        self.assertIn("list both", self.value("SELECT message FROM wsp_lint('w')"))
        insert(self.db, "wsp_cases", [("w", "aB")])
        self.assertEqual([self.value(MAY_ANN, case) for case in ("Ab", "aB")], [1, 0])
        self.act("Ab", user="bob")
        self.db.execute("DELETE FROM wsp_cases")
        self.assertIn(
            "the rows of case 'aB' do not count for case 'Ab'",
            self.value("SELECT group_concat(message) FROM wsp_lint('w')"),
        )
        self.assertEqual([self.value(MAY_ANN, case) for case in ("Ab", "aB")], [1, 0])

    def test_the_search_through_the_index_misses_nothing(self):
        def loosely(text):
            if re.fullmatch(r"\s*[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d{1,3})?\s*", text, re.IGNORECASE):
                return decimal.Decimal(text)
            return text.strip().lower()

        near = 0
        for seed in seeds(40):
            rng = random.Random(seed)
            letters = rng.choice(["aAbB ", "01.e+", "aA1 éÉ-"])
            ids = ["".join(rng.choices(letters, k=rng.randint(1, 5))) for _ in range(300)]
            stored, asked = set(ids[:200]), set(ids[200:])
            self.db.execute("DELETE FROM wsp_assignments")
            for case in stored:
                self.act(case)
            for case in asked - stored:
                expected = loosely(case) in map(loosely, stored)
                self.assertEqual(self.outcome(MAY_ANN, case) != 1, expected, (seed, case))
                near += expected
        self.assertGreater(near, len(seeds(40)))

    def test_a_fresh_case_does_not_read_the_others(self):
        self.db.execute(
            """WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 20000)
            INSERT INTO wsp_assignments SELECT 'w', value, 'a', 'ann', 'done' FROM n,
              json_each(json_array(i, 'PO-' || i, printf('%032x', i * 922337203685477)))"""
        )
        for case in (20001, "PO-20001", "po-0", UUID):
            ticks = []
            self.db.set_progress_handler(lambda: ticks.append(1), 100)
            self.assertEqual(self.value(MAY_ANN, case), 1)
            self.assertLess(len(ticks), 100, case)


class OtherCellTest(TwoStepTest):
    def test_a_row_that_sqlite_matches_or_that_is_a_blob(self):
        rows = {
            "wsp_denials": ("workflow {}, step, user", ["b", "ann"]),
            "wsp_assignments": ("workflow {}, case_id, step, user", [1, "a", "ann"]),
            "wsp_case_users": ("workflow {}, case_id, step, user, allowed", [1, "b", "ann", 0]),
            "wsp_constraint_steps": ("workflow {}, name, step", ["apart", "a"]),
        }
        for table, (columns, cells) in rows.items():
            for column, spelling in (("", b"w"), ("COLLATE NOCASE", "W"), ("COLLATE RTRIM", "w ")):
                with self.subTest(table=table, spelling=spelling):
                    self.db.execute("BEGIN")
                    self.db.execute(f"DROP TABLE {table}")
                    self.db.execute(f"CREATE TABLE {table}({columns.format(column)})")
                    insert(self.db, table, [(spelling, *cells)])
                    self.fails(f"{table} row", MAY_ANN, 1)
                    self.fails(f"{table} row", "SELECT wsp_export('w', 'json')")
                self.db.execute("ROLLBACK")

    def test_a_user_whose_number_or_uuid_is_written_another_way(self):
        insert(self.db, "wsp_users", [(7,), (UUID,)])
        for user in ("7.0", "007", UUID.replace("-", "")):
            for table, row in (
                ("wsp_assignments", ("w", 1, "a", user, "done")),
                ("wsp_denials", ("w", "b", user)),
                ("wsp_absences", (user, None, None)),
            ):
                insert(self.db, table, [row])
                self.fails(
                    [table, "how a number or UUID is written"],
                    "SELECT wsp_can_assign('w', 1, 'b', ?)",
                    7 if len(user) < 9 else UUID,
                )
                self.db.execute(f"DELETE FROM {table}")

    def test_julian_days(self):
        self.db.execute(
            """INSERT INTO wsp_absences
            VALUES ('ann', julianday('2027-03-01 09:00:00.1'), julianday('2027-03-02') || '')"""
        )
        for at, allowed in (
            ("2027-03-01 09:00:00.099", 1),
            ("2027-03-01 09:00:00.1", 0),
            (self.value("SELECT julianday('2027-03-01 23:59:59')"), 0),
            ("2027-03-02", 1),
        ):
            self.assertEqual(
                self.value("SELECT wsp_can_assign('w', 1, 'a', 'ann', ?)", {"at": at}), allowed, at
            )

    def test_lint_names_a_column_that_is_not_heeded(self):
        for table, column in (("authorizations", "allowed"), ("users", "Active"), ("users", "age")):
            self.db.execute(f"ALTER TABLE wsp_{table} ADD {column}")
        self.assertEqual(
            self.rows("SELECT message FROM wsp_lint('w')"),
            [
                (
                    f"every row of {table} counts, whatever it has in {column}; "
                    "to leave rows out, use a view",
                )
                for table, column in (
                    ("wsp_users", "'Active'"),
                    ("wsp_authorizations", "'allowed'"),
                )
            ],
        )


class FaultyCaseTest(TwoStepTest):
    def test_each_has_the_error_that_a_claim_gets_and_the_audit_goes_on(self):
        self.act(1)
        self.act(1, user="bob")
        self.act(2, step="nope")
        self.act(3)
        self.act(4, state="finished")
        self.act(5, user="ANN")
        self.act(6)
        insert(self.db, "wsp_case_users", [("w", 6, "a", "ann", "yes")])
        self.act(7, "b", "bob")
        rows = self.rows("SELECT * FROM wsp_audit('w')")
        self.assertEqual([case for case, status, _ in rows if status == "open"], [3, 7])
        self.assertEqual([case for case, status, _ in rows if status == "faulty"], [1, 2, 4, 5, 6])
        for case, status, reason in rows:
            if status == "faulty":
                self.assertEqual(self.outcome(MAY_ANN, case), f"wsp_can_assign: {reason}")

    def test_a_row_that_names_no_case(self):
        for case in (None, 1, 1.5, 2):
            self.act(case)
        self.assertEqual(
            self.rows("SELECT case_id, status, instr(reason, 'case_id') > 0 FROM wsp_audit('w')"),
            [(None, "faulty", 1), (1, "open", None), (None, "faulty", 1), (2, "open", None)],
        )

    def test_a_fault_in_the_definition_is_still_an_error(self):
        self.act(1)
        insert(self.db, "wsp_denials", [("w", "nope", "ann")])
        self.fails("unknown step", "SELECT * FROM wsp_audit('w')")


class RecipeIdTest(TwoStepTest):
    def test_the_guard_takes_7_for_text_7(self):
        self.define({1: [10, 20], 2: [10, 20]}, workflow=7)
        run_file(self.db, "sql/guard.sql")
        add = "INSERT INTO wsp_assignments VALUES (?, ?, ?, ?, ?)"
        self.rows(add, 7, 7, 1, 10, "claimed\t")
        self.rows(add, "7", "7", "1", 20, "claimed")
        self.rows(add, 7.0, 7.0, 1.0, 10, "done")
        self.assertEqual(self.rows("SELECT user, state FROM wsp_assignments"), [(10, "done")])
        self.fails("cannot be skipped", add, "7", "7", "1", None, "skipped")
        self.rows("UPDATE wsp_assignments SET case_id = '7', user = '10', state = 'Done'")

    def test_the_guard_refuses_a_first_row_that_nearly_matches(self):
        run_file(self.db, "sql/guard.sql")
        self.act("PO-1")
        for row in (("b", "ann", "done"), ("b", None, "skipped"), ("b", "ann", "reopened")):
            with self.assertRaisesRegex(sqlite3.Error, "'PO-1'"):
                self.act("po-1", *row)

    def test_a_repeated_skip_is_one_row(self):
        run_file(self.db, "sql/guard.sql")
        for case in (7, "7"):
            self.act(case, "a", None, "skipped")
        self.rows("UPDATE wsp_assignments SET user = 'ann', state = 'done'")
        self.assertEqual(self.rows("SELECT user FROM wsp_assignments"), [("ann",)])

    def test_the_inbox(self):
        run_file(self.db, "sql/inbox.sql")
        insert(self.db, "wsp_cases", [("w", 7), ("w", "7")])
        self.act("7")
        self.assertEqual(self.rows("SELECT user, step FROM wsp_inbox"), [("bob", "b")])

    def test_role_separation(self):
        run_file(self.db, "sql/role_separation.sql")
        self.db.executescript(
            """INSERT INTO ssd_sets VALUES (5, 2); INSERT INTO ssd_roles VALUES ('5', 1), (5, '2');
            INSERT INTO wsp_role_hierarchy VALUES ('3', 2.0);
            INSERT INTO wsp_user_roles VALUES (7, '1')"""
        )
        self.fails("separation of roles", "INSERT INTO wsp_user_roles VALUES ('7', 3)")
