//! The linear stability of the real step: whether noise on a uniform stream grows.

use super::lab::{Lab, Trial, case};
use super::report::{Report, Target};
use crate::error::Result;
use crate::io::plot::{Chart, Series};
use crate::solver::Sample;

/// A name, R/c_v, ρ and T, the transport, and the highest Mach number that must hold.
/// Each transport is about as strong as the automatic step allows.
const STREAMS: [(&str, f64, f64, f64, &str, f64); 8] = [
    ("vapour", 0.4, 0.425742, 0.9, "", 3.0),
    ("monatomic vapour", 0.667, 0.425742, 0.9, "", 3.0),
    ("heavy vapour", 0.0125, 0.879, 1.02, "", 3.0),
    ("liquid", 0.4, 1.65727, 0.9, "", 1.0),
    ("stretched liquid", 0.4, 2.3, 0.55, "", 0.5),
    ("capillary liquid", 0.4, 1.65727, 0.9, "capillarity=1.0", 0.5),
    ("viscous vapour", 0.4, 0.425742, 0.9, "viscosity=0.2, bulk_viscosity=0.2", 3.0),
    ("conducting vapour", 0.4, 0.425742, 0.9, "conductivity=1.5", 3.0),
];

/// The logarithm of the size of the noise: of its sound, vorticity and entropy waves together.
fn noise(trial: &Trial) -> f64 {
    let (simulation, fluid) = (&trial.simulation, &trial.simulation.solver.setup().fluid);
    let stream = simulation.solver.sample([0; 3], |cell| cell.state());
    let waves = |cell: Sample| {
        let (state, c) = (cell.state(), fluid.sound_speed(&stream));
        let ([u, v, w], sound) = (state.velocity.map(|u| u / c), fluid.pressure(&state) / (stream.density * c * c));
        [u, v, w, sound, state.density / stream.density - sound]
    };
    let means = simulation.sums_by_cell(waves).map(|sum| sum / simulation.case.domain.count() as f64);
    0.5 * simulation
        .sums_by_cell(|cell| [waves(cell).iter().zip(means).map(|(wave, mean)| (wave - mean).powi(2)).sum()])[0]
        .ln()
}

pub fn stability(lab: &Lab, report: &mut Report) -> Result<()> {
    for (axes, cells) in [(1, "[128]"), (2, "[48, 48]"), (3, "[16, 12, 12]")].into_iter().take(lab.pick(2, 3, 3)) {
        let mut chart = Chart::new(format!("Noise on a uniform stream, {axes}-D"), "Mach number", "growth per step");
        let mut fastest = f64::NEG_INFINITY;
        for (colour, (name, r_over_cv, density, temperature, transport, top)) in STREAMS.into_iter().enumerate() {
            let with = |velocity: [f64; 3], capturing: bool| {
                let noisy = |mean: f64, seed: u8| {
                    format!("'{mean} + 1e-7 * sin(1e4 * sin(12.9898*x + 78.233*y + 37.719*z + {seed}))'")
                };
                let ([u, v, w], rho) = ([0, 1, 2].map(|a| noisy(velocity[a], a as u8)), noisy(density, 3));
                Ok(case!(
                    "benchmark",
                    "fluid.r_over_cv={r_over_cv}",
                    "transport={{{transport}}}",
                    "domain.cells={cells}",
                    "initial.1={{density={rho}, temperature={temperature}, velocity=[{u}, {v}, {w}]}}",
                    "scheme.artificial_viscosity={capturing}",
                    "time.steps=2000"
                ))
            };
            let speed = with([0.0; 3], false)?.fluid.sound_speed(&crate::thermo::State::at_rest(density, temperature));
            let mut points = vec![];
            for mach in [0.0, 0.2, 0.5, 1.0, 2.0, 3.0].into_iter().filter(|&mach| mach <= top) {
                let mut rate = f64::NEG_INFINITY;
                // Along an axis, and along the diagonal; and at rest in three dimensions, where it has less damping, with shock capturing.
                let runs = [(1, false), (axes, mach == 0.0)]
                    .into_iter()
                    .take(if axes == 1 || (axes, mach) == (2, 0.0) { 1 } else { 2 });
                for (moving, capturing) in runs {
                    let case = with(
                        [0, 1, 2].map(|a| if a < moving { mach * speed / (moving as f64).sqrt() } else { 0.0 }),
                        capturing,
                    )?;
                    let run =
                        lab.run(&case, |trial| Ok((-noise(trial.until(0.25)?) + noise(trial.until(1.0)?)) / 1500.0))?;
                    rate = rate.max(run.unwrap_or(1.0));
                }
                log::debug!("{axes}-D {name} at Mach {mach}: {rate:.2e}");
                points.push((mach, rate));
                fastest = fastest.max(rate);
            }
            chart.series.push(Series::line(name, Some(colour), points));
        }
        report.check(format!("{axes}-D: fastest growth per step"), fastest, Target::AtMost(1e-4));
        report.charts.push(chart);
    }
    Ok(())
}
