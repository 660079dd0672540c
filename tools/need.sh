#!/bin/sh
# Usage: need.sh PACKAGE TEST [PACKAGE TEST ...]
# Installs each Debian package whose test, a shell command, fails.
set -eu
missing=""
while [ $# -gt 0 ]; do
    sh -c "$2" >/dev/null 2>&1 || missing="$missing $1"
    shift 2
done
[ -n "$missing" ] || exit 0
command -v apt-get >/dev/null || {
    echo "Please install what Debian calls:$missing" >&2
    exit 1
}
echo "Installing$missing" >&2
sudo=sudo
[ "$(id -u)" != 0 ] || sudo=""
$sudo apt-get -qq update >&2 || true
# shellcheck disable=SC2086
$sudo env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=300 install --no-install-recommends $missing >/dev/null
