#!/usr/bin/env bash
set -e -u
cd "$(dirname "$0")"

usage() {
  echo "usage: ./run-all.sh [builtin|su2|openfoam|openfoam-adapter]" \
    "[--case 1|2|FILE] [--wall-ranks N] [--fluid-ranks N]" >&2
  exit 2
}

solver=builtin case_file=$PWD/case-2.toml wall_ranks=${WALL_RANKS:-1} fluid_ranks=${FLUID_RANKS:-1}
while [ $# -gt 0 ]; do
  case "$1:${2:-}" in
    builtin:* | su2:* | openfoam:* | openfoam-adapter:*) solver=$1 ;;
    --case:[12]) case_file=$PWD/case-$2.toml && shift ;;
    --case:/*) case_file=$2 && shift ;;
    --case:?*) case_file=$OLDPWD/$2 && shift ;;
    --wall-ranks:[1-9]*) wall_ranks=$2 && shift ;;
    --fluid-ranks:[1-9]*) fluid_ranks=$2 && shift ;;
    *) usage ;;
  esac
  shift
done
command -v transcool-precice >/dev/null || {
  echo "transcool-precice is not on PATH; activate the environment that transcool is installed in" >&2
  exit 2
}

# Two launchers would otherwise pin their ranks to the same cores.
export OMPI_MCA_hwloc_base_binding_policy=${OMPI_MCA_hwloc_base_binding_policy:-none}
rm -rf precice-run

start() { # FOLDER RANKS: in a process group of its own, so that it can be stopped whole
  set -m
  (cd "$1" && SOLVER=$solver RANKS=$2 exec ./run.sh "$case_file" </dev/null > >(trap '' TERM && tee "$1.log" | label "$1") 2>&1) &
  set +m
}
label() { while IFS= read -r line; do printf '[%s] %s\n' "$1" "$line"; done; }
running() { kill -0 "$1" 2>/dev/null; }
stop() {
  trap - EXIT
  for pid in "$fluid" "$wall"; do ! running "$pid" || kill -- "-$pid"; done
  wait
  rm -rf precice-run
}

start "fluid-$solver" "$fluid_ranks" && fluid=$!
start porous-wall "$wall_ranks" && wall=$!
trap stop EXIT
trap 'exit 130' INT TERM

while running "$fluid" && running "$wall"; do sleep 0.2; done
if running "$fluid"; then first=$wall second=$fluid; else first=$fluid second=$wall; fi
wait "$first" || {
  status=$?
  # A partner that is connected notices by itself, and writes what it has. One that still waits never will.
  for _ in $(seq 50); do ! running "$second" || sleep 0.2; done
  echo "A participant failed; its messages are above, and in its folder's log." >&2
  exit "$status"
}
wait "$second"
echo "Done. The wall's results are in $PWD/porous-wall/output."
