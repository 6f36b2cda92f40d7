// Lets the user say which way the case goes at each exclusive node.
import { find, make } from "./dom.mjs";
import { CASE } from "./workflow.mjs";

/** @import { Workflow } from "./workflow.mjs" */

const DECIDED = "FROM wsp_decisions WHERE workflow = ?1 AND case_id = ?2";

/**
 * Where wsp_decisions is a view, an application's own tables decide.
 * @param {Workflow} workflow
 */
async function canDecide({ db }) {
  const tables = "SELECT 1 FROM sqlite_master WHERE type = 'table' AND name = 'wsp_decisions'";
  return (await db.query(tables)).length > 0;
}

/** @param {Workflow} workflow */
export async function forgetChoices(workflow) {
  if (await canDecide(workflow)) await workflow.db.run(`DELETE ${DECIDED}`, [workflow.id, CASE]);
}

/**
 * @param {Workflow} workflow
 * @param {import("./case.mjs").Act} act
 */
export async function showChoices(workflow, act) {
  const { db, id, nameOf } = workflow;
  if (!(await canDecide(workflow))) return;
  const decided = await db.query(`SELECT node, target ${DECIDED}`, [id, CASE]);
  const ways = await db.query(
    `SELECT node, target FROM wsp_nodes JOIN wsp_flows USING (workflow)
     WHERE workflow = ? AND source = node AND kind = 'exclusive'`,
    [id],
  );
  const menus = [...new Set(ways.map((way) => way.node))].flatMap((node) => {
    const targets = ways.filter((way) => way.node === node).map((way) => way.target);
    const names = targets.map((to) => (to === null ? "the end" : nameOf("step", to)));
    const options = ["either way", ...names].map((name) => new Option(name));
    const decide = async () => {
      const key = [id, CASE, node];
      const target = targets[menu.selectedIndex - 1];
      await db.run(`DELETE ${DECIDED} AND node = ?3`, key);
      if (target !== undefined)
        await db.run("INSERT INTO wsp_decisions VALUES (?, ?, ?, ?)", [...key, target]);
    };
    const menu = make("select", { onchange: () => act(decide, true) }, ...options);
    const target = decided.find((row) => row.node === node)?.target;
    menu.selectedIndex = targets.findIndex((way) => way === target) + 1;
    return targets.length > 1 ? [make("label", {}, `${nameOf("step", node)} `, menu)] : [];
  });
  find("#choices div").replaceChildren(...menus);
  find("#choices").hidden = !menus.length;
}
