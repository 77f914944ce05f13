#!/usr/bin/env bash
# Remove what run.sh has made. With --for-run, the parameters and the logs of the run that starts stay.
set -e -u
cd "$(dirname "$0")"

rm -rf constant postProcessing processor[0-9]* precice-profiling
rm -f system/{blockMeshDict,decomposeParDict,fvSchemes,fvSolution,reports}
find . -maxdepth 1 -type d -name '[0-9]*' ! -name '*[!0-9.]*' -exec rm -r {} +
if [ "${1:-}" != --for-run ]; then
    rm -f parameters ./*.log
fi
