"""The scripts in ../shared/faults and ../shared/approvals.py, run in place, list nothing."""
import os
import pathlib
import subprocess
import sys
import tempfile
import unittest

from support import EXTENSION, ROOT, SQLITE

FAULTS = ROOT.parent / "shared" / "faults"
# The first SQLite on which each of these can be right.
NEEDS = {
    "full_join_invents_rows": (3, 39),  # for FULL JOIN
    "crash_after_another_connections_ddl": (3, 37),  # for STRICT
    "an_authorizer_that_denies_pragmas": (3, 39),  # for sqlite3_db_name, as docs/hosts.md says
}


@unittest.skipUnless(FAULTS.is_dir(), f"{FAULTS} is absent")
@unittest.skipIf("asan" in os.environ.get("LD_PRELOAD", ""), "they are not for the sanitizer build")
class SharedFaultsTest(unittest.TestCase):
    def check(self, script):
        # They load ./wspext and read the project's files from the current directory.
        folder = pathlib.Path(self.enterContext(tempfile.TemporaryDirectory()))
        (folder / "wspext.so").symlink_to(pathlib.Path(f"{EXTENSION}.so").resolve())
        for name in ("bindings", "examples", "sql", "tests"):
            (folder / name).symlink_to(ROOT / name)
        done = subprocess.run(
            [sys.executable, "-B", FAULTS / script], cwd=folder, capture_output=True, text=True
        )
        self.assertRegex(done.stdout, r"(?m)^\d+ of \d+ wrong\n\Z", done.stderr)
        listed = done.stdout.splitlines()[:-1]
        self.assertEqual([name for name in listed if SQLITE >= NEEDS.get(name, ())], [])

    def test_at_the_border_with_sqlite(self):
        self.check("faults.py")

    def test_in_the_story_of_a_purchase(self):
        self.check("../approvals.py")

    def test_in_the_guard(self):
        self.check("guard.py")
