#!/usr/bin/env bash
# The hot gas in OpenFOAM, through preCICE's own adapter. Usage: [RANKS=n] [COARSE=1] ./run.sh [CASE_FILE]
set -e -u
cd "$(dirname "$0")"
source ../fluid-openfoam/tools.sh

# The flow is that of ../fluid-openfoam, but for the sample's temperature, which the adapter sets as a plain value.
python3 ../fluid-openfoam/write_parameters.py "${1:-../case-2.toml}"
./clean.sh --for-run
mkdir 0 constant
cp ../fluid-openfoam/0/* 0
cp ../fluid-openfoam/constant/*Properties constant
cp ../fluid-openfoam/system/{blockMeshDict,decomposeParDict,fvSchemes,fvSolution,reports} system
sed 's/externalCoupledTemperature; outputTemperature wall/fixedValue/' ../fluid-openfoam/0/T > 0/T
make_mesh

echo "rhoSimpleFoam runs; its output is in $PWD/rhoSimpleFoam.log"
if [ "${RANKS:-1}" -gt 1 ]; then
    logged rhoSimpleFoam "${MPIEXEC:-mpiexec}" -n "$RANKS" rhoSimpleFoam -parallel
else
    logged rhoSimpleFoam
fi
if ! grep -q "The coupling completed" rhoSimpleFoam.log; then
    echo "OpenFOAM could not load preCICE's adapter; install it from precice.org, or use ./run-all.sh openfoam" >&2
    exit 2
fi
