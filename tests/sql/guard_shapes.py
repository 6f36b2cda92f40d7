"""Draws tables of tasks as applications have them, and ordinary writes to them."""
import json

from guard_model import DEPUTY, STAFF, STEPS, UNSET, act_of

CASES = (1, 1, 1, 1, "1", 2, 2, 2, 3, "x", "x", "X")
VERBS = ("",) * 5 + (" OR REPLACE",) * 3 + (" OR IGNORE", " OR FAIL", " OR ROLLBACK", " OR ABORT")
KEYS = {
    "plain": ("ref", ""),
    "multi-column": ("{case}, step", ""),
    "with the user": ("{case}, user", ""),
    "collated": ("ref COLLATE NOCASE DESC", ""),
    "partial": ("{case}, step", " WHERE user NOT NULL"),
    "partial by note": ("ref", " WHERE note IS NULL"),
    "expression": ("lower(ref), {case} || ''", ""),
    "generated": ("tag", ""),
}
# {t} is the table, and {row} finds the row that fired the trigger.
TRIGGERS = {
    "touch after insert": "AFTER INSERT ON {t} BEGIN UPDATE {t} SET note = 'new' WHERE {row}; END",
    "touch after update": "AFTER UPDATE OF user, ref ON {t} "
    "BEGIN UPDATE {t} SET note = 'edited' WHERE {row}; END",
    "touch all before insert": "BEFORE INSERT ON {t} BEGIN UPDATE {t} SET note = NULL; END",
    "touch others before update": "BEFORE UPDATE OF user, ref ON {t} "
    "BEGIN UPDATE {t} SET note = 'other' WHERE id <> OLD.id; END",
    "touch itself before update": "BEFORE UPDATE OF id, ref ON {t} "
    "BEGIN UPDATE {t} SET edits = edits + 1 WHERE id = OLD.id; END",
    "companion before insert": "BEFORE INSERT ON {t} WHEN NEW.step = 'c' AND NEW.ref NOT NULL "
    "BEGIN INSERT INTO {t}(id, workflow, {case}, step, {state}) "
    "SELECT ifnull(max(id), 0) + 100, NEW.workflow, NEW.{case}, 'b', {open} FROM {t}; END",
    "touch after delete": "AFTER DELETE ON {t} BEGIN UPDATE {t} SET note = 'less'; END",
    "next task": "AFTER INSERT ON {t} WHEN NEW.step = 'a' "
    "BEGIN INSERT INTO {t}(id, workflow, {case}, step, {state}) "
    "SELECT max(id) + 1, NEW.workflow, NEW.{case}, 'b', {open} FROM {t}; END",
    "next act": "AFTER INSERT ON {t} WHEN NEW.step = 'b' AND NEW.{state} = {done} "
    "BEGIN INSERT INTO {t}(id, workflow, {case}, step, user, {state}, at) "
    "SELECT max(id) + 1, NEW.workflow, NEW.{case}, 'c', 'cy', {done}, {later} FROM {t}; END",
    "assign": "AFTER INSERT ON {t} WHEN NEW.user IS NULL "
    "BEGIN UPDATE {t} SET user = 'dan' WHERE {row}; END",
    "finish": "AFTER UPDATE OF user ON {t} WHEN NEW.user = 'bob' "
    "BEGIN UPDATE {t} SET {state} = {done} WHERE {row}; END",
    "make way": "BEFORE INSERT ON {t} BEGIN DELETE FROM {t} "
    "WHERE {case} = NEW.{case} AND step = NEW.step AND {state} = {open}; END",
    "clear up": "AFTER UPDATE OF {state} ON {t} BEGIN DELETE FROM {t} "
    "WHERE {case} = NEW.{case} AND id <> NEW.id AND {state} = {open}; END",
    "log": "AFTER INSERT ON {t} BEGIN INSERT INTO log VALUES (NEW.id); END",
    "skip": "BEFORE INSERT ON {t} WHEN NEW.ref = 'q' BEGIN SELECT RAISE(IGNORE); END",
    "veto": "AFTER UPDATE ON {t} WHEN NEW.ref = 'Q' BEGIN SELECT RAISE(ABORT, 'veto'); END",
}


