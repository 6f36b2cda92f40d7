// The WebAssembly build, beside the real shell with the native one.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import test from "node:test";
import { open, openInWorker, SqliteError } from "../../examples/playground/lib/wspext/index.mjs";

const shell = (file, input) =>
  execFileSync("sqlite3", ["-cmd", ".load ./wspext", file], { input, encoding: "utf8" });
const printed = (results) =>
  results.flatMap(({ rows }) => rows.map((row) => row.join("|") + "\n")).join("");
const ENDLESS =
  "WITH RECURSIVE n(i) AS (VALUES (1) UNION ALL SELECT i FROM n) SELECT max(i) FROM n";

test("searches take the same steps as the native build's", async () => {
  const script = readFileSync("tests/package/portable.sql", "utf8");
  assert.equal(printed((await open()).run(script)), shell(":memory:", script));
});

test("flows, histories and analysis give the native answers", async () => {
  const files = ["examples/purchase.sql", "tests/everything.sql", "tests/rework.sql"];
  const script =
    [...files, "tests/branches.sql"].map((name) => readFileSync(name, "utf8")).join("\n") +
    ["wsp_audit(%)", "wsp_tasks(%)", "wsp_candidates(%)", "wsp_lint(%)", "wsp_routes(%)"]
      .map((call) => call.replace("%", "w.workflow"))
      .map(
        (call) => `SELECT * FROM (SELECT DISTINCT workflow FROM wsp_steps) w, ${call} LIMIT 300;`,
      )
      .join("\n");
  assert.equal(printed((await open()).run(script)), shell(":memory:", script));
});

test("values go in and come out whole", async () => {
  for (const db of [await open(), await openInWorker()]) {
    const values = [null, 7, -2.5, 2n ** 62n, "", "\ufeffZoë\0x", new Uint8Array([0, 1])];
    for (const value of [...values, new Uint8Array(0), "x".repeat(3e7)])
      assert.deepEqual(await db.query("SELECT ? AS v; -- end", [value]), [{ v: value }]);
    const [{ rows }] = await db.run("SELECT typeof(?), ?, ?", [7, true, { a: [1] }]);
    assert.deepEqual(rows, [["integer", 1, '{"a":[1]}']]);
    const [{ now }] = await db.query("SELECT unixepoch() AS now");
    assert.equal(new Date(now * 1000).getUTCFullYear(), new Date().getUTCFullYear());
    for (const [words, ...call] of [
      [/takes 1 parameters, not 0/, "SELECT ?"],
      [/single statement/, "SELECT ?; SELECT 2", [1]],
      [/cannot take/, "SELECT ?", [undefined]],
      [/cannot take/, "SELECT ?", [2n ** 63n]],
      [/are an array/, "SELECT ?", "abc"],
      [/NUL/, "SELECT 1;\0 SELECT 2"],
      [/syntax error/, "SELEC"],
      [/unable to open/, "ATTACH 'other.db' AS other"],
    ])
      await assert.rejects(async () => db.run(...call), words);
    db.close();
    await assert.rejects(async () => db.run("SELECT 1"), /closed/);
  }
});

test("a guarded file moves between the shell and WebAssembly", async (context) => {
  const folder = mkdtempSync(join(tmpdir(), "wspext-"));
  context.after(() => rmSync(folder, { recursive: true }));
  shell(join(folder, "a.db"), "PRAGMA journal_mode = wal;\n.read examples/application.sql");
  const db = await openInWorker(readFileSync(join(folder, "a.db")));
  const claim = "UPDATE tasks SET employee = ? WHERE expense = 500 AND stage = 30";
  await assert.rejects(db.run(claim, [3]), (e) => e instanceof SqliteError && e.code === 19);
  await db.run(claim, [4]);
  writeFileSync(join(folder, "b.db"), await db.serialize());
  const ask = "SELECT user FROM wsp_assignments WHERE case_id = 500 AND step = 30";
  assert.equal(shell(join(folder, "b.db"), ask), "4\n");
  for (const opener of [open, openInWorker]) {
    await assert.rejects(opener(new Uint8Array(600).fill(1)), /not a database/);
    await assert.rejects(opener("a.db"), /not from a name/);
  }
});

test("cancelling keeps what was committed, and fails what waits", async () => {
  const db = await openInWorker();
  await db.run("CREATE TABLE t(x); INSERT INTO t VALUES (1)");
  await assert.rejects(db.run("INSERT INTO t VALUES (2); SELEC"));
  await db.run("BEGIN; INSERT INTO t VALUES (3)");
  const calls = [db.run(ENDLESS), db.run("INSERT INTO t VALUES (4)")];
  db.cancel();
  await Promise.all(calls.map((call) => assert.rejects(call, { code: 9 })));
  assert.deepEqual(await db.query("SELECT x FROM t"), [{ x: 1 }, { x: 2 }]);
});

test("limits are errors, and the database goes on", async () => {
  const db = await open();
  db.run("SELECT wsp_generate('w', ?)", [{ steps: 200, density: 5, at_most: 220, at_least: 220 }]);
  const solve = (options) => db.run("SELECT wsp_satisfiable('w', ?)", [options]);
  assert.throws(() => solve({ timeout_ms: 1 }), /timeout_ms/);
  assert.throws(() => solve({ memory_mb: 1 }), /memory_mb/);
  assert.throws(() => db.run("SELECT wsp_import('x', ?)", ["<a>".repeat(1e5)]), /nested/);
  assert.deepEqual(db.query("SELECT count(*) AS n FROM wsp_steps"), [{ n: 200 }]);
});
