"""Instances: the shared files where they exist, else fresh ones of the same shapes."""
from __future__ import annotations

import dataclasses
import itertools
import random
from typing import Iterator

from harness import INSTANCES, Database, generated


@dataclasses.dataclass
class Shape:
    steps: int
    users: int
    separations: int
    at_most: int
    at_least: int
    bound: int = 3
    scope: int = 5
    most_rights: int = 0  # of one user; half the steps if 0
    chance: float = 0  # if not 0, each right is drawn on its own with this chance
    roles: int = 0  # if not 0, how many different sets of rights there are
    teams: int = 0


PAPER_GRID = [
    (steps, b, d)
    for steps, low, high in ((15, 2, 32), (20, 10, 38), (25, 22, 36))
    for b in range(low, high + 1, 2)
    for d in (10, 20, 30)
]

SHAPES = {
    "paper": [Shape(k, 10 * k, round(k * (k - 1) * d / 200), b, b) for k, b, d in PAPER_GRID],
    "public/4-constraint-hard": [Shape(60, 500, 180, 32, 0, chance=0.2)] * 10,
    "threshold": [Shape(40, 400, 78, 40, 40)] * 4 + [Shape(50, 500, 100, 50, 50)] * 4,
    "scarce": [
        Shape(40, 12, 230, 12, 12, most_rights=40),
        Shape(50, 30, 210, 28, 28, most_rights=35),
        Shape(50, 50, 120, 31, 31),
        Shape(60, 20, 420, 24, 24, most_rights=60),
        Shape(50, 100, 120, 36, 36),
        Shape(70, 12, 900, 0, 0, most_rights=70),
    ]
    * 2,
    "wide": [
        Shape(30, 300, 90, 24, 24, 4, 8),
        Shape(30, 300, 130, 30, 30, 5, 9),
        Shape(36, 360, 120, 22, 22, 4, 8),
        Shape(30, 300, 130, 20, 20, 5, 10),
    ]
    * 2,
    "teams": [Shape(40, 400, 80, 24, 10, teams=teams) for teams in (6, 10, 14, 18)] * 2,
    "roles": [Shape(40, 400, 90, 24, 24, most_rights=24, roles=n) for n in (12, 16, 24, 40)] * 2,
    "long": [Shape(100, 300, 200, 20, 20)] * 2 + [Shape(150, 300, 300, 30, 30)] * 2,
}


def draw(shape: Shape, rng: random.Random) -> str:
    """An instance in the list format."""
    steps = [f"s{i + 1}" for i in range(shape.steps)]
    users = [f"u{i + 1}" for i in range(shape.users)]

    def rights() -> list[str]:
        if shape.chance:
            return [step for step in steps if rng.random() < shape.chance]
        return rng.sample(steps, rng.randint(1, shape.most_rights or (shape.steps + 1) // 2))

    roles = [rights() for _ in range(shape.roles)]
    lines = [
        ["Authorisations", user, *(rng.choice(roles) if roles else rights())] for user in users
    ]
    pairs = rng.sample(list(itertools.combinations(steps, 2)), shape.separations)
    lines += [["Separation-of-duty", *pair] for pair in pairs]
    for keyword, count in (("At-most-k", shape.at_most), ("At-least-k", shape.at_least)):
        lines += [
            [keyword, str(shape.bound), *rng.sample(steps, shape.scope)] for _ in range(count)
        ]
    for _ in range(shape.teams):
        order = rng.sample(users, len(users))
        lines.append(
            [
                "One-team",
                *rng.sample(steps, 4),
                *(f"({' '.join(order[team::5])})" for team in range(5)),
            ]
        )
    header = f"#Steps: {shape.steps}\n#Users: {shape.users}\n#Constraints: {len(lines)}\n"
    return header + "".join(" ".join(line) + "\n" for line in lines)


def instances(folder: str, seed: int | None) -> Iterator[tuple[str, str]]:
    """Names and texts. A seed asks for fresh instances even where the files exist."""
    if seed is None and (INSTANCES / folder).is_dir():
        for path in sorted((INSTANCES / folder).glob("*.txt")):
            yield path.stem, path.read_text()
        return
    for index, shape in enumerate(SHAPES[folder]):
        yield f"drawn-{index}", draw(shape, random.Random(f"{folder} {seed or 0} {index}"))


# kind, how many, steps in each, bound, grouping, relation
ORGANIZATION_RULES = [
    ("separation", 10, 2, None, "department", None),
    ("binding", 3, 2, None, "department", None),
    ("at_most", 3, 4, 2, "department", None),
    ("at_least", 3, 4, 3, "department", None),
    ("related", 1, 2, None, None, "manages"),
    ("related", 3, 2, None, None, "above"),
    ("unrelated", 6, 2, None, None, "family"),
]


def organization(seed: int, counts: int = 12) -> Database:
    """30 steps and 300 users in 10 departments, under one management tree."""
    rng = random.Random(seed)
    database = generated(
        steps=30, users=300, density=10, at_most=counts, at_least=counts, seed=seed
    )
    users = [f"u{i + 1}" for i in range(300)]
    departments = [users[number::10] for number in range(10)]
    manager = {staff[i]: staff[(i - 1) // 4] for staff in departments for i in range(1, 30)}
    manager.update({staff[0]: users[0] for staff in departments[1:]})
    links: list[tuple[str, ...]] = [("manages", boss, user) for user, boss in manager.items()]
    for user in users:
        boss = user
        while boss in manager:
            boss = manager[boss]
            links.append(("above", boss, user))
    for _ in range(100):
        links += [("family", *pair) for pair in itertools.permutations(rng.sample(users, 3), 2)]
    database.insert("wsp_relations", links)
    database.insert(
        "wsp_groups",
        [
            ("department", f"d{number}", user)
            for number, staff in enumerate(departments)
            for user in staff
        ],
    )
    for rule, (kind, count, size, *details) in enumerate(ORGANIZATION_RULES):
        for name in (f"{kind} {rule}.{index}" for index in range(count)):
            database.insert("wsp_constraints", [("w", name, kind, *details, None)])
            database.insert(
                "wsp_constraint_steps",
                [
                    ("w", name, f"s{step + 1}", at)
                    for at, step in enumerate(rng.sample(range(30), size))
                ],
            )
    return database
