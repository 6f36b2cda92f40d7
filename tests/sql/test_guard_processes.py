"""The guard in processes that are killed, and in processes that race."""
import itertools
import os
import shutil
import sqlite3

from support import EFFORT, FilesTest, connect

TASKS = "CREATE TABLE t(id INTEGER PRIMARY KEY, item, step, user, done, note)"
GUARD = """SELECT wsp_guard('t',
    '{"workflow": "w", "case": "item", "step": "step", "user": "user", "done": "done"}')"""
ADD = "INSERT INTO t(item, step, user, done) VALUES "
# The notes overflow a small cache, so that pages reach the file before the commit.
ROWS = "INSERT INTO t VALUES " + ", ".join(
    f"({case}, {case}, 'a', 'ann', {case % 2}, zeroblob(9000))" for case in range(1, 5)
)
MODES = ("DELETE", "WAL")
PASSED, REFUSED, BUSY, KILLED, BROKEN = range(5)
KILLS = max(3, int(25 * EFFORT))


def start(work, *arguments):
    """Runs it in a child, which ends with the status that it returns. No connection may be open."""
    child = os.fork()
    if child == 0:
        status = BROKEN
        try:
            status = work(*arguments)
        finally:
            os._exit(status)
    return child


def finish(child):
    return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])


def outcome(db, sql):
    try:
        db.execute(sql).fetchall()
    except sqlite3.IntegrityError:
        return REFUSED
    except sqlite3.OperationalError as error:
        return BUSY if error.sqlite_errorcode & 255 == sqlite3.SQLITE_BUSY else BROKEN
    return PASSED


def ready_rival(path, sql):
    """A function that has another process try the write, and gives the outcome."""
    wait, go = os.pipe()

    def write():
        os.close(go)
        return outcome(connect(path, init=False, timeout=0), sql) if os.read(wait, 1) else BROKEN

    def run():
        os.write(go, b".")
        os.close(go)
        return finish(child)

    child = start(write)
    os.close(wait)
    return run


class ProcessTest(FilesTest):
    def prepare(self, mode, script):
        """A closed file with the policy and the table."""
        name = f"{len(os.listdir(self.folder))}.db"
        self.policy(name).executescript(f"PRAGMA journal_mode = {mode}; {TASKS}; {script}")
        self.db.close()
        return self.folder / name

    def query(self, path, *queries):
        db = connect(path, init=False)
        try:
            return [db.execute(sql).fetchall() for sql in queries]
        finally:
            db.close()

    def assert_in_step(self, path):
        held, acts = self.query(
            path,
            """SELECT case_id, step, user, state = 'done'
            FROM wsp_ledger JOIN wsp_ledger_rows ON entry = sequence""",
            "SELECT item, step, user, done FROM t WHERE user NOT NULL",
        )
        self.assertCountEqual(held, acts)


