//! The threads of one rank.

use crate::error::{Error, Result};
use rayon::{ThreadPool, ThreadPoolBuilder};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

/// How long a thread that has done its task stays awake for the others. Waking it would cost a good part of a short stage.
const PATIENCE: Duration = Duration::from_millis(2);

/// A pool that includes the calling thread, so that MPI is only ever called from that one.
/// A thread can create one team of several.
pub struct Team {
    pool: Option<ThreadPool>,
}

impl Team {
    pub fn new(threads: usize) -> Result<Self> {
        let pool = (threads > 1).then(|| ThreadPoolBuilder::new().num_threads(threads).use_current_thread().build());
        let pool =
            pool.transpose().map_err(|cause| Error::failure(format!("cannot start {threads} threads: {cause}")))?;
        Ok(Self { pool })
    }

    pub fn threads(&self) -> usize {
        self.pool.as_ref().map_or(1, ThreadPool::current_num_threads)
    }

    /// Runs `task(0)` to `task(workers − 1)` at once. An index always goes to the same thread,
    /// which keeps each part of the grid in that thread's cache and NUMA domain.
    pub fn each(&self, workers: usize, task: impl Fn(usize) + Sync) {
        match &self.pool {
            Some(pool) if workers > 1 => {
                let busy = AtomicUsize::new(workers);
                pool.broadcast(|thread| {
                    if thread.index() < workers {
                        task(thread.index());
                        busy.fetch_sub(1, Ordering::Relaxed);
                        let done = Instant::now();
                        while busy.load(Ordering::Relaxed) > 0 && done.elapsed() < PATIENCE {
                            std::thread::yield_now();
                        }
                    }
                });
            }
            _ => (0..workers).for_each(task),
        }
    }
}
