#!/usr/bin/env bash
set -e -u
cd "$(dirname "$0")"

rm -rf output precice-profiling ./*.log
