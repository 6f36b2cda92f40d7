"""Benchmarks of the search: beside the peers, with and without vectors, and on two threads."""
from __future__ import annotations

import argparse
import json
from typing import Iterable, Iterator

from families import instances, organization
from harness import Database, duration, faster_peer, from_text, progress, table

TARGETS = {
    "paper": 40,
    "public/4-constraint-hard": 80,
    "threshold": 20,
    "scarce": 15,
    "wide": 10,
    "teams": 20,
    "roles": 80,
    "long": 100,
    "organization": 10,
}


def solve(**options: object) -> str:
    given = f", '{json.dumps(options)}'" if options else ""
    return f"SELECT * FROM wsp_solve('w'{given})"


def databases(folder: str, seed: int | None) -> Iterator[tuple[str, Database]]:
    if folder == "organization":
        return ((f"drawn-{i}", organization(100 * (seed or 0) + i)) for i in range(20))
    return ((name, from_text(text)) for name, text in instances(folder, seed))


def race(folder: str, entries: Iterable[tuple[str, Database]], cap: float) -> list[object]:
    our_total = first_total = peer_total = 0.0
    ratios, verdicts, memory, cut = [], [], 0, 0
    for name, database in entries:
        ours = database.time(solve(), cap=cap)
        peer = faster_peer(database.export("cnf"), cap)
        if {ours.verdict, peer.verdict} == {"sat", "unsat"}:
            raise RuntimeError(
                f"{folder}/{name}: we say {ours.verdict}, {peer.name} {peer.verdict}"
            )
        progress(
            f"{folder}/{name}: {ours.verdict} in {duration(ours.seconds)}; "
            f"{peer.name} {peer.verdict} in {duration(peer.seconds)}"
        )
        our_total += ours.seconds
        first_total += ours.first
        peer_total += peer.seconds
        ratios.append(peer.seconds / max(ours.seconds, ours.first))
        verdicts.append(ours.verdict)
        memory = max(memory, ours.memory)
        cut += "unknown" in (ours.verdict, peer.verdict)
    return [
        folder,
        f"{len(verdicts)} ({verdicts.count('sat')})",
        duration(our_total),
        duration(peer_total) + (f", {cut} cut off" if cut else ""),
        f"{peer_total / our_total:.0f}x",
        f"{TARGETS[folder]}x",
        f"{peer_total / first_total:.0f}x",
        f"{min(ratios):.1f}x",
        f"{memory / 2**20:.1f} MB",
    ]


def peers(arguments: argparse.Namespace) -> str:
    rows = [
        race(folder, databases(folder, arguments.seed), arguments.cap)
        for folder in TARGETS
        if not arguments.folders or folder in arguments.folders
    ]
    return table(
        [
            "Family",
            "Instances (sat)",
            "wspext",
            "Faster peer",
            "Ratio",
            "Target",
            "Ratio, cold",
            "Worst instance",
            "Peak memory",
        ],
        rows,
    )


def compare(
    folder: str, seed: int | None, only_unsat: bool, **options: object
) -> tuple[float, float]:
    """Total seconds as it is, and with the options."""
    plain = changed = 0.0
    for name, database in databases(folder, seed):
        first = database.time(solve())
        if only_unsat and first.rows:
            continue
        second = database.time(solve(**options))
        if first.verdict != second.verdict:
            raise RuntimeError(f"{folder}/{name}: {options} changes the verdict")
        progress(
            f"{folder}/{name}: {duration(first.seconds)}; {options} {duration(second.seconds)}"
        )
        plain += first.seconds
        changed += second.seconds
    return plain, changed


def vectors(arguments: argparse.Namespace) -> str:
    rows = []
    for folder in ("public/4-constraint-hard", "wide", "teams"):
        fast, portable = compare(folder, arguments.seed, False, simd=False)
        rows.append([folder, duration(fast), duration(portable), f"{portable / fast:.2f}x"])
    return table(["Family", "AVX2", "Portable", "Gain"], rows)


def threads(arguments: argparse.Namespace) -> str:
    one, two = compare("threshold", arguments.seed, True, threads=2)
    return table(
        ["Family", "One thread", "Two threads", "Gain", "Target"],
        [["threshold, unsatisfiable", duration(one), duration(two), f"{one / two:.2f}x", "1.7x"]],
    )
