"""Runs every sql block of the README and the docs in the real shell, one page at a time."""
import re
import subprocess
import unittest

from support import EXTENSION, ROOT, SHELL, shell

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


class DocsTest(unittest.TestCase):
    def test_examples_print_what_they_say(self):
        (ROOT / "build").mkdir(exist_ok=True)
        tried = 0
        for page in PAGES:
            script = "".join(re.findall(r"```sql\n(.*?)```", page.read_text(), re.DOTALL))
            with self.subTest(page.name):
                done = shell(script.replace(".load ./wspext", ""))
                errors = re.findall(r"^--! (.*)", script, re.MULTILINE)
                self.assertEqual(len(done.stderr.splitlines()), len(errors), done.stderr)
                for line, words in zip(done.stderr.splitlines(), errors):
                    self.assertIn(words, line)
                self.assertEqual(
                    done.stdout.splitlines(), re.findall(r"^--> (.*)", script, re.MULTILINE)
                )
                tried += bool(script)
        self.assertGreater(tried, 5)

    def test_links_lead_somewhere(self):
        for page in PAGES:
            for path, anchor in re.findall(r"\]\(([^)#:]*)(?:#([^)]*))?\)", page.read_text()):
                target = page.parent / path if path else page
                self.assertTrue(target.exists(), (page.name, path))
                if anchor:
                    self.assertRegex(target.read_text(), f"(?im)^#+ {anchor.replace('-', '.')}$")

    def test_the_demo(self):
        script = (ROOT / "examples/demo.sql").read_text().replace("./wspext", EXTENSION)
        done = subprocess.run(
            [*SHELL, "-bail"], input=script, capture_output=True, text=True, cwd=ROOT, check=True
        )
        self.assertRegex(done.stdout, "approve │ cara")
        self.assertRegex(done.stdout, "eve  │ 1")
