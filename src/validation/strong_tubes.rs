//! Tubes with strong jumps: seeded ones, and the field's classics.

use super::ideal_riemann::IdealRiemann;
use super::lab::{AIR, Lab, written};
use super::muscl;
use super::report::{Report, Target, mean, worst};
use crate::case::Case;
use crate::error::Result;
use crate::io::Quantity;
use crate::io::plot::{Chart, Series};
use crate::thermo::{State, presets};

/// A tube of unit length in an ideal gas, whose `sides` of ρ, u and P meet at `at`.
fn tube(gamma: f64, [left, right]: [[f64; 3]; 2], at: f64, cells: usize, end: f64) -> Result<Case> {
    let state = |[density, u, p]: [f64; 3]| format!("density = {density:e}, velocity = [{u:e}], pressure = {p:e}");
    Ok(written!(
        "fluid = {{ eos = 'ideal-gas', gas_constant = 1, r_over_cv = {} }}
         domain = {{ cells = [{cells}], size = 1 }}
         boundary = {{ x = 'outflow' }}
         initial = [{{ {} }}, {{ {}, region = {{ shape = 'box', min = [0], max = [{at}] }} }}]
         time = {{ end = {end:e} }}",
        gamma - 1.0,
        state(right),
        state(left)
    ))
}

/// MUSCL-HLL's density at `end` for `case`, on `cells` cells.
fn yardstick(case: &Case, closed: bool, cells: usize, end: f64) -> Vec<f64> {
    let start = |x: f64| case.initial_at([x, 0.0, 0.0], State::default()).unwrap_or_default();
    muscl::density(&case.fluid, start, closed, cells, end)
}

/// The solver's mean error in density over MUSCL-HLL's, and a chart of both, given the mean of each cell's `exact` density.
fn compare(lab: &Lab, title: &str, case: &Case, closed: bool, end: f64, exact: &[f64]) -> Result<(f64, Chart)> {
    let ours = lab.final_profile(case, Quantity::Density)?;
    let placed = |values: &[f64]| ours.iter().zip(values).map(|(point, &value)| (point.0, value)).collect::<Vec<_>>();
    let theirs = placed(&yardstick(case, closed, exact.len(), end));
    let error = |profile: &[(f64, f64)]| mean(profile.iter().zip(exact).map(|(point, exact)| (point.1 - exact).abs()));
    let ratio = error(&ours) / error(&theirs);
    let reference = Series::line("reference", None, placed(exact));
    let series = vec![Series::line("MUSCL-HLL", Some(1), theirs), Series::line("widom", Some(0), ours), reference];
    Ok((ratio, Chart { series, ..Chart::new(title, "x", "density") }))
}

fn cell_means(exact: &IdealRiemann, at: f64, cells: usize, end: f64) -> Vec<f64> {
    let point = |i: usize, n: u8| (i as f64 + (f64::from(n) + 0.5) / 16.0) / cells as f64;
    (0..cells).map(|i| mean((0..16).map(|n| exact.density((point(i, n) - at) / end)))).collect()
}

