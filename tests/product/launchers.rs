//! Under a launcher: when MPI starts, what it does to signals, and how it writes.

use crate::restart::endless;
use crate::support::{DROP, Sandbox, run_line, wait_until};

#[test]
fn commands_follow_each_other_in_a_shell_launched_on_1_and_2_ranks() {
    let sandbox = Sandbox::with(DROP);
    let run = "widom run case.toml --output out --overwrite";
    for (ranks, runs) in [(1, format!("{run} && {run}")), (2, run.into())] {
        let line = format!("widom --version && widom check case.toml && {runs} && widom plot out");
        let out = sandbox.shell(&format!("mpirun -np {ranks} sh -c '{line}'")).ends(0).out;
        for once in [env!("CARGO_PKG_VERSION"), &format!("= {ranks} rank(s)"), "ready to run", "wrote out/density"] {
            assert_eq!(out.matches(once).count(), 1, "{once} in {out}");
        }
        assert_eq!(sandbox.summary("out")["ranks"], ranks);
    }
    sandbox.shell("mpirun -np 2 widom init sod").ends(0);
    sandbox.shell("mpirun -np 2 widom run").ends(2).says(&["CASE.toml"]);
    sandbox.shell("mpirun -np 2 sh -c 'widom check none.toml && widom run case.toml'").ends(2).says(&["none.toml"]);
}

/// As MPICH's ch3 device does, this takes USR1 for itself while MPI starts.
const TAKES_USR1: &str = "
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>
int PMPI_Init_thread(int *, char ***, int, int *);
static void fail(int number) { _exit(number); }
int MPI_Init_thread(int *count, char ***arguments, int wanted, int *given) {
    if (system(\"touch taken\") == 0) signal(SIGUSR1, fail);
    return PMPI_Init_thread(count, arguments, wanted, given);
}";

#[test]
fn usr1_stops_2_ranks_whose_mpi_has_its_own_handler() {
    let sandbox = endless();
    sandbox.write("handler.c", TAKES_USR1);
    sandbox.shell("cc -shared -fPIC handler.c -o handler.so").ends(0);
    let running = sandbox.start(&format!("mpirun -np 2 env LD_PRELOAD=./handler.so {}", run_line(0, "out", "")));
    wait_until("the run starts", || !sandbox.names("out", "snapshot_").is_empty());
    assert!(sandbox.path("taken").exists());
    running.ask_to_stop();
    running.finish().ends(75).says(&["stopped early"]);
}

#[test]
fn f32_snapshots_take_no_more_writes_than_f64_on_2_ranks() {
    let sandbox = Sandbox::with(&DROP.replace("steps = 30", "steps = 0"));
    let [double, single] = ["f64", "f32"].map(|precision| {
        let run = run_line(0, precision, &format!("--ranks-per-axis 2,1,1 --set output.precision={precision}"));
        let trace = format!("strace -ff -y -o trace-{precision} -e trace=write,pwrite64,pwritev");
        // On a local disk, Open MPI gathers the ranks' rows only if told to.
        sandbox.shell(&format!("OMPI_MCA_fcoll=vulcan mpirun -np 2 {trace} {run}")).ends(0);
        let traces = sandbox.names("", &format!("trace-{precision}"));
        traces.iter().map(|name| sandbox.text(name).matches(".snapshot_").count()).sum::<usize>()
    });
    assert!(single > 4 && single <= double && double < 19 * 17, "{single} writes, against {double}");
    let rounded: Vec<f64> = sandbox.field("f64", "velocity").iter().map(|&value| f64::from(value as f32)).collect();
    assert_eq!(sandbox.field("f32", "velocity"), rounded);
}

/// The component that Open MPI takes on one node is switched off, as it is across nodes.
#[test]
fn no_files_are_made_for_shared_pointers_on_2_ranks() {
    let sandbox = Sandbox::with(&DROP.replace("steps = 30", "steps = 0"));
    let traced = format!("strace -ff -o trace -e trace=openat {}", run_line(0, "out", ""));
    sandbox.shell(&format!("OMPI_MCA_sharedfp_sm_priority=0 mpirun -np 2 {traced}")).ends(0);
    let calls: String = sandbox.names("", "trace").iter().map(|name| sandbox.text(name)).collect();
    assert!(calls.contains("widom-partial\""));
    assert_eq!(calls.lines().find(|call| call.contains("widom-partial.")), None);
}

/// `make test-mpich` names the launcher and the program of the other build.
#[test]
#[ignore]
fn checkpoints_pass_between_builds_with_two_mpis_on_2_and_3_ranks() {
    let other = std::env::var("WIDOM_OTHER_BUILD").expect("the other build's command");
    for collision in ["regularized", "bgk"] {
        let sandbox = Sandbox::with(&format!(
            "{DROP}[scheme]\ncollision = '{collision}'\n[output]\nevery_steps = 10\n[monitors]\nevery_steps = 2\n[checkpoint]\n"
        ));
        let theirs = |options: &str| sandbox.shell(&format!("{other} run case.toml {options}")).ends(0);
        theirs("--output whole");
        theirs("--output parts --set time.steps=10");
        sandbox.run(3, "parts", "--resume --set time.steps=20").ends(0).says(&["on 3 rank(s)", "at step 10"]);
        theirs("--output parts --resume").says(&["on 2 rank(s)", "at step 20"]);
        sandbox.assert_same("whole", "parts");
    }
}

#[test]
fn a_folder_with_a_colon_in_its_name_works_on_2_ranks() {
    let sandbox = Sandbox::with(&format!("{DROP}[checkpoint]\n"));
    sandbox.run(2, "at-12:30", "--set time.steps=1").ends(0);
    sandbox.run(2, "at-12:30", "--set time.steps=2 --resume").ends(0).says(&["at step 1"]);
    assert_eq!(sandbox.names("at-12:30", "snapshot_").len(), 3);
}
