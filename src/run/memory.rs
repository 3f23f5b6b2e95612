//! Refusing a grid that does not fit, before the kernel kills the job for it.

use crate::case::Case;
use crate::error::Result;
use indicatif::HumanBytes;

/// The bytes that this node has, or that the job's control group allows; none where neither is known.
fn capacity() -> Option<f64> {
    let read = |path: &str| std::fs::read_to_string(path).ok();
    let total = read("/proc/meminfo")?
        .lines()
        .find_map(|line| line.strip_prefix("MemTotal:")?.trim().strip_suffix(" kB")?.parse::<f64>().ok())?;
    let groups = read("/proc/self/cgroup").unwrap_or_default();
    let group = std::path::Path::new(groups.lines().find_map(|line| line.strip_prefix("0::")).unwrap_or("/"));
    let limits = group
        .ancestors()
        .filter_map(|group| read(&format!("/sys/fs/cgroup{}/memory.max", group.display()))?.trim().parse().ok());
    Some(limits.fold(1024.0 * total, f64::min))
}

/// Refuses a case of which `ranks` ranks on this node would each need `bytes`.
pub fn check_memory(case: &Case, bytes: usize, ranks: usize) -> Result<()> {
    let needed = bytes as f64 * ranks as f64;
    match capacity().filter(|&capacity| needed > capacity) {
        None => Ok(()),
        Some(capacity) => Err(case.error(
            "domain.cells",
            format!(
                "the grid is too large for memory: this node would need {}, and has {}; use fewer cells or more nodes \
                 (`widom check CASE --ranks N` gives the memory per rank)",
                HumanBytes(needed as u64),
                HumanBytes(capacity as u64)
            ),
        )),
    }
}
