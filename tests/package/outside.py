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
DIST = ROOT / "dist"
EXAMPLE = ROOT / "examples/instance1.sql"


class OutsideTest(unittest.TestCase):
    def setUp(self):
        self.folder = pathlib.Path(self.enterContext(tempfile.TemporaryDirectory()))
        (self.folder / "dist").symlink_to(DIST)
        self.path = os.environ["PATH"]

    def keep_only_on_path(self, *programs, also=None):
        """As on a machine that has no compiler and no make."""
        folder = self.folder / "programs"
        folder.mkdir()
        for program in programs:
            (folder / program).symlink_to(shutil.which(program))
        self.path = os.pathsep.join(str(part) for part in (also, folder) if part)

    def unpack(self, platform):
        name = f"wspext-{VERSION}-{platform}"
        (archive,) = DIST.glob(f"{name}.*")
        shutil.unpack_archive(archive, self.folder)
        return self.folder / name

    def run_command(self, *command, cwd=None, **variables):
        inherited = {
            name: value for name, value in os.environ.items() if not name.startswith("MAKE")
        }
        done = subprocess.run(
            command,
            cwd=cwd or self.folder,
            env={**inherited, "PATH": self.path, **variables},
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

    def example(self, heading, language, number=0, page="install.md"):
        """The code that the docs show under that heading."""
        section = (ROOT / "docs" / page).read_text().split(f"\n## {heading}\n")[1].split("\n## ")[0]
        return re.findall(f"```{language}\n(.*?)```", section, re.DOTALL)[number]
