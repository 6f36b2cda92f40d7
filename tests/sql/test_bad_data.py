"""Faults are errors that name the table, the row and the mend; untidiness is harmless."""
import unittest

from support import QUICK, DatabaseTest, connect, insert

SOLVE = 'SELECT * FROM wsp_solve(\'w\', \'{"case":1,"minimize":"cost"}\')'


def constraint(kind, steps="('a', 1), ('b', 2)", **columns):
    names = "".join(f", {name}" for name in columns)
    values = "".join(f", {value}" for value in columns.values())
    scope = (
        f"INSERT INTO wsp_constraint_steps SELECT 'w', 'x', * FROM (VALUES {steps})"
        if steps
        else ""
    )
    return f"""INSERT INTO wsp_constraints(workflow, name, kind{names})
               VALUES ('w', 'x', '{kind}'{values}); {scope}"""


def row(table, values):
    return f"INSERT INTO wsp_{table} VALUES {values}"


GROUPS = row("groups", "('d', 'one', 'ann'), ('d', 'two', 'ann')") + ";"

FAULTS = [
    (row("denials", f"('w', 'a{'é' * 50}', 'ann')"), [f"step='a{'é' * 39}...'", "unknown step"]),
    (row("constraints", "('w', 'x', '', NULL, NULL, NULL, NULL)"), ["'kind' is empty"]),
    (row("users", "('Zoë');") + row("denials", "('w', 'a', 'Zoe\u0308')"), ["'Zoë'", "accent"]),
    (
        constraint("sepration"),
        ["wsp_constraints row", "name='x'", "unknown kind 'sepration'", "use one of"],
    ),
    (constraint("at_most"), ["wsp_constraints row", "name='x'", "needs a bound"]),
    (constraint("at_most", bound=2.5), ["bound=2.5", "whole number"]),
    (constraint("at_least", bound=-1), ["whole number, 0 or more"]),
    (constraint("sod", bound=2), ["takes no bound"]),
    (constraint("sod", argument="'r'"), ["takes no argument"]),
    (constraint("max_load", bound=1, grouping="'d'"), ["takes no grouping"]),
    (constraint("sod", weight="'high'"), ["'weight' must be a number"]),
    (constraint("sod", weight=-1), ["'weight' must be a number from 0"]),
    (constraint("sod", steps=None), ["wsp_constraint_steps", "'x'", "has no steps"]),
    (constraint("sod", steps="('a', 1), ('a', 2)"), ["has 1 step", "at least 2"]),
    (
        constraint("sod", steps="('a', 1), ('nope', 2)"),
        ["wsp_constraint_steps row", "unknown step 'nope'"],
    ),
    (constraint("sod", steps="('a', 1), ('B', 2)"), ["'B'", "'b'", "case or spaces"]),
    (constraint("sod", steps="('a', 1), ('b', 'last')"), ["'position' must be a number"]),
    (
        constraint("sod", grouping="'dpt'"),
        ["wsp_groups has no rows for grouping 'dpt'", "'x'", "declare it empty"],
    ),
    (
        GROUPS + constraint("sod", grouping="'d'"),
        ["'ann'", "'one'", "'two'", "one group for each user"],
    ),
    (
        row("groups", "('d', 'hr', 'ann'), ('d', 'HR ', 'bob');")
        + constraint("sod", grouping="'d'"),
        ["'hr'", "'HR '"],
    ),
    (
        row("groups", "('d', NULL, 'ann');") + constraint("bod", grouping="'d'"),
        ["wsp_groups row", "'name' is empty"],
    ),
    (
        constraint("unrelated", argument="'famly'"),
        ["wsp_relations has no rows for relation 'famly'"],
    ),
    (constraint("unrelated"), ["needs an argument"]),
    (
        row("relations", "('r', 'ann', 'Bob');") + constraint("unrelated", argument="'r'"),
        ["'Bob'", "'bob'"],
    ),
    (
        row("relations", "('r', NULL, NULL);")
        + constraint("related", "('a', NULL), ('b', NULL)", argument="'r'"),
        ["depends on the order", "position"],
    ),
    (
        row("relations", "('r', NULL, NULL);") + constraint("related", "('a', 1)", argument="'r'"),
        ["exactly 2"],
    ),
    (constraint("patterns", argument="'[[2,1]]'"), ["[2,1]", "not a min-vector"]),
    (constraint("patterns", argument="'[[1,2,3]]'"), ["not a min-vector of its 2 steps"]),
    (constraint("patterns", argument="'[1,2]'"), ["JSON array of min-vectors"]),
    (row("constraints", "('w', 'c', 'bod', NULL, NULL, NULL, NULL)"), ["defines 'c' differently"]),
    (
        row("constraints", "('W ', 'z', 'bod', NULL, NULL, NULL, NULL)"),
        ["wsp_constraints row", "'W '", "'w'"],
    ),
    (row("denials", "(' w', 'a', 'ann')"), ["wsp_denials row", "' w'", "case or spaces"]),
    (row("constraint_steps", "('w', 'ghost', 'a', NULL)"), ["has no constraint 'ghost'"]),
    (row("constraint_steps", "('w', 'C', 'a', NULL)"), ["'C'", "'c'"]),
    (row("steps", "('w', 'a', 9)"), ["wsp_steps row", "another position"]),
    (row("steps", "('w', NULL, 9)"), ["'step' is empty"]),
    (row("users", "(x'00')"), ["wsp_users row", "text or an integer"]),
    (row("users", "('a' || char(0) || 'b')"), ["NUL"]),
    (
        row("authorizations", "('w', 'zz', 'ann', NULL)"),
        ["wsp_authorizations row", "unknown step 'zz'"],
    ),
    (row("authorizations", "('w', 'a', 'ann ', NULL)"), ["'ann '", "'ann'"]),
    (
        row("users", "('Łucja Élan Ωμ Жук');") + row("denials", "('w', 'a', 'łucja élan ωμ жук')"),
        ["Łucja", "łucja"],
    ),
    (row("authorizations", "('w', 'a', 1.5, NULL)"), ["'user' must be text or an integer"]),
    (row("authorizations", "('w', 'a', 'ann', 1), ('w', 'a', 'ann', 2)"), ["another cost"]),
    (row("role_hierarchy", "('a', 'b'), ('b', 'c'), ('c', 'b')"), ["cycle", "'b' > 'c' > 'b'"]),
    (
        row("step_roles", "('w', 'a', 'clerk');") + row("user_roles", "('ann', 'Clerk')"),
        ["'clerk'", "'Clerk'"],
    ),
    (
        row("absences", "('ann', '03/04/2027', NULL)"),
        ["wsp_absences row", "03/04/2027", "ambiguous", "ISO 8601"],
    ),
    (row("absences", "('ann', NULL, '2027-02-30')"), ["'ends'", "not a time"]),
    (row("absences", "('ann', 20270304, NULL)"), ["ambiguous"]),
    (row("absences", "('user', 'starts', 'ends')"), ["header row imported as data", "--skip 1"]),
    (row("delegations", "('ann', 'bob', '2027-03-04', '2027-03-03')"), ["ends before it starts"]),
    (
        row("assignments", "('w', 1, 'a', 'ann', 'finished')"),
        ["wsp_assignments row", "unknown state 'finished'"],
    ),
    (row("assignments", "('w', 1, 'a', NULL, 'done')"), ["'user' is empty"]),
    (row("assignments", "('w', 1, 'a', 'ANN', 'done')"), ["'ANN'", "'ann'"]),
    (row("assignments", "('w', 1, 'a', 'ann', 'skipped')"), ["a skipped step has no user"]),
    (
        row("assignments", "('w', 1, 'a', 'ann', ''), ('w', '1', 'a', 'bob', 'done')"),
        ["'ann'", "'bob'", "reopened"],
    ),
    (row("case_users", "('w', 1, 'a', 'ann', 'yes')"), ["'allowed' must be 1"]),
    ("ALTER TABLE wsp_denials RENAME user TO person", ["wsp_denials has no column 'user'"]),
    ("ALTER TABLE wsp_constraints ADD 'bound '", ["two columns named 'bound'"]),
    (
        "DROP TABLE wsp_constraints; DELETE FROM wsp_constraint_steps",
        ["no table wsp_constraints", "wsp_init"],
    ),
]


