"""Looks for the next cliff: workflows with a bit of everything, ranked by how badly we do."""
from __future__ import annotations

import argparse
import collections
import json
import random
import statistics
from typing import Any

from harness import duration, from_document, progress, table
from peers import Peers, compare
from plain import Document
from staffing import Draft

# A kind, the range of its scope's size, and how many of it there may be per step.
RULES = {
    "separation": (2, 4, 1.5),
    "binding": (2, 2, 0.1),
    "at_most": (4, 8, 0.3),
    "at_least": (4, 12, 0.3),
    "exactly": (4, 6, 0.1),
    "max_load": (6, 20, 0.4),
    "patterns": (3, 4, 0.1),
    "related": (2, 2, 0.15),
    "unrelated": (2, 2, 0.6),
}
GROUPED = ("separation", "binding", "at_most", "at_least", "exactly")


def min_vector(labels: list[int]) -> list[int]:
    order = list(dict.fromkeys(labels))
    return [order.index(label) + 1 for label in labels]


def draw_rule(kind: str, size: int, users: int, rng: random.Random) -> dict[str, Any]:
    if kind in ("at_most", "exactly"):
        return {"bound": rng.randint(max(2, size // 2), size - 1)}
    if kind == "at_least":
        return {"bound": min(users - 1, rng.randint(2, size * 2 // 3))}
    if kind == "max_load":
        return {"bound": -(-size // users) + rng.randrange(2)}
    if kind == "patterns":
        lists = [min_vector([rng.randrange(size) for _ in range(size)]) for _ in range(2 * size)]
        return {"argument": json.dumps(lists)}
    return {"argument": kind} if kind in ("related", "unrelated") else {}


def draw_mixed(seed: str) -> tuple[Document, bool, str]:
    """Returns the workflow, whether to minimize its cost, and a few words on it."""
    rng = random.Random(seed)
    steps = round(10 * 20 ** rng.random())
    users = max(5, round(steps * rng.choice([0.1, 0.25, 0.5, 1, 2])))
    priced, soft = rng.random() < 0.35, rng.choice([0, 0, 0.2])
    draft = Draft(steps, users)
    rights = min(users, max(4, round(users * rng.choice([0.2, 0.5, 0.9]))), 40)
    for step in range(steps):
        draft.allow([step], rng.sample(range(users), rights), rng if priced else None)
    draft.group("unit", rng.randint(4, min(users, 12)))
    draft.document["relations"] = [
        {"relation": name, "user": a, "other": b}
        for name, count in (("related", max(2, users // 4)), ("unrelated", max(1, users // 8)))
        for a in range(users)
        for b in rng.sample(range(users), count)
    ]
    tightness, local = rng.choice([0.3, 0.6, 1]), rng.random() < 0.5
    for kind in rng.sample(sorted(RULES), rng.randint(1, 6)):
        least, most, per_step = RULES[kind]
        grouped = kind in GROUPED and rng.random() < 0.35
        for _ in range(max(1, round(steps * per_step * tightness * rng.random()))):
            size = min(rng.randint(least, most), steps)
            span = min(steps, 2 * size) if local else steps
            first = rng.randint(0, steps - span)
            columns = draw_rule(kind, size, 5 if grouped else users, rng)
            if grouped:
                columns["grouping"] = "unit"
            if priced and rng.random() < soft:
                columns["weight"] = rng.randint(10, 150)
            draft.constrain(kind, rng.sample(range(first, first + span), size), **columns)
    room = rng.choice([None, None, 2, 1, 0, 0, 0, -1])
    if room is not None:
        draft.constrain("max_load", range(steps), bound=max(1, -(-steps // users) + room))
    kinds = collections.Counter(
        row["kind"] + " by group" * ("grouping" in row) for row in draft.document["constraints"]
    )
    words = [f"{steps} steps", f"{users} users"] + [f"{n} {kind}" for kind, n in kinds.items()]
    return draft.document, priced, ", ".join(words + ["least cost"] * priced)


def mixed(arguments: argparse.Namespace) -> str:
    peers = Peers(min(arguments.cap, 5))
    results = []
    for number in range(arguments.draws):
        name = f"{arguments.seed or 0}-{number}"
        document, priced, words = draw_mixed(name)
        ours, peer = compare(f"mixed/{name}", from_document(document), peers, priced)
        ratio = peer.seconds / ours.seconds
        row = [
            name,
            words,
            ours.verdict,
            duration(ours.seconds),
            f"{duration(peer.seconds)}, {peer.name}",
            f"{ratio:.2g}x",
        ]
        progress("; ".join(row))
        results.append((ratio, ours, peer, row))
    results.sort(key=lambda result: result[0])
    summary = [
        len(results),
        sum(ours.verdict == "sat" for _, ours, _, _ in results),
        sum(ours.cut_off for _, ours, _, _ in results),
        sum(peer.verdict == "unknown" for _, _, peer, _ in results),
        sum(ratio < 1 for ratio, _, _, _ in results),
        f"{statistics.median(ratio for ratio, _, _, _ in results):.0f}x",
    ]
    return (
        table(
            [
                "Instances",
                "Sat",
                "We are cut off",
                "Peer is cut off",
                "We are slower",
                "Median ratio",
            ],
            [summary],
        )
        + "\n"
        + table(
            ["Instance", "Shape", "Verdict", "wspext", "Peer", "Ratio"],
            [row for _, _, _, row in results[:8]],
        )
    )
