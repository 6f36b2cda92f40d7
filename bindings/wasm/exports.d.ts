/** What wspext.wasm exports. The build reads the names from here. A pointer is a number. */
export interface Exports {
  memory: WebAssembly.Memory;
  _initialize(): void;
  wasm_open(db: number, image: number, size: number): number;
  wasm_data_version(db: number): number;
  sqlite3_close(db: number): number;
  sqlite3_malloc64(size: bigint): number;
  sqlite3_free(pointer: number): void;
  sqlite3_errmsg(db: number): number;
  sqlite3_get_autocommit(db: number): number;
  sqlite3_serialize(db: number, schema: number, size: number, flags: number): number;
  sqlite3_prepare_v2(db: number, sql: number, size: number, out: number, tail: number): number;
  sqlite3_step(statement: number): number;
  sqlite3_finalize(statement: number): number;
  sqlite3_bind_parameter_count(statement: number): number;
  sqlite3_bind_int64(statement: number, at: number, value: bigint): number;
  sqlite3_bind_double(statement: number, at: number, value: number): number;
  sqlite3_bind_text(
    statement: number,
    at: number,
    text: number,
    size: number,
    free: number,
  ): number;
  sqlite3_bind_blob(
    statement: number,
    at: number,
    blob: number,
    size: number,
    free: number,
  ): number;
  sqlite3_column_count(statement: number): number;
  sqlite3_column_name(statement: number, at: number): number;
  sqlite3_column_type(statement: number, at: number): number;
  sqlite3_column_int64(statement: number, at: number): bigint;
  sqlite3_column_double(statement: number, at: number): number;
  sqlite3_column_text(statement: number, at: number): number;
  sqlite3_column_blob(statement: number, at: number): number;
  sqlite3_column_bytes(statement: number, at: number): number;
}
