//! Thickened interfaces and the equilibrium mixture, against the laws of Laplace, Lamb, and Keller and Miksis.

use super::lab::{Lab, REDUCED, Trial, last_crossing, written};
use super::report::{Report, Target, mean};
use crate::case::Case;
use crate::error::Result;
use crate::io::Quantity;
use crate::io::plot::{Chart, Series};
use crate::thermo::State;
use std::f64::consts::{PI, TAU};

/// The two geometries, each with the directions in which its surface is curved.
const GEOMETRIES: [(&str, f64); 2] = [("cartesian", 1.0), ("axisymmetric", 2.0)];

/// A saturated drop of unit radius and `cells` cells at the origin, with this `velocity` in it.
fn drop(geometry: &str, cells: usize, temperature: f64, transport: &str, velocity: &str, end: f64) -> Result<Case> {
    Ok(written!(
        "{REDUCED}\ntransport = {{ {transport} }}\ntime = {{ end = {end} }}\nboundary = {{ x = 'symmetry', y = 'symmetry' }}
         domain = {{ cells = [{0}, {0}], size = 2.5, geometry = '{geometry}' }}
         initial = [
             {{ saturated = 'vapour', temperature = {temperature} }},
             {{ saturated = 'liquid', temperature = {temperature}, velocity = {velocity}, region = {{ shape = 'sphere', centre = [0, 0], radius = 1 }} }},
         ]",
        cells * 5 / 2
    ))
}

/// The radius of the sharp drop or bubble at the origin that holds the same mass, between these densities.
fn radius(trial: &Trial, [inside, outside]: [f64; 2]) -> f64 {
    let simulation = &trial.simulation;
    let (domain, [excess]) =
        (&simulation.case.domain, simulation.sums_by_cell(|cell| [(cell.state().density - outside) * cell.volume()]));
    let volume = excess * domain.cell_volume() / (inside - outside);
    if domain.axisymmetric { (1.5 * volume / PI).cbrt() } else { (4.0 * volume / PI).sqrt() }
}

fn laplace(lab: &Lab, report: &mut Report) -> Result<()> {
    // The density ratios are 11, 113 and 979.
    let (temperatures, grids) =
        (lab.pick(&[0.37][..], &[0.75, 0.5, 0.37], &[0.75, 0.5, 0.37]), lab.pick(&[20][..], &[20, 32], &[20, 32]));
    for (geometry, curvatures) in GEOMETRIES {
        let mut runs = vec![];
        for (&temperature, &cells) in temperatures.iter().flat_map(|t| grids.iter().map(move |cells| (t, cells))) {
            for tension in [1e-3, 1e-2, 1e-4, 1e-1].into_iter().take(lab.pick(2, 4, 4)) {
                // Oh is about 0.05. With no viscosity, spurious currents would stir the interface wider.
                let (root, stated) = (f64::sqrt(tension), format!("surface_tension = {tension}"));
                let transport =
                    format!("{stated}, viscosity = '{} * rho', conductivity = '{} * rho'", 0.05 * root, 0.3 * root);
                // A weak tension takes longer to settle its interface.
                let case = drop(geometry, cells, temperature, &transport, "[0]", (0.6 / root).max(8.0))?;
                let corner = case.domain.cells.map(|n| n as isize - 1);
                let jump = |trial: &Trial| {
                    let [pressure, density] = [Quantity::Pressure, Quantity::Density]
                        .map(|q| [[0; 3], corner].map(|cell| trial.value(q, cell)[0]));
                    (pressure[0] - pressure[1]) * radius(trial, density) / curvatures
                };
                // A Hann window evens out the drop's ringing.
                let weight = |i: u32| 2.0 * (PI * f64::from(i - 100) / 700.0).sin().powi(2);
                let measured = lab.figure(&case, |trial| {
                    let samples = (101..=800).map(|i| Ok(weight(i) * jump(trial.until(f64::from(i) / 800.0)?)));
                    Ok(mean(samples.collect::<Result<Vec<_>>>()?))
                })?;
                log::debug!("{geometry}, T {temperature}, {cells} cells, σ {tension}: {}", measured / tension);
                runs.push((format!("T {temperature}, {cells} cells a radius"), measured, tension));
            }
        }
        report.check_worst(&format!("{geometry}: tension by Laplace's law"), runs, 0.05);
    }
    Ok(())
}

