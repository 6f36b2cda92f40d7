"""wspext on Dask: one hard workflow in slices, or the audit of many databases.

    python3 examples/cluster.py solve hard.db WORKFLOW
    python3 examples/cluster.py audit WORKFLOW branch1.db branch2.db

Without --scheduler it starts two workers on this machine. Every worker needs the Python package
wspext, and must find the database files under the same paths.
"""
from __future__ import annotations

import argparse
import contextlib
import json
import pathlib
import sqlite3
import time
import uuid
from typing import Any, Iterator

import wspext
from distributed import Client, Event, LocalCluster, as_completed


@contextlib.contextmanager
def read_only(path: pathlib.Path) -> Iterator[sqlite3.Connection]:
    with contextlib.closing(sqlite3.connect(f"{path.as_uri()}?mode=ro", uri=True)) as connection:
        wspext.load(connection)
        yield connection


def solve_slice(part: int, parts: int, path: pathlib.Path, workflow: str, stop: Event) -> list[Any]:
    """A running task cannot be cancelled, so it looks at `stop` and interrupts its own search."""
    next_look = 0.0

    def stopped() -> bool:
        nonlocal next_look
        if time.monotonic() < next_look:
            return False
        next_look = time.monotonic() + 0.2
        return bool(stop.is_set())

    with read_only(path) as connection:
        connection.set_progress_handler(stopped, 100)
        options = json.dumps({"part": part, "parts": parts})
        try:
            return connection.execute(
                "SELECT * FROM wsp_solve(?, ?)", (workflow, options)
            ).fetchall()
        except sqlite3.OperationalError:
            if stop.is_set():
                return []  # nobody is waiting for this answer any more
            raise


def solve(client: Client, path: pathlib.Path, workflow: str, parts: int) -> dict[Any, Any] | None:
    """The first plan found, or None once every slice is refuted. A slice that fails raises."""
    stop = Event(f"wspext-{uuid.uuid4()}", client)
    futures = client.map(
        solve_slice, range(parts), parts=parts, path=path, workflow=workflow, stop=stop, pure=False
    )
    try:
        return next(
            (dict(rows) for _, rows in as_completed(futures, with_results=True) if rows), None
        )
    finally:
        stop.set()
        client.cancel(futures)


def audit_file(path: pathlib.Path, workflow: str) -> list[Any]:
    with read_only(path) as connection:
        return connection.execute(
            "SELECT * FROM wsp_audit(?) WHERE status IN ('stuck', 'violated')", (workflow,)
        ).fetchall()


def audit(client: Client, paths: list[pathlib.Path], workflow: str) -> dict[str, Any]:
    """For each file, the cases that are stuck or violated."""
    results = client.gather(client.map(audit_file, paths, workflow=workflow, pure=False))
    return {str(path): rows for path, rows in zip(paths, results)}


def local_cluster() -> LocalCluster:
    """Dask serves HTTP even with no dashboard, so those addresses are set too."""
    return LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        scheduler_port=0,
        dashboard_address="127.0.0.1:0",
        worker_dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
        dashboard=False,
    )


def main() -> None:
    def absolute(name: str) -> pathlib.Path:
        return pathlib.Path(name).resolve()

    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--scheduler", help="the address of a running Dask scheduler")
    commands = parser.add_subparsers(dest="command", required=True)
    solving, auditing = commands.add_parser("solve"), commands.add_parser("audit")
    solving.add_argument("database", type=absolute)
    solving.add_argument("workflow")
    solving.add_argument("--parts", type=int, default=8)
    auditing.add_argument("workflow")
    auditing.add_argument("databases", type=absolute, nargs="+")
    arguments = parser.parse_args()
    with contextlib.ExitStack() as stack:
        client = stack.enter_context(
            Client(arguments.scheduler or stack.enter_context(local_cluster()))
        )
        if arguments.command == "solve":
            print(
                json.dumps(solve(client, arguments.database, arguments.workflow, arguments.parts))
            )
        else:
            print(json.dumps(audit(client, arguments.databases, arguments.workflow)))


if __name__ == "__main__":
    main()
