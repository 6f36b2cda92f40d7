"""What a sheet is taken for: grids, conflicts, staff, leave and other systems' exports."""
import csv
import io
import itertools
import sqlite3
import time
import unicodedata

from support import DatabaseTest

BASE = {
    "steps": ["Order", "Réception", "Pay"],
    "flow": "in order",
    "may": {"Order": ["Zoë"], "Pay": ["Nguyễn"]},
    "roles": {"Order": ["Buyer"], "Réception": ["R&D"], "Pay": ["Trésorier"]},
    "rules": {"own": {"binding": ["Order", "Réception"]}},
}
QUERIES = {
    "step": "SELECT step FROM wsp_steps",
    "may": "SELECT user, step FROM wsp_authorizations",
    "denied": "SELECT user, step FROM wsp_denials",
    "role": "SELECT role, step FROM wsp_step_roles",
    "is": "SELECT user, role FROM wsp_user_roles",
    "in": "SELECT user, grouping, name FROM wsp_groups",
    "rel": "SELECT user, relation, other FROM wsp_relations",
    "away": "SELECT * FROM wsp_absences",
    "rule": "SELECT kind, min(step), max(step) FROM wsp_constraints "
    "JOIN wsp_constraint_steps USING (name) GROUP BY name",
}
REPLACE, ADD = {"replace": True}, {"add_columns": True}
NEW_RIGHTS = "-may Nguyễn Pay; may Zoë Réception; may Ivo Pay"
NEW_ROLES = "-role R&D Réception; role Buyer Réception"
CONFLICTS = "rule separation Order Pay; rule separation Pay Réception"
HOLDERS = "is Zoë Buyer; is Zoë R&D; is Nguyễn Trésorier"
LEAVE = "away Zoë 2027-03-04 2027-03-15; away Nguyễn 2027-05-01 2027-05-02"

