"""Random lives of a purchase application must agree with a plain model of its policy."""
import collections
import contextlib
import random
import sqlite3
import unittest

from purchase_model import MEANINGS, STEPS, Act, Company, Employee, meaning_of
from support import QUICK, connect, seeds

LIVES = 60
MOVES = 60
TABLES = """
PRAGMA trusted_schema = OFF;
CREATE TABLE employees(id INTEGER PRIMARY KEY, manager_id INTEGER, role TEXT,
                       approval_limit DECIMAL, active BOOLEAN DEFAULT 1);
CREATE TABLE requests(id INTEGER PRIMARY KEY, requester_id INTEGER NOT NULL, title TEXT,
                      amount DECIMAL, status TEXT DEFAULT 'pending');
CREATE TABLE approvals(id INTEGER PRIMARY KEY, request_id INTEGER, approver_id INTEGER,
                       on_behalf_of INTEGER, stage TEXT, decision TEXT);
CREATE INDEX by_manager ON employees(manager_id);
CREATE INDEX by_role ON employees(role);
CREATE INDEX by_request ON approvals(request_id);"""
POLICY = """
CREATE VIEW wsp_users AS SELECT id AS user, approval_limit FROM employees WHERE active;
CREATE VIEW wsp_user_roles AS SELECT id AS user, role FROM employees;
CREATE VIEW wsp_relations AS SELECT 'manages' AS relation, manager_id AS user, id AS other
  FROM employees WHERE manager_id NOT NULL;
SELECT wsp_import('purchase', '{
  "steps": [{"step": "request",   "anyone": true, "opens": true},
            {"step": "manager",   "anyone": true},
            {"step": "finance",   "roles": ["finance"],  "if": "amount > 5000"},
            {"step": "directors", "roles": ["director"], "if": "amount > 50000", "needs": 2}],
  "flow": "in order",
  "rules": {"own manager":  {"related": ["manager", "request"], "argument": "manages"},
            "four eyes":    {"different": ["request", "manager", "finance", "directors"]},
            "within limit": {"limit": ["finance", "directors"],
                             "argument": "amount <= user.approval_limit"}}}');
SELECT wsp_guard('requests', '{"workflow": "purchase", "case": "id",
  "opened_by": "requester_id", "state": "status"}');
SELECT wsp_guard('approvals', '{"workflow": "purchase", "case": "request_id", "step": "stage",
  "user": "approver_id", "on_behalf_of": "on_behalf_of", "state": "decision"}');"""
AMOUNTS = (400, 5000, 5001, 20000, 50000, 50001, 60000, 60000, 60000, 100000, 300000, None)
LIMITS = (None, 20000, 60000, 100000, 100000, 900000, 900000, 900000, 900000)
ROLES = ("staff", "finance", "director")
WORDS = {
    meaning: [word for word in MEANINGS if MEANINGS[word] == meaning]
    for meaning in MEANINGS.values()
}
WORDS["unknown"] = ["maybe"]
ANSWERS = {"yes": 24, "running": 12, "returned": 3, "rejected": 1.5, "cancelled": 1, "unknown": 0.4}
REFUSABLE = (
    *("create", "amount", "no amount", "delete request", "delete row"),
    *("answer a claim", "reuse row"),
    *(f"answer {meaning}" for meaning in ANSWERS if meaning != "unknown"),
    *(f"mark {meaning}" for meaning in WORDS if meaning != "unknown"),
)
HARMLESS = (
    *("same amount", "title", "suspend"),
    *("manager", "role", "limit", "active", "leave", "deputy"),
)
STATUSES = ("open", "stuck", "violated", "complete", "rejected", "cancelled")


