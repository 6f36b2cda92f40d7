"""The npm packages, with node:sqlite, better-sqlite3 and Knex."""
import http.server
import json
import os
import shutil
import tarfile
import threading

from outside import DIST, ROOT, VERSION, OutsideTest

NEW_NODE = ROOT / "build/tools/node/bin"
WITH_DRIVER = ROOT / "build/tools/driver/node_modules"
WITH_KNEX = f"{WITH_DRIVER}{os.pathsep}{ROOT / 'build/tools/knex/node_modules'}"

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

# The same checks for each driver. What comes before gives db, run, transaction and its own checks.
SUSPENDING = """
const assert = require("node:assert/strict");
const wspext = require("wspext");
const fail = () => { throw new Error("on purpose"); };
const count = async (on, from) => (await run(on, `SELECT count(*) AS n FROM ${from}`))[0].n;
const bad = (on) => run(on, "INSERT INTO acts(case_id, step, user) VALUES (1, 'sign', 'Eve')");
async function check(on, rows) {
  await assert.rejects(async () => bad(on), /Eve cannot/);
  assert.equal(await count(on, "acts"), rows);
}
async function main() {
  await run(db, `CREATE TABLE acts(id INTEGER PRIMARY KEY, case_id, step, user, note)`);
  await run(db, `SELECT wsp_import('w', '{"steps": [{"step": "sign", "may": ["Kim"]}]}')`);
  await run(db, `SELECT wsp_guard('acts',
    '{"workflow": "w", "case": "case_id", "step": "step", "user": "user"}')`);
  await check(db, 0);
  // Runs the actions in turn, and waits only where the driver is asynchronous.
  const inTurn = (actions) => (on) => actions.reduce(
    (last, action) => (last?.then ? last.then(() => action(on)) : action(on)), null);
  const block = (...actions) => (on) => wspext.suspended(on, inTurn(actions));
  const sql = (text) => (on) => run(on, text);
  const clear = block(sql("DELETE FROM acts"));
  const fails = (action, message) => assert.rejects(async () => action(db), message);
  const caught = (action) => (on) => {
    try { return action(on).catch(() => {}); } catch { return null; }
  };

  assert.equal(await block(bad, () => 7)(db), 7);
  await check(db, 1);
  await fails(block(bad, fail), /on purpose/);
  await check(db, 1);
  await block(block(bad), bad, caught(block(bad, fail)), bad)(db);
  await check(db, 4);
  await fails(block(block(bad), fail), /on purpose/);
  await fails(block(bad, sql("ALTER TABLE acts DROP COLUMN user")), /user/);
  await check(db, 4);
  await fails(() => transaction(async (on) => {
    await block(bad)(on);
    await caught(block(bad, fail))(on);
    await check(on, 5);
    fail();
  }), /on purpose/);
  await check(db, 4);
  await fails(block(sql("COMMIT"), sql("BEGIN"), bad, fail));
  await check(db, 4);
  await clear(db);
  await ownChecks();
  await check(db, 0);
  console.log("passed");
}
main().finally(() => db.destroy?.());
"""
SYNCHRONOUS = """
require("wspext").load(db);
function run(on, sql) {
  return sql.startsWith("SELECT") ? on.prepare(sql).all() : on.exec(sql);
}
async function transaction(block) {
  db.exec("BEGIN");
  await block(db).finally(() => db.exec("ROLLBACK"));
}
function ownChecks() {
  assert.throws(() => wspext.suspended(db, async () => bad(db)), TypeError);
}
"""
OPEN_BUILT_IN = """
const db = new (require("node:sqlite").DatabaseSync)(":memory:", { allowExtension: true });
"""
OPEN_BETTER = 'const db = new (require("better-sqlite3"))(":memory:");'
OPEN_KNEX = """
const config = require("wspext/examples/node_app/knexfile");
const db = require("knex")({ ...config, connection: { filename: ":memory:" } });
const run = (on, sql) => on.raw(sql);
const transaction = (block) => db.transaction(block);
async function ownChecks() {
  const remake = (trx) => trx.schema.alterTable("acts", (table) => table.dropColumn("note"));
  await db.transaction((trx) => wspext.suspended(trx, remake));
  await wspext.suspended(db, (trx) => trx.commit());
  await run(db, "CREATE TABLE notes(act REFERENCES acts(id) ON DELETE CASCADE)");
  await run(db, "ALTER TABLE acts ADD COLUMN note");
  await wspext.suspended(db, (trx) => bad(trx).then(() => trx("notes").insert({ act: 1 })));
  const inside = db.transaction((trx) => wspext.suspended(trx, remake));
  await assert.rejects(inside, /transaction: false/);
  await wspext.suspended(db, remake);
  assert.equal(await count(db, "notes"), 1);
  const dangle = (trx) => trx("notes").insert({ act: 9 });
  await assert.rejects(wspext.suspended(db, dangle), /FOREIGN KEY/);
  await assert.rejects(dangle(db), /FOREIGN KEY/);
  await wspext.suspended(db, (trx) => trx("notes").del().then(() => trx("acts").del()));
}
"""


