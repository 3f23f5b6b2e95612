//! Contact angles on the walls of the box. They act through ∇²ρ alone: the density behind a wall is raised while
//! that is taken, and is a mirror image again for the fluxes, which must pass no mass.

use super::Boundary;
use crate::grid::{Fields, Side, Var};
use crate::scheme::wetting::excess;

/// The ghosts that have been changed, each with its density before.
pub struct Wetted(Vec<([isize; 3], f64)>);

impl Wetted {
    /// Raises the ghosts behind those of `faces` that have a contact angle.
    pub fn new<'a>(fields: &Fields, faces: impl Iterator<Item = (usize, Side, &'a Boundary)>) -> Self {
        let (view, layout, mut changes) = (fields.view::<3>(), fields.layout, vec![]);
        for (axis, side, face) in faces {
            let (wetting, wall) = (face.wetting(), side.layer(layout.cells[axis], 0));
            let cells = layout.owned().layer(axis, wall);
            for cell in layout.owned().grown(layout.axes, 1).layer(axis, wall).cells().filter(|_| wetting != 0.0) {
                let raise = |along: usize, steps: isize| excess(wetting, view.cell(cell).shifted(along, steps), axis);
                let ghost =
                    |layer: isize| [0, 1, 2].map(|a| cell[a] + if a == axis { layer * side.outward() } else { 0 });
                let own = raise(axis, 0);
                changes.push((ghost(1), own));
                // The second ghost gives the first the same ∇²ρ as the cell inside.
                if cells.contains(cell) {
                    let bend = (0..layout.axes).filter(|&a| a != axis).map(|a| raise(a, -1) + raise(a, 1) - 2.0 * own);
                    changes.push((ghost(2), 3.0 * own - bend.sum::<f64>()));
                }
            }
        }
        let before = changes.iter().map(|&(ghost, _)| (ghost, fields.value(Var::DENSITY, ghost))).collect();
        changes.into_iter().for_each(|([x, y, z], change)| fields.row(Var::DENSITY, y, z).add(x, change));
        Self(before)
    }

    pub fn restore(self, fields: &Fields) {
        self.0.into_iter().for_each(|([x, y, z], density)| fields.row(Var::DENSITY, y, z).set(x, density));
    }
}
