//! A lattice Boltzmann solver for compressible non-ideal fluids, after Hosseini, Feinberg and
//! Karlin (arXiv:2510.14712).
//!
//! The stable interface is the `widom` command, its case files and its output files. The Rust
//! interface is only [`main`]; `docs/architecture.md` describes the modules behind it.

mod case;
mod cli;
mod error;
mod geometry;
mod grid;
mod io;
mod parallel;
mod run;
mod scheme;
mod simd;
mod solver;
mod thermo;
mod validation;

/// Runs the `widom` command with this process's arguments, and returns its exit code.
///
/// Call it once, from the main thread: it may start MPI, and it installs signal and panic handlers.
pub fn main() -> std::process::ExitCode {
    cli::main()
}
