#!/bin/sh
# Unpacks Debian's source of a library, with its patches, and copies some of its files into a folder.
#   fetch_source.sh FOLDER PACKAGE PATTERN...
set -eu
folder=$1 package=$2
shift 2

sh "$(dirname "$0")/need.sh" dpkg-dev xz-utils bzip2
# shellcheck source=packaging/private_apt.sh
. "$(dirname "$0")/private_apt.sh"

# Several archives may list a version that only some still hold, and apt would ask just the first.
download() {
  while read -r archive; do
    echo "$archive" >"$work/sources.list"
    if (cd "$work" && private apt-get source "$package=$1" </dev/null >log 2>&1); then
      return 0
    fi
  done <"$work/archives"
  return 1
}

private_update deb-src
cp "$work/sources.list" "$work/archives"
for version in $(private apt-cache showsrc "$package" | sed -n 's/^Version: //p' | sort -Vru); do
  if download "$version"; then
    rm -rf "$folder"
    mkdir -p "$folder"
    for pattern in "$@"; do
      # shellcheck disable=SC2086 # the pattern is to be expanded
      cp "$work/$package"-*/$pattern "$folder"
    done
    echo "Building with $package $version"
    exit 0
  fi
  echo "The source of $package $version cannot be downloaded; trying an older one." >&2
done
echo "No source of $package was found. Put these files of it into $folder: $*" >&2
exit 1
