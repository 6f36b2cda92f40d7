"""The npm package, with better-sqlite3, which brings a much newer SQLite of its own."""
import shutil

from outside import EXAMPLE, ROOT, VERSION, OutsideTest

CHECKS = """
const assert = require("node:assert");
const db = new (require("better-sqlite3"))(":memory:");
require("wspext").load(db);
const read = (name) => require("node:fs").readFileSync(process.argv[1] + "/" + name, "utf8");
db.exec(read("examples/application.sql"));
db.pragma("trusted_schema = OFF");
const ask = db.prepare("SELECT wsp_can_assign('expense', ?, ?, id) FROM employees").pluck();
assert.deepEqual(ask.all(500, 30), [0, 0, 0, 1]);
assert.throws(() => db.exec("UPDATE tasks SET employee = 3 WHERE stage = 30"), /four eyes/);
const rows = (sql) => db.prepare(sql).all("expense");
assert.equal(rows("SELECT * FROM wsp_solve(?) WHERE step = 10 OR step = 20").length, 2);
assert.throws(() => rows("SELECT * FROM wsp_explain(?, name) CROSS JOIN employees"));
console.log(db.prepare("SELECT wsp_version()").pluck().get());
db.close();
"""


class NodeTest(OutsideTest):
    def test_from_a_package_and_from_a_git_url(self):
        source = self.repository()
        shutil.copy(EXAMPLE, self.folder)
        self.run_command("npm", "pack", source)
        self.run_command("npm", "init", "-y")
        self.run_command("npm", "install", "better-sqlite3@12", JOBS="max")
        for package in (f"./wspext-{VERSION}.tgz", f"git+{source.as_uri()}"):
            self.run_command("npm", "install", package)
            self.assertIn(
                "{ step: 's2', user: 'u2' }", self.run_command("node", "-e", self.example("js"))
            )
            self.assertEqual(self.run_command("node", "-e", CHECKS, ROOT), f"{VERSION}\n")
            self.run_command("npm", "uninstall", "wspext")
