// A plan for the case from here on, or why there is none, and what wsp_lint finds.
import { find, make, table } from "./dom.mjs";
import { messageOf } from "./errors.mjs";
import { CASE } from "./workflow.mjs";

/** @import { Workflow } from "./workflow.mjs" */

/**
 * @param {string} title
 * @param {...Node} content
 */
function show(title, ...content) {
  find("#plan-title").textContent = title;
  find("#plan").replaceChildren(...content);
}

export function clearPlan() {
  show("Plan");
  find("#lint").hidden = true;
}

/** @param {Workflow} workflow */
async function showLint({ db, id }) {
  const findings = await db.query("SELECT severity, message FROM wsp_lint(?)", [id]);
  const items = findings.map((row) => make("li", {}, `${row.severity}: ${row.message}`));
  find("#lint").hidden = !items.length;
  find("#lint summary").textContent = `${items.length} to look at`;
  find("#lint ul").replaceChildren(...items);
}

/** @param {Workflow} workflow */
export async function showPlan(workflow) {
  const { db, id, nameOf } = workflow;
  /** @param {string} from */
  const ask = (from) => db.query(`SELECT * FROM ${from}`, [id, { case: CASE }]);
  const plan = await ask("wsp_solve(?, ?)").catch((error) => {
    if (messageOf(error).includes("wsp_routes")) return null;
    throw error;
  });
  if (plan?.length === 0) {
    const reasons = await ask("wsp_explain(?, ?)");
    const items = reasons.map((row) => make("li", {}, String(row.message)));
    show(
      reasons[0]?.cause === "route" ? "Why a route has no plan" : "Why there is no plan",
      make("ul", {}, ...items),
    );
  } else {
    const steps = plan ?? (await ask("wsp_routes(?, ?) LIMIT 501"));
    const rows = steps.map(({ route, step, user }) => [
      ...(plan ? [] : [route]),
      nameOf("step", step),
      user === null ? "" : nameOf("user", user),
    ]);
    const columns = [...(plan ? [] : ["Route"]), "Step", "Who"];
    show(plan ? "A plan" : "A plan for each route", table({ columns, rows }));
  }
  await showLint(workflow);
}