pub fn random(lab: &Lab, report: &mut Report) -> Result<()> {
    const CELLS: usize = 200;
    let (mut rng, count, mut ratios) = (fastrand::Rng::with_seed(11), lab.pick(100, 1000, 1000), vec![]);
    for _ in 0..count {
        let gamma = [1.1, 1.4, 1.4, 5.0 / 3.0][rng.usize(0..4)];
        let mut spread = |decades: f64| 10f64.powf(decades * (2.0 * rng.f64() - 1.0));
        let (density, pressure) = (spread(4.0), spread(6.0));
        // A third are at rest; the others part or collide at up to Mach 3 each.
        let moving = f64::from(rng.u8(0..3) > 0);
        let sides = [[1.0, 1.0], [density, pressure]]
            .map(|[density, p]| [density, moving * 3.0 * (2.0 * rng.f64() - 1.0) * (gamma * p / density).sqrt(), p]);
        let exact = IdealRiemann::new(gamma, sides);
        let end = 0.4 / exact.fastest();
        let case = tube(gamma, sides, 0.5, CELLS, end)?;
        let ratio = compare(lab, "", &case, false, end, &cell_means(&exact, 0.5, CELLS, end))?.0;
        log::debug!("γ {gamma}, {sides:?}: {ratio}");
        ratios.push(ratio);
    }
    let diverged = ratios.iter().filter(|ratio| ratio.is_nan()).count();
    ratios.sort_by(f64::total_cmp);
    report.check(format!("of {count} tubes in an ideal gas, those that diverge"), diverged as f64, Target::AtMost(0.0));
    report.check("error over MUSCL-HLL's: median", ratios[count / 2], Target::AtMost(0.8));
    report.check("error over MUSCL-HLL's: worst", worst(ratios.iter().copied()), Target::AtMost(2.0));
    let points = (0..).zip(ratios).map(|(i, ratio)| (f64::from(i) / count as f64, ratio));
    let chart = Chart::new("Seeded tubes in an ideal gas", "share of the tubes", "error over MUSCL-HLL's");
    report.charts.push(Chart { series: vec![Series::line("", Some(0), points)], ..chart });

    let (count, mut diverged) = (lab.pick(3, 20, 100) * presets::NAMED.len(), 0);
    for (preset, constants) in presets::NAMED.iter().cycle().take(count) {
        // Above the critical temperature, where any pressure has one phase.
        let [left, right] = [(); 2].map(|()| constants.critical_temperature * (1.02 + 2.0 * rng.f64().powi(2)));
        let pressure = 1e5 * 10f64.powf(3.0 * rng.f64().sqrt());
        let case = written!(
            "fluid = {{ preset = '{preset}' }}
             domain = {{ cells = [{CELLS}], size = 1 }}
             boundary = {{ x = 'outflow' }}
             initial = [
                 {{ pressure = 1e5, temperature = {right} }},
                 {{ pressure = {pressure}, temperature = {left}, region = {{ shape = 'box', min = [0], max = [0.5] }} }},
             ]
             time = {{ steps = 200 }}"
        );
        diverged += usize::from(lab.run(&case, |trial| trial.until(1.0).map(drop))?.is_none());
    }
    let name = format!("of {count} tubes in the presets, to 1000 bar against 1, those that diverge");
    report.check(name, diverged as f64, Target::AtMost(0.0));
    Ok(())
}

pub fn classics(lab: &Lab, report: &mut Report) -> Result<()> {
    let mut results = vec![];
    for (title, gamma, sides, at, cells, end) in [
        ("Le Blanc", 5.0 / 3.0, [[1.0, 0.0, 0.2 / 3.0], [1e-3, 0.0, 2e-10 / 3.0]], 0.33, 1000, 2.0 / 3.0),
        ("Vacuum", 1.4, [[1.0, -4.0, 0.4], [1.0, 4.0, 0.4]], 0.5, 400, 0.08),
    ] {
        let exact = cell_means(&IdealRiemann::new(gamma, sides), at, cells, end);
        results.push((title, compare(lab, title, &tube(gamma, sides, at, cells, end)?, false, end, &exact)?));
    }
    // These have no exact solution: MUSCL-HLL on a finer grid stands for it.
    let (cells, finer) = (400, lab.pick(4, 16, 32));
    let blasts = "density = 1, pressure = 'if(x < 0.1, 1000, if(x > 0.9, 100, 0.01))'";
    let waves = "density = 'if(x < 0.1, 3.857143, 1 + 0.2 * sin(50*x - 25))', pressure = 'if(x < 0.1, 10.33333, 1)', \
                 velocity = ['if(x < 0.1, 2.629369, 0)']";
    for (title, start, face, end) in
        [("Woodward-Colella", blasts, "symmetry", 0.038), ("Shu-Osher", waves, "outflow", 0.18)]
    {
        let case = written!(
            "{AIR}\ndomain = {{ cells = [{cells}], size = 1 }}\nboundary = {{ x = '{face}' }}
             initial = [{{ {start} }}]\ntime = {{ end = {end} }}"
        );
        let fine = yardstick(&case, face == "symmetry", finer * cells, end);
        let exact: Vec<_> = fine.chunks(finer).map(|cells| mean(cells.iter().copied())).collect();
        results.push((title, compare(lab, title, &case, face == "symmetry", end, &exact)?));
    }
    for (title, (ratio, chart)) in results {
        report.check(format!("{title}: error over MUSCL-HLL's"), ratio, Target::AtMost(1.0));
        report.charts.push(Chart { logarithmic: [false, title == "Le Blanc"], ..chart });
    }
    Ok(())
}
