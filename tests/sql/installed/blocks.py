"""wspext.suspended on each kind of connection. test_orms.py runs this beside the package."""
import contextlib
import itertools
import pathlib
import sqlite3
import tempfile
import unittest

import sqlalchemy
import sqlalchemy.orm

import wspext

ADD = "INSERT INTO wsp_history(workflow, case_id, step, user) VALUES ('w', {}, 's1', 'eve')"
LEVELS = (None, "", "DEFERRED", "IMMEDIATE", "EXCLUSIVE")


class BlockTest(unittest.TestCase):
    def setUp(self):
        self.path = pathlib.Path(self.enterContext(tempfile.TemporaryDirectory()), "app.db")
        self.witness = self.connect(None)
        self.witness.executescript("SELECT wsp_generate('w'); SELECT wsp_guard()")

    def connect(self, level):
        db = sqlite3.connect(self.path, isolation_level=level, timeout=0)
        self.addCleanup(db.close)
        wspext.load(db)
        db.execute("PRAGMA synchronous = OFF")
        return db

    def engines(self):
        """As they come in both styles, and with the recipe that sends BEGIN at once."""
        for future, eager in (False, False), (True, False), (True, True):
            self.setUp()
            engine = sqlalchemy.create_engine(
                f"sqlite:///{self.path}",
                future=future or not sqlalchemy.__version__.startswith("1."),
                connect_args={"isolation_level": None} if eager else {},
            )
            wspext.attach(engine)
            if eager:
                sqlalchemy.event.listen(engine, "begin", lambda one: one.exec_driver_sql("BEGIN"))
            yield engine

    def assert_guarded_with(self, *cases):
        stored = self.witness.execute("SELECT case_id FROM wsp_history ORDER BY 1").fetchall()
        self.assertEqual(stored, [(case,) for case in cases])
        with self.assertRaisesRegex(sqlite3.IntegrityError, "not a known user"):
            self.witness.execute(ADD.format(99))

    def drivers(self):
        for level in LEVELS:
            self.setUp()
            yield self.connect(level)

    def test_alone_it_commits_or_undoes_all(self):
        for db in self.drivers():
            with wspext.suspended(db):
                db.execute(ADD.format(1))
            with self.assertRaises(KeyError), wspext.suspended(db.cursor()):
                db.execute(ADD.format(2))
                raise KeyError
            self.assertFalse(db.in_transaction)
            self.assert_guarded_with(1)
        for engine in self.engines():
            with engine.connect() as connection:
                with wspext.suspended(connection):
                    connection.exec_driver_sql(ADD.format(1))
                with self.assertRaises(KeyError), wspext.suspended(connection):
                    connection.exec_driver_sql(ADD.format(2))
                    raise KeyError
                self.assert_guarded_with(1)

    def test_it_is_part_of_the_transaction_around_it(self):
        for db in self.drivers():
            for case, begins in (1, True), (2, db.isolation_level is None):
                for fails in True, False:
                    with contextlib.suppress(KeyError), db:
                        db.execute("BEGIN" if begins else "")
                        with wspext.suspended(db):
                            db.execute(ADD.format(-case if fails else case))
                        if fails:
                            raise KeyError
            self.assert_guarded_with(1, 2)
        for engine in self.engines():
            for fails in True, False:
                with contextlib.suppress(KeyError), engine.begin() as connection:
                    with wspext.suspended(connection):
                        connection.exec_driver_sql(ADD.format(-1 if fails else 1))
                    if fails:
                        raise KeyError
            with sqlalchemy.orm.Session(engine) as session:
                with wspext.suspended(session.connection()):
                    session.execute(sqlalchemy.text(ADD.format(2)))
                session.rollback()
            self.assert_guarded_with(1)

    def test_only_the_outermost_block_resumes(self):
        for db in self.drivers():
            with wspext.suspended(db):
                db.execute("CREATE VIEW wsp_late AS SELECT 1")
                with wspext.suspended(db):
                    db.execute(ADD.format(1))
                with self.assertRaises(KeyError), wspext.suspended(db):
                    db.execute(ADD.format(2))
                    raise KeyError
                db.execute(ADD.format(3))
            self.assert_guarded_with(1, 3)

    def test_it_resumes_what_a_dead_process_left(self):
        for level, begin in itertools.product(LEVELS, ("", "BEGIN")):
            self.witness.execute("SELECT wsp_suspend()").fetchall()
            db = self.connect(level)
            db.execute(begin)
            with wspext.suspended(db):
                pass
            db.commit()
            self.assert_guarded_with()

    def test_a_block_that_commits_still_ends_guarded(self):
        for db in self.drivers():
            with self.assertRaises(KeyError), wspext.suspended(db):
                db.executescript(ADD.format(1))
                raise KeyError
            self.assert_guarded_with(1)
            with wspext.suspended(db):
                db.executescript(ADD.format(2))
                db.execute(ADD.format(3))
            db.rollback()
            self.assert_guarded_with(1, 2, 3)

    def test_a_block_that_could_not_resume_does_not_pass_for_an_outer_one(self):
        for db in self.drivers():
            db.executescript("CREATE TABLE t(a); CREATE VIEW wsp_x AS SELECT a FROM t")
            with self.assertRaisesRegex(sqlite3.Error, "no longer fits"), wspext.suspended(db):
                db.executescript("ALTER TABLE t RENAME a TO b")
            with wspext.suspended(db):
                db.execute("ALTER TABLE t RENAME b TO a")
            self.assert_guarded_with()

    def test_a_commit_that_fails_leaves_nothing_open(self):
        for db in self.drivers():
            db.executescript(
                """PRAGMA foreign_keys = ON;
                CREATE TABLE t(id PRIMARY KEY, up REFERENCES t DEFERRABLE INITIALLY DEFERRED)"""
            )
            with self.assertRaisesRegex(sqlite3.Error, "FOREIGN KEY"), wspext.suspended(db):
                db.execute("INSERT INTO t VALUES (1, 2)")
            self.assertFalse(db.in_transaction)
            self.assert_guarded_with()


if __name__ == "__main__":
    unittest.main()
