"""Workflow satisfiability for SQLite: `wspext.load(connection)`."""
import contextlib
import importlib.metadata
import pathlib
import sqlite3
import sys
from typing import Any, Iterator

__all__ = ["attach", "load", "loadable_path", "suspended"]
__version__: str = importlib.metadata.version("wspext")


def loadable_path() -> str:
    """The extension's file, for any SQLite driver's load_extension."""
    suffix = ".dylib" if sys.platform == "darwin" else ".so"
    return str(pathlib.Path(__file__).resolve().with_name("wspext" + suffix))


def load(connection: sqlite3.Connection) -> None:
    """Loads the extension. Loading is switched off afterwards, so that SQL cannot load others."""
    if not hasattr(connection, "enable_load_extension"):
        raise sqlite3.NotSupportedError(
            "this Python's sqlite3 module cannot load extensions; use one that can, such as "
            "Debian's python3, or build Python with --enable-loadable-sqlite-extensions"
        )
    connection.enable_load_extension(True)
    try:
        connection.load_extension(loadable_path())
    finally:
        connection.enable_load_extension(False)


def attach(engine: Any) -> None:
    """Loads the extension into each connection that a SQLAlchemy engine opens from now on."""
    from sqlalchemy import event

    event.listen(engine, "connect", lambda connection, _: load(connection))


@contextlib.contextmanager
def suspended(connection: Any) -> Iterator[None]:
    """Puts the guards aside for a migration or a bulk load, on a connection of sqlite3's or
    SQLAlchemy's. They come back even if that fails."""
    execute = getattr(connection, "exec_driver_sql", None) or connection.execute
    execute("SELECT wsp_suspend()").fetchall()
    try:
        yield
    finally:
        execute("SELECT wsp_resume()").fetchall()
