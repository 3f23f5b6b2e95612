//! Field storage and indexing.

mod fields;
mod memory;
mod region;

pub use fields::{Cell, Fields, Layout, Var, View};
pub use memory::{Arrays, Memory, Row};
pub use region::Region;

/// Ghost layers on each side of a block.
pub const GHOSTS: isize = 2;

pub const AXIS_NAMES: [&str; 3] = ["x", "y", "z"];

/// The two ends of an axis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Low = 0,
    High = 1,
}

impl Side {
    pub const BOTH: [Self; 2] = [Self::Low, Self::High];

    /// Both ends of each of the first `axes` axes, in order.
    pub fn of_axes(axes: usize) -> impl Iterator<Item = (usize, Self)> {
        (0..axes).flat_map(|axis| Self::BOTH.map(|side| (axis, side)))
    }

    pub fn opposite(self) -> Self {
        Self::BOTH[1 - self as usize]
    }

    /// The sign of the normal that points out through this end.
    pub fn outward(self) -> isize {
        2 * self as isize - 1
    }

    /// The index of the cell that lies `depth` layers inside this end of an axis of `cells`
    /// cells. Depth 0 is the outermost cell, and the ghosts have depths -1 and -2.
    pub fn layer(self, cells: isize, depth: isize) -> isize {
        match self {
            Self::Low => depth,
            Self::High => cells - 1 - depth,
        }
    }
}

/// Evaluates `$body` with the constant `$D` equal to a number of axes.
macro_rules! with_axes {
    ($axes:expr, $D:ident => $body:expr) => {
        match $axes {
            1 => {
                const $D: usize = 1;
                $body
            }
            2 => {
                const $D: usize = 2;
                $body
            }
            _ => {
                const $D: usize = 3;
                $body
            }
        }
    };
}

pub(crate) use with_axes;
