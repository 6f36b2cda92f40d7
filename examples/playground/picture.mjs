// The picture is shown as an image, in which nothing can run or be fetched.
import { find } from "./dom.mjs";
import { INTERRUPT, messageOf } from "./errors.mjs";
import { SqliteError } from "./lib/wspext/index.mjs";
import { CASE } from "./workflow.mjs";

const image = find("#picture", HTMLImageElement);
const note = find("#picture-note");
/** @type {Worker | null} */
let worker = null;
/** @type {((error: Error) => void) | null} */
let abandon = null;

image.onclick = () => image.classList.toggle("whole");

/**
 * @param {unknown} dot
 * @returns {Promise<string>}
 */
async function draw(dot) {
  const drawer = (worker ??= new Worker("graphviz.mjs", { type: "module" }));
  try {
    return await new Promise((resolve, reject) => {
      abandon = reject;
      drawer.onmessage = ({ data }) => (data.svg ? resolve(data.svg) : reject(data.error));
      drawer.onerror = () => reject(new Error("Graphviz could not be loaded"));
      drawer.postMessage(dot);
    });
  } catch (error) {
    drawer.terminate();
    worker = null;
    throw error;
  } finally {
    abandon = null;
  }
}

export function cancelDrawing() {
  abandon?.(new SqliteError("cancelled", INTERRUPT));
}

/** @param {string} why */
export function clearPicture(why) {
  image.hidden = true;
  note.hidden = false;
  note.textContent = why;
}

/** @param {import("./workflow.mjs").Workflow} workflow */
export async function showPicture({ db, id }) {
  try {
    const [{ dot }] = await db.query("SELECT wsp_export(?, 'dot', ?) AS dot", [id, { case: CASE }]);
    const svg = await draw(dot);
    URL.revokeObjectURL(image.src);
    image.src = URL.createObjectURL(new Blob([svg], { type: "image/svg+xml" }));
    await image.decode();
    image.hidden = false;
    note.hidden = true;
  } catch (error) {
    clearPicture(`No picture: ${messageOf(error)}`);
  }
}
