"""Random cases on random flows, and their routes, covering and claims by brute force."""
import itertools

from history_oracle import Case
from oracle import Workflow
from support import insert
from token_game import draw_flow


def store_flow(db, flow):
    db.executescript("DELETE FROM wsp_flows; DELETE FROM wsp_nodes; DELETE FROM wsp_decisions")
    insert(db, "wsp_nodes", [("w", *node) for node in flow.nodes.items()])
    insert(db, "wsp_flows", [("w", *arc) for arc in flow.stated])


class OneRoute(Case):
    """A case whose steps stand as `standing` says."""

    def position(self, step):
        return self.standing[step]


class FlowCase(Case):
    """`acts` are the done (step, actor, principal) in order, and `claims` maps steps to pairs."""

    def __init__(self, seed, steps=(2, 5)):
        Workflow.__init__(self, seed, steps=steps, users=(2, 3), constraints=(1, 3))
        rng = self.random
        self.flow = draw_flow(rng, self.steps)
        while len(self.flow.nodes) > 7 or self.flow.flaw():
            self.flow = draw_flow(rng, self.steps)
        for constraint in self.constraints.values():
            if constraint["kind"] != "patterns" and rng.random() < 0.6:
                constraint["steps"] = constraint["steps"][:2]
                constraint["bound"] = constraint["bound"] and min(constraint["bound"], 2)
        self.grants |= {(step, rng.choice(self.users)) for step in self.steps if rng.random() < 0.9}
        self.absent = {user for user in self.users if rng.random() < 0.1}
        self.returning = {user for user in sorted(self.absent) if rng.random() < 0.8}
        share = rng.choice([0, 0, 0.2])
        self.deputies = {p for p in itertools.permutations(self.users, 2) if rng.random() < share}
        self.draw_rules_for_rounds(False)
        self.waivers = {name for name in self.constraints if rng.random() < 0.05}
        self.ordered, self.rows, self.done = rng.random() < 0.8, [], []
        self.claims, self.skipped, self.decisions = {}, set(), {}
        self.draw_case()

    def draw_case(self):
        rng, flow = self.random, self.flow
        for _ in range(rng.choice([0, 0, 1, 2, 3, 6])):
            states = self.states()
            ready = [s for s in self.steps if self.routes_after(s, states) or rng.random() < 0.02]
            again = [s for s in ready if self.ordered and flow.leads(s, s)]
            ready = [s for s in ready if s in again or not self.past(s)]
            # Here two acts after an inclusive node would also fit two rounds of its loop.
            for node in (node for node, kind in flow.nodes.items() if kind == "inclusive"):
                loop = [s for s in self.steps if flow.leads(node, s) and flow.leads(s, node)]
                ready = [s for s in ready if s not in loop or not any(map(self.past, loop))]
            if ready:
                step = rng.choice(ready)
                self.done.append((step, *rng.choice(sorted(self.rights(step)) or [("u0", "u0")])))
        for step in self.steps:
            if rng.random() < 0.1 and (
                not self.past(step) or self.ordered and flow.leads(step, step)
            ):
                if rng.random() < 0.5:
                    self.skipped.add(step)
                else:
                    self.claims[step] = (rng.choice(self.users),) * 2
        for node, kind in flow.nodes.items():
            out = flow.out[node]
            if kind in ("exclusive", "inclusive") and out and rng.random() < 0.25:
                count = rng.randint(1, len(out)) if kind == "inclusive" else 1
                self.decisions[node] = set(rng.sample(out, count))

    def store(self, db, shuffle=None):
        rows = [(step, user, "done", principal) for step, user, principal in self.done]
        rows += [(step, user, "claimed", None) for step, (user, _) in self.claims.items()]
        rows += [(step, None, "skipped", None) for step in self.skipped]
        if "on_behalf_of" not in db.execute("SELECT * FROM wsp_assignments").description[-1]:
            db.execute("ALTER TABLE wsp_assignments ADD on_behalf_of")
        acts = [(step, user, state, principal) for step, user, state, principal in rows]
        Case.store(self.but(**({"rows": rows} if self.ordered else {"acts": acts})), db, shuffle)
        store_flow(db, self.flow)
        chosen = [arc for arcs in self.decisions.values() for arc in arcs]
        insert(db, "wsp_decisions", [("w", 1, *arc) for arc in chosen])

    def past(self, step):
        return [act[1:] for act in self.done if act[0] == step]

    def states(self):
        """Steps that no flow names are not played: they only lose their token."""
        flow = self.flow
        order = [step for step, _, _ in self.done if step in flow.named]
        over = {(None, s) for s in self.steps if s not in flow.named and self.past(s)}
        over |= {(None, s) for s in self.skipped - flow.named}
        orders = [order] if self.ordered else itertools.permutations(order)
        return {
            flow.settled((marking and marking - over,) * 2 + (spent,), self.decisions)
            for marking, _, spent in flow.position(orders, self.decisions)
        }

    def routes(self, states=None):
        found = self.flow.routes(self.states() if states is None else states, self.decisions)
        return {route for route in found if not route & self.skipped}

    def routes_after(self, step, states):
        after = self.flow.after(states, step, self.decisions)
        return self.routes(after) if step not in self.skipped else set()

    def on(self, route):
        case = OneRoute.__new__(OneRoute)
        case.__dict__.update(self.__dict__, standing={})
        for step in self.steps:
            past, claim = self.past(step), self.claims.get(step)
            if step in route:
                case.standing[step] = ("claimed" if claim else "open", claim, past)
            else:
                case.standing[step] = (
                    ("done", past[-1], past[:-1]) if past else ("skipped", None, [])
                )
        return case

    def staffable(self, routes):
        return {route for route in routes if self.on(route).satisfiable()}

    def keyed(self, route, plan, blind=False):
        """Who has each step, under what the step can tell of the route."""
        return {(s, blind or route & self.flow.before(s)): plan[s] for s in route}

    def covered(self, routes, blind=False):
        def extend(options):
            if not options or not all(options):
                return not options
            first, *rest = sorted(options, key=len)
            return any(
                extend([[p for p in plans if p.items() >= shared(plan, p)] for plans in rest])
                for plan in first
            )

        def shared(plan, other):
            return {(key, plan[key]) for key in plan.keys() & other.keys()}

        options = [[self.keyed(r, plan, blind) for plan in self.on(r).each_plan()] for r in routes]
        keys = [key for plans in options for plan in plans[:1] for key in plan]
        common = {key for key in keys if keys.count(key) > 1}
        return extend(
            [
                list(map(dict, {frozenset(i for i in p.items() if i[0] in common) for p in plans}))
                for plans in options
            ]
        )

    def has_unsettled_acts(self):
        return bool(self.done)

    def current_acts_break_a_rule(self):
        """An act is current unless every way on does its step again. Minimums are left aside."""
        ways = self.flow.routes(self.states(), {})
        redone = {step for step in self.steps if all(step in way for way in ways)}
        case = self.on(redone)
        case.constraints = {
            name: {**c, "kind": c["kind"].replace("exactly", "at_most")}
            for name, c in self.constraints.items()
            if c["kind"] not in ("at_least", "min_load")
        }
        plan = {s: self.past(s)[-1] for s in self.steps if self.past(s) and s not in redone}
        return not all(case.meets(name, plan) for name in case.in_force())

    def status(self):
        if self.has_unsettled_acts() and self.current_acts_break_a_rule():
            return "no plan"
        return self.outlook()

    def outlook(self):
        routes = self.routes()
        if routes and self.covered(routes):
            return "open" if any(routes) else "complete"
        return "at_risk" if self.staffable(routes) else "no plan"

    def taking(self, step, pair):
        claims = {s: claim for s, claim in self.claims.items() if s != step}
        return self.but(done=self.done + [(step, *pair)], claims=claims)

    def claimants(self, step, ahead=False):
        states = self.states()
        if self.past(step) and not self.ordered:
            return set()
        routes = self.routes_after(step, states)
        direct = {route for route in routes if step not in route} or routes
        after = {pair: self.taking(step, pair) for pair in self.rights(step)}
        if ahead and not routes:
            routes = self.routes(states)
            direct = {route for route in routes if step in route}
            after = {pair: self.but(claims={**self.claims, step: pair}) for pair in after}
        later = {
            pair: case.but(absent=self.absent - self.returning) for pair, case in after.items()
        }
        fitting = {pair for pair in later if later[pair].staffable(direct)}
        live = set().union(*(later[pair].staffable(routes) for pair in fitting))
        harmless = {pair for pair in fitting if later[pair].covered(live)} or fitting
        return {pair for pair in harmless if after[pair].staffable(routes)} or harmless
