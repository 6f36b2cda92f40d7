"""What a guard must accept, refuse and remember, worked out by brute force and without wspext."""
import collections
import itertools

STEPS = "abc"
STAFF = ("ann", "bob", "cy", "dan")
DEPUTY = "dee"
USERS = (*STAFF, DEPUTY, "eve")
UNSET = (None, "", 0, "0", "false", "f", "no", "n")

# A row that says who does what, or an entry of the ledger. `case` is (workflow, id).
Act = collections.namedtuple("Act", "source case step user principal state")
Entry = collections.namedtuple("Entry", "act judged sequence")


def spelt(value):
    """7, 7.0 and '7' are one id."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return None if value is None else str(value)


def act_of(source, workflow, case, step, user, principal, state):
    case = spelt(workflow), spelt(case)
    return Act(source, case, step, user, None if principal == user else principal, state)


def plain(act):
    """Without its table, since a claim may stand in a row of each."""
    return act._replace(source=None)


def people(act):
    return {act.user, act.principal} - {None}


class Policy:
    """Three steps, some of them separated, in a chain or in any order."""

    def __init__(self, rng):
        self.rights = {step: rng.sample(STAFF, rng.choice([1, 2, 3, 3, 4, 4])) for step in STEPS}
        self.apart = rng.sample(["ab", "bc", "ac"], rng.randint(1, 2))
        self.flow = rng.random() < 0.4
        if not self.has_plan([]):
            self.rights = dict.fromkeys(STEPS, STAFF)

    def has_right(self, act):
        if act.principal and (act.user != DEPUTY or act.principal not in STAFF[:2]):
            return False
        return (act.principal or act.user) in self.rights.get(act.step, ())

    def clash(self, one, other):
        separated = f"{one.step}{other.step}" in self.apart + [p[::-1] for p in self.apart]
        return separated and people(one) & people(other)

    def has_plan(self, acts):
        taken = {act.step: [people(act)] for act in acts}
        choices = [taken.get(step) or [{user} for user in self.rights[step]] for step in STEPS]
        plans = (dict(zip(STEPS, plan)) for plan in itertools.product(*choices))
        return any(all(not plan[a] & plan[b] for a, b in self.apart) for plan in plans)

    def is_ready(self, step, done):
        before = STEPS[: STEPS.index(step)] if self.flow else ""
        return set(before) <= {act.step for act in done}


class Case:
    """One case, as its entries leave it."""

    def __init__(self, policy):
        self.policy, self.done, self.claims = policy, [], []
        self.ended = False
        # Unguarded rows can be anything. Then only what is wrong in itself is surely refused.
        self.sound = True

    def copy(self):
        other = Case(self.policy)
        vars(other).update(vars(self), done=self.done[:], claims=self.claims[:])
        return other

    def is_over(self):
        return self.policy.flow and {act.step for act in self.done} >= set(STEPS)

    def objection(self, act):
        """Why this claim or done act must be refused, or None."""
        policy = self.policy
        if not policy or act.case[1] is None:
            return "no such case"
        if not policy.has_right(act):
            return "no right"
        if self.ended or any(other.step == act.step for other in self.done):
            return "done already"
        if self.sound and not policy.is_ready(act.step, self.done):
            return "not ready"
        others = self.done + [claim for claim in self.claims if claim.step != act.step]
        if any(policy.clash(act, other) for other in (others if self.sound else self.done)):
            return "separated"
        if self.sound and not policy.has_plan(others + [act]):
            return "strands"
        return None

    def add(self, act, judged=True):
        if not judged and act.state in ("done", "claimed"):
            rival = any(claim.step == act.step for claim in self.claims)
            self.sound = self.sound and not rival and not self.objection(act)
        if act.state == "ended":
            self.ended = True
        else:
            self.claims = [claim for claim in self.claims if claim.step != act.step]
        if act.state in ("done", "claimed"):
            (self.done if act.state == "done" else self.claims).append(plain(act))


class Model:
    def __init__(self, policies, entries=()):
        self.policies, self.cases = policies, {}
        for entry in entries:
            self.case(entry.act.case).add(entry.act, entry.judged)

    def case(self, key):
        if key not in self.cases:
            self.cases[key] = Case(self.policies.get(key[0]))
        return self.cases[key]

    def standing(self):
        return [act for case in self.cases.values() for act in case.done + case.claims]


def difference(before, after):
    """Of two lists of (act, sequence): what has gone, and what has come."""
    before, after = collections.Counter(before), collections.Counter(after)
    return list((before - after).elements()), list((after - before).elements())


def expected_entries(model, before, after, ordered, own):
    """The entries for one change of the rows, or None if the guard need not accept it.

    The guard may meet acts that come together in any order that their sequences leave, so every
    such order must be allowed. In wspext's `own` tables a new row ends a claim. Moves the model on.
    """
    gone, come = difference(before, after)
    if any(act.state != "claimed" for act, _ in gone):
        return None
    entries = []
    for key in {act.case for act, _ in gone + come}:
        case, new = model.case(key), [pair for pair in come if pair[0].case == key]
        near = key[0], key[1] and key[1].swapcase()  # 'x' beside 'X' is taken for a slip
        if not case.sound or (near != key and near in [act.case for act, _ in before + after]):
            return None
        for act, _ in gone:
            if plain(act) in case.claims and plain(act) not in [plain(a) for a, _ in after]:
                case.add(act._replace(state="released"))
                if act._replace(state="done") not in [other for other, _ in new]:
                    entries.append(act._replace(state="released"))
        claimed = [act.step for act, _ in after if act.case == key and act.state == "claimed"]
        if not own and any(claimed.count(act.step) > (act.state == "claimed") for act, _ in new):
            return None
        if ordered:
            times = [at for act, at in before if act.case == key and (own or act.state == "done")]
            fresh = [at for act, at in new if own or act.state == "done"]
            if None in times + fresh or len({*times, *fresh}) < len(times + fresh):
                return None
            if times and fresh and min(fresh) <= max(times):
                return None
        trial = case
        for order in itertools.permutations(act for act, _ in new):
            trial = case.copy()
            for act in order:
                if trial.objection(act):
                    return None
                trial.add(act)
        model.cases[key] = trial
        entries += [act for act, _ in new]
    return entries
