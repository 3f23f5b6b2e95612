#!/usr/bin/env bash
# Runs a case for each value of one key, as a job array. Task N takes the N-th value, counted from 0,
# writes to DIR/KEY=VALUE, and requeues itself until its own run has ended.
#   sbatch --array=0-2 [--nodes=N --time=T ...] jobscripts/sweep.sbatch \
#     CASE.toml DIR initial.3.shock.mach 1.2 1.47 2 [more options of widom run]
#SBATCH --job-name=widom-sweep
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

case=${1:?give the case file}
folder=${2:?give the output folder}
key=${3:?give the key to sweep}
task=${SLURM_ARRAY_TASK_ID:?submit this with --array, which numbers the values from 0}
shift 3
values=()
while (($#)) && [[ $1 != --* ]]; do
  values+=("$1")
  shift
done
if ((task >= ${#values[@]})); then
  echo "task $task has no value: $key has ${#values[@]}, numbered from 0" >&2
  exit 2
fi
change=$key=${values[task]}
resume "$case" "$folder/${change//[^[:alnum:]=.,+-]/_}" "$@" --set "$change"
