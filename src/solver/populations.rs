//! The populations that the BGK collision stores, streamed in place.
//!
//! Nothing moves in memory. The rows of one (c_y, c_z) form a ring, which turns by one row a step.
//! Along x, the two populations that pass each other between two cells share an index in two arrays,
//! and swap arrays as they stream. So a step reads and writes each address once, and needs no second
//! copy. Along an axis on which the block wraps around, the ring is closed: its ghosts are the rows at
//! its other end, and need no filling. Non-temporal stores, or interleaving the arrays, cost 40% or more.

use crate::error::Result;
use crate::grid::{Arrays, Layout, Memory, Region, Row, Side};
use crate::scheme::Collision;
use crate::scheme::lattice::{Line, empty};
use crate::simd::{Real, Scalar, WIDE_LANES, three};

/// Which of the two distributions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Set {
    F = 0,
    G = 1,
}

impl Set {
    /// Adds to `line` what the collision of `cell` puts into this set at one c_x and one index along z.
    #[inline(always)]
    pub fn add<V: Real, const D: usize>(
        self,
        cell: &impl Collision<V, D>,
        cx: usize,
        k: usize,
        line: Line<V>,
    ) -> Line<V> {
        if self == Self::F { cell.add_mass(cx, k, line) } else { cell.add_energy(cx, k, line) }
    }

    /// How many values this set has along y or z. Along an axis that the grid lacks they are
    /// moments: f keeps its mass and momentum, and g its energy.
    #[inline(always)]
    pub fn width(self, axis: usize, axes: usize) -> usize {
        if axis < axes { 3 } else { 2 - self as usize }
    }
}

/// One stored array. Its index along an axis is c + 1, or the order of the moment.
#[derive(Clone, Copy, Debug)]
pub struct Population {
    pub set: Set,
    pub index: [usize; 3],
}

impl Population {
    /// All that a grid with `axes` axes stores.
    pub fn all(axes: usize) -> impl Iterator<Item = Self> {
        (0..54).map(Self::from_id).filter(move |p| (1..3).all(|axis| p.index[axis] < p.set.width(axis, axes)))
    }

    /// Those of them that enter through one `side` of `axis`.
    pub fn entering(axes: usize, axis: usize, side: Side) -> impl Iterator<Item = Self> {
        Self::all(axes).filter(move |p| p.index[axis] == 2 * side.opposite() as usize)
    }

    pub fn id(self) -> usize {
        27 * self.set as usize + 9 * self.index[0] + 3 * self.index[1] + self.index[2]
    }

    #[inline(always)]
    fn from_id(id: usize) -> Self {
        // In a byte, the divisions are cheaper.
        let id = id as u8;
        Self { set: if id < 27 { Set::F } else { Set::G }, index: [id / 9 % 3, id / 3 % 3, id % 3].map(usize::from) }
    }

    /// Its name in a checkpoint, such as `f_021`.
    pub fn name(self) -> String {
        let [i, j, k] = self.index;
        format!("{}_{i}{j}{k}", ["f", "g"][self.set as usize])
    }

    pub fn mirrored(mut self, axis: usize) -> Self {
        self.index[axis] = 2 - self.index[axis];
        self
    }

    /// What a collision puts into each population, by [`Self::id`].
    pub fn values<const D: usize>(cell: &impl Collision<f64, D>) -> [f64; 54] {
        let lines = [Set::F, Set::G].map(|set| three!(|cx| three!(|k| set.add(cell, cx, k, empty()))));
        std::array::from_fn(|id| {
            let Self { set, index: [cx, j, k] } = Self::from_id(id);
            lines[set as usize][cx][k][j]
        })
    }
}

/// The rows of one (c_y, c_z). Each holds f, then g, for the three c_x.
#[derive(Clone, Copy, Default)]
struct Ring {
    start: usize,
    row_length: usize,
}

