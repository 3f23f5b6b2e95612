//! Shocks that hit a column or a drop.

use super::lab::{Lab, Trial, last_crossing};
use super::report::{Report, Target, mean, worst};
use crate::case::{Case, examples::load};
use crate::error::Result;
use crate::io::Quantity;
use crate::io::plot::{Chart, Series};

/// The faces of the paper's column, which `bgk` takes too.
const CLOSED: &str = "boundary={x_min='inflow', x_max='outflow', y='symmetry'}";

/// `name` with `changes`, at `mach`, ending at `until` times t₀ after the impact.
fn timed(name: &str, mut changes: Vec<String>, mach: f64, until: f64) -> Result<Case> {
    changes.push(format!("initial.3.shock.mach={mach}"));
    let impact = load(name, &changes)?.impact().expect("these cases have a shock and a drop");
    changes.push(format!("time.end={:e}", impact.time + until * impact.time_scale));
    load(name, &changes)
}

/// The upper half of the paper's column, on a grid `coarser` times coarser with as many cells in its interface.
pub fn half_column(coarser: usize) -> Vec<String> {
    vec![
        format!("domain={{cells=[{}, {}], spacing={coarser}e-6}}", 800 / coarser, 400 / coarser),
        format!("transport.capillarity={:e}", 5.8e-11 * (coarser * coarser) as f64),
        "initial.2.region.centre=[3e-4, 0]".into(),
        "boundary={x='far-field', y_min='symmetry', y_max='far-field'}".into(),
    ]
}

/// Runs on to `time` times t₀ after the impact.
fn advance<'a, 'b>(trial: &'a mut Trial<'b>, time: f64) -> Result<&'a Trial<'b>> {
    let simulation = &mut trial.simulation;
    let time = simulation.case.impact().map_or(0.0, |impact| impact.time + time * impact.time_scale);
    simulation.advance_until(time)?;
    Ok(trial)
}

fn width(trial: &Trial) -> f64 {
    let (simulation, case) = (&trial.simulation, trial.simulation.case);
    case.monitors
        .drop
        .zip(case.impact())
        .map_or(f64::NAN, |(drop, impact)| simulation.drop_shape(&drop).0[0] / impact.diameter)
}

/// Where on the centreline the pressure of the transmitted shock is half way up, in metres.
fn transmitted_shock(trial: &Trial) -> f64 {
    let inside: Vec<_> = trial.profile(Quantity::Pressure, 0).into_iter().filter(|point| point.0 < 3.4e-4).collect();
    last_crossing(&inside, 1.2 * trial.simulation.case.fluid.constants.critical_pressure)
}

fn convergence(lab: &Lab, report: &mut Report) -> Result<()> {
    let mut chart = Chart::new("Centreline at t/t0 = 0.3", "x [m]", "P / Pc");
    let mut positions = vec![];
    // One physical problem on three grids, in a box that its waves do not leave. Without enough viscosity,
    // capillarity would break the shock up into a train of waves.
    for (colour, refined) in lab.pick([1, 2, 4], [1, 2, 4], [2, 4, 8]).into_iter().enumerate() {
        let changes = vec![
            format!("domain={{cells=[{}, {}], size=4e-4}}", 200 * refined, 70 * refined),
            "transport={capillarity=2.32e-10, viscosity=2e-3, bulk_viscosity=0.06, conductivity=10}".into(),
            "initial.2.region.centre=[3e-4, 0]".into(),
            CLOSED.into(),
            "initial.3.shock.position=2.14e-4".into(),
            "initial.3.interface=8e-6".into(),
        ];
        let case = timed("shock-column", changes, 1.47, 0.3)?;
        let critical = case.fluid.constants.critical_pressure;
        let run = lab.run(&case, |trial| {
            trial.until(1.0).map(|trial| (transmitted_shock(trial), trial.profile(Quantity::Pressure, 0)))
        })?;
        let (position, profile) = run.unwrap_or((f64::NAN, vec![]));
        positions.push(position);
        let shown = profile.into_iter().filter(|point| point.0 > 1.8e-4).map(|(x, p)| (x, p / critical));
        chart.series.push(Series::line(format!("δx = {} µm", 2.0 / refined as f64), Some(colour), shown));
    }
    log::debug!("the transmitted shock stands at {positions:?}");
    let order = ((positions[0] - positions[1]) / (positions[1] - positions[2])).abs().log2();
    report.check("order of the transmitted shock's position", order, Target::AtLeast(1.5));
    report.charts.push(chart);
    Ok(())
}

