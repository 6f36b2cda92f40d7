"""Random lives of one case, with the guard or without, and what the model expects of each move."""
import copy
import itertools
import random

from approval_history import OutOfTurn, Row
from approval_oracle import Case
from approval_plans import SETTLED, Act
from approval_policies import Policy, draw_facts

ASKED = ("done", "claimed", "rejected", "returned")
STATES = ["done"] * 16 + ["claimed"] * 3 + ["rejected", "reopened"] * 3
STATES += ["returned", "returned", "released", "cancelled", "changed", "skipped"]


def goes_back_a_second_lap(case, row):
    """The model does not follow that."""
    rounds = case.rounds(row.step) if row.state == "reopened" else []
    return len(rounds) > 1 and not rounds[-1] and row.step in case.policy.flow.named


class Life:
    """`written` is the case as its rows leave it, and `case` how it reads with the present facts.
    That is None if it is violated whatever the constraints say."""

    is_lost = False

    def __init__(self, seed, draw_policy=Policy):
        self.rng = random.Random(seed)
        self.rows, self.ended = [], False
        self.states = STATES + ["done"] * self.rng.choice([0, 0, 40])
        while True:
            self.policy, self.facts = draw_policy(self.rng), draw_facts(self.rng)
            self.written = Case(self.policy, self.facts)
            if self.written.staffable(self.written.routes()) or self.rng.random() < 0.15:
                break
        self.look()

    def look(self):
        self.case = self.read()
        self.allowed = {
            (state, step): self.case.allowed(step, state) if self.case and not self.ended else []
            for state in ASKED
            for step in self.policy.steps
        }

    def status(self):
        if self.case and self.ended:
            return {self.case.ending or "complete"}
        return self.case.status() if self.case else {"violated"}

    def draw_row(self):
        rng, policy = self.rng, self.policy
        state, step = rng.choice(self.states), rng.choice(policy.steps)
        good = [act for step in policy.steps for act in self.allowed.get((state, step), [])]
        if state in ("reopened", "released"):
            case = self.written
            good = case.claims if state == "released" else case.trail + case.noes
        if state == "cancelled":
            good = [Act(None, None, None), Act(None, *[self.written.owner] * 2)]
            good += [Act(None, b, a) for a, b in sorted(policy.deputies)]
        user = rng.choice(policy.users)
        act = rng.choice(good) if good and rng.random() < self.care else Act(step, user, user)
        if state in ("changed", "skipped") or state == "reopened" and rng.random() < 0.5:
            return Row(state, None if state == "changed" else act.step)
        return Row(state, *act[:2], None if act.principal == act.user else act.principal)

    def is_predictable(self, row):
        return True

    def facts_differ(self, facts=None):
        """From these, or those of the last row, as far as a guard watches them."""
        return False

    def has_lost_acts(self):
        return self.facts_differ() and any(a.step != self.policy.opener for a in self.written.trail)

    def needs_its_ledger(self):
        case = self.case.but(trail=tuple(act._replace(settled=0) for act in self.case.trail))
        return not case.ending and all(map(case.has_breach, case.routes()))

    def approved_steps(self):
        """From the rows alone, so as not to lean on the model's rounds."""
        policy, yeses = self.policy, {step: set() for step in self.policy.steps}
        for row, facts in self.rows:
            if row.state == "done":
                yeses[row.step].add(row.principal or row.user)
            if row.state == "reopened" and not (row.user or policy.flow.leads(row.step, row.step)):
                yeses[row.step] = set()
            if row.state in ("returned", "changed") or self.facts_differ(facts):
                for step in set(yeses) - {row.state != "returned" and policy.opener}:
                    yeses[step] = set()

        def is_approved(step):
            needs = policy.terms[step].needs
            if needs == "all":
                return yeses[step] and yeses[step] >= policy.case_grants[step]
            return len(yeses[step]) >= needs

        return set(filter(is_approved, yeses))

    def has_every_approval(self):
        """On some route that a new case with these facts could take. A decision that overrides
        the conditions never contradicts an act, so it leaves its choice free."""
        policy, ways = copy.copy(self.policy), dict(self.policy.ways(self.facts))
        free = {node for node, arcs in policy.decisions.items() if ways.get(node) != arcs}
        policy.conditions = {arc: c for arc, c in policy.conditions.items() if arc[0] not in free}
        policy.decisions = {}
        approved = self.approved_steps() | self.case.skipped - policy.flow.named
        return any(route <= approved for route in Case(policy, self.facts).routes())

    def edit_company(self):
        """Mostly so that past acts would now be wrong."""
        rng, policy = self.rng, self.policy
        scope = rng.choice(policy.rules).steps
        acted = [act.principal for act in self.written.trail if act.user and act.step in scope]
        user, other = rng.choice(acted or policy.users), rng.choice(acted or policy.users)
        policy.user_facts[user] = policy.user_facts[user]._replace(
            cap=rng.choice([None, 10, 10, 30])
        )
        policy.manages ^= set(itertools.permutations(acted, 2)) or {(user, other)}
        policy.groups[user] = rng.choice([policy.groups[other], "a", "b"])
        for node, ways in policy.ways(self.facts):
            if not ways and not policy.flow.leads(node, node):
                policy.decisions.setdefault(node, frozenset([rng.choice(policy.flow.out[node])]))
        if rng.random() < 0.2:
            policy.waivers ^= {rng.choice(policy.rules).name}


