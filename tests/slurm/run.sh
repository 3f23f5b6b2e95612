#!/usr/bin/env bash
# Tests the job scripts against a private slurmctld and slurmd on loopback. It needs root.
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
((EUID == 0)) || { echo "the Slurm daemons need root: run this with sudo" >&2; exit 1; }
work=$(mktemp -d)
chmod 755 "$work"
cd "$work"
daemons=()
finish() {
  local status=$?
  ((status == 0)) || tail -n 30 ./*.out ./*.log
  if ((${#daemons[@]} == 3)) && scancel --user root 2>/dev/null; then await queue_is_empty || true; fi
  if ((${#daemons[@]})); then kill "${daemons[@]}" 2>/dev/null || true; fi
  wait
  rm -rf "$work"
}
trap finish EXIT

await() {
  for _ in {1..1200}; do
    if "$@" >/dev/null 2>&1; then return; fi
    sleep 0.2
  done
  echo "gave up waiting for: $*" >&2
  return 1
}
job_shows() { scontrol show job "$1" | grep -E "$2"; }
await_end() { await job_shows "$1" 'JobState=(COMPLETED|FAILED|CANCELLED|TIMEOUT)'; }
queue_is_empty() { [[ -z $(squeue --noheader) ]]; }
submit() { sbatch --parsable --ntasks-per-node=2 --cpus-per-task=2 --time=10 "$@"; }
passed=0
pass() { echo "ok: $1"; passed=$((passed + 1)); }

host=$(hostname -s)
export SLURM_CONF=$work/slurm.conf
cat >"$SLURM_CONF" <<CONF
ClusterName=widom
SlurmctldHost=$host(127.0.0.1)
SlurmctldPort=26817
SlurmdPort=26818
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthInfo=socket=$work/munge.socket,cred_expire=10
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SlurmdParameters=config_overrides
NodeName=$host NodeAddr=127.0.0.1 CPUs=8
PartitionName=test Nodes=$host Default=YES State=UP
CONF
mkdir state spool
mungekey --create --keyfile="$work/munge.key"
munged --foreground --force --key-file="$work/munge.key" --socket="$work/munge.socket" \
  --pid-file="$work/munge.pid" --seed-file="$work/munge.seed" >munged.log 2>&1 &
daemons+=($!)
await test -S munge.socket
slurmctld -D -c >slurmctld.log 2>&1 &
daemons+=($!)
slurmd -D >slurmd.log 2>&1 &
daemons+=($!)
await sh -c 'sinfo --noheader --format=%T | grep idle'

export WIDOM=$root/target/release/widom OMPI_MCA_mpi_yield_when_idle=1
production=$root/jobscripts/production.sbatch
small=(--set 'domain={cells=[200,200],spacing=4e-6}' --set transport.capillarity=9.3e-10 --set 'output={every_steps=1000}')
column=("$root/configs/shock-column.toml" parts "${small[@]}" --set time.steps=6000)

job=$(submit "$production" "${column[@]}")
await test -e parts/snapshot_00000000.vtkhdf
scancel --signal=USR1 "$job"
await grep 'resuming from' "slurm-$job.out"
scancel --batch --signal=USR1 "$job"
await_end "$job"
job_shows "$job" 'JobState=COMPLETED' >/dev/null
job_shows "$job" 'Restarts=2' >/dev/null
grep -q '2 rank(s) .* 2 thread(s)' "slurm-$job.out"
grep -q 'will checkpoint and stop within 9m' "slurm-$job.out"
pass "a job that is signalled twice requeues itself and finishes"

WIDOM_LOG=warn "$WIDOM" run "${column[0]}" --output whole "${column[@]:2}"
diff <(cd whole && ls -I 'checkpoint*') <(cd parts && ls -I 'checkpoint*')
for name in whole/*.vtkhdf whole/*.csv whole/*.xdmf; do cmp "$name" "parts/${name#whole/}"; done
pass "its results are those of the unbroken run, byte for byte"

# The scheduler's own signal is moved out of the way, so that only widom's clock can stop the job.
job=$(WIDOM_MAX_REQUEUES=0 submit --time=1 --signal=CONT@1 "$production" "${column[0]}" timed "${small[@]}" --set 'output={}' --set time.steps=100000000)
await_end "$job"
job_shows "$job" 'ExitCode=75:0' >/dev/null
compgen -G 'timed/checkpoint_*.h5' >/dev/null
pass "a job checkpoints before its time limit"

# Slurm gives the array's own id to its last task, so that is the one to stop.
array=$(submit --array=0-1 "$root/jobscripts/sweep.sbatch" "${column[0]}" sweep initial.3.shock.mach 1.3 1.47 "${small[@]}" --set time.steps=2000)
last=sweep/initial.3.shock.mach=1.47
await test -e "$last/snapshot_00000000.vtkhdf"
scancel --batch --signal=USR1 "${array}_1"
await grep 'resuming from' "slurm-${array}_1.out"
await queue_is_empty
job_shows "${array}_0" 'Restarts=0 .*ExitCode=0:0' >/dev/null
job_shows "${array}_1" 'Restarts=1 .*ExitCode=0:0' >/dev/null
(($(grep -c 'will checkpoint and stop within 9m' "slurm-${array}_1.out") == 2))
(($(grep -c 'rank(s)' "slurm-${array}_0.out") == 1))
grep -q 'mach = 1.3\b' sweep/initial.3.shock.mach=1.3/resolved-case.toml
cmp {whole,"$last"}/snapshot_00002000.vtkhdf
pass "a task of a sweep finds its limit, and resumes without its neighbour"

job=$(submit --array=2 "$root/jobscripts/sweep.sbatch" "${column[0]}" sweep initial.3.shock.mach 1.3 1.47)
await_end "$job"
grep -q 'task 2 has no value' "slurm-${job}_2.out"
pass "a task beyond the values says so"

cp -r "$root/jobscripts" 'my scripts'
echo 'echo this is my site' >>'my scripts/site.sh'
cp "$production" 'my scripts/my job.sh'
cp "$production" alone
brief=("${column[0]}" brief "${small[@]}" --set time.steps=2)
job=$(submit 'my scripts/my job.sh' "${brief[@]}")
await_end "$job"
grep -q 'this is my site' "slurm-$job.out"
job_shows "$job" 'JobState=COMPLETED' >/dev/null
job=$(unset WIDOM_JOBSCRIPTS && submit alone "${brief[@]}")
await_end "$job"
grep -q 'site.sh is not beside' "slurm-$job.out"
job_shows "$job" 'JobState=FAILED' >/dev/null
job=$(source "$root/jobscripts/site.sh" && submit alone "${brief[@]}")
await_end "$job"
job_shows "$job" 'JobState=COMPLETED' >/dev/null
pass "a job script of any name finds site.sh, or says that it cannot"

for ranks in 1 2; do
  timeout 120 srun --mpi=pmix --ntasks=$ranks sh -c '"$0" --version && "$0" check "$@" && "$0" run "$@" --overwrite' \
    "$WIDOM" "${brief[0]}" "${brief[@]:2}" >chain.out 2>&1
  (($(grep -c 'is ready to run' chain.out) == 1))
  grep -q "on $ranks rank(s)" chain.out
done
pass "several commands follow each other in one step"

job=$(submit "$production" "$root/configs/tube-3.toml" diverged --set 'scheme={collision="bgk",artificial_viscosity=false}' --set transport.viscosity=1e-7)
await_end "$job"
job_shows "$job" 'Restarts=0 .*ExitCode=3:0' >/dev/null
pass "a job that diverges is not requeued"

study=("$root/configs/benchmark.toml" --set 'domain.cells=[24,24,24]' --steps 5)
for kind in strong weak; do
  await_end "$(submit "$root/jobscripts/$kind-scaling.sbatch" "${study[0]}" "$kind" "${study[@]:1}")"
  [[ $(cut -d, -f1,2 "$kind/scaling.csv" | xargs) == 'ranks,threads 1,2 2,2' ]]
  pass "the $kind-scaling job"
done

source "$root/jobscripts/site.sh"
"$WIDOM" scale "${study[@]}" --ranks 1,2 --submit --output submitted >submitted.out 2>&1
grep -q '2 rank(s) of 1 thread(s) go on 1 node(s)' submitted.out
(($(grep -c warning submitted.out) == 0))
await queue_is_empty
"$WIDOM" scale-report submitted >/dev/null
[[ $(cut -d, -f1 submitted/scaling.csv | xargs) == 'ranks 1 2' ]]
pass "a study is submitted as one job a run"
echo "$passed passed, 0 failed"
