"""Django's commands on the example's models. test_orms.py runs this beside both."""
import importlib.util
import io
import json
import pathlib
import shutil
import sqlite3
import unittest

import django.conf
from django.apps import apps
from django.core import serializers
from django.core.management import call_command
from django.db import DatabaseError, IntegrityError, connections, models

import wspext

ALIASES = ("default", "other")
FORMATS = ["json", "jsonl", "xml"] + ["yaml"] * bool(importlib.util.find_spec("yaml"))
ENTRIES = "SELECT case_id, step, user, state, judged FROM wsp_ledger ORDER BY sequence"
ADD = "INSERT INTO expenses_task(id, expense, stage, employee_id, finished, note) VALUES "


def command(*arguments, **options):
    out = io.StringIO()
    call_command(*arguments, stdout=out, **options)
    return out.getvalue()


def rows(sql, alias="default"):
    with connections[alias].cursor() as cursor:
        return cursor.execute(sql).fetchall()


def staff(alias="default"):
    rows("INSERT INTO expenses_employee VALUES (1, 'Kim', 'controller')", alias)
    rows("INSERT INTO expenses_employee VALUES (2, 'Lee', 'accountant')", alias)


def setUpModule():
    engine = "django.db.backends.sqlite3"
    django.conf.settings.configure(
        INSTALLED_APPS=["wspext.django", "django.contrib.contenttypes", "expenses"],
        DATABASES={alias: {"ENGINE": engine, "NAME": f"{alias}.db"} for alias in ALIASES},
        DEFAULT_AUTO_FIELD="django.db.models.AutoField",
    )
    django.setup()
    command("migrate")
    connections.close_all()
    shutil.copy("default.db", "migrated.db")


class CommandTest(unittest.TestCase):
    def setUp(self):
        connections.close_all()
        for alias in ALIASES:
            shutil.copy("migrated.db", f"{alias}.db")
        staff()
        rows(ADD + "(1, 7, 'check', 2, 1, ''), (2, 8, 'check', 2, 1, '')")
        rows(ADD + "(3, 7, 'release', 1, 1, '')")

    def assert_guarded(self, alias="default"):
        with self.assertRaisesRegex(IntegrityError, "cannot take"):
            rows(ADD + "(99, 99, 'check', 99, 1, '')", alias)


class DumpTest(CommandTest):
    def dump(self, *arguments, format="json"):
        command("dumpdata", *arguments, format=format, output=f"dump.{format}")
        return f"dump.{format}"

    def load(self, *arguments):
        return command("loaddata", *arguments, database="other")

    def test_the_ledger_arrives_whole_in_each_format(self):
        rows("UPDATE expenses_employee SET job = 'retired' WHERE id = 2")
        rows("SELECT wsp_suspend()")
        # Text that XML would strip, refuse or take for a number.
        rows(
            """INSERT INTO wsp_ledger(workflow, case_id, step, user, state, judged)
            VALUES ('old', ' <é> ' || char(1), '007', 7, 'done', 0)"""
        )
        rows("SELECT wsp_resume()")
        self.assertIn((7, "check", 2, "done", 1), rows(ENTRIES))
        ledger = rows("SELECT * FROM wsp_ledger")
        for format in FORMATS:
            connections.close_all()
            shutil.copy("migrated.db", "other.db")
            fixture = self.dump(format=format)
            for _ in range(2):
                self.load(fixture)
                self.assertEqual(rows("SELECT * FROM wsp_ledger", "other"), ledger)
            self.assert_guarded("other")

    def test_other_entries_are_left_alone(self):
        staff("other")
        rows(ADD + "(50, 50, 'check', 2, 1, '')", "other")
        own = rows("SELECT * FROM wsp_ledger", "other")
        for _ in range(2):
            self.load(self.dump("expenses.Task"))
            self.assertEqual(rows("SELECT * FROM wsp_ledger WHERE case_id = 50", "other"), own)
            for case in 7, 8:
                sql = ENTRIES.replace("ORDER", f"WHERE case_id = {case} ORDER")
                self.assertEqual(rows(sql, "other"), rows(sql))

    def test_an_old_dump_takes_nothing_from_a_case_that_has_gone_on(self):
        fixture = self.dump("expenses")
        rows(ADD + "(4, 8, 'release', 1, 1, '')")
        ledger = rows("SELECT * FROM wsp_ledger")
        command("loaddata", fixture)
        self.assertEqual(rows("SELECT * FROM wsp_ledger"), ledger)

    def test_rows_without_their_entries_are_not_settled_until_those_come(self):
        self.load(self.dump("expenses", "--exclude=wspext"))
        self.assertEqual({entry[-1] for entry in rows(ENTRIES, "other")}, {0})
        self.load(self.dump("expenses"), "--exclude=wspext.ledger")
        self.assertEqual({entry[-1] for entry in rows(ENTRIES, "other")}, {0})
        self.load("dump.json")
        self.assertCountEqual(rows(ENTRIES, "other"), rows(ENTRIES))

    def test_entries_go_only_with_their_rows(self):
        def cases(*arguments):
            objects = json.loads(command("dumpdata", *arguments))
            entries = [one["fields"]["entry"] for one in objects if one["model"] == "wspext.ledger"]
            return {json.loads(entry)["case_id"] for entry in entries}

        self.assertEqual(cases("expenses.Task"), {7, 8})
        self.assertEqual(cases("expenses.Task", "--pks=2"), {8})
        self.assertEqual(cases("expenses.Employee") | cases("--exclude=expenses.Task"), set())
        self.load(self.dump("expenses"), "--exclude=expenses.Task")
        self.assertEqual(rows(ENTRIES, "other"), [])

    def test_a_load_that_fails_leaves_nothing(self):
        objects = json.loads(command("dumpdata", "expenses"))
        for bad, words in [
            ({"model": "wspext.ledger", "pk": 9, "fields": {"entry": "[]"}}, "is no entry"),
            ({**objects[2], "fields": {**objects[2]["fields"], "employee": 9}}, "foreign key"),
        ]:
            pathlib.Path("bad.json").write_text(json.dumps([*objects, bad]))
            with self.assertRaisesRegex(Exception, words):
                self.load("bad.json")
            self.assertEqual(rows(ENTRIES, "other") + rows("SELECT * FROM wsp_users", "other"), [])
            self.assert_guarded("other")

    def test_a_database_that_has_no_ledger_yet_gets_one(self):
        rows("DROP TABLE wsp_ledger", "other")
        self.load(self.dump("expenses"))
        self.assertEqual(rows(ENTRIES, "other"), rows(ENTRIES))

    def test_the_test_runners_own_dump(self):
        ledger, creation = rows("SELECT * FROM wsp_ledger"), connections["default"].creation
        text = creation.serialize_db_to_string()
        command("flush", interactive=False, inhibit_post_migrate=True)
        creation.deserialize_db_from_string(text)
        self.assertEqual(rows("SELECT * FROM wsp_ledger"), ledger)
        self.assert_guarded()

    def test_a_dump_can_still_be_saved_object_by_object(self):
        for loaded in serializers.deserialize("json", command("dumpdata", "expenses")):
            loaded.save(using="other")
        self.assertEqual(rows(ENTRIES, "other"), rows(ENTRIES))

    def test_flush_empties_one_database_and_its_ledger(self):
        self.load(self.dump("expenses"))
        command("flush", interactive=False)
        self.assertEqual(rows(ENTRIES), [])
        self.assertTrue(rows(ENTRIES, "other"))
        self.assert_guarded()

    def test_the_ledger_is_no_model_of_the_project(self):
        self.dump()
        self.assertIn("No changes", command("makemigrations", check=True, dry_run=True))
        self.assertNotIn("wspext", {model._meta.app_label for model in apps.get_models()})
        self.assertEqual(rows("SELECT * FROM django_content_type WHERE app_label = 'wspext'"), [])


