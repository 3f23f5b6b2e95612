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
# Slurm runs a copy of this script, so ask it where the original is. Its arguments may follow the path.
script=$(scontrol show job "$SLURM_JOB_ID" | sed -n '0,/^ *Command=/s/^ *Command=//p')
until [[ -f $script || $script != *' '* ]]; do script=${script% *}; done
here=$(dirname "$script")
[[ -f $here/site.sh ]] || here=${WIDOM_JOBSCRIPTS:?site.sh is not beside the job script: source it before sbatch}
source "$here/site.sh"
source "$here/resume.sh"
resume "$@"
