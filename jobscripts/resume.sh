# shellcheck shell=bash
# What the production and sweep jobs share: resume CASE.toml DIR [more options of widom run]
# It runs the case from its last checkpoint, and requeues the job if that stops early.
resume() {
  # In an array, one task's SLURM_JOB_ID stands for all of them.
  local job=${SLURM_ARRAY_JOB_ID:+${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID} launcher status
  job=${job:-$SLURM_JOB_ID}

  # A USR1 that is sent to this script alone is passed on to the ranks.
  trap 'scancel --signal=USR1 "$job"' USR1
  srun --cpus-per-task="${SLURM_CPUS_PER_TASK:-1}" "$WIDOM" run "${1:?give the case file}" \
    --output "${2:?give the output folder}" --resume "${@:3}" &
  launcher=$!
  until wait "$launcher"; status=$?; ! kill -0 "$launcher" 2>/dev/null; do :; done
  trap '' USR1

  # Only 75 means that a checkpoint is waiting. A divergence or an error would just happen again.
  if ((status == 75 && ${SLURM_RESTART_COUNT:-0} < WIDOM_MAX_REQUEUES)); then
    echo "requeueing job $job"
    scontrol requeue "$job"
  fi
  return "$status"
}
