"""Instances in which people are scarce and capped, and mixed ones, as JSON documents."""
from __future__ import annotations

import functools
import itertools
import json
import random
from typing import Any, Callable, Iterable, Iterator

from harness import SHARED
from plain import Document

WISHES = (0, 0, 1, 2, 5)


class Draft:
    def __init__(self, steps: int, users: int) -> None:
        self.document: Document = {
            "format": "wspext",
            "version": 1,
            "steps": [{"step": step} for step in range(steps)],
            "users": [{"user": user} for user in range(users)],
            "authorizations": [],
            "constraints": [],
            "constraint_steps": [],
        }

    def allow(
        self, steps: Iterable[int], users: Iterable[int], costs: random.Random | None = None
    ) -> None:
        """The steps share their costs."""
        rights = [{"user": u, **({"cost": costs.randint(1, 100)} if costs else {})} for u in users]
        self.document["authorizations"] += [{"step": s, **r} for s in steps for r in rights]

    def constrain(self, kind: str, steps: Iterable[int], **columns: Any) -> None:
        name = f"c{len(self.document['constraints'])}"
        self.document["constraints"].append({"name": name, "kind": kind, **columns})
        self.document["constraint_steps"] += [
            {"name": name, "step": step, "position": at} for at, step in enumerate(steps)
        ]

    def group(self, grouping: str, count: int) -> None:
        self.document.setdefault("groups", []).extend(
            {"grouping": grouping, "name": row["user"] % count, **row}
            for row in self.document["users"]
        )


def reviewers(
    papers: int, users: int, bids: int, cap: int, priced: bool, rng: random.Random
) -> Document:
    draft = Draft(3 * papers, users)
    apart = {} if priced else {"grouping": "institution"}
    if apart:
        draft.group("institution", 8)
    for paper in range(papers):
        steps = range(3 * paper, 3 * paper + 3)
        draft.allow(steps, rng.sample(range(users), bids), rng if priced else None)
        draft.constrain("separation", steps, **apart)
    draft.constrain("max_load", range(3 * papers), bound=cap)
    return draft.document


