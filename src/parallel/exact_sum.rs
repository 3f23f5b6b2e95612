//! Sums with no rounding, whose bits therefore do not depend on the order of their terms.

use super::{Reduction, World};
use crate::simd::{Precise, lanes, largest};

/// Each bin takes the terms of 32 octaves, and has room for 2⁴² of them.
const BINS: usize = 64;

/// The terms of [`ExactSums::add_vectors`] count as 0 below the first size, so that none of their parts is subnormal.
/// From the second on, they are too large to be split.
const SPLITTABLE: [f64; 2] = [1e-290, 1e290];

/// `N` sums.
#[derive(Clone)]
pub struct ExactSums<const N: usize>([[i128; N]; BINS]);

impl<const N: usize> Default for ExactSums<N> {
    fn default() -> Self {
        Self([[0; N]; BINS])
    }
}

impl<const N: usize> ExactSums<N> {
    /// Adds a term to each. Subnormal ones count as 0.
    #[inline(always)]
    pub fn add(&mut self, terms: [f64; N]) {
        for i in 0..N {
            self.add_to(i, terms[i]);
        }
    }

    #[inline(always)]
    fn add_to(&mut self, i: usize, term: f64) {
        let (bits, sign) = (term.to_bits(), term.to_bits() as i64 >> 63);
        let (exponent, mantissa) = ((bits >> 52 & 0x7FF) as usize, (bits & ((1 << 52) - 1) | 1 << 52) as i64);
        if exponent > 0 {
            self.0[exponent / 32][i] += i128::from((mantissa ^ sign) - sign) * i128::from(1_i64 << (exponent % 32));
        }
    }

    /// Adds up to 256 `terms` to the sum `i`, and uses them up. Their leading 43 bits, counted from the largest,
    /// add up without rounding, and then so do those of what is left (Rump, Ogita and Oishi, 2008).
    #[inline(always)]
    pub fn add_vectors<V: Precise>(&mut self, i: usize, terms: &mut [V]) {
        assert!(terms.len() * V::LANES <= 256);
        let mut most = V::zero();
        for term in &mut *terms {
            *term = (-term.abs() + SPLITTABLE[0]).if_positive(V::zero(), *term);
            most = most.max((-term.abs() + SPLITTABLE[1]).if_positive(term.abs(), V::splat(f64::INFINITY)));
        }
        let mut size = largest(most);
        if size == f64::INFINITY {
            return terms.iter().flat_map(|&term| lanes(term)).for_each(|term| self.add_to(i, term));
        }
        while size > 0.0 {
            let (shift, mut sum, mut most) =
                (f64::from_bits(size.to_bits() >> 52 << 52) * 1536.0, V::zero(), V::zero());
            for term in &mut *terms {
                let leading = (*term + shift) - shift;
                *term = *term - leading;
                (sum, most) = (sum + leading, most.max(term.abs()));
            }
            self.add_to(i, lanes(sum).sum());
            size = largest(most);
        }
    }

    pub fn merge(&mut self, other: &Self) {
        self.0.as_flattened_mut().iter_mut().zip(other.0.as_flattened()).for_each(|(own, other)| *own += other);
    }

    /// Collective. The sums over all ranks, rounded.
    pub fn total(self, world: &World) -> [f64; N] {
        let mask = (1 << 40) - 1;
        let split = |&sum: &i128| [sum as i64 & mask, (sum >> 40) as i64 & mask, (sum >> 80) as i64];
        let mut limbs: Vec<_> = self.0.as_flattened().iter().map(split).collect();
        world.reduce(Reduction::Sum, limbs.as_flattened_mut());
        let bin =
            |bin: usize, i: usize| limbs[bin * N + i].iter().rev().fold(0, |sum, &limb| (sum << 40) + i128::from(limb));
        std::array::from_fn(|i| rounded(std::array::from_fn(|index| bin(index, i))))
    }
}

/// The sum of `bins`, whichever of them its bits have come to lie in.
fn rounded(mut bins: [i128; BINS]) -> f64 {
    for bin in 1..BINS {
        bins[bin] += bins[bin - 1] >> 32;
        bins[bin - 1] &= 0xFFFF_FFFF;
    }
    let (mut leading, mut bin) = (bins[BINS - 1], BINS - 1);
    while bin > 0 && leading.abs() < 1 << 90 {
        bin -= 1;
        leading = (leading << 32) + bins[bin];
    }
    leading as f64 * 2f64.powi(16 * bin as i32 - 537) * 2f64.powi(16 * bin as i32 - 538)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn terms_that_cancel_leave_nothing_whatever_their_size_and_order() {
        let mut rng = fastrand::Rng::with_seed(3);
        let halves = (0..500).map(|_| (rng.f64() - 0.5) * 10f64.powi(rng.i32(-200..200))).collect::<Vec<_>>();
        let mut terms: Vec<_> = halves.iter().flat_map(|&term| [term, -term]).chain([0.1, 0.0]).collect();
        rng.shuffle(&mut terms);
        let mut sums = ExactSums::default();
        terms.into_iter().for_each(|term| sums.add([term, -4.0 * term]));
        assert_eq!(sums.total(&World::alone()), [0.1, -0.4]);
    }

    #[test]
    fn terms_in_batches_of_any_length_give_the_same_bits() {
        let mut rng = fastrand::Rng::with_seed(4);
        for (octaves, offset) in [(1, 0.0), (1, -1.0), (30, -0.5), (800, -0.5), (1000, -0.9)] {
            let terms: Vec<_> =
                (0..900).map(|_| (rng.f64() + offset) * 2f64.powi(rng.i32(-octaves..octaves))).collect();
            let mut singly = ExactSums::default();
            terms.iter().for_each(|&term| singly.add([term]));
            let expected = singly.total(&World::alone());
            for length in [1, 7, 256] {
                let mut sums = ExactSums::default();
                terms.clone().chunks_mut(length).for_each(|batch| sums.add_vectors(0, batch));
                assert_eq!(sums.total(&World::alone()), expected);
            }
        }
    }
}
