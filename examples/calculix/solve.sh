#!/bin/sh
# Solves column.inp on the mesh that is named, and leaves the sideways deflections in results.txt.
set -e
cp "$1" mesh.msh
ccx column
awk 'BEGIN { print "bow" } NF == 4 { print $3 }' column.dat >results.txt
