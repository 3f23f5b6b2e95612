//! Contact angles, by the geometric condition of Ding and Spelt (Phys. Rev. E 75, 046708, 2007): the lines of
//! equal density meet the wall at that angle, through the liquid. Its cotangent is called the wetting here.

use crate::grid::{Cell, Var};

/// By how much the density behind a face of the box exceeds that of `cell`, from which the fluid lies `inward` along `axis`.
pub fn excess(wetting: f64, cell: Cell<f64, 3>, axis: usize, inward: isize) -> f64 {
    let on_wall = |a: usize| {
        0.75 * cell.difference(Var::DENSITY, a) - 0.25 * cell.shifted(axis, inward).difference(Var::DENSITY, a)
    };
    wetting * on_wall((axis + 1) % 3).hypot(on_wall((axis + 2) % 3))
}

/// The density inside a solid, from those at the ends of `rays` that leave the cell at the contact angle. One of them
/// runs along the interface; it finds the most liquid if the angle is acute, and otherwise the least.
pub fn continued(wetting: f64, rays: impl Iterator<Item = f64>) -> Option<f64> {
    rays.reduce(if wetting > 0.0 { f64::max } else { f64::min })
}
