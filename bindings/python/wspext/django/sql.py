"""Plain SQL on a connection of Django's."""
from typing import Any, Sequence

from wspext._suspending import Execute


def executor(connection: Any) -> Execute:
    return lambda sql: connection.cursor().execute(sql)


def rows(connection: Any, sql: str, values: Sequence[Any] = ()) -> list[Any]:
    with connection.cursor() as cursor:
        cursor.execute(sql, values or None)
        return list(cursor.fetchall())


def has_table(connection: Any, name: str) -> bool:
    sql = "SELECT 1 FROM main.sqlite_master WHERE type = 'table' AND name = %s"
    return connection.vendor == "sqlite" and bool(rows(connection, sql, [name]))


def quoted(name: str) -> str:
    """In backticks, since a wrong name in double quotes would be a string."""
    return "`" + name.replace("`", "``") + "`"
