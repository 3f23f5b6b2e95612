//! What a case takes from that of the checkpoint which is its start file.

use super::initial::{Content, Layer};
use crate::io::FieldFile;

/// How a surface tension was run.
pub struct Inherited {
    /// The temperature at which it held.
    pub temperature: Option<f64>,
    pub frozen: bool,
}

impl Inherited {
    /// None unless `layers` start from a checkpoint that can be read, and whose case has a surface tension.
    pub fn by(layers: &[Layer]) -> Option<Self> {
        let Content::File(path) = &layers.iter().rfind(|layer| layer.shape.is_none())?.content else { return None };
        let case: toml::Table = FieldFile::open(path).ok()?.header?.case.parse().ok()?;
        let transport = case.get("transport").filter(|table| table.get("surface_tension").is_some())?;
        let of_layers = || {
            let layers = case.get("initial")?.as_array()?;
            layers.iter().find(|layer| layer.get("saturated").is_some()).or(layers.first())?.get("temperature")
        };
        Some(Self {
            temperature: transport.get("tension_temperature").or_else(of_layers).and_then(toml::Value::as_float),
            frozen: case.get("fluid")?.get("two_phase").and_then(toml::Value::as_str) == Some("frozen"),
        })
    }
}
