"use strict";
const fs = require("node:fs");
const path = require("node:path");
const { suspended } = require("./suspending");

const ROOT = path.join(__dirname, "..", "..");

/** The name of the package whose binary runs here. */
function platformPackage() {
  const name = `wspext-${process.platform}-${process.arch}`;
  if (process.platform !== "linux") return name;
  const report = /** @type {any} */ (process.report);
  // The report would otherwise look up the name of each open socket.
  const excluded = report.excludeNetwork;
  report.excludeNetwork = true;
  const glibc = report.getReport().header.glibcVersionRuntime;
  report.excludeNetwork = excluded;
  return glibc ? name : `${name}-musl`;
}

/** @type {string | undefined} */
let found;

/** @returns {string} the extension's file, for any SQLite driver's loadExtension */
function getLoadablePath() {
  const suffix = { darwin: "dylib", win32: "dll" }[String(process.platform)] ?? "so";
  const name = `wspext.${suffix}`;
  // An install from the sources has compiled its own.
  if (fs.existsSync(path.join(ROOT, name))) return path.join(ROOT, name);
  if (fs.existsSync(path.join(ROOT, "Makefile")))
    throw new Error(
      `${name} was not built, perhaps because install scripts are off; run "make" in ${ROOT}`,
    );
  try {
    return (found ??= require.resolve(`${platformPackage()}/${name}`));
  } catch (cause) {
    throw new Error(
      `wspext needs the package ${platformPackage()} here; install it, or if there is none for ` +
        "this platform, install wspext from its git URL, which compiles it",
      { cause },
    );
  }
}

/**
 * @param {string} name such as "sql/inbox.sql" or "examples/purchase.sql"
 * @returns {string} where the package keeps a file that the docs mention
 */
function getFilePath(name) {
  return path.join(ROOT, name);
}

/** @param {{ loadExtension(file: string): unknown }} db */
function load(db) {
  db.loadExtension(getLoadablePath());
}

module.exports = { getFilePath, getLoadablePath, load, suspended };
