//! `widom validate`

use super::options::{count, print_table};
use crate::case::lookup;
use crate::error::{Error, OrCannot, Result};
use crate::io::write_atomically;
use crate::parallel::{Placement, Team, World};
use crate::simd::Level;
use crate::solver::Machine;
use crate::validation::{BENCHMARKS, Check, Effort, Lab, Report};
use std::path::PathBuf;
use std::time::Instant;

#[derive(clap::Args)]
pub struct Validate {
    /// The benchmarks to run [default: all]
    #[arg(value_name = "NAME")]
    names: Vec<String>,
    /// List the benchmarks
    #[arg(long)]
    list: bool,
    /// Fewer points and smaller grids, with the same targets
    #[arg(long, conflicts_with = "full")]
    quick: bool,
    /// Add the costliest grids
    #[arg(long)]
    full: bool,
    /// Run the default collision in single precision, against the same targets
    #[arg(long)]
    f32: bool,
    /// The folder for the plots and tables
    #[arg(long, short, value_name = "DIR", default_value = "output/validation")]
    output: PathBuf,
    /// Threads [default: all the cores]
    #[arg(long, value_name = "N", value_parser = count(1024))]
    threads: Option<usize>,
}

impl Validate {
    pub fn execute(self) -> Result<()> {
        if self.list {
            BENCHMARKS.iter().for_each(|(name, _)| say!("{name}"));
            return Ok(());
        }
        let named = self
            .names
            .iter()
            .map(|name| lookup(name, BENCHMARKS).map_err(|reason| Error::input(format!("the benchmark {reason}"))));
        let chosen =
            if self.names.is_empty() { BENCHMARKS.iter().collect() } else { named.collect::<Result<Vec<_>>>()? };
        std::fs::create_dir_all(&self.output).or_cannot("create", &self.output)?;
        let world = World::alone();
        let team = Team::new(Placement::find(&world, self.threads).threads)?;
        let effort = if self.quick {
            Effort::Quick
        } else if self.full {
            Effort::Full
        } else {
            Effort::Standard
        };
        let lab = Lab {
            machine: Machine { world: &world, team: &team, level: Level::detect()? },
            effort,
            single_precision: self.f32,
        };

        let mut table = format!("| benchmark | {} |\n|---|---|---|---|---|---|\n", Check::COLUMNS.join(" | "));
        let mut missed = vec![];
        for &(name, benchmark) in chosen {
            let (start, mut report) = (Instant::now(), Report::default());
            benchmark(&lab, &mut report)?;
            report.save(&self.output, name)?;
            let rows: Vec<Vec<String>> = report.checks.iter().map(|check| check.cells().to_vec()).collect();
            table.extend(rows.iter().map(|row| format!("| {name} | {} |\n", row.join(" | "))));
            say!("{name} ({:.0} s)", start.elapsed().as_secs_f64());
            print_table(&[vec![Check::COLUMNS.map(String::from).to_vec()], rows].concat());
            missed.extend((!report.checks.iter().all(Check::passes)).then_some(name));
        }
        write_atomically(&self.output.join("table.md"), table.as_bytes())?;
        say!("plots and tables are in {}", self.output.display());
        if missed.is_empty() {
            Ok(())
        } else {
            Err(Error::failure(format!("targets were missed in: {}", missed.join(", "))))
        }
    }
}
