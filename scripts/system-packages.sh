#!/bin/sh
# Usage: system-packages.sh venv|gmsh|tests PYTHON
# Installs the Debian packages that PYTHON lacks, or prints the command when it has no right to.
set -eu

case "$1" in
venv)
    probe="import ensurepip"
    packages="python3-venv"
    ;;
gmsh)
    probe="import gmsh"
    packages=$("$2" -c "from slipcheck.meshing.session import SYSTEM_PACKAGES; print(SYSTEM_PACKAGES)")
    ;;
tests)
    probe="import ctypes.util, shutil; assert shutil.which('chromium') and shutil.which('pdftotext') and ctypes.util.find_library('EGL_mesa')"
    packages="chromium poppler-utils libegl1 libegl-mesa0 libgl1-mesa-dri"
    ;;
esac
"$2" -c "$probe" 2>/dev/null && exit 0

install="apt-get update && apt-get install -y --no-install-recommends $packages"
if ! command -v apt-get >/dev/null; then
    echo "'$probe' fails. Install your system's equivalent of these Debian packages: $packages" >&2
    exit 1
elif [ "$(id -u)" = 0 ]; then
    DEBIAN_FRONTEND=noninteractive sh -c "$install"
elif sudo -n true 2>/dev/null; then
    sudo DEBIAN_FRONTEND=noninteractive sh -c "$install"
else
    printf "System packages are missing. Run this, then try again:\n  sudo sh -c '%s'\n" "$install" >&2
    exit 1
fi
"$2" -c "$probe"
