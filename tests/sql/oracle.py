"""Random workflows, and their meaning by brute force. It shares nothing with the extension."""
import copy
import itertools
import json
import random

from support import insert

PLAIN_KINDS = [
    "separation",
    "separation",
    "binding",
    "at_most",
    "at_most",
    "at_least",
    "exactly",
    "max_load",
    "patterns",
]
ALL_KINDS = PLAIN_KINDS + ["related", "unrelated", "one_team", "grouped", "grouped", "grouped"]


def min_vector(users):
    order = list(dict.fromkeys(users))
    return [order.index(user) + 1 for user in users]


class Workflow:
    # See load_oracle.py. `own` has each user's facts, and no minimum binds the `excused`.
    sizes, own, excused = {}, {}, frozenset()

    def __init__(
        self,
        seed,
        kinds=ALL_KINDS,
        steps=(1, 5),
        users=(1, 5),
        constraints=(0, 5),
        history=False,
        organization=False,
        prices=False,
    ):
        self.random = rng = random.Random(seed)
        self.steps = [f"s{i}" for i in range(rng.randint(*steps))]
        self.users = [f"u{i}" for i in range(rng.randint(*users))]
        people = self.users + ["gone"]
        density = rng.choice([0.5, 0.75, 0.9, 1])
        self.grants = {(s, u) for s in self.steps for u in people if rng.random() < density}
        self.costs = {
            pair: rng.choice([0, 1, 2, 5, 7.5])
            for pair in sorted(self.grants)
            if prices and rng.random() < 0.8
        }
        self.groups = {
            name: {(f"g{rng.randrange(size)}", u) for u in people if rng.random() < 0.9}
            for name, size in (("dept", 3), ("site", 2))
        }
        self.groups["team"] = {(f"g{g}", u) for g in range(3) for u in people if rng.random() < 0.5}
        self.relations = {
            name: {(a, b) for a in people for b in people if rng.random() < share}
            for name, share in (("near", 0.6), ("kin", rng.choice([0, 0.3, 0.8])))
        }
        drawn = [
            self.draw_constraint(rng.choice(kinds), prices)
            for _ in range(rng.randint(*constraints))
        ]
        self.constraints = {f"c{i}": c for i, c in enumerate(drawn) if c}
        self.acts, self.case_users = [], set()
        self.user_roles, self.step_roles, self.hierarchy = set(), set(), set()
        self.denials, self.absent, self.delegations = set(), set(), set()
        if history:
            self.draw_history()
        if organization:
            self.draw_organization()

    def draw_constraint(self, kind, prices):
        rng, grouping, argument = self.random, None, None
        if kind == "one_team":
            kind, grouping = "binding", "team"
        if kind == "grouped":
            kind = rng.choice(["separation", "binding", "at_most", "at_least", "exactly"])
            grouping = rng.choice(["dept", "site"])
        least = 2 if kind in ("separation", "related", "unrelated") else 1
        if len(self.steps) < least:
            return None
        size = rng.randint(min(2, len(self.steps)), len(self.steps))
        if kind in ("separation", "binding") and rng.random() < 0.7:
            size = min(size, 2)
        if kind in ("related", "unrelated"):
            size, argument = 2, rng.choice(["near", "kin"])
        if kind == "patterns":
            size = min(size, 5)
            argument = [
                min_vector([rng.randrange(size) for _ in range(size)])
                for _ in range(rng.randint(0, 3 * size) if rng.random() < 0.85 else 80)
            ]
        bound = None
        if kind in ("at_most", "at_least", "exactly", "max_load"):
            bound = (
                rng.randint(0, size + 1) if rng.random() < 0.1 else rng.randint(1, size // 2 + 1)
            )
        weight = rng.choice([0, 1, 3, 4.5, 20]) if prices and rng.random() < 0.6 else None
        return dict(
            kind=kind,
            steps=rng.sample(self.steps, size),
            bound=bound,
            grouping=grouping,
            argument=argument,
            weight=weight,
        )

    def draw_history(self):
        rng, people = self.random, self.users * 3 + ["gone", "stranger"]
        for step in self.steps:
            state = rng.choice([None] * 5 + ["done", "done", "claimed", "skipped"])
            if state:
                self.acts.append((step, None if state == "skipped" else rng.choice(people), state))
            if rng.random() < 0.12:
                self.acts.append((step, rng.choice(people), "reopened"))
            if rng.random() < 0.2:
                self.case_users.add((step, rng.choice(self.users), rng.randrange(2)))

    def draw_organization(self):
        rng, roles = self.random, ["r0", "r1", "r2", "r3"]

        def some(share, *sets):
            return {row for row in itertools.product(*sets) if rng.random() < share}

        self.grants = {pair for pair in sorted(self.grants) if rng.random() < 0.6}
        self.user_roles = some(0.3, self.users + ["gone"], roles)
        self.step_roles = some(0.3, self.steps, roles)
        self.hierarchy = {(a, b) for a, b in some(0.3, roles, roles) if a < b}
        self.denials = some(0.08, self.steps, self.users)
        self.absent = {user for (user,) in some(0.1, self.users)}
        self.delegations = some(0.12, self.users + ["gone"], self.users)

    def tables(self):
        constraints = self.constraints.items()
        return {
            "steps": [("w", s, None) for s in self.steps],
            "users": [(u, *self.own.get(u, {}).values()) for u in self.users],
            **(
                {"step_terms": [("w", s, *[None] * 7, self.sizes[s]) for s in self.steps]}
                if self.sizes
                else {}
            ),
            "authorizations": [("w", *pair, self.costs.get(pair)) for pair in self.grants],
            "constraints": [
                (
                    "w",
                    name,
                    c["kind"],
                    c["bound"],
                    c["grouping"],
                    json.dumps(c["argument"]) if c["kind"] == "patterns" else c["argument"],
                    c["weight"],
                )
                for name, c in constraints
            ],
            "constraint_steps": [
                ("w", name, step, at)
                for name, c in constraints
                for at, step in enumerate(c["steps"])
            ],
            "groups": [
                (name, *row) for name, rows in self.groups.items() for row in rows or [(None, None)]
            ],
            "relations": [
                (name, *row)
                for name, rows in self.relations.items()
                for row in rows or [(None, None)]
            ],
            "user_roles": self.user_roles,
            "step_roles": [("w", *row) for row in self.step_roles],
            "role_hierarchy": self.hierarchy,
            "denials": [("w", *row) for row in self.denials],
            "absences": [(user, "2001-01-01", None) for user in self.absent],
            "delegations": [(*row, None, None) for row in self.delegations],
            "cases": [("w", 1)],
            "assignments": [("w", 1, *act) for act in self.acts],
            "case_users": [("w", 1, *row) for row in self.case_users],
        }

    def store(self, db, shuffle=None):
        db.execute("BEGIN")
        for table, rows in self.tables().items():
            rows = sorted(rows, key=repr)
            if shuffle:
                shuffle.shuffle(rows)
            db.execute(f"DELETE FROM wsp_{table}")
            insert(db, f"wsp_{table}", rows)
        db.execute("COMMIT")

    def but(self, **changes):
        changed = copy.copy(self)
        changed.__dict__.update(changes)
        return changed

    def denied(self, step):
        return {u for s, u in self.denials if s == step} | {
            u for s, u, allowed in self.case_users if s == step and not allowed
        }

    def allowed(self, step):
        roles = {role for s, role in self.step_roles if s == step}
        for _ in self.hierarchy:
            roles |= {senior for senior, junior in self.hierarchy if junior in roles}
        own = {u for s, u in self.grants if s == step} | {
            u for u, r in self.user_roles if r in roles
        }
        own |= {u for s, u, allowed in self.case_users if s == step and allowed}
        own = (own & set(self.users)) - self.denied(step)
        own |= {delegate for user, delegate in self.delegations if user in own}
        return own - self.denied(step) - self.absent

    def running(self):
        return [s for s in self.steps if (s, None, "skipped") not in self.acts]

    def earlier(self, step):
        return [user for s, user, state in self.acts if (s, state) == (step, "reopened")]

    def sides(self, grouping, user):
        return {g for g, u in self.groups[grouping] if u == user} if grouping else {user}

    def load_bound(self, constraint, user):
        fact = (constraint["argument"] or "").removeprefix("user.")
        none = 0 if constraint["kind"] == "min_load" else float("inf")
        bounds = [self.own.get(user, {}).get(fact), constraint["bound"], none]
        return next(bound for bound in bounds if bound is not None)

    def takers(self, step):
        rules = [c for c in self.hard().values() if c["argument"] == "user.senior"]
        users = self.allowed(step) - self.excused
        return {
            u for u in users if all(step not in c["steps"] or self.own[u]["senior"] for c in rules)
        }

    def loads_hold(self, constraint, plan, standing=()):
        """A personal maximum lets the acts on the `standing` steps stand."""
        steps = [s for s in constraint["steps"] if s in plan]

        def load(user, among):
            return sum(self.sizes.get(s, 1) for s in among if s in steps and plan[s] == user)

        if constraint["kind"] == "min_load":
            users = set().union(*map(self.takers, steps))
            return all(load(u, steps) >= self.load_bound(constraint, u) for u in users)
        standing = standing if constraint["argument"] else ()
        return all(
            load(u, steps) <= max(self.load_bound(constraint, u), load(u, standing))
            for u in {plan[s] for s in steps}
        )

    def holds(self, constraint, plan):
        steps = [s for s in constraint["steps"] if s in plan]
        users = values = [plan[s] for s in steps]
        kind, bound = constraint["kind"], constraint["bound"]
        if not steps:
            return True
        if constraint["grouping"]:
            groups = [
                {g for g, u in self.groups[constraint["grouping"]] if u == user} for user in users
            ]
            if kind == "binding" or not all(groups):
                return bool(set.intersection(*groups))
            values = [min(group) for group in groups]
        if kind in ("related", "unrelated"):
            linked = tuple(users) in self.relations[constraint["argument"]]
            if kind == "unrelated" and len(users) == 2:
                pairs = [(user, users[1]) for user in self.earlier(steps[0])]
                pairs += [(users[0], user) for user in self.earlier(steps[1])]
                linked |= bool(set(pairs) & self.relations[constraint["argument"]])
            return len(users) < 2 or linked == (kind == "related")
        if kind == "patterns":
            kept = [constraint["steps"].index(s) for s in steps]
            return any(
                min_vector([p[i] for i in kept]) == min_vector(users)
                for p in constraint["argument"]
            )
        if kind in ("max_load", "min_load"):
            return self.loads_hold(constraint, plan)
        if kind == "qualified":
            return all(self.own[user]["senior"] for user in users)
        count = len(set(values))
        if kind == "separation":
            rounds = [
                (step, self.sides(constraint["grouping"], user))
                for step in steps
                for user in self.earlier(step)
            ]
            return count == len(values) and all(
                sides and all(other == step or v not in sides for other, v in zip(steps, values))
                for step, sides in rounds
            )
        return {
            "binding": count == 1,
            "at_most": count <= (bound or 0),
            "at_least": count >= (bound or 0),
            "exactly": count == bound,
        }[kind]

    def choices(self, step):
        users = self.allowed(step)
        for s, user, state in self.acts:
            if s == step and state in ("done", "claimed"):
                users = {user} if state == "done" else users & {user}
        return sorted(users)

    def hard(self):
        return {name: c for name, c in self.constraints.items() if c["weight"] is None}

    def each_plan(self, choices=None):
        steps, hard = self.running(), self.hard().values()
        for users in itertools.product(*map(choices or self.choices, steps)):
            plan = dict(zip(steps, users))
            if all(self.holds(c, plan) for c in hard):
                yield plan

    def satisfiable(self, choices=None):
        return next(self.each_plan(choices), None) is not None

    def valid(self, plan):
        return (
            sorted(plan) == sorted(self.running())
            and all(plan[s] in self.choices(s) for s in plan)
            and all(self.holds(c, plan) for c in self.hard().values())
        )

    def cost(self, plan):
        return sum(
            self.costs.get(pair, 0)
            for pair in set(plan.items()) & self.grants
            if pair[1] in self.users
        ) + sum(
            c["weight"]
            for c in self.constraints.values()
            if c["weight"] is not None and not self.holds(c, plan)
        )

    def can_assign(self, step, user):
        own = [act for act in self.acts if act[0] == step and act[2] != "reopened"]
        if any(state == "skipped" or (state == "done" and u != user) for _, u, state in own):
            return False
        acts = [act for act in self.acts if act not in own] + [(step, user, "claimed")]
        return self.but(acts=acts).satisfiable()
