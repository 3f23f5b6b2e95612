//! Giving the cells beside a wall its shear and heat, after they have streamed.

use super::Block;
use super::populations::{Population, Populations, Set};
use crate::grid::{Arrays, Region, Side, Var};
use crate::scheme::face_flux::flux;

impl Block {
    /// The fields still hold the old step, and the sums and populations the new one.
    pub fn apply_walls<const D: usize>(&self, region: Region) {
        let (fields, parameters, view, walls) =
            (&self.fields, &self.setup.parameters, self.fields.view::<D>(), self.walls());
        for (axis, side) in (0..3).flat_map(|axis| Side::BOTH.map(|side| (axis, side))) {
            let Some(wall) = walls[axis][side as usize] else { continue };
            let beside = fields.layout.owned().layer(axis, side.layer(fields.layout.cells[axis], 0));
            for cell @ [x, y, z] in beside.intersection(region).cells() {
                let add = |sum: usize, gain: f64| fields.row(Var::SUMS[sum], y, z).add(x, gain);
                if self.populations.is_none() {
                    // The face fluxes were applied on the wall too, where only the wall's own may pass.
                    let (behind, sign) = if side == Side::Low { (-1, -1.0) } else { (0, 1.0) };
                    let passed = flux::<f64, D>(parameters, view.cell(cell).shifted(axis, behind), axis);
                    (1..5).filter(|&sum| sum != 1 + axis).for_each(|sum| add(sum, sign * passed[sum]));
                }
                let (drag, energy) = wall.transfer(&parameters.transport, axis, view.cell(cell));
                (1..).zip(drag.into_iter().chain([energy])).for_each(|(sum, gain)| add(sum, gain));
                if let Some(populations) = &self.populations {
                    self.hand_to_populations(populations, cell, (axis, side), drag, energy);
                }
            }
        }
    }

    /// Puts the same gains into the populations that have just left the wall.
    fn hand_to_populations(
        &self,
        populations: &Populations,
        cell: [isize; 3],
        (axis, side): (usize, Side),
        drag: [f64; 3],
        energy: f64,
    ) {
        let (axes, [x, y, z]) = (self.setup.axes, cell);
        let mut normal = [0, 1, 2].map(|b| usize::from(b < axes));
        normal[axis] = 2 * side.opposite() as usize;
        let add = |set: Set, index: [usize; 3], gain: f64| {
            populations.row_of(Population { set, index }.id(), y, z).add(x, gain)
        };
        let with = |b: usize, value: usize| [0, 1, 2].map(|a| if a == b { value } else { normal[a] });
        let specific_energy = self.fields.value(Var::ENERGY, cell) / self.fields.value(Var::DENSITY, cell);
        add(Set::G, normal, energy);
        for b in (0..3).filter(|&b| b != axis) {
            if b < axes {
                for (index, gain) in [(with(b, 0), -0.5 * drag[b]), (with(b, 2), 0.5 * drag[b])] {
                    add(Set::F, index, gain);
                    add(Set::G, index, specific_energy * gain);
                }
            } else {
                add(Set::F, with(b, 1), drag[b]);
            }
        }
    }
}
