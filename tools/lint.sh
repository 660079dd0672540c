#!/bin/sh
# Runs every linter. `make lint` installs them first.
set -eux
PATH="$PWD/build/bin:$PWD/build/venv/bin:$PATH"
export CGO_LDFLAGS="\"$PWD/build/openblas/libopenblas.a\" -lm"

unformatted=$(gofmt -l capi core internal)
test -z "$unformatted"
go vet -tags openblas ./...
staticcheck -tags openblas ./...

ruff check .
ruff format --check .
mypy

mh_style bindings/matlab examples tests
mh_lint bindings/matlab examples tests

strict="-fsyntax-only -Wall -Wextra -Werror -Iinclude"
{
    go tool cgo -objdir build/cgo -- -Iinclude -Icapi $(grep -l //export capi/*.go)
    cc $strict -Icapi -Ibuild/cgo $(ls capi/*.c | grep -v windows)
    cc $strict -Wno-unused-parameter internal/base/*/*.c
    cc $strict -std=c99 -Wpedantic bench/*.c examples/c/*.c tests/c/*.c tests/ports/portable.c
    c++ $strict -std=c++17 -Wpedantic -Wshadow -Wconversion examples/cpp/*.cpp tests/cpp/*.cpp
    c++ $strict -std=c++11 -Wpedantic -isystem "$(mkoctfile -p OCTINCLUDEDIR)" bindings/matlab/+palc/+internal/*.cpp
}
