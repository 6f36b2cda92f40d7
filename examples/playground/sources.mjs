// Fills a database from a sample, or from the user's files.

import { messageOf } from "./errors.mjs";

/** @import { WorkerDatabase } from "./lib/wspext/types.js" */

/**
 * @typedef {object} Source
 * @property {string} name
 * @property {Uint8Array} bytes
 * @property {string} options JSON for wsp_import, or nothing
 */

const NOT_FOR_THE_PAGE = /; to import a file, pass readfile.*|; choose another name.*/;

/** @type {Record<string, { files?: string[], setup?: string, sql: string }>} */
export const SAMPLES = {
  "An invoice: a diagram and two sheets": {
    files: ["invoice.bpmn", "rights.csv", "rules.csv"],
    sql: "-- Whose absence would stop it?\nSELECT user FROM wsp_key_people('w');",
  },
  "A purchase: six steps in any order": {
    files: ["purchase.sql"],
    sql: "-- Why does it fail without Cara?\nSELECT message FROM wsp_explain('purchase', '{\"without\":[\"cara\"]}');",
  },
  "Approvals: a branch and a loop": {
    files: ["approvals.sql"],
    sql: "SELECT * FROM wsp_routes('buy');",
  },
  "A research instance": {
    setup: `SELECT wsp_generate('w', '{"steps":12,"users":30,"at_most":3,"at_least":3,"seed":2}')`,
    sql: `-- This one is very hard. Cancel stops it.
SELECT wsp_generate('hard', '{"steps":100,"at_most":100,"at_least":100,"replace":true}');
SELECT wsp_satisfiable('hard');`,
  },
};

/**
 * @param {string} name
 * @returns {Promise<Source>}
 */
export async function fetchSample(name) {
  const response = await fetch(`lib/samples/${name}`);
  if (!response.ok) throw new Error(`${name} could not be loaded: status ${response.status}`);
  return { name, bytes: new Uint8Array(await response.arrayBuffer()), options: "" };
}

/**
 * @param {File} file
 * @returns {Promise<Source>}
 */
export async function readSource(file) {
  return { name: file.name, bytes: new Uint8Array(await file.arrayBuffer()), options: "" };
}

/**
 * Sheets name the steps, so they come after what brings those, and rules come last.
 * @param {Source} source
 */
function turnOf({ name, bytes }) {
  if (/\.xls[xm]$/i.test(name)) return 2; // compressed, so its first bytes say nothing
  const start = new TextDecoder().decode(bytes.subarray(0, 2000)).replace(/[\0\ufffd]/g, "");
  if (/\.sql$/i.test(name) || /^\s*[<{]|^#steps/im.test(start)) return 0;
  if (/(^|[,;\t])[\s"]*(kind|type)[\s"]*([,;\t]|$)/im.test(start)) return 3;
  return /(^|[,;\t])[\s"]*step[\s"]*([,;\t]|$)/im.test(start) ? 2 : 1;
}

/**
 * Returns what went wrong, for each file that was refused.
 * @param {WorkerDatabase} db
 * @param {Source[]} sources
 */
export async function importAll(db, sources) {
  /** @type {Map<Source, string>} */
  const faults = new Map();
  for (const source of [...sources].sort((a, b) => turnOf(a) - turnOf(b))) {
    try {
      if (/\.sql$/i.test(source.name)) await db.run(new TextDecoder().decode(source.bytes));
      else await db.run("SELECT wsp_import('w', ?, ?)", [source.bytes, source.options || null]);
    } catch (error) {
      faults.set(source, messageOf(error).replace(NOT_FOR_THE_PAGE, ""));
    }
  }
  return faults;
}
