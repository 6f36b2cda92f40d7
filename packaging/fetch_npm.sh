#!/bin/sh
# Unpacks a package from npm into a folder, without running its scripts.
#   fetch_npm.sh FOLDER PACKAGE@VERSION
set -eu

command -v npm >/dev/null || sh "$(dirname "$0")/need.sh" nodejs npm
rm -rf "$1" "$1.part"
mkdir -p "$1.part"
(
  cd "$1.part"
  archive=$(npm pack --silent "$2")
  tar -xzmf "$archive" --strip-components=1
  rm "$archive"
)
mv "$1.part" "$1"