class BadDataTest(DatabaseTest):
    def setUp(self):
        """The same tables without keys or types, as an application's own might be."""
        super().setUp()
        for (name,) in self.rows("SELECT name FROM sqlite_master WHERE type = 'table'"):
            columns = ", ".join(row[1] for row in self.rows(f"PRAGMA table_info({name})"))
            self.db.executescript(f"DROP TABLE {name}; CREATE TABLE {name}({columns})")
        self.define({"a": "ann bob", "b": "ann"}, ("c", "separation", "a b"))

    def test_each_fault_is_an_error_and_a_finding(self):
        for change, words in FAULTS:
            with self.subTest(change):
                self.db.executescript(f"BEGIN; {change}")
                try:
                    error = self.fails(words, SOLVE)
                    self.assertIn(
                        ("error", str(error).removeprefix("wsp_solve: ")),
                        self.rows("SELECT severity, message FROM wsp_lint('w')"),
                    )
                finally:
                    self.db.execute("ROLLBACK")

    def test_lint_gives_all_faults_at_once(self):
        self.db.executescript(
            ";".join(
                [
                    constraint("sepration"),
                    row("authorizations", "('w', 'zz', 'ann', NULL), ('W', 'a', 'bob', 1)"),
                    row("absences", "('ann', 'soon', NULL)"),
                    row("assignments", "('w', 9, 'a', 'ann', '?')"),
                ]
            )
        )
        self.assertCountEqual(
            self.rows("SELECT table_name FROM wsp_lint('w') WHERE severity = 'error'"),
            [
                (f"wsp_{t}",)
                for t in (
                    "constraints",
                    "authorizations",
                    "authorizations",
                    "absences",
                    "assignments",
                )
            ],
        )

    def test_untidy_data_is_harmless(self):
        for (name,) in self.rows("SELECT name FROM sqlite_master"):
            width = len(self.rows(f"PRAGMA table_info({name})"))
            self.db.execute(f"INSERT INTO {name} SELECT * FROM {name}")
            insert(self.db, name, [[None] * width, [""] * width, [""] + [None] * (width - 1)])
            self.db.execute(f"ALTER TABLE {name} ADD note")
        self.db.executescript(
            """
            INSERT INTO wsp_authorizations VALUES ('w', 'b', 'leaver', '', NULL);
            INSERT INTO wsp_assignments VALUES ('w', 1, 'a', 'bob', ' Claimed ', NULL);
            UPDATE wsp_constraints SET bound = '', grouping = '', weight = ' ' WHERE name = 'c'"""
        )
        for kind, bound in (
            (" Separation-of duty ", ""),
            ("NOT_EQUALS", None),
            ("!=", None),
            ("At-Least-K", " 2 "),
            ("exactly", 2.0),
            ("max load", "1"),
        ):
            self.rows(
                "UPDATE wsp_constraints SET kind = ?, bound = ? WHERE name = 'c'", kind, bound
            )
            self.assertEqual(self.rows(SOLVE), [("a", "bob"), ("b", "ann")])
            self.assertEqual(self.value("SELECT wsp_satisfiable('w', ?)", {"without": ["bob"]}), 0)

    def test_only_five_tables_and_their_required_columns_are_needed(self):
        self.db = connect(init=False)
        self.addCleanup(self.db.close)
        self.db.executescript(
            """
            CREATE VIEW wsp_steps(step, workflow) AS VALUES (1, 2);
            CREATE VIEW wsp_users(USER) AS VALUES (3);
            CREATE VIEW wsp_authorizations(workflow, step, user) AS VALUES (2, 1, 3);
            CREATE TABLE wsp_constraints(workflow, name, kind);
            CREATE TABLE wsp_constraint_steps(workflow, name, step)"""
        )
        self.assertEqual(
            self.rows("SELECT *, wsp_can_assign(2, 9, step, user) FROM wsp_solve(2)"), [(1, 3, 1)]
        )
        self.assertEqual(self.rows("SELECT * FROM wsp_audit(2)"), [])

    def test_a_bound_that_cannot_be_met_is_unsatisfiable(self):
        self.constrain("many", "at_least", "a b", {"bound": 10**12})
        self.assertEqual(self.rows(SOLVE), [])

    def test_bad_options(self):
        for options, words in (
            ("{", "must be a JSON object"),
            ("[1]", "must be a JSON object"),
            (5, "must be a JSON object"),
            ({"timeout": 1}, ["unknown option 'timeout'", "timeout_ms"]),
            ({"replace": True}, "unknown option 'replace'"),
            ('{"threads":1,"threads":2}', "given twice"),
            ({"timeout_ms": -1}, "whole number"),
            ({"threads": True}, "whole number"),
            ({"engine": "fast"}, "'auto' or 'iterative'"),
            ({"pairs": "no"}, "true or false"),
            ({"engine": "iterative", "minimize": "cost"}, "cannot minimize cost"),
            ({"part": 2, "parts": 2}, "go together"),
            ({"parts": 2}, "go together"),
            ({"part": 0}, "go together"),
            ({"case": None}, "NULL or empty"),
            ({"case": [1]}, "text or an integer"),
            ({"at": "03/04/2027"}, "ambiguous"),
            ({"at": 1800000000000000}, "not a time"),
            ({"fix": ["a"]}, "JSON object"),
            ({"fix": {"zz": "ann"}}, "unknown step 'zz'"),
            ({"fix": {"a": "Ann"}}, ["'Ann'", "'ann'"]),
            ({"fix": {"a": "zed"}}, "not in wsp_users"),
            ({"fix": {"a": ["ann"]}}, "text or an integer"),
            ('{"fix":{"a":"ann","a":"bob"}}', "two users"),
            ({"without": "ann"}, "JSON array"),
            ({"without": ["zed"]}, "not in wsp_users"),
            ({"without": [None]}, "must list users"),
        ):
            with self.subTest(options):
                self.fails(words, "SELECT * FROM wsp_solve('w', ?)", options)

    def test_null_and_blob_arguments(self):
        for call in (
            "* FROM wsp_solve(?)",
            "* FROM wsp_check(?, '{}')",
            "* FROM wsp_check('w', ?)",
            "* FROM wsp_candidates(?)",
            "* FROM wsp_plans(?)",
            "* FROM wsp_audit(?)",
            "* FROM wsp_explain(?)",
            "* FROM wsp_repair(?)",
            "* FROM wsp_blockers(?, 1)",
            "* FROM wsp_blockers('w', ?)",
            "* FROM wsp_lint(?)",
            "* FROM wsp_decode(?, 'cnf', '')",
            "* FROM wsp_decode('w', ?, '')",
            "* FROM wsp_decode('w', 'cnf', ?)",
            "wsp_satisfiable(?)",
            "wsp_report(?)",
            "wsp_pattern(?, '{}')",
            "wsp_pattern('w', ?)",
            "wsp_can_assign(?, 1, 'a', 'ann')",
            "wsp_why_not('w', 1, ?, 'ann')",
            "wsp_require('w', ?, 'a', 'bob')",
            "wsp_require('w', 1, 'a', ?)",
            "wsp_import('x', ?)",
            "wsp_generate(?)",
            "wsp_export(?, 'json')",
            "wsp_export('w', ?)",
            "wsp_config(?)",
        ):
            for value in (None, b"", b"\0\xff\x01"):
                with self.subTest(call=call, value=value):
                    error = self.fails([], f"SELECT {call}", value)
                    self.assertRegex(str(error), r"^wsp_\w+: \w|cannot (take|be taken)")
        self.assertEqual(
            self.rows(
                "SELECT wsp_satisfiable('w', NULL), wsp_satisfiable('w', CAST('{}' AS BLOB))"
            ),
            [(1, 1)],
        )
        self.fails("own use", "SELECT wsp_internal_row(1)")
        self.fails("own use", "SELECT * FROM wsp_internal_anchor")

    def test_too_many_steps_and_too_long_a_pattern(self):
        self.rows(
            "INSERT INTO wsp_steps SELECT 'w', value, NULL FROM json_each(?)", [*range(99998)]
        )
        self.assertEqual(self.rows(SOLVE), [])
        self.constrain("long", "patterns", range(65), {"argument": "[]"})
        self.fails("patterns takes at most 64", SOLVE)
        insert(self.db, "wsp_steps", [("w", "one more", None)])
        self.fails(["too many steps", "100000"], SOLVE)

    def test_endless_users_end_at_the_memory_limit(self):
        self.db.execute(
            """CREATE TEMP VIEW wsp_users AS WITH RECURSIVE n(user) AS
                           (SELECT 1 UNION ALL SELECT user + 1 FROM n) SELECT user FROM n"""
        )
        self.fails("memory limit", "SELECT wsp_satisfiable('w', ?)", {"memory_mb": 16})

    @unittest.skipIf(QUICK, "too slow under sanitizers")
    def test_endless_users_and_constraints_end_at_their_limits(self):
        endless = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT"
        self.db.execute(f"CREATE TEMP VIEW wsp_users AS {endless} i AS user FROM n")
        self.fails(["too many users", "10000000"], "SELECT wsp_report('w', ?)", {"memory_mb": 4096})
        self.db.executescript(
            f"""DROP VIEW temp.wsp_users;
            CREATE TEMP VIEW wsp_constraints(workflow, name, kind) AS
            {endless} 'w', i, 'sod' FROM n LIMIT 1000001"""
        )
        self.fails(["too many constraints", "1000000"], SOLVE)