pub fn column(lab: &Lab, report: &mut Report) -> Result<()> {
    let mut chart = Chart::new("Width of the column", "t / t0", "W / 2R");
    for (colour, mach) in [1.47, 1.3, 1.18].into_iter().take(lab.pick(1, 3, 3)).enumerate() {
        let case = timed("shock-column", half_column(1), mach, 1.0)?;
        let (constants, mut behind) = (case.fluid.constants, [f64::NAN; 2]);
        let widths = lab.run(&case, |trial| {
            let sample = |i: i32| {
                let trial = advance(trial, f64::from(i) / 20.0)?;
                if i == 6 {
                    let over = |quantity, from: f64, to: f64| {
                        mean(trial.profile(quantity, 0).into_iter().filter(|p| (from..to).contains(&p.0)).map(|p| p.1))
                    };
                    behind = [
                        over(Quantity::Pressure, 2.15e-4, 2.35e-4) / constants.critical_pressure,
                        over(Quantity::Temperature, 2.55e-4, 2.9e-4) / constants.critical_temperature,
                    ];
                }
                Ok((f64::from(i) / 20.0, width(trial)))
            };
            (0..=20).map(sample).collect::<Result<Vec<_>>>()
        })?;
        let widths = widths.unwrap_or(vec![(0.0, f64::NAN); 21]);
        if colour == 0 {
            // From an independent D2Q9 implementation of the regularized collision.
            for (i, reference) in [(6, 0.95), (14, 0.90), (20, 0.87)] {
                report.check(
                    format!("Ma {mach}: width at t/t0 = {}", widths[i].0),
                    widths[i].1,
                    Target::Near(reference, 0.015),
                );
            }
            report.check(format!("Ma {mach}: P/Pc behind the reflected shock"), behind[0], Target::Near(1.95, 0.03));
            report.check(format!("Ma {mach}: T/Tc of the shocked liquid"), behind[1], Target::Near(0.97, 0.01));
        } else {
            report.check(format!("Ma {mach}: width at t/t0 = 1"), widths[20].1, Target::Reported);
        }
        chart.series.push(Series::line(format!("Ma {mach}"), Some(colour), widths));
    }
    report.charts.push(chart);
    let bgk = timed(
        "shock-column",
        [half_column(2), ["scheme.collision=bgk", CLOSED].map(String::from).to_vec()].concat(),
        1.47,
        1.0,
    )?;
    report.check(
        "Ma 1.47, bgk on 2 µm cells: width at t/t0 = 1",
        lab.figure(&bgk, |trial| trial.until(1.0).map(width))?,
        Target::Reported,
    );
    convergence(lab, report)
}

/// The largest amplitude of the density's checkerboard mode in any 8 × 8 patch, over the mean
/// density there. The patch is weighted binomially, which makes it blind to anything resolved. A captured jump is not
/// resolved, so a patch that holds one counts with the amplitude that the mode has in all four of its quarters.
fn checkerboard(trial: &Trial) -> f64 {
    let [nx, ny, nz] = trial.simulation.case.domain.cells.map(|n| n as isize);
    let cells = |[x, y, z]: [isize; 3], side: usize| {
        (0..side * side)
            .map(move |n| (n % side, n / side))
            .map(move |(i, j)| (i, j, [x + i as isize, y + j as isize, z]))
    };
    let amplitude = |corner: [isize; 3], weights: &[f64]| {
        let terms = cells(corner, weights.len()).map(|(i, j, cell)| {
            let term = weights[i] * weights[j] * trial.value(Quantity::Density, cell)[0];
            (if (i + j) % 2 == 0 { term } else { -term }, term)
        });
        let (alternating, total) = terms.fold((0.0, 0.0), |sum, term| (sum.0 + term.0, sum.1 + term.1));
        alternating / total
    };
    let patch = |corner @ [x, y, z]: [isize; 3]| {
        if cells(corner, 8).all(|(_, _, cell)| trial.value(Quantity::JumpWeight, cell)[0] == 0.0) {
            return amplitude(corner, &[1.0, 7.0, 21.0, 35.0, 35.0, 21.0, 7.0, 1.0]);
        }
        let quarters =
            [(0, 0), (4, 0), (0, 4), (4, 4)].map(|(i, j)| amplitude([x + i, y + j, z], &[1.0, 3.0, 3.0, 1.0]));
        let least = |sign: f64| quarters.iter().fold(f64::INFINITY, |least, amplitude| least.min(sign * amplitude));
        least(1.0).max(least(-1.0)).max(0.0)
    };
    worst(
        (0..nz)
            .step_by(4)
            .flat_map(|z| (0..ny - 8).step_by(4).flat_map(move |y| (0..nx - 8).step_by(4).map(move |x| [x, y, z])))
            .map(patch),
    )
}

pub fn endurance(lab: &Lab, report: &mut Report) -> Result<()> {
    let columns = [(1.47, 10.0, 1), (2.2, 5.0, 2), (3.0, 5.0, 2), (10.0, 3.0, 2)]
        .map(|(mach, until, coarser)| ("column", "shock-column", half_column(lab.pick(4, coarser, 1)), mach, until));
    let drop = lab
        .pick(None, Some([208, 72, 72]), Some([256, 96, 96]))
        .map(|cells| ("3-D drop", "shock-drop", vec![format!("domain.cells={cells:?}")], 1.47, 3.0));
    let mut chart = Chart {
        logarithmic: [false, true],
        ..Chart::new("Checkerboard amplitude", "t / t0", "largest amplitude / density")
    };
    for (colour, (label, name, changes, mach, until)) in columns.into_iter().chain(drop).enumerate() {
        let history = lab.run(&timed(name, changes, mach, until)?, |trial| {
            (1..=20)
                .map(|i| until * f64::from(i) / 20.0)
                .map(|time| Ok((time, checkerboard(advance(trial, time)?))))
                .collect::<Result<Vec<_>>>()
        })?;
        let history = history.unwrap_or_default();
        report.check(
            format!("{label}, Ma {mach}, to t/t0 = {until}: checkerboard"),
            worst(history.iter().map(|point| point.1)),
            Target::AtMost(0.002),
        );
        chart.series.push(Series::line(format!("{label}, Ma {mach}"), Some(colour), history));
    }
    report.charts.push(chart);
    Ok(())
}
