// Plays one case: choose a step and a person, and wspext allows it or says why not.
import { forgetChoices, showChoices } from "./choices.mjs";
import { find, make } from "./dom.mjs";
import { CASE } from "./workflow.mjs";

/** @import { Value } from "./lib/wspext/types.js" */
/** @import { Workflow } from "./workflow.mjs" */
/** @typedef {(action: () => Promise<unknown>, changes: boolean) => void} Act */

const MOST_PEOPLE = 60;
const ACTS = "FROM wsp_history WHERE workflow = ?1 AND case_id = ?2";

/**
 * @param {string} text
 * @param {boolean} refused
 */
function say(text, refused = false) {
  find("#verdict").textContent = text;
  find("#verdict").className = refused ? "refusal" : "";
}

export function clearCase() {
  for (const part of ["#status", "#reason", "#steps", "#prompt", "#people", "#verdict"])
    find(part).replaceChildren();
  find("#choices").hidden = true;
  for (const part of ["#undo", "#restart"]) find(part, HTMLButtonElement).disabled = true;
}

/**
 * @param {Workflow} workflow
 * @param {Value} step
 * @param {Act} act
 */
async function showPeople({ db, id, nameOf }, step, act) {
  const people = await db.query(
    `SELECT user, wsp_can_assign(?, ?, ?, user) AS allowed FROM wsp_users
     ORDER BY allowed DESC, user`,
    [id, CASE, step],
  );
  const more = people.length > MOST_PEOPLE ? ` These are ${MOST_PEOPLE} of ${people.length}.` : "";
  find("#prompt").textContent = people.length
    ? `Who takes “${nameOf("step", step)}”? Choose someone with ✗ to read why not.${more}`
    : "Nobody is listed yet. Add a sheet with people in its rows and steps in its columns.";
  const buttons = people.slice(0, MOST_PEOPLE).map(({ user, allowed }) => {
    const claim = [id, CASE, step, user];
    const take = () =>
      db.run(
        `INSERT INTO wsp_history(workflow, case_id, step, user)
         SELECT ?1, ?2, ?3, ?4 WHERE wsp_require(?1, ?2, ?3, ?4)`,
        claim,
      );
    const explain = async () =>
      say(String((await db.query("SELECT wsp_why_not(?, ?, ?, ?) AS why", claim))[0].why), true);
    const onclick = () => act(allowed ? take : explain, Boolean(allowed));
    const name = `${allowed ? "✓" : "✗"} ${nameOf("user", user)}`;
    return make("button", { className: allowed ? "allowed" : "refused", onclick }, name);
  });
  find("#people").replaceChildren(...buttons);
  say("");
}

/**
 * @param {Workflow} workflow
 * @param {Act} act
 */
export async function showCase(workflow, act) {
  const { db, id, nameOf } = workflow;
  const key = [id, CASE];
  const acts = await db.query(`SELECT step, user ${ACTS} ORDER BY sequence`, key);
  const [standing] = await db.query("SELECT * FROM wsp_audit(?) WHERE case_id = ?", key);
  const tasks = await db.query("SELECT DISTINCT step FROM wsp_tasks(?, ?)", [id, { case: CASE }]);
  const steps = await db.query("SELECT * FROM wsp_steps WHERE workflow = ?", [id]);
  steps.sort((a, b) => Number(a.position) - Number(b.position));
  const ready = new Set(tasks.map((row) => String(row.step)));
  const doneBy = new Map(acts.map((row) => [String(row.step), nameOf("user", row.user)]));

  clearCase();
  find("#status").textContent = String(standing?.status ?? "new").replace("_", " ");
  find("#reason").textContent = String(standing?.reason ?? "");
  /** @param {number} chosen */
  const choose = (chosen) => {
    buttons.forEach((button, at) => (button.ariaPressed = String(at === chosen)));
    return showPeople(workflow, steps[chosen].step, act);
  };
  const buttons = steps.map(({ step }, at) => {
    const user = doneBy.get(String(step));
    const className = ready.has(String(step)) ? "ready" : user ? "done" : "";
    const name =
      nameOf("step", step) +
      (user ? ` · ${user}` : "") +
      (user && className === "ready" ? " · again?" : "");
    return make("button", { className, onclick: () => act(() => choose(at), false) }, name);
  });
  find("#steps").replaceChildren(...buttons);
  const undoings = { "#undo": `AND sequence = (SELECT max(sequence) ${ACTS})`, "#restart": "" };
  for (const [part, condition] of Object.entries(undoings)) {
    find(part, HTMLButtonElement).disabled = !acts.length;
    find(part).onclick = () =>
      act(async () => {
        await db.run(`DELETE ${ACTS} ${condition}`, key);
        if (!condition) await forgetChoices(workflow);
      }, true);
  }
  await showChoices(workflow, act);
  // Going on is more likely to be wanted than going round again.
  const isReady = steps.map(({ step }) => ready.has(String(step)));
  const last = steps.findIndex(({ step }) => String(step) === String(acts.at(-1)?.step));
  const next = [isReady.indexOf(true, last + 1), isReady.indexOf(true)].find((at) => at >= 0);
  if (next !== undefined || !acts.length) await choose(next ?? 0);
}
