//! A fluid file: one substance's reference equation and transport, in SI units.

use super::helmholtz::{Ideal, Residual};
use super::surface::Surface;
use super::taylor::Taylor;
use crate::thermo::presets::Preset;
use crate::thermo::transport::Isotherms;
use serde::Deserialize;
use std::sync::{Mutex, OnceLock};

const FORMAT: u32 = 1;

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Substance {
    /// Of the file's content.
    #[serde(default)]
    pub checksum: String,
    format: u32,
    pub name: String,
    pub source: String,
    pub molar_mass: f64,
    pub gas_constant: f64,
    pub acentric_factor: f64,
    pub critical_temperature: f64,
    pub critical_density: f64,
    pub critical_pressure: f64,
    pub(super) reducing_temperature: f64,
    pub(super) reducing_density: f64,
    pub min_temperature: f64,
    pub max_temperature: f64,
    pub max_pressure: f64,
    pub(super) coldest_liquid_density: f64,
    pub(super) ideal: Ideal,
    pub(super) residual: Residual,
    pub transport: Option<Isotherms>,
    #[serde(skip)]
    surface: OnceLock<Result<Surface, String>>,
}

/// FNV-1a of all but comment lines, the checksum's own line and white space.
fn checksum(text: &str) -> String {
    let lines = text.lines().map(str::trim).filter(|line| !line.starts_with('#') && !line.starts_with("checksum"));
    let bytes = lines.flat_map(str::bytes).filter(|byte| !byte.is_ascii_whitespace());
    let hash =
        bytes.fold(0xcbf2_9ce4_8422_2325_u64, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3));
    format!("{hash:016x}")
}

impl Substance {
    /// The substance in the `text` of a fluid file, or what is wrong with it. Each is read and tabulated once.
    pub fn parse(text: &str) -> Result<&'static Self, String> {
        static KNOWN: Mutex<Vec<(u64, &'static Substance)>> = Mutex::new(vec![]);
        let (key, mut known) = (xxhash_rust::xxh3::xxh3_64(text.as_bytes()), KNOWN.lock().expect("no parse panics"));
        if let Some(&(_, substance)) = known.iter().find(|entry| entry.0 == key) {
            return Ok(substance);
        }
        let substance = toml::from_str::<Self>(text).map_err(|error| {
            let line = text[..error.span().map_or(0, |span| span.start)].matches('\n').count() + 1;
            format!("line {line}: {}", error.message().trim())
        })?;
        let substance = Box::leak(Box::new(substance.checked(checksum(text))?));
        known.push((key, substance));
        Ok(substance)
    }

    fn checked(self, checksum: String) -> Result<Self, String> {
        if self.format != FORMAT {
            return Err(format!("its format is {}, and this version reads {FORMAT}", self.format));
        }
        if !self.checksum.is_empty() && self.checksum != checksum {
            return Err("its content does not match its checksum".into());
        }
        let ordered = |low: f64, middle: f64, high: f64| low < middle && middle < high;
        let positive = [self.molar_mass, self.gas_constant, self.critical_density, self.critical_pressure];
        let mut positive =
            positive.into_iter().chain([self.reducing_temperature, self.reducing_density, self.max_pressure]);
        if !(positive.all(|x| ordered(0.0, x, 1e30))
            && ordered(-1.0, self.acentric_factor, 2.0)
            && ordered(0.1, self.min_temperature / self.critical_temperature, 0.99)
            && ordered(self.min_temperature, self.max_temperature, 1e3 * self.critical_temperature)
            && ordered(1.1, self.coldest_liquid_density / self.critical_density, 8.0))
        {
            return Err("its constants are not those of a fluid".into());
        }
        self.transport.iter().try_for_each(|isotherms| isotherms.check(self.critical_temperature))?;
        Ok(Self { checksum, ..self })
    }

    pub(super) fn surface(&self) -> Result<&Surface, String> {
        self.surface.get_or_init(|| Surface::new(self)).as_ref().map_err(String::clone)
    }

    pub fn critical_compressibility(&self) -> f64 {
        self.critical_pressure / (self.critical_density * self.gas_constant * self.critical_temperature)
    }

    /// c_v/R of the dilute gas.
    pub fn dilute_heat_capacity(&self, temperature: f64) -> f64 {
        let tau = self.reducing_temperature / temperature;
        -tau * tau * self.ideal.at(Taylor::second(tau)).derivatives()[0][2]
    }

    /// The constants that the other equations of state take.
    pub fn preset(&self) -> Preset {
        let Self { critical_temperature, critical_pressure, molar_mass, acentric_factor, .. } = *self;
        let r_over_cv = 1.0 / self.dilute_heat_capacity(critical_temperature);
        Preset { critical_temperature, critical_pressure, molar_mass, acentric_factor, r_over_cv }
    }
}
