//! What a cluster's scheduler and file system do to a job. Scripts stand in for Slurm's commands.

use crate::restart::endless;
use crate::support::{DROP, Sandbox, run_line, wait_until};
use std::os::unix::fs::PermissionsExt;

/// Makes `script` the command `name`, in a line that starts with [`OWN_COMMANDS`].
fn stand_in(sandbox: &Sandbox, name: &str, script: &str) {
    sandbox.write(name, format!("#!/bin/sh\n{script}\n"));
    std::fs::set_permissions(sandbox.path(name), std::fs::Permissions::from_mode(0o755)).unwrap();
}

const OWN_COMMANDS: &str = r#"PATH="$PWD:$PATH""#;

#[test]
fn a_stale_end_time_gives_way_to_the_controller() {
    let sandbox = Sandbox::with(DROP);
    let run = |variables: &str| {
        let run = run_line(0, "out", "--overwrite");
        sandbox.shell(&format!("{OWN_COMMANDS} SLURM_JOB_ID=7 SLURM_JOB_END_TIME=1000 {variables} {run}")).ends(0)
    };
    stand_in(&sandbox, "squeue", "exit 1");
    run("").says(&["SLURM_JOB_END_TIME has passed"]);
    stand_in(&sandbox, "squeue", "echo UNLIMITED");
    assert!(!run("").err.contains("stop"));
    stand_in(&sandbox, "squeue", r#"case "$*" in *7_2) echo 1-03:30:00 ;; *) echo 5:00; echo 9:00 ;; esac"#);
    run("SLURM_ARRAY_JOB_ID=7 SLURM_ARRAY_TASK_ID=2").says(&["stop within 1day 3h 29m"]);
}

#[test]
fn a_limit_that_is_extended_during_the_run_is_followed() {
    let sandbox = endless();
    stand_in(&sandbox, "squeue", "if [ -e asked ]; then echo 1:00:00; touch extended; else echo 0:01; touch asked; fi");
    let running = sandbox.start(&format!("{OWN_COMMANDS} SLURM_JOB_ID=7 {}", run_line(0, "out", "")));
    wait_until("it asks again", || sandbox.path("extended").exists());
    running.signal("USR1");
    running.finish().ends(75).says(&["has been extended"]);
}

#[test]
fn a_study_takes_the_same_nodes_in_an_allocation_as_submitted() {
    let sandbox = Sandbox::with(DROP);
    stand_in(&sandbox, "sinfo", "echo 'small 4'; echo 'main* 8'; echo 'main* 16'");
    stand_in(&sandbox, "srun", r#"echo "$1 $2 $3 $4""#);
    stand_in(&sandbox, "sbatch", r#"echo "$1 $2 $3 $4"; eval "line=\${$#}"; sh -c "$line""#);
    let layouts = |variables: &str, options: &str| {
        let line = format!("{OWN_COMMANDS} {variables} widom scale case.toml --ranks 2,6 --threads 2 {options}");
        let out = sandbox.shell(&line).out;
        let mut layouts: Vec<String> = out.lines().filter(|line| line.starts_with("--")).map(String::from).collect();
        layouts.dedup();
        layouts
    };
    let packed = [
        "--nodes=1 --ntasks=2 --ntasks-per-node=2 --cpus-per-task=2",
        "--nodes=2 --ntasks=6 --ntasks-per-node=3 --cpus-per-task=2",
    ];
    assert_eq!(layouts("SLURM_JOB_ID=7 SLURM_JOB_NUM_NODES=4 'SLURM_JOB_CPUS_PER_NODE=16,8(x3)'", ""), packed);
    assert_eq!(layouts("", "--submit"), packed);
    assert!(layouts("SBATCH_PARTITION=small", "--submit")[1].starts_with("--nodes=3 "));
    assert!(layouts("", "--submit --cpus-per-node 2")[1].starts_with("--nodes=6 "));
}

#[test]
fn an_interrupted_reservation_is_made_again() {
    let sandbox = Sandbox::with(DROP);
    let interrupting = "strace -o trace -e trace=fallocate -e inject=fallocate:error=EINTR:when=1+2";
    sandbox.shell(&format!("{interrupting} {}", run_line(0, "out", ""))).ends(0);
    assert!(sandbox.text("trace").contains("EINTR"));
    assert_eq!(sandbox.names("out", "snapshot_").len(), 2);
}

#[test]
fn two_jobs_cannot_share_a_folder_where_flock_is_local_or_absent() {
    let sandbox = endless();
    let first = sandbox.start(&run_line(0, "out", ""));
    wait_until("the first job starts", || !sandbox.names("out", "snapshot_").is_empty());
    for answer in ["retval=0", "error=ENOSYS"] {
        let second =
            format!("strace -o trace -e trace=flock -e inject=flock:{answer} {}", run_line(0, "out", "--resume"));
        sandbox.shell(&second).ends(1).says(&["another job is writing"]);
        assert!(sandbox.text("trace").contains("INJECTED"));
    }
    first.signal("TERM");
    first.finish().ends(75);
    assert_eq!(sandbox.names("out", "."), [".widom.lock"]);
}

#[test]
fn a_job_that_has_lost_its_folder_ends_on_2_ranks() {
    let sandbox = endless();
    let running = sandbox.start(&run_line(2, "out", ""));
    wait_until("the job starts", || !sandbox.names("out", "snapshot_").is_empty());
    std::fs::remove_file(sandbox.path("out").join(&sandbox.names("out", ".widom-claim")[0])).unwrap();
    running.finish().ends(1).says(&["another job took it"]);
}
