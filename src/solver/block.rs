//! One rank's share of the grid.

use super::boundary::{Boundary, Face, Site};
use super::halos::Halos;
use super::populations::Populations;
use super::setup::Setup;
use crate::error::Result;
use crate::grid::{Fields, Layout, Region, Side};
use crate::parallel::{Decomposition, Team};
use crate::scheme::CollisionKind;
use crate::simd::Level;

/// What the threads of a rank share.
pub struct Block {
    pub setup: Setup,
    pub level: Level,
    /// Its cells, in global indices.
    pub owned: Region,
    /// By axis and side: the rank beyond, where there is one.
    pub neighbours: [[Option<usize>; 2]; 3],
    pub fields: Fields,
    pub populations: Option<Populations>,
    pub halos: Halos,
}

impl Block {
    pub fn new(setup: Setup, split: &Decomposition, rank: usize, level: Level) -> Result<Self> {
        let owned = split.block(rank);
        let layout = Layout::new(owned.shape(), setup.axes);
        let neighbours = [0, 1, 2].map(|axis| Side::BOTH.map(|side| split.neighbour(rank, axis, side)));
        let populations = (setup.collision == CollisionKind::Bgk)
            .then(|| Populations::new(layout, setup.closed_rings(split)))
            .transpose()?;
        let (fields, halos) = (Fields::new(layout)?, Halos::new(&setup, layout, neighbours));
        Ok(Self { setup, level, owned, neighbours, fields, populations, halos })
    }

    /// Its cells, in its own indices.
    pub fn cells(&self) -> Region {
        self.fields.layout.owned()
    }

    /// The face of the domain on one side of this block, if it touches one.
    pub fn boundary(&self, axis: usize, side: Side) -> Option<&Boundary> {
        Some(&self.setup.boundaries[axis][side as usize]).filter(|_| self.neighbours[axis][side as usize].is_none())
    }

    /// By axis and side, whether it touches a wall.
    pub fn walls(&self) -> [[bool; 2]; 3] {
        [0, 1, 2].map(|axis| Side::BOTH.map(|side| matches!(self.boundary(axis, side), Some(Boundary::Wall(_)))))
    }

    /// Runs `pass` on each face that it touches, in the order x, y, z.
    pub fn each_face(&self, team: &Team, pass: impl Fn(&dyn Face, &Site)) {
        let Self { setup: Setup { fluid, parameters, axes, .. }, fields, populations, .. } = self;
        for (axis, side) in Side::of_axes(*axes) {
            if let Some(boundary) = self.boundary(axis, side) {
                let populations = populations.as_ref();
                pass(boundary.face(), &Site { axis, side, fields, populations, fluid, parameters, team });
            }
        }
    }
}

/// Evaluates `$body` with the vector type `$V` and the number of axes `$D` of `$block`.
macro_rules! specialised {
    ($block:expr, $V:ident, $D:ident => $body:expr) => {
        $crate::simd::with_vector!($block.level, $V => $crate::grid::with_axes!($block.setup.axes, $D => $body))
    };
}

pub(super) use specialised;