class KillTest(ProcessTest):
    """A child stops dead at the n-th step of SQLite's machine, ours within the write included."""

    def state(self, path):
        """All but the times of the entries."""
        check, schema = self.query(
            path, "PRAGMA integrity_check", "SELECT type, name, sql FROM sqlite_master ORDER BY 2"
        )
        self.assertEqual(check, [("ok",)])
        columns = {"wsp_ledger": "sequence, case_id, step, user, state, judged, source"}
        tables = [name for kind, name, _ in schema if kind == "table"]
        return schema, self.query(path, *(f"SELECT {columns.get(t, '*')} FROM {t}" for t in tables))

    @staticmethod
    def run_until(path, statements, last):
        """Returns how many steps it took, if it lives."""
        db, steps = connect(path, init=False), itertools.count(1)
        db.executescript("PRAGMA synchronous = OFF; PRAGMA cache_size = 1")
        db.set_progress_handler(lambda: next(steps) == last and os._exit(KILLED), 1)
        for sql in statements:
            db.execute(sql).fetchall()
        if last:  # it has committed, and a log is not yet copied back
            os._exit(KILLED)
        db.close()
        return next(steps)

    def copy(self, path):
        for old in self.folder.glob("copy*"):
            old.unlink()
        return shutil.copy(path, self.folder / "copy")

    def assert_all_or_nothing(self, script, *statements):
        for mode in MODES:
            path = self.prepare(mode, script)
            before, whole = self.state(path), self.copy(path)
            steps = self.run_until(whole, statements, None)
            after, ends, half_written = self.state(whole), [], 0
            self.assertNotEqual(before, after)
            self.assert_in_step(whole)
            spread = range(1, steps, max(1, steps // KILLS))
            for last in sorted({*spread, *range(steps - 4, steps + 1)}):
                copy = self.copy(path)
                self.assertEqual(finish(start(self.run_until, copy, statements, last)), KILLED)
                left = any(file.stat().st_size for file in self.folder.glob("copy-[jw]*"))
                state = self.state(copy)
                self.assertIn(state, (before, after), f"{mode}, killed at step {last}")
                ends.append(state == after)
                half_written += left and state == before
            self.assertEqual((ends[0], ends[-1], sorted(ends)), (False, True, ends))
            self.assertTrue(half_written or mode == "WAL")

    def test_an_insert_of_several_acts(self):
        self.assert_all_or_nothing(GUARD, ROWS)

    def test_claims_that_are_handed_on_and_finished(self):
        self.assert_all_or_nothing(
            f"{GUARD}; {ROWS}", "UPDATE t SET user = 'bob', done = 1 WHERE NOT done"
        )

    def test_a_transaction_that_replaces_deletes_and_ends_a_case(self):
        self.assert_all_or_nothing(
            f"INSERT INTO wsp_flows VALUES ('w', 'a', 'b'); {GUARD}; {ROWS}",
            "BEGIN",
            "REPLACE INTO t VALUES (2, 1, 'b', 'bob', 1, NULL)",
            "DELETE FROM t WHERE NOT done",
            "COMMIT",
        )

    def test_guarding_a_table_that_has_rows(self):
        self.assert_all_or_nothing(ROWS, GUARD)

    def test_guarding_again(self):
        self.assert_all_or_nothing(f"{GUARD}; {ROWS}", GUARD.replace("}", ', "sequence": "id"}'))

    def test_suspending(self):
        self.assert_all_or_nothing(f"{GUARD}; {ROWS}", "SELECT wsp_suspend()")

    def test_resuming_after_unguarded_changes(self):
        self.assert_all_or_nothing(
            f"{GUARD}; {ROWS}; SELECT wsp_suspend(); DELETE FROM t WHERE id < 3;"
            f"{ADD} (3, 'b', 'bob', 1)",
            "SELECT wsp_resume()",
        )


class RaceTest(ProcessTest):
    RIVALS = {
        "separated steps": (f"{ADD} (1, 'a', 'ann', 1)", f"{ADD} (1, 'b', 'ann', 1)"),
        "separated claims": (f"{ADD} (1, 'a', 'ann', 0)", f"{ADD} (1, 'b', 'ann', 0)"),
        "one step": (f"{ADD} (1, 'a', 'ann', 1)", f"{ADD} (1, 'a', 'bob', 1)"),
        "one claim": (f"{ADD} (1, 'a', 'ann', 0)", f"{ADD} (1, 'a', 'bob', 0)"),
    }

    def assert_one_won(self, path, outcomes):
        self.assertEqual(outcomes.count(PASSED), 1, outcomes)
        self.assertLessEqual(set(outcomes), {PASSED, REFUSED, BUSY})
        self.assertEqual(self.query(path, "SELECT count(*) FROM wsp_ledger"), [[(1,)]])
        self.assert_in_step(path)

    def cut_in(self, path, first, second, moment, begin):
        """The second process writes while the first stands still at that step of its own write.

        Returns both outcomes, and whether the write had that many steps.
        """
        rival, outcomes, steps = ready_rival(path, second), [], itertools.count(1)
        db = connect(path, init=False, timeout=0)
        db.executescript(f"PRAGMA synchronous = OFF; {begin}")
        db.set_progress_handler(lambda: next(steps) == moment and outcomes.append(rival()), 1)
        own = outcome(db, first)
        db.set_progress_handler(None, 1)
        db.commit()
        db.close()
        in_time = bool(outcomes)
        if not in_time:
            outcomes.append(rival())
        return [own, *outcomes], in_time

    def test_a_rival_at_any_moment_of_a_write(self):
        # A transaction that has asked first holds a view of the case that goes stale.
        asks = "BEGIN; SELECT wsp_can_assign('w', 1, 'a', 'ann')"
        for mode, begin in itertools.product(MODES, ("", asks)):
            original, seen = self.prepare(mode, GUARD), set()
            for name, pair in self.RIVALS.items():
                moment, in_time = 1, True
                while in_time:
                    path = shutil.copy(original, self.folder / "copy")
                    outcomes, in_time = self.cut_in(path, *pair, moment, begin)
                    with self.subTest(name, mode=mode, begin=begin, moment=moment):
                        self.assert_one_won(path, outcomes)
                    seen.add(tuple(outcomes))
                    moment += 1 + int(moment / EFFORT)
            self.assertLessEqual({(PASSED, BUSY), (PASSED, REFUSED)}, seen)

    def test_a_yes_that_has_gone_stale_does_not_count(self):
        for mode, (first, second) in itertools.product(MODES, self.RIVALS.values()):
            path = self.prepare(mode, GUARD)
            rival = ready_rival(path, second)
            db = connect(path, init=False, timeout=0)
            db.execute(f"{ADD} (2, 'a', 'ann', 0)")
            db.execute("DELETE FROM t")
            db.executescript("BEGIN" if mode == "WAL" else "")
            answer = db.execute("SELECT wsp_can_assign('w', 1, 'a', 'ann')").fetchall()
            outcomes = [rival(), outcome(db, first)]
            db.rollback()
            outcomes.append(outcome(db, first))
            db.close()
            self.assertEqual(answer, [(1,)])
            self.assertEqual(outcomes, [PASSED, BUSY if mode == "WAL" else REFUSED, REFUSED])
            self.assert_in_step(path)

    def test_processes_that_run_freely(self):
        cases = range(1, 1 + max(2, int(20 * EFFORT)))

        def take_all(path, sql):
            db = connect(path, init=False, timeout=1)
            for case in cases:
                result = BUSY
                while result == BUSY:
                    result = outcome(db, sql.replace("(1,", f"({case},"))
                if result == BROKEN:
                    return BROKEN
            return PASSED

        for mode, pair in itertools.product(MODES, self.RIVALS.values()):
            path = self.prepare(mode, GUARD)
            children = [start(take_all, path, sql) for sql in pair]
            self.assertEqual([finish(child) for child in children], [PASSED] * 2)
            (won,) = self.query(path, "SELECT case_id FROM wsp_ledger ORDER BY 1")
            self.assertEqual(won, [(case,) for case in cases])
            self.assert_in_step(path)
