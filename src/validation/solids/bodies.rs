//! The drag of bodies in a stream.

use crate::error::{OrCannot, Result};
use crate::io::plot::{Chart, Series};
use crate::validation::lab::{AIR, Effort, Lab, written};
use crate::validation::report::{Report, Target, mean};
use std::f64::consts::{PI, TAU};

/// The pressure and the temperature of a stream with ρ = u = 1, at Mach 0.2.
const STREAM: &str = "pressure = 17.857, temperature = 17.857";

/// The time and the coefficients of drag and lift of a cylinder, on so many `cells` a diameter. A steady wake is solved by half.
fn coefficients(lab: &Lab, reynolds: f64, cells: f64, [length, height]: [f64; 2], end: f64) -> Result<Vec<[f64; 3]>> {
    let is_steady = reynolds < 45.0;
    let (x, y, floor) =
        if is_steady { (0.4 * length, 0.0, "symmetry") } else { (0.45 * length, 0.5 * height, "far-field") };
    // A gust across the wake starts the shedding.
    let gust = if is_steady { 0.0 } else { 0.5 };
    let case = written!(
        "{AIR}\ntransport = {{ viscosity = {}, prandtl = 0.7 }}\ndomain = {{ cells = [{}, {}], size = {length} }}
         boundary = {{ x = 'far-field', y_min = '{floor}', y_max = 'far-field' }}\ntime = {{ end = {end} }}
         scheme = {{ artificial_viscosity = false }}
         initial = [{{ {STREAM}, velocity = [1, '{gust} * exp(-(x - {x} - 1.5)^2 - (y - {y})^2)'] }}]
         solid = [{{ region = {{ shape = 'cylinder', centre = [{x}, {y}], radius = 0.5 }} }}]",
        reynolds.recip(),
        length * cells,
        height * cells
    );
    let halves = if is_steady { 2.0 } else { 1.0 };
    let history = lab.run(&case, |trial| {
        trial.sampled(5 * end as u32, |trial| {
            let [drag, lift, _] = trial.simulation.forces()[0];
            [trial.time(), 2.0 * halves * drag, 2.0 * lift]
        })
    })?;
    Ok(history.unwrap_or(vec![[f64::NAN; 3]]))
}

pub fn cylinder(lab: &Lab, report: &mut Report) -> Result<()> {
    let mut chart = Chart::new("A cylinder at Mach 0.2", "t u/D", "drag coefficient");
    let drag = |name: &str, colour: usize, history: &[[f64; 3]]| {
        Series::line(name, Some(colour), history.iter().filter(|row| row[0] > 3.0).map(|row| (row[0], row[1])))
    };
    let history = coefficients(
        lab,
        40.0,
        lab.pick(8.0, 12.0, 20.0),
        lab.pick([30.0, 12.0], [40.0, 16.0], [40.0, 16.0]),
        lab.pick(30.0, 50.0, 50.0),
    )?;
    // The middle of the published 1.50 to 1.52.
    report.check(
        "Re 40: drag coefficient",
        mean(history.iter().rev().take(25).map(|row| row[1])),
        Target::Near(1.51, 0.05),
    );
    chart.series.push(drag("Re 40", 0, &history));
    if lab.effort != Effort::Quick {
        let history = coefficients(lab, 100.0, lab.pick(0.0, 20.0, 28.0), [32.0, 26.0], 45.0)?;
        let rises = history.windows(2).filter(|rows| rows[0][2] < 0.0 && rows[1][2] >= 0.0);
        let rises: Vec<_> =
            rises.map(|rows| rows[0][0] + (rows[1][0] - rows[0][0]) * rows[0][2] / (rows[0][2] - rows[1][2])).collect();
        let [from, .., to] = *rises.last_chunk().unwrap_or(&[f64::NAN; 4]);
        let shedding = history.iter().filter(|row| (from..to).contains(&row[0]));
        report.check("Re 100: mean drag coefficient", mean(shedding.map(|row| row[1])), Target::Near(1.34, 0.05));
        report.check("Re 100: Strouhal number", 3.0 / (to - from), Target::Near(0.165, 0.03));
        chart.series.push(drag("Re 100", 1, &history));
    }
    report.charts.push(chart);
    Ok(())
}

/// A sphere of radius 1, with twice as many meridians as `bands`.
fn sphere(bands: u32) -> impl ExactSizeIterator<Item = stl_io::Triangle> {
    let corner = move |[i, j]: [u32; 2]| {
        let (polar, azimuth) = (PI * f64::from(i) / f64::from(bands), TAU * f64::from(j) / f64::from(2 * bands));
        stl_io::Vertex::new([polar.sin() * azimuth.cos(), polar.sin() * azimuth.sin(), polar.cos()].map(|x| x as f32))
    };
    (0..4 * bands * bands).map(move |n| {
        let (i, j) = (n / 2 % bands, n / 2 / bands);
        let corners =
            if n % 2 == 0 { [[i, j], [i + 1, j], [i + 1, j + 1]] } else { [[i, j], [i + 1, j + 1], [i, j + 1]] };
        stl_io::Triangle { normal: stl_io::Normal::new([0.0; 3]), vertices: corners.map(corner) }
    })
}

pub fn meshes(lab: &Lab, report: &mut Report) -> Result<()> {
    let path = std::env::temp_dir().join(format!("widom-sphere-{}.stl", std::process::id()));
    let file = std::fs::File::create_new(&path);
    file.and_then(|file| stl_io::write_stl(&mut std::io::BufWriter::new(file), sphere(64)))
        .or_cannot("write", &path)?;
    let file = toml::Value::from(path.to_string_lossy().as_ref());
    let regions = [
        "shape = 'sphere', centre = [2, 0, 0], radius = 0.5".into(),
        format!("shape = 'stl', file = {file}, scale = 0.5, rotation = [20, 30, 40], offset = [2, 0, 0]"),
    ];
    let (cells, mut chart) = (lab.pick(8, 12, 20), Chart::new("A sphere at Re 100", "t u/D", "drag coefficient"));
    let run = |region: &String| {
        let case = written!(
            "{AIR}\ntransport = {{ viscosity = 0.01, prandtl = 0.7 }}\ndomain = {{ cells = [{}, {1}, {1}], size = 6 }}
             boundary = {{ x = 'far-field', y = 'symmetry', z = 'symmetry' }}\ntime = {{ end = {2} }}
             initial = [{{ {STREAM}, velocity = [1] }}]\nsolid = [{{ region = {{ {region} }} }}]",
            6 * cells,
            5 * cells / 2,
            lab.pick(3, 10, 10)
        );
        let history = lab.run(&case, |trial| {
            trial.sampled(50, |trial| (trial.time(), 32.0 / PI * trial.simulation.forces()[0][0]))
        })?;
        Ok(history.unwrap_or(vec![(0.0, f64::NAN); 51]))
    };
    let histories = regions.iter().map(run).collect::<Result<Vec<_>>>();
    let _ = std::fs::remove_file(&path);
    let histories = histories?;
    let [shape, mesh] = [0, 1].map(|i| mean(histories[i][35..].iter().map(|point| point.1)));
    report.check("drag of a sphere from an STL file, against that of the shape", mesh, Target::Near(shape, 0.01));
    chart.series = vec![
        Series::line("shape", Some(0), histories[0][5..].to_vec()),
        Series::markers("STL", Some(1), histories[1][5..].to_vec()),
    ];
    report.charts.push(chart);
    Ok(())
}
