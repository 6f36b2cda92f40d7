"""The npm packages, with node:sqlite and with better-sqlite3."""
import http.server
import json
import shutil
import tarfile
import threading

from outside import DIST, ROOT, VERSION, OutsideTest

NEW_NODE = ROOT / "build/tools/node/bin"
WITH_DRIVER = ROOT / "build/tools/driver/node_modules"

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

    def test_from_files_with_no_compiler(self):
        self.keep_only_on_path("sh", "node", "npm")
        self.run_command("sh", "-ec", self.example("Node", "sh"), npm_config_offline="true")
        self.check_installed()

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
