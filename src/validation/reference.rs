//! The reference equations of state: against CoolProp's figures, and in shock tubes.

use super::lab::{Lab, case};
use super::report::Report;
use super::tubes::check_against_muscl;
use crate::case::{Case, state_from};
use crate::error::{Error, Result};

/// A preset, P and T; then ρ, c_s, c_p, μ and k by CoolProp 8.1 (Bell et al., 2014), or 0 where it has none.
const STATES: [(&str, [f64; 2], [f64; 5]); 14] = [
    ("co2", [10e6, 310.0], [685.773, 307.041, 4446.04, 5.4418e-05, 0.0754525]),
    ("co2", [10e6, 380.0], [180.383, 273.468, 1457.02, 2.20217e-05, 0.0316734]),
    ("co2", [7.6e6, 305.4], [483.84, 160.645, 111722.0, 3.36592e-05, 0.12756]),
    ("co2", [40e6, 310.0], [966.286, 722.849, 1824.46, 0.000110975, 0.120066]),
    ("nitrogen", [5e6, 100.0], [712.559, 673.235, 2137.11, 8.42865e-05, 0.108007]),
    ("nitrogen", [4e6, 130.0], [299.94, 179.629, 18393.6, 1.77417e-05, 0.0469904]),
    ("water", [0.1e6, 300.0], [996.556, 1501.52, 4180.64, 0.000853743, 0.609499]),
    ("water", [25e6, 658.0], [318.863, 361.558, 76404.0, 3.99339e-05, 0.397806]),
    ("methane", [10e6, 300.0], [75.1755, 444.53, 3002.26, 1.37217e-05, 0.0445697]),
    ("oxygen", [10e6, 120.0], [1015.04, 726.956, 1754.63, 0.000112384, 0.118071]),
    ("hydrogen", [10e6, 300.0], [7.62544, 1404.42, 14547.9, 9.0576e-06, 0.195623]),
    ("n-dodecane", [6e6, 363.0], [703.817, 1086.0, 2438.78, 0.000608813, 0.123321]),
    ("mm", [1e6, 500.0], [52.6028, 120.169, 2214.88, 0.0, 0.0]),
    ("mdm", [0.9e6, 550.0], [67.6701, 93.6519, 2291.38, 0.0, 0.0]),
];

/// A preset and T; then the saturation pressure and the densities of the vapour and the liquid, likewise.
const SATURATED: [(&str, f64, [f64; 3]); 9] = [
    ("nitrogen", 77.0, [97152.3, 4.43669, 807.694]),
    ("co2", 300.0, [6713080.0, 268.584, 679.239]),
    ("water", 293.0, [2317.67, 0.0171624, 998.193]),
    ("methane", 112.0, [104132.0, 1.86254, 421.87]),
    ("oxygen", 90.0, [99350.3, 4.38712, 1142.1]),
    ("hydrogen", 20.0, [90717.3, 1.20585, 71.2647]),
    ("n-dodecane", 450.0, [35738.8, 1.68429, 628.882]),
    ("mm", 510.0, [1682390.0, 137.427, 407.625]),
    ("mdm", 400.0, [49049.3, 3.64906, 706.23]),
];

/// A title and a preset, then P and T on the left and on the right, and the end.
type Tube = (&'static str, &'static str, [f64; 2], [f64; 2], f64);

const TUBES: [Tube; 3] = [
    ("CO2 across the Widom line", "co2", [20e6, 335.0], [8e6, 330.0], 8e-4),
    ("MM", "mm", [2.5e6, 540.0], [3e5, 520.0], 1.8e-3),
    ("Liquid water", "water", [5e8, 330.0], [1e5, 300.0], 1.6e-4),
];

fn own_fluid(preset: &str) -> Result<Case> {
    let fluid = format!("fluid={{preset='{preset}', eos='reference'}}");
    let transport = "transport={viscosity='fluid', conductivity='fluid'}";
    Ok(case!("tube-peng-robinson", "{fluid}", "{transport}", "initial=[{{pressure=1e5, temperature=400}}]"))
}

fn properties(report: &mut Report) -> Result<()> {
    let mut found: [Vec<(String, f64, f64)>; 7] = Default::default();
    for (preset, [pressure, temperature], expected) in STATES {
        let Case { fluid, varying_transport, .. } = own_fluid(preset)?;
        let state = state_from(&fluid, None, Some(pressure), Some(temperature)).map_err(Error::failure)?;
        let [mu, k] = varying_transport.map_or([f64::NAN; 2], |table| table.at(state.density, temperature));
        let values = [state.density, fluid.sound_speed(&state), fluid.cp(&state), mu, k];
        for i in (0..5).filter(|&i| expected[i] > 0.0) {
            found[i].push((format!("{preset}, {} bar, {temperature} K", pressure / 1e5), values[i], expected[i]));
        }
        for (_, temperature, expected) in SATURATED.into_iter().filter(|row| row.0 == preset) {
            let phases = fluid.saturation(temperature);
            let values = phases.map_or([f64::NAN; 3], |p| [p.pressure, p.vapour.density, p.liquid.density]);
            (0..3)
                .for_each(|i| found[5 + i.min(1)].push((format!("{preset}, {temperature} K"), values[i], expected[i])));
        }
    }
    let targets = [
        ("density", 1e-3),
        ("speed of sound", 5e-3),
        ("c_p", 0.02),
        ("viscosity", 0.05),
        ("conductivity", 0.05),
        ("saturation pressure", 2e-3),
        ("saturated density", 2e-3),
    ];
    found.into_iter().zip(targets).for_each(|(runs, (name, tolerance))| report.check_worst(name, runs, tolerance));
    Ok(())
}

pub fn reference(lab: &Lab, report: &mut Report) -> Result<()> {
    properties(report)?;
    for (title, preset, [p_l, t_l], [p_r, t_r], end) in TUBES {
        let cells = lab.pick(400, 1000, 2000);
        let case = case!(
            "tube-peng-robinson",
            "fluid={{preset='{preset}', eos='reference'}}",
            "domain.cells=[{cells}]",
            "initial.1={{pressure={p_r}, temperature={t_r}}}",
            "initial.2={{pressure={p_l}, temperature={t_l}, region={{shape='box', min=[0], max=[0.5]}}}}",
            "time.end={end}"
        );
        check_against_muscl(lab, report, title, case)?;
    }
    Ok(())
}
