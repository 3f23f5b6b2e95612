# shellcheck shell=bash
# What the scaling jobs share: study CASE.toml DIR [more options of widom scale]
study() {
  local tasks=${SLURM_NTASKS:-$((SLURM_JOB_NUM_NODES * SLURM_NTASKS_PER_NODE))} ranks="" count
  for ((count = 1; count < tasks; count *= 2)); do ranks+="$count,"; done
  # The allocation may have more CPUs than were asked for.
  local per_node=$(((tasks + SLURM_JOB_NUM_NODES - 1) / SLURM_JOB_NUM_NODES))
  "$WIDOM" scale "${1:?give the case file}" --output "${2:?give the output folder}" \
    --ranks "$ranks$tasks" --threads "$SLURM_CPUS_PER_TASK" --cpus-per-node $((per_node * SLURM_CPUS_PER_TASK)) "${@:3}"
}
