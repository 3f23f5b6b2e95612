//! Open faces: whether they hold what they are told, and let the rest out.

use super::lab::{AIR, Lab, Trial, case, written};
use super::report::{Report, Target, mean, worst};
use super::shock_drop::half_column;
use crate::case::examples::load;
use crate::error::Result;
use crate::io::Quantity;
use crate::io::plot::{Chart, Series};
use crate::thermo::State;
use std::f64::consts::TAU;

/// The mean flux of mass along x through the column of cells at `x`.
fn mass_flux(trial: &Trial, x: isize) -> f64 {
    let flux =
        |y: isize| [Quantity::Density, Quantity::Velocity].map(|q| trial.value(q, [x, y, 0])[0]).iter().product();
    mean((0..trial.simulation.case.domain.cells[1] as isize).map(flux))
}

pub fn channels(lab: &Lab, report: &mut Report) -> Result<()> {
    let mut chart = Chart::new("Pressure on a channel's centreline", "x", "P");
    let outlet = |pressure: f64| format!("{{ type = 'outflow', pressure = {pressure} }}");
    let inlet = "{ type = 'inflow', temperature = 1, velocity = ['0.6 * y * (1 - y) * min(t, 1)'] }";
    // Poiseuille's peak speed is ΔP H²/8μL. The fed channel has a mean speed of 0.1, and so a ΔP of 0.096.
    for (colour, (name, x_min, peak)) in
        [("between two pressures", outlet(1.02), 0.03125), ("fed", inlet.into(), 0.15)].into_iter().enumerate()
    {
        let case = written!(
            "{AIR}\ntransport = {{ viscosity = 0.02, prandtl = 0.7 }}\ndomain = {{ cells = [96, 24], size = 4 }}
             boundary = {{ x_min = {x_min}, x_max = {}, y = {{ type = 'wall', temperature = 1 }} }}
             initial = [{{ pressure = 1, temperature = 1 }}]\ntime = {{ end = 100 }}",
            outlet(1.0)
        );
        let run = lab.run(&case, |trial| {
            let trial = trial.until(1.0)?;
            let line: Vec<_> =
                (0..96).map(|x| ((x as f64 + 0.5) / 24.0, trial.value(Quantity::Pressure, [x, 12, 0])[0])).collect();
            // The fluid expands on its way: its speed is Poiseuille's where the pressure is the mean, or the inlet's.
            let (at, entering) = (if colour == 0 { 48 } else { 0 }, 0.1 * (1.5 * line[0].1 - 0.5 * line[1].1));
            let expansion = line[48].1 / line[at].1;
            Ok((trial.value(Quantity::Velocity, [48, 12, 0])[0] * expansion, mass_flux(trial, 90) / entering, line))
        })?;
        let (speed, flux, line) = run.unwrap_or((f64::NAN, f64::NAN, vec![]));
        report.check(format!("channel {name}: peak speed"), speed, Target::Near(peak, 0.02));
        if colour == 1 {
            report.check("channel fed: mass flux near its end, over the stated one", flux, Target::Near(1.0, 0.01));
        }
        let ripple =
            worst(line.windows(5).map(|p| (p[0].1 - 4.0 * p[1].1 + 6.0 * p[2].1 - 4.0 * p[3].1 + p[4].1) / 16.0));
        let fall = line.first().map_or(f64::NAN, |first| first.1 - 1.0);
        report.check(
            format!("channel {name}: odd-even ripple over the fall in pressure"),
            ripple / fall,
            Target::AtMost(0.001),
        );
        chart.series.push(Series::line(name, Some(colour), line));
    }
    report.charts.push(chart);

    let jet = written!(
        "fluid = {{ eos = 'ideal-gas', gas_constant = 1, r_over_cv = 0.6667 }}\ndomain = {{ cells = [150, 100], size = 30 }}
         initial = [{{ density = 1, pressure = 0.006 }}]\ntime = {{ end = 10 }}\n[boundary]\nx_max = 'far-field'\ny = 'far-field'
         x_min = ['wall', {{ type = 'inflow', density = 0.1, pressure = 0.006, velocity = [1], region = {{ shape = 'box', min = [0, 9], max = [0, 11] }} }}]"
    );
    let flow = lab
        .figure(&jet, |trial| Ok((-trial.simulation.totals()[0] + trial.until(1.0)?.simulation.totals()[0]) / 10.0))?;
    report.check("supersonic slot jet: mass flow", flow, Target::Near(0.2, 0.03));

    let (sound, mut chart) = (1.4_f64.sqrt(), Chart::new("Sound from a pulsing inlet", "x", "P − 1"));
    let pulsing = written!(
        "{AIR}\ndomain = {{ cells = [256], size = 4 }}\ninitial = [{{ density = 1, pressure = 1, velocity = [0.1] }}]\ntime = {{ end = 10 }}
         boundary = {{ x_min = {{ type = 'inflow', velocity = ['0.1 + 1e-4 * sin(2*pi*t)'] }}, x_max = 'far-field' }}"
    );
    let wave: Vec<_> =
        lab.final_profile(&pulsing, Quantity::Pressure)?.into_iter().map(|(x, p)| (x, p - 1.0)).collect();
    let theory = |x: f64| 1e-4 * sound * (TAU * (10.0 - x / (sound + 0.1))).sin();
    let error = worst(wave.iter().map(|&(x, p)| p - theory(x))) / (1e-4 * sound);
    report.check("pulsing inlet: error of its sound, over the amplitude", error, Target::AtMost(0.02));
    chart.series = vec![
        Series::line("linear theory", None, wave.iter().map(|p| (p.0, theory(p.0)))),
        Series::line("widom", Some(0), wave),
    ];
    report.charts.push(chart);

    // A tube that empties a reservoir of a dense vapour into a lower pressure carries the isentropic flow of that pressure.
    let tube = written!(
        "fluid = {{ preset = 'mdm' }}\ndomain = {{ cells = [32], size = 1 }}\ninitial = [{{ pressure = 7e5, temperature = 542 }}]
         boundary = {{ x_min = {{ type = 'reservoir', pressure = 9e5, temperature = 542 }}, x_max = {{ type = 'outflow', pressure = 7e5 }} }}
         time = {{ end = 1 }}"
    );
    let (fluid, at) =
        (&tube.fluid, |p: f64, t: f64| State::at_rest(tube.fluid.density_at(p, t).unwrap_or(f64::NAN), t));
    let rest = at(9e5, 542.0);
    let expanded = (0..20).fold(at(7e5, 542.0), |state, _| {
        at(7e5, state.temperature * (1.0 + (fluid.entropy(&rest) - fluid.entropy(&state)) / fluid.cp(&state)))
    });
    let isentropic = expanded.density * (2.0 * (fluid.enthalpy(&rest) - fluid.enthalpy(&expanded))).sqrt();
    let flux = lab.figure(&tube, |trial| trial.until(1.0).map(|trial| mass_flux(trial, 16)))?;
    report.check("reservoir of MDM: mass flux", flux, Target::Near(isentropic, 0.005));
    Ok(())
}