pub struct Populations {
    layout: Layout,
    memory: Memory,
    rings: [[Ring; 3]; 3],
    /// The two arrays along x; the rows along y and z, with one ghost at each end unless the ring is closed.
    extent: [isize; 3],
    /// How far they have turned.
    turned: [isize; 3],
}

impl Populations {
    /// The rings, their extent, and the values that they take together.
    fn arrange(layout: &Layout, closed: [bool; 3]) -> ([[Ring; 3]; 3], [isize; 3], usize) {
        let rows = |axis: usize| layout.cells[axis] + if axis < layout.axes && !closed[axis] { 2 } else { 0 };
        let extent = [2, rows(1), rows(2)];
        let (mut rings, mut start) = ([[Ring::default(); 3]; 3], WIDE_LANES);
        for (j, k) in (0..9).map(|n| (n / 3, n % 3)) {
            let arrays = Population::all(layout.axes).filter(|p| p.index[1..] == [j, k]).count();
            rings[j][k] = Ring { start, row_length: arrays * layout.strides[1] as usize };
            start += rings[j][k].row_length * (extent[1] * extent[2]) as usize + WIDE_LANES;
        }
        (rings, extent, start)
    }

    pub fn bytes(layout: &Layout, closed: [bool; 3]) -> usize {
        Self::arrange(layout, closed).2 * size_of::<f64>()
    }

    pub fn new(layout: Layout, closed: [bool; 3]) -> Result<Self> {
        let (rings, extent, values) = Self::arrange(&layout, closed);
        Ok(Self { layout, memory: Memory::zeroed(values, layout.precision)?, rings, extent, turned: [0; 3] })
    }

    /// The cells that have a place of their own: the block and its first ghosts, but for those of a closed ring.
    pub fn region(&self) -> Region {
        let owned = self.layout.owned();
        let closed = (1..3).filter(|&axis| self.extent[axis] == owned.end[axis]);
        closed.fold(owned.grown(self.layout.axes, 1), |region, axis| region.with(axis, owned.range(axis)))
    }

    /// Where the rings with `index` along `axis` keep the row at `position`.
    #[inline(always)]
    fn slot(&self, axis: usize, index: usize, position: isize) -> isize {
        // A missing axis has one slot, and never turns.
        let slot = position - (index as isize - 1) * self.turned[axis];
        slot + self.extent[axis] * (isize::from(slot < 0) - isize::from(slot >= self.extent[axis]))
    }

    /// The row at `(y, z)` of the ring `(j, k)`. See [`Self::offset`] for its parts.
    #[inline(always)]
    pub fn ring_row(&self, j: usize, k: usize, y: isize, z: isize) -> Row {
        let Ring { start, row_length } = self.rings[j][k];
        let row = (self.slot(1, j, y) + self.extent[1] * self.slot(2, k, z)) as usize;
        self.memory.row(start + row * row_length - 2, row_length + 2).moved::<Scalar>(2)
    }

    /// By set and c_x, where in a ring's row the population lies that arrives in cell 0.
    #[inline(always)]
    pub fn sources(&self) -> [[isize; 3]; 2] {
        [Set::F, Set::G].map(|set| three!(|cx| self.offset(set, cx) + 1 - cx as isize))
    }

    /// Where cell 0 of one set and c_x lies in a ring's row.
    #[inline(always)]
    fn offset(&self, set: Set, cx: usize) -> isize {
        let array = 3 * set as isize + [self.turned[0], 2, 1 - self.turned[0]][cx];
        array * self.layout.strides[1] - isize::from(cx == 0)
    }

    /// Streams, once the sweep has updated every row.
    pub fn turn(&mut self) {
        self.turned = [0, 1, 2].map(|axis| (self.turned[axis] + 1) % self.extent[axis]);
    }
}

impl Arrays for Populations {
    #[inline(always)]
    fn row_of(&self, id: usize, y: isize, z: isize) -> Row {
        let Population { set, index: [i, j, k] } = Population::from_id(id);
        self.ring_row(j, k, y, z).at(self.offset(set, i))
    }
}
