#!/bin/sh
# Unpacks Debian's source of expat, with its patches, into a folder.
#   fetch_expat.sh FOLDER
set -eu

sh "$(dirname "$0")/need.sh" dpkg-dev xz-utils
# shellcheck source=packaging/private_apt.sh
. "$(dirname "$0")/private_apt.sh"

private_update deb-src
for version in $(private apt-cache showsrc expat | sed -n 's/^Version: //p' | sort -Vru); do
  if (cd "$work" && private apt-get source "expat=$version" >log 2>&1); then
    rm -rf "$1"
    mkdir -p "$1"
    cp "$work"/expat-*/expat/lib/*.[ch] "$work"/expat-*/expat/COPYING "$1"
    echo "Building with expat $version"
    exit 0
  fi
  echo "The source of expat $version cannot be downloaded; trying an older one." >&2
done
echo "No source of expat was found. Unpack its lib folder and COPYING into $1." >&2
exit 1
