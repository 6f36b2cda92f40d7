"""Benchmarks of guarded writes beside the last release's, and of taking in unguarded rows."""
from __future__ import annotations

import argparse
import dataclasses
import json
import pathlib
import shutil
import sqlite3
import subprocess
import time

from harness import EXTENSION, ROOT, WORK, duration, progress, table

RELEASE = "1250fff"
WRITES = 1000
Subject = tuple[pathlib.Path, str]  # a database, and the extension that opens it
POLICY = """PRAGMA synchronous = OFF; SELECT wsp_init();
    WITH n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 100)
    INSERT INTO wsp_users SELECT i FROM n;
    INSERT INTO wsp_steps VALUES ('w', 'submit', 1), ('w', 'check', 2), ('w', 'pay', 3);
    INSERT INTO wsp_authorizations(workflow, step, user)
    SELECT 'w', step, user FROM wsp_steps, wsp_users;
    INSERT INTO wsp_constraints(workflow, name, kind) VALUES ('w', 'apart', 'separation');
    INSERT INTO wsp_constraint_steps SELECT 'w', 'apart', step, position FROM wsp_steps;"""
FLOW = "INSERT INTO wsp_flows VALUES ('w', 'submit', 'check'), ('w', 'check', 'pay');"
TASKS = """CREATE TABLE tasks(id INTEGER PRIMARY KEY, item INTEGER, step TEXT, user INTEGER,
    done INTEGER, at INTEGER, note TEXT, UNIQUE (item, step));"""
ADD_TASK = "INSERT INTO tasks(item, step, user, done, at)"
ADD_EVENT = "INSERT INTO wsp_history(workflow, case_id, step, user, state)"
THE_TASK = "WHERE item = ?1 AND step = 'check'"
# Each kind of write: the row that it finds beside a done `submit`, if any, and the write.
TASK_WRITES = {
    "claim": ("'check', NULL, 0, NULL", f"UPDATE tasks SET user = 2 {THE_TASK}"),
    "finish a claim": ("'check', 2, 0, NULL", f"UPDATE tasks SET done = 1, at = 2 {THE_TASK}"),
    "insert a done row": ("", f"{ADD_TASK} VALUES (?1, 'check', 2, 1, 2)"),
    "insert a blank task": ("", f"{ADD_TASK} VALUES (?1, 'check', NULL, 0, NULL)"),
    "edit a note": ("'check', 2, 0, NULL", f"UPDATE tasks SET note = 'seen' {THE_TASK}"),
}
HISTORY_WRITES = {
    "claim": ("", f"{ADD_EVENT} VALUES ('w', ?1, 'check', 2, 'claimed')"),
    "finish a claim": (
        "'check', 2, 'claimed'",
        f"{ADD_EVENT} VALUES ('w', ?1, 'check', 2, 'done')",
    ),
    "insert a done row": ("", f"{ADD_EVENT} VALUES ('w', ?1, 'check', 2, 'done')"),
}


@dataclasses.dataclass(frozen=True)
class Setting:
    name: str
    sequence: bool = False
    flow: bool = False
    own: bool = False

    @property
    def writes(self) -> dict[str, tuple[str, str]]:
        return HISTORY_WRITES if self.own else TASK_WRITES

    @property
    def call(self) -> str:
        columns = {"workflow": "w", "case": "item", "step": "step", "user": "user", "done": "done"}
        columns.update({"sequence": "at"} if self.sequence else {})
        arguments = "" if self.own else f"'tasks', '{json.dumps(columns)}'"
        return f"SELECT wsp_guard({arguments})"

    def add(self, cells: str, first: int, last: int) -> str:
        """SQL that gives each of these cases a row."""
        start = f"{ADD_EVENT} SELECT 'w'," if self.own else f"{ADD_TASK} SELECT"
        return (
            f"WITH n(i) AS (SELECT {first} UNION ALL SELECT i + 1 FROM n WHERE i < {last}) "
            f"{start} i, {cells} FROM n"
        )

    def add_done(self, steps: int, first: int, last: int) -> str:
        ends = [(at, "'done'" if self.own else f"1, {at}") for at in range(1, steps + 1)]
        return ";".join(
            self.add(f"'{step}', {at}, {end}", first, last)
            for step, (at, end) in zip(("submit", "check", "pay"), ends)
        )


SETTINGS = (
    Setting("tasks"),
    Setting("tasks, flow", flow=True),
    Setting("tasks, sequence", sequence=True),
    Setting("tasks, sequence, flow", sequence=True, flow=True),
    Setting("wsp_history", own=True),
    Setting("wsp_history, flow", own=True, flow=True),
)


