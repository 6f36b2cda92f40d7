"use strict";
const wspext = require("wspext");

// Knex alters a column by remaking the table. Other rows refer to this one, so foreign keys must be
// off, which they cannot be in Knex's own transaction. wspext.suspended is all or nothing anyway.
exports.config = { transaction: false };

exports.up = (knex) =>
  wspext.suspended(knex, (trx) =>
    trx.schema.alterTable("requests", (table) => table.dropNullable("title")),
  );

exports.down = (knex) =>
  wspext.suspended(knex, (trx) =>
    trx.schema.alterTable("requests", (table) => table.setNullable("title")),
  );