fn lamb(lab: &Lab, report: &mut Report) -> Result<()> {
    const TENSION: f64 = 0.05;
    let mut chart = Chart::new("A drop oscillates", "t / Lamb's period", "flattening");
    for (colour, (geometry, curvatures)) in GEOMETRIES.into_iter().enumerate() {
        let velocity = format!("['0.01 * x', '-0.01 * y / {curvatures}']");
        let with = |end: f64| drop(geometry, 20, 0.5, &format!("surface_tension = {TENSION}"), &velocity, end);
        let [vapour, liquid] = [0, 1].map(|i| {
            with(1.0).ok().and_then(|case| case.layers[i].state_at(&case.fluid, [0.0; 3])).unwrap_or_default().density
        });
        let inertia = if colour == 0 { (liquid + vapour) / 6.0 } else { (3.0 * liquid + 2.0 * vapour) / 24.0 };
        let period = TAU * (inertia / TENSION).sqrt();
        let flattening = |trial: &Trial| {
            let [skew, size] = trial.simulation.sums_by_cell(|cell| {
                let ([x, y, _], mass) =
                    (cell.position.map(|i| (i as f64 + 0.5).powi(2)), (cell.state().density - vapour) * cell.volume());
                if x + y < 900.0 { [mass * (x - y / curvatures), mass * (x + y)] } else { [0.0; 2] }
            });
            (trial.time() / period, skew / size)
        };
        let history = lab.run(&with(1.2 * period)?, |trial| trial.sampled(120, flattening))?;
        let history = history.unwrap_or(vec![(0.0, f64::NAN)]);
        report.check(
            format!("{geometry}: period over Lamb's"),
            last_crossing(&history, history[0].1),
            Target::Near(1.0, 0.05),
        );
        chart.series.push(Series::line(geometry, Some(colour), history));
    }
    report.charts.push(chart);
    Ok(())
}

/// The time and the radius of a unit bubble that an `excess` of pressure collapses, by Keller and Miksis's equation.
fn keller_miksis(excess: f64, density: f64, sound: f64) -> Vec<(f64, f64)> {
    let (step, mut speed, mut path) = (1e-5, -excess / (density * sound), vec![(0.0, 1.0)]);
    while let Some(&(time, radius @ 0.1..)) = path.last() {
        let mach = speed / sound;
        speed -= step * ((1.0 + mach) * excess / density + 1.5 * (1.0 - mach / 3.0) * speed * speed)
            / ((1.0 - mach) * radius);
        path.push((time + step, radius + step * speed));
    }
    path.into_iter().step_by(100).collect()
}

fn collapse(lab: &Lab, report: &mut Report) -> Result<()> {
    let case = written!(
        "units = 'reduced'\nfluid = {{ r_over_cv = 0.4, two_phase = 'equilibrium' }}\ntime = {{ end = 1 }}
         domain = {{ cells = [{0}, {0}], size = 4.5, geometry = 'axisymmetric' }}
         boundary = {{ x_min = 'symmetry', x_max = 'far-field', y_max = 'far-field' }}
         initial = [
             {{ pressure = 2, temperature = 0.4 }},
             {{ saturated = 'vapour', temperature = 0.4, region = {{ shape = 'sphere', centre = [0, 0], radius = 1 }} }},
         ]",
        lab.pick(108, 180, 360)
    );
    let [liquid, vapour] = [0, 1].map(|i| case.layers[i].uniform().unwrap_or_default());
    let theory = keller_miksis(2.0 - case.fluid.pressure(&vapour), liquid.density, case.fluid.sound_speed(&liquid));
    let path = lab.run(&case, |trial| {
        let mut path = vec![(0.0, 1.0)];
        while let Some(&(time @ ..2.0, 0.2..)) = path.last() {
            trial.simulation.advance_until(time + 0.02)?;
            // The liquid around it is stretched too, so only what is clearly lighter counts.
            let void = |density: f64| (1.0 - density / (0.97 * liquid.density)).max(0.0);
            let [volume] = trial.simulation.sums_by_cell(|cell| [void(cell.state().density) * cell.volume()]);
            path.push((trial.time(), (1.5 * volume * case.domain.cell_volume() / PI).cbrt()));
        }
        Ok(path)
    })?;
    let (path, name) = (path.unwrap_or_default(), "a bubble's time to a quarter of its radius");
    report.check(name, last_crossing(&path, 0.25), Target::Near(last_crossing(&theory, 0.25), 0.05));
    let series = vec![Series::line("Keller-Miksis", None, theory), Series::markers("widom", Some(0), path)];
    report.charts.push(Chart { series, ..Chart::new("A spherical bubble collapses", "t", "radius") });
    Ok(())
}

pub fn thickened(lab: &Lab, report: &mut Report) -> Result<()> {
    laplace(lab, report)?;
    lamb(lab, report)?;
    collapse(lab, report)?;
    for speed in [2, 100] {
        let case = written!(
            "fluid = {{ preset = 'water', two_phase = 'equilibrium' }}\ndomain = {{ cells = [400], size = 1 }}\nboundary = {{ x = 'outflow' }}
             initial = [{{ pressure = 1.2e5, temperature = 355, velocity = ['if(x < 0.5, -{speed}, {speed})'] }}]\ntime = {{ end = 1e-4 }}"
        );
        let saturated = case.fluid.saturation(355.0).map_or(State::default(), |phases| phases.vapour);
        let pressure =
            lab.figure(&case, |trial| trial.until(1.0).map(|trial| trial.value(Quantity::Pressure, [190, 0, 0])[0]))?;
        report.check(
            format!("water pulled apart at {speed} m/s: pressure"),
            pressure,
            Target::Near(case.fluid.pressure(&saturated), 0.02),
        );
    }
    Ok(())
}
