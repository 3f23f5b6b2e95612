//! What must stay quiet: the pressure at a contact, and the fluid behind a shock that has just started.

use super::lab::{AIR, Lab, written};
use super::report::{Report, Target, worst};
use crate::error::Result;
use crate::io::Quantity;
use crate::io::plot::{Chart, Series};

pub fn contacts(lab: &Lab, report: &mut Report) -> Result<()> {
    let (slab, round) =
        ("shape = 'box', min = [0.25], max = [0.75]", "shape = 'sphere', centre = [0.5, 0.5, 0.5], radius = 0.27");
    let grids = [("a slab", "[200]", slab), ("a disc", "[64, 64]", round), ("a sphere", "[28, 28, 28]", round)];
    for (name, cells, region) in grids.into_iter().take(lab.pick(2, 3, 3)) {
        let mut errors = vec![];
        for (density, speed) in [1e-3, 0.1, 0.7, 2.0, 10.0, 1000.0].into_iter().flat_map(|rho| [(rho, 0.0), (rho, 1.0)])
        {
            let velocity = format!("velocity = [{speed}, {}, {}]", 0.6 * speed, -0.3 * speed);
            let case = written!(
                "{AIR}\ndomain = {{ cells = {cells}, size = 1 }}\ntime = {{ steps = 300 }}
                 initial = [
                     {{ density = 1, pressure = 1, {velocity} }},
                     {{ density = {density}, pressure = 1, {velocity}, region = {{ {region} }} }},
                 ]"
            );
            errors.push(lab.figure(&case, |trial| trial.pressure_error(1.0, 30))?);
        }
        log::debug!("{name}: {errors:?}");
        let name = format!("ideal gas, {name} of 0.001 to 1000 times the density: error in pressure");
        report.check(name, worst(errors), Target::AtMost(0.005));
    }

    let mut chart = Chart::new("A cold slab of nitrogen, carried round once", "x [m]", "P / 5 MPa − 1");
    let slabs =
        [("blended over 8 cells", "0.03125", false, 0.03), ("sharp, with pressure_equilibrium", "'sharp'", true, 0.01)];
    for (colour, (name, interface, equilibrium, limit)) in slabs.into_iter().enumerate() {
        let case = written!(
            "fluid = {{ preset = 'nitrogen' }}\ndomain = {{ cells = [256], size = 1 }}\ntime = {{ end = 0.01 }}
             scheme = {{ pressure_equilibrium = {equilibrium} }}
             initial = [
                 {{ pressure = 5e6, temperature = 300, velocity = [100] }},
                 {{ pressure = 5e6, temperature = 100, velocity = [100], interface = {interface}, region = {{ {slab} }} }},
             ]"
        );
        let run =
            lab.run(&case, |trial| Ok((trial.pressure_error(5e6, 500)?, trial.profile(Quantity::Pressure, 0))))?;
        let (error, profile) = run.unwrap_or((f64::NAN, vec![]));
        report.check(format!("nitrogen slab, {name}: error in pressure"), error, Target::AtMost(limit));
        chart.series.push(Series::line(name, Some(colour), profile.into_iter().map(|(x, p)| (x, p / 5e6 - 1.0))));
    }
    report.charts.push(chart);
    Ok(())
}

pub fn shock_start(lab: &Lab, report: &mut Report) -> Result<()> {
    let mut chart = Chart::new("Behind a shock that started at x = 300.3", "x [cells]", "error in density / jump");
    let (vapour, saturated) =
        ("units = 'reduced'\nfluid = { r_over_cv = 0.4 }", "saturated = 'vapour', temperature = 0.9");
    let (capillary, all) = (format!("{vapour}\ntransport = {{ capillarity = 2 }}"), [1.1, 1.47, 2.0, 3.0, 10.0]);
    let fluids = [
        ("ideal gas", AIR, "density = 1, pressure = 1", &all[..], Target::AtMost(0.003)),
        ("vapour", vapour, saturated, &all, Target::AtMost(0.003)),
        ("capillary vapour", &capillary, saturated, &all[..3], Target::AtMost(0.003)),
        // Capillarity does work in an unresolved shock, which shifts the whole state behind a strong one.
        ("capillary vapour", &capillary, saturated, &all[3..], Target::Reported),
    ];
    for (name, fluid, state, machs, target) in fluids {
        let mut errors = vec![];
        for &mach in machs {
            let case = written!(
                "{fluid}\ndomain = {{ cells = [700], spacing = 1 }}\nboundary = {{ x_min = 'inflow', x_max = 'outflow' }}
                 initial = [{{ {state} }}, {{ shock = {{ mach = {mach}, position = 300.3 }} }}]\ntime = {{ steps = 1 }}"
            );
            let shock = case.layers[1].shock.expect("the second layer is a shock");
            let [ahead, behind] = [shock.ahead, shock.behind].map(|state| [state.density, case.fluid.pressure(&state)]);
            let profiles = lab.run(&case, |trial| {
                trial.simulation.advance_until(200.0 / (mach * case.fluid.sound_speed(&shock.ahead)))?;
                Ok([Quantity::Density, Quantity::Pressure].map(|quantity| trial.profile(quantity, 0)))
            })?;
            let profiles = profiles.unwrap_or_default();
            let [density, pressure] = [0, 1].map(|i| {
                let error = |&(x, value): &(f64, f64)| (x, (value - behind[i]) / (behind[i] - ahead[i]));
                profiles[i].iter().take(470).map(error).collect::<Vec<_>>()
            });
            errors.push(worst(density.iter().chain(&pressure).map(|point| point.1)));
            if [1.47, 3.0].contains(&mach) {
                chart.series.push(Series::line(format!("{name}, Mach {mach}"), Some(chart.series.len()), density));
            }
        }
        log::debug!("{name}: {errors:?}");
        report.check(format!("{name}, Mach {machs:?}: error behind the shock, over its jump"), worst(errors), target);
    }
    report.charts.push(chart);
    Ok(())
}