class GuardedLife(Life):
    care = 0.85

    def facts_differ(self, facts=None):
        watched = self.policy.watched
        return bool(self.rows) and watched(self.facts) != watched(facts or self.written.facts)

    def read(self):
        case = self.written.but(facts=self.facts)
        if not self.facts_differ():
            return case
        try:
            return None if self.ended else self.written.changed().but(facts=self.facts)
        except OutOfTurn:
            return None

    def may_write(self, row):
        if row.state in ASKED:
            acts = self.allowed[row.state, row.step]
            return (row.user, row.principal or row.user) in [act[1:3] for act in acts]
        if row.state == "skipped":
            return all(a.step != row.step or not a.user for a in self.case.voided + self.case.trail)
        if row.state == "released":
            return True
        if self.case.is_over() and not (row.state == "changed" and self.facts_differ()):
            return False
        if row.state == "cancelled" and row.principal:
            return (row.principal, row.user) in self.policy.deputies
        return row.state != "changed" or self.case.opener_qualifies()

    def write(self, row):
        """Returns whether the guard accepts it."""
        if self.ended and row.state == "released":
            return not self.written.ending
        try:
            if self.ended or not self.case or not self.may_write(row):
                return False
            is_due = row.state == "changed" and self.facts_differ()
            after = self.case if is_due else self.case.after(row, settled=True)
        except OutOfTurn:
            return False
        if row.state == "skipped" and all(map(after.has_breach, after.routes())):
            return False
        if (row.state == "changed" or self.facts_differ()) and self.case.opener_qualifies():
            settled = [act._replace(settled=SETTLED) if act.user else act for act in after.trail]
            after = after.but(trail=tuple(settled))
        self.ended = bool(after.ending) or row.state in ("done", "skipped") and after.is_over()
        self.written = after
        self.rows.append((row, self.facts))
        return True

    def is_predictable(self, row):
        """A violated case may be released and reopened, which the model does not follow. Nor does
        it know when a skip is sure to break a minimum of load."""
        if row.state == "skipped" and any(rule.kind == "min_load" for rule in self.policy.rules):
            return False
        if self.case:
            return not goes_back_a_second_lap(self.case, row)
        return self.ended or row.state not in ("released", "reopened")


class UnguardedLife(Life):
    care = 0.93

    def read(self):
        """The model loses a history that is reopened once it has left its flow, and one that has
        an act on a loop's step which is passed over."""
        case = Case(self.policy, self.facts)
        try:
            for row, _ in self.rows:
                self.is_lost |= row.state == "reopened" and not case.fits()
                self.is_lost |= goes_back_a_second_lap(case, row)
                case = case.after(row)
        except OutOfTurn:
            self.ended = True
            return None
        self.written = case
        on_loops = [act.step for act in case.trail if self.policy.flow.leads(act.step, act.step)]
        self.is_lost |= any(map(case.is_passed_over, on_loops))
        return case if case.fits() and (case.ending or case.routes()) else None

    def write(self, row):
        self.rows.append((row, self.facts))
        return True