def literal(value):
    return "NULL" if value is None else repr(value)


class Table:
    """What the two kinds share. `traits` names what was drawn."""

    def __init__(self, rng, name):
        self.rng, self.name, self.traits = rng, name, set()
        self.clock = 0
        self.hints = []  # acts that would be allowed, without which few cases get far

    def maybe(self, trait, chance):
        if self.rng.random() < chance:
            self.traits.add(trait)
        return trait in self.traits

    def pick(self, kind, choices):
        choice = self.rng.choice(list(choices))
        self.traits.add(f"{kind}: {choice}")
        return choice

    def person(self):
        odd = self.rng.random() < 0.2
        return self.rng.choice((None, None, DEPUTY, "eve", "ANN") if odd else STAFF)

    def values(self):
        rng = self.rng
        row = {
            "workflow": rng.choice("wwwv"),
            self.case: rng.choice(CASES) if rng.random() < 0.99 else None,
            "step": rng.choice("aaabbcc"),
            "user": self.person(),
            **self.more_values(),
        }
        if self.hints and rng.random() < 0.6:
            (workflow, case), step, user = rng.choice(self.hints)
            row.update({"workflow": workflow, self.case: case, "step": step, "user": user})
        elif "on_behalf_of" in row and rng.random() < 0.4:
            row.update(user=DEPUTY, on_behalf_of=rng.choice(STAFF[:3]))
        return row

    def some_rows(self, ids):
        rng = self.rng
        if ids and rng.random() < 0.7:
            return f"{self.id} = {literal(rng.choice(ids))}"
        case, step = literal(rng.choice(CASES)), literal(rng.choice(STEPS))
        return rng.choice(["1", f"{self.case} = {case}", f"step = {step}", "user IS NULL"])

    def assignments(self):
        row = self.values()
        names = self.rng.choice(self.changes + [self.rng.sample(list(row), 2)])
        return ", ".join(f"{name} = {literal(row.get(name))}" for name in names)

    def write(self, ids):
        """The kind of write, and its SQL."""
        rng, name = self.rng, self.name
        verb = rng.choice(VERBS)
        kind = rng.choice(["insert"] * 5 + ["update"] * 5 + ["rows", "upsert", "copy", "delete"])
        if kind == "delete":
            return kind, f"DELETE FROM {name} WHERE {self.some_rows(ids)}"
        if kind == "update":
            sets = self.assignments()
            return kind + verb, f"UPDATE{verb} {name} SET {sets} WHERE {self.some_rows(ids)}"
        rows = [self.values() for _ in range(rng.randint(2, 3) if kind == "rows" else 1)]
        names = [name for name in rows[0] if name not in self.optional or rng.random() < 0.8]
        start = f"INSERT{verb} INTO {name}({', '.join(names)})"
        if kind == "copy":
            return kind + verb, (
                f"{start} SELECT {', '.join(names)} FROM {name} WHERE {self.some_rows(ids)} LIMIT 3"
            )
        cells = ", ".join(f"({', '.join(literal(row[name]) for name in names)})" for row in rows)
        if kind == "upsert":
            target = rng.choice(self.targets)
            action = rng.choice(["user = excluded.user", self.assignments()])
            action = "NOTHING" if rng.random() < 0.2 else f"UPDATE SET {action}"
            return kind, f"{start} VALUES {cells} ON CONFLICT {target} DO {action}"
        return kind + verb, f"{start} VALUES {cells}"


