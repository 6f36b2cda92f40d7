"""Random cases in which the guard judged some of the acts, and their meaning by brute force."""
import itertools

from flow_oracle import FlowCase, OneRoute
from history_oracle import Case
from support import insert

PAIRWISE = ("separation", "unrelated")
BROKEN_BY_A_SKIP = ("at_least", "exactly", "min_load")


def store_ledger(db, rows, judged, source):
    """As the guard would have left it, had it accepted the rows at the positions `judged`."""
    db.executescript("DELETE FROM wsp_ledger; DELETE FROM wsp_ledger_rows")
    for at, row in enumerate(rows):
        insert(db, "wsp_ledger", [("w", 1, at + 1, *row, None, "{}", at in judged, source)])
        insert(db, "wsp_ledger_rows", [(at + 1, at if source == "wsp_history" else None, None)])


class Settling:
    """Needs `settled(step)`: whether its current act is settled, and the same for each round."""

    def acts_on(self, name, step, plan):
        """Each as its people and whether it is settled. The current one comes first."""
        now, earlier = self.settled(step)
        return [(plan[step], now), *zip(self.rounds(name, step), earlier)]

    def keeps_apart(self, constraint, acts):
        def clash(a, b):
            if constraint["kind"] == "unrelated":
                return (a, b) in self.relations[constraint["argument"]]
            return a == b or bool(sides(a) & sides(b))

        def sides(user):
            return self.sides(constraint["grouping"], user)

        for first, second in itertools.combinations(acts.values(), 2):
            pairs = [(first[0], act) for act in second] + [(act, second[0]) for act in first]
            for (left, left_settled), (right, right_settled) in pairs:
                people = itertools.product(left, right)
                if not (left_settled and right_settled) and any(clash(*two) for two in people):
                    return False
        unsettled = [pair for step in acts.values() for pair, settled in step if not settled]
        return all(sides(user) for pair in unsettled for user in pair)

    def meets(self, name, plan):
        constraint = self.constraints[name]
        kind = constraint["kind"]
        acts = {s: self.acts_on(name, s, plan) for s in constraint["steps"] if s in plan}
        if kind in PAIRWISE:
            return self.keeps_apart(constraint, acts)
        if kind == "same_owner":
            return all(
                all(settled for _, settled in step) or len({pair[1] for pair, _ in step}) == 1
                for step in acts.values()
            )
        if kind == "max_load" and acts:
            standing = [step for step in acts if self.settled(step)[0]]
            return len(standing) == len(acts) or all(
                self.loads_hold(constraint, {s: plan[s][side] for s in plan}, standing)
                for side in (0, 1)
            )
        counted = constraint["steps"] if kind in BROKEN_BY_A_SKIP else acts
        return all(self.settled(step)[0] for step in counted) or super().meets(name, plan)


class SettledCase(Settling, Case):
    def __init__(self, seed, **arguments):
        super().__init__(seed, **arguments)
        rng, self.judged = self.random, set()
        for step in self.steps:
            if rng.random() < 0.4 and (self.position(step) or ["done"])[0] == "open":
                self.rows.append((step, rng.choice(self.users), "done", None))
        share = rng.choice([0.5, 0.8, 1])
        self.judged = {at for at in range(len(self.rows)) if rng.random() < share}

    def store(self, db, shuffle=None):
        super().store(db)
        store_ledger(db, self.rows, self.judged, "wsp_history")

    def replayed(self, step):
        """The step's rows, each with whether it was judged. Those that were are never out of turn:
        an act starts another round, and a claim or a skip that comes too late counts for nothing.
        """
        rows, over = [], False
        for at, row in enumerate(self.rows):
            state, judged = row[2], at in self.judged
            if row[0] != step or over and judged and state in ("claimed", "skipped"):
                continue
            if over and judged and state == "done":
                rows.append(((step, None, "reopened", None), True))
            over = state in ("done", "skipped") or over and state != "reopened"
            rows.append((row, judged))
        return rows

    def position(self, step):
        return Case.position(self.but(rows=[row for row, _ in self.replayed(step)]), step)

    def settled(self, step):
        over, settled, earlier = None, False, []
        for (_, _, state, _), judged in self.replayed(step):
            if state == "reopened":
                earlier += [settled] * (over == "done")
                over, settled = None, False
            elif state in ("done", "skipped") and not over:
                over, settled = state, judged
        return settled, earlier


class SettledRoute(Settling, OneRoute):
    def settled(self, step):
        past = [at in self.judged for at, act in enumerate(self.done) if act[0] == step]
        state = self.position(step)[0]
        if state == "skipped":
            return step in self.bygone, []
        return (past[-1], past[:-1]) if state == "done" else (False, past)


class SettledFlowCase(FlowCase):
    """Only acts that fit the flow are settled here. test_ledger.py has flows that change."""

    def __init__(self, seed, **arguments):
        super().__init__(seed, **arguments)
        share = self.random.choice([0.7, 1]) if self.routes() else 0
        self.judged = {at for at in range(len(self.done)) if self.random.random() < share}
        self.bygone = self.find_bygone_steps()

    def store(self, db, shuffle=None):
        super().store(db)
        rows = [(step, user, "done", principal) for step, user, principal in self.done]
        store_ledger(db, rows, self.judged, "wsp_history" if self.ordered else "wsp_assignments")

    def on(self, route):
        case = super().on(route)
        case.__class__ = SettledRoute
        return case

    def has_unsettled_acts(self):
        return len(self.judged) < len(self.done)

    def find_bygone_steps(self):
        """Those to which the last settled act left no way."""
        judged = [at for at in self.judged if self.done[at][0] in self.flow.named]
        named = [act for act in self.done if act[0] in self.flow.named]
        if not judged or not self.ordered and len(judged) < len(named):
            return set()
        done = self.done[: max(judged) + 1] if self.ordered else self.done
        routes = self.but(done=done, skipped=set(), decisions={}).routes()
        return self.flow.named - set().union(*routes)
