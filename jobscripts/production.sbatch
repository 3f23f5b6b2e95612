#!/usr/bin/env bash
# Runs a case to its end, over as many wall-time slots as that takes.
#   sbatch [--nodes=N --time=T ...] jobscripts/production.sbatch CASE.toml DIR [more options of widom run]
# Give each NUMA domain one rank, and that rank the domain's cores.
#SBATCH --job-name=widom
#SBATCH --nodes=1
#SBATCH --ntasks-per-node=2
#SBATCH --cpus-per-task=8
#SBATCH --time=04:00:00
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --signal=USR1@120
set -uo pipefail
# Slurm runs a copy of this script, so ask it where the original is.
script=$(scontrol show job "$SLURM_JOB_ID" | sed -n 's/^ *Command=\(.*\.sbatch\).*/\1/p')
source "$(dirname "$script")/site.sh"
case=${1:?give the case file}
folder=${2:?give the output folder}

# A USR1 that is sent to this script alone is passed on to the ranks.
trap 'scancel --signal=USR1 "$SLURM_JOB_ID"' USR1
srun --cpus-per-task="$SLURM_CPUS_PER_TASK" "$WIDOM" run "$case" --output "$folder" --resume "${@:3}" &
launcher=$!
until wait "$launcher"; status=$?; ! kill -0 "$launcher" 2>/dev/null; do :; done

# Only 75 means that a checkpoint is waiting. A divergence or an error would just happen again.
if ((status == 75 && ${SLURM_RESTART_COUNT:-0} < WIDOM_MAX_REQUEUES)); then
  echo "requeueing job $SLURM_JOB_ID"
  scontrol requeue "$SLURM_JOB_ID"
fi
exit "$status"
