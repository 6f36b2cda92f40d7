"""make install, make dist, the Python package and the Dask example."""
import json
import subprocess
import sys

from outside import EXAMPLE, ROOT, VERSION, OutsideTest

HOST = ROOT / "tests/package/host.c"
SCRIPT = ROOT / "tests/package/portable.sql"


class LibraryTest(OutsideTest):
    def setUp(self):
        super().setUp()
        self.run_command("cc", HOST, "-o", "loader", "-lsqlite3")
        self.expected = self.run_command("./loader", SCRIPT, ROOT / "wspext")
        self.assertIn('["sat",{"s1":', self.expected)
        self.assertRegex(self.expected, r"packed\W+pay\W+Kim")

    def test_install_and_uninstall(self):
        where = [f"DESTDIR={self.folder}/staged root", "PREFIX=/opt/w"]
        self.run_command("make", "install", *where, cwd=ROOT)
        prefix = self.folder / "staged root/opt/w"
        self.assertEqual(self.run_command("./loader", SCRIPT, prefix / "lib/wspext"), self.expected)
        self.run_command(
            "cc",
            "-DLINKED",
            HOST,
            f"-I{prefix}/include",
            f"-L{prefix}/lib",
            "-lwspext",
            "-lsqlite3",
            "-pthread",
            "-o",
            "linked",
        )
        self.assertEqual(self.run_command("./linked", SCRIPT), self.expected)
        (self.folder / "main.c").write_text(self.example("C", "c"))
        flags = [f"-I{prefix}/include", f"-L{prefix}/lib", "-lwspext", "-lsqlite3", "-pthread"]
        self.run_command("cc", "main.c", *flags)
        self.assertEqual(self.run_command("./a.out"), "ready\n")
        self.run_command("make", "uninstall", *where, cwd=ROOT)
        self.assertEqual([path for path in prefix.rglob("*") if path.is_file()], [])

    def test_the_extension_exports_one_name_and_needs_only_libc(self):
        self.assertEqual(
            self.run_command("nm", "-Dj", "--defined-only", ROOT / "wspext.so"),
            "sqlite3_wspext_init\n",
        )
        needed = [
            line.split()[-1]
            for line in self.run_command("readelf", "-d", ROOT / "wspext.so").splitlines()
            if "NEEDED" in line
        ]
        self.assertEqual(
            [name for name in needed if not name.startswith(("[libc.", "[libpthread.", "[ld-"))], []
        )

    def test_the_static_library_keeps_its_expat_and_zlib_to_itself(self):
        library = ROOT / "build/release/libwspext.a"
        names = self.run_command("nm", "-gj", library).split()
        self.assertEqual([name for name in names if name.startswith(("XML_", "inflate"))], [])

    def test_the_amalgamation(self):
        self.run_command("make", "dist", cwd=ROOT)
        self.run_command(
            "tar", "xf", ROOT / f"dist/wspext-{VERSION}.tar.gz", "--strip-components=1"
        )
        self.run_command(
            "cc",
            "-O2",
            "-Wall",
            "-Werror",
            "-fPIC",
            "-shared",
            "-fvisibility=hidden",
            "-pthread",
            "wspext.c",
            "-DWSP_EXPAT",
            "-lexpat",
            "-DWSP_ZLIB",
            "-lz",
            "-o",
            "wspext.so",
        )
        self.assertEqual(self.run_command("./loader", SCRIPT, "./wspext"), self.expected)
        flags = ["-DLINKED", "-DSQLITE_CORE", "-I.", "-lsqlite3", "-pthread"]
        self.run_command("cc", HOST, "wspext.c", *flags, "-o", "linked")
        (self.folder / "first.sql").write_text(SCRIPT.read_text().partition("-- BPMN")[0])
        printed = self.run_command("./linked", "first.sql")
        self.assertTrue('["sat"' in printed and self.expected.startswith(printed))
        without_expat = subprocess.run([self.folder / "linked", SCRIPT], capture_output=True)
        self.assertIn(b"made without expat", without_expat.stderr)
        (self.folder / "gzip.sql").write_text("--" + SCRIPT.read_text().partition("-- gzip")[2])
        no_zlib = subprocess.run(["./linked", "gzip.sql"], cwd=self.folder, capture_output=True)
        self.assertIn(b"made without zlib", no_zlib.stderr)


class PythonTest(OutsideTest):
    def pip(self, *arguments):
        self.run_command(
            sys.executable, "-m", "pip", *arguments, "--no-build-isolation", "--no-index"
        )

    def python(self, *arguments):
        return self.run_command(sys.executable, *arguments, PYTHONPATH=str(self.folder / "site"))

    def check_installed(self):
        self.assertIn(
            "[('s1', 'u2'), ('s2', 'u2'), ", self.python("-c", self.example("Python", "python"))
        )
        self.assertEqual(
            self.python("-c", "import wspext; print(wspext.__version__, wspext.loadable_path())"),
            f"{VERSION} {self.folder}/site/wspext/wspext.so\n",
        )

    def test_from_a_git_url(self):
        self.pip("install", "--target", "site", f"git+{self.repository().as_uri()}")
        self.check_installed()

    def test_from_a_wheel_and_then_on_a_cluster(self):
        self.run_command(
            sys.executable, "setup.py", "sdist", "-d", self.folder, cwd=self.repository()
        )
        self.pip("wheel", f"wspext-{VERSION}.tar.gz")
        self.pip(
            "install",
            "--target",
            "site",
            *self.folder.glob(f"wspext-{VERSION}-py3-none-linux*.whl"),
        )
        self.check_installed()
        self.check_cluster()

    def sql(self, database, *statements):
        return self.run_command("sqlite3", database, ".load site/wspext/wspext", *statements)

    def check_cluster(self):
        cluster = ROOT / "examples/cluster.py"
        verdicts = set()
        for counts in (36, 44):
            options = json.dumps(
                {"steps": 40, "at_most": counts, "at_least": counts, "replace": True}
            )
            verdict = self.sql(
                "hard.db", f"SELECT wsp_generate('w', '{options}')", "SELECT wsp_satisfiable('w')"
            )[-2]
            plan = self.python(cluster, "solve", "hard.db", "w").strip()
            self.assertEqual(plan != "null", verdict == "1")
            if verdict == "1":
                self.assertEqual(self.sql("hard.db", f"SELECT * FROM wsp_check('w', '{plan}')"), "")
            verdicts.add(verdict)
        self.assertEqual(verdicts, {"0", "1"})
        for name, user in (("a.db", "u2"), ("b.db", "u1")):
            self.sql(
                name,
                f".read {EXAMPLE}",
                f"INSERT INTO wsp_assignments VALUES ('wf1', 7, 's1', '{user}', 'done')",
            )
        found = json.loads(self.python(cluster, "audit", "wf1", "a.db", "b.db"))
        self.assertEqual(
            [[row[:2] for row in rows] for rows in found.values()], [[], [[7, "stuck"]]]
        )
