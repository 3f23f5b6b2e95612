//! Sums and maxima over the fluid of the whole grid, a vector of cells at a time. Their bits do not depend on the layout.

use super::samples::Sample;
use crate::grid::{Region, Var};
use crate::parallel::{ExactSums, Reduction};
use crate::simd::{Precise, Real, WIDE_LANES, kernel, lanes, with_vector};
use crate::solver::block::Block;
use crate::solver::step::Solver;

/// The vectors whose terms are summed at once.
const BATCH: usize = 256 / WIDE_LANES;

/// What cells bring to `N` figures.
pub trait Terms<const N: usize>: Sync {
    /// It must be `#[inline(always)]`.
    fn of<V: Precise>(&self, cells: Sample<V>) -> [V; N];
}

/// The `terms` of the vector of `cells`, with `nothing` in the lanes that lie in a solid or beyond the row.
#[inline(always)]
fn in_fluid<V: Precise, const N: usize>(
    block: &Block,
    cells: Sample<V>,
    terms: &impl Terms<N>,
    nothing: f64,
) -> [V; N] {
    let mut counted = -cells.x() + block.owned.end[0] as f64;
    if block.setup.has_solids {
        counted = counted.min(cells.value(Var::VOLUME));
    }
    let mut terms = terms.of(cells);
    for term in &mut terms {
        *term = counted.if_positive(*term, V::splat(nothing));
    }
    terms
}

fn sum_with<V: Precise, const N: usize>(block: &Block, region: Region, terms: &impl Terms<N>) -> ExactSums<N> {
    let (view, mut sums) = (block.fields.view::<3>(), ExactSums::default());
    kernel!(V, {
        let mut batch = [[V::zero(); BATCH]; N];
        for (y, z) in region.rows() {
            for start in region.range(0).step_by(BATCH * V::LANES) {
                let count = ((region.end[0] - start) as usize).div_ceil(V::LANES).min(BATCH);
                for n in 0..count {
                    let cells = Sample::new(block, &view, [start + (n * V::LANES) as isize, y, z]);
                    let terms: [V; N] = in_fluid(block, cells, terms, 0.0);
                    for i in 0..N {
                        batch[i][n] = terms[i];
                    }
                }
                for i in 0..N {
                    sums.add_vectors(i, &mut batch[i][..count]);
                }
            }
        }
        sums
    })
}

fn largest_with<V: Precise, const N: usize>(block: &Block, region: Region, terms: &impl Terms<N>) -> [f64; N] {
    let view = block.fields.view::<3>();
    let largest = kernel!(V, {
        let mut largest = [V::splat(f64::NEG_INFINITY); N];
        for (y, z) in region.rows() {
            for x in region.range(0).step_by(V::LANES) {
                let terms: [V; N] = in_fluid(block, Sample::new(block, &view, [x, y, z]), terms, f64::NEG_INFINITY);
                for i in 0..N {
                    largest[i] = largest[i].max(terms[i]);
                }
            }
        }
        largest
    });
    largest.map(|vector| lanes(vector).fold(f64::NEG_INFINITY, f64::max))
}

impl Solver<'_> {
    /// Collective. The exact sum of each of `terms`, rounded.
    pub fn sums<const N: usize>(&self, terms: &impl Terms<N>) -> [f64; N] {
        let (block, mut sums) = (&self.block, ExactSums::default());
        let sum = |region: Region| with_vector!(widest, block.level, V => sum_with::<<V as Real>::Wide, N>(block, region, terms));
        self.workers.map(sum).iter().for_each(|part| sums.merge(part));
        sums.total(self.exchange.world)
    }

    /// Collective. The largest of each of `terms`.
    pub fn maxima<const N: usize>(&self, terms: &impl Terms<N>) -> [f64; N] {
        let block = &self.block;
        let parts = self.workers.map(
            |region| with_vector!(widest, block.level, V => largest_with::<<V as Real>::Wide, N>(block, region, terms)),
        );
        let mut largest = std::array::from_fn(|i| parts.iter().map(|part| part[i]).fold(f64::NEG_INFINITY, f64::max));
        self.exchange.world.reduce(Reduction::Max, &mut largest);
        // Which of two zeros is the larger would depend on their order.
        largest.map(|value| value + 0.0)
    }
}
