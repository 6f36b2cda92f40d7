"""Runs and times wspext and its peers."""
from __future__ import annotations

import dataclasses
import json
import pathlib
import platform
import re
import sqlite3
import subprocess
import time
from typing import Any, Sequence

ROOT = pathlib.Path(__file__).resolve().parents[2]
INSTANCES = ROOT.parent / "shared" / "instances"
WORK = ROOT / "build" / "bench"
EXTENSION = str(ROOT / "wspext.so")
PEERS = {
    "cadical": ["cadical", "-q"],
    "clasp": ["clasp"],
    "sat4j": ["java", "-jar", "/usr/share/java/org.sat4j.pb.jar"],
}


@dataclasses.dataclass
class Timing:
    seconds: float
    first: float  # in a new process, with nothing prepared or cached
    rows: int = 0
    memory: int = 0
    cell: str = ""
    cut_off: bool = False

    @property
    def verdict(self) -> str:
        return "unknown" if self.cut_off else "sat" if self.rows else "unsat"


@dataclasses.dataclass
class PeerRun:
    name: str
    seconds: float
    verdict: str
    output: str = ""


class Database:
    """A fresh database file with the tables, in which the workflow is called 'w'."""

    def __init__(self, name: str = "instance") -> None:
        WORK.mkdir(parents=True, exist_ok=True)
        self.path = WORK / f"{name}.db"
        self.path.unlink(missing_ok=True)
        self.connection = sqlite3.connect(self.path, isolation_level=None)
        self.connection.enable_load_extension(True)
        self.connection.load_extension(EXTENSION)
        self.connection.execute("PRAGMA synchronous = OFF")
        self.value("SELECT wsp_init()")

    def value(self, sql: str, *parameters: Any) -> Any:
        bound = [json.dumps(p) if isinstance(p, dict) else p for p in parameters]
        rows = self.connection.execute(sql, bound).fetchall()
        return rows[0][0] if rows else None

    def insert(self, table: str, rows: Sequence[Sequence[Any]]) -> None:
        self.value("BEGIN")
        if rows:
            marks = ",".join("?" * len(rows[0]))
            self.connection.executemany(f"INSERT INTO {table} VALUES ({marks})", rows)
        self.value("COMMIT")

    def export(self, form: str) -> pathlib.Path:
        path = WORK / f"instance.{form}"
        path.write_text(self.value("SELECT wsp_export('w', ?)", form))
        return path

    def time(self, sql: str, repeat: int = 1, cap: float | None = None) -> Timing:
        command = [str(WORK / "timer"), EXTENSION, str(self.path), str(repeat), sql]
        try:
            done = subprocess.run(command, capture_output=True, text=True, timeout=cap)
        except subprocess.TimeoutExpired as expired:
            return Timing(expired.timeout, expired.timeout, cut_off=True)
        if done.returncode:
            raise RuntimeError(f"{sql}: {done.stderr}")
        seconds, first, rows, memory, cell = done.stdout[:-1].split(" ", 4)
        return Timing(float(seconds), float(first), int(rows), int(memory), cell)


def from_text(text: str) -> Database:
    database = Database()
    database.value("SELECT wsp_import('w', ?)", text)
    return database


def generated(name: str = "instance", **options: int) -> Database:
    database = Database(name)
    database.value("SELECT wsp_generate('w', ?)", options)
    return database


def run_peer(name: str, path: pathlib.Path, cap: float, flags: Sequence[str] = ()) -> PeerRun:
    """The timeout is a process of its own, since Python's would poll and blur short times."""
    command = ["timeout", "-s", "KILL", f"{cap:.3f}", *PEERS[name], *flags, str(path)]
    started = time.perf_counter()
    output = subprocess.run(command, capture_output=True, text=True).stdout
    seconds = time.perf_counter() - started
    status = re.search(r"^s (SATISFIABLE|UNSATISFIABLE|OPTIMUM FOUND)", output, re.MULTILINE)
    if not status and seconds < cap:
        raise RuntimeError(f"{name} gave no answer on {path}:\n{output[-500:]}")
    verdict = "unknown" if not status else "unsat" if status[1][0] == "U" else "sat"
    return PeerRun(name, seconds, verdict, output)


def faster_peer(path: pathlib.Path, cap: float) -> PeerRun:
    """The second is stopped once it has lost."""
    first = run_peer("cadical", path, cap)
    second = run_peer("clasp", path, first.seconds)
    if {first.verdict, second.verdict} == {"sat", "unsat"}:
        raise RuntimeError(f"the peers disagree on {path}")
    return second if second.verdict != "unknown" and second.seconds < first.seconds else first


def progress(line: str) -> None:
    print("   ", line, flush=True)


def table(header: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "".join("| " + " | ".join(map(str, line)) + " |\n" for line in lines)


def duration(seconds: float) -> str:
    for unit, scale in (("s", 1.0), ("ms", 1e3)):
        if seconds * scale >= 1:
            return f"{seconds * scale:.3g} {unit}" if seconds < 1000 else f"{seconds:.0f} s"
    return f"{seconds * 1e6:.3g} µs"


def machine() -> str:
    info = pathlib.Path("/proc/cpuinfo")
    models = re.findall(r"model name\s*: (.*)", info.read_text()) if info.exists() else []
    name = f"{len(models)} cores of {models[0]}" if models else platform.machine()
    return f"{name}, SQLite {sqlite3.sqlite_version}"
