export { open, SqliteError } from "./database.mjs";
export { openInWorker } from "./remote.mjs";
