//! A nozzle, and an expansion shock at an edge.

use super::mean_over;
use crate::error::Result;
use crate::io::Quantity;
use crate::io::plot::{Chart, Series};
use crate::thermo::{Fluid, State};
use crate::validation::lab::{Lab, case, last_crossing, written};
use crate::validation::report::{Report, Target};

/// The largest ρu on the isentrope from the state of `rest`.
fn choked_flux(fluid: &Fluid, rest: State) -> f64 {
    let mut state = rest;
    let flux = (1..700).map(|i| {
        state.density = rest.density * (1.0 - 1e-3 * f64::from(i));
        for _ in 0..4 {
            state.temperature *= ((fluid.entropy(&rest) - fluid.entropy(&state)) / fluid.response(&state).cv).exp();
        }
        state.density * (2.0 * (fluid.enthalpy(&rest) - fluid.enthalpy(&state))).sqrt()
    });
    flux.fold(0.0, f64::max)
}

fn choked(lab: &Lab, report: &mut Report) -> Result<()> {
    let (rows, columns) = lab.pick((24, 120), (48, 240), (96, 480));
    let case = case!("nozzle", "domain={{cells=[{columns}, {rows}], size=0.12}}");
    let rest = State::at_rest(case.fluid.density_at(15e5, 525.0).unwrap_or(f64::NAN), 525.0);
    let run = lab.run(&case, |trial| {
        let trial = trial.until(1.0)?;
        let through = |y: isize| {
            let [density, speed, solid] = [Quantity::Density, Quantity::Velocity, Quantity::Solid]
                .map(|q| trial.value(q, [columns / 2, y, 0])[0]);
            density * speed * (1.0 - solid) * case.domain.spacing
        };
        Ok(((0..rows).map(through).sum(), [trial.profile(Quantity::Pressure, 0), trial.surface_pressure()]))
    })?;
    let (flow, [axis, wall]) = run.unwrap_or((f64::NAN, Default::default()));
    report.check(
        "nozzle in MM: mass flow [kg/(m s)], against the isentropic one",
        flow,
        Target::Near(0.01 * choked_flux(&case.fluid, rest), 0.015),
    );
    let series = vec![Series::line("axis", Some(0), axis), Series::line("wall", Some(1), wall)];
    report.charts.push(Chart { series, ..Chart::new("A nozzle in MM", "x [m]", "P [Pa]") });
    Ok(())
}

/// The vapour of the paper's first tube, where Γ < 0, flows over the edge that makes an expansion shock of a chosen strength and angle.
fn edge(lab: &Lab, report: &mut Report) -> Result<()> {
    let (fluid, wave) = (case!("tube-1").fluid, 35_f64.to_radians());
    let ahead = State::at_rest(0.879, fluid.temperature_at_pressure(0.879, 1.09).unwrap_or(f64::NAN));
    let (mut behind, swelling) = (State { density: 0.75, ..ahead }, 1.0 / 0.75 - 1.0 / ahead.density);
    for _ in 0..50 {
        let work = 0.5 * (1.09 + fluid.pressure(&behind)) * swelling;
        behind.temperature = fluid.temperature_at_energy(behind.density, fluid.energy(&ahead) - work);
    }
    let fall = 1.09 - fluid.pressure(&behind);
    let speed = (fall / swelling).sqrt() / ahead.density / wave.sin();
    let (slope, cells) = (((ahead.density / behind.density * wave.tan()).atan() - wave).tan(), lab.pick(80, 160, 320));
    let case = written!(
        "units = 'reduced'\nfluid = {{ r_over_cv = 0.0125 }}\ndomain = {{ cells = [{cells}, {cells}], size = 1 }}\ntime = {{ end = {} }}
         boundary = {{ x_min = 'inflow', x_max = 'outflow', y = 'symmetry' }}\nmonitors = {{ surfaces = ['edge'] }}
         initial = [{{ density = 0.879, pressure = 1.09, velocity = [{speed}] }}]
         solid = [{{ name = 'edge', region = {{ shape = 'expression', inside = 'y < min(0.15, 0.15 - {slope} * (x - 0.1))' }}, surface = 'slip' }}]",
        4.0 / speed
    );
    let run = lab.run(&case, |trial| {
        let trial = trial.until(1.0)?;
        let column = |quantity: Quantity, x: f64| {
            let cells = trial
                .fluid_cells(quantity)
                .into_iter()
                .filter(|cell| (cell.0[0] - x - 0.5 / f64::from(cells)).abs() < 1e-9);
            cells.map(|(position, value)| (position[1], value[0])).collect::<Vec<_>>()
        };
        let [near, far] = [0.4, 0.9].map(|x| last_crossing(&column(Quantity::Pressure, x), 1.09 - 0.5 * fall));
        Ok((((far - near) / 0.5).atan(), [Quantity::Pressure, Quantity::Density].map(|quantity| column(quantity, 0.9))))
    })?;
    let (angle, [pressure, density]) = run.unwrap_or((f64::NAN, Default::default()));
    report.check(
        "expansion shock at an edge: fall in pressure",
        1.09 - mean_over(&pressure, 0.2..0.55),
        Target::Near(fall, 0.02),
    );
    report.check(
        "expansion shock at an edge: fall in density",
        0.879 - mean_over(&density, 0.2..0.55),
        Target::Near(0.879 - 0.75, 0.02),
    );
    report.check("expansion shock at an edge: angle [°]", angle.to_degrees(), Target::Near(wave.to_degrees(), 0.02));
    report.charts.push(Chart {
        series: vec![Series::line("", Some(0), pressure)],
        ..Chart::new("Across an expansion shock", "y", "P/Pc")
    });
    Ok(())
}

pub fn nozzle(lab: &Lab, report: &mut Report) -> Result<()> {
    choked(lab, report).and_then(|()| edge(lab, report))
}
