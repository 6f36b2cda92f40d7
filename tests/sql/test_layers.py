"""What docs/architecture.md says of the layers and of adding a kind, checked on the sources."""
import graphlib
import os
import re
import subprocess
import unittest

from support import ROOT

SOURCES = {
    str(path.relative_to(ROOT)): path.read_text()
    for top in ("core", "ext")
    for path in (ROOT / top).rglob("*.[ch]")
}
ENGINES = ("core/search/", "core/staffing/", "core/integer/", "core/iterative/", "core/analysis/")


def included(name):
    headers = re.findall(r'#include "(.*\.h)"', SOURCES[name])
    return {f"{top}/{one}" for one in headers for top in ("core", "ext")} & SOURCES.keys()


def all_included(name):
    return set().union(*({header} | all_included(header) for header in included(name)))


def assert_no_circle(graph):
    graphlib.TopologicalSorter({key: rest - {key} for key, rest in graph.items()}).prepare()


class LayersTest(unittest.TestCase):
    def test_the_core_knows_nothing_of_sqlite_or_ext(self):
        for name, text in SOURCES.items():
            if name.startswith("core/"):
                self.assertNotIn("sqlite3", text, name)
                self.assertFalse([one for one in included(name) if one.startswith("ext/")], name)

    def test_ext_sees_a_case_through_one_header_and_no_engine(self):
        seen = set().union(*(all_included(name) for name in SOURCES if name.startswith("ext/")))
        self.assertEqual(
            {name for name in seen if name.startswith((*ENGINES, "core/flow/", "core/cases/"))},
            {"core/cases/case.h", "core/cases/refusal.h", "core/flow/flow.h"},
        )

    def test_no_header_is_included_under_a_condition(self):
        """The amalgamation has each header once, where it is first included."""
        for name, text in SOURCES.items():
            depth = -name.endswith(".h")
            for line in text.splitlines():
                depth += line.startswith("#if") - line.startswith("#endif")
                self.assertFalse(depth > 0 and line.startswith('#include "'), (name, line))

    def test_the_folders_of_ext_make_no_circle(self):
        graph = {}
        for name in SOURCES:
            if name.startswith("ext/") and name.count("/") == 2:
                folders = {os.path.dirname(header) for header in included(name)}
                graph.setdefault(os.path.dirname(name), set()).update(folders)
        assert_no_circle(graph)

    def test_the_files_of_cases_make_no_circle(self):
        files = {n: text for n, text in SOURCES.items() if re.fullmatch(r"core/cases/.*\.c", n)}
        homes = {
            symbol: name
            for name, text in files.items()
            for symbol in re.findall(
                r"^(?!static|typedef)\w[\w *]*\b(wsp_\w+)(?:\(| =)", text, re.M
            )
        }
        self.assertIn("wsp_judge_act", homes)
        assert_no_circle(
            {
                name: {homes[word] for word in re.findall(r"wsp_\w+", text) if word in homes}
                for name, text in files.items()
            }
        )

    def test_no_file_outside_kinds_compares_a_kind(self):
        kind = "&(%s)\\b" % "|".join(re.findall(r"ROW\((wsp_\w+)\)", SOURCES["core/kinds/kinds.h"]))
        comparing = {
            n for n, t in SOURCES.items() if re.search(rf"[=!]=\s*{kind}|{kind}\s*[=!]=", t)
        }
        self.assertEqual({os.path.dirname(name) for name in comparing}, {"core/kinds"})

    def test_a_kind_does_not_compile_until_it_has_said_everything(self):
        def compiles(text):
            flags = re.findall(r"-Werror=[\w-]+", (ROOT / "Makefile").read_text())
            command = ["cc", "-std=c11", "-Icore", *flags, "-fsyntax-only", "-xc", "-"]
            run = subprocess.run(
                command, input=text.encode(), cwd=ROOT, capture_output=True, env=plain
            )
            return run.returncode == 0

        plain = {key: value for key, value in os.environ.items() if key != "LD_PRELOAD"}
        text = SOURCES["core/kinds/max_load.c"]
        relax = ".relax = WSP_HOLDS_FOR_FEWER,"
        self.assertTrue(compiles(text))
        self.assertFalse(compiles(text.replace(relax, "")))
        self.assertFalse(compiles(text.replace(relax, ".ordered = false,")))
        fields = re.search(r"struct wsp_kind \{(.*?)\n\};", SOURCES["core/model/meaning.h"], re.S)[
            1
        ]
        fields = re.sub(r"\)\(.*?\)|/\*.*?\*/", "", fields, flags=re.S)
        self.assertCountEqual(
            re.findall(r"(\w+)(?:\[\d+\])?[,;]", fields),
            re.findall(r"\.(\w+) =", text.split("WSP_KIND(")[1]),
        )
