"""Which acts each kind of constraint blames, as docs/auditing.md has it."""
import itertools

from oracle import min_vector


def people(act):
    return {act.user, act.principal}


class Rule:
    """One constraint as an act meets it. `now` are the current acts on its steps.

    The method for a kind returns None for no blame, or else the acts that `other_` is among.
    """

    def __init__(self, replay, name):
        self.replay, self.story, self.name = replay, replay.story, name
        vars(self).update(self.story.constraints[name])
        self.scope = [step for step in self.steps if step not in replay.skipped]
        self.now = sorted(act for step in self.scope for act in replay.current[step])

    def names_facts(self):
        return self.name in self.story.conditions and "amount" in self.argument

    def sides(self, user):
        return self.story.sides(self.grouping, user)

    def rounds(self, step):
        forgets = [c for c in self.story.in_force().values() if c["kind"] == "forget"]
        forgotten = any(c["argument"] == self.name and step in c["steps"] for c in forgets)
        every = self.replay.current[step] + self.replay.earlier[step]
        return [act for act in every if act in self.now or not forgotten]

    def on_other_steps(self, act):
        return [a for step in self.steps if step != act.step for a in self.rounds(step)]

    def in_order(self, act, other):
        return (act, other) if act.step == self.steps[0] else (other, act)

    def counted(self):
        """Whom of an act it counts."""
        both = self.kind in ("at_least", "max_load", "min_load")
        return ["principal", "user"] if both else ["principal"]

    def is_groupless(self, act):
        both = self.kind in ("separation", "at_least")
        return not all(map(self.sides, people(act) if both else [act.principal]))

    def blame(self, act, is_yes, takes_a_place):
        self.is_yes, self.takes_a_place = is_yes, takes_a_place
        others = getattr(self, self.kind)(act)
        if self.kind in ("separation", "binding"):
            return others or ([] if self.is_groupless(act) else None)
        if not self.sides(act.principal) or others is None and self.is_groupless(act):
            return []
        return others

    def for_a_no(self, act):
        """On a step that is done, it speaks in a new round."""
        if self.replay.is_done(act.step):
            self.now = [a for a in self.now if a.step != act.step]
        return None if self.kind == "limit" else self.blame(act, False, False)

    def separation(self, act):
        def groups(act):
            return set().union(*map(self.sides, people(act)))

        others = self.on_other_steps(act) + [a for a in self.now if a.step == act.step]
        return [a for a in others if groups(a) & groups(act) or people(a) & people(act)] or None

    def unrelated(self, act):
        def linked(other):
            pairs = itertools.product(*map(people, self.in_order(act, other)))
            return self.story.relations[self.argument].intersection(pairs)

        return list(filter(linked, self.on_other_steps(act))) or None

    def related(self, act):
        def linked(other):
            pair = tuple(a.principal for a in self.in_order(act, other))
            return pair in self.story.relations[self.argument]

        return [a for a in self.now if a.step != act.step and not linked(a)] or None

    def binding(self, act):
        own, before = self.sides(act.principal), [self.sides(a.principal) for a in self.now]
        apart = [a for a in self.now if not self.sides(a.principal) & own]
        if not before:
            return None
        shared = set.intersection(*before) or set.union(*before)
        return None if own & shared else apart or self.now

    def distinct(self, acts, role):
        return set().union(*(self.sides(getattr(act, role)) for act in acts))

    def at_most(self, act):
        before, after = (len(self.distinct(a, "principal")) for a in (self.now, self.now + [act]))
        return self.now if after > max(before, self.bound) else None

    def places(self, step):
        return max(0, self.story.needs[step] - len(self.replay.current[step]))

    def reach(self, role):
        return len(self.distinct(self.now, role)) + sum(map(self.places, self.scope))

    def at_least(self, act):
        opener = self.story.opener
        if not self.is_yes or act.step == opener and sum(map(self.places, self.scope)) > 1:
            return None
        is_first = all(a.step == opener for a in self.now)
        taken = bool(self.places(act.step)) and self.takes_a_place
        for role in self.counted():
            own = self.sides(getattr(act, role))
            same = [a for a in self.now if self.sides(getattr(a, role)) & own]
            after = self.reach(role) - taken + (not same)
            if own and after < self.bound and (is_first or after < self.reach(role)):
                return same or self.now
        return None

    def blame_skip(self, step):
        if self.kind == "min_load" and step in self.scope and self.now:
            rest = [other for other in self.scope if other != step]
            worse = (
                self.shortfall(role, self.now, rest) > self.shortfall(role, self.now, self.scope)
                for role in self.counted()
            )
            return self.now if any(worse) else None
        if self.kind not in ("at_least", "exactly") or step not in self.scope or not self.now:
            return None
        lost = self.places(step)
        short = any(self.reach(role) - lost < self.bound for role in self.counted())
        return self.now if lost and short else None

    def exactly(self, act):
        others = self.at_most(act)
        return self.at_least(act) if others is None else others

    def max_load(self, act):
        for role in self.counted():
            user = getattr(act, role)
            same = [a for a in self.now if getattr(a, role) == user and self.size(a.step)]
            bound = self.story.load_bound(vars(self), user)
            if self.size(act.step) and sum(self.size(a.step) for a in same + [act]) > bound:
                return same
        return None

    def size(self, step):
        return self.story.sizes.get(step, 1)

    def shortfall(self, role, acts, steps, taken=0):
        """What the takers lack, beyond all that is left of the steps once `taken` has gone."""

        def lack(user):
            load = sum(self.size(a.step) for a in acts if getattr(a, role) == user)
            return max(0, self.story.load_bound(vars(self), user) - load)

        users = set().union(*map(self.replay.takers, steps))
        left = sum(self.size(step) * self.places(step) for step in steps) - taken
        return max(0, sum(map(lack, users)) - left)

    def min_load(self, act):
        opener = self.story.opener
        if not self.is_yes or act.step == opener and sum(map(self.places, self.scope)) > 1:
            return None
        is_first = all(a.step == opener for a in self.now)
        taken = self.size(act.step) * (bool(self.places(act.step)) and self.takes_a_place)
        for role in self.counted():
            before = 0 if is_first else self.shortfall(role, self.now, self.scope)
            if self.shortfall(role, self.now + [act], self.scope, taken) > before:
                return [a for a in self.now if getattr(a, role) == getattr(act, role)] or self.now
        return None

    def fits(self, acts):
        places = [self.steps.index(act.step) for act in acts]
        vector = min_vector([act.principal for act in acts])
        return not acts or any(min_vector([p[i] for i in places]) == vector for p in self.argument)

    def patterns(self, act):
        if not self.fits(self.now) or self.fits(self.now + [act]):
            return None
        count = next(n for n in itertools.count() if not self.fits(self.now[:n] + [act]))
        return self.now[:count][-1:]

    def same_owner(self, act):
        rounds = self.rounds(act.step)
        return rounds if rounds and all(a.principal != act.principal for a in rounds) else None

    def qualified(self, act):
        story = self.story
        user = story.user_facts.get(act.principal, self.replay.nobody)
        return None if story.conditions[self.name].truth(self.replay.facts(), user) else []

    limit = qualified

    def forget(self, act):
        return None
