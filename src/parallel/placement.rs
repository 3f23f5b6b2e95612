//! Which cores a rank may use, and how many threads it starts on them.

use super::{Reduction, World, env_number};

/// Variables in which a launcher or scheduler states the number of ranks, most specific first.
const RANK_COUNTS: [&str; 5] =
    ["OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "MV2_COMM_WORLD_SIZE", "SLURM_STEP_NUM_TASKS", "SLURM_NTASKS"];

/// The cores that this process may run on, as a bit set.
fn affinity() -> [u64; 16] {
    let mut mask = [0; 16];
    #[cfg(target_os = "linux")]
    if let Ok(set) = rustix::thread::sched_getaffinity(None) {
        (0..64 * mask.len()).filter(|&cpu| set.is_set(cpu)).for_each(|cpu| mask[cpu / 64] |= 1 << (cpu % 64));
    }
    mask
}

/// The threads of this rank, and the cores that they have.
pub struct Placement {
    pub threads: usize,
    /// The cores that this rank may use.
    pub cores: usize,
    pub ranks_on_node: usize,
    pub warnings: Vec<String>,
}

impl Placement {
    /// Collective. Takes `threads`, or else the count that the environment gives, or else this
    /// rank's share of the cores in its affinity mask.
    pub fn find(world: &World, threads: Option<usize>) -> Self {
        let mask = affinity();
        let masks = world.gather_on_node(&mask);
        let overlaps = |other: &&[u64]| other.iter().zip(mask).any(|(a, b)| a & b != 0);
        let sharers = masks.chunks(mask.len()).filter(overlaps).count().max(1);
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let threads = threads
            .or_else(|| {
                ["RAYON_NUM_THREADS", "SLURM_CPUS_PER_TASK"].into_iter().filter_map(env_number).find(|&n| n > 0)
            })
            .unwrap_or((cores / sharers).max(1));

        let mut warnings = vec![];
        let first_squeezed =
            world.reduced(Reduction::Min, if threads * sharers > cores { world.rank } else { world.size });
        if first_squeezed < world.size {
            let (busy, cores) = world.share(first_squeezed, Some((threads * sharers, cores)));
            warnings.push(format!(
                "{busy} threads are squeezed onto {cores} core(s) at rank {first_squeezed}, which is slow: use fewer, or give \
                 each rank its cores (mpirun --map-by slot:PE=N or --bind-to none; srun --cpus-per-task=N)"
            ));
        }
        let stated = RANK_COUNTS.into_iter().find_map(|name| Some((name, env_number(name)?)));
        if let Some((name, ranks @ 2..)) = stated.filter(|_| world.size == 1) {
            warnings.push(format!(
                "{name} is {ranks}, but this process is one rank alone. If the launcher started {ranks} such copies, it does \
                 not match the MPI that widom was built with: use that MPI's mpirun, or srun --mpi=pmix"
            ));
        }
        Self { threads, cores, ranks_on_node: masks.len() / mask.len(), warnings }
    }
}
