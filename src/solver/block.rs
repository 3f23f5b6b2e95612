//! One rank's share of the grid.

use super::boundary::{Boundary, Conditions, Face, Open, Site};
use super::halos::Halos;
use super::populations::Populations;
use super::setup::Setup;
use crate::error::Result;
use crate::grid::{Fields, Layout, Region, Side, Var};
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
    /// For each row, whether it lies in or beside a solid; empty without solids.
    pub rows_near_solids: Vec<bool>,
}

impl Block {
    pub fn new(setup: Setup, split: &Decomposition, rank: usize, level: Level) -> Result<Self> {
        let (owned, level) = (split.block(rank), level.with(setup.precision)?);
        let layout = Layout::new(owned.shape(), setup.axes, setup.precision);
        let neighbours = [0, 1, 2].map(|axis| Side::BOTH.map(|side| split.neighbour(rank, axis, side)));
        let populations = (setup.collision == CollisionKind::Bgk)
            .then(|| Populations::new(layout, setup.closed_rings(split)))
            .transpose()?;
        let (fields, halos) = (Fields::new(layout)?, Halos::new(&setup, layout, neighbours));
        Ok(Self { setup, level, owned, neighbours, fields, populations, halos, rows_near_solids: vec![] })
    }

    /// Its cells, in its own indices.
    pub fn cells(&self) -> Region {
        self.fields.layout.owned()
    }

    #[inline]
    pub fn is_near_solids(&self, y: isize, z: isize) -> bool {
        self.rows_near_solids.get((y + z * self.fields.layout.cells[1]) as usize) == Some(&true)
    }

    /// The faces of the domain that it touches.
    pub fn boundaries(&self) -> impl Iterator<Item = (usize, Side, &Boundary)> {
        Side::of_axes(self.setup.axes).filter_map(|(axis, side)| Some((axis, side, self.boundary(axis, side)?)))
    }

    /// The face of the domain on one side of this block, if it touches one.
    pub fn boundary(&self, axis: usize, side: Side) -> Option<&Boundary> {
        Some(&self.setup.boundaries[axis][side as usize]).filter(|_| self.neighbours[axis][side as usize].is_none())
    }

    /// By axis and side, whether the populations reflect off the face that it touches. At a plane of symmetry the
    /// ghosts' own collision does that, unless a body force pushes them the same way as the cells inside.
    pub fn walls(&self) -> [[bool; 2]; 3] {
        let is_pushed =
            |axis: usize| self.populations.is_none() && self.setup.parameters.transport.acceleration[axis] != 0.0;
        let reflects = |axis: usize, side: Side| match self.boundary(axis, side) {
            Some(Boundary::Symmetry) => is_pushed(axis),
            face => matches!(face, Some(Boundary::Wall(_))),
        };
        [0, 1, 2].map(|axis| Side::BOTH.map(|side| reflects(axis, side)))
    }

    /// Fills the ghosts along x of the new density again, where a wall or an absorbing layer may have changed it since the sweep.
    pub fn refill_density(&self) {
        let amends = |face: &Boundary| matches!(face, Boundary::Wall(_) | Boundary::Open(Open { layer: 1.. }));
        let has_ghosts = self.setup.is_capillary() && self.populations.is_none();
        if has_ghosts && self.setup.boundaries.as_flattened().iter().any(amends) {
            self.cells().rows().for_each(|(y, z)| self.halos.density.fill_row(|_| self.fields.row(Var::SUMS[0], y, z)));
        }
    }

    /// Runs `pass` on each face that `reach` says has this block within so many layers, in the order x, y, z.
    pub fn each_face(
        &self,
        team: &Team,
        conditions: Conditions,
        reach: fn(&dyn Face) -> isize,
        pass: fn(&dyn Face, &Site),
    ) {
        let Self { setup: setup @ Setup { axes, cells, boundaries, .. }, fields, .. } = self;
        let (owned, populations) = (self.owned, self.populations.as_ref());
        let continuations =
            [0, 1, 2].map(|axis| boundaries[axis].each_ref().map(|face| face.face().continuation(axis)));
        for (axis, side) in Side::of_axes(*axes) {
            let face = boundaries[axis][side as usize].face();
            if [owned.start[axis], cells[axis] as isize - owned.end[axis]][side as usize] < reach(face) {
                pass(face, &Site { axis, side, setup, fields, populations, team, conditions, owned, continuations });
            }
        }
    }
}

/// Evaluates `$body` with the vector type `$V` and the number of axes `$D` of `$block`. `$width` is as for `with_vector`.
macro_rules! specialised {
    ($width:ident, $block:expr, $V:ident, $D:ident => $body:expr) => {
        match $block.setup.axes {
            1 => specialised!(@ 1, short, $block, $V, $D => $body),
            2 => specialised!(@ 2, $width, $block, $V, $D => $body),
            _ => specialised!(@ 3, $width, $block, $V, $D => $body),
        }
    };
    (@ $axes:literal, $width:ident, $block:expr, $V:ident, $D:ident => $body:expr) => {{
        const $D: usize = $axes;
        $crate::simd::with_vector!($width, $block.level, $V => $body)
    }};
}

pub(super) use specialised;
