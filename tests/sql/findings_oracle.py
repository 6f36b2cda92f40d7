"""The findings of a history with no flow, as docs/auditing.md has them.

It shares nothing with the extension. A finding is (position, code, name, other position).
"""
import collections
import itertools

from findings_rules import Rule, people

Act = collections.namedtuple("Act", "at step user principal")


def earliest(acts):
    return min((act.at for act in acts), default=None)


def covers(period, time):
    starts, ends = period
    return (starts is None or starts <= time) and (ends is None or time < ends)


def rights_codes(story, act, time, owner):
    def valid(rows):
        return {row[:2] for row in rows if time is None or covers(row[2], time)}

    step, user, principal = act[1:]
    if user == principal:
        has_right = user in story.but(delegations=valid(story.loans)).allowed(step)
    else:
        has_right = principal in story.allowed(step) and (principal, user) in valid(story.proxies)
    is_for_another = step == story.opener and principal != owner
    hindrances = [
        ("unknown_user", user not in story.users),
        ("denied", user in story.denied(step)),
        ("unauthorized", is_for_another),
        ("unknown_user", principal not in story.users),
        ("denied", principal in story.denied(step)),
        ("unauthorized", not has_right),
    ]
    yield from [code for code, applies in hindrances if applies][:1]
    for absentee, period in story.leaves:
        away = period == (None, None) if time is None else covers(period, time)
        if away and absentee == user and step != story.opener:
            yield "absent"


class Replay:
    def __init__(self, story, time=None):
        self.story, self.time, self.findings = story, time, []
        self.current, self.earlier, self.noes = ({s: [] for s in story.steps} for _ in range(3))
        self.skipped, self.ended, self.owner = set(), False, None
        self.nobody = story.user_facts[story.users[0]]._replace(cap=None, region=None)
        for self.at, row in enumerate(story.rows):
            self.play(row)

    def facts(self):
        return self.story.facts

    def takers(self, step):
        """At the time of the row in hand."""
        story = self.story
        time = story.sequence(self.at) if story.timed else self.time
        loans = {row[:2] for row in story.loans if time is not None and covers(row[2], time)}
        users = story.but(delegations=loans).allowed(step)
        for user, period in story.leaves:
            if period == (None, None) if time is None else covers(period, time):
                users -= {user}
        openings = [r for r in story.rows if r.state == "done" and r.step == step == story.opener]
        if openings:
            users &= {openings[0].principal or openings[0].user}
        for name, condition in story.conditions.items():
            rule = Rule(self, name) if name in story.in_force() else None
            if rule and step in rule.steps and rule.weight is None:
                users = {u for u in users if condition.truth(story.facts, story.user_facts[u])}
        return users

    def has_facts_for(self, rule):
        later = itertools.islice(self.story.rows, self.at + 1, None)
        changes = any(row.state == "changed" for row in later)
        return not (changes and rule.names_facts())

    def find(self, code, name=None, others=()):
        self.findings.append((self.at, code, name, earliest(others)))

    def rules(self, step):
        hard = [name for name, c in self.story.in_force().items() if c["weight"] is None]
        rules = [Rule(self, name) for name in hard]
        return [rule for rule in rules if step in rule.steps and self.has_facts_for(rule)]

    def blame(self, rule, others):
        if others is not None:
            self.find("breaks_constraint", rule.name, others)

    def is_done(self, step):
        return len(self.current[step]) >= self.story.needs[step]

    def end_round(self, step):
        self.earlier[step] += self.current[step]
        self.current[step], self.noes[step] = [], []

    def start_again(self, kept=None):
        self.skipped, self.noes[kept] = set(), []
        for step in set(self.story.steps) - {kept}:
            self.end_round(step)

    def play(self, row):
        if row.state in ("done", "rejected", "returned"):
            self.act(Act(self.at, row.step, row.user, row.principal or row.user), row.state)
        elif self.ended and row.state not in ("claimed", "released"):
            self.find("ended")
        elif row.state == "skipped":
            self.skip(row.step)
        elif row.state == "reopened":
            self.skipped.discard(row.step)
            self.end_round(row.step)
        elif row.state == "changed":
            self.change()
        elif row.state == "cancelled":
            self.ended = True

    def skip(self, step):
        if self.current[step]:
            self.find("already_done", None, self.current[step])
            return
        for rule in self.rules(step):
            self.blame(rule, rule.blame_skip(step))
        self.skipped.add(step)

    def change(self):
        opener = self.story.opener
        self.start_again(opener)
        for act in self.current.get(opener, []):
            for rule in self.rules(opener):
                if rule.names_facts() and rule.qualified(act) is not None:
                    self.blame(rule, [act])

    def follows_a_yes(self):
        marks = ("done", "reopened", "returned", "changed")
        rows = [row for row in self.story.rows[: self.at] if row.state in marks]
        return bool(rows) and rows[-1].state == "done"

    def says_of(self, act):
        says = self.current[act.step] + self.noes[act.step]
        return [say for say in says if people(say) & people(act)]

    def judge_turn(self, act, state):
        opener, step = self.story.opener, act.step
        opened = opener in (None, step) or self.is_done(opener) or opener in self.skipped
        if self.ended:
            self.find("ended")
        elif step in self.skipped:
            self.find("skipped")
        elif self.is_done(step) and step not in self.story.repeats:
            self.find("already_done", None, self.current[step])
        elif self.says_of(act) and not self.is_done(step):
            self.find("already_acted", None, self.says_of(act))
        elif not opened and state != "returned" and not self.follows_a_yes():
            self.find("not_ready")

    def judge_rights(self, act):
        story = self.story
        time = story.sequence(act.at) if story.timed else self.time
        for code in rights_codes(story, act, time, self.owner or act.principal):
            self.find(code)

    def act(self, act, state):
        self.judge_turn(act, state)
        self.judge_rights(act)
        if state == "done":
            self.say_yes(act)
            return
        rules, step = self.rules(act.step), act.step
        for rule in rules:
            self.blame(rule, rule.for_a_no(act))
        if self.ended:
            return
        if state == "returned":
            self.start_again()
        elif step not in self.skipped:
            if self.is_done(step) and step in self.story.repeats:
                self.end_round(step)
            if not self.is_done(step) and not self.says_of(act):
                self.noes[step].append(act)
                self.ended = len(self.noes[step]) >= self.story.rejections[step]

    def say_yes(self, act):
        story, step = self.story, act.step
        if step == story.opener:
            self.owner = self.owner or act.principal
        was_skipped = step in self.skipped
        joins = story.needs[step] > 1 and step not in story.repeats and not self.says_of(act)
        if self.is_done(step) and not joins or was_skipped and self.says_of(act):
            self.end_round(step)
        self.skipped.discard(step)
        takes_a_place = not self.says_of(act)
        for rule in self.rules(step):
            self.blame(rule, rule.blame(act, True, takes_a_place))
        (self.current if takes_a_place else self.earlier)[step].append(act)
