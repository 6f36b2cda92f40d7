"""A claim that reads on demand finds the rows that decide it, however they are spelt and stored."""
import collections
import itertools
import random
import sqlite3
import unicodedata
import uuid

from support import DatabaseTest, connect, insert, seeds

CLAIM = "SELECT wsp_can_assign('w', 1, ?, ?, json_object('read', ?, 'on_behalf_of', ?))"
FAULT = "fault"
READS = ("on_demand", "on_demand", "all")
COLUMNS = {
    "absences": ("user", "starts", "ends"),
    "groups": ("grouping", "name", "user"),
    "relations": ("relation", "user", "other"),
    "denials": ("workflow", "step", "user"),
}
PEOPLE = ("user", "other")
NAMES = {
    "words": lambda i: ["ann", "Bob", "an", "anne", "b_b", "Zoë", "émile", "bo b"][i],
    "integers": lambda i: [7, 70, 0, -7, 71, 100, 17, 8][i],
    "padded": lambda i: f"00{i + 1}",
    "uuids": lambda i: str(uuid.UUID(int=0xABCDEF * (i + 1) << 96)),
    "wide": lambda i: ["Иван", "ёж", "Ива", "Νικη", "王伟", "王", "Łucja", "Šárka"][i],
}


def misspellings(user):
    text = str(user)
    found = [text.upper(), text.lower(), f" {text}", f"{text}\u00a0", f"\ufeff{text}\t"]
    found += [unicodedata.normalize("NFD", text)] * (text in ("Zoë", "émile", "Šárka"))
    if text.lstrip("-").isdigit():
        found += [f"{text}.0", f"{int(text):04}", f"{text}e0", str(int(text))]
    if len(text) == 36:
        found += [text.replace("-", ""), uuid.UUID(text).bytes]
    found = [one for one in found if one != text]
    return found + [text.encode(), f"{text.upper()} ".encode()]


def verdict(db, step, user, principal, read):
    try:
        return db.execute(CLAIM, (step, user, read, principal)).fetchall()[0][0]
    except sqlite3.OperationalError as error:
        assert "internal" not in str(error), error
        return FAULT


class Company:
    """So small that most rows decide something."""

    def __init__(self, seed):
        rng = self.random = random.Random(seed)
        style = rng.choice(sorted(NAMES))
        styles = [style] if style == "padded" else [style, style, "integers"]
        users = self.users = [NAMES[rng.choice(styles)](i) for i in range(8)]
        self.fixed = {
            "users": [(user,) for user in users],
            "steps": [("w", step, None) for step in "abc"],
            "authorizations": [
                ("w", step, user, None)
                for step in "abc"
                for user in rng.sample(users, rng.choice([1, 2, 2, 3, 7]))
            ],
            "deputies": [(*rng.sample(users, 2), None, None, None)][: rng.randrange(2)],
            "delegations": [(*rng.sample(users, 2), None, None)][: rng.randrange(2)],
            "assignments": [("w", 1, "c", rng.choice(users), "done")][: rng.randrange(2)],
            "constraints": [],
            "constraint_steps": [],
        }
        rules = [("unrelated", None, "r"), ("related", None, "s")]
        rules += [("separation", "g", None), ("binding", "g", None), ("separation", None, None)]
        for name, (kind, grouping, argument) in enumerate(rng.sample(rules, rng.randint(1, 2))):
            self.fixed["constraints"].append(("w", name, kind, None, grouping, argument, None))
            for position, step in enumerate(rng.sample("abc", 2)):
                self.fixed["constraint_steps"].append(("w", name, step, position))
        pairs = list(itertools.product(users, users))
        self.rows = {
            "absences": [(user, None, None) for user in rng.sample(users, 2)],
            "groups": [("g", f"g{rng.randrange(3)}", user) for user in users],
            "relations": [(name, *pair) for name in "rs" for pair in rng.sample(pairs, 28)],
            "denials": [("w", rng.choice("abc"), rng.choice(users))],
        }
        self.pairs = set(self.rows["relations"])
        self.claims = [(step, user, None) for _, step, user, _ in self.fixed["authorizations"]]
        self.claims += [(s, row[1], row[0]) for row in self.fixed["deputies"] for s in "ab"]

    def store(self, rows, shape=None):
        db = connect(init=False)
        for table in rows if shape else ():
            shape(self.random, db, table, rows[table])
        db.execute("SELECT wsp_init()").fetchall()
        for table, own in {**self.fixed, **({} if shape else rows)}.items():
            insert(db, f"wsp_{table}", own)
        return db

    def verdicts(self, db, read):
        return [verdict(db, *claim, read) for claim in self.claims]

    def spoilt(self):
        """Its rows, with one person misspelt in some rows of one table, or the name as a blob."""
        rng = self.random
        table, user = rng.choice(sorted(COLUMNS)), rng.choice(self.users)
        if table in ("absences", "denials"):
            user = rng.choice(self.rows[table])[COLUMNS[table].index("user")]
        wrong = rng.choice(misspellings(user))
        name_as_blob = table != "absences" and rng.random() < 0.15

        def spoil(row):
            if name_as_blob:
                return (row[0].encode(), *row[1:]) if user in row else row
            return tuple(wrong if cell == user else cell for cell in row)

        return {**self.rows, table: [spoil(row) for row in self.rows[table]]}


