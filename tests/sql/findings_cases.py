"""Random policies with every kind of constraint, and rows that may or may not keep to them."""
import collections
import itertools

from approval_history import Row
from approval_policies import CAPS, LOCAL_OR_SMALL, REGIONS, SENIOR, WITHIN_CAP, Person
from approval_policies import draw_facts, store
from flow_oracle import store_flow
from history_oracle import Case
from oracle import ALL_KINDS, Workflow
from token_game import Flow, draw_flow

Period = collections.namedtuple("Period", "starts ends")
FIRST_TIME = 1_600_000_000
STATES = ["done"] * 40 + ["reopened"] * 8 + ["returned", "changed", "skipped", "rejected"] * 2
STATES += ["claimed", "claimed", "released", "cancelled"]


def is_plain(flow):
    """Two acts after an inclusive node would also fit two rounds of its loop."""
    nodes = flow.nodes
    return (
        all(source != target for source, target in flow.stated)
        and not any(nodes[node] == "inclusive" and flow.leads(node, node) for node in nodes)
        and all(arc in flow.stated for arc in flow.start if arc[1] in nodes)
    )


def draw_sound_flow(rng, steps):
    while True:
        flow = draw_flow(rng, steps)
        if len(flow.nodes) <= 7 and is_plain(flow) and not flow.flaw():
            return flow


def first_misfit(flow, walk, decisions=None):
    """Where the walk leaves the flow, or every way that fits it has gone against a decision."""
    states = {(flow.start, frozenset())}
    for at, step in enumerate(walk):
        if step in flow.named:
            states = flow.play(states, step, decisions or {})
        if all(wrong for _, wrong in states) or step not in flow.named and step in walk[:at]:
            return at
    return None


def draw_walk(rng, flow):
    walk = []
    while len(walk) < 10:
        ready = [step for step in flow.steps if first_misfit(flow, walk + [step]) is None]
        if not ready:
            break
        walk.append(rng.choice(ready))
    return walk


def draw_edit(rng, walk, steps):
    edit = rng.choice(["leave out", "insert", "repeat", "swap"])
    at = rng.randrange(len(walk) or 1)
    two = walk[at:][:2]
    middle = {
        "leave out": two[1:],
        "insert": [rng.choice(steps), *two],
        "repeat": two[:1] + two,
        "swap": two[::-1],
    }
    return edit, walk[:at] + middle[edit] + walk[at:][2:]


