"""Benchmarks of one claim, and of an inbox, in companies of any size."""
from __future__ import annotations

import argparse
import shutil

import companies
from harness import WORK, Database, Timing, duration, progress, table

SIZES = (1000, 100000, 1000000)
REPEAT = 1000


def steadiest(database: Database, sql: str, repeat: int = 1) -> Timing:
    """These runs are so short that a busy moment can double one."""
    return min((database.time(sql, repeat) for _ in range(3)), key=lambda run: run.seconds)


def claims(_: argparse.Namespace) -> str:
    times: dict[tuple[str, str], list[tuple[float, float]]] = {}
    for people in SIZES:
        database = Database("company")
        companies.fill(database.connection, people, "plain")
        database.connection.close()
        plain = shutil.copy(database.path, WORK / "plain.db")
        for variant in companies.VARIANTS:
            database = Database("company", copy_of=plain)
            database.connection.executescript(companies.CHANGES.get(variant, ""))
            for asked in ("yes", "no"):
                ours = steadiest(database, companies.CLAIM.format(asked), REPEAT)
                by_hand = steadiest(database, companies.BY_HAND.format(asked), REPEAT)
                if ours.cell != str(int(asked == "yes")):
                    raise RuntimeError(f"{variant}: the answer is not {asked}")
                pair = ours.seconds / REPEAT, by_hand.seconds / REPEAT
                times.setdefault((variant, asked), []).append(pair)
                progress(
                    f"{people} people, {variant}, {asked}: {' and '.join(map(duration, pair))}"
                )
    rows = [
        [
            *key,
            *(duration(ours) for ours, _ in pairs),
            f"{max(ours for ours, _ in pairs[1:]) / pairs[0][0]:.2f}",
            f"{max(ours / by_hand for ours, by_hand in pairs[1:]):.0f}",
        ]
        for key, pairs in times.items()
    ]
    sizes = [f"{people:,} people" for people in SIZES]
    return table(["With", "Answer", *sizes, "Growth (target 2)", "Times by hand (target 30)"], rows)


def inboxes(_: argparse.Namespace) -> str:
    database = Database("company")
    companies.fill(database.connection, 5000, "plain")
    rows = []
    for name, sql in {
        "wsp_can_assign over 2,000 tasks": companies.INBOX,
        "the same, where every task is allowed": companies.FULL_INBOX,
        "wsp_tasks for one user": "SELECT * FROM wsp_tasks('p') WHERE user = 9",
    }.items():
        outside = steadiest(database, sql).seconds
        after_a_write = f"BEGIN; UPDATE wsp_steps SET position = 1; {sql}; ROLLBACK"
        inside = steadiest(database, after_a_write).seconds
        rows.append([name, duration(outside), duration(inside), f"{inside / outside:.2f}"])
    return table(
        ["5,000 people", "Outside a transaction", "After a write", "Ratio (target 2)"], rows
    )
