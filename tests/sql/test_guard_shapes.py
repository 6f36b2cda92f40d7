"""Small cases of what test_random_guards.py looks for."""
from support import DatabaseTest, insert

COLUMNS = {"workflow": "w", "case": "item", "step": "step", "user": "user", "done": "done"}


class ShapeTest(DatabaseTest):
    def setUp(self):
        super().setUp()
        self.define({"a": "ann bob", "b": "ann bob"}, ("apart", "separation", "a b"))

    def guard(self, schema="CREATE TABLE t(item, step, user, done)", **more):
        self.db.executescript(schema)
        self.rows("SELECT wsp_guard('t', ?)", {**COLUMNS, **more})

    def ledger(self):
        return self.rows("SELECT step, user, state FROM wsp_ledger ORDER BY sequence")

    def test_a_claim_in_two_rows_is_released_with_the_last(self):
        self.guard()
        insert(self.db, "t", [(1, "a", "ann", 0)] * 2)
        self.rows("DELETE FROM t WHERE rowid = 2")
        self.assertEqual(self.ledger(), [("a", "ann", "claimed")] * 2)
        self.rows("DELETE FROM t")
        self.assertEqual(self.ledger()[2:], [("a", "ann", "released")])

    def test_a_deputy_cannot_claim_a_step_for_two_principals(self):
        insert(self.db, "wsp_users", [("dee",)])
        insert(self.db, "wsp_deputies(user, deputy)", [("ann", "dee"), ("bob", "dee")])
        self.guard("CREATE TABLE t(item, step, user, done, boss)", on_behalf_of="boss")
        self.rows("INSERT INTO t VALUES (1, 'a', 'dee', 0, 'ann')")
        self.fails("claimed in another row", "INSERT INTO t VALUES (1, 'a', 'dee', 0, 'bob')")
        self.rows("UPDATE t SET boss = 'bob'")

    def test_a_claim_does_not_come_back_when_the_act_that_finished_it_is_dropped(self):
        self.guard()
        insert(self.db, "t", [(1, "a", "ann", 0), (1, "b", None, 0)])
        self.rows("UPDATE t SET done = 1 WHERE step = 'a'")
        self.db.executescript(
            "SELECT wsp_suspend(); DELETE FROM t WHERE done; SELECT wsp_resume();"
            "SELECT wsp_suspend(); INSERT INTO t VALUES (1, 'a', 'ann', 0); SELECT wsp_resume()"
        )
        self.assertEqual(
            self.rows("SELECT state, judged FROM wsp_ledger ORDER BY sequence"),
            [("claimed", 1), ("released", 0), ("claimed", 0)],
        )

    def test_replace_beside_a_trigger_that_first_touches_a_row_like_it(self):
        for rows in ("id = OLD.id", "id <> OLD.id AND user IS NULL"):
            self.setUp()
            self.guard(
                f"""CREATE TABLE t(id INTEGER PRIMARY KEY, item, step, user, done, ref UNIQUE, n);
                CREATE TRIGGER touch BEFORE UPDATE OF ref ON t
                BEGIN UPDATE t SET n = 1 WHERE {rows}; END"""
            )
            self.rows("INSERT INTO t VALUES (1, 1, 'a', 'ann', 1, 'taken', NULL)")
            insert(self.db, "t(item, step)", [(2, "a")] * 2)
            self.fails("cannot be replaced", "UPDATE OR REPLACE t SET ref = 'taken' WHERE id = 2")

    def test_replace_beside_a_trigger_that_first_inserts_a_row_like_it(self):
        self.guard(
            """CREATE TABLE t(item, step, user, done, PRIMARY KEY (item, step));
            CREATE TRIGGER both BEFORE INSERT ON t WHEN NEW.step = 'a'
            BEGIN INSERT INTO t VALUES (NEW.item, 'b', NULL, 0); END"""
        )
        self.rows("INSERT INTO t VALUES (1, 'a', 'ann', 1)")
        self.fails("cannot be replaced", "REPLACE INTO t VALUES (1, 'a', NULL, 0)")

    def test_deleting_from_a_history_brings_no_claim_back(self):
        self.rows("SELECT wsp_guard()")
        for case, ending in enumerate([("bob", "claimed"), (None, "released")]):
            rows = [("a", "ann", "claimed"), ("a", *ending), ("b", "ann", "claimed")]
            columns = "wsp_history(workflow, case_id, step, user, state)"
            insert(self.db, columns, [("w", case, *row) for row in rows])
            self.fails("ends an earlier claim", "DELETE FROM wsp_history WHERE user IS NOT 'ann'")
            self.assertEqual(self.db.execute("DELETE FROM wsp_history").rowcount, 3)
