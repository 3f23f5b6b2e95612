//! Sums with no rounding, whose bits therefore do not depend on the order of their terms.

use super::{Reduction, World};

/// Each bin takes the terms of 32 octaves, and has room for 2⁴² of them.
const BINS: usize = 64;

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
            let (bits, sign) = (terms[i].to_bits(), terms[i].to_bits() as i64 >> 63);
            let (exponent, mantissa) = ((bits >> 52 & 0x7FF) as usize, (bits & ((1 << 52) - 1) | 1 << 52) as i64);
            if exponent > 0 {
                self.0[exponent / 32][i] += i128::from((mantissa ^ sign) - sign) * i128::from(1_i64 << (exponent % 32));
            }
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
        let term = |bin: usize, i: usize| {
            let sum = limbs[bin * N + i].iter().rev().fold(0, |sum, &limb| (sum << 40) + i128::from(limb));
            sum as f64 * 2f64.powi(16 * bin as i32 - 537) * 2f64.powi(16 * bin as i32 - 538)
        };
        std::array::from_fn(|i| (0..BINS).fold(0.0, |total, bin| total + term(bin, i)))
    }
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
}
