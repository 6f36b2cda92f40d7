"""Add "wspext.django" to INSTALLED_APPS. It loads the extension into each SQLite connection,
suspends the guards for migrate, flush and loaddata, and carries the ledger in dumps."""
from typing import Any

from django.db.backends.signals import connection_created
from django.db.backends.sqlite3.base import DatabaseWrapper
from django.db.models.signals import post_migrate

import wspext
from wspext.django import commands
from wspext.django.schema import SchemaEditor, resume_after_migrating

__all__ = ["SchemaEditor", "prepare"]


def prepare(connection: Any, **_: Any) -> None:
    if connection.vendor == "sqlite":
        wspext.load(connection.connection)


DatabaseWrapper.SchemaEditorClass = SchemaEditor
connection_created.connect(prepare)
post_migrate.connect(resume_after_migrating)
commands.install()
