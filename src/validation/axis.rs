//! Axisymmetric flow, and a box that follows a drop.

use super::lab::{AIR, Lab, REDUCED, Trial, written};
use super::report::{Report, Target, worst};
use crate::error::Result;
use crate::io::Quantity;
use crate::io::plot::{Chart, Series};

/// The worst error of a spherical pulse of sound in a stream, over its height then; and the mass at the end over the first.
fn pulse(lab: &Lab, cells: usize) -> Result<[f64; 2]> {
    let bell = "1e-5 * exp(-((x - 0.8)^2 + y^2) / 0.01)";
    let case = written!(
        "{AIR}\ndomain = {{ cells = [{}, {cells}], size = 2, geometry = 'axisymmetric' }}\nboundary = {{ y_max = 'symmetry' }}
         initial = [{{ density = '1.4 * (1 + {bell})', pressure = '1 + 1.4 * {bell}', velocity = [0.5] }}]\ntime = {{ end = 0.4 }}",
        2 * cells
    );
    let exact = |[x, y, _]: [f64; 3]| {
        let r = (x - 1.0).hypot(y);
        0.7e-5 * [r - 0.4, r + 0.4].iter().map(|s| s * (-s * s / 0.01).exp()).sum::<f64>() / r
    };
    let run = lab.run(&case, |trial| {
        let (mass, pressure) = (trial.simulation.totals()[0], trial.until(1.0)?.field(Quantity::Pressure));
        let exact: Vec<_> =
            trial.simulation.solver.owned().cells().map(|cell| exact(case.domain.centre_of(cell))).collect();
        let error = worst(pressure.iter().zip(&exact).map(|(p, exact)| p - 1.0 - exact));
        Ok([error / worst(exact), trial.simulation.totals()[0] / mass])
    })?;
    Ok(run.unwrap_or([f64::NAN; 2]))
}

/// How far a shock has moved a drop of 16 cells, in a box with these keys.
fn drift(lab: &Lab, domain: &str, boundary: &str) -> Result<f64> {
    let case = written!(
        "{REDUCED}\ntransport = {{ surface_tension = 0.002 }}\ndomain = {{ size = 5, {domain} }}\ntime = {{ end = 8 }}
         boundary = {{ x = 'far-field', y_max = 'far-field', {boundary} }}
         initial = [
             {{ saturated = 'vapour', temperature = 0.5 }},
             {{ saturated = 'liquid', temperature = 0.5, region = {{ shape = 'sphere', centre = [1.8, 0, 0], radius = 0.5 }} }},
             {{ shock = {{ mach = 1.47, position = 0.8 }} }},
         ]"
    );
    let centre = |trial: &Trial| trial.simulation.liquid(1.0).centre[0];
    lab.figure(&case, |trial| Ok(-centre(trial) + centre(trial.until(1.0)?)))
}

pub fn axisymmetric(lab: &Lab, report: &mut Report) -> Result<()> {
    let ([coarse, _], [fine, mass]) = (pulse(lab, 80)?, pulse(lab, 160)?);
    report.check("a spherical pulse of 16 cells: worst error over its height", fine, Target::AtMost(0.02));
    report.check("its order, from 8 cells", (coarse / fine).log2(), Target::AtLeast(1.8));
    report.check("the change of its mass", (mass - 1.0).abs(), Target::AtMost(1e-13));

    // Hagen and Poiseuille's flow, and the heat of its friction: u = U(1 − r²) and T − T_wall = μU²(1 − r⁴)/4k.
    let pipe = written!(
        "{AIR}\ntransport = {{ viscosity = 0.05, conductivity = 0.2, acceleration = [0.01] }}\ntime = {{ end = 60 }}
         domain = {{ cells = [1, 24], spacing = {}, geometry = 'axisymmetric' }}\nboundary = {{ y_max = {{ type = 'wall', temperature = 1 }} }}
         initial = [{{ density = 1, temperature = 1 }}]",
        1.0 / 24.0
    );
    let across =
        |trial: &Trial, q| (0..24).map(|y| ((y as f64 + 0.5) / 24.0, trial.value(q, [0, y, 0])[0])).collect::<Vec<_>>();
    let run = lab.run(&pipe, |trial| {
        trial.until(1.0).map(|trial| [Quantity::Velocity, Quantity::Temperature].map(|q| across(trial, q)))
    })?;
    let [speed, temperature] = run.unwrap_or_default();
    let rise = 0.05 * 0.05_f64.powi(2) / 0.8;
    report.check(
        "a pipe: worst error in speed",
        worst(speed.iter().map(|&(r, u)| u / 0.05 - (1.0 - r * r))),
        Target::AtMost(0.01),
    );
    let error = worst(temperature.iter().map(|&(r, t)| (t - 1.0) / rise - (1.0 - r.powi(4))));
    report.check("a pipe: worst error in the rise of temperature", error, Target::AtMost(0.01));
    let series = vec![
        Series::line("exact", None, speed.iter().map(|&(r, _)| (r, 0.05 * (1.0 - r * r)))),
        Series::markers("widom", Some(0), speed),
    ];
    report.charts.push(Chart { series, ..Chart::new("Flow in a pipe", "r", "u") });

    if lab.pick(false, true, true) {
        let round = drift(lab, "cells = [80, 32], geometry = 'axisymmetric'", "y_min = 'axis'")?;
        let solid = drift(lab, "cells = [80, 32, 32]", "y_min = 'symmetry', z_min = 'symmetry', z_max = 'far-field'")?;
        report.check("a shocked drop: drift, against that in three dimensions", round, Target::Near(solid, 0.03));
    }

    let diameters = lab.pick(10.0, 100.0, 100.0);
    let carried = written!(
        "{REDUCED}\ntransport = {{ surface_tension = 0.01, viscosity = 1e-3 }}\ntime = {{ end = {diameters} }}\nboundary = {{ x = 'far-field', y_max = 'far-field' }}
         domain = {{ cells = [72, 36], size = 3, geometry = 'axisymmetric', follow = 'drop' }}
         initial = [
             {{ saturated = 'vapour', temperature = 0.5, velocity = [1] }},
             {{ saturated = 'liquid', temperature = 0.5, velocity = [1], region = {{ shape = 'sphere', centre = [1.5, 0], radius = 0.5 }} }},
         ]"
    );
    let run = lab.run(&carried, |trial| {
        let (before, after) = (trial.simulation.liquid(1.0), trial.until(1.0)?.simulation.liquid(1.0));
        Ok([after.mass / before.mass, after.centre[0] - before.centre[0]])
    })?;
    let [mass, path] = run.unwrap_or([f64::NAN; 2]);
    report.check(
        format!("a drop followed for {diameters} diameters: mass over the first"),
        mass,
        Target::Near(1.0, 0.01),
    );
    report.check("its path", path, Target::Near(diameters, 0.01));
    Ok(())
}