class MigrationTest(CommandTest):
    def edit(self, **options):
        return connections["default"].schema_editor(**options)

    def test_the_guard_is_made_after_the_deferred_statements(self):
        for atomic in True, False:
            self.setUp()
            with self.edit(atomic=atomic) as editor:
                editor.deferred_sql.append("DELETE FROM expenses_task")
            self.assert_guarded()

    def test_the_first_guard_of_a_database_knows_the_deferred_keys(self):
        other = connections["other"]
        pathlib.Path("other.db").unlink()
        columns = {"workflow": "w", "case": "c", "step": "s", "user": "u"}
        with other.schema_editor() as editor:
            editor.execute("CREATE TABLE jobs(c, s, u, reference)")
            editor.execute("SELECT wsp_generate('w')")
            editor.execute("SELECT wsp_guard('jobs', %s)", [json.dumps(columns)])
            editor.deferred_sql.append("CREATE UNIQUE INDEX late ON jobs(reference)")
        self.assertEqual(rows("SELECT * FROM wsp_lint('w') WHERE severity = 'error'", "other"), [])

    def test_a_failure_leaves_the_guard_on(self):
        for atomic in True, False:
            with self.assertRaises(DatabaseError), self.edit(atomic=atomic) as editor:
                editor.deferred_sql.append("nonsense")
            self.assert_guarded()
            with self.assertRaises(KeyError), self.edit(atomic=atomic):
                raise KeyError
            self.assert_guarded()
            self.assertEqual(rows("PRAGMA foreign_keys"), [(1,)])

    def test_a_renamed_field_that_a_view_reads_undoes_the_migration(self):
        rows('CREATE VIEW wsp_x AS SELECT "note" FROM expenses_task')
        task, field = apps.get_model("expenses.Task"), models.TextField(default="")
        field.set_attributes_from_name("remark")
        with self.assertRaisesRegex(DatabaseError, "no longer fits"), self.edit() as editor:
            editor.alter_field(task, task._meta.get_field("note"), field)
        self.assertEqual(rows("SELECT DISTINCT * FROM wsp_x"), [("",)])
        self.assert_guarded()

    def test_blocks_and_commands_inside_a_migration_do_not_resume(self):
        command("dumpdata", "expenses", output="dump.json")
        with self.edit():
            with wspext.suspended(connections["default"].connection), self.edit():
                command("loaddata", "dump.json")
            rows("DELETE FROM expenses_task")
        self.assert_guarded()

    def test_migrate_with_nothing_to_apply_resumes_what_a_killed_one_left(self):
        rows("SELECT wsp_suspend()")
        command("migrate")
        self.assert_guarded()

    def test_the_printed_sql_can_be_run(self):
        command("migrate", "expenses", "0002")
        script = command("sqlmigrate", "expenses", "0003") + command("sqlflush")
        self.assertEqual(len(rows("SELECT * FROM wsp_assignments")), 3)
        db = sqlite3.connect("default.db")
        self.addCleanup(db.close)
        wspext.load(db)
        db.executescript(script)
        self.assertEqual(rows("SELECT * FROM wsp_assignments"), [])
        self.assert_guarded()


if __name__ == "__main__":
    unittest.main()
