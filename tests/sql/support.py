"""What the SQL tests share."""
import json
import os
import pathlib
import sqlite3
import subprocess
import tempfile
import unittest

ROOT = pathlib.Path(__file__).resolve().parents[2]
EXTENSION = os.environ.get("WSPEXT", str(ROOT / "wspext"))
STAFFING = ROOT.parent / "shared" / "staffing"
COSTS = ROOT.parent / "shared" / "costs"
INSTANCES = ROOT.parent / "shared" / "instances"
LOGS = ROOT.parent / "shared" / "logs"
# Scales the seeded random tests: less under sanitizers, more for a long run.
EFFORT = float(os.environ.get("WSPEXT_EFFORT", "1"))
QUICK = EFFORT < 1
# `make test-sqlites` puts another SQLite under Python. The shell runs only on its own.
SQLITE = sqlite3.sqlite_version_info
assert os.environ.get("WSPEXT_SQLITE", sqlite3.sqlite_version) == sqlite3.sqlite_version
SHELL = (
    ["env", "-u", "LD_LIBRARY_PATH", "sqlite3"] if "WSPEXT_SQLITE" in os.environ else ["sqlite3"]
)


def needs_sqlite(*version):
    return unittest.skipIf(SQLITE < version, f"SQLite {sqlite3.sqlite_version} is too old for this")


def seeds(count):
    return range(max(1, int(count * EFFORT)))


def connect(path=":memory:", init=True, **arguments):
    db = sqlite3.connect(path, isolation_level=None, **arguments)
    db.enable_load_extension(True)
    db.load_extension(EXTENSION)
    if init:
        db.execute("SELECT wsp_init()").fetchall()
    return db


def insert(db, table, rows):
    for row in rows:
        db.execute(f"INSERT INTO {table} VALUES ({','.join('?' * len(row))})", row)


def run_file(db, name):
    db.executescript((ROOT / name).read_text())


def shell(script, *arguments, cwd=ROOT):
    """Runs the real sqlite3 shell with the extension loaded."""
    return subprocess.run(
        [*SHELL, "-cmd", f'.load "{EXTENSION}"', *arguments],
        input=script,
        capture_output=True,
        text=True,
        cwd=cwd,
        errors="replace",
    )


class DatabaseTest(unittest.TestCase):
    def setUp(self):
        self.db = connect()
        self.addCleanup(self.db.close)

    def rows(self, sql, *parameters):
        parameters = [json.dumps(p) if isinstance(p, (dict, list)) else p for p in parameters]
        return self.db.execute(sql, parameters).fetchall()

    def value(self, sql, *parameters):
        return self.rows(sql, *parameters)[0][0]

    def report(self, workflow="w", **options):
        return json.loads(self.value("SELECT wsp_report(?, ?)", workflow, options))

    def fails(self, words, sql, *parameters):
        """Asserts an error whose message holds each of the words."""
        with self.assertRaises(sqlite3.Error) as caught:
            self.rows(sql, *parameters)
        for word in [words] if isinstance(words, str) else words:
            self.assertIn(word, str(caught.exception))
        return caught.exception

    def define(self, rights, *constraints, workflow="w"):
        """rights: {step: users}. A constraint is (name, kind, steps) and maybe {column: value}."""
        for position, (step, users) in enumerate(rights.items()):
            users = users.split() if isinstance(users, str) else users
            insert(self.db, "wsp_steps", [(workflow, step, position)])
            insert(self.db, "wsp_users", [(user,) for user in users])
            insert(self.db, "wsp_authorizations", [(workflow, step, u, None) for u in users])
        for constraint in constraints:
            self.constrain(*constraint, workflow=workflow)

    def constrain(self, name, kind, steps, columns=None, workflow="w"):
        details = [(columns or {}).get(c) for c in ("bound", "grouping", "argument", "weight")]
        insert(self.db, "wsp_constraints", [(workflow, name, kind, *details)])
        steps = steps.split() if isinstance(steps, str) else steps
        insert(
            self.db,
            "wsp_constraint_steps",
            [(workflow, name, step, position) for position, step in enumerate(steps)],
        )

    def open(self, path=":memory:", **arguments):
        db = connect(path, **arguments)
        self.addCleanup(db.close)
        return db

    def dump(self):
        return list(self.db.iterdump())


class FilesTest(DatabaseTest):
    """Databases in files. Each has workflow 'w', whose two steps need two of Ann and Bob."""

    def setUp(self):
        self.folder = pathlib.Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.db = self.policy("main")

    def file(self, name, **arguments):
        return self.open(self.folder / name, **{"timeout": 0, "init": False, **arguments})

    def policy(self, name):
        """Leaves self.db on the new file."""
        self.db = self.file(name)
        self.db.executescript("PRAGMA synchronous = OFF; SELECT wsp_init()")
        self.define({"a": "ann bob", "b": "ann bob"}, ("apart", "separation", "a b"))
        return self.db

    def attach(self, name):
        self.db.execute(f"ATTACH ? AS {name}", [str(self.folder / name)])