/// The reflected share of a train of sound that meets x_max at `degrees` to its normal, in a box that is periodic along y.
fn reflection(lab: &Lab, fluid: &str, (density, temperature): (f64, f64), degrees: f64) -> Result<f64> {
    let text = |start: &str, end: f64| {
        Ok(written!(
            "{fluid}\ndomain = {{ cells = [400, 40], spacing = 1 }}\nboundary = {{ x = 'far-field' }}
             initial = [{{ {start} }}]\ntime = {{ end = {end} }}"
        ))
    };
    let (state, rest) = (
        State::at_rest(density, temperature),
        text(&format!("density = {density}, temperature = {temperature}"), 1.0)?,
    );
    let (c, pressure, (sin, cos)) =
        (rest.fluid.sound_speed(&state), rest.fluid.pressure(&state), degrees.to_radians().sin_cos());
    let (across, along) = if degrees > 0.0 { (TAU / 40.0 * cos / sin, TAU / 40.0) } else { (TAU / 40.0, 0.0) };
    let wave = format!("1e-4 * exp(-((x - 240) / 50)^2) * cos({across} * x + {along} * y)");
    let start = format!(
        "density = '{density} * (1 + {wave})', pressure = '{pressure} + {} * {wave}', velocity = ['{} * {wave}', '{} * {wave}']",
        density * c * c,
        c * cos,
        c * sin
    );
    lab.figure(&text(&start, 330.0 / (c * cos))?, |trial| {
        let size = |trial: &Trial| mean(trial.field(Quantity::Pressure).iter().map(|p| (p - pressure).powi(2))).sqrt();
        Ok(size(trial).recip() * size(trial.until(1.0)?))
    })
}

