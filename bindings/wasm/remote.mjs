// A connection in a worker. A busy worker reads no messages, and shared memory needs headers that a
// static server does not send. So to cancel is to stop the worker, and to start another from a
// snapshot that it sends after each call that commits.
import { SqliteError, storedValues } from "./database.mjs";
import { threadStarter } from "./platform.mjs";

/** @import { Parameter, WorkerDatabase } from "./types.js" */

/**
 * @typedef {object} Request
 * @property {"open" | "run" | "query" | "serialize"} method
 * @property {string} [sql]
 * @property {Parameter[]} [parameters]
 * @property {Uint8Array | ArrayBuffer} [file]
 */

const INTERRUPT = 9;

/** @implements {WorkerDatabase} */
class RemoteConnection {
  /** @type {import("./platform.mjs").Starter | null} */
  #startThread;
  /** @type {import("./platform.mjs").Thread | null} */
  #thread = null;
  /** @type {{ resolve(value: any): void, reject(error: Error): void }[]} */
  #waiting = [];
  #snapshot;

  /**
   * @param {import("./platform.mjs").Starter} startThread
   * @param {Uint8Array | ArrayBuffer} [file]
   */
  constructor(startThread, file) {
    this.#startThread = startThread;
    this.#snapshot = file;
  }

  /** @param {{ value?: unknown, error?: Error, code?: number, snapshot?: Uint8Array }} reply */
  #receive({ value, error, code, snapshot }) {
    this.#snapshot = snapshot ?? this.#snapshot;
    const call = this.#waiting.shift();
    this.#thread?.keepAlive(this.#waiting.length > 0);
    if (error)
      call?.reject(typeof code === "number" ? new SqliteError(error.message, code) : error);
    else call?.resolve(value);
  }

  /** @param {Error} error */
  #abandon(error) {
    this.#thread?.stop();
    this.#thread = null;
    for (const call of this.#waiting.splice(0)) call.reject(error);
  }

  /**
   * @param {Request} request
   * @returns {Promise<any>}
   */
  async #ask(request) {
    if (!this.#startThread) throw new Error("the database is closed");
    if (!this.#thread) {
      const thread = this.#startThread(
        (reply) => this.#thread === thread && this.#receive(reply),
        (error) => this.#thread === thread && this.#abandon(error),
      );
      thread.send({ method: "open", file: this.#snapshot });
      this.#thread = thread;
      this.#waiting.push({ resolve: () => {}, reject: (error) => this.#abandon(error) });
    }
    this.#thread.send(request);
    this.#thread.keepAlive(true);
    return new Promise((resolve, reject) => this.#waiting.push({ resolve, reject }));
  }

  /** @type {WorkerDatabase["run"]} */
  async run(sql, parameters = []) {
    return this.#ask({ method: "run", sql, parameters: storedValues(parameters) });
  }

  /** @type {WorkerDatabase["query"]} */
  async query(sql, parameters = []) {
    return this.#ask({ method: "query", sql, parameters: storedValues(parameters) });
  }

  serialize() {
    return this.#ask({ method: "serialize" });
  }

  cancel() {
    if (this.#waiting.length) this.#abandon(new SqliteError("cancelled", INTERRUPT));
  }

  close() {
    this.#startThread = null;
    this.#abandon(new Error("the database is closed"));
  }
}

/** @param {Uint8Array | ArrayBuffer} [file] */
export async function openInWorker(file) {
  const connection = new RemoteConnection(await threadStarter(), file);
  await connection.run("");
  return connection;
}