def roster(days: int, rng: random.Random, users: int = 7) -> Document:
    """Three duties a day, at most two in four days, and no first duty after a last."""
    draft = Draft(3 * days, users)
    for day in range(days):
        draft.allow(range(3 * day, 3 * day + 3), [u for u in range(users) if rng.random() < 0.88])
        draft.constrain("separation", range(3 * day, 3 * day + 3))
        if day + 4 <= days:
            draft.constrain("max_load", range(3 * day, 3 * day + 12), bound=2)
        if day:
            draft.constrain("separation", [3 * day - 1, 3 * day])
    draft.constrain("max_load", range(3 * days), bound=-(-3 * days // users))
    return draft.document


def next_row(rows: list[list[int]], size: int, rng: random.Random) -> list[int]:
    """A random row that repeats no column's user, by augmenting paths."""
    column_of: dict[int, int] = {}
    free = [
        [u for u in rng.sample(range(size), size) if all(r[c] != u for r in rows)]
        for c in range(size)
    ]

    def place(column: int, seen: set[int]) -> bool:
        for user in free[column]:
            if user in seen:
                continue
            seen.add(user)
            if user not in column_of or place(column_of[user], seen):
                column_of[user] = column
                return True
        return False

    for column in rng.sample(range(size), size):
        place(column, set())
    return sorted(column_of, key=column_of.__getitem__)


def rotation(size: int, rng: random.Random) -> Document:
    """Everyone has each post once. Three places in five are given, from a rotation that works."""
    rows: list[list[int]] = []
    for _ in range(size):
        rows.append(next_row(rows, size, rng))
    draft = Draft(size * size, size)
    for step, user in enumerate(itertools.chain(*rows)):
        draft.allow([step], [user] if rng.random() < 0.6 else range(size))
    for line in range(size):
        draft.constrain("separation", range(line * size, line * size + size))
        draft.constrain("separation", range(line, size * size, size))
    return draft.document


def one_each(size: int, rng: random.Random) -> Document:
    draft = Draft(size, size)
    for step in range(size):
        draft.allow([step], range(size), rng)
    draft.constrain("separation", range(size))
    return draft.document


def spread(parts: int, size: int, bound: int, more: int, rng: random.Random) -> Document:
    draft = Draft(parts * size, 60)
    for step in range(parts * size):
        draft.allow([step], [user for user in range(60) if rng.random() < 0.4])
    for part in range(parts):
        draft.constrain("at_most", range(part * size, part * size + size), bound=bound)
    draft.constrain("at_least", range(parts * size), bound=parts * bound + more)
    return draft.document


def too_few_groups(steps: int, rng: random.Random) -> Document:
    draft = Draft(steps, 10 * steps)
    draft.group("department", steps - 1)
    for step in range(steps):
        draft.allow([step], [user for user in range(10 * steps) if rng.random() < 0.5])
    for pair in itertools.combinations(range(steps), 2):
        draft.constrain("separation", pair, grouping="department")
    return draft.document


def wishes(days: int, users: int, rng: random.Random) -> Document:
    document = roster(days, rng, users)
    for right in document["authorizations"]:
        right["cost"] = rng.choice(WISHES)
    return document


def panels(papers: int, users: int, bids: int, rng: random.Random) -> Document:
    """Three reviewers from three institutions, and as many pairs of papers that share nobody."""
    draft = Draft(3 * papers, users)
    draft.group("institution", 8)
    seats = [range(3 * paper, 3 * paper + 3) for paper in range(papers)]
    for steps in seats:
        draft.allow(steps, rng.sample(range(users), bids), rng)
        draft.constrain("separation", steps, grouping="institution")
    draft.constrain("max_load", range(3 * papers), bound=-(-3 * papers // users))
    for _ in range(papers):
        draft.constrain("separation", itertools.chain(*rng.sample(seats, 2)))
    return draft.document


def continuity(jobs: int, users: int, cap: int, rng: random.Random) -> Document:
    """Six visits a job by at most two people, the first and the last by different ones."""
    draft = Draft(6 * jobs, users)
    for job in range(jobs):
        costs = {user: rng.randint(1, 20) for user in rng.sample(range(users), users // 2)}
        draft.document["authorizations"] += [
            {"step": step, "user": user, "cost": cost}
            for step in range(6 * job, 6 * job + 6)
            for user, cost in costs.items()
            if rng.random() < 0.8
        ]
        draft.constrain("at_most", range(6 * job, 6 * job + 6), bound=2)
        draft.constrain("separation", [6 * job, 6 * job + 5])
    draft.constrain("max_load", range(6 * jobs), bound=cap)
    return draft.document


def priced_testbed(steps: int, rng: random.Random) -> Document:
    draft = Draft(steps, 5 * steps)
    for user in range(5 * steps):
        for step in rng.sample(range(steps), rng.randint(1, (steps + 1) // 2)):
            draft.allow([step], [user], rng)
    for pair in rng.sample(list(itertools.combinations(range(steps), 2)), 2 * steps):
        draft.constrain("separation", pair)
    for kind in ("at_most", "at_least") * (steps // 3):
        draft.constrain(kind, rng.sample(range(steps), 5), bound=3)
    return draft.document


def shapes(
    draw: Callable[..., Document], *sizes: tuple[int, ...]
) -> list[Callable[[random.Random], Document]]:
    return [functools.partial(draw, *size) for size in sizes]


SHAPES = {
    "staffing/reviewers": shapes(
        reviewers,
        *[(30, 30, 10, 3, False)] * 3,
        *[(100, 76, 12, 4, False)] * 2,
        (300, 151, 12, 6, False),
    ),
    "staffing/rosters": shapes(roster, (21,), (28,), (56,)) * 2,
    "staffing/rotations": shapes(rotation, (25,), (28,)) * 2,
    "staffing/cheapest": shapes(one_each, (60,), (100,))
    + shapes(reviewers, (10, 10, 10, 3, True), (40, 40, 20, 3, True), (150, 100, 15, 5, True)),
    "staffing/spread": shapes(spread, (3, 12, 4, 1), (3, 12, 4, 0), (4, 10, 3, 1), (4, 10, 3, 0)),
    "costs/wishes": shapes(wishes, (28, 8), (56, 7), (56, 7), (91, 7), (182, 12)),
    "costs/panels": shapes(panels, (60, 46, 14), (100, 76, 23), (100, 76, 23), (200, 125, 38)),
    "costs/continuity": shapes(continuity, (10, 12, 6), (15, 16, 6), (15, 16, 6), (25, 24, 7)),
    "costs/large": shapes(continuity, (20, 20, 6), (30, 28, 7), (60, 54, 7))
    + shapes(panels, (300, 185, 56))
    + shapes(priced_testbed, (45,), (60,)),
    "too few groups": shapes(too_few_groups, (12,), (13,), (16,)),
}


def documents(family: str, seed: int | None) -> Iterator[tuple[str, Document]]:
    folder = SHARED / family
    if seed is None and folder.is_dir():
        for path in sorted(folder.glob("*.json")):
            yield path.stem, json.loads(path.read_text())
        return
    for index, draw in enumerate(SHAPES[family]):
        yield f"drawn-{index}", draw(random.Random(f"{family} {seed or 0} {index}"))
