//! Divergence, bad folders and full disks: one message, the right exit code, and no rank left waiting.

use crate::restart::endless;
use crate::support::{DROP, Sandbox, run_line, wait_until};

#[test]
fn divergence_ends_3_ranks_at_the_same_cell_as_one() {
    let sandbox =
        Sandbox::with(&DROP.replace("steps = 30", "steps = 2000").replace("viscosity = 0.01", "viscosity = 1e-5"));
    let options =
        "--set scheme.collision=bgk --set scheme.artificial_viscosity=false --set output.snapshots=false --overwrite";
    let [alone, shared] = [0, 3].map(|ranks| {
        let words = [
            "outside its stable range",
            "diverged at step",
            "in cell [",
            "density",
            "Likely cause",
            "regularized",
            "Inspect out/snapshot_",
        ];
        let outcome = sandbox.run(ranks, "out", options).ends(3).says(&words);
        assert_eq!(sandbox.summary("out")["status"], "diverged");
        assert_eq!(sandbox.field("out", "density").len(), 29 * 19 * 17);
        outcome.err.lines().find(|line| line.starts_with("error")).unwrap().to_owned()
    });
    assert_eq!(alone, shared);
}

#[test]
fn results_are_kept_unless_overwrite_is_given_and_a_users_files_always() {
    let sandbox = Sandbox::with(DROP);
    sandbox.run(0, "out", "--set output.every_steps=10").ends(0);
    sandbox.write("out/probe_experiment.csv", "mine");
    let before = sandbox.names("out", "");
    sandbox.run(2, "out", "").ends(2).says(&["already holds results", "--resume", "--overwrite"]);
    sandbox.run(0, "out", "--overwrite --set time.step=5").ends(2);
    assert_eq!(sandbox.names("out", ""), before);
    sandbox.run(0, "out", "--overwrite").ends(0);
    assert_eq!(
        (sandbox.names("out", "snapshot_").len(), sandbox.text("out/probe_experiment.csv").as_str()),
        (2, "mine")
    );
}

#[test]
fn two_jobs_cannot_share_a_folder() {
    let sandbox = endless();
    let first = sandbox.start(&run_line(0, "out", ""));
    wait_until("the first job starts", || !sandbox.names("out", "snapshot_").is_empty());
    sandbox.run(0, "out", "--overwrite").ends(1).says(&["another job is writing"]);
    first.signal("TERM");
    first.finish().ends(75);
}

#[test]
fn a_folder_that_one_of_2_ranks_cannot_write_ends_both() {
    let sandbox = Sandbox::with(DROP);
    sandbox.run(2, "case.toml/out", "").ends(1).says(&["cannot create the output folder"]);
    std::fs::create_dir(sandbox.path("elsewhere")).unwrap();
    let run = "widom run case.toml --output out";
    sandbox
        .shell(&format!("mpirun -np 1 {run} : -np 1 -wdir elsewhere {run}"))
        .ends(1)
        .says(&["cannot open, on every rank"]);
    assert!(sandbox.names("out", "snapshot").is_empty());
}

/// A file size limit stands in for the full disk. It is set once MPI has made its own files.
#[test]
fn a_full_disk_on_either_of_2_ranks_leaves_the_checkpoints_sound() {
    for limited in 0..2 {
        let sandbox = endless();
        let rank = "sh -c 'echo $$ > pid${OMPI_COMM_WORLD_RANK:-$PMI_RANK}; exec widom run case.toml --output out --set checkpoint.every_steps=1'";
        // By default, MPICH leaves all the writing to one rank of a node.
        sandbox.write("hints", "cb_config_list *:*\n");
        let running = sandbox.start(&format!("ROMIO_HINTS=hints mpirun -np 2 {rank}"));
        wait_until("it checkpoints", || !sandbox.names("out", "checkpoint").is_empty());
        sandbox.shell(&format!("prlimit --fsize=9000 --pid {}", sandbox.text(&format!("pid{limited}")).trim())).ends(0);
        running.finish().ends(1).says(&["cannot write out/", "checkpoint_"]);
        let outcome = sandbox.run(0, "out", "--resume --wall-time 0.2").ends(75).says(&["resuming from"]);
        assert!(!outcome.err.contains("damaged"), "{}", outcome.err);
    }
}

#[test]
fn a_bad_layout_is_warned_of() {
    let sandbox = Sandbox::with(DROP);
    sandbox
        .shell("taskset -c 0 widom run case.toml --output a --threads 3")
        .ends(0)
        .says(&["3 threads are squeezed onto 1 core"]);
    sandbox
        .shell("SLURM_STEP_NUM_TASKS=4 widom run case.toml --output b")
        .ends(0)
        .says(&["one rank alone", "--mpi=pmix"]);
    sandbox.shell("SLURM_CPUS_PER_TASK=3 widom run case.toml --output c").ends(0);
    sandbox.shell("taskset -c 0 widom run case.toml --output d").ends(0);
    assert_eq!([&sandbox.summary("c")["threads"], &sandbox.summary("d")["threads"]], [3, 1]);
}

#[test]
fn a_long_folder_name_works_on_2_ranks() {
    let (sandbox, folder) = (Sandbox::with(DROP), "long".repeat(60));
    sandbox.run(2, &folder, "--set time.steps=1").ends(0);
    assert_eq!(sandbox.names(&folder, "snapshot_").len(), 2);
}
