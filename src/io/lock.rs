//! One job at a time in an output folder.
//!
//! `flock` dies with its job, but some cluster file systems apply it within one node only, or not at
//! all. So a job also leaves a claim: a file that it keeps changing. It makes its own before it looks
//! for others, so of two jobs at least one sees the other. No clocks are compared.

use super::Folder;
use crate::error::{Error, Kind, OrCannot, Result};
use crate::parallel::World;
use std::fs::{self, File, TryLockError};
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

const LOCK: &str = ".widom.lock";

/// A claim's name goes on with `MACHINE.PID`.
const CLAIM: &str = ".widom-claim.";

/// The ranks of a killed job can outlive their launcher by a second or two.
const PATIENCE: Duration = Duration::from_secs(3);

/// How often a job changes its claim, and for how long an unchanged one holds.
const BEAT: Duration = Duration::from_secs(2);
const LEASE: Duration = Duration::from_secs(30);

const POLL: Duration = Duration::from_millis(50);

fn taken(folder: &Folder) -> Error {
    Error::failure(format!("another job is writing to {}; wait for it, or choose another --output", folder.0.display()))
}

/// The same for two processes only if each can see the other's id.
fn machine() -> String {
    let [boot, host] =
        ["random/boot_id", "hostname"].map(|name| fs::read_to_string(format!("/proc/sys/kernel/{name}")));
    let owner = rustix::process::getuid();
    let identity = format!("{:?}", (boot.ok(), host.ok(), fs::read_link("/proc/self/ns/pid").ok(), owner));
    format!("{:016x}", xxhash_rust::xxh3::xxh3_64(identity.as_bytes()))
}

/// Whether the claim `name` is that of a process on this machine that has ended.
fn has_ended(name: &str) -> bool {
    let Some(pid) = name.strip_prefix(&format!("{CLAIM}{}.", machine())) else { return false };
    let has_program = |pid: &str| fs::read_link(format!("/proc/{pid}/exe")).is_ok();
    has_program("self") && !has_program(pid)
}

/// Keeps changing the `claim` until it is `released`.
fn renew(claim: &Path, released: Receiver<()>) {
    for beat in (0_u64..).take_while(|_| released.recv_timeout(BEAT) == Err(RecvTimeoutError::Timeout)) {
        // Each change is opened and closed, which is what shows it to other nodes on NFS.
        let renewed = File::options().write(true).open(claim).and_then(|mut file| file.write_all(&beat.to_le_bytes()));
        if renewed.is_err_and(|cause| cause.kind() == ErrorKind::NotFound) {
            let _ = writeln!(
                std::io::stderr(),
                "error: {} is gone: the folder was removed, or another job took it while this one stood still",
                claim.display()
            );
            World::abort(Kind::Failure);
        }
    }
}

/// Waits until another job's claim `name` is given up or has lapsed, and fails if that job is alive.
fn outwait(folder: &Folder, name: &str, lease: Duration) -> Result<()> {
    let (path, start) = (folder.file(name), Instant::now());
    let (first, mut announced) = (fs::read(&path).ok(), false);
    while path.exists() && !has_ended(name) && start.elapsed() < lease {
        if start.elapsed() > PATIENCE {
            if fs::read(&path).is_ok_and(|now| Some(now) != first) {
                return Err(taken(folder));
            }
            if !std::mem::replace(&mut announced, true) {
                log::info!("waiting up to {lease:?} to see whether the last job in {} is alive", folder.0.display());
            }
        }
        std::thread::sleep(POLL);
    }
    match fs::remove_file(&path) {
        Err(cause) if cause.kind() == ErrorKind::NotFound => Ok(()),
        removed => removed.or_cannot("remove", &path),
    }
}

/// Keeps other jobs out of a folder until it is dropped.
pub struct Lock {
    _flock: File,
    claim: PathBuf,
    /// The thread that renews the claim, and the channel whose closing ends it.
    renewal: Option<(JoinHandle<()>, Sender<()>)>,
}

impl Lock {
    pub(super) fn take(folder: &Folder) -> Result<Self> {
        Self::take_with(folder, LEASE)
    }

    fn take_with(folder: &Folder, lease: Duration) -> Result<Self> {
        let flock =
            File::options().create(true).append(true).open(folder.file(LOCK)).or_cannot("write to", &folder.0)?;
        let start = Instant::now();
        // Any other error means that the file system has no such locks.
        while let Err(TryLockError::WouldBlock) = flock.try_lock() {
            if start.elapsed() > PATIENCE {
                return Err(taken(folder));
            }
            std::thread::sleep(POLL);
        }
        let own = format!("{CLAIM}{}.{}", machine(), std::process::id());
        let mut lock = Self { _flock: flock, claim: folder.file(&own), renewal: None };
        File::create(&lock.claim).or_cannot("write to", &folder.0)?;
        let ((release, released), claim) = (mpsc::channel(), lock.claim.clone());
        let thread = std::thread::Builder::new().spawn(move || renew(&claim, released)).or_cannot("lock", &folder.0)?;
        lock.renewal = Some((thread, release));
        for name in folder.names()?.iter().filter(|name| name.starts_with(CLAIM) && **name != own) {
            outwait(folder, name, lease)?;
        }
        Ok(lock)
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        if let Some((thread, release)) = self.renewal.take() {
            drop(release);
            let _ = thread.join();
        }
        // One that stays behind lapses.
        let _ = fs::remove_file(&self.claim);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_claim_of_a_job_that_died_on_another_node_lapses() {
        let scratch = tempfile::tempdir().unwrap();
        let (folder, foreign) = (Folder(scratch.path().into()), format!("{CLAIM}elsewhere.999999999"));
        fs::write(folder.file(&foreign), "7").unwrap();
        assert!(!has_ended(&foreign) && has_ended(&format!("{CLAIM}{}.999999999", machine())));
        drop(Lock::take_with(&folder, POLL).unwrap());
        assert_eq!(folder.names().unwrap(), [LOCK]);
    }
}
