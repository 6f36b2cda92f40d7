"""Random flows, and their token game played in every order. It shares nothing with the extension.

A marking is a set of arcs, and None once a terminate node has ended the case.
"""
import functools
import itertools

NODE_KINDS = ["exclusive"] * 4 + ["parallel"] * 2 + ["inclusive", "automatic", "terminate"]


class Unsound(Exception):
    pass


def least(items, size):
    return {a for a in items if not any(size(b) < size(a) for b in items)}


class Flow:
    def __init__(self, steps, nodes, arcs):
        self.steps, self.nodes, self.stated = list(steps), nodes, sorted(set(arcs), key=repr)
        self.points = self.steps + list(nodes)
        entered = {target for _, target in arcs}
        self.arcs = self.stated + [(None, p) for p in self.points if p not in entered]
        self.named = {end for arc in arcs for end in arc}
        self.into = {p: [arc for arc in self.arcs if arc[1] == p] for p in self.points}
        self.out = {p: [arc for arc in self.arcs if arc[0] == p] for p in self.points}
        self.start = frozenset(arc for arc in self.arcs if arc[0] is None)
        self.moves = functools.cache(self.moves)
        self.reached = functools.cache(self.reached)

    def reached(self, point, avoiding=None):
        """The arcs that a token at the point can get to."""
        found, todo = set(), [point]
        while todo:
            point = todo.pop()
            if point not in (None, avoiding) and self.nodes.get(point) != "terminate":
                todo += [arc[1] for arc in self.out[point] if arc not in found]
                found.update(self.out[point])
        return found

    def leads(self, a, b):
        return any(target == b for _, target in self.reached(a))

    def before(self, step):
        return {a for a in self.steps if self.leads(a, step) and not self.leads(step, a)}

    def inputs(self, marking, point):
        kind, into = self.nodes.get(point), set(self.into[point])
        full = into & marking
        if kind in ("exclusive", "terminate"):
            return [{arc} for arc in full]
        if kind == "parallel":
            return [full] * (full == into)
        paths = [self.reached(target, point) for _, target in marking]
        return [full] * (bool(full) and not any(p & into and not p & full for p in paths))

    def outputs(self, point):
        kind, out = self.nodes.get(point), self.out[point]
        if kind == "exclusive" and out:
            return [(arc,) for arc in out]
        if kind == "inclusive" and out:
            return [c for n in range(len(out)) for c in itertools.combinations(out, n + 1)]
        return [tuple(out)]

    def moves(self, marking):
        """Each is the point, the arcs that it empties and fills, and the next marking."""
        found = []
        for point in {target for _, target in marking or ()}:
            for used, made in itertools.product(self.inputs(marking, point), self.outputs(point)):
                new = {arc for arc in made if arc[1] is not None}
                if "terminate" in [self.nodes.get(p) for p in [point] + [t for _, t in new]]:
                    found.append((point, used, made, None))
                elif new & (marking - used):
                    raise Unsound("two tokens")
                else:
                    found.append((point, used, made, frozenset(marking - used | new)))
        return found

    def flaw(self):
        if self.stated and not any(target in self.named for _, target in self.start):
            return "never end"
        seen, todo = {self.start}, [self.start]
        try:
            while todo:
                after = {move[3] for move in self.moves(todo.pop())}
                todo += after - seen
                seen |= after
        except Unsound as error:
            return str(error)
        if any(marking and not self.moves(marking) for marking in seen):
            return "deadlock"
        ending = {marking for marking in seen if not marking}
        while more := {
            m for m in seen - ending if any(move[3] in ending for move in self.moves(m))
        }:
            ending |= more
        return "never end" if ending != seen else None

    def against(self, point, made, decisions):
        chosen = decisions.get(point)
        if chosen and self.nodes[point] == "exclusive":
            return {(point, None)} if set(made) != chosen else set()
        return {(point, arc) for arc in set(made) ^ chosen} if chosen else set()

    def play(self, states, step, decisions):
        """A state here is a marking, and the decisions that its last choices went against."""
        results = set()
        for first in states:
            seen, todo, found = {}, [(*first, frozenset())], set()
            for marking, wrong, passed in todo:
                if any(other <= passed for other in seen.setdefault((marking, wrong), [])):
                    continue
                seen[marking, wrong].append(passed)
                moves = self.moves(marking)
                ready = {(after, wrong, passed) for point, _, _, after in moves if point == step}
                found |= ready
                for point, _, made, after in [] if ready else moves:
                    if point in self.nodes and after is not None:
                        others = frozenset(w for w in wrong if w[0] != point)
                        now = others | self.against(point, made, decisions)
                        todo.append((after, now, passed | {(point, made)}))
            results |= {state[:2] for state in least(found, lambda state: state[2])}
        return results

    def position(self, orders, decisions):
        """From here on a state is a marking, its tokens that have passed no step, and the nodes
        whose decision is spent."""
        states = set()
        for order in orders:
            played = {(self.start, frozenset())}
            for step in order:
                played = self.play(played, step, decisions)
            states |= played
        markings = {marking for marking, _ in least(states, lambda state: state[1])}
        return {(marking, marking, frozenset()) for marking in markings}

    def heeded_moves(self, state, decisions):
        marking, fresh, spent = state
        for point, used, made, after in self.moves(marking):
            waiting = used <= fresh and point in self.nodes
            heeds = not self.leads(point, point) or (waiting and point not in spent)
            if heeds and self.against(point, made, decisions):
                continue
            fresh_now = after and after & ((fresh - used) | set(made if waiting else ()))
            spent_now = spent | ({point} & set(decisions) if waiting else set())
            yield point, made, (after, fresh_now, spent_now if fresh_now else frozenset())

    def settled(self, state, decisions):
        """The case is over if it gets to a terminate node with no step or open choice between."""
        seen, todo = {state}, [state]
        while todo:
            moves = list(self.heeded_moves(todo.pop(), decisions))
            for point, _, after in moves:
                if point in self.steps or len({made for p, made, _ in moves if p == point}) > 1:
                    continue
                if after[0] is None:
                    return after
                if after not in seen:
                    seen.add(after)
                    todo.append(after)
        return state

    def after(self, states, step, decisions):
        """A decision is not got rid of by a round of its loop with no step in it."""
        seen, todo, found = set(states), list(states), set()
        while todo:
            before = todo.pop()
            for point, _, state in self.heeded_moves(before, decisions):
                if point == step:
                    found.add(state)
                elif point in self.nodes and point not in before[2] and state not in seen:
                    seen.add(state)
                    todo.append(state)
        return found

    def routes(self, states, decisions):
        todo = [(state, frozenset()) for state in states]
        seen = set(todo)
        heeded = functools.cache(lambda state: list(self.heeded_moves(state, decisions)))
        while todo:
            state, route = todo.pop()
            for point, _, after in heeded(state):
                item = after, route if point in self.nodes else route | {point}
                if item not in seen:
                    seen.add(item)
                    todo.append(item)
        return {route for state, route in seen if not state[0]}


