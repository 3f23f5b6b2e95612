//! Options that several commands share.

use crate::case::{Case, read_text};
use crate::error::Result;
use crate::parallel::{Decomposition, Placement, Team, World};
use crate::simd::Level;
use crate::solver::Machine;
use clap::Args;
use clap::builder::RangedU64ValueParser;
use std::path::PathBuf;

/// A parser of whole numbers from 1 to `most`.
pub fn count(most: u64) -> RangedU64ValueParser<usize> {
    RangedU64ValueParser::new().range(1..=most)
}

/// Reads one to three counts, as in `4,2,1`; the rest are 1.
pub fn per_axis(text: &str) -> std::result::Result<[usize; 3], String> {
    let counts: Option<Vec<usize>> =
        text.split([',', 'x']).map(|n| n.trim().parse().ok().filter(|n| (1..1 << 21).contains(n))).collect();
    let counts =
        counts.filter(|counts| counts.len() <= 3).ok_or("give one to three positive whole numbers, as in 4,2,1")?;
    Ok([0, 1, 2].map(|axis| counts.get(axis).copied().unwrap_or(1)))
}

#[derive(Args)]
pub struct CaseFile {
    /// The case file
    #[arg(value_name = "CASE.toml")]
    pub case: PathBuf,
    /// Change a key of the case, as in transport.viscosity=2e-5 or initial.3.shock.mach=1.3
    #[arg(long, value_name = "KEY=VALUE")]
    pub set: Vec<String>,
}

impl CaseFile {
    /// Collective. The first rank reads the file, so all see the same case.
    pub fn load(&self, world: &World) -> Result<Case> {
        world.agree(Case::parse(&self.case, &world.on_root(|| read_text(&self.case))?, &self.set))
    }

    /// `output/NAME` for the case `NAME.toml`, with `suffix` after the name.
    pub fn default_folder(&self, suffix: &str) -> PathBuf {
        PathBuf::from("output").join(format!("{}{suffix}", self.case.file_stem().unwrap_or_default().to_string_lossy()))
    }
}

#[derive(Args)]
pub struct Layout {
    /// Threads in each rank [default: Slurm's CPUs per task, or the rank's share of its cores]
    #[arg(long, value_name = "N", value_parser = count(1024))]
    pub threads: Option<usize>,
    /// Ranks along each axis [default: the split whose ghosts cost the least]
    #[arg(long, value_name = "X,Y,Z", value_parser = per_axis)]
    pub ranks_per_axis: Option<[usize; 3]>,
}

/// The ranks and threads of a job, ready for one case.
pub struct Resources {
    pub split: Decomposition,
    team: Team,
    level: Level,
}

impl Layout {
    /// Collective. Splits `case` over the ranks, checks that it fits, starts the threads, and prints the layout.
    pub fn claim(&self, world: &World, case: &Case) -> Result<Resources> {
        let placement = Placement::find(world, self.threads);
        let split = split(case, world.size, self.ranks_per_axis)?;
        let bytes = crate::run::memory_per_rank(case, &split);
        world.agree(crate::run::check_memory(case, bytes, placement.ranks_on_node))?;
        let (level, team) = (world.agree(Level::detect())?, world.agree(Team::new(placement.threads))?);
        log::info!(
            "widom {}: {:?} cells on {} rank(s) as {:?}, each with {} thread(s) on {} core(s), {}",
            crate::io::VERSION,
            &case.domain.cells[..case.domain.listed],
            world.size,
            split.ranks,
            placement.threads,
            placement.cores,
            level.name
        );
        placement.warnings.iter().for_each(|warning| log::warn!("{warning}"));
        Ok(Resources { split, team, level })
    }
}

impl Resources {
    pub fn machine<'a>(&'a self, world: &'a World) -> Machine<'a> {
        Machine { world, team: &self.team, level: self.level }
    }
}

/// The decomposition of `case`, whose grid is named if it is too small.
pub fn split(case: &Case, ranks: usize, per_axis: Option<[usize; 3]>) -> Result<Decomposition> {
    let split = Decomposition::new(case.domain.cells, case.periodic(), ranks, per_axis);
    split.map_err(|error| if per_axis.is_none() { case.error("domain.cells", error) } else { error })
}

/// `value` to six digits, with an exponent only where it needs one.
pub fn number(value: f64) -> String {
    match value.abs() {
        0.0 => "0".into(),
        size @ 1e-3..1e6 => format!("{value:.*}", (5.0 - size.log10().floor()) as usize),
        _ => format!("{value:.5e}"),
    }
}

/// Prints `rows` in aligned columns.
pub fn print_table(rows: &[Vec<String>]) {
    let width = |column: usize| {
        rows.iter().filter_map(|row| row.get(column)).map(|cell| cell.chars().count()).max().unwrap_or(0)
    };
    let widths: Vec<usize> = (0..rows.iter().map(Vec::len).max().unwrap_or(0)).map(width).collect();
    for row in rows {
        let cells: Vec<String> = row.iter().zip(&widths).map(|(cell, &width)| format!("{cell:width$}")).collect();
        say!("  {}", cells.join("  ").trim_end());
    }
}
