"""Instances with personal caps, a minimum, and shifts of different lengths, as JSON documents."""
from __future__ import annotations

import collections
import json
import random
from typing import Iterator

from harness import Database
from plain import Document
from staffing import Draft, shapes

SHIFTS = (7.5, 8, 8, 10, 12)


def bids(papers: int, users: int, rng: random.Random) -> Draft:
    """Three reviewers for each paper, from twelve who bid. Some bid thrice as often as others."""
    draft = Draft(3 * papers, users)
    keen = [user for user in range(users) for _ in range(1 + user % 3)]
    for paper in range(papers):
        steps = range(3 * paper, 3 * paper + 3)
        bidders = list(dict.fromkeys(rng.sample(keen, 36)))[:12]
        draft.allow(steps, bidders, rng)
        draft.constrain("separation", steps)
    return draft


def personal_caps(papers: int, users: int, rng: random.Random) -> Document:
    """The cheapest plan, under caps that leave 2% to spare."""
    draft = bids(papers, users, rng)
    places = list(range(users)) + rng.choices(range(users), k=int(3.06 * papers) - users)
    for row in draft.document["users"]:
        row["most"] = places.count(row["user"])
    draft.constrain("max_load", range(3 * papers), argument="user.most")
    return {**draft.document, "version": 3}


def fair_minimum(papers: int, users: int, rng: random.Random) -> Document:
    """The cheapest plan in which everyone does their share, or half of the papers they bid for."""
    draft, share = bids(papers, users, rng), 3 * papers // users
    draft.constrain("max_load", range(3 * papers), bound=share + 2)
    rights = collections.Counter(right["user"] for right in draft.document["authorizations"])
    for row in draft.document["users"]:
        half = rights[row["user"]] // 6
        row["least"] = half if half < share else None
    draft.constrain("min_load", range(3 * papers), bound=share, argument="user.least")
    return {**draft.document, "version": 3}


def hours(weeks: int, users: int, rng: random.Random) -> Document:
    """Five shifts a day, one each at most, and no first after a last. A third work part time.
    Everyone is from 6 hours under their contract to 2 over, and does at most 48 in a week."""
    days, count = 7 * weeks, len(SHIFTS)
    draft = Draft(count * days, users)
    draft.document["step_terms"] = [
        {"step": step, "size": SHIFTS[step % count]} for step in range(count * days)
    ]
    for day in range(days):
        steps = range(count * day, count * (day + 1))
        present = [user for user in range(users) if rng.random() < 0.88]
        for step in steps:
            draft.allow([step], [user for user in present if rng.random() < 0.9])
        draft.constrain("separation", steps)
        if day:
            draft.constrain("separation", [steps[0] - 1, steps[0]])
        if day % 7 == 0:
            draft.constrain("max_load", range(steps[0], steps[0] + 7 * count), bound=48)
    shares = [0.6 if user % 3 == 0 else 1 for user in range(users)]
    for row, share in zip(draft.document["users"], shares):
        contract = round(sum(SHIFTS) * days * share / sum(shares))
        row.update(least=contract - 6, most=contract + 2)
    draft.constrain("max_load", range(count * days), argument="user.most")
    draft.constrain("min_load", range(count * days), argument="user.least")
    return {**draft.document, "version": 3}


SHAPES = {
    "loads/caps": shapes(personal_caps, (40, 30), (150, 100), (300, 150), (600, 300)),
    "loads/minimum": shapes(fair_minimum, (40, 30), (150, 100), (300, 150), (600, 300)),
    "loads/hours": shapes(hours, (2, 10), (4, 9), (4, 10), (8, 9), (8, 12), (13, 10)),
}
PRICED = ("loads/caps", "loads/minimum")


def databases(family: str, seed: int | None) -> Iterator[tuple[str, Database]]:
    for index, draw in enumerate(SHAPES[family]):
        document, database = draw(random.Random(f"{family} {seed or 0} {index}")), Database(
            "instance"
        )
        database.value("SELECT wsp_import('w', ?, ?)", json.dumps(document), {"add_columns": True})
        yield f"drawn-{index}", database
