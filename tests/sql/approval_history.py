"""What each row does to a case, as docs/terms.md has it. It shares nothing with the extension.

A History never changes: each row gives a new one.
"""
import collections
import contextlib

from approval_flow import finish
from approval_plans import KEPT, SETTLED, Act, people

Row = collections.namedtuple("Row", "state step user principal", defaults=(None, None, None))


class OutOfTurn(Exception):
    pass


def require(condition):
    if not condition:
        raise OutOfTurn


class History:
    """`trail` has the acts that stand, and one with no user where the case went back to a step.
    `voided` has the acts that were taken back, and `noes` this round's rejections. Those of a step
    that is done are `outvoted`. `finals` are the final steps that are done, and may repeat.
    `unreopened` is the case without the rows that reopened the steps `in_doubt` on a loop."""

    def __init__(self, policy, facts):
        self.policy, self.facts = policy, facts
        self.trail, self.voided, self.noes, self.claims = (), (), (), ()
        self.skipped, self.absent = frozenset(), policy.absent
        self.owner = self.ending = None
        self.played = None, None
        self.unreopened, self.in_doubt = None, frozenset()
        self.outvoted, self.finals, self.misfit = (), frozenset(), False

    def but(self, **changes):
        changed = object.__new__(type(self))
        changed.__dict__.update(self.__dict__, **changes)
        return changed

    # Where the case is.

    def is_passed_over(self, step):
        condition = self.policy.terms[step].condition
        return bool(condition) and condition.truth(self.facts) is False

    def places(self, step, acts):
        needs = self.policy.terms[step].needs
        if needs != "all":
            return needs - len(acts)
        return (
            len(self.policy.case_grants[step] - {a.principal for a in acts})
            if acts
            else (len(self.policy.case_grants[step]) or 1)
        )

    def is_full(self, step, acts):
        return bool(acts) and not self.places(step, acts)

    def play(self):
        """The halves of steps in the order of their playing, and each step's rounds."""
        if self.played[0] is not self.trail or self.played[1] != self.facts:
            order, rounds, at = [], collections.defaultdict(list), set()
            for act in self.trail:
                step, halves = act.step, []
                if step not in at:
                    at.add(step)
                    rounds[step].append([])
                    halves.append(step)
                rounds[step][-1] += [act] * bool(act.user)
                if self.is_full(step, rounds[step][-1]):
                    at.remove(step)
                    halves.append(finish(step))
                if self.is_passed_over(step):
                    halves = [step, finish(step)] * (step in halves)
                order += halves * (step in self.policy.flow.named)
            self.played = self.trail, self.facts, tuple(order), rounds, at
        return self.played[2:]

    def rounds(self, step):
        rounds = self.play()[1].get(step, [])
        return rounds + [[]] * (self.is_at(step) and step not in self.play()[2])

    def is_at(self, step):
        claimed = self.policy.terms[step].repeats and any(c.step == step for c in self.claims)
        return step in self.play()[2] or claimed and step in self.play()[1]

    def is_done(self, step):
        return any(self.is_full(step, acts) for acts in self.rounds(step))

    def yeses(self, step):
        return self.rounds(step)[-1] if self.is_at(step) else []

    def passed_over(self):
        steps = self.policy.steps
        return frozenset(s for s in steps if self.is_passed_over(s) and not self.rounds(s))

    def game(self):
        return self.policy.game(self.passed_over(), self.facts)

    def with_loose_steps(self, routes):
        loose = set(self.policy.steps) - self.policy.flow.named - self.skipped
        loose = {s for s in loose if self.is_at(s) or not self.is_done(s)}
        loose = {s for s in loose if not self.is_passed_over(s)}
        return {route | loose for route in routes if not route & self.skipped}

    def routes(self):
        game, order = self.game(), self.play()[0]
        if any(game.waits_before(order, step) for step in self.skipped):
            return set()
        return self.with_loose_steps(game.routes(order))

    def fits(self):
        return not self.misfit and bool(self.game().states(self.play()[0]))

    def is_over(self):
        return bool(self.policy.flow.stated) and self.routes() == {frozenset()}

    def has_no_step_left(self):
        """Whatever the facts may have been."""
        flow, game = self.policy.flow, self.game()
        targets = {arc[1] for state in game.states(self.play()[0]) for arc in state[0] or ()}
        points = targets.union(*({arc[1] for arc in game.ahead.reached(t)} for t in targets))
        left = {point.rstrip("+") for point in points if point}
        left |= {s for s in set(flow.steps) - flow.named - self.skipped if not self.is_done(s)}
        return bool(flow.stated) and self.fits() and left.isdisjoint(flow.steps)

    def is_unopened(self):
        opener = self.policy.opener
        return bool(opener) and not self.is_done(opener) and opener not in self.skipped

    def routes_after(self, act):
        """Empty unless the act's step is ready."""
        step, order = act.step, self.play()[0]
        if self.ending or step in self.skipped or self.is_passed_over(step):
            return set()
        if self.is_unopened() and step != self.policy.opener:
            return set()
        after, played = self.taking(act), len(order)
        if step in self.policy.flow.named:
            halves = after.play()[0][played:]
            return after.with_loose_steps(self.game().routes_after(order, halves))
        if self.is_done(step) and (self.is_over() or not self.policy.terms[step].repeats):
            return set()
        return after.routes()

    def says(self, step):
        return self.yeses(step) + [act for act in self.noes if act.step == step]

    def has_had_a_say(self, act):
        return any(people(act) & people(say) for say in self.says(act.step))

    def holders(self, step, acts):
        """The claims that hold a place."""
        claims = [claim for claim in self.claims if claim.step == step]
        return claims[: self.places(step, acts)]

    # What rows do.

    def has_done_a_final_step(self):
        finals = [step for step, terms in self.policy.terms.items() if terms.final]
        return bool(self.finals) or any(map(self.is_done, finals))

    def without_claim(self, act):
        several = self.policy.terms[act.step].needs != 1
        claims = self.claims
        return self.but(
            claims=tuple(
                c for c in claims if c.step != act.step or several and not people(c) & people(act)
            )
        )

    def voiding(self, acts):
        return self.but(
            trail=tuple(act for act in self.trail if not any(act is other for other in acts)),
            voided=self.voided + tuple(act for act in acts if act.user),
        )

    def with_claims_that_hold(self):
        held = [act for step in self.policy.steps for act in self.holders(step, self.yeses(step))]
        return self.but(claims=tuple(held))

    def starting_a_round(self, step):
        """On a step that repeats, the last round then becomes an earlier one."""
        case = self.but(outvoted=tuple(no for no in self.outvoted if no.step != step))
        if step in self.policy.flow.named or not self.is_done(step):
            return case
        case.finals |= {step} if self.policy.terms[step].final else set()
        return case.voiding([act for act in self.trail if act.step == step])

    def taking(self, act):
        step, case = act.step, self.without_claim(act).starting_a_round(act.step)
        case = case.but(trail=case.trail + (act,))
        if step == self.policy.opener:
            case.owner = case.owner or act.principal
        if step in case.play()[2]:
            return case.with_claims_that_hold()
        case.outvoted += tuple(no for no in case.noes if no.step == step)
        return case.ending_rounds({step})

    def ending_rounds(self, steps):
        return self.but(
            noes=tuple(act for act in self.noes if act.step not in steps),
            claims=tuple(act for act in self.claims if act.step not in steps),
        )

    def restarted(self, kept=()):
        case = self.voiding([act for act in self.trail if act not in kept])
        trail = tuple(act._replace(settled=min(act.settled, KEPT)) for act in case.trail)
        return case.but(
            trail=trail, noes=(), outvoted=(), claims=(), skipped=frozenset(), misfit=False
        )

    def changed(self):
        require(not self.has_done_a_final_step())
        case = self.restarted([a for a in self.trail if a.step == self.policy.opener and a.user])
        return case.but(unreopened=None, in_doubt=frozenset())

    def is_between_laps(self, step):
        return self.policy.flow.leads(step, step) and self.is_done(step) and not self.is_at(step)

    def is_claimed_for_next_lap(self, step):
        return self.is_between_laps(step) and any(claim.step == step for claim in self.claims)

    def reopened(self, step, user):
        if step in self.skipped and not user:
            return self.but(skipped=self.skipped - {step})
        if not user and self.is_claimed_for_next_lap(step):
            return self.ending_rounds({step})
        acts = self.play()[1].get(step, [[]])[-1]
        noes = [no for no in self.noes + self.outvoted if no.step == step]
        if not self.is_at(step) and any(no.step == step for no in self.noes):
            acts = []
        says = [say for say in acts + noes if user == say.user]
        says = says or [say for say in acts + noes if user == say.principal]
        if says and says[0] in noes:
            return self.but(
                noes=tuple(no for no in self.noes if no != says[0]),
                outvoted=tuple(no for no in self.outvoted if no != says[0]),
            )
        taken = says if user else list(acts)
        if not taken:
            require(not user)
            return self.ending_rounds({step})
        marks = {id(act): Act(step, None, None) for act in taken}
        case, later = self.but(trail=()), False
        for act in self.trail:
            longer = case.but(trail=case.trail + (marks.get(id(act), act),))
            if later and act.step != step and not longer.fits():
                taken.append(act)
            else:
                case = longer
            later = later or id(act) in marks
        finals = [step for step, terms in self.policy.terms.items() if terms.final]
        done = [acts for step in finals for acts in self.rounds(step) if self.is_full(step, acts)]
        require(not any(act is lost for acts in done for act in acts for lost in taken))
        case.voided += tuple(act for act in taken if act.user)
        case.noes += tuple(no for no in self.outvoted if no.step == step)
        case.outvoted = tuple(no for no in self.outvoted if all(no.step != a.step for a in taken))
        waiting = [a for a in self.noes + self.claims if a.step != step and not self.is_at(step)]
        waiting = [a for a in waiting if self.policy.flow.leads(step, a.step)]
        lapsed = {a.step for a in waiting if not case.routes_after(a)}
        return case.ending_rounds(lapsed | ({step} if not user else set()))

    def require_a_say(self, act):
        step, flow = act.step, self.policy.flow
        again = self.policy.terms[step].repeats or flow.leads(step, step)
        require(step not in self.skipped and (again or not self.is_done(step)))
        require(not self.has_had_a_say(act))

    def require_a_turn(self, act):
        """What the flow has to say shows in `fits`."""
        self.require_a_say(act)
        if act.step not in self.policy.flow.named | {self.policy.opener}:
            require(not self.is_unopened())

    def rejected(self, act):
        self.require_a_turn(act)
        case = self.without_claim(act).starting_a_round(act.step)
        case = case.but(noes=self.noes + (act,), misfit=not self.taking(act).fits())
        noes = sum(no.step == act.step for no in case.noes)
        enough = noes >= self.policy.terms[act.step].rejections
        return case.but(ending="rejected", claims=()) if enough else case

    def going_round(self, step):
        """The case on which a yes is played. Loops are drawn in the order of their steps."""
        flow = self.policy.flow
        if not self.unreopened or self.taking(Act(step, "any", "any")).fits():
            return self
        for reopened in self.in_doubt - {step}:
            loop = [
                s for s in self.policy.steps if flow.leads(s, reopened) and flow.leads(reopened, s)
            ]
            is_rework = not any(
                end is None or not flow.out[end] for _, end in flow.reached(step, loop[0])
            )
            if step in loop and (step < reopened or is_rework):
                return self.unreopened.but(facts=self.facts)
        return self

    def after(self, row, settled=False):
        """Raises OutOfTurn for a row that no history may have, whoever has which right."""
        if row.state == "done" and (case := self.going_round(row.step)) is not self:
            return case.after(row, settled)
        case = self.after_row(row, settled)
        if (
            row.state in ("returned", "changed")
            or row.state == "done"
            and row.step in self.in_doubt
        ):
            return case.but(unreopened=None, in_doubt=frozenset())
        if row[::2] == ("reopened", None) and self.is_between_laps(row.step):
            return case.but(unreopened=self.unreopened or self, in_doubt=self.in_doubt | {row.step})
        with contextlib.suppress(OutOfTurn):
            case = case.but(unreopened=self.unreopened and self.unreopened.after(row, settled))
        return case

    def after_row(self, row, settled):
        state, step = row.state, row.step
        act = Act(step, row.user, row.principal or row.user, SETTLED * settled)
        if state == "released":
            return self.without_claim(act)
        require(not self.ending)
        if state in ("returned", "changed", "cancelled") and not settled:
            require(not self.has_no_step_left())
        if state == "claimed":
            self.require_a_say(act)
            case = self.without_claim(act)
            case.claims += (act._replace(settled=0, claim=True),)
            return case.with_claims_that_hold()
        if state == "skipped":
            require(not self.yeses(step))
            require(not self.is_done(step) or self.policy.flow.leads(step, step))
            claims = tuple(claim for claim in self.claims if claim.step != step)
            return self.but(skipped=self.skipped | {step}, claims=claims)
        if state == "done":
            self.require_a_turn(act)
            require(step != self.policy.opener or self.owner in (None, act.principal))
            return self.taking(act)
        if state == "changed":
            return self.changed()
        if state == "reopened":
            return self.reopened(step, row.user)
        if state == "rejected":
            return self.rejected(act)
        require(not self.has_done_a_final_step())
        if state == "cancelled":
            require(act.principal in (None, self.owner))
            return self.but(ending="cancelled", claims=())
        self.require_a_say(act)
        return self.restarted()