pub fn far_field(lab: &Lab, report: &mut Report) -> Result<()> {
    let dense = "units = 'reduced'\nfluid = { r_over_cv = 0.0125 }";
    for (name, fluid, state) in [("ideal gas", AIR, (1.0, 1.0)), ("dense vapour", dense, (0.7, 1.01))] {
        for (degrees, limit) in [(0.0, 0.01), (45.0, 0.05)] {
            let reflected = reflection(lab, fluid, state, degrees)?;
            report.check(format!("{name}: reflection of sound at {degrees}°"), reflected, Target::AtMost(limit));
        }
    }

    let blast = written!(
        "{AIR}\ndomain = {{ cells = [64, 64], size = 1 }}\nboundary = {{ x = 'far-field', y = 'far-field' }}\ntime = {{ end = 10 }}
         initial = [{{ density = 1, pressure = 1 }}, {{ density = 1, pressure = 10, region = {{ shape = 'sphere', centre = [0.5, 0.5], radius = 0.1 }} }}]"
    );
    report.check(
        "a blast: departure from the ambient pressure at the end",
        lab.figure(&blast, |trial| trial.pressure_error(1.0, 1))?,
        Target::AtMost(0.003),
    );

    let mut chart = Chart {
        logarithmic: [false, true],
        ..Chart::new("A vortex leaves", "t", "largest |P − 1| more than 0.4 from it, over its dip")
    };
    for (colour, (name, v, rows, y)) in
        [("straight", 0.0, 64, "periodic"), ("obliquely", 0.2, 128, "far-field")].into_iter().enumerate()
    {
        let middle = f64::from(rows) / 128.0;
        let core = format!("exp(-((x - 1)^2 + (y - {middle})^2) / 0.02)");
        let case = written!(
            "{AIR}\ndomain = {{ cells = [128, {rows}], size = 2 }}\nboundary = {{ x = 'far-field', y = '{y}' }}\ntime = {{ end = 7 }}
             initial = [{{ temperature = 1, pressure = 'exp(-0.02 * {core}^2)', velocity = ['0.3 - 2 * (y - {middle}) * {core}', '{v} + 2 * (x - 1) * {core}'] }}]"
        );
        let noise = |trial: &Trial| {
            let (t, domain) = (trial.time(), &trial.simulation.case.domain);
            let is_far = |i: usize| {
                let [x, y, _] = domain.centre_of([i as isize % 128, i as isize / 128, 0]);
                (x - 1.0 - 0.3 * t).hypot(y - middle - v * t) > 0.4
            };
            let pressure = trial.field(Quantity::Pressure);
            (t, worst((0..pressure.len()).filter(|&i| is_far(i)).map(|i| pressure[i] - 1.0)) / 0.02)
        };
        let history = lab.run(&case, |trial| {
            (1..=70).map(|i| trial.until(f64::from(i) / 70.0).map(noise)).collect::<Result<Vec<_>>>()
        })?;
        let history = history.unwrap_or_default();
        report.check(
            format!("a vortex leaves {name}: noise over its dip"),
            worst(history.iter().map(|point| point.1)),
            Target::AtMost(0.15),
        );
        chart.series.push(Series::line(name, Some(colour), history));
    }
    report.charts.push(chart);

    let atmosphere = written!(
        "{AIR}\ntransport = {{ acceleration = [-1] }}\ndomain = {{ cells = [96], size = 3 }}\ntime = {{ end = 127 }}
         boundary = {{ x_min = 'symmetry', x_max = 'far-field' }}\ninitial = [{{ density = 'exp(-x)', pressure = 'exp(-x)' }}]"
    );
    let mass = lab.figure(&atmosphere, |trial| {
        Ok(trial.simulation.totals()[0].recip() * trial.until(1.0)?.simulation.totals()[0])
    })?;
    report.check("an atmosphere after 50 crossings of sound: mass over the first", mass, Target::Near(1.0, 0.002));

    let along = written!(
        "{AIR}\ndomain = {{ cells = [200, 40], spacing = 1 }}\nboundary = {{ x = 'far-field', y = 'far-field' }}\ntime = {{ end = 60 }}
         initial = [{{ density = 1.4, pressure = 1 }}, {{ shock = {{ mach = 2, position = 30 }} }}]"
    );
    let bend = lab.figure(&along, |trial| {
        Ok(worst(trial.until(1.0)?.profile(Quantity::Pressure, 0).iter().take(140).map(|p| p.1 / 4.5 - 1.0)))
    })?;
    report.check("a Mach 2 shock runs along a face: error in the pressure behind it", bend, Target::AtMost(0.02));

    let (mut changes, base) = (half_column(lab.pick(8, 4, 4)), case!("shock-column"));
    let behind = base.layers[2].uniform().expect("the third layer is the shock");
    changes.push(format!("time.end={:e}", 20.0 * base.domain.size()[0] / behind.velocity[0]));
    changes.push("output={}".into());
    let upstream = lab.run(&load("shock-column", &changes)?, |trial| {
        let trial = trial.until(1.0)?;
        Ok([Quantity::Pressure, Quantity::Velocity].map(|quantity| trial.value(quantity, [2, 10, 0])[0]))
    })?;
    let stated = [base.fluid.pressure(&behind), behind.velocity[0]];
    for (i, name) in ["pressure", "speed"].into_iter().enumerate() {
        let name = format!("20 box lengths past a column: {name} upstream");
        report.check(name, upstream.map_or(f64::NAN, |found| found[i]), Target::Near(stated[i], 0.01));
    }
    Ok(())
}
