"""Runs and times wspext and its peers."""
from __future__ import annotations

import dataclasses
import json
import pathlib
import platform
import re
import shutil
import sqlite3
import subprocess
import time
from typing import Any, Sequence

HERE = pathlib.Path(__file__).resolve().parent
ROOT = HERE.parents[1]
INSTANCES = ROOT.parent / "shared" / "instances"
SHARED = ROOT.parent / "shared"
WORK = ROOT / "build" / "bench"
EXTENSION = str(ROOT / "wspext.so")
PEERS = {
    "cadical": ["cadical", "-q"],
    "clasp": ["clasp"],
    "cbc": ["cbc"],
    "highs": [str(WORK / "peers/highs/bin/highs"), "--options_file", str(HERE / "highs.options")],
    "cp-sat": [str(WORK / "peers/ortools/bin/python"), str(HERE / "cp_sat.py")],
    "depqbf": ["depqbf"],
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

    @property
    def best(self) -> float | None:
        """The cost of its best plan, proven or not."""
        pattern = r"^(?:o|Objective value:|  Primal bound) +(-?\d\S*)"
        found = re.findall(pattern, self.output, re.MULTILINE)
        return round(float(found[-1]), 4) if found else None

    @property
    def optimum(self) -> float | None:
        return self.best if self.verdict == "sat" else None


class Database:
    """A fresh database file with the tables, in which the workflow is called 'w'."""

    def __init__(self, name: str = "instance", copy_of: pathlib.Path | None = None) -> None:
        WORK.mkdir(parents=True, exist_ok=True)
        self.path = WORK / f"{name}.db"
        self.path.unlink(missing_ok=True)
        if copy_of:
            shutil.copy(copy_of, self.path)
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

    def refusal(self, sql: str) -> float:
        """Seconds until the query raises an error; 0 if it does not."""
        started = time.perf_counter()
        try:
            self.value(sql)
        except sqlite3.Error:
            return time.perf_counter() - started
        return 0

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


def from_document(document: dict[str, Any]) -> Database:
    return from_text(json.dumps(document))


def generated(name: str = "instance", **options: int) -> Database:
    database = Database(name)
    database.value("SELECT wsp_generate('w', ?)", options)
    return database


def verdict_in(name: str, output: str, optimizing: bool) -> str:
    if name == "cbc":
        if re.search(
            r"Problem (is|proven) infeasible|relaxation infeasible|says infeasible", output
        ):
            return "unsat"
        return "sat" if "Result - Optimal solution found" in output else "unknown"
    if name == "highs":
        ending = re.search(r"^  Status +(Optimal|Infeasible)", output, re.MULTILINE)
        return "unknown" if not ending else "sat" if ending[1] == "Optimal" else "unsat"
    if name == "depqbf":
        return {"SAT": "sat", "UNSAT": "unsat"}.get(output.strip(), "unknown")
    status = re.search(r"^s (SATISFIABLE|UNSATISFIABLE|OPTIMUM FOUND)", output, re.MULTILINE)
    if not status or (optimizing and status[1] == "SATISFIABLE"):
        return "unknown"
    return "unsat" if status[1] == "UNSATISFIABLE" else "sat"


def is_installed(peer: str) -> bool:
    return shutil.which(PEERS[peer][0]) is not None


def run_peer(
    name: str, path: pathlib.Path, cap: float, flags: Sequence[str] = (), grace: float = 0
) -> PeerRun:
    """The timeout is a process of its own, since Python's would poll and blur short times. `grace`
    leaves HiGHS the time to print its best plan. CP-SAT's time leaves out starting its Python."""
    last = {"cbc": ["solve"], "highs": ["--time_limit", str(cap)], "cp-sat": [str(cap)]}
    grace = 60 if name == "cp-sat" else grace
    command = ["timeout", "-s", "KILL", f"{cap + grace:.4f}", *PEERS[name], *flags, str(path)]
    started = time.perf_counter()
    done = subprocess.run(command + last.get(name, []), capture_output=True, text=True, cwd=WORK)
    seconds = time.perf_counter() - started
    verdict = verdict_in(name, done.stdout, bool(re.search(r"^o \d", done.stdout, re.MULTILINE)))
    if verdict == "unknown" and seconds < cap and done.returncode >= 0:
        raise RuntimeError(f"{name} gave no answer on {path}:\n{done.stdout[-500:]}")
    if solving := re.search(r"^c seconds (\S+)", done.stdout, re.MULTILINE):
        seconds = float(solving[1])
    return PeerRun(name, cap if verdict == "unknown" else seconds, verdict, done.stdout)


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
