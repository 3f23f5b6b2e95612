//! How this process was started, as far as its environment tells without MPI.

use super::env_number;
use std::process::Command;

/// The variables in which a launcher gives a process its rank, and the number of ranks if it does.
/// A launcher that Slurm has started inherits Slurm's, so those come last.
const LAUNCHERS: [(&str, Option<&str>); 6] = [
    ("OMPI_COMM_WORLD_RANK", Some("OMPI_COMM_WORLD_SIZE")),
    ("MV2_COMM_WORLD_RANK", Some("MV2_COMM_WORLD_SIZE")),
    ("PMI_RANK", Some("PMI_SIZE")),
    ("PALS_RANKID", None),
    ("ALPS_APP_PE", None),
    ("PMIX_RANK", None),
];

const SLURM_SIZE: &str = "SLURM_STEP_NUM_TASKS";

/// Whether the MPI library is Open MPI. The others are of MPICH's family.
pub fn is_open_mpi() -> bool {
    mpi::environment::library_version().is_ok_and(|version| version.contains("Open MPI"))
}

/// This process's place among those that a launcher has started.
#[derive(Clone, Copy, Debug)]
pub struct Launch {
    pub rank: usize,
    /// Not every launcher states it.
    pub size: Option<usize>,
}

impl Launch {
    /// None without a launcher that MPI could talk to.
    pub fn find() -> Option<Self> {
        if let Some((rank, size)) = LAUNCHERS.into_iter().find_map(|(rank, size)| Some((env_number(rank)?, size))) {
            let by_slurm = std::env::var("PMIX_NAMESPACE").is_ok_and(|name| name.starts_with("slurm"));
            return Some(Self { rank, size: size.or(by_slurm.then_some(SLURM_SIZE)).and_then(env_number) });
        }
        // Slurm's own PMI library sets no variable. Open MPI cannot use it, and would abort obscurely.
        let size = env_number(SLURM_SIZE).filter(|&tasks| tasks > 1)?;
        (!is_open_mpi()).then(|| Self { rank: env_number("SLURM_PROCID").unwrap_or(0), size: Some(size) })
    }

    /// Keeps `command` from taking this process's place for its own.
    pub fn hide_from(command: &mut Command) {
        for name in LAUNCHERS.into_iter().flat_map(|(rank, size)| [Some(rank), size]).flatten().chain([SLURM_SIZE]) {
            command.env_remove(name);
        }
    }
}
