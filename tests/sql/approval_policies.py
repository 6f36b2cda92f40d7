"""Random conditions and approval policies, and their rows."""
import collections
import functools
import itertools
import operator

from approval_flow import OTHERWISE, Game, ways_out
from support import insert
from token_game import Flow, draw_flow

Facts = collections.namedtuple("Facts", "amount region")
Person = collections.namedtuple("Person", "cap region")
Terms = collections.namedtuple("Terms", "anyone opens needs rejections condition final repeats")
Rule = collections.namedtuple(
    "Rule", "name kind steps bound grouping condition personal", defaults=[False]
)
AMOUNTS, REGIONS = [5, 10, 15, 15, 25, 25, None], ["EU", "EU", "US", "US", None]
CAPS = [10, 20, 30, 30, 30, 30, None]
FACT_COLUMNS = """ALTER TABLE wsp_cases ADD amount; ALTER TABLE wsp_cases ADD region;
ALTER TABLE wsp_users ADD cap; ALTER TABLE wsp_users ADD region"""


class Condition:
    def __init__(self, text, truth):
        self.text, self.judge = text, truth

    def truth(self, facts, user=None):
        return self.judge(facts, user)

    def __repr__(self):
        return self.text


def compare(test, a, b):
    return None if a is None or b is None else test(a, b)


def either(a, b):
    return a or b or (None if None in (a, b) else False)


def over(amount):
    return Condition(f"amount > {amount}", lambda f, _: compare(operator.gt, f.amount, amount))


SMALL = Condition("amount <= 10", lambda f, _: compare(operator.le, f.amount, 10))
EUROPE = Condition("region IN ('EU')", lambda f, _: compare(operator.eq, f.region, "EU"))
UNPRICED = Condition("amount IS NULL", lambda f, _: f.amount is None)
LARGE_OR_EUROPE = Condition(
    "amount > 20 OR region = 'EU'", lambda f, _: either(over(20).truth(f), EUROPE.truth(f))
)
WITHIN_CAP = Condition("amount <= user.cap", lambda f, u: compare(operator.le, f.amount, u.cap))
SENIOR = Condition("user.cap >= 20", lambda _, u: compare(operator.ge, u.cap, 20))
LOCAL_OR_SMALL = Condition(
    "region = user.region OR amount <= 10",
    lambda f, u: either(compare(operator.eq, f.region, u.region), SMALL.truth(f)),
)
ON_CASES = [over(10), over(10), over(20), SMALL, EUROPE, LARGE_OR_EUROPE]
KINDS = ["separation"] * 4 + ["limit"] * 3 + ["qualified", "related", "unrelated"] * 2
KINDS += ["binding", "at_most", "at_least", "max_load"]


def draw_facts(rng):
    return Facts(rng.choice(AMOUNTS), rng.choice(REGIONS))


def draw_blocks(rng, steps, shapes):
    """The first step, and then a row of blocks."""
    nodes, arcs, last, steps = {}, [], steps[0], steps[1:]
    while steps:
        shape = rng.choice(shapes)
        size = 1 if shape == "step" else rng.randint(1, 3)
        inside, steps = steps[:size], steps[size:]
        first, join = f"n{len(nodes)}", f"n{len(nodes) + 1}"
        if shape == "step":
            chains, join = [[last, *inside]], inside[0]
        elif shape == "loop":
            nodes.update({first: "exclusive", join: "exclusive"})
            chains = [[last, first, *inside[:2], join, *inside[2:], first]]
            chains += [[join, None]] * (not steps)
        else:
            nodes.update({first: shape, join: "automatic"})
            cut = rng.randint(1, max(1, len(inside) - 1))
            chains = [[last, first, *inside[:cut], join], [first, *inside[cut:], join]]
        arcs += [arc for chain in chains for arc in zip(chain, chain[1:])]
        last = join
    return nodes, arcs


