//! Contact angles on the box, by the geometric condition of Ding and Spelt (Phys. Rev. E 75, 046708, 2007): the lines of
//! equal density meet the wall at that angle, through the liquid. Its cotangent is called the wetting here.

use crate::grid::{Cell, Var};

/// By how much the density behind a face of the box, normal to `axis`, exceeds that of `cell`: what the density gains along
/// the wall, over the distance by which the interface advances in one layer.
pub fn excess(wetting: f64, cell: Cell<f64, 3>, axis: usize) -> f64 {
    let (b, c) = ((axis + 1) % 3, (axis + 2) % 3);
    let [along_b, along_c] = [b, c].map(|a| 0.5 * cell.difference(Var::DENSITY, a));
    let twist = cell.shifted(b, 1).difference(Var::DENSITY, c) - cell.shifted(b, -1).difference(Var::DENSITY, c);
    let (slope, [bend_b, bend_c]) = (along_b.hypot(along_c), [b, c].map(|a| cell.curvature(Var::DENSITY, a)));
    let bend = (along_b.powi(2) * bend_b + along_c.powi(2) * bend_c + 0.5 * along_b * along_c * twist)
        / (slope * slope).max(1e-300);
    wetting * (slope + (0.5 * wetting * bend).max(-slope).min(slope))
}
