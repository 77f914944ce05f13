#!/usr/bin/env bash
# The hot gas in OpenFOAM. Usage: [RANKS=n] [COARSE=1] ./run.sh [CASE_FILE]
set -e -u
cd "$(dirname "$0")"

# Debian's OpenFOAM is on the PATH without any set-up, but does not find its own etc folder.
export WM_PROJECT_DIR="${WM_PROJECT_DIR:-/usr/share/openfoam}"
if ! command -v blockMesh > /dev/null; then
    echo "OpenFOAM is not on the PATH; install it (Debian: apt install openfoam), or source its etc/bashrc" >&2
    exit 2
fi

logged() {
    "$1" > "$1.log" 2>&1 || { echo "$1 failed:"; tail -n 20 "$1.log"; exit 1; } >&2
}

python3 write_parameters.py "${1:-../case-2.toml}"
./clean.sh --for-run
logged blockMesh
if [ "${RANKS:-1}" -gt 1 ]; then
    logged decomposePar
fi
exec transcool-precice openfoam
