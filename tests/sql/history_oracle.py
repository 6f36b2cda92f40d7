"""Random histories with rounds, deputies, absences and waivers, and their meaning by brute force.

A plan here gives each step a pair: the actor and the principal.
"""
import itertools

from oracle import Workflow
from support import insert


class Case(Workflow):
    def __init__(self, seed, prices=False):
        super().__init__(seed, steps=(2, 4), users=(2, 5), constraints=(0, 3), prices=prices)
        rng = self.random
        if rng.random() < 0.3:
            self.draw_organization()
        self.absent |= {user for user in self.users if rng.random() < 0.2}
        self.returning = {user for user in sorted(self.absent) if rng.random() < 0.7}
        share = rng.choice([0, 0.15, 0.3])
        pairs = itertools.product(self.users + ["gone"], self.users)
        self.deputies = {pair for pair in pairs if rng.random() < share}
        if rng.random() < 0.2:
            self.case_users.add((rng.choice(self.steps), rng.choice(self.users), rng.randrange(2)))
        self.draw_rules_for_rounds(prices)
        self.waivers = {name for name in self.constraints if rng.random() < 0.1}
        self.rows = []
        self.draw_rows()

    def draw_rules_for_rounds(self, prices):
        rng = self.random

        def add(kind, argument=None, weight=None):
            steps = rng.sample(self.steps, rng.randint(1, len(self.steps)))
            self.constraints[f"{kind} {argument}"] = dict(
                kind=kind, steps=steps, bound=None, grouping=None, argument=argument, weight=weight
            )

        if rng.random() < 0.3:
            add("same_owner", weight=rng.choice([None, 3]) if prices else None)
        for name in list(self.constraints):
            if rng.random() < 0.2:
                add("forget", name)

    def draw_rows(self):
        rng, people, over = self.random, self.users * 5 + ["gone", "stranger"], set()
        for _ in range(rng.choice([0, 1, 2, 3, 5, 8])):
            step, user = rng.choice(self.steps), rng.choice(people)
            state = rng.choice(["done"] * 5 + ["claimed", "released", "skipped", "reopened"])
            if step in over and rng.random() < 0.95:
                state = "reopened"
            over = over | {step} if state in ("done", "skipped") else over - {step}
            principal = rng.choice(people) if rng.random() < 0.3 else None
            if state not in ("done", "claimed"):
                user = principal = None
            self.rows.append((step, user, state, principal))

    def store(self, db, shuffle=None):
        super().store(db, shuffle)
        db.executescript(
            "DELETE FROM wsp_history; DELETE FROM wsp_deputies; DELETE FROM wsp_waivers"
        )
        insert(db, "wsp_history", [("w", 1, at, *row) for at, row in enumerate(self.rows)])
        insert(db, "wsp_deputies", [(*pair, None, None, None) for pair in self.deputies])
        insert(db, "wsp_waivers", [("w", 1, name, None) for name in self.waivers])
        for user in self.returning:
            db.execute("UPDATE wsp_absences SET ends = '2999-01-01' WHERE user = ?", [user])

    def position(self, step):
        """The step's state, its current pair, and its earlier rounds; or None if out of turn."""
        now, pair, earlier = "open", None, []
        for _, user, state, principal in (row for row in self.rows if row[0] == step):
            if state == "reopened":
                earlier += [pair] * (now == "done")
                now = "open"
            elif now in ("open", "claimed"):
                now, pair = "open" if state == "released" else state, (user, principal or user)
            elif state != "released" and (now, state) != ("skipped", "skipped"):
                return None
        return now, pair, earlier

    def rights(self, step):
        holders = self.but(absent=set(), delegations=set()).allowed(step)
        able = set(self.users) - self.absent - self.denied(step)
        return {(user, user) for user in self.allowed(step)} | {
            (deputy, user) for user, deputy in self.deputies if user in holders and deputy in able
        }

    def choices(self, step):
        state, pair, _ = self.position(step)
        if state == "open":
            return sorted(self.rights(step))
        return [pair] if state == "done" or pair in self.rights(step) else []

    def in_force(self):
        return {name: c for name, c in self.constraints.items() if name not in self.waivers}

    def rounds(self, name, step):
        forgotten = any(
            c["kind"] == "forget" and c["argument"] == name and step in c["steps"]
            for c in self.in_force().values()
        )
        return [] if forgotten else self.position(step)[2]

    def meets(self, name, plan):
        constraint = self.constraints[name]
        kind, grouping = constraint["kind"], constraint["grouping"]
        steps = [step for step in constraint["steps"] if step in plan]
        past = {step: self.rounds(name, step) for step in steps}
        if kind == "forget":
            return True
        if kind == "same_owner":
            return all(owner == plan[step][1] for step in steps for _, owner in past[step])
        if kind not in ("separation", "unrelated"):
            sides = (0, 1) if kind in ("at_least", "max_load", "min_load") else (1,)
            return all(self.holds(constraint, {s: plan[s][i] for s in plan}) for i in sides)
        everyone = {step: set(plan[step]).union(*past[step]) for step in steps}
        pairs = set()
        for s, t in itertools.combinations(steps, 2):
            pairs |= {*itertools.product(everyone[s], plan[t])}
            pairs |= {*itertools.product(plan[s], everyone[t])}
        if kind == "unrelated":
            return not pairs & self.relations[constraint["argument"]]
        return all(self.sides(grouping, user) for s in steps for user in everyone[s]) and not any(
            self.sides(grouping, a) & self.sides(grouping, b) for a, b in pairs
        )

    def each_plan(self, choices=None):
        if not all(map(self.position, self.steps)):
            return
        steps = [step for step in self.steps if self.position(step)[0] != "skipped"]
        hard = [name for name, c in self.in_force().items() if c["weight"] is None]
        for pairs in itertools.product(*map(choices or self.choices, steps)):
            plan = dict(zip(steps, pairs))
            if all(self.meets(name, plan) for name in hard):
                yield plan

    def cost(self, plan):
        used = {(step, user) for step, (_, user) in plan.items() if user in self.users}
        broken = [c for name, c in self.in_force().items() if not self.meets(name, plan)]
        return sum(self.costs.get(right, 0) for right in used & self.grants) + sum(
            c["weight"] for c in broken
        )

    def claimants(self, step):
        if (self.position(step) or ["done"])[0] in ("done", "skipped"):
            return set()

        def leave_a_plan(pairs, absent):
            return {
                (user, principal)
                for user, principal in pairs
                if self.but(
                    rows=self.rows + [(step, user, "claimed", principal)], absent=absent
                ).satisfiable()
            }

        fitting = leave_a_plan(self.rights(step), self.absent - self.returning)
        return leave_a_plan(fitting, self.absent) or fitting
