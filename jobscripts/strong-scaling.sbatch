#!/usr/bin/env bash
# A strong-scaling study on 1, 2, 4, ... ranks, up to the allocation. Every run has the case's grid.
#   sbatch [--nodes=N ...] jobscripts/strong-scaling.sbatch CASE.toml DIR [more options of widom scale]
#SBATCH --job-name=widom-strong
#SBATCH --nodes=1
#SBATCH --ntasks-per-node=2
#SBATCH --cpus-per-task=8
#SBATCH --time=00:30:00
set -euo pipefail
# Slurm runs a copy of this script, so ask it where the original is. Its arguments may follow the path.
script=$(scontrol show job "$SLURM_JOB_ID" | sed -n '0,/^ *Command=/s/^ *Command=//p')
until [[ -f $script || $script != *' '* ]]; do script=${script% *}; done
here=$(dirname "$script")
[[ -f $here/site.sh ]] || here=${WIDOM_JOBSCRIPTS:?site.sh is not beside the job script: source it before sbatch}
source "$here/site.sh"
source "$here/study.sh"
study "$@"
