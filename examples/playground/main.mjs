// Ties the parts of the page together. One action runs at a time, and Cancel ends it.
import { clearCase, showCase } from "./case.mjs";
import { find, make, table } from "./dom.mjs";
import { isCancellation, messageOf } from "./errors.mjs";
import { openInWorker } from "./lib/wspext/index.mjs";
import { cancelDrawing, clearPicture, showPicture } from "./picture.mjs";
import { clearPlan, showPlan } from "./plan.mjs";
import { fetchSample, importAll, readSource, SAMPLES } from "./sources.mjs";
import { listWorkflows, readWorkflow } from "./workflow.mjs";

const CANCELLED = "Cancelled. Whatever was not committed is undone.";
const OWN_FILES = "Your files";
const samples = find("#sample", HTMLSelectElement);
const workflows = find("#workflow", HTMLSelectElement);
const chooser = find("#choose", HTMLInputElement);
const sql = find("#sql", HTMLTextAreaElement);
const resume = find("#resume");

let db = await openInWorker();
/** @type {import("./sources.mjs").Source[]} */
let ownFiles = [];
let queue = Promise.resolve();
let waiting = 0;
let cancellations = 0;
/** Why the data is not whole. With a sheet of rules left out, a "yes" would be wrong. */
let incomplete = "";

/** @param {string} message */
function showError(message) {
  find("#error").textContent = message;
}

function clearAll() {
  clearPicture("");
  clearPlan();
  clearCase();
}

async function refresh() {
  if (incomplete) throw new Error(incomplete);
  if (!resume.hidden) return;
  try {
    const ids = await listWorkflows(db);
    const chosen = Math.max(ids.map(String).indexOf(workflows.value), 0);
    workflows.replaceChildren(...ids.map((id) => new Option(String(id), String(id))));
    workflows.selectedIndex = chosen;
    find("label:has(#workflow)").hidden = ids.length < 2;
    if (!ids.length) {
      clearAll();
      return clearPicture("There is no workflow yet.");
    }
    const workflow = await readWorkflow(db, ids[chosen]);
    await showPlan(workflow);
    await showCase(workflow, act);
    await showPicture(workflow);
  } catch (error) {
    // An answer about the old data must not stay on show.
    clearAll();
    // A search that was cancelled starts again only when it is asked for.
    resume.hidden = !isCancellation(error);
    throw error;
  }
}

/** @type {import("./case.mjs").Act} */
function act(action, changes) {
  const round = cancellations;
  waiting++;
  find("#busy").hidden = false;
  queue = queue
    .then(async () => {
      if (round !== cancellations) return;
      showError("");
      try {
        await action();
      } finally {
        // After a cancellation too, since that ends an open transaction.
        if (changes) await refresh();
      }
    })
    .catch((error) => showError(isCancellation(error) ? CANCELLED : messageOf(error)))
    .finally(() => (find("#busy").hidden = --waiting === 0));
}

/** @param {Map<import("./sources.mjs").Source, string>} faults */
function showFiles(faults) {
  const items = (samples.value === OWN_FILES ? ownFiles : []).map((source) => {
    const options = make("input", {
      value: source.options,
      placeholder: 'Options, as {"process":"…"}',
      ariaLabel: `Options for ${source.name}`,
      size: 28,
      onchange: () => {
        source.options = options.value.trim();
        reload();
      },
    });
    const remove = () => {
      ownFiles = ownFiles.filter((other) => other !== source);
      reload();
    };
    const button = make("button", { onclick: remove }, "Remove");
    const line = make("div", { className: "line" }, options, button, source.name);
    const fault = make("p", { className: "refusal" }, faults.get(source) ?? "");
    return make("li", {}, line, fault);
  });
  find("#files").replaceChildren(...items);
}

/** Starts afresh from the sample or the files. */
async function load() {
  incomplete = "The data did not load. Choose the sample or the files again.";
  resume.hidden = true;
  clearAll();
  const sample = SAMPLES[samples.value];
  const sources = sample ? await Promise.all((sample.files ?? []).map(fetchSample)) : ownFiles;
  const fresh = await openInWorker();
  db.close();
  db = fresh;
  showFiles(new Map());
  find("#results").replaceChildren();
  sql.value = sample?.sql ?? "SELECT * FROM wsp_candidates('w');";
  await db.run(sample?.setup ?? "");
  const faults = await importAll(db, sources);
  showFiles(faults);
  const refused = [...faults.keys()].map((file) => file.name).join(", ");
  incomplete = refused && `Not imported: ${refused}. Correct or remove that to see any answer.`;
}

function cancel() {
  cancellations++;
  db.cancel();
  cancelDrawing();
}

/** What is under way is about the old data. */
function reload() {
  incomplete = "Loading was cancelled. Choose the sample or the files again.";
  cancel();
  act(load, true);
}

/** @param {File[]} files */
async function addFiles(files) {
  try {
    const added = await Promise.all(files.map(readSource));
    const names = new Set(added.map((source) => source.name));
    ownFiles = [...ownFiles.filter((source) => !names.has(source.name)), ...added];
    samples.value = OWN_FILES;
    reload();
  } catch (error) {
    showError(`A file could not be read: ${messageOf(error)}`);
  }
}

async function runSql() {
  find("#results").replaceChildren();
  const shown = await db.run(sql.value).then(
    (results) => (results.length ? results.map(table) : [make("p", {}, "Done.")]),
    (error) => [make("p", { className: "refusal" }, messageOf(error))],
  );
  find("#results").replaceChildren(...shown);
}

samples.append(...[...Object.keys(SAMPLES), OWN_FILES].map((name) => new Option(name)));
samples.onchange = reload;
workflows.onchange = resume.onclick = () => act(async () => (resume.hidden = true), true);
chooser.onchange = () => {
  if (chooser.files?.length) addFiles([...chooser.files]);
  chooser.value = "";
};
document.ondragover = (event) => {
  if (!event.dataTransfer?.types.includes("Files")) return;
  event.preventDefault();
  document.body.classList.add("dropping");
};
document.ondragleave = () => document.body.classList.remove("dropping");
document.ondrop = (event) => {
  if (!event.dataTransfer?.files.length) return;
  event.preventDefault();
  document.body.classList.remove("dropping");
  addFiles([...event.dataTransfer.files]);
};
find("#run").onclick = () => act(runSql, true);
sql.addEventListener("keydown", (event) => {
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) act(runSql, true);
});
find("#cancel").onclick = cancel;
reload();
