#!/usr/bin/env bash
# Remove all that run.sh has written.
set -e -u
cd "$(dirname "$0")"

rm -rf channel.su2 channel.cfg history.csv output precice-profiling ./*.log