def build_release() -> str | None:
    """The last release's extension, or None if the git history lacks it."""
    folder = WORK / f"release-{RELEASE}"
    if not (folder / "Makefile").exists():
        if not shutil.which("git"):
            return None
        archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True)
        if archive.returncode:
            return None
        folder.mkdir(parents=True, exist_ok=True)
        subprocess.run(["tar", "-x"], cwd=folder, input=archive.stdout, check=True)
    subprocess.run(["make", "-s", "-j2"], cwd=folder, check=True)
    return str(folder / "wspext.so")


def connect(path: pathlib.Path, extension: str) -> sqlite3.Connection:
    connection = sqlite3.connect(path, isolation_level=None)
    connection.enable_load_extension(True)
    connection.load_extension(extension)
    return connection


def unguarded(setting: Setting, extension: str, name: str = "guard") -> pathlib.Path:
    WORK.mkdir(parents=True, exist_ok=True)
    path = WORK / f"{name}.db"
    path.unlink(missing_ok=True)
    run(path, extension, POLICY + FLOW * setting.flow + TASKS)
    return path


def run(path: pathlib.Path, extension: str, script: str) -> float:
    connection = connect(path, extension)
    started = time.perf_counter()
    connection.executescript(f"PRAGMA synchronous = OFF; {script}")
    seconds = time.perf_counter() - started
    connection.close()
    return seconds


def guarded(setting: Setting, extension: str, name: str, ended: int = 0) -> Subject:
    """Cases from 1 have begun. All their acts, and those of the ended cases, passed the guard."""
    progress(f"{setting.name}, {ended:,} ended cases, {extension}")
    path = unguarded(setting, extension, name)
    past = setting.add_done(3, WRITES + 1, WRITES + ended) if ended else ""
    run(path, extension, f"{setting.call}; {past}; {setting.add_done(1, 1, WRITES)}")
    return path, extension


def write_time(setting: Setting, kind: str, connection: sqlite3.Connection) -> float:
    """One round, in a transaction that is then rolled back."""
    found, sql = setting.writes[kind]
    connection.execute("BEGIN")
    if found:
        connection.execute(setting.add(found, 1, WRITES))
    started = time.perf_counter()
    changed = connection.executemany(sql, [(case + 1,) for case in range(WRITES)]).rowcount
    seconds = time.perf_counter() - started
    connection.execute("ROLLBACK")
    if changed != WRITES:
        raise RuntimeError(f"{sql}: {changed} rows were written")
    return seconds / WRITES


def compare_writes(setting: Setting, first: Subject, second: Subject) -> list[list[str]]:
    """The two take turns, so that a busy spell of the machine slows both. The best round counts."""
    connections = [connect(*first), connect(*second)]
    rows = []
    for kind in setting.writes:
        rounds = [[write_time(setting, kind, one) for one in connections] for _ in range(9)]
        base, other = min(pair[0] for pair in rounds), min(pair[1] for pair in rounds)
        rows.append([setting.name, kind, duration(base), duration(other), f"{other / base:.2f}"])
    for connection in connections:
        connection.close()
    return rows


def beside_the_release() -> str:
    release = build_release()
    if not release:
        return f"Commit {RELEASE} is not in this copy's history."
    rows = []
    for setting in SETTINGS:
        before, now = guarded(setting, release, "before"), guarded(setting, EXTENSION, "guard")
        rows += compare_writes(setting, before, now)
    return table(["Guarded", "Write", RELEASE, "Now", "Ratio (target 1.5)"], rows)


def with_ended_cases(ended: int) -> str:
    rows = []
    for setting in (SETTINGS[3], SETTINGS[5]):
        few = guarded(setting, EXTENSION, "before")
        rows += compare_writes(setting, few, guarded(setting, EXTENSION, "guard", ended))
    return table(["Guarded", "Write", "None", f"{ended:,} ended cases", "Growth (target 1)"], rows)


def adoption(most: int) -> str:
    rows = []
    for setting in (SETTINGS[0], SETTINGS[3], SETTINGS[5]):
        for count in (most // 10, most):
            path = unguarded(setting, EXTENSION)
            run(path, EXTENSION, setting.add_done(2, 1, count // 2))
            adopting = run(path, EXTENSION, setting.call)
            run(path, EXTENSION, "SELECT wsp_suspend()")
            resuming = run(path, EXTENSION, "SELECT wsp_resume()")
            times = map(duration, (adopting, adopting / count, resuming))
            rows.append([setting.name, f"{count:,}", *times])
            progress(", ".join(rows[-1]))
    return table(["Guarded", "Rows", "Adopting", "A row", "Resume with nothing to adopt"], rows)


def guard(arguments: argparse.Namespace) -> str:
    return "\n".join(
        [beside_the_release(), with_ended_cases(arguments.rows), adoption(arguments.rows)]
    )
