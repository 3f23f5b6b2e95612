//! Streaming along y and z, through sums that are complete one row, or one plane, later.

use crate::grid::Row;
use crate::scheme::lattice::{Basis, Line, halved_populations};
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
    /// Its place along y, where a sum has one for each index `k` along z. Those that a plane grid needs come first.
    #[inline(always)]
    pub fn along_y(self, k: usize) -> usize {
        match (self, k) {
            (Self::Mass | Self::MomentumZ, _) => [0, 4, 6][k],
            (Self::MomentumX, _) => [1, 7, 8][k],
            (Self::MomentumY, _) => [2, 9, 10][k],
            (Self::Energy, _) => [3, 11, 12][k],
            (Self::DefectZ, _) => 13,
            (Self::GainZ, _) => 5,
        }
    }

    #[inline(always)]
    pub fn along_z(self) -> usize {
        self as usize
    }
}

/// The values of a cell along y, on a grid with so many `axes`: two for each place.
#[inline(always)]
pub fn row_sums(axes: usize, moves_along_z: bool) -> isize {
    match (axes, moves_along_z) {
        (3, _) => ROW_SUMS,
        (_, true) => 2 * 6,
        (_, false) => 2 * 4,
    }
}

const _: () = assert!(ROW_SUMS == 2 * 14 && PLANE_SUMS == 2 * 5);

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

    #[inline(always)]
    fn populations(self, line: Line<V>) -> Line<V> {
        if self.basis == Basis::Moments { halved_populations(line) } else { line }
    }

    /// Takes this layer's [`Self::populations`], and returns all that arrives in the layer before it.
    #[inline(always)]
    fn advance(self, row: Row, place: usize, [back, rest, forward]: Line<V>) -> V {
        let (one_term, two_terms) = ((2 * place * V::LANES) as isize, ((2 * place + 1) * V::LANES) as isize);
        let complete = back + row.get::<V>(two_terms);
        row.set(two_terms, rest + row.get::<V>(one_term));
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

    /// Σ c of what arrives, and `gain`. Moments get twice `defect` added to their third.
    #[inline(always)]
    pub fn momentum(self, place: usize, line: Line<V>, defect: V, gain: V) -> V {
        let Some(row) = self.row else { return line[1] + gain };
        let [back, _, forward] = self.populations(line);
        self.advance(row, place, [defect - back, defect.fma(V::splat(-2.0), gain), defect + forward])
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
