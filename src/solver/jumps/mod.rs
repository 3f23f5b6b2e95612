//! After the sweep, trading the lattice's flux for the upwind one at the faces that ask for it.
//!
//! The sweep never forms its fluxes, so they are formed here, in the few bricks of cells that have such a face.
//! A face's flux has the same bits whichever brick computes it.

mod brick;
mod lattice_flux;
mod table;

use super::block::{Block, specialised};
use super::schedule::{Buffer, Scratch};
use crate::grid::{Region, Var};
use crate::parallel::ExactSums;
use crate::simd::{Real, WIDE_LANES, kernel};
use brick::Brick;

/// Cells that fit a brick on any grid.
pub const BRICK: [isize; 3] = [WIDE_LANES as isize, 4, 4];

/// The values that a thread needs for one brick.
pub const BRICK_VALUES: usize = table::VALUES;

/// The layers of a brick along the outermost axis, on a grid with so many `axes`.
pub fn layers(axes: usize) -> usize {
    table::shape(axes)[axes.max(2) - 1] as usize
}

/// Amends the sums over `region`. Adds the energy that contacts gain to `gained`.
pub fn upwind(block: &Block, scratch: &Scratch, region: Region, gained: &mut ExactSums<1>) {
    specialised!(in_eights, block, V, D => upwind_with::<V, D>(block, scratch, region, gained))
}

/// The whole flux of ρ, ρu and ρE through the face after a cell along an axis.
pub type Fluxes<'a> = &'a dyn Fn([isize; 3], usize) -> [f64; 5];

/// Hands `visit` the fluxes of a step through all faces of `cells`, which fit a brick. Unless they are `weighted`, they are the lattice's.
pub fn with_fluxes(block: &Block, scratch: &Scratch, cells: Region, weighted: bool, visit: &mut dyn FnMut(Fluxes)) {
    let has_weight =
        |(y, z): (isize, isize)| cells.grown(1, 1).range(0).any(|x| block.fields.value(Var::JUMP, [x, y, z]) > 0.0);
    let weighted =
        weighted && block.setup.has_upwind_faces() && cells.grown(block.setup.axes, 1).rows().any(has_weight);
    specialised!(in_eights, block, V, D => Brick::<V, D>::new(block, &block.fields.view(), scratch, cells).with_fluxes(weighted, visit));
}

fn upwind_with<V: Real, const D: usize>(block: &Block, scratch: &Scratch, region: Region, gained: &mut ExactSums<1>) {
    let (cells, view, shape) = (region.end[0], block.fields.view::<D>(), table::shape(D));
    let (heaviest, margin) = (scratch.buffer(Buffer::Rows).at(WIDE_LANES as isize), WIDE_LANES as isize);
    let starts = |axis: usize| region.range(axis).step_by(shape[axis] as usize);
    for (y, z) in starts(2).flat_map(|z| starts(1).map(move |y| (y, z))) {
        let bundle = region.intersection(region.with(1, y..y + shape[1]).with(2, z..z + shape[2]));
        let around = bundle.grown(D, 1);
        // The largest weight at each x, over these rows and the ones around them.
        let is_weighted = kernel!(V, {
            let mut most = V::zero();
            for (n, (y, z)) in around.rows().enumerate() {
                for x in (-margin..cells + 1).step_by(V::LANES) {
                    let weights = view.cell::<V>([x, y, z]).get(Var::JUMP);
                    heaviest.set(x, if n == 0 { weights } else { weights.max(heaviest.get(x)) });
                    most = most.max(weights);
                }
            }
            (-most).any_negative()
        });
        // A weight changes its own cell and those beside it.
        let (has_weight, mut done) = (|x: &isize| heaviest.get::<f64>(*x) > 0.0, 0);
        while is_weighted
            && done < cells
            && let Some(first) = (done - 1..cells + 1).find(has_weight)
        {
            let start = done.max(first - 1);
            let furthest = cells.min(start + shape[0]);
            done = furthest.min((first..furthest + 1).rfind(has_weight).unwrap_or(first) + 2);
            let cells = narrowed::<D>(block, bundle.with(0, start..done));
            Brick::<V, D>::new(block, &view, scratch, cells).amend(gained);
        }
        for (y, z) in bundle.rows().filter(|_| is_weighted) {
            block.halos.density.fill_row(|_| block.fields.row(Var::SUMS[0], y, z));
        }
    }
}

/// `brick` without its outer rows and planes that lie further than one cell from any weight.
fn narrowed<const D: usize>(block: &Block, brick: Region) -> Region {
    let (around, mut found) = (brick.grown(D, 1), Region { start: brick.end, end: brick.start });
    for (y, z) in around.rows() {
        let weights = block.fields.row(Var::JUMP, y, z);
        if around.range(0).any(|x| weights.get::<f64>(x) > 0.0) {
            for (axis, i) in [(1, y), (2, z)] {
                found = found.with(axis, found.start[axis].min(i - 1)..found.end[axis].max(i + 2));
            }
        }
    }
    brick.intersection(found.with(0, brick.range(0)))
}
