//! The fields that can be written, in the case's units.

use super::{Unit, Units};
use crate::grid::Var;
use crate::solver::Sample;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quantity {
    Density,
    Temperature,
    Pressure,
    Velocity,
    MachNumber,
    SoundSpeed,
    FundamentalDerivative,
    Entropy,
    Vorticity,
    EffectiveViscosity,
    EffectiveBulkViscosity,
    JumpWeight,
    Solid,
}

/// In the order of the variants.
const TABLE: [(Quantity, &str, Unit); 13] = [
    (Quantity::Density, "density", Unit::DENSITY),
    (Quantity::Temperature, "temperature", Unit::TEMPERATURE),
    (Quantity::Pressure, "pressure", Unit::PRESSURE),
    (Quantity::Velocity, "velocity", Unit::SPEED),
    (Quantity::MachNumber, "mach_number", Unit::NONE),
    (Quantity::SoundSpeed, "sound_speed", Unit::SPEED),
    (Quantity::FundamentalDerivative, "fundamental_derivative", Unit::NONE),
    (Quantity::Entropy, "entropy", Unit::ENTROPY),
    (Quantity::Vorticity, "vorticity", Unit::RATE),
    (Quantity::EffectiveViscosity, "effective_viscosity", Unit::VISCOSITY),
    (Quantity::EffectiveBulkViscosity, "effective_bulk_viscosity", Unit::VISCOSITY),
    (Quantity::JumpWeight, "jump_weight", Unit::NONE),
    (Quantity::Solid, "solid", Unit::NONE),
];

impl Quantity {
    pub const STANDARD: [Self; 4] = [Self::Density, Self::Temperature, Self::Pressure, Self::Velocity];

    pub fn named() -> [(&'static str, Self); 13] {
        TABLE.map(|(quantity, name, _)| (name, quantity))
    }

    pub fn name(self) -> &'static str {
        TABLE[self as usize].1
    }

    pub fn unit(self) -> Unit {
        TABLE[self as usize].2
    }

    pub fn components(self) -> usize {
        if matches!(self, Self::Velocity | Self::Vorticity) { 3 } else { 1 }
    }

    /// Its components in one cell; a scalar is the first.
    /// What needs a sound speed is 0 where that is not real, and nothing moves in a solid.
    #[inline]
    pub fn at(self, cell: Sample, units: &Units) -> [f64; 3] {
        let (setup, speed, value) = (cell.setup, units.velocity(), |var: Var| cell.value(var));
        let with_sound = |of: &dyn Fn(f64) -> f64| {
            Some(value(Var::SOUND_SPEED_SQUARED)).filter(|&c2| c2 > 0.0).map_or(0.0, |c2| of(c2.sqrt()))
        };
        let transport = &setup.parameters.transport;
        let scalar = match self {
            Self::Velocity | Self::Vorticity | Self::MachNumber if cell.is_solid() => 0.0,
            Self::Solid => cell.solid_share(),
            Self::Velocity => return cell.state_in_laboratory().velocity.map(|u| u * speed),
            Self::Vorticity => return cell.vorticity().map(|rate| rate / units.time_step),
            Self::JumpWeight => cell.jump_weight(),
            Self::Density => value(Var::DENSITY),
            Self::Temperature => value(Var::TEMPERATURE),
            Self::Pressure => value(Var::PRESSURE) * speed * speed,
            Self::MachNumber => with_sound(&|c| cell.state_in_laboratory().speed() / c),
            Self::SoundSpeed => with_sound(&|c| c * speed),
            Self::FundamentalDerivative => with_sound(&|_| setup.fluid.fundamental_derivative(&cell.state())),
            Self::Entropy => setup.fluid.entropy(&cell.state()) * speed * speed,
            Self::EffectiveViscosity => (cell.viscosity() + cell.artificial_viscosities()[0]) * units.diffusivity(),
            Self::EffectiveBulkViscosity => {
                (transport.bulk_viscosity + cell.artificial_viscosities()[1]) * units.diffusivity()
            }
        };
        [scalar, 0.0, 0.0]
    }
}
