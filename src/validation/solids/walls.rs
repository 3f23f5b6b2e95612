//! Viscous flow and conduction between solids, and conservation among them.

use crate::error::Result;
use crate::io::Quantity;
use crate::io::plot::{Chart, Series};
use crate::validation::lab::{AIR, Lab, Trial, written};
use crate::validation::report::{Report, Target, mean};
use std::f64::consts::PI;

/// The root mean square of `error` over the fluid, where it is given a position and `quantity`.
fn rms(trial: &Trial, quantity: Quantity, error: impl Fn([f64; 3], [f64; 3]) -> f64) -> f64 {
    mean(trial.fluid_cells(quantity).into_iter().map(|(position, value)| error(position, value).powi(2))).sqrt()
}

/// The error in velocity between a cylinder of radius ½ that turns and one of radius 1, on so many `cells`; and the heat
/// that the inner one gives, over that of conduction alone.
fn cylinders(lab: &Lab, cells: u32) -> Result<[f64; 2]> {
    const SPEED: f64 = 0.02;
    let case = written!(
        "{AIR}\ntransport = {{ viscosity = 0.02, conductivity = 0.07 }}\ndomain = {{ cells = [{cells}, {cells}], size = 2.4 }}
         initial = [{{ pressure = 1, temperature = 1.005 }}]\ntime = {{ end = 14 }}\nmonitors = {{ surfaces = ['rod'] }}
         [[solid]]\nname = 'rod'\nregion = {{ shape = 'cylinder', centre = [1.21, 1.18], radius = 0.5 }}\ntemperature = 1.01
         velocity = ['-2 * {SPEED} * (y - 1.18)', '2 * {SPEED} * (x - 1.21)']
         [[solid]]\nregion = {{ shape = 'expression', inside = '(x - 1.21)^2 + (y - 1.18)^2 > 1' }}\ntemperature = 1"
    );
    let run = lab.run(&case, |trial| {
        let trial = trial.until(1.0)?;
        let error = rms(trial, Quantity::Velocity, |[x, y, _], [u, v, _]| {
            let (x, y) = (x - 1.21, y - 1.18);
            let spin = SPEED * 2.0 / 3.0 * (1.0 / (x * x + y * y) - 1.0);
            (u + spin * y).hypot(v - spin * x) / SPEED
        });
        let heat: f64 = trial.simulation.surface_rows(0).iter().map(|row| row[6] * row[8]).sum();
        Ok([error, heat / (2.0 * PI * 0.07 * 0.01 / 2_f64.ln())])
    })?;
    Ok(run.unwrap_or([f64::NAN; 2]))
}

/// The error in velocity in a periodic channel with a slope of ½, on so many `cells` across the box; and the force on its
/// walls over the one that drives it.
fn channel(lab: &Lab, cells: u32) -> Result<[f64; 2]> {
    let (slant, driving) = (1.25_f64.sqrt(), 0.01);
    let (half, [gx, gy]) = (0.3 / slant, [1.0, 0.5].map(|part| driving * part / slant));
    let case = written!(
        "{AIR}\ntransport = {{ viscosity = 0.02, prandtl = 0.7, acceleration = [{gx}, {gy}] }}
         domain = {{ cells = [{}, {cells}], size = 2 }}\ninitial = [{{ pressure = 1, temperature = 1 }}]\ntime = {{ end = 15 }}
         solid = [{{ region = {{ shape = 'expression', inside = 'y - x/2 - 0.113 - floor(y - x/2 - 0.113) > 0.6' }} }}]",
        2 * cells
    );
    let run = lab.run(&case, |trial| {
        let (trial, peak) = (trial.until(1.0)?, driving * half * half / (2.0 * 0.02));
        let error = rms(trial, Quantity::Velocity, |[x, y, _], [u, v, _]| {
            let speed = 1.0 - (((y - 0.5 * x - 0.113).rem_euclid(1.0) - 0.3) / 0.3).powi(2);
            (u / peak - speed / slant).hypot(v / peak - 0.5 * speed / slant)
        });
        Ok([error, trial.simulation.forces()[0][0] / (1.2 * gx)])
    })?;
    Ok(run.unwrap_or([f64::NAN; 2]))
}

pub fn walls(lab: &Lab, report: &mut Report) -> Result<()> {
    let mut chart = Chart::new("Error in velocity between solids", "log₂ cells", "log₂ error");
    type Flow = fn(&Lab, u32) -> Result<[f64; 2]>;
    let flows: [(&str, Flow, u32, &str); 2] = [
        ("concentric cylinders", cylinders, lab.pick(48, 36, 48), "heat from the inner one"),
        ("tilted channel", channel, 14, "force on its walls"),
    ];
    for (colour, (name, flow, coarsest, load)) in flows.into_iter().enumerate() {
        let runs = (0..lab.pick(2, 3, 3))
            .map(|i| Ok((coarsest << i, flow(lab, coarsest << i)?)))
            .collect::<Result<Vec<_>>>()?;
        let points: Vec<_> = runs.iter().map(|&(cells, [error, _])| (f64::from(cells).log2(), error.log2())).collect();
        let (first, last) = (points[0], points[points.len() - 1]);
        report.check(
            format!("{name}: order in velocity"),
            (first.1 - last.1) / (last.0 - first.0),
            Target::AtLeast(1.8),
        );
        report.check(format!("{name}: error on the finest grid"), last.1.exp2(), Target::Reported);
        report.check(format!("{name}: {load}, over theory"), runs[runs.len() - 1].1[1], Target::Near(1.0, 0.02));
        chart.series.push(Series::line(name, Some(colour), points));
    }
    report.charts.push(chart);

    for (name, grid, z) in [
        ("2-D", "cells = [64, 48]", ""),
        ("axisymmetric", "cells = [64, 48], geometry = 'axisymmetric'", ""),
        ("3-D", "cells = [32, 24, 16]", ", z = 'wall'"),
    ] {
        let sides = if name == "axisymmetric" { "y_max" } else { "y" };
        let case = written!(
            "{AIR}\ndomain = {{ {grid}, size = 4 }}\nboundary = {{ x = 'wall', {sides} = 'wall'{z} }}\ntime = {{ end = {} }}
             initial = [{{ pressure = 1, density = 1 }},
                        {{ pressure = 1000, density = 1, region = {{ shape = 'sphere', centre = [1.6, 1.2, 1], radius = 0.4 }} }}]
             solid = [{{ region = {{ shape = 'expression', inside = 'y < 0.9 - 0.6 * x + 0.2 * z' }}, surface = 'slip' }},
                      {{ region = {{ shape = 'polygon', points = [[2.5, 0.7], [3.3, 1.1], [2.9, 1.9], [2.1, 1.5]] }} }},
                      {{ region = {{ shape = 'sphere', centre = [1.2, 2.4, 0.8], radius = 0.5 }}, surface = 'slip' }}]",
            lab.pick(0.3, 1.0, 1.0)
        );
        let run = lab.run(&case, |trial| {
            let (before, after) = (trial.simulation.totals(), trial.until(1.0)?.simulation.totals());
            Ok([0, 4].map(|i| (after[i] / before[i] - 1.0).abs()))
        })?;
        for (total, change) in ["mass", "energy"].into_iter().zip(run.unwrap_or([f64::NAN; 2])) {
            report.check(format!("{name} blast among tilted solids: change in {total}"), change, Target::AtMost(1e-12));
        }
    }
    Ok(())
}
