#!/bin/sh
# Prints what a shared library must link to get expat, or nothing. The arguments are the compiler
# and its flags.
work=$(mktemp -d) || exit 0
trap 'rm -rf "$work"' EXIT
printf '#include <expat.h>\nvoid *f(void) { return XML_ParserCreate(0); }\n' >"$work/try.c"
for library in "$("$@" -print-file-name=libexpat.a 2>/dev/null)" -lexpat; do
  if [ -n "$library" ] && "$@" -shared -fPIC -o "$work/try" "$work/try.c" "$library" 2>/dev/null; then
    echo "$library"
    exit 0
  fi
done
