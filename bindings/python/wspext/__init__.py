"""Workflow satisfiability for SQLite: `wspext.load(connection)`."""
import importlib.metadata
import pathlib
import sqlite3
import sys
from typing import Any

from wspext._suspending import suspended

__all__ = ["attach", "file_path", "load", "loadable_path", "suspended"]
__version__: str = importlib.metadata.version("wspext")


def file_path(name: str) -> pathlib.Path:
    """Where the package keeps a file that the docs mention, such as "sql/inbox.sql"."""
    return pathlib.Path(__file__).resolve().parent / name


def loadable_path() -> str:
    """The extension's file, for any SQLite driver's load_extension."""
    suffix = {"darwin": ".dylib", "win32": ".dll"}.get(sys.platform, ".so")
    return str(file_path("wspext" + suffix))


def load(connection: sqlite3.Connection) -> None:
    """Loads the extension. Loading is switched off afterwards, so that SQL cannot load others."""
    if not hasattr(connection, "enable_load_extension"):
        if not hasattr(connection, "create_function"):
            raise TypeError(f"load takes a sqlite3 connection, not a {type(connection).__name__}")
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
