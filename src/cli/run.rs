//! `widom run`

use super::STOPPED;
use super::options::{CaseFile, Layout};
use crate::case::parse_duration;
use crate::error::Result;
use crate::io::{Folder, Status};
use crate::parallel::World;
use crate::run::{Existing, Job, Stop};
use std::path::PathBuf;
use std::time::Duration;

#[derive(clap::Args)]
pub struct Run {
    #[command(flatten)]
    file: CaseFile,
    /// The folder for the results [default: output/CASE]
    #[arg(long, short, value_name = "DIR")]
    output: Option<PathBuf>,
    #[command(flatten)]
    layout: Layout,
    /// Continue from the newest sound checkpoint in DIR, or start afresh if it has none
    #[arg(long, conflicts_with = "overwrite")]
    resume: bool,
    /// Replace the results in DIR
    #[arg(long)]
    overwrite: bool,
    /// Checkpoint and exit with 75 before this time is up: seconds, HH:MM:SS or "1h 30m"
    #[arg(long, value_name = "TIME", value_parser = parse_duration)]
    wall_time: Option<Duration>,
}

impl Run {
    pub fn execute(self, world: &World, stop: Stop) -> Result<u8> {
        let case = self.file.load(world)?;
        let resources = self.layout.claim(world, &case)?;
        let existing = match (self.resume, self.overwrite) {
            (true, _) => Existing::Resume,
            (_, true) => Existing::Overwrite,
            _ => Existing::Refuse,
        };
        let folder = Folder(self.output.unwrap_or_else(|| self.file.default_folder("")));
        let job = Job {
            folder,
            existing,
            wall_time: self.wall_time,
            split: resources.split,
            machine: resources.machine(world),
            stop,
        };
        Ok(if job.run(&case)? == Status::Stopped { STOPPED } else { 0 })
    }
}