class Policy:
    def __init__(self, rng, users=(4, 6)):
        self.steps = [f"s{i}" for i in range(rng.randint(3, 5))]
        self.users = [f"u{i}" for i in range(rng.randint(*users))]
        self.opener = self.steps[0] if rng.random() < 0.6 else None
        self.flow = self.draw_flow(rng)
        self.terms = {step: self.draw_terms(rng, step) for step in self.steps}
        self.rules = [self.draw_rule(rng, f"c{i}") for i in range(rng.randint(1, 3))]
        self.waivers = {rule.name for rule in self.rules if rng.random() < 0.08}
        self.conditions, self.decisions = {}, {}
        for node in self.choices():
            if rng.random() < 0.65:
                self.draw_conditions(rng, node)
            if rng.random() < 0.1 and not self.flow.leads(node, node):
                self.decisions[node] = frozenset([rng.choice(self.flow.out[node])])
        self.draw_people(rng)
        self.games = functools.cache(functools.partial(Game, self.flow))

    def draw_flow(self, rng):
        shape = rng.choice(["none", "chain", "chain"] + ["blocks"] * 4 + ["loops", "loops", "any"])
        named = self.steps[: len(self.steps) - (rng.random() < 0.15)]
        if shape == "none":
            return Flow(self.steps, {}, [])
        while shape == "any":
            flow = draw_flow(rng, self.steps[1:])
            arcs = [(a or self.steps[0], b) for a, b in flow.arcs]
            flow = Flow(self.steps, flow.nodes, arcs)
            if len(flow.nodes) < 5 and not flow.flaw():
                if not any(flow.leads(point, point) for point in flow.points):
                    return flow
        shapes = ["step", "parallel", "exclusive", "exclusive", "inclusive"]
        shapes = {"chain": ["step"], "blocks": shapes, "loops": ["step", "loop"]}[shape]
        return Flow(self.steps, *draw_blocks(rng, named, shapes))

    def choices(self):
        nodes = [n for n, kind in self.flow.nodes.items() if kind in ("exclusive", "inclusive")]
        return [node for node in nodes if len(self.flow.out[node]) > 1]

    def draw_terms(self, rng, step):
        if step == self.opener:
            return Terms(rng.random() < 0.7, True, 1, 1, None, False, False)
        needs = rng.choice([1] * 12 + [2] * 4 + [3, "all", "all"])
        return Terms(
            anyone=needs != "all" and rng.random() < 0.3,
            opens=False,
            needs=needs,
            rejections=rng.choice([1, 2, 2]),
            condition=rng.choice(ON_CASES) if rng.random() < 0.3 else None,
            final=rng.random() < 0.12,
            repeats=step not in self.flow.named and rng.random() < 0.3,
        )

    def draw_rule(self, rng, name):
        kind = rng.choice(KINDS)
        size = 2 if kind in ("related", "unrelated", "binding") else rng.randint(2, 3)
        steps = rng.sample(self.steps, size)
        several = [step for step in self.steps if self.terms[step].needs in (2, 3)]
        grouped = kind in ("separation", "binding", "at_most", "at_least") and rng.random() < 0.35
        if kind == "separation" and grouped and several and rng.random() < 0.5:
            steps = [rng.choice(several)]
        condition = None
        if kind in ("qualified", "limit"):
            condition = rng.choice([WITHIN_CAP, WITHIN_CAP, SENIOR, LOCAL_OR_SMALL])
        bound = {"at_most": 2, "at_least": 2, "max_load": rng.randint(1, 2)}.get(kind)
        return Rule(name, kind, steps, bound, "team" if grouped else None, condition)

    def draw_conditions(self, rng, node):
        """No two at an exclusive node are ever true at once."""
        out = rng.sample(self.flow.out[node], len(self.flow.out[node]))
        if self.flow.nodes[node] == "exclusive":
            drawn = [over(rng.choice([10, 20])), rng.choice([OTHERWISE] * 3 + [SMALL, None])]
            drawn.append(UNPRICED)
        else:
            drawn = [rng.choice(ON_CASES), rng.choice(ON_CASES + [OTHERWISE] * 3 + [None])]
            drawn.append(rng.choice(ON_CASES))
        self.conditions.update({arc: c for arc, c in zip(out, drawn) if c})

    def draw_people(self, rng):
        def some(share, items=self.users):
            return {item for item in items if rng.random() < share}

        pairs = list(itertools.permutations(self.users, 2))
        few = 5 / max(5, len(self.users))
        self.grants = {step: some(0.8 * rng.choice([1, few])) for step in self.steps}
        self.denied = {step: some(0.04) for step in self.steps}
        self.case_grants = {step: some(0.05) for step in self.steps}
        for step in (step for step in self.steps if self.terms[step].needs == "all"):
            owners = rng.sample(self.users, rng.choice([0, 1] + [2] * 8 + [3]))
            self.case_grants[step] = set(owners) | some(0.05, ["gone"])
        self.absent = frozenset(some(0.1))
        self.returning = frozenset(some(0.7, sorted(self.absent)))
        self.deputies = some(rng.choice([0, 0.05, 0.12]) * few, pairs)
        self.delegations = some(rng.choice([0, 0, 0.05]) * few, pairs)
        self.manages = some(0.55 * rng.choice([1, few]), pairs) | {("gone", "gone")}
        self.groups = {user: rng.choice("abc") for user in self.users}
        self.user_facts = {u: Person(rng.choice(CAPS), rng.choice(REGIONS)) for u in self.users}

    def size(self, step):
        return 1

    def load_bound(self, rule, user):
        own = self.user_facts[user].cap if rule.personal and user in self.user_facts else None
        return rule.bound if own is None else own

    def ways(self, facts):
        nodes = sorted({node for node, _ in self.conditions})
        return tuple((node, ways_out(self.flow, node, self.conditions, facts)) for node in nodes)

    def game(self, passed_over, facts):
        return self.games(passed_over, self.ways(facts), tuple(self.decisions.items()))

    def watched(self, facts):
        """The values of those that a condition names."""
        named = [*self.conditions.values(), *(x.condition for x in self.rules)]
        words = " ".join(map(str, named + [t.condition for t in self.terms.values()])).split()
        return [value for name, value in facts._asdict().items() if name in words]

    def company(self):
        """The tables that change while a case runs."""
        return {
            "users": [(user, *facts) for user, facts in self.user_facts.items()],
            "groups": [("team", group, user) for user, group in self.groups.items()],
            "relations": [("manages", *pair) for pair in self.manages],
            "waivers": [("w", 1, name, None) for name in self.waivers],
            "decisions": [("w", 1, *arc) for arcs in self.decisions.values() for arc in arcs],
        }

    def tables(self):
        def each(users, *more):
            return [(step, user, *more) for step in users for user in users[step]]

        def argument(rule):
            if rule.personal:
                return "user.cap"
            return "manages" if "related" in rule.kind else rule.condition and str(rule.condition)

        rules = self.rules
        of_workflow = {
            "steps": [(step, None) for step in self.steps],
            "step_terms": [
                (step, *t._replace(condition=t.condition and str(t.condition)), None)
                for step, t in self.terms.items()
            ],
            "authorizations": each(self.grants, None),
            "denials": each(self.denied),
            "case_users": [(1, *row) for row in each(self.case_grants, 1)],
            "constraints": [
                (r.name, r.kind, r.bound, r.grouping, argument(r), None) for r in rules
            ],
            "constraint_steps": [(r.name, s, at) for r in rules for at, s in enumerate(r.steps)],
            "nodes": self.flow.nodes.items(),
            "flows": self.flow.stated,
            "flow_conditions": [(*arc, str(c)) for arc, c in self.conditions.items()],
        }
        return {
            **{name: [("w", *row) for row in rows] for name, rows in of_workflow.items()},
            "absences": [
                (user, "2001-01-01", "2999-01-01" if user in self.returning else None)
                for user in self.absent
            ],
            "deputies": [(*pair, None, None, None) for pair in self.deputies],
            "delegations": [(*pair, None, None) for pair in self.delegations],
            **self.company(),
        }


