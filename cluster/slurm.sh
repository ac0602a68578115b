#!/usr/bin/env bash
# A batch on a Ray cluster that lasts for one Slurm job. With the package's environment active, on a shared disk:
#   sbatch cluster/slurm.sh instances/medium --seeds 100 --results results
# The arguments are those of `distributed-solver batch`. If time runs out, submit the same again to resume.
#SBATCH --job-name=distributed-solver
#SBATCH --nodes=4
#SBATCH --ntasks-per-node=1
#SBATCH --exclusive
#SBATCH --time=04:00:00
#SBATCH --signal=B:TERM@60
set -euo pipefail

# The token reaches the nodes in the environment, since other users can read command lines.
RAY_AUTH_TOKEN=$(python -c 'import secrets; print(secrets.token_hex(32))')
RAY_TMPDIR=/tmp/ray-$SLURM_JOB_ID
export RAY_AUTH_MODE=token RAY_AUTH_TOKEN RAY_TMPDIR RAY_USAGE_STATS_ENABLED=0

mapfile -t nodes < <(scontrol show hostnames "$SLURM_JOB_NODELIST")
head=${nodes[0]} # where Slurm runs this script
port=6379

steps=()
start_on() {
  srun --nodes=1 --ntasks=1 --nodelist="$1" --cpu-bind=none "${@:2}" &
  steps+=($!)
}
trap 'kill "${steps[@]}" 2>/dev/null || true; wait' EXIT

start_on "$head" ray start --block --head --port="$port" --include-dashboard=false
deadline=$((SECONDS + 120))
until [[ -s $RAY_TMPDIR/ray/ray_current_cluster ]]; do # Ray writes this when the head is up
  if ((SECONDS > deadline)) || ! kill -0 "${steps[0]}" 2>/dev/null; then
    echo "Ray did not start on $head." >&2
    exit 1
  fi
  sleep 1
done

# The batch need not wait for these nodes: each gets work as it joins.
for node in "${nodes[@]:1}"; do
  start_on "$node" ray start --block --address="$head:$port"
done

distributed-solver batch --address auto "$@" &
batch=$!
trap 'kill "$batch"; wait "$batch"; exit' TERM # a minute before the end, so that it can save
wait "$batch"
