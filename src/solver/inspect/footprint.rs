//! What a set-up will cost, without allocating it.

use super::arrays::Array;
use crate::grid::Layout;
use crate::parallel::Decomposition;
use crate::scheme::CollisionKind;
use crate::solver::halos::Halos;
use crate::solver::populations::Populations;
use crate::solver::setup::Setup;

/// What the busiest rank needs.
pub struct Footprint {
    pub memory_bytes: usize,
    /// Messages sent in one step, and their bytes.
    pub messages: usize,
    pub ghost_bytes: usize,
    /// The arrays in a checkpoint.
    pub checkpoint_arrays: usize,
}

impl Footprint {
    /// The cost on the largest block of `split`.
    pub fn of(setup: &Setup, split: &Decomposition) -> Self {
        let layout = Layout::new(split.largest_block(), setup.axes, setup.precision);
        let halos = Halos::new(setup, layout, [[None; 2]; 3]);
        let sides = |axis: usize| {
            if split.periodic[axis] && split.ranks[axis] > 1 { 2 } else { (split.ranks[axis] - 1).min(2) }
        };
        let sent: Vec<usize> =
            (0..3).flat_map(|axis| halos.message_lengths(axis).collect::<Vec<_>>().repeat(sides(axis))).collect();
        let buffers = 4 * sent.iter().max().unwrap_or(&0) * setup.precision.bytes();
        let populations = if setup.collision == CollisionKind::Bgk {
            Populations::bytes(&layout, setup.closed_rings(split))
        } else {
            0
        };
        Self {
            memory_bytes: setup.fields().count() * layout.bytes_per_field() + populations + buffers,
            messages: sent.len(),
            ghost_bytes: sent.iter().sum::<usize>() * setup.precision.bytes(),
            checkpoint_arrays: Array::all(setup).count(),
        }
    }
}
