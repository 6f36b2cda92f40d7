"use strict";
const path = require("node:path");
const wspext = require("wspext");

module.exports = {
  client: "better-sqlite3",
  connection: { filename: path.join(__dirname, "purchases.sqlite3") },
  useNullAsDefault: true,
  migrations: { directory: path.join(__dirname, "migrations") },
  pool: {
    // The guard's triggers call wspext, so every connection needs it.
    afterCreate(db, done) {
      wspext.load(db);
      done();
    },
  },
};
