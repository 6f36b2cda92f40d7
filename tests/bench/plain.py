"""The plain encoding, written from a JSON document with no code of wspext's.

It has a 0/1 variable for each right, an equation for each step, and for the caps one inequality
per constraint and user, or group. The other kinds add a variable per user, group or pair."""
from __future__ import annotations

import collections
import itertools
import json
import math
from fractions import Fraction
from typing import Any, Iterable

Document = dict[str, Any]
Sum = list[tuple[int, int]]  # of (coefficient, variable)


def ones(variables: Iterable[int], sign: int = 1) -> Sum:
    return [(sign, variable) for variable in variables]


class Plain:
    def __init__(self, document: Document, priced: bool) -> None:
        self.count = 0
        self.rows: list[tuple[Sum, str, int]] = []
        self.objective: Sum = []
        self.broken = 0  # the variable that lets the constraint at hand be broken
        self.document = document
        self.users = {row["user"]: row for row in document["users"]}
        self.sizes = {row["step"]: row.get("size", 1) for row in document.get("step_terms", [])}
        self.x: dict[Any, dict[Any, int]] = {row["step"]: {} for row in document["steps"]}
        for right in document["authorizations"]:
            self.x[right["step"]][right["user"]] = self.new(right.get("cost", 0) * priced)
        for users in self.x.values():
            self.rows.append((ones(users.values()) or [(2, self.new())], "=", 1))
        self.groups: dict[Any, dict[Any, list[Any]]] = collections.defaultdict(dict)
        for row in document.get("groups", []):
            self.groups[row["grouping"]].setdefault(row["user"], []).append(row["name"])
        scopes = collections.defaultdict(list)
        for row in sorted(
            document["constraint_steps"], key=lambda row: int(row.get("position", 0))
        ):
            scopes[row["name"]].append(row["step"])
        for constraint in document["constraints"]:
            if priced or "weight" not in constraint:
                self.broken = self.new(constraint["weight"]) if "weight" in constraint else 0
                self.constrain(constraint, scopes[constraint["name"]])

    def new(self, cost: int = 0) -> int:
        self.count += 1
        if cost:
            self.objective.append((cost, self.count))
        return self.count

    def at_most(self, terms: Sum, bound: int) -> None:
        excess = sum(weight for weight, _ in terms if weight > 0) - bound
        if excess > 0:
            terms = terms + [(-excess, self.broken)] * bool(self.broken) or [(1, self.new())]
            self.rows.append(([(-weight, v) for weight, v in terms], ">=", -bound))

    def shares(self, steps: list[Any], grouping: Any) -> dict[Any, list[list[int]]]:
        """For each user or group, its variables in each step."""
        found: dict[Any, list[list[int]]] = collections.defaultdict(lambda: [[] for _ in steps])
        for at, step in enumerate(steps):
            for user, variable in self.x[step].items():
                keys = self.groups[grouping].get(user, []) if grouping else [user]
                for key in keys:
                    found[key][at].append(variable)
                if not keys:
                    self.at_most(ones([variable]), 0)
        return found

    def constrain(self, constraint: Document, steps: list[Any]) -> None:
        kind, bound = constraint["kind"], constraint.get("bound", 1)
        if kind in ("related", "unrelated"):
            return self.relate(constraint["argument"], steps, kind == "related")
        if kind == "patterns":
            return self.follow(json.loads(constraint["argument"]), steps)
        if kind == "binding" and "grouping" in constraint:
            return self.team(self.groups[constraint["grouping"]], steps)
        if kind in ("max_load", "min_load"):
            return self.load(constraint, steps)
        shares = self.shares(steps, constraint.get("grouping"))
        if kind == "separation":
            for share in shares.values():
                if sum(map(bool, share)) > bound:
                    self.at_most(ones(itertools.chain(*share)), bound)
        if kind in ("binding", "at_most", "exactly"):
            used = {key: self.new() for key in shares}
            for key, share in shares.items():
                for variables in filter(None, share):
                    self.at_most(ones(variables) + [(-1, used[key])], 0)
            self.at_most(ones(used.values()), bound)
        if kind in ("at_least", "exactly"):
            used = {key: self.new() for key in shares}
            for key, share in shares.items():
                self.at_most(ones(itertools.chain(*share), -1) + [(1, used[key])], 0)
            self.at_most(ones(used.values(), -1), -bound)

    def load(self, constraint: Document, steps: list[Any]) -> None:
        """Fractions are scaled away, and a minimum is a maximum with its signs turned."""
        sign = -1 if constraint["kind"] == "min_load" else 1
        fact = constraint.get("argument", "").removeprefix("user.")
        sizes = [Fraction(str(self.sizes.get(step, 1))) for step in steps]
        scale = sign * math.lcm(*(size.denominator for size in sizes))
        for user, share in self.shares(steps, None).items():
            own = self.users[user].get(fact)
            bound = Fraction(str(constraint.get("bound", 0) if own is None else own))
            terms = [(int(scale * size), x) for size, xs in zip(sizes, share) for x in xs if size]
            self.at_most(terms, math.floor(scale * bound))

    def team(self, groups: dict[Any, list[Any]], steps: list[Any]) -> None:
        chosen = {name: self.new() for name in dict.fromkeys(itertools.chain(*groups.values()))}
        self.at_most(ones(chosen.values()), 1)
        for step in steps:
            alike = collections.defaultdict(list)
            for user, variable in self.x[step].items():
                alike[tuple(groups.get(user, []))].append(variable)
            for names, variables in alike.items():
                self.at_most(ones(variables) + ones((chosen[name] for name in names), -1), 0)

    def relate(self, relation: Any, steps: list[Any], wanted: bool) -> None:
        pairs = [
            (r["user"], r["other"]) for r in self.document["relations"] if r["relation"] == relation
        ]
        for own, other in ((0, 1), (1, 0))[: 1 + wanted]:
            relatives = collections.defaultdict(list)
            for pair in pairs:
                if pair[other] in self.x[steps[other]]:
                    relatives[pair[own]].append(self.x[steps[other]][pair[other]])
            for user, variable in self.x[steps[own]].items():
                self.at_most(
                    [(1, variable)] + ones(relatives[user], -1 if wanted else 1), 1 - wanted
                )

    def follow(self, patterns: list[list[int]], steps: list[Any]) -> None:
        chosen = [self.new() for _ in patterns]
        self.at_most(ones(chosen, -1), -1)
        for i, j in itertools.combinations(range(len(steps)), 2):
            first, second = self.x[steps[i]], self.x[steps[j]]
            same = [p for p, labels in zip(chosen, patterns) if labels[i] == labels[j]]
            for pattern in chosen:
                for user, variable in first.items():
                    twin = [second[user]] if user in second else []
                    if pattern in same:
                        self.at_most(ones([pattern, variable]) + ones(twin, -1), 1)
                    else:
                        self.at_most(ones([pattern, variable, *twin]), 2)

    @staticmethod
    def spell(terms: Sum) -> str:
        return " ".join(f"{weight:+} x{variable}" for weight, variable in terms)

    def opb(self) -> str:
        lines = [f"* #variable= {self.count} #constraint= {len(self.rows)}"]
        lines += [f"min: {self.spell(self.objective)} ;"] * bool(self.objective)
        lines += [f"{self.spell(terms)} {sign} {bound} ;" for terms, sign, bound in self.rows]
        return "\n".join(lines) + "\n"

    def lp(self) -> str:
        def folded(terms: Sum) -> str:
            return "\n".join(
                self.spell(terms[slice(at, at + 20)]) for at in range(0, len(terms), 20)
            )

        lines = ["Minimize", "cost: " + folded(self.objective or [(0, 1)]), "Subject To"]
        lines += [f"{folded(terms)} {sign} {bound}" for terms, sign, bound in self.rows]
        used = sorted(
            {v for terms, _, _ in self.rows for _, v in terms} | {v for _, v in self.objective}
        )
        return "\n".join([*lines, "Binaries", *(f"x{variable}" for variable in used), "End\n"])
