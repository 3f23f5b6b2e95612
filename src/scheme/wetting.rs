//! Contact angles, by the geometric condition of Ding and Spelt (Phys. Rev. E 75, 046708, 2007): the lines of
//! equal density meet the wall at that angle, through the liquid. Its cotangent is called the wetting here.

use crate::grid::{Cell, Var};

/// The largest slope of ln ρ that a solid continues an interface with, per cell.
const STEEPEST: f64 = 0.8;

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

/// The density inside a solid, from those at the ends of `rays` that leave the cell at the contact angle. One of them
/// runs along the interface; it finds the most liquid if the angle is acute, and otherwise the least.
///
/// It stays near the density that is `mirrored` from `distance` away. While the angle is far from its own, a liquid's density
/// would otherwise stand beside a vapour's, more steeply than in any interface.
pub fn continued(wetting: f64, rays: impl Iterator<Item = f64>, mirrored: f64, distance: f64) -> f64 {
    let Some(found) = rays.reduce(if wetting > 0.0 { f64::max } else { f64::min }) else { return mirrored };
    let most = (STEEPEST * distance * wetting.abs() / wetting.hypot(1.0)).exp();
    found.min(mirrored * most).max(mirrored / most)
}