def make_table(rng, db, name, table, rows, declared):
    columns = COLUMNS[table]
    db.execute(f"CREATE TABLE {name}({', '.join(c + declared * (c in PEOPLE) for c in columns)})")
    for person in set(PEOPLE) & set(columns) if rng.random() < 0.8 else ():
        key = person if table == "absences" else f"{columns[0]}, {person}"
        db.execute(f"CREATE INDEX {name}_{person} ON {name}({key})")
    insert(db, name, rows)


def collated(rng, db, table, rows):
    collation = rng.choice(["BINARY", "NOCASE", "RTRIM"])
    make_table(rng, db, f"wsp_{table}", table, rows, f" COLLATE {collation}")


def compound(rng, db, table, rows):
    """Each row goes to an arm whose type keeps its ids as they are."""
    types = rng.sample(["TEXT", "INTEGER", "REAL", ""], 4)
    arms = {kind: [] for kind in types}
    for row in rows:
        people = [cell for cell, column in zip(row, COLUMNS[table]) if column in PEOPLE]
        whole = all(isinstance(person, int) for person in people)
        arms[rng.choice(types if whole else ["TEXT", ""])].append(row)
    for kind, own in arms.items():
        make_table(rng, db, f"{table}_{kind}", table, own, f" {kind}")
    union = " UNION ALL ".join(f"SELECT * FROM {table}_{kind}" for kind in types)
    db.execute(f"CREATE VIEW wsp_{table} AS {rng.choice([union, f'SELECT * FROM ({union})'])}")


class RandomRowsTest(DatabaseTest):
    def test_sound_rows_are_found_in_any_shape(self):
        for seed in seeds(200):
            company = Company(seed)
            db = company.store(company.rows, [collated, compound, compound][seed % 3])
            whole = company.verdicts(db, "all")
            for some, every in zip(company.verdicts(db, "on_demand"), whole):
                # A view may turn an id into another, and that is a fault in some stranger's row.
                self.assertTrue(some == every or every == FAULT, (seed, some, every))
            db.close()

    def test_a_spoilt_row_gives_a_fault_or_changes_nothing(self):
        seen = collections.Counter()
        for seed in seeds(900):
            company = Company(seed)
            sound = company.store(company.rows)
            rows = company.spoilt()
            spoilt = company.store(rows, [None, collated, compound][seed % 3])
            # A pair that only allows is not looked for among strangers, so it can be lost.
            lost = [0] * any(row[0] != "r" for row in set(rows["relations"]) - company.pairs)
            for claim, meant, some, every in zip(
                company.claims,
                company.verdicts(sound, "all"),
                company.verdicts(spoilt, "on_demand"),
                company.verdicts(spoilt, "all"),
            ):
                right = [meant, FAULT, *lost] if every == FAULT else [every]
                self.assertIn(some, right, (seed, claim))
                seen[some, every] += 1
            sound.close()
            spoilt.close()
        self.assertLessEqual({(FAULT, FAULT), (1, FAULT), (0, FAULT)}, set(seen))


class CrowdedIdsTest(DatabaseTest):
    def test_a_misspelling_is_found_among_ids_that_start_alike(self):
        """The claimant's misspelt absence is a fault exactly if reading all says so."""
        pieces = [*"aAbB_ 107.-e", "é", "É", "e\u0301", "ж", "Ж", "王", "\u00a0"]
        found = collections.Counter()
        for seed in seeds(1500):
            rng = random.Random(seed)
            few = rng.sample(pieces, 5)
            ids = ["".join(rng.choices(few, k=rng.randint(1, 4))) for _ in range(25)]
            db = connect(init=False)
            db.executescript(
                f"""CREATE TABLE wsp_absences(user COLLATE {["BINARY", "NOCASE"][seed % 2]}, starts,
                  ends);
                CREATE INDEX away ON wsp_absences(user);
                WITH n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 200)
                INSERT INTO wsp_absences SELECT 'z' || i, 0, 1 FROM n;
                CREATE TABLE wsp_users(user);
                CREATE TABLE wsp_constraints(workflow, name, kind);
                CREATE TABLE wsp_constraint_steps(workflow, name, step);
                CREATE VIEW wsp_steps AS SELECT 'w' AS workflow, 'a' AS step;
                CREATE VIEW wsp_authorizations AS SELECT * FROM wsp_steps, wsp_users"""
            )
            insert(db, "wsp_users", [(ids[0],)])
            insert(db, "wsp_absences", [(other, 0, 1) for other in ids[1:]])
            # The first search finds out which order the index has.
            verdicts = [verdict(db, "a", ids[0], None, read) for read in READS]
            self.assertEqual(len(set(verdicts)), 1, (seed, ids))
            found[verdicts[0]] += 1
            db.close()
        self.assertEqual(set(found), {1, FAULT})