def draw_flow(rng, steps):
    """Nested blocks, often with a few more flows and nodes thrown in. It may well be unsound."""
    nodes, arcs = {}, []

    def node(kind):
        nodes[f"n{len(nodes)}"] = kind
        return f"n{len(nodes) - 1}"

    def block(sources, steps):
        """Returns the points that lead on from it."""
        shape = rng.choice(["row"] * 2 + ["exclusive"] * 3 + ["parallel", "inclusive", "loop"])
        cut = rng.randint(0, len(steps))
        if len(steps) < 2 and (not steps or rng.random() < 0.7):
            arcs.extend(itertools.product(sources, steps))
            return steps or sources
        if shape == "row":
            return block(block(sources, steps[:cut]), steps[cut:])
        first = node("exclusive" if shape == "loop" else shape)
        arcs.extend((source, first) for source in sources)
        if shape == "loop":
            last = node("exclusive")
            cut = cut or 1
            arcs.extend((end, last) for end in joined(block([first], steps[:cut])))
            arcs.extend((end, first) for end in joined(block([last], steps[cut:])))
            return [last]
        parts = [steps[:cut], steps[cut:]] + [[]] * (rng.random() < 0.2)
        if cut > 1 and rng.random() < 0.3:
            parts[:1] = [steps[:1], steps[1:cut]]
        ends = [block([first], part) for part in parts]
        if shape == "parallel" and all(parts) and rng.random() < 0.7:
            return joined([joined(end)[0] for end in ends], "parallel")
        return sum(ends, []) if rng.random() < 0.6 else joined(sum(ends, []))

    def joined(ends, kind=None):
        if len(ends) == 1:
            return ends
        join = node(kind or rng.choice(["inclusive", "automatic", "automatic", "exclusive"]))
        arcs.extend((end, join) for end in ends)
        return [join]

    named = [step for step in steps if rng.random() < 0.93]
    arcs.extend([(end, None) for end in block([None], named) if end])
    for _ in range(rng.choice([0, 0, 1, 1, 2, 4])):
        change, points = rng.random(), named + list(nodes) or [node("automatic")]
        choices = [n for n in nodes if nodes[n] == "exclusive"] or points
        if change < 0.3:
            arcs.append((rng.choice(choices), node("terminate")))
        elif change < 0.7:
            arcs.append((rng.choice(choices), rng.choice(points + [None])))
        elif change < 0.8:
            arcs.append((rng.choice(points), rng.choice(points)))
        elif change < 0.9 and arcs:
            arcs.remove(rng.choice(arcs))
        elif nodes:
            nodes[rng.choice(list(nodes))] = rng.choice(NODE_KINDS)
    return tidy_flow(steps, nodes, arcs)


def draw_tangle(rng, steps):
    nodes = {f"n{i}": rng.choice(NODE_KINDS) for i in range(rng.randint(1, 5))}
    points = steps + list(nodes) * 2 + [None]
    return tidy_flow(
        steps, nodes, [tuple(rng.sample(points, 2)) for _ in range(rng.randint(2, 12))]
    )


def tidy_flow(steps, nodes, arcs):
    """Leaves out what ends a case in the same breath as it starts something."""
    stops = {node for node in nodes if nodes[node] == "terminate"}
    sources = [source for source, _ in set(arcs)]
    arcs = [
        (a, b)
        for a, b in arcs
        if b not in stops or nodes.get(a) == "exclusive" or (a and sources.count(a) == 1)
    ]
    arcs = [arc for arc in arcs if arc[0] not in stops]
    unused = stops - {target for _, target in arcs}
    nodes = {node: kind for node, kind in nodes.items() if node not in unused}
    return Flow(steps, nodes, [arc for arc in arcs if not unused.intersection(arc) and any(arc)])
