//! `widom scale-report`

use super::options::print_table;
use crate::error::{Error, Result};
use crate::io::plot::{Chart, Series, save_charts};
use crate::io::{Folder, Status, Summary, write_atomically};
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct ScaleReport {
    /// A folder whose subfolders each hold a summary.json
    #[arg(value_name = "DIR")]
    pub study: PathBuf,
}

const COLUMNS: [&str; 11] = [
    "ranks",
    "threads",
    "cores",
    "cells",
    "mlups",
    "speed_up",
    "efficiency",
    "compute_share",
    "exchange_share",
    "waiting_share",
    "imbalance",
];

fn cores(run: &Summary) -> f64 {
    (run.ranks * run.threads) as f64
}

impl ScaleReport {
    /// The runs, the one on the fewest cores first.
    fn runs(&self) -> Result<Vec<Summary>> {
        let folders = std::fs::read_dir(&self.study).into_iter().flatten().flatten();
        let paths = folders.map(|entry| entry.path().join(Folder::SUMMARY)).filter(|path| path.exists());
        let mut runs = paths.map(|path| Summary::read(&path)).collect::<Result<Vec<_>>>()?;
        runs.retain(|run| run.status != Status::Diverged && run.mlups > 0.0);
        runs.sort_by_key(|run| (run.ranks * run.threads, run.threads));
        if runs.is_empty() {
            return Err(Error::input(format!(
                "no subfolder of {} holds the summary of a run; `widom scale` makes them",
                self.study.display()
            )));
        }
        Ok(runs)
    }

    pub fn execute(self) -> Result<()> {
        let runs = self.runs()?;
        // A ratio of MLUPS is the speed-up of a strong study, and the scaled speed-up of a weak one.
        let speed_up = |run: &Summary| run.mlups / runs[0].mlups;
        let ideal = |run: &Summary| cores(run) / cores(&runs[0]);
        let mut rows = vec![COLUMNS.map(String::from).to_vec()];
        for run in &runs {
            let time = run.seconds;
            let share = |mean: f64| mean / (time.compute.mean + time.exchange.mean + time.waiting.mean);
            let counts =
                [run.ranks, run.threads, run.ranks * run.threads, run.cells.iter().product()].map(|n| n.to_string());
            let shares = [time.compute.mean, time.exchange.mean, time.waiting.mean].map(share);
            let figures = [run.mlups, speed_up(run), speed_up(run) / ideal(run)]
                .into_iter()
                .chain(shares)
                .chain([time.compute.max / time.compute.mean]);
            rows.push(counts.into_iter().chain(figures.map(|figure| format!("{figure:.3}"))).collect());
        }
        let kind = if runs.iter().all(|run| run.cells == runs[0].cells) { "Strong scaling" } else { "Weak scaling" };
        say!("{kind}");
        print_table(&rows);

        let threads: std::collections::BTreeSet<usize> = runs.iter().map(|run| run.threads).collect();
        let chart = |name: &str, figure: &dyn Fn(&Summary, f64) -> f64| {
            let mut chart =
                Chart { logarithmic: [ideal(&runs[runs.len() - 1]) > 8.0, false], ..Chart::new(kind, "cores", name) };
            chart.logarithmic[1] = chart.logarithmic[0] && name == "speed-up";
            chart.series.push(Series::line(
                "ideal",
                None,
                runs.iter().map(|run| (cores(run), figure(run, ideal(run)))),
            ));
            for (colour, &count) in threads.iter().enumerate() {
                let points =
                    runs.iter().filter(|run| run.threads == count).map(|run| (cores(run), figure(run, speed_up(run))));
                chart.series.extend([
                    Series::line("", Some(colour), points.clone()),
                    Series::markers(format!("{count} thread(s) a rank"), Some(colour), points),
                ]);
            }
            chart
        };
        let (table, plot) = (self.study.join("scaling.csv"), self.study.join("scaling.png"));
        write_atomically(&table, rows.iter().map(|row| row.join(",") + "\n").collect::<String>().as_bytes())?;
        save_charts(
            &plot,
            &[chart("speed-up", &|_, speed_up| speed_up), chart("efficiency", &|run, speed_up| speed_up / ideal(run))],
        )?;
        say!("wrote {} and {}", table.display(), plot.display());
        Ok(())
    }
}
