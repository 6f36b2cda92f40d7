"""Each table-valued function in the plans that tell rows apart by rowid, beside a stored copy."""
from support import DatabaseTest, needs_sqlite, run_file

# A function's arguments after the workflow, and a column to pick rows by.
CALLS = {
    "wsp_solve": ({}, "step"),
    "wsp_check": ({"plan": "'{}'"}, "step"),
    "wsp_candidates": ({}, "user"),
    "wsp_plans": ({}, "plan"),
    "wsp_audit": ({}, "case_id"),
    "wsp_explain": ({"options": """'{"case":2}'"""}, "message"),
    "wsp_repair": ({"options": """'{"without":["dev","cara"]}'"""}, "step"),
    "wsp_blockers": ({"t": "2"}, "user"),
    "wsp_lint": ({}, "message"),
}


class RowIdentityTest(DatabaseTest):
    def setUp(self):
        super().setUp()
        run_file(self.db, "examples/purchase.sql")
        self.db.executescript(
            """INSERT INTO wsp_assignments(workflow, case_id, step, user) VALUES
              ('purchase', 1, 'request', 'ann'), ('purchase', 2, 'review', 'cara'),
              ('purchase', 3, 'request', 'bob');
            SELECT wsp_import('twin', wsp_export('purchase', 'json'))"""
        )

    def functions(self):
        """Stores each function's rows in `copy`, and then in a write transaction does so again."""
        for begin in ("BEGIN", "BEGIN IMMEDIATE"):
            for name, (arguments, column) in CALLS.items():
                rest = "".join(f", {value}" for value in arguments.values())
                self.db.executescript(
                    f"""DROP TABLE IF EXISTS copy; DROP TABLE IF EXISTS wanted;
                    CREATE TABLE copy AS SELECT 'purchase' AS workflow, *
                    FROM {name}('purchase'{rest})
                    UNION ALL SELECT 'twin', * FROM {name}('twin'{rest});
                    CREATE TABLE wanted AS SELECT min({column}) AS one FROM copy
                    UNION ALL SELECT max({column}) FROM copy UNION ALL SELECT 'nothing'; {begin}"""
                )
                self.assertTrue(self.rows("SELECT * FROM copy"), name)
                yield name, arguments, column, f"{name}('purchase'{rest})"
                self.db.execute("ROLLBACK")

    def test_or(self):
        for name, arguments, column, call in self.functions():
            low, high = (f"(SELECT {end}({column}) FROM copy)" for end in ("min", "max"))
            given = "".join(f" AND {argument} = {value}" for argument, value in arguments.items())
            branches = (
                f"(workflow = 'purchase' AND {column} = {low} {{0}}) "
                f"OR (workflow = 'twin' AND {column} = {low} {{0}}) "
                f"OR (workflow = 'purchase' AND {column} <= {high} {{0}})"
            )
            self.assertCountEqual(
                self.rows(f"SELECT workflow, * FROM {name} WHERE {branches.format(given)}"),
                self.rows(f"SELECT * FROM copy WHERE {branches.format('')}"),
                name,
            )
            either = f"{column} = {low} OR {column} = {high}"
            self.assertCountEqual(
                self.rows(f"SELECT 'purchase', * FROM {call} WHERE {either}"),
                self.rows(f"SELECT * FROM copy WHERE workflow = 'purchase' AND ({either})"),
                name,
            )

    @needs_sqlite(3, 39)
    def test_right_and_full_joins(self):
        copy = "(SELECT * FROM copy WHERE workflow = 'purchase')"
        # Some versions do not pass a function its arguments there; see docs/hosts.md.
        passes = self.value(
            "SELECT a FROM (SELECT 1 AS a) RIGHT JOIN json_each('[1]') ON a = value"
        )
        for name, _, column, call in self.functions():
            for join in ("wanted {} JOIN {} AS f", "{1} AS f {0} JOIN wanted"):
                for side in ("RIGHT", "FULL"):
                    query = f"SELECT one, f.{column} FROM {{}} ON one = f.{column}".format
                    source = call
                    if not passes and (join, side) == ("wanted {} JOIN {} AS f", "RIGHT"):
                        self.fails("is missing", query(join.format(side, call)))
                        source = f"(SELECT * FROM {call} LIMIT -1)"
                    self.assertCountEqual(
                        self.rows(query(join.format(side, source))),
                        self.rows(query(join.format(side, copy))),
                        (name, join, side),
                    )

    def test_decoded_plans(self):
        for workflow in "wv":
            self.define({"a": "u v", "b": "v"}, ("apart", "sod", "a b"), workflow=workflow)
        branch = "(workflow = '{}' AND format = 'cnf' AND output = ?1 AND step = 'a')"
        self.assertEqual(
            self.value(
                f"SELECT count(*) FROM wsp_decode"
                f" WHERE {branch.format('w')} OR {branch.format('v')}",
                "v 1 -2 3 0",
            ),
            2,
        )
