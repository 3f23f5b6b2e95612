//! The nodes that Slurm is to give each run of a scaling study.
//!
//! Left to itself, `srun` spreads a few ranks over a whole allocation, while `sbatch` packs them
//! wherever there is room. A run gets the fewest nodes that hold it, in both.

use crate::parallel::env_number;
use std::process::Command;

/// The nodes that a study can use.
pub struct Nodes {
    cpus_each: usize,
    most: usize,
}

/// The CPUs of the smallest node in this allocation, from a list such as `72(x2),36`.
fn allocated_cpus() -> Option<usize> {
    let list = std::env::var("SLURM_JOB_CPUS_PER_NODE").ok();
    let least = list.and_then(|list| list.split(',').filter_map(|nodes| nodes.split('(').next()?.parse().ok()).min());
    least.or_else(|| env_number("SLURM_CPUS_ON_NODE"))
}

/// The CPUs of the smallest node in the partitions that `sbatch` would submit to.
fn partition_cpus() -> Option<usize> {
    let listing = Command::new("sinfo").args(["--noheader", "--exact", "--format=%P %c"]).output().ok()?.stdout;
    let chosen = std::env::var("SBATCH_PARTITION").ok();
    let is_used = |partition: &str| match &chosen {
        Some(names) => names.split(',').any(|name| name == partition.trim_end_matches('*')),
        None => partition.ends_with('*'),
    };
    let listing = String::from_utf8_lossy(&listing);
    let kinds = listing.lines().filter_map(|line| line.split_once(' ')).filter(|(partition, _)| is_used(partition));
    kinds.filter_map(|(_, cpus)| cpus.trim().parse().ok()).min()
}

impl Nodes {
    /// Those of new jobs if the study is `submitted`, and else those of this one.
    pub fn find(cpus_each: Option<usize>, submitted: bool) -> Self {
        let cpus_each =
            cpus_each.or_else(if submitted { partition_cpus } else { allocated_cpus }).unwrap_or_else(|| {
                let here = std::thread::available_parallelism().map_or(1, usize::from);
                log::warn!(
                    "Slurm does not tell the CPUs of a node; taking this machine's {here}, for want of --cpus-per-node"
                );
                here
            });
        Self {
            cpus_each,
            most: env_number("SLURM_JOB_NUM_NODES").filter(|&n| n > 0 && !submitted).unwrap_or(usize::MAX),
        }
    }

    /// How many a run takes.
    pub fn needed(&self, ranks: usize, threads: usize) -> usize {
        ranks.div_ceil((self.cpus_each / threads).max(1)).min(self.most)
    }
}
