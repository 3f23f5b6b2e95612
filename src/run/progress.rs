//! A bar on a terminal, and plain lines in a batch log.

use indicatif::{ProgressBar, ProgressStyle};
use std::io::IsTerminal;
use std::time::{Duration, Instant};

const REDRAW: Duration = Duration::from_millis(100);
/// Lines start often, and slow down to the second of these.
const LINE_INTERVALS: [Duration; 2] = [Duration::from_secs(1), Duration::from_secs(60)];

pub struct Progress {
    bar: Option<ProgressBar>,
    first_step: u64,
    cells: f64,
    started: Instant,
    interval: Duration,
    next: Instant,
}

impl Progress {
    /// Shows nothing on a rank that does not log.
    pub fn new(first_step: u64, cells: usize) -> Self {
        let style = ProgressStyle::with_template("{wide_bar} {percent:>3}% {msg}")
            .unwrap_or_else(|_| ProgressStyle::default_bar());
        let visible = std::io::stderr().is_terminal() && log::log_enabled!(log::Level::Info);
        let bar = visible.then(|| ProgressBar::new(1).with_style(style)).filter(|bar| !bar.is_hidden());
        let (started, interval) = (Instant::now(), if bar.is_some() { REDRAW } else { LINE_INTERVALS[0] });
        Self { bar, first_step, cells: cells as f64, started, interval, next: started + interval }
    }

    /// `steps_left` may be an estimate. `stepping` is the time so far without file output.
    pub fn update(&mut self, step: u64, steps_left: u64, time: f64, stepping: Duration) {
        if Instant::now() < self.next {
            return;
        }
        let done = (step - self.first_step) as f64;
        let left = Duration::from_secs((self.started.elapsed().as_secs_f64() / done * steps_left as f64).ceil() as u64);
        let mlups = 1e-6 * self.cells * done / stepping.as_secs_f64();
        let message = format!(
            "step {step}/{}, t = {time:.4e}, {mlups:.1} MLUPS, {} left",
            step + steps_left,
            humantime::format_duration(left)
        );
        if let Some(bar) = &self.bar {
            bar.set_length(step + steps_left);
            bar.set_position(step);
            bar.set_message(message);
        } else {
            log::info!("{message}");
            self.interval = (2 * self.interval).min(LINE_INTERVALS[1]);
        }
        self.next = Instant::now() + self.interval;
    }

    /// Logs a line without tearing the bar.
    pub fn say(&self, level: log::Level, line: &str) {
        match &self.bar {
            Some(bar) => bar.suspend(|| log::log!(level, "{line}")),
            None => log::log!(level, "{line}"),
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.iter().for_each(ProgressBar::finish_and_clear);
    }
}
