//! Failures that no input can place exactly. Each test starts itself again on 2 ranks.

use super::*;
use crate::io::h5::{NewFile, create_array};
use crate::parallel::Reduction;
use std::process::Command;

/// The exit code and standard error of the test `name` under mpirun, which is told to end with `code`.
fn on_2_ranks(name: &str, code: i32) -> (Option<i32>, String) {
    let folder = tempfile::tempdir().unwrap();
    let mut job = Command::new("timeout");
    job.args(["120", "mpirun", "-np", "2"]);
    let open_mpi = ["OMPI_ALLOW_RUN_AS_ROOT", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "OMPI_MCA_rmaps_base_oversubscribe"];
    job.envs(open_mpi.map(|name| (name, "1")));
    job.arg(std::env::current_exe().unwrap()).args([name, "--nocapture"]);
    let output = job.current_dir(&folder).env("TMPDIR", folder.path()).env("CODE", code.to_string()).output().unwrap();
    (output.status.code(), String::from_utf8_lossy(&output.stderr).into())
}

#[test]
fn a_panic_on_one_rank_ends_all() {
    let world = World::join();
    if world.size > 1 {
        abort_on_panic(world.rank);
        assert!(world.is_root(), "on purpose");
        world.reduced(Reduction::Max, 0);
        return;
    }
    let (code, errors) = on_2_ranks("a_panic_on_one_rank_ends_all", 1);
    assert_eq!((code, errors.matches("rank 1 hit a bug").count()), (Some(1), 1), "{errors}");
}

/// A file size limit stands in for a disk that fills after the file's space was first claimed.
#[test]
fn a_file_that_hdf5_cannot_close_keeps_the_exit_code() {
    let world = World::join();
    if world.size > 1 {
        let _signals = Stop::listen().unwrap();
        let lay_out = |file: &hdf5::File| {
            Command::new("prlimit").args(["--fsize=100", "--pid", &std::process::id().to_string()]).status().unwrap();
            create_array::<f64>(file, "values", vec![1000]).map(drop)
        };
        let error = NewFile::create(&world, "full.h5".as_ref(), 8000, lay_out).err().unwrap();
        eprintln!("{error}");
        std::process::exit(world.leave(std::env::var("CODE").unwrap().parse().unwrap()).into());
    }
    // A divergence keeps its code when its snapshot cannot be written.
    for wanted in [1, 3] {
        let (code, errors) = on_2_ranks("a_file_that_hdf5_cannot_close_keeps_the_exit_code", wanted);
        assert_eq!(code, Some(wanted), "{errors}");
        assert!(errors.contains("cannot write full.h5") && errors.contains("File too large"), "{errors}");
    }
}
