"""One purchase policy in plain Python. It shares no code with wspext or the other oracles.

Each method that stands for a write says whether it is accepted, and changes nothing if it is not.
"""
from collections import namedtuple
from dataclasses import dataclass, field, replace

STEPS = ("request", "manager", "finance", "directors")
ROLES = {"finance": "finance", "directors": "director"}
MEANINGS = {
    word: meaning
    for meaning, words in {
        "running": (None, "pending", "open", "submitted", "claimed"),
        "draft": ("draft",),
        "yes": ("approve", "approved", "done", "complete", "completed"),
        "rejected": ("reject", "rejected", "denied", "declined"),
        "returned": ("return", "returned"),
        "cancelled": ("cancel", "cancelled", "canceled", "withdraw", "withdrawn"),
    }.items()
    for word in words
}


def meaning_of(word):
    return MEANINGS.get(word and word.lower(), "unknown")


class Act(namedtuple("Act", "step user principal")):
    @property
    def people(self):
        return {self.user, self.principal}


Row = namedtuple("Row", "case act meaning")


@dataclass
class Employee:
    manager: int
    role: str
    limit: int
    active: bool = True
    leave: str = None  # or "ends", or "endless"


@dataclass
class Request:
    owner: int
    amount: int
    word: str
    sent: bool = False
    end: str = None
    done: list = field(default_factory=list)
    earlier: list = field(default_factory=list)
    claims: dict = field(default_factory=dict)  # by row, oldest first
    current_rows: set = field(default_factory=set)
    answered: bool = False

    def needs(self, step):
        over = {"finance": 5000, "directors": 50000}.get(step)
        if over and self.amount is not None and self.amount <= over:
            return 0
        return 2 if step == "directors" else 1

    def missing(self, step, acts):
        return self.needs(step) - sum(act.step == step for act in acts)

    @property
    def ready(self):
        if self.sent and not self.end:
            return next((step for step in STEPS if self.missing(step, self.done)), None)

    @property
    def reserved(self):
        """Claims beyond the missing signatures reserve nothing."""
        return self.standing[: self.missing(self.ready, self.done)]

    @property
    def standing(self):
        """A claim takes over a step for one person, and otherwise its holder's own claim."""
        claims = []
        for new in self.claims.values():
            claims = [c for c in claims if new.step == "directors" and not c.people & new.people]
            claims.append(new)
        return claims

    def start_round(self, keep):
        self.earlier += self.done[keep:]
        del self.done[keep:]
        self.claims.clear()


