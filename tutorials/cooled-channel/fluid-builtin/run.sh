#!/usr/bin/env bash
# usage: ./run.sh [CASE_FILE]
set -e -u
cd "$(dirname "$0")"

exec transcool-precice builtin ${1:+--case "$1"}
