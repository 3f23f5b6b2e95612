//! The numbers that are kept for each cell of a brick, and of the layer around it.

use crate::grid::Row;
use crate::scheme::jump::Edge;
use crate::simd::{Real, WIDE_LANES};

/// The values in one row of one number.
const WIDTH: isize = 2 * WIDE_LANES as isize;

/// The most cells in a brick of a grid with so many `axes`. With its rim, a row is two vectors. A larger brick wastes
/// less on its rim, and more on cells that have no jump.
pub const fn shape(axes: usize) -> [isize; 3] {
    [WIDTH - 2, if axes == 2 { 8 } else { 4 }, 4]
}

const FACE_NUMBERS: usize = 7;
pub const VALUES: usize = (Entry::<3>::STRIDES[2] * (shape(3)[2] + 2) + WIDTH) as usize;

/// The numbers of a vector of cells.
#[derive(Clone, Copy)]
pub struct Entry<const D: usize> {
    table: Row,
    index: isize,
}

impl<const D: usize> Entry<D> {
    const POPULATIONS: usize = 3_usize.pow(D as u32);
    const EDGES: usize = 5 * Self::POPULATIONS;
    const FACES: usize = Self::EDGES + 2 * D * Edge::<f64>::NUMBERS;
    /// A spare number leads each row, for the lanes that lie outside the brick.
    const ROW: isize = WIDTH * (1 + Self::FACES + D * FACE_NUMBERS) as isize;
    /// How far apart neighbouring cells lie.
    pub const STRIDES: [isize; 3] = [1, Self::ROW, Self::ROW * (shape(D)[1] + 2)];

    /// The entry of the brick's first cell.
    #[inline(always)]
    pub fn first(buffer: Row) -> Self {
        Self { table: buffer, index: WIDTH + Self::STRIDES[..D].iter().sum::<isize>() }
    }

    #[inline(always)]
    pub fn moved(self, distance: isize) -> Self {
        Self { index: self.index + distance, ..self }
    }

    #[inline(always)]
    pub fn shifted(self, axis: usize, steps: isize) -> Self {
        self.moved(steps * Self::STRIDES[axis])
    }

    /// What the population with the indices `c`, each c + 1, carries of the conserved field `v`.
    #[inline(always)]
    pub fn cargo(c: [usize; 3], v: usize) -> usize {
        5 * (c[0] + if D > 1 { 3 * c[1] } else { 0 } + if D > 2 { 9 * c[2] } else { 0 }) + v
    }

    /// The first number of the state at one face.
    #[inline(always)]
    pub fn edge(axis: usize, side: usize) -> usize {
        Self::EDGES + (2 * axis + side) * Edge::<f64>::NUMBERS
    }

    /// The first number of the face after the cell: five changes of flux, then its velocity and pressure.
    #[inline(always)]
    pub fn face(axis: usize) -> usize {
        Self::FACES + axis * FACE_NUMBERS
    }

    #[inline(always)]
    pub fn get<V: Real>(self, number: usize) -> V {
        self.table.get(self.index + number as isize * WIDTH)
    }

    #[inline(always)]
    pub fn set<V: Real>(self, number: usize, value: V) {
        self.table.set(self.index + number as isize * WIDTH, value);
    }
}
