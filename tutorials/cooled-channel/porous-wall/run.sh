#!/usr/bin/env bash
# usage: [RANKS=N] [SOLVER=openfoam-adapter] ./run.sh [CASE_FILE]
set -e -u
cd "$(dirname "$0")"

command=(transcool-precice wall)
[ "${SOLVER:-}" != openfoam-adapter ] || command+=(openfoam-adapter.json)
[ $# -eq 0 ] || command+=(--case "$1")
[ "${RANKS:-1}" = 1 ] || command=("${MPIEXEC:-mpiexec}" -n "$RANKS" "${command[@]}")
exec "${command[@]}"
