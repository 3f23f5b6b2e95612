//! When to stop early: on a signal, or before the wall time runs out.

use super::slurm::{self, Limit};
use crate::error::{Error, Result};
use nix::sys::signal::{SigSet, Signal};
use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

const STOP_SIGNALS: [Signal; 3] = [Signal::SIGUSR1, Signal::SIGTERM, Signal::SIGINT];

/// Left over before a Slurm job's limit, for the launcher to end and the script to requeue.
const SLURM_MARGIN: Duration = Duration::from_secs(10);

/// The bytes a second that a checkpoint is assumed to reach, until one has been timed.
const ASSUMED_WRITE_RATE: f64 = 2e8;

/// The requests to stop that a process has received.
pub struct Stop {
    signalled: Arc<AtomicBool>,
    started: Instant,
    /// From `--wall-time`, and from Slurm, whose limit can be extended.
    own_deadline: Option<Instant>,
    slurm_deadline: Cell<Option<Instant>>,
    /// What the last checkpoint, and the last output, are expected to take.
    checkpoint: Duration,
    checkpoint_timed: bool,
    output: Duration,
}

/// Sets `flag` on any of [`STOP_SIGNALS`].
///
/// They are blocked in this thread and in all that it starts, and one thread waits for them. So they
/// interrupt no I/O, and run no handler that MPI installs: MPICH's ch3 takes USR1 for a failed process.
fn catch_signals(flag: Arc<AtomicBool>) -> std::io::Result<()> {
    // With XFSZ caught, a file size limit is an error like any other.
    signal_hook::flag::register(Signal::SIGXFSZ as i32, Arc::default())?;
    // For threads that a library has started already.
    for signal in STOP_SIGNALS {
        signal_hook::flag::register(signal as i32, flag.clone())?;
    }
    let signals = SigSet::from_iter(STOP_SIGNALS);
    signals.thread_block()?;
    let wait = move || {
        while signals.wait().is_ok() {
            flag.store(true, Ordering::Relaxed);
        }
    };
    std::thread::Builder::new().spawn(wait).map(drop)
}

impl Stop {
    /// Starts the clock, and turns USR1, TERM and INT into requests to stop. Call it before any thread is started.
    pub fn listen() -> Result<Self> {
        let signalled = Arc::new(AtomicBool::new(false));
        catch_signals(signalled.clone()).map_err(|cause| Error::failure(format!("cannot catch signals: {cause}")))?;
        Ok(Self {
            signalled,
            started: Instant::now(),
            own_deadline: None,
            slurm_deadline: Cell::new(None),
            checkpoint: Duration::ZERO,
            checkpoint_timed: false,
            output: Duration::ZERO,
        })
    }

    /// Sets the deadline from `wall_time` or Slurm's limit, whichever is sooner, and returns the time left.
    pub fn limit(&mut self, wall_time: Option<Duration>, checkpoint_bytes: f64) -> Option<Duration> {
        self.own_deadline = wall_time.map(|limit| self.started + limit);
        let slurm = slurm::time_left(self.started.elapsed());
        self.slurm_deadline.set(slurm.map(|left| Instant::now() + left - SLURM_MARGIN.min(left / 2)));
        let deadline = self.own_deadline.into_iter().chain(self.slurm_deadline.get()).min()?;
        // A guess must not use up the job: at most a quarter of it is held back.
        let left = deadline.saturating_duration_since(Instant::now());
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
        let is_near = |deadline: Option<Instant>| deadline.is_some_and(|deadline| Instant::now() + needed >= deadline);
        if self.signalled.load(Ordering::Relaxed) || is_near(self.own_deadline) {
            return true;
        }
        if is_near(self.slurm_deadline.get()) {
            match slurm::ask() {
                Some(Limit::None) => self.slurm_deadline.set(None),
                // Less than this is no extension, but the rounding of the same limit.
                Some(Limit::In(left)) if left > needed + 2 * SLURM_MARGIN => {
                    self.slurm_deadline.set(Some(Instant::now() + left - SLURM_MARGIN))
                }
                _ => return true,
            }
            log::info!("the job's time limit has been extended");
        }
        false
    }
}
