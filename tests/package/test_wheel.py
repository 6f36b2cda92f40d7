"""The released wheel for Linux, on a machine with no compiler."""
import re
import sys

from outside import DIST, ROOT, VERSION, OutsideTest

MAIN_JOB = """
import gzip, sqlite3, wspext
db = sqlite3.connect(":memory:")
wspext.load(db)
for name in ("invoice.bpmn", "rights.csv", "rules.csv"):
    content = wspext.file_path("examples/invoice/" + name).read_bytes()
    if name == "rules.csv":
        content = gzip.compress(content)
    db.execute("SELECT wsp_import('w', ?)", [content])
db.executescript(wspext.file_path("sql/guard_history.sql").read_text())
act = "INSERT INTO wsp_history(workflow, case_id, step, user) VALUES ('w', 1, ?, ?)"
try:
    db.execute(act, ["pay", "Dev"])
except sqlite3.IntegrityError as refusal:
    print(wspext.__version__, refusal)
"""


class WheelTest(OutsideTest):
    def setUp(self):
        super().setUp()
        self.run_command(sys.executable, "-m", "venv", "env")
        self.keep_only_on_path("sh", also=self.folder / "env/bin")
        self.run_command("sh", "-ec", self.example("Python", "sh"))
        (self.package,) = self.folder.glob("env/lib/*/site-packages/wspext")

    def test_the_main_job(self):
        printed = self.run_command("python", "-c", self.example("Python", "python"))
        self.assertIn("[('s1', 'u2'), ('s2', 'u2'), ", printed)
        printed = self.run_command("python", "-c", MAIN_JOB)
        self.assertIn(f'{VERSION} Dev cannot take "Release payment"', printed)

    def test_a_wrong_argument_is_not_blamed_on_python(self):
        wrong = "import wspext\ntry: wspext.load('x.db')\nexcept TypeError as error: print(error)"
        self.assertIn("not a str", self.run_command("python", "-c", wrong))

    def test_what_it_holds(self):
        pages = "".join(page.read_text() for page in (ROOT / "README.md", *ROOT.glob("docs/*.md")))
        names = set(re.findall(r"\b(?:sql|examples)/[\w/-]+\.\w+", pages))
        self.assertGreater(len(names), 10)
        missing = [name for name in names if not (self.package / name).exists()]
        self.assertEqual([name for name in missing if not (ROOT / "tests" / name).exists()], [])
        for notice in ("LICENSE-expat", "LICENSE-zlib"):
            self.assertTrue(list(self.package.parent.glob(f"wspext-*.dist-info/**/{notice}")))

    def test_it_is_as_old_as_its_tag_says(self):
        symbols = self.run_command("/usr/bin/readelf", "-V", self.package / "wspext.so")
        newest = max(int(minor) for minor in re.findall(r"GLIBC_2\.(\d+)", symbols))
        (wheel,) = DIST.glob(f"wspext-{VERSION}-*manylinux*x86_64.whl")
        self.assertLessEqual(newest, int(re.search(r"manylinux_2_(\d+)", wheel.name)[1]))
