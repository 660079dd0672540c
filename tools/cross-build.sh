#!/bin/sh
# Usage: cross-build.sh PLATFORM. Builds the library, with its licences, in build/cross/PLATFORM.
# The platforms are linux-x86_64, linux-aarch64, windows-x86_64 and macos-arm64.
set -eu
out="$PWD/build/cross/$1"
tags=""
blas=""
case $1 in
linux-x86_64) GOOS=linux GOARCH=amd64 target=x86_64-linux-gnu.2.17 ;;
linux-aarch64) GOOS=linux GOARCH=arm64 target=aarch64-linux-gnu.2.17 ;;
windows-x86_64) GOOS=windows GOARCH=amd64 target=x86_64-windows-gnu ;;
macos-arm64) GOOS=darwin GOARCH=arm64 target=aarch64-macos.11.0 ;;
*) echo "Unknown platform $1" >&2 && exit 1 ;;
esac
mkdir -p "$out"
zig=$(build/cross-venv/bin/python -c 'import ziglang, pathlib; print(pathlib.Path(ziglang.__file__).with_name("zig"))')
printf '#!/bin/sh\nexec "%s" cc -target %s -fno-sanitize=all "$@"\n' "$zig" "$target" >"$out/cc"
printf '#!/bin/sh\nexec "%s" ar "$@"\n' "$zig" >"$out/ar"
chmod +x "$out/cc" "$out/ar"
if [ $GOOS = linux ]; then
    tags=openblas
    blas="$out/openblas/libopenblas.a"
    [ -f "$blas" ] || sh tools/fetch-openblas.sh "$out/openblas" $GOARCH
fi
export GOOS GOARCH
CGO_ENABLED=1 CC="\"$out/cc\"" CGO_LDFLAGS="${blas:+\"$blas\"} -lm" build/bin/go build -tags "$tags" -trimpath -buildvcs=false \
    -ldflags "-w -extar '$out/ar'" -buildmode=c-archive -o "$out/go.a" ./capi

exports() { sed -n 's/^[a-z].* \*\{0,1\}\(palc_[a-z_]*\)(.*/\1/p' include/palc.h; }
case $GOOS in
linux)
    "$out/cc" -shared -s -o "$out/libpalc.so.1" -Wl,--whole-archive "$out/go.a" -Wl,--no-whole-archive "$blas" -lm -lpthread -ldl \
        -Wl,-soname,libpalc.so.1 -Wl,--version-script=capi/exports.map -Wl,-z,nodelete -Wl,-z,defs \
        -Wl,--wrap=blas_memory_alloc -Wl,--wrap=blas_memory_free -Wl,--wrap=getenv -Wl,--wrap=pthread_create
    ;;
windows)
    { echo 'LIBRARY libpalc.dll' && echo EXPORTS && exports; } >"$out/palc.def"
    "$out/cc" -shared -s -o "$out/libpalc.dll" -Wl,--whole-archive "$out/go.a" -Wl,--no-whole-archive "$out/palc.def"
    "$zig" dlltool -m i386:x86-64 -d "$out/palc.def" -l "$out/palc.lib"
    ;;
darwin)
    "$out/cc" -shared -o "$out/libpalc.1.dylib" -Wl,-force_load,"$out/go.a" -Wl,-install_name,@rpath/libpalc.1.dylib
    ;;
esac
sh tools/licences.sh "$out/licences" "$out/openblas" "$(dirname "$zig")"
