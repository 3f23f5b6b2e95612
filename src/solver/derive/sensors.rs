//! The three stages of the shock sensors.

use super::{PREFETCH_CELLS, thermo};
use crate::grid::{Cell, GHOSTS, Region, Var};
use crate::scheme::jump;
use crate::scheme::shock_capturing::{self, binomial};
use crate::simd::{MAX_LANES, Real, along_row, five, kernel, three, unrolled};
use crate::solver::block::{Block, specialised};
use crate::solver::halos::Halos;
use crate::solver::schedule::{Buffer, Scratch, stretches};

/// The filter's rows have this much room before their first cell, so that its vectors stay on whole cache lines.
const PAD: isize = MAX_LANES as isize;

/// The first stage: S and |∇s|, and the weight of the upwind flux. A cell beside a wall takes the gradients of the
/// next one, since the mirrored density puts a kink into its own, which would pass for a shock.
pub fn gradients(block: &Block, region: Region) {
    specialised!(widest, block, V, D => gradients_with::<V, D>(block, region));
}

/// Some way ahead of `cell`, in the next layer.
#[inline(always)]
fn above<V: Real, const D: usize>(cell: Cell<V, D>) -> Cell<V, D> {
    cell.shifted(0, PREFETCH_CELLS).shifted(D - 1, 1)
}

fn gradients_with<V: Real, const D: usize>(block: &Block, region: Region) {
    let (view, walls, cells) = (&block.fields.view::<D>(), block.walls(), block.fields.layout.cells);
    let (parameters, upwind) = (&block.setup.parameters, block.setup.upwinds_jumps());
    // The paper's scheme watches the whole strain everywhere, and the default one in interfaces.
    let shear_below = if upwind { parameters.interface_temperature } else { f64::INFINITY };
    let off_wall = |axis: usize, i: isize| {
        i + isize::from(walls[axis][0] && i == 0) - isize::from(walls[axis][1] && i == cells[axis] - 1)
    };
    for (y, z) in region.rows() {
        let (source, near_solids) = ([off_wall(1, y), off_wall(2, z)], block.is_near_solids(y, z));
        for stretch in stretches(region.range(0)) {
            let [from, to] = [source, [y, z]].map(|[y, z]| view.cell::<V>([stretch.start, y, z]).in_row());
            thermo::entropy_slopes(&block.setup, from, to, stretch.end - stretch.start);
            // A root or a quotient takes long, so each has a loop that is short enough for several to overlap.
            along_row!(V, (view), stretch, |x| {
                let (cell, from) = (view.cell::<V>([x, y, z]), view.cell([x, source[0], source[1]]));
                unrolled!([0, 1], |i| cell.shifted(0, PREFETCH_CELLS).prefetch(Halos::GRADIENTS[i]));
                unrolled!([0, 1], |i| above(cell).prefetch([Var::DENSITY, Var::TEMPERATURE][i]));
                let slopes = unrolled!([0, 1], |i| cell.get(Var::SENSORS[i]));
                cell.set(Halos::GRADIENTS[1], shock_capturing::entropy_gradient(slopes, from));
            });
            along_row!(V, (view, parameters), stretch, |x| {
                let (cell, from) = (view.cell::<V>([x, y, z]), view.cell([x, source[0], source[1]]));
                three!(|a| if parameters.moves::<D>(a) {
                    above(cell).prefetch(Var::VELOCITY[a]);
                });
                cell.set(Halos::GRADIENTS[0], shock_capturing::strain_rate(&parameters, shear_below, from));
            });
            if upwind {
                along_row!(V, (view, parameters), stretch, |x| {
                    let cell = view.cell::<V>([x, y, z]);
                    cell.shifted(0, PREFETCH_CELLS).prefetch(Var::JUMP);
                    above(cell).prefetch(Var::PRESSURE);
                    let weight = jump::weight(&parameters, cell);
                    cell.set(
                        Var::JUMP,
                        if near_solids { cell.get(Var::VOLUME).if_positive(weight, V::zero()) } else { weight },
                    );
                });
            }
        }
        for row in
            Halos::GRADIENTS.map(|var| block.fields.row(var, y, z)).into_iter().filter(|_| walls[0].contains(&true))
        {
            [0, cells[0] - 1].into_iter().for_each(|x| row.set::<f64>(x, row.get(off_wall(0, x))));
        }
        block.halos.gradients.fill_row(|id| block.fields.row(Var(id), y, z));
    }
}

