"""The token game of a flow under one case's facts. It shares nothing with the extension.

A step is played in two halves, so that a case can be at it: it arrives, and later it finishes.
"""
import functools

from token_game import Flow

OTHERWISE = "otherwise"


def finish(step):
    return step + "+"


def ways_out(flow, node, conditions, facts):
    """The flows that the conditions choose. With none, the case waits."""
    stated = {arc: conditions[arc] for arc in flow.out[node] if arc in conditions}
    truth = {arc: c.truth(facts) for arc, c in stated.items() if c is not OTHERWISE}
    values = set(truth.values())
    otherwise = False if True in values else None if None in values else True
    truth = {arc: truth.get(arc, otherwise) for arc in stated}
    if flow.nodes[node] == "inclusive" and any(truth.get(arc) is None for arc in flow.out[node]):
        return frozenset()
    return frozenset(arc for arc in truth if truth[arc])


class BoundFlow(Flow):
    """Its choices go only as `ways` says. In the past, they may also have gone round again."""

    def __init__(self, steps, nodes, arcs, ways, past):
        super().__init__(steps, nodes, arcs)
        self.ways, self.past = ways, past

    def comes_back(self, arc):
        beyond = self.reached(arc[1], arc[0]) | {arc}
        return all(end == arc[0] or end and self.out[end] for _, end in beyond)

    def outputs(self, point):
        if point not in self.ways:
            return super().outputs(point)
        laps = [(arc,) for arc in self.out[point] if self.past and self.comes_back(arc)]
        return [tuple(self.ways[point])] * bool(self.ways[point]) + laps


class Game:
    def __init__(self, flow, passed_over, ways, decisions):
        running = [step for step in flow.steps if step in flow.named - passed_over]
        nodes = {**flow.nodes, **dict.fromkeys(passed_over & flow.named, "automatic")}
        arcs = [(finish(a) if a in running else a, b) for a, b in flow.stated]
        arcs += [(step, finish(step)) for step in running]
        halves = running + [finish(step) for step in running]
        self.decisions = {node: set(arcs) for node, arcs in decisions}
        ways = {node: arcs for node, arcs in ways if self.decisions.get(node, arcs) == arcs}
        self.heeded = {**{node: set(arcs) for node, arcs in ways.items() if arcs}, **self.decisions}
        self.waiting = [node for node in ways if not ways[node]]
        self.ahead = Flow(halves, nodes, arcs)
        self.behind = BoundFlow(halves, nodes, arcs, ways, past=True)
        self.now = BoundFlow(halves, nodes, arcs, ways, past=False)
        self.states = functools.cache(self.states)
        self.routes = functools.cache(self.routes)
        self.routes_after = functools.cache(self.routes_after)

    def states(self, order):
        found = self.behind.position([order], self.decisions)
        return {self.ahead.settled(state, self.heeded) for state in found}

    def waits_before(self, order, step):
        flow = self.ahead
        targets = {arc[1] for state in self.states(order) for arc in state[0] or ()}
        ahead = [n for n in self.waiting if any(t == n or flow.leads(t, n) for t in targets)]
        return step in flow.steps and any(flow.leads(node, step) for node in ahead)

    def routes_from(self, states):
        routes = self.ahead.routes(states, self.heeded)
        return {frozenset(half.rstrip("+") for half in route) for route in routes}

    def routes(self, order):
        return self.routes_from(self.states(order))

    def routes_after(self, order, halves):
        states = self.states(order)
        for half in halves:
            states = self.now.after(states, half, self.heeded)
        return self.routes_from(states)
