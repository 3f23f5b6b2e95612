//! Refusing a grid that does not fit, before the kernel kills the job for it.

use crate::case::Case;
use crate::error::Result;
use crate::parallel::Decomposition;
use crate::solver::Footprint;
use indicatif::HumanBytes;
use std::path::Path;

/// The limits on this process's control group and on those above it, in the hierarchy that a line of
/// `mountinfo` describes. `groups` is `/proc/self/cgroup`.
fn group_limits(mount: &str, groups: &str) -> Option<Vec<f64>> {
    let (place, kind) = mount.split_once(" - ")?;
    let has = |list: &str, name: &str| list.split(',').any(|item| item == name);
    let (controller, file) = match kind.split(' ').collect::<Vec<_>>()[..] {
        ["cgroup2", ..] => ("", "memory.max"),
        ["cgroup", _, options] if has(options, "memory") => ("memory", "memory.limit_in_bytes"),
        _ => return None,
    };
    let [_, _, _, root, folder, ..] = place.split(' ').collect::<Vec<_>>()[..] else { return None };
    let mut memberships = groups.lines().filter_map(|line| line.split_once(':')?.1.split_once(':'));
    let (_, group) = memberships.find(|(controllers, _)| has(controllers, controller))?;
    // A container has only its own part of the hierarchy mounted.
    let group = Path::new(group).strip_prefix(root).unwrap_or(Path::new(""));
    let limit = |group| std::fs::read_to_string(Path::new(folder).join(group).join(file)).ok()?.trim().parse().ok();
    Some(group.ancestors().filter_map(limit).collect())
}

/// The bytes that this node has, or that the job's control groups allow; none where neither is known.
fn capacity() -> Option<f64> {
    let [memory, mounts, groups] = ["meminfo", "self/mountinfo", "self/cgroup"]
        .map(|name| std::fs::read_to_string(format!("/proc/{name}")).unwrap_or_default());
    let total = memory
        .lines()
        .find_map(|line| line.strip_prefix("MemTotal:")?.trim().strip_suffix(" kB")?.parse::<f64>().ok())?;
    Some(mounts.lines().filter_map(|mount| group_limits(mount, &groups)).flatten().fold(1024.0 * total, f64::min))
}

/// The bytes that the busiest rank of `split` needs.
pub fn memory_per_rank(case: &Case, split: &Decomposition) -> usize {
    let averages = case.averaged_arrays() * split.largest_block().iter().product::<usize>() * size_of::<f64>();
    Footprint::of(&case.setup(1.0), split).memory_bytes + averages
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_limits_of_both_versions_of_control_groups_are_found() {
        let folder = tempfile::tempdir().unwrap();
        std::fs::create_dir_all(folder.path().join("job/step")).unwrap();
        for (file, limit) in [
            ("memory.limit_in_bytes", "9000\n"),
            ("job/memory.limit_in_bytes", "1000\n"),
            ("job/memory.max", "2000\n"),
            ("job/step/memory.max", "max\n"),
        ] {
            std::fs::write(folder.path().join(file), limit).unwrap();
        }
        let limits = |root: &str, kind: &str| {
            let mount = format!("36 32 0:33 {root} {} rw shared:9 - {kind}", folder.path().display());
            group_limits(&mount, "5:cpu:/other\n4:blkio,memory:/job/step\n0::/job/step\n")
        };
        assert_eq!(limits("/", "cgroup cgroup rw,blkio,memory"), Some(vec![1000.0, 9000.0]));
        assert_eq!(limits("/job/step", "cgroup cgroup rw,memory"), Some(vec![9000.0]));
        assert_eq!(limits("/", "cgroup2 cgroup2 rw"), Some(vec![2000.0]));
        assert_eq!(limits("/", "cgroup cgroup rw,cpu"), None);
    }
}
