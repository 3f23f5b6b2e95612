//! The commands, and their exit codes.

/// Prints a line to standard output, which may have been closed by `head`.
macro_rules! say {
    ($($text:tt)*) => {{
        use std::io::Write as _;
        if *$crate::cli::SPEAKS.get().unwrap_or(&true) {
            let _ = writeln!(std::io::stdout(), $($text)*);
        }
    }};
}

mod bench;
mod check;
mod fluid;
mod init;
mod nodes;
mod options;
mod plot;
mod run;
mod scale;
mod scale_report;
mod validate;

use crate::error::{Kind, Result};
use crate::parallel::{Launch, World};
use crate::run::Stop;
use clap::{Parser, Subcommand};
use std::io::Write;
use std::process::ExitCode;
use std::sync::OnceLock;
use std::time::Duration;

/// The exit code of a run that stopped early with a checkpoint: EX_TEMPFAIL.
const STOPPED: u8 = 75;

/// A launcher kills the job when one rank fails. Without MPI, the others leave the first this long to say why.
const TIME_TO_EXPLAIN: Duration = Duration::from_secs(1);

/// Whether this is the first rank, which alone prints.
static SPEAKS: OnceLock<bool> = OnceLock::new();

/// Lattice Boltzmann solver for compressible non-ideal fluids
#[derive(Parser)]
#[command(
    name = "widom",
    version,
    after_help = "\
Exit codes: 0 finished; 1 I/O or MPI failure; 2 bad command line or case; 3 diverged; 75 stopped early with a checkpoint"
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Write a commented example case, or list the examples
    Init(init::Init),
    /// Check a case, and show its states, time step, decomposition and cost
    Check(check::Check),
    /// Run a case, alone or under mpirun or srun
    Run(run::Run),
    /// Draw a field, Schlieren image, slice or profile from snapshots, or the columns of a table
    Plot(plot::Plot),
    /// Print a fluid's states, or plot its coexistence curve
    Fluid(fluid::FluidCommand),
    /// Run the benchmarks and compare them with theory
    Validate(validate::Validate),
    /// Measure the speed of this machine and layout
    Bench(bench::Bench),
    /// Run or submit a strong- or weak-scaling study
    Scale(scale::Scale),
    /// Turn a study's summaries into a table and a plot
    ScaleReport(scale_report::ScaleReport),
}

/// Sends the first rank's log to standard error. `WIDOM_LOG=warn` quietens it.
fn start_logging(first: bool) {
    let mut logger = env_logger::Builder::new();
    if first {
        logger.parse_env(env_logger::Env::new().filter_or("WIDOM_LOG", "info"));
    } else {
        logger.filter_level(log::LevelFilter::Off);
    }
    logger.format(|out, record| {
        writeln!(out, "{}{}", if record.level() <= log::Level::Warn { "warning: " } else { "" }, record.args())
    });
    let _ = logger.try_init();
}

/// Makes a panic end every rank, which would otherwise wait for this one for ever.
fn abort_on_panic(rank: usize) {
    std::panic::set_hook(Box::new(move |panic| {
        let _ = writeln!(
            std::io::stderr(),
            "error: rank {rank} hit a bug in widom; earlier checkpoints are sound: {panic}"
        );
        World::abort(Kind::Failure);
    }));
}

/// Only `run` and `bench` share their work. Of the rest, the first rank does all that writes.
fn execute(command: Command, world: &World, launch: Option<Launch>, stop: Option<Result<Stop>>) -> Result<u8> {
    match (command, stop) {
        (Command::Run(run), Some(stop)) => return run.execute(world, world.agree(stop)?),
        (Command::Run(_), None) => unreachable!("a run listens for signals"),
        (Command::Bench(bench), _) => bench.execute(world),
        // Every rank comes to the same verdict, so that none goes on alone to a run and waits there.
        (Command::Check(check), _) => check.execute(launch.and_then(|launch| launch.size).unwrap_or(1)),
        _ if launch.is_some_and(|launch| launch.rank > 0) => Ok(()),
        (Command::Init(init), _) => init.execute(),
        (Command::Plot(plot), _) => plot.execute(),
        (Command::Fluid(fluid), _) => fluid.execute(),
        (Command::Validate(validate), _) => validate.execute(),
        (Command::Scale(scale), _) => scale.execute(),
        (Command::ScaleReport(report), _) => report.execute(),
    }
    .map(|()| 0)
}

pub fn main() -> ExitCode {
    let (cli, launch) = (Cli::try_parse(), Launch::find());
    // Before MPI starts, which can take long enough for a signal to arrive.
    let stop = matches!(cli, Ok(Cli { command: Command::Run(_) })).then(Stop::listen);
    // A launched process can start MPI only once, and a script may have a later command that needs it.
    let shares_work = matches!(cli, Ok(Cli { command: Command::Run(_) | Command::Bench(_) }));
    let world = if shares_work { World::join() } else { World::alone() };
    let rank = launch.filter(|_| !shares_work).map_or(world.rank, |launch| launch.rank);
    let first = *SPEAKS.get_or_init(|| rank == 0);
    start_logging(first);
    abort_on_panic(rank);
    let code = match cli.map(|cli| execute(cli.command, &world, launch, stop)) {
        Ok(Ok(code)) => code,
        Ok(Err(error)) => {
            let _ = first.then(|| writeln!(std::io::stderr(), "error: {error}"));
            error.kind as u8
        }
        Err(usage) => {
            let _ = first.then(|| usage.print());
            usage.exit_code() as u8
        }
    };
    if code != 0 && !first && !shares_work {
        std::thread::sleep(TIME_TO_EXPLAIN);
    }
    world.leave(code).into()
}

#[cfg(test)]
mod tests;