class LoadedPolicy(Policy):
    """Its steps have sizes, on the scale of its people's caps."""

    def __init__(self, rng, users=(3, 5)):
        super().__init__(rng, users)
        self.sizes = {step: rng.choice([0, 7.5, 10, 10, 15, 20]) for step in self.steps}
        self.rules = [rule for rule in self.rules[:2] if rule.kind != "max_load"]
        for kind in rng.choice([["max_load"], ["min_load"], ["max_load", "min_load"]]):
            steps = rng.sample(self.steps, rng.randint(3, len(self.steps)))
            bound = rng.choice([15, 20, 30] if kind == "max_load" else [5, 5, 10])
            personal = rng.random() < (0.7 if kind == "max_load" else 0.2)
            self.rules.append(Rule(kind, kind, steps, bound, None, None, personal))
        self.waivers &= {rule.name for rule in self.rules}

    def size(self, step):
        return self.sizes[step]

    def tables(self):
        tables = super().tables()
        tables["step_terms"] = [(*row[:-1], self.sizes[row[1]]) for row in tables["step_terms"]]
        return tables


def store(db, tables):
    for name, rows in tables.items():
        db.execute(f"DELETE FROM wsp_{name}")
        insert(db, f"wsp_{name}", sorted(rows, key=repr))