class Company:
    def __init__(self, employees):
        self.employees = employees
        self.deputies = set()  # (principal, deputy)
        self.requests = {}
        self.rows = {}

    def has_right(self, act):
        principal = self.employees[act.principal]
        return (
            principal.active
            and self.employees[act.user].active
            and ROLES.get(act.step, principal.role) == principal.role
            and (act.user == act.principal or (act.principal, act.user) in self.deputies)
        )

    def available(self, act, patient=False):
        leave = self.employees[act.user].leave
        return self.has_right(act) and (
            not leave
            or (patient and leave == "ends")
            or (act.step == "request" and act.user == act.principal)
        )

    def candidates(self, step):
        pairs = [(user, user) for user in self.employees] + sorted(self.deputies)
        return [Act(step, user, principal) for principal, user in pairs]

    def within_limit(self, request, act):
        limit = self.employees[act.principal].limit
        return act.step not in ROLES or (
            None not in (request.amount, limit) and request.amount <= limit
        )

    def keeps_rules(self, request, act, others):
        """The rules "own manager" and "four eyes", and that only the owner sends a request."""
        if act.step == "request" and act.principal != request.owner:
            return False
        if act.step == "manager" and act.principal != self.employees[request.owner].manager:
            return False
        # A step that the amount passes over takes its earlier rounds out of the rule.
        earlier = [a for a in request.earlier if a.step != act.step and request.needs(a.step)]
        return not any(act.people & other.people for other in others + earlier)

    def has_plan(self, request, acts, patient=False):
        step = next((step for step in STEPS if request.missing(step, acts)), None)
        if not step:
            return True
        return any(
            self.has_plan(request, acts + [act], patient)
            for act in self.candidates(step)
            if self.available(act, patient)
            and self.within_limit(request, act)
            and self.keeps_rules(request, act, acts)
        )

    def leaves_plan(self, request, act, patient):
        # The act takes the place of its own claim, or else of the latest one.
        claims = [claim for claim in request.standing if not claim.people & act.people]
        claims = claims[: request.missing(act.step, request.done) - 1]
        return self.claims_hold(request, claims, patient) and self.has_plan(
            request, request.done + [act] + claims, patient
        )

    def claims_hold(self, request, claims, patient=False):
        return all(
            self.available(claim, patient) and self.keeps_rules(request, claim, request.done)
            for claim in claims
        )

    def may_speak(self, request, act):
        return (
            act.step == request.ready
            and (self.has_right(act) if act.step == "request" else self.available(act))
            and self.keeps_rules(request, act, request.done)
        )

    def fits(self, request, act, claim=False):
        return (
            self.may_speak(request, act)
            and (claim or self.within_limit(request, act))
            and self.leaves_plan(request, act, patient=True)
        )

    def may_take(self, request, act, claim=False):
        if act.step == "request":
            return self.may_speak(request, act)
        if not self.fits(request, act, claim):
            return False
        # Nobody may make the case wait for someone on leave if another person would not.
        return self.leaves_plan(request, act, patient=False) or not any(
            self.fits(request, other) and self.leaves_plan(request, other, patient=False)
            for other in self.candidates(act.step)
        )

    def status(self, case):
        request = self.requests[case]
        if not request.sent:
            # The audit lists a draft as a fresh case, which anyone might open.
            plans = (
                self.has_plan(replace(request, owner=act.principal), [act])
                for act in self.candidates("request")
                if self.available(act) and not self.employees[act.user].leave
            )
            return "open" if any(plans) else "stuck"
        if request.end:
            return request.end
        claims = request.reserved
        if not all(self.keeps_rules(request, claim, request.done) for claim in claims):
            return "violated"
        if self.claims_hold(request, claims) and self.has_plan(request, request.done + claims):
            return "open"
        return "stuck"

    def tasks(self):
        return {
            (case, act.step, act.user, None if act.user == act.principal else act.principal)
            for case, request in self.requests.items()
            if request.ready
            and len(request.standing) < request.missing(request.ready, request.done)
            for act in self.candidates(request.ready)
            if self.may_take(request, act)
            and not any(act.people & claim.people for claim in request.standing)
        }

    def create(self, case, owner, amount, word):
        request = Request(owner, amount, "draft")
        self.requests[case] = request
        if not self.mark(case, word):
            del self.requests[case]
        return case in self.requests

    def send(self, request):
        act = Act("request", request.owner, request.owner)
        if not self.has_right(act):
            return False
        request.sent = True
        request.done.append(act)
        request.claims.clear()
        return True

    def mark(self, case, word):
        request, meaning = self.requests[case], meaning_of(word)
        waits = request.ready == "request"
        if (word or "").lower() == (request.word or "").lower():
            accepted = True
        elif meaning == "running":
            accepted = self.send(request) if waits or not request.sent else not request.end
        elif meaning == "cancelled":
            # A draft is first opened, if it can be.
            accepted = request.end in (None, "cancelled")
            if accepted and (request.sent or self.send(request)):
                request.end = "cancelled"
        else:
            accepted = {
                "draft": waits or not request.sent,
                "yes": request.end == "complete",
                "rejected": request.end == "rejected",
                "returned": waits,
                "unknown": False,
            }[meaning]
        if accepted:
            request.word = word
        return accepted

    def edit(self, case, amount):
        request = self.requests[case]
        if amount != request.amount and request.sent:
            if request.end:
                return False
            if request.ready == "request" and meaning_of(request.word) == "running":
                if not self.send(request):
                    return False
            request.start_round(keep=1)
            request.current_rows = {
                row for row in request.current_rows if self.rows[row].act.step == "request"
            }
        request.amount = amount
        return True

    def answer(self, row, case, act, word):
        """A new row, or a new word in a row that holds a claim or nothing any more."""
        request, meaning = self.requests.get(case), meaning_of(word)
        if not request or not request.ready or meaning == "unknown":
            return False
        if row in request.current_rows:
            return False
        claims = dict(request.claims)
        request.claims.pop(row, None)
        if not self.allows(request, act, meaning):
            request.claims = claims
            return False
        self.rows[row] = Row(case, act, meaning)
        request.answered |= meaning != "running"
        if meaning == "running":
            request.claims[row] = act
        elif meaning == "returned":
            request.start_round(keep=0)
            request.current_rows.clear()
        else:
            request.current_rows.add(row)
            if meaning == "yes":
                self.sign(request, act)
            else:
                request.end = meaning
        return True

    def rewrite(self, row, word):
        case, act, _ = self.rows[row]
        request = self.requests[case]
        if self.answer(row, case, act, word):
            return True
        # The row of an earlier round may always be reset, even if that makes no claim.
        if meaning_of(word) == "running" and row not in request.current_rows:
            self.rows[row] = Row(case, act, "running")
            return True
        return False

    def allows(self, request, act, meaning):
        if meaning == "cancelled":
            # An owner who has left may still withdraw.
            return act.principal == request.owner and (
                act.user == request.owner or self.has_right(act._replace(step="request"))
            )
        if meaning in ("rejected", "returned"):
            return self.may_speak(request, act)
        return self.may_take(request, act, claim=meaning == "running")

    def sign(self, request, act):
        request.done.append(act)
        kept = [claim for claim in request.standing if not claim.people & act.people]
        kept = kept[: request.missing(act.step, request.done)]
        request.claims = {row: claim for row, claim in request.claims.items() if claim in kept}
        if not request.ready:
            request.end = "complete"

    def delete_row(self, row):
        request = self.requests[self.rows[row].case]
        if row in request.current_rows:
            return False
        request.claims.pop(row, None)
        del self.rows[row]
        return True

    def delete_request(self, case):
        request = self.requests[case]
        if request.answered or request.end or any(r.case == case for r in self.rows.values()):
            return False
        del self.requests[case]
        return True
