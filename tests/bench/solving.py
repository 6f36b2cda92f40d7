"""Benchmarks of the search: beside the peers, with and without vectors, and on two threads."""
from __future__ import annotations

import argparse
import collections
import random
from typing import Iterator

import loads
import staffing
from families import instances, organization
from harness import Database, duration, from_document, from_text, progress, table
from peers import Peers, compare, solve

TARGETS = {
    "paper": "30x cold",
    "public/4-constraint-hard": "",
    "threshold": "",
    "scarce": "60x",
    "wide": "40x",
    "teams": "",
    "roles": "",
    "long": "",
    "organization": "",
    "staffing/reviewers": "10x",
    "staffing/rosters": "5x",
    "staffing/rotations": "2x",
    "staffing/cheapest": "10x",
    "staffing/spread": "",
    "too few groups": "",
    "loads/caps": "3x",
    "loads/minimum": "3x",
    "loads/hours": "3x",
    "costs/panels": "10x",
    "costs/continuity": "3x",
    "costs/wishes": "15x",
}


def databases(folder: str, seed: int | None) -> Iterator[tuple[str, Database]]:
    if folder == "organization":
        return ((f"drawn-{i}", organization(100 * (seed or 0) + i)) for i in range(20))
    if folder in loads.SHAPES:
        return loads.databases(folder, seed)
    if folder in staffing.SHAPES:
        return ((name, from_document(each)) for name, each in staffing.documents(folder, seed))
    return ((name, from_text(text)) for name, text in instances(folder, seed))


def race(folder: str, seed: int | None, cap: float) -> list[object]:
    our_total = first_total = peer_total = 0.0
    ratios, verdicts, memory, cut = [], [], 0, 0
    rivals = Peers(min(cap, 5) if folder == "too few groups" else cap)  # where none may ever end
    winners: collections.Counter[str] = collections.Counter()
    for name, database in databases(folder, seed):
        priced = folder in ("staffing/cheapest", *loads.PRICED) or folder.startswith("costs/")
        ours, peer = compare(f"{folder}/{name}", database, rivals, priced)
        progress(
            f"{folder}/{name}: {ours.verdict} in {duration(ours.seconds)}; "
            f"{peer.name} {peer.verdict} in {duration(peer.seconds)}"
        )
        our_total += ours.seconds
        first_total += ours.first
        peer_total += peer.seconds
        ratios.append(peer.seconds / max(ours.seconds, ours.first))
        verdicts.append(ours.verdict)
        winners[peer.name] += 1
        memory = max(memory, ours.memory)
        cut += "unknown" in (ours.verdict, peer.verdict)
    return [
        folder,
        f"{len(verdicts)} ({verdicts.count('sat')})",
        duration(our_total),
        duration(peer_total) + (f", {cut} cut off" if cut else ""),
        winners.most_common(1)[0][0],
        f"{peer_total / our_total:.0f}x",
        f"{peer_total / first_total:.0f}x",
        TARGETS[folder],
        f"{min(ratios):.1f}x",
        f"{memory / 2**20:.1f} MB",
    ]


def peers(arguments: argparse.Namespace) -> str:
    return table(
        [
            "Family",
            "Instances (sat)",
            "wspext",
            "Peer",
            "Most often",
            "Ratio",
            "Ratio, cold",
            "Target",
            "Worst instance",
            "Peak memory",
        ],
        [race(folder, arguments.seed, arguments.cap) for folder in arguments.folders or TARGETS],
    )


def papers(arguments: argparse.Namespace) -> str:
    """Three reviewers from twelve bids for each paper, and a cap with under 1% to spare."""
    rows = []
    rivals = Peers(arguments.cap)
    for count in (1000, 10000):
        for priced in (False, True):
            rng = random.Random(f"papers {arguments.seed or 0}")
            document = staffing.reviewers(count, count // 2 + count // 250, 12, 6, priced, rng)
            ours, peer = compare(f"{count} papers", from_document(document), rivals, priced)
            winner = "cut off" if peer.verdict == "unknown" else peer.name
            rows.append(
                [
                    f"{count:,}",
                    "least cost" if priced else "three institutions",
                    duration(ours.seconds),
                    f"{duration(peer.seconds)}, {winner}",
                    f"{peer.seconds / ours.seconds:.0f}x",
                    f"{ours.memory / 2**20:.0f} MB",
                ]
            )
    return table(["Papers", "Asked for", "wspext", "Peer", "Ratio", "Peak memory"], rows)


def with_options(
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
        fast, portable = with_options(folder, arguments.seed, False, simd=False)
        rows.append([folder, duration(fast), duration(portable), f"{portable / fast:.2f}x"])
    return table(["Family", "AVX2", "Portable", "Gain"], rows)


def threads(arguments: argparse.Namespace) -> str:
    one, two = with_options("threshold", arguments.seed, True, threads=2)
    return table(
        ["Family", "One thread", "Two threads", "Gain", "Target"],
        [["threshold, unsatisfiable", duration(one), duration(two), f"{one / two:.2f}x", "1.7x"]],
    )
