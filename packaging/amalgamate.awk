# Joins the C files that it is given into one, with each of the project's headers in place once.

function emit(file,    line, name, path) {
  print "/* ---- " file " ---- */"
  while ((getline line < file) > 0) {
    if (line !~ /^#include "/) {
      print line
      continue
    }
    split(line, parts, "\"")
    name = parts[2]
    if (name in seen)
      continue
    seen[name]
    path = find(name)
    emit(path)
  }
  close(file)
}

function find(name,    folders, i, path, line) {
  split("core ext build", folders)
  for (i = 1; i <= 3; i++) {
    path = folders[i] "/" name
    if ((getline line < path) >= 0) {
      close(path)
      return path
    }
  }
  print "amalgamate: cannot find " name | "cat >&2"
  exit 1
}

BEGIN {
  print "/* wspext in one file, made by `make dist`. MIT licence: see LICENSE.\n *"
  print " * Loadable: cc -O2 -fPIC -shared -fvisibility=hidden -pthread wspext.c -o wspext.so"
  print " * Static:   compile with -DSQLITE_CORE, and see wspext.h."
  print " * For XML:  add -DWSP_EXPAT and -lexpat."
  print " * For gzip: add -DWSP_ZLIB and -lz."
  print " * On macOS, always add -liconv. */"
  print "#ifndef _POSIX_C_SOURCE\n#define _POSIX_C_SOURCE 200809L\n#endif"
  print "/* Slices must be the same on every machine, so no multiply and add may be fused. */"
  print "#ifdef __clang__\n#pragma STDC FP_CONTRACT OFF\n#else"
  print "#pragma GCC optimize(\"fp-contract=off\")\n#endif"
  for (i = 1; i < ARGC; i++)
    emit(ARGV[i])
  exit
}
