//! Contact angles on solids, from the energy of the wall (Cahn, J. Chem. Phys. 66, 3667, 1977).
//!
//! Into the wall, the density rises by cos θ times the slope of a flat interface. That acts through ∇²ρ alone. The fluxes see
//! plain mirror images, and so does the force, so nothing drives a flow into the wall.

use super::chart::Chart;
use super::images::{Facing, velocity};
use crate::grid::{Cell, Region, Var};
use crate::simd::dot;
use crate::solver::block::Block;
use crate::thermo::State;

/// All are in the block's own indices.
pub struct Wetting {
    /// The fluid cells beside a wall, each with the gain of its ∇²ρ per unit of the interface's slope.
    touching: Vec<([isize; 3], f64)>,
    /// The cells whose force that changes.
    pulled: Vec<[isize; 3]>,
}

/// Gives `cell` the `gain` of ∇²ρ.
pub fn raise(cell: Cell<f64, 3>, gain: f64) {
    cell.set(Var::WETTING, gain);
    cell.set(Var::DENSITY_LAPLACIAN, cell.get(Var::DENSITY_LAPLACIAN) + gain);
}

impl Wetting {
    /// From the `facings` of a block, and its cells that are `images`.
    pub fn new(chart: &Chart, block: &Block, facings: &[Facing], images: impl Iterator<Item = [isize; 3]>) -> Self {
        let gain = |&Facing { cell, face: (axis, side), mirror, surface }: &Facing| {
            let area = super::face_area(block, cell, axis, side) / super::volume(block, cell);
            area * (mirror.depth + mirror.height) * surface.wetting / surface.wetting.hypot(1.0)
        };
        let touching =
            facings.chunk_by(|a, b| a.cell == b.cell).map(|faces| (faces[0].cell, faces.iter().map(gain).sum()));
        let is_pulled = |cell: &[isize; 3]| {
            let global = super::chart::beside(*cell, block.owned.start);
            let mut around = Region::of([1; 3]).moved(global).grown(chart.axes, 2).cells();
            chart.is_near(global) && chart.is_fluid(global) && around.any(|other| !chart.is_fluid(other))
        };
        Self { touching: touching.collect(), pulled: block.cells().cells().filter(is_pulled).chain(images).collect() }
    }

    /// Raises ∇²ρ in the fluid, once the flow has been derived.
    pub fn touch(&self, block: &Block) {
        let (view, setup) = (block.fields.view::<3>(), &block.setup);
        for &(cell, gain) in &self.touching {
            let cell = view.cell::<f64>(cell);
            let state = State::at_rest(cell.get(Var::DENSITY), cell.get(Var::TEMPERATURE));
            raise(cell, gain * setup.fluid.interface_slope(&state, setup.parameters.transport.capillarity));
        }
    }

    /// Adds to the sums the second half of the wall's force, which the new density alone does not give. The old one stands for it.
    pub fn pull(&self, block: &Block) {
        let (view, setup) = (block.fields.view::<3>(), &block.setup);
        for cell in self.pulled.iter().map(|&cell| view.cell::<f64>(cell)) {
            let scale = 0.25 * setup.parameters.transport.capillarity * cell.get(Var::SUMS[0]);
            let push @ [x, y, z] = [0, 1, 2].map(|a| scale * cell.difference(Var::WETTING, a));
            let gains = [x, y, z, dot(velocity(setup, cell), push)];
            Var::SUMS[1..].iter().zip(gains).for_each(|(&sum, gain)| cell.set(sum, cell.get(sum) + gain));
        }
    }
}
