"""Blocks of code that run with the guards put aside."""
import contextlib
import gc
import inspect
import types
from typing import Any, Callable, Iterator

Execute = Callable[[str], Any]

# A TEMP view says that a block is running on this connection. Unlike the rows of wsp_suspended it
# dies with the process, so what a killed block has left is not mistaken for an outer block.
MARK = "wspext_block"


def in_block(execute: Execute) -> bool:
    return bool(execute(f"SELECT 1 FROM temp.sqlite_master WHERE name = '{MARK}'").fetchall())


def enter_block(execute: Execute) -> None:
    execute("SELECT wsp_suspend()").fetchall()
    execute(f"CREATE TEMP VIEW IF NOT EXISTS {MARK} AS SELECT 1")


def leave_block(execute: Execute) -> None:
    """For the outermost block only."""
    execute(f"DROP VIEW IF EXISTS temp.{MARK}")
    execute("SELECT wsp_resume()").fetchall()


def driver_of(connection: Any) -> Any:
    """The sqlite3 connection beneath a cursor or SQLAlchemy's wrappers, or None."""
    while connection is not None and not isinstance(getattr(connection, "in_transaction", 0), bool):
        beneath = getattr(connection, "connection", None)
        connection = beneath() if inspect.ismethod(beneath) else beneath
    return connection


def begins_late(driver: Any) -> bool:
    """Whether the driver has put off its BEGIN until the first INSERT, UPDATE or DELETE."""
    return (
        getattr(driver, "isolation_level", None) is not None
        and getattr(driver, "autocommit", None) is not True
        and not driver.in_transaction
    )


def is_inside_with(driver: Any) -> bool:
    """Whether `with driver:` is running. It leaves no trace but the method that it will call."""
    methods = (types.BuiltinMethodType, types.MethodType)
    return any(
        isinstance(holder, methods) and getattr(holder, "__name__", "") == "__exit__"
        for holder in gc.get_referrers(driver)
    )


@contextlib.contextmanager
def transaction_known_to_all(connection: Any, execute: Execute) -> Iterator[None]:
    """Makes SQLite know of a transaction that so far only the caller believes in, or else the
    release of our savepoint would commit. And makes SQLAlchemy know of ours, or else version 1
    would commit after each write."""
    wrapped = callable(getattr(connection, "in_transaction", None))
    own = connection.begin() if wrapped and not connection.in_transaction() else None
    try:
        driver = driver_of(connection)
        if begins_late(driver) and (wrapped or is_inside_with(driver)):
            execute(f"BEGIN {driver.isolation_level}")
        yield
    except BaseException:
        if own is not None and own.is_active:
            own.rollback()
        raise
    if own is not None and own.is_active:
        own.commit()


def succeeds(execute: Execute, sql: str) -> bool:
    with contextlib.suppress(Exception):
        execute(sql)
        return True
    return False


def keep_block(execute: Execute, outermost: bool) -> None:
    if outermost:
        leave_block(execute)
    try:
        execute("RELEASE wsp_suspended")
    except Exception as error:
        if "no such savepoint" not in str(error):
            raise
        # The block has committed the suspension, so no later rollback may undo the resumption.
        if outermost:
            commit_if_open(execute)


def commit_if_open(execute: Execute) -> None:
    try:
        execute("COMMIT")
    except Exception as error:
        if "no transaction is active" not in str(error):
            raise


def undo_block(execute: Execute, outermost: bool, began: bool) -> None:
    if succeeds(execute, "ROLLBACK TO wsp_suspended"):
        execute("ROLLBACK" if began else "RELEASE wsp_suspended")
    elif outermost:
        # The block has committed, so the guards must come back in a transaction of their own.
        succeeds(execute, "ROLLBACK")
        try:
            leave_block(execute)
        finally:
            commit_if_open(execute)


@contextlib.contextmanager
def suspended(connection: Any) -> Iterator[None]:
    """Puts the guards aside for a migration or a bulk load, on a connection of sqlite3's or
    SQLAlchemy's. The block is all or nothing, and the guards come back even if it fails. Inside a
    transaction it is part of that one, and otherwise it commits."""
    execute = getattr(connection, "exec_driver_sql", None) or connection.execute
    with transaction_known_to_all(connection, execute):
        began = not getattr(driver_of(connection), "in_transaction", True)
        outermost = not in_block(execute)
        execute("SAVEPOINT wsp_suspended")
        try:
            enter_block(execute)
            yield
            keep_block(execute, outermost)
        except BaseException:
            undo_block(execute, outermost, began)
            raise