class DatesTest(DatabaseTest):
    def test_dates_with_one_meaning_are_read(self):
        self.define({"a": "ann"})
        present = "SELECT wsp_satisfiable('w', json_object('at', ?))"
        for day in (
            *("2027/01/31", "2027.1.31", "2027-1-31", "31/01/2027", "1/31/2027", "31.1.2027"),
            *("31 Jan 2027", "31-JAN-2027", "Sunday, January 31st, 2027", " 2027 Jan 31 "),
        ):
            self.rows("DELETE FROM wsp_absences")
            self.rows("INSERT INTO wsp_absences VALUES ('ann', ?1, ?1)", day)
            times = ("30 Jan 2027 11:59 PM", "31 Jan 2027 12:00 am", "2027/01/31 23:59:59,5")
            times += ("2027/02/01 0:30 +0100", "2/2/2027", "1 Feb 2027 00:00 UTC")
            self.assertEqual([self.value(present, at) for at in times], [1, 0, 0, 0, 1, 1], day)

    def test_other_dates_are_refused(self):
        self.define({"a": "ann"})
        for at in (
            *("1.2.2027", "31/01/27", "31 Ja 2027", "32 Jan 2027", "13/13/2027", "2027/31/01"),
            *("Jan 2027", "Jan Feb 2027", "2027/01/31 13:00 PM", "2027/01/31 9", "2027/01/31x"),
        ):
            self.fails("ambiguous", "SELECT wsp_satisfiable('w', ?)", {"at": at})
