"""Who may act in a case with terms and conditions, and its status, by brute force.

It shares nothing with the extension.
"""
import itertools

from approval_history import History
from approval_plans import MINIMUMS, Act, Route, all_different, covered


class Case(History):
    def rules(self):
        return [rule for rule in self.policy.rules if rule.name not in self.policy.waivers]

    def left_behind(self, steps):
        settled = self.but(trail=tuple(act for act in self.trail if act.settled or not act.user))
        game = self.policy.games(self.passed_over(), (), ())
        routes = settled.with_loose_steps(game.routes(settled.play()[0]))
        return not any(steps & route for route in routes)

    def rights(self, step, absent=None):
        policy, terms = self.policy, self.policy.terms[step]
        absent = self.absent if absent is None else absent
        able = set(policy.users) - policy.denied[step]
        holders = policy.case_grants[step]
        if terms.needs != "all":
            holders = holders | (able if terms.anyone else policy.grants[step])
        holders = holders & able
        own = holders | {b for a, b in policy.delegations if a in holders and terms.needs != "all"}
        if step == policy.opener and self.owner:
            holders, own = holders & {self.owner}, own & {self.owner}
        pairs = {(user, user) for user in own}
        pairs |= {(deputy, user) for user, deputy in policy.deputies if user in holders}
        pairs = {pair for pair in pairs if pair[0] in able - absent}
        if step == policy.opener and self.owner in own & able:
            pairs.add((self.owner, self.owner))
        return [Act(step, *pair) for pair in sorted(pairs)]

    def takers(self, step):
        """Whom a minimum of load binds: not those whom a claim merely waits for."""
        rules = [rule for rule in self.rules() if rule.condition and step in rule.steps]
        facts = self.policy.user_facts
        return {
            act.user
            for act in self.rights(step, self.policy.absent)
            if act.user == act.principal
            and all(rule.condition.truth(self.facts, facts[act.user]) for rule in rules)
        }

    def teams(self, step, acts):
        rights = [act for act in self.rights(step) if not self.has_had_a_say(act)]
        held = self.holders(step, acts)
        if any(claim._replace(claim=False) not in rights for claim in held):
            return []
        others = itertools.combinations(rights, self.places(step, acts) - len(held))
        return [team for team in (tuple(held) + more for more in others) if all_different(team)]

    def staffable(self, routes):
        return {route for route in routes if Route(self, route).has_plan()}

    def status(self):
        """Either of two, where only a search could tell whether a breach is already certain."""
        routes = self.routes()
        if self.ending:
            breach = not self.fits() or self.has_breach(frozenset())
            return {"violated" if breach else self.ending}
        if all(self.has_breach(route) for route in routes) or self.current_acts_break_a_rule():
            return {"violated"}
        if covered(self, routes):
            return {"open" if any(routes) else "complete"}
        if self.staffable(routes):
            return {"at_risk"}
        doubtful = all(Route(self, route).broken() for route in routes)
        return {"stuck", "violated"} if doubtful else {"stuck"}

    def has_breach(self, route):
        return any(rule.kind not in MINIMUMS for rule in Route(self, route).broken())

    def current_acts_break_a_rule(self):
        """An act is current unless every way on does its step again, whatever is decided."""
        ways = self.policy.games(self.passed_over(), (), ()).routes(self.play()[0])
        redone = {step for step in self.policy.steps if all(step in way for way in ways)}
        redone |= {step for step in self.policy.steps if self.is_at(step)}
        is_unsettled = any(act.user and not act.settled for act in self.trail)
        return is_unsettled and self.but(claims=()).has_breach(frozenset(redone))

    def direct_routes(self, act):
        """Those that finish the step, and do not repeat it."""
        routes, unfinished = self.routes_after(act), self.taking(act).is_at(act.step)
        return {route for route in routes if (act.step in route) == unfinished} or routes

    def breaks_a_rule(self, act, is_a_no=False):
        """A minimum is about the acts to come, unless this is the last yes that it can have."""
        after, routes = self.taking(act), self.direct_routes(act)

        def counts(rule):
            if rule.kind in MINIMUMS:
                return not is_a_no and all(route.isdisjoint(rule.steps) for route in routes)
            return not is_a_no or rule.kind != "limit"

        return all(any(map(counts, Route(after, route).broken(act.step))) for route in routes)

    def opener_qualifies(self):
        rules = [r for r in self.rules() if r.condition and self.policy.opener in r.steps]
        facts = self.policy.user_facts.get(self.owner)
        return (
            not rules
            or not self.is_done(self.policy.opener)
            or all(r.condition.truth(self.facts, facts) for r in rules)
        )

    def allowed(self, step, state):
        """The acts that the step may have now."""
        if state in ("done", "claimed") and (case := self.going_round(step)) is not self:
            return case.allowed(step, state)
        opens = step == self.policy.opener
        acts = self.rights(step, frozenset() if opens else None)
        acts = [act._replace(claim=state == "claimed") for act in acts]
        acts = [act for act in acts if not self.has_had_a_say(act) and self.routes_after(act)]
        if state == "returned" and self.has_done_a_final_step():
            return []
        if state in ("rejected", "returned"):
            return [act for act in acts if not self.breaks_a_rule(act, is_a_no=True)]
        if opens or not acts:
            return [act for act in acts if not self.breaks_a_rule(act)]
        return self.harmless(acts)

    def harmless(self, acts):
        """The three rules for a claim. The other claimants are those who could say yes."""
        routes, direct = self.routes_after(acts[0]), self.direct_routes(acts[0])
        yeses = [act._replace(claim=False) for act in acts]
        now = {act: self.taking(act) for act in acts + yeses}
        later = {act: now[act].but(absent=self.absent - self.policy.returning) for act in now}
        alive = {act: later[act].staffable(routes) for act in now}
        left = {act for act in now if alive[act] & direct}
        live = set().union(*(alive[act] for act in left if not act.claim))
        covering = {act for act in left if len(routes) == 1 or covered(later[act], live)}
        if not covering.isdisjoint(yeses):
            left = covering | {act for act in left if alive[act] - live}
        prompt = {act for act in left if not self.policy.returning or now[act].staffable(routes)}
        return [act for act in acts if act in (left if prompt.isdisjoint(yeses) else prompt)]

    def is_on_offer(self, act):
        if not self.routes_after(act):
            return False
        held = self.holders(act.step, self.yeses(act.step))
        return len(held) < self.places(act.step, self.yeses(act.step)) and all_different(
            [act, *held]
        )
