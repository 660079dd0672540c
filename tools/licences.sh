#!/bin/sh
# Usage: licences.sh DIR OPENBLAS [ZIG]
# Gathers the licences of everything that is linked into the library. The other two are folders.
set -eu
go=build/bin/go
rm -rf "$1"
mkdir -p "$1"
cp LICENSE "$1/libpalc.txt"
[ ! -f "$2/copyright" ] || cp "$2/copyright" "$1/openblas.txt"
# A cross build links zig's runtime routines, and on Windows those of mingw-w64.
[ -z "${3:-}" ] || cp "$3/LICENSE" "$1/zig.txt"
[ "${GOOS:-}" != windows ] || cp "$3/lib/libc/mingw/COPYING" "$1/mingw-w64.txt"
root=$($go env GOROOT)
# Some distributions keep Go's licence elsewhere. The Go project's modules carry the same text.
[ -f "$root/LICENSE" ] || root=$($go mod download -json golang.org/x/exp | sed -n 's/.*"Dir": "\(.*\)",/\1/p')
cp "$root/LICENSE" "$1/go.txt"
gonum=$($go list -m -f '{{.Dir}}' gonum.org/v1/gonum)
cat "$gonum/LICENSE" "$gonum"/THIRD_PARTY_LICENSES/* >"$1/gonum.txt"
# netlib's sources refer to gonum's licence.
netlib=$($go list -m -f '{{.Dir}}' gonum.org/v1/netlib)
[ -f "$netlib/LICENSE" ] || netlib=$gonum
cp "$netlib/LICENSE" "$1/gonum-netlib.txt"
cp "$($go list -m -f '{{.Dir}}' golang.org/x/text)/LICENSE" "$1/go-text.txt"
chmod 644 "$1"/*
