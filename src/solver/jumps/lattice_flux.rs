//! Streaming, written as fluxes through faces.
//!
//! A population that moves diagonally crosses one face along each of its axes. It is shared equally among the
//! orders in which it could, so the fluxes favour no axis, and add up to exactly what streaming does.

use super::table::Entry;
use crate::grid::Region;
use crate::scheme::axis::RADIAL;
use crate::simd::{Real, five, unrolled};

/// What streaming carries through the face between `entry` and the next cell along `axis`.
#[inline(always)]
pub fn streamed<V: Real, const D: usize>(entry: Entry<D>, axis: usize) -> [V; 5] {
    let (b, c, mut flux) = ((axis + 1) % D, (axis + 2) % D, [V::zero(); 5]);
    for j in 0..if D > 1 { 3 } else { 1 } {
        for k in 0..if D > 2 { 3 } else { 1 } {
            let mut index = [0; 3];
            index[c] = k;
            index[b] = j;
            // Back to where the population started, if it has already moved along either of the other axes.
            let back_b = if D > 1 { (1 - j as isize) * Entry::<D>::STRIDES[b] } else { 0 };
            let back_c = if D > 2 { (1 - k as isize) * Entry::<D>::STRIDES[c] } else { 0 };
            let mut moving = [[V::zero(); 5]; 2];
            for side in 0..2 {
                index[axis] = 2 - 2 * side;
                let (from, first) = (entry.shifted(axis, side as isize), Entry::<D>::cargo(index, 0));
                moving[side] = five!(|v| {
                    let ends = from.get::<V>(first + v) + from.moved(back_b + back_c).get::<V>(first + v);
                    if back_b == 0 || back_c == 0 {
                        ends * 0.5
                    } else {
                        let turns = from.moved(back_b).get::<V>(first + v) + from.moved(back_c).get::<V>(first + v);
                        turns.fma(V::splat(0.5), ends) * (1.0 / 3.0)
                    }
                });
            }
            flux = five!(|v| flux[v] + (moving[0][v] - moving[1][v]));
        }
    }
    flux
}

/// What the face after `entry` along x passes besides, around an axis, per unit of its cells' `flare`: the sweep weighs
/// the areas along y as if every diagonal population had moved along x first.
#[inline(always)]
pub fn skew<V: Real, const D: usize>(entry: Entry<D>) -> [V; 5] {
    five!(|v| {
        let [inner, outer] = unrolled!([0, 1], |side| {
            let corner = entry.shifted(1, side as isize - 1);
            let [[up, left], [down, back]] = unrolled!([0, 1], |j| unrolled!([0, 1], |i| {
                let number = Entry::<D>::cargo([2 - 2 * i, 2 - 2 * j, 0], v);
                corner.shifted(0, i as isize).shifted(1, j as isize).get::<V>(number)
            }));
            (up + back) - (left + down)
        });
        if v == RADIAL { V::zero() } else { (inner + outer) * -0.5 }
    })
}

/// Gives the `cells` behind a wall, counted from `first`, the mirrored populations of those `inward` along `axis`.
pub fn reflect<const D: usize>(first: Entry<D>, cells: Region, axis: usize, inward: isize) {
    let indices = Region::of([0, 1, 2].map(|a| if a < D { 3 } else { 1 }));
    for [x, y, z] in cells.cells() {
        let ghost = first.shifted(0, x).shifted(1, y).shifted(2, z);
        for index in indices.cells().map(|index| index.map(|i| i as usize)) {
            let mut image = index;
            image[axis] = 2 - index[axis];
            for v in 0..5 {
                let cargo: f64 = ghost.shifted(axis, inward).get(Entry::<D>::cargo(image, v));
                ghost.set(Entry::<D>::cargo(index, v), if v == 1 + axis { -cargo } else { cargo });
            }
        }
    }
}
