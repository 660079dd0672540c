#!/bin/sh
# Usage: fetch-openblas.sh DIR [ARCHITECTURE]
# Unpacks Debian's serial OpenBLAS archive, and its licence, into DIR.
set -eu
mkdir -p "$1"
target=$(cd "$1" && pwd)
sh "$(dirname "$0")/fetch-deb.sh" "$target/files" libopenblas-serial-dev "${2:-}"
cp "$target/files/usr/share/doc/libopenblas-serial-dev/copyright" "$target/copyright"
cp -L "$target"/files/usr/lib/*/openblas-serial/libopenblas.a "$target/partial.a"
rm -rf "$target/files"
mv "$target/partial.a" "$target/libopenblas.a"
