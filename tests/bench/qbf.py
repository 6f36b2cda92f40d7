"""Drawn flows with choices in a row, and their covering as a quantified Boolean formula.

Each choice is a universal variable. The users of the steps between it and the next choice are
existential variables under it, so they may follow the choices so far and no later one.
"""
from __future__ import annotations

import dataclasses
import itertools
import random
from typing import Any, Iterator


@dataclasses.dataclass
class Rule:
    kind: str
    steps: list[str]
    bound: int | None = None


def at_most(
    literals: list[int], bound: int, numbers: Iterator[int]
) -> tuple[list[int], list[list[int]]]:
    """A sequential counter: its variables and clauses."""
    rows = [[next(numbers) for _ in range(bound)] for _ in literals]
    clauses = [[-literal, row[0]] for literal, row in zip(literals, rows)]
    for literal, before, row in zip(literals[1:], rows, rows[1:]):
        clauses += [[-a, b] for a, b in zip(before, row)]
        clauses += [[-literal, -a, b] for a, b in zip(before, row[1:])]
        clauses.append([-literal, -before[-1]])
    return [number for row in rows for number in row], clauses


@dataclasses.dataclass
class Choices:
    """Level 0 is before the first choice. A step on an arm has the sign of that arm."""

    count: int
    places: dict[str, tuple[int, int]]  # step: level, and 1, -1 or 0
    rights: dict[str, list[str]]
    rules: list[Rule]

    def steps_at(self, level: int, side: int) -> list[str]:
        return [step for step, place in self.places.items() if place == (level, side)]

    def document(self) -> dict[str, Any]:
        chains = []
        for level in range(1, self.count + 1):
            before, after = self.steps_at(level - 1, 0), self.steps_at(level, 0)
            chains += [before + [f"x{level}"], after]
            chains += [[f"x{level}", *self.steps_at(level, side), after[0]] for side in (1, -1)]
        return {
            "format": "wspext",
            "version": 2,
            "steps": [{"step": step} for step in self.places],
            "users": [{"user": user} for user in sorted(set().union(*self.rights.values()))],
            "authorizations": [{"step": s, "user": u} for s in self.rights for u in self.rights[s]],
            "constraints": [
                {"name": i, "kind": rule.kind, "bound": rule.bound}
                for i, rule in enumerate(self.rules)
            ],
            "constraint_steps": [
                {"name": i, "step": step}
                for i, rule in enumerate(self.rules)
                for step in rule.steps
            ],
            "nodes": [{"node": f"x{i + 1}", "kind": "exclusive"} for i in range(self.count)],
            "flows": [{"source": a, "target": b} for c in chains for a, b in zip(c, c[1:])],
        }

    def qdimacs(self) -> str:
        numbers = itertools.count(self.count + 1)
        takes = {(s, user): next(numbers) for s in self.places for user in self.rights[s]}
        levels: list[list[int]] = [[] for _ in range(self.count + 1)]
        for (step, _), number in takes.items():
            levels[self.places[step][0]].append(number)

        def unless_off(*steps: str) -> list[int]:
            return list(
                {-level * side for level, side in map(self.places.__getitem__, steps)} - {0}
            )

        clauses = [unless_off(s) + [takes[s, user] for user in self.rights[s]] for s in self.places]
        for rule in self.rules:
            shared = [pair for pair in takes if pair[0] in rule.steps]
            if rule.kind == "at_most":
                used = {user: next(numbers) for user in sorted({user for _, user in shared})}
                counters, counting = at_most(list(used.values()), rule.bound or 0, numbers)
                levels[max(self.places[step][0] for step in rule.steps)] += [
                    *used.values(),
                    *counters,
                ]
                clauses += [unless_off(s) + [-takes[s, user], used[user]] for s, user in shared]
                clauses += counting
                continue
            for (s, u), (t, v) in itertools.combinations(shared, 2):
                if s != t and (u == v) == (rule.kind == "separation"):
                    clauses.append(unless_off(s, t) + [-takes[s, u], -takes[t, v]])
        clauses = [c for c in clauses if not any(-literal in c for literal in c)]
        lines = [f"p cnf {next(numbers) - 1} {len(clauses)}"]
        for level, variables in enumerate(levels):
            lines += [f"a {level} 0"] * (level > 0) + [f"e {' '.join(map(str, variables))} 0"]
        return "\n".join(lines + [" ".join(map(str, clause + [0])) for clause in clauses]) + "\n"


def draw(count: int, seed: int) -> Choices:
    """Two steps before and after each choice and up to two on each arm. Most rules are between
    steps that are at most two choices apart."""
    rng = random.Random(f"choices {count} {seed}")
    places = {}
    for level in range(count + 1):
        for side, size in ((1, 2), (-1, rng.randint(0, 2)), (0, 2)):
            for i in range(size if level or not side else 0):
                places[f"{'mab'[side]}{level}.{i}"] = (level, side)
    users = [f"u{i}" for i in range(12)]
    rights = {step: sorted(rng.sample(users, rng.randint(3, 7))) for step in places}

    def scope(size: int) -> list[str]:
        first = rng.randrange(count)
        near = [step for step, (level, _) in places.items() if 0 <= level - first <= 2]
        return rng.sample(near if rng.random() < 0.9 else list(places), size)

    rules = [Rule("separation", scope(rng.choice([2, 2, 3]))) for _ in range(4 * count)]
    rules += [Rule("at_most", scope(5), 3) for _ in range(round(rng.uniform(1, 3) * count))]
    for _ in range(count // 2):
        rules.append(Rule("binding", scope(2)))
        first, second = rules[-1].steps
        rights[first] = sorted({*rights[first], *rng.sample(rights[second], 2)})
    return Choices(count, places, rights, rules)
