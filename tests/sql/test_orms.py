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

CASES = '''
import io, shutil, unittest
import django.conf
from django.core.management import call_command
from django.core.serializers.base import DeserializationError
from django.db import IntegrityError, connection

django.conf.settings.configure(
    INSTALLED_APPS=["wspext.django", "expenses", "purchases"],
    DATABASES={"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": "cases.db"}},
)
django.setup()
ANN, LEE, KIM, MAX = 1, 2, 3, 4
STAFF = """INSERT INTO expenses_employee VALUES (1, 'Ann', 'staff'), (2, 'Lee', 'accountant'),
    (3, 'Kim', 'controller'), (4, 'Max', 'controller')"""


def command(*arguments, **options):
    call_command(*arguments, stdout=io.StringIO(), **options)


def rows(sql, *values):
    with connection.cursor() as cursor:
        return cursor.execute(sql, values).fetchall()


def ask(case=1):
    rows("INSERT INTO purchases_request(id, requester_id, amount, status) "
         "VALUES (%s, 1, 9000, 'pending')", case)


def say(user, stage, word="approved", case=1):
    rows("INSERT INTO purchases_approval(request_id, approver_id, stage, decision, comment) "
         "VALUES (%s, %s, %s, %s, '')", case, user, stage, word)


def edit(change):
    rows(f"UPDATE purchases_request SET {change} WHERE id = 1")


def state(case=1):
    return [
        rows("SELECT status FROM wsp_audit('purchase') WHERE case_id = %s", case),
        rows("SELECT step, user FROM wsp_tasks('purchase') WHERE case_id = %s ORDER BY 2", case),
        rows("SELECT step, user, state, at, facts, judged, source FROM wsp_ledger "
             "WHERE case_id = %s ORDER BY sequence", case),
    ]


def dump(name, *labels):
    command("dumpdata", *labels, output=name)


def flush():
    command("flush", interactive=False)


STORY = [
    ask,
    lambda: say(LEE, "check"),
    lambda: say(KIM, "release"),
    lambda: edit("amount = 9500"),
    lambda: edit("amount = 9000"),
    lambda: rows("UPDATE purchases_approval SET decision = 'pending' WHERE id = 1"),
    lambda: rows("UPDATE purchases_approval SET decision = 'approved' WHERE id = 1"),
    lambda: say(MAX, "release", "returned"),
    lambda: edit("status = 'returned'"),
    lambda: edit("status = 'pending'"),
    lambda: rows("DELETE FROM purchases_approval WHERE decision = 'approved'"),
    lambda: say(LEE, "check"),
    lambda: say(KIM, "release"),
    lambda: say(MAX, "release"),
    lambda: edit("status = 'approved'"),
]


def setUpModule():
    command("migrate")
    # With no guard of the older kind, there is no view wsp_assignments.
    rows("SELECT wsp_suspend()")
    rows("DELETE FROM wsp_guards WHERE table_name = 'expenses_task'")
    rows("SELECT wsp_resume()")
    rows(STAFF)
    connection.close()
    shutil.copy("cases.db", "migrated.db")


class CaseTest(unittest.TestCase):
    maxDiff = None

    def play(self, count):
        connection.close()
        shutil.copy("migrated.db", "cases.db")
        rows("PRAGMA synchronous = OFF")
        for act in STORY[:count]:
            act()
        return state()

    def moments(self):
        return ((count, self.play(count)) for count in range(1, len(STORY) + 1))

    def test_a_case_is_restored_at_any_moment_and_goes_on(self):
        end = self.play(len(STORY))[:2]
        self.assertEqual(end, [[("complete",)], []])
        for count, before in self.moments():
            dump("all.json")
            flush()
            self.assertEqual(rows("SELECT * FROM wsp_ledger") + rows("SELECT * FROM wsp_cases"), [])
            for _ in range(2):
                command("loaddata", "all.json")
                self.assertEqual(state(), before, count)
            for act in STORY[count:]:
                act()
            self.assertEqual(state()[:2], end, count)

    def test_tables_are_loaded_one_at_a_time_where_the_numbers_are_taken(self):
        for count, before in self.moments():
            dump("requests.json", "purchases.Request")
            dump("approvals.json", "purchases.Approval")
            self.play(0)
            ask(2), ask(3), ask(4)
            command("loaddata", "requests.json")
            if count > 1:
                command("loaddata", "approvals.json")
            self.assertEqual(state(), before, count)

    def test_entries_that_come_after_their_rows_take_their_places(self):
        for count, before in self.moments():
            dump("all.json")
            flush()
            command("loaddata", "all.json", "--exclude=wspext")
            command("loaddata", "all.json")
            self.assertEqual(state(), before, count)

    def test_a_return_outlasts_the_last_row_of_its_table(self):
        self.play(10)
        rows("DELETE FROM purchases_approval")
        before = state()
        dump("all.json")
        flush()
        command("loaddata", "all.json")
        self.assertEqual(state(), before)

    def test_an_old_dump_does_not_revive_the_approvals_that_it_brings_back(self):
        self.play(3)
        dump("old.json")
        for act in STORY[3:11]:
            act()
        before = state()
        command("loaddata", "old.json")
        self.assertEqual(state(), before)
        with self.assertRaises(IntegrityError):
            say(MAX, "release")

    def test_a_newer_dump_carries_a_case_on(self):
        for count in range(2, len(STORY) + 1):
            after = self.play(count)
            dump("new.json")
            self.play(1)
            command("loaddata", "new.json")
            self.assertEqual(state(), after, count)

    def test_two_histories_of_a_case_are_not_spliced(self):
        self.play(3)
        dump("other.json")
        self.play(1)
        edit("amount = 8000")
        before = state()
        with self.assertRaisesRegex(DeserializationError, "one history in the fixture"):
            command("loaddata", "other.json")
        self.assertEqual(state(), before)

    def test_an_opening_that_was_taken_in_late_stays_first(self):
        self.play(2)
        rows("SELECT wsp_suspend()")
        edit("requester_id = 4")
        rows("SELECT wsp_resume()")
        self.assertLess(rows("SELECT min(sequence) FROM wsp_ledger")[0][0], 1)
        before = state()
        dump("all.json")
        flush()
        command("loaddata", "all.json")
        self.assertEqual(state(), before)

    def test_a_migration_changes_no_case(self):
        for count in 4, 10, len(STORY):
            before = self.play(count)
            command("migrate", "purchases", "0002")
            command("migrate")
            self.assertEqual(state(), before, count)


unittest.main()
'''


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
        self.assertIn("Ran 5 tests", self.python("manage.py", "test", "expenses", "purchases"))

    def test_serialized_rollback(self):
        self.assertIn("Ran 2 tests", self.python("manage.py", "test", "rolled_back"))

    def test_djangos_commands(self):
        self.python("django_commands.py")

    def test_djangos_commands_on_a_table_of_cases(self):
        self.python("-c", CASES)

    def test_suspended_blocks(self):
        self.python("blocks.py")

    def test_sqlalchemy(self):
        self.assertIn(
            "because eve is not a known user. [(1,), (2,)]", self.python("-c", SQLALCHEMY)
        )
