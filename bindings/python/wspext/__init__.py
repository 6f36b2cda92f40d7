"""Workflow satisfiability for SQLite: `wspext.load(connection)`."""
import importlib.metadata
import pathlib
import sqlite3
import sys

__all__ = ["load", "loadable_path"]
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
