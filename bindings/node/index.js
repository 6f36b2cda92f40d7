"use strict";
const fs = require("node:fs");
const path = require("node:path");

/** @returns {string} the extension's file, for any SQLite driver's loadExtension */
function getLoadablePath() {
  const name = process.platform === "darwin" ? "wspext.dylib" : "wspext.so";
  const file = path.join(__dirname, "..", "..", name);
  if (!fs.existsSync(file)) {
    throw new Error(
      `${name} was not built, perhaps because install scripts are off; ` +
        `run "make" in ${path.dirname(file)}`,
    );
  }
  return file;
}

/** @param {{ loadExtension(file: string): unknown }} db */
function load(db) {
  db.loadExtension(getLoadablePath());
}

module.exports = { getLoadablePath, load };
