//! Boxes of cells.

use std::ops::Range;

/// The cells from `start` up to, but without, `end`. Ghost cells have negative indices.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Region {
    pub start: [isize; 3],
    pub end: [isize; 3],
}

impl Region {
    pub fn of(cells: [usize; 3]) -> Self {
        Self { start: [0; 3], end: cells.map(|n| n as isize) }
    }

    pub fn range(&self, axis: usize) -> Range<isize> {
        self.start[axis]..self.end[axis]
    }

    pub fn shape(&self) -> [usize; 3] {
        [0, 1, 2].map(|axis| self.range(axis).len())
    }

    pub fn count(&self) -> usize {
        self.shape().iter().product()
    }

    pub fn contains(&self, cell: [isize; 3]) -> bool {
        (0..3).all(|axis| self.range(axis).contains(&cell[axis]))
    }

    /// The place of `cell` among [`Self::cells`].
    #[inline]
    pub fn index_of(&self, cell: [isize; 3]) -> usize {
        let ([nx, ny, _], [x, y, z]) = (self.shape(), [0, 1, 2].map(|a| (cell[a] - self.start[a]) as usize));
        x + nx * (y + ny * z)
    }

    /// The least region that holds both.
    pub fn hull(self, other: Self) -> Self {
        let start = [0, 1, 2].map(|axis| self.start[axis].min(other.start[axis]));
        Self { start, end: [0, 1, 2].map(|axis| self.end[axis].max(other.end[axis])) }
    }

    /// This region with another range along `axis`.
    pub fn with(mut self, axis: usize, range: Range<isize>) -> Self {
        (self.start[axis], self.end[axis]) = (range.start, range.end);
        self
    }

    /// The single layer `index` along `axis`.
    pub fn layer(self, axis: usize, index: isize) -> Self {
        self.with(axis, index..index + 1)
    }

    /// This region with `layers` more on both sides of each of the first `axes` axes.
    pub fn grown(self, axes: usize, layers: isize) -> Self {
        (0..axes).fold(self, |r, axis| r.with(axis, r.start[axis] - layers..r.end[axis] + layers))
    }

    pub fn moved(self, by: [isize; 3]) -> Self {
        let shift = |corner: [isize; 3]| [0, 1, 2].map(|axis| corner[axis] + by[axis]);
        Self { start: shift(self.start), end: shift(self.end) }
    }

    pub fn intersection(self, other: Self) -> Self {
        let start = [0, 1, 2].map(|axis| self.start[axis].max(other.start[axis]));
        let end = [0, 1, 2].map(|axis| self.end[axis].min(other.end[axis]).max(start[axis]));
        Self { start, end }
    }

    /// Part `index` of `parts` along `axis`. Their sizes differ by one at most.
    pub fn part(self, axis: usize, index: usize, parts: usize) -> Self {
        let edge = |i: usize| self.start[axis] + (self.range(axis).len() * i / parts) as isize;
        self.with(axis, edge(index)..edge(index + 1))
    }

    /// The `(y, z)` of each row, with y varying fastest.
    pub fn rows(self) -> impl Iterator<Item = (isize, isize)> {
        self.range(2).flat_map(move |z| self.range(1).map(move |y| (y, z)))
    }

    /// Each cell, with x varying fastest.
    pub fn cells(self) -> impl Iterator<Item = [isize; 3]> {
        self.rows().flat_map(move |(y, z)| self.range(0).map(move |x| [x, y, z]))
    }

    /// Splits into pieces of at most `limit` cells, in the order of [`Self::cells`].
    pub fn pieces(self, limit: usize) -> Vec<Self> {
        let shape = self.shape();
        let mut pieces = if self.count() == 0 { vec![] } else { vec![self] };
        for axis in (0..3).rev() {
            let layers = (limit / shape[..axis].iter().product::<usize>().max(1)).max(1);
            let parts = shape[axis].div_ceil(layers);
            pieces = pieces.iter().flat_map(|p| (0..parts).map(move |i| p.part(axis, i, parts))).collect();
        }
        pieces
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pieces_cover_a_region_in_order_within_the_limit() {
        let region = Region::of([7, 5, 3]).moved([2, -1, 4]);
        for limit in [1, 3, 7, 20, 35, 80, 1000] {
            let pieces = region.pieces(limit);
            assert!(pieces.iter().all(|piece| (1..=limit).contains(&piece.count())));
            assert!(pieces.iter().flat_map(|piece| piece.cells()).eq(region.cells()));
        }
    }
}
