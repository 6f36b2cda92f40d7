"""Each way to write a time is read wherever a time is."""
import datetime
import itertools
import json

from support import DatabaseTest, insert

NOON = 1800014400  # 2027-01-15
DAY = 86400
UNITS = {
    "seconds": lambda seconds: seconds,
    "milliseconds": lambda seconds: seconds * 1000,
    "milliseconds as a real": lambda seconds: seconds * 1000.0,
    "milliseconds as text": lambda seconds: str(seconds * 1000),
    "Julian days": lambda seconds: seconds / DAY + 2440587.5,
    "ISO": lambda seconds: datetime.datetime.fromtimestamp(seconds, datetime.UTC).isoformat(),
}
CLAIM = "SELECT wsp_can_assign('w', 1, ?, ?, ?)"


class TimesTest(DatabaseTest):
    def setUp(self):
        super().setUp()
        self.rows("CREATE TEMP TABLE wsp_history(workflow, case_id, sequence, step, user, state)")
        self.define({"a": "ann bob", "b": "ann bob"}, ("apart", "separation", "a b"))

    def history(self, first, second):
        """Ann's claim is released, unless the rows are taken in the wrong order."""
        self.rows("DELETE FROM wsp_history")
        rows = [("w", 1, second, "a", None, "released"), ("w", 1, first, "a", "ann", "claimed")]
        insert(self.db, "wsp_history", rows)

    def test_periods_and_the_option_at(self):
        for stored, asked in itertools.product(UNITS.values(), repeat=2):
            self.rows("DELETE FROM wsp_absences")
            insert(self.db, "wsp_absences", [("ann", stored(NOON), stored(NOON + DAY))])
            allowed = [
                self.value(CLAIM, "a", "ann", {"at": asked(NOON + offset)})
                for offset in (-1, 0, DAY - 1, DAY)
            ]
            self.assertEqual(allowed, [1, 0, 0, 1], (stored(NOON), asked(NOON)))
            why = self.value("SELECT wsp_why_not('w', 1, 'a', 'ann', ?)", {"at": asked(NOON)})
            self.assertIn("2027-01-16", why)

    def test_numbers_that_are_no_time(self):
        for number in (NOON * 10**6, 20270115, 20270115120000):
            self.fails("not a time", CLAIM, "a", "ann", {"at": number})

    def test_sequences_and_the_option_before(self):
        for first, second in itertools.product(UNITS.values(), repeat=2):
            self.history(first(NOON), second(NOON + 2))
            self.assertEqual(self.value(CLAIM, "b", "ann", {}), 1, (first(NOON), second(NOON)))
            for before in UNITS.values():
                self.assertEqual(self.value(CLAIM, "b", "ann", {"before": before(NOON + 1)}), 0)

    def test_one_moment_in_two_units_is_one_sequence(self):
        self.history(NOON * 1000 + 250, "2027-01-15T12:00:00.250")
        self.fails("sequence", CLAIM, "b", "ann", {})

    def test_counts_do_not_mix_with_times(self):
        self.history(3, "2027-01-15")
        self.fails("mix times with other numbers", CLAIM, "b", "ann", {})

    def counters(self):
        edges = [1721426, 2441745, 2524594, 5373485, 10**8, 10**11, 253402300800, 7258118400000]
        return [(edge - 2, edge + 2) for edge in edges + [253402300800000, 2**62]]

    def test_a_counter_stays_in_order_where_it_could_be_a_time(self):
        for pair in self.counters():
            self.history(*pair)
            self.assertEqual(self.value(CLAIM, "b", "ann", {}), 1, pair)

    def test_an_import_that_renumbers_keeps_the_order(self):
        source = self.db
        mixed = [(a(NOON), b(NOON + 2)) for a, b in itertools.product(UNITS.values(), repeat=2)]
        for pair in mixed + self.counters():
            self.db = source
            self.history(*pair)
            document = json.loads(self.value("SELECT wsp_export('w', 'json')"))
            # The same sequence in another case, which the table of wsp_init() cannot keep.
            document["history"].append({**document["history"][0], "case_id": 2})
            self.db = self.open()
            self.rows("SELECT wsp_import('w', ?)", document)
            states = self.rows("SELECT state FROM wsp_history WHERE case_id = 1 ORDER BY sequence")
            self.assertEqual(states, [("claimed",), ("released",)], pair)
