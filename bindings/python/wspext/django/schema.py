"""Suspends the guards during each migration, inside that migration's transaction."""
from typing import Any

from django.db import connections
from django.db.backends.base.schema import BaseDatabaseSchemaEditor
from django.db.backends.sqlite3.base import DatabaseWrapper

from wspext._suspending import enter_block, in_block, leave_block
from wspext.django.sql import executor, has_table, rows


class SchemaEditor(DatabaseWrapper.SchemaEditorClass):
    atomic_migration: bool

    def move_guards(self, function: str) -> None:
        if self.collect_sql:
            self.execute(f"SELECT {function}()", None)
        elif function == "wsp_suspend":
            enter_block(executor(self.connection))
        elif self.outermost:
            leave_block(executor(self.connection))

    def __enter__(self) -> Any:
        self.outermost = not in_block(executor(self.connection))
        editor = super().__enter__()
        try:
            self.move_guards("wsp_suspend")
        except BaseException as failure:
            super().__exit__(type(failure), failure, failure.__traceback__)
            raise
        return editor

    def run_deferred(self) -> None:
        """Django's own loop, whose quoting differs by version, but without its commit."""
        if self.deferred_sql and not self.collect_sql and has_table(self.connection, "wsp_guards"):
            # A guard that this migration has made is on, and resuming might not make it anew.
            self.move_guards("wsp_suspend")
        atomic, self.atomic_migration = self.atomic_migration, False
        try:
            BaseDatabaseSchemaEditor.__exit__(self, None, None, None)
            self.deferred_sql.clear()
        finally:
            self.atomic_migration = atomic

    def finish(self, sound: bool) -> None:
        try:
            # Django leaves indexes to the end, and the guard is made for the table with its keys.
            if sound:
                self.run_deferred()
        except BaseException:
            sound = False
            raise
        finally:
            # A transaction that is rolled back brings them back by itself.
            if sound or not self.atomic_migration:
                self.move_guards("wsp_resume")

    def __exit__(self, kind: Any, error: Any, traceback: Any) -> None:
        try:
            self.finish(kind is None)
        except BaseException as failure:
            super().__exit__(type(failure), failure, failure.__traceback__)
            raise
        super().__exit__(kind, error, traceback)


def resume_after_migrating(using: str, **_: Any) -> None:
    """A migration that is not atomic is recorded before it resumes. If it got no further, the next
    `migrate` has nothing to apply, and must not end well with the guard off."""
    connection = connections[using]
    if (
        has_table(connection, "wsp_suspended")
        and rows(connection, "SELECT 1 FROM main.wsp_suspended LIMIT 1")
        and not in_block(executor(connection))
    ):
        leave_block(executor(connection))
