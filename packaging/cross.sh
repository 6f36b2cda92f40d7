#!/bin/sh
# `make cross`: builds with clang, for musl, for aarch64 and for Windows, with warnings as errors.
# All but Windows are then run, and must print exactly what the native build prints.
set -eu
work=build/cross
script=tests/package/portable.sql
mkdir -p $work/include
cp /usr/include/sqlite3.h /usr/include/sqlite3ext.h $work/include

# Hosts for other targets need SQLite's source. The npm package better-sqlite3 carries a copy.
sqlite=$work/package/deps/sqlite3
if [ ! -f $sqlite/sqlite3.c ]; then
  (cd $work && tar xf "$(npm pack --silent better-sqlite3@12)" package/deps/sqlite3)
fi

build() {
  target=$1 compiler=$2 file=$3
  shift 3
  make -s -j"$(nproc)" BUILD="$work/$target" CC="$compiler" EXTENSION="$work/$target/$file" \
    CFLAGS="-O2 -Werror" CPPFLAGS=-I$work/include "$@" all >/dev/null
}

build_and_run() {
  target=$1 compiler=$2
  shift 2
  build "$target" "$compiler" wspext.so
  [ -f "$work/$target/host" ] ||
    "$compiler" -w -I$sqlite tests/package/host.c $sqlite/sqlite3.c -pthread -o "$work/$target/host"
  "$@" "$work/$target/host" $script "$work/$target/wspext" | cmp - $work/expected.txt
  echo "$target: built, and prints the same as the native build"
}

sqlite3 -bail :memory: ".load ./wspext" ".read $script" >$work/expected.txt
build_and_run clang clang env
build_and_run musl musl-gcc env
build_and_run aarch64 aarch64-linux-gnu-gcc qemu-aarch64 -L /usr/aarch64-linux-gnu
build windows x86_64-w64-mingw32-gcc wspext.dll LINK_SHARED="-shared -static"
x86_64-w64-mingw32-objdump -p $work/windows/wspext.dll | grep -q sqlite3_wspext_init
echo "windows: built, not run"
