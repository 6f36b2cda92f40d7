"""A scratch folder outside the checkout, for trying packages as a new user would."""
import os
import pathlib
import re
import shutil
import subprocess
import tempfile
import unittest

ROOT = pathlib.Path(__file__).resolve().parents[2]
VERSION = re.search(r'WSPEXT_VERSION "(.*)"', (ROOT / "ext/wspext.h").read_text())[1]
EXAMPLE = ROOT / "examples/instance1.sql"


class OutsideTest(unittest.TestCase):
    def setUp(self):
        self.folder = pathlib.Path(self.enterContext(tempfile.TemporaryDirectory()))

    def run_command(self, *command, cwd=None, **variables):
        inherited = {
            name: value for name, value in os.environ.items() if not name.startswith("MAKE")
        }
        done = subprocess.run(
            command,
            cwd=cwd or self.folder,
            env={**inherited, **variables},
            capture_output=True,
            text=True,
        )
        self.assertEqual(
            done.returncode, 0, f"{command}\n{done.stdout[-2000:]}{done.stderr[-3000:]}"
        )
        return done.stdout

    def repository(self):
        """The sources as they are now, committed to a repository of their own."""
        copy = self.folder / "source"
        names = self.run_command(
            "git", "ls-files", "-co", "--exclude-standard", cwd=ROOT
        ).splitlines()
        for name in (name for name in names if (ROOT / name).exists()):
            (copy / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, copy / name)
        for command in (["init"], ["add", "."], ["commit", "-m", "Test"]):
            self.run_command(
                "git",
                "-c",
                "user.name=test",
                "-c",
                "user.email=test@example.org",
                *command,
                cwd=copy,
            )
        return copy

    def example(self, language):
        """The code that docs/install.md shows."""
        return re.search(
            f"```{language}\n(.*?)```", (ROOT / "docs/install.md").read_text(), re.DOTALL
        )[1]
