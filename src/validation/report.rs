//! What a benchmark measured, and whether that meets its target.

use crate::error::Result;
use crate::io::plot::{Chart, save_charts};
use crate::io::write_atomically;
use std::path::Path;

#[derive(Clone, Copy, Debug)]
pub enum Target {
    /// A reference value, and the largest relative error.
    Near(f64, f64),
    AtMost(f64),
    AtLeast(f64),
    /// The figure is given for information.
    Reported,
}

#[derive(Clone, Debug)]
pub struct Check {
    pub name: String,
    /// NaN for a run that diverged.
    pub measured: f64,
    pub target: Target,
}

impl Check {
    pub const COLUMNS: [&str; 5] = ["check", "measured", "reference", "tolerance", "result"];

    pub fn passes(&self) -> bool {
        match self.target {
            Target::Near(reference, tolerance) => (self.measured / reference - 1.0).abs() <= tolerance,
            Target::AtMost(limit) => self.measured <= limit,
            Target::AtLeast(limit) => self.measured >= limit,
            Target::Reported => true,
        }
    }

    /// In the order of [`Self::COLUMNS`].
    pub fn cells(&self) -> [String; 5] {
        let short = |value: f64| match value.abs() {
            _ if value.is_nan() => "diverged".into(),
            size if size.fract() == 0.0 => value.to_string(),
            size @ 1e-3..1e4 => format!("{value:.*}", (3.0 - size.log10().floor()) as usize),
            _ => format!("{value:.3e}"),
        };
        let (reference, tolerance) = match self.target {
            Target::Near(reference, tolerance) => (short(reference), format!("{}%", (1e4 * tolerance).round() / 100.0)),
            Target::AtMost(limit) => {
                (String::new(), if limit > 0.0 && limit < 1e-4 { format!("≤ {limit:e}") } else { format!("≤ {limit}") })
            }
            Target::AtLeast(limit) => (String::new(), format!("≥ {limit}")),
            Target::Reported => Default::default(),
        };
        let result = if matches!(self.target, Target::Reported) {
            "reported"
        } else if self.passes() {
            "pass"
        } else {
            "MISS"
        };
        [self.name.clone(), short(self.measured), reference, tolerance, result.into()]
    }
}

/// The outcome of one benchmark.
#[derive(Default)]
pub struct Report {
    pub checks: Vec<Check>,
    pub charts: Vec<Chart>,
}

impl Report {
    pub fn check(&mut self, name: impl Into<String>, measured: f64, target: Target) {
        self.checks.push(Check { name: name.into(), measured, target });
    }

    /// Checks the worst of several runs, each with its label, measured value and reference.
    pub fn check_worst(&mut self, name: &str, runs: impl IntoIterator<Item = (String, f64, f64)>, tolerance: f64) {
        let error = |run: &(String, f64, f64)| (run.1 / run.2 - 1.0).abs();
        if let Some((label, measured, reference)) = runs.into_iter().max_by(|a, b| error(a).total_cmp(&error(b))) {
            self.check(format!("{name}; worst at {label}"), measured, Target::Near(reference, tolerance));
        }
    }

    /// Writes `name.png`, and its points as `name.csv`.
    pub fn save(&self, folder: &Path, name: &str) -> Result<()> {
        let mut table = String::from("plot,series,x,y\n");
        for (chart, series) in
            self.charts.iter().flat_map(|chart| chart.series.iter().map(move |series| (chart, series)))
        {
            table.extend(
                series.points.iter().map(|(x, y)| format!("\"{}\",\"{}\",{x:e},{y:e}\n", chart.title, series.label)),
            );
        }
        write_atomically(&folder.join(format!("{name}.csv")), table.as_bytes())?;
        save_charts(&folder.join(format!("{name}.png")), &self.charts)
    }
}

/// The largest of `values`, or NaN if one of them is.
pub fn worst(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().map(f64::abs).max_by(f64::total_cmp).unwrap_or(f64::NAN)
}

pub fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let (sum, count) = values.into_iter().fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    sum / count
}
