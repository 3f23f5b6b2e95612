//! `widom scale`

use super::nodes::Nodes;
use super::options::{CaseFile, count, split};
use super::scale_report::ScaleReport;
use crate::case::Case;
use crate::error::{Error, OrCannot, Result};
use crate::io::{Folder, write_atomically};
use crate::parallel::{Launch, World};
use std::path::{Path, PathBuf};
use std::process::Command;

/// What both `srun` and `sbatch` are told, so that they place a run alike.
const SLURM_LAYOUT: &str =
    "--nodes={nodes} --ntasks={ranks} --ntasks-per-node={ranks_per_node} --cpus-per-task={threads}";

#[derive(clap::Args)]
pub struct Scale {
    #[command(flatten)]
    file: CaseFile,
    /// The rank counts
    #[arg(long, value_name = "N,...", value_delimiter = ',', default_value = "1,2", value_parser = count(1 << 30))]
    ranks: Vec<usize>,
    /// The thread counts; each is run with each rank count
    #[arg(long, value_name = "N,...", value_delimiter = ',', default_value = "1", value_parser = count(1024))]
    threads: Vec<usize>,
    /// Weak scaling: the case's grid is that of one core, and grows with the cores [default: strong]
    #[arg(long)]
    weak: bool,
    /// The steps of each run
    #[arg(long, default_value_t = 100, value_parser = count(1 << 30))]
    steps: usize,
    /// Under Slurm, the CPUs to fill on a node before the next is used [default: all that it has]
    #[arg(long, value_name = "N", value_parser = count(1 << 20), overrides_with = "cpus_per_node")]
    cpus_per_node: Option<usize>,
    /// What starts a run, with {ranks}, {threads}, {nodes} and {ranks_per_node} filled in [default: srun under Slurm, else mpirun]
    #[arg(long, value_name = "COMMAND")]
    launcher: Option<String>,
    /// Submit each run with sbatch, which takes site settings from SBATCH_* variables
    #[arg(long)]
    submit: bool,
    /// The folder for the study [default: output/CASE-strong or output/CASE-weak]
    #[arg(long, short, value_name = "DIR")]
    output: Option<PathBuf>,
}

/// The grid of `case` with `factor` times the cells, as near to a cube as it gets.
fn grown(case: &Case, mut factor: usize) -> Vec<usize> {
    let mut cells = case.domain.cells[..case.domain.listed].to_vec();
    while let Some(prime) = (2..=factor).find(|&n| factor.is_multiple_of(n)) {
        let shortest =
            (0..cells.len()).rev().filter(|&axis| case.varying()[axis]).min_by_key(|&axis| cells[axis]).unwrap_or(0);
        cells[shortest] *= prime;
        factor /= prime;
    }
    cells
}

impl Scale {
    /// The case of one run, with no output to disturb its timing.
    fn point(&self, base: &Case, ranks: usize, threads: usize) -> Result<Case> {
        let mut changes = vec![
            format!("time.steps={}", self.steps),
            "output={snapshots=false}".into(),
            "monitors={totals=false,extremes=false}".into(),
        ];
        if self.weak {
            changes.extend([
                format!("domain.spacing={:e}", base.domain.spacing),
                format!("domain.cells={:?}", grown(base, ranks * threads)),
            ]);
        }
        let case = base.without_checkpoints(&changes)?;
        split(&case, ranks, None).map(|_| case)
    }

    /// `slurm` has the nodes, where the runs go through it.
    fn command(
        &self,
        case: &Path,
        folder: &Path,
        ranks: usize,
        threads: usize,
        slurm: Option<&Nodes>,
    ) -> Result<Command> {
        let nodes = slurm.map_or(1, |nodes| nodes.needed(ranks, threads));
        let counts = [
            ("{ranks}", ranks),
            ("{threads}", threads),
            ("{nodes}", nodes),
            ("{ranks_per_node}", ranks.div_ceil(nodes)),
        ];
        let filled =
            |text: &str| counts.iter().fold(text.to_owned(), |text, (name, n)| text.replace(name, &n.to_string()));
        let launcher = match &self.launcher {
            Some(given) => filled(given),
            None if slurm.is_some() => format!("srun {}", filled(SLURM_LAYOUT)),
            None if ranks == 1 => String::new(),
            None => filled("mpirun -np {ranks} --bind-to none"),
        };
        if slurm.is_some() && (self.submit || self.launcher.is_none()) {
            log::info!("{ranks} rank(s) of {threads} thread(s) go on {nodes} node(s)");
        }
        let program = std::env::current_exe().or_cannot("find", Path::new("the widom program"))?;
        let [program, case, output] =
            [&program, case, folder].map(|path| format!("'{}'", path.to_string_lossy().replace('\'', r"'\''")));
        let line = format!("{launcher} {program} run {case} --output {output} --threads {threads}");
        let mut command = Command::new(if self.submit { "sbatch" } else { "sh" });
        if self.submit {
            command.args(filled(SLURM_LAYOUT).split(' ')).arg("--job-name=widom-scale");
            command.arg("--output").arg(folder.with_extension("log")).arg("--wrap");
        } else {
            command.arg("-c");
        }
        Launch::hide_from(command.arg(line));
        Ok(command)
    }

    pub fn execute(self) -> Result<()> {
        let base = self.file.load(&World::alone())?;
        let study = self
            .output
            .clone()
            .unwrap_or_else(|| self.file.default_folder(if self.weak { "-weak" } else { "-strong" }));
        let layouts = self.ranks.iter().flat_map(|&ranks| self.threads.iter().map(move |&threads| (ranks, threads)));
        // Every run is checked before the first is paid for.
        let points = layouts.map(|(ranks, threads)| {
            let folder = Folder(study.join(format!("ranks-{ranks}-threads-{threads}")));
            if !folder.results()?.is_empty() {
                return Err(Error::input(format!(
                    "{} already holds results; remove it, or choose another --output",
                    folder.0.display()
                )));
            }
            Ok((ranks, threads, folder.0, self.point(&base, ranks, threads)?))
        });
        let points = points.collect::<Result<Vec<_>>>()?;
        let through_slurm = self.submit || std::env::var_os("SLURM_JOB_ID").is_some();
        let slurm = through_slurm.then(|| Nodes::find(self.cpus_per_node, self.submit));
        for (ranks, threads, folder, case) in points {
            let path = folder.with_extension("toml");
            std::fs::create_dir_all(&study).or_cannot("create", &study)?;
            write_atomically(&path, case.resolved_text().as_bytes())?;
            let mut command = self.command(&path, &folder, ranks, threads, slurm.as_ref())?;
            let status = command.status().or_cannot("start", Path::new(command.get_program()))?;
            if !status.success() {
                return Err(Error::failure(format!(
                    "the run on {ranks} rank(s) failed ({status}); the command was {command:?}"
                )));
            }
        }
        if self.submit {
            say!("when the jobs have ended: widom scale-report {}", study.display());
            return Ok(());
        }
        ScaleReport { study }.execute()
    }
}
