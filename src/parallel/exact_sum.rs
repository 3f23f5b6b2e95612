//! Sums in fixed point, whose bits do not depend on the order of their terms.

use super::{Reduction, World};

/// The unit in which terms up to `largest` fit 62 bits.
pub fn fixed_point_unit(largest: f64) -> f64 {
    2f64.powi(largest.max(1e-280).log2().ceil() as i32 - 61)
}

/// Collective. Replaces each of `sums` by its total over the ranks.
pub fn sum_exactly(world: &World, sums: &mut [i128]) {
    let mask = (1 << 40) - 1;
    let mut limbs: Vec<_> =
        sums.iter().map(|&sum| [sum as i64 & mask, (sum >> 40) as i64 & mask, (sum >> 80) as i64]).collect();
    world.reduce(Reduction::Sum, limbs.as_flattened_mut());
    for (sum, limbs) in sums.iter_mut().zip(limbs) {
        *sum = limbs.iter().rev().fold(0, |sum, &limb| (sum << 40) + i128::from(limb));
    }
}