class Registry(http.server.BaseHTTPRequestHandler):
    """Serves dist/ as a registry would."""

    def do_GET(self):
        name = self.path.lstrip("/")
        archive = DIST / (name if name.endswith(".tgz") else f"{name}-{VERSION}.tgz")
        if not archive.exists():
            return self.send_error(404)
        body = archive.read_bytes()
        if archive.name != name:
            with tarfile.open(archive) as files:
                manifest = json.load(files.extractfile("package/package.json"))
            manifest["dist"] = {"tarball": f"http://{self.headers['Host']}/{archive.name}"}
            versions = {"dist-tags": {"latest": VERSION}, "versions": {VERSION: manifest}}
            body = json.dumps({"name": name, **versions}).encode()
        self.send_response(200)
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


class NodeTest(OutsideTest):
    def setUp(self):
        super().setUp()
        (self.folder / "package.json").write_text("{}")

    def check_installed(self):
        plan = "{ step: 's2', user: 'u2' }"
        self.assertIn(plan, self.run_command(NEW_NODE / "node", "-e", self.example("Node", "js")))
        driver = {"NODE_PATH": str(WITH_DRIVER)}
        self.assertIn(plan, self.run_command("node", "-e", self.example("Node", "js", 1), **driver))
        self.assertEqual(self.run_command("node", "-e", CHECKS, ROOT, **driver), f"{VERSION}\n")

    def install_from_files(self):
        self.run_command("sh", "-ec", self.example("Node", "sh"), npm_config_offline="true")

    def test_from_files_with_no_compiler(self):
        self.keep_only_on_path("sh", "node", "npm")
        self.install_from_files()
        self.check_installed()

    def test_suspending(self):
        self.install_from_files()
        for driver, node, opening in [
            ("node:sqlite", NEW_NODE / "node", OPEN_BUILT_IN + SYNCHRONOUS),
            ("better-sqlite3", "node", OPEN_BETTER + SYNCHRONOUS),
            ("Knex", "node", OPEN_KNEX),
        ]:
            with self.subTest(driver):
                printed = self.run_command(node, "-e", opening + SUSPENDING, NODE_PATH=WITH_KNEX)
                self.assertEqual(printed, "passed\n")

    def test_the_example_application(self):
        self.install_from_files()
        copy = self.folder / "application"
        shutil.copytree(self.folder / "node_modules/wspext/examples/node_app", copy)
        printed = self.run_command("npm", "test", cwd=copy, NODE_PATH=WITH_KNEX)
        self.assertRegex(printed, r"pass [1-9]")

    def test_a_registry_gives_each_platform_its_own_binary(self):
        server = self.enterContext(http.server.ThreadingHTTPServer(("127.0.0.1", 0), Registry))
        threading.Thread(target=server.serve_forever).start()
        self.addCleanup(server.shutdown)
        self.keep_only_on_path("sh", "node", "npm")
        install = ["npm", "install", "wspext", "--ignore-scripts", "--no-audit", "--no-save"]
        install += [f"--registry=http://127.0.0.1:{server.server_port}", "--noproxy=127.0.0.1"]
        for flags, platform in [
            ("--os=win32", "win32-x64"),
            ("--os=darwin --cpu=arm64", "darwin-arm64"),
            ("--cpu=arm64 --libc=musl", "linux-arm64-musl"),
            ("", "linux-x64"),
        ]:
            shutil.rmtree(self.folder / "node_modules", ignore_errors=True)
            self.run_command(*install, f"--cache={self.folder}/cache", *flags.split())
            installed = [path.name for path in self.folder.glob("node_modules/w*")]
            self.assertCountEqual(installed, ["wspext", f"wspext-{platform}"])
        self.check_installed()

    def test_a_missing_binary_is_named(self):
        self.run_command("npm", "install", "--offline", DIST / f"wspext-{VERSION}.tgz")
        ask = "try { require('wspext').getLoadablePath() } catch (e) { console.log(e.message) }"
        self.assertIn("needs the package wspext-linux-x64", self.run_command("node", "-e", ask))

    def test_from_a_git_url(self):
        self.run_command("npm", "install", f"git+{self.repository().as_uri()}")
        self.check_installed()

    def test_the_webassembly_package(self):
        self.keep_only_on_path("sh", "node", "npm")
        section = {"heading": "The WebAssembly package", "page": "browser.md"}
        self.run_command("sh", "-ec", self.example(language="sh", **section))
        (self.folder / "main.mjs").write_text(self.example(language="mjs", **section))
        for node in ("node", NEW_NODE / "node"):
            printed = self.run_command(node, "main.mjs")
            self.assertEqual(printed, "[ { step: 'pay', user: 'Kim' } ]\n")
