//! `summary.json`: how a run ended, and where its time went.

use super::write_atomically;
use crate::error::{OrCannot, Result};
use serde::{Deserialize, Serialize};
use std::path::Path;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    Finished,
    Stopped,
    Diverged,
}

/// A time in seconds, over the ranks.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Spread {
    pub min: f64,
    pub mean: f64,
    pub max: f64,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Times {
    pub compute: Spread,
    /// Filling ghosts: packing, posting, unpacking and boundary rules.
    pub exchange: Spread,
    /// For messages, and for the other ranks at the end of a step.
    pub waiting: Spread,
    pub io: Spread,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Summary {
    pub status: Status,
    /// The step reached, counted from the start of the case.
    pub steps: u64,
    pub time: f64,
    pub time_step: f64,
    pub cells: Vec<usize>,
    pub ranks: usize,
    pub threads: usize,
    pub mlups: f64,
    /// Where this job took over; its timings cover only the steps after it.
    pub first_step: u64,
    pub ranks_per_axis: [usize; 3],
    pub simd: String,
    /// The time loop without file output, on the slowest rank.
    pub loop_seconds: f64,
    pub seconds: Times,
    /// The slowest checkpoint's.
    pub checkpoint_seconds: f64,
    /// Sent by the busiest rank.
    pub ghost_bytes_per_step: usize,
    pub messages_per_step: usize,
    pub version: String,
}

impl Summary {
    pub fn write(&self, path: &Path) -> Result<()> {
        write_atomically(path, (serde_json::to_string_pretty(self).or_cannot("write", path)? + "\n").as_bytes())
    }

    pub fn read(path: &Path) -> Result<Self> {
        serde_json::from_slice(&std::fs::read(path).or_cannot("read", path)?).or_cannot("read", path)
    }
}