# Each is a sheet with | between its rows, the options, and what it changes in BASE.
SHAPES = [
    ("Name,Team,Order,Réception,Pay|Zoë,Ops,✓,Y,–|Ivo,HQ,✗,n/a,●", REPLACE, NEW_RIGHTS),
    ("Dept,Who,Order,Réception,Pay,Total|IT,Zoë,ja,oui,nein,2|HR,Ivo,-,,sí,1", REPLACE, NEW_RIGHTS),
    ("#,Name,Active,Order,Réception,Pay|1,Zoë,yes,x,x|2,Ivo,yes,,,x", REPLACE, NEW_RIGHTS),
    (",Zoë,Ivo|Order,x|Réception,x|Pay,,x|Total,2,1", REPLACE, NEW_RIGHTS),
    ("No.,Activity,Why,Zoë,Ivo|1,Order,To buy,x|2,Réception,,x|3,Pay,,,x", REPLACE, NEW_RIGHTS),
    ("Task,Zoë,Ivo|Buying|Order,R,A|Réception,R/A,C|Pay,I,R|R = does it", REPLACE, NEW_RIGHTS),
    (",Order,Réception,Pay|Buyer,x,x|Trésorier,,,x", REPLACE, NEW_ROLES),
    ("Position,Order,Réception,Pay|Buyer,R,RA,I|Trésorier,A,C,R", REPLACE, NEW_ROLES),
    ("Role,Buyer,Trésorier|Order,x|Réception,x|Pay,,x", REPLACE, NEW_ROLES),
    ("Step,Buyer,Trésorier,Manager|Order,R,,A|Réception,R,I,A|Pay,C,R,A", REPLACE, NEW_ROLES),
    ("Name,Buyer,R&D,Trésorier|Zoë,x,x|Nguyễn,,,x", {}, HOLDERS),
    ("Role,Zoë,Nguyễn|Buyer,1,0|R&D,1,0|Trésorier,0,1", REPLACE, HOLDERS),
    ("Employee,Roles|Zoë,Buyer / R&D|Nguyễn,Trésorier", {}, HOLDERS),
    ('user,role|Zoë,"R&D, Buyer"|Nguyễn,Trésorier', {}, HOLDERS),
    ("User ID,Role name,Since|Zoë,Buyer,2020-01-01|Zoë,R&D,|Nguyễn,Trésorier,", {}, HOLDERS),
    (
        "Export|uid,name,grp|Zoë,Z.,Buyer;R&D|Nguyễn,N.,Trésorier",
        {"table": "wsp_user_roles", "columns": {"user": "uid", "role": "grp"}},
        HOLDERS,
    ),
    (",Order,Réception,Pay|Order,-,,x|Réception,,-,x|Pay,x,x,-", REPLACE, CONFLICTS),
    ("SoD matrix|Duty,Réception,Pay|Order,,High|Réception,,Low", {}, CONFLICTS),
    ("Conflicts,Order,Réception,Pay|Order,✓,,✓|Réception,,✓,✓", {}, CONFLICTS),
    ("Duty A,Duty B,Risk|Order,Pay,Fraud|Pay,Réception,Theft|Pay,Order", REPLACE, CONFLICTS),
    ("Task,Conflicts with|Pay,Order; Réception|Order,", {}, CONFLICTS),
    ("Step 1,Step 2,Conflict?|Order,Pay,yes|Order,Réception,no|Pay,Réception,yes", {}, CONFLICTS),
    (
        "Employee ID,Name,Dept,Reports to,Job title,Email|7,Zoë,Qualité,8,Buyer,z@x.org|"
        "8,Nguyễn,QUALITÉ,-,Trésorier,n@x.org",
        {},
        "in Zoë department Qualité; in Nguyễn department Qualité; rel Nguyễn manages Zoë; "
        "is Zoë Buyer; is Nguyễn Trésorier",
    ),
    (
        "Last name,First name,Team,Manager|Roy,Al,A,Bea Roy|Roy,Bea,B,Bea Roy",
        {},
        "in Al Roy team A; in Bea Roy team B; rel Bea Roy manages Al Roy",
    ),
    ("Name,Type,From,To|Zoë,Annual,04/03/2027,15/03/2027|Nguyễn,Sick,1/5/2027,2/5/2027", {}, LEAVE),
    (
        "Employee,Dept,First day,Last day,Days,Status|Zoë,IT,3/4/2027,3/15/2027,8,Approved|"
        "Nguyễn,HR,1 May 2027,2027-05-02,1,Taken",
        {},
        LEAVE,
    ),
    ("Name,Holiday start,Holiday end|Zoë,4.3.2027,15.3.2027|Nguyễn,1.5.2027,2.5.2027", {}, LEAVE),
    ("Who,Away from,Back on|Zoë,4.3.2027,15.3.2027", {}, "away Zoë 2027-03-04 2027-03-15T00:00:00"),
    (
        "Person,Day|Zoë,2027-03-04",
        {"table": "absences", "columns": {"starts": "Day", "ends": "Day"}},
        "away Zoë 2027-03-04 2027-03-04",
    ),
    ("Name,Order,Pay|Zoë,,x", {"table": "wsp_denials"}, "denied Zoë Pay"),
    (
        'Name,Approval limit (EUR),Order|Zoë,5 000 €,x|Ivo,"12,500",',
        {**ADD, **REPLACE},
        "-may Nguyễn Pay; fact Zoë 5000; fact Ivo 12500",
    ),
    (
        'Name,Role,Limit|Zoë,Buyer,"1.250,50"|Nguyễn,,5.000',
        ADD,
        "is Zoë Buyer; fact Zoë Buyer; fact Zoë 1250.5; fact Nguyễn 5000",
    ),
]


def lines(sheet):
    return sheet.replace("|", "\n")


def plain(texts):
    return {unicodedata.normalize("NFC", text).casefold() for text in texts}


class ShapeTest(DatabaseTest):
    def start(self, base=BASE):
        self.db = self.open()
        if base:
            self.rows("SELECT wsp_import('w', ?)", base)

    def setUp(self):
        super().setUp()
        self.start()

    def state(self):
        rows = [(key, *row) for key, sql in QUERIES.items() for row in self.rows(sql)]
        for user, *facts in self.rows("SELECT * FROM wsp_users"):
            rows += [("fact", user, fact) for fact in facts if fact is not None]
        return {" ".join(map(str, row)) for row in rows}

    def changes(self, content, **options):
        before = self.state()
        self.rows("SELECT wsp_import('w', ?, ?)", content, options)
        after = self.state()
        return (after - before) | {f"-{row}" for row in before - after}

    def gives(self, sheet, expected, **options):
        self.assertEqual(self.changes(lines(sheet), **options), set(expected.split("; ")) - {""})

    def error(self, sheet, **options):
        before = self.dump()
        with self.assertRaises(sqlite3.Error, msg=sheet) as caught:
            self.changes(lines(sheet), **options)
        self.assertEqual(self.dump(), before)
        return str(caught.exception)

    def refused(self, sheet, *words, **options):
        message = self.error(sheet, **options)
        for word in words:
            self.assertIn(word, message, sheet)
        self.assertNotIn("replace", message, sheet)


