#!/bin/sh
# Usage: dist.sh DIR VERSION PYTHON [PLATFORM]
# Puts a C archive, a MATLAB folder and a wheel in DIR: of this machine's build, or of a cross build.
set -eu
built="build${4:+/cross/$4}"
name="libpalc-$2-${4:-linux-$(uname -m)}"
rm -rf "${1:?}/$name"
sh packaging/install.sh "$built" "$1/$name" "$2"
case ${4:-} in
windows*) (cd "$1" && "$3" -m zipfile -c "$name.zip" "$name") ;;
*) tar -C "$1" --owner=0 --group=0 -czf "$1/$name.tar.gz" "$name" ;;
esac
rm -rf "${1:?}/$name"

toolbox="$1/palc-matlab${4:+-$4}"
rm -rf "$toolbox"
if [ -z "${4:-}" ]; then
    cp -r build/matlab "$toolbox"
else
    cp -r bindings/matlab "$toolbox"
    for file in "$built/lib/libpalc.so.1" "$built/lib/libpalc.dll" "$built/lib/libpalc.1.dylib" include/palc.h; do
        [ ! -f "$file" ] || cp -L "$file" "$toolbox/+palc/+internal"
    done
fi
cp -r "$built/licences" "$toolbox"

PALC_PLATFORM=${4:-} "$3" -m build --quiet --wheel --outdir "$1"