class OwnTable(Table):
    """wsp_history or wsp_assignments, as wsp_init makes it."""

    case, id, optional, schema, is_own = "case_id", "rowid", ("state", "sequence"), [], True
    changes = [["user"], ["state"], ["step"], ["rowid"]]
    call, acting = "SELECT wsp_guard()", "workflow, case_id, step, user, state"

    def __init__(self, rng, name):
        super().__init__(rng, name)
        self.traits.add(name)
        self.ordered = name == "wsp_history"
        self.targets = ["(sequence)" if self.ordered else "(workflow, case_id, step, user, state)"]
        self.changes = self.changes[: 3 if self.ordered else 4]

    def more_values(self):
        row = {"state": self.rng.choice(["done", "claimed"])}
        if self.ordered:
            sequence = self.rng.randint(1, 12) if self.rng.random() < 0.2 else None
            row.update(on_behalf_of=None, sequence=sequence)
        return row

    def assignments(self):
        return super().assignments().replace("rowid = NULL", f"rowid = {self.rng.randint(1, 9)}")

    def trigger(self):
        return f"AFTER INSERT ON {self.name} BEGIN INSERT INTO log VALUES (NEW.rowid); END"

    def acts(self, db):
        more = "on_behalf_of, state, sequence" if self.ordered else "NULL, state, NULL"
        rows = db.execute(f"SELECT workflow, case_id, step, user, {more} FROM {self.name}")
        return [(act_of(self.name, *row[:-1]), row[-1]) for row in rows]