class EachShapeTest(ShapeTest):
    def test_as_written(self):
        for sheet, options, expected in SHAPES:
            with self.subTest(sheet):
                self.start()
                self.gives(sheet, expected, **options)

    def test_in_each_encoding_separator_and_letter_case(self):
        cases = str, str.upper, str.lower
        encodings = [("NFC", "utf-8-sig"), ("NFD", "utf-8"), ("NFC", "utf-16"), ("NFC", "cp1252")]
        for sheet, options, expected in SHAPES:
            for separator, case, (form, encoding) in itertools.product(",;\t", cases, encodings):
                # Windows-1252 has no such letter, and no ticks.
                name = "Noël" if encoding == "cp1252" else "Nguyễn"
                text = io.StringIO()
                cells = csv.reader(io.StringIO(case(lines(sheet).replace("Nguyễn", name))))
                csv.writer(text, delimiter=separator).writerows(cells)
                try:
                    content = unicodedata.normalize(form, text.getvalue()).encode(encoding)
                except UnicodeEncodeError:
                    continue
                with self.subTest(content):
                    self.start({**BASE, "may": {**BASE["may"], "Pay": [name]}})
                    wanted = plain(expected.replace("Nguyễn", name).split("; "))
                    self.assertEqual(plain(self.changes(content, **options)), wanted)
                    self.db.close()


