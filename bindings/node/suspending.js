"use strict";

/** @typedef {import("./index").Connection} Connection */
/** @typedef {import("./index").KnexLike} KnexLike */

// A TEMP view says that a block is running on this connection. Unlike the rows of wsp_suspended it
// dies with the process, so what a killed block has left is not mistaken for an outer block.
const FIND_MARK = "SELECT 1 FROM temp.sqlite_master WHERE name = 'wspext_block'";
const ENTER = [
  "SAVEPOINT wsp_suspended",
  "SELECT wsp_suspend()",
  "CREATE TEMP VIEW IF NOT EXISTS wspext_block AS SELECT 1",
];
const LEAVE = ["DROP VIEW IF EXISTS temp.wspext_block", "SELECT wsp_resume()"];
const RELEASE = "RELEASE wsp_suspended";
const UNDO = "ROLLBACK TO wsp_suspended";
// The last statement with which Knex remakes a table.
const REMADE = /^ALTER TABLE "_knex_temp_alter\w*" RENAME TO "(.*)"/;
const FIND_CASCADE = `
  SELECT child.name FROM sqlite_master AS child, pragma_foreign_key_list(child.name) AS reference
  WHERE child.type = 'table' AND reference."table" = ? COLLATE NOCASE
    AND on_delete NOT IN ('NO ACTION', 'RESTRICT') AND (SELECT * FROM pragma_foreign_keys)`;

/**
 * @param {Connection} db
 * @param {string} sql
 */
function succeeds(db, sql) {
  try {
    db.exec(sql);
    return true;
  } catch {
    return false;
  }
}

/**
 * @param {Connection} db
 * @param {(db: any) => any} block
 */
function onConnection(db, block) {
  const outermost = !db.prepare(FIND_MARK).get();
  try {
    for (const sql of ENTER) db.exec(sql);
    const result = block(db);
    if (typeof result?.then === "function")
      throw new TypeError("wspext.suspended cannot wait for a promise here; that needs Knex");
    if (outermost) for (const sql of LEAVE) db.exec(sql);
    db.exec(RELEASE);
    return result;
  } catch (error) {
    if (succeeds(db, UNDO)) {
      // A release that commits can find the file busy.
      if (!succeeds(db, RELEASE)) db.exec("ROLLBACK");
    } else if (outermost) {
      // The block has ended the transaction, and may have committed the suspension.
      succeeds(db, "ROLLBACK");
      for (const sql of LEAVE) db.exec(sql);
    }
    throw error;
  }
}

/**
 * @param {KnexLike} trx
 * @param {(trx: any) => any} block
 */
async function withoutCascades(trx, block) {
  /** @type {string[]} */
  const remade = [];
  const note = (/** @type {{ sql: string }} */ { sql }) => {
    const match = REMADE.exec(sql);
    if (match) remade.push(match[1]);
  };
  trx.client.on("query", note);
  const result = await block(trx);
  // With foreign keys on, dropping the old table silently takes the rows that refer to it, and
  // wsp_resume would then drop their acts from the ledger.
  for (const table of remade) {
    const [child] = await trx.raw(FIND_CASCADE, [table]);
    if (child)
      throw new Error(
        `remaking "${table}" inside a transaction would delete or change rows of "${child.name}"; ` +
          "give the migration `exports.config = { transaction: false }`",
      );
  }
  return result;
}

/**
 * @param {KnexLike} trx
 * @param {(trx: any) => any} block
 */
async function inTransaction(trx, block) {
  const attempt = (/** @type {string} */ sql) => trx.raw(sql).then(Boolean, () => false);
  const outermost = (await trx.raw(FIND_MARK)).length === 0;
  try {
    for (const sql of ENTER) await trx.raw(sql);
    // The block has a savepoint of its own, so that its commit() cannot commit the suspension.
    const result = await trx.transaction((inner) => withoutCascades(inner, block), {
      doNotRejectOnRollback: false,
    });
    if (outermost) for (const sql of LEAVE) await trx.raw(sql);
    await trx.raw(RELEASE);
    return result;
  } catch (error) {
    if (!(await attempt(UNDO)) && outermost) {
      // As above, the block has ended the transaction.
      await attempt("ROLLBACK");
      for (const sql of LEAVE) await trx.raw(sql);
    }
    throw error;
  }
}

/**
 * @param {KnexLike} knex
 * @param {(trx: any) => any} block
 */
async function onKnex(knex, block) {
  if (knex.isTransaction) return knex.transaction((trx) => inTransaction(trx, block));
  // Knex turns foreign keys off to remake a table, or dropping the old one would cascade. It
  // cannot do so inside our transaction, so we do it first.
  const connection = await knex.client.acquireConnection();
  const run = (/** @type {string} */ sql) => knex.raw(sql).connection(connection);
  let enforced = false;
  try {
    enforced = Boolean((await run("PRAGMA foreign_keys"))[0].foreign_keys);
    await run("PRAGMA foreign_keys = OFF");
    return await knex.transaction(
      async (trx) => {
        const result = await inTransaction(trx, block);
        const [broken] = enforced ? await trx.raw("PRAGMA foreign_key_check") : [];
        if (broken)
          throw new Error(
            `FOREIGN KEY constraint failed: "${broken.table}" names a row that "${broken.parent}" lacks`,
          );
        return result;
      },
      { connection },
    );
  } finally {
    try {
      if (enforced) await run("PRAGMA foreign_keys = ON");
    } finally {
      await knex.client.releaseConnection(connection);
    }
  }
}

/**
 * Runs a block with the guards put aside; see index.d.ts.
 * @param {Connection | KnexLike} db
 * @param {(db: any) => any} block
 */
function suspended(db, block) {
  return "raw" in db ? onKnex(db, block) : onConnection(db, block);
}

module.exports = { suspended };
