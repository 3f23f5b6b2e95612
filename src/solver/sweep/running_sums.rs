//! Streaming along y and z, through sums that are complete one row, or one plane, later.

use crate::grid::Row;
use crate::scheme::lattice::{Basis, Line};
use crate::simd::Real;
use crate::solver::schedule::{PLANE_SUMS, ROW_SUMS};
use std::marker::PhantomData;

/// What a running sum adds up. The first five are the sums of a cell, in the order of `Var::SUMS`.
#[derive(Clone, Copy)]
pub enum Slot {
    Mass,
    MomentumX,
    MomentumY,
    MomentumZ,
    Energy,
    /// Along y only, where the momentum along z follows from the mass: its Galilean correction, and its gain.
    DefectZ,
    GainZ,
}

impl Slot {
    /// Its place along y, where a sum has one for each index `k` along z.
    #[inline(always)]
    pub fn along_y(self, k: usize) -> usize {
        k + match self {
            Self::Mass | Self::MomentumZ => 0,
            Self::MomentumX => 3,
            Self::MomentumY => 6,
            Self::Energy => 9,
            Self::DefectZ => 12,
            Self::GainZ => 13,
        }
    }

    #[inline(always)]
    pub fn along_z(self) -> usize {
        self as usize
    }
}

// A place holds two values, but for the last along y.
const _: () = assert!(ROW_SUMS == 2 * 13 + 1 && PLANE_SUMS == 2 * 5);

/// The running sums along y or z for one vector of cells.
#[derive(Clone, Copy)]
pub struct Sums<V> {
    /// None along an axis that the grid lacks, where lines are moments and nothing streams.
    row: Option<Row>,
    basis: Basis,
    /// Around an axis: the [`Self::rings`] of this row.
    rings: Option<[f64; 3]>,
    lanes: PhantomData<V>,
}

impl<V: Real> Sums<V> {
    #[inline(always)]
    pub fn new(row: Option<Row>, basis: Basis) -> Self {
        Self { row, basis, rings: None, lanes: PhantomData }
    }

    /// What a row at `radius` needs, so that totals pass each face in proportion to its area: by how much the populations
    /// that move in and out count in their new ring, and the share of the first moment that its own ring loses besides.
    pub fn rings(radius: f64) -> [f64; 3] {
        [1.0 + 0.5 / (radius - 1.0), 0.5 / radius, 1.0 - 0.5 / (radius + 1.0)]
    }

    #[inline(always)]
    pub fn around_axis(self, rings: Option<[f64; 3]>) -> Self {
        Self { rings, ..self }
    }

    /// The populations of `line`. From moments, the two that move come doubled, which saves an operation.
    #[inline(always)]
    fn populations(self, [a, b, c]: Line<V>) -> Line<V> {
        if self.basis == Basis::Moments { [c - b, a - c, c + b] } else { [a, b, c] }
    }

    /// Takes this layer's [`Self::populations`], and returns all that arrives in the layer before it.
    #[inline(always)]
    fn advance(self, row: Row, place: usize, [back, rest, forward]: Line<V>) -> V {
        let (one_term, two_terms) = ((2 * place * V::LANES) as isize, ((2 * place + 1) * V::LANES) as isize);
        let share = V::splat(if self.basis == Basis::Moments { 0.5 } else { 1.0 });
        let complete = back.fma(share, row.get(two_terms));
        row.set(two_terms, row.get::<V>(one_term).fma(share, rest));
        row.set(one_term, forward);
        complete
    }

    /// Σ of what arrives, and `gain`, which stays in its layer.
    #[inline(always)]
    pub fn total(self, place: usize, line: Line<V>, gain: V) -> V {
        let Some(row) = self.row else { return line[0] + gain };
        let [mut back, mut rest, mut forward] = self.populations(line);
        if let Some([inward, lost, outward]) = self.rings {
            [back, rest, forward] = [back * inward, line[1].fma(V::splat(-lost), rest), forward * outward];
        }
        self.advance(row, place, [back, rest + gain, forward])
    }

    /// Σ c of what arrives, and `gain`. Moments get `defect` added to their third.
    #[inline(always)]
    pub fn momentum(self, place: usize, line: Line<V>, defect: V, gain: V) -> V {
        let Some(row) = self.row else { return line[1] + gain };
        let [back, _, forward] = self.populations(line);
        self.advance(row, place, [defect - back, gain - defect, defect + forward])
    }

    /// Takes this layer's `value`, and returns that of the layer before it. It uses half of a place.
    #[inline(always)]
    pub fn delay(self, place: usize, value: V) -> V {
        let Some(row) = self.row else { return value };
        let before = row.get((2 * place * V::LANES) as isize);
        row.set((2 * place * V::LANES) as isize, value);
        before
    }
}