class GridTest(ShapeTest):
    def test_two_readings_are_both_named(self):
        who = '"rows":"users"', '"rows":"roles"'
        for sheet, words in [
            (",Order,Pay|Zoë,x|Buyer,,x", who),
            ("Name,Order|Buyer,x", who),
            ("Role,Order|Zoë,x", who),
            ("Task,North,South|Order,R,A", who),
            ("Task,Clerk,Sales manager|Order,x", who),
            ("Department,Order|Sales,x", who),
            (",Order|Ivo,x", who),
            ("Name,Order,Pay|Order,,x|Pay,x", ("wsp_constraints", who[0])),
            (",Order,Pay|Order,Y,N|Pay,N,Y", ("wsp_constraints", "go together")),
            ("Compatible duties|,Order,Pay|Order,,x", ("wsp_constraints", "go together")),
            ("Name,Dept,Out,In|Zoë,IT,2027-01-01,2027-02-01", ("leave", "staff list")),
            ("Step,Next|Order,Pay", ("wsp_constraints", "go together")),
            ("Task,Employee|Order,Zoë", ("wsp_authorizations", "wsp_denials")),
            ("Name,Role,From,To|Zoë,Buyer,2027-01-01,2027-02-01", ("wsp_absences", "staff list")),
            ("Name,Cover,From,To|Zoë,Ivo,2027-01-01,2027-02-01", ("wsp_absences", "wsp_deputies")),
        ]:
            self.refused(sheet, *words)

    def test_what_is_unclear_is_never_passed_over(self):
        for sheet, words in [
            ("Name,Order,Pay|Zoë,✓,x", "cell C2: 'x', under 'Pay', may mean yes or no"),
            ("Name,Order,Pay|Zoë,✗,", "cell B2: '✗', under 'Order', may mean yes or no"),
            ("Name,Order,Pay|Zoë,x,A", "cell C2: 'A', under 'Pay', is not a mark"),
            ("Name,Order,Pay|Zoë,x,5000", "cell C2: '5000', under 'Pay', is not a mark"),
            ('Name,Order,Pya|Zoë,x,"yes, if small"', "cell C2"),
            ("Name,Active,Order|Zoë,yes,x|Ivo,no,x", "cell B3: 'no', under 'Active'"),
            ("Name,Order,Valid until|Zoë,x,2027-01-01", "cell C2: '2027-01-01', under 'Valid"),
            ("Name,Order,Up to|Zoë,x,5000", "cell C1: 'Up to' may hold limits"),
            ("Role,Order,Limit|Buyer,x,5000", "only people have those"),
            ("Name,North,South|Zoë,x", "wsp_user_roles"),
            ("Task,Zoë|Order,x|ORDER,", "cell A3: step 'ORDER' has two rows"),
            (",Buyer,R&D|Buyer,,x|R&D,x", "conflicts are between steps"),
            (",Order,Pay|Order,,✓|Pay,✗", "may mark a conflict or the lack of one"),
            (",Order,Pay,Audit|Order,,x|Pay,x|Audit,x", "cell D1: workflow 'w' has no step"),
            ("Duty 1,Duty 2|Order,", "cell B2: a conflict needs two steps"),
            ("Order,Pay|Réception,Pay", "needs a header"),
            (",Buyer,R&D|Ivo,x", "wsp_user_roles"),
        ]:
            self.refused(sheet, words)
            self.refused(sheet, words, replace=True)

    def test_a_sure_reading_gets_the_advice(self):
        for sheet in ("Name,Order|Ivo,x", ",Zoë|Order,x", "Task,Buyer|Order,R"):
            self.assertIn('"replace"', self.error(sheet))

    def test_a_new_workflow(self):
        steps = "step a; step b; "
        for sheet, options, expected in [
            ("Step,Kim,Lee|a,x|b,,x", {}, "may Kim a; may Lee b"),
            ("Name,a,b|Kim,Y,N|Lee,N,Y", {}, "may Kim a; may Lee b"),
            ("Name,Office,a,b|Kim,Rome,x|Lee,Oslo,,x", ADD, "may Kim a; may Lee b"),
            ("Activity,P,Q|a,x|b,,x", {"rows": "roles"}, "role P a; role Q b"),
            (",P,Q|a,R,A|b,I,R", {"rows": "roles"}, "role P a; role Q b"),
            ("Task \\ Role,P,Q|a,x|b,,x", {}, "role P a; role Q b"),
            (",a,b|a,,x|b,x", {}, "rule separation a b"),
        ]:
            self.start(None)
            self.gives(sheet, steps + expected, **options)
        for sheet in (
            "Name,Trained,a|Kim,yes,x|Lee,no,",
            "Name,External,a|Kim,x,x",
            "Name,Is admin,a|Kim,1,1",
        ):
            self.start(None)
            self.refused(sheet, "cell B1", "may be a step")
        self.refused("Name,Limit,a,b|Kim,5,Y,N", "may be a step or a fact", **ADD)

    def test_steps_may_be_called_as_other_columns_are(self):
        for first, second in [("Start", "End"), ("Manager", "Email"), ("Task", "Role"), (1, 2)]:
            for yes, no in [("x", ""), (1, 0)]:
                self.start(None)
                self.gives(
                    f"Name,{first},{second}|1,{yes},{no}|2,{no},{yes}",
                    f"step {first}; step {second}; may 1 {first}; may 2 {second}",
                )

    def test_roles_that_could_be_first_steps(self):
        self.start(None)
        self.gives("user,role|Kim,Boss", "is Kim Boss")
        sheet = "Name,Boss|Kim,|Lee,x"
        self.refused(sheet, "wsp_user_roles", "wsp_authorizations")
        self.assertIn("has 'Kim' for 'Boss'", self.error(sheet, table="wsp_user_roles"))
        self.gives(sheet, "-is Kim Boss; is Lee Boss", table="wsp_user_roles", replace=True)

    def test_conflicts_and_rules_are_parts_of_their_own(self):
        self.gives("Duty 1,Duty 2|Order,Pay", "rule separation Order Pay")
        other = ",Réception,Pay|Réception,,x"
        self.assertIn("has conflicting duties already", self.error(other))
        self.gives(other, "-rule separation Order Pay; rule separation Pay Réception", **REPLACE)
        self.gives(
            "Kind,Steps|binding,Order;Pay".replace("Order;Pay", '"Order;Pay"'),
            "-rule binding Order Réception; rule binding Order Pay",
            **REPLACE,
        )

    def test_a_million_columns_are_refused_at_once(self):
        sheet = "Name," + ",".join(f"s{i}" for i in range(10**6)) + "\nKim" + ",x" * 10**6
        start = time.process_time()
        self.refused(sheet, "more columns than")
        self.assertLess(time.process_time() - start, 3)


