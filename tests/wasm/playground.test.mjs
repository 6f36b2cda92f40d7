// The page in headless Chromium, from a plain static server. WSPEXT_SCREENSHOT names a file for
// the README's picture.
import assert from "node:assert/strict";
import { execSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { createRequire } from "node:module";
import { extname } from "node:path";
import test, { after } from "node:test";

const { chromium } = createRequire(import.meta.url)("playwright-core");
const TYPES = { ".html": "text/html", ".css": "text/css", ".mjs": "text/javascript" };
const server = createServer((request, response) => {
  const path = new URL(request.url, "http://127.0.0.1").pathname;
  const type = TYPES[extname(path).replace(".js", ".mjs")] ?? "application/octet-stream";
  readFile(`examples/playground${path}`).then(
    (body) => response.writeHead(200, { "Content-Type": type }).end(body),
    () => response.writeHead(404).end(),
  );
}).listen(0, "127.0.0.1");
await once(server, "listening");
const origin = `http://127.0.0.1:${server.address().port}`;
const browser = await chromium.launch({
  executablePath: execSync("command -v chromium", { encoding: "utf8" }).trim(),
  args: ["--disable-quic", "--disable-background-networking", "--disable-component-update"],
});
after(() => Promise.all([browser.close(), server.close()]));

async function visit(context) {
  const page = await browser.newPage({ viewport: { width: 1200, height: 800 } });
  page.setDefaultTimeout(120_000); // only so that a broken page does not hang the run
  const faults = [];
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("console", (line) => line.type() === "error" && faults.push(line.text()));
  page.on("request", (request) => {
    const url = new URL(request.url().replace(/^blob:/, ""));
    if (url.origin !== origin || url.search || request.method() !== "GET") faults.push(url.href);
  });
  context.after(() => assert.deepEqual(faults, []));
  const settle = () => page.waitForSelector("#busy", { state: "hidden" });
  await page.goto(`${origin}/index.html`);
  await page.waitForSelector("#sample option", { state: "attached" });
  await settle();
  return {
    page,
    settle,
    text: (selector) => page.innerText(selector),
    click: (name) => page.getByRole("button", { name }).last().click().then(settle),
    drop: async (files) => {
      const dataTransfer = await page.evaluateHandle(
        (entries) => {
          const transfer = new DataTransfer();
          for (const [name, bytes] of entries)
            transfer.items.add(new File([new Uint8Array(bytes)], name));
          return transfer;
        },
        Object.entries(files).map(([name, content]) => [name, [...Buffer.from(content)]]),
      );
      const list = await page.$("#files li");
      await page.dispatchEvent("#source", "drop", { dataTransfer });
      await list?.waitForElementState("hidden");
      await page.waitForSelector("#files li");
      await settle();
    },
  };
}

const invoice = (name) => readFileSync(`examples/invoice/${name}`);

test("a case is played to its end, with a refusal on the way", async (context) => {
  const { page, text, click } = await visit(context);
  assert.match(await text("#plan"), /Countersign\s+Chloé/);
  await click("✓ Ana");
  await click("✗ Chloé");
  assert.match(await text("#verdict"), /Chloé cannot take "Approve invoice".*six eyes/);
  if (process.env.WSPEXT_SCREENSHOT)
    await page.screenshot({ path: process.env.WSPEXT_SCREENSHOT, fullPage: true });
  for (const name of ["✓ Björn", "✓ Chloé", "✓ Dev", "✗ Dev"]) await click(name);
  assert.match(await text("#verdict"), /four eyes/);
  await click("✓ Emre");
  assert.equal(await text("#status"), "complete");
  await click("Undo");
  assert.equal(await text("#status"), "open");
  await click("Start again");
  assert.equal(await text("#status"), "new");
});

test("each sample has a picture, a plan and someone to begin", async (context) => {
  const { page, settle, text, click } = await visit(context);
  for (const label of (await page.locator("#sample option").allInnerTexts()).slice(0, -1)) {
    await page.selectOption("#sample", { label });
    await settle();
    assert.ok(await page.isVisible("#picture"), label);
    assert.match(await text("#plan-title"), /^A plan/, label);
    await click("✓");
    assert.equal(await text("#error"), "", label);
    if (label.includes("research")) continue;
    await click("Run");
    assert.ok(await page.locator("#results td").count(), label);
  }
});

test("files are dropped in any order, and a bad one is named", async (context) => {
  const { page, settle, text, click, drop } = await visit(context);
  await drop({ "rules.csv": invoice("rules.csv"), "d.bpmn": invoice("invoice.bpmn") });
  assert.match(await text("#plan"), /nobody may do/);
  await drop({ "rights.csv": "Name;Countersign\nBo;maybe" });
  assert.match(await text("#files"), /cell B2: 'maybe'/);
  await click("Run");
  assert.equal(await text("#plan"), "");
  await page.setInputFiles("#choose", "examples/invoice/rights.csv");
  await page.waitForSelector("#plan td");
  await settle();
  assert.match(await text("#plan"), /Release payment\s+Emre/);
  await drop({ "away.csv": "step,user\nCountersign,Chloé" });
  await page.getByLabel("Options for away.csv").fill('{"table":"wsp_denials"}');
  await page.keyboard.press("Enter");
  await settle();
  assert.equal(await text("#plan-title"), "Why a route has no plan");
  await click("Remove");
  assert.equal(await text("#plan-title"), "A plan");
});

test("users' text stays text", async (context) => {
  const { page, text, click, drop } = await visit(context);
  const name = '<b id="made">"&amp;\\N</b>';
  const workflow = { steps: [name, "b"], may: { [name]: [name], b: ["x"] } };
  await drop({ "<i>.json": JSON.stringify(workflow) });
  await click("✗ x");
  await page.fill("#sql", `SELECT step AS "<u>" FROM wsp_steps`);
  await click("Run");
  for (const part of ["#plan", "#steps", "#people", "#results"])
    assert.ok((await text(part)).includes(name), part);
  assert.equal(await page.locator("main b, main i, main u").count(), 0);
  assert.ok(await page.isVisible("#picture"));
});

test("a search is cancelled, and the case goes back to its last commit", async (context) => {
  const { page, settle, text, click } = await visit(context);
  const run = (sql) => page.fill("#sql", sql).then(() => page.click("#run"));
  const endless = "SELECT count(*) FROM wsp_plans('x')";
  await click("✓ Ana");
  await run(`SELECT wsp_generate('x', '{"steps":40,"density":0}')`).then(settle);
  await run("BEGIN").then(settle);
  await click("✓ Björn");
  await run(endless);
  await click("Cancel");
  assert.match(await text("#error"), /^Cancelled/);
  assert.match(await text("#steps"), /Record invoice · Ana\s+Approve invoice\s+Countersign/);
  await run(endless);
  await page.selectOption("#sample", { index: 1 });
  await settle();
  assert.match(await text("#plan"), /approve\s+cara/);
});

test("a choice can be decided", async (context) => {
  const { page, settle, text, click } = await visit(context);
  await page.click("#choices summary");
  await page.getByLabel(/^Over 10,000/).selectOption("Check account");
  await settle();
  for (const name of ["✓ Ana", "✓ Chloé"]) await click(name);
  assert.match(await text("#prompt"), /Check account/);
});
