//! Constants of common fluids, in SI units.
//!
//! They are those of each fluid's reference equation of state, as CoolProp 8.1 gives them; the
//! sources stand in `docs/fluids.md`. R/c_v is that of the dilute gas at the critical temperature.

use super::Substance;

/// The molar gas constant, in J/(mol K).
pub const MOLAR_GAS_CONSTANT: f64 = 8.314_462_618_153_24;

#[derive(Clone, Copy, Debug)]
pub struct Preset {
    pub critical_temperature: f64,
    pub critical_pressure: f64,
    pub molar_mass: f64,
    pub acentric_factor: f64,
    pub r_over_cv: f64,
}

/// From T_c, P_c, M, ω and R/c_v.
const fn preset(tc: f64, pc: f64, molar_mass: f64, acentric_factor: f64, r_over_cv: f64) -> Preset {
    Preset { critical_temperature: tc, critical_pressure: pc, molar_mass, acentric_factor, r_over_cv }
}

pub const NAMED: &[(&str, Preset)] = &[
    ("nitrogen", preset(126.192, 3.3958e6, 0.028_013_48, 0.0372, 0.39992)),
    ("co2", preset(304.1282, 7.3773e6, 0.044_009_8, 0.22394, 0.28573)),
    ("water", preset(647.096, 22.064e6, 0.018_015_268, 0.34429, 0.29118)),
    ("methane", preset(190.564, 4.5992e6, 0.016_042_8, 0.01142, 0.33088)),
    ("oxygen", preset(154.599, 5.0464e6, 0.031_998_8, 0.0222, 0.39977)),
    ("hydrogen", preset(33.144, 1.2964e6, 0.002_015_88, -0.219, 0.66665)),
    ("n-dodecane", preset(658.1, 1.8176e6, 0.170_334_84, 0.57418, 0.016444)),
    ("mm", preset(518.7, 1.9311e6, 0.162_377_52, 0.418, 0.025526)),
    ("mdm", preset(565.361, 1.4375e6, 0.236_531_46, 0.52807, 0.017253)),
];

/// The text of each preset's fluid file.
macro_rules! files {
    ($($name:literal),*) => {
        [$(($name, include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/fluids/", $name, ".toml")))),*]
    };
}

/// The reference equation and the transport of the preset `name`.
pub fn substance(name: &str) -> Option<&'static Substance> {
    let files = files!("nitrogen", "co2", "water", "methane", "oxygen", "hydrogen", "n-dodecane", "mm", "mdm");
    let (_, text) = files.into_iter().find(|file| file.0 == name)?;
    Some(Substance::parse(text).expect("the shipped files are sound"))
}