class Life:
    """Makes each move on both the database and the model."""

    def __init__(self, db, seed, counts):
        self.db, self.random, self.counts = db, random.Random(seed), counts
        self.script = []
        roles = ["director"] * 3 + ["finance"] * 2 + ["staff"] * 2
        roles += self.random.choices(ROLES, k=self.random.randint(0, 3))
        self.users = range(1, len(roles) + 1)
        self.model = Company({})
        db.executescript(TABLES)
        for user, role in zip(self.users, roles):
            manager, limit = self.other_than(user), self.random.choice(LIMITS)
            self.model.employees[user] = Employee(manager, role, limit)
            self.run("INSERT INTO employees VALUES (?, ?, ?, ?, 1)", user, manager, role, limit)
        db.executescript(POLICY)

    def run(self, sql, *values):
        literals = ("NULL" if value is None else repr(value) for value in values)
        self.script.append(sql.replace("?", "{}").format(*literals) + ";")
        return self.db.execute(sql, values).fetchall()

    def write(self, kind, expected, sql, *values):
        try:
            self.run(sql, *values)
            accepted = True
        except sqlite3.IntegrityError as refusal:
            self.script[-1] += f" -- {refusal}"
            accepted = False
        self.agree(f"{kind} is accepted", accepted, expected)
        self.counts[kind, accepted] += 1

    def agree(self, what, found, expected):
        if found != expected:
            raise AssertionError(f"{what}: wspext says {found}, and the model {expected}")

    def chance(self, probability):
        return self.random.random() < probability

    def weighted(self, weights):
        return self.random.choices(list(weights), list(weights.values()))[0]

    def other_than(self, user):
        return self.random.choice([other for other in self.users if other != user])

    def word(self, meaning):
        word = self.random.choice(WORDS[meaning])
        return word.upper() if word and self.chance(0.1) else word

    def case(self):
        """Mostly the oldest one that runs, so that cases get to their last step."""
        running = [case for case, request in self.model.requests.items() if request.ready]
        alive = [case for case in running if self.model.status(case) == "open"]
        if alive and self.chance(0.7):
            return alive[0]
        return self.random.choice(self.chance(0.6) and running or list(self.model.requests))

    def person(self):
        """Often someone whom a running case depends on."""
        involved = [
            user
            for request in self.model.requests.values()
            if request.ready
            for act in request.done[:1] + list(request.claims.values())
            for user in sorted(act.people)
        ]
        return self.random.choice(self.chance(0.5) and involved or self.users)

    def create(self):
        # As SQLite does, this reuses the id of a deleted last row.
        case = max(self.model.requests, default=0) + 1
        owner, amount = self.random.choice(self.users), self.random.choice(AMOUNTS)
        meaning = self.weighted({"running": 16, "draft": 3, "yes": 0.5, "returned": 0.5})
        word = self.word(meaning)
        self.write(
            "create",
            self.model.create(case, owner, amount, word),
            "INSERT INTO requests VALUES (?, ?, 'desks', ?, ?)",
            *(case, owner, amount, word),
        )

    def speaker(self, request, meaning):
        step = request and self.chance(0.9) and request.ready or self.random.choice(STEPS)
        acts = self.model.candidates(step)
        if request and meaning == "cancelled":
            likely = [act for act in acts if act.principal == request.owner]
        else:
            likely = [act for act in acts if request and self.model.may_speak(request, act)]
        if self.chance(0.03):
            return Act(step, self.random.choice(self.users), self.random.choice(self.users))
        return self.random.choice(self.chance(0.85) and likely or acts)

    def answer(self):
        case = self.case() if self.chance(0.98) else max(self.model.requests) + 1
        meaning = self.weighted(ANSWERS)
        request = self.model.requests.get(case)
        act, word = self.speaker(request, meaning), self.word(meaning)
        row = max(self.model.rows, default=0) + 1
        principal = None if act.principal == act.user else act.principal
        stage = None if meaning == "cancelled" and self.chance(0.5) else act.step
        self.write(
            f"answer {meaning}",
            self.model.answer(row, case, act, word),
            "INSERT INTO approvals VALUES (?, ?, ?, ?, ?, ?)",
            *(row, case, act.user, principal, stage, word),
        )

    def answer_claim(self):
        rows = [row for request in self.model.requests.values() for row in request.claims]
        row = self.random.choice(rows)
        word = self.word(self.weighted({"yes": 8, "returned": 1, "rejected": 1}))
        self.write(
            "answer a claim",
            self.model.rewrite(row, word),
            "UPDATE approvals SET decision = ? WHERE id = ?",
            *(word, row),
        )

    def reuse_row(self):
        """Only a row that holds no current act may take another word."""
        if not self.model.rows:
            return self.answer()
        row = self.random.choice(list(self.model.rows)[-4:])
        old = self.model.rows[row].meaning
        if old == "cancelled":
            return self.answer()
        meaning = self.weighted({m: ANSWERS[m] for m in ("yes", "running", "returned") if m != old})
        word = self.word(meaning)
        self.write(
            "reuse row",
            self.model.rewrite(row, word),
            "UPDATE approvals SET decision = ? WHERE id = ?",
            *(word, row),
        )

    def edit(self):
        case = self.case()
        old = self.model.requests[case].amount
        amount = self.weighted({old: 2, None: 1, self.random.choice(AMOUNTS): 8})
        kind = "same amount" if amount == old else "no amount" if amount is None else "amount"
        sql = "UPDATE requests SET amount = ? WHERE id = ?"
        self.write(kind, self.model.edit(case, amount), sql, amount, case)

    def retitle(self):
        sql = "UPDATE requests SET title = title || '!' WHERE id = ?"
        self.write("title", True, sql, self.case())

    def mark(self):
        case = self.random.choice(list(self.model.requests))
        request = self.model.requests[case]
        meaning = self.random.choice(list(WORDS))
        if self.chance(0.5):
            if request.ready == "request" and meaning_of(request.word) == "running":
                meaning = self.random.choice(["returned", "draft"])
            else:
                meaning = {None: "running", "complete": "yes"}.get(request.end, request.end)
        word = self.word(meaning)
        sql = "UPDATE requests SET status = ? WHERE id = ?"
        self.write(f"mark {meaning}", self.model.mark(case, word), sql, word, case)

    def delete_request(self):
        case = self.random.choice(list(self.model.requests))
        sql = "DELETE FROM requests WHERE id = ?"
        self.write("delete request", self.model.delete_request(case), sql, case)

    def delete_row(self):
        if not self.model.rows:
            return self.answer()
        row = self.random.choice(list(self.model.rows))
        sql = "DELETE FROM approvals WHERE id = ?"
        self.write("delete row", self.model.delete_row(row), sql, row)

    def change_employee(self):
        user = self.person()
        employee = self.model.employees[user]
        # The first user keeps a manager, since a relation with no rows is a fault.
        manager = None if user > 1 and self.chance(0.1) else self.other_than(user)
        name, column, value = self.random.choice(
            [
                ("manager", "manager_id", manager),
                ("role", "role", self.random.choice(ROLES)),
                ("limit", "approval_limit", self.random.choice(LIMITS)),
                ("active", "active", not employee.active),
            ]
        )
        setattr(employee, name, value)
        self.write(name, True, f"UPDATE employees SET {column} = ? WHERE id = ?", value, user)

    def recast(self):
        """Puts someone from an earlier round in line for another step, against "four eyes"."""
        request = self.random.choice(self.in_later_rounds())
        user = self.random.choice([a for a in request.earlier if a.step != "request"]).user
        if self.chance(0.5):
            self.model.employees[request.owner].manager = user
            sql = "UPDATE employees SET manager_id = ? WHERE id = ?"
            return self.write("manager", True, sql, user, request.owner)
        principal = self.other_than(user)
        self.model.deputies.add((principal, user))
        sql = "INSERT OR IGNORE INTO wsp_deputies(user, deputy) VALUES (?, ?)"
        self.write("deputy", True, sql, principal, user)

    def in_later_rounds(self):
        return [
            request
            for request in self.model.requests.values()
            if request.ready and any(act.step != "request" for act in request.earlier)
        ]

    def leave(self):
        away = [user for user in self.users if self.model.employees[user].leave]
        user = self.random.choice(away) if away and self.chance(0.3) else self.person()
        employee = self.model.employees[user]
        if employee.leave:
            employee.leave = None
            return self.write("leave", True, "DELETE FROM wsp_absences WHERE user = ?", user)
        employee.leave = self.weighted({"ends": 3, "endless": 1})
        end = "2999-01-01" if employee.leave == "ends" else None
        self.write("leave", True, "INSERT INTO wsp_absences VALUES (?, '2001-01-01', ?)", user, end)

    def deputy(self):
        if self.model.deputies and self.chance(0.25):
            pair = self.random.choice(sorted(self.model.deputies))
        else:
            user = self.person()
            pair = user, self.other_than(user)
        if pair in self.model.deputies:
            sql = "DELETE FROM wsp_deputies WHERE user = ? AND deputy = ?"
        else:
            sql = "INSERT INTO wsp_deputies(user, deputy) VALUES (?, ?)"
        self.model.deputies ^= {pair}
        self.write("deputy", True, sql, *pair)

    def suspend(self):
        ledger = "SELECT * FROM wsp_ledger ORDER BY sequence"
        before = self.db.execute(ledger).fetchall()
        self.run("SELECT wsp_suspend()")
        self.write("suspend", True, "SELECT wsp_resume()")
        self.agree("the ledger", self.db.execute(ledger).fetchall(), before)

    def move(self):
        requests = self.model.requests
        alive = any(r.ready and self.model.status(c) == "open" for c, r in requests.items())
        claimed = any(request.ready and request.claims for request in requests.values())
        far = any(request.ready == "directors" for request in requests.values())
        moves = {
            self.create: 1.5 if alive else 50,
            self.answer: 42,
            self.answer_claim: 8 if claimed else 0,
            self.reuse_row: 4,
            self.edit: 20 if far else 5,
            self.retitle: 1,
            self.mark: 11,
            self.delete_request: 2,
            self.delete_row: 5,
            self.change_employee: 14 if claimed else 5,
            self.recast: 10 if self.in_later_rounds() else 0,
            self.leave: 4,
            self.deputy: 5,
            self.suspend: 1.5,
        }
        (self.weighted(moves) if requests else self.create)()

    def compare(self):
        found = dict(self.db.execute("SELECT case_id, status FROM wsp_audit('purchase')"))
        self.agree("cases with no request", found.keys() - self.model.requests.keys(), set())
        for case in self.model.requests:
            self.agree(f"the status of {case}", found.get(case), self.model.status(case))
            self.counts["status", found.get(case)] += 1
        sql = "SELECT case_id, step, user, on_behalf_of FROM wsp_tasks('purchase')"
        tasks, user = self.model.tasks(), self.random.choice(self.users)
        self.agree("tasks", sorted(self.db.execute(sql), key=repr), sorted(tasks, key=repr))
        self.agree(
            f"the tasks of {user}",
            sorted(self.db.execute(sql + " WHERE user = ?", [user]), key=repr),
            sorted((task for task in tasks if task[2] == user), key=repr),
        )


class RandomPurchases(unittest.TestCase):
    def test_lives_agree_with_the_model(self):
        counts = collections.Counter()
        for seed in seeds(LIVES):
            with contextlib.closing(connect(init=False)) as db:
                life = Life(db, seed, counts)
                try:
                    for _ in range(MOVES):
                        life.move()
                        life.compare()
                except (AssertionError, sqlite3.Error) as error:
                    self.fail("\n".join([f"seed {seed}: {error}", *life.script]))
        if not QUICK:
            wanted = [(kind, True) for kind in REFUSABLE + HARMLESS]
            wanted += [(kind, False) for kind in (*REFUSABLE, "answer unknown", "mark unknown")]
            wanted += [("status", status) for status in STATUSES]
            self.assertEqual([outcome for outcome in wanted if not counts[outcome]], [])
