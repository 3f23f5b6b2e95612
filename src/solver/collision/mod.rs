//! The two collisions, each as a type that the sweep runs.

mod bgk;
mod face_gains;
mod regularized;

use super::block::{Block, specialised};
use super::schedule::Worker;
use super::sweep::Sweep;
use crate::grid::Region;
use crate::scheme::CollisionKind;
use crate::simd::Real;

pub use bgk::start_populations;

/// Collides and streams `tile`, from the fields to the sums. Each layer that is complete goes to `swept`.
pub fn sweep(block: &Block, worker: &Worker, tile: Region, swept: &mut dyn FnMut(Region)) {
    specialised!(widest, block, V, D => match block.setup.collision {
        CollisionKind::Regularized => Sweep::<V, regularized::RegularizedRow, D>::run(block, worker, tile, swept),
        // It runs in f64 only.
        CollisionKind::Bgk => Sweep::<<V as Real>::Wide, bgk::BgkRow, D>::run(block, worker, tile, swept),
    });
}
