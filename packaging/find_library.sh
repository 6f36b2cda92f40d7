#!/bin/sh
# Prints what a shared library must link to get expat or zlib, or nothing.
#   find_library.sh EXPAT|ZLIB COMPILER FLAGS
# The flags are those of the real link: Debian's libz.a fits in only once its names are hidden.
case $1 in
EXPAT) name=expat header=expat.h use='XML_ParserCreate(0) != 0' ;;
ZLIB) name=z header=zlib.h use='inflate(0, 0)' ;;
*) exit 1 ;;
esac
shift
work=$(mktemp -d) || exit 0
trap 'rm -rf "$work"' EXIT
printf '#include <%s>\nint f(void) { return %s; }\n' "$header" "$use" >"$work/try.c"
for library in "$("$@" "-print-file-name=lib$name.a" 2>/dev/null)" "-l$name"; do
  if [ -n "$library" ] && "$@" -fPIC -o "$work/try" "$work/try.c" "$library" 2>/dev/null; then
    echo "$library"
    exit 0
  fi
done
