#!/usr/bin/env bash
# The hot gas in OpenFOAM. Usage: [RANKS=n] [COARSE=1] ./run.sh [CASE_FILE]
set -e -u
cd "$(dirname "$0")"
source ./tools.sh

python3 write_parameters.py "${1:-../case-2.toml}"
./clean.sh --for-run
make_mesh
exec transcool-precice openfoam
