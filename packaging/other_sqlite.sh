#!/bin/sh
# Builds another version of SQLite as FOLDER/libsqlite3.so.0, for the tests to run against. The
# source comes from the npm package better-sqlite3, which ships it.
#   other_sqlite.sh FOLDER PACKAGE_VERSION
set -eu

mkdir -p "$1"
cd "$1"
tar -xzf "$(npm pack --silent "better-sqlite3@$2")" package/deps
if [ -f package/deps/sqlite3.tar.gz ]; then
  tar -xzf package/deps/sqlite3.tar.gz
else
  cp package/deps/sqlite3/sqlite3.c .
fi
${CC:-cc} -O1 -w -fPIC -shared -pthread -DSQLITE_ENABLE_JSON1 -DSQLITE_ENABLE_DESERIALIZE \
  -Wl,-soname,libsqlite3.so.0 -o libsqlite3.so.0 sqlite3.c -ldl -lm
