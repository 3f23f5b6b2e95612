//! The commands, and their exit codes.

/// Prints a line to standard output, which may have been closed by `head`.
macro_rules! say {
    ($($text:tt)*) => {{
        use std::io::Write as _;
        let _ = writeln!(std::io::stdout(), $($text)*);
    }};
}

mod bench;
mod check;
mod fluid;
mod init;
mod options;
mod plot;
mod run;
mod scale;
mod scale_report;
mod validate;

use crate::error::{Kind, Result};
use crate::parallel::World;
use crate::run::Stop;
use clap::{Parser, Subcommand};
use std::io::Write;
use std::process::ExitCode;

/// The exit code of a run that stopped early with a checkpoint: EX_TEMPFAIL.
const STOPPED: u8 = 75;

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
    /// Draw a field, Schlieren image, slice or profile from snapshots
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
fn start_logging(world: &World) {
    let mut logger = env_logger::Builder::new();
    if world.is_root() {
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

fn execute(command: Command, world: &World, stop: Option<Result<Stop>>) -> Result<u8> {
    match (command, stop) {
        (Command::Run(run), Some(stop)) => return run.execute(world, world.agree(stop)?),
        (Command::Bench(bench), _) => bench.execute(world)?,
        // The rest need one rank.
        (command, _) => world.on_root(|| match command {
            Command::Init(init) => init.execute(),
            Command::Check(check) => check.execute(world.size),
            Command::Plot(plot) => plot.execute(),
            Command::Fluid(fluid) => fluid.execute(),
            Command::Validate(validate) => validate.execute(),
            Command::Scale(scale) => scale.execute(),
            Command::ScaleReport(report) => report.execute(),
            Command::Run(_) | Command::Bench(_) => unreachable!("handled above"),
        })?,
    }
    Ok(0)
}

pub fn main() -> ExitCode {
    let cli = Cli::try_parse();
    // Before MPI starts, which can take long enough for a signal to arrive.
    let stop = matches!(cli, Ok(Cli { command: Command::Run(_) })).then(Stop::listen);
    let world = World::join();
    start_logging(&world);
    abort_on_panic(world.rank);
    let code = match cli.map(|cli| execute(cli.command, &world, stop)) {
        Ok(Ok(code)) => code,
        Ok(Err(error)) => {
            let _ = world.is_root().then(|| writeln!(std::io::stderr(), "error: {error}"));
            error.kind as u8
        }
        Err(usage) => {
            let _ = world.is_root().then(|| usage.print());
            usage.exit_code() as u8
        }
    };
    world.leave(code).into()
}

#[cfg(test)]
mod tests;
