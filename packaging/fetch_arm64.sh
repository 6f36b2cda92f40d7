#!/bin/sh
# Unpacks one of Debian's packages for arm64 into a folder, for qemu to run programs with.
#   fetch_arm64.sh FOLDER PACKAGE
set -eu
# shellcheck source=packaging/private_apt.sh
. "$(dirname "$0")/private_apt.sh"

private_update 'deb [arch=arm64]'
(cd "$work" && private apt-get -o APT::Architectures=arm64 download "$2:arm64")
dpkg-deb -x "$work"/*.deb "$1"
