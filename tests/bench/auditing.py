"""Benchmarks of importing an event log, and of wsp_findings beside hand-written self-joins."""
from __future__ import annotations

import argparse
import datetime
import gzip
import io
import random
import time
from typing import Iterator

from harness import Database, duration, progress, table

SIZES = (30000, 300000, 3000000)
STEPS = [f"Activity {letter}" for letter in "ABCDEFGHIJ"]
PEOPLE = 100
SEPARATED = list(zip(STEPS[:5], STEPS[5:]))
# Beside the ledger's own, which is on (workflow, case_id, sequence).
INDEXES = ("case_id, step, user", "step, case_id, user")
JOIN = """SELECT DISTINCT a.case_id, '{name}' FROM wsp_ledger AS a JOIN wsp_ledger AS b
    ON (b.workflow, b.case_id, b.user) = (a.workflow, a.case_id, a.user)
    WHERE a.workflow = 'w' AND a.step = '{first}' AND b.step = '{second}'"""
JOINS = " UNION ALL ".join(
    JOIN.format(name=first, first=first, second=second) for first, second in SEPARATED
)
BREACHES = "SELECT DISTINCT case_id, name FROM wsp_findings('w')"
Event = tuple[str, str, str]


def draw_cases(events: int) -> Iterator[list[Event]]:
    """Each case does the steps in order, and now and then goes back by up to three."""
    draw, start = random.Random(1), datetime.datetime(2027, 1, 1)
    while events > 0:
        steps, at = [], 0
        while at < len(STEPS):
            steps.append(STEPS[at])
            at = max(at - draw.randrange(3), 0) if draw.random() < 0.05 else at + 1
        start += datetime.timedelta(minutes=1)
        yield [
            (step, f"Person {draw.randrange(PEOPLE)}", f"{start + datetime.timedelta(hours=hour)}")
            for hour, step in enumerate(steps[:events])
        ]
        events -= len(steps)


def as_sheet(events: int) -> bytes:
    rows = (
        f"{number},{','.join(event)}\n"
        for number, case in enumerate(draw_cases(events))
        for event in case
    )
    return ("case,activity,resource,timestamp\n" + "".join(rows)).encode()


def as_xes(events: int) -> bytes:
    """Gzipped, a trace at a time."""
    event = (
        '<event><string key="concept:name" value="{}"/><string key="org:resource" value="{}"/>'
        '<date key="time:timestamp" value="{}"/></event>\n'
    )
    packed = io.BytesIO()
    with gzip.open(packed, "wb", compresslevel=1) as out:
        out.write(b"<log>\n")
        for number, case in enumerate(draw_cases(events)):
            acts = "".join(event.format(*act) for act in case)
            trace = f'<trace><string key="concept:name" value="{number}"/>{acts}</trace>\n'
            out.write(trace.encode())
        out.write(b"</log>\n")
    return packed.getvalue()


def imported(content: bytes) -> tuple[Database, float]:
    database = Database("log")
    started = time.perf_counter()
    database.value("SELECT wsp_import('w', ?)", content)
    return database, time.perf_counter() - started


def measure(events: int) -> tuple[list[str], list[str]]:
    from_xes = imported(as_xes(events))[1]
    database, from_sheet = imported(as_sheet(events))
    for first, second in SEPARATED:
        database.insert("wsp_constraints(workflow, name, kind)", [("w", first, "separation")])
        scope = [("w", first, first), ("w", first, second)]
        database.insert("wsp_constraint_steps(workflow, name, step)", scope)
    execute = database.connection.execute
    if set(execute(BREACHES)) != set(execute(JOINS)):
        raise RuntimeError("the findings and the self-joins differ")
    ours, whole = database.time(BREACHES), database.time("SELECT * FROM wsp_findings('w')")
    joins = [database.time(JOINS).seconds]
    for columns in INDEXES:
        database.value(f"CREATE INDEX for_joins ON wsp_ledger(workflow, {columns})")
        joins.append(database.time(JOINS).seconds)
        database.value("DROP INDEX for_joins")
    per_event = [duration(seconds / events) for seconds in (from_xes, from_sheet, whole.seconds)]
    return (
        [f"{events:,}", *per_event, f"{whole.rows:,}", f"{whole.memory / 1e6:.1f} MB"],
        [f"{events:,}", duration(ours.seconds)]
        + [f"{duration(seconds)} ({seconds / ours.seconds:.1f}x)" for seconds in joins],
    )


def auditing(arguments: argparse.Namespace) -> str:
    rows = []
    for events in SIZES:
        rows.append(measure(events))
        progress(" | ".join(rows[-1][0] + rows[-1][1][1:]))
    scaling = ["Events", "Import of XES", "Import of CSV", "All findings", "Rows", "Their memory"]
    indexes = ["Joins on the ledger's index", *(f"On ({columns})" for columns in INDEXES)]
    return (
        table(scaling, [row[0] for row in rows])
        + "\n"
        + table(["Events", "wsp_findings", *indexes], [row[1] for row in rows])
    )
