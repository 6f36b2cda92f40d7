// What the parts of the page share about the workflow on show.

/** @import { Value, WorkerDatabase } from "./lib/wspext/types.js" */

/** The case that the page plays. */
export const CASE = 0;

/**
 * @typedef {object} Workflow
 * @property {WorkerDatabase} db
 * @property {Value} id
 * @property {(kind: "step" | "user", id: Value) => string} nameOf A node counts as a step.
 */

/**
 * @param {WorkerDatabase} db
 * @param {string} table
 */
async function has(db, table) {
  return (await db.query("SELECT 1 FROM pragma_table_info(?)", [table])).length > 0;
}

/** @param {WorkerDatabase} db */
export async function listWorkflows(db) {
  if (!(await has(db, "wsp_steps"))) return [];
  const rows = await db.query("SELECT DISTINCT workflow AS id FROM wsp_steps ORDER BY 1");
  return rows.map((row) => row.id);
}

/**
 * @param {WorkerDatabase} db
 * @param {Value} id
 * @returns {Promise<Workflow>}
 */
export async function readWorkflow(db, id) {
  const all = (await has(db, "wsp_labels")) ? await db.query("SELECT * FROM wsp_labels") : [];
  // A label for this workflow wins over one for all.
  const labels = [
    ...all.filter((row) => !row.workflow),
    ...all.filter((row) => String(row.workflow) === String(id)),
  ];
  const names = new Map(
    labels.map((row) => [`${row.kind === "node" ? "step" : row.kind} ${row.id}`, row.label]),
  );
  return { db, id, nameOf: (kind, key) => String(names.get(`${kind} ${key}`) ?? key) };
}
