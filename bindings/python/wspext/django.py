"""Add "wspext.django" to INSTALLED_APPS. It loads the extension into each SQLite connection, and
suspends the guards during each migration, inside that migration's transaction."""
from typing import Any

from django.db.backends.signals import connection_created
from django.db.backends.sqlite3.base import DatabaseWrapper

import wspext


class SchemaEditor(DatabaseWrapper.SchemaEditorClass):
    def move_guards(self, function: str) -> None:
        if not self.collect_sql:
            with self.connection.cursor() as cursor:
                cursor.execute(f"SELECT {function}()").fetchall()

    def __enter__(self) -> Any:
        editor = super().__enter__()
        self.move_guards("wsp_suspend")
        return editor

    def __exit__(self, kind: Any, error: Any, traceback: Any) -> None:
        try:
            # A transaction that is rolled back brings them back by itself.
            if kind is None or not self.atomic_migration:
                self.move_guards("wsp_resume")
        except Exception as failure:
            super().__exit__(type(failure), failure, failure.__traceback__)
            raise
        super().__exit__(kind, error, traceback)


def prepare(connection: Any, **_: Any) -> None:
    if connection.vendor == "sqlite":
        wspext.load(connection.connection)


DatabaseWrapper.SchemaEditorClass = SchemaEditor
connection_created.connect(prepare)
