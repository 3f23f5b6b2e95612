//! The time that is left to a Slurm job.

use crate::case::parse_duration;
use crate::parallel::env_number;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant, SystemTime};

/// How long a busy controller is waited for.
const PATIENCE: Duration = Duration::from_secs(3);

pub enum Limit {
    None,
    In(Duration),
}

/// The name of this job. In an array, one task's `SLURM_JOB_ID` stands for all of them.
fn job() -> Option<String> {
    let task = env_number("SLURM_ARRAY_JOB_ID").zip(env_number("SLURM_ARRAY_TASK_ID"));
    task.map(|(array, task)| format!("{array}_{task}")).or_else(|| std::env::var("SLURM_JOB_ID").ok())
}

/// The limit as it is now, if this is a job and the controller answers.
pub fn ask() -> Option<Limit> {
    let mut command = Command::new("squeue");
    command.args(["--noheader", "--format=%L", "--job", &job()?]).stdout(Stdio::piped()).stderr(Stdio::null());
    let (mut squeue, start) = (command.spawn().ok()?, Instant::now());
    while squeue.try_wait().ok()?.is_none() {
        if start.elapsed() > PATIENCE {
            squeue.kill().ok()?;
        }
        std::thread::sleep(Duration::from_millis(10));
    }
    let answer = String::from_utf8(squeue.wait_with_output().ok()?.stdout).ok()?;
    // A heterogeneous job has a line for each of its parts.
    let least = answer.split_whitespace().filter_map(|left| parse_duration(left).ok()).min();
    least.map(Limit::In).or(answer.contains("UNLIMITED").then_some(Limit::None))
}

/// The time left, if this is a job with a limit. This process has been `running` for so long.
pub fn time_left(running: Duration) -> Option<Duration> {
    match ask() {
        Some(Limit::In(left)) => return Some(left),
        Some(Limit::None) => return None,
        None => {}
    }
    // Slurm sets this from version 23.02 on, and does not update it when the limit changes.
    let end = Duration::from_secs(env_number("SLURM_JOB_END_TIME").filter(|&end| (1..1 << 40).contains(&end))? as u64);
    let now = SystemTime::UNIX_EPOCH.elapsed().ok()?;
    if end + running < now {
        log::warn!("SLURM_JOB_END_TIME has passed and squeue gives no limit; use --wall-time to stop before the job's");
        return None;
    }
    Some(end.saturating_sub(now))
}
