// The other end of remote.mjs.
import { open } from "./database.mjs";
import { serve } from "./platform.mjs";

/** @type {import("./database.mjs").Connection} */
let connection;
/** @type {number | null} */
let sentVersion = null;

/** The database, if it has changed since the caller last got it. */
function newSnapshot() {
  const version = connection?.committedVersion() ?? null;
  if (version === null || version === sentVersion) return undefined;
  const file = connection.serialize();
  sentVersion = connection.committedVersion();
  return file;
}

/** @param {import("./remote.mjs").Request} request */
async function perform({ method, sql = "", parameters, file }) {
  if (method !== "open") return connection[method](sql, parameters);
  connection = await open(file);
  return undefined;
}

serve(async (request) => {
  try {
    return { value: await perform(request), snapshot: newSnapshot() };
  } catch (/** @type {any} */ error) {
    return { error, code: error.code, snapshot: newSnapshot() };
  }
});