class PeopleTest(ShapeTest):
    def test_a_staff_list_speaks_only_of_its_people(self):
        self.changes(lines("Name,Dept,Role|Zoë,IT,Buyer|Ivo,IT,R&D"))
        self.gives("Name,Dept,Role|Al,it,Buyer", "in Al department IT; is Al Buyer")
        moved = "Name,Dept,Role|Ivo,HR,"
        self.assertIn("has 'IT' for 'Ivo' under 'department'", self.error(moved))
        self.gives(moved, "-in Ivo department IT; in Ivo department HR; -is Ivo R&D", **REPLACE)

    def test_a_cell_is_split_only_into_known_roles(self):
        self.gives('user,role|Zoë,"Buyer, senior"', "is Zoë Buyer, senior")
        self.db.execute("INSERT INTO wsp_role_hierarchy VALUES ('Buyer/R&D', 'Buyer')")
        self.gives("user,role|Zoë,Buyer/R&D", "is Zoë Buyer/R&D")

    def test_amounts(self):
        for cells, numbers in [
            (["5,000", "$1,234,567.50", "-"], [5000, 1234567.5]),
            (["5.000 €", "EUR 7 500", "1\u202f000,5"], [5000, 7500, 1000.5]),
            (["5.000", "1.000.000"], [5000, 1000000]),
            (["5.000", "2.5"], [5, 2.5]),
            (["CHF 5'000.-", "5,00,000", "0"], [5000, 500000, 0]),
        ]:
            self.start()
            self.db.execute("ALTER TABLE wsp_users ADD approval_limit NUMERIC")
            rows = "".join(f"\np{i}\t{cell}" for i, cell in enumerate(cells))
            expected = {f"fact p{i} {number}" for i, number in enumerate(numbers)}
            self.assertEqual(self.changes("Name\tApproval Limit" + rows), expected)

    def test_faults(self):
        for sheet, words in [
            ("Name;Limit|Zoë;5.000", "cell B2: the point in '5.000'"),
            ("Name;Limit|Zoë;5,000|Ivo;2,5", "do not use commas and points alike"),
            ("Name;Limit|Zoë;5000|Ivo;unlimited", "cell B3: 'unlimited'"),
            ("Name;Limit|Zoë;5k", "cell B2: '5k'"),
            ("Name;Limit|Zoë;€5|Ivo;$5", "cell B3: '$5' is in another currency"),
            ("Name;Limit|Zoë;5|Zoë;6", "cell B3: row 2 has the same name"),
            ("Name;Email;Role|Al;a@x;Buyer|Al;b@x;R&D", "cell B3: row 2 has the same name"),
            ("Name;Role;Status|Zoë;Buyer;Left", "cell C2: 'Left', under 'Status'"),
        ]:
            self.refused(sheet, words, **ADD)
        for sheet, words in [
            ("Name,Dept,Signs for|Zoë,IT,5000", "add_columns"),
            ("Name,Role,Task|Zoë,Buyer,Pay", "'table' and 'columns'"),
            ("Name,Role,Deputy|Zoë,Buyer,Al", "cell C1: a staff list has no place for 'Deputy'"),
            ("Name,From,To|Zoë,3/4/2027,5/4/2027", "cell B2: '3/4/2027' is ambiguous"),
            ("Name,From,To|Zoë,3/4/2027,15/4/2027|Ivo,4/15/2027,", "cell B2"),
            ("Name,From,To,Status|Zoë,2027-01-01,2027-01-02,Rejected", "cell D2: 'Rejected'"),
        ]:
            self.refused(sheet, words)

    def test_columns_maps_an_export(self):
        sheet = "login,name,max_eur,active|Zoë,Z.,1 500,no"
        users = {"table": "wsp_users", **ADD}
        self.refused(sheet, "no heading 'max'", **users, columns={"user": "login", "most": "max"})
        self.refused(sheet, "known as 'role'", table="user_roles", columns={"user": "login"})
        self.refused(sheet, "key 'rol'", table="user_roles", columns={"rol": "name"})
        self.refused(sheet, "'table'", columns={"role": "name"})
        self.gives(sheet, "fact Zoë 1500", **users, columns={"user": "login", "Most": "max_eur"})
        self.assertEqual(self.value("SELECT most FROM wsp_users WHERE user = 'Zoë'"), 1500)
