#!/usr/bin/env bash
#SBATCH --job-name=cooled-channel
#SBATCH --ntasks=2
#SBATCH --time=01:00:00
#
# Submit it from a copy of tutorials/cooled-channel on a shared file system, with transcool's environment active:
#
#     [WALL_TASKS=n] [NETWORK=ib0] sbatch [--ntasks=N] cooled-channel.sbatch [builtin|su2|openfoam] [CASE_FILE]
#
# The wall takes WALL_TASKS of the tasks and the flow solver the rest. Each is a job step with cores of its own.
set -e -u

solver=${1:-builtin} case_file=$(realpath "${2:-case-2.toml}")
wall_tasks=${WALL_TASKS:-1}
fluid_tasks=$((SLURM_NTASKS - wall_tasks))
refuse() { echo "$1" >&2 && exit 2; }
[ -x "fluid-$solver/run.sh" ] || refuse "There is no fluid-$solver here; submit the job from the tutorial's folder"
[ "$solver" != openfoam-adapter ] || refuse "This script does not run openfoam-adapter; use openfoam"
[ "$wall_tasks" -ge 1 ] || refuse "WALL_TASKS must be at least 1"
[ "$fluid_tasks" -ge 1 ] || refuse "No task is left for the flow solver; raise --ntasks, or lower WALL_TASKS"
[ "$SLURM_JOB_NUM_NODES" = 1 ] || [ -n "${NETWORK:-}" ] || refuse "On several nodes, set NETWORK to the interface between them"
[[ ${NETWORK:=lo} =~ ^[[:alnum:]_.-]+$ ]] || refuse "NETWORK must be the name of an interface"

sed -i -E "s/ network=\"[^\"]*\"//; s/<m2n:sockets/& network=\"$NETWORK\"/" precice-config.xml
rm -rf precice-run
export SLURM_MPI_TYPE=${SLURM_MPI_TYPE:-pmix}

# The node of each task. Left to itself, Slurm might spread one step so that the other finds no room.
mapfile -t nodes < <(srun --mpi=none --ntasks="$SLURM_NTASKS" printenv SLURMD_NODENAME | sort)
[ "${#nodes[@]}" = "$SLURM_NTASKS" ] || refuse "srun cannot start the tasks of this job"
if [ "$solver" = openfoam ] && [ "${nodes[0]}" != "${nodes[fluid_tasks - 1]}" ]; then
  refuse "OpenFOAM's $fluid_tasks ranks must fit on the first node; lower --ntasks, or raise WALL_TASKS"
fi
[ "$solver" != builtin ] || fluid_tasks=1
printf '%s\n' "${nodes[@]:0:fluid_tasks}" >"fluid-$solver/nodes.log"
printf '%s\n' "${nodes[@]: -wall_tasks}" >porous-wall/nodes.log
unset SLURM_NNODES SLURM_JOB_NUM_NODES SLURM_NTASKS_PER_NODE

# A step that cannot start within a minute fails. With --mem, each would claim all memory; 0 lets the two share it.
export SLURM_EXACT=1 SLURM_KILL_BAD_EXIT=1 SLURM_IMMEDIATE=60
[ -z "${SLURM_MEM_PER_NODE:-}" ] || export SLURM_MEM_PER_NODE=0

step() { # FOLDER TASKS
  if [ "$2" -gt 1 ] && [[ $1 == porous-wall || $1 == fluid-su2 ]]; then
    SLURM_HOSTFILE=$PWD/$1/nodes.log SLURM_DISTRIBUTION=arbitrary MPIEXEC=srun RANKS=$2 exec "$1/run.sh" "$case_file"
  fi
  # One process. OpenFOAM's participant starts its solver's ranks itself, on the cores of its task.
  RANKS=$2 exec srun --nodes=1 --nodelist="$(head -n 1 "$1/nodes.log")" --ntasks=1 --cpus-per-task="$2" \
    "$1/run.sh" "$case_file"
}
step "fluid-$solver" "$fluid_tasks" >"fluid-$solver.log" 2>&1 &
step porous-wall "$wall_tasks" >porous-wall.log 2>&1 &

# When this script ends, Slurm ends the other step. A connected partner first gets time to write what it has.
for _ in fluid wall; do
  wait -n || {
    sleep 10
    tail -n 5 "fluid-$solver.log" porous-wall.log
    exit 1
  }
done
tail -n 8 porous-wall.log
