#!/usr/bin/env bash
# The hot gas in SU2. Usage: [RANKS=n] [COARSE=1] ./run.sh [CASE_FILE]
set -e -u
cd "$(dirname "$0")"

python3 generate.py "${1:-../case-2.toml}"
rm -f output/wall.csv # lower_wall.py's extract of an earlier run

command=(transcool-precice su2)
[ "${RANKS:-1}" = 1 ] || command=("${MPIEXEC:-mpiexec}" -n "$RANKS" "${command[@]}")
exec "${command[@]}"
