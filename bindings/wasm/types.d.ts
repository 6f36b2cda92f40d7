/** An integer is a bigint only where a number could not hold it. */
export type Value = null | number | bigint | string | Uint8Array;
/** A plain object or an array is bound as its JSON. */
export type Parameter = Value | boolean | ArrayBuffer | object;
export type Row = Record<string, Value>;
export interface Result {
  columns: string[];
  rows: Value[][];
}

export interface Database {
  /** Runs the statements, and returns a result for each that has columns. Parameters need a single statement. */
  run(sql: string, parameters?: Parameter[]): Result[];
  /** The same, but returns the last result's rows as objects. */
  query(sql: string, parameters?: Parameter[]): Row[];
  /** The database as a file. */
  serialize(): Uint8Array;
  close(): void;
}

export interface WorkerDatabase {
  run(sql: string, parameters?: Parameter[]): Promise<Result[]>;
  query(sql: string, parameters?: Parameter[]): Promise<Row[]>;
  serialize(): Promise<Uint8Array>;
  /** Fails the calls under way, and goes back to the last call that ended outside a transaction. */
  cancel(): void;
  close(): void;
}

export class SqliteError extends Error {
  /** SQLite's result code: 19 for a guard's refusal, and 9 for a cancelled call. */
  code: number;
}

/** Opens a database in memory: an empty one, or a copy of a file. */
export function open(file?: Uint8Array | ArrayBuffer): Promise<Database>;
/** The same on another thread, where a long search blocks nothing and can be cancelled. */
export function openInWorker(file?: Uint8Array | ArrayBuffer): Promise<WorkerDatabase>;
