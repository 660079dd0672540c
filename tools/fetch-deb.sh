#!/bin/sh
# Usage: fetch-deb.sh DIR PACKAGE [ARCHITECTURE [SUITE]]
# Unpacks a Debian package into DIR. It needs no root, and leaves the system and its package lists alone.
set -eu
command -v apt-get >/dev/null || {
    echo "There is no apt-get to fetch $2 with." >&2
    exit 1
}
mkdir -p "$1"
target=$(cd "$1" && pwd)
architecture=${3:-$(dpkg --print-architecture)}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
mkdir -p lists/partial cache sources
touch status sources.list
cp /etc/apt/sources.list . 2>/dev/null || true
cp /etc/apt/sources.list.d/* sources 2>/dev/null || true
if [ -n "${4:-}" ]; then
    own=$(sed -n 's/^VERSION_CODENAME=//p' /etc/os-release)
    find sources sources.list -type f -exec sed -i "s/$own/$4/g" {} +
fi
apt() {
    apt-get -qq -o Dir::State::lists="$work/lists" -o Dir::State::status="$work/status" -o Dir::Cache="$work/cache" \
        -o Dir::Etc::SourceList="$work/sources.list" -o Dir::Etc::SourceParts="$work/sources" -o APT::Sandbox::User="$(id -un)" \
        -o APT::Architecture="$architecture" -o APT::Architectures="$architecture" "$@"
}
# One unreachable source must not stop the download.
apt update 2>/dev/null || true
apt download "$2"
dpkg -x ./*.deb "$target"
