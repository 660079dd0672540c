#!/bin/sh
# Usage: install.sh BUILT PREFIX VERSION. Lays out the library in the folder BUILT for C and C++.
set -eu
mkdir -p "$2/lib/pkgconfig" "$2/lib/cmake/palc"
for file in "$1"/lib/*; do
    case $file in
    *.dll) install -D -m 755 -t "$2/bin" "$file" ;;
    *) cp -P --remove-destination "$file" "$2/lib" ;; # a running program keeps the earlier file
    esac
done
install -D -m 644 -t "$2/include" include/palc.h include/palc.hpp
install -D -m 644 -t "$2/share/doc/palc" "$1"/licences/*
for file in pkgconfig/palc.pc cmake/palc/palcConfig.cmake cmake/palc/palcConfigVersion.cmake; do
    sed "s/@VERSION@/$3/" "packaging/${file##*/}.in" >"$2/lib/$file"
done
