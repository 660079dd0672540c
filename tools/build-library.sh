#!/bin/sh
# Usage: build-library.sh [PLATFORM]
# Builds the library and gathers its licences: with this machine's compiler in build, or with zig in build/cross/PLATFORM.
# On Linux it links OpenBLAS, unless BLAS=gonum. With ABLATE=1 it builds, in build/ablate, one whose tuning can vary.
set -eu
version=$(sed -n 's/^#define PALC_VERSION_[A-Z]* //p' include/palc.h | paste -sd. -)
out="$PWD/build${1:+/cross/$1}"
GOOS=linux
case ${1:-} in
"") GOARCH=$(build/bin/go env GOHOSTARCH) ;;
manylinux-x86_64) GOARCH=amd64 target=x86_64-linux-gnu.2.17 ;;
manylinux-aarch64) GOARCH=arm64 target=aarch64-linux-gnu.2.17 ;;
windows-x86_64) GOOS=windows GOARCH=amd64 target=x86_64-windows-gnu ;;
macos-arm64) GOOS=darwin GOARCH=arm64 target=aarch64-macos.12.0 ;;
*) echo "Unknown platform $1" >&2 && exit 1 ;;
esac
mkdir -p "$out/lib"

zig="" strip=-Wl,--strip-debug go_link=""
CC=${CC:-cc}
if [ -n "${1:-}" ]; then
    zig=$(build/cross-venv/bin/python -c 'import ziglang, pathlib; print(pathlib.Path(ziglang.__file__).with_name("zig"))')
    printf '#!/bin/sh\nexec "%s" cc -target %s -fno-sanitize=all "$@"\n' "$zig" "$target" >"$out/cc"
    printf '#!/bin/sh\nexec "%s" ar "$@"\n' "$zig" >"$out/ar"
    chmod +x "$out/cc" "$out/ar"
    CC="\"$out/cc\"" strip=-s go_link="-w -extar '$out/ar'"
fi
link() { eval "$CC" -shared '"$@"'; }

tags="" blas=""
if [ $GOOS = linux ] && [ "${BLAS:-}" != gonum ]; then
    tags=openblas blas="$out/openblas/libopenblas.a"
    [ -f "$blas" ] || sh tools/fetch-openblas.sh "$out/openblas" "$GOARCH"
fi
if [ -n "${ABLATE:-}" ]; then
    tags="$tags,ablate" out="$out/ablate"
    mkdir -p "$out/lib"
fi
export GOOS GOARCH CC
CGO_ENABLED=1 CGO_LDFLAGS="${blas:+\"$blas\"} -lm" build/bin/go build -tags "$tags" -trimpath -buildvcs=false \
    -ldflags "$go_link" -buildmode=c-archive -o "$out/libpalc.a" ./capi
[ -z "$zig" ] || rm -f ./-.o # zig leaves this when Go asks which compiler it is

case $GOOS in
linux) # The version script hides Go and OpenBLAS from the host. Go cannot be unloaded, hence nodelete.
    link $strip -o "$out/lib/linking" -Wl,--whole-archive "$out/libpalc.a" -Wl,--no-whole-archive ${blas:+"$blas"} \
        -lm -pthread -Wl,-soname,libpalc.so.1 -Wl,--version-script=capi/exports.map -Wl,-z,nodelete -Wl,-z,defs -Wl,-z,noexecstack \
        -Wl,--wrap=pthread_create ${blas:+-Wl,--wrap=blas_memory_alloc -Wl,--wrap=blas_memory_free -Wl,--wrap=getenv}
    mv -f "$out/lib/linking" "$out/lib/libpalc.so.$version" # at once, since a process may be loading it
    ln -sf "libpalc.so.$version" "$out/lib/libpalc.so.1"
    ln -sf libpalc.so.1 "$out/lib/libpalc.so"
    ;;
windows)
    { echo 'LIBRARY libpalc.dll' && echo EXPORTS && sed -n 's/^[a-z].* \*\{0,1\}\(palc_[a-z_]*\)(.*/\1/p' include/palc.h; } >"$out/palc.def"
    link -s -o "$out/libpalc.dll" -Wl,--whole-archive "$out/libpalc.a" -Wl,--no-whole-archive "$out/palc.def"
    cp "$out/libpalc.dll" "$out/lib"
    "$zig" dlltool -m i386:x86-64 -d "$out/palc.def" -l "$out/lib/palc.lib"
    ;;
darwin)
    link -o "$out/lib/libpalc.1.dylib" -Wl,-force_load,"$out/libpalc.a" -Wl,-install_name,@rpath/libpalc.1.dylib
    ln -sf libpalc.1.dylib "$out/lib/libpalc.dylib"
    ;;
esac
sh tools/licences.sh "$out/licences" "${blas%/*}" "${zig%/*}"