class TaskTable(Table):
    case, id, is_own = "item", "id", False

    def __init__(self, rng, name, order):
        super().__init__(rng, name)
        self.order, self.ordered = order, order != "none"
        self.traits.add(f"sequence: {order}")
        self.key = self.pick("key", ["rowid", "INTEGER PRIMARY KEY", "WITHOUT ROWID"])
        self.marks = self.pick("done", ["flag", "flag", "VIRTUAL", "STORED", "left out"])
        self.later = "NEW.at || ':30'" if order == "time" else "NEW.at + 0.5"
        self.state, self.done, self.open = "done", "1", "0"
        if self.marks in ("VIRTUAL", "STORED"):
            self.state, self.done, self.open = "status", "'approved'", "'open'"
        self.optional = ["ref", "user", self.state] + ["id"] * (self.key != "WITHOUT ROWID")
        self.changes = [["user"], ["user"], [self.state, "at"], ["user", self.state, "at"]]
        self.changes += [["note"], ["ref"], ["id"], ["item"], ["step"], ["user", "on_behalf_of"]]
        self.columns = {
            "case": "folder" if self.maybe("generated case", 0.15) else "item",
            "step": "step",
            "user": "person" if self.maybe("generated user", 0.15) else "user",
            "done": None if self.marks == "left out" else "done",
            "sequence": {"none": None, "id": "id"}.get(self.order, "at"),
            "on_behalf_of": "on_behalf_of" if self.maybe("on_behalf_of", 0.4) else None,
        }
        named = self.maybe("workflow_column", 0.3)
        self.columns.update({"workflow_column": "workflow"} if named else {"workflow": "w"})
        self.call = f"SELECT wsp_guard('{name}', '{json.dumps(self.columns)}')"
        self.targets = ["(id)"]
        self.acting = f"id, workflow, item, step, user, on_behalf_of, {self.state}, at, ref"
        self.schema = self.draw_schema()

    def on_conflict(self):
        clause = self.pick("on conflict", ["ABORT"] * 3 + ["REPLACE"] * 3 + ["IGNORE", "FAIL"])
        return f"ON CONFLICT {clause}"

    def draw_columns(self):
        def collation():
            return "COLLATE " + self.pick("collation", ["BINARY", "BINARY", "NOCASE", "RTRIM"])

        def default(trait, value):
            if not self.maybe(f"default {trait}", 0.2):
                return ""
            required = self.maybe(f"NOT NULL {trait}", 0.6)
            return f"NOT NULL {self.on_conflict()} " * required + f"DEFAULT {value}"

        affinity = self.pick("affinity", ["BLOB", "TEXT", "INTEGER", "REAL", "NUMERIC"])
        action = self.pick("foreign key", ["none", "CASCADE", "SET NULL"])
        parent = "REFERENCES {} " + f"ON DELETE {action} ON UPDATE {action}"
        parent = "" if action == "none" else parent
        key = "UNIQUE" if self.key == "rowid" else "PRIMARY KEY"
        columns = [
            f"id INTEGER {key} {self.on_conflict()}",
            "workflow",
            f"item {affinity} {collation()} {default('case', 1)} {parent.format('items')}",
            f"step TEXT {collation()}",
            f"user {collation()} {default('user', repr('ann'))} {parent.format('people')}",
            f"{self.state} {default('state', self.rng.choice([self.done, self.open]))}",
            f"ref {default('ref', repr('p'))}",
            "on_behalf_of, at, note, hidden DEFAULT 0, edits DEFAULT 0",
            "tag AS (upper(ref) || hidden), folder AS (iif(hidden = 0, item, NULL))",
            "person AS (iif(hidden = 0, user, NULL))",
        ]
        if self.maybe("rows that cascade to rows", 0.15):
            columns.append(f"after DEFAULT NULL REFERENCES {self.name}(id) ON DELETE CASCADE")
        if self.state == "status":
            columns.append(f"done AS (status = 'approved' AND NOT hidden) {self.marks}")
        return columns

    def draw_schema(self):
        columns, indexes = self.draw_columns(), []
        for number in range(self.rng.choice([0, 1, 1, 2])):
            kind = self.pick("unique", KEYS)
            terms, where = (part.format(case=self.case) for part in KEYS[kind])
            if where or kind == "expression" or self.rng.random() < 0.3:
                index = f"{self.name}_{number} ON {self.name}({terms}){where}"
                indexes.append(f"CREATE UNIQUE INDEX {index}")
            elif not any(f"UNIQUE ({terms})" in column for column in columns):
                columns.append(f"UNIQUE ({terms}) {self.on_conflict()}")
            if kind not in ("collated", "expression"):
                self.targets.append(f"({terms}){where}")
        ending = " WITHOUT ROWID" * (self.key == "WITHOUT ROWID")
        return [f"CREATE TABLE {self.name}({', '.join(columns)}){ending}", *indexes]

    def trigger(self):
        text = TRIGGERS[self.pick("trigger", TRIGGERS)]
        return text.format(t=self.name, row="id = NEW.id", **{"case": self.case, **vars(self)})

    def more_values(self):
        rng = self.rng
        self.clock += 1
        at = self.clock if rng.random() < 0.9 else rng.randint(1, self.clock)
        states = ["approved", "open"] if self.state == "status" else [1, 1, "yes", 0, 0, "false"]
        row = {
            "id": self.clock if rng.random() < 0.6 else rng.randint(1, self.clock),
            self.state: rng.choice(states) if rng.random() < 0.9 else None,
            "at": f"{2000 + at}-01-01 09:00" if self.order == "time" else at,
            "ref": rng.choice("pPqQ") if rng.random() < 0.4 else f"r{self.clock}",
            "note": rng.choice([None, "seen"]),
            "on_behalf_of": None,
        }
        if "rows that cascade to rows" in self.traits:
            row["after"] = rng.choice([None, rng.randint(1, self.clock)])
        return row

    def acts(self, db):
        """A row that is marked done and has no user is among them, since it must be refused."""
        keys = "case", "step", "user", "on_behalf_of", "done", "sequence"
        cells = [self.columns.get("workflow_column", "'w'")]
        cells += [self.columns[key] or "NULL" for key in keys]
        acts = []
        for *row, flag, at in db.execute(f"SELECT {', '.join(cells)} FROM {self.name}"):
            done = flag not in UNSET if self.columns["done"] else row[3] is not None
            if done or row[3] is not None:
                act = act_of(self.name, *row, "done" if done else "claimed")
                acts.append((act, at if done else None))
        return acts
