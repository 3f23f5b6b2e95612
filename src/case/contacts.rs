//! Contacts that are too thin for their pressure to be trusted.

use super::Case;
use crate::thermo::{Fluid, State};

/// The change of pressure, on mixing the two neighbours of a cell, from which a contact counts as too thin.
const TOO_THIN: f64 = 0.45;

/// The most cells that are looked at along one line.
const LINE_CELLS: isize = 20_000;

impl Case {
    /// Whether its contacts can disturb the pressure.
    pub fn has_fragile_contacts(&self) -> bool {
        !(self.is_ideal() || self.pressure_equilibrium || self.has_interfaces())
    }

    /// Whether two states of `fluid`, two cells apart, lie across such a contact.
    pub fn is_thin_contact(fluid: &Fluid, [a, b]: [State; 2]) -> bool {
        let ([p, q], jump) = ([a, b].map(|state| fluid.pressure(&state)), (a.density - b.density).abs());
        // In sound or a shock, the pressure jumps with the density.
        if (p - q).abs() >= 0.25 * jump * fluid.sound_speed_squared(&a).min(fluid.sound_speed_squared(&b)) {
            return false;
        }
        let density = 0.5 * (a.density + b.density);
        let energy = 0.5 * (a.density * fluid.energy(&a) + b.density * fluid.energy(&b)) / density;
        let mixed = State::at_rest(density, fluid.temperature_at_energy(density, energy));
        // A liquid that meets its vapour in equilibrium is meant to mix with it.
        let has_two_phases = a.temperature.min(b.temperature) < fluid.constants.critical_temperature
            && p.max(q) < fluid.constants.critical_pressure;
        !(has_two_phases && fluid.is_flattened_at(&mixed))
            && (2.0 * fluid.pressure(&mixed) - p - q).abs() > TOO_THIN * (p.abs() + q.abs())
    }

    pub fn thin_contact_warning(&self, position: [f64; 3]) -> String {
        format!(
            "the contact at {:.4?} is too thin for its pressure to be trusted: in a real fluid, mixing its two sides changes \
             the pressure. Set scheme.pressure_equilibrium = true, or spread it over 8 cells or more with `interface` or a finer grid",
            &position[..self.domain.listed]
        )
    }

    /// Where the layers have such a contact, on a line through the heart of one of them.
    pub fn initial_thin_contact(&self) -> Option<[f64; 3]> {
        let domain = &self.domain;
        let hearts =
            self.layers.iter().map(|layer| layer.shape.as_ref().map_or(domain.middle(), |shape| shape.heart(domain)));
        let lines = hearts.take(20).flat_map(|heart| (0..domain.listed).map(move |axis| (domain.cell_at(heart), axis)));
        lines.filter(|_| self.has_fragile_contacts()).find_map(|(heart, axis)| {
            let cells = (heart[axis] - LINE_CELLS).max(0)..(heart[axis] + LINE_CELLS).min(domain.cells[axis] as isize);
            let line = cells.map(|i| domain.centre_of([0, 1, 2].map(|a| if a == axis { i } else { heart[a] })));
            let state = |position| {
                self.initial_at(position, State::default())
                    .ok()
                    .filter(|s| self.fluid.admits(s) && !self.is_in_solid(position))
            };
            let line: Vec<_> = line.map(|position| (position, state(position))).collect();
            line.windows(3)
                .find_map(|cells| Self::is_thin_contact(&self.fluid, [cells[0].1?, cells[2].1?]).then_some(cells[1].0))
        })
    }
}
