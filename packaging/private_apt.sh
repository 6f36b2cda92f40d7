# shellcheck shell=sh
# For scripts that need what the system's apt does not list. They get a folder $work, and an apt
# with lists of its own, so the system's settings stay as they are.
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir -p "$work/lists/partial" "$work/cache"

private() {
  tool=$1
  shift
  "$tool" -qq -o Dir::Etc::SourceList="$work/sources.list" -o Dir::Etc::SourceParts=- \
    -o Dir::State::Lists="$work/lists" -o Dir::Cache="$work/cache" "$@"
}

# Lists the system's Debian archives as the given type, such as deb-src.
private_update() {
  apt-get indextargets --no-release-info --format "$1 \$(REPO_URI) \$(RELEASE) main" \
    'Identifier: Packages' | grep -E '/debian(-security)?/? ' | sort -u >"$work/sources.list"
  private apt-get update 2>"$work/log" || cat "$work/log" >&2
}
