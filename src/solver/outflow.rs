//! Continuing outgoing sound waves into the ghosts of outflow faces, just before the sweep.

use super::populations::{Population, Populations};
use super::{Block, Boundary};
use crate::grid::{Arrays, GHOSTS, Region, Side, Var};
use crate::parallel::Team;
use crate::scheme::{bgk::Bgk, outflow::outgoing_wave};

/// A face with fewer cells is not worth waking threads for.
const THREADED_FACE: usize = 2048;

impl Block {
    /// Every rank does this over its ghosts along the face too, so no message is needed.
    pub fn continue_outflows<const D: usize>(&self, team: &Team) {
        let layout = &self.fields.layout;
        for (axis, side) in (0..D).flat_map(|axis| Side::BOTH.map(|side| (axis, side))) {
            if self.faces[axis][side as usize] == Some(Boundary::Outflow) {
                let face = layout.owned().grown(D, GHOSTS).layer(axis, side.layer(layout.cells[axis], 0));
                let (workers, across) = (
                    if face.count() < THREADED_FACE { 1 } else { team.threads() },
                    if axis == D - 1 { 0 } else { D - 1 },
                );
                team.each(workers, |worker| self.continue_outflow::<D>(axis, side, face.part(across, worker, workers)));
            }
        }
    }

    fn continue_outflow<const D: usize>(&self, axis: usize, side: Side, cells: Region) {
        let (fields, outward) = (&self.fields, if side == Side::Low { -1 } else { 1 });
        let stored = self.populations.as_ref().map(|populations| (populations, populations.region()));
        for last in cells.cells() {
            let beyond = |layers: isize| [0, 1, 2].map(|a| last[a] + if a == axis { outward * layers } else { 0 });
            let wave = outgoing_wave(
                &self.setup.fluid,
                axis,
                outward as f64,
                |var| fields.value(var, last),
                |var| fields.value(var, beyond(-1)),
            );
            for layer in 1..=GHOSTS {
                let [x, y, z] = beyond(layer);
                wave.iter().for_each(|&(var, gain)| fields.row(var, y, z).add(x, gain * layer as f64));
            }
            if let Some((populations, region)) = stored
                && region.contains(last)
            {
                self.continue_populations::<D>(populations, axis, side, [last, beyond(1)]);
            }
        }
    }

    /// The populations that enter are the last cell's, with the ghost's equilibrium in place of that cell's.
    fn continue_populations<const D: usize>(
        &self,
        populations: &Populations,
        axis: usize,
        side: Side,
        cells: [[isize; 3]; 2],
    ) {
        let [inner, outer] = cells.map(|cell| {
            let value = |var: Var| self.fields.value(var, cell);
            Population::values::<D>(&Bgk::uniform::<D>(
                value(Var::DENSITY),
                Var::VELOCITY.map(value),
                value(Var::PRESSURE),
                value(Var::ENERGY),
            ))
        });
        for id in self.halos.populations.ghosts[axis].iter().map(|pair| pair[side as usize].id) {
            let [last, ghost] = cells.map(|[x, y, z]| populations.row_of(id, y, z).at(x));
            ghost.set(0, last.get::<f64>(0) + (outer[id] - inner[id]));
        }
    }
}
