//! Strong shocks in two and three dimensions.

use super::lab::{AIR, Lab, Trial, case, last_crossing, written};
use super::report::{Report, Target, worst};
use crate::error::Result;
use crate::io::Quantity;
use crate::io::plot::{Chart, Series};
use std::f64::consts::PI;

/// The distance from the origin and the `quantity` of each cell on the x axis, or on the diagonal of the first `axes`.
fn ray(trial: &Trial, quantity: Quantity, axes: usize) -> Vec<(f64, f64)> {
    let domain = &trial.simulation.case.domain;
    let cells = (0..domain.cells[1] as isize).map(|i| [0, 1, 2].map(|a| if a < axes { i } else { 0 }));
    let radius = |cell| domain.centre_of(cell)[..domain.listed].iter().map(|x| x * x).sum::<f64>().sqrt();
    cells.map(|cell| (radius(cell), trial.value(quantity, cell)[0])).collect()
}

/// How far the density changes when x and y are swapped, over its largest value.
fn asymmetry(trial: &Trial) -> f64 {
    let (density, n) = (trial.field(Quantity::Density), trial.simulation.case.domain.cells[0]);
    let swapped = |i: usize| density[i / n % n + n * (i % n) + n * n * (i / (n * n))];
    worst((0..density.len()).map(|i| density[i] - swapped(i))) / worst(density.iter().copied())
}

/// The keys of a unit square or cube of `cells` cells a side, with mirrors all round.
fn sector(axes: usize, cells: usize) -> String {
    let mirrors = ["x", "y", "z"].map(|axis| format!("{axis} = 'symmetry'"))[..axes].join(", ");
    format!("{AIR}\ndomain = {{ cells = {:?}, size = 1 }}\nboundary = {{ {mirrors} }}", vec![cells; axes])
}

fn sedov(lab: &Lab, report: &mut Report, axes: usize, cells: usize) -> Result<()> {
    // In a gas with γ = 1.4, these energies put the shock at r = 1 when t = 1 (Kamm and Timmes, 2007).
    let (energy, radius) = (if axes == 2 { 0.984074 } else { 0.851072 }, 0.8_f64);
    let (width, end) = (2.0 / cells as f64, radius.powf(1.0 + 0.5 * axes as f64));
    let case = written!(
        "{}\ntime = {{ end = {end} }}
         initial = [{{ density = 1, pressure = '1e-6 + {} * exp(-(x^2 + y^2 + {} * z^2) / {width}^2)' }}]",
        sector(axes, cells),
        0.4 * energy / (PI.sqrt() * width).powi(axes as i32),
        axes - 2
    );
    let look = |trial: &Trial| ([1, axes].map(|axes| ray(trial, Quantity::Density, axes)), asymmetry(trial));
    let (rays, skew) = lab.run(&case, |trial| trial.until(1.0).map(look))?.unwrap_or((Default::default(), f64::NAN));
    let mut chart = Chart::new(format!("Sedov's blast, {axes}-D"), "r", "density");
    for (colour, (name, ray)) in ["axis", "diagonal"].into_iter().zip(rays).enumerate() {
        let front = last_crossing(&ray, 0.5 + 0.5 * worst(ray.iter().map(|point| point.1)));
        report.check(format!("Sedov, {axes}-D: radius on the {name}"), front, Target::Near(radius, 0.03));
        chart.series.push(Series::line(name, Some(colour), ray));
    }
    report.check(format!("Sedov, {axes}-D: asymmetry"), skew, Target::AtMost(1e-6));
    report.charts.push(chart);
    Ok(())
}

