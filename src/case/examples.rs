//! The cases of `configs/`, built into the program.

use super::{Case, lookup};
use crate::error::{Error, Result};
use std::path::Path;

macro_rules! examples {
    ($($name:literal),* $(,)?) => {
        &[$(($name, include_str!(concat!("../../configs/", $name, ".toml")))),*]
    };
}

/// Each example's name and text.
pub const EXAMPLES: &[(&str, &str)] = examples![
    "co2-jet",
    "shock-column",
    "shock-column-mach-1.18",
    "shock-column-mach-1.3",
    "shock-drop",
    "water-column",
    "water-drop",
    "water-drop-3d",
    "collapsing-bubble",
    "nitrogen-jet",
    "nozzle",
    "shock-body",
    "drop-impact",
    "tube-1",
    "tube-2",
    "tube-3",
    "tube-peng-robinson",
    "sod",
    "sound-speed",
    "shear-wave",
    "entropy-wave",
    "acoustic-wave",
    "couette",
    "coexistence",
    "coexistence-peng-robinson",
    "interface",
    "laplace",
    "moving-drop",
    "taylor-green",
    "outflow-pulse",
    "transcritical-wave",
    "benchmark"
];

/// The example `name`, changed as by `--set`.
pub fn load(name: &str, changes: &[String]) -> Result<Case> {
    Case::parse(Path::new(name), lookup(name, EXAMPLES).map_err(Error::input)?.1, changes)
}
