//! When to stop early: on a signal, or before the wall time runs out.

use crate::error::{Error, Result};
use crate::parallel::env_number;
use signal_hook::consts::{SIGINT, SIGTERM, SIGUSR1, SIGXFSZ};
use std::process::{Command, Stdio};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant, SystemTime};

/// Left over before a Slurm job's limit, for the launcher to end and the script to requeue.
const SLURM_MARGIN: Duration = Duration::from_secs(10);

/// The bytes a second that a checkpoint is assumed to reach, until one has been timed.
const ASSUMED_WRITE_RATE: f64 = 2e8;

/// The requests to stop that a process has received.
pub struct Stop {
    signalled: Arc<AtomicBool>,
    started: Instant,
    deadline: Option<Instant>,
    /// What the last checkpoint, and the last output, are expected to take.
    checkpoint: Duration,
    checkpoint_timed: bool,
    output: Duration,
}

impl Stop {
    /// Starts the clock, and turns USR1, TERM and INT into requests to stop.
    pub fn listen() -> Result<Self> {
        let signalled = Arc::new(AtomicBool::new(false));
        let flags = [SIGUSR1, SIGTERM, SIGINT].map(|signal| (signal, signalled.clone()));
        // With XFSZ caught, a file size limit is an error like any other.
        for (signal, flag) in flags.into_iter().chain([(SIGXFSZ, Arc::default())]) {
            signal_hook::flag::register(signal, flag)
                .map_err(|cause| Error::failure(format!("cannot catch signal {signal}: {cause}")))?;
        }
        Ok(Self {
            signalled,
            started: Instant::now(),
            deadline: None,
            checkpoint: Duration::ZERO,
            checkpoint_timed: false,
            output: Duration::ZERO,
        })
    }

    /// Sets the deadline from `wall_time` or Slurm's limit, whichever is sooner, and returns the time left.
    pub fn limit(&mut self, wall_time: Option<Duration>, checkpoint_bytes: f64) -> Option<Duration> {
        let slurm = slurm_time_left().map(|left| Instant::now() + left - SLURM_MARGIN.min(left / 2));
        self.deadline = wall_time.map(|limit| self.started + limit).into_iter().chain(slurm).min();
        // A guess must not use up the job: at most a quarter of it is held back.
        let left = self.deadline?.saturating_duration_since(Instant::now());
        self.checkpoint = Duration::from_secs_f64(checkpoint_bytes / ASSUMED_WRITE_RATE).min(left / 8);
        Some(left)
    }

    pub fn note_checkpoint(&mut self, took: Duration) {
        self.checkpoint = if self.checkpoint_timed { self.checkpoint.max(took) } else { took };
        self.checkpoint_timed = true;
    }

    pub fn note_output(&mut self, took: Duration) {
        self.output = self.output.max(took);
    }

    /// The slowest checkpoint so far.
    pub fn checkpoint_time(&self) -> Duration {
        if self.checkpoint_timed { self.checkpoint } else { Duration::ZERO }
    }

    /// Whether to stop now, given the time that a `step` takes.
    pub fn is_due(&self, step: Duration) -> bool {
        let needed = 2 * (self.checkpoint + self.output) + step;
        self.signalled.load(Ordering::Relaxed)
            || self.deadline.is_some_and(|deadline| Instant::now() + needed >= deadline)
    }
}

/// The time left to this Slurm job, if it is one and has a limit.
fn slurm_time_left() -> Option<Duration> {
    // Slurm sets the variable from version 23.02 on.
    if let Some(end) = env_number("SLURM_JOB_END_TIME").filter(|&end| end > 0) {
        return Some(
            (SystemTime::UNIX_EPOCH + Duration::from_secs(end as u64))
                .duration_since(SystemTime::now())
                .unwrap_or_default(),
        );
    }
    let job = std::env::var("SLURM_JOB_ID").ok()?;
    let mut command = Command::new("squeue");
    let mut squeue = command
        .args(["--noheader", "--format=%L", "--job", &job])
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .ok()?;
    let start = Instant::now();
    while squeue.try_wait().ok()?.is_none() {
        if start.elapsed() > Duration::from_secs(3) {
            squeue.kill().ok()?;
        }
        std::thread::sleep(Duration::from_millis(10));
    }
    crate::case::parse_duration(String::from_utf8_lossy(&squeue.wait_with_output().ok()?.stdout).trim()).ok()
}
