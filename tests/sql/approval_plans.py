"""What constraints mean for steps with several acts, and plans by brute force."""
import collections
import itertools

# `settled` is how far the guard's word holds: after a change, the opening act is only KEPT.
Act = collections.namedtuple("Act", "step user principal settled claim", defaults=(0, False))
KEPT, SETTLED = 1, 2
MINIMUMS = ("at_least", "min_load")


def people(act):
    return {act.user, act.principal}


def all_different(acts):
    return not any(people(a) & people(b) for a, b in itertools.combinations(acts, 2))


class Route:
    """`acts` has the current acts of each step that runs or ran, `earlier` its earlier rounds, and
    `places` how many more acts it needs."""

    def __init__(self, case, steps):
        self.case, self.policy, self.steps = case, case.policy, steps
        self.acts, self.earlier, self.places = {}, {}, {}
        for step in self.policy.steps:
            rounds = case.rounds(step)
            if step in steps and not case.is_at(step):
                rounds = rounds + [[]]
            if rounds and (step in steps or rounds[-1]):
                self.acts[step] = tuple(rounds[-1])
                self.earlier[step] = sum(rounds[:-1], [a for a in case.voided if a.step == step])
                self.places[step] = case.places(step, rounds[-1]) if step in steps else 0

    def sides(self, rule, user):
        return self.policy.groups.get(user) if rule.grouping else user

    def pair_holds(self, rule, a, b):
        if a.settled and b.settled:
            return True
        if rule.kind == "related":
            return (a.principal, b.principal) in self.policy.manages
        pairs = itertools.product(people(a), people(b))
        if rule.kind == "unrelated":
            return self.policy.manages.isdisjoint(pairs)
        return all(self.sides(rule, x) != self.sides(rule, y) for x, y in pairs)

    def pairs(self, rule, steps, acts):
        for s, t in itertools.combinations(steps, 2):
            yield from itertools.product(acts[s], acts[t])
            if rule.kind != "related":
                yield from itertools.product(self.earlier[s], acts[t])
                yield from itertools.product(acts[s], self.earlier[t])
        for step in steps if rule.kind == "separation" else ():
            yield from itertools.combinations(acts[step], 2)

    def may_hold(self, rule, acts, places):
        """Exact once no places are left. Until then, they go to whoever would suit."""
        steps = [step for step in rule.steps if step in acts]
        now = [act for step in steps for act in acts[step]]
        left = sum(places[step] for step in steps)
        if rule.kind in ("separation", "related", "unrelated"):
            return all(self.pair_holds(rule, *pair) for pair in self.pairs(rule, steps, acts))
        if rule.kind in ("qualified", "limit"):
            return all(
                rule.condition.truth(self.case.facts, self.policy.user_facts[act.principal])
                for act in now
                if act.settled != SETTLED and not (act.claim and rule.kind == "limit")
            )
        stands = not left and all(act.settled for act in now) and (not now or self.is_behind(rule))
        if rule.kind == "min_load":
            return bool(now) and stands or self.may_reach_minimums(rule, now, steps, places)
        if not now or stands:
            return not steps or not left or rule.kind != "at_least" or left >= rule.bound
        principals = [self.sides(rule, act.principal) for act in now]
        both = principals, [self.sides(rule, act.user) for act in now]
        if rule.kind == "max_load":
            return all(self.is_within_maximum(rule, now, role) for role in ("principal", "user"))
        if rule.kind == "at_least":
            return all(len(set(side)) + left >= rule.bound for side in both)
        return len(set(principals)) <= (rule.bound or 1)

    def loads(self, acts, role):
        loads = collections.Counter()
        for act in acts:
            loads[getattr(act, role)] += self.policy.size(act.step)
        return loads

    def is_within_maximum(self, rule, acts, role):
        standing = self.loads([a for a in acts if a.settled and rule.personal], role)
        return all(
            load <= max(self.policy.load_bound(rule, user), standing[user])
            for user, load in self.loads(acts, role).items()
        )

    def may_reach_minimums(self, rule, acts, steps, places):
        takers = set().union(*map(self.case.takers, steps))
        sizes = [self.policy.size(step) for step in steps for _ in range(places[step])]

        def can_fill(lacks, sizes):
            lacks = [lack for lack in lacks if lack > 0]
            if not lacks or len(lacks) > len(sizes):
                return not lacks
            return any(
                can_fill([lack - sizes[0] * (at == to) for at, lack in enumerate(lacks)], sizes[1:])
                for to in range(len(lacks))
            )

        return all(
            can_fill([self.policy.load_bound(rule, user) - loads[user] for user in takers], sizes)
            for loads in (self.loads(acts, "principal"), self.loads(acts, "user"))
        )

    def is_behind(self, rule):
        return rule.kind not in MINIMUMS or self.case.left_behind(set(rule.steps) - set(self.acts))

    def broken(self, step=None):
        """By acts and claims. With a step, only what an act on it could have to do with."""
        rules = [rule for rule in self.case.rules() if not step or step in rule.steps]
        acts, places = dict(self.acts), dict(self.places)
        for s in self.steps:
            held = tuple(self.case.holders(s, acts[s]))
            acts[s], places[s] = acts[s] + held, places[s] - len(held)
        if step:
            rules = [rule._replace(steps=[step]) if rule.condition else rule for rule in rules]
        return [rule for rule in rules if not self.may_hold(rule, acts, places)]

    def plans(self, fixed=()):
        """Each maps the steps of the route to the acts that are still to come."""
        rules, acts, places = self.case.rules(), dict(self.acts), dict(self.places)
        options = {
            step: [fixed[step]] if step in fixed else self.case.teams(step, self.acts[step])
            for step in self.steps
        }
        order = sorted(options, key=lambda step: (len(options[step]), step))

        def extend(plan):
            if len(plan) == len(order):
                yield plan
                return
            step = order[len(plan)]
            for team in options[step]:
                acts[step], places[step] = self.acts[step] + team, 0
                if all(self.may_hold(r, acts, places) for r in rules if step in r.steps):
                    yield from extend({**plan, step: team})
            acts[step], places[step] = self.acts[step], self.places[step]

        if not self.broken():
            yield from extend({})

    def has_plan(self):
        return next(self.plans(), None) is not None


def covered(case, routes, blind=False):
    """Whether no step's people need depend on a choice that is still to come, or blind, on any."""
    flow = case.policy.flow
    keys = [{s: (s, blind or route & flow.before(s)) for s in route} for route in routes]
    routes = [Route(case, route) for route in routes]
    dead_ends = set()

    def extend(at, chosen):
        if at == len(routes):
            return True
        later = {key for other in itertools.islice(keys, at + 1, None) for key in other.values()}
        fixed = {step: chosen[key] for step, key in keys[at].items() if key in chosen}
        for plan in routes[at].plans(fixed):
            known = {**chosen, **{keys[at][step]: team for step, team in plan.items()}}
            known = {key: team for key, team in known.items() if key in later}
            if (attempt := (at, frozenset(known.items()))) not in dead_ends:
                if extend(at + 1, known):
                    return True
                dead_ends.add(attempt)
        return False

    return all(route.has_plan() for route in routes) and extend(0, {})