/// The second stage: their roughness.
pub fn roughness(block: &Block, region: Region) {
    specialised!(widest, block, V, D => roughness_with::<V, D>(block, region));
}

fn roughness_with<V: Real, const D: usize>(block: &Block, region: Region) {
    let (view, interfaces) = (&block.fields.view::<D>(), block.setup.parameters.has_interfaces());
    for (y, z) in region.rows() {
        let near_solids = block.is_near_solids(y, z);
        along_row!(V, (view), region.range(0), |x| {
            let cell = view.cell::<V>([x, y, z]);
            let ahead = cell.shifted(0, PREFETCH_CELLS);
            unrolled!([0, 1], |i| {
                ahead.shifted(D - 1, 2).prefetch(Halos::GRADIENTS[i]);
                ahead.prefetch(Halos::ROUGHNESS[i]);
                let roughness = match near_solids {
                    true => shock_capturing::roughness_in_fluid(cell, Halos::GRADIENTS[i], interfaces),
                    false => shock_capturing::roughness(cell, Halos::GRADIENTS[i]),
                };
                cell.set(Halos::ROUGHNESS[i], roughness);
            });
        });
        block.halos.roughness.fill_row(|id| block.fields.row(Var(id), y, z));
    }
}

/// The last stage: the filter, along the outermost axis, then in 3-D along y, and then along x.
pub fn filter(block: &Block, scratch: &Scratch, region: Region) {
    specialised!(widest, block, V, D => filter_with::<V, D>(block, scratch, region));
}

fn filter_with<V: Real, const D: usize>(block: &Block, scratch: &Scratch, region: Region) {
    let (view, cells, length) = (block.fields.view::<D>(), region.end[0], (region.end[0] + 3 * PAD) & -PAD);
    // For each sensor, a ring of the last four rows to be filtered along z, and the row that x is left for.
    let spare = |i: isize| {
        unrolled!([0, 1], |sensor| scratch.buffer(Buffer::Rows).moved::<V>((2 * i + sensor as isize) * length + PAD))
    };
    let (lead, across) = (if D > 2 { 2 } else { 0 }, spare(4));
    for (y, z) in region.with(1, region.start[1] - 2 * lead..region.end[1]).rows() {
        let (ring, is_inside) = ([0, 1, 2, 3].map(|i| spare((y + i).rem_euclid(4))), y >= region.start[1]);
        kernel!(V, {
            for x in ((region.start[0] - GHOSTS) & -(V::LANES as isize)..cells + GHOSTS).step_by(V::LANES) {
                let cell = view.cell::<V>([x, y + lead, z]);
                unrolled!([0, 1], |i| {
                    let rough = Halos::ROUGHNESS[i];
                    cell.shifted(0, PREFETCH_CELLS).shifted(D - 1, 2).prefetch(rough);
                    let mut value = match D {
                        1 => cell.get(rough),
                        _ => binomial(five!(|n| cell.shifted(D - 1, n as isize - 2).get(rough))),
                    };
                    if D > 2 {
                        let rows = five!(|n| if n < 4 { ring[n % 4][i].get(x) } else { value });
                        ring[0][i].set(x, value);
                        value = binomial(rows);
                    }
                    across[i].set(x, value);
                });
            }
            for x in (region.start[0]..if is_inside { cells } else { 0 }).step_by(V::LANES) {
                let cell = view.cell::<V>([x, y, z]);
                unrolled!([0, 1], |i| {
                    cell.shifted(0, PREFETCH_CELLS).prefetch(Var::SENSORS[i]);
                    cell.set(Var::SENSORS[i], binomial(five!(|n| across[i].get(x + n as isize - 2))));
                });
            }
        });
        if is_inside {
            block.halos.sensors.fill_row(|id| block.fields.row(Var(id), y, z));
        }
    }
}
