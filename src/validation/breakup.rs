//! Columns and drops that stand in for water in air.

use super::lab::{Lab, Trial};
use super::report::{Report, Target};
use crate::case::{Case, examples::load};
use crate::error::Result;
use crate::io::plot::{Chart, Series};

const DIAMETER: f64 = 4.8e-3;

/// t*, and the leading edge, width, drift and velocity of a water column in air at Mach 1.47, over its diameter and the
/// stream's speed: computed with ECOGEN (Schmidmayer et al., 2020), with two fluids and 40 cells a diameter.
const TWO_FLUIDS: [[f64; 5]; 4] = [
    [0.198, 0.0817, 0.8976, 0.0344, 0.01390],
    [0.399, 0.2573, 0.6970, 0.1194, 0.02741],
    [0.599, 0.4627, 0.5126, 0.2741, 0.04557],
    [0.8, 0.6984, 0.3920, 0.5098, 0.06498],
];
const FIGURES: [&str; 4] = ["leading edge", "width", "drift", "velocity"];

/// t*, and the leading edge or the width, in the experiment of Igra and Takayama (2001), as M. Heinrich digitised it.
const EXPERIMENT: [[(f64, f64); 2]; 2] = [[(0.377, 0.303), (0.769, 0.523)], [(0.378, 0.768), (0.755, 0.493)]];

/// The example `name` with `changes`, ending at `t_star`, with no times to land on before.
fn until(name: &str, mut changes: Vec<String>, t_star: f64) -> Result<Case> {
    changes.extend(["output={}".into(), "monitors={drop={density=504}}".into()]);
    let impact = load(name, &changes)?.impact().expect("these cases have a shock and a drop");
    changes.push(format!("time.end={:e}", impact.time + t_star * impact.breakup_time));
    load(name, &changes)
}

/// The keys of a box of so many `diameters` along x and y, with `cells` a diameter.
fn grid(cells: f64, diameters: [f64; 2]) -> Vec<String> {
    vec![
        format!("domain.cells={:?}", diameters.map(|n| (n * cells).round())),
        format!("domain.spacing={:e}", DIAMETER / cells),
    ]
}

/// What `look` finds at `count` even times after the start, each with its t*.
fn history<T>(lab: &Lab, case: &Case, count: u32, look: impl Fn(&Trial) -> T) -> Result<Vec<(f64, T)>> {
    let impact = case.impact().expect("these cases have a shock and a drop");
    let sample = |trial: &Trial| ((trial.time() - impact.time) / impact.breakup_time, look(trial));
    let run = lab.run(case, |trial| trial.sampled(count, sample))?;
    Ok(run.unwrap_or_default())
}

/// The [`FIGURES`] of a column, up to t* = 0.8.
fn column_figures(lab: &Lab, changes: Vec<String>) -> Result<Vec<(f64, [f64; 4])>> {
    let case = until("water-column", changes, 0.8)?;
    let (monitor, speed) =
        (case.monitors.drop.expect("it is monitored"), case.impact().map_or(0.0, |impact| impact.stream.velocity[0]));
    let figures = history(lab, &case, 40, |trial| {
        let ((shape, ends), liquid) = (trial.simulation.drop_shape(&monitor), trial.simulation.liquid(monitor.density));
        [ends[0] / DIAMETER, shape[0] / DIAMETER, liquid.centre[0] / DIAMETER, liquid.velocity[0] / speed]
    })?;
    let start = figures.first().map_or([0.0; 4], |first| first.1);
    Ok(figures
        .into_iter()
        .map(|(time, [edge, width, drift, speed])| (time, [edge - start[0], width, drift - start[2], speed]))
        .collect())
}

