/** The extension's file, for any SQLite driver's loadExtension. */
export function getLoadablePath(): string;

/** Loads the extension into a connection, such as one of better-sqlite3. */
export function load(db: { loadExtension(file: string): unknown }): void;
