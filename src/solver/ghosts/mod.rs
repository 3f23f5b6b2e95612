//! Filling ghost cells: by a rule from the block's own cells, or by a message from a neighbouring rank.

mod exchange;
mod halo;
mod rule;

pub use exchange::{Exchange, ExchangeTime};
pub use halo::Halo;
pub use rule::{Fill, Ghosts};
