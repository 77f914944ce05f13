# shellcheck shell=bash
# What the run.sh of both OpenFOAM folders needs.

# Debian's OpenFOAM is on the PATH without any set-up, but does not find its own etc folder.
export WM_PROJECT_DIR="${WM_PROJECT_DIR:-/usr/share/openfoam}"
if ! command -v blockMesh > /dev/null; then
    echo "OpenFOAM is not on the PATH; install it (Debian: apt install openfoam), or source its etc/bashrc" >&2
    exit 2
fi

logged() { # PROGRAM [COMMAND THAT RUNS IT]
    local program=$1
    [ $# -eq 1 ] || shift
    "$@" > "$program.log" 2>&1 || { echo "$program failed:"; tail -n 20 "$program.log"; exit 1; } >&2
}

make_mesh() {
    logged blockMesh
    if [ "${RANKS:-1}" -gt 1 ]; then
        logged decomposePar
    fi
}
