//! Drops at rest and in uniform motion.

use super::lab::{Lab, Trial, case, last_crossing};
use super::report::{Report, Target, mean, worst};
use crate::error::Result;
use crate::io::Quantity;
use crate::io::plot::{Chart, Series};
use crate::thermo::Interface;
use std::f64::consts::TAU;

/// σ from Laplace's law for a drop centred on the origin, and the fastest current over the vapour's sound speed.
fn tension_and_currents(trial: &Trial, axes: usize) -> (f64, f64) {
    let simulation = &trial.simulation;
    let corner = simulation.case.domain.cells.map(|n| n as isize - 1);
    let [[inside, outside], [liquid, vapour]] =
        [Quantity::Pressure, Quantity::Density].map(|q| [[0; 3], corner].map(|cell| trial.value(q, cell)[0]));
    // The equimolar radius, from the volume of one of the drop's 2^axes sectors.
    let sector = (simulation.totals()[0] - vapour * simulation.case.domain.count() as f64) / (liquid - vapour);
    let radius = (sector * if axes == 2 { 8.0 } else { 12.0 } / TAU).powf(1.0 / axes as f64);
    (
        (inside - outside) * radius / (axes - 1) as f64,
        simulation.extremes()[6] / trial.value(Quantity::SoundSpeed, corner)[0],
    )
}

pub fn laplace(lab: &Lab, report: &mut Report) -> Result<()> {
    let mut chart = Chart::new("Laplace's law", "t", "measured tension / flat tension");
    // The collision, the axes, the cells along each, the drop's radius, κ, μ and the end. BGK's relaxation time
    // must stay below a step, so it cannot damp its stronger spurious currents, and needs a wider interface.
    let runs = [
        ("regularized", 2, 64, 36, 4.0, 0.3, 600),
        ("regularized", 3, 44, 30, 3.0, 0.3, 260),
        ("bgk", 2, 128, 72, 25.0, 0.01, 500),
    ];
    for (colour, (collision, axes, cells, radius, kappa, mu, end)) in
        runs.into_iter().take(lab.pick(1, 3, 3)).enumerate()
    {
        let fluid = case!("laplace").fluid;
        let Interface { phases, tension, .. } = Interface::new(&fluid, 0.9, kappa).expect("0.9 is subcritical");
        // Kelvin's shift of the chemical potential, so that little evaporates; a tenth short, so that the jump has to form.
        let shift =
            0.9 * (axes - 1) as f64 * tension / f64::from(radius) / (phases.liquid.density - phases.vapour.density);
        let [vapour, liquid] =
            [phases.vapour, phases.liquid].map(|phase| phase.density * (1.0 + shift / fluid.response(&phase).dp_drho));
        let (cells, z) = (vec![cells; axes], if axes == 3 { "symmetry" } else { "periodic" });
        let case = case!(
            "laplace",
            "scheme.collision={collision}",
            "transport={{viscosity={mu}, bulk_viscosity={mu}, conductivity=2, capillarity={kappa}}}",
            "domain.cells={cells:?}",
            "boundary.z={z}",
            "initial.1={{density={vapour}, temperature=0.9}}",
            "initial.2={{density={liquid}, temperature=0.9, interface='equilibrium', region={{shape='sphere', centre=[0, 0, 0], radius={radius}}}}}",
            "time.end={end}"
        );
        let history = lab.run(&case, |trial| {
            let sample = |trial: &Trial| (trial.time(), tension_and_currents(trial, axes));
            trial.sampled(200, sample)
        })?;
        let (name, history) =
            (format!("{collision}, {axes}-D"), history.unwrap_or(vec![(0.0, (f64::NAN, f64::NAN)); 201]));
        // The mean over the second half, as the drop still rings a little.
        report.check(
            format!("{name}: tension"),
            mean(history[100..].iter().map(|sample| sample.1.0)),
            Target::Near(tension, 0.02),
        );
        report.check(format!("{name}: Mach number of the spurious currents"), history[200].1.1, Target::Reported);
        chart.series.push(Series::line(
            name,
            Some(colour),
            history.iter().map(|&(time, (measured, _))| (time, measured / tension)),
        ));
    }
    report.charts.push(chart);
    Ok(())
}

/// The drop's radius at 72 angles about its centroid, in cells.
fn outline(trial: &Trial) -> Vec<(f64, f64)> {
    let (simulation, cells) = (&trial.simulation, trial.simulation.case.domain.cells[0] as f64);
    let density = |x: f64, y: f64| {
        trial.value(Quantity::Density, [x.rem_euclid(cells) as isize, y.rem_euclid(cells) as isize, 0])[0]
    };
    // On a periodic axis the centroid is the phase of the longest wave.
    let centre = [0, 1].map(|axis| {
        let [sin, cos] = simulation.sums_by_cell(|cell| {
            [f64::sin, f64::cos].map(|wave| cell.state().density * wave(TAU * cell.position[axis] as f64 / cells))
        });
        sin.atan2(cos) * cells / TAU
    });
    let between = |x: f64, y: f64| {
        let (i, j, s, t) = (x.floor(), y.floor(), x - x.floor(), y - y.floor());
        (1.0 - t) * ((1.0 - s) * density(i, j) + s * density(i + 1.0, j))
            + t * ((1.0 - s) * density(i, j + 1.0) + s * density(i + 1.0, j + 1.0))
    };
    let radius = |angle: f64| {
        let ray: Vec<_> = (0..200)
            .map(|i| 0.25 * f64::from(i))
            .map(|r| (r, between(centre[0] + r * angle.cos(), centre[1] + r * angle.sin())))
            .collect();
        last_crossing(&ray, 1.0)
    };
    (0..=72).map(|i| 5.0 * f64::from(i)).map(|degrees| (degrees, radius(degrees.to_radians()))).collect()
}

pub fn moving_drop(lab: &Lab, report: &mut Report) -> Result<()> {
    let (share, passes) = lab.pick((0.25, 2), (1.0, 8), (1.0, 8));
    let outlines = lab.run(&case!("moving-drop"), |trial| Ok([outline(trial), outline(trial.until(share)?)]))?;
    let [before, after] = outlines.unwrap_or_default();
    let [start, end] = [&before, &after].map(|outline| mean(outline.iter().skip(1).map(|point| point.1)));
    let out_of_round = worst(after.iter().map(|point| point.1 / end - 1.0));
    report.check(format!("largest departure from a circle after {passes} passes"), out_of_round, Target::AtMost(0.01));
    report.check("relative change of the mean radius", end / start - 1.0, Target::Reported);
    let series = vec![
        Series::line("at the start", None, before),
        Series::line(format!("after {passes} passes"), Some(0), after),
    ];
    report.charts.push(Chart { series, ..Chart::new("A drop carried obliquely", "angle [°]", "radius [cells]") });
    Ok(())
}
