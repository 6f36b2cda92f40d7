"""The Python package under Django and SQLAlchemy."""
import os
import pathlib
import shutil
import subprocess
import sys
import tempfile
import unittest

from support import EXTENSION, ROOT

SQLALCHEMY = """
import sqlalchemy, wspext
engine = sqlalchemy.create_engine("sqlite:///app.db")
wspext.attach(engine)
with engine.begin() as connection:
    run = connection.exec_driver_sql
    run("SELECT wsp_generate('w'), wsp_guard()").fetchall()
    add = "INSERT INTO wsp_history(workflow, case_id, step, user) VALUES ('w', ?, 's1', 'eve')"
    with wspext.suspended(connection):
        with wspext.suspended(connection):
            run(add, (1,))
        run(add, (2,))
for commits in (False, True):
    try:
        with engine.begin() as connection, wspext.suspended(connection):
            if commits:
                connection.connection.commit()
            connection.exec_driver_sql(add, (3,))
            raise ValueError
    except ValueError:
        pass
with engine.begin() as connection:
    try:
        connection.exec_driver_sql(add, (4,))
    except sqlalchemy.exc.IntegrityError as error:
        print(error.orig, connection.exec_driver_sql("SELECT case_id FROM wsp_history").fetchall())
"""


class OrmTest(unittest.TestCase):
    def python(self, *arguments):
        """Runs with the package laid out as pip would leave it."""
        site = pathlib.Path(self.enterContext(tempfile.TemporaryDirectory()))
        shutil.copytree(ROOT / "bindings/python/wspext", site / "wspext")
        shutil.copytree(ROOT / "examples/django_app", site, dirs_exist_ok=True)
        shutil.copytree(ROOT / "tests/sql/installed", site, dirs_exist_ok=True)
        shutil.copy(f"{EXTENSION}.so", site / "wspext")
        (site / "wspext-0.dist-info").mkdir()
        (site / "wspext-0.dist-info/METADATA").write_text("Name: wspext\nVersion: 0\n")
        command, settings = [sys.executable, *arguments], {**os.environ, "PYTHONPATH": str(site)}
        done = subprocess.run(command, cwd=site, env=settings, capture_output=True, text=True)
        self.assertEqual(done.returncode, 0, done.stderr)
        return done.stdout + done.stderr

    def test_the_django_example(self):
        self.assertIn("Ran 1 test", self.python("manage.py", "test", "expenses"))

    def test_serialized_rollback(self):
        self.assertIn("Ran 2 tests", self.python("manage.py", "test", "rolled_back"))

    def test_djangos_commands(self):
        self.python("django_commands.py")

    def test_suspended_blocks(self):
        self.python("blocks.py")

    def test_sqlalchemy(self):
        self.assertIn(
            "because eve is not a known user. [(1,), (2,)]", self.python("-c", SQLALCHEMY)
        )
