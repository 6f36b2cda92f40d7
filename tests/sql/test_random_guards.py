"""Random tables and writes under the guard, against an unguarded twin and guard_model.py.

The twin shows what each write would do, row by row. The model says whether that must pass. Whatever
does pass must leave a ledger that the model allows entry by entry, and that matches the rows.
"""
import collections
import itertools
import random
import re
import sqlite3
import unittest

from guard_model import DEPUTY, STAFF, STEPS, USERS, Act, Entry, Model, Policy, act_of
from guard_model import difference, expected_entries, plain
from guard_shapes import CASES, KEYS, TRIGGERS, VERBS, OwnTable, TaskTable, literal
from support import QUICK, connect, insert, seeds

WRITES = 50
EVENTS = "INSERT", "UPDATE", "DELETE"
PRAGMAS = "recursive_triggers", "foreign_keys", "trusted_schema"
LEDGER = """SELECT source, workflow, case_id, step, user, on_behalf_of, state, judged, sequence
    FROM wsp_ledger ORDER BY sequence"""
# With these, a trigger can see the rows between a delete and what takes its place.
DELETERS = [f"trigger: {name}" for name in ("make way", "clear up", "touch after delete")]
DELETERS += ["rows that cascade to rows"]
WRITERS = [f"trigger: {name}" for name in TRIGGERS if name not in ("log", "skip", "veto")]
# In wsp_assignments, the guard deletes a claim that a new row has ended.
END_CLAIMS = """DELETE FROM wsp_assignments WHERE {} AND state = 'claimed'
    AND (workflow, case_id || '', step) = (NEW.workflow, NEW.case_id || '', NEW.step)
    AND rowid <> NEW.rowid; SELECT look('ENDED');"""
CHANGED = """(NEW.workflow, NEW.case_id, NEW.step, NEW.user, NEW.state)
    IS NOT (OLD.workflow, OLD.case_id, OLD.step, OLD.user, OLD.state)"""
# Without one, an old SQLite does not undo a statement that breaks a foreign key.
IDLE_RAISE = "SELECT RAISE(ABORT, 'never') WHERE 0;"
PARENTS = """CREATE TABLE log(id); CREATE TABLE items(id PRIMARY KEY);
    CREATE TABLE people(id PRIMARY KEY)"""

REASONS = (
    "needs different people",
    "not authorized",
    "already done",
    "another row",
    "without a user",
)
REASONS += ("cannot be deleted", "cannot be replaced", "cannot be rewritten", "needs a sequence")
KINDS = ["upsert", "delete", "cascade"]
KINDS += [kind + verb for kind in ("insert", "rows", "update") for verb in sorted(set(VERBS))]
CHOICES = {
    "key": ("rowid", "INTEGER PRIMARY KEY", "WITHOUT ROWID"),
    "unique": KEYS,
    "trigger": TRIGGERS,
    "on conflict": ("ABORT", "REPLACE", "IGNORE", "FAIL"),
    "done": ("flag", "VIRTUAL", "STORED", "left out"),
    "sequence": ("none", "number", "time", "id"),
    "affinity": ("BLOB", "TEXT", "INTEGER", "REAL", "NUMERIC"),
    "collation": ("BINARY", "NOCASE", "RTRIM"),
    "foreign key": ("CASCADE", "SET NULL"),
    "tables": (1, 2),
    "flow": (False, True),
    "passed": KINDS,
    "refused": KINDS,
    "changed no act": KINDS + ["copy OR REPLACE"],
    "because": REASONS,
    "entry": ("claimed", "released", "done", "ended"),
    "adopted": ("claimed", "released", "done"),
    "dropped": ("claimed", "released", "done"),
}
EXPECTED = [
    *(f"{kind}: {choice}" for kind, choices in CHOICES.items() for choice in choices),
    *(f"{how} {column}" for how in ("default", "NOT NULL") for column in ("case", "user", "state")),
    *(f"{age} {temp}trigger" for age in ("older", "newer") for temp in ("", "TEMP ")),
    *(f"PRAGMA {pragma} = {value}" for pragma in PRAGMAS for value in (0, 1)),
    *("wsp_history", "wsp_assignments", "on_behalf_of", "workflow_column", "a deputy acts"),
    *("generated case", "generated user", "rows that cascade to rows", "guarded again"),
    *(
        "rolled back",
        "released",
        "OR ROLLBACK ends a transaction",
        "had to pass, and added entries",
    ),
]


