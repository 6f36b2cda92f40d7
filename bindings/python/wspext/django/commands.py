"""Teaches flush, dumpdata, loaddata and the test runner's own dump about the guard. Django's
methods are wrapped where they are: commands of our own would hide a project's, or be hidden."""
import contextlib
import contextvars
import functools
import warnings
from typing import Any, Callable, Iterable, Iterator, Optional

from django.apps import apps
from django.core import serializers
from django.core.management.commands import dumpdata, loaddata
from django.db import connections, transaction
from django.db.backends.sqlite3.creation import DatabaseCreation
from django.db.backends.sqlite3.operations import DatabaseOperations

from wspext._suspending import enter_block, in_block, leave_block
from wspext.django import ledger
from wspext.django.apps import entry_model
from wspext.django.sql import executor, has_table

Function = Callable[..., Any]
# What the dump or load that is running does to the objects that pass through the serializers.
Filter = Optional[Callable[[Iterable[Any]], Iterator[Any]]]
on_dump: contextvars.ContextVar[Filter] = contextvars.ContextVar("on_dump", default=None)
on_load: contextvars.ContextVar[Filter] = contextvars.ContextVar("on_load", default=None)


@contextlib.contextmanager
def setting(variable: contextvars.ContextVar[Filter], value: Filter) -> Iterator[None]:
    token = variable.set(value)
    try:
        yield
    finally:
        variable.reset(token)


def serialize(original: Function, format: str, queryset: Any, **options: Any) -> Any:
    extend = on_dump.get()
    if extend is None:
        return original(format, queryset, **options)
    # The bar would run past its end, since Django has not counted the entries.
    options.pop("progress_output", None)
    with setting(on_dump, None):
        return original(format, extend(queryset), **options)


def deserialize(original: Function, *arguments: Any, **options: Any) -> Any:
    sift, objects = on_load.get(), original(*arguments, **options)
    return objects if sift is None else sift(objects)


@contextlib.contextmanager
def dumping(connection: Any, imports: bool) -> Iterator[None]:
    if not apps.is_installed("wspext.django") or not has_table(connection, "wsp_ledger"):
        yield
        return
    extend = functools.partial(ledger.with_entries, connection, imports=imports)
    # In one transaction, the rows and the entries are of the same moment.
    with transaction.atomic(using=connection.alias), setting(on_dump, extend):
        yield


@contextlib.contextmanager
def guards_aside(connection: Any) -> Iterator[None]:
    if connection.vendor != "sqlite":
        yield
        return
    execute = executor(connection)
    outermost = not in_block(execute)
    with transaction.atomic(using=connection.alias):
        enter_block(execute)
        if outermost and not has_table(connection, "wsp_ledger"):
            # A guard of an earlier release gets its ledger by being resumed.
            leave_block(execute)
            enter_block(execute)
        yield
        if outermost:
            leave_block(execute)


@contextlib.contextmanager
def loading(connection: Any, with_ledger: bool = True) -> Iterator[None]:
    entries: list[ledger.Entry] = []
    models = set()

    def sift(objects: Iterable[Any]) -> Iterator[Any]:
        for loaded in objects:
            if not isinstance(loaded.object, entry_model()):
                yield loaded
                # It may have been excluded, or sent elsewhere by a router.
                if not loaded.object._state.adding:
                    models.add(loaded.object._meta.concrete_model)
            elif with_ledger:
                entries.append(ledger.from_object(loaded.object))

    with guards_aside(connection), setting(on_load, sift):
        yield
        tables = {model._meta.db_table.lower() for model in models}
        tables.update(*map(ledger.link_tables, models))
        entries = ledger.for_tables(connection, entries, tables)
        if entries and has_table(connection, "wsp_ledger"):
            ledger.merge(connection, entries)
        elif entries:
            warnings.warn(
                f"database '{connection.alias}' has no guard, so the ledger was not loaded",
                RuntimeWarning,
            )


def excludes_ledger(labels: Iterable[str]) -> bool:
    return any(label.lower() in ("wspext", "wspext.ledger") for label in labels)


def handle_dumpdata(original: Function, command: Any, /, *labels: str, **options: Any) -> Any:
    if excludes_ledger(options["exclude"]):
        return original(command, *labels, **options)
    with dumping(connections[options["database"]], imports=not labels):
        return original(command, *labels, **options)


def load_fixtures(original: Function, command: Any, labels: Any) -> Any:
    excluded = [app.label for app in command.excluded_apps]
    excluded += [model._meta.label for model in command.excluded_models]
    with loading(connections[command.using], not excludes_ledger(excluded)):
        return original(command, labels)


def dump_test_database(original: Function, creation: Any) -> Any:
    with dumping(creation.connection, imports=False):
        return original(creation)


def load_test_database(original: Function, creation: Any, data: str) -> Any:
    with loading(creation.connection):
        return original(creation, data)


def sql_flush(original: Function, operations: Any, *arguments: Any, **options: Any) -> Any:
    """Django runs these in one transaction. Resuming drops the entries of the emptied cases."""
    statements = original(operations, *arguments, **options)
    if not statements or in_block(executor(operations.connection)):
        return statements
    return ["SELECT wsp_suspend();", *statements, "SELECT wsp_resume();"]


def wrap(owner: Any, name: str, wrapper: Function) -> None:
    original = getattr(owner, name)

    @functools.wraps(original)
    def wrapped(*arguments: Any, **options: Any) -> Any:
        return wrapper(original, *arguments, **options)

    setattr(owner, name, wrapped)


def install() -> None:
    wrap(serializers, "serialize", serialize)
    wrap(serializers, "deserialize", deserialize)
    wrap(dumpdata.Command, "handle", handle_dumpdata)
    wrap(loaddata.Command, "loaddata", load_fixtures)
    wrap(DatabaseCreation, "serialize_db_to_string", dump_test_database)
    wrap(DatabaseCreation, "deserialize_db_from_string", load_test_database)
    wrap(DatabaseOperations, "sql_flush", sql_flush)
