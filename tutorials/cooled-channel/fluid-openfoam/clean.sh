#!/usr/bin/env bash
# Remove what run.sh has made. With --keep-logs, the log files stay.
set -e -u
cd "$(dirname "$0")"

rm -rf parameters constant/polyMesh comms postProcessing processor[0-9]* output precice-profiling
find . -maxdepth 1 -type d -name '[1-9]*' ! -name '*[!0-9]*' -exec rm -r {} +
if [ "${1:-}" != --keep-logs ]; then
    rm -f ./*.log
fi
