#!/usr/bin/env bash
# A weak-scaling study on 1, 2, 4, ... ranks, up to the allocation. The case's grid is that of one core.
#   sbatch [--nodes=N ...] jobscripts/weak-scaling.sbatch CASE.toml DIR [more options of widom scale]
#SBATCH --job-name=widom-weak
#SBATCH --nodes=1
#SBATCH --ntasks-per-node=2
#SBATCH --cpus-per-task=8
#SBATCH --time=00:30:00
set -euo pipefail
# Slurm runs a copy of this script, so ask it where the original is.
script=$(scontrol show job "$SLURM_JOB_ID" | sed -n 's/^ *Command=\(.*\.sbatch\).*/\1/p')
source "$(dirname "$script")/site.sh"
source "$(dirname "$script")/study.sh"
study "$@" --weak
