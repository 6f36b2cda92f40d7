"""What programs and stored data rely on. Add to this file; never change what is in it."""
import json
import re
import sqlite3

from support import ROOT, DatabaseTest, connect

READERS = {
    "wsp_satisfiable": [1, 2],
    "wsp_report": [1, 2],
    "wsp_pattern": [2],
    "wsp_can_assign": [4, 5],
    "wsp_why_not": [4, 5],
    "wsp_require": [4, 5],
    "wsp_verdict": [4, 5],
    "wsp_export": [2, 3],
    "wsp_version": [0],
}
DIRECT_ONLY = {
    "wsp_import": [2, 3],
    "wsp_generate": [1, 2],
    "wsp_config": [1, 2],
    "wsp_init": [0],
    "wsp_guard": [0, 1, 2],
    "wsp_suspend": [0],
    "wsp_resume": [0],
}
TABLE_FUNCTIONS = {
    "wsp_solve": ("step user", "workflow options on_behalf_of"),
    "wsp_check": ("problem name step user message", "workflow plan options"),
    "wsp_candidates": ("step user", "workflow options"),
    "wsp_plans": ("plan step user", "workflow options on_behalf_of"),
    "wsp_audit": ("case_id status reason", "workflow options"),
    "wsp_explain": ("cause name step user message", "workflow options"),
    "wsp_repair": ("action name step user", "workflow options"),
    "wsp_blockers": ("user", "workflow t options"),
    "wsp_lint": ("severity table_name message", "workflow options"),
    "wsp_decode": ("step user", "workflow format output options on_behalf_of"),
    "wsp_routes": ("route step user", "workflow options on_behalf_of"),
    "wsp_tasks": ("case_id step user on_behalf_of", "workflow options"),
    "wsp_findings": (
        "case_id sequence at step user code name other_sequence other_user message",
        "workflow options",
    ),
    "wsp_key_people": ("user case_id", "workflow options"),
}
TABLES = {
    "wsp_steps": "workflow step position",
    "wsp_users": "user",
    "wsp_authorizations": "workflow step user cost",
    "wsp_constraints": "workflow name kind bound grouping argument weight",
    "wsp_constraint_steps": "workflow name step position",
    "wsp_groups": "grouping name user",
    "wsp_relations": "relation user other",
    "wsp_user_roles": "user role",
    "wsp_step_roles": "workflow step role",
    "wsp_role_hierarchy": "senior junior",
    "wsp_denials": "workflow step user",
    "wsp_absences": "user starts ends",
    "wsp_delegations": "user delegate starts ends",
    "wsp_cases": "workflow case_id",
    "wsp_assignments": "workflow case_id step user state",
    "wsp_case_users": "workflow case_id step user allowed",
    "wsp_history": "workflow case_id sequence step user state on_behalf_of",
    "wsp_deputies": "user deputy starts ends workflow",
    "wsp_waivers": "workflow case_id name reason",
    "wsp_flows": "workflow source target",
    "wsp_nodes": "workflow node kind",
    "wsp_labels": "kind id label workflow",
    "wsp_decisions": "workflow case_id node target",
    "wsp_step_terms": "workflow step anyone opens needs rejections condition final repeats size",
    "wsp_flow_conditions": "workflow source target condition",
}
LIMITS = "timeout_ms memory_mb threads database"
SOLVING = (
    LIMITS
    + " fix without at engine simd preprocessing propagation pairs useless_users dynamic_order"
    + " before route"
)
OPTIONS = {
    "* FROM wsp_solve(1, ?)": SOLVING + " case facts minimize part parts",
    "wsp_satisfiable(1, ?)": SOLVING + " case facts minimize part parts",
    "wsp_report(1, ?)": SOLVING + " case facts minimize part parts",
    "* FROM wsp_check(1, 1, ?)": SOLVING + " case facts minimize",
    "wsp_export(1, 1, ?)": SOLVING + " case facts minimize",
    "* FROM wsp_candidates(1, ?)": SOLVING + " case facts part parts",
    "* FROM wsp_plans(1, ?)": SOLVING + " case facts part parts",
    "* FROM wsp_explain(1, ?)": SOLVING + " case facts",
    "* FROM wsp_blockers(1, 1, ?)": SOLVING + " case facts",
    "* FROM wsp_decode(1, 1, 1, ?)": SOLVING + " case facts",
    "* FROM wsp_repair(1, ?)": SOLVING + " case facts only",
    "* FROM wsp_audit(1, ?)": SOLVING,
    "wsp_can_assign(1, 1, 1, 1, ?)": SOLVING + " on_behalf_of ahead read state",
    "wsp_why_not(1, 1, 1, 1, ?)": SOLVING + " on_behalf_of ahead read state",
    "wsp_require(1, 1, 1, 1, ?)": SOLVING + " on_behalf_of ahead read state",
    "wsp_verdict(1, 1, 1, 1, ?)": SOLVING + " on_behalf_of ahead read state",
    "* FROM wsp_routes(1, ?)": SOLVING + " case facts",
    "* FROM wsp_tasks(1, ?)": SOLVING + " case facts ahead state",
    "* FROM wsp_findings(1, ?)": LIMITS + " case at again strands",
    "* FROM wsp_key_people(1, ?)": SOLVING + " case facts",
    "* FROM wsp_lint(1, ?)": LIMITS,
    "wsp_import(1, 1, ?)": LIMITS
    + " replace encoding process flow rows table add_columns columns"
    + " choices opens sheet",
    "wsp_generate(1, ?)": LIMITS
    + " replace steps users density at_most at_least bound scope skew seed",
}
KINDS = {
    "separation": "sod separation_of_duty not_equals != different",
    "binding": "bod binding_of_duty equals = same",
    "at_most": "at_most_k",
    "at_least": "at_least_k",
    "exactly": "",
    "max_load": "",
    "min_load": "",
    "patterns": "",
    "related": "",
    "unrelated": "",
    "forget": "",
    "same_owner": "",
    "qualified": "",
    "limit": "",
}
DETERMINISTIC, SQLITE_DIRECTONLY, INNOCUOUS = 0x800, 0x80000, 0x200000