class NearRowsTest(DatabaseTest):
    def claim(self, step="a", user="ann", principal=None):
        return self.value(CLAIM, step, user, "on_demand", principal)

    def test_a_doubtful_holder_is_passed_over_while_there_is_another(self):
        for rule, table, rows in [
            (("separation", "a b"), "absences", [("Bob", None, None)]),
            (("separation", "a b"), "absences", [(b"bob", None, None)]),
            (("unrelated", "a b", {"argument": "r"}), "relations", [("r", "ann", "Bob")]),
            (("unrelated", "b a", {"argument": "r"}), "relations", [("r", "bob ", "ann")]),
            (("separation", "a b", {"grouping": "g"}), "groups", [("g", 1, "BOB")]),
            (("separation", "a b", {"grouping": "g"}), "groups", [(b"g", 1, "bob")]),
        ]:
            self.db = self.open()
            self.define({"a": "ann", "b": "bob cy"}, ("rule", *rule))
            insert(self.db, "wsp_groups", [("g", 1, "ann"), ("g", 2, "bob"), ("g", 2, "cy")])
            insert(self.db, f"wsp_{table}", rows)
            self.assertEqual(self.claim(), 1, rows)
            self.rows("DELETE FROM wsp_authorizations WHERE user = 'cy'")
            self.fails(f"wsp_{table}", CLAIM, "a", "ann", "on_demand", None)

    def test_a_name_that_only_the_collation_finds(self):
        self.db.execute("CREATE TEMP TABLE wsp_relations(relation COLLATE NOCASE, user, other)")
        self.define({"a": "ann", "b": "bob"}, ("rule", "unrelated", "a b", {"argument": "r"}))
        insert(self.db, "wsp_relations", [("R", "zed", "zoe"), ("r", None, None)])
        self.assertEqual(self.claim(), 1)
        insert(self.db, "wsp_relations", [("R", "ann", "bob")])
        self.fails("SQLite takes 'R' for 'r'", CLAIM, "a", "ann", "on_demand", None)

    def test_a_principals_bad_absence_matters_only_for_later_steps(self):
        self.define({"a": "ann", "b": "ann cy"})
        insert(self.db, "wsp_users", [("dee",)])
        insert(self.db, "wsp_deputies", [("ann", "dee", None, None, None)])
        insert(self.db, "wsp_absences", [("ann", "03/04/2027", None)])
        self.assertEqual(self.claim("a", "dee", "ann"), 1)
        self.rows("DELETE FROM wsp_authorizations WHERE user = 'cy'")
        insert(self.db, "wsp_denials", [("w", "b", "dee")])
        self.fails("wsp_absences row", CLAIM, "a", "dee", "on_demand", "ann")

    def test_a_stand_ins_bad_row_neither_stops_the_holder_nor_refuses(self):
        self.define({"a": "ann", "b": "bob"})
        insert(self.db, "wsp_users", [("dee",)])
        insert(self.db, "wsp_delegations", [("bob", "dee", None, None)])
        insert(self.db, "wsp_absences", [("Dee", 0, 1)])
        self.assertEqual(self.claim(), 1)
        insert(self.db, "wsp_absences", [("bob", None, None)])
        self.fails("'Dee'", CLAIM, "a", "ann", "on_demand", None)

    def work(self, name, collation, people):
        self.db = self.open(init=False)
        self.db.executescript(
            f"""CREATE TABLE wsp_absences(user COLLATE {collation}, starts, ends);
            CREATE TABLE wsp_groups(grouping, name, user COLLATE {collation});
            CREATE INDEX away ON wsp_absences(user);
            CREATE INDEX member ON wsp_groups(grouping, user);
            SELECT wsp_init()"""
        )
        users = [name(i) for i in range(people)]
        self.define({"a": users, "b": users}, ("rule", "separation", "a b", {"grouping": "g"}))
        insert(self.db, "wsp_groups", [("g", i, user) for i, user in enumerate(users)])
        insert(self.db, "wsp_absences", [(user, 0, 1) for user in users])
        self.claim("a", users[5])
        counter = itertools.count()
        self.db.set_progress_handler(lambda: next(counter) < 0, 1)
        self.assertEqual(self.claim("a", users[5]), 1)
        return next(counter)

    def test_the_search_does_not_grow_with_the_company(self):
        cyrillic = str.maketrans("0123456789", "абвгдежзик")
        for name, collation in itertools.product(
            (
                int,
                str,
                "User {}".format,
                lambda i: f"Я{i}".translate(cyrillic),
                lambda i: f"王{chr(0x4E00 + i)}",
                lambda i: str(uuid.uuid5(uuid.NAMESPACE_OID, str(i))),
            ),
            ("BINARY", "NOCASE"),
        ):
            small, large = (self.work(name, collation, people) for people in (300, 2400))
            self.assertLess(large, 2 * small, (name(5), collation))