class Story(Workflow):
    """`leaves`, `loans` and `proxies` are the absences, delegations and deputies, with periods.
    The sequence of a row is a time if `timed`."""

    draw_rules_for_rounds = Case.draw_rules_for_rounds
    in_force = Case.in_force

    def __init__(self, seed, with_flow=False, kinds=ALL_KINDS, constraints=(1, 5)):
        super().__init__(seed, kinds, steps=(2, 5), users=(2, 5), constraints=constraints)
        rng = self.random
        if rng.random() < 0.3:
            self.draw_organization()
        self.absent, self.delegations = set(), set()
        self.flow = draw_sound_flow(rng, self.steps) if with_flow else Flow(self.steps, {}, [])
        self.draw_rules_for_rounds(False)
        self.draw_conditions()
        self.draw_terms()
        self.draw_periods()
        for constraint in self.constraints.values():
            if constraint["kind"] != "forget" and rng.random() < 0.04:
                constraint["weight"] = 2
        self.waivers = {name for name in self.constraints if rng.random() < 0.05}
        pairs = itertools.product(self.steps, self.users)
        self.case_users = {(*pair, rng.randrange(2)) for pair in pairs if rng.random() < 0.05}
        self.timed, self.rows = rng.random() < 0.7, []

    def draw_conditions(self):
        rng = self.random
        self.facts = draw_facts(rng)
        self.user_facts = {u: Person(rng.choice(CAPS), rng.choice(REGIONS)) for u in self.users}
        self.conditions = {}
        for kind in [kind for kind in ("qualified", "limit") if rng.random() < 0.2]:
            self.conditions[kind] = rng.choice([WITHIN_CAP, SENIOR, LOCAL_OR_SMALL])
            self.constraints[kind] = dict(
                kind=kind,
                steps=rng.sample(self.steps, rng.randint(1, 2)),
                bound=None,
                grouping=None,
                argument=str(self.conditions[kind]),
                weight=None,
            )

    def draw_terms(self):
        rng, loose = self.random, [step for step in self.steps if step not in self.flow.named]
        self.opener = self.steps[0] if not self.flow.stated and rng.random() < 0.25 else None
        single = {self.opener}.union(
            *(
                c["steps"]
                for c in self.constraints.values()
                if c["kind"] in ("patterns", "same_owner")
            )
        )
        self.needs = {s: 1 if s in single else rng.choice([1] * 8 + [2, 2, 3]) for s in self.steps}
        self.rejections = {step: rng.choice([1, 2, 3]) for step in self.steps}
        self.repeats = {step for step in loose if step != self.opener and rng.random() < 0.25}

    def draw_periods(self):
        rng = self.random

        def some(share, rows):
            def time():
                return rng.choice([None, FIRST_TIME + rng.randrange(12)])

            drawn = [(*row, Period(time(), time())) for row in rows if rng.random() < share]
            return [row for row in drawn if None in row[-1] or row[-1].starts < row[-1].ends]

        pairs = [(a, b) for a in self.users + ["gone"] for b in self.users if a != b]
        self.leaves = some(0.15, [(user,) for user in self.users])
        self.loans = some(rng.choice([0, 0.15]), pairs)
        self.proxies = some(rng.choice([0, 0.2, 0.5]), pairs)

    def draw_row(self, states=STATES):
        rng = self.random
        state, step = rng.choice(states), rng.choice(self.steps)
        people = self.users * 8 + ["gone", "stranger"]
        user, principal = rng.choice(people), None
        if self.proxies and rng.random() < 0.3:
            principal, user, _ = rng.choice(self.proxies)
        elif rng.random() < 0.04:
            principal = rng.choice(people)
        if state in ("changed", "cancelled"):
            return Row(state, None)
        if state in ("skipped", "reopened"):
            return Row(state, step)
        return Row(state, step, user, principal)

    def take(self, walk):
        self.rows = [Row("done", step, self.random.choice(self.users)) for step in walk]

    def with_plain_terms(self):
        return self.but(needs=dict.fromkeys(self.steps, 1), repeats=set(), opener=None)

    def keep_only(self, kind):
        kept = {name: c for name, c in self.constraints.items() if c["kind"] == kind}
        self.constraints = {name: {**c, "weight": None} for name, c in kept.items()}
        self.waivers = set()

    def without(self, kind):
        kept = {name: c for name, c in self.constraints.items() if c["kind"] != kind}
        return self.but(constraints=kept) if kept != self.constraints else None

    def label(self, name):
        constraint = self.constraints[name]
        return constraint["kind"] + " of groups" * bool(constraint["grouping"])

    def sequence(self, at):
        return at + FIRST_TIME * self.timed

    def store(self, db, shuffle=None):
        """The tables must have the columns for facts."""
        super().store(db)
        store_flow(db, self.flow)
        terms = [
            ("w", s, 0, s == self.opener, n, self.rejections[s], None, 0, s in self.repeats)
            + (self.sizes.get(s),)
            for s, n in self.needs.items()
        ]
        history = [
            ("w", 1, self.sequence(at), row.step, row.user, row.state, row.principal)
            for at, row in enumerate(self.rows)
        ]
        tables = {
            "step_terms": terms,
            "absences": [(user, *period) for user, period in self.leaves],
            "delegations": [(a, b, *period) for a, b, period in self.loans],
            "deputies": [(a, b, *period, None) for a, b, period in self.proxies],
            "waivers": [("w", 1, name, None) for name in self.waivers],
            "history": history,
        }
        store(db, tables)

    def tables(self):
        return {
            **super().tables(),
            "users": [
                (user, *facts, *self.own.get(user, {}).values())
                for user, facts in self.user_facts.items()
            ],
            "cases": [("w", 1, *self.facts)],
        }
