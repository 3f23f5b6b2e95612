//! The output folder: its names, and files that appear whole or not at all.

use super::{Lock, Statistic};
use crate::error::{OrCannot, Result};
use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

const TEMPORARY: &str = ".widom-partial";

/// Where `path` is written before it is whole. `job` keeps a dying job off its successor's file.
pub(super) fn temporary_name(path: &Path, job: u32) -> PathBuf {
    path.with_file_name(format!(".{}.{job}{TEMPORARY}", path.file_name().unwrap_or_default().to_string_lossy()))
}

/// Syncs `temporary`, renames it to `path`, and syncs the renaming.
pub(super) fn publish(temporary: &Path, path: &Path) -> Result<()> {
    File::open(temporary)
        .and_then(|file| file.sync_all())
        .and_then(|()| fs::rename(temporary, path))
        .or_cannot("write", path)?;
    // Not every file system can sync a folder.
    let _ = path.parent().map(|folder| File::open(folder).and_then(|folder| folder.sync_all()));
    Ok(())
}

/// Replaces `path` in one move.
pub fn write_atomically(path: &Path, bytes: &[u8]) -> Result<()> {
    let temporary = temporary_name(path, std::process::id());
    let written = fs::write(&temporary, bytes).or_cannot("write", path).and_then(|()| publish(&temporary, path));
    written.inspect_err(|_| drop(fs::remove_file(&temporary)))
}

/// The step in a name such as `snapshot_00000100.vtkhdf`.
fn step_in(name: &str, stem: &str, extension: &str) -> Option<u64> {
    let digits = name.strip_prefix(stem)?.strip_prefix('_')?.strip_suffix(extension)?;
    (digits.len() >= 8 && digits.bytes().all(|byte| byte.is_ascii_digit())).then(|| digits.parse().ok())?
}

#[derive(Clone, Debug)]
pub struct Folder(pub PathBuf);

impl Folder {
    pub const SUMMARY: &str = "summary.json";
    pub const CASE: &str = "resolved-case.toml";
    pub const INDEX: &str = "snapshots.xdmf";

    pub fn file(&self, name: &str) -> PathBuf {
        self.0.join(name)
    }

    pub fn snapshot(&self, step: u64) -> PathBuf {
        self.file(&format!("snapshot_{step:08}.vtkhdf"))
    }

    pub fn statistic(&self, statistic: Statistic, step: u64) -> PathBuf {
        self.file(&format!("{}_{step:08}.vtkhdf", statistic.name))
    }

    pub fn checkpoint(&self, step: u64) -> PathBuf {
        self.file(&format!("checkpoint_{step:08}.h5"))
    }

    pub fn picture(&self, name: &str, step: u64) -> PathBuf {
        self.file(&format!("{name}_{step:08}.png"))
    }

    pub(super) fn names(&self) -> Result<Vec<String>> {
        if !self.0.exists() {
            return Ok(vec![]);
        }
        let entries =
            fs::read_dir(&self.0).and_then(Iterator::collect::<std::io::Result<Vec<_>>>).or_cannot("list", &self.0)?;
        Ok(entries.iter().map(|entry| entry.file_name().to_string_lossy().into_owned()).collect())
    }

    fn steps(&self, stem: &str, extension: &str) -> Result<Vec<u64>> {
        let mut steps: Vec<u64> = self.names()?.iter().filter_map(|name| step_in(name, stem, extension)).collect();
        steps.sort_unstable();
        Ok(steps)
    }

    /// Their steps, in order.
    pub fn snapshots(&self) -> Result<Vec<u64>> {
        self.steps("snapshot", ".vtkhdf")
    }

    /// Their steps, in order.
    pub fn checkpoints(&self) -> Result<Vec<u64>> {
        self.steps("checkpoint", ".h5")
    }

    /// The step of a snapshot, an average, a checkpoint or a picture.
    fn step_of(name: &str) -> Option<u64> {
        let pictures = super::Picture::named().into_iter().map(|named| (named.0, ".png"));
        [("snapshot", ".vtkhdf"), ("checkpoint", ".h5")]
            .into_iter()
            .chain(Statistic::ALL.map(|statistic| (statistic.name, ".vtkhdf")))
            .chain(pictures)
            .find_map(|(stem, extension)| step_in(name, stem, extension))
    }

    /// The files that a run writes. Anything else in the folder is the user's.
    pub fn results(&self) -> Result<Vec<PathBuf>> {
        let is_table = |name: &str| {
            let mut start = [0; 10];
            File::open(self.file(name)).and_then(|mut file| file.read_exact(&mut start)).is_ok()
                && &start == b"step,time,"
        };
        let is_result = |name: &&String| {
            [Self::SUMMARY, Self::CASE, Self::INDEX, "totals.csv", "extremes.csv", "drop.csv"].contains(&name.as_str())
                || (["probe_", "force_", "surface_"].iter().any(|kind| name.starts_with(kind))
                    && name.ends_with(".csv")
                    && is_table(name))
                || Self::step_of(name).is_some()
        };
        Ok(self.names()?.iter().filter(is_result).map(|name| self.file(name)).collect())
    }

    /// Removes the snapshots and pictures that a resumed run, now at `step`, is about to replace.
    pub fn wind_back(&self, step: u64) -> Result<()> {
        remove(self.names()?.iter().filter(|name| Self::step_of(name) > Some(step)).map(|name| self.file(name)))
    }

    /// Creates the folder, keeps other jobs out of it, and removes what a killed one has left half written.
    pub fn lock(&self) -> Result<Lock> {
        fs::create_dir_all(&self.0).or_cannot("create the output folder", &self.0)?;
        let lock = Lock::take(self)?;
        remove(self.names()?.iter().filter(|name| name.ends_with(TEMPORARY)).map(|name| self.file(name)))?;
        Ok(lock)
    }

    /// Removes the results of an earlier run, checkpoints first, so that none outlives its tables.
    pub fn clear(&self) -> Result<()> {
        remove(self.checkpoints()?.into_iter().map(|step| self.checkpoint(step)))?;
        remove(self.results()?)
    }

    /// Removes all but the newest `keep` checkpoints.
    pub fn prune_checkpoints(&self, keep: usize) -> Result<()> {
        remove(self.checkpoints()?.into_iter().rev().skip(keep).map(|step| self.checkpoint(step)))
    }

    /// Renames a damaged checkpoint, so that it is neither counted nor lost.
    pub fn set_aside(&self, step: u64) -> Result<()> {
        let path = self.checkpoint(step);
        fs::rename(&path, path.with_extension("damaged")).or_cannot("rename", &path)
    }
}

fn remove(paths: impl IntoIterator<Item = PathBuf>) -> Result<()> {
    paths.into_iter().try_for_each(|path| fs::remove_file(&path).or_cannot("remove", &path))
}
