#!/usr/bin/env bash
# Removes everything that a run leaves, its results too.
set -e -u
cd "$(dirname "$0")"

rm -rf precice-run
for script in */clean.sh; do "./$script"; done
