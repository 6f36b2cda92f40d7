// A connection on the calling thread.
import { Instance } from "./instance.mjs";

/** @import { Database, Parameter, Result, Row, Value } from "./types.js" */

const [OK, ROW, DONE] = [0, 100, 101];
const [INTEGER, FLOAT, TEXT, BLOB] = [1, 2, 3, 4];
const TRANSIENT = -1;
const encoder = new TextEncoder();

export class SqliteError extends Error {
  /**
   * @param {string} message
   * @param {number} code
   */
  constructor(message, code) {
    super(message);
    this.name = "SqliteError";
    this.code = code;
  }
}

/**
 * @param {Parameter} parameter
 * @returns {Value}
 */
function storedValue(parameter) {
  if (parameter === null || typeof parameter === "string") return parameter;
  if (typeof parameter === "boolean") return BigInt(parameter);
  if (typeof parameter === "number")
    return Number.isSafeInteger(parameter) ? BigInt(parameter) : parameter;
  if (typeof parameter === "bigint" && BigInt.asIntN(64, parameter) === parameter) return parameter;
  if (parameter instanceof Uint8Array) return parameter;
  if (parameter instanceof ArrayBuffer) return new Uint8Array(parameter);
  if (Array.isArray(parameter) || parameter?.constructor === Object)
    return JSON.stringify(parameter);
  throw new TypeError(`SQLite cannot take the parameter ${String(parameter)}`);
}

/** @param {Parameter[]} parameters */
export function storedValues(parameters) {
  if (!Array.isArray(parameters)) throw new TypeError("parameters are an array, one for each ?");
  return parameters.map(storedValue);
}

/** @implements {Database} */
export class Connection {
  /** @type {Instance | null} */
  #instance;
  #db;
  /** Room for two pointers that SQLite hands back. */
  #out;

  /**
   * @param {Instance} instance
   * @param {Uint8Array} [file]
   */
  constructor(instance, file) {
    this.#instance = instance;
    this.#out = instance.store(new Uint8Array(8));
    const image = file?.length ? instance.store(file) : 0;
    const code = instance.c.wasm_open(this.#out, image, file?.length ?? 0);
    this.#db = instance.word(this.#out);
    this.#check(code);
  }

  get #wasm() {
    if (!this.#instance) throw new Error("the database is closed");
    return this.#instance;
  }

  /** @param {number} code */
  #check(code) {
    if (code !== OK && code !== DONE)
      throw new SqliteError(this.#wasm.text(this.#wasm.c.sqlite3_errmsg(this.#db)), code);
  }

  /**
   * @param {number} statement
   * @param {number} at
   * @param {Value} value
   */
  #bind(statement, at, value) {
    const { c } = this.#wasm;
    if (value === null) return OK;
    if (typeof value === "bigint") return c.sqlite3_bind_int64(statement, at, value);
    if (typeof value === "number") return c.sqlite3_bind_double(statement, at, value);
    const bytes = typeof value === "string" ? encoder.encode(value) : value;
    const bind = typeof value === "string" ? c.sqlite3_bind_text : c.sqlite3_bind_blob;
    const pointer = this.#wasm.store(bytes);
    const code = bind(statement, at, pointer, bytes.length, TRANSIENT);
    c.sqlite3_free(pointer);
    return code;
  }

  /**
   * @param {number} statement
   * @param {number} at
   * @returns {Value}
   */
  #cell(statement, at) {
    const wasm = this.#wasm;
    const { c } = wasm;
    const size = () => c.sqlite3_column_bytes(statement, at);
    switch (c.sqlite3_column_type(statement, at)) {
      case INTEGER: {
        const value = c.sqlite3_column_int64(statement, at);
        return Number.isSafeInteger(Number(value)) ? Number(value) : value;
      }
      case FLOAT:
        return c.sqlite3_column_double(statement, at);
      case TEXT:
        return wasm.text(c.sqlite3_column_text(statement, at), size());
      case BLOB:
        return wasm.view(c.sqlite3_column_blob(statement, at), size()).slice();
      default:
        return null;
    }
  }

  /**
   * @param {number} statement
   * @param {Value[]} values
   * @returns {Result}
   */
  #runStatement(statement, values) {
    const { c } = this.#wasm;
    const wanted = c.sqlite3_bind_parameter_count(statement);
    if (wanted !== values.length)
      throw new RangeError(`the statement takes ${wanted} parameters, not ${values.length}`);
    values.forEach((value, at) => this.#check(this.#bind(statement, at + 1, value)));
    let code = c.sqlite3_step(statement);
    const columns = Array.from({ length: c.sqlite3_column_count(statement) }, (_, at) =>
      this.#wasm.text(c.sqlite3_column_name(statement, at)),
    );
    const rows = [];
    for (; code === ROW; code = c.sqlite3_step(statement))
      rows.push(columns.map((_, at) => this.#cell(statement, at)));
    this.#check(code);
    return { columns, rows };
  }

  /**
   * @param {string} sql
   * @param {Parameter[]} parameters
   */
  run(sql, parameters = []) {
    if (sql.includes("\0")) throw new TypeError("SQL cannot hold a NUL character");
    const wasm = this.#wasm;
    const values = storedValues(parameters);
    const start = wasm.store(encoder.encode(sql));
    const results = [];
    try {
      for (let rest = start; wasm.view(rest)[0]; ) {
        this.#check(wasm.c.sqlite3_prepare_v2(this.#db, rest, -1, this.#out, this.#out + 4));
        const statement = wasm.word(this.#out);
        rest = wasm.word(this.#out + 4);
        try {
          if (values.length && wasm.text(rest).replace(/--.*|\/\*[^]*?\*\/|[\s;]/g, ""))
            throw new RangeError("parameters need a single statement");
          if (statement) results.push(this.#runStatement(statement, values));
        } finally {
          wasm.c.sqlite3_finalize(statement);
        }
      }
    } finally {
      wasm.c.sqlite3_free(start);
    }
    return results.filter((result) => result.columns.length);
  }

  /**
   * @param {string} sql
   * @param {Parameter[]} [parameters]
   * @returns {Row[]}
   */
  query(sql, parameters) {
    const { columns, rows } = this.run(sql, parameters).at(-1) ?? { columns: [], rows: [] };
    return rows.map((row) => Object.fromEntries(columns.map((name, at) => [name, row[at]])));
  }

  serialize() {
    const wasm = this.#wasm;
    const pointer = wasm.c.sqlite3_serialize(this.#db, 0, this.#out, 0);
    const size = wasm.word(this.#out);
    if (!pointer && size) throw new RangeError("out of memory");
    const file = wasm.view(pointer, size).slice();
    wasm.c.sqlite3_free(pointer);
    return file;
  }

  /** A number that changes with each commit, or null inside a transaction. */
  committedVersion() {
    const { c } = this.#wasm;
    return c.sqlite3_get_autocommit(this.#db) ? c.wasm_data_version(this.#db) : null;
  }

  close() {
    this.#instance?.c.sqlite3_close(this.#db);
    this.#instance = null;
  }
}

/** @param {Uint8Array | ArrayBuffer} [file] */
export async function open(file) {
  if (file !== undefined && !(file instanceof Uint8Array || file instanceof ArrayBuffer))
    throw new TypeError("a database is opened from the bytes of its file, not from a name");
  return new Connection(await Instance.start(), file && new Uint8Array(file));
}
