//! `widom bench`

use super::options::{Layout, count, per_axis};
use crate::case::{examples, parse_duration};
use crate::error::Result;
use crate::grid::Memory;
use crate::parallel::{Reduction, World};
use crate::run::{Simulation, plan};
use crate::simd::{Precision, Real, kernel, with_vector};
use crate::solver::Machine;
use std::hint::black_box;
use std::time::{Duration, Instant};

#[derive(clap::Args)]
pub struct Bench {
    /// The whole grid
    #[arg(long, value_name = "X,Y,Z", default_value = "160,160,160", value_parser = per_axis)]
    cells: [usize; 3],
    /// regularized or bgk
    #[arg(long, default_value = "regularized")]
    collision: String,
    /// f64 or f32
    #[arg(long, default_value = "f64")]
    precision: String,
    /// The equation of state
    #[arg(long, default_value = "van-der-waals")]
    eos: String,
    /// Switch the artificial viscosity on
    #[arg(long)]
    shock_capturing: bool,
    /// Put a solid sphere in the box, a quarter of its shortest side across
    #[arg(long)]
    sphere: bool,
    /// Add this to the time that every message takes, as in 500us
    #[arg(long, value_name = "TIME", value_parser = parse_duration)]
    delay: Option<Duration>,
    /// The steps that are timed
    #[arg(long, default_value_t = 40, value_parser = count(1 << 30))]
    steps: usize,
    /// Also measure the memory bandwidth and the floating-point peak
    #[arg(long)]
    machine: bool,
    #[command(flatten)]
    layout: Layout,
}

/// Collective. The best rate, over all threads and ranks, of a `task` that does `work`.
fn best_rate(Machine { world, team, .. }: Machine, work: f64, task: impl Fn(usize) + Sync) -> f64 {
    let seconds = |_| {
        world.reduced(Reduction::Max, 0_u8);
        let start = Instant::now();
        team.each(team.threads(), &task);
        world.reduced(Reduction::Max, start.elapsed().as_secs_f64())
    };
    work * world.reduced(Reduction::Sum, team.threads()) as f64 / (0..8).map(seconds).fold(f64::INFINITY, f64::min)
}

/// Collective. Bytes read and written each second, by an update in place of arrays far larger than the caches.
fn bandwidth<V: Real>(machine: Machine) -> Result<f64> {
    const VALUES: usize = 1 << 25;
    let memory = machine.world.agree(Memory::zeroed(VALUES * machine.team.threads(), Precision::Double))?;
    Ok(best_rate(machine, 16.0 * VALUES as f64, |thread| {
        let row = memory.row(thread * VALUES, VALUES);
        kernel!(V, {
            for i in (0..VALUES as isize).step_by(V::LANES) {
                row.add(i, V::splat(1.0));
            }
        });
    }))
}

/// Collective. Operations each second of independent fused multiply-adds, each counting two.
fn floating_point_peak<V: Real>(machine: Machine) -> f64 {
    const ROUNDS: usize = 4_000_000;
    const CHAINS: usize = 12;
    best_rate(machine, (2 * ROUNDS * CHAINS * V::LANES) as f64, |_| {
        kernel!(V, {
            let (factor, mut chains) = (V::splat(black_box(0.5)), black_box([V::splat(1.0); CHAINS]));
            for _ in 0..ROUNDS {
                for chain in &mut chains {
                    *chain = chain.fma(factor, factor);
                }
            }
            black_box(chains);
        });
    })
}

impl Bench {
    pub fn execute(self, world: &World) -> Result<()> {
        let (listed, centre) = (self.cells.iter().filter(|&&n| n > 1), self.cells.map(|n| 0.5 * n as f64));
        let radius = listed.min().map_or(1.0, |&n| n as f64 / 8.0);
        let sphere = format!("{{ region = {{ shape = 'sphere', centre = {centre:?}, radius = {radius} }} }}");
        world.delay.set(self.delay.unwrap_or_default());
        let case = examples::load(
            "benchmark",
            &[
                format!("domain.cells={:?}", self.cells),
                format!("scheme.collision={}", self.collision),
                format!("scheme.artificial_viscosity={}", self.shock_capturing),
                format!("scheme.precision={}", self.precision),
                format!("solid=[{}]", if self.sphere { &sphere } else { "" }),
                format!("fluid.eos={}", self.eos),
            ],
        )?;
        let resources = self.layout.claim(world, &case)?;
        let machine = resources.machine(world);
        let time_step = plan(&case, world, resources.split.block(world.rank))?.time_step;
        let mut simulation = Simulation::start(&case, time_step, &resources.split, machine)?;
        simulation.advance_to(2)?;
        simulation.stepping = Duration::ZERO;
        let mut best = Duration::MAX;
        for _ in 0..self.steps {
            let before = simulation.stepping;
            simulation.advance_to(simulation.step() + 1)?;
            best = best.min(simulation.stepping - before);
        }
        let best = 1e-6 * case.domain.count() as f64 / world.reduced(Reduction::Max, best.as_secs_f64());
        let mut figures = vec![(simulation.mlups(self.steps as u64), "MLUPS"), (best, "MLUPS in the best step")];
        drop(simulation);
        if self.machine {
            figures.push((
                1e-9 * with_vector!(widest, machine.level, V => bandwidth::<<V as Real>::Wide>(machine))?,
                "GB/s",
            ));
            figures.push((
                1e-9 * with_vector!(widest, machine.level, V => floating_point_peak::<<V as Real>::Wide>(machine)),
                "GFLOP/s",
            ));
        }
        figures.iter().filter(|_| world.is_root()).for_each(|(value, unit)| say!("{value:.1} {unit}"));
        Ok(())
    }
}
