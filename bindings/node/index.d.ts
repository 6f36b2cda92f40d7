/** The extension's file, for any SQLite driver's loadExtension. */
export function getLoadablePath(): string;

/** Where the package keeps a file that the docs mention, such as "sql/inbox.sql". */
export function getFilePath(name: string): string;

/** Loads the extension into a connection of better-sqlite3 or node:sqlite. */
export function load(db: { loadExtension(file: string): unknown }): void;

/** What `suspended` uses of a connection of better-sqlite3 or node:sqlite. */
export interface Connection {
  exec(sql: string): unknown;
  prepare(sql: string): { get(...values: any[]): unknown };
}

/** What `suspended` uses of a Knex instance or transaction. */
export interface KnexLike {
  client: any;
  isTransaction?: boolean;
  raw(sql: string, values?: any): any;
  transaction(block: (trx: any) => Promise<any>, options?: any): Promise<any>;
}

/**
 * Puts the guards aside for a migration or a bulk load. The block is all or nothing, and the
 * guards come back even if it fails. Blocks nest. Inside a transaction it is part of that one, and
 * otherwise it commits. The block must be synchronous, and must not run BEGIN or COMMIT.
 */
export function suspended<D extends Connection, T>(db: D, block: (db: D) => T): T;

/**
 * The same for Knex. The block must use the transaction that it is given. Unless `knex` is already
 * a transaction, foreign keys are off in the block, so nothing cascades, and are checked at its end.
 * In a transaction they cannot be turned off, so remaking a table whose deletions cascade fails.
 */
export function suspended<K extends KnexLike, T>(
  knex: K,
  block: (trx: K) => T | PromiseLike<T>,
): Promise<T>;
