#!/bin/sh
# Installs those of the named Debian packages that are missing, and says so. Where it cannot, it
# prints the command to run.
set -eu

if ! command -v dpkg-query >/dev/null 2>&1; then
  echo "This is not Debian; going on as if the equivalents of these are installed: $*"
  exit 0
fi

missing=
for package in "$@"; do
  if ! dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null | grep -qx installed; then
    missing="$missing $package"
  fi
done
[ -n "$missing" ] || exit 0

as_root() {
  if [ "$(id -u)" = 0 ]; then
    "$@"
  elif [ -t 0 ]; then
    sudo "$@"
  else
    sudo -n "$@"
  fi
}

echo "Installing missing packages:$missing"
as_root apt-get update -qq || true
# shellcheck disable=SC2086 # one word for each package
if ! as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $missing >/dev/null; then
  echo "Could not install them. Run this, then try again:" >&2
  echo "  sudo apt-get update && sudo apt-get install -y$missing" >&2
  exit 1
fi
