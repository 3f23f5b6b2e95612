//! What the sweep asks of a collision.

use super::running_sums::Sums;
use crate::grid::{Cell, Region, View};
use crate::scheme::lattice::Line;
use crate::scheme::{Collision, Parameters};
use crate::simd::Real;
use crate::solver::block::Block;
use crate::solver::populations::Set;
use crate::solver::schedule::Scratch;
use std::ops::Range;

/// One row's update by one collision. Every method must be `#[inline(always)]`.
pub trait RowUpdate<V: Real, const D: usize>: Copy {
    /// The mathematics of one cell.
    type Collided: Collision<V, D>;

    /// How many layers further than the collision its face fluxes reach.
    const FACE_REACH: isize;

    /// For the row at `(y, z)`, which lies in `tile` or in the layer around it. Rows come in the tile's order.
    fn begin(block: &Block, scratch: &Scratch, tile: Region, y: isize, z: isize) -> Self;

    /// Called before each `stretch` of the row, which lies at `[y, z]`, streams.
    fn prepare(&self, parameters: &Parameters, view: &View<D>, stretch: Range<isize>, row: [isize; 2]);

    /// What the conserved field `v` gains besides the populations that arrive, so far `within` the stretch.
    fn gain(&self, v: usize, within: isize) -> V;

    /// The populations of `set` that arrive at `x` from `cell`, with one c_x and one index along z.
    fn arriving(&self, set: Set, cell: &Self::Collided, x: isize, cx: usize, k: usize) -> Line<V>;

    /// Takes those that have arrived moving back and forward along x.
    fn arrived(&self, set: Set, x: isize, k: usize, back: Line<V>, forward: Line<V>);

    /// Adds to `sum` those of `cell`, which lies at `x`, that do not move along x.
    fn add_resting(&self, set: Set, cell: &Self::Collided, x: isize, k: usize, sum: Line<V>) -> Line<V>;

    /// Streams the Galilean correction and the gain of the momentum along z through the sums along `y`.
    fn carry_to_z(y: Sums<V>, defect: Line<V>, gain: V) -> [V; 2];

    /// Asks for memory that the `next` row needs and the sweep does not foresee.
    fn prefetch(next: Cell<V, D>, parameters: &Parameters);
}