/// A shock that converges on the origin tends to R ∝ (t₀ − t)^α, so its speed to R^(1 − 1/α) (Guderley, 1942).
fn implosion(lab: &Lab, report: &mut Report, axes: usize, cells: usize) -> Result<()> {
    let case = written!(
        "{}\ntime = {{ end = 0.2 }}
         initial = [
             {{ density = 20, pressure = 30 }},
             {{ density = 1, pressure = 1e-3, interface = {}, region = {{ shape = 'sphere', centre = [0, 0, 0], radius = 0.8 }} }},
         ]",
        sector(axes, cells),
        1.0 / cells as f64
    );
    let run = lab.run(&case, |trial| {
        let mut path: Vec<(f64, [f64; 2])> = vec![];
        while path.last().is_none_or(|last| last.1[0] > 0.1) {
            trial.simulation.advance_to(trial.simulation.step() + 1)?;
            let front = |axes: usize| {
                let inward: Vec<_> = ray(trial, Quantity::Density, axes).into_iter().rev().collect();
                last_crossing(&inward, 3.0)
            };
            path.push((trial.time(), [front(1), front(axes)]));
        }
        // On through the focus.
        trial.simulation.advance_until(1.3 * trial.time())?;
        Ok((path, asymmetry(trial)))
    })?;
    let (path, skew) = run.unwrap_or((vec![], f64::NAN));
    let [along, across] = [0, 1].map(|i| path.iter().map(|point| (point.0, point.1[i])).collect::<Vec<_>>());
    // Equal ratios of the radius take times in the ratio 2^(1/α).
    let [early, middle, late] = [0.48, 0.24, 0.12].map(|radius| last_crossing(&along, radius));
    let (exponent, guderley) = (1.0 / ((middle - early) / (late - middle)).log2(), [0.8353, 0.7172][axes - 2]);
    report.check(format!("Implosion, {axes}-D: Guderley's exponent"), exponent, Target::Near(guderley, 0.05));
    let name = format!("Implosion, {axes}-D: time to r = 0.24, diagonal over axis");
    report.check(name, last_crossing(&across, 0.24) / middle, Target::Near(1.0, 0.01));
    report.check(format!("Implosion, {axes}-D: asymmetry after the focus"), skew, Target::AtMost(1e-6));
    let series = vec![Series::line("axis", Some(0), along), Series::line("diagonal", Some(1), across)];
    report.charts.push(Chart { series, ..Chart::new(format!("Converging shock, {axes}-D"), "t", "radius") });
    Ok(())
}

pub fn blasts(lab: &Lab, report: &mut Report) -> Result<()> {
    for (axes, cells) in [(2, lab.pick(80, 160, 320)), (3, lab.pick(0, 56, 96))].into_iter().filter(|grid| grid.1 > 0) {
        sedov(lab, report, axes, cells)?;
        implosion(lab, report, axes, cells)?;
    }

    // Quirk's test: a carbuncle grows from the odd-even noise that a strong shock along the grid meets.
    let duct = written!(
        "{AIR}\ndomain = {{ cells = [600, 20], spacing = 1 }}\nboundary = {{ x_min = 'inflow', x_max = 'outflow', y = 'symmetry' }}
         initial = [
             {{ density = 1.4, pressure = 1 }},
             {{ density = '1.4 + 1e-3 * sin(pi * y) * cos(x)', pressure = 1, region = {{ shape = 'box', min = [40, 0], max = [60, 20] }} }},
             {{ shock = {{ mach = 20, position = 20 }} }},
         ]
         time = {{ end = 27 }}"
    );
    let ripple = lab.figure(&duct, |trial| {
        let density = trial.until(1.0)?.field(Quantity::Density);
        Ok(worst((0..600 * 19).filter(|i| i % 600 > 520).map(|i| density[i + 600] / density[i] - 1.0)))
    })?;
    report.check("Mach 20 along the grid: odd-even ripple, from noise of 0.001", ripple, Target::AtMost(1e-3));

    let cells = lab.pick(64, 160, 320);
    let cloud = written!(
        "{AIR}\ndomain = {{ cells = [{}, {cells}], size = 2 }}\nboundary = {{ x_min = 'inflow', x_max = 'outflow', y = 'outflow' }}
         initial = [
             {{ density = 1, pressure = 1 }},
             {{ density = 100, pressure = 1, region = {{ shape = 'sphere', centre = [0.5, 0.5], radius = 0.125 }} }},
             {{ shock = {{ mach = 10, position = 0.2 }} }},
         ]
         time = {{ end = 0.15 }}",
        2 * cells
    );
    let skew = lab.figure(&cloud, |trial| {
        let density = trial.until(1.0)?.field(Quantity::Density);
        let mirrored = density.chunks(2 * cells).rev().flatten();
        Ok(worst(density.iter().zip(mirrored).map(|(a, b)| a - b)) / worst(density.iter().copied()))
    })?;
    report.check("Mach 10 on a cloud 100 times denser: asymmetry", skew, Target::AtMost(1e-4));

    // Where two far fields meet, the later axis fills the corner, which skews a passing wave by some 1e-5.
    let bubble =
        case!("collapsing-bubble", "initial.1.pressure=60", "boundary.x_max=outflow", "boundary.y_max=outflow");
    let skew = lab.figure(&bubble, |trial| trial.until(lab.pick(0.2, 1.0, 1.0)).map(asymmetry))?;
    report.check("A bubble that collapses at 60 Pc: asymmetry", skew, Target::AtMost(1e-6));
    Ok(())
}
