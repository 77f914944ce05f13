#!/usr/bin/env bash
# usage: entrypoint.sh prepare|fluid|wall|report, in the folder that the services share
set -e -u

prepare() {
  case "$SOLVER:$CASE" in
    builtin:[12] | su2:[12] | openfoam:[12]) ;;
    *) echo "SOLVER must be builtin, su2 or openfoam, and CASE 1 or 2" >&2 && exit 2 ;;
  esac
  [[ $NETWORK =~ ^[[:alnum:]_.-]+$ ]] || { echo "NETWORK must be the name of an interface" >&2 && exit 2; }
  [ -w . ] || { echo "The results folder is not writable; set HOST_UID and HOST_GID to your own" >&2 && exit 2; }
  cp -R "${TUTORIAL:-/tutorial}/." .
  sed -i "s/network=\"lo\"/network=\"$NETWORK\"/" precice-config.xml
  rm -rf precice-run .failed
}

participate() { # FOLDER RANKS
  set -m
  RANKS=$2 "$1/run.sh" "../case-$CASE.toml" </dev/null &
  set +m
  local pid=$! patience=50
  trap 'kill -- "-$pid"' INT TERM
  # A partner that fails before it connects would be waited for without end.
  while kill -0 "$pid" 2>/dev/null; do
    [ ! -e .failed ] || ((--patience)) || kill -- "-$pid"
    sleep 0.2
  done
  wait "$pid" || { touch .failed && exit 1; }
}

case "${1:-}" in
  prepare) prepare ;;
  fluid) participate "fluid-$SOLVER" "$FLUID_RANKS" ;;
  wall) participate porous-wall "$WALL_RANKS" ;;
  report) echo "Done. The wall's results are in docker/results/porous-wall/output." ;;
  *) exec "$@" ;;
esac