def attempt(db, sql):
    """The error, if any."""
    try:
        db.execute(sql).fetchall()
    except sqlite3.Error as error:
        return error
    return None


def define(db, workflow, policy):
    insert(db, "wsp_steps", [(workflow, step, at) for at, step in enumerate(STEPS)])
    rights = [(workflow, step, user, None) for step in STEPS for user in policy.rights[step]]
    insert(db, "wsp_authorizations", rights)
    for pair in policy.apart:
        insert(db, "wsp_constraints", [(workflow, pair, "separation", None, None, None, None)])
        insert(db, "wsp_constraint_steps", [(workflow, pair, step, None) for step in pair])
    if policy.flow:
        insert(db, "wsp_flows", [(workflow, *edge) for edge in zip(STEPS, STEPS[1:])])


class Run(unittest.TestCase):
    """One database and its twin. `script` is all that the guarded one has been sent."""

    maxDiff = None

    def __init__(self, seed, seen):
        super().__init__()
        self.rng = rng = random.Random(seed)
        self.seen, self.script, self.states = seen, [], []
        self.db, self.twin = connect(), connect()
        self.policies = {"w": Policy(rng), "v": Policy(rng)}
        self.savepoints, self.triggers, self.suspended = [], 0, False
        if rng.random() < 0.2:
            self.tables = [OwnTable(rng, rng.choice(["wsp_history", "wsp_assignments"]))]
        else:
            order = rng.choice(["none", "none", "none", "number", "time", "id"])
            names = ["tasks", "jobs"][: rng.choice([1, 1, 2])]
            self.tables = [TaskTable(rng, name, order) for name in names]
        self.parted = False  # the twin is no longer one
        self.ordered = self.tables[0].ordered
        seen.update([f"tables: {len(self.tables)}", f"flow: {self.policies['w'].flow}"])

    def send(self, sql):
        self.script.append(sql)
        return attempt(self.db, sql)

    def both(self, sql):
        self.assertIsNone(self.send(sql))
        self.twin.execute(sql)

    def set_up(self):
        rng = self.rng
        insert(self.db, "wsp_users", [(user,) for user in USERS])
        insert(self.db, "wsp_deputies", [(user, DEPUTY, None, None, None) for user in STAFF[:2]])
        for workflow, policy in self.policies.items():
            define(self.db, workflow, policy)
        for sql in PARENTS.split(";") + [sql for table in self.tables for sql in table.schema]:
            self.both(sql)
        self.add_parents()
        self.twin.create_function("look", 1, self.look)
        self.add_triggers("older")
        for table in self.tables:
            self.assertIsNone(self.send(table.call))
        self.watch_twin()
        self.add_triggers("newer")
        for pragma in PRAGMAS:
            sql = f"PRAGMA {pragma} = {rng.randint(0, 1)}"
            self.seen[sql] += 1
            (self.send if pragma == "trusted_schema" else self.both)(sql)

    def add_parents(self):
        for table, ids in (("items", CASES + ("2", "3")), ("people", USERS + ("ANN",))):
            rows = ", ".join(f"({literal(id)})" for id in ids)
            self.both(f"INSERT OR IGNORE INTO {table} VALUES {rows}")

    def add_triggers(self, age):
        for table in self.tables:
            for _ in range(self.rng.choice([0, 0, 1, 2])):
                self.triggers += 1
                temp = "TEMP " * (self.rng.random() < 0.25)
                self.seen[f"{age} {temp}trigger"] += 1
                self.both(f"CREATE {temp}TRIGGER own_{self.triggers} {table.trigger()}")

    def watch_twin(self):
        """These fire when the guard's do, among the application's triggers."""
        for table in self.tables:
            for event in EVENTS:
                name = f"look_{table.name}_{event}"
                columns = f" OF {table.acting}" * (event == "UPDATE")
                ends_claims = table.name == "wsp_assignments" and event != "DELETE"
                more = END_CLAIMS.format(CHANGED if columns else 1) * ends_claims
                self.twin.execute(f"DROP TRIGGER IF EXISTS {name}")
                self.twin.execute(
                    f"CREATE TRIGGER {name} AFTER {event}{columns} ON {table.name} "
                    f"BEGIN SELECT look('{event}'); {more} {IDLE_RAISE} END"
                )

    def look(self, event):
        self.states.append((event, self.acts(self.twin)))

    def acts(self, db):
        return [pair for table in self.tables for pair in table.acts(db)]

    def rows(self, db):
        return [
            collections.Counter(db.execute(f"SELECT * FROM {table.name}")) for table in self.tables
        ]

    def ledger(self):
        return [Entry(act_of(*row[:7]), *row[7:]) for row in self.db.execute(LEDGER)]

    def draw_write(self, ledger):
        rng, table = self.rng, self.rng.choice(self.tables)
        if rng.random() < 0.05 and not table.is_own:
            parent, ids = rng.choice([("items", CASES), ("people", STAFF)])
            old, new = (literal(id) for id in rng.sample(ids, 2))
            start = rng.choice(["DELETE FROM {}", "UPDATE OR REPLACE {} SET id = " + new])
            return "cascade", f"{start.format(parent)} WHERE id = {old}"
        workflow, case = rng.choice("wwwv"), rng.choice([1, 1, 2])
        state = Model(self.policies, ledger).case((workflow, str(case)))
        table.hints = [
            ((workflow, case), step, user)
            for step, user in itertools.product(STEPS, STAFF)
            if not state.objection(act_of(table.name, workflow, case, step, user, None, "done"))
        ]
        ids = sorted(self.twin.execute(f"SELECT ifnull({table.id}, 0) FROM {table.name}"))
        return table.write([id for (id,) in ids])

    def has(self, *traits):
        return any(trait in table.traits for table in self.tables for trait in traits)

    def forecast(self, kind, ledger, acts):
        """The entries that the twin's write must add, or None if it may be refused."""
        model, entries = Model(self.policies, ledger), []
        for event, state in self.states + [("end", self.acts(self.twin))]:
            # What REPLACE deletes counts together with what it puts in its place.
            if event == "DELETE" and kind not in ("delete", "cascade") and not self.has(*DELETERS):
                continue
            if self.tables[0].name == "wsp_history" and difference(acts, state)[0]:
                return None
            more = expected_entries(model, acts, state, self.ordered, self.tables[0].is_own)
            if more is None:
                return None
            entries, acts = entries + more, state
        return entries

    def write(self):
        rows, acts, ledger = self.rows(self.db), self.acts(self.db), self.ledger()
        kind, sql = self.draw_write(ledger)
        error, self.states = self.send(sql), []
        self.twin.execute("SAVEPOINT write")
        own_error = attempt(self.twin, sql)
        if self.is_sqlites_slip(sql, error, own_error):
            self.parted = True
            return None
        refused = error is not None and str(error) != str(own_error)
        entries = None if self.suspended or own_error else self.forecast(kind, ledger, acts)
        if refused:
            self.assertFalse(self.suspended, error)
            # A done row must come with its user, whatever a trigger would fill in.
            if not ("without a user" in str(error) and self.has(*WRITERS)):
                self.assertIsNone(entries, f"it was refused: {error}")
            self.assertIn(error.sqlite_errorcode & 255, (1, sqlite3.SQLITE_CONSTRAINT), error)
            self.assertEqual((self.rows(self.db), self.ledger()), (rows, ledger))
            self.seen[f"refused: {kind}"] += 1
            self.seen.update(f"because: {words}" for words in REASONS if words in str(error))
        if self.twin.in_transaction:
            for ending in ["ROLLBACK TO write"] * refused + ["RELEASE write"]:
                self.twin.execute(ending)
        elif self.savepoints:
            if refused:
                self.send("ROLLBACK")
            self.seen["OR ROLLBACK ends a transaction"] += 1
            return self.check_rollback(0)
        if own_error and not refused and not self.suspended and self.was_cut_short():
            self.seen["FAIL in a trigger of the application's"] += 1
            self.suspend()
        elif not refused:
            self.check_passed(kind, acts, ledger, None if self.has(*DELETERS) else entries)
        if kind == "cascade":
            self.add_parents()
        return None

    def is_sqlites_slip(self, sql, *errors):
        """After a changed rowid has replaced a row and fired its trigger, SQLite checks the other
        keys again, with a register that may be stale. So the row can clash with itself."""
        clashes = [str(error).startswith("UNIQUE") for error in errors]
        recursive = self.twin.execute("PRAGMA recursive_triggers").fetchone()[0]
        return (
            recursive and None in errors and any(clashes) and re.search("(SET|,) (row)?id =", sql)
        )

    def was_cut_short(self):
        """A known limit: under FAIL, an error in a trigger that fires first keeps the row."""
        acts = [act for act, _ in self.acts(self.db)]
        return self.has(*WRITERS) and difference(self.held(), acts) != ([], [])

    def held(self):
        entries = {entry.sequence: entry.act for entry in self.ledger()}
        return [entries[at] for (at,) in self.db.execute("SELECT entry FROM wsp_ledger_rows")]

    def check_passed(self, kind, acts, ledger, entries):
        self.assertEqual(self.rows(self.db), self.rows(self.twin))
        now = self.ledger()
        count = len(ledger)
        self.assertEqual(now[:count], ledger)
        added = [entry.act for entry in now[count:]]
        if self.suspended:
            self.assertEqual(added, [])
            return
        self.assertTrue(all(entry.judged for entry in now[count:]))
        gone, come = difference(acts, self.acts(self.db))
        self.assertEqual([act for act, _ in gone if act.state == "done"], [], "it was lost")
        for act, at in come:
            if act.state == "done" and self.ordered:
                past = [t for a, t in acts if (a.case, a.state) == (act.case, "done")]
                self.assertTrue(at is not None and all(t < at for t in past), "it is out of order")
        self.check_entries(Model(self.policies, ledger), added)
        if entries is not None:
            self.assertCountEqual([act for act in added if act.state != "ended"], entries)
        self.seen[f"{'passed' if added else 'changed no act'}: {kind}"] += 1
        self.seen.update(f"entry: {act.state}" for act in added)
        self.seen["had to pass, and added entries"] += bool(entries)
        self.seen["a deputy acts"] += any(act.principal for act in added)

    def check_entries(self, model, added):
        for act, following in zip(added, added[1:] + [None]):
            case = model.case(act.case)
            if act.state == "released":
                self.assertIn(plain(act._replace(state="claimed")), case.claims)
            elif act.state == "ended":
                self.assertTrue(case.is_over() and not case.ended, act)
            else:
                self.assertIsNone(case.objection(act), act)
            case.add(act)
            if act.state == "done" and case.is_over() and case.sound:
                self.assertEqual(following, Act(act.source, act.case, None, None, None, "ended"))
        self.check_in_step(model)

    def check_in_step(self, model):
        """Each row holds an entry, and the entries that stand are the rows."""
        acts = [act for act, _ in self.acts(self.db)]
        self.assertCountEqual(self.held(), acts)
        standing = model.standing()
        self.assertLessEqual(set(standing), set(map(plain, acts)))
        taken = [(act.case, act.step) for act in standing]
        for act in acts:
            # A history keeps the rows of claims that have ended.
            if model.case(act.case).sound and (act.source, act.state) != ("wsp_history", "claimed"):
                self.assertIn((act.case, act.step), taken)

    def check_rollback(self, depth):
        rows, ledger, self.suspended = self.savepoints[depth]
        del self.savepoints[depth:]
        self.assertEqual((self.rows(self.db), self.ledger()), (rows, ledger))

    def move_in_transaction(self):
        rng, depth = self.rng, len(self.savepoints)
        if depth == 0 or rng.random() < 0.4:
            state = self.rows(self.db), self.ledger(), self.suspended
            self.both(f"SAVEPOINT s{depth}")
            self.savepoints.append(state)
            return
        depth, undo = rng.randrange(depth), rng.random() < 0.5
        self.seen["rolled back" if undo else "released"] += 1
        if undo:
            self.both(f"ROLLBACK TO s{depth}")
            self.check_rollback(depth)
        self.both(f"RELEASE s{depth}")
        del self.savepoints[depth:]

    def suspend(self):
        self.assertIsNone(self.send("SELECT wsp_suspend()"))
        self.suspended = True
        for table, event in itertools.product(self.tables, EVENTS):
            self.twin.execute(f"DROP TRIGGER look_{table.name}_{event}")

    def mend_rows(self):
        """A row that cannot be read as an act is a fault of its case, which is tested elsewhere."""
        while any(
            None in (act.case[0], act.case[1], act.user, act.state)
            or (self.ordered and act.state == "done" and at is None)
            for act, at in self.acts(self.db)
        ):
            sql = f"DELETE FROM {self.rng.choice(self.tables).name}"
            if (self.send(sql), attempt(self.twin, sql)) != (None, None):
                for number in range(self.triggers):
                    self.both(f"DROP TRIGGER IF EXISTS own_{number + 1}")

    def renew(self, sql):
        """What is still there stays settled, and the rest is taken in unjudged."""
        self.mend_rows()
        before, acts = self.ledger(), [act for act, _ in self.acts(self.db)]
        self.assertIsNone(self.send(sql))
        self.watch_twin()
        after = self.ledger()
        if not self.suspended:
            self.assertLessEqual(set(after), set(before))
            self.seen["guarded again"] += 1
        self.suspended = False
        self.check_in_step(Model(self.policies, after))
        for entry in set(after) - set(before):
            self.assertEqual(entry.judged, 0, entry)
            self.seen[f"adopted: {entry.act.state}"] += 1
        for entry in set(before) - set(after):
            twins = [other for other in after if other.act == entry.act]
            if entry.act.state == "done":
                self.assertEqual(len(twins), acts.count(entry.act), entry)
                self.assertLess(len(twins), [other.act for other in before].count(entry.act))
            else:
                self.assertNotIn(entry.act.case, [act.case for act in acts], entry)
            self.seen[f"dropped: {entry.act.state}"] += 1

    def play(self):
        self.set_up()
        for _ in range(WRITES):
            dice = self.rng.random()
            if self.parted:
                break
            if dice < 0.08:
                self.move_in_transaction()
            elif self.suspended and dice < 0.35:
                self.renew("SELECT wsp_resume()")
            elif not self.suspended and dice < 0.1:
                self.suspend()
            elif not self.suspended and dice < 0.11:
                self.renew(self.rng.choice(self.tables).call)
            else:
                self.write()
        self.seen.update(trait for table in self.tables for trait in table.traits)


class RandomGuardTest(unittest.TestCase):
    def test_ordinary_writes_to_tables_of_any_shape(self):
        seen = collections.Counter()
        for seed in seeds(240):
            run = Run(seed, seen)
            try:
                run.play()
            except AssertionError as error:
                script = ";\n".join(run.script)
                policies = {name: vars(policy) for name, policy in run.policies.items()}
                self.fail(f"seed {seed}, {policies}:\n{script};\n{error}")
            finally:
                run.db.close()
                run.twin.close()
        if not QUICK:
            self.assertEqual([name for name in EXPECTED if not seen[name]], [])
