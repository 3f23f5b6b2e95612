//! The pass that collides, streams and sums, for any collision.

mod collided_cells;
mod row_update;
mod running_sums;
mod streaming;
mod tile;

pub use row_update::RowUpdate;
pub use running_sums::{Slot, Sums};
pub use tile::Sweep;
