//! `[boundary]`: reading the faces, what each point of an open one is told, and which sets of them cannot hold a flow.

mod advice;
mod nearness;
mod patch;
mod read;
mod undisturbed;

pub use patch::OpenFace;
pub use read::{Context, Faces};

use crate::grid::{AXIS_NAMES, Side};

/// Such as `x_min`.
pub fn face_name(axis: usize, side: Side) -> String {
    format!("{}_{}", AXIS_NAMES[axis], ["min", "max"][side as usize])
}
