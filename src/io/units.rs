//! Between lattice units and a case's own.

/// The size of a cell and of a step. Densities and temperatures are the same in both systems.
#[derive(Clone, Copy, Debug)]
pub struct Units {
    pub spacing: f64,
    pub time_step: f64,
    /// Whether the case is in reduced units, and not in SI.
    pub reduced: bool,
}

impl Units {
    pub fn velocity(&self) -> f64 {
        self.spacing / self.time_step
    }

    pub fn diffusivity(&self) -> f64 {
        self.spacing * self.velocity()
    }
}

/// The name of a unit in SI, and in reduced units.
#[derive(Clone, Copy, Debug)]
pub struct Unit(pub &'static str, pub &'static str);

impl Unit {
    pub const NONE: Self = Self("", "");
    pub const LENGTH: Self = Self("m", "L");
    pub const TIME: Self = Self("s", "L√(ρc/Pc)");
    pub const DENSITY: Self = Self("kg/m³", "ρc");
    pub const TEMPERATURE: Self = Self("K", "Tc");
    pub const PRESSURE: Self = Self("Pa", "Pc");
    pub const SPEED: Self = Self("m/s", "√(Pc/ρc)");
    pub const ENERGY: Self = Self("J/kg", "Pc/ρc");
    pub const ENTROPY: Self = Self("J/(kg K)", "Pc/(ρc Tc)");
    pub const RATE: Self = Self("1/s", "√(Pc/ρc)/L");
    pub const VISCOSITY: Self = Self("Pa s", "L√(Pc ρc)");
    pub const TENSION: Self = Self("N/m", "Pc L");

    pub fn name(self, reduced: bool) -> &'static str {
        if reduced { self.1 } else { self.0 }
    }

    /// `quantity [unit]`, for an axis or a column.
    pub fn label(self, quantity: &str, reduced: bool) -> String {
        match self.name(reduced) {
            "" => quantity.into(),
            unit => format!("{quantity} [{unit}]"),
        }
    }
}