class SurfaceTest(DatabaseTest):
    def columns(self, name, hidden=0):
        return " ".join(
            c
            for (c,) in self.rows(
                "SELECT name FROM pragma_table_xinfo(?) WHERE hidden = ?", name, hidden
            )
        )

    def test_scalar_functions(self):
        self.assertCountEqual(
            self.rows(
                """SELECT name, narg, flags & ? FROM pragma_function_list
                         WHERE name GLOB 'wsp_*' AND name NOT GLOB 'wsp_internal_*'""",
                DETERMINISTIC | SQLITE_DIRECTONLY | INNOCUOUS,
            ),
            [
                (name, count, flag)
                for functions, flag in ((READERS, INNOCUOUS), (DIRECT_ONLY, SQLITE_DIRECTONLY))
                for name, counts in functions.items()
                for count in counts
            ],
        )

    def test_table_valued_functions(self):
        names = self.rows(
            "SELECT name FROM pragma_module_list "
            "WHERE name GLOB 'wsp_*' AND name NOT GLOB 'wsp_internal_*'"
        )
        self.assertEqual(
            {name: (self.columns(name), self.columns(name, 1)) for (name,) in names},
            TABLE_FUNCTIONS,
        )

    def test_tables(self):
        names = self.rows("SELECT name FROM sqlite_master WHERE type = 'table'")
        self.assertEqual({name: self.columns(name) for (name,) in names}, TABLES)

    def test_options(self):
        for call, names in OPTIONS.items():
            message = str(self.fails("unknown option", f"SELECT {call}", {"?": 1}))
            self.assertCountEqual(message.split("takes ")[1].split(", "), names.split(), call)

    def test_kinds(self):
        self.define({"a": "u", "b": "u"}, ("c", "?", "a b", {"bound": 1, "argument": "x"}))
        self.fails("use one of " + ", ".join(KINDS), "SELECT wsp_satisfiable('w')")
        for kind, spellings in KINDS.items():
            for spelling in [kind, *spellings.split()]:
                self.rows("UPDATE wsp_constraints SET kind = ?", spelling)
                self.rows("UPDATE wsp_constraints SET grouping = ?", "g" * kind.endswith("load"))
                self.fails(f": {kind} takes no", "SELECT wsp_satisfiable('w')")

    def test_the_report(self):
        self.define({"a": "u"})
        common = "status plan engine load_ms solve_ms memory_bytes solves "
        self.assertCountEqual(
            self.report(minimize="users"),
            (common + "objective bound optimal nodes conflicts threads_started").split(),
        )
        self.assertCountEqual(
            self.report(engine="iterative"), (common + "users_considered patterns n_w n_u").split()
        )

    def test_one_version_number(self):
        version = self.value("SELECT wsp_version()")
        self.assertRegex(version, r"^\d+\.\d+\.\d+$")
        self.assertEqual(json.loads((ROOT / "package.json").read_text())["version"], version)

    def test_the_docs_name_all_of_it(self):
        words = set(
            re.findall(r"\w+", "".join(page.read_text() for page in (ROOT / "docs").glob("*.md")))
        )
        names = {
            *READERS,
            *DIRECT_ONLY,
            *TABLE_FUNCTIONS,
            *TABLES,
            *KINDS,
            *" ".join(OPTIONS.values()).split(),
        }
        self.assertEqual(names - words, set())


