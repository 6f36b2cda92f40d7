/** The extension's file, for any SQLite driver's loadExtension. */
export function getLoadablePath(): string;

/** Where the package keeps a file that the docs mention, such as "sql/inbox.sql". */
export function getFilePath(name: string): string;

/** Loads the extension into a connection of better-sqlite3 or node:sqlite. */
export function load(db: { loadExtension(file: string): unknown }): void;