pub fn water_column(lab: &Lab, report: &mut Report) -> Result<()> {
    let cells = lab.pick(12.0, 40.0, 40.0);
    let figures = column_figures(lab, grid(cells, [12.0, 2.5]))?;
    let (last, reference) = (figures.last().map_or([f64::NAN; 4], |last| last.1), TWO_FLUIDS[3]);
    // The targets are those of 40 cells a diameter, which the quick run does not have.
    let target = |target: Target| lab.pick(Target::Reported, target, target);
    report.check("at t* = 0.8, against two fluids: drift", last[2], target(Target::Near(reference[3], 0.1)));
    report.check("velocity", last[3], target(Target::Near(reference[4], 0.1)));
    report.check(
        "distance between the leading edges, in diameters",
        (last[0] - reference[1]).abs(),
        target(Target::AtMost(0.05)),
    );
    report.check(format!("width, for their {}", reference[2]), last[1], Target::Reported);
    for (i, name) in FIGURES.into_iter().enumerate() {
        let ours: Vec<_> = figures.iter().map(|point| (point.0, point.1[i])).collect();
        let mut series = vec![Series::markers("two fluids", None, TWO_FLUIDS.map(|row| (row[0], row[1 + i])))];
        if let Some(&measured @ [_, (time, value)]) = EXPERIMENT.get(i) {
            let near = ours.windows(2).find(|pair| pair[1].0 >= time);
            let found = near.map_or(f64::NAN, |p| p[0].1 + (p[1].1 - p[0].1) * (time - p[0].0) / (p[1].0 - p[0].0));
            report.check(
                format!("{name} at t* = {time}, less the experiment's {value}"),
                found - value,
                Target::Reported,
            );
            series.push(Series::markers("experiment", Some(3), measured));
        }
        series.push(Series::line("widom", Some(0), ours));
        report.charts.push(Chart { series, ..Chart::new("A water column at Mach 1.47", "t*", name) });
    }
    if lab.pick(false, false, true) {
        let moved = ["initial.2.region.centre=[0.0384, 0]", "initial.3.shock.position=0.0348"].map(String::from);
        let large = column_figures(lab, [grid(cells, [24.0, 5.0]), moved.to_vec()].concat())?
            .last()
            .map_or([f64::NAN; 4], |last| last.1);
        for i in [0, 2, 3] {
            report.check(format!("{} in a box twice as large", FIGURES[i]), large[i], Target::Near(last[i], 0.03));
        }
    }
    let changes = [grid(lab.pick(10.0, 20.0, 40.0), [12.0, 2.5]), vec!["initial.3.shock.mach=3".into()]].concat();
    let reached =
        history(lab, &until("water-column", changes, 3.0)?, 1, |_| ())?.last().map_or(f64::NAN, |last| last.0);
    report.check("Mach 3: the t* that it reaches", reached, Target::Near(3.0, 1e-6));
    Ok(())
}

pub fn regimes(lab: &Lab, report: &mut Report) -> Result<()> {
    let mut chart = Chart::new("Drops at Mach 1.47", "t*", "height / diameter");
    let (cells, end) = lab.pick((12.0, 1.0), (20.0, 4.0), (32.0, 4.0));
    for (colour, weber) in [5.0, 25.0].into_iter().enumerate() {
        let changes = [grid(cells, [6.0, 3.0]), vec![format!("transport.surface_tension={}", 535.0 / weber)]].concat();
        let case = until("water-drop", changes, end)?;
        let monitor = case.monitors.drop.expect("it is monitored");
        // Its height, and whether it is whole: in one piece, and on the axis.
        let shapes = history(lab, &case, 40, |trial| {
            let ((shape, _), pieces) =
                (trial.simulation.drop_shape(&monitor), trial.simulation.fragment_diameters(monitor.density).len());
            (shape[1] / DIAMETER, pieces == 1 && shape[0] > 0.0)
        })?;
        let broken = if shapes.is_empty() { f64::NAN } else { f64::from(shapes.iter().any(|shape| !shape.1.1)) };
        let target = if weber < 11.0 {
            Target::AtMost(0.0)
        } else {
            lab.pick(Target::Reported, Target::AtLeast(1.0), Target::AtLeast(1.0))
        };
        report.check(format!("We {weber}: whether it has broken up by t* = {end}"), broken, target);
        chart.series.push(Series::line(
            format!("We {weber}"),
            Some(colour),
            shapes.iter().map(|shape| (shape.0, shape.1.0)),
        ));
    }
    report.charts.push(chart);
    Ok(())
}