class StoredTest(DatabaseTest):
    def check_contents(self, guarded):
        self.assertEqual(
            self.rows("SELECT case_id, status FROM wsp_audit('purchase')"),
            [(1, "open"), (2, "stuck"), ("three", "violated")],
        )
        self.assertEqual(self.report("purchase", minimize="cost")["objective"], 8.5)
        if guarded:
            claim = "INSERT INTO wsp_assignments VALUES ('purchase', 9, ?, ?, 'done')"
            refusal = self.fails('"six eyes"', claim, "review", "cara")
            self.assertIsInstance(refusal, sqlite3.IntegrityError)
            self.rows(claim, "approve", "cara")
            self.rows("DELETE FROM wsp_assignments WHERE case_id = 9")

    def test_what_version_2_stored_still_opens(self):
        stored = ROOT / "tests/sql/stored"
        self.rows("SELECT wsp_import('invoice', ?)", (stored / "0.2.0.json").read_text())
        imported, self.db = self.db, connect(init=False)
        self.addCleanup(self.db.close)
        self.db.executescript((stored / "0.2.0.sql").read_text())
        # In case 2 a decision spares Chloé from countersigning, so she may approve.
        tasks = "SELECT case_id, user FROM wsp_tasks('invoice') ORDER BY 1, 2"
        for db in (imported, self.db):
            self.assertEqual(
                db.execute(tasks).fetchall(), [(1, "Björn"), (2, "Björn"), (2, "Chloé")]
            )
        self.fails('"six eyes"', "INSERT INTO tasks VALUES (1, 'approve', 'Chloé', 1)")
        self.rows("INSERT INTO tasks VALUES (1, 'approve', 'Björn', 1)")

    def test_what_version_1_stored_still_opens(self):
        paths = sorted((ROOT / "tests/sql/stored").glob("0.1.0.*"))
        self.assertTrue(paths)
        for path in paths:
            self.db = connect(init=False)
            self.addCleanup(self.db.close)
            is_database = path.suffix == ".sql"
            if is_database:
                self.db.executescript(path.read_text())
            else:
                self.rows("SELECT wsp_import('purchase', ?)", path.read_text())
            self.check_contents(is_database)
            before = set(self.dump())
            tables = self.value("SELECT count(*) FROM sqlite_master WHERE type = 'table'")
            self.assertEqual(self.value("SELECT wsp_init()"), len(TABLES) - tables)
            self.assertLessEqual(before, set(self.dump()))
            self.check_contents(is_database)
