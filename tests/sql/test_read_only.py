"""Databases of earlier releases, and any that lack optional tables, work without being written."""
import re

from support import ROOT, FilesTest

STORED = ROOT / "tests/sql/stored"
REQUIRED = "steps users authorizations constraints constraint_steps".split()


class ReadOnlyTest(FilesTest):
    def each_way_to_open(self, name):
        self.db = self.open(f"file:{self.folder / name}?mode=ro", uri=True, init=False)
        yield
        self.db = self.file(name)
        self.rows("PRAGMA query_only = ON")
        yield
        self.rows("BEGIN")
        yield
        self.assertTrue(self.db.in_transaction)
        self.rows("COMMIT")

    def test_each_released_database(self):
        for path in sorted(STORED.glob("*.sql")):
            self.db = self.file(path.name)
            self.db.executescript("PRAGMA synchronous = OFF;" + path.read_text())
            workflow = self.value("SELECT workflow FROM wsp_steps")
            # Cases cannot be read while their view is suspended.
            query = f"SELECT * FROM wsp_{'solve' if 'suspended' in path.name else 'audit'}(?)"
            answer, before = self.rows(query, workflow), self.dump()
            self.assertTrue(answer)
            for _ in self.each_way_to_open(path.name):
                self.assertEqual(self.value("SELECT wsp_init()"), 0)
                self.assertEqual(self.rows(query, workflow), answer)
                self.assertEqual(self.dump(), before)

    def test_only_the_first_five_tables_are_needed(self):
        schema = (ROOT / "sql/schema.sql").read_text()
        for table in re.findall(r"EXISTS wsp_(\w+)", schema):
            self.policy(table).execute(f"DROP TABLE wsp_{table}")
            for _ in self.each_way_to_open(table):
                if table in REQUIRED:
                    self.fails("readonly", "SELECT wsp_init()")
                    continue
                self.assertEqual(self.value("SELECT wsp_init()"), 0)
                self.assertEqual(self.value("SELECT wsp_can_assign('w', 1, 'a', 'ann')"), 1)
                self.assertEqual(self.value("SELECT count(*) FROM wsp_solve('w')"), 2)
                self.assertEqual(self.rows("SELECT * FROM wsp_lint('w')"), [])
                self.assertIn('"steps"', self.value("SELECT wsp_export('w', 'json')"))
