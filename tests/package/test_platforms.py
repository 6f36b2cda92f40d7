"""The released files, each in a sqlite3 shell that is built for its platform."""
import hashlib
import os
import pathlib
import re
import subprocess

from outside import DIST, ROOT, VERSION, OutsideTest

BUILT = ROOT / "build/platforms"
TOOLS = ROOT / "build/tools"
RUNNERS = {
    "linux-x64": [],
    "linux-x64-musl": [],
    "linux-arm64": ["qemu-aarch64", "-L", TOOLS / "arm64-libc6"],
    "linux-arm64-musl": ["qemu-aarch64", TOOLS / "arm64-musl/lib/aarch64-linux-musl/libc.so"],
    "win32-x64": ["wine"],
}
SUFFIXES = (".so", ".dll", ".dylib")
SYSTEM_LIBRARIES = (
    r"(?i)^(lib(c|pthread)\.so|ld-linux|(kernel32|msvcrt|advapi32)\.dll|/usr/lib/lib(System|iconv))"
)
OLD_PROCESSOR = ["qemu-x86_64", "-cpu", "Nehalem"]
WINE = {"WINEPREFIX": str(ROOT / "build/wine"), "WINEDEBUG": "-all"}
THREADS = "SELECT wsp_report('harder', '{\"threads\":2}') ->> 'threads_started' > 0;"


class PlatformTest(OutsideTest):
    def shell(self, platform, script, runner=None):
        folder = self.folder / f"wspext-{VERSION}-{platform}"
        if not folder.exists():
            self.unpack(platform)
        done = subprocess.run(
            [*(runner or RUNNERS[platform]), BUILT / platform / "sqlite3.exe"],
            input=".load ./wspext\n" + script,
            cwd=folder,
            env={**os.environ, **WINE},
            capture_output=True,
            text=True,
        )
        return done.stdout.splitlines(), [
            line for line in done.stderr.splitlines() if re.match(r"(\w+ )?[eE]rror", line)
        ]

    def test_the_examples_of_the_docs(self):
        for page in (ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))):
            blocks = re.findall(r"```sql\n(.*?)```", page.read_text(), re.DOTALL)
            script = "".join(block for block in blocks if not re.search(r"\.shell|'\|", block))
            refusals = re.findall(r"^--! (.*)", script, re.MULTILINE)
            for platform in RUNNERS:
                with self.subTest(platform=platform, page=page.name):
                    lines, errors = self.shell(platform, script)
                    self.assertEqual(len(errors), len(refusals), errors)
                    for error, words in zip(errors, refusals):
                        self.assertIn(words, error)
                    self.assertEqual(lines, re.findall(r"^--> (.*)", script, re.MULTILINE))

    def test_searches_take_the_same_steps_everywhere(self):
        script = (ROOT / "tests/package/portable.sql").read_text() + THREADS
        native = self.run_command("sqlite3", ":memory:", f".load {ROOT}/wspext", "\n" + script)
        self.assertTrue(native.endswith("\n1\n"))
        for platform, runner in [*RUNNERS.items(), ("linux-x64", OLD_PROCESSOR)]:
            with self.subTest(platform=platform, runner=runner):
                self.assertEqual(self.shell(platform, script, runner), (native.splitlines(), []))

    def test_avx2_is_used_just_where_the_processor_has_it(self):
        flags = pathlib.Path("/proc/cpuinfo").read_text().split()
        here = "avx2" in flags and "bmi2" in flags
        for platform, runner, expected in [
            ("win32-x64", None, here),
            ("linux-x64", None, here),
            ("linux-x64-musl", None, here),
            ("linux-x64", OLD_PROCESSOR, False),
        ]:
            script = f".load {BUILT / platform}/probe.dll\nPRAGMA user_version;"
            self.assertEqual(self.shell(platform, script, runner), ([str(int(expected))], []))

    def test_each_file_offers_one_name_and_needs_only_the_system(self):
        for folder in BUILT.glob("*-*"):
            (file,) = (path for path in folder.glob("wspext.*") if path.suffix in SUFFIXES)
            facts = self.run_command("llvm-readobj", "--needed-libs", "--coff-exports", file)
            needed = re.search(r"NeededLibraries \[(.*?)\]", facts, re.DOTALL)[1].split()
            for name in set(needed) - {"@rpath/wspext.dylib"}:  # its own name
                self.assertRegex(name, SYSTEM_LIBRARIES, file)
            if file.suffix == ".dll":
                names = re.findall(r"Name: (\w+)", facts)
            else:
                table = "-D" if file.suffix == ".so" else "-g"
                names = self.run_command("llvm-nm", table, "-j", "--defined-only", file).split()
            names = {name.lstrip("_") for name in names} - {"init", "fini"}  # musl's own
            self.assertEqual(names, {"sqlite3_wspext_init"}, file)

    def test_the_checksums_cover_every_file(self):
        sums = [
            f"{hashlib.sha256(path.read_bytes()).hexdigest()}  {path.name}"
            for path in DIST.glob("wspext*")
        ]
        self.assertCountEqual((DIST / "SHA256SUMS").read_text().splitlines(), sums)
        self.assertEqual(len(sums), 3 * 7 + 4)
