#!/bin/sh
# Unpacks Debian's serial OpenBLAS archive, and its licence, into the given folder.
# Needs no root and leaves the system's BLAS and package lists alone.
set -eu
mkdir -p "$1"
target=$(cd "$1" && pwd)
command -v apt-get >/dev/null || {
    echo "No apt-get here: put a serial libopenblas.a and its licence, named copyright, in $target" >&2
    exit 1
}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
mkdir -p lists/partial cache
apt() { apt-get -qq -o Dir::State::lists="$work/lists" -o Dir::Cache="$work/cache" -o APT::Sandbox::User="$(id -un)" "$@"; }
# One unreachable third-party source must not stop the download.
apt update || true
apt download libopenblas-serial-dev
dpkg -x libopenblas-serial-dev_*.deb files
cp files/usr/share/doc/libopenblas-serial-dev/copyright "$target/copyright"
cp -L files/usr/lib/*/openblas-serial/libopenblas.a "$target/partial.a"
mv "$target/partial.a" "$target/libopenblas.a"
