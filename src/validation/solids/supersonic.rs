//! Attached and detached shocks in air, whose γ is 1.4.

use super::mean_over;
use crate::case::Case;
use crate::error::Result;
use crate::io::Quantity;
use crate::io::plot::{Chart, Series};
use crate::validation::lab::{AIR, Lab, written};
use crate::validation::report::{Report, Target, worst};

/// The pressure ratio of an oblique shock at the angle `wave`, and the velocity behind it along and across it, over the limiting speed.
fn oblique(mach: f64, wave: f64) -> (f64, [f64; 2]) {
    let (normal, speed) = ((mach * wave.sin()).powi(2), (1.0 + 5.0 / (mach * mach)).powf(-0.5));
    ((7.0 * normal - 1.0) / 6.0, [speed * wave.cos(), -speed * wave.sin() * (normal + 5.0) / (6.0 * normal)])
}

/// The half angle of the wedge or `cone` under a shock at the angle `wave`, and the pressure on it. Taylor and Maccoll give the cone's.
fn body_under(mach: f64, wave: f64, cone: bool) -> (f64, f64) {
    const STEP: f64 = 1e-5;
    let (pressure, behind @ [mut u, mut v]) = oblique(mach, wave);
    if !cone {
        return (wave + (v / u).atan(), pressure);
    }
    let mut angle = wave;
    while v < 0.0 && angle > STEP {
        let sound = 0.2 * (1.0 - u * u - v * v);
        let turning = (u * v * v - sound * (2.0 * u + v / angle.tan())) / (sound - v * v);
        (u, v, angle) = (u - STEP * v, v - STEP * turning, angle - STEP);
    }
    (angle, pressure * ((1.0 - u * u) / (1.0 - behind[0].powi(2) - behind[1].powi(2))).powf(3.5))
}

/// The pressure on a wedge or a `cone` with this half `angle`, over that of the stream.
fn exact_pressure(mach: f64, angle: f64, cone: bool) -> f64 {
    let mut waves = [mach.recip().asin(), 1.1];
    for _ in 0..40 {
        let middle = 0.5 * (waves[0] + waves[1]);
        waves[usize::from(body_under(mach, middle, cone).0 > angle)] = middle;
    }
    body_under(mach, waves[0], cone).1
}

/// A stream with P = 1 and c = 1 meets the slip solid `region`, which stands on the plane of symmetry or on the axis.
fn stream(mach: f64, round: bool, domain: String, region: String, end: f64) -> Result<Case> {
    let geometry = if round { "axisymmetric" } else { "cartesian" };
    Ok(written!(
        "{AIR}\ndomain = {{ {domain}, geometry = '{geometry}' }}\ntime = {{ end = {end} }}\nmonitors = {{ surfaces = ['body'] }}
         boundary = {{ x_min = 'inflow', x_max = 'outflow', y_min = 'symmetry', y_max = 'far-field' }}
         initial = [{{ pressure = 1, density = 1.4, velocity = [{mach}] }}]
         solid = [{{ name = 'body', region = {{ {region} }}, surface = 'slip' }}]"
    ))
}

pub fn supersonic(lab: &Lab, report: &mut Report) -> Result<()> {
    let (cells, mut chart) = (lab.pick(60, 120, 240), Chart::new("Pressure on wedges and a cone", "x", "over theory"));
    let bodies = [(2.0, 15.0, false), (3.0, 25.0, false), (6.0, 10.0, false), (3.0, 20.0_f64, true)];
    for (colour, (mach, degrees, cone)) in bodies.into_iter().enumerate() {
        let region =
            format!("shape = 'polygon', points = [[0.1, 0], [2.1, 0], [2.1, {}]]", 2.0 * degrees.to_radians().tan());
        let case = stream(mach, cone, format!("cells = [{cells}, {cells}], size = 1"), region, 4.0 / mach)?;
        let (name, exact) = (
            format!("{} of {degrees}° at Mach {mach}", if cone { "cone" } else { "wedge" }),
            exact_pressure(mach, degrees.to_radians(), cone),
        );
        let wall = lab.run(&case, |trial| Ok(trial.until(1.0)?.surface_pressure()))?.unwrap_or_default();
        report.check(format!("{name}: pressure"), mean_over(&wall, 0.6..0.95), Target::Near(exact, 0.02));
        chart.series.push(Series::line(
            &name,
            Some(colour),
            wall.into_iter().map(|(x, pressure)| (x, pressure / exact)),
        ));
    }
    report.charts.push(chart);

    let along = written!(
        "{AIR}\ndomain = {{ cells = [48, 40], size = 1 }}\nboundary = {{ x = 'far-field', y = 'far-field' }}\ntime = {{ end = 1 }}
         initial = [{{ pressure = 1, density = 1.4, velocity = [2, 0.74] }}]
         solid = [{{ region = {{ shape = 'expression', inside = 'y < 0.1 + 0.37 * x' }}, surface = 'slip' }}]"
    );
    let waves = lab.figure(&along, |trial| {
        Ok(worst(trial.until(1.0)?.fluid_cells(Quantity::Pressure).iter().map(|cell| cell.1[0] - 1.0)))
    })?;
    report.check("stream along an oblique slip wall: false waves", waves, Target::AtMost(1e-4));

    let (radius, mut chart) = (lab.pick(20, 40, 80), Chart::new("Density before a body at Mach 3", "x/R", "ρ"));
    for (colour, (name, billig)) in
        [("cylinder", 0.386 * (4.67_f64 / 9.0).exp()), ("sphere", 0.143 * (3.24_f64 / 9.0).exp())]
            .into_iter()
            .enumerate()
    {
        let domain = format!("cells = [{}, {}], size = 2.5", 5 * radius / 2, 3 * radius);
        let case = stream(3.0, colour == 1, domain, "shape = 'sphere', centre = [2.2, 0], radius = 1".into(), 8.0)?;
        let mut line = lab.final_profile(&case, Quantity::Density)?;
        line.retain(|point| point.0 < 1.2);
        // Where a sharp normal shock, from 1.4 to 5.4, would hold the same mass.
        let stand_off =
            line.iter().map(|point| ((point.1 - 1.4) / 4.0).clamp(0.0, 1.0)).sum::<f64>() / f64::from(radius);
        report.check(
            format!("{name} at Mach 3: stand-off over the radius, against Billig's"),
            stand_off,
            Target::Near(billig, 0.07),
        );
        chart.series.push(Series::line(name, Some(colour), line));
    }
    report.charts.push(chart);
    Ok(())
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_references_are_those_of_naca_report_1135() {
        assert!((super::exact_pressure(2.0, 15_f64.to_radians(), false) - 2.195).abs() < 1e-3);
        assert!((super::exact_pressure(3.0, 20_f64.to_radians(), true) - 2.79).abs() < 0.01);
    }
}
